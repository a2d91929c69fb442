"""One year's cost for many configurations at once."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from model.fleet import Fleet
from model.schedule.rules import breaches
from model.wasp.axes import Axis, HydroAxis, UnitAxis
from model.wasp.criteria import broken_criteria, margin
from model.wasp.operation import NetLoads, OtherSupply, Year
from model.wasp.pool import Pool
from preprocess.common.units import Array, Integers

_BATCH = 20_000  # configurations


class YearTable:
    """One year's cost for each configuration of a box, kept as the box grows."""

    def __init__(self, pool: Pool, year: int, axes: Sequence[Axis]) -> None:
        self.pool = pool
        self.year = Year(pool, year)
        self.axes = axes
        self._fixed = pool.existing_fixed_costs(Fleet(year))
        position = {plant.name: g for g, plant in enumerate(pool.thermal)}
        self.thermal = {
            a: position[axis.name]
            for a, axis in enumerate(axes)
            if isinstance(axis, UnitAxis) and axis.name in position
        }
        loaded = self.year.order.tolist()
        self._merit = sorted(self.thermal, key=lambda a: loaded.index(2 * self.thermal[a]))
        self._others = [a for a in range(len(axes)) if a not in self.thermal]
        self._others.sort(key=lambda a: isinstance(axes[a], HydroAxis))
        self._last_loads: dict[tuple[float, ...], NetLoads] = {}  # by MW of wind, sun and storage
        self.low = np.zeros(len(axes), dtype=np.int64)
        self.cost = np.zeros([0] * len(axes))
        self.unsettled: set[tuple[int, ...]] = set()  # so far costed without their limits on output
        self.simulated = 0

    def built(self, counts: Sequence[int]) -> dict[str, float]:
        parts = (
            axis.built(self.year.year, count) for axis, count in zip(self.axes, counts, strict=True)
        )
        return {name: mw for part in parts for name, mw in part.items()}

    def ranges(self) -> list[range]:
        return [
            range(low, low + size)
            for low, size in zip(self.low.tolist(), self.cost.shape, strict=True)
        ]

    def grow(self, low: Integers, high: Integers) -> None:
        cost = np.full(high - low + 1, np.nan)
        if self.cost.size:
            cost[
                tuple(
                    slice(span.start - at, span.stop - at)
                    for span, at in zip(self.ranges(), low, strict=True)
                )
            ] = self.cost
        self.low = low.copy()
        self.cost = cost
        # With the thermal axes last and in merit order, neighbours share their first blocks. With
        # the hydro axis just before those, they share their net loads too.
        ordered = cost.transpose([*self._others, *self._merit])
        for index in product(*map(range, ordered.shape[: len(self._others)])):
            view = np.asarray(ordered[index])
            missing = np.flatnonzero(np.isnan(view))
            for batch in (
                np.split(missing, range(_BATCH, len(missing), _BATCH)) if len(missing) else ()
            ):
                counts = np.zeros((len(batch), len(self.axes)), dtype=np.int64)
                counts[:, self._others] = index
                if self._merit:
                    counts[:, self._merit] = np.column_stack(np.unravel_index(batch, view.shape))
                cost[tuple(counts.T)] = self.costs(counts + low)
        self._last_loads = {}  # hourly ones are large

    def settle(self, counts: tuple[int, ...]) -> None:
        """Costs a configuration again, within its limits on output."""
        self.unsettled.remove(counts)
        self.cost[tuple(counts - self.low)] = self.costs(np.array([counts]), exactly=True)[0]
        self._last_loads = {}

    def costs(self, counts: Integers, exactly: bool = False) -> Array:
        """Of configurations that differ only in thermal units; infinite where one is not acceptable."""
        pool, year = self.pool, self.year
        first = counts[0].tolist()
        shared = self.built([0 if a in self.thermal else count for a, count in enumerate(first)])
        added = np.zeros((len(counts), len(pool.thermal)), dtype=np.int64)
        added[:, list(self.thermal.values())] = counts[:, list(self.thermal)]
        reserve, inside = self._screen(shared, added)
        costs = np.full(len(counts), np.inf)
        if not inside.any():
            return costs
        supply = self._supply(shared)
        units = added[inside] + year.counts(Fleet(year.year))
        outcome = year.run_within_limits(supply, units) if exactly else year.run(supply, units)
        self.simulated += len(units)
        figures = year.reliability(outcome) | {"reserve_margin": reserve[inside]}
        criteria = broken_criteria(pool, year.year, figures, pool.keys.lolp_limit)
        broken = np.any(list(criteria.values()), axis=0)
        if exactly:
            broken |= year.limits.passed(outcome.generation_mwh).any(axis=1)
        else:
            unsettled = year.limits.need_mixing(outcome.generation_mwh)
            doubtful = unsettled if year.limits.overlap else unsettled & ~broken
            self.unsettled |= set(map(tuple, counts[inside][doubtful].tolist()))
        costs[inside] = np.where(
            broken, np.inf, self._fixed + sum(year.running_costs(outcome).values())
        )
        return costs

    def _supply(self, shared: dict[str, float]) -> OtherSupply:
        key = tuple(
            shared.get(plant.name, 0.0) for plant in (*self.pool.variable, *self.pool.storage)
        )
        supply = self.year.supply(Fleet(self.year.year, shared), self._last_loads.get(key))
        self._last_loads = {key: supply.net_loads}
        return supply

    def _screen(self, shared: dict[str, float], added: Integers) -> tuple[Array, np.ndarray]:
        """Each configuration's reserve, and whether its capacity alone leaves it worth simulating."""
        pool = self.pool
        year = self.year.year
        added_mw = added * [plant.units.unit_mw for plant in pool.thermal]
        by_peak = pool.firm_by_peak_mw(Fleet(year, shared))
        credits = [pool.system.credits(plant, year) for plant in pool.thermal]
        firm = pool.against_years_peak(
            year, by_peak + added_mw @ np.reshape(credits, (-1, len(by_peak)))
        )
        reserve = margin(firm, self.year.peak_mw)
        most = np.inf if pool.keys.max_reserve_margin is None else pool.keys.max_reserve_margin
        inside = (reserve >= pool.least_margin(year) - 1e-9) & (reserve <= most + 1e-9)
        thermal = {plant.name: mw for plant, mw in zip(pool.thermal, added_mw.T, strict=True)}
        for miss in breaches(pool.structure, Fleet(year, shared | thermal)).values():
            inside &= miss == 0
        return reserve, inside
