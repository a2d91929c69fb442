"""The report of adequacy."""
