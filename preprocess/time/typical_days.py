"""A few real days that stand for each season, chosen from the study's hourly series."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from preprocess.common.calendar import Season, hour_seasons
from preprocess.common.units import HOURS_PER_DAY, Array, Integers
from preprocess.time.timeline import Step, Timeline

_ROUNDS = 50  # of scaling a day up and cutting it back to its ceiling


@dataclass(frozen=True, eq=False)
class TypicalDay:
    day: int  # of the year, from 0
    stands_for: Integers  # the days of its group, itself included


@dataclass(frozen=True, eq=False)
class TypicalDays(Timeline):
    real_days: Sequence[TypicalDay]  # one for each of `days`

    def sample(self, hourly: Array) -> Array:
        """Each typical day has the mean energy of the days that it stands for."""
        by_day = hourly.reshape(-1, HOURS_PER_DAY)
        shapes = [_scaled(by_day[real.day], by_day[real.stands_for]) for real in self.real_days]
        return np.reshape(shapes, (len(self), -1)).mean(axis=1)


def choose_days(
    seasons: Sequence[Season], load: Array, series: Array, count: int, step_hours: int
) -> TypicalDays:
    """`load` is the whole system's, by hour, and `series` holds every series, by hour and series.

    The day of the peak stands for itself. It is one of its season's `count`, unless that is 1.
    """
    season_of = hour_seasons(seasons, len(load))[::HOURS_PER_DAY]
    profiles = series.reshape(len(season_of), -1)
    peak_day = int(load.argmax()) // HOURS_PER_DAY
    days, steps = [], list[Step]()
    for s, season in enumerate(seasons):
        every = np.flatnonzero(season_of == s)
        rest = every[every != peak_day]
        groups = list(_groups(profiles, rest, max(count - (len(every) - len(rest)), 1)))
        groups += [np.array([peak_day])] if peak_day in every else []
        chosen = (TypicalDay(_most_usual(profiles, group), group) for group in groups)
        for number, real in enumerate(sorted(chosen, key=lambda real: real.day), start=1):
            days.append(real)
            hours = season.hours * len(real.stands_for) / len(every) * step_hours / HOURS_PER_DAY
            starts = range(0, HOURS_PER_DAY, step_hours)
            steps += [(s, f"d{number}h{at:02}", hours, f"d{number}", step_hours) for at in starts]
    return TypicalDays.of_steps(seasons, steps, real_days=days)


def _groups(profiles: Array, days: Integers, count: int) -> Iterator[Integers]:
    """Ward's clustering (1963), which needs no seed. Days that are exactly alike stay together."""
    from scipy.cluster.hierarchy import cut_tree, linkage

    count = min(count, len(np.unique(profiles[days], axis=0)))
    labels = cut_tree(linkage(profiles[days], "ward"), count).ravel()
    return (days[labels == label] for label in np.unique(labels))


def _most_usual(profiles: Array, days: Integers) -> int:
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
