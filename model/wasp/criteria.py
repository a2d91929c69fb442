"""What a year must meet: its reserve margin, and the limits on loss of load."""

from typing import Any

from model.wasp.pool import Pool
from preprocess.common.units import YEAR_HOURS, Array

_SLACK = 1e-9


def broken_criteria(
    pool: Pool, year: int, figures: dict[str, Any], lolp_limit: float | None
) -> dict[str, Array]:
    """Whether each criterion is broken, for the figures of one configuration or of many."""
    limits = {
        "lolp": lolp_limit,
        "worst_part_lolp": pool.keys.part_lolp_limit,
        "dry_unserved_share": pool.keys.dry_unserved_limit,
    }
    broken = {
        name: figures[name] > limit + _SLACK for name, limit in limits.items() if limit is not None
    }
    return {"reserve_margin": lacks_reserve(pool, year, figures["reserve_margin"])} | broken


def lacks_reserve(pool: Pool, year: int, reserve: Any) -> Any:
    return reserve < pool.least_margin(year) - _SLACK


def warned_lolp(pool: Pool) -> float:
    """The LOLP above which a year is said to fall short."""
    keys = pool.keys
    return keys.target_lole_hours / YEAR_HOURS if keys.lolp_limit is None else keys.lolp_limit


def margin(firm_mw: Any, peak_mw: float) -> Any:
    return (firm_mw + _SLACK) / (peak_mw + _SLACK / 2) - 1
