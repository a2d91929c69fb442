"""The steps into which a year is cut. Load blocks, typical days and a run of hours are all timelines."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np

from preprocess.common.calendar import FLAT_BLOCK, Season, hour_seasons
from preprocess.common.units import HOURS_PER_DAY, Array, Integers
from preprocess.study.calendar import read_seasons, season_blocks
from preprocess.study.study import Study

Step = tuple[int, str, float, str | None, float]  # its entry in each of a timeline's five series


@dataclass(frozen=True, eq=False)
class Timeline:
    """Each series goes by step, and the steps of a season are together."""

    seasons: tuple[Season, ...]
    season: Integers  # positions in `seasons`
    block: tuple[str, ...]  # the step's name
    hours: Array  # its weight: how many hours of the year it stands for
    day: tuple[str | None, ...]  # the steps of a day follow one another from midnight
    duration: Array  # the hours that it lasts on that day; 0 for a load block, which has no day
    # Where days are linked: each run of real days that ends as it began, as positions in `days`.
    sequences: tuple[Integers, ...] = field(default=(), kw_only=True)
    is_chronological: bool = field(
        default=False, kw_only=True
    )  # each day is real, and leads into the next

    @classmethod
    def of_steps(cls, seasons: Sequence[Season], steps: Iterable[Step], **more: Any) -> Self:
        season, block, hours, day, duration = zip(*steps, strict=True)
        series = (np.array(season), block, np.array(hours, float), day, np.array(duration, float))
        return cls(tuple(seasons), *series, **more)

    def __len__(self) -> int:
        return len(self.season)

    @property
    def has_blocks(self) -> bool:
        """Whether any season has more than one step."""
        return len(self) > len(self.seasons)

    @cached_property
    def of_season(self) -> list[list[int]]:
        return [np.flatnonzero(self.season == s).tolist() for s in range(len(self.seasons))]

    @cached_property
    def cycles(self) -> list[list[int]]:
        """The steps within which storage ends as it began: each day's, or else each season's."""
        cycles: dict[tuple[int, str | None], list[int]] = {}
        for t, key in enumerate(zip(self.season.tolist(), self.day, strict=True)):
            cycles.setdefault(key, []).append(t)
        return list(cycles.values())

    @cached_property
    def days(self) -> list[list[int]]:
        """The steps of each day, in order."""
        return [steps for steps in self.cycles if self.day[steps[0]]]

    def days_in(self, s: int) -> list[list[int]]:
        return self._days_by_season[s]

    @cached_property
    def _days_by_season(self) -> list[list[list[int]]]:
        found: list[list[list[int]]] = [[] for _ in self.seasons]
        for steps in self.days:
            found[self.season[steps[0]]].append(steps)
        return found

    @property
    def is_all_in_days(self) -> bool:
        return all(self.day)

    @cached_property
    def has_every_day(self) -> bool:
        """Whether days are linked, and none stands for another."""
        return bool(self.sequences) and sum(map(len, self.sequences)) == len(self.days)

    @cached_property
    def season_runs(self) -> list[Integers]:
        """The sequences, cut where the season changes."""
        season = self.season[[steps[0] for steps in self.days]]
        cut = (np.split(days, np.flatnonzero(np.diff(season[days])) + 1) for days in self.sequences)
        return [run for runs in cut for run in runs]

    def before(self, within_seasons: bool = False) -> dict[int, int]:
        """The step before each step of a day. A typical day's last comes before its first."""
        return self.really_before(within_seasons) if self.is_chronological else self._in_days

    def really_before(self, within_seasons: bool = False) -> dict[int, int]:
        """As `before`, but through the real days wherever it has every one."""
        if not self.has_every_day:
            return self._in_days
        return self._in_season_runs if within_seasons else self._in_sequences

    def _in_rings(self, runs: Iterable[Iterable[int]]) -> dict[int, int]:
        rings = ([t for day in run for t in self.days[day]] for run in runs)
        return {t: steps[at - 1] for steps in rings for at, t in enumerate(steps)}

    @cached_property
    def _in_days(self) -> dict[int, int]:
        return self._in_rings([day] for day in range(len(self.days)))

    @cached_property
    def _in_sequences(self) -> dict[int, int]:
        return self._in_rings(self.sequences)

    @cached_property
    def _in_season_runs(self) -> dict[int, int]:
        return self._in_rings(self.season_runs)

    @cached_property
    def season_names(self) -> list[str]:
        """By step."""
        return [self.seasons[s].name for s in self.season]

    @cached_property
    def season_hours(self) -> Array:
        return np.array([season.hours for season in self.seasons])

    @cached_property
    def share(self) -> Array:
        """By step: of its season's hours."""
        return self.hours / self.season_hours[self.season]

    @cached_property
    def hours_by_season(self) -> Array:
        """By season and step; 0 for the steps of other seasons."""
        return self.hours * np.equal.outer(range(len(self.seasons)), self.season)

    @cached_property
    def shares_by_season(self) -> Array:
        """By season and step: the weights of a mean over the season."""
        return self.hours_by_season / self.hours_by_season.sum(axis=1, keepdims=True)

    def varies_in_season(self, values: Array) -> bool:
        """Whether values whose last axis is the step differ within any season."""
        return bool(np.diff(values)[..., self.season[1:] == self.season[:-1]].any())

    def sample(self, hourly: Array) -> Array:
        """A year's hours from 1 January, as a series by step. A load block has its season's mean.

        `hourly` may go first by weather year.
        """
        hourly = np.atleast_2d(hourly).mean(axis=0)
        season = hour_seasons(self.seasons, len(hourly))
        return np.array([hourly[season == s].mean() for s in range(len(self.seasons))])[self.season]


def flat_seasons(seasons: Sequence[Season]) -> Timeline:
    """One step a season."""
    steps = ((s, FLAT_BLOCK, season.hours, None, 0.0) for s, season in enumerate(seasons))
    return Timeline.of_steps(seasons, steps)


def read_blocks(study: Study) -> Timeline:
    """The study's own load blocks, or the days that it types as blocks."""
    seasons, steps = read_seasons(study), list[Step]()
    for s, season in enumerate(seasons):
        rows = season_blocks(study, season.name)
        steps += [] if rows else [(s, FLAT_BLOCK, season.hours, None, 0.0)]
        for row in rows:
            whole_day = sum(other.duration for other in rows if other.day == row.day)
            duration = HOURS_PER_DAY * row.duration / whole_day if row.day else 0.0
            steps.append((s, row.block, row.duration * season.hours, row.day, duration))
    return Timeline.of_steps(seasons, steps)
