"""`plan`: a programme is chosen, or the planner's own is taken; and then it is costed and checked."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from model.adequacy.monte_carlo.sampling import Sampling
from model.adequacy.notices import study_notes, study_notices
from model.adequacy.years import StudyYears
from model.lp.investment.capacity import CAPACITY_COSTS
from model.lp.solved import Solved
from model.operation.deficit_cost import deficit_faults
from model.operation.trained import stage_threads
from model.plan.method import Method, method_for
from model.plan.run import Run
from model.plan.tables.hydro import hydro_tables
from model.plan.tables.inputs import day_tables
from model.plan.tables.outlook import outlook_figures
from model.plan.tables.plan import quantity_tables
from model.plan.tables.prices import price_table, with_rents
from model.programme import money_tables, notices
from model.programme.choice import Choice, checked, choose
from model.programme.droughts import tables as drought_tables
from model.programme.droughts.choice import Droughts, with_all_tiers
from model.programme.droughts.costs import cost_rows
from model.programme.journal import Journal
from model.programme.obstacles import missed_targets, obstacle_table
from model.programme.risk import Gauge, Targets
from model.programme.risk_tables import credit_table, reliability_table
from model.results import Results, versions
from model.schedule.build_schedule import BuildSchedule
from model.schedule.costing import operated
from model.schedule.dating import date_plan
from model.schedule.misses import lacking_gwh, misses_of
from model.schedule.programme import Source, programme_from
from model.schedule.rules import outside_own_limits
from model.schedule.saved import works_id
from model.schedule.yearly_model import PEAK_ROWS, by_year, whole_matrix
from model.solvers.matrix import Solution
from model.tidy import table_of
from preprocess.common.calendar import CAPACITY
from preprocess.common.errors import Notice, refuse
from preprocess.common.language import tr
from preprocess.common.progress import Progress, within
from preprocess.common.units import MILLION, MWH_PER_GWH
from preprocess.problem.money import by_year as values_by_year
from preprocess.problem.problem import Problem
from preprocess.problem.unit_checks import outage_faults
from preprocess.study.commands import ADEQUACY, OPERATE, PLAN, PLAN_OWN, SOLVE
from preprocess.study.scenario import WORDING_KEYS, Scenario

Tables = dict[str, pd.DataFrame]


def plan(
    scenario: Scenario,
    source: Source,
    progress: Progress,
    jobs: int | None = None,
    scheduler: str | None = None,
    journal: Path | None = None,
) -> Results:
    """A programme is chosen unless `source` has one. What is simulated is kept in the file `journal` as the
    search goes, and taken from it if it is there.
    """
    sampling = Sampling(jobs=jobs, scheduler=scheduler)
    is_uncertain = scenario.plan.inflows == "uncertain"
    commands = SOLVE | ADEQUACY | PLAN | (PLAN_OWN if source.is_own else frozenset())
    run = Run(scenario, progress, commands | OPERATE if is_uncertain else commands)
    refuse(deficit_faults(run.problem) if is_uncertain else ())
    run.doubts += (
        *source.notices(run.problem),
        *(notices.of_own_programme(run.problem.system) if source.is_own else ()),
    )
    has_outages = _has_outage_data(run, source)
    with (
        method_for(progress, jobs, scheduler) as method,
        sampling.workers() as workers,
        stage_threads(run.problem, jobs) as threads,
    ):
        given = _given(run, source, method)
        typed = run.problem
        run.problem = problem = by_year(
            with_all_tiers(typed) if is_uncertain else typed,
            closing=given.closed_mw.values() if given else (),
        )
        study, kept = StudyYears(problem) if has_outages else None, Journal(journal, _case(problem))
        with run.step("build", tr("Building the yearly model", "Construyendo el modelo anual")):
            run.matrix = whole_matrix(problem).without_rows(
                *PEAK_ROWS * (not scenario.plan.keep_reserve_margin)
            )
        with run.step("solve", tr("Solving", "Resolviendo")):
            gauge = Gauge(study, workers, kept, progress) if study else None
            droughts = Droughts(typed, gauge, threads, progress) if is_uncertain else None
            if given and droughts:
                choice = droughts.judged(given)
            elif given:
                choice = Choice(given, checked(gauge, given) if gauge else [])
            elif chosen := choose(problem, run.matrix, method, gauge, progress, droughts):
                choice = chosen
            else:
                return run.without_plan("plan", Solution.none("infeasible"))
            foresight = (
                {"cost_of_not_knowing_million": droughts.value_of_foresight(choice.schedule)}
                if droughts
                else {}
            )
        costing = tr("Costing the programme", "Costeando el programa")
        with run.step("solve", costing):
            method.progress = within(costing, progress)
            solved, optimum = operated(
                problem, run.matrix, choice.schedule, method, method.progress
            )
    if not optimum.found:
        run.matrix = solved.matrix
        return run.without_plan("plan", Solution.none("infeasible"))
    with run.step("report", tr("Making the tables", "Preparando las tablas")):
        run.doubts += tuple(sampling.notices())
        origin = (source.figures if given else {"source": "plan"}) | {
            "resumed_simulations": kept.resumed
        }
        # So that no warning takes a programme's closures, or the tiers that were added, for the study's.
        if is_uncertain or (given and any(given.closed_mw.values())):
            run.problem = by_year(typed)
        return _results(run, study, choice, solved, optimum, origin | foresight, droughts)


def _given(run: Run, source: Source, method: Method) -> BuildSchedule | None:
    """None if a programme is to be chosen."""
    if given := source.given(run.problem):
        run.doubts += tuple(given[1])
        return given[0]
    if not source.saved:
        return None
    with run.step("build", ""):
        return date_plan(
            run.problem, source.saved.totals(run.problem), method, run.progress
        ).schedule


def _case(problem: Problem) -> object:
    keys = problem.scenario.resolved()
    bearing = {
        key: value for key, value in keys.items() if key not in ("study", "solver", *WORDING_KEYS)
    }
    return [problem.system.info.fingerprint, bearing, versions()]


def _has_outage_data(run: Run, source: Source) -> bool:
    """Lacking it is an error, unless there is no target."""
    faults = list(outage_faults(run.problem.structure, source.plants(run.problem)))
    if notices.has_targets(run.problem):
        refuse(
            replace(fault, fix=f"{fault.fix} {notices.WITHOUT_TARGETS}".strip()) for fault in faults
        )
    run.doubts += tuple(notices.of_targets(run.problem, faults))
    return not faults


def _results(
    run: Run,
    study: StudyYears | None,
    choice: Choice,
    solved: Solved,
    optimum: Solution,
    origin: dict[str, Any],
    droughts: Droughts | None,
) -> Results:
    problem, schedule, misses = solved.problem, choice.schedule, misses_of(solved)
    outside = outside_own_limits(run.problem.structure, schedule)
    if rows := [(year, f"{column} {name}", mw, "MW") for year, name, column, mw in outside]:
        rows += misses.rules.itertuples(index=False, name=None)
        misses = replace(misses, rules=table_of(" ".join(misses.rules.columns), sorted(rows)))
    tables = (
        _lp_tables(solved, optimum) | programme_from(problem.structure, schedule, misses).tables
    )
    tables["outlays"] = money_tables.outlays(solved)
    prices = table_of("year node energy_per_mwh capacity_per_kw_year", [])
    prices = prices if choice.marginal_costs is None else choice.marginal_costs
    if trained := droughts.policy(schedule) if droughts else None:
        running = cost_rows(trained, [period.name for period in solved.system.periods])
        works = tables["costs"][tables["costs"].kind.isin(CAPACITY_COSTS)]
        tables["costs"] = pd.concat([works, running], ignore_index=True)
        tables |= drought_tables.policy_tables(trained)
        prices = drought_tables.marginal_costs(trained, prices)
    tables |= {
        "spending": money_tables.spending(solved, tables),
        "supply": drought_tables.supply(solved, trained)
        if trained
        else money_tables.supply(solved, tables),
    }
    tables["costs"] = tables["costs"].drop(columns="running_million", errors="ignore")
    tables |= {
        "years": money_tables.year_table(tables),
        "marginal_costs": prices,
        "broken_rules": misses.rules,
        "rounds": table_of("round phase cost_million worst_risk_ratio", choice.history),
    }
    is_own = origin["source"] != "plan"
    is_free = not (is_own or choice.is_stopped)
    tables |= _risk_tables(problem, study, choice, is_free)
    reliability, costs = tables["reliability"], tables["costs"]
    total, investment = (
        costs.cost_million.sum(),
        costs.cost_million[costs.kind.isin(CAPACITY_COSTS)].sum(),
    )
    is_met, bound = bool(reliability.is_met.all()) and not misses, choice.lower_bound
    is_met &= not trained or bool(tables["deficit"].is_met.all())
    figures: dict[str, Any] = {
        "inflows": problem.scenario.plan.inflows,
        "total_cost_million": float(total),
        "investment_million": float(investment),
        "operation_million": float(total - investment),
        **outlook_figures(solved, float(total)),
        "gap": None
        if bound is None
        else max(round(optimum.objective - bound, 6), 0)
        / max(abs(optimum.objective), abs(bound), 1e-12),
        "target_met": is_met,
        "rounds": len(choice.history),
        "worst_lole_hours": float(reliability.lole_hours.max()) if len(reliability) else None,
        "has_targets": notices.has_targets(problem),
        "renewable_technologies": problem.structure.renewable_technologies,
        **origin,
        "works_id": works_id(tables["programme"]),
        "is_stopped": choice.is_stopped,
    }
    warnings: list[Notice] = [
        *missed_targets(reliability, tables["obstacles"] if is_free else None)
    ]
    warnings += [*misses.notices(), *notices.of_results(problem, schedule, reliability, misses)]
    warnings += study_notices(study, schedule) if study else ()
    if droughts and trained:
        tables["insurance"] = drought_tables.insurance_table(problem, schedule, droughts.known)
        figures |= drought_tables.drought_figures(trained, droughts.known)
        warnings += drought_tables.drought_notices(trained, tables["deficit"])
    status = "limit" if choice.is_stopped or not is_met else "done" if is_own else "optimal"
    results = run.results("plan", status, figures, tables, *warnings)
    results.summary["notes"] += [
        *notices.notes(problem),
        *(study_notes(study, schedule) if study else ()),
    ]
    return results


def _lp_tables(solved: Solved, optimum: Solution) -> Tables:
    """Those of `solve`. Where the reserve margin does not hold, none has rows for the peak's balance."""
    problem, system = solved.problem, solved.system
    tables = quantity_tables(solved, optimum)
    tables["prices"] = price_table(problem, solved.matrix, optimum.duals).assign(
        basis="integers_fixed"
    )
    tables["flows"] = with_rents(tables["flows"], problem, solved.matrix, optimum.duals)
    tables |= hydro_tables(
        problem.structure.hydros, system.seasons, system.hydrologies, system.years[-1]
    )
    has_margin = problem.scenario.plan.keep_reserve_margin
    at_peak = (
        ("prices",) if has_margin else ("prices", "balance", "flows", "generation", "transfers")
    )
    for name in tables.keys() & at_peak:
        tables[name] = tables[name][tables[name].condition != CAPACITY].reset_index(drop=True)
    if lacking := list(_cost_of_lacking_energy(solved)):
        more = table_of("period node asset kind cost_million", lacking)
        tables["costs"] = pd.concat([tables["costs"], more], ignore_index=True)
    return tables | day_tables(system)


def _cost_of_lacking_energy(solved: Solved) -> Iterator[tuple[object, ...]]:
    """What even the tiers of deficit leave unserved, at yearly.unserved_cost."""
    problem = solved.problem
    per_mwh = values_by_year(problem.scenario.yearly.unserved_cost or 0.0, problem.structure.years)
    mwh = lacking_gwh(solved) @ solved.system.typed_probabilities * MWH_PER_GWH
    costs = mwh * per_mwh * problem.weights / MILLION
    for p, n in np.argwhere(costs.T > 1e-9).tolist():
        yield (
            solved.system.periods[p].name,
            problem.structure.nodes[n],
            None,
            "deficit",
            costs[n, p],
        )


def _risk_tables(
    problem: Problem, study: StudyYears | None, choice: Choice, is_free: bool
) -> Tables:
    study, risks = study or StudyYears(problem), choice.risks
    return {
        "reliability": reliability_table(study, risks),
        "credits": credit_table(study, choice.schedule, risks),
        "obstacles": obstacle_table(
            problem, choice.schedule, Targets(study).nodes, risks * is_free
        ),
    }
