"""A system under one scenario: what is planned, its costs and its loads."""
