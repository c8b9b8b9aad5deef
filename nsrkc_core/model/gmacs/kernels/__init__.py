"""The compiled stages of the GMACS form."""
