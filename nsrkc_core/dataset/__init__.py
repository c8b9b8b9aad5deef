"""The tables, their schema and their checks."""
