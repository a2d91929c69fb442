"""The report of dispatch."""
