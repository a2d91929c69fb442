"""Plants and lines: what each is, can do and costs in any year."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from preprocess.common.by_year import ZERO, ByYear
from preprocess.common.units import GCAL_MWH_PER_KCAL_KWH, HOURS_PER_DAY, Array
from preprocess.hydro.curve import PlantCurve
from preprocess.study.origin import Origin
from preprocess.system.credits import Credit
from preprocess.system.units import Outages, Units

PlantKind = Literal["dispatchable", "variable", "storage"]
PartQuantity = Literal["mwh", "charge_mw"]
PART_QUANTITIES: tuple[PartQuantity, ...] = ("mwh", "charge_mw")


@dataclass(frozen=True)
class Years:
    """A span of planning years, both ends included. An end that is None is open."""

    first: int | None = None
    last: int | None = None

    def __contains__(self, year: int) -> bool:
        return (self.first or 0) <= year <= (self.last or 9999)

    def overlaps(self, first_year: int, last_year: int) -> bool:
        return max(self.first or 0, first_year) <= min(self.last or 9999, last_year)


ANY_YEAR = Years()


@dataclass(frozen=True)
class Fuel:
    name: str
    price: ByYear  # of a unit, before its escalation from `price_year`
    price_year: int
    escalation: float
    gcal_per_unit: float
    co2_t_per_unit: float

    def price_in(self, year: int) -> float:
        return float(self.price.at(year) * (1 + self.escalation) ** (year - self.price_year))


@dataclass(frozen=True)
class ForeignShares:
    """The share of each cost that is paid abroad."""

    investment: float = 0.0
    upkeep: float = 0.0  # fixed and variable operation and maintenance
    fuel: float = 0.0


@dataclass(frozen=True, eq=False)
class Investment:
    """Something whose MW the plan decides: a candidate plant, a hydro stage or a line."""

    asset: str
    kind: Literal["plant", "hydro", "line"]  # a part of storage is a plant
    stage: str  # blank unless hydro
    node: str | None  # None for a line
    technology: str
    cost_per_kw: ByYear  # by the year of investment
    life_years: float
    fixed_om: float  # 0 where the asset has its own fixed_cost_kw_year
    width_mw: float  # the most that it can ever add


@dataclass(frozen=True, eq=False, kw_only=True)
class Asset:
    name: str
    technology: str
    origin: Origin
    existing_mw: float = 0.0
    service: Years = Years()  # of what exists
    investments: tuple[Investment, ...] = ()
    build_years: Years = Years()  # in which what is built may enter
    construction_years: int = 0
    first_year_set_by: str = "earliest_year"  # the column that gives the first of `build_years`
    build_limits: tuple[tuple[int, float], ...] | None = None  # a year, and the MW that it opens
    fixed_cost_kw_year: ByYear = ZERO  # what is built keeps that of its year of investment
    foreign: ForeignShares = ForeignShares()

    @property
    def unit_mw(self) -> float:
        """It grows by multiples of this, or by any amount if it is 0."""
        return 0.0

    def standing_mw(self, year: int) -> float:
        """The existing capacity that is in service."""
        return self.existing_mw if year in self.service else 0.0

    def can_run(self, year: int) -> bool:
        """Whether it has, or can be given, any capacity in service."""
        return year in self.service if self.existing_mw else bool(self.investments)

    def can_grow(self, first_year: int, last_year: int) -> bool:
        """Whether MW may be added in these years, to serve in the last of them."""
        is_open = self.build_years.overlaps(first_year, last_year)
        return bool(self.investments) and is_open and self.can_run(last_year)

    def may_have(self, year: int, built_mw: float) -> bool:
        """Whether it may grow in this year to so many MW built."""
        return self.can_grow(year, year) and built_mw <= self.potential_mw(year) + 1e-6

    def in_stages(self, built_mw: float) -> list[float]:
        """So many MW by investment. A hydro plant's stages fill in order."""
        return [built_mw]

    def potential_mw(self, year: int) -> float:
        """The most that build_limits lets it have built."""
        if self.build_limits is None:
            return math.inf
        return float(sum(mw for opening, mw in self.build_limits if opening <= year))


@dataclass(frozen=True, eq=False, kw_only=True)
class StoragePart(Asset):
    """The MWh, or the charging MW, of a storage candidate that has them sized apart from its output.

    It is planned as any candidate is, in its own unit. Tables give it in columns of its plant's row.
    """

    plant: str
    node: str
    quantity: PartQuantity


def part_name(plant: str, quantity: PartQuantity) -> str:
    return f"{plant} [{quantity}]"


@dataclass(frozen=True, eq=False, kw_only=True)
class Plant(Asset):
    """Any plant but hydro. It exists or is a candidate, never both."""

    node: str
    kind: PlantKind
    is_kind_stated: bool
    credit: Credit
    max_factor: Array  # by hydrology and step
    min_factor: Array
    has_own_factors: bool  # whether availability gives its max_factor in every block
    hourly_factors: Array | None  # by weather year: its max_factor in each hour from 1 January
    typed_min_factor: Array | None = None  # with those: before they cap it
    variable_cost_mwh: ByYear
    fuel: Fuel | None
    heat_rate_kcal_kwh: float
    storage_hours: float  # 0 if its MWh are sized apart
    round_trip: float
    standing_loss: float = 0.0  # of what it holds, in an hour
    charge_share: float = (
        1.0  # its charging MW over those of its output, unless they are sized apart
    )
    parts: tuple[StoragePart, ...] = ()
    units: Units
    retire_from: int | None = None  # from this year, the plan may close what exists

    @property
    def unit_mw(self) -> float:
        return self.units.unit_mw

    @property
    def hourly_factor(self) -> Array | None:
        """That of its first weather year."""
        return None if self.hourly_factors is None else self.hourly_factors[0]

    def part(self, quantity: str) -> StoragePart | None:
        return next((part for part in self.parts if part.quantity == quantity), None)

    @property
    def is_long_storage(self) -> bool:
        """Whether it may hold more than a day of its output."""
        return self.storage_hours > HOURS_PER_DAY or self.part("mwh") is not None

    def fuel_per_mwh(self, heat_rate_kcal_kwh: float | None = None) -> float:
        """Units of fuel, at full load unless another heat rate is given."""
        if self.fuel is None:
            return 0.0
        heat_rate = self.heat_rate_kcal_kwh if heat_rate_kcal_kwh is None else heat_rate_kcal_kwh
        return heat_rate * GCAL_MWH_PER_KCAL_KWH / self.fuel.gcal_per_unit

    def co2_t_mwh(self, heat_rate_kcal_kwh: float | None = None) -> float:
        return (
            self.fuel_per_mwh(heat_rate_kcal_kwh) * self.fuel.co2_t_per_unit if self.fuel else 0.0
        )


class ReservoirLimit(NamedTuple):
    """On the level as a season ends, in shares of the usable storage."""

    min_fill: float
    max_fill: float
    penalty_mwh: float | None  # None: max_fill is never passed


@dataclass(frozen=True, eq=False, kw_only=True)
class Hydro(Asset):
    """A hydro plant. Its investments are its stages, which enlarge what exists."""

    node: str
    credit: Credit
    max_factor: Array  # by hydrology and step
    min_factor: Array  # owed only as far as there is water
    curve: PlantCurve
    above: Mapping[str, float]  # reservoirs upstream, with GWh here per GWh released there
    initial_fill: float  # of its usable storage, as its first year in the study opens
    limits: Mapping[str, ReservoirLimit] = field(default_factory=dict)  # by season
    units: int = 1
    outages: Outages | None = None  # of each unit; if None, the capacity credit stands for them

    @cached_property
    def is_bounded(self) -> bool:
        """Whether availability bounds its output in any block."""
        return bool(self.min_factor.any() or (self.max_factor < 1).any())

    @cached_property
    def widths_mw(self) -> Array:
        return np.diff(self.curve.sizes_mw)

    def in_stages(self, built_mw: float) -> list[float]:
        spans = pairwise(self.curve.sizes_mw.tolist())
        return [min(max(built_mw - (low - self.existing_mw), 0), high - low) for low, high in spans]

    @cached_property
    def stage_gwh_per_mw(self) -> Array:
        """By stage, hydrology and season."""
        return np.diff(self.curve.energy_gwh, axis=0) / self.widths_mw[:, None, None]

    @cached_property
    def stage_firm_per_mw(self) -> Array:
        return np.diff(self.curve.firm_mw) / self.widths_mw


@dataclass(frozen=True, eq=False, kw_only=True)
class Line(Asset):
    """Its `existing_mw` is the larger of its two ratings. What is built serves both ways."""

    from_node: str
    to_node: str
    loss: float
    ratings_mw: tuple[float, float]  # what exists from from_node, and from to_node
    max_mw: float
    outages: Outages | None = None  # of each circuit; None where its rate is blank
    circuit_mw: float = 0.0  # 0: it is all one circuit
    reactance: float = 0.0  # of one circuit, per unit. 0: its flow is controlled

    @property
    def unit_mw(self) -> float:
        return self.circuit_mw

    def circuits(self, mw: float) -> float:
        """How many it has in parallel, at so many MW."""
        return mw / self.circuit_mw if self.circuit_mw else float(mw > 0)

    @property
    def weak_direction(self) -> int | None:
        """0 or 1, if less exists in that direction than in the other."""
        forward, backward = self.ratings_mw
        return None if forward == backward else int(backward < forward)

    def can_run(self, year: int) -> bool:
        """What is built serves whatever the years of what exists."""
        return True

    def potential_mw(self, year: int) -> float:
        return self.max_mw - self.standing_mw(year)
