"""The probabilistic operation of one year, for one configuration or for many at once."""

from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from model.fleet import Fleet, HydroPlantYear
from model.schedule.maintenance import place_maintenance
from model.wasp import kernels
from model.wasp.allocation import Allocation
from model.wasp.hydro import peak_energy
from model.wasp.kernels import HOURS_SHORT, STORED, UNSERVED, StoragePlant
from model.wasp.limits import OutputLimits, mix_orders
from model.wasp.loading import LoadingOrder
from model.wasp.net_load import NetLoad
from model.wasp.pool import Pool
from model.wasp.thermal import UnitTable
from preprocess.common.units import HOURS_PER_DAY, MILLION, Array, Integers

NetLoads = list[list[NetLoad]]  # by hydrology and part
CHARGED, SURPLUS = 2, 3  # after UNSERVED and HOURS_SHORT in `Outcome.totals`
_DEAREST = 1e6  # per MWh: stands in for the cost of unserved energy in ordering, if none is given


@dataclass(frozen=True, eq=False)
class OtherSupply:
    """All of a configuration but its thermal units."""

    net_loads: NetLoads
    hydro: list[HydroPlantYear]
    allocations: list[Allocation]  # by hydrology
    storage_mw: Array


@dataclass(frozen=True, eq=False)
class Outcome:
    """By hydrology, and then by configuration."""

    generation_mwh: Array  # and by block of the `LoadingOrder`
    totals: Array  # and by part, and then UNSERVED, HOURS_SHORT, CHARGED and SURPLUS


class Year:
    def __init__(self, pool: Pool, year: int, load_scale: float = 1.0) -> None:
        self.pool = pool
        self.year = year
        self.loads = [replace(load, mw=load.mw * load_scale) for load in pool.loads(year)]
        self.peak_mw = pool.load.peak_mw(year) * load_scale
        self.hours = np.array([load.hours.sum() for load in self.loads])
        # By part: the hours a day of its highest block, where the load goes by blocks.
        self._top_hours = [
            HOURS_PER_DAY
            * np.average(load.mw >= load.mw[0] * (1 - 1e-9), weights=load.hours)
            * bool(pool.load.by_blocks and np.ptp(load.mw))
            for load in self.loads
        ]
        self.demand_mwh = sum(load.energy_mwh for load in self.loads)
        self.loading = LoadingOrder(pool, year)
        self.limits = OutputLimits(pool, year, self.loading.blocks)
        # Variable plants that cost nothing and that no limit counts need no place in the order.
        variable = self.loading.variable
        self.free = np.flatnonzero(
            (self.loading.costs[variable] == 0) & ~self.limits.counted[variable]
        )
        self.order = self.loading.usual_order(self.free)
        self._storage_factors = pool.part_means(pool.storage, "max_factor")
        columns = attrgetter(
            "unit_mw", "base_share", "forced_outage_rate", "derated_rate", "derated_share"
        )
        table = [
            (*columns(units), units.unit_mw * min(units.spinning_reserve, 1 - units.base_share))
            for units in (plant.units for plant in pool.thermal)
        ]
        self._units = np.array(table, dtype=float).reshape(-1, 6).T.copy()

    def _net_loads(self, fleet: Fleet) -> NetLoads:
        pool = self.pool
        net_loads: NetLoads = []
        for h in range(len(pool.probability)):
            parts = zip(self.loads, pool.load.parts, strict=True)
            if h and not pool.variable:
                net_loads.append(net_loads[0])
            else:
                net_loads.append(
                    [NetLoad(pool, fleet, load, h, part.season) for load, part in parts]
                )
        return net_loads

    def supply(self, fleet: Fleet, net_loads: NetLoads | None = None) -> OtherSupply:
        """`net_loads` may be those of any configuration with the same variable plants."""
        pool = self.pool
        net_loads = net_loads or self._net_loads(fleet)
        storage = [fleet.installed(plant) * plant.units.mean_availability for plant in pool.storage]
        hydro = pool.hydro_plants(fleet)
        allocations = [
            Allocation(pool, h, hydro, nets, self.loading, self.limits, self.free)
            for h, nets in enumerate(net_loads)
        ]
        return OtherSupply(net_loads, hydro, allocations, np.array(storage, dtype=float))

    def counts(self, fleet: Fleet) -> Integers:
        """The thermal units of one configuration."""
        counts = [
            round(fleet.installed(plant) / plant.units.unit_mw) for plant in self.pool.thermal
        ]
        return np.array([counts], dtype=np.int64)

    def maintenance(self, supply: OtherSupply, counts: Integers) -> tuple[Integers, Array]:
        """Where each plant's units start in a row of all units, and their maintenance by part."""
        slots = np.append(0, counts.max(axis=0).cumsum()).astype(np.int64)
        days = np.array([plant.units.maintenance_days for plant in self.pool.thermal], dtype=float)
        if not days.any():
            return slots, np.zeros((len(self.loads), 1, slots[-1]))
        sizes = self._units[0]
        reserve = -np.mean(
            [allocation.thermal_peak_mw() for allocation in supply.allocations], axis=0
        )
        largest_first = np.argsort(-sizes, kind="stable")
        part_days = self.hours / HOURS_PER_DAY
        return slots, place_maintenance(
            counts, slots, sizes, largest_first, days, part_days, reserve
        )

    def operate(self, fleet: Fleet) -> Outcome:
        """One configuration, within the limits on output."""
        return self.run_within_limits(self.supply(fleet), self.counts(fleet))

    def run(self, supply: OtherSupply, counts: Integers) -> Outcome:
        """In the usual loading order. Of the limits, only those on hydro energy are kept."""
        hydrologies = range(len(self.pool.probability))
        runs = [self._run(supply, counts, h, self.order) for h in hydrologies]
        return Outcome(*map(np.array, zip(*runs, strict=True)))

    def run_within_limits(self, supply: OtherSupply, counts: Integers) -> Outcome:
        """One configuration, mixing loading orders where the usual one would pass a limit."""
        outcome = self.run(supply, counts)
        if not self.limits.need_mixing(outcome.generation_mwh).any():
            return outcome
        costs = self.loading.costs
        ceiling = _DEAREST
        if self.pool.keys.unserved_cost:
            ceiling = max(self.pool.money.first_unserved_cost(self.year), 2 * costs.max(initial=0))

        def load(h: int, prices: Array) -> tuple[Array, Array]:
            order = self.loading.merit_order(prices, self.free, ceiling)
            made, totals = self._run(supply, counts, h, order, prices, ceiling)
            return made[0], totals[0]

        usual = list(zip(outcome.generation_mwh[:, 0], outcome.totals[:, 0], strict=True))
        mixed = mix_orders(self.limits, costs, ceiling, usual, load)
        return Outcome(*(np.array(arrays)[:, None] for arrays in zip(*mixed, strict=True)))

    def _run(
        self,
        supply: OtherSupply,
        counts: Integers,
        h: int,
        order: Integers,
        prices: Array | None = None,
        ceiling: float = np.inf,
    ) -> tuple[Array, Array]:
        """One hydrology of an `Outcome`. With `prices`, what costs over `ceiling` stays off."""
        pool, loading = self.pool, self.loading
        slots, maintenance = self.maintenance(supply, counts)
        energy = supply.allocations[h].energy_mwh(counts, order, prices, ceiling)
        duty, usable = (
            supply.allocations[h].rivers.duty_mwh,
            supply.allocations[h].rivers.storage_mwh,
        )
        power = supply.allocations[h].power_mw
        prices = loading.costs if prices is None else prices
        ordered = (order[order >= loading.variable.start] - loading.variable.start).tolist()
        generation = np.zeros((len(counts), len(prices)))
        totals = np.zeros((len(counts), len(self.loads), 4))
        for p, (net, hours) in enumerate(
            zip(supply.net_loads[h], self.hours.tolist(), strict=True)
        ):
            peak_mwh, shares = peak_energy(
                power[:, p], energy[..., p], duty[:, p], usable, hours, self._top_hours[p]
            )
            storage, storage_shares = self._storage(supply, h, p, prices[loading.storage], ceiling)
            factors = (np.ascontiguousarray(factor[h, p]) for factor in pool.thermal_factors)
            made, must_run, figures = kernels.dispatch(
                counts,
                order,
                slots,
                maintenance[p],
                UnitTable(*self._units, *factors),
                float(pool.keys.spinning_reserve_mw),
                prices,
                net.curves(self.free.tolist(), ordered),
                net.curves(self.free.tolist(), ordered, storage),
                shares,
                storage,
                pool.step_mw,
            )
            made[:, loading.variable] += net.must_mwh
            made[:, loading.storage] = np.outer(figures[:, STORED], storage_shares)
            useful = net.load_mwh - figures[:, kernels.ABOVE_MUST_RUN]
            surplus = np.maximum(must_run.sum(axis=1) + net.must_mwh.sum() - useful, 0)
            stored_surplus = np.minimum(surplus, figures[:, kernels.SPARE_STORED])
            figures[:, kernels.SPARE_STORED] -= stored_surplus
            generation += made + self._free_energy(net, energy[..., p], peak_mwh, figures)
            totals[:, p, :CHARGED] = figures[:, [UNSERVED, HOURS_SHORT]]
            totals[:, p, CHARGED] = figures[:, STORED] / storage.round_trip
            totals[:, p, SURPLUS] = surplus - stored_surplus
        return generation, totals

    def _free_energy(
        self, net: NetLoad, hydro_mwh: Array, peak_mwh: Array, figures: Array
    ) -> Array:
        """By configuration and block. Where wind, sun and hydro pass the load, all are turned down alike."""
        flat, peak = np.zeros((2, len(figures), len(self.loading.costs)))
        flat[:, self.loading.variable.start + self.free] = net.spare_mwh[self.free]
        flat[:, self.loading.hydro] = hydro_mwh - peak_mwh
        peak[:, self.loading.hydro] = peak_mwh
        above = figures[:, [kernels.ABOVE_MUST_RUN, kernels.ABOVE_BASE, kernels.ABOVE_HYDRO]].T
        used = _shared(above[0] - above[1], flat) + _shared(above[1] - above[2], peak)
        return used + _shared(figures[:, kernels.SPARE_STORED], np.maximum(flat + peak - used, 0))

    def _storage(
        self, supply: OtherSupply, h: int, p: int, prices: Array, ceiling: float
    ) -> tuple[StoragePlant, Array]:
        """All storage as one plant, and each one's share of what that gives."""
        plants = self.pool.storage
        hours = float(self.hours[p])
        power = supply.storage_mw * self._storage_factors[h, p] * (prices <= ceiling)
        held = supply.storage_mw * [plant.storage_hours for plant in plants] / HOURS_PER_DAY
        most = np.minimum(held, power) * hours
        if not most.any():
            return StoragePlant(0.0, hours, 0.0, 1.0, 0.0), most
        shares = most / most.sum()
        round_trip = 1 / (shares @ [1 / plant.round_trip for plant in plants])
        figures = (power.sum(), hours, most.sum(), round_trip, shares @ prices)
        return StoragePlant(*map(float, figures)), shares

    def running_costs(self, outcome: Outcome) -> dict[str, Array]:
        """By kind and configuration: expected millions of present value."""
        probability, money = self.pool.probability, self.pool.money
        expected = np.tensordot(probability, outcome.generation_mwh, 1)
        costs = {kind: expected @ per_mwh for kind, per_mwh in self.loading.present_costs.items()}
        unserved = outcome.totals[..., UNSERVED].sum(axis=2)
        costs["unserved"] = probability @ money.unserved(self.year, unserved, self.demand_mwh)
        return {kind: cost / MILLION for kind, cost in costs.items()}

    def reliability(self, outcome: Outcome) -> dict[str, Array]:
        """By configuration."""
        probability = self.pool.probability
        hours = np.tensordot(probability, outcome.totals[..., HOURS_SHORT], 1)
        unserved = outcome.totals[..., UNSERVED].sum(axis=2)
        dry = unserved[probability == 0].max(axis=0, initial=0)
        return {
            "lolp": hours.sum(axis=1) / self.hours.sum(),
            "lole_hours": hours.sum(axis=1),
            "worst_part_lolp": (hours / self.hours).max(axis=1),
            "eens_mwh": probability @ unserved,
            "dry_unserved_share": dry / max(self.demand_mwh, 1e-12),
        }


def _shared(totals: Array, weights: Array) -> Array:
    """Each row's total, spread in proportion to its weights."""
    return weights * (totals / np.maximum(weights.sum(axis=1), 1e-12))[:, None]
