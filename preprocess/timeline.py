"""Periods, seasons, blocks and hydrologies of a study."""

from dataclasses import dataclass

import numpy as np

from preprocess.study.study import Record, Study
from preprocess.units import HOURS_PER_DAY, MONTH_HOURS

CAPACITY = "capacity"  # the condition at the peak; every other condition is a hydrology
FLAT_BLOCK = "all"  # the one block of a season that is given none


@dataclass(frozen=True)
class Period:
    name: str
    first_year: int
    last_year: int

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

    @property
    def hours(self) -> float:
        return float(sum(MONTH_HOURS[month - 1] for month in self.months))


@dataclass(frozen=True)
class Hydrology:
    name: str
    probability: float
    exceedance: float | None = None
    net_factor: float = 1.0


@dataclass(frozen=True)
class Slice:
    """One block of one season."""

    season: int
    block: str
    hours: float


def in_service(row: Record, year: int) -> bool:
    return bool((row.first_year or 0) <= year <= (row.last_year or 9999))


def hour_months(hours: int) -> np.ndarray | None:
    """The month of each hour of a year from 1 January: of 52 weeks, or 365 or 366 days. Else None."""
    if hours not in (8736, 8760, 8784):
        return None
    leap_day = HOURS_PER_DAY * (np.arange(12) == 1) * (hours == 8784)
    return np.repeat(np.arange(1, 13), (MONTH_HOURS + leap_day).astype(int))[:hours]


def month_range(first: int, last: int) -> tuple[int, ...]:
    """The months from first to last, passing through December if need be."""
    return tuple((first - 1 + step) % 12 + 1 for step in range((last - first) % 12 + 1))


def read_periods(study: Study) -> tuple[Period, ...]:
    return tuple(Period(row.period, row.first_year, row.last_year) for row in study.rows("periods"))


def read_seasons(study: Study) -> tuple[Season, ...]:
    """Seasons in the order they pass, whatever the order of the rows after the first."""
    seasons = [
        Season(row.season, month_range(row.first_month, row.last_month), row.min_hydro_hours)
        for row in study.rows("seasons")
    ]
    return tuple(sorted(seasons, key=lambda season: (season.months[0] - seasons[0].months[0]) % 12))


def read_hydrologies(study: Study) -> tuple[Hydrology, ...]:
    return tuple(
        Hydrology(row.hydrology, row.probability, row.exceedance, row.net_factor)
        for row in study.rows("hydrologies")
    )


def season_blocks(study: Study, season: str) -> list[Record]:
    """The season's own rows, and those for every season that they do not replace."""
    rows = [row for row in study.rows("blocks") if row.season in (None, season)]
    own = {row.block for row in rows if row.season}
    return [row for row in rows if row.season or row.block not in own]


def read_slices(study: Study) -> tuple[Slice, ...]:
    slices = []
    for index, season in enumerate(read_seasons(study)):
        blocks = [(row.block, row.duration) for row in season_blocks(study, season.name)]
        slices += [
            Slice(index, b, share * season.hours) for b, share in blocks or [(FLAT_BLOCK, 1)]
        ]
    return tuple(slices)
