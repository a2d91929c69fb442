"""Benders decomposition: a master chooses the capacities, and subproblems operate them."""
