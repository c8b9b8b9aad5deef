"""What a viewer is looking at, and the link in which it travels. It lives in the browser, never on the server."""
