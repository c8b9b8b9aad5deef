"""A GMACS control file, section by section in the order in which GMACS reads it."""
