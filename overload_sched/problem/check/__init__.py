"""The checker, which shares nothing with the engines."""
