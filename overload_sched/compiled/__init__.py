"""Holds the command that fills the cache. The compiled code is in `engines`."""
