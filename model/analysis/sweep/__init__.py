"""Solving a grid of scenarios from one model."""
