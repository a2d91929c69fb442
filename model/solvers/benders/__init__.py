"""Benders (1962) decomposition: a master chooses the capacities, and an evaluator values them."""
