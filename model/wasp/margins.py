"""The reserve margin that meets a target loss of load, for each node alone and for the pool."""

import numpy as np

from model.fleet import Fleet
from model.lp.compiled import plan_model
from model.lp.solved import Solved
from model.plan.method import Method
from model.plan.run import Run
from model.plan.tables.inputs import estimate_table
from model.results import Results
from model.schedule.dating import Totals, date_plan
from model.solvers.highs import Solver
from model.tidy import table_of
from model.wasp.advancing import advanced
from model.wasp.criteria import margin
from model.wasp.notices import pool_notices
from model.wasp.operation import Year
from model.wasp.pool import Pool
from preprocess.common.errors import Notice, refuse
from preprocess.common.language import tr
from preprocess.common.progress import Progress, counting, no_progress
from preprocess.problem.problem import build_problem
from preprocess.problem.unit_checks import unit_faults
from preprocess.study.commands import RELIABILITY
from preprocess.study.scenario import Scenario

_SCALES = (0.05, 5.0)  # of the load, within which the target is looked for
_COLUMNS = (
    "system pooled period year peak_mw firm_mw plan_margin lole_hours carried_peak_mw "
    "needed_margin margin_on_own_peaks"
)


def needed_margins(scenario: Scenario, progress: Progress = no_progress) -> Results:
    """Each system has the programme that `simulate` gives it, and its load is scaled until the
    target is just met.
    """
    run = Run(scenario.model_copy(update={"interconnected": True}), progress, RELIABILITY)
    run.has_plan = True
    whole = run.problem
    nodes = whole.structure.nodes
    rows = []
    refuse(unit_faults(whole.structure))  # names every missing input at once
    warnings: list[Notice] = []
    systems = [(node,) for node in nodes] + ([nodes] if len(nodes) > 1 else [])
    task = tr("Finding the margin that meets the target", "Buscando el margen que cumple la meta")
    for members in counting(progress, task, systems):
        problem = build_problem(whole.system, whole.scenario.model_copy(update={"nodes": members}))
        matrix = run.matrix if members == nodes else plan_model(problem).matrix
        pool = Pool(problem)
        name = " + ".join(members)
        method = Method(no_progress)
        solution = method.solve(problem, matrix, Solver(scenario.solver))[0]
        if not solution.found and members == nodes:
            return run.without_plan("reliability", solution)
        if not solution.found:
            why = tr(
                "It has no plan on its own, and is left out.",
                "No tiene plan por su cuenta y se omite.",
            )
            warnings.append(Notice(name, why))
            continue
        totals = Totals.of_solution(Solved(problem, matrix, solution.values))
        schedule = advanced(
            pool, date_plan(problem, totals, method, no_progress).schedule, no_progress
        )[0]
        for period in whole.system.periods:
            year = period.last_year
            fleet = schedule.fleet(year)
            own_peaks = sum(pool.load.node_peak_mw(node, year) for node in members)
            if peak := pool.load.peak_mw(year):
                firm = pool.firm_mw(fleet)
                carried = peak * _carried_scale(pool, fleet)
                place = (name, len(members) > 1, period.name, year)
                planned = (peak, firm, margin(firm, peak), _lole(pool, fleet, 1))
                needed = (carried, firm / carried - 1, firm / carried * peak / own_peaks - 1)
                rows.append((*place, *planned, *needed))
        warnings += pool_notices(pool) if members == nodes else ()
    table = table_of(_COLUMNS, rows)
    if table.needed_margin.isna().any():
        why = tr(
            "Where no margin is shown, no load from 5% to 500% of the forecast just meets the target.",
            "Donde falta el margen, ninguna carga entre 5% y 500% de la prevista cumple justo la meta.",
        )
        warnings.append(Notice(scenario.where("yearly.target_lole_hours"), why))
    last = table[table.year == table.year.max()]
    alone = last[~last.pooled.astype(bool)]
    figures = {
        "target_lole_hours": scenario.yearly.target_lole_hours,
        "alone_margin": alone.firm_mw.sum() / alone.carried_peak_mw.sum(skipna=False) - 1
        if len(alone)
        else None,
        "pooled_margin": next(iter(last.margin_on_own_peaks[last.pooled.astype(bool)]), None),
    }
    tables = {"margins": table, "estimates": estimate_table(whole.system.info)}
    return run.results("reliability", "done", figures, tables, *warnings)


def _lole(pool: Pool, fleet: Fleet, scale: float) -> float:
    year = Year(pool, fleet.year, scale)
    return float(year.reliability(year.operate(fleet))["lole_hours"][0])


def _carried_scale(pool: Pool, fleet: Fleet) -> float:
    """By bisection, which the steps in LOLE do not upset."""
    low, high = _SCALES
    while high > low * (1 + 1e-4):
        middle = float(np.sqrt(low * high))
        low, high = (
            (middle, high)
            if _lole(pool, fleet, middle) <= pool.keys.target_lole_hours
            else (low, middle)
        )
    return np.nan if low == _SCALES[0] or high == _SCALES[1] else low
