"""A solution's variables as arrays, from which the topics make their results."""

from functools import cached_property

import numpy as np

from model.solvers.matrix import Matrix
from preprocess.common.units import Array
from preprocess.problem.problem import Problem
from preprocess.problem.structure import Shape
from preprocess.system.assets import Asset, Hydro, Plant


class Solved:
    def __init__(self, problem: Problem, matrix: Matrix, x: Array) -> None:
        self.problem = problem
        self.shape = problem.shape
        self.system = problem.system
        self.matrix = matrix
        self.x = x
        self._installed_mw: dict[Asset, Array] = {}

    def by_period(self, name: str, items: int, *rest: int) -> Array:
        """A family whose first two indices are an item and the period."""
        return self.matrix.columns[name].dense(self.x, items, len(self.system.periods), *rest)

    def by_season(self, name: str, items: int) -> Array:
        """By item, period, hydrology and season."""
        return self.by_period(name, items, len(self.system.hydrologies), len(self.system.seasons))

    def by_slice(self, name: str, items: int, *rest: int) -> Array:
        """By item, period, hydrology and slice."""
        system = self.system
        return self.by_period(name, items, len(system.hydrologies), len(system.slices), *rest)

    def by_peak(self, name: str, items: int, *rest: int) -> Array:
        """By item, period and peak."""
        return self.by_period(name, items, len(self.system.peaks), *rest)

    @cached_property
    def built_mw(self) -> Array:
        """By investment and period."""
        return by_investment(self.shape, self.matrix, self.x)

    def stages_mw(self, asset: Asset) -> Array:
        """By stage and period: what is built and in service."""
        serving = [asset.can_run(year) for year in self.shape.years]
        return self.built_mw[self.shape.investments_of.get(asset.name, [])] * serving

    def installed_mw(self, asset: Asset) -> Array:
        """By period."""
        if asset not in self._installed_mw:
            built = self.stages_mw(asset).sum(axis=0) if asset.investments else 0.0
            self._installed_mw[asset] = built + self.existing_mw(asset)
            self._installed_mw[asset].flags.writeable = False
        return self._installed_mw[asset]

    def existing_mw(self, asset: Asset) -> Array:
        """By period: what exists and is in service, less what the plan closes."""
        if asset.name in self._kept_mw:
            return self._kept_mw[asset.name]
        return np.array([asset.standing_mw(year) for year in self.shape.years])

    @cached_property
    def _kept_mw(self) -> dict[str, Array]:
        kept = self.by_period("in_service", len(self.shape.upkept))
        return {plant.name: kept[index] for index, plant in self.shape.closable.items()}

    def credited(self, plant: Plant | Hydro, firm_mw: Array) -> Array:
        """Its firm MW by period, as they count by period and peak."""
        return firm_mw[:, None] * [self.system.credits(plant, year) for year in self.shape.years]

    def expected_mwh(self, by_slice: Array) -> Array:
        """MW by item, period, hydrology and slice, as a year's energy by item and period."""
        mwh = by_slice @ [part.hours for part in self.system.slices]
        return mwh @ [hydrology.probability for hydrology in self.system.hydrologies]

    def at_nodes(self, nodes: list[str], values: Array) -> Array:
        """[period, item, case] summed to [period, node, case], each item being at one of `nodes`."""
        is_at = np.equal.outer(
            np.array(self.shape.nodes, dtype=object), np.array(nodes, dtype=object)
        )
        return is_at @ values


def by_investment(shape: Shape, matrix: Matrix, x: Array, name: str = "built") -> Array:
    return matrix.columns[name].dense(x, len(shape.investments), len(shape.system.periods))


def by_asset(shape: Shape, values: Array) -> Array:
    """Sums the stages of each asset that can grow: [investment, ...] becomes [asset, ...]."""
    firsts = [items[0] for items in shape.investments_of.values()]
    return np.add.reduceat(values, firsts) if firsts else values
