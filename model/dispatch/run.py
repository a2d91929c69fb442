"""The whole of dispatch: the programme, one year of it hour by hour, and what its typical days expected."""

import time
from typing import Any

import numpy as np
import pandas as pd

from model.dispatch import expected, notices
from model.dispatch.choice import Choice, chosen_days
from model.dispatch.guide import can_be_guided_by_hour, is_guided_coarsely
from model.dispatch.readings import Readings
from model.dispatch.rolling import Dispatched, Rolling, in_one_window
from model.dispatch.tables import DispatchTables, calendar_of
from model.dispatch.year import HourlyYear
from model.operation.notices import limits_not_kept
from model.plan.run import Run
from model.plan.tables.inputs import estimate_table
from model.results import Results
from model.schedule.programme import Source, programme_of
from model.solvers.highs import Solver
from preprocess.common.errors import Notice, refuse
from preprocess.common.language import tr
from preprocess.common.progress import Progress, no_progress
from preprocess.common.units import HOURS_PER_DAY
from preprocess.problem.assumptions import yearly_extrapolations
from preprocess.problem.chronology import Chronology
from preprocess.problem.flexibility_checks import least_load_faults
from preprocess.study.commands import DISPATCH, DISPATCH_OWN
from preprocess.study.scenario import Scenario
from preprocess.system.system import System


def dispatch(
    scenario: Scenario, source: Source, choice: Choice, progress: Progress = no_progress
) -> Results:
    run = Run(scenario, progress, DISPATCH | DISPATCH_OWN if source.is_own else DISPATCH)
    problem = run.problem
    h, w = choice.positions(problem.system)
    refuse(least_load_faults(problem.structure))
    if choice.whole_units and not scenario.commitment:
        why = tr(
            "It commits units whole, and the scenario commits none.",
            "Enciende unidades enteras, y el escenario no compromete ninguna.",
        )
        refuse(
            [
                Notice(
                    "--whole-units",
                    why,
                    tr("Add --set commitment=true.", "Agregue --set commitment=true."),
                )
            ]
        )
    days = chosen_days(scenario, Chronology(problem).hours // HOURS_PER_DAY)
    if isinstance(dated := programme_of(run, "dispatch", source, checks_cover=False), Results):
        return dated
    with run.step("build", tr("Laying out the hours", "Ordenando las horas")):
        year = HourlyYear(problem, dated.schedule.fleet(choice.year), h, w, choice.whole_units)
    with run.step("solve", tr("Solving the year coarsely", "Resolviendo el año a grandes rasgos")):
        done = _dispatched(year, days, progress)
    is_whole_year = done.hours == year.clock.hours
    with run.step("report", tr("Making the tables", "Preparando las tablas")):
        read = Readings(done.solved, done.hours)
        planned = expected.as_planned(year, Solver(scenario.solver)) if is_whole_year else None
        tables = _tables(year, done, read, planned) | dated.tables
    del tables["lacking_cover"]
    is_judged = planned is not None and _is_planned_weather(problem.system, w)
    if planned and not is_judged:
        tables["comparison"]["is_missed"] = False
    figures: dict[str, Any] = {
        **read.sums(),
        "borrowed_million": notices.borrowed_million(tables["levels"]),
        "year": int(choice.year),
        "hydrology": problem.system.hydrologies[h].name,
        "weather_year": next(iter(problem.system.weather_years[w:]), None),
        "hours": done.hours,
        "windows": done.windows,
        "whole_units": choice.whole_units,
        "planned_on": _planned_on(year) if planned else None,
        "days_too_few": bool(tables["comparison"].is_missed.any()) if is_judged else None,
        "nodes": list(problem.structure.nodes),
        "is_stopped": done.is_stopped,
        "no_solution": None,
        **dated.figures,
    }
    warnings = [*notices.hour_notices(year), *notices.choice_notices(year, choice), *dated.doubts]
    warnings += (
        notices.level_notices(tables["levels"], figures["running_million"]) if is_whole_year else ()
    )
    if done.lacks_load and done.value_mwh:
        warnings.append(notices.short_sighted())
    emitted = pd.DataFrame({"year": [choice.year], "emissions_mt": figures["emissions_mt"]})
    warnings += [
        *limits_not_kept(problem, emitted, "dispatch"),
        *yearly_extrapolations(problem.structure),
    ]
    status = "limit" if done.is_stopped or dated.is_plan_stopped else "done"
    if done.shortage:
        when = calendar_of(year).iloc[done.first_hour + done.shortage.hour]
        warnings.insert(0, notices.shortage_notice(done.shortage, when))
        figures["no_solution"], status = (
            done.shortage._asdict() | {"hour": int(when.hour)},
            "infeasible",
        )
    return run.results("dispatch", status, figures, tables, *warnings)


def _is_planned_weather(system: System, w: int) -> bool:
    """The typical days are made from every weather year that has a chance, in any hydrology."""
    return all(system.weather_of(h)[w] == 1 for h in np.flatnonzero(system.probabilities).tolist())


def _dispatched(year: HourlyYear, days: range, progress: Progress) -> Dispatched:
    scenario = year.typed.scenario
    gap = {"gap": scenario.dispatch.gap}
    keys, solver = scenario.dispatch, Solver(scenario.solver.model_copy(update=gap))
    deadline = time.monotonic() + (scenario.solver.time_limit or float("inf"))
    if keys.window_days == "all" or keys.window_days >= len(days) == year.days:
        solver.deadline = deadline
        return in_one_window(year, solver)
    step = min(keys.window_days, len(days))

    def rolled(guided_by_hour: bool) -> Dispatched:
        rolling = Rolling(year, days, step, keys.look_ahead_days, solver, guided_by_hour)
        solver.deadline = deadline
        return rolling.run(progress)

    done = rolled(False)
    if done.lacks_load and is_guided_coarsely(year) and can_be_guided_by_hour(year):
        solver.deadline = np.inf  # as it was for the first guide
        again = rolled(True)
        return done if again.is_stopped and not done.shortage else again
    return done


def _tables(
    year: HourlyYear, done: Dispatched, read: Readings, planned: Readings | None
) -> dict[str, pd.DataFrame]:
    made = DispatchTables(year, done, read)
    return {
        **({"comparison": expected.comparison(read, planned)} if planned else {}),
        "costs": expected.cost_table(read, planned),
        "generation": expected.technology_table(read, planned),
        **made.sums(),
        **made.hourly(),
        "estimates": estimate_table(year.typed.system.info),
    }


def _planned_on(year: HourlyYear) -> str:
    timeline = year.typed.system.timeline
    return (
        "every day" if timeline.has_every_day else "days" if timeline.is_all_in_days else "blocks"
    )
