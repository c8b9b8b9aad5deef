"""Scenarios and their results, and the settings, actions and long runs that several tabs use."""
