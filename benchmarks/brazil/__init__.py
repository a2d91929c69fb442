"""The water model against Brazil's record. docs/brazil.md has the method and the results."""
