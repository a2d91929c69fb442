"""What is built: capacity to date, the order of hydro stages, whole decisions, and their cost."""

import math
from itertools import product

import numpy as np
import pandas as pd

from model.fleet import Fleet, PlannedFleet
from model.lp.builder import Builder
from model.lp.investment.circuits import planned_circuits
from model.lp.investment.existing import kept_capacity
from model.lp.solved import Solved, by_asset
from model.lp.topic import Findings, Rows, Topic, cost_rows
from model.solvers.matrix import Matrix
from model.tidy import Axis, period_axis, tidy
from preprocess.common.units import HOURS_PER_DAY, Array
from preprocess.problem.problem import Problem
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Hydro, StoragePart

CAPACITY_COSTS = ("investment", "fixed")  # kinds of cost; the others are of operation


class Capacity(Topic):
    shares_rows = True

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.added = lp.variables("added", "investment period")
        self.built = lp.variables("built", "investment period")
        self.to_date = lp.constraints("capacity_to_date", "investment period")
        self.order = lp.constraints("stage_order", "investment period")
        self.potential = lp.constraints("hydro_potential", "hydro period")
        self.least_part = lp.constraints("least_storage_part", "investment period")
        if lp.structure.whole_projects:
            self.complete = lp.integers("complete", "investment period")
            self.is_complete = lp.constraints("stage_complete", "investment period")
            self.waits = lp.constraints("stage_waits", "investment period")
        if lp.structure.whole_units:
            self.units = lp.integers("units", "investment period")
            self.in_units = lp.constraints("whole_units", "investment period")

    @staticmethod
    def row_count(structure: ModelStructure) -> Rows:
        return Rows(by_period=2 * len(structure.investments))

    def add_period(self, p: int, fleet: Fleet) -> None:
        # built(p) = built(p-1) + added(p) - what reaches the end of its life
        # added = 0 outside the allowed years
        lp, added, built = self.lp, self.added, self.built
        period = lp.system.periods[p]
        for i, item in enumerate(lp.structure.investments):
            asset = lp.structure.assets[item.asset]
            added[i, p].setub(None if asset.can_grow(period.first_year, period.last_year) else 0)
            potential = math.inf if item.kind == "hydro" else asset.potential_mw(fleet.year)
            built[i, p].setub(min(item.width_mw, potential))
            ends = enumerate(lp.structure.life_ends.get(i, ()))
            before = (built[i, p - 1] if p else 0) - sum(added[i, q] for q, end in ends if end == p)
            self.to_date[i, p] = built[i, p] - added[i, p] - before == 0
            price = lp.model.investment_cost[i, p] + lp.model.added_fixed_cost[i, p]
            lp.costs.append(price * added[i, p])
        for k, hydro in enumerate(lp.structure.hydros):
            if hydro.investments:
                self._order_stages(k, hydro, p, fleet.year)
                if lp.structure.whole_projects:
                    self._whole_project(hydro, p)
        for part in lp.structure.parts.values():
            self._least_part(part, p)
        # K = unit_mw x units
        for asset in lp.structure.assets.values() if lp.structure.whole_units else ():
            if asset.investments and asset.unit_mw:
                (i,) = lp.structure.investments_of[asset.name]
                self.in_units[i, p] = built[i, p] - asset.unit_mw * self.units[i, p] == 0

    def _least_part(self, part: StoragePart, p: int) -> None:
        # E >= K x one hour;  round_trip x C x one week >= K x one hour
        # Without them, output with nothing behind it would count as firm and as reserve.
        (i,), (output,) = (self.structure.investments_of[name] for name in (part.name, part.plant))
        plant = self.structure.plants_by_name[part.plant]
        mwh_a_unit = 1.0 if part.quantity == "mwh" else plant.round_trip * 7 * HOURS_PER_DAY
        self.least_part[i, p] = mwh_a_unit * self.built[i, p] - self.built[output, p] >= 0

    def _order_stages(self, k: int, hydro: Hydro, p: int, year: int) -> None:
        # X(k) <= W(k) / W(k-1) X(k-1);  sum of X <= the potential opened by build_limits
        stages = self.structure.investments_of[hydro.name]
        built = self.built
        ratios = (hydro.widths_mw[1:] / hydro.widths_mw[:-1]).tolist()
        for i, ratio in zip(stages[1:], ratios, strict=True):
            self.order[i, p] = built[i, p] - ratio * built[i - 1, p] <= 0
            built[i, p].setub(None)  # implied by the order
        if math.isfinite(potential := hydro.potential_mw(year)):
            self.potential[k, p] = sum(built[i, p] for i in stages) <= potential

    def _whole_project(self, hydro: Hydro, p: int) -> None:
        # X(1) = W(1) complete(1);  X(k) >= W(k) complete(k);  X(k+1) <= W(k+1) complete(k)
        stages = self.structure.investments_of[hydro.name]
        built = self.built
        for i, width in zip(stages, hydro.widths_mw.tolist(), strict=True):
            is_first = i == stages[0]
            if is_first or i != stages[-1]:
                self.complete[i, p].setub(1)
                excess = built[i, p] - width * self.complete[i, p]
                self.is_complete[i, p] = excess == 0 if is_first else excess >= 0
            if not is_first:
                self.waits[i, p] = built[i, p] - width * self.complete[i - 1, p] <= 0

    @staticmethod
    def findings(solved: Solved) -> Findings:
        structure = solved.structure
        prices = solved.problem.parameters
        added = solved.added_mw
        outlay = _by_project(structure, added * prices["investment_price"]).T.ravel().round(9) + 0.0
        plan = plan_table(solved).assign(investment_million=outlay)
        costs = [
            cost_rows(
                solved, _asset_axis(structure), kind, _by_project(structure, added * prices[name])
            )
            for kind, name in (("investment", "investment_cost"), ("fixed", "added_fixed_cost"))
        ]
        return Findings(costs=costs, tables={"plan": plan})


def planned_fleet(lp: Builder, p: int) -> Fleet:
    """The period's capacity, with what the plan builds as variables."""
    stages = lp.structure.investments_of.items()
    built = {name: [lp.model.built[i, p] for i in items] for name, items in stages}
    return PlannedFleet.of(
        lp.structure.years[p], built, kept_capacity(lp, p), planned_circuits(lp, p)
    )


def capacity_cost(matrix: Matrix, x: Array) -> float:
    """Investment and fixed costs together."""
    columns = np.concatenate([matrix.columns[name].positions for name in ("added", "in_service")])
    return float(matrix.cost[columns] @ x[columns])


def investment_costs(problem: Problem, matrix: Matrix) -> Array:
    """By column: the part of its cost that moves with the investment. A stated fixed cost stays."""
    cost = np.zeros(len(matrix.cost))
    cost[matrix.columns["added"].positions] = problem.parameters["investment_cost"].ravel()
    return cost


def _by_project(structure: ModelStructure, money: Array) -> Array:
    """[investment, ...] as [project, ...]. That of storage has its parts in it."""
    sums, at = by_asset(structure, money), _positions(structure)
    for name, part in structure.parts.items():
        sums[at[part.plant]] += sums[at[name]]
    return sums[: len(structure.projects)]


def _positions(structure: ModelStructure) -> dict[str, int]:
    """Of each asset that can grow. The projects come first."""
    return {name: at for at, name in enumerate(structure.investments_of)}


def _asset_axis(structure: ModelStructure) -> Axis:
    items = [structure.investments[items[0]] for items in structure.projects.values()]
    return {
        "node": [item.node for item in items],
        "asset": [item.asset for item in items],
        "technology": [item.technology for item in items],
        "kind": [item.kind for item in items],
    }


def plan_table(solved: Solved) -> pd.DataFrame:
    structure, built = solved.structure, solved.built_mw
    firsts = [items[0] for items in structure.projects.values()]
    items = [structure.investments[i] for i in firsts]
    dams_mw = np.array([item.width_mw if item.kind == "hydro" else np.nan for item in items])
    sizes, of_parts = {"added": solved.added_mw, "total": built}, dict[str, Array]()
    at = _positions(structure)
    for (name, part), (side, values) in product(structure.parts.items(), sizes.items()):
        column = of_parts.setdefault(
            f"{side}_{part.quantity}", np.full((built.shape[1], len(items)), np.nan)
        )
        column[:, at[part.plant]] = values[structure.investments_of[name][0]]
    plan = tidy(
        [period_axis(structure.system), _asset_axis(structure)],
        **{
            f"{side}_mw": by_asset(structure, values)[: len(items)].T
            for side, values in sizes.items()
        },
        dam_share=built[firsts].T / dams_mw,
        **of_parts,
    )
    first = ["period", "node", "asset", "technology", "added_mw", "total_mw"]
    return plan[[*first, "kind", "dam_share", *of_parts]]
