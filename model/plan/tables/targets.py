"""Each target's value in the plan, its limit, and what an easier limit would save."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from model.lp.solved import Solved, by_investment
from model.tidy import table_of
from preprocess.common.calendar import CAPACITY
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.common.units import MWH_PER_GWH
from preprocess.study.origin import Origin
from preprocess.system.limits import Limit

_POINT = 0.01  # of a share: the unit by which it is eased
_FAR_ABOVE = 0.1
_BINDS = 1e-7
_COLUMNS = "period target quantity node hydrology bound value limit cost_million per members_share"


def target_table(
    solved: Solved, tables: dict[str, pd.DataFrame], savings: Mapping[int, float] | None = None
) -> pd.DataFrame:
    """The values are summed from the plan's other tables, and not read from the LP's rows.

    `savings` are by position in `Problem.limits`. Without them the costs are blank.
    """
    problem, system = solved.problem, solved.system
    rows = []
    for index, limit in enumerate(problem.limits):
        if limit.source != "target":
            continue
        value = _value(solved, tables, limit)
        is_floor = math.isfinite(limit.at_least) or limit.is_on_the_rest
        bound = limit.at_least if math.isfinite(limit.at_least) else limit.at_most
        cost = (savings or {}).get(index, np.nan)
        unit = limit.unit
        share = np.nan
        if limit.quantity == "energy_share":
            demand = problem.demand_gwh(limit.node, solved.structure.years[limit.period])
            value = share = value / (demand or np.inf)
            if limit.is_on_the_rest:
                counted = replace(
                    limit, members=tuple((name, 1.0) for name in limit.named), is_on_the_rest=False
                )
                share = _output(solved, tables, counted) / (demand or np.inf)
            cost *= _POINT * demand
            unit = "percentage point"
        if limit.is_on_the_rest:
            value, bound = 1 - value, round(1 - bound, 12)
        hydrology = None if limit.hydrology is None else system.hydrologies[limit.hydrology].name
        period = system.periods[limit.period].name
        place = (period, limit.name, limit.quantity, limit.node, hydrology)
        rows.append(
            (*place, "at_least" if is_floor else "at_most", value, bound, cost, unit, share)
        )
    return table_of(_COLUMNS, rows)


def share_notices(targets: pd.DataFrame, origin: Origin) -> Iterator[Notice]:
    """Where a least share, being held on all other supply, does not do what its name suggests."""
    if targets.empty:
        return
    floors = targets[(targets.quantity == "energy_share") & (targets.bound == "at_least")]
    for row in floors.itertuples():
        name, share, when = quoted(row.target), f"{row.members_share:.0%}", row.period
        if row.members_share < row.limit - _POINT:
            why = tr(
                f"In period {when}, the members of {name} make only {share} of the demand. The target "
                "is met by what the lines bring, which it does not count against it.",
                f"En el período {when}, los miembros de {name} generan solo el {share} de la demanda. La "
                "meta se cumple con lo que traen las líneas, que no cuenta en su contra.",
            )
        elif _binds(row) and (row.members_share > row.limit + _FAR_ABOVE or not row.limit):
            why = tr(
                f"In period {when}, {name} binds although its members make {share} of the demand: "
                "exports and losses must come from them too.",
                f"En el período {when}, {name} es activa aunque sus miembros generan el {share} de la "
                "demanda: las exportaciones y las pérdidas también deben salir de ellos.",
            )
        else:
            continue
        yield origin.notice(None, why)


def _binds(row: Any) -> bool:
    """Where its cost has not been worked out, whether it is met exactly."""
    is_exact = abs(row.value - row.limit) < _BINDS
    return bool(is_exact if math.isnan(row.cost_million) else row.cost_million > _BINDS)


def worst_miss(targets: pd.DataFrame) -> float:
    """The most by which a value is on the wrong side of its limit, relative to that limit."""
    if targets.empty:
        return 0.0
    sign = np.where(targets.bound == "at_least", 1.0, -1.0)
    misses = sign * (targets["limit"] - targets.value) / (1 + targets["limit"].abs())
    return float(np.max(misses.to_numpy(dtype=float), initial=0.0))


def _value(solved: Solved, tables: dict[str, pd.DataFrame], limit: Limit) -> float:
    structure, p = solved.structure, limit.period
    names = [name for name, _ in limit.members]
    if limit.is_on_capacity:
        return float(sum(solved.installed_mw(structure.assets[name])[p] for name in names))
    if limit.is_on_output:
        return _output(solved, tables, limit)
    period = solved.system.periods[p]
    items = [i for name in names for i in structure.investments_of[name]]
    items = structure.with_parts(items) if limit.quantity == "investment_million" else items
    added = by_investment(structure, solved.matrix, solved.x, "added")[items, p]
    if limit.quantity == "investment_million":
        added *= solved.problem.parameters["investment_price"][items, p]
    return float(added.sum() / period.years)


def _output(solved: Solved, tables: dict[str, pd.DataFrame], limit: Limit) -> float:
    system, structure = solved.system, solved.structure
    shares = limit.hydrology_weights(system.typed_probabilities)
    weights = dict(zip((hydrology.name for hydrology in system.hydrologies), shares, strict=True))

    def of_period(name: str) -> tuple[pd.DataFrame, pd.Series]:
        table = tables[name]
        in_period = table[
            (table.period == system.periods[limit.period].name) & (table.condition != CAPACITY)
        ]
        return in_period, in_period.hours * in_period.condition.map(weights).astype(float)

    made, hours = of_period("generation")
    plants = structure.all_plants
    rates = {plant.name: limit.per_mwh(plant) for plant in plants}
    value = ((made.mw + made.charge_mw) * hours * made.plant.map(rates).astype(float)).sum()
    if limit.is_on_the_rest:
        balance, hours = of_period("balance")
        outside = (balance.bought_mw + balance.unserved_mw) * hours / MWH_PER_GWH
        value += outside[(balance.node == limit.node) | (limit.node is None)].sum()
    return float(value)
