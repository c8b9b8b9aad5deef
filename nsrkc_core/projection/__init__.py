"""What each OFL rule would do to the stock: with perfect knowledge, and in closed loop with the assessment."""
