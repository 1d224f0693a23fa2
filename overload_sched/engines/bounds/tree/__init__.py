"""The compiled tree search: exact, and guided by the prices of the Lagrangian bound."""
