"""Any files to a dataset, and the questions that they raise."""
