"""The part of a system that a scenario plans, and the options that decide the LP's rows."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, TypeVar, cast

import numpy as np

from preprocess.common.calendar import CAPACITY
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
from preprocess.common.units import Array
from preprocess.problem.circuits import NewCircuit, new_circuits
from preprocess.problem.least_output import LeastOutput, least_output
from preprocess.study.members import project_or_technology
from preprocess.system.assets import Asset, Hydro, Investment, Line, Plant, StoragePart
from preprocess.system.limits import Limit, Relation
from preprocess.system.markets import DeficitTier, Market
from preprocess.system.reserves import Reserve
from preprocess.system.system import System
from preprocess.system.transfers import TransferLimit

Made = TypeVar("Made")


@dataclass(frozen=True)
class Deadline:
    """The year by which one of `forced_in` must stand, and the investments that count for it."""

    name: str
    year: int
    investments: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class ModelStructure:
    system: System
    nodes: tuple[str, ...]
    interconnected: bool
    shared_transfer: bool
    own_peak_cover: bool
    whole_projects: bool
    whole_units: bool
    renewal: bool
    reservoir_by_share: bool
    self_supplied: tuple[int, ...]  # conditions
    capped_periods: tuple[int, ...]
    closed_lines: tuple[str, ...]  # under own_peak_cover, those whose transmission limit is 0
    ponds: tuple[str, ...]  # hydro plants whose usable storage is under a day of full output
    power_flow: bool = False  # network: dc, where some line has a reactance
    largest_flow_mw: float = 0.0  # with it: more than a line with no max_mw is taken to carry
    commitment: bool = False
    whole_commitment: bool = False  # units run whole or not at all
    regulating: tuple[
        str, ...
    ] = ()  # with reserves: hydro plants whose usable storage is a day or more
    usable_for_least: float = 0.0  # usable_storage, where a hydro plant has a least output
    forced_in: tuple[str, ...] = ()  # projects or technologies, as the scenario names them
    forced_out: tuple[str, ...] = ()
    deadlines: tuple[Deadline, ...] = ()
    hydro_shares: tuple[float, ...] = ()  # by period, in a dry spell: of the rivers' energy
    # By their end nothing could be built, for its construction_years. No plan can change what they lack at
    # the peak, so that does not rule a plan out.
    periods_too_soon: tuple[int, ...] = ()
    spills_freely: bool = False  # else a hydro plant may spill only where it could need to

    def remembered(self, name: str, inputs: Any, make: Callable[[], Made]) -> Made:
        """What `make` last gave under this name, if that was for the same inputs.

        A sweep's points share their structure, and most of them share their costs too.
        """
        if (last := self._remembered.get(name)) is None or last[0] != inputs:
            last = self._remembered[name] = (inputs, make())
        return cast(Made, last[1])

    @cached_property
    def _remembered(self) -> dict[str, tuple[Any, Any]]:
        return {}

    @cached_property
    def conditions(self) -> tuple[str, ...]:
        """Condition 0 is the peak, and condition h + 1 is hydrology h."""
        return (CAPACITY, *(hydrology.name for hydrology in self.system.hydrologies))

    @cached_property
    def years(self) -> tuple[int, ...]:
        """The year in which each period is judged: its last."""
        return tuple(period.last_year for period in self.system.periods)

    @cached_property
    def node_index(self) -> dict[str, int]:
        return {node: index for index, node in enumerate(self.nodes)}

    @cached_property
    def peak_mw(self) -> Array:
        """By node and period, before `demand_scale`."""
        demands = [self.system.demands[node] for node in self.nodes]
        return np.array([[demand.peak_mw(year) for year in self.years] for demand in demands])

    @cached_property
    def peak_shares(self) -> Array:
        """By node, period and peak: its load over that of the year's peak."""
        shares = self.system.peak_shares
        return np.array([[shares(node, year) for year in self.years] for node in self.nodes])

    @cached_property
    def load_mw(self) -> Array:
        """By node, period and step, before `demand_scale`."""
        demands = [self.system.demands[node] for node in self.nodes]
        return np.array(
            [[demand.block_loads_mw(year) for year in self.years] for demand in demands]
        )

    @cached_property
    def plants(self) -> tuple[Plant, ...]:
        return tuple(plant for plant in self.system.plants if plant.node in self.node_index)

    @cached_property
    def hydros(self) -> tuple[Hydro, ...]:
        return tuple(hydro for hydro in self.system.hydros if hydro.node in self.node_index)

    @cached_property
    def all_plants(self) -> tuple[Hydro | Plant, ...]:
        return (*self.hydros, *self.plants)

    @property
    def renewable_technologies(self) -> list[str]:
        """As the study states them; where it does not, those that are hydro or follow the weather."""
        stated = {label.technology: label.is_renewable for label in self.system.technology_labels}

        def counts(plant: Plant | Hydro) -> bool:
            if isinstance(plant, Plant) and plant.kind == "storage":
                return False
            is_usual = isinstance(plant, Hydro) or plant.kind == "variable"
            return (
                is_usual if stated.get(plant.technology) is None else bool(stated[plant.technology])
            )

        return list(dict.fromkeys(plant.technology for plant in self.all_plants if counts(plant)))

    @cached_property
    def plants_by_name(self) -> dict[str, Plant]:
        """Those that have or can have MW. They are sorted, so that no tie goes by the order of rows."""
        plants = sorted(self.plants, key=attrgetter("name"))
        return {plant.name: plant for plant in plants if plant.investments or plant.existing_mw}

    @cached_property
    def hydros_by_name(self) -> dict[str, Hydro]:
        return {hydro.name: hydro for hydro in sorted(self.hydros, key=attrgetter("name"))}

    @cached_property
    def least_outputs(self) -> dict[str, LeastOutput]:
        """Of the hydro plants that have a min_factor, with the rivers as the study gives them."""
        return self._least_outputs_of(self.system)

    @cached_property
    def least_outputs_in(self) -> list[dict[str, LeastOutput]]:
        """By period: the same with the water that a dry spell leaves."""
        shares = self.hydro_shares or (1.0,) * len(self.years)
        dry = {
            share: self._least_outputs_of(self.system.with_rivers_at(share))
            for share in set(shares) - {1.0}
        }
        return [dry.get(share, self.least_outputs) for share in shares]

    def _least_outputs_of(self, system: System) -> dict[str, LeastOutput]:
        carries = not self.shared_transfer
        return {
            hydro.name: least_output(
                system, hydro, self.usable_for_least, hydro.name in self.ponds, carries
            )
            for hydro in system.hydros
            if hydro.node in self.node_index and hydro.min_factor.any()
        }

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        lines = self.system.lines if self.interconnected else ()
        return tuple(line for line in lines if {line.from_node, line.to_node} <= set(self.nodes))

    @cached_property
    def ac_lines(self) -> dict[int, Line]:
        """Those whose flow follows their reactance, by their position in `lines`."""
        return {j: line for j, line in enumerate(self.lines) if self.power_flow and line.reactance}

    @cached_property
    def new_circuits(self) -> tuple[NewCircuit, ...]:
        """Those that change the flows if they are built."""
        lines = self.ac_lines.values() if self.whole_units else ()
        return tuple(
            circuit
            for line in lines
            for circuit in new_circuits(line, self.years, self.largest_flow_mw)
        )

    @cached_property
    def circuits_of(self) -> dict[str, list[int]]:
        """Positions in `new_circuits`, for each line that has any."""
        positions: dict[str, list[int]] = {}
        for index, circuit in enumerate(self.new_circuits):
            positions.setdefault(circuit.line, []).append(index)
        return positions

    @cached_property
    def transfer_limits(self) -> dict[TransferLimit, dict[int, int]]:
        """Those that some line crosses, each with the position and the sign of its lines."""
        crossings = {
            limit: {j: sign for j, line in enumerate(self.lines) if (sign := limit.sign(line))}
            for limit in self.system.transfer_limits
        }
        return {limit: signs for limit, signs in crossings.items() if signs}

    def peak_transfer_mw(self, demand_scales: Array) -> Array:
        """By transfer limit, period and peak: its MW in the step of the system's highest load, or the
        lowest of those that tie.
        """
        system, season = self.system, self.system.timeline.season
        mw = np.zeros((len(self.transfer_limits), len(self.years), len(system.peaks)))
        for p, year in enumerate(self.years) if len(mw) else ():
            demands = (system.demands[node] for node in self.nodes)
            highest = demand_scales @ [demand.highest_by_season_mw(year) for demand in demands]
            loads = demand_scales @ self.load_mw[:, p]
            tops = np.array([loads[steps].max() for steps in system.timeline.of_season])
            is_top = loads >= tops[season] * (1 - 1e-9)
            is_years = highest[season] >= highest.max() * (1 - 1e-9)
            for c in range(mw.shape[2]):
                steps = is_top & (season == c if system.has_seasonal_peaks else is_years)
                mw[:, p, c] = [x.max_mw[year][:, steps].min() for x in self.transfer_limits]
        return mw

    @cached_property
    def markets(self) -> tuple[Market, ...]:
        return tuple(market for market in self.system.markets if market.node in self.node_index)

    @cached_property
    def deficit(self) -> tuple[DeficitTier, ...]:
        return tuple(tier for tier in self.system.deficit if tier.node in self.node_index)

    @cached_property
    def reserves(self) -> tuple[Reserve, ...]:
        return tuple(
            reserve for reserve in self.system.reserves if reserve.node in (None, *self.nodes)
        )

    @cached_property
    def committed(self) -> dict[int, Plant]:
        """The plants under unit commitment, by their position in `plants`."""
        plants = enumerate(self.plants if self.commitment else ())
        return {
            g: p
            for g, p in plants
            if p.kind == "dispatchable" and p.units.flexibility.needs_commitment
        }

    @cached_property
    def inflexible(self) -> frozenset[str]:
        """The plants whose output may be more than anyone takes."""
        must_run = (p for p in self.plants if p.kind != "storage" and p.min_factor.any())
        return frozenset(p.name for p in (*self.hydros, *self.committed.values(), *must_run))

    def holds_reserve(self, plant: Plant | Hydro) -> bool:
        if not any(reserve.covers(plant.node) for reserve in self.reserves):
            return False
        if isinstance(plant, Hydro):
            return plant.name in self.regulating
        return plant.kind == "storage" or (
            plant.kind == "dispatchable" and plant.units.spinning_reserve > 0
        )

    @cached_property
    def networks_in(self) -> list[list[tuple[int, ...]]]:
        """By period: each set of two or more nodes connected by lines that can carry something."""
        return [self._networks(year) for year in self.years]

    @cached_property
    def networks(self) -> tuple[tuple[int, ...], ...]:
        """Those of every period."""
        return tuple(sorted({nodes for networks in self.networks_in for nodes in networks}))

    def _networks(self, year: int) -> list[tuple[int, ...]]:
        found: list[set[int]] = []
        for line in self.lines:
            can_carry = line.standing_mw(year) or any(item.width_mw for item in line.investments)
            if not can_carry or line.name in self.closed_lines:
                continue
            ends = {self.node_index[line.from_node], self.node_index[line.to_node]}
            joined = ends.union(*(nodes for nodes in found if nodes & ends))
            found = [nodes for nodes in found if not nodes & ends] + [joined]
        return [tuple(sorted(nodes)) for nodes in found]

    @cached_property
    def linked(self) -> list[bool]:
        ends = {node for line in self.lines for node in (line.from_node, line.to_node)}
        return [node in ends for node in self.nodes]

    @cached_property
    def coincidence(self) -> Array:
        """By node: the share of its peak that counts. One with no line must meet all of it."""
        shares = [self.system.demands[node].coincidence for node in self.nodes]
        return np.where(self.linked, shares, 1.0)

    @cached_property
    def assets(self) -> dict[str, Asset]:
        assets: tuple[Asset, ...] = (*self.hydros, *self.plants, *self.lines, *self.parts.values())
        return {asset.name: asset for asset in assets}

    @cached_property
    def parts(self) -> dict[str, StoragePart]:
        return {part.name: part for plant in self.plants for part in plant.parts}

    @cached_property
    def investments(self) -> tuple[Investment, ...]:
        return tuple(item for asset in self.assets.values() for item in asset.investments)

    @cached_property
    def investments_of(self) -> dict[str, list[int]]:
        """Positions in `investments`, for each asset that can grow."""
        positions: dict[str, list[int]] = {}
        for index, item in enumerate(self.investments):
            positions.setdefault(item.asset, []).append(index)
        return positions

    @cached_property
    def projects(self) -> dict[str, list[int]]:
        """As `investments_of`, for the plants and lines alone. All these are in MW."""
        return {
            name: items for name, items in self.investments_of.items() if name not in self.parts
        }

    def with_parts(self, items: list[int]) -> list[int]:
        """These investments, and those in the parts of their plants: all that is paid for them."""
        names = {self.investments[i].asset for i in items}
        parts = (part for part in self.parts.values() if part.plant in names)
        return [*items, *(i for part in parts for i in self.investments_of[part.name])]

    def investments_named(self, name: str) -> list[int]:
        """Positions in `investments` of a project, or else of all those of a technology."""
        projects = project_or_technology(name, self.system.candidates)[1]
        return [i for project in projects for i in self.investments_of.get(project, ())]

    @cached_property
    def life_ends(self) -> dict[int, list[int]]:
        """For each investment that is not renewed: by period, the one in which its additions leave.

        That is the first later period judged at or after the end of their life, or one past the last.
        """
        periods = self.system.periods
        return {
            i: [
                max(bisect_left(self.years, period.investment_year + item.life_years), p + 1)
                for p, period in enumerate(periods)
            ]
            for i, item in enumerate(self.investments)
            if item.kind == "plant" and not self.renewal
        }

    @cached_property
    def existing_with_fixed_cost(self) -> tuple[Plant | Hydro, ...]:
        """The existing plants that pay a fixed cost, or that the plan may close."""
        return tuple(
            plant
            for plant in self.all_plants
            if plant.existing_mw and (plant.fixed_cost_kw_year or getattr(plant, "retire_from", 0))
        )

    def with_periods_too_soon(self) -> "ModelStructure":
        first, assets = self.system.years[0], self.assets.values()
        periods = (
            p
            for p, year in enumerate(self.years)
            if any(year < first + asset.construction_years for asset in assets if asset.investments)
            if not any(asset.can_grow(first, year) for asset in assets)
        )
        return replace(self, periods_too_soon=tuple(periods))

    @cached_property
    def closable(self) -> dict[int, Plant]:
        """The plants that the plan may close, by their position in `existing_with_fixed_cost`."""
        plants = enumerate(self.existing_with_fixed_cost)
        return {
            index: plant
            for index, plant in plants
            if isinstance(plant, Plant) and plant.retire_from
        }

    @cached_property
    def limits(self) -> tuple[Limit, ...]:
        """The study's limits, on the members that are in the scenario."""
        limits = (
            replace(limit, members=tuple(m for m in limit.members if m[0] in self.assets))
            for limit in self.system.limits
            if limit.node in (None, *self.nodes)
        )
        return tuple(limit for limit in limits if limit.members or limit.is_on_the_rest)

    @cached_property
    def relations(self) -> tuple[Relation, ...]:
        """Those of the scenario's projects. The other project may lie outside it."""
        return tuple(
            relation for relation in self.system.relations if relation.plant in self.assets
        )

    @cached_property
    def warnings(self) -> tuple[Notice, ...]:
        return tuple(dict.fromkeys((*self.system.warnings, *self._cut_links())))

    def _cut_links(self) -> Iterator[Notice]:
        """Limits and relations that reach outside the scenario."""
        links = [(relation.origin, "other", [relation.other]) for relation in self.relations]
        links += [
            (
                limit.origin,
                "of" if limit.source == "target" else "limit",
                list(limit.named) or [n for n, _ in limit.members],
            )
            for limit in self.system.limits
            if limit.origin and limit.node in (None, *self.nodes)
        ]
        for origin, column, names in links:
            if outside := listing(quoted(name) for name in names if name not in self.assets):
                why = tr(
                    f"What is outside this scenario counts as 0: {outside}. A limit with nothing "
                    "left in it is dropped, unless it is a least share.",
                    f"Lo que queda fuera de este escenario cuenta como 0: {outside}. Un límite que "
                    "queda vacío se omite, salvo que sea una fracción mínima.",
                )
                yield origin.notice(column, why)
