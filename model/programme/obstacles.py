"""What is in the way, where a node misses its target although the model was free to build."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from model.adequacy.credits import credited_items
from model.fleet import SOME_MW
from model.programme.cuts import LEAST_CREDIT
from model.programme.risk import Risk
from model.schedule.build_schedule import BuildSchedule
from model.tidy import table_of
from preprocess.common.errors import Notice
from preprocess.common.language import number, tr
from preprocess.common.names import listing, quoted
from preprocess.problem.problem import Problem
from preprocess.system.assets import Asset, Hydro, Line, Plant

_MOSTLY = 0.5


def obstacle_table(
    problem: Problem, schedule: BuildSchedule, nodes: Sequence[str], risks: Sequence[Risk]
) -> pd.DataFrame:
    """For each node and year that misses: each candidate that would help, best first, and what stops it."""
    structure, rows = problem.structure, []
    items = credited_items(structure)
    for year, risk in zip(structure.years, risks, strict=False):
        for k in np.flatnonzero(risk.ratio > 1).tolist():
            credits = risk.falls.of_items[:, k] / max(risk.falls.perfect[k, k], 1e-12)
            for i in np.argsort(-credits, kind="stable").tolist():
                if (
                    items[i][1] == 0
                    and credits[i] >= LEAST_CREDIT
                    and items[i][0] in structure.projects
                ):
                    asset = structure.assets[items[i][0]]
                    limit = next(_limits(problem, schedule, asset, year), None)
                    rows.append((year, nodes[k], asset.name, credits[i], limit))
    return table_of("year node asset credit limit", rows)


def _limits(problem: Problem, schedule: BuildSchedule, asset: Asset, year: int) -> Iterator[str]:
    """The columns and rules that could keep it from having more in the year, the likeliest first."""
    structure, built = problem.structure, schedule.built_mw[year].get(asset.name, 0.0)
    step = (
        asset.widths_mw[0]
        if isinstance(asset, Hydro) and not built
        else max(asset.unit_mw, 10 * SOME_MW)
    )
    if year < (asset.build_years.first or 0):
        yield asset.first_year_set_by
    if not asset.build_years.overlaps(structure.years[0], year):
        yield "latest_year"
    if built + step > asset.potential_mw(year) + SOME_MW:
        yield "max_mw" if isinstance(asset, Line) else "build_limits"
    if built + step > sum(item.width_mw for item in asset.investments) + SOME_MW:
        yield "hydro_sizes" if isinstance(asset, Hydro) else "max_mw"
    if any(
        structure.investments_of[asset.name][0] in structure.investments_named(n)
        for n in structure.forced_out
    ):
        yield "force_out"
    most = asset.units.max_per_year if isinstance(asset, Plant) else None
    added = schedule.changes(year).get(asset.name, 0.0)
    if most is not None and added + step > most * asset.unit_mw + SOME_MW:
        yield "max_units_per_year"
    for limit in structure.limits:
        has_it = any(name == asset.name and weight for name, weight in limit.members)
        if has_it and structure.years[limit.period] == year and not limit.is_on_output:
            yield from [quoted(limit.name)] * (limit.has_most or limit.source == "constraint")
    yield from (
        "relations" for rule in structure.relations if asset.name in (rule.plant, rule.other)
    )


def missed_targets(reliability: pd.DataFrame, obstacles: pd.DataFrame | None) -> Iterator[Notice]:
    """`obstacles` are None if the programme was not chosen freely."""
    for node, rows in reliability[~reliability.is_met].groupby("node", sort=False):
        years, hours = listing(rows.year), number(rows.lole_hours.max(), 1)
        mwh = number(rows.eens_mwh.max())
        why = tr(
            f"It misses its target in {years}, with up to {hours} h and {mwh} MWh lost in a year.",
            f"Incumple su meta en {years}, con hasta {hours} h y {mwh} MWh perdidos en un año.",
        )
        if (rows.empty_store_share > _MOSTLY).any():
            why += tr(
                " In most of those hours water or stored energy is short, and not capacity.",
                " En la mayoría de esas horas falta agua o energía almacenada, y no potencia.",
            )
        yield Notice(
            str(node),
            why,
            "" if obstacles is None else _in_the_way(obstacles[obstacles.node == node]),
        )


def _in_the_way(obstacles: pd.DataFrame) -> str:
    if obstacles.empty:
        return tr(
            "No candidate would serve it in its short hours: the study needs one that does.",
            "Ninguna candidata le serviría en sus horas de faltante: el estudio necesita una que lo haga.",
        )
    named = (
        f"{limit} ({listing(rows.asset.unique(), 3)})"
        for limit, rows in obstacles.groupby("limit", sort=False)
    )
    if limits := "; ".join(named):
        return tr(f"What is in the way: {limits}.", f"Lo impiden: {limits}.")
    return tr(
        "The search did not settle there. Try another plan.seed.",
        "La búsqueda no se estabilizó allí. Pruebe otra plan.seed.",
    )
