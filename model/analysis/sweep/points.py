"""Solving a sweep's points, each from where the last one ended."""

import hashlib
import io
import json
import pickle
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from model.analysis.sweep.grid import Grid
from model.lp.investment.capacity import BUILT_MW, capacity_cost
from model.lp.operation.plants import emitted_tonnes
from model.lp.solved import Solved, by_asset, by_investment
from model.plan.method import Method
from model.plan.warm import WarmModels, recent
from model.results import versions
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import language, set_language
from preprocess.common.progress import Progress, no_progress
from preprocess.common.units import TONNES_PER_MT
from preprocess.study.scenario import Scenario
from preprocess.system.assumptions import plan_warnings
from preprocess.system.problem import Problem
from preprocess.system.shape import Shape
from preprocess.system.shelf import PackedStudies


class Point(NamedTuple):
    point: int
    status: str
    total_cost_million: float | None = None
    investment_million: float | None = None
    operation_million: float | None = None
    emissions_mt: float | None = None  # in the last period
    gap: float | None = None
    plan: str = "{}"  # JSON: MW to date by period, for each asset that is built
    context: str = "{}"  # JSON: periods, assets and warnings; many points share one


def _local_path(text: str) -> Path:
    return Path(text)


class _Portable(pickle.Pickler):
    """Paths go as text: their classes differ between systems, and between versions of Python."""

    def reducer_override(self, thing: Any) -> Any:
        return (_local_path, (thing.as_posix(),)) if isinstance(thing, PurePath) else NotImplemented


@dataclass(frozen=True, eq=False)
class Job:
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
        keys = {
            key: value
            for key, value in self.grid.base.resolved().items()
            if key not in ("study", "language")
        }
        inputs = [
            keys,
            list(self.grid.axes.items()),
            self.studies.digests(),
            self.version,
        ]
        digest = hashlib.sha256(json.dumps(inputs, default=str).encode())
        self.studies.add_files_to(digest)
        return digest.hexdigest()


def make_job(grid: Grid) -> Job:
    # Axes and changes may name other flow files than the study's own.
    named = [value for values in grid.axes.values() for value in values]
    named += [change.set for change in grid.base.changes]
    studies = PackedStudies(map(Path, grid.axes.get("study", [grid.base.study])), named)
    return Job(grid, studies, language(), versions()["modelo-global"])


class Sweeper:
    def __init__(self, job: Job, progress: Progress = no_progress, jobs: int = 1) -> None:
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

    def _solve(self, point: int, problem: Problem, doubts: tuple[Notice, ...]) -> Point:
        shape = problem.shape
        matrix, solver = self.warm.model(problem)
        solution, of_method = self.method.solve(problem, matrix, solver)
        doubts += of_method
        context = recent(self.contexts, (shape, doubts), lambda: _context(shape, doubts))
        if not solution.found:
            return Point(point, solution.status, context=context)
        x = solution.values
        investment = capacity_cost(matrix, x)
        built = by_asset(shape, by_investment(shape, matrix, x)).round(9) + 0.0
        plan = {
            name: own
            for name, own in zip(shape.investments_of, built.tolist(), strict=True)
            if max(own) > BUILT_MW
        }
        tonnes = emitted_tonnes(Solved(problem, matrix, x))[:, -1].sum()
        costs = (solution.objective, investment, solution.objective - investment)
        return Point(
            point,
            solution.status,
            *costs,
            float(tonnes) / TONNES_PER_MT,
            solution.gap,
            json.dumps(plan),
            context,
        )


def _context(shape: Shape, doubts: tuple[Any, ...]) -> str:
    firsts = (shape.investments[items[0]] for items in shape.investments_of.values())
    return json.dumps(
        {
            "periods": [
                (period.name, period.first_year, period.last_year)
                for period in shape.system.periods
            ],
            "assets": {item.asset: (item.node, item.technology, item.kind) for item in firsts},
            "warnings": list(map(str, (*plan_warnings(shape), *doubts))),
        }
    )
