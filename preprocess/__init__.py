"""From a study and a scenario to plain arrays in model units. Internal: see model.api."""
