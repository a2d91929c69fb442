"""The report of operate."""
