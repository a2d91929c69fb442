"""One year of a programme, run through every hour. docs/dispatch.md has the method."""
