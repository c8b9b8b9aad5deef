"""Pure functions: results in, a captioned Plotly figure out."""
