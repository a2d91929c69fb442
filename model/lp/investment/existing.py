"""The plants that exist: their fixed costs, and what the plan closes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from model.lp.builder import Builder, Expression, Fleet
from model.lp.solved import Solved, by_investment
from model.lp.topic import Findings, Topic, cost_rows
from preprocess.system.assets import Hydro, Plant

_SOME_MW = 1e-6


class ExistingPlants(Topic):
    """MW that cannot close are a variable held at its value, so that an export has the whole cost."""

    def __init__(self, lp: Builder) -> None:
        super().__init__(lp)
        self.in_service = lp.variables("in_service", "upkept period")
        self.for_good = lp.constraints("closed_for_good", "upkept period")
        if lp.shape.whole_units:
            self.units = lp.integers("units_in_service", "upkept period")
            self.in_units = lp.constraints("whole_units_in_service", "upkept period")

    def add_period(self, p: int, fleet: Fleet) -> None:
        for index, plant in enumerate(self.lp.shape.upkept):
            if mw := plant.standing_mw(fleet.year):
                in_service = self.in_service[index, p]
                in_service.bounds = (0 if plant.name in fleet.kept_mw else mw, mw)
                self.lp.costs.append(self.lp.model.existing_fixed_cost[index, p] * in_service)
                if plant.name in fleet.kept_mw:
                    self._closure(index, p)

    def _closure(self, index: int, p: int) -> None:
        # in service(p) <= in service(p-1);  in service = unit_mw x units
        units = self.lp.shape.closable[index].units
        in_service = self.in_service[index, p]
        if (index, p - 1) in self.in_service:
            self.for_good[index, p] = in_service - self.in_service[index, p - 1] <= 0
        if self.lp.shape.whole_units and "units" not in units.missing:
            self.in_units[index, p] = in_service - units.unit_mw * self.units[index, p] == 0

    @staticmethod
    def findings(solved: Solved) -> Findings:
        plants = solved.shape.upkept
        kept = np.reshape(
            [solved.existing_mw(plant) for plant in plants], (-1, len(solved.shape.years))
        )
        costs = kept * solved.problem.parameters["existing_fixed_cost"]
        axis = {"node": [plant.node for plant in plants], "asset": [plant.name for plant in plants]}
        columns = ["period", "node", "plant", "technology", "retired_mw", "remaining_mw", "reason"]
        return Findings(
            costs=[cost_rows(solved, axis, "fixed", costs)],
            tables={"retirements": pd.DataFrame(_retirements(solved), columns=columns)},
        )


def kept_capacity(lp: Builder, p: int) -> dict[str, Expression]:
    """By name: what the plan keeps of each plant that it may close by this period."""
    year = lp.shape.years[p]
    return {
        plant.name: lp.model.in_service[index, p]
        for index, plant in lp.shape.closable.items()
        if plant.standing_mw(year) and year >= (plant.retire_from or 0)
    }


def _retirements(solved: Solved) -> Iterator[tuple[object, ...]]:
    """What leaves service in each period: by the plan's choice, at its last_year, or of old age."""
    shape = solved.shape
    every: tuple[Hydro | Plant, ...] = (*shape.hydros, *shape.plants)
    plants = [
        own
        for own in every
        if own.service.last or getattr(own, "retire_from", 0) or not shape.renewal
    ]
    added = by_investment(shape, solved.matrix, solved.x, "added")
    installed = [solved.installed_mw(plant) for plant in plants]
    for p, period in enumerate(solved.system.periods):
        for plant, mw in zip(plants, installed, strict=True):
            arrives = (plant.service.first or 0) >= period.first_year or not p
            is_there = plant.service.overlaps(period.first_year, period.last_year)
            before = (mw[p - 1] if p else 0.0) + plant.existing_mw * (arrives and is_there)
            retired = before + added[shape.investments_of.get(plant.name, []), p].sum() - mw[p]
            if retired > _SOME_MW:
                reason = "closed" if plant.can_run(period.last_year) else "last_year"
                reason = reason if plant.existing_mw else "end_of_life"
                yield period.name, plant.node, plant.name, plant.technology, retired, mw[p], reason
