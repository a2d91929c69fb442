"""The main job: from a scenario to a checked least-cost plan."""

import pandas as pd

from model.lp.investment.capacity import CAPACITY_COSTS
from model.lp.solved import Solved
from model.plan.break_even import break_even_tables
from model.plan.cautions import plan_cautions
from model.plan.method import method_for
from model.plan.run import Run
from model.plan.savings import Savings
from model.plan.settle import settle_operation
from model.plan.tables.outlook import outlook_figures
from model.plan.tables.plan import explaining_tables, quantity_tables
from model.plan.tables.targets import share_notices
from model.results import Results
from model.solvers.highs import Solver
from model.solvers.matrix import DECOMPOSITION, Solution
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.progress import Progress, no_progress
from preprocess.study.scenario import Scenario


def solve(
    scenario: Scenario,
    break_even: bool | None = False,
    progress: Progress = no_progress,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Results:
    """`break_even=None` works those figures out where that is quick, and else bounds them."""
    run = Run(scenario, progress)
    # Break-even costs start from a direct solve's basis.
    with method_for(progress, jobs, scheduler, prefers_direct=bool(break_even)) as method:
        optimum = run.solve(method, keeps_best=True)
    if not optimum.found:
        return run.without_plan("solve", optimum)
    return Plan(run, optimum, run.solver).results(break_even)


class Plan:
    """An optimum, with its operation settled by `settler`."""

    def __init__(self, run: Run, optimum: Solution, settler: Solver) -> None:
        self.run = run
        self.optimum = optimum
        self._basis = run.solver.basis()
        with run.step("solve", tr("Settling the operation", "Ajustando la operación")):
            x = settle_operation(run.problem, run.matrix, optimum, settler)
        with run.step("report", tr("Making the tables", "Preparando las tablas")):
            self._solved = Solved(run.problem, run.matrix, x)
            run.cautions = plan_cautions(self._solved)
            self._quantities = quantity_tables(self._solved, optimum)

    def results(self, break_even: bool | None = False) -> Results:
        run = self.run
        with run.step("report", tr("Making the tables", "Preparando las tablas")):
            savings = Savings(
                self._solved, self.optimum, self._basis, bool(break_even), run.progress
            )
            tables = self._quantities | explaining_tables(
                self._solved, self.optimum, self._quantities, savings
            )
            is_decomposed = self.optimum.algorithm == DECOMPOSITION
            if break_even and is_decomposed:
                why = tr(
                    "Break-even costs need a direct solve.",
                    "Los costos de equilibrio requieren una solución directa.",
                )
                run.doubts += (Notice(run.problem.scenario.where("solver.method"), why),)
            if break_even is not False and not is_decomposed:
                tables |= break_even_tables(run, self.optimum, self._basis, bool(break_even))
            is_priced = self.optimum.status == "optimal" and not run.matrix.integer.any()
            if break_even is not False and is_priced and "break_even" not in tables:
                from model.plan.near_entry import near_entry_table  # scipy is slow to import

                tables["near_entry"] = near_entry_table(run.problem, run.matrix, self.optimum)
        return self._with(tables)

    def brief_results(self) -> Results:
        """Without the prices, what the limits cost, and the hydro stages."""
        return self._with(self._quantities)

    def _with(self, tables: dict[str, pd.DataFrame]) -> Results:
        run, optimum = self.run, self.optimum
        costs = tables["costs"]
        investment = float(costs.cost_million[costs.kind.isin(CAPACITY_COSTS)].sum())
        figures = {
            "total_cost_million": optimum.objective,
            "investment_million": investment,
            "operation_million": optimum.objective - investment,
            **outlook_figures(self._solved, optimum.objective),
            "gap": optimum.gap,
            "algorithm": optimum.algorithm,
            "prices_from": "integers_fixed" if run.matrix.integer.any() else "lp",
        }
        warnings = share_notices(tables["targets"], run.problem.system.info.origin("targets"))
        return run.results("solve", optimum.status, figures, tables, *warnings)
