"""River flow records, as agencies export them."""
