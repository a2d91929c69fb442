"""`hedge`: from a scenario with futures to the first works, and what they may be regretted."""

import time
from collections.abc import Sequence

import numpy as np

from model.hedge.conflict import conflict_table
from model.hedge.decomposed import DecomposedSolver
from model.hedge.first_works import FirstWorks
from model.hedge.futures import Futures
from model.hedge.regret import Hedge, Steps, find_hedge
from model.hedge.solvers import FutureSolver, WholeSolver
from model.hedge.tables import hedge_figures, plan_tables, regret_tables
from model.lp.one_way import lossy_flows
from model.lp.size import refuse_if_too_large
from model.lp.solved import Solved
from model.plan.cautions import plan_cautions
from model.plan.method import Method, decomposes, method_for
from model.plan.run import Run
from model.plan.warm import WarmModels
from model.results import Results
from model.solvers.loaded import Unsolved
from model.solvers.matrix import Matrix, Solution
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.progress import News, Progress, no_progress
from preprocess.problem.assumptions import study_warnings
from preprocess.problem.network_checks import scenario_network_doubts
from preprocess.study.commands import HEDGE, SOLVE
from preprocess.study.scenario import Scenario

_FIGURES = (
    "expected_cost_million", "worst_regret_million", "value_of_information_million", "value_of_hedging_million",
)  # fmt: skip


def hedge(
    scenario: Scenario, progress: Progress = no_progress, jobs: int | None = None, scheduler: str | None = None
) -> Results:  # fmt: skip
    started, warm = time.perf_counter(), WarmModels(progress)
    futures = Futures(scenario, warm)
    run = Run(scenario, progress, SOLVE | HEDGE, futures.base)
    run.seconds["read"], run.has_plan = time.perf_counter() - started, True
    refuse_if_too_large(futures.base, len(futures.cases))
    with run.step("build", tr("Building the models", "Construyendo los modelos")):
        matrices = [warm.model(problem)[0] for problem in futures.problems]
        run.matrix = matrices[0]
        works = FirstWorks(futures.problems, matrices, scenario.futures.decide_until or 0)
    steps = Steps(progress)
    with (
        method_for(steps, jobs, scheduler) as method,
        run.step("solve", tr("Solving", "Resolviendo")),
    ):
        solver, found = _solved(run, futures, matrices, works, method, steps)
        run.doubts += tuple(method.unused_flags(found.own[0]))
    run.seconds |= {
        "solve": run.seconds["solve"] - found.table_seconds,
        "regret": found.table_seconds,
    }
    if not all(own.found for own in found.own):
        return _future_without_plan(run, futures, matrices, found)
    if not found.plans:
        return _without_first_works(run, futures, solver, found)
    with run.step("report", tr("Making the tables", "Preparando las tablas")):
        return _results(run, futures, solver, found)


def _solved(
    run: Run, futures: Futures, matrices: Sequence[Matrix], works: FirstWorks, method: Method, steps: Steps
) -> tuple[FutureSolver, Hedge]:  # fmt: skip
    scenario, problems = run.problem.scenario, futures.problems
    weights = np.array(
        [1.0 if case.probability is None else case.probability for case in futures.cases]
    )
    asked = (weights / weights.sum(), scenario.futures.criterion == "regret", steps)
    solver: FutureSolver
    # Lines that must be held to one way need each future's whole operation, solve by solve.
    if all(
        decomposes(problem, matrix) and not len(lossy_flows(problem.structure, matrix))
        for problem, matrix in zip(problems, matrices, strict=True)
    ):
        try:
            solver = DecomposedSolver(problems, matrices, works, method)
            return solver, find_hedge(solver, *asked)
        except Unsolved:
            why = tr(
                "Rounding kept the decomposition from proving its answer, so the futures are "
                "solved together directly.",
                "El redondeo impidió que la descomposición probara su respuesta; los futuros se "
                "resuelven juntos, enteros.",
            )
            steps(News(why), 0, None)
            run.doubts += (Notice(scenario.where("solver.method"), why),)
    try:
        solver = WholeSolver(problems, matrices, works, method)
        return solver, find_hedge(solver, *asked)
    except Unsolved:
        why = tr(
            "The first works that were found leave some future with no plan, once it is solved alone.",
            "Las primeras obras halladas dejan sin plan a algún futuro, al resolverlo por separado.",
        )
        fix = tr(
            "Look for extreme values in the study, or give it a table `deficit`.",
            "Busque valores extremos en el estudio, o dele una tabla `déficit`.",
        )
        raise InputError.at("HiGHS", why, fix) from None


def _results(run: Run, futures: Futures, solver: FutureSolver, found: Hedge) -> Results:
    cases, keys, works = futures.cases, run.problem.scenario.futures, solver.works
    plans = [
        Solved(problem, matrix, plan.values)
        for problem, matrix, plan in zip(
            futures.problems, solver.matrices, found.plans, strict=True
        )
    ]
    figures = hedge_figures(cases, found)
    reached = figures[
        "worst_regret_million" if keys.criterion == "regret" else "expected_cost_million"
    ]
    within = max(reached - found.choice.least, found.widest_gap)
    figures |= {
        "criterion": keys.criterion,
        "decide_until": keys.decide_until,
        "proven_within_million": float(min(within, np.abs(found.own_costs).max())),
        "algorithm": found.own[0].algorithm,
    }
    tables = regret_tables(cases, found) | plan_tables(cases, works, found, plans)
    of_base = {
        *study_warnings(run.problem.structure, run.commands, True),
        *scenario_network_doubts(run.problem, run.commands),
    }
    notices = [
        (
            *plan_cautions(plan),
            *(n for n in study_warnings(plan.structure, run.commands, True) if n not in of_base),
            *(n for n in scenario_network_doubts(plan.problem, run.commands) if n not in of_base),
            *doubts,
        )
        for plan, doubts in zip(plans, solver.doubts, strict=True)
    ]
    late = [
        caution
        for f, case in enumerate(cases)
        for caution in works.barred(f, case.name, case.where, found.starts)
    ]
    late += works.resized(run.problem.scenario.where("futures.cases"))
    status = "limit" if found.is_stopped else "optimal"
    results = run.results("hedge", status, figures, tables, *late, *futures.warnings(notices))
    results.summary.update(futures.input_notes())
    return results


def _no_plan(results: Results, run: Run, **more: object) -> Results:
    summary = results.summary | dict.fromkeys(_FIGURES) | more
    return Results(summary | {"scenario": run.problem.scenario.resolved()}, results.tables)


def _future_without_plan(
    run: Run, futures: Futures, matrices: Sequence[Matrix], found: Hedge
) -> Results:
    """The diagnosis is that of the first."""
    lacking = [f for f, own in enumerate(found.own) if own.status == "infeasible"]
    f, *_ = lacking = lacking or [f for f, own in enumerate(found.own) if not own.found]
    problem = futures.problems[f]
    alone = Run(problem.scenario, run.progress, run.commands, problem)
    alone.matrix, alone.seconds = matrices[f], run.seconds
    names = [futures.cases[f].name for f in lacking]
    return _no_plan(alone.without_plan("hedge", found.own[f]), run, futures_without_plan=names)


def _without_first_works(run: Run, futures: Futures, solver: FutureSolver, found: Hedge) -> Results:
    if found.choice.status != "infeasible":
        return _no_plan(run.without_plan("hedge", Solution.none("limit")), run)
    names = [case.name for case in futures.cases]
    conflicts = conflict_table(names, futures.problems, solver.matrices, solver.works, run.solver)
    results = run.results("hedge", "infeasible", {"no_plan": True}, {"conflicts": conflicts})
    return _no_plan(results, run, **futures.input_notes())
