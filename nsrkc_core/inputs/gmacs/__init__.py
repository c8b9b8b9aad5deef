"""A GMACS model's folder."""
