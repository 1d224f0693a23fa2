"""Soft cumulatives for your own CP-SAT model, and a problem compiled to one."""
