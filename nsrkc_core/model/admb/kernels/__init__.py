"""The compiled stages of the assessment's own form."""
