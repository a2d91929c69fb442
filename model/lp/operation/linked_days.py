"""Storage's level through the year's real days, each run as its typical day (Kotzur and others, 2018).

A typical day's own levels are those of the real day that opens lowest. Each other real day opens higher by its
`extra`, and `spread` is the most of those. So the level is within its bounds in every step of every real day
if it is in the lowest and in the highest.
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from model.fleet import Expression
from model.lp.builder import Builder, SeasonCase, is_number
from model.lp.state import State
from preprocess.common.units import HOURS_PER_DAY, MWH_PER_GWH
from preprocess.time.timeline import Timeline


class LinkedDays:
    """Real days are numbered through the timeline's sequences, one after another."""

    def __init__(self, lp: Builder) -> None:
        self.lp = lp
        by_first_step, by_day = "plant period hydrology step", "plant period hydrology season day"
        self.lowest = lp.variables("day_opening", by_first_step)
        self.spread = lp.variables("day_spread", by_first_step)
        self.extra = lp.variables("day_extra", by_day)
        self.within_spread = lp.constraints("day_within_spread", by_day)
        self.link = lp.constraints("day_link", by_day)
        self.carried = State(lp, "storage_carried", "plant")
        self.handed_on = lp.constraints("storage_handed_on", "plant period hydrology season")
        timeline = lp.timeline
        typical = real_days(timeline)
        self._steps = [timeline.days[k] for k in typical.tolist()]  # by real day
        self._season = [int(timeline.season[steps[0]]) for steps in self._steps]
        counts = np.bincount(typical)
        self._is_shared = {
            steps[0]: count > 1 for steps, count in zip(timeline.days, counts, strict=False)
        }
        # A day moves so much more energy as its weight is above its share of the real days.
        weights = np.array([timeline.hours[steps].sum() for steps in timeline.days[: len(counts)]])
        self._scale: list[float] = (weights / counts * len(typical) / weights.sum())[
            typical
        ].tolist()
        self._next = {
            a: b for run in _numbered(timeline.sequences) for a, b in pairwise([*run, run[0]])
        }
        self._runs: dict[int, list[range]] = defaultdict(list)
        for run in _numbered(timeline.season_runs if timeline.sequences else ()):
            self._runs[self._season[run[0]]].append(run)

    def opening(self, g: int, case: SeasonCase, steps: list[int]) -> tuple[Expression, Expression]:
        """Of a typical day: the lowest level at which a real day opens, and how far above it the highest is."""
        key = (g, case.p, case.h, steps[0])
        return self.lowest[key], self.spread[key] if self._is_shared[steps[0]] else 0

    def add_season(self, g: int, case: SeasonCase, size_mwh: Expression) -> None:
        # opening(d+1) = what is kept of opening(d) + the net change of its typical day
        runs, plant = self._runs[case.s], self.lp.structure.plants[g]
        is_carried = case.is_stage and plant.is_long_storage and is_number(size_mwh)
        for run in runs:
            for d in run:
                key = (g, case.p, case.h, case.s, d)
                if self._is_shared[first := self._steps[d][0]]:
                    self.within_spread[key] = (
                        self.extra[key] - self.spread[g, case.p, case.h, first] <= 0
                    )
                if d != run[-1] or not is_carried:
                    after = run[0] if d == run[-1] and case.is_stage else self._next[d]
                    self.link[key] = self._closing(g, case, d) - self._opening(g, case, after) == 0
        if is_carried:
            self._carry(g, case, runs, size_mwh / MWH_PER_GWH)

    def _carry(self, g: int, case: SeasonCase, runs: list[range], size_gwh: float) -> None:
        # A stage opens with no more than it is handed, and hands on the mean of its weather years.
        at = (g, case.p, case.h, case.s)
        handed_mwh = MWH_PER_GWH * self.carried.opening(g, case, size_gwh, 0.0)
        for run in runs:
            self.link[*at, run[-1]] = handed_mwh - self._opening(g, case, run[0]) >= 0
        closing_mwh = sum(self._closing(g, case, run[-1]) for run in runs) / len(runs)
        self.handed_on[at] = closing_mwh - MWH_PER_GWH * self.carried.level(at, size_gwh) >= 0

    def _opening(self, g: int, case: SeasonCase, d: int) -> Expression:
        at, first = (g, case.p, case.h), self._steps[d][0]
        return self.lowest[*at, first] + (
            self.extra[*at, self._season[d], d] if self._is_shared[first] else 0
        )

    def _closing(self, g: int, case: SeasonCase, d: int) -> Expression:
        at, steps = (g, case.p, case.h), self._steps[d]
        kept = (1 - self.lp.structure.plants[g].standing_loss) ** HOURS_PER_DAY
        change = self.lp.model.stored[*at, steps[-1]] - kept * self.lowest[*at, steps[0]]
        return kept * self._opening(g, case, d) + self._scale[d] * change


def real_days(timeline: Timeline) -> np.ndarray:
    """By real day: its position in `timeline.days`."""
    return np.concatenate([np.zeros(0, dtype=int), *timeline.sequences])


def _numbered(runs: tuple[np.ndarray, ...] | list[np.ndarray]) -> list[range]:
    return [range(*ends) for ends in pairwise(np.cumsum([0, *map(len, runs)]).tolist())]
