"""A few real days that stand for each season, chosen from the study's hourly series."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from preprocess.common.calendar import Season, hour_seasons
from preprocess.common.units import HOURS_PER_DAY, Array, Integers
from preprocess.time.hours import run_of_hours
from preprocess.time.timeline import Step, Timeline

_ROUNDS = 50  # of scaling a day up and cutting it back to its ceiling


@dataclass(frozen=True, eq=False)
class TypicalDay:
    """Real days are counted from 0, through one weather year after another."""

    day: int
    stands_for: Integers  # the days of its group, itself included


@dataclass(frozen=True, eq=False)
class TypicalDays(Timeline):
    real_days: Sequence[TypicalDay]  # one for each of `days`
    weather_chances: Array
    days_a_year: int

    def sample(self, hourly: Array) -> Array:
        """Each typical day has the mean energy of the days that it stands for."""
        years = np.broadcast_to(hourly, (len(self.weather_chances), hourly.shape[-1]))
        by_day, chances = (
            years.reshape(-1, HOURS_PER_DAY),
            self.weather_chances.repeat(self.days_a_year),
        )
        shapes = [
            _scaled(by_day[real.day], by_day[real.stands_for], chances[real.stands_for])
            for real in self.real_days
        ]
        return np.reshape(shapes, (len(self), -1)).mean(axis=1)


@dataclass(frozen=True)
class DayChoice:
    count: int | None  # in each season. None keeps every day, in order
    step_hours: int
    is_linked: bool


def choose_days(
    seasons: Sequence[Season], load: Array, series: Array, weather_chances: Array, choice: DayChoice
) -> TypicalDays:
    """`load` is the whole system's, by weather year and hour, and `series` goes by those and by series.

    The day of the peak stands for itself. It is one of its season's count, unless that is 1. A weather year
    with no chance gives no day.
    """
    length, step_hours = load.shape[1] // HOURS_PER_DAY, choice.step_hours
    year = run_of_hours(tuple(seasons), load.shape[1])
    is_linked = choice.is_linked or choice.count is None
    if is_linked:
        lengths = zip(seasons, map(len, year.of_season), strict=True)
        seasons = [replace(season, real_hours=float(hours)) for season, hours in lengths]
    season_of = np.tile(hour_seasons(seasons, load.shape[1])[::HOURS_PER_DAY], len(load))
    chances = weather_chances.repeat(length)
    profiles = series.reshape(len(season_of), -1)
    peak_day = int((load * (weather_chances > 0)[:, None]).argmax()) // HOURS_PER_DAY
    days, steps = [], list[Step]()
    for s, season in enumerate(seasons):
        every = np.flatnonzero((season_of == s) & (chances > 0))
        rest = every[every != peak_day]
        if choice.count is None or (is_linked and choice.count >= len(every)):
            groups = list(every[:, None])
        else:
            groups = list(_groups(profiles, rest, max(choice.count - (len(every) - len(rest)), 1)))
            groups += [np.array([peak_day])] if peak_day in every else []
        chosen = (TypicalDay(_most_usual(profiles, group), group) for group in groups)
        for number, real in enumerate(sorted(chosen, key=lambda real: real.day), start=1):
            days.append(real)
            hours = season.hours * chances[real.stands_for].sum() / chances[every].sum()
            hours = hours * step_hours / HOURS_PER_DAY
            starts = range(0, HOURS_PER_DAY, step_hours)
            steps += [(s, f"d{number}h{at:02}", hours, f"d{number}", step_hours) for at in starts]
    in_order = (
        year.clock[::HOURS_PER_DAY] // HOURS_PER_DAY
        + length * np.flatnonzero(weather_chances)[:, None]
    )
    return TypicalDays.of_steps(
        seasons,
        steps,
        real_days=days,
        weather_chances=weather_chances,
        days_a_year=length,
        sequences=_sequences(days, in_order) if is_linked else (),
        is_chronological=choice.count is None,
    )


def _sequences(days: Sequence[TypicalDay], in_order: Integers) -> tuple[Integers, ...]:
    """`in_order` has the real days of each weather year. Years that share typical days follow one another,
    since each could not close on its own.
    """
    typical = np.zeros(in_order.max() + 1, dtype=int)
    for k, real in enumerate(days):
        typical[real.stands_for] = k
    return tuple(typical[in_order]) if len(days) == in_order.size else (typical[in_order].ravel(),)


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


def _scaled(day: Array, group: Array, chances: Array) -> Array:
    """The day at its group's mean energy, and never above the group's highest hour."""
    if len(group) == 1:
        return day
    usual = np.average(group, axis=0, weights=chances)
    fitted = scaled_to_mean(day, np.ones(len(day)), usual.mean(), group.max())
    return (
        usual if fitted is None else fitted
    )  # a calm day cannot be scaled to a windy group's energy


def scaled_to_mean(shape: Array, weights: Array, mean: float, ceiling: float) -> Array | None:
    """None if it cannot reach that mean under the ceiling."""
    shares = weights / weights.sum()
    for _ in range(_ROUNDS if shape.any() else 0):
        shape = np.minimum(shape * mean / (shape @ shares), ceiling)
        if abs(shape @ shares - mean) <= 1e-12 * mean:
            return shape
    return None
