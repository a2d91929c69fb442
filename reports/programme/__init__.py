"""The report of `plan`, and the table of works that every dated programme has."""
