"""The imaginary supply that each requirement may draw on, and what drawing on it means."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from model.solvers.matrix import Matrix
from preprocess.common.calendar import CAPACITY
from preprocess.common.units import MWH_PER_GWH, YEAR_HOURS
from preprocess.problem.problem import Problem
from preprocess.system.limits import Limit

SHORTFALL_COLUMNS = (
    "balance name period condition season block shortfall unit shortfall_mw required_mw"
)
COMMITMENT_ROWS = ("ramp_up", "ramp_down", "min_up", "min_down")
_IN_MW = ("operating_reserve", *COMMITMENT_ROWS)


@dataclass(frozen=True)
class Slack:
    family: str
    key: tuple[int, ...]
    row: int
    entries: dict[int, float]
    weight: float


def slacks_of(problem: Problem, matrix: Matrix, name: str) -> list[Slack]:
    family = matrix.rows[name]
    timeline = problem.system.timeline
    others = ("own_peak_cover", "self_supply_capacity", "self_supply_energy")
    also = {other: matrix.rows[other].by_key() for other in others}
    behind = {
        (n, *at): row
        for (index, *at), row in matrix.rows["network_peak_cover"].by_key().items()
        for n in problem.structure.networks[index]
    }
    slacks = []
    for key, row in family.by_key().items():
        # An imaginary MW at a node enters every row that a real one would.
        entries = {}
        weight = 1.0
        if name in ("capacity_balance", "own_peak_cover"):
            entries = {rows[key]: 1.0 for rows in (*also.values(), behind) if key in rows}
        elif name == "energy_balance":
            t = key[3]
            weight = timeline.hours[t] / YEAR_HOURS
            if (
                other := also["self_supply_energy"].get((*key[:3], timeline.season[t]))
            ) is not None:
                entries = {other: timeline.share[t]}
        elif name == "operating_reserve":
            weight = timeline.hours[key[3]] / YEAR_HOURS
        elif name == "target":  # their units differ, so each counts by the share that it misses
            bounds = problem.bounds(problem.limits[key[0]])
            weight = 1 / max(1.0, *(bound for bound in bounds if np.isfinite(bound)))
        for sign, bound in ((1.0, matrix.row_lower), (-1.0, matrix.row_upper)):
            if np.isfinite(bound[row]) and (sign > 0 or name != "energy_balance"):
                slacks.append(Slack(name, key, row, entries | {row: sign}, weight))
    return slacks


def _required_mw(problem: Problem, family: str, at: dict[str, int]) -> float:
    """In full: the row's own bound is net of the plants that exist."""
    given = problem.parameters
    here = (at["node"], at["period"])
    share = 1.0
    if family.startswith("self_supply"):
        share = given["self_supply_share"][at.get("hydrology", -1) + 1]
    if "hydrology" not in at:
        peak = "own_peak_mw" if family == "own_peak_cover" else "required_mw"
        return float(share * given[peak][*here, at["peak"]])
    if "step" in at:
        return float(given["load_mw"][*here, at["step"]])
    hours = problem.system.timeline.hours_by_season[at["season"]]
    return float(share * np.average(given["load_mw"][here], weights=hours))


def _missed_target(problem: Problem, limit: Limit, amount: float) -> dict[str, Any]:
    row: dict[str, Any] = {"shortfall_mw": amount if limit.is_on_capacity else np.nan}
    if limit.hydrology is not None:
        row["condition"] = problem.system.hydrologies[limit.hydrology].name
    demand = problem.demand_gwh(limit.node, problem.structure.years[limit.period])
    if limit.quantity == "energy_share" and demand:
        row |= {"shortfall": 100 * amount / demand, "unit": "percentage points"}
    return row


def describe_shortfall(
    problem: Problem, matrix: Matrix, slack: Slack, amount: float
) -> dict[str, Any]:
    structure, system = problem.structure, problem.system
    at = dict(zip(matrix.rows[slack.family].axes, slack.key, strict=True))
    row: dict[str, Any] = {
        "balance": slack.family,
        "shortfall": amount,
        "unit": "MW",
        "shortfall_mw": amount,
    }
    if "limit" in at:
        limit = problem.limits[at["limit"]]
        at["period"] = limit.period
        row |= {"name": limit.name, "unit": limit.unit}
        if limit.source == "target":
            row |= _missed_target(problem, limit, amount)
        if "hydrology" in at:
            condition = system.hydrologies[at.pop("hydrology")].name
            row |= {"condition": condition, "shortfall_mw": np.nan}
    elif "network" in at:
        nodes = list(structure.networks[at["network"]])
        peaks = problem.parameters["own_peak_mw"][nodes, at["period"], at["peak"]]
        name = structure.nodes[nodes[peaks.argmax()]]
        row |= {"name": name, "condition": CAPACITY, "required_mw": peaks.max()}
    elif "forced_in" in at:
        required = problem.parameters["force_in_mw"][at["forced_in"]]
        row |= {"name": structure.forced_in[at["forced_in"]], "required_mw": required}
    elif "reserve" in at:
        row["name"] = structure.reserves[at["reserve"]].label
    elif "plant" in at:
        row["name"] = structure.plants[at["plant"]].name
    elif "node" in at:
        row |= {
            "name": structure.nodes[at["node"]],
            "condition": CAPACITY,
            "required_mw": _required_mw(problem, slack.family, at),
        }
    else:
        row |= {"unit": "Mt", "shortfall_mw": np.nan}
    if "peak" in at and system.has_seasonal_peaks:
        row["season"] = system.peaks[at["peak"]]
    if "hydrology" in at:
        t, timeline = at.get("step"), system.timeline
        season = system.seasons[at["season"] if t is None else timeline.season[t]]
        hours = season.hours if t is None else timeline.hours[t]
        row |= {
            "condition": system.hydrologies[at["hydrology"]].name,
            "season": season.name,
            "block": None if t is None else timeline.block[t],
        }
        if slack.family not in _IN_MW:
            row |= {"shortfall": amount * hours / MWH_PER_GWH, "unit": "GWh"}
    return row | {"period": system.periods[at["period"]].name}
