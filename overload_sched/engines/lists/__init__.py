"""The compiled search over activity lists."""
