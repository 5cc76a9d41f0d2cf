"""Heads, pipes, pump curves and duty points: pure NumPy functions in SI."""
