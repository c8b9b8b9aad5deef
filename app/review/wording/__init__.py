"""A finding as sentences and blocks, for the page, the files and the commands alike."""
