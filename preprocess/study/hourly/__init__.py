"""The one reader of hourly series, for a study and for the commands that take a file."""
