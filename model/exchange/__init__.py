"""One year of a programme as a PyPSA network."""
