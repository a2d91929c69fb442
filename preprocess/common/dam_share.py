"""When a dam counts as built. The LP can take any share of one, and pays only that share."""

BUILT_SHARE = 0.5  # of a dam's first stage
_WHOLE = 1e-4


def is_token(dam_share: float) -> bool:
    """Whether too little of a dam stands to call it built. What is no dam has a share of NaN."""
    return dam_share < BUILT_SHARE - 1e-6


def is_part_built(dam_share: float) -> bool:
    return _WHOLE <= dam_share <= 1 - _WHOLE
