"""What is true of a fit or a year, as values with no markup."""
