"""The first works that serve best over several futures."""
