"""The rolling horizon: windows that each decide some days, look further ahead, and hand on their state.

A window's model opens with a day that has no rows. The columns that later rows look back at there are held at
what the windows before decided. All windows with the same rows share one model, which stays loaded in HiGHS.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from model.dispatch.guide import Level, guides_of, levels_of
from model.dispatch.models import OperationModel
from model.dispatch.shortage import Shortage, solve_or_explain
from model.dispatch.solved import PRICED_ROWS, SolvedYear, timed
from model.dispatch.targets import Targets
from model.dispatch.year import HourlyYear
from model.fleet import SOME_MW
from model.lp.compiled import alike_hydrologies
from model.lp.labels import axis_labels
from model.solvers.highs import Solver
from model.solvers.matrix import Family, Indices, Matrix, Solution
from preprocess.common.language import tr
from preprocess.common.progress import Progress, counting
from preprocess.common.units import HOURS_PER_DAY, Array

_LEVELS = ("level", "pond", "stored")


@dataclass(frozen=True, eq=False)
class Dispatched:
    solved: SolvedYear  # from the run's first hour
    first_hour: int  # of the planning year
    hours: int  # that were run
    opening_mwh: dict[Level, float]
    value_mwh: dict[Level, float]  # of what is in store as the run ends, where that is known
    windows: int
    shortage: Shortage | None = None  # its hour is counted from the run's first
    is_stopped: bool = False

    @property
    def lacks_load(self) -> bool:
        unserved = self.solved.values.get("unserved", np.zeros(0))
        return bool(self.shortage or unserved.max(initial=0) > SOME_MW)


class Window(NamedTuple):
    """It decides from its first day on, and sees until `end` opens. Days outside the year wrap around."""

    first: int
    end: int

    def days(self, days_a_year: int) -> Indices:
        return np.arange(self.first - 1, self.end) % days_a_year


class WindowModel:
    """For some windows that have the same rows."""

    def __init__(self, year: HourlyYear, windows: list[Window], targets: Targets) -> None:
        self.year, self.windows, self.targets = year, windows, targets
        self.problem = year.of_days(np.array([window.days(year.days) for window in windows]))

    @cached_property
    def _model(self) -> OperationModel:
        return OperationModel(self.problem, self.year.fleet, first_season=1, is_window=True)

    @cached_property
    def _matrix(self) -> Matrix:
        matrix = self._model.matrix
        for family in self.columns.values():
            matrix = matrix.changed("cost", family.positions[_is_past(family)], 0.0)
        closing = [
            matrix.columns[level.family].where(level.item)[-1] for level in self.targets.levels
        ]
        return self.targets.added_to(matrix, np.array(closing, dtype=int))

    @cached_property
    def columns(self) -> dict[str, Family]:
        return timed(self._model.matrix.columns)

    @cached_property
    def rows(self) -> dict[str, Family]:
        return timed({name: self._model.matrix.rows[name] for name in PRICED_ROWS})

    @cached_property
    def past(self) -> dict[str, tuple[Indices, Indices]]:
        """By family: the columns of the day before, and their keys."""
        masks = {name: _is_past(family) for name, family in self.columns.items()}
        return {
            n: (self.columns[n].positions[at], self.columns[n].keys[at])
            for n, at in masks.items()
            if at.any()
        }

    def of(self, window: Window) -> Matrix:
        return self._model.of(self.windows.index(window), self._matrix)


def _is_past(family: Family) -> np.ndarray:
    return np.asarray(family.keys[:, 3] < (HOURS_PER_DAY if "step" in family.axes else 1))


class Rolling:
    """The run starts from the state that a trial window leaves, of the days before its first."""

    def __init__(
        self,
        year: HourlyYear,
        days: range,
        step: int,
        look_ahead: int,
        solver: Solver,
        guided_by_hour: bool,
    ) -> None:
        self.year, self.days, self.step, self.solver = year, days, step, solver
        self.levels = levels_of(year)
        self.guides = guides_of(year, self.levels, solver, guided_by_hour)
        self.targets = Targets(year.typed, self.levels, self.guides, year.days)
        self.windows = [
            Window(first, min(first + step + look_ahead, year.days)) for first in days[::step]
        ]
        self._trial = Window(days[0] - max(step, look_ahead), min(days[0] + look_ahead, year.days))
        self._origin = self._trial.first - 1  # the day with which `_values` start
        self._values: dict[str, Array] = {}
        self._models = dict(self._with_models([self._trial, *self.windows]))
        self._counts = {axis: len(names) for axis, names in axis_labels(year.typed).items()}

    def _with_models(self, windows: list[Window]) -> Iterator[tuple[Window, WindowModel]]:
        by_length = defaultdict(list)
        for window in windows:
            by_length[window.end - window.first].append(window)
        for equals in by_length.values():
            every = WindowModel(self.year, equals, self.targets)
            groups = alike_hydrologies(every.problem.structure)
            for group in ([equals[n] for n in group] for group in groups):
                model = every if len(groups) == 1 else WindowModel(self.year, group, self.targets)
                yield from ((window, model) for window in group)

    def run(self, progress: Progress) -> Dispatched:
        is_state_known = self._try()
        self._set_levels(self.days[0])
        opened = np.array([self._level_mwh(level, self.days[0]) for level in self.levels])
        hours, shortage, is_stopped = HOURS_PER_DAY * len(self.days), None, False
        task = tr("Dispatching the hours", "Despachando las horas")
        for window in counting(progress, task, self.windows):
            closes = opened if window.end == self.year.days and not self.days[0] else None
            found, short = self._solve(window, is_state_known or window != self.windows[0], closes)
            done = HOURS_PER_DAY * (window.first - self.days[0])
            if found.status == "limit":
                hours, is_stopped = done, True
                break
            if short and (hour := done + short.hour - HOURS_PER_DAY) < hours:
                hours, shortage = hour, short._replace(hour=hour)
                break
        end = (self.days[0] + hours // HOURS_PER_DAY) % self.year.days
        return Dispatched(
            self._solved(),
            HOURS_PER_DAY * self.days[0],
            hours,
            dict(zip(self.levels, opened.tolist(), strict=True)),
            {level: float(guide.value_mwh[end]) for level, guide in self.guides.items()},
            len(self.windows),
            shortage,
            is_stopped,
        )

    def _try(self) -> bool:
        """Whether the trial leaves plants in a state that they can be in. What has no guide opens it empty."""
        self._set_levels(self._trial.first)
        found, short = self._solve(self._trial, False, None)
        return found.found and (not short or short.row in ("energy_balance", "operating_reserve"))

    def _solve(
        self, window: Window, is_state_known: bool, closes: Array | None
    ) -> tuple[Solution, Shortage | None]:
        model = self._models[window]
        matrix = self.targets.at(model.of(window), window.end, closes)
        decided = self.days[0] - window.first if window == self._trial else self.step
        for units in filter(None, map(model.columns.get, ("units_online", "units_started"))):
            is_ahead = units.along("step") >= HOURS_PER_DAY * (
                1 + decided
            )  # and keeps its fractions
            matrix = matrix.changed("integer", units.positions[is_ahead], False)
        x, held = np.zeros(len(matrix.cost)), []
        for name, (columns, keys) in model.past.items():
            if is_state_known or name in _LEVELS:
                x[columns] = self._array(name, model.columns[name])[
                    self._index(model.columns[name], keys, window)
                ]
                held.append(columns)
        matrix = matrix.fixed(np.concatenate([np.zeros(0, dtype=int), *held]), x.clip(min=0))
        found, short = solve_or_explain(model.problem, matrix, self.solver)
        for families, vector in (
            ((model.columns, found.values), (model.rows, found.duals)) if found.found else ()
        ):
            for name, family in families.items():
                self._array(name, family)[self._index(family, family.keys, window)] = vector[
                    family.positions
                ]
        return found, short

    def _array(self, name: str, family: Family) -> Array:
        if name not in self._values:
            length = (self.year.days - self._origin) * _per_day(family.axes)
            self._values[name] = np.zeros(
                (self._counts[family.axes[0]], length, *[2] * ("direction" in family.axes))
            )
        return self._values[name]

    def _index(self, family: Family, keys: Indices, window: Window) -> tuple[Indices, ...]:
        start = (window.first - 1 - self._origin) * _per_day(family.axes)
        return keys[:, 0], start + keys[:, 3], *keys[:, 4:].T

    def _level_place(self, level: Level, day: int) -> tuple[Array, int]:
        """The level's series, and its entry as this day opens."""
        family = self._models[self._trial].columns[level.family]
        return self._array(level.family, family)[level.item], (day - self._origin) * _per_day(
            family.axes
        ) - 1

    def _level_mwh(self, level: Level, day: int) -> float:
        series, at = self._level_place(level, day)
        return float(series[at] * level.mwh_a_unit)

    def _set_levels(self, day: int) -> None:
        """Those with a guide open this day at it."""
        for level, guide in self.guides.items():
            series, at = self._level_place(level, day)
            series[at] = guide.mwh[day % self.year.days] / level.mwh_a_unit

    def _solved(self) -> SolvedYear:
        first, end, length = (
            self.days[0] - self._origin,
            self.days.stop - self._origin,
            self.year.days - self._origin,
        )
        values = {
            name: array[:, first * (array.shape[1] // length) : end * (array.shape[1] // length)]
            for name, array in self._values.items()
        }
        return SolvedYear(self.year.of_days(np.array([self.days])), self.year.fleet, values)


def _per_day(axes: tuple[str, ...]) -> int:
    return HOURS_PER_DAY if "step" in axes else 1


def in_one_window(year: HourlyYear, solver: Solver) -> Dispatched:
    """The whole year as one LP, which ends as it began."""
    problem = year.whole()
    matrix = OperationModel(problem, year.fleet).matrix
    found, shortage = solve_or_explain(problem, matrix, solver)
    if not found.found:
        return Dispatched(SolvedYear(problem, year.fleet, {}), 0, 0, {}, {}, 1, is_stopped=True)
    solved = SolvedYear.of(problem, year.fleet, matrix, found)
    opening = {
        level: float(solved.values[level.family][level.item, -1] * level.mwh_a_unit)
        for level in levels_of(year)
        if level.family in solved.values
    }
    hours = shortage.hour if shortage else year.clock.hours
    return Dispatched(solved, 0, hours, opening, {}, 1, shortage, found.status == "limit")
