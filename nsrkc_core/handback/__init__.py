"""A fit of the GMACS form as a folder that the author can run, and the check of a run that comes back."""
