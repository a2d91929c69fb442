"""The blocks in which plants are loaded, what each costs in a year, and their order."""

from itertools import accumulate, pairwise

import numpy as np

from model.wasp.pool import Pool
from preprocess.common.units import Array, Integers
from preprocess.problem.problem import RUNNING_COSTS
from preprocess.system.assets import Hydro, Plant

Block = tuple[Plant | Hydro, float | None]  # its plant, and its heat rate if not that at full load


class LoadingOrder:
    """A thermal plant has two blocks, base and peak. Variable, storage and hydro plants have one."""

    def __init__(self, pool: Pool, year: int) -> None:
        self.pool = pool
        groups: list[list[Block]] = [
            [(plant, rate) for plant in pool.thermal for rate in plant.units.heat_rates_kcal_kwh],
            [(plant, None) for plant in pool.variable],
            [(plant, None) for plant in pool.storage],
            [(hydro, None) for hydro in pool.hydros.values()],
        ]
        self.blocks = [block for group in groups for block in group]
        ends = pairwise(accumulate(map(len, groups), initial=0))
        self.thermal, self.variable, self.storage, self.hydro = (slice(*span) for span in ends)
        # Per MWh, by block
        self.costs, self.tonnes = np.zeros((2, len(self.blocks)))
        self.present_costs = {kind: np.zeros(len(self.blocks)) for kind in RUNNING_COSTS}
        for b, (plant, heat_rate) in enumerate(self.blocks):
            if isinstance(plant, Plant):
                self.tonnes[b] = plant.co2_t_mwh(heat_rate)
                abroad = {"fuel": plant.foreign.fuel, "variable": plant.foreign.upkeep}
                for kind, cost in pool.problem.running_costs(plant, year, heat_rate).items():
                    self.costs[b] += cost
                    self.present_costs[kind][b] = cost * pool.money.running(
                        year, abroad.get(kind, 0.0)
                    )
        self._base_shares = np.array(
            [plant.units.base_share for plant in pool.thermal], dtype=float
        )

    def usual_order(self, free: Integers) -> Integers:
        """By the planner's loading_order, after the variable plants; else by cost.

        `free` lists the variable plants that lower the load before any block is loaded.
        """
        units = [plant.units for plant in self.pool.thermal]
        if not units or units[0].loading_order is None:
            return self.merit_order(self.costs, free)
        peaks = [
            u.loading_order if u.peak_loading_order is None else u.peak_loading_order for u in units
        ]
        places = np.array([[u.loading_order for u in units], peaks], dtype=float).T
        costs = self.costs[self.variable]
        return self._sorted(places, costs - costs.max(initial=0) + places.min() - 1, free)

    def merit_order(self, costs: Array, free: Integers, ceiling: float = np.inf) -> Integers:
        """A base block goes by its unit's cost at full load. Blocks dearer than `ceiling` stay off."""
        base, peak = costs[self.thermal].reshape(-1, 2).T
        full_load = base + (1 - self._base_shares) * (peak - base)
        return self._sorted(np.column_stack([full_load, peak]), costs[self.variable], free, ceiling)

    def _sorted(
        self, thermal: Array, variable: Array, free: Integers, ceiling: float = np.inf
    ) -> Integers:
        keys = np.append(np.maximum.accumulate(thermal, axis=1), variable)  # a peak after its base
        kept = keys <= ceiling
        kept[self.thermal][1::2] &= self._base_shares < 1
        kept[self.variable.start + free] = False
        order = keys.argsort(kind="stable")
        return order[kept[order]].astype(np.int64)

    def stacks(self, counts: Integers, h: int, order: Integers, variable_mw: Array) -> Array:
        """By configuration and part: the mean MW that must run, and then those loaded by each block.

        `variable_mw` is by part and plant.
        """
        thermal = self.pool.thermal
        available = np.array([plant.units.mean_availability for plant in thermal])
        capacity = (counts * [plant.units.unit_mw for plant in thermal])[:, None, :]
        most, least = (factors[h] for factors in self.pool.thermal_factors)
        whole = np.minimum(most, available)
        must = np.minimum(least, whole)
        base = np.clip(self._base_shares * available, must, whole)
        widths = np.zeros((len(counts), len(whole), self.variable.stop))
        widths[..., 0 : self.thermal.stop : 2] = capacity * (base - must)
        widths[..., 1 : self.thermal.stop : 2] = capacity * (whole - base)
        widths[..., self.variable] = variable_mw
        start = (capacity * must).sum(axis=2, keepdims=True)
        return np.ascontiguousarray(
            np.concatenate([start, widths[..., order]], axis=2).cumsum(axis=2)
        )
