"""The dataset, its validation, and one reader for each file format."""
