"""Periods, seasons and hydrologies of a study, and the months of a year's hours."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from preprocess.common.units import HOURS_PER_DAY, MONTH_HOURS, Integers

CAPACITY = "capacity"  # the condition at the peak; every other condition is a hydrology
FLAT_BLOCK = "all"  # the one block of a season that is given none
YEAR_LENGTHS = (8736, 8760, 8784)  # in hours: 52 weeks, 365 days and 366


@dataclass(frozen=True)
class Period:
    name: str
    first_year: int
    last_year: int
    ends_in: str | None = None  # the study's own period, where a scenario has cut it or others

    @property
    def typed_name(self) -> str:
        """The name under which the planner gives this period's values."""
        return self.ends_in or self.name

    @property
    def investment_year(self) -> int:
        """What the period adds is paid for from the start of this year, at its prices."""
        return self.first_year + self.years // 2

    @property
    def years(self) -> int:
        return self.last_year - self.first_year + 1

    def admits(self, earliest_year: int | None, latest_year: int | None) -> bool:
        """Whether something with these years may be added in this period."""
        return (earliest_year or 0) <= self.last_year and self.first_year <= (latest_year or 9999)


@dataclass(frozen=True)
class Season:
    name: str
    months: tuple[int, ...]  # 1 to 12, in the order they pass
    min_hydro_hours: float = 0.0
    real_hours: float | None = (
        None  # where real days are followed; else it has its months' in a year of 365
    )

    @property
    def hours(self) -> float:
        return self.real_hours or float(sum(MONTH_HOURS[month - 1] for month in self.months))


@dataclass(frozen=True)
class Hydrology:
    name: str
    probability: float
    exceedance: float | None = None
    net_factor: float = 1.0


def hour_months(hours: int) -> Integers:
    """The month of each hour of a year from 1 January. `hours` is one of `YEAR_LENGTHS`."""
    leap_day = HOURS_PER_DAY * (np.arange(12) == 1) * (hours == 8784)
    return np.repeat(np.arange(1, 13), (MONTH_HOURS + leap_day).astype(int))[:hours]


def hour_seasons(seasons: Sequence[Season], hours: int) -> Integers:
    """The season of each hour of a year from 1 January, as a position in `seasons`."""
    season_of = {month: s for s, season in enumerate(seasons) for month in season.months}
    return np.array([season_of[month] for month in range(1, 13)])[hour_months(hours) - 1]


def month_range(first: int, last: int) -> tuple[int, ...]:
    """The months from first to last, passing through December if need be."""
    return tuple((first - 1 + step) % 12 + 1 for step in range((last - first) % 12 + 1))
