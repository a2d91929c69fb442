"""Linearised, clustered unit commitment: the MW of a plant that are online, started and stopped.

The units of a plant are counted together (Palmintier and Webster, 2014), and any part of one may run, unless
`whole_commitment`. Starts and stops are in MW an hour, so that a step's hours weigh them as they do output.
"""

from typing import Any, ClassVar, NamedTuple

import numpy as np
from pyomo.core import NonNegativeIntegers

from model.fleet import Expression
from model.lp.builder import Builder, SeasonCase, is_number
from model.lp.solved import Solved
from model.lp.topic import Findings, Rows, RunningCost, TieBreak, Topic, asset_axis
from model.tidy import case_axis, none_at_peak, period_axis, tidy
from preprocess.common.language import tr
from preprocess.common.units import HOURS_PER_DAY
from preprocess.problem.problem import Problem
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Plant

_ROUNDING_HOURS = 1e-6


class _Counted(NamedTuple):
    """Three families, in MW or in units, and the most that can be online."""

    online: Any
    started: Any
    stopped: Any
    most: Expression


class Commitment(Topic):
    shares_rows = True
    tie_breaks: ClassVar = {"started": TieBreak(1e-3), "online": TieBreak(1e-5, 0.01)}

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        by_step = "plant period hydrology step"
        self.online = lp.variables("online", by_step)
        self.started = lp.variables("started", by_step)
        self.stopped = lp.variables("stopped", by_step)
        self.available = lp.constraints("max_online", by_step)
        self.most = lp.constraints("online_output", by_step)
        self.least = lp.constraints("min_load", by_step)
        self.change = lp.constraints("start_or_stop", by_step)
        self.stays_up = lp.constraints("min_up", by_step)
        self.stays_down = lp.constraints("min_down", by_step)
        self.ramp_up = lp.constraints("ramp_up", by_step)
        self.ramp_down = lp.constraints("ramp_down", by_step)
        if lp.structure.whole_commitment:
            self.units = lp.integers("units_online", by_step)
            self.units_started = lp.variables("units_started", by_step)
            self.units_stopped = lp.variables("units_stopped", by_step)
            self.in_mw = {
                name: lp.constraints(f"{name}_in_units", by_step)
                for name in ("online", "started", "stopped")
            }
        self._spans: dict[tuple[int, float, bool], list[int]] = {}

    @staticmethod
    def row_count(structure: ModelStructure) -> Rows:
        return Rows(by_step=6 * len(structure.committed))

    def add_season(self, case: SeasonCase) -> None:
        for g, plant in self.structure.committed.items():
            for steps in self.lp.timeline.days_in(case.s) if case.fleet.serves(plant) else ():
                self._add_day(g, plant, case, steps)

    def _add_day(self, g: int, plant: Plant, case: SeasonCase, steps: list[int]) -> None:
        # min_load x online <= generation <= online <= max_factor K
        lp, limits = self.lp, plant.units.flexibility
        before, capacity = lp.timeline.before(case.is_stage), case.fleet.installed(plant)
        at = (g, case.p, case.h)
        if self.structure.whole_commitment:
            count = unit_count(plant, capacity)
            counted = _Counted(self.units, self.units_started, self.units_stopped, count)
        else:
            # What was stopped in the last hours may have been stopped on the day before.
            near = plant.max_factor[:, [*self._span(before[steps[0]], HOURS_PER_DAY, case), *steps]]
            highest_mw = lp.in_hydrology(near.max(axis=1), case.h) * capacity
            counted = _Counted(self.online, self.started, self.stopped, highest_mw)
        for t, factor in zip(
            steps, lp.in_hydrology(plant.max_factor[:, steps], case.h), strict=True
        ):
            key, online, output = (*at, t), self.online[*at, t], lp.model.generation[*at, t]
            if is_number(capacity):
                online.setub(factor * capacity)
            else:
                self.available[key] = online - factor * capacity <= 0
            if not self.structure.holds_reserve(plant):  # whose row implies this one
                self.most[key] = output - online <= 0
            if limits.min_load:
                self.least[key] = output - limits.min_load * online >= 0
            # A ramp that spans all from least load to full can never bind.
            has_ramp = (limits.ramp_per_hour or np.inf) * lp.duration[t] + limits.min_load < 1
            self._add_changes(plant, case, key, counted, has_ramp)
            if has_ramp:
                self._add_ramps(plant, at, t, before[t])
            if self.structure.whole_commitment:
                self._add_units(plant, key, before[t], capacity, has_ramp)

    def _add_changes(
        self,
        plant: Plant,
        case: SeasonCase,
        key: tuple[int, ...],
        counted: _Counted,
        has_ramp: bool,
    ) -> None:
        # online(b) - online(b-1) = started(b) - stopped(b)
        # sum of started over the last min_up_hours <= online
        # sum of stopped over the last min_down_hours <= the highest max_factor x K - online
        # Over one step they only keep a plant from easing its ramp by starting and stopping at once.
        (*at, t), limits, hours = key, plant.units.flexibility, self.lp.duration
        online, started, stopped, most = counted
        before = self.lp.timeline.before(case.is_stage)[t]
        net = hours[t] * (started[key] - stopped[key])
        self.change[key] = online[key] - online[*at, before] - net == 0
        up, down = (
            self._span(t, span, case) for span in (limits.min_up_hours, limits.min_down_hours)
        )
        if has_ramp or len(up) > 1:
            self.stays_up[key] = sum(hours[b] * started[*at, b] for b in up) - online[key] <= 0
        if has_ramp or len(down) > 1:
            self.stays_down[key] = (
                sum(hours[b] * stopped[*at, b] for b in down) + online[key] - most <= 0
            )

    def _span(self, t: int, hours: float, case: SeasonCase) -> list[int]:
        """This step and those before it that make up so many hours: one at least, and a day at most."""
        if (key := (t, hours, case.is_stage)) not in self._spans:
            before, steps = self.lp.timeline.before(case.is_stage), [t]
            left = min(hours, HOURS_PER_DAY) - self.lp.duration[t]
            while left > _ROUNDING_HOURS:
                steps.append(before[steps[-1]])
                left -= self.lp.duration[steps[-1]]
            self._spans[key] = steps
        return self._spans[key]

    def _add_ramps(self, plant: Plant, at: tuple[int, int, int], t: int, before: int) -> None:
        # generation(b) - generation(b-1) <= ramp x step x online(b) + min_load x started(b)
        # generation(b-1) - generation(b) <= ramp x step x online(b-1) + min_load x stopped(b)
        limits, hours, output = (
            plant.units.flexibility,
            self.lp.duration[t],
            self.lp.model.generation,
        )
        rise = output[*at, t] - output[*at, before]
        ramp, least = hours * (limits.ramp_per_hour or 0.0), hours * limits.min_load
        self.ramp_up[*at, t] = rise - ramp * self.online[*at, t] - least * self.started[*at, t] <= 0
        self.ramp_down[*at, t] = (
            -rise - ramp * self.online[*at, before] - least * self.stopped[*at, t] <= 0
        )

    def _add_units(
        self, plant: Plant, key: tuple[int, ...], before: int, capacity: float, has_ramp: bool
    ) -> None:
        # The MW online, started and stopped = so many units x their MW x max_factor
        lp, count, (_, _, h, t) = self.lp, unit_count(plant, capacity), key
        unit_mw, mw_before = (
            lp.in_hydrology(plant.max_factor[:, b], h) * capacity / count for b in (t, before)
        )
        self.units[key].setub(lp.in_hydrology((plant.max_factor[:, t] > 0) * float(count), h))
        self.in_mw["online"][key] = self.online[key] - unit_mw * self.units[key] == 0
        self.in_mw["started"][key] = self.started[key] - unit_mw * self.units_started[key] == 0
        if has_ramp:  # which a part of a unit, started and stopped at once, would ease
            self.units_started[key].domain = NonNegativeIntegers
            self.in_mw["stopped"][key] = (
                self.stopped[key] - mw_before * self.units_stopped[key] == 0
            )

    @staticmethod
    def running_costs(problem: Problem) -> list[RunningCost]:
        structure = problem.structure
        if not structure.committed:
            return []
        per_mw = [plant.units.flexibility.start_cost_mw for plant in structure.plants]
        by_period = np.outer(per_mw, np.ones(len(structure.years)))
        return [RunningCost("starts", "started", asset_axis(structure.plants), by_period)]

    @staticmethod
    def findings(solved: Solved) -> Findings:
        structure, system = solved.structure, solved.system
        if not structure.committed:
            return Findings()
        plants, at = list(structure.committed.values()), list(structure.committed)
        online, started, output = (
            solved.by_step(name, len(structure.plants))[at]
            for name in ("online", "started", "generation")
        )
        least = (
            np.reshape([plant.units.flexibility.min_load for plant in plants], (-1, 1, 1, 1))
            * online
        )
        is_there = np.array([solved.installed_mw(plant) > 1e-9 for plant in plants])[
            ..., None, None
        ]
        names = {
            "node": [plant.node for plant in plants],
            "plant": [plant.name for plant in plants],
        }
        table = tidy(
            [period_axis(system), names, case_axis(system)],
            none_at_peak(system, np.broadcast_to(is_there, online.shape)),
            online_mw=none_at_peak(system, online),
            started_mw=none_at_peak(system, started * system.timeline.duration),
        )
        failure = tr(
            "a plant runs outside its MW online", "una central opera fuera de sus MW encendidos"
        )
        errors = {failure: np.maximum(least - output, output - online).max()}
        return Findings(tables={"commitment": table}, errors_mw=errors)


def unit_count(plant: Plant, mw: float) -> int:
    """The equal units into which these MW of it are cut."""
    return max(round(mw / (plant.unit_mw or mw)), 1)
