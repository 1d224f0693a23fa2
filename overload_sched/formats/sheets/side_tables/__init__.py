"""The tables beside a task list: its people, links, rules and settings."""
