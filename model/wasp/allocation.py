"""One hydrology's hydro energy in each part of a year, given the load and the other plants."""

from collections.abc import Sequence

import numpy as np

from model.fleet import HydroPlantYear
from model.wasp.limits import OutputLimits
from model.wasp.loading import LoadingOrder
from model.wasp.net_load import NetLoad
from model.wasp.pool import Pool
from model.wasp.water import Rivers, share_water
from preprocess.common.units import MWH_PER_GWH, Array, Integers

_LEVELS = 48  # of MW, at which parts are compared where their stacks are alike
_STEPS = 4  # within each block, where they are not


class Allocation:
    """Reservoirs cut the top off each part's load. Water goes to the part where that cut stands
    highest in the loading order, which is where it displaces the dearest plants.
    """

    def __init__(
        self, pool: Pool, h: int, plants: Sequence[HydroPlantYear], nets: Sequence[NetLoad],
        loading: LoadingOrder, limits: OutputLimits, free: Integers,
    ) -> None:  # fmt: skip
        self.pool = pool
        self.h = h
        self.nets = nets
        self.loading = loading
        self.limits = limits
        self.hours = np.array([net.hours.sum() for net in nets])
        seasons = [part.season for part in pool.load.parts]
        share = self.hours / np.bincount(seasons, self.hours)[seasons]
        gross = np.reshape([plant.energy_gwh[h, seasons] for plant in plants], (-1, len(seasons)))
        capacity = np.array([plant.capacity_mw for plant in plants], dtype=float)
        storage = np.array([plant.hydro.curve.storage_gwh for plant in plants], dtype=float)
        duty_hours = [pool.system.seasons[s].min_hydro_hours for s in seasons] * share
        net_factor = float(pool.system.hydrologies[h].net_factor)
        most_mw = (
            capacity[:, None] * pool.hydro_factors[h].T.copy()
        )  # by rows, or numba compiles twice
        firm_mw = np.reshape([plant.firm_mw[seasons] for plant in plants], most_mw.shape)
        self.power_mw = np.minimum(firm_mw, most_mw)  # by plant and part: what it gives at the peak
        least_mwh = pool.least_hydro_mw(plants, h) * self.hours
        self.rivers = Rivers(
            gross_mwh=np.maximum(gross * share * MWH_PER_GWH, 0),
            passable_mwh=np.minimum(capacity[:, None], most_mw / net_factor) * self.hours,
            most_mwh=most_mw * self.hours,
            least_mwh=least_mwh,
            duty_mwh=np.maximum(np.outer(capacity, duty_hours), least_mwh),
            storage_mwh=storage * (capacity > 0) * pool.scenario.usable_storage * MWH_PER_GWH,
            net_factor=net_factor,
        )
        self.natural_mwh = self.rivers.net_factor * np.minimum(
            self.rivers.gross_mwh, self.rivers.passable_mwh
        )
        self._counting = np.flatnonzero(limits.use[:, loading.hydro].any(axis=1)).tolist()
        self._members = (limits.use[self._counting][:, loading.hydro] > 0).astype(float, order="C")
        is_flexible = (self.rivers.storage_mwh > 0) | self._members.any(axis=0)
        self._flexible_mw = most_mw[is_flexible].sum(axis=0)  # by part
        self._river_mw = self.natural_mwh[~is_flexible].sum(axis=0) / self.hours
        curves = [net.curves(free.tolist(), []) for net in nets]
        # The load less what must run and what is free: its rising MW, and the energy above each.
        self._loads = [
            (c.mw[1], c.energy_from[1, :-1] - c.mw[1] * c.hours_from[1, :-1]) for c in curves
        ]
        self._load_mwh = np.array([c.energy_from[1, 0] for c in curves])

    def energy_mwh(
        self, counts: Integers, order: Integers, prices: Array | None, ceiling: float
    ) -> Array:
        """By configuration, plant and part. One stands for all where thermal units do not matter.

        With `prices` by block, a plant spills what would displace cheaper blocks. With none, it
        spills what passes its limits.
        """
        if not self._counting and not (self.rivers.storage_mwh.any() and len(self.nets) > 1):
            return self.natural_mwh[None]
        variable_mw = np.array([net.spare_mwh for net in self.nets]) / self.hours[:, None]
        stacks = self.loading.stacks(counts, self.h, order, variable_mw)
        are_alike = not self._counting and np.ptp(stacks, axis=1).max() <= 1e-9
        levels = self._common_levels() if are_alike else self._levels_in_blocks(stacks)
        allowed = np.full((len(levels), len(self._counting)), np.inf)
        floors = np.full(len(self.natural_mwh), -1, dtype=np.int64)
        if prices is None:
            for column, index in enumerate(self._counting):
                allowed[:, column] = self._left_for_hydro(index, counts)
        else:
            hydro_prices = prices[self.loading.hydro]
            cheaper = np.searchsorted(np.maximum.accumulate(prices[order]), hydro_prices)
            floors = np.where(
                hydro_prices > ceiling,
                levels.shape[2],
                np.where(hydro_prices > 0, _STEPS * (cheaper + 1), -1),
            )
        left = self._left_mw(levels)
        return share_water(
            self._load_mwh, self.hours, left, self.rivers, self._members, allowed, floors
        )

    def _span_mw(self) -> Array:
        """By part: the levels at which the reservoirs would always run, and never."""
        ends = np.array([(mw[0], mw[-1]) for mw, _ in self._loads])
        ends[:, 0] -= self._flexible_mw
        return ends - self._river_mw[:, None]

    def _common_levels(self) -> Array:
        span = self._span_mw()
        levels = np.union1d(span, np.linspace(span.min(), span.max(), _LEVELS))
        return np.broadcast_to(levels, (1, len(self.nets), len(levels)))

    def _levels_in_blocks(self, stacks: Array) -> Array:
        """Steps through each block, and through the surplus below them and the shortfall above."""
        lowest, highest = self._span_mw().T
        below = np.maximum(stacks[..., 0] - lowest, 0).max(axis=1)[:, None, None]
        above = np.maximum(highest - stacks[..., -1], 0).max(axis=1)[:, None, None]
        edges = np.concatenate([stacks[..., :1] - below, stacks, stacks[..., -1:] + above], axis=2)
        steps = edges[..., :-1, None] + np.diff(edges)[..., None] * np.arange(_STEPS) / _STEPS
        return np.concatenate([steps.reshape(*edges.shape[:2], -1), edges[..., -1:]], axis=2)

    def _left_mw(self, levels: Array) -> Array:
        """The mean load left to the other plants, when the reservoirs cut it down to each level."""
        left = np.zeros(levels.shape)
        for p, ((mw, above), hours) in enumerate(zip(self._loads, self.hours, strict=True)):
            cut = levels[:, p] + self._river_mw[p]
            start, end = (
                np.interp(level, mw, above) + hours * np.maximum(mw[0] - level, 0)
                for level in (cut, cut + self._flexible_mw[p])
            )
            left[:, p] = (self._load_mwh[p] - start + end) / hours - self._river_mw[p]
        return left

    def _left_for_hydro(self, index: int, counts: Integers) -> Array:
        """By configuration: the MWh of a limit on energy that its must-run members leave."""
        inside = self.limits.use[index] > 0
        sizes = np.array([plant.units.unit_mw for plant in self.pool.thermal])
        least = self.hours @ self.pool.thermal_factors[1][self.h]
        thermal = counts @ (sizes * least * inside[self.loading.thermal][::2])
        variable = sum(net.must_mwh @ inside[self.loading.variable] for net in self.nets)
        return self.limits.at_most[index] * MWH_PER_GWH - thermal - variable

    def thermal_peak_mw(self) -> Array:
        """By part: roughly the highest load that hydro, before moving any water, leaves to the rest."""
        peaks = np.array([mw[-1] for mw, _ in self._loads])
        return np.maximum(
            peaks - self.power_mw.sum(axis=0),
            (self._load_mwh - self.natural_mwh.sum(axis=0)) / self.hours,
        )
