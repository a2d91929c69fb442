"""expand: the least-cost dated programme, searched in a tunnel that widens by itself."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from model.lp.investment.capacity import plan_table
from model.plan.run import Run
from model.results import Results
from model.schedule.build_schedule import BuildSchedule
from model.schedule.one_bus import date_on_one_bus
from model.schedule.works import Work, hydro_works
from model.tidy import table_of
from model.wasp.accounts import account
from model.wasp.axes import HydroAxis, UnitAxis
from model.wasp.configurations import YearTable
from model.wasp.criteria import shortfall_test
from model.wasp.notices import pool_notices
from model.wasp.pool import Pool
from model.wasp.tunnel import Tunnel
from preprocess.common.errors import InputError
from preprocess.common.language import number, tr
from preprocess.common.names import find, quoted, suggest
from preprocess.common.progress import Progress, no_progress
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
    optimum = run.solve()
    if not optimum.found:
        return run.without_plan("expand", optimum)
    solved = run.solved(optimum)
    projects = _projects(pool, hydro_works(pool.structure, plan_table(solved)))
    hydro = HydroAxis(pool, projects, in_order=pool.keys.hydro_order is not None)
    units = [UnitAxis(pool, plant) for plant in pool.plants.values() if plant.investments]
    with run.step("solve", ""):
        centre = date_on_one_bus(solved, shortfall_test(pool), progress)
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


def _projects(pool: Pool, from_lp: list[Work]) -> list[Work]:
    """Each project at the LP's size, or at its largest if the LP leaves it out."""
    sized = {work.name: work for work in from_lp}
    for name, hydro in pool.hydros.items():
        if hydro.investments and name not in sized:
            largest = min(hydro.widths_mw.sum(), hydro.potential_mw(pool.years[-1]))
            sized[name] = Work(name, float(max(largest, hydro.widths_mw[0])), 0, 0)
    if pool.keys.hydro_order is None:
        return list(sized.values())
    known = list(sized)
    projects = []
    for typed in pool.keys.hydro_order:
        if (found := find(typed, known)) is None:
            why = tr(
                f"{quoted(typed)} is not a project of these nodes, or comes twice.",
                f"{quoted(typed)} no es un proyecto de estos nodos, o se repite.",
            )
            raise InputError.at(
                pool.scenario.where("yearly.hydro_order"), why, suggest(typed, known)
            )
        known.remove(found)
        projects.append(sized[found])
    return projects


def _next_best(costs: Sequence[float], schedules: Sequence[BuildSchedule]) -> pd.DataFrame:
    rows = [
        (rank, cost, year, name, added)
        for rank, (cost, schedule) in enumerate(zip(costs, schedules, strict=True), start=1)
        for year in schedule.built_mw
        for name, added in schedule.changes(year).items()
    ]
    return table_of("plan total_cost_million year plant added_mw", rows)
