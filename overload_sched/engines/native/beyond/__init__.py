"""Constraints for what the paper's model lacks: working time, steps, periods, teams and work that may be left out.

They are exact once everything is fixed, and sound before. They do not try to be strong.
"""
