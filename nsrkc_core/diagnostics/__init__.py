"""Residuals, weighting, retrospective, profile, jitter and influence."""
