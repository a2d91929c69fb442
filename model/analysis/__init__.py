"""Sweeps, break-even costs, near-optimal plans, benefits of trade and plant sizing."""
