"""The reports of the hydro commands."""
