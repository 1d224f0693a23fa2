"""The search and the bound for efforts and for tasks that pause."""
