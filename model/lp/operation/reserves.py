"""Operating reserve: MW that are kept spare in every step. A MW counts in every row that covers its node."""

from typing import Any, ClassVar, NamedTuple

import numpy as np

from model.fleet import Expression
from model.lp.builder import Builder, SeasonCase, is_number, total
from model.lp.solved import Solved
from model.lp.topic import Findings, Rows, RunningCost, TieBreak, Topic
from model.tidy import Axis, case_axis, case_hours, none_at_peak, period_axis, tidy
from preprocess.common.language import tr
from preprocess.common.units import Array
from preprocess.problem.problem import Problem
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Hydro, Plant


class Reserves(Topic):
    """It must come after the topics of its holders."""

    shares_rows = True
    tie_breaks: ClassVar = {"reserve_shortage": TieBreak(1)}

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        by_plant, by_reserve = "plant period hydrology step", "reserve period hydrology step"
        self.held = lp.variables("reserve_held", by_plant)
        self.shortage = lp.variables("reserve_shortage", by_reserve)
        self.headroom = lp.constraints("reserve_headroom", by_plant)
        self.spinning = lp.constraints("reserve_spinning", by_plant)
        self.in_store = lp.constraints("reserve_in_store", by_plant)
        self.required = lp.constraints("operating_reserve", by_reserve)

    @staticmethod
    def row_count(structure: ModelStructure) -> Rows:
        return Rows(
            by_step=len(structure.reserves)
            + 2 * sum(map(structure.holds_reserve, structure.plants))
        )

    @staticmethod
    def labels(structure: ModelStructure) -> dict[str, list[str]]:
        return {"reserve": [reserve.label for reserve in structure.reserves]}

    def add_season(self, case: SeasonCase) -> None:
        # held + shortage >= mw + load_share x load + variable_share x the max_factor K of variable plants
        lp, structure = self.lp, self.structure
        if not structure.reserves:
            return
        steps = lp.steps_of[case.s]
        held, variable = self._by_holder(case), self._variable_mw(case)
        for r, reserve in enumerate(structure.reserves):
            nodes = [n for n, node in enumerate(structure.nodes) if reserve.covers(node)]
            for at, t in enumerate(steps):
                key = (r, case.p, case.h, t)
                terms = [mw[at] for node, mw in held if reserve.covers(node)]
                terms += [] if reserve.shortage_cost is None else [self.shortage[key]]
                if reserve.variable_share:
                    terms.append(
                        -reserve.variable_share
                        * sum(mw[at] for node, mw in variable if reserve.covers(node))
                    )
                load = sum(lp.model.load_mw[n, case.p, t] for n in nodes)
                self.required[key] = total(terms) >= reserve.mw + reserve.load_share * load

    def _available_mw(self, plant: Plant | Hydro, case: SeasonCase) -> list[Expression]:
        """max_factor K, in each of the season's steps."""
        capacity, steps = case.fleet.installed(plant), self.lp.steps_of[case.s]
        return [
            factor * capacity for factor in self.lp.in_hydrology(plant.max_factor[:, steps], case.h)
        ]

    def _variable_mw(self, case: SeasonCase) -> list[tuple[str, list[Expression]]]:
        plants = (
            plant
            for plant in self.structure.plants
            if plant.kind == "variable" and case.fleet.serves(plant)
        )
        return [(plant.node, self._available_mw(plant, case)) for plant in plants]

    def _by_holder(self, case: SeasonCase) -> list[tuple[str, list[Expression]]]:
        """The node of each, and what it holds in each of the season's steps."""
        structure, found = self.structure, []
        holders: list[tuple[int, Plant | Hydro]] = [
            *enumerate(structure.plants),
            *enumerate(structure.hydros),
        ]
        for item, plant in holders:
            if structure.holds_reserve(plant) and case.fleet.serves(plant):
                hold = self._of_hydro if isinstance(plant, Hydro) else self._of_plant
                pairs = zip(self.lp.steps_of[case.s], self._available_mw(plant, case), strict=True)
                found.append((plant.node, [hold((item, case.p, case.h, t), mw) for t, mw in pairs]))
        return found

    def _of_hydro(self, key: tuple[int, ...], available_mw: Expression) -> Expression:
        return available_mw - self.lp.model.hydro_output[key]

    def _of_plant(self, key: tuple[int, ...], available_mw: Expression) -> Expression:
        model, held, plant = self.lp.model, self.held[key], self.structure.plants[key[0]]
        if plant.kind == "storage":
            # held <= max_factor K - generation + charge;  held x 1 hour <= the level
            self.headroom[key] = (
                held + model.generation[key] - model.charge[key] - available_mw <= 0
            )
            if key in model.stored:
                self.in_store[key] = held - model.stored[key] <= 0
            return held
        # held <= online - generation;  held <= spinning_reserve x online
        online = model.online[key] if key[0] in self.structure.committed else available_mw
        self.headroom[key] = held + model.generation[key] - online <= 0
        if is_number(online):
            held.setub(plant.units.spinning_reserve * online)
        elif (
            key[0] not in self.structure.committed
            or plant.units.spinning_reserve + plant.units.flexibility.min_load < 1
        ):
            self.spinning[key] = held - plant.units.spinning_reserve * online <= 0
        return held

    @staticmethod
    def running_costs(problem: Problem) -> list[RunningCost]:
        if not (reserves := problem.structure.reserves):
            return []
        axis: Axis = {
            "node": [reserve.node for reserve in reserves],
            "asset": [None] * len(reserves),
        }
        per_mwh = np.outer(
            [reserve.shortage_cost or 0.0 for reserve in reserves], np.ones(len(problem.weights))
        )
        return [RunningCost("reserve_shortage", "reserve_shortage", axis, per_mwh)]

    @staticmethod
    def findings(solved: Solved) -> Findings:
        system, reserves = solved.system, solved.structure.reserves
        if not reserves:
            return Findings()
        found = reserve_mw(solved)
        table = tidy(
            [period_axis(system), reserve_axis(solved.structure), case_axis(system)],
            none_at_peak(system, np.ones(found.required.shape)),
            **{f"{name}_mw": none_at_peak(system, mw) for name, mw in found._asdict().items()},
            hours=case_hours(system),
        )
        unpaid = found.shortage - solved.by_step("reserve_shortage", len(reserves))
        if "below_operating_reserve" in solved.matrix.columns:
            unpaid -= solved.by_step("below_operating_reserve", len(reserves))
        failure = tr("a reserve is not held", "una reserva no se mantiene")
        return Findings(tables={"reserves": table}, errors_mw={failure: unpaid.max()})


class ReserveMw(NamedTuple):
    """Each is by reserve, period, hydrology and step."""

    required: Array
    held: Array  # all that the holders have spare, which may be more
    shortage: Array


def reserve_axis(structure: ModelStructure) -> Axis:
    return {
        "reserve": [r.name for r in structure.reserves],
        "node": [r.node for r in structure.reserves],
    }


def reserve_mw(solved: Solved) -> ReserveMw:
    """From the inputs and the plants' output, apart from the LP's own rows."""
    structure, timeline = solved.structure, solved.system.timeline
    output, charge, stored, online = (
        solved.by_step(name, len(structure.plants))
        for name in ("generation", "charge", "stored", "online")
    )

    def available(plant: Plant | Hydro) -> Any:
        return solved.installed_mw(plant)[:, None, None] * plant.max_factor

    load = solved.problem.parameters["load_mw"][:, :, None]
    held, variable = np.zeros((2, *load.shape[:2], len(solved.system.hydrologies), len(timeline)))
    for g, plant in enumerate(structure.plants):
        n = structure.node_index[plant.node]
        if plant.kind == "variable":
            variable[n] += available(plant)
        elif plant.kind == "storage":
            in_store = np.where(timeline.duration > 0, stored[g], np.inf)
            held[n] += np.minimum(available(plant) - output[g] + charge[g], in_store)
        else:
            running = online[g] if g in structure.committed else available(plant)
            held[n] += np.minimum(running - output[g], plant.units.spinning_reserve * running)
    for hydro, mw in zip(
        structure.hydros, solved.by_step("hydro_output", len(structure.hydros)), strict=True
    ):
        held[structure.node_index[hydro.node]] += (available(hydro) - mw) * structure.holds_reserve(
            hydro
        )
    covers = [[reserve.covers(node) for node in structure.nodes] for reserve in structure.reserves]
    spare = np.array([held[at].sum(axis=0) for at in covers])
    required = np.array(
        [
            reserve.mw
            + (reserve.load_share * load[at] + reserve.variable_share * variable[at]).sum(axis=0)
            for reserve, at in zip(structure.reserves, covers, strict=True)
        ]
    )
    shortage = required - spare
    return ReserveMw(required, spare, np.where(shortage > 1e-7 * (1 + required), shortage, 0.0))
