"""Solving a sweep's points, each from where the last one ended."""

import hashlib
import io
import json
import pickle
from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from model.analysis.sweep.grid import Grid
from model.analysis.sweep.notices import packed
from model.fleet import SOME_MW
from model.lp.investment.capacity import capacity_cost
from model.lp.operation.plants import emitted_tonnes
from model.lp.solved import Solved, by_asset
from model.plan.cautions import plan_cautions
from model.plan.method import Method
from model.plan.tables.outlook import scenario_choices
from model.plan.warm import WarmModels, recent
from model.results import versions
from preprocess.common.errors import Caution, InputError, Notice
from preprocess.common.language import language, set_language, tr
from preprocess.common.progress import Progress, no_progress
from preprocess.common.units import MWH_PER_GWH, TONNES_PER_MT
from preprocess.problem.assumptions import study_warnings
from preprocess.problem.problem import Problem
from preprocess.problem.structure import ModelStructure
from preprocess.study.measure import measure_of
from preprocess.study.scenario import WORDING_KEYS, Scenario
from preprocess.system.shelf import PackedStudies

# A later key counts in a fingerprint only once it is set, so that an older journal keeps its own.
_FIRST_KEYS = frozenset((
    "discount_rate", "years_after", "renewal", "period_years", "typical_days", "step_hours",
    "reserve_margin", "interconnected", "nodes", "transmission_limit_mw", "self_supply", "demand_scale",
    "fuel_price_scale", "investment_scale", "force_in_mw", "force_out", "usable_storage",
    "reservoir_by_share", "ramp_from_zero", "shared_transfer", "own_peak_cover", "whole_projects",
    "whole_units", "co2_cap_mt", "co2_price", "currency", "changes", "sweep", "solver", "yearly", "operate",
))  # fmt: skip
_LATER_OF_OPERATE = ("first_class", "last_drawn_year", "replay")  # which no sweep uses


class Point(NamedTuple):
    point: int
    status: str
    total_cost_million: float | None = None
    investment_million: float | None = None
    operation_million: float | None = None
    emissions_mt: float | None = None  # in the last period
    gap: float | None = None
    plan: str = "{}"  # JSON: MW to date by period, for each asset that is built
    # JSON: the plan's notices, its dams' shares, and its unserved energy. An earlier release kept none.
    findings: str | None = "{}"
    context: str = "{}"  # JSON: periods, assets, keys and warnings; many points share one


FIGURES = Point._fields[: Point._fields.index("plan")]  # those in sweep.csv


def _local_path(text: str) -> Path:
    return Path(text)


class _Portable(pickle.Pickler):
    """Paths go as text: their classes differ between systems, and between versions of Python."""

    def reducer_override(self, thing: Any) -> Any:
        return (_local_path, (thing.as_posix(),)) if isinstance(thing, PurePath) else NotImplemented


@dataclass(frozen=True, eq=False)
class SweepJob:
    """All that a worker needs. It names no file that the worker must find."""

    grid: Grid
    studies: PackedStudies
    language: str
    version: str

    def packed(self) -> bytes:
        """For `pickle.loads`, on any system and any version of Python."""
        stream = io.BytesIO()
        _Portable(stream, protocol=5).dump(self)
        return stream.getvalue()

    @cached_property
    def fingerprint(self) -> str:
        usual = Scenario(study=Path()).resolved()
        keys = {
            key: value
            for key, value in self.grid.base.resolved().items()
            if key not in ("study", *WORDING_KEYS) and (key in _FIRST_KEYS or value != usual[key])
        }
        keys["operate"] = {
            key: value for key, value in keys["operate"].items() if key not in _LATER_OF_OPERATE
        }
        inputs = [keys, list(self.grid.axes.items()), self.studies.digests(), self.version]
        digest = hashlib.sha256(json.dumps(inputs, default=str).encode())
        self.studies.add_files_to(digest)
        return digest.hexdigest()


def make_job(grid: Grid) -> SweepJob:
    # Axes and changes may name other flow files than the study's own.
    named = [value for values in grid.axes.values() for value in values]
    named += [change.set for change in grid.base.changes]
    studies = PackedStudies(map(Path, grid.axes.get("study", [grid.base.study])), named)
    return SweepJob(grid, studies, language(), versions()["modelo-global"])


class Sweeper:
    def __init__(self, job: SweepJob, progress: Progress = no_progress, jobs: int = 1) -> None:
        self.job = job
        self.shelf = job.studies.unpacked()
        self.warm = WarmModels(progress)
        self.method = Method(progress, jobs)
        self.contexts: dict[Any, str] = {}

    def problem(self, scenario: Scenario) -> tuple[Problem, tuple[Notice, ...]]:
        return self.warm.problem(self.shelf, scenario)

    def solve(self, point: int) -> Point:
        set_language(self.job.language)
        try:
            return self._solve(point, *self.problem(self.job.grid.scenario(point)))
        except InputError as error:
            return Point(
                point, "invalid", context=json.dumps({"warnings": list(map(str, error.notices))})
            )

    def adopt(self, point: Point) -> Point | None:
        """A point that an earlier release saved, in today's form. None if it must be solved again: its
        record does not tell how much of a dam it builds, or how much energy it leaves unserved.
        """
        if point.total_cost_million is None:
            return None
        try:
            problem, doubts = self.problem(self.job.grid.scenario(point.point))
        except InputError:
            return None
        plan = json.loads(point.plan)
        if problem.structure.deficit or any(dam.name in plan for dam in problem.structure.hydros):
            return None
        why = tr(
            "The plan was saved by an earlier version of the program, without later corrections and cautions.",
            "El plan viene de una versión anterior del programa, sin las correcciones ni los avisos nuevos.",
        )
        fix = tr(
            "Run the sweep again to solve it anew.", "Repita el barrido para resolverlo de nuevo."
        )
        return point._replace(
            findings="{}", context=self._context(problem, (*doubts, Caution("", why, fix)))
        )

    def _context(self, problem: Problem, doubts: tuple[Notice, ...]) -> str:
        system = problem.system
        years = [(period.first_year, period.last_year) for period in system.periods]
        measure = measure_of(vars(problem.scenario), system.nodes, years)
        asked = {"measure": measure, "choices": list(scenario_choices(problem))}
        key = (problem.structure, doubts, repr(asked))
        return recent(self.contexts, key, lambda: _context(problem.structure, doubts, asked))

    def _solve(self, point: int, problem: Problem, doubts: tuple[Notice, ...]) -> Point:
        structure = problem.structure
        matrix, solver = self.warm.model(problem)
        solution, of_method = self.method.solve(problem, matrix, solver)
        doubts += of_method
        if not solution.found:
            return Point(point, solution.status, context=self._context(problem, doubts))
        x = solution.values
        solved = Solved(problem, matrix, x)
        investment = capacity_cost(matrix, x)
        built = by_asset(structure, solved.built_mw).round(9) + 0.0
        plan = {
            name: mw
            for name, mw in zip(structure.investments_of, built.tolist(), strict=True)
            if max(mw) > SOME_MW and name in structure.projects
        }
        tonnes = emitted_tonnes(solved)[:, -1].sum()
        costs = (solution.objective, investment, solution.objective - investment)
        return Point(
            point,
            solution.status,
            *costs,
            float(tonnes) / TONNES_PER_MT,
            solution.gap,
            json.dumps(plan),
            json.dumps(_findings(solved, plan)),
            self._context(problem, doubts),
        )


def _findings(solved: Solved, built: Container[str]) -> dict[str, Any]:
    structure = solved.structure
    firsts = {
        dam.name: structure.investments_of[dam.name][0]
        for dam in structure.hydros
        if dam.name in built
    }
    found: dict[str, Any] = {
        "notices": packed(plan_cautions(solved)),
        "dams": {
            name: (solved.built_mw[i] / structure.investments[i].width_mw).round(9).tolist()
            for name, i in firsts.items()
        },
    }
    if structure.deficit:
        by_period = solved.expected_mwh(solved.by_step("unserved", len(structure.deficit))).sum(
            axis=0
        )
        found["unserved_gwh"] = round(float(by_period.max()) / MWH_PER_GWH, 6)
    return found


def _context(structure: ModelStructure, doubts: tuple[Notice, ...], asked: dict[str, Any]) -> str:
    notices = dict.fromkeys((*study_warnings(structure), *doubts))
    firsts = (structure.investments[items[0]] for items in structure.projects.values())
    return json.dumps(
        {
            "periods": [
                (period.name, period.first_year, period.last_year)
                for period in structure.system.periods
            ],
            "assets": {item.asset: (item.node, item.technology, item.kind) for item in firsts},
            **asked,
            "warnings": [str(notice) for notice in notices if not isinstance(notice, Caution)],
            "cautions": packed(notice for notice in notices if isinstance(notice, Caution)),
        }
    )
