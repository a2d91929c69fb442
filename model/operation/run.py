"""The whole of operate: the programme, its stages, the policy, and what the policy does."""

from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from model.lp.investment.capacity import CAPACITY_COSTS
from model.lp.solved import Solved
from model.operation.deficit_cost import deficit_faults, deficit_note
from model.operation.history import history_tables, replay_tables, worst_drought
from model.operation.trained import TrainedPolicy, stage_threads
from model.operation.water_values import water_value_table
from model.plan.run import Run
from model.plan.tables.inputs import estimate_table
from model.plan.tables.plan import cost_table
from model.results import Results
from model.schedule.programme import Programme, Source, programme_of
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
    with stage_threads(run.problem) as threads:
        figures, tables, warnings = _operate(run, dated, threads, cuts)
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
        shares = costs.period.map(
            dict(zip(names, ended.weights / problem.weights, strict=True))
        ).astype(float)
        whole, within = float(costs.cost_million.sum()), float((costs.cost_million * shares).sum())
    return {"plan_operation_million": whole, "plan_study_years_million": within}


def _operate(
    run: Run, dated: Programme, threads: Executor, cuts: Path | None
) -> tuple[dict[str, Any], dict[str, pd.DataFrame], list[Notice]]:
    problem, progress = run.problem, run.progress
    with run.step("build", ""):
        trained = TrainedPolicy(problem, dated.schedule, progress)
    with run.step("solve", ""):
        trained.train(threads, problem.scenario.solver.time_limit, cuts)
        inflows, models, training, found = (
            trained.inflows,
            trained.models,
            trained.training,
            trained.found,
        )
        policy, stages, tables = (
            trained.policy,
            trained.policy.stages,
            dict(trained.simulator.tables),
        )
        if inflows.years:
            progress(tr("Replaying the record", "Repitiendo el registro"), 0, None)
            tables |= history_tables(policy, training.start, models, inflows)
        if problem.scenario.operate.replay:
            tables |= replay_tables(policy, training.start, models, inflows)
        tables["water_values"] = water_value_table(
            policy, models, trained.handed, trained.sizes, training.rng, progress
        )
    weights = np.array([stage.weight for stage in stages[: len(models)]])
    known = trained.known_costs @ problem.system.probabilities
    tables["years"] = years = _year_table(tables["costs"], tables.pop("emissions"), known, weights)
    iterations = np.arange(1, len(training.bounds) + 1)
    tables["convergence"] = pd.DataFrame(
        {"iteration": iterations, "lower_bound_million": training.bounds}
    )
    expected, error = found.cost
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
        "first_class": None if inflows.first_class is None else inflows.first_class + 1,
        "worst_drought": worst_drought(inflows) if inflows.years else None,
        "nodes": list(problem.structure.nodes),
        "stages": len(stages),
        "iterations": len(iterations),
        "resumed_iterations": trained.search.resumed,
        "samples": len(found.costs),
        "is_whole_tree": found.paths.is_whole_tree,
        "is_stopped": trained.search.is_stopped,
        "is_certain": all(len(stage.drawn) == 1 for stage in stages),
        "agrees": trained.agrees,
        "is_too_cheap": trained.is_too_cheap,
    }
    return figures, tables, [*trained.notices(), *yearly_extrapolations(problem.structure)]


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
