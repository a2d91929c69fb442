"""One node, or several on a single bus: what does not change from year to year."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property, lru_cache

import numpy as np

from model.fleet import Fleet, HydroPlantYear
from model.wasp.grid import choose_step
from preprocess.common.errors import InputError, refuse
from preprocess.common.language import tr
from preprocess.common.units import MILLION_MW_PER_UNIT_KW, Array
from preprocess.problem.load_curves import LoadModel
from preprocess.problem.money import Money, Outlay
from preprocess.problem.problem import Problem
from preprocess.problem.unit_checks import unit_faults
from preprocess.system.assets import Hydro, Plant


class Pool:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.scenario = problem, problem.scenario
        self.structure, self.system = problem.structure, problem.system
        self.years = list(self.system.years)
        self.plants, self.hydros = self.structure.plants_by_name, self.structure.hydros_by_name
        self.keys = problem.scenario.yearly
        if len(self.structure.nodes) > 1 and not self.structure.interconnected:
            why = tr(
                "Year-by-year work puts its nodes on one bus, and this scenario keeps them apart.",
                "El trabajo año por año pone sus nodos en una sola barra, y este escenario los separa.",
            )
            raise InputError.at(
                self.scenario.where("interconnected"), why, one_node_advice(problem)
            )
        refuse(unit_faults(self.structure))
        self.load = LoadModel(problem)
        self._least_outputs = replace(self.structure, shared_transfer=False).least_outputs
        self.money = Money(self.scenario, self.years)
        self.thermal, self.variable, self.storage = (
            [plant for plant in self.plants.values() if plant.kind == kind]
            for kind in ("dispatchable", "variable", "storage")
        )
        self.probability = self.system.typed_probabilities
        # A search asks for these again with every configuration, or every scale of the load.
        self.loads = cache(self.load.loads)
        self.block_loads_mw = cache(self.load.step_loads_mw)
        self.least_margin = cache(self._least_margin)
        self._peak_shares = cache(self._pooled_peak_shares)
        self._hydro_plant = lru_cache(4096)(_hydro_plant)

    def part_means(self, plants: Sequence[Plant | Hydro], name: str) -> Array:
        """The plants' max_factor or min_factor, by hydrology, part of the year and plant."""
        return self.means_by_part([getattr(plant, name) for plant in plants])

    def means_by_part(self, by_step: Sequence[Array]) -> Array:
        """Arrays by hydrology and step, as one by hydrology, part of the year and array."""
        shares = self.system.timeline.shares_by_season[[part.season for part in self.load.parts]]
        factors = np.reshape(by_step, (-1, len(self.probability), shares.shape[1]))
        return np.einsum("ght,pt->hpg", factors, shares).round(12)

    @cached_property
    def thermal_factors(self) -> tuple[Array, Array]:
        """The most and the least mean output of the dispatched plants, as in `part_means`."""
        return self.part_means(self.thermal, "max_factor"), self.part_means(
            self.thermal, "min_factor"
        )

    @cached_property
    def hydro_factors(self) -> Array:
        """The most mean output of the hydro plants, as in `part_means`."""
        return self.part_means(list(self.hydros.values()), "max_factor")

    def least_hydro_mw(self, plants: Sequence[HydroPlantYear], h: int) -> Array:
        """By plant and part: the mean of what min_factor asks, as far as there is water."""
        owed = np.zeros((len(plants), len(self.load.parts)))
        for k, plant in enumerate(plants):
            if plant.capacity_mw and (least := self._least_outputs.get(plant.hydro.name)):
                by_step = plant.hydro.curve.at_size(least.mw, plant.capacity_mw)
                owed[k] = self.means_by_part([by_step])[h, :, 0]
        return owed

    @cached_property
    def step_mw(self) -> float:
        """Of the grid on which outages are convolved."""
        peak_mw = max(map(self.load.peak_mw, self.years))
        return choose_step(self.thermal, *self.thermal_factors, peak_mw, self.scenario)

    def hydro_plants(self, fleet: Fleet) -> list[HydroPlantYear]:
        """All of them; one that is not in service has no capacity."""
        return [
            self._hydro_plant(dam, fleet.year, fleet.built(dam)) for dam in self.hydros.values()
        ]

    def firm_by_peak_mw(self, fleet: Fleet) -> Array:
        peaks = len(self.system.peaks)
        firm = sum(
            (fleet.credited(plant, peaks) for plant in self.plants.values()), np.zeros(peaks)
        )
        return firm + sum(dam.firm_mw[:peaks] for dam in self.hydro_plants(fleet))

    def firm_mw(self, fleet: Fleet) -> float:
        return float(self.against_years_peak(fleet.year, self.firm_by_peak_mw(fleet)))

    def against_years_peak(self, year: int, by_peak_mw: Array) -> Array:
        """Firm MW by peak, as the one figure that gives the year's peak the tightest season's reserve."""
        return np.asarray((by_peak_mw / self._peak_shares(year)).min(axis=-1))

    def _pooled_peak_shares(self, year: int) -> Array:
        peaks = self.load.peaks_mw(year) + 1e-9
        return np.asarray(peaks / peaks.max())

    def _least_margin(self, year: int) -> float:
        margins = self.problem.reserve_margins[:, self.system.period_of(year)]
        peaks = [self.load.node_peak_mw(node, year) + 1e-9 for node in self.structure.nodes]
        return float(np.average(margins, weights=peaks))

    def outlay(self, name: str, year: int, before_mw: float, after_mw: float) -> Outlay:
        """Of growing a plant from one total built to another, at that year's costs."""
        asset = self.structure.assets[name]
        item = asset.investments[0]
        scale = (after_mw - before_mw) * MILLION_MW_PER_UNIT_KW
        if isinstance(asset, Hydro):
            added = asset.curve.sizes_mw - asset.existing_mw
            costs = np.interp([before_mw, after_mw], added, asset.curve.cost_million)
            investment = float(costs[1] - costs[0])
            stock = 0.0
        else:
            investment = scale * item.cost_per_kw.at(year)
            stock = scale * self.plants[name].units.fuel_inventory_per_kw
        upkeep = scale * asset.fixed_cost_kw_year.at(year) + investment * item.fixed_om
        return Outlay(
            investment, item.life_years, stock, asset.foreign, upkeep, asset.construction_years
        )

    def existing_fixed_costs(self, fleet: Fleet) -> float:
        """In millions of present value. Those of what is built are part of its `outlay`."""
        return MILLION_MW_PER_UNIT_KW * sum(
            plant.fixed_cost_kw_year.at(fleet.year)
            * fleet.existing(plant)
            * self.money.running(fleet.year, plant.foreign.upkeep)
            for plant in self.structure.existing_with_fixed_cost
        )


def _hydro_plant(hydro: Hydro, year: int, built_mw: float) -> HydroPlantYear:
    return Fleet(year, {hydro.name: built_mw}).hydro_plant(hydro)


def one_node_advice(problem: Problem) -> str:
    example = f'--set "nodes=[{problem.structure.nodes[0]}]"'
    return tr(f"Take one node at a time: {example}.", f"Tome un nodo a la vez: {example}.")
