"""What a setting is called, and how one scenario differs from another. A page needs it to name a variation."""
