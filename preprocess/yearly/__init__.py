"""The inputs of the year-by-year commands: units, loads and money."""
