"""Where the table of tasks is, and what each of its columns holds."""
