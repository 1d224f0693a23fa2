"""What a file holds, and what its user asks of it."""
