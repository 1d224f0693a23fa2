"""Primavera's files."""
