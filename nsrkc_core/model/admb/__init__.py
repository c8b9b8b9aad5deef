"""What only the assessment's own form of the model has."""
