"""Reservoir curves, plant simulation, and the stages that the LP builds."""
