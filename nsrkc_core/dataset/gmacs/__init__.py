"""What a GMACS model holds beyond the tables."""
