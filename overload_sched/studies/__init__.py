"""Many solves: compare, tradeoff and batch."""
