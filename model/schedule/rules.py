"""The planner's constraints on capacity and relations between projects, year by year."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from model.fleet import SOME_MW, Fleet
from model.schedule.build_schedule import BuildSchedule
from model.schedule.misses import rule_notices
from model.tidy import table_of
from preprocess.common.errors import Notice
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Hydro, Line
from preprocess.system.limits import Limit


def can_judge(structure: ModelStructure, limit: Limit) -> bool:
    """Whether the year-by-year commands can hold a limit.

    They build no lines, and look at one year's plants at a time. Of the targets on output, they can
    keep a most on the expected output of plants other than hydro, by holding those plants back.
    """
    members = [structure.assets[name] for name, _ in limit.members]
    if limit.source == "target" and limit.is_on_output:
        is_expected_most = limit.hydrology is None and math.isfinite(limit.at_most)
        return is_expected_most and not any(isinstance(asset, Hydro) for asset in members)
    has_growing_line = any(isinstance(asset, Line) and asset.investments for asset in members)
    return not (has_growing_line or limit.is_on_additions)


def breaches(structure: ModelStructure, fleet: Fleet) -> dict[str, Any]:
    """By how much each rule of the year is missed, by its name; 0 where it is kept.

    The fleet's MW may be arrays, for many configurations at once.
    """
    period = structure.system.period_of(fleet.year)
    found = relation_breaches(structure, fleet.built_mw)
    for limit in structure.limits:
        holds_now = limit.period == period and fleet.year in limit.years
        if limit.is_on_capacity and holds_now and can_judge(structure, limit):
            mw = sum(w * fleet.installed(structure.assets[n]) for n, w in limit.members)
            miss = np.maximum(limit.at_least - mw, mw - limit.at_most)
            found[limit.name] = found.get(limit.name, 0.0) + np.where(miss > SOME_MW, miss, 0.0)
    return found


def total_miss(structure: ModelStructure, fleet: Fleet) -> float:
    return float(sum(breaches(structure, fleet).values()))


def relation_breaches(structure: ModelStructure, built: Mapping[str, Any]) -> dict[str, Any]:
    """A broken relation counts as the MW of its project."""
    found = {}
    for relation in structure.relations:
        is_broken = bool(built.get(relation.other)) == (relation.kind == "excludes")
        name = f"{relation.plant} {relation.kind} {relation.other}"
        found[name] = built.get(relation.plant, 0.0) * is_broken
    return found


def pace_breaches(structure: ModelStructure, schedule: BuildSchedule, year: int) -> list[str]:
    """The names of the limits on MW or units a year that the year's additions pass."""
    added = {name: mw for name, mw in schedule.changes(year).items() if mw > 0}
    period = structure.system.period_of(year)
    names = [
        limit.name
        for limit in structure.limits
        if limit.quantity == "added_mw" and limit.period == period and year in limit.years
        if sum(added.get(name, 0.0) for name, _ in limit.members) > limit.at_most + SOME_MW
    ]
    for plant in (plant for plant in structure.plants if plant.units.max_per_year is not None):
        most = (plant.units.max_per_year or 0) * plant.unit_mw
        if plant.unit_mw and added.get(plant.name, 0.0) > most + SOME_MW:
            names.append(f"max_units_per_year {plant.name}")
    return names


def outside_own_limits(
    structure: ModelStructure, schedule: BuildSchedule
) -> Iterator[tuple[int, str, str, float]]:
    """Each change that its asset's own columns do not allow: its year, the asset, the column, and the MW."""
    added = {name: schedule.added_mw(structure, name) for name in structure.investments_of}
    for year, built in schedule.built_mw.items():
        for name, mw in sorted(
            {**schedule.changes(year), **{n: added[n][year] for n in added}}.items()
        ):
            asset = structure.assets[name]
            most = min(asset.potential_mw(year), sum(item.width_mw for item in asset.investments))
            if mw < -SOME_MW and year < (getattr(asset, "retire_from", None) or 0):
                yield year, name, "retire_from", -mw
            elif mw > SOME_MW and year < (asset.build_years.first or 0):
                yield year, name, asset.first_year_set_by, mw
            elif mw > SOME_MW and not asset.can_grow(year, year):
                yield (
                    year,
                    name,
                    "latest_year" if asset.can_run(year) else "first_year/last_year",
                    mw,
                )
            elif mw > SOME_MW and built[name] > most + SOME_MW:
                yield (
                    year,
                    name,
                    "max_mw" if isinstance(asset, Line) else "build_limits",
                    built[name] - most,
                )


def broken_rules(structure: ModelStructure, schedule: BuildSchedule) -> Iterator[Notice]:
    """Those that can be told without running the yearly model."""
    rows = [
        (fleet.year, name)
        for fleet in schedule
        for name in (
            *(name for name, miss in breaches(structure, fleet).items() if miss),
            *pace_breaches(structure, schedule, fleet.year),
        )
    ]
    return rule_notices(table_of("year rule", rows))
