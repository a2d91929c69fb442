"""Build schedules: what is in service in each year, and the dating of an LP's plan."""
