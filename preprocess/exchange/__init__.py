"""Exchange with PyPSA: a network read as a study, and the making of a network."""
