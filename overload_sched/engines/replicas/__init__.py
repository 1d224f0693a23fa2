"""The replica search: population annealing for linked projects, on whole strips of slots and of tasks at once."""
