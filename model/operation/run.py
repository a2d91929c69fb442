"""The whole of operate: the programme, its stages, the policy, and what the policy does."""

import os
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from model.lp.investment.capacity import CAPACITY_COSTS
from model.lp.solved import Solved
from model.operation.deficit_cost import deficit_faults, deficit_note
from model.operation.effort import SampleSizes
from model.operation.history import history_tables, worst_drought
from model.operation.inflows import Inflows
from model.operation.notices import (
    beyond_tiers,
    least_output_not_kept,
    limits_not_kept,
    search_doubts,
    under_bound,
)
from model.operation.perfect_foresight import perfect_foresight_costs
from model.operation.readings import unreliable
from model.operation.search import PolicySearch
from model.operation.simulation import Simulator
from model.operation.stages import chained, season_models
from model.operation.water_values import water_value_table
from model.plan.run import Run
from model.plan.tables.inputs import estimate_table
from model.plan.tables.plan import cost_table
from model.results import Results
from model.schedule.programme import Programme, Source, programme_of
from model.solvers.loaded import Unsolved
from model.solvers.sddp.chain import Risk
from model.solvers.sddp.policy import Policy
from model.solvers.sddp.solve import is_too_cheap, shortfall, solve
from model.solvers.sddp.training import Training
from preprocess.common.errors import Notice, refuse
from preprocess.common.language import tr
from preprocess.common.progress import Progress, no_progress
from preprocess.common.units import Array
from preprocess.problem.assumptions import yearly_extrapolations
from preprocess.study.commands import OPERATE, OPERATE_OWN
from preprocess.study.scenario import Scenario


def operate(
    scenario: Scenario,
    source: Source,
    progress: Progress = no_progress,
    cuts: Path | None = None,
) -> Results:
    """The cuts are kept in the file `cuts` as the search goes, and taken from it if it is there."""
    run = Run(scenario, progress, OPERATE | OPERATE_OWN if source.is_own else OPERATE)
    refuse(deficit_faults(run.problem))
    if isinstance(dated := programme_of(run, "operate", source), Results):
        return dated
    with ThreadPoolExecutor(
        min(scenario.solver.threads or 1 << 30, os.cpu_count() or 1)
    ) as threads:
        try:
            figures, tables, warnings = _operate(run, dated, threads, cuts)
        except Unsolved:
            raise unreliable() from None
        finally:
            threads.shutdown(cancel_futures=True)
    figures |= dated.figures | _plan_operation(dated.plan)
    status = "limit" if dated.is_plan_stopped or figures["is_stopped"] else "done"
    tables |= dated.tables | {"estimates": estimate_table(run.problem.system.info)}
    results = run.results("operate", status, figures, tables, *warnings, *dated.doubts)
    results.summary["notes"] += deficit_note(run.problem)
    return results


def _plan_operation(plan: Solved | None) -> dict[str, float | None]:
    """The cost of operation that `solve` gives, and the part of it that falls in the study's years."""
    whole = within = None
    if plan:
        problem, costs = plan.problem, cost_table(plan)
        costs = costs[~costs.kind.isin(CAPACITY_COSTS)]
        ended = replace(problem, scenario=problem.scenario.model_copy(update={"years_after": 0}))
        names = [period.name for period in problem.system.periods]
        shares = costs.period.map(dict(zip(names, ended.weights / problem.weights, strict=True)))
        whole, within = float(costs.cost_million.sum()), float((costs.cost_million * shares).sum())
    return {"plan_operation_million": whole, "plan_study_years_million": within}


def _operate(
    run: Run, dated: Programme, threads: Executor, cuts: Path | None
) -> tuple[dict[str, Any], dict[str, pd.DataFrame], list[Notice]]:
    problem, progress = run.problem, run.progress
    keys = problem.scenario.operate
    inflows = Inflows(problem, dated.schedule)
    with run.step("build", ""):
        models = season_models(problem, dated.schedule, inflows, progress)
    with run.step(
        "solve", tr("Operating with perfect foresight", "Operando con la lluvia conocida")
    ):
        known = perfect_foresight_costs(problem.system, models, threads)
    stages, handed = chained(models, inflows, known)
    policy = Policy(stages, Risk(keys.risk_weight, keys.risk_tail), threads)
    start = np.array([level.initial_gwh for level in handed[0]])
    training = Training(policy, start, np.random.default_rng(keys.seed))
    sizes = SampleSizes.of(stages, keys.samples)
    simulator = Simulator(training, models, progress)
    with run.step("solve", tr("Seeking the policy", "Buscando la política")):
        solver = problem.scenario.solver
        search = PolicySearch(training, solver.time_limit, cuts, progress, (solver.gap, sizes))
        found, agrees = solve(
            training, simulator, sizes.samples, solver.gap, search.goes_on, sizes.most_samples
        )
        tables = simulator.tables
        if inflows.years:
            progress(tr("Replaying the record", "Repitiendo el registro"), 0, None)
            tables |= history_tables(policy, start, models, inflows)
        tables["water_values"] = water_value_table(
            policy, models, handed, sizes, training.rng, progress
        )
    weights = np.array([stage.weight for stage in stages[: len(models)]])
    known = known @ problem.system.probabilities
    tables["years"] = years = _year_table(tables["costs"], tables.pop("emissions"), known, weights)
    iterations = np.arange(1, len(training.bounds) + 1)
    tables["convergence"] = pd.DataFrame(
        {"iteration": iterations, "lower_bound_million": training.bounds}
    )
    expected, error = found.cost
    is_cheap = is_too_cheap(training, found)
    within, within_error = found.paths.mean(found.costs[:, : len(models)].sum(axis=1))
    figures = {
        "lower_bound_million": training.bounds[-1],
        "expected_cost_million": expected,
        "expected_cost_million_se": error,
        "study_years_cost_million": within,
        "study_years_cost_million_se": within_error,
        "lp_cost_million": float(years.lp_cost_million.sum()),
        "inflows": inflows.method,
        "record_years": inflows.years,
        "worst_drought": worst_drought(inflows) if inflows.years else None,
        "nodes": list(problem.structure.nodes),
        "stages": len(stages),
        "iterations": len(iterations),
        "resumed_iterations": search.resumed,
        "samples": len(found.costs),
        "is_whole_tree": found.paths.is_whole_tree,
        "is_stopped": search.is_stopped,
        "is_certain": all(len(stage.drawn) == 1 for stage in stages),
        "agrees": agrees,
        "is_too_cheap": is_cheap,
    }
    warnings = [
        *search_doubts(problem, search.is_stopped, agrees or is_cheap),
        *([under_bound(problem, shortfall(training, found))] if is_cheap else []),
        *inflows.notices(),
        *yearly_extrapolations(problem.structure),
        *beyond_tiers(problem, tables["deficit"]),
        *least_output_not_kept(problem, tables["costs"]),
        *limits_not_kept(problem, years),
    ]
    return figures, tables, warnings


def _year_table(
    costs: pd.DataFrame, emissions: pd.DataFrame, known: Array, weights: Array
) -> pd.DataFrame:
    """`emissions`, `known` and `weights` go by stage."""
    by_stage = emissions.assign(lp_running_million=known, lp_cost_million=known * weights)
    totals = costs.groupby("year")[["running_million", "cost_million"]].sum()
    others = by_stage.groupby("year")[
        ["lp_running_million", "lp_cost_million", "emissions_mt"]
    ].sum()
    return totals.join(others).reset_index()
