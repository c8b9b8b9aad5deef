"""What a page is made of, and its HTML. Nothing here knows of scenarios."""
