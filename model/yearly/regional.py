"""A dated programme for nodes that are kept apart: plants, lines and retirements, year by year."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from model.lp.investment.capacity import BUILT_MW, plan_table
from model.lp.solved import Solved
from model.plan.method import Method
from model.plan.run import Run
from model.results import Results
from model.yearly.candidates import Built, Candidates
from model.yearly.cover import Cover, Offer, cover
from model.yearly.own_programme import own_programme, unused_programme
from model.yearly.rules import breaches
from model.yearly.steps import BuildSchedule, date_steps, divisible_steps, hydro_steps, lp_steps
from preprocess.common.errors import Notice
from preprocess.common.language import number, tr
from preprocess.common.names import listing, quoted
from preprocess.common.progress import Progress
from preprocess.problem.problem import Problem
from preprocess.system.assets import Asset, Plant

# Of what is due in the year's own period, of what rounding left out, and of later periods' works.
_RELUCTANCE = (1.0, 2.0, 4.0)
_LACKING = 1e-3  # MW or GWh


@dataclass(frozen=True, eq=False)
class Programme:
    """`schedule` is net of retirements, and so below 0 for an existing plant that has been closed."""

    schedule: BuildSchedule
    tables: dict[str, pd.DataFrame]
    warnings: tuple[Notice, ...]
    is_plan_stopped: bool = False
    plan: Solved | None = None  # the LP's, if it is made from that


def programme_of(
    run: Run, command: str, is_own: bool, checks_cover: bool = True
) -> Programme | Results:
    """The planner's own, or the LP's plan with dates. If the LP has none, the results that say why."""
    if is_own:
        return _planners_programme(run.problem, run.progress, checks_cover)
    optimum = run.solve(Method(run.progress))
    if not optimum.found:
        return run.without_plan(command, optimum)
    with run.step("build", ""):
        solved = Solved(run.problem, run.matrix, optimum.values)
        dated = dated_plan(solved, run.progress)
    run.doubts += tuple(unused_programme(run.problem.system))
    return replace(dated, is_plan_stopped=optimum.status == "limit", plan=solved)


def _planners_programme(problem: Problem, progress: Progress, checks_cover: bool) -> Programme:
    """With no table, nothing is built."""
    candidates = Candidates(problem)
    schedule, warnings = own_programme(candidates, problem.system.programme)
    years = _each_year(candidates.years, progress) if checks_cover else ()
    covers = {year: cover(problem, year, schedule[year]) for year in years}
    return _programme(candidates, schedule, covers, warnings)


def dated_plan(solved: Solved, progress: Progress, years: Sequence[int] | None = None) -> Programme:
    """Each step comes when a node would otherwise lack cover, and at the latest when it is due.

    With `years`, cover is tried only in those.
    """
    candidates = Candidates(solved.problem)
    plan = plan_table(solved.shape, solved.matrix, solved.x)
    schedule = _when_due(candidates, plan, solved)
    covers = {}
    for year in _each_year(years or candidates.years, progress):
        offers = list(_offers(candidates, plan, schedule, year))
        covers[year] = cover(solved.problem, year, schedule[year], offers)
        for name, mw in covers[year].added_mw.items():
            total = schedule[year].get(name, 0.0) + mw
            for later in _until_it_shrinks(schedule, name, year):
                schedule[later][name] = max(schedule[later].get(name, 0.0), total)
    return _programme(candidates, schedule, covers, [])


def _each_year(years: Sequence[int], progress: Progress) -> Iterator[int]:
    for done, year in enumerate(years):
        progress(tr("Dating the plan", "Fechando el plan"), done, len(years))
        yield year


def _when_due(candidates: Candidates, plan: pd.DataFrame, solved: Solved) -> BuildSchedule:
    """What the LP takes out of service leaves in its period's last year."""
    steps = lp_steps(candidates, plan)
    for name, rows in plan[plan.kind == "line"].groupby("asset", sort=False):
        steps += divisible_steps(name, rows.total_mw)
    schedule = date_steps(candidates, steps, lambda year, built: False)
    gone_mw = {}  # by plant and period
    for name, rows in plan[plan.kind == "plant"].groupby("asset", sort=False):
        unit = candidates.plants[name].units.unit_mw
        totals = np.floor(rows.total_mw / unit + 0.5) * unit if unit else rows.total_mw
        gone_mw[name] = (totals.cummax() - totals).to_numpy()
    for plant in solved.shape.closable.values():
        closed = [plant.standing_mw(year) for year in solved.shape.years] - solved.existing_mw(
            plant
        )
        unit = plant.units.unit_mw * ("units" not in plant.units.missing)
        whole = np.floor(closed / unit + 1e-6) * unit if unit else closed
        gone_mw[plant.name] = np.maximum.accumulate(whole)
    for year, built in schedule.items():
        ended = sum(last <= year for last in solved.shape.years)
        for name, gone in gone_mw.items() if ended else ():
            if gone[ended - 1] > BUILT_MW:
                least = -candidates.plants[name].existing_mw
                built[name] = max(built.get(name, 0.0) - float(gone[ended - 1]), least)
    return schedule


def _until_it_shrinks(schedule: BuildSchedule, name: str, first: int) -> list[int]:
    years = [first]
    while (year := years[-1] + 1) in schedule:
        if schedule[year].get(name, 0.0) < schedule[year - 1].get(name, 0.0) - BUILT_MW:
            break
        years.append(year)
    return years


def _offers(
    candidates: Candidates, plan: pd.DataFrame, schedule: BuildSchedule, year: int
) -> Iterator[Offer]:
    """Only what the LP's plan has some of, at some time, and the year's rules allow."""
    p = candidates.system.period_of(year)
    dams = {step.name: step.mw for step in hydro_steps(candidates, plan)}
    for name, rows in plan.groupby("asset"):
        asset, planned = candidates.shape.assets[name], rows.total_mw.to_numpy()
        unit = asset.units.unit_mw if isinstance(asset, Plant) else dams.get(name, 0.0)
        due = schedule[candidates.shape.years[p]].get(name, 0.0)
        reached = schedule[year].get(name, 0.0)
        for mw, reluctance in zip((due, planned[p], planned[p:].max()), _RELUCTANCE, strict=True):
            top = min(math.ceil(mw / unit - 1e-6) * unit if unit else mw, dams.get(name, math.inf))
            if (potential := asset.potential_mw(year)) < top:
                top = math.floor(potential / unit + 1e-6) * unit if unit else potential
            if top > reached + BUILT_MW and _is_allowed(candidates, schedule, name, year, top):
                count = round((top - reached) / unit) if unit else None
                yield Offer(name, unit or top - reached, count, reluctance)
                reached = top


def _is_allowed(
    candidates: Candidates, schedule: BuildSchedule, name: str, year: int, mw: float
) -> bool:
    def miss(year: int, built: Built) -> float:
        return float(sum(breaches(candidates, year, built).values()))

    earlier = (
        own for own in _until_it_shrinks(schedule, name, year) if schedule[own].get(name, 0.0) < mw
    )
    return candidates.may_have(name, year, mw) and all(
        miss(own, schedule[own] | {name: mw}) <= miss(own, schedule[own]) for own in earlier
    )


def _programme(
    candidates: Candidates,
    schedule: BuildSchedule,
    covers: dict[int, Cover],
    warnings: list[Notice],
) -> Programme:
    rows = []
    for year, built in schedule.items():
        for name, mw in sorted(built.items()):
            if abs(change := mw - schedule.get(year - 1, {}).get(name, 0.0)) > BUILT_MW:
                asset = candidates.shape.assets[name]
                sizes = (max(change, 0.0), max(-change, 0.0), asset.standing_mw(year) + mw)
                rows.append((year, name, getattr(asset, "node", None), asset.technology, *sizes))
    columns = ["year", "plant", "node", "technology", "added_mw", "retired_mw", "capacity_mw"]
    lacking = pd.DataFrame(
        [
            (year, node, mw, gwh)
            for year, own in covers.items()
            for node, mw, gwh in zip(
                candidates.shape.nodes, own.lacking_mw, own.lacking_gwh, strict=True
            )
            if max(mw, gwh) > _LACKING
        ],
        columns=["year", "node", "lacking_mw", "lacking_gwh"],
    )
    tables = {
        "programme": pd.DataFrame(rows, columns=columns),
        "study_dates": pd.DataFrame(_study_dates(candidates, schedule), columns=columns),
        "lacking_cover": lacking,
    }
    doubts = (*warnings, *_lacking_cover(lacking), *_broken_rules(candidates, schedule))
    return Programme(schedule, tables, doubts)


def _study_dates(candidates: Candidates, schedule: BuildSchedule) -> Iterator[tuple[object, ...]]:
    """What enters or leaves by its own first_year or last_year, as rows like the programme's.

    They are kept apart from those, which may be copied into the study and would then count twice.
    """

    def in_service(asset: Asset, year: int, built: Built) -> float:
        return max(asset.standing_mw(year) + built.get(asset.name, 0.0), 0.0) * asset.can_run(year)

    for year, built in schedule.items():
        for asset in candidates.shape.assets.values():
            before = schedule.get(year - 1, {})
            change = in_service(asset, year, before) - in_service(asset, year - 1, before)
            if change > BUILT_MW or (change < -BUILT_MW and year - 1 in schedule):
                sizes = (max(change, 0.0), max(-change, 0.0), in_service(asset, year, built))
                yield year, asset.name, getattr(asset, "node", None), asset.technology, *sizes


def _lacking_cover(lacking: pd.DataFrame) -> Iterator[Notice]:
    for node, rows in lacking.groupby("node", sort=False):
        if years := listing(rows.year[rows.lacking_mw > _LACKING]):
            mw = number(rows.lacking_mw.max(), 1)
            why = tr(
                f"With its lines, it lacks up to {mw} MW for its peak and reserve margin, in {years}.",
                f"Con sus líneas, le faltan hasta {mw} MW para su punta y su margen de reserva, en {years}.",
            )
            yield Notice(node, why)
        if years := listing(rows.year[rows.lacking_gwh > _LACKING]):
            gwh = number(rows.lacking_gwh.max(), 1)
            why = tr(
                f"With its lines and no water from other years, it lacks up to {gwh} GWh in the worst "
                f"hydrology, in {years}.",
                f"Con sus líneas y sin agua de otros años, le faltan hasta {gwh} GWh en la peor "
                f"hidrología, en {years}.",
            )
            yield Notice(node, why)


def _broken_rules(candidates: Candidates, schedule: BuildSchedule) -> Iterator[Notice]:
    broken: dict[str, list[int]] = {}
    for year, built in schedule.items():
        for name, miss in breaches(candidates, year, built).items():
            if miss:
                broken.setdefault(name, []).append(year)
    for name, years in broken.items():
        why = tr(
            f"The programme breaks this rule in {listing(years)}.",
            f"El programa incumple esta regla en {listing(years)}.",
        )
        yield Notice(quoted(name), why)
