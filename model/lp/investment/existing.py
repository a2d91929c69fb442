"""The plants that exist: their fixed costs, and what the plan closes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from model.fleet import SOME_MW, Expression, Fleet
from model.lp.builder import Builder, is_number
from model.lp.solved import Solved
from model.lp.topic import Findings, Topic, asset_axis, cost_rows


class ExistingPlants(Topic):
    """MW that cannot close are a variable held at its value, so that an export has the whole cost."""

    shares_rows = True

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.in_service = lp.variables("in_service", "existing period")
        self.for_good = lp.constraints("closed_for_good", "existing period")
        if lp.structure.whole_units:
            self.units = lp.integers("units_in_service", "existing period")
            self.in_units = lp.constraints("whole_units_in_service", "existing period")

    def add_period(self, p: int, fleet: Fleet) -> None:
        for index, plant in enumerate(self.structure.existing_with_fixed_cost):
            if mw := plant.standing_mw(fleet.year):
                in_service, may_close = (
                    self.in_service[index, p],
                    not is_number(fleet.existing(plant)),
                )
                in_service.bounds = (
                    0 if may_close and p not in self.structure.periods_too_soon else mw,
                    mw,
                )
                self.lp.costs.append(self.lp.model.existing_fixed_cost[index, p] * in_service)
                if may_close:
                    self._closure(index, p)

    def _closure(self, index: int, p: int) -> None:
        # in service(p) <= in service(p-1);  in service = unit_mw x units
        units = self.structure.closable[index].units
        in_service = self.in_service[index, p]
        if (index, p - 1) in self.in_service:
            self.for_good[index, p] = in_service - self.in_service[index, p - 1] <= 0
        if self.structure.whole_units and "units" not in units.missing:
            self.in_units[index, p] = in_service - units.unit_mw * self.units[index, p] == 0

    @staticmethod
    def findings(solved: Solved) -> Findings:
        plants = solved.structure.existing_with_fixed_cost
        kept = np.reshape(
            [solved.existing_mw(plant) for plant in plants], (-1, len(solved.structure.years))
        )
        costs = kept * solved.problem.parameters["existing_fixed_cost"]
        columns = ["period", "node", "plant", "technology", "retired_mw", "remaining_mw", "reason"]
        return Findings(
            costs=[cost_rows(solved, asset_axis(plants), "fixed", costs)],
            tables={"retirements": pd.DataFrame(_retirements(solved), columns=columns)},
        )


def kept_capacity(lp: Builder, p: int) -> dict[str, Expression]:
    """By name: what the plan keeps of each plant that it may close by this period."""
    year = lp.structure.years[p]
    return {
        plant.name: lp.model.in_service[index, p]
        for index, plant in lp.structure.closable.items()
        if plant.standing_mw(year) and year >= (plant.retire_from or 0)
    }


def _retirements(solved: Solved) -> Iterator[tuple[object, ...]]:
    """What leaves service in each period: by the plan's choice, at its last_year, or of old age."""
    structure = solved.structure
    every = structure.all_plants
    plants = [
        plant
        for plant in every
        if plant.service.last or getattr(plant, "retire_from", 0) or not structure.renewal
    ]
    added = solved.added_mw
    installed = [solved.installed_mw(plant) for plant in plants]
    for p, period in enumerate(solved.system.periods):
        for plant, mw in zip(plants, installed, strict=True):
            arrives = (plant.service.first or 0) >= period.first_year or not p
            is_there = plant.service.overlaps(period.first_year, period.last_year)
            before = (mw[p - 1] if p else 0.0) + plant.existing_mw * (arrives and is_there)
            retired = before + added[structure.investments_of.get(plant.name, []), p].sum() - mw[p]
            if retired > SOME_MW:
                reason = "closed" if plant.can_run(period.last_year) else "last_year"
                reason = reason if plant.existing_mw else "end_of_life"
                yield period.name, plant.node, plant.name, plant.technology, retired, mw[p], reason
