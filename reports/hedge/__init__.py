"""The report of `hedge`."""
