"""How a year is cut into steps: blocks, typical days or a run of hours."""
