"""A year as a run of hours, and the step of another timeline that stands for each of them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

import numpy as np

from preprocess.common.calendar import Season, hour_months, hour_seasons
from preprocess.common.units import HOURS_PER_DAY, Array, Integers
from preprocess.time.timeline import Timeline

_GOLDEN = (5**0.5 - 1) / 2  # its multiples fall evenly between 0 and 1


@dataclass(frozen=True, eq=False)
class RunOfHours(Timeline):
    """Every hour of the planning year, which opens with the first season."""

    clock: Integers  # by step: its hour of the year, from 1 January

    @cached_property
    def month(self) -> Integers:
        return hour_months(len(self))[self.clock]

    @cached_property
    def cycles(self) -> list[list[int]]:
        """The whole year is one."""
        return [list(range(len(self)))]

    def sample(self, hourly: Array) -> Array:
        return hourly[self.clock]

    def days_by_clock(self, coarse: Timeline) -> Integers:
        """By real day: the one of `coarse.days` that it is dealt."""
        day_of = np.repeat(np.arange(len(coarse.days)), [len(steps) for steps in coarse.days])
        steps = np.concatenate(coarse.days)
        return np.asarray(day_of[steps.argsort()][self.steps_by_clock(coarse)[::HOURS_PER_DAY]])

    def steps_by_clock(self, coarse: Timeline) -> Integers:
        """By hour: its step in `coarse`, whose days are dealt over their season. -1 where it has no days."""
        found, middles = np.full(len(self), -1), np.arange(HOURS_PER_DAY) + 0.5
        for s, hours in enumerate(self.of_season):
            if days := sorted(coarse.days_in(s), key=lambda steps: str(coarse.day[steps[0]])):
                by_hour = [
                    np.take(steps, coarse.duration[steps].cumsum().searchsorted(middles))
                    for steps in days
                ]
                weights = [sum(coarse.hours[steps].tolist()) for steps in days]
                found[hours] = np.array(by_hour)[
                    _dealt(weights, len(hours) // HOURS_PER_DAY)
                ].ravel()
        return found

    def steps_in(self, coarse: Timeline, heights: Array, load: Array, starts: Integers) -> Integers:
        """By hour: its step in `coarse`. Between each start and the next, load blocks take the hours in
        order of `load`, from the block whose entry in `heights` is greatest.
        """
        found, rank = self.steps_by_clock(coarse), np.round(-heights, 9)
        for first, end in pairwise(starts.tolist()):
            s = self.season[first]
            hours = first + np.flatnonzero(found[first:end] < 0)
            hours = hours[np.argsort(-load[hours], kind="stable")]
            steps = sorted(coarse.of_season[s], key=lambda t: (rank[t], coarse.block[t]))
            # What one stretch rounds away goes to the season's next, so that a short block keeps its hours.
            before = first - self.of_season[s][0]
            start, share = 0, 0.0
            for _, group in groupby(steps, key=rank.__getitem__):
                equals = list(group)
                widths = coarse.hours[equals].tolist()
                share += sum(widths) / self.seasons[s].hours
                stop = max(round(share * (before + len(hours))) - round(share * before), start)
                at = hours[start:stop]
                found[at] = np.array(equals)[_dealt(widths, len(at))]
                start = stop
            found[hours[start:]] = steps[-1]
        return found


def run_of_hours(seasons: tuple[Season, ...], count: int) -> RunOfHours:
    opening = int(np.argmax(hour_months(count) == seasons[0].months[0]))
    clock, ones = np.roll(np.arange(count), -opening), np.ones(count)
    names = tuple(f"h{hour + 1}" for hour in clock.tolist())
    season = hour_seasons(seasons, count)[clock]
    return RunOfHours(seasons, season, names, ones, ("year",) * count, ones, clock)


def _dealt(shares: list[float], count: int) -> Integers:
    """So many turns, dealt evenly and in proportion to the shares."""
    ends = np.cumsum(shares)
    places = ((np.arange(count) + 0.5) * _GOLDEN % 1).argsort().argsort() + 0.5
    return np.searchsorted(ends, places / max(count, 1) * ends[-1])
