"""The machinery: the page, its results, actions, fields and background runs."""
