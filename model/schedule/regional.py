"""A dated programme for nodes that are kept apart: plants, lines and retirements, year by year."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from model.fleet import SOME_MW
from model.lp.investment.capacity import plan_table
from model.lp.solved import Solved
from model.plan.method import Method
from model.plan.run import Run
from model.results import Results
from model.schedule.build_schedule import BuildSchedule, ToDate
from model.schedule.cover import Cover, Offer, cover
from model.schedule.own_programme import own_programme, unused_programme
from model.schedule.rules import breaches, total_miss
from model.schedule.works import DATING, date_works, divisible_works, hydro_works, lp_works
from model.tidy import table_of
from preprocess.common.errors import Notice
from preprocess.common.language import number, tr
from preprocess.common.names import listing, quoted
from preprocess.common.progress import Progress, counting
from preprocess.problem.problem import Problem
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Asset, Plant

# On the cost of what is due in the year's own period, of what rounding left out, and of later periods' works.
_ADVANCE_PENALTIES = (1.0, 2.0, 4.0)
_LACKING = 1e-3  # MW or GWh


@dataclass(frozen=True, eq=False)
class Programme:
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
        solved = run.solved(optimum)
        dated = dated_plan(solved, run.progress)
    run.doubts += tuple(unused_programme(run.problem.system))
    return replace(dated, is_plan_stopped=optimum.status == "limit", plan=solved)


def _planners_programme(problem: Problem, progress: Progress, checks_cover: bool) -> Programme:
    """With no table, nothing is built."""
    schedule, warnings = own_programme(problem.structure, problem.system.programme)
    years = counting(progress, str(DATING), problem.system.years) if checks_cover else ()
    covers = {year: cover(problem, schedule.fleet(year)) for year in years}
    return _programme(problem.structure, schedule, covers, warnings)


def dated_plan(solved: Solved, progress: Progress, years: Sequence[int] | None = None) -> Programme:
    """Each work comes when a node would otherwise lack cover, and at the latest when it is due.

    With `years`, cover is tried only in those.
    """
    plan = plan_table(solved)
    schedule, covers = _when_due(solved, plan), {}
    built = schedule.built_mw
    for year in counting(progress, str(DATING), years or solved.system.years):
        offers = list(_offers(solved.structure, plan, schedule, year))
        covers[year] = cover(solved.problem, schedule.fleet(year), offers)
        for name, mw in covers[year].added_mw.items():
            total = built[year].get(name, 0.0) + mw
            for later in _until_it_shrinks(built, name, year):
                built[later][name] = max(built[later].get(name, 0.0), total)
    return _programme(solved.structure, schedule, covers, [])


def _when_due(solved: Solved, plan: pd.DataFrame) -> BuildSchedule:
    """What the LP takes out of service leaves in its period's last year."""
    structure, works = solved.structure, lp_works(solved.problem, plan)
    for name, rows in plan[plan.kind == "line"].groupby("asset", sort=False):
        works += divisible_works(name, rows.total_mw)
    schedule = date_works(structure, works, lambda fleet: False)
    worn_mw, closed_mw = {}, {}  # by plant and period
    for name, rows in plan[plan.kind == "plant"].groupby("asset", sort=False):
        unit = structure.plants_by_name[name].units.unit_mw
        totals = np.floor(rows.total_mw / unit + 0.5) * unit if unit else rows.total_mw
        worn_mw[name] = (totals.cummax() - totals).tolist()
    for plant in structure.closable.values():
        closed = [plant.standing_mw(year) for year in structure.years] - solved.existing_mw(plant)
        unit = plant.units.unit_mw * ("units" not in plant.units.missing)
        whole = np.floor(closed / unit + 1e-6) * unit if unit else closed
        closed_mw[plant.name] = np.maximum.accumulate(whole).clip(max=plant.existing_mw).tolist()
    for year, built in schedule.built_mw.items():
        if (p := structure.system.period_of(year + 1) - 1) >= 0:  # the last period that has ended
            worn = {name: mw[p] for name, mw in worn_mw.items() if mw[p] > SOME_MW}
            built |= {name: max(built.get(name, 0.0) - mw, 0.0) for name, mw in worn.items()}
            schedule.closed_mw[year] = {n: mw[p] for n, mw in closed_mw.items() if mw[p] > SOME_MW}
    return schedule


def _until_it_shrinks(built: ToDate, name: str, first: int) -> list[int]:
    years = [first]
    while (year := years[-1] + 1) in built:
        if built[year].get(name, 0.0) < built[year - 1].get(name, 0.0) - SOME_MW:
            break
        years.append(year)
    return years


def _offers(
    structure: ModelStructure, plan: pd.DataFrame, schedule: BuildSchedule, year: int
) -> Iterator[Offer]:
    """Only what the LP's plan has some of, at some time, and the year's rules allow."""
    p = structure.system.period_of(year)
    dams = {work.name: work.mw for work in hydro_works(structure, plan)}
    for name, rows in plan.groupby("asset"):
        asset, planned = structure.assets[name], rows.total_mw.to_numpy()
        unit = asset.units.unit_mw if isinstance(asset, Plant) else dams.get(name, 0.0)
        due = schedule.built_mw[structure.years[p]].get(name, 0.0)
        reached = schedule.built_mw[year].get(name, 0.0)
        for mw, penalty in zip(
            (due, planned[p], planned[p:].max()), _ADVANCE_PENALTIES, strict=True
        ):
            top = min(math.ceil(mw / unit - 1e-6) * unit if unit else mw, dams.get(name, math.inf))
            if (potential := asset.potential_mw(year)) < top:
                top = math.floor(potential / unit + 1e-6) * unit if unit else potential
            if top > reached + SOME_MW and _is_allowed(structure, schedule, name, year, top):
                count = round((top - reached) / unit) if unit else None
                yield Offer(name, unit or top - reached, count, penalty)
                reached = top


def _is_allowed(
    structure: ModelStructure, schedule: BuildSchedule, name: str, year: int, mw: float
) -> bool:
    return structure.assets[name].may_have(year, mw) and all(
        total_miss(structure, replace(fleet, built_mw={**fleet.built_mw, name: mw}))
        <= total_miss(structure, fleet)
        for fleet in map(schedule.fleet, _until_it_shrinks(schedule.built_mw, name, year))
        if fleet.built_mw.get(name, 0.0) < mw
    )


def _programme(
    structure: ModelStructure,
    schedule: BuildSchedule,
    covers: dict[int, Cover],
    warnings: list[Notice],
) -> Programme:
    rows = []
    for fleet in schedule:
        for name, change in sorted(schedule.changes(fleet.year).items()):
            asset = structure.assets[name]
            capacity = fleet.existing(asset) + fleet.built_mw.get(name, 0.0)
            rows.append(_row(fleet.year, asset, change, capacity))
    columns = ["year", "plant", "node", "technology", "added_mw", "retired_mw", "capacity_mw"]
    short = []
    for year, found in covers.items():
        by_node = zip(structure.nodes, found.lacking_mw, found.lacking_gwh, strict=True)
        short += [(year, node, mw, gwh) for node, mw, gwh in by_node if max(mw, gwh) > _LACKING]
    lacking = table_of("year node lacking_mw lacking_gwh", short)
    tables = {
        "programme": pd.DataFrame(rows, columns=columns),
        "study_dates": pd.DataFrame(_study_dates(structure, schedule), columns=columns),
        "lacking_cover": lacking,
    }
    doubts = (*warnings, *_lacking_cover(lacking), *_broken_rules(structure, schedule))
    return Programme(schedule, tables, doubts)


def _row(year: int, asset: Asset, change_mw: float, capacity_mw: float) -> tuple[object, ...]:
    sizes = (max(change_mw, 0.0), max(-change_mw, 0.0), capacity_mw)
    return year, asset.name, getattr(asset, "node", None), asset.technology, *sizes


def _study_dates(
    structure: ModelStructure, schedule: BuildSchedule
) -> Iterator[tuple[object, ...]]:
    """What enters or leaves by its own first_year or last_year, as rows like the programme's.

    They are kept apart from those, which may be copied into the study and would then count twice.
    """
    for fleet in schedule:
        before = schedule.fleet(fleet.year - 1)
        aged = replace(before, year=fleet.year)
        for asset in structure.assets.values():
            change = aged.installed(asset) - before.installed(asset)
            if change > SOME_MW or (change < -SOME_MW and before.year in structure.system.years):
                yield _row(fleet.year, asset, change, fleet.installed(asset))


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


def _broken_rules(structure: ModelStructure, schedule: BuildSchedule) -> Iterator[Notice]:
    broken: dict[str, list[int]] = {}
    for fleet in schedule:
        for name, miss in breaches(structure, fleet).items():
            if miss:
                broken.setdefault(name, []).append(fleet.year)
    for name, years in broken.items():
        why = tr(
            f"The programme breaks this rule in {listing(years)}.",
            f"El programa incumple esta regla en {listing(years)}.",
        )
        yield Notice(quoted(name), why)
