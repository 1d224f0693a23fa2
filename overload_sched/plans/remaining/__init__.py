"""What is left to do and what waits for what, still in dates."""
