"""The table schema, readers, writers, checks and scenarios."""
