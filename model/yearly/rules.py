"""The planner's constraints on capacity and relations between projects, year by year."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from model.yearly.candidates import Candidates
from preprocess.system.assets import Hydro, Line
from preprocess.system.limits import Limit

_SAME_MW = 1e-6


def can_judge(candidates: Candidates, limit: Limit) -> bool:
    """Whether the year-by-year commands can hold a limit.

    They build no lines, and look at one year's plants at a time. Of the targets on output, they can
    keep a most on the expected output of plants other than hydro, by holding those plants back.
    """
    members = [candidates.shape.assets[name] for name, _ in limit.members]
    if limit.source == "target" and limit.is_on_output:
        is_expected_most = limit.hydrology is None and math.isfinite(limit.at_most)
        return is_expected_most and not any(isinstance(asset, Hydro) for asset in members)
    has_growing_line = any(isinstance(asset, Line) and asset.investments for asset in members)
    return not (has_growing_line or limit.is_on_additions)


def breaches(candidates: Candidates, year: int, built: Mapping[str, Any]) -> dict[str, Any]:
    """By how much each rule of the year is missed, by its name; 0 where it is kept.

    The MW in `built` may be arrays, for many configurations at once.
    """
    period = candidates.system.period_of(year)
    found = relation_breaches(candidates, built)
    for limit in candidates.shape.limits:
        holds_now = limit.period == period and year in limit.years
        if limit.is_on_capacity and holds_now and can_judge(candidates, limit):
            mw = sum(
                w * candidates.installed_mw(candidates.shape.assets[n], year, built)
                for n, w in limit.members
            )
            miss = np.maximum(limit.at_least - mw, mw - limit.at_most)
            found[limit.name] = found.get(limit.name, 0.0) + np.where(miss > _SAME_MW, miss, 0.0)
    return found


def relation_breaches(candidates: Candidates, built: Mapping[str, Any]) -> dict[str, Any]:
    """A broken relation counts as the MW of its project."""
    found = {}
    for relation in candidates.shape.relations:
        is_broken = bool(built.get(relation.other)) == (relation.kind == "excludes")
        name = f"{relation.plant} {relation.kind} {relation.other}"
        found[name] = built.get(relation.plant, 0.0) * is_broken
    return found
