"""How far each project's cost must move to change the decision, and what a line's MW is worth.

Scale a project's whole investment, all stages and periods, by a factor. The optimal total cost is then
concave and piecewise linear in that factor, and its slope is what the plan invests in the project. The
project leaves the plan where this curve meets the cost of doing without it. Newton's steps reach that
point exactly, from the side on which the project is built, in a few warm solves.

A project that counts against a budget also uses more of it as its cost rises. The curve is then not
concave, and the point is found by halving.
"""

import os
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from model.fleet import SOME_MW
from model.lp.investment.capacity import investment_costs
from model.lp.limits import budget_rows
from model.lp.operation.lines import CAPACITY_ROWS, FLOW_COLUMNS
from model.plan.method import without_counterflows
from model.plan.run import Run
from model.solvers.highs import Solver
from model.solvers.matrix import Indices, Matrix, Solution
from model.tidy import table_of
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.problem.problem import Problem

QUICK_ROWS = 6000  # up to here, the figures take about as long as the rest of the command
_FACTOR_STEP = 1e-5
_COLUMNS = "asset node kind built_mw decision cost_factor cost_change saving_million"


def break_even_tables(
    run: Run, optimum: Solution, basis: Any, forced: bool
) -> dict[str, pd.DataFrame]:
    """Unless `forced`, the re-solves are left out for a large or integer model."""
    is_quick = len(run.matrix.row_lower) <= QUICK_ROWS and not run.matrix.integer.any()
    if optimum.status != "optimal" or not (forced or is_quick):
        return {}
    structure = run.problem.structure
    local, held_lines = threading.local(), threading.Event()
    projects = [
        items
        for items in structure.projects.values()
        if structure.investments[items[0]].kind != "line"
    ]

    def work(task: list[int] | int) -> tuple[Any, ...]:
        if not hasattr(local, "search"):
            local.search = _BreakEvens(run, optimum, basis, held_lines)
        return local.search.project(task) if isinstance(task, list) else local.search.line(task)

    tasks: list[list[int] | int] = [*projects, *range(len(structure.lines))]
    rows = []
    # HiGHS lets go of the interpreter while it runs. Long solves stay in this thread, for Ctrl-C.
    with ThreadPoolExecutor(
        min(os.cpu_count() or 1, run.problem.scenario.solver.threads or 4)
    ) as threads:
        for row in (threads.map if is_quick else map)(work, tasks):
            rows.append(row)
            run.progress(
                tr("Finding break-even costs", "Buscando costos de equilibrio"),
                len(rows),
                len(tasks),
            )
    if held_lines.is_set():
        why = tr(
            "In some of the solves behind the break-even costs, lossy lines were held to one way, as `solve` "
            "would hold them. Another way might cost less, and so move those figures.",
            "En algunas soluciones de los costos de equilibrio se fijó el sentido de líneas con pérdidas, como "
            "lo haría `solve`. Otro sentido podría costar menos, y cambiar esas cifras.",
        )
        run.doubts += (Notice(run.problem.scenario.where("network"), why),)
    rows, lines = rows[: len(projects)], rows[len(projects) :]
    return {
        "break_even": table_of(_COLUMNS, rows).replace(np.inf, np.nan),
        "line_values": table_of("line capacity_value_million limit_value_million", lines),
    }


def _forced_projects(problem: Problem) -> dict[tuple[int, ...], str]:
    """By a project's investments: the decision that the scenario takes for it, whatever its cost."""
    structure = problem.structure
    asked = zip(structure.forced_in, problem.parameters["force_in_mw"], strict=True)
    forced = {tuple(structure.investments_named(name)): "forced_in" for name, mw in asked if mw}
    barred = {i for name in structure.forced_out for i in structure.investments_named(name)}
    projects = structure.investments_of.values()
    return forced | {tuple(items): "forced_out" for items in projects if items[0] in barred}


class _BreakEvens:
    def __init__(
        self, run: Run, optimum: Solution, basis: Any, held_lines: threading.Event
    ) -> None:
        self.held_lines = held_lines
        self.matrix, self.problem = run.two_way_matrix, run.problem
        self.structure = run.problem.structure
        self.optimum = optimum
        self.basis = basis
        self.investment = investment_costs(run.problem, run.matrix)
        rows = budget_rows(run.problem, run.matrix)
        self.budget_entries = np.flatnonzero(np.isin(run.matrix.entry_rows, rows))
        self.forced = _forced_projects(run.problem)
        self.solver = Solver(run.problem.scenario.solver)
        gap = run.problem.scenario.solver.gap if run.matrix.integer.any() else 0.0
        self.tolerance = (1e-10 + gap) * (1 + abs(optimum.objective))

    def solve(self, matrix: Matrix, from_optimum: bool = True) -> Solution:
        start = self.basis if from_optimum and not matrix.integer.any() else None
        solve = partial(self.solver.solve, timed=False, start=start)
        found, doubts = without_counterflows(self.problem, matrix, solve)
        if doubts:
            self.held_lines.set()
        return found

    def project(self, items: list[int]) -> tuple[Any, ...]:
        family, item = self.matrix.columns["added"], self.structure.investments[items[0]]
        built = float(self.optimum.values[family.where(*items)].sum())
        added = family.where(*self.structure.with_parts(items))
        if forced := self.forced.get(tuple(items)):
            return item.asset, item.node, item.kind, built, forced, np.nan, np.nan, np.nan
        if built > SOME_MW:
            factor, saving = self.chosen(added)
            decision = "chosen" if np.isfinite(saving) else "needed"
        else:
            built = 0.0
            factor = self.rejected(added)
            saving = 0.0
            decision = "never" if np.isnan(factor) else "rejected"
        return item.asset, item.node, item.kind, built, decision, factor, factor - 1, saving

    def chosen(self, added: Indices) -> tuple[float, float]:
        """The factor at which the project leaves the plan, and what it saves at today's cost."""
        without = self.solve(self.matrix.changed("upper", added, 0.0))
        if not without.found:
            return np.nan, np.inf
        saving = max(without.objective - self.optimum.objective, 0.0)
        if len(self._in_budgets(added)):
            return self._halve(added, 1.0, np.inf, without.objective), saving
        return self._meet(added, 1.0, self.optimum, without.objective), saving

    def rejected(self, added: Indices) -> float:
        """The factor at which it enters; NaN if it would not even for free."""
        free = self.solve(self._scaled(added, 0.0))
        if not free.found or free.objective >= self.optimum.objective - self.tolerance:
            return np.nan
        if len(self._in_budgets(added)):
            return self._halve(added, 0.0, 1.0, self.optimum.objective)
        return self._meet(added, 0.0, free, self.optimum.objective)

    def _scaled(self, added: Indices, factor: float) -> Matrix:
        cost = self.matrix.cost[added] + (factor - 1) * self.investment[added]
        scaled = self.matrix.changed("cost", added, cost)
        if len(entries := self._in_budgets(added)):
            return scaled.changed("values", entries, factor * self.matrix.values[entries])
        return scaled

    def _in_budgets(self, added: Indices) -> Indices:
        """The project's entries in the rows of targets on investment."""
        return self.budget_entries[np.isin(self.matrix.indices[self.budget_entries], added)]

    def _halve(self, added: Indices, low: float, high: float, without: float) -> float:
        """The project pays at the factor `low`, and not at `high`."""
        while high - low > _FACTOR_STEP * max(low, 1) and low < 1 / _FACTOR_STEP:
            factor = min((low + high) / 2, 2 * low or 1)
            if self.solve(self._scaled(added, factor), False).objective < without - self.tolerance:
                low = factor
            else:
                high = factor
        return (low + high) / 2 if np.isfinite(high) else np.nan

    def _meet(self, added: Indices, factor: float, solution: Solution, without: float) -> float:
        cost = self.investment[added]
        while without - solution.objective > self.tolerance:
            if (slope := float(cost @ solution.values[added])) <= 0:
                return np.nan  # it costs nothing, so no factor moves it
            factor += (without - solution.objective) / slope
            solution = self.solve(self._scaled(added, factor), False)
        return factor

    def line(self, j: int) -> tuple[str, float, float]:
        """The saving from one more MW, free and in all periods; and from a limit 1 MW higher."""
        matrix = self.matrix
        name = self.structure.lines[j].name
        cost = self.optimum.objective
        rows = np.concatenate([matrix.rows[name].where(j) for name in CAPACITY_ROWS])
        flows = np.concatenate([matrix.columns[name].where(j) for name in FLOW_COLUMNS])
        of_capacity = of_limit = np.nan
        # Where circuits may be built, the ratings also bound the angles, and no row adds a lone MW.
        if not (self.structure.new_circuits and j in self.structure.ac_lines):
            wider = matrix.changed("row_upper", rows, matrix.row_upper[rows] + 1)
            wider = wider.changed("row_lower", rows, matrix.row_lower[rows] - 1)
            of_capacity = cost - self.solve(wider).objective
        if np.isfinite(matrix.upper[flows]).any():
            freer = matrix.changed("upper", flows, matrix.upper[flows] + 1)
            of_limit = cost - self.solve(freer).objective
        return name, of_capacity, of_limit
