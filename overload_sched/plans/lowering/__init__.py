"""What remains of a plan, on a grid of slots."""
