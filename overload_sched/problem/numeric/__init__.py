"""The one view of a problem that engines read."""
