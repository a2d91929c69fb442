"""The planner's limits on capacity, energy, fuel and emissions, and relations between projects."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from preprocess.common.calendar import Period
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
from preprocess.common.units import MWH_PER_GWH, TONNES_PER_MT, Array
from preprocess.study.origin import Origin
from preprocess.study.study import Study
from preprocess.system.assets import ANY_YEAR, Asset, Hydro, Line, Plant, Years

Quantity = Literal[
    "capacity_mw", "added_mw", "investment_million",
    "energy_gwh", "energy_share", "fuel_units", "co2_t", "co2_mt",
]  # fmt: skip
_UNITS = {
    "capacity_mw": "MW",
    "added_mw": "MW/year",
    "investment_million": "million/year",
    "energy_share": "GWh",
    "energy_gwh": "GWh",
    "fuel_units": "fuel units",
    "co2_t": "t",
    "co2_mt": "Mt",
}
_GROUP_QUANTITIES: dict[str, Quantity] = {
    "energy": "energy_gwh",
    "fuel": "fuel_units",
    "co2": "co2_t",
}


@dataclass(frozen=True, kw_only=True)
class Limit:
    """Bounds, in one period, on a weighted sum of the members' capacity, additions or output.

    The bounds of an energy_share are shares of the demand. `Problem.bounds` has them in GWh.
    """

    source: Literal["constraint", "group_limits", "co2_cap_mt", "target"]
    name: str
    quantity: Quantity
    members: tuple[tuple[str, float], ...]  # an asset's name, and its weight
    period: int
    at_least: float = -math.inf
    at_most: float = math.inf
    in_each_hydrology: bool = False
    hydrology: int | None = None  # with neither of these two, it holds for the expected value
    years: Years = ANY_YEAR  # those of the period in which the year-by-year commands hold it
    node: str | None = None  # whose demand, markets and deficit a share counts; None: all
    is_on_the_rest: bool = False  # a least share, held as a most on all other supply
    named: tuple[str, ...] = ()  # and then, the plants whose share it is
    origin: Origin | None = None

    @cached_property
    def has_least(self) -> bool:
        return math.isfinite(self.at_least)

    @cached_property
    def has_most(self) -> bool:
        return math.isfinite(self.at_most)

    @property
    def is_on_capacity(self) -> bool:
        return self.quantity == "capacity_mw"

    @property
    def is_on_additions(self) -> bool:
        return self.quantity in ("added_mw", "investment_million")

    @property
    def is_on_output(self) -> bool:
        return not (self.is_on_capacity or self.is_on_additions)

    def hydrology_weights(self, probabilities: Array) -> Array:
        """For a limit that has one row."""
        return (
            probabilities if self.hydrology is None else np.eye(len(probabilities))[self.hydrology]
        )

    @property
    def unit(self) -> str:
        return _UNITS[self.quantity]

    def per_mwh(self, plant: Plant | Hydro, heat_rate_kcal_kwh: float | None = None) -> float:
        """How much of the limit one MWh from the plant uses."""
        weight = sum(weight for name, weight in self.members if name == plant.name)
        if self.quantity in ("energy_gwh", "energy_share"):
            return weight / MWH_PER_GWH
        if not self.is_on_output or isinstance(plant, Hydro):
            return 0.0
        if self.quantity == "fuel_units":
            return weight * plant.fuel_per_mwh(heat_rate_kcal_kwh)
        tonnes = weight * plant.co2_t_mwh(heat_rate_kcal_kwh)
        return tonnes / TONNES_PER_MT if self.quantity == "co2_mt" else tonnes


@dataclass(frozen=True)
class Relation:
    plant: str
    kind: Literal["excludes", "requires"]
    other: str
    origin: Origin


def read_relations(study: Study) -> tuple[Relation, ...]:
    return tuple(
        Relation(row.plant, row.relation, row.other, Origin(study, "relations", row))
        for row in study.rows("relations")
    )


def read_constraints(
    study: Study, assets: Sequence[Asset], periods: Sequence[Period]
) -> Iterator[Limit]:
    """A row names an asset, or else every asset of a technology."""
    names = {asset.name for asset in assets}
    ends = {row.period: row.last_year for row in study.rows("periods")}
    for name, rows in study.grouped("constraints", "constraint").items():
        for p, period in enumerate(periods):
            in_period = [row for row in rows if row.period in (None, period.typed_name)]
            members = tuple(
                (asset.name, row.coefficient)
                for row in in_period
                for asset in assets
                if row.asset == (asset.name if row.asset in names else asset.technology)
            )
            if members:
                yield Limit(
                    source="constraint",
                    name=name,
                    quantity="capacity_mw",
                    members=members,
                    period=p,
                    at_least=-math.inf if in_period[0].sense == "<=" else in_period[0].limit,
                    at_most=math.inf if in_period[0].sense == ">=" else in_period[0].limit,
                    years=Years(
                        ends[period.typed_name] if any(row.period for row in in_period) else None
                    ),
                    origin=Origin(study, "constraints", in_period[0]),
                )


def read_group_limits(study: Study, assets: Sequence[Asset], periods: int) -> Iterator[Limit]:
    """A plant is a member, once, if a row names it, its technology or its fuel."""
    for name, rows in study.grouped("group_limits", "group").items():
        named = {row.member for row in rows}
        members = tuple((asset.name, 1.0) for asset in assets if named & _group_names(asset))
        for p in range(periods) if members else ():
            yield Limit(
                source="group_limits",
                name=name,
                quantity=_GROUP_QUANTITIES[rows[0].quantity],
                members=members,
                period=p,
                at_most=rows[0].limit,
                in_each_hydrology=True,
                origin=Origin(study, "group_limits", rows[0]),
            )


def co2_cap(plants: Sequence[Plant], period: int, cap_mt: float) -> Limit:
    members = tuple((plant.name, 1.0) for plant in plants if plant.fuel)
    return Limit(
        source="co2_cap_mt",
        name="",
        quantity="co2_mt",
        members=members,
        period=period,
        at_most=cap_mt,
    )


def idle_rows(study: Study, assets: Sequence[Asset]) -> Iterator[Notice]:
    """Warnings for rows of constraints and group_limits that count nothing."""
    known = {name for asset in assets for name in (asset.name, asset.technology)}
    idle = [
        ("constraints", row, "asset") for row in study.rows("constraints") if row.asset not in known
    ]
    for row in study.rows("group_limits"):
        members = [asset for asset in assets if row.member in _group_names(asset)]
        fuels = [plant.fuel for plant in members if isinstance(plant, Plant) and plant.fuel]
        counted = {"energy": members, "fuel": fuels, "co2": [f for f in fuels if f.co2_t_per_unit]}
        idle += [] if counted[row.quantity] else [("group_limits", row, "member")]
    for table, row, column in idle:
        name = quoted(getattr(row, column))
        why = tr(
            f"The row has no effect: no plant of {name} has what it limits.",
            f"La fila no tiene efecto: ninguna central de {name} tiene lo que se limita.",
        )
        yield study.notice(table, row, column, why)


def ambiguous_members(study: Study, plants: Sequence[Plant]) -> Iterator[Notice]:
    """Warnings for a member that names a fuel, and also plants that do not burn it."""
    for row in study.rows("group_limits"):
        members = [plant for plant in plants if row.member in _group_names(plant)]
        others = [
            plant.name for plant in members if not plant.fuel or plant.fuel.name != row.member
        ]
        if others and row.member in study.named("fuels"):
            why = tr(
                f"{quoted(row.member)} is a fuel, and also the name or technology of {listing(others)}. "
                "The limit counts those plants too.",
                f"{quoted(row.member)} es un combustible, y también el nombre o la tecnología de "
                f"{listing(others)}. El límite cuenta también esas centrales.",
            )
            fix = tr(
                "Rename one, or list the plants.", "Cambie un nombre, o enumere las centrales."
            )
            yield study.notice("group_limits", row, "member", why, fix)


def _group_names(asset: Asset) -> set[str]:
    if isinstance(asset, Line):
        return set()
    fuel = asset.fuel if isinstance(asset, Plant) else None
    return {asset.name, asset.technology, *([fuel.name] if fuel else [])}
