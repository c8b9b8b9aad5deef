"""Pure functions: results in, a table out."""
