"""Petit and Poder's engine in pure Python. docs/paper.md maps each definition and rule to its function."""
