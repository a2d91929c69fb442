"""Modelling to generate alternatives: each project's range near the optimum, and plans that differ most."""

from dataclasses import replace

import numpy as np
import pandas as pd

from model.lp.investment.capacity import plan_table
from model.lp.one_way import lossy_flows, smaller_flows, solve_one_way
from model.lp.solved import by_asset, by_investment
from model.plan.run import Run
from model.plan.tables.inputs import estimate_table
from model.results import Results
from model.solvers.highs import Solver
from model.solvers.matrix import Matrix, Solution
from model.tidy import table_of
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.progress import Progress, counting, no_progress
from preprocess.common.units import Array
from preprocess.study.scenario import Scenario

Found = tuple[tuple[str, str | None, str | None], Solution]  # its aim, asset and period
_SAME_MW = 1e-4
_DISTINCT = 0.01  # of the optimum's investment must move for a plan to count as another


def find_alternatives(
    scenario: Scenario,
    percent: float = 1.0,
    plans: int = 4,
    every_period: bool = False,
    progress: Progress = no_progress,
) -> Results:
    if not 0 <= percent <= 100:
        raise InputError.at(
            "--percent", tr("It must be from 0 to 100.", "Debe estar entre 0 y 100.")
        )
    run = Run(scenario, progress)
    optimum = run.solve()
    if not optimum.found:
        return run.without_plan("alternatives", optimum)
    ceiling = optimum.objective + abs(optimum.objective) * max(percent / 100, 1e-9)
    search = _NearOptima(run, optimum, ceiling)
    structure = run.problem.structure
    periods = run.problem.system.periods
    wanted = [
        (name, p)
        for name in structure.projects
        for p in range(len(periods))[0 if every_period else -1 :]
    ]
    rows = []
    with run.step("solve", ""):
        task = tr("Finding each project's range", "Buscando el rango de cada proyecto")
        for name, p in counting(progress, task, wanted):
            item = structure.investments[structure.investments_of[name][0]]
            sizes = search.extent(name, p)
            shares = search.dam_shares(name, p, sizes) if item.kind == "hydro" else [np.nan] * 3
            rows.append((periods[p].name, item.node, name, item.kind, *sizes, *shares))
    chosen = search.distinct(plans)
    ends = [f"{end}_{of}" for of in ("mw", "dam_share") for end in ("least", "optimal", "most")]
    ranges = pd.DataFrame(rows, columns=["period", "node", "asset", "kind", *ends])
    least = optimum.objective
    overview = table_of(
        "plan aim asset period total_cost_million extra_cost",
        [
            (n, *why, solution.objective, (solution.objective - least) / abs(least or 1))
            for n, (why, solution) in enumerate(chosen)
        ],
    )
    detail = [
        plan_table(run.solved(solution)).assign(plan=n) for n, (_, solution) in enumerate(chosen)
    ]
    figures = {
        "total_cost_million": optimum.objective,
        "ceiling_million": ceiling,
        "percent": percent,
    }
    tables = {
        "ranges": ranges,
        "alternatives": overview,
        "plans": pd.concat(detail, ignore_index=True),
        "estimates": estimate_table(run.problem.system.info),
    }
    why = tr(
        "Some searches stopped at the time limit, so the true ranges may be wider.",
        "Algunas búsquedas llegaron al límite de tiempo; los rangos reales pueden ser más amplios.",
    )
    warnings = [Notice(scenario.where("solver"), why)] if search.cut_short else []
    why = tr(
        "Some searches held lossy lines to one way, so the true ranges may be wider.",
        "Algunas búsquedas fijaron el sentido de líneas con pérdidas; los rangos pueden ser más amplios.",
    )
    warnings += [Notice(scenario.where("network"), why)] * search.held_lines
    return run.results(
        "alternatives", "limit" if search.cut_short else "done", figures, tables, *warnings
    )


class _NearOptima:
    def __init__(self, run: Run, optimum: Solution, ceiling: float) -> None:
        self.structure = run.problem.structure
        self.matrix = run.two_way_matrix
        self.lossy_flows = lossy_flows(self.structure, self.matrix)
        self.held_lines = False  # whether some search held a lossy line to one way
        self.prices = run.problem.parameters["investment_price"]
        self.optimum = optimum
        self.ceiling = ceiling
        self.within = self.matrix.with_row(self.matrix.cost, -np.inf, ceiling)
        self.stretcher = Solver(run.problem.scenario.solver, run.progress)
        self.cheapener = Solver(run.problem.scenario.solver)
        self.pool: list[Found] = []
        self.cut_short = optimum.status == "limit"

    def _solve(self, solver: Solver, matrix: Matrix) -> Solution:
        solution, bound = solve_one_way(self.lossy_flows, matrix, solver.solve)
        if np.isfinite(bound) and not solution.objective <= bound + _SAME_MW:
            # The ways that the optimum takes always leave a solution, and may leave a better one.
            self.held_lines = True
            closed = smaller_flows(self.lossy_flows, self.optimum.values)
            as_optimum = solver.solve(matrix.changed("upper", closed, 0.0))
            if as_optimum.found and not solution.objective <= as_optimum.objective:
                solution = as_optimum
        self.cut_short |= solution.status == "limit"
        return solution

    def extent(self, name: str, p: int) -> tuple[float, float, float]:
        """The least, the optimum's, and the most MW built by period p. NaN: there is no most."""
        items = self.structure.investments_of[name]
        family = self.matrix.columns["built"]
        columns = family.where(*items)[p :: len(self.structure.system.periods)]
        item = self.structure.investments[items[0]]
        at_optimum = float(self.optimum.values[columns].sum())
        asset = self.structure.assets[name]
        added = self.matrix.columns["added"].where(*items)[: p + 1]
        is_free = bool(((self.matrix.cost[added] == 0) & (self.matrix.upper[added] > 0)).any())
        room = min(item.width_mw, asset.potential_mw(self.structure.years[p]))
        ends = []
        for aim, sign in (("least", 1.0), ("most", -1.0)):
            if aim == "most" and is_free and np.isinf(room):
                ends.append(np.nan)
                continue
            cost = np.zeros(len(self.matrix.cost))
            cost[columns] = sign
            extreme = self._solve(self.stretcher, replace(self.within, cost=cost))
            end = sign * min(extreme.objective if extreme.found else np.inf, sign * at_optimum)
            ends.append(max(end, 0.0) + 0.0)
            # More of a line or a thermal plant merely spends the allowance: no plan worth studying.
            if abs(end - at_optimum) > _SAME_MW and (item.kind == "hydro" or aim == "least"):
                cheapest = self._solve(self.cheapener, self.matrix.fixed(columns, extreme.values))
                if cheapest.found and cheapest.objective <= self.ceiling + 1e-9 * abs(self.ceiling):
                    self.pool.append(((aim, name, self.structure.system.periods[p].name), cheapest))
        return ends[0], at_optimum, ends[1]

    def dam_shares(self, name: str, p: int, sizes_mw: tuple[float, float, float]) -> list[float]:
        """As `extent`, which gave `sizes_mw`, for the share that is built of a dam's first stage."""
        first, *later = self.structure.investments_of[name]
        width = self.structure.investments[first].width_mw
        if not later or self.structure.whole_projects:
            return [min(mw / width, 1.0) for mw in sizes_mw]
        column = self.matrix.columns["built"].where(first)[p]
        at_optimum = float(self.optimum.values[column])
        ends = []
        for sign, mw in ((1.0, sizes_mw[0]), (-1.0, sizes_mw[2])):
            if mw <= _SAME_MW or (sign < 0 and at_optimum >= width - _SAME_MW):
                ends.append(min(mw, width))
                continue
            cost = np.zeros(len(self.matrix.cost))
            cost[column] = sign
            extreme = self._solve(self.stretcher, replace(self.within, cost=cost))
            ends.append(
                sign * min(extreme.objective if extreme.found else np.inf, sign * at_optimum)
            )
        return [mw / width + 0.0 for mw in (ends[0], at_optimum, ends[1])]

    def _invested(self, solution: Solution) -> Array:
        """Millions in place, by asset and period."""
        built = by_investment(self.structure, self.matrix, solution.values)
        return by_asset(self.structure, built * self.prices)

    def distinct(self, count: int) -> list[Found]:
        """The optimum, and then each time the plan whose investments lie farthest from those taken."""
        chosen: list[Found] = [(("optimum", None, None), self.optimum)]
        best = self._invested(self.optimum)
        others = [self._invested(solution) for _, solution in self.pool]
        distance = np.array([np.abs(other - best).sum() for other in others])
        while len(chosen) <= count and distance.max(initial=0) > _DISTINCT * best.sum():
            chosen.append(self.pool[index := int(distance.argmax())])
            distance = np.minimum(
                distance, [np.abs(other - others[index]).sum() for other in others]
            )
        return chosen
