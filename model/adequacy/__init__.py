"""A dated programme of a study, checked hour by hour with its lines; and planning to a target."""
