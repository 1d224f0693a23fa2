"""A schedule in dates, hours and money."""
