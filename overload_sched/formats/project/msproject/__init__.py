"""MS Project's files."""
