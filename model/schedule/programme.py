"""The programme that a command runs: the LP's plan with dates, the planner's own, or one that was saved."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from model.fleet import SOME_MW
from model.lp.solved import Solved
from model.plan.method import Method
from model.plan.run import Run
from model.results import Results
from model.schedule.build_schedule import BuildSchedule
from model.schedule.costing import operated
from model.schedule.dating import Totals, date_plan
from model.schedule.misses import Misses, misses_of
from model.schedule.own_programme import own_programme, unused_programme
from model.schedule.rules import broken_rules
from model.schedule.saved import Saved
from model.schedule.yearly_model import by_year, whole_matrix
from model.tidy import table_of
from preprocess.common.errors import Caution, InputError, Notice
from preprocess.common.language import tr
from preprocess.problem.problem import Problem
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Asset

_COLUMNS = "year plant node technology added_mw retired_mw capacity_mw"


@dataclass(frozen=True)
class Source:
    """With neither, it is the LP's plan."""

    is_own: bool = False
    saved: Saved | None = None

    @staticmethod
    def of(is_own: bool, saved: Results | str | PathLike[str] | None) -> "Source":
        if saved is None:
            return Source(is_own)
        if is_own:
            why = tr(
                "Give it or --programme, and not both.", "Indique esto o --programme, no ambos."
            )
            raise InputError.at("--from", why)
        return Source(saved=Saved(saved if isinstance(saved, Results) else Path(saved)))

    @property
    def figures(self) -> dict[str, Any]:
        """For the summary."""
        if not self.saved:
            return {"source": "programme" if self.is_own else "lp"}
        return {
            "source": "saved",
            "source_command": self.saved.summary["command"],
            "works_id": self.saved.works_id,
        }

    def notices(self, problem: Problem) -> Iterator[Notice]:
        yield from () if self.is_own else unused_programme(problem.system)
        yield from self.saved.notices(problem) if self.saved else ()

    def given(self, problem: Problem) -> tuple[BuildSchedule, list[Notice]] | None:
        """With its warnings, if it needs no dating."""
        if self.saved and self.saved.is_programme:
            return own_programme(problem.structure, self.saved.additions(problem))
        return own_programme(problem.structure, problem.system.programme) if self.is_own else None

    def plants(self, problem: Problem) -> set[str] | None:
        """Those that it names, if it is a programme already."""
        if self.saved and self.saved.is_programme:
            return {row.plant for row in self.saved.additions(problem)}
        return {row.plant for row in problem.system.programme} if self.is_own else None


@dataclass(frozen=True, eq=False)
class Programme:
    schedule: BuildSchedule
    tables: dict[str, pd.DataFrame]
    warnings: tuple[Notice, ...]
    misses: Misses | None = None  # if its cover was tried
    figures: dict[str, Any] = field(default_factory=dict)  # on where it comes from
    plan: Solved | None = None  # the LP's, if it was solved for this

    @property
    def is_plan_stopped(self) -> bool:
        return bool(self.figures.get("is_plan_stopped"))

    @property
    def doubts(self) -> tuple[Notice, ...]:
        return (*self.warnings, *(self.misses.notices() if self.misses else ()))


def programme_of(
    run: Run, command: str, source: Source, checks_cover: bool = True, method: Method | None = None
) -> Programme | Results:
    """If the LP has no plan, the results that say why. A programme that is given has its cover tried only
    with `checks_cover`, since that runs the yearly model.
    """
    problem, method = run.problem, method or Method(run.progress)
    figures = source.figures | {"is_plan_stopped": False}
    run.doubts += tuple(source.notices(problem))
    if given := source.given(problem):
        schedule, warnings = given
        with run.step("build", ""):
            misses = _misses(run, schedule, method) if checks_cover else None
        warnings += () if checks_cover else broken_rules(problem.structure, schedule)
        return replace(
            programme_from(problem.structure, schedule, misses, *warnings), figures=figures
        )
    solved = None
    if source.saved:
        totals = source.saved.totals(problem)
    elif (optimum := run.solve(method)).found:
        solved, figures["is_plan_stopped"] = run.solved(optimum), optimum.status == "limit"
        totals = Totals.of_solution(solved)
    else:
        return run.without_plan(command, optimum)
    with run.step("build", ""):
        dated = date_plan(problem, totals, method, run.progress)
    return replace(
        programme_from(problem.structure, dated.schedule, dated.misses),
        figures=figures,
        plan=solved,
    )


def _misses(run: Run, schedule: BuildSchedule, method: Method) -> Misses | None:
    run.progress(tr("Trying each year's cover", "Probando la cobertura de cada año"), 0, None)
    yearly = by_year(run.problem, closing=schedule.closed_mw.values())
    matrix = whole_matrix(yearly).without_rows("hydro_duty")  # which has no bearing on cover
    solved, found = operated(yearly, matrix, schedule, method, run.progress)
    if found.found:
        return misses_of(solved)
    why = tr(
        "The programme's cover was not tried: in some year plants cannot run within their own limits.",
        "No se probó la cobertura: en algún año hay centrales que no pueden operar en sus límites.",
    )
    run.doubts += (Caution("programme", why, tr("`plan` says which.", "`plan` dice cuáles.")),)
    return None


def programme_from(
    structure: ModelStructure, schedule: BuildSchedule, misses: Misses | None, *warnings: Notice
) -> Programme:
    added = {name: schedule.added_mw(structure, name) for name in structure.investments_of}
    rows, of_parts = [], []
    for fleet in schedule:
        changes = schedule.changes(fleet.year)
        growing = (name for name in added if added[name][fleet.year])
        names = {
            structure.parts[name].plant if name in structure.parts else name for name in growing
        }
        for name in sorted(names | changes.keys() - structure.parts.keys()):
            asset, mw = structure.assets[name], added[name][fleet.year] if name in added else 0.0
            capacity = fleet.existing(asset) + fleet.built_mw.get(name, 0.0)
            where = (name, getattr(asset, "node", None), asset.technology)
            sizes = (round(size, 6) + 0.0 for size in (mw, mw - changes.get(name, 0.0), capacity))
            parts = getattr(asset, "parts", ())
            of_parts.append(
                {f"added_{p.quantity}": round(added[p.name][fleet.year], 6) for p in parts}
            )
            is_built = bool(mw or any(of_parts[-1].values()))
            rows.append(
                (fleet.year, *where, *sizes, fleet.year - asset.construction_years * is_built)
            )
    programme = table_of(f"{_COLUMNS} start_year", rows)
    tables = {
        "programme": programme.join(pd.DataFrame(of_parts)) if any(of_parts) else programme,
        "study_dates": table_of(_COLUMNS, list(_study_dates(structure, schedule))),
        "lacking_cover": misses.cover
        if misses is not None
        else table_of("year node lacking_mw lacking_gwh", []),
    }
    return Programme(schedule, tables, warnings, misses)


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
