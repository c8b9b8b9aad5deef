"""Tier 4 status, OFL, ABC and the state's guideline harvest level."""
