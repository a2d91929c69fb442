"""The main job: from a scenario to a checked least-cost plan."""

from model.lp.investment.capacity import CAPACITY_COSTS
from model.lp.solved import Solved
from model.plan.break_even import break_even_tables
from model.plan.run import Run
from model.plan.settle import settle_operation
from model.plan.tables.outlook import outlook_figures
from model.plan.tables.plan import result_tables
from model.plan.tables.targets import share_notices
from model.results import Results
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.progress import Progress, no_progress
from preprocess.study.scenario import Scenario


def plan(
    scenario: Scenario, break_even: bool | None = False, progress: Progress = no_progress
) -> Results:
    """`break_even=None` works those figures out where that is quick."""
    run = Run(scenario, progress)
    optimum = run.solve()
    if not optimum.found:
        return run.without_plan("solve", optimum)
    basis = run.solver.basis()
    with run.step("solve", tr("Settling the operation", "Ajustando la operación")):
        x = settle_operation(run.problem, run.matrix, optimum, run.solver)
    with run.step("report", tr("Making the tables", "Preparando las tablas")):
        tables = result_tables(Solved(run.problem, run.matrix, x), optimum)
        if break_even is not False:
            tables |= break_even_tables(run, optimum, basis, forced=bool(break_even))
    costs = tables["costs"]
    investment = float(costs.cost_million[costs.kind.isin(CAPACITY_COSTS)].sum())
    figures = {
        "total_cost_million": optimum.objective,
        "investment_million": investment,
        "operation_million": optimum.objective - investment,
        **outlook_figures(run.problem, optimum.objective),
        "gap": optimum.gap,
        "algorithm": optimum.algorithm,
        "prices_from": "integers_fixed" if run.matrix.integer.any() else "lp",
    }
    warnings = (
        *_without_hipo(scenario, optimum.algorithm),
        *share_notices(tables["targets"], run.problem.system.info.origin("targets")),
    )
    return run.results("solve", optimum.status, figures, tables, *warnings)


def _without_hipo(scenario: Scenario, used: str) -> list[Notice]:
    why = tr("HiPO could not be loaded, so IPX was used.", "No se pudo cargar HiPO, y se usó IPX.")
    fix = tr(
        "It needs highspy-extras, and on Windows an install folder with no accent in its path.",
        "Necesita highspy-extras y, en Windows, una carpeta de instalación sin acentos en su ruta.",
    )
    is_missed = (scenario.solver.algorithm, used) == ("hipo", "ipx")
    return [Notice(scenario.where("solver.algorithm"), why, fix)] if is_missed else []
