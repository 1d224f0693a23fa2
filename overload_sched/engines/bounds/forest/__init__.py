"""A bound for plans of any size: prices on capacity, under which a spanning forest of the links is solved exactly."""
