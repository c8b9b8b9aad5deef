"""What differs between two models, worked out once as typed values. Start at record.py."""
