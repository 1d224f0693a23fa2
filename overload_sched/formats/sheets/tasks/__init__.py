"""What the rows of a task list and their cells mean."""
