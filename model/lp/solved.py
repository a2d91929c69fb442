"""A solution's variables as arrays, from which the topics make their results."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from model.fleet import Fleet, PlannedFleet
from model.solvers.matrix import Matrix
from model.tidy import by_case
from preprocess.common.units import Array
from preprocess.problem.problem import Problem
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Asset, Hydro, Plant


class Solved:
    def __init__(self, problem: Problem, matrix: Matrix, x: Array) -> None:
        self.problem = problem
        self.structure = problem.structure
        self.system = problem.system
        self.matrix = matrix
        self.x = x

    def by_period(self, name: str, items: int, *rest: int) -> Array:
        """A family whose first two indices are an item and the period."""
        return self.matrix.columns[name].dense(self.x, items, len(self.system.periods), *rest)

    def by_season(self, name: str, items: int) -> Array:
        """By item, period, hydrology and season."""
        return self.by_period(name, items, len(self.system.hydrologies), len(self.system.seasons))

    def by_step(self, name: str, items: int, *rest: int) -> Array:
        """By item, period, hydrology and step."""
        system = self.system
        return self.by_period(name, items, len(system.hydrologies), len(system.timeline), *rest)

    def by_peak(self, name: str, items: int, *rest: int) -> Array:
        """By item, period and peak."""
        return self.by_period(name, items, len(self.system.peaks), *rest)

    @cached_property
    def built_mw(self) -> Array:
        """By investment and period."""
        return by_investment(self.structure, self.matrix, self.x)

    @cached_property
    def added_mw(self) -> Array:
        return by_investment(self.structure, self.matrix, self.x, "added")

    @cached_property
    def fleets(self) -> list[Fleet]:
        """By period."""
        structure, fleets = self.structure, list[Fleet]()
        in_service = self.by_period("in_service", len(structure.existing_with_fixed_cost))
        for p, year in enumerate(structure.years):
            built = self.built_mw[:, p].tolist()
            stages = {name: [built[i] for i in at] for name, at in structure.investments_of.items()}
            kept = {plant.name: in_service[index, p] for index, plant in structure.closable.items()}
            fleets.append(PlannedFleet.of(year, stages, kept))
        return fleets

    def installed_mw(self, asset: Asset) -> Array:
        """By period, as are the next two."""
        return np.array([fleet.installed(asset) for fleet in self.fleets])

    def existing_mw(self, asset: Asset) -> Array:
        return np.array([fleet.existing(asset) for fleet in self.fleets])

    def dam_shares(self, hydro: Hydro) -> Array:
        return np.array([fleet.dam_share(hydro) for fleet in self.fleets], dtype=float)

    def with_firm(self, plant: Plant | Hydro, output_mw: Array) -> Array:
        """Its output by period, hydrology and step, with its firm MW at the peaks: by period and case."""
        firm = np.array([fleet.credited(plant, len(self.system.peaks)) for fleet in self.fleets])
        return by_case(firm[None], output_mw[None])[:, 0]

    def expected_mwh(self, by_step: Array) -> Array:
        """MW by item, period, hydrology and step, as a year's energy by item and period."""
        mwh = by_step @ self.system.timeline.hours
        return mwh @ self.system.typed_probabilities

    def at_nodes(self, nodes: Sequence[str], values: Array) -> Array:
        """[period, item, case] summed to [period, node, case], each item being at one of `nodes`."""
        is_at = np.equal.outer(
            np.array(self.structure.nodes, dtype=object), np.array(nodes, dtype=object)
        )
        return is_at @ values


def by_investment(
    structure: ModelStructure, matrix: Matrix, x: Array, name: str = "built"
) -> Array:
    return matrix.columns[name].dense(x, len(structure.investments), len(structure.system.periods))


def by_asset(structure: ModelStructure, values: Array) -> Array:
    """Sums the stages of each asset that can grow: [investment, ...] becomes [asset, ...]."""
    firsts = [items[0] for items in structure.investments_of.values()]
    return np.add.reduceat(values, firsts) if firsts else values
