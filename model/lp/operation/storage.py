"""Batteries and pumped storage, which move energy within a season, through a day, or from day to day."""

from typing import ClassVar

import numpy as np
import pandas as pd

from model.fleet import Expression, Fleet
from model.lp.builder import Builder, SeasonCase, is_number
from model.lp.operation.linked_days import LinkedDays, real_days
from model.lp.solved import Solved
from model.lp.topic import Findings, Rows, TieBreak, Topic
from model.tidy import Axis, case_axis, none_at_peak, period_axis, tidy
from preprocess.common.units import HOURS_PER_DAY, Array
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Plant
from preprocess.time.typical_days import TypicalDays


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
        self.linked = LinkedDays(lp)

    @staticmethod
    def row_count(structure: ModelStructure) -> Rows:
        stores = sum(plant.kind == "storage" for plant in structure.plants)
        timeline = structure.system.timeline
        linking = 2 * stores * len(real_days(timeline)) // len(timeline.seasons)
        return Rows(2 * stores * bool(timeline.days), linking)

    @staticmethod
    def labels(structure: ModelStructure) -> dict[str, list[str]]:
        return {"day": [f"day {d + 1}" for d in range(len(real_days(structure.system.timeline)))]}

    def add_season(self, case: SeasonCase) -> None:
        # charge <= max_factor x its charging MW, less the share of the step in which it generates
        lp, timeline = self.lp, self.lp.timeline
        days = timeline.days_in(case.s)
        is_linked = bool(timeline.sequences) and (case.is_stage or not timeline.is_chronological)
        for g, plant in enumerate(lp.structure.plants):
            if plant.kind != "storage" or not case.fleet.serves(plant):
                continue
            charge_mw, size_mwh = case.fleet.charge_mw(plant), case.fleet.holds_mwh(plant)
            highest = lp.in_hydrology(plant.max_factor, case.h)
            turns = (
                _charge_lost_per_mw(plant, case.fleet) if takes_turns(lp.structure, plant) else 0
            )
            for t in lp.steps_of[case.s]:
                at = (case.p, case.h, t)
                charge = self.charge[g, *at]
                used = charge + turns * lp.model.generation[g, *at] if turns else charge
                self.most[g, *at] = used - highest[t] * charge_mw <= 0
                lp.supply[lp.structure.node_index[plant.node], *at].append(-charge)
            for steps in days:
                if is_linked:
                    opening, spread = self.linked.opening(g, case, steps)
                else:
                    opening, spread = self.stored[g, case.p, case.h, timeline.before()[steps[0]]], 0
                self._follow_day(g, case, steps, opening, size_mwh, spread)
            if is_linked:
                self.linked.add_season(g, case, size_mwh)
            if not days:
                self._cycle_in_season(g, case, size_mwh)

    def _follow_day(
        self,
        g: int,
        case: SeasonCase,
        steps: list[int],
        level: Expression,
        size_mwh: Expression,
        spread: Expression,
    ) -> None:
        # level(b) = kept x level(b-1) + duration x (round_trip x charge - generation), divided by the duration
        # level + what is kept of the spread <= its MWh
        lp = self.lp
        plant = lp.structure.plants[g]
        for t in steps:
            key, kept = (g, case.p, case.h, t), (1 - plant.standing_loss) ** lp.duration[t]
            rise, level, spread = self.stored[key] - kept * level, self.stored[key], kept * spread
            net = plant.round_trip * self.charge[key] - lp.model.generation[key]
            self.level[key] = net - rise / lp.duration[t] == 0
            self.full[key] = level + spread - size_mwh <= 0

    def _cycle_in_season(self, g: int, case: SeasonCase, size_mwh: Expression) -> None:
        # energy out <= round_trip x energy in;  energy out <= its MWh x days
        # Both rows are divided by the season's hours.
        lp = self.lp
        plant = lp.structure.plants[g]
        at = (g, case.p, case.h)
        shares = {t: lp.share[t] for t in lp.steps_of[case.s]}
        given = sum(share * lp.model.generation[*at, t] for t, share in shares.items())
        taken = sum(share * self.charge[*at, t] for t, share in shares.items())
        excess = given - plant.round_trip * taken
        # In a DC power flow it could pay to charge, and give nothing back.
        self.cycle[*at, case.s] = excess == 0 if lp.structure.power_flow else excess <= 0
        self.size[*at, case.s] = given - size_mwh / HOURS_PER_DAY <= 0

    @staticmethod
    def findings(solved: Solved) -> Findings:
        plants = solved.structure.plants
        charge = none_at_peak(solved.system, solved.by_step("charge", len(plants)))
        stores = ((g, plant) for g, plant in enumerate(plants) if plant.kind == "storage")
        charge_mw = {plant.name: charge[:, g] for g, plant in stores}
        tables = {"storage": _level_table(solved)}
        if solved.system.timeline.sequences:
            tables["storage_days"] = _day_table(solved)
        return Findings(charge_mw=charge_mw, tables=tables)


def takes_turns(structure: ModelStructure, plant: Plant) -> bool:
    """Only at a negative price would it charge and generate at once, to lose power."""
    return structure.power_flow and plant.kind == "storage" and plant.round_trip < 1


def _charge_lost_per_mw(plant: Plant, fleet: Fleet) -> float:
    """Its charging MW over those of its output. That is not linear while the plan chooses both."""
    if not plant.part("charge_mw"):
        return plant.charge_share
    charge_mw, mw = fleet.charge_mw(plant), fleet.installed(plant)
    return float(charge_mw / mw) if is_number(charge_mw) and is_number(mw) and mw else 0.0


def _plant_axis(solved: Solved) -> Axis:
    plants = solved.structure.plants
    return {"node": [plant.node for plant in plants], "plant": [plant.name for plant in plants]}


def _is_there(solved: Solved) -> np.ndarray:
    """By plant and period: whether it is storage that can hold something."""
    sizes = [
        [fleet.holds_mwh(plant) for fleet in solved.fleets] for plant in solved.structure.plants
    ]
    return np.reshape(sizes, (-1, len(solved.fleets))) > 1e-9


def _level_table(solved: Solved) -> pd.DataFrame:
    """What each plant holds at the end of each block of a day. Where only its changes matter, that is above
    the day's lowest.
    """
    structure, system = solved.structure, solved.system
    stored = solved.by_step("stored", len(structure.plants))
    is_shown, is_there = np.zeros(stored.shape, dtype=bool), _is_there(solved)
    is_free = np.array(
        [
            not (p.standing_loss or system.timeline.sequences or structure.holds_reserve(p))
            for p in structure.plants
        ]
    ).reshape(-1, 1, 1, 1)
    for steps in system.timeline.days:
        stored[..., steps] -= is_free * stored[..., steps].min(axis=-1, keepdims=True)
        is_shown[..., steps] = is_there[..., None, None]
    return tidy(
        [period_axis(system), _plant_axis(solved), case_axis(system)],
        none_at_peak(system, is_shown),
        level_mwh=none_at_peak(system, stored),
    )


def opening_mwh(solved: Solved) -> Array:
    """Where days are linked. By plant, period, hydrology and real day."""
    timeline, count = solved.system.timeline, len(solved.structure.plants)
    firsts = np.array([steps[0] for steps in timeline.days])[real_days(timeline)]
    if timeline.is_chronological:
        return solved.by_step("stored", count)[..., [timeline.before()[t] for t in firsts]]
    lowest, extra = (
        solved.by_step("day_opening", count)[..., firsts],
        solved.matrix.columns["day_extra"],
    )
    g, p, h, _, d = extra.keys.T
    lowest[g, p, h, d] += solved.x[extra.positions]
    return lowest


def _day_table(solved: Solved) -> pd.DataFrame:
    system, mwh = solved.system, opening_mwh(solved).swapaxes(0, 1)
    conditions = {"condition": [hydrology.name for hydrology in system.hydrologies]}
    days: Axis = {"day": range(1, mwh.shape[-1] + 1)}
    if isinstance(timeline := system.timeline, TypicalDays) and system.weather_years:
        years = np.array(system.weather_years)[timeline.weather_chances > 0]
        days = {
            "weather_year": years.repeat(timeline.days_a_year).tolist(),
            "day": list(range(1, timeline.days_a_year + 1)) * len(years),
        }
    return tidy(
        [period_axis(system), _plant_axis(solved), conditions, days],
        _is_there(solved).T[..., None, None],
        opening_mwh=mwh,
    )
