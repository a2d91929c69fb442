"""A few real days that stand for each season, chosen from the study's hourly series."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from preprocess.common.calendar import Season, Slice, hour_months
from preprocess.common.units import HOURS_PER_DAY, Array

_ROUNDS = 50  # of scaling a day up and cutting it back to its ceiling


@dataclass(frozen=True, eq=False)
class TypicalDay:
    season: int
    day: int  # of the year, from 0
    stands_for: NDArray[np.intp]  # the days of its group, itself included


@dataclass(frozen=True, eq=False)
class TypicalDays:
    seasons: Sequence[Season]
    days: Sequence[TypicalDay]
    step_hours: int

    def slices(self) -> Iterator[Slice]:
        for s, season in enumerate(self.seasons):
            own = [day for day in self.days if day.season == s]
            count = sum(len(day.stands_for) for day in own)
            for number, day in enumerate(own, start=1):
                hours = season.hours * len(day.stands_for) / count * self.step_hours / HOURS_PER_DAY
                for hour in range(0, HOURS_PER_DAY, self.step_hours):
                    yield Slice(s, f"d{number}h{hour:02}", hours, f"d{number}", self.step_hours)

    def sample(self, hourly: Array) -> Array:
        """A series by slice. Each typical day has the mean energy of the days that it stands for."""
        by_day = hourly.reshape(-1, HOURS_PER_DAY)
        shapes = [_scaled(by_day[own.day], by_day[own.stands_for]) for own in self.days]
        return np.reshape(shapes, (-1, self.step_hours)).mean(axis=1)


def choose_days(
    seasons: Sequence[Season], load: Array, series: Array, count: int, step_hours: int
) -> TypicalDays:
    """`load` is the whole system's, by hour, and `series` holds every series, by hour and series.

    The day of the peak stands for itself. It is one of its season's `count`, unless that is 1.
    """
    months = np.asarray(hour_months(len(load)))[::HOURS_PER_DAY]
    profiles = series.reshape(len(months), -1)
    peak_day = int(load.argmax()) // HOURS_PER_DAY
    days = []
    for s, season in enumerate(seasons):
        own = np.flatnonzero(np.isin(months, season.months))
        rest = own[own != peak_day]
        groups = list(_groups(profiles, rest, max(count - (len(own) - len(rest)), 1)))
        groups += [np.array([peak_day])] if peak_day in own else []
        chosen = (TypicalDay(s, _most_usual(profiles, group), group) for group in groups)
        days += sorted(chosen, key=lambda day: day.day)
    return TypicalDays(seasons, days, step_hours)


def _groups(profiles: Array, days: NDArray[np.intp], count: int) -> Iterator[NDArray[np.intp]]:
    """Ward's clustering, which needs no seed. Days that are exactly alike stay together."""
    from scipy.cluster.hierarchy import cut_tree, linkage

    count = min(count, len(np.unique(profiles[days], axis=0)))
    labels = cut_tree(linkage(profiles[days], "ward"), count).ravel()
    return (days[labels == label] for label in np.unique(labels))


def _most_usual(profiles: Array, days: NDArray[np.intp]) -> int:
    """The real day nearest to the group's mean: that mean itself would smooth wind and cloud away."""
    distances = ((profiles[days] - profiles[days].mean(axis=0)) ** 2).sum(axis=1)
    return int(days[distances.round(9).argmin()])


def _scaled(day: Array, group: Array) -> Array:
    """The day at its group's mean energy, and never above the group's highest hour."""
    mean = group.mean()
    for _ in range(_ROUNDS if day.any() else 0):
        day = np.minimum(day * mean / day.mean(), group.max())
        if abs(day.mean() - mean) <= 1e-12 * mean:
            return day
    return group.mean(axis=0)  # a calm day cannot be scaled to a windy group's energy
