"""One planning year as a problem of its own, for work that states the LP's rows year by year."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from preprocess.common.calendar import FLAT_BLOCK, Period, Slice
from preprocess.common.units import Array
from preprocess.problem.problem import Problem
from preprocess.system.system import System


@dataclass(frozen=True, eq=False)
class OneYear(Problem):
    """Its costs are that year's own, not discounted. It has none of the planner's limits."""

    block_shares: Array | None = (
        None  # of the study's slices in each of this year's, if they differ
    )

    def _requirements(self) -> dict[str, Array]:
        found = super()._requirements()
        if self.block_shares is not None:
            found["load_mw"] = found["load_mw"] @ self.block_shares.T
        return found

    @cached_property
    def weights(self) -> Array:
        return np.ones(1)


def one_year(problem: Problem, year: int, **changes: Any) -> OneYear:
    """`changes` replace fields of the system. Hydro plants may spill, and have no duty to run."""
    system = problem.system
    period = Period(str(year), year, year, system.periods[system.period_of(year)].typed_name)
    seasons = tuple(replace(season, min_hydro_hours=0.0) for season in system.seasons)
    own = replace(system, periods=(period,), seasons=seasons, limits=(), **changes)
    shape = replace(
        problem.shape, system=own, capped_periods=(), shared_transfer=False, spills_freely=True
    )
    return OneYear(problem.scenario, shape)


def with_factors(system: System, by_hydrology: Array, by_slice: Array) -> dict[str, Any]:
    """Its plants and markets, for other hydrologies and slices that are mixes of its own.

    Each array has a row for a new one, with the shares of the old.
    """

    def mixed(assets: Sequence[Any], *names: str) -> tuple[Any, ...]:
        return tuple(
            replace(
                own, **{n: _mix(by_slice, _mix(by_hydrology, getattr(own, n)).T).T for n in names}
            )
            for own in assets
        )

    return {
        "plants": mixed(system.plants, "max_factor", "min_factor"),
        "hydros": mixed(system.hydros, "max_factor", "min_factor"),
        "markets": mixed(system.markets, "max_factor"),
    }


def _mix(shares: Array, values: Array) -> Array:
    """Values that are all equal stay so to the last digit."""
    return np.asarray(values[0] + shares @ (values - values[0]))


def in_flat_seasons(problem: Problem, year: int) -> OneYear:
    """The year with one block a season, which has that season's energy."""
    system = problem.system
    seasons = range(len(system.seasons))
    hours = np.array([[t.hours * (t.season == s) for t in system.slices] for s in seasons])
    shares = hours / hours.sum(axis=1, keepdims=True)
    own = one_year(
        problem,
        year,
        slices=tuple(Slice(s, FLAT_BLOCK, system.seasons[s].hours) for s in seasons),
        **with_factors(system, np.eye(len(system.hydrologies)), shares),
    )
    return replace(own, block_shares=shares)
