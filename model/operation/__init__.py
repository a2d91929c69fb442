"""operate: a dated programme run without knowing the rain, and what its water is worth."""
