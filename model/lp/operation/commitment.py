"""Linearised, clustered unit commitment: the MW of a plant that are online, started and stopped.

The units of a plant are counted together (Palmintier and Webster, 2014), and any part of one may run, unless
`whole_commitment`. Starts and stops are in MW an hour, so that a step's hours weigh them as they do output.
"""

from typing import ClassVar

import numpy as np

from model.fleet import Expression
from model.lp.builder import Builder, SeasonCase, is_number
from model.lp.solved import Solved
from model.lp.topic import Findings, Rows, RunningCost, TieBreak, Topic, asset_axis
from model.tidy import case_axis, none_at_peak, period_axis, tidy
from preprocess.common.language import tr
from preprocess.common.units import HOURS_PER_DAY, Array
from preprocess.problem.problem import Problem
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Plant

_ROUNDING_HOURS = 1e-6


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
            self.most_by_units = lp.constraints("most_of_units", by_step)
            self.least_by_units = lp.constraints("least_of_units", by_step)
            self.least_load = lp.constraints("min_load_of_units", by_step)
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
        # online(b) - online(b-1) = started(b) - stopped(b)
        lp, limits = self.lp, plant.units.flexibility
        before, capacity = lp.timeline.before(case.is_stage), case.fleet.installed(plant)
        at = (g, case.p, case.h)
        factors = lp.in_hydrology(plant.max_factor[:, steps], case.h)
        # What was stopped in the last hours may have been stopped on the day before.
        near = plant.max_factor[:, [*self._span(before[steps[0]], HOURS_PER_DAY, case), *steps]]
        highest_mw = lp.in_hydrology(near.max(axis=1), case.h) * capacity
        for t, factor in zip(steps, factors, strict=True):
            key, online, output = (*at, t), self.online[*at, t], lp.model.generation[*at, t]
            if is_number(capacity):
                online.setub(factor * capacity)
            else:
                self.available[key] = online - factor * capacity <= 0
            if not self.structure.holds_reserve(plant):  # whose row implies this one
                self.most[key] = output - online <= 0
            if limits.min_load:
                self.least[key] = output - limits.min_load * online >= 0
            net = lp.duration[t] * (self.started[key] - self.stopped[key])
            self.change[key] = online - self.online[*at, before[t]] - net == 0
            # A ramp that spans all from least load to full can never bind.
            has_ramp = (limits.ramp_per_hour or np.inf) * lp.duration[t] + limits.min_load < 1
            if has_ramp:
                self._add_ramps(plant, at, t, before[t])
            # sum of started over the last min_up_hours <= online
            # sum of stopped over the last min_down_hours <= the highest max_factor x K - online
            # Over one step they only keep a plant from easing its ramp by starting and stopping at once.
            up, down = (
                self._span(t, hours, case) for hours in (limits.min_up_hours, limits.min_down_hours)
            )
            if has_ramp or len(up) > 1:
                self.stays_up[key] = (
                    sum(lp.duration[b] * self.started[*at, b] for b in up) - online <= 0
                )
            if has_ramp or len(down) > 1:
                stopped = sum(lp.duration[b] * self.stopped[*at, b] for b in down)
                self.stays_down[key] = stopped + online - highest_mw <= 0
        if self.structure.whole_commitment:
            self._add_units(plant, at, steps, capacity, near)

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
        self,
        plant: Plant,
        at: tuple[int, int, int],
        steps: list[int],
        capacity: Expression,
        near: Array,
    ) -> None:
        # online = max_factor x the MW of the units that run
        # Where max_factor moves, online may stay at its lowest of these days, or it would count as a start.
        # The least load then goes by the units: generation >= min_load x max_factor x their MW
        lp, count = self.lp, unit_count(plant, capacity)
        factors = lp.in_hydrology(plant.max_factor[:, steps], at[2])
        lowest = lp.in_hydrology(np.where(near > 0, near, 1.0).min(axis=1), at[2])
        least = plant.units.flexibility.min_load * bool(np.ptp(plant.max_factor, axis=1).any())
        for t, factor in zip(steps, factors, strict=True):
            units, online = self.units[*at, t], self.online[*at, t]
            units.setub(count)
            self.most_by_units[*at, t] = online - factor * capacity / count * units <= 0
            self.least_by_units[*at, t] = online - lowest * capacity / count * units >= 0
            if least:
                output = lp.model.generation[*at, t]
                self.least_load[*at, t] = output - least * factor * capacity / count * units >= 0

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
