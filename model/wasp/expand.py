"""expand: the least-cost dated programme, searched in a tunnel that widens by itself."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from model.lp.investment.capacity import plan_table
from model.plan.run import Run
from model.results import Results
from model.schedule.build_schedule import BuildSchedule, ToDate
from model.schedule.programme import Source, programme_of
from model.tidy import table_of
from model.wasp.accounts import account
from model.wasp.advancing import advanced
from model.wasp.axes import HydroAxis, UnitAxis
from model.wasp.configurations import YearTable
from model.wasp.notices import pool_notices
from model.wasp.pool import Pool
from model.wasp.tunnel import Tunnel
from preprocess.common.errors import InputError
from preprocess.common.language import number, tr
from preprocess.common.names import find
from preprocess.common.progress import Progress, no_progress
from preprocess.problem.unit_checks import not_a_project
from preprocess.study.commands import EXPAND
from preprocess.study.scenario import Scenario


def expand(
    scenario: Scenario,
    progress: Progress = no_progress,
    announce: Callable[[str], None] = lambda _: None,
) -> Results:
    run = Run(scenario, progress, EXPAND)
    pool = Pool(run.problem)
    if pool.keys.unserved_cost is None:
        why = tr(
            "`expand` needs the cost of an unserved MWh.",
            "`expand` necesita el costo de un MWh no servido.",
        )
        raise InputError.at(
            scenario.where("yearly.unserved_cost"),
            why,
            tr("For example:", "Por ejemplo:") + " yearly: {unserved_cost: 1000}",
        )
    if isinstance(dated := programme_of(run, "expand", Source()), Results):
        return dated
    assert dated.plan is not None
    projects = _projects(pool, plan_table(dated.plan), dated.schedule)
    hydro = HydroAxis(pool, projects, in_order=pool.keys.hydro_order is not None)
    units = [UnitAxis(pool, plant) for plant in pool.plants.values() if plant.investments]
    with run.step("solve", ""):
        centre = _without_retirements(advanced(pool, dated.schedule, progress)[0])
        tunnel = Tunnel(pool, hydro, units, centre, progress)
        announce(
            tr(
                f"The first tunnel holds {number(tunnel.states)} states.",
                f"El primer túnel contiene {number(tunnel.states)} estados.",
            )
        )
        paths = tunnel.search()
    facts: dict[str, Any] = {
        "states": tunnel.searched,
        "simulated_states": sum(t.simulated for t in tunnel.tables),
        "tunnels": tunnel.rounds,
    }
    if not paths:
        figures = facts | {"total_cost_million": None, "no_plan": True, "reason": tunnel.failure()}
        return run.results(
            "expand", "limit" if tunnel.stopped else "infeasible", figures, {}, *pool_notices(pool)
        )
    schedules = [
        BuildSchedule(
            dict(zip(pool.years, map(YearTable.built, tunnel.tables, path.tolist()), strict=True))
        )
        for _, path in paths
    ]
    figures, tables, shortfalls = account(pool, schedules[0], progress)
    if abs(figures["total_cost_million"] - paths[0][0]) > 1e-7 * (1 + abs(paths[0][0])):
        why = tr(
            "The plan is withheld: its costs do not add up.",
            "No se entrega el plan: sus costos no cuadran.",
        )
        raise InputError.at("expand", why)
    walls = tunnel.table(paths[0][1])
    tables |= {"tunnel": walls, "next_best": _next_best([cost for cost, _ in paths], schedules)}
    figures |= facts | {
        "touches_wall": bool(walls.touched.any()),
        "hydro_order": [
            name
            for name in dict.fromkeys([*tables["programme"].plant, *hydro.sizes_mw])
            if name in hydro.sizes_mw
        ],
        "hydro_sizes_mw": hydro.sizes_mw,
        "every_hydro_order": tunnel.has_every_hydro_order,
    }
    status = "limit" if tunnel.stopped else "optimal"
    return run.results("expand", status, figures, tables, *shortfalls, *pool_notices(pool))


def _without_retirements(schedule: BuildSchedule) -> BuildSchedule:
    """The search builds again what wears out, and closes nothing."""
    built: ToDate = {}
    for year, mw in schedule.built_mw.items():
        before = built.get(year - 1, {})
        built[year] = before | {name: max(mw[name], before.get(name, 0.0)) for name in mw}
    return BuildSchedule(built)


def _projects(pool: Pool, plan: pd.DataFrame, dated: BuildSchedule) -> dict[str, float]:
    """Each at the size that the LP would give it with its whole dam, or at its largest if the LP leaves it
    out. They go in the order of the dated plan, and then of the shares that the LP builds.
    """
    sized, ranks = {}, {}
    for name, rows in plan[plan.kind == "hydro"].groupby("asset"):
        hydro, shares = pool.hydros[str(name)], rows.dam_share.to_numpy()
        largest = min(hydro.widths_mw.sum(), hydro.potential_mw(pool.years[-1]))
        size = rows.total_mw.iloc[-1] / shares[-1] if shares[-1] > 1e-6 else math.inf
        sized[hydro.name] = round(float(max(min(size, largest), hydro.widths_mw[0])), 6)
        needs = sum(
            rule.plant == name and rule.kind == "requires" for rule in pool.structure.relations
        )
        years = sum(name in fleet.built_mw for fleet in dated)
        ranks[hydro.name] = (-years, -round(shares.sum(), 6), needs)
    known = sorted(sized, key=ranks.__getitem__)
    if pool.keys.hydro_order is None:
        return {name: sized[name] for name in known}
    projects = {}
    for typed in pool.keys.hydro_order:
        if (found := find(typed, known)) is None:
            raise InputError(not_a_project(pool.scenario, typed, known))
        known.remove(found)
        projects[found] = sized[found]
    return projects


def _next_best(costs: Sequence[float], schedules: Sequence[BuildSchedule]) -> pd.DataFrame:
    rows = [
        (rank, cost, year, name, added)
        for rank, (cost, schedule) in enumerate(zip(costs, schedules, strict=True), start=1)
        for year in schedule.built_mw
        for name, added in schedule.changes(year).items()
    ]
    return table_of("plan total_cost_million year plant added_mw", rows)
