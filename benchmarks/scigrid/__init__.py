"""The 585 buses of PyPSA's example scigrid-de."""
