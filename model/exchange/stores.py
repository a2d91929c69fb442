"""Storage and hydro plants in PyPSA's components. Every snapshot weighs its hours of the year."""

from typing import Any, NamedTuple

import numpy as np

from model.fleet import SOME_MW, Fleet
from preprocess.common.units import HOURS_PER_DAY, MWH_PER_GWH, Array
from preprocess.exchange.components import Components
from preprocess.problem.problem import Problem
from preprocess.system.assets import Hydro, Plant

_WATER = {"carrier": "water"}


class Shifting(NamedTuple):
    """What takes energy at a bus and gives it back later. Its MW go by step."""

    name: str
    bus: str
    carrier: str
    out_mw: Array
    in_mw: Array
    mwh: float
    round_trip: float = 1.0
    standing_loss: float = 0.0
    cost_mwh: float = 0.0


class Stores:
    def __init__(self, parts: Components, problem: Problem, fleet: Fleet) -> None:
        self.parts, self.problem, self.fleet = parts, problem, fleet
        self.structure, self.timeline = problem.structure, problem.system.timeline
        season = self.timeline.season
        self._opens_season = np.diff(season, prepend=-1) != 0
        # A link with these ramps is level through each season.
        ramps = np.where(self._opens_season, 2.0, 0.0)
        self._level = {"ramp_limit_up": ramps, "ramp_limit_down": ramps}
        self._hydros = [dam for dam in self.structure.hydros if fleet.installed(dam) > SOME_MW]
        self._with_storage = {dam.name for dam in self._hydros if dam.curve.storage_gwh}
        self._rivers: dict[str, str] = {}  # the bus of each hydro plant's inflow

    def add_storage(self, plant: Plant, cost_mwh: float) -> None:
        factors, fleet = plant.max_factor[0], self.fleet
        sizes = (
            fleet.installed(plant) * factors,
            fleet.charge_mw(plant) * factors,
            fleet.holds_mwh(plant),
        )
        losses = (plant.round_trip, plant.standing_loss)
        self._add_shifting(
            Shifting(plant.name, plant.node, plant.technology, *sizes, *losses, cost_mwh)
        )

    def _add_shifting(self, store: Shifting) -> None:
        """PyPSA's storage cycles over all the snapshots, so each day that is its own cycle has its own unit."""
        timeline = self.timeline
        cycles = [list(range(len(timeline)))] if timeline.is_chronological else timeline.days
        for steps in cycles:
            first, is_on = steps[0], self._only(steps)
            days = timeline.hours[first] / timeline.duration[first]  # that it stands for
            mw = float(store.out_mw.max()) or 1.0
            when = f" {timeline.season_names[first]} {timeline.day[first]}" * (
                len(steps) < len(timeline)
            )
            self.parts.add(
                "StorageUnit",
                store.name + when,
                bus=store.bus,
                carrier=store.carrier,
                p_nom=mw,
                p_max_pu=store.out_mw / mw * is_on,
                p_min_pu=-store.in_mw / mw * is_on,
                max_hours=store.mwh * days / mw,
                efficiency_store=store.round_trip,
                standing_loss=(1 - (1 - store.standing_loss) ** (1 / days)) * is_on,
                marginal_cost=store.cost_mwh,
                cyclic_state_of_charge=True,
            )
        if not timeline.is_all_in_days:
            self._shift_in_blocks(store)

    def _shift_in_blocks(self, store: Shifting) -> None:
        """Blocks with no day have no order. It gives back at most its MWh for each day of a season."""
        add, timeline, carrier = self.parts.add, self.timeline, {"carrier": store.carrier}
        is_on, mw = timeline.duration == 0, float(max(store.out_mw.max(), store.in_mw.max())) or 1.0
        held = self._pool(f"{store.name} held", mw, store.carrier)
        cycles = add("Bus", f"{store.name} cycles", **carrier)
        for season, steps in zip(timeline.seasons, timeline.of_season, strict=True):
            most = {
                "p_max_pu": self._only(steps),
                "e_sum_max": store.mwh * season.hours / HOURS_PER_DAY,
            }
            add(
                "Generator",
                f"{store.name} cycles {season.name}",
                bus=cycles,
                p_nom=mw,
                **most,
                **carrier,
            )
        taking = {"bus0": store.bus, "bus1": held, "efficiency": store.round_trip}
        add(
            "Link",
            f"{store.name} in",
            p_nom=mw,
            p_max_pu=store.in_mw / mw * is_on,
            **taking,
            **carrier,
        )
        giving = {"bus0": held, "bus1": store.bus, "bus2": cycles, "efficiency2": -1.0}
        costly = {"marginal_cost": store.cost_mwh, "p_max_pu": store.out_mw / mw * is_on}
        add("Link", f"{store.name} out", p_nom=mw, **giving, **costly, **carrier)

    def _only(self, steps: list[int]) -> Array:
        return np.isin(np.arange(len(self.timeline)), steps).astype(float)

    def _pool(self, name: str, mw: float, carrier: str) -> str:
        """A bus whose energy balances over each season, and not in each snapshot."""
        bus, is_free = (
            self.parts.add("Bus", name, carrier=carrier),
            ~np.roll(self._opens_season, -1),
        )
        bounds = {"e_min_pu": -1.0 * is_free, "e_max_pu": 1.0 * is_free}
        mwh = mw * float(self.timeline.season_hours.max())
        self.parts.add("Store", name, bus=bus, e_nom=mwh, e_cyclic=True, carrier=carrier, **bounds)
        return bus

    def add_hydros(self) -> dict[Hydro, Array]:
        """Returns the MW that each must give."""
        owed = {hydro: self._owed_mw(hydro) for hydro in self._hydros}
        for hydro in self._hydros:
            if hydro.name in self._with_storage or self._with_storage & hydro.above.keys():
                self._rivers[hydro.name] = self.parts.add("Bus", f"{hydro.name} river", **_WATER)
        for hydro, least_mw in owed.items():
            mw, net_factor = self.fleet.installed(hydro), self.problem.system.net_factors[0]
            gwh = self.fleet.hydro_plant(hydro).energy_gwh[0]
            inflow_mw = (gwh * MWH_PER_GWH / self.timeline.season_hours)[self.timeline.season]
            own = {"p_nom": mw, "p_min_pu": least_mw / mw, "carrier": hydro.technology}
            if hydro.name in self._rivers:
                water = self._add_water(hydro, inflow_mw)
                ends = {"bus0": water, "bus1": hydro.node}
                self.parts.add("Link", hydro.name, p_max_pu=hydro.max_factor[0], **ends, **own)
            else:
                most = np.minimum(net_factor * np.minimum(inflow_mw / mw, 1), hydro.max_factor[0])
                self.parts.add("Generator", hydro.name, bus=hydro.node, p_max_pu=most, **own)
        return owed

    def _owed_mw(self, hydro: Hydro) -> Array:
        if not (least := self.structure.least_outputs.get(hydro.name)):
            return np.zeros(len(self.timeline))
        return np.asarray(hydro.curve.at_size(least.mw, self.fleet.installed(hydro))[0])

    def _add_water(self, hydro: Hydro, inflow_mw: Array) -> str:
        """Returns the bus that feeds its turbines. Inflow and release reach it through the intake."""
        add, name, mw = self.parts.add, hydro.name, self.fleet.installed(hydro)
        is_regulated, most_mw = name in self._with_storage, self._most_mw(hydro)
        if is_regulated and name not in self.structure.ponds:
            water = self._pool(f"{name} water", mw, **_WATER)
        else:
            water = add("Bus", f"{name} water", **_WATER)
        if name in self.structure.ponds and is_regulated:
            unbounded = np.full(len(self.timeline), mw)
            self._add_shifting(
                Shifting(
                    f"{name} pond", water, "water", unbounded, unbounded, self._usable_mwh(hydro)
                )
            )
        inflow = {"p_nom": most_mw, "p_max_pu": inflow_mw / most_mw}
        add("Generator", f"{name} inflow", bus=self._rivers[name], **inflow, **_WATER)
        spill: dict[str, Any] = {"p_nom": most_mw, "p_min_pu": -1.0, "p_max_pu": 0.0, **_WATER}
        add("Generator", f"{name} spill", bus=self._rivers[name], **spill)
        add("Generator", f"{name} unused", bus=water, **spill)
        intake = add("Bus", f"{name} intake", **_WATER)
        lost = {"bus2": water, "efficiency2": float(self.problem.system.net_factors[0]) - 1}
        ends = {"bus0": self._rivers[name], "bus1": intake}
        add("Link", f"{name} gross", p_nom=most_mw, **ends, **lost, **self._level, **_WATER)
        add("Link", f"{name} intake", bus0=intake, bus1=water, p_nom=mw, **_WATER)
        if is_regulated and len(self.timeline.seasons) > 1:
            self._add_reservoir(hydro, intake)
        return water

    def _add_reservoir(self, hydro: Hydro, intake: str) -> None:
        """What it releases runs its own turbines, and adds to the river of each plant below."""
        add, mwh = self.parts.add, self._usable_mwh(hydro)
        lake = add("Bus", f"{hydro.name} reservoir", **_WATER)
        add("Store", f"{hydro.name} reservoir", bus=lake, e_nom=mwh, e_cyclic=True, **_WATER)
        ports: dict[str, Any] = {"bus0": lake, "bus1": intake}
        for port, below in enumerate((dam for dam in self._hydros if hydro.name in dam.above), 2):
            ports[f"bus{port}"] = self._rivers[below.name]
            ports[f"efficiency{port}"] = below.above[hydro.name]
        mw = mwh / self.timeline.season_hours.min()
        add(
            "Link",
            f"{hydro.name} release",
            p_nom=mw,
            p_min_pu=-1.0,
            **ports,
            **self._level,
            **_WATER,
        )

    def _usable_mwh(self, hydro: Hydro) -> float:
        return self.problem.scenario.usable_storage * hydro.curve.storage_gwh * MWH_PER_GWH

    def _most_mw(self, hydro: Hydro) -> float:
        """That its river could bring."""
        dams, hours = self.structure.hydros_by_name, self.timeline.season_hours
        above = self._with_storage & hydro.above.keys()
        released = sum(hydro.above[name] * self._usable_mwh(dams[name]) for name in sorted(above))
        mwh = self.fleet.hydro_plant(hydro).energy_gwh[0] * MWH_PER_GWH + released
        return float(max((mwh / hours).max(), self.fleet.installed(hydro)))
