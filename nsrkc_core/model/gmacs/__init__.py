"""What only the GMACS form of the model has."""
