"""The Pyomo model, one file per topic."""
