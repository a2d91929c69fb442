"""The power system that a study describes, by year, before any scenario key is applied."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from preprocess.common.calendar import Hydrology, Period, Season
from preprocess.common.errors import Notice, refuse
from preprocess.common.language import tr
from preprocess.common.names import listing
from preprocess.common.units import Array
from preprocess.hydro.stages import plant_curves
from preprocess.study.calendar import read_hydrologies
from preprocess.study.load import load_study
from preprocess.study.origin import FileOrigin, Origin, StudyInfo
from preprocess.study.scenario import Scenario
from preprocess.study.study import Study
from preprocess.system.asset_reader import AssetReader
from preprocess.system.assets import Asset, Hydro, Line, Plant
from preprocess.system.credits import has_seasonal_credits, idle_credits
from preprocess.system.demand import Demand, blank_peaks, extrapolations, read_demands
from preprocess.system.hourly_series import of_year
from preprocess.system.labels import (
    NodeLabel,
    TechnologyLabel,
    node_labels,
    technology_labels,
    unplaced_nodes,
)
from preprocess.system.limits import (
    Limit,
    Relation,
    ambiguous_members,
    idle_rows,
    read_constraints,
    read_group_limits,
    read_relations,
)
from preprocess.system.markets import DeficitTier, Market, read_deficit, read_markets
from preprocess.system.reserves import Reserve, read_reserves
from preprocess.system.targets import read_targets, target_notices
from preprocess.system.time_cut import cut_time
from preprocess.system.transfers import TransferLimit, read_transfer_limits
from preprocess.time.timeline import Timeline
from preprocess.time.typical_days import TypicalDays


@dataclass(frozen=True)
class Addition:
    """One entry of the planner's own dated programme."""

    plant: str  # or a line
    year: int
    added_mw: float
    retired_mw: float
    origin: Origin | FileOrigin
    parts: Mapping[str, float] = field(
        default_factory=dict
    )  # what it adds of each quantity of storage

    @property
    def net_mw(self) -> float:
        return self.added_mw - self.retired_mw


@dataclass(frozen=True, eq=False, kw_only=True)
class System:
    info: StudyInfo
    periods: tuple[Period, ...]
    timeline: Timeline
    hydrologies: tuple[Hydrology, ...]
    demands: Mapping[str, Demand]  # by node
    plants: tuple[Plant, ...] = ()
    hydros: tuple[Hydro, ...] = ()
    lines: tuple[Line, ...] = ()
    transfer_limits: tuple[TransferLimit, ...] = ()
    markets: tuple[Market, ...] = ()
    deficit: tuple[DeficitTier, ...] = ()
    reserves: tuple[Reserve, ...] = ()
    weather_years: tuple[str, ...] = ()  # none where the hourly series have one year
    weather_chances: Mapping[str, Array] = field(
        default_factory=dict
    )  # by hydrology, where there are some
    has_seasonal_peaks: bool = False  # whether the rows at the peak hold in every season
    limits: tuple[Limit, ...] = ()
    read_limits: Callable[[Sequence[Period]], tuple[Limit, ...]] | None = None  # for other periods
    relations: tuple[Relation, ...] = ()
    programme: tuple[Addition, ...] = ()
    node_labels: tuple[NodeLabel, ...] = ()
    technology_labels: tuple[TechnologyLabel, ...] = ()
    warnings: tuple[Notice, ...] = ()

    @property
    def nodes(self) -> tuple[str, ...]:
        return tuple(self.demands)

    @property
    def seasons(self) -> tuple[Season, ...]:
        return self.timeline.seasons

    @property
    def has_typical_days(self) -> bool:
        """Whether the steps are made from hourly series."""
        return isinstance(self.timeline, TypicalDays)

    @property
    def years(self) -> range:
        return range(self.periods[0].first_year, self.periods[-1].last_year + 1)

    @property
    def probabilities(self) -> Array:
        """By hydrology. They sum to exactly 1, where those typed may be rounded."""
        return self.typed_probabilities / self.typed_probabilities.sum()

    @cached_property
    def typed_probabilities(self) -> Array:
        return np.array([hydrology.probability for hydrology in self.hydrologies], dtype=float)

    @cached_property
    def net_factors(self) -> Array:
        return np.array([hydrology.net_factor for hydrology in self.hydrologies], dtype=float)

    @property
    def peaks(self) -> tuple[str | None, ...]:
        """The peaks at which firm capacity is counted: each season's, or else the year's alone.

        So an array by season is one by peak when it is cut to their number.
        """
        return tuple(season.name for season in self.seasons) if self.has_seasonal_peaks else (None,)

    def credits(self, plant: Plant | Hydro, year: int) -> Array:
        """By peak."""
        return plant.credit.at(year)[: len(self.peaks)]

    def peak_shares(self, node: str, year: int) -> Array:
        """By peak: its load over that of the year's."""
        return self.season_peak_shares(node, year) if self.has_seasonal_peaks else np.ones(1)

    def season_peak_shares(self, node: str, year: int) -> Array:
        """By season: the node's highest load over the year's."""
        highest = self.demands[node].highest_by_season_mw(year)
        return highest / highest.max() if highest.any() else np.ones(len(highest))

    @cached_property
    def candidates(self) -> dict[str, str]:
        """The technology of each plant and line that can grow."""
        assets: tuple[Asset, ...] = (*self.hydros, *self.plants, *self.lines)
        return {asset.name: asset.technology for asset in assets if asset.investments}

    def period_of(self, year: int) -> int:
        return sum(period.last_year < year for period in self.periods)

    def by_year(self) -> "System":
        """With each year a period of its own."""
        typed = [self.periods[self.period_of(year)].typed_name for year in self.years]
        periods = tuple(
            Period(str(year), year, year, name)
            for year, name in zip(self.years, typed, strict=True)
        )
        limits = self.read_limits(periods) if self.read_limits else ()
        held = (limit for limit in limits if periods[limit.period].last_year in limit.years)
        return replace(self, periods=periods, limits=tuple(held))

    def weather_of(self, h: int) -> Array:
        """The chance of each weather year in a hydrology."""
        return self.weather_chances.get(self.hydrologies[h].name, np.ones(1))

    def in_weather(self, w: int) -> "System":
        """With the hours of one weather year. Its steps stay as they are."""
        if not self.weather_years:
            return self

        def cut(asset: Any) -> Any:
            return replace(asset, hourly_factors=of_year(asset.hourly_factors, w))

        return replace(
            self,
            demands={node: demand.in_weather(w) for node, demand in self.demands.items()},
            plants=tuple(map(cut, self.plants)),
            markets=tuple(map(cut, self.markets)),
        )

    def with_rivers_at(self, share: float) -> "System":
        """With that share of each hydro plant's energy."""
        hydros = (
            replace(hydro, curve=replace(hydro.curve, energy_gwh=share * hydro.curve.energy_gwh))
            for hydro in self.hydros
        )
        return replace(self, hydros=tuple(hydros))

    def mixed(self, shares: Array) -> "System":
        """With the availability of hydrologies that are mixes of its own. `shares` has a row for each."""

        def mix(asset: Any, *names: str) -> Any:
            return replace(asset, **{name: _mix(shares, getattr(asset, name)) for name in names})

        return replace(
            self,
            plants=tuple(mix(plant, "max_factor", "min_factor") for plant in self.plants),
            hydros=tuple(mix(hydro, "max_factor", "min_factor") for hydro in self.hydros),
            markets=tuple(mix(market, "max_factor") for market in self.markets),
        )


def _mix(shares: Array, values: Array) -> Array:
    """Values that are all equal stay so to the last digit."""
    return np.asarray(values[0] + shares @ (values - values[0]))


class CheckedStudy:
    """A scenario's study, read and checked. Describing its system is the slower second step."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._study = load_study(scenario)

    def system(self) -> System:
        return build_system(self._study, self._scenario)


def build_system(
    study: Study, scenario: Scenario, hydro_memo: dict[Any, Any] | None = None
) -> System:
    """It depends on the scenario only through `system_keys`.

    `hydro_memo` keeps simulated hydro plants from one call to the next.
    """
    periods, timeline = cut_time(study, scenario)
    demands = read_demands(study, timeline)
    if has_seasonal_peaks := has_seasonal_credits(study):  # which go by the shapes of the load
        refuse(fault for demand in demands.values() for fault in demand.shape_faults)
    curves = plant_curves(study, hydro_memo)
    reader = AssetReader(study, timeline)
    plants = reader.plants()
    markets = tuple(read_markets(study, reader.availability))
    hydros = reader.hydros(curves)
    lines = reader.lines()
    assets: tuple[Asset, ...] = (*hydros, *plants, *lines)
    warnings = (
        *study.warnings,
        *extrapolations(
            demands, Origin(study, "demand"), periods[0].last_year, periods[-1].last_year
        ),
        *(notice for curve in curves.values() for notice in curve.notices),
        *blank_peaks(study, demands),
        *_blocks_above_peak(study, demands, periods, timeline),
        *reader.warnings,
        *reader.availability.warnings,
        *idle_credits(study, periods[-1].last_year),
        *target_notices(study, periods),
        *idle_rows(study, assets),
        *ambiguous_members(study, plants),
        *unplaced_nodes(study),
    )
    years = range(periods[0].first_year, periods[-1].last_year + 1)
    hours, hydrologies = reader.availability.hours, read_hydrologies(study)
    chances = zip((hydrology.name for hydrology in hydrologies), hours.chances, strict=True)
    return System(
        info=StudyInfo(study),
        periods=periods,
        timeline=timeline,
        has_seasonal_peaks=has_seasonal_peaks,
        hydrologies=hydrologies,
        weather_years=hours.weather_years,
        weather_chances=dict(chances) if hours.weather_years else {},
        reserves=tuple(read_reserves(study)),
        demands=demands,
        plants=plants,
        hydros=hydros,
        lines=lines,
        transfer_limits=tuple(read_transfer_limits(study, timeline, years)),
        markets=markets,
        deficit=tuple(read_deficit(study)),
        limits=_read_limits(study, assets, periods),
        read_limits=partial(_read_limits, study, assets),
        relations=read_relations(study),
        programme=tuple(
            Addition(
                row.plant,
                row.year,
                row.added_mw or 0.0,
                row.retired_mw or 0.0,
                Origin(study, "programme", row),
                {"mwh": row.added_mwh or 0.0, "charge_mw": row.added_charge_mw or 0.0},
            )
            for row in study.rows("programme")
        ),
        node_labels=node_labels(study),
        technology_labels=technology_labels(study),
        warnings=warnings,
    )


def _read_limits(
    study: Study, assets: Sequence[Asset], periods: Sequence[Period]
) -> tuple[Limit, ...]:
    return (
        *read_constraints(study, assets, periods),
        *read_group_limits(study, assets, len(periods)),
        *read_targets(study, periods),
    )


def _blocks_above_peak(
    study: Study, demands: Mapping[str, Demand], periods: tuple[Period, ...], timeline: Timeline
) -> Iterator[Notice]:
    table = "hourly_load" if isinstance(timeline, TypicalDays) else "block_loads"
    years = [period.last_year for period in periods] if len(study.sheet(table).cells) else []
    if names := listing(
        node
        for node, demand in demands.items()
        if any(demand.block_loads_mw(year).max() > 1.05 * demand.peak_mw(year) for year in years)
    ):
        why = tr(
            f"A block's load is above the year's peak at {names}.",
            f"La carga de un bloque supera la punta anual en {names}.",
        )
        yield study.notice(table, None, None, why)
