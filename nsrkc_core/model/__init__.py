"""Options, presets, parameters and the compiled model."""
