"""A model as a GMACS folder. What the folder that came in says is kept, except where the model now differs."""
