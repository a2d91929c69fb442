"""One year of a power system, as the simulation is told of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from model.solvers.matrix import Indices
from preprocess.common.units import Array
from preprocess.system.units import NO_OUTAGES, Outages

PROBE_MW = 1e-3  # of what is not built yet: enough to show what more of it would do, and no more


@dataclass(frozen=True, eq=False, kw_only=True)
class Supply:
    """Its name seeds its outages, so that it fails at the same hours whatever else is changed."""

    name: str
    node: str
    technology: str = ""
    capacity_mw: float = 0.0  # installed; only the credits use it
    outages: Outages = NO_OUTAGES


@dataclass(frozen=True, eq=False, kw_only=True)
class Unit(Supply):
    mw: Array  # by part of the year
    maintenance: Array | None = None  # by part: the share of it spent on maintenance
    plant: str = ""
    factors: Array | None = None  # by hour: the share of `mw` that it may give


@dataclass(frozen=True, eq=False, kw_only=True)
class Profile(Supply):
    """What never fails at random: wind, sun, a river, or firm imports."""

    mw: float
    factors: Array  # by hour


@dataclass(frozen=True, eq=False, kw_only=True)
class Store(Supply):
    """A battery, pumped storage, or a hydro plant with its reservoir, which may hold nothing.

    With `is_unit`, it is a unit that goes by the hour, or that `uses` the year's budgets of energy or fuel.
    """

    mw: Array  # by part
    units: int = 1
    size_mwh: float
    round_trip: float = 0.0  # 0: it cannot be charged
    charge_share: float = 1.0  # its charging MW over `mw`
    standing_loss: float = 0.0  # of its level, in an hour
    is_unit: bool = False
    inflow_mw: Array | None = None  # by part
    initial_fill: float | None = None  # None: it closes the year no lower than it opens it
    maintenance: Array | None = None  # as a unit's
    bounds_mw: tuple[Array, Array] | None = None  # by hour: the least and the most that it gives
    uses: Mapping[str, float] = field(default_factory=dict)  # of each budget, for a MWh

    @property
    def is_probe(self) -> bool:
        return 0 < self.capacity_mw < 2 * PROBE_MW

    @property
    def is_reservoir(self) -> bool:
        return bool(self.size_mwh and not self.round_trip and not self.uses)


def unit_as_store(unit: Unit, **fields: Any) -> Store:
    """The hourly loop follows stores one by one, and units only in sum."""
    shared = {name: value for name, value in vars(unit).items() if name not in ("plant", "factors")}
    bounds = None if unit.factors is None else (0 * unit.factors, unit.capacity_mw * unit.factors)
    return Store(**shared, is_unit=True, bounds_mw=bounds, **fields)


@dataclass(frozen=True, eq=False, kw_only=True)
class Tie:
    name: str
    nodes: tuple[str, str]
    ratings_mw: tuple[float, float]  # what can arrive, from each of those nodes
    outages: Outages
    loss: float = 0.0
    limit_mw: float = np.inf  # on what arrives
    # By part and direction: the most that all the ties between these nodes send together.
    pair_limit_mw: Array | float = np.inf
    circuits: tuple[float, ...] = (1.0,)  # the shares of it that fail apart

    @property
    def usable_mw(self) -> list[float]:
        return [min(mw, self.limit_mw) for mw in self.ratings_mw]


@dataclass(frozen=True, eq=False, kw_only=True)
class SystemYear:
    name: str  # it seeds the samples, so that two years or hydrologies are independent
    nodes: tuple[str, ...]  # in order of name, so that no result depends on the order of rows
    load_mw: Array  # by hour and node
    months: Indices  # by day, from 0 for January
    part_starts: Indices  # the hour at which each part starts, and then the year's hours
    units: Sequence[Unit] = ()
    profiles: Sequence[Profile] = ()
    stores: Sequence[Store] = ()
    ties: Sequence[Tie] = ()
    budgets: Mapping[str, float] = field(default_factory=dict)
    has_given_levels: bool = False  # its reservoirs open at their initial_fill, and may close lower

    @property
    def supplies(self) -> list[Supply]:
        return [*self.units, *self.profiles, *self.stores]

    @property
    def is_random(self) -> bool:
        failing: list[Supply | Tie] = [*self.supplies, *self.ties]
        maintained: list[Unit | Store] = [*self.units, *self.stores]
        return any(supply.outages.chance > 0 for supply in failing) or any(
            unit.maintenance is not None and unit.maintenance.any() for unit in maintained
        )

    def without_tie(self, name: str) -> "SystemYear":
        return replace(self, ties=[tie for tie in self.ties if tie.name != name])

    def with_load(self, scale: float | Array) -> "SystemYear":
        """One scale, or one by node."""
        return replace(self, load_mw=self.load_mw * scale)

    def without_technology(self, technology: str, share: float) -> "SystemYear":
        """Each of its nodes has less load in every hour, by this share of the MW that it loses."""
        relief_mw = np.zeros(len(self.nodes))
        for supply in self.supplies:
            if supply.technology == technology:
                relief_mw[self.nodes.index(supply.node)] += share * supply.capacity_mw
        return replace(
            self,
            load_mw=self.load_mw - relief_mw,
            units=[unit for unit in self.units if unit.technology != technology],
            profiles=[profile for profile in self.profiles if profile.technology != technology],
            stores=[store for store in self.stores if store.technology != technology],
        )
