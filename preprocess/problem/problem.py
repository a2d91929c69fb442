"""A system under one scenario: what is planned, and the numbers that the scenario's keys move."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from preprocess.common.calendar import CAPACITY, Period
from preprocess.common.units import HOURS_PER_DAY, MWH_PER_GWH, Array
from preprocess.problem.capacity_costs import capacity_costs
from preprocess.problem.deadlines import deadlines
from preprocess.problem.discounting import Horizon
from preprocess.problem.structure import ModelStructure
from preprocess.study.scenario import DEFAULT_RESERVE_MARGIN, Scenario, by_name
from preprocess.system.assets import Plant
from preprocess.system.limits import Limit, co2_cap
from preprocess.system.system import CheckedStudy, System

RUNNING_COSTS = ("fuel", "variable", "co2")


@dataclass(frozen=True, eq=False)
class Problem:
    scenario: Scenario
    structure: ModelStructure
    cap_shares: Array | float = 1.0  # by period: of co2_cap_mt, for some of its nodes on their own
    is_discounted: bool = True

    @property
    def system(self) -> System:
        return self.structure.system

    def in_year(self, year: int, system: System | None = None, **changes: Any) -> "Problem":
        """One year alone, at its own costs and with none of the planner's limits. Its hydro plants may
        spill, and have no duty to run. `changes` replace fields of the structure.
        """
        system = system or self.system
        period = Period(str(year), year, year, system.periods[system.period_of(year)].typed_name)
        seasons = tuple(replace(season, min_hydro_hours=0.0) for season in system.seasons)
        timeline = replace(system.timeline, seasons=seasons)
        system = replace(system, periods=(period,), timeline=timeline, limits=())
        changes |= {"capped_periods": (), "shared_transfer": False, "spills_freely": True}
        structure = replace(self.structure, system=system, **changes)
        return Problem(self.scenario, structure, is_discounted=False)

    def in_weather(self, w: int) -> "Problem":
        if not self.system.weather_years:
            return self
        return replace(self, structure=replace(self.structure, system=self.system.in_weather(w)))

    def running_costs(
        self, plant: Plant, year: int, heat_rate_kcal_kwh: float | None = None
    ) -> dict[str, float]:
        """Per MWh, by kind; at full load unless another heat rate is given."""
        price = (
            plant.fuel.price_in(year) * self._fuel_scales[plant.fuel.name] if plant.fuel else 0.0
        )
        period = min(self.system.period_of(year), len(self.system.periods) - 1)
        return {
            "fuel": plant.fuel_per_mwh(heat_rate_kcal_kwh) * price,
            "variable": plant.variable_cost_mwh.at(year),
            "co2": plant.co2_t_mwh(heat_rate_kcal_kwh) * self._co2_prices[period],
        }

    @cached_property
    def _fuel_scales(self) -> dict[str, float]:
        fuels = list({plant.fuel.name for plant in self.system.plants if plant.fuel})
        return dict(zip(fuels, by_name(self.scenario.fuel_price_scale, fuels, 1.0), strict=True))

    @cached_property
    def demand_scales(self) -> Array:
        """By node."""
        return np.array(self.scenario.demand_scales(self.structure.nodes), dtype=float)

    @property
    def peak_mw(self) -> Array:
        """By node and period."""
        return self.structure.peak_mw * self.demand_scales[:, None]

    @cached_property
    def _co2_prices(self) -> list[float]:
        return _by_period(self.system, self.scenario.co2_price, 0.0)

    @cached_property
    def unit_costs(self) -> dict[str, Array]:
        """The running costs by kind, each by plant and period."""
        inputs = (self.scenario.fuel_price_scale, self._co2_prices)
        return self.structure.remembered("unit_costs", inputs, self._unit_costs)

    def _unit_costs(self) -> dict[str, Array]:
        structure = self.structure
        costs = [
            self.running_costs(plant, year)
            for plant in structure.plants
            for year in structure.years
        ]
        return {
            kind: np.reshape([by_kind[kind] for by_kind in costs], (-1, len(structure.years)))
            for kind in RUNNING_COSTS
        }

    @cached_property
    def least_output_cost_mwh(self) -> float:
        """What `operate` charges for a least output that a low reservoir cannot give.

        That is the cheapest tier of deficit, or twice the dearest supply if that is more.
        """
        supplies = (sum(self.unit_costs.values()), self.market_values("import_price"))
        dearest = max(np.max(costs, initial=0.0) for costs in supplies)
        tiers = (tier.cost_mwh for tier in self.structure.deficit if tier.cost_mwh)
        return float(max(min(tiers, default=1.0), 2 * dearest))

    @cached_property
    def reserve_margins(self) -> Array:
        """By node and period."""
        periods = [period.typed_name for period in self.system.periods]
        margins = self.scenario.margins(self.structure.nodes, periods, DEFAULT_RESERVE_MARGIN)
        return np.array(margins, dtype=float)

    @cached_property
    def co2_caps_mt(self) -> Array:
        """By period; infinite where there is none."""
        return _co2_caps(self.system, self.scenario) * self.cap_shares

    @cached_property
    def limits(self) -> tuple[Limit, ...]:
        """The study's own, and the scenario's cap on CO2."""
        structure = self.structure
        caps = (co2_cap(structure.plants, p, self.co2_caps_mt[p]) for p in structure.capped_periods)
        return (*structure.limits, *caps)

    @property
    def demand_mwh(self) -> Array:
        """By node and period."""
        return self.parameters["load_mw"] @ self.system.timeline.hours

    def demand_gwh(self, node: str | None, year: int) -> float:
        """Of one node, or of all those of the scenario."""
        mwh = sum(
            demand.block_loads_mw(year) @ demand.timeline.hours * scale
            for name, scale in zip(self.structure.nodes, self.demand_scales, strict=True)
            if node in (None, name) and (demand := self.system.demands[name])
        )
        return float(mwh / MWH_PER_GWH)

    def bounds(self, limit: Limit, year: int | None = None) -> tuple[float, float]:
        """A limit's least and most in its unit, in its period's last year unless another is given."""
        if limit.quantity != "energy_share":
            return limit.at_least, limit.at_most
        demand = self.demand_gwh(limit.node, year or self.structure.years[limit.period])
        return -np.inf, limit.at_most * demand

    @cached_property
    def horizon(self) -> Horizon:
        return Horizon(self.system.periods, self.scenario.discount_rate, self.scenario.years_after)

    @cached_property
    def weights(self) -> Array:
        """w(p): the present value of a yearly running cost of 1 in each period."""
        if not self.is_discounted:
            return np.ones(len(self.system.periods))
        return self.horizon.operation_weights(self.scenario.ramp_from_zero)

    @cached_property
    def investment_scales(self) -> Array:
        """By investment. A project's scale and its technology's multiply."""
        scales = np.ones(len(self.structure.investments))
        for name, scale in (self.scenario.investment_scale or {}).items():
            scales[self.structure.with_parts(self.structure.investments_named(name))] *= scale
        return scales

    @cached_property
    def parameters(self) -> dict[str, Array]:
        """The LP's mutable numbers, by the name of their Pyomo Param."""
        scenario, structure = self.scenario, self.structure
        lines, scales = [line.name for line in structure.lines], self.investment_scales
        bounds = np.array([self.bounds(limit) for limit in self.limits], dtype=float).reshape(-1, 2)
        return {
            **self._requirements(),
            **structure.remembered(
                "capacity_costs",
                (self.horizon, scales.tolist()),
                lambda: capacity_costs(structure, self.horizon, scales),
            ),
            **{name: self.market_values(name) for name in ("import_mw", "export_mw", "firm_mw")},
            "deficit_depth": np.array([tier.depth for tier in structure.deficit], dtype=float),
            "flow_limit_mw": np.array(
                by_name(scenario.transmission_limit_mw, lines, np.inf), float
            ),
            "peak_transfer_mw": structure.remembered(
                "peak_transfer_mw",
                self.demand_scales.tolist(),
                lambda: structure.peak_transfer_mw(self.demand_scales),
            ),
            "self_supply_share": _self_supply(self.system, scenario),
            "limit_at_least": bounds[:, 0],
            "limit_at_most": bounds[:, 1],
            "force_in_mw": np.array(by_name(scenario.force_in_mw, structure.forced_in, 0.0), float),
            "usable_storage": np.array([scenario.usable_storage]),
        }

    def _requirements(self) -> dict[str, Array]:
        """By node or network, and period; and then by step, or by peak."""
        structure = self.structure
        scale = self.demand_scales[:, None]
        own_peak = ((1 + self.reserve_margins) * structure.peak_mw * scale)[
            ..., None
        ] * structure.peak_shares
        highest = [own_peak[list(nodes)].max(axis=0) for nodes in structure.networks]
        return {
            "load_mw": structure.load_mw * scale[..., None],
            "required_mw": own_peak * structure.coincidence[:, None, None],
            "own_peak_mw": own_peak,
            "network_peak_mw": np.reshape(highest, (-1, *own_peak.shape[1:])),
        }

    def market_values(self, column: str) -> Array:
        """By market and period."""
        years = self.structure.years
        values = [
            [market.value(column, year) for year in years] for market in self.structure.markets
        ]
        return np.reshape(values, (-1, len(years))).astype(float)


def load_problem(scenario: Scenario) -> Problem:
    return build_problem(CheckedStudy(scenario).system(), scenario)


def build_problem(
    system: System, scenario: Scenario, known: Mapping[ModelStructure, ModelStructure] | None = None
) -> Problem:
    """`known` holds earlier structures; an equal one is reused, with all that it has worked out."""
    lines = [line.name for line in system.lines]
    flow_limits = by_name(scenario.transmission_limit_mw, lines, np.inf)
    small = under_a_day(system, scenario)
    structure = ModelStructure(
        system=system,
        nodes=tuple(filter(scenario.covers, system.nodes)),
        interconnected=scenario.interconnected,
        shared_transfer=scenario.shared_transfer,
        own_peak_cover=scenario.own_peak_cover,
        whole_projects=scenario.whole_projects,
        whole_units=scenario.whole_units,
        renewal=scenario.renewal,
        reservoir_by_share=scenario.reservoir_by_share,
        self_supplied=tuple(np.flatnonzero(_self_supply(system, scenario)).tolist()),
        capped_periods=tuple(np.flatnonzero(np.isfinite(_co2_caps(system, scenario))).tolist()),
        closed_lines=tuple(
            name
            for name, mw in zip(lines, flow_limits, strict=True)
            if mw == 0 and scenario.own_peak_cover
        ),
        ponds=small if system.timeline.has_blocks else (),
        commitment=scenario.commitment,
        regulating=tuple(
            hydro.name for hydro in system.hydros if system.reserves and hydro.name not in small
        ),
        usable_for_least=scenario.usable_storage
        * any(hydro.min_factor.any() for hydro in system.hydros),
    ).with_periods_too_soon()
    if scenario.network == "dc" and any(line.reactance for line in structure.lines):
        # Twice the nodes' peaks, as a power of 2 so that a sweep of demand seldom builds a new model.
        peak_mw = max((scenario.demand_scales(structure.nodes) @ structure.peak_mw).max(), 1.0)
        largest = float(2 ** np.ceil(np.log2(2 * peak_mw)))
        structure = replace(structure, power_flow=True, largest_flow_mw=largest)
    if min(shares := _by_period(system, scenario.hydro_energy_scale, 1.0)) < 1:
        structure = replace(structure, hydro_shares=tuple(shares))
    if scenario.force_in_mw or scenario.force_out:  # what lies outside the scenario is dropped
        structure = replace(
            structure,
            forced_in=tuple(filter(structure.investments_named, scenario.force_in_mw or ())),
            forced_out=tuple(filter(structure.investments_named, scenario.force_out or ())),
        )
        structure = replace(structure, deadlines=deadlines(structure, scenario))
    return Problem(scenario, (known or {}).get(structure, structure))


def under_a_day(system: System, scenario: Scenario) -> tuple[str, ...]:
    """The hydro plants whose usable storage is less than a day of their largest size."""
    return tuple(
        hydro.name
        for hydro in system.hydros
        if scenario.usable_storage * hydro.curve.storage_gwh * MWH_PER_GWH
        < HOURS_PER_DAY * hydro.curve.sizes_mw[-1]
    )


def _self_supply(system: System, scenario: Scenario) -> Array:
    conditions = [CAPACITY, *(hydrology.name for hydrology in system.hydrologies)]
    return np.array(by_name(scenario.self_supply, conditions, 0.0), dtype=float)


def _co2_caps(system: System, scenario: Scenario) -> Array:
    return np.array(_by_period(system, scenario.co2_cap_mt, np.inf), dtype=float)


def _by_period(
    system: System, value: float | dict[str, float] | None, default: float
) -> list[float]:
    return by_name(value, [period.typed_name for period in system.periods], default)
