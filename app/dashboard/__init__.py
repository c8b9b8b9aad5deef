"""The frame around the tabs, and the round trip between the browser and the server."""
