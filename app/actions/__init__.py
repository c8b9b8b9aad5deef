"""What a viewer can do. Each handler takes the page and an action, and changes the page's view or session."""
