"""The manual, and the scripts that keep its generated parts current."""
