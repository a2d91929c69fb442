"""Files that need no study: lists of units, lines and storage, and hourly series."""
