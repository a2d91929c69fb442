"""From a study and what is built, to the year that the simulation runs in each hydrology."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from model.adequacy.budgets import with_budgets
from model.adequacy.monte_carlo.sampling import Stratum
from model.adequacy.monte_carlo.system import (
    PROBE_MW,
    Profile,
    Store,
    SystemYear,
    Tie,
    Unit,
    unit_as_store,
)
from model.adequacy.transfers import pair_limits_mw
from model.fleet import SOME_MW, Fleet, HydroPlantYear
from model.operation.openings import Opening, Openings
from model.schedule.maintenance import place_maintenance
from preprocess.common.units import HOURS_PER_DAY, MWH_PER_GWH, Array
from preprocess.problem.chronology import Chronology
from preprocess.problem.problem import Problem
from preprocess.system.assets import Hydro, Line, Plant
from preprocess.system.units import NO_OUTAGES


class StudyYears:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.structure, self.system = problem, problem.structure, problem.system
        self.years = list(self.system.years)
        # By weather year. All have the same nodes, hours and parts.
        weather = range(len(self.system.weather_years) or 1)
        self.clocks = [Chronology(problem.in_weather(w)) for w in weather]
        self.clock = self.clocks[0]
        names = [hydrology.name for hydrology in self.system.hydrologies]
        self.hydrologies = sorted(range(len(names)), key=names.__getitem__)  # in order of name
        self.openings: Openings = {}  # in a year with none, a reservoir closes no lower than it opens
        self._least_outputs = problem.in_year(self.years[0]).structure.least_outputs  # with no duty
        self._seasons = [part.season for part in self.clock.parts]
        self._step_shares = self.system.timeline.shares_by_season[self._seasons]  # by part and step

    def strata(self, fleet: Fleet) -> list[Stratum]:
        """For each of `hydrologies`, its weather years and its openings. They share one plan of maintenance."""
        weather = [
            (h, w)
            for h in self.hydrologies
            for w in np.flatnonzero(self.system.weather_of(h)).tolist()
        ]
        shares = [float(self.system.weather_of(h)[w]) for h, w in weather]
        chances = self.system.probabilities[[h for h, _ in weather]] * shares
        years = [self._in_hydrology(fleet, h, w) for h, w in weather]
        placed = self._maintenance(years, chances)
        strata = []
        for (h, w), system, chance, share in zip(
            weather, years, chances.tolist(), shares, strict=True
        ):
            units = [_in_service(unit, placed.get(unit.name)) for unit in system.units]
            cases = self.openings[fleet.year][h] if self.openings else [None]
            for n, case in enumerate(cases):
                own = self._in_hydrology(fleet, h, w, case.rain) if case and case.rain else system
                own = _with_hourly_units(
                    with_budgets(self.problem, fleet.year, replace(own, units=units))
                )
                own = self._opened(own, fleet, h, n, case) if case else own
                part = case.share if case else 1.0
                strata.append(Stratum(own, chance * part, hydrology=h, share=share * part))
        return strata

    def _opened(
        self, system: SystemYear, fleet: Fleet, h: int, n: int, case: Opening
    ) -> SystemYear:
        """A store holds its own water and that of the reservoirs above, each at its own fill."""
        hydros = self.structure.hydros_by_name
        running = {
            name: fleet.hydro_plant(dam)
            for name, dam in hydros.items()
            if fleet.installed(dam) > SOME_MW
        }

        def opened(store: Store) -> Store:
            if store.name not in running or not store.size_mwh:
                return store
            held = self._held_mwh(hydros[store.name], running, h)
            mwh = sum(
                case.fills.get(name, hydros[name].initial_fill) * size
                for name, size in held.items()
            )
            return replace(store, initial_fill=mwh / sum(held.values()))

        name = f"{system.name} {n}" if n else system.name
        return replace(
            system, name=name, stores=list(map(opened, system.stores)), has_given_levels=True
        )

    def _held_mwh(
        self, hydro: Hydro, running: dict[str, HydroPlantYear], h: int
    ) -> dict[str, float]:
        """By reservoir: what its usable water gives at this plant."""
        usable, net_factor = (
            self.problem.scenario.usable_storage,
            self.system.hydrologies[h].net_factor,
        )
        held = {hydro.name: MWH_PER_GWH * usable * hydro.curve.storage_gwh}
        for name, ratio in sorted(hydro.above.items()):
            if upper := running.get(name):
                gwh = usable * upper.hydro.curve.storage_gwh
                gwh = gwh if self.openings else min(gwh, upper.energy_gwh[h].sum())
                held[name] = MWH_PER_GWH * net_factor * ratio * gwh
        return held

    def in_service(self, fleet: Fleet) -> list[Plant | Hydro]:
        """In order of name, with the hydro plants last."""
        plants = (self.structure.plants_by_name | self.structure.hydros_by_name).values()
        return [plant for plant in plants if fleet.installed(plant) > SOME_MW]

    def _in_hydrology(
        self, fleet: Fleet, h: int, w: int, rain: dict[str, list[float]] | None = None
    ) -> SystemYear:
        """`rain` is as in `Opening`."""
        year, every, clock = fleet.year, self.in_service(fleet), self.clocks[w]
        plants = [(plant, fleet.installed(plant)) for plant in every if isinstance(plant, Plant)]
        running = {dam.name: fleet.hydro_plant(dam) for dam in every if isinstance(dam, Hydro)}
        for name in running.keys() & (rain or {}):
            typed = running[name].energy_gwh
            gwh = self.system.probabilities @ typed * (rain or {})[name]
            running[name] = replace(running[name], energy_gwh=np.broadcast_to(gwh, typed.shape))
        hydros = [self.hydro_store(dam, running, year, h) for dam in running.values()]
        rivers = [hydro for hydro in hydros if not (hydro.size_mwh or hydro.outages.chance)]
        units, profiles, stores = list[Unit](), list[Profile](), list[Store]()
        for plant, mw in plants:
            if plant.kind == "dispatchable":
                units += self._units(plant, mw, h, clock)
            elif plant.kind == "variable":
                profiles.append(_variable(plant, mw, clock.factors(plant, year, h)))
            else:
                stores.append(self._storage(plant, fleet, h))
        return SystemYear(
            name=" ".join(
                (str(year), self.system.hydrologies[h].name, *self.system.weather_years[w : w + 1])
            ),
            nodes=self.clock.nodes,
            load_mw=clock.loads_mw(year),
            months=self.clock.timeline.month[::HOURS_PER_DAY] - 1,
            part_starts=self.clock.part_starts,
            units=units,
            profiles=[*profiles, *map(self._run_of_river, rivers), *self._firm_imports(year, h)],
            stores=[*stores, *(hydro for hydro in hydros if hydro not in rivers)],
            ties=list(self.ties(fleet)),
        )

    def _units(self, plant: Plant, mw: float, h: int, clock: Chronology) -> Iterator[Unit]:
        factors = clock.hourly_factors.get(plant.name)
        share = (
            self._step_shares @ plant.max_factor[h]
            if factors is None
            else np.ones(len(clock.parts))
        )
        for index, size in enumerate(_in_units(mw, plant.unit_mw)):
            yield Unit(
                **_labels(plant, size, f"/{index}"),
                outages=plant.units.outages,
                mw=size * share,
                plant=plant.name,
                factors=factors,
            )

    def _storage(self, plant: Plant, fleet: Fleet, h: int) -> Store:
        """Its maintenance is spread over the year."""
        mw = fleet.installed(plant)
        units = plant.units
        in_service = replace(units, forced_outage_rate=0.0, derated_rate=0.0).mean_availability
        return Store(
            **_labels(plant, mw),
            outages=units.outages,
            mw=mw * in_service * (self._step_shares @ plant.max_factor[h]),
            units=max(round(mw / (units.unit_mw or mw)), 1),
            size_mwh=fleet.holds_mwh(plant),
            charge_share=fleet.charge_mw(plant) / mw,
            standing_loss=plant.standing_loss,
            round_trip=plant.round_trip,
        )

    def hydro_store(
        self, plant: HydroPlantYear, running: dict[str, HydroPlantYear], year: int, h: int
    ) -> Store:
        """It can give its firm power, or its season's mean flow if that is more, within its availability.

        The reservoirs above count as its own, for the energy that their water gives here.
        """
        hydro, curve = plant.hydro, plant.hydro.curve
        net_factor = self.system.hydrologies[h].net_factor
        hours = self.system.timeline.season_hours
        gross_mw = (plant.energy_gwh[h] * MWH_PER_GWH / hours)[self._seasons]
        flow_mw = net_factor * np.minimum(gross_mw, plant.capacity_mw)
        firm_mw = plant.firm_mw[self._seasons]
        if hydro.outages:
            firm_mw = curve.at_size(curve.firm_mw, plant.capacity_mw)
        most_mw = plant.capacity_mw * (hydro.max_factor[h] * (self._step_shares > 0)).max(axis=1)
        size_mwh = sum(self._held_mwh(hydro, running, h).values())
        is_free = size_mwh or not hydro.outages  # else a unit out may cost nothing, at a low flow
        return Store(
            name=hydro.name,
            node=hydro.node,
            technology=hydro.technology,
            capacity_mw=plant.capacity_mw,
            outages=hydro.outages or NO_OUTAGES,
            mw=np.minimum(np.maximum(firm_mw if is_free else plant.capacity_mw, flow_mw), most_mw),
            units=hydro.units,
            size_mwh=size_mwh * plant.dam_share,
            inflow_mw=net_factor * gross_mw,
            bounds_mw=self._hydro_bounds_mw(plant, year, h),
        )

    def _hydro_bounds_mw(
        self, plant: HydroPlantYear, year: int, h: int
    ) -> tuple[Array, Array] | None:
        """None where its MW by part say it all."""
        hydro, mw = plant.hydro, plant.capacity_mw
        least = self._least_outputs.get(hydro.name)
        if not (least or self.system.timeline.varies_in_season(hydro.max_factor)):
            return None
        most_mw = mw * hydro.max_factor[h]
        least_mw = hydro.curve.at_size(least.mw, mw)[h] if least else 0 * most_mw
        return self.clock.by_block(least_mw, hydro.node, year), self.clock.by_block(
            most_mw, hydro.node, year
        )

    def _run_of_river(self, plant: Store) -> Profile:
        by_part = np.minimum(plant.mw, np.asarray(plant.inflow_mw))
        factors = np.repeat(by_part, np.diff(self.clock.part_starts))
        if plant.bounds_mw:
            factors = np.minimum(factors, plant.bounds_mw[1])
        return Profile(**_labels(plant, plant.capacity_mw), mw=1.0, factors=factors)

    def _firm_imports(self, year: int, h: int) -> Iterator[Profile]:
        """No more than its availability lets be bought."""
        for market in self.structure.markets:
            if mw := market.value("firm_mw", year):
                factors = self.clock.by_block(market.max_factor[h], market.node, year)
                shares = np.minimum(factors * max(market.value("import_mw", year) / mw, 1.0), 1.0)
                yield Profile(name=market.name, node=market.node, mw=mw, factors=shares)

    def ties(self, fleet: Fleet) -> Iterator[Tie]:
        limits = self.problem.parameters["flow_limit_mw"].tolist()
        by_pair = pair_limits_mw(self.structure, fleet.year)[:, self._seasons]
        for line, limit, pair_limit in zip(self.structure.lines, limits, by_pair, strict=True):
            forward, backward = (mw * (1 - line.loss) for mw in fleet.ratings(line))
            if min(max(forward, backward), limit) > SOME_MW:
                yield Tie(
                    name=line.name,
                    nodes=(line.from_node, line.to_node),
                    ratings_mw=(forward, backward),
                    outages=line.outages or NO_OUTAGES,
                    loss=line.loss,
                    limit_mw=limit * (1 - line.loss),
                    pair_limit_mw=pair_limit,
                    circuits=_circuits(line, fleet),
                )

    def _maintenance(self, years: Sequence[SystemYear], chances: Array) -> dict[str, Array]:
        """By unit. Nodes that are joined by lines plan it together."""
        first, nodes = years[0], self.clock.nodes
        joined = np.zeros((len(nodes), len(nodes)))
        for tie in (tie for tie in first.ties if max(tie.ratings_mw) > PROBE_MW):
            joined[nodes.index(tie.nodes[0]), nodes.index(tie.nodes[1])] = 1
        count, network_of = connected_components(joined, directed=False)
        placed: dict[str, Array] = {}
        for network in range(count):
            members = [
                node
                for node, joined_to in zip(nodes, network_of, strict=True)
                if joined_to == network
            ]
            units = [unit for unit in first.units if unit.node in members]
            days = [
                self.structure.plants_by_name[unit.plant].units.maintenance_days for unit in units
            ]
            if any(days):
                sizes = np.array([unit.capacity_mw for unit in units])
                shares = place_maintenance(
                    np.ones((1, len(units)), dtype=np.int64),
                    np.arange(len(units) + 1, dtype=np.int64),
                    sizes,
                    np.argsort(-sizes, kind="stable").astype(np.int64),
                    np.array(days, dtype=float),
                    np.diff(first.part_starts) / HOURS_PER_DAY,
                    -chances @ [_needed_mw(year, members) for year in years],
                )
                placed |= {unit.name: shares[:, 0, index] for index, unit in enumerate(units)}
        return placed


def _variable(plant: Plant, mw: float, factors: Array) -> Profile:
    return Profile(**_labels(plant, mw), mw=mw * plant.units.mean_availability, factors=factors)


def _with_hourly_units(year: SystemYear) -> SystemYear:
    """A unit with hourly availability passes all that it may give, as a river does."""
    hourly = [unit for unit in year.units if unit.factors is not None]
    stores = [
        *year.stores,
        *(unit_as_store(unit, size_mwh=0.0, inflow_mw=unit.mw) for unit in hourly),
    ]
    return replace(year, units=[unit for unit in year.units if unit.factors is None], stores=stores)


def _circuits(line: Line, fleet: Fleet) -> tuple[float, ...]:
    """Their shares. What exists is cut into equal circuits, as near to unit_mw as can be."""
    if not line.unit_mw:
        return (1.0,)
    existing = fleet.existing(line)
    count = max(round(existing / line.unit_mw), 1) if existing else 0
    sizes = [existing / count for _ in range(count)] + _in_units(fleet.built(line), line.unit_mw)
    return tuple(mw / sum(sizes) for mw in sizes)


def _in_units(mw: float, unit_mw: float) -> list[float]:
    """What is left over by whole units is one smaller unit."""
    count, rest = divmod(mw + SOME_MW, unit_mw)
    return [unit_mw] * int(count) + [rest - SOME_MW] * bool(rest > 2 * SOME_MW)


def _in_service(unit: Unit, maintenance: Array | None) -> Unit:
    """Its MW so far are the most of its mean output, which has the outages in it. As in `simulate`."""
    available = unit.outages.availability * (1 - (0 if maintenance is None else maintenance))
    mw = np.minimum(unit.mw / np.maximum(available, 1e-12), unit.capacity_mw)
    return replace(unit, mw=mw, maintenance=maintenance)


def _labels(supply: Plant | Store, mw: float, number: str = "") -> dict[str, Any]:
    where = {"node": supply.node, "technology": supply.technology}
    return {"name": supply.name + number, "capacity_mw": mw, **where}


def _needed_mw(year: SystemYear, nodes: list[str]) -> Array:
    """By part: what the units must give at the peak, or on average if water is the tighter."""
    net_mw = year.load_mw[:, [year.nodes.index(node) for node in nodes]].sum(axis=1)
    for profile in (profile for profile in year.profiles if profile.node in nodes):
        net_mw = net_mw - profile.mw * profile.factors
    stores = [store for store in year.stores if store.node in nodes]
    starts = year.part_starts[:-1]
    at_peak = np.maximum.reduceat(net_mw, starts) - sum(store.mw for store in stores)
    flow_mw = sum(
        np.minimum(store.inflow_mw, store.mw) for store in stores if store.inflow_mw is not None
    )
    mean = np.add.reduceat(net_mw, starts) / np.diff(year.part_starts) - flow_mw
    return np.asarray(np.maximum(at_peak, mean))
