"""The review's models: adding, changing and deciding on them, and their fields."""
