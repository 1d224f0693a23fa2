"""What there is to say, worked out once for every view."""
