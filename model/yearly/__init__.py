"""Probabilistic operation and year-by-year expansion."""
