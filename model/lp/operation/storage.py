"""Batteries and pumped storage, which move energy within a season, or through a typical day."""

from typing import ClassVar

import numpy as np
import pandas as pd

from model.fleet import Expression
from model.lp.builder import Builder, SeasonCase
from model.lp.solved import Solved
from model.lp.topic import Findings, Rows, TieBreak, Topic
from model.tidy import case_axis, none_at_peak, period_axis, tidy
from preprocess.common.units import HOURS_PER_DAY
from preprocess.problem.structure import ModelStructure


class Storage(Topic):
    """What storage gives back is its `generation`, which belongs to the topic of plants."""

    shares_rows = True
    tie_breaks: ClassVar = {"charge": TieBreak(0.1)}

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.charge = lp.variables("charge", "plant period hydrology step")
        self.most = lp.constraints("max_charge", "plant period hydrology step")
        self.cycle = lp.constraints("storage_cycle", "plant period hydrology season")
        self.size = lp.constraints("storage_size", "plant period hydrology season")
        self.stored = lp.variables("stored", "plant period hydrology step")  # MWh at a block's end
        self.level = lp.constraints("storage_level", "plant period hydrology step")
        self.full = lp.constraints("storage_full", "plant period hydrology step")

    @staticmethod
    def row_count(structure: ModelStructure) -> Rows:
        stores = sum(plant.kind == "storage" for plant in structure.plants)
        return Rows(by_step=2 * stores * bool(structure.system.timeline.days))

    def add_season(self, case: SeasonCase) -> None:
        # charge <= max_factor K
        lp = self.lp
        days = lp.timeline.days_in(case.s)
        for g, plant in enumerate(lp.structure.plants):
            if plant.kind != "storage" or not case.fleet.serves(plant):
                continue
            capacity = case.fleet.installed(plant)
            highest = lp.in_hydrology(plant.max_factor, case.h)
            for t in lp.steps_of[case.s]:
                at = (case.p, case.h, t)
                charge = self.charge[g, *at]
                self.most[g, *at] = charge - highest[t] * capacity <= 0
                lp.supply[lp.structure.node_index[plant.node], *at].append(-charge)
            for steps in days:
                self._follow_day(g, case, steps, capacity)
            if not days:
                self._cycle_in_season(g, case, capacity)

    def _follow_day(self, g: int, case: SeasonCase, steps: list[int], capacity: Expression) -> None:
        # level(b) = level(b-1) + duration x (round_trip x charge - generation), divided by the duration
        # level <= storage_hours x K;  the day ends as it began
        lp = self.lp
        plant = lp.structure.plants[g]
        for t in steps:
            key, before = (g, case.p, case.h, t), lp.timeline.before[t]
            rise = self.stored[key] - self.stored[g, case.p, case.h, before] if t != before else 0
            net = plant.round_trip * self.charge[key] - lp.model.generation[key]
            self.level[key] = net - rise / lp.duration[t] == 0
            self.full[key] = self.stored[key] - plant.storage_hours * capacity <= 0

    def _cycle_in_season(self, g: int, case: SeasonCase, capacity: Expression) -> None:
        # energy out <= round_trip x energy in;  energy out <= K x storage_hours x days
        # Both rows are divided by the season's hours.
        lp = self.lp
        plant = lp.structure.plants[g]
        at = (g, case.p, case.h)
        shares = {t: lp.share[t] for t in lp.steps_of[case.s]}
        given = sum(share * lp.model.generation[*at, t] for t, share in shares.items())
        taken = sum(share * self.charge[*at, t] for t, share in shares.items())
        self.cycle[*at, case.s] = given - plant.round_trip * taken <= 0
        self.size[*at, case.s] = given - plant.storage_hours / HOURS_PER_DAY * capacity <= 0

    @staticmethod
    def findings(solved: Solved) -> Findings:
        plants = solved.structure.plants
        charge = none_at_peak(solved.system, solved.by_step("charge", len(plants)))
        stores = ((g, plant) for g, plant in enumerate(plants) if plant.kind == "storage")
        charge_mw = {plant.name: charge[:, g] for g, plant in stores}
        return Findings(charge_mw=charge_mw, tables={"storage": _level_table(solved)})


def _level_table(solved: Solved) -> pd.DataFrame:
    """What each plant holds at the end of each block of a day, above that day's lowest."""
    plants = solved.structure.plants
    system = solved.system
    stored = solved.by_step("stored", len(plants))
    is_shown = np.zeros(stored.shape, dtype=bool)
    installed = [solved.installed_mw(plant) * plant.storage_hours for plant in plants]
    for steps in system.timeline.days:
        stored[..., steps] -= stored[..., steps].min(axis=-1, keepdims=True)
        is_shown[..., steps] = np.reshape(installed, (*stored.shape[:2], 1, 1)) > 1e-9
    names = {"node": [plant.node for plant in plants], "plant": [plant.name for plant in plants]}
    return tidy(
        [period_axis(system), names, case_axis(system)],
        none_at_peak(system, is_shown),
        level_mwh=none_at_peak(system, stored),
    )
