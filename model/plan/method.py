"""Which way a plan is solved: directly, or by decomposition."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from model.lp.limits import rows_of
from model.plan.settle import DECISIONS, settling_aims
from model.solvers.highs import Solver
from model.solvers.matrix import DECOMPOSITION, Matrix, Solution
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.progress import News, Progress
from preprocess.system.limits import Limit
from preprocess.system.problem import Problem

if TYPE_CHECKING:
    from model.solvers.decomposition.solve import Decomposition
    from model.solvers.decomposition.split import Layout
    from model.solvers.decomposition.workers import Workers

# From here on decomposition is the faster; see docs/performance.md.
_WIDE_ROWS = 15_000
_ROWS_PER_MASTER_COLUMN = 20


def _parts_of_columns(problem: Problem, matrix: Matrix) -> np.ndarray:
    """A part is one hydrology of one period; or a whole period, if its hydrologies share their levels."""
    part_of = np.full(len(matrix.cost), -1)
    count = 1 if problem.shape.shared_transfer else len(problem.system.hydrologies)
    for family in (own for own in matrix.columns.values() if "hydrology" in own.axes):
        p, h = (family.keys[:, family.axes.index(axis)] for axis in ("period", "hydrology"))
        part_of[family.positions] = p * count + h % count
    return part_of


def _rough_weights(problem: Problem) -> np.ndarray:
    """By part. The hydrologies are cut into a few classes from dry to wet, and the middle one of each
    stands for its class. Of those of probability 0, the driest is kept.
    """
    system = problem.system
    if problem.shape.shared_transfer:
        return np.ones(len(system.periods))
    chance = np.array([own.probability for own in system.hydrologies])
    energies = (hydro.curve.energy_gwh[-1].sum(axis=1) for hydro in problem.shape.hydros)
    order = np.argsort(sum(energies, np.zeros(len(chance))), kind="stable")
    weights = np.zeros(len(chance))
    weights[order[chance[order] == 0][:1]] = 1.0
    likely = order[chance[order] > 0]
    for alike in np.array_split(likely, max(round(np.sqrt(len(likely)) / 2), 1)):
        middle = alike[len(alike) // 2]
        weights[middle] = chance[alike].sum() / chance[middle]
    return np.tile(weights, len(system.periods))


def layout_of(problem: Problem, matrix: Matrix) -> "Layout":
    from model.solvers.decomposition.split import Layout

    bounds_each = np.zeros(len(matrix.row_lower), dtype=bool)
    bounds_each[matrix.rows["line_capacity"].positions] = True
    decisions = np.concatenate([matrix.columns[name].positions for name in DECISIONS])
    aims = settling_aims(problem, matrix)
    return Layout(
        _parts_of_columns(problem, matrix),
        bounds_each,
        aims,
        decisions,
        _rough_weights(problem),
        float(problem.parameters["load_mw"].max()),
    )


def decomposes(problem: Problem, matrix: Matrix) -> bool:
    """`auto` goes by the model's shape, and leaves a solve direct if the scenario names its algorithm."""
    keys, rows = problem.scenario.solver, len(matrix.row_lower)
    if keys.method == "direct" or (
        keys.method == "auto" and (rows < _WIDE_ROWS or keys.algorithm != "auto")
    ):
        return False
    part_of = _parts_of_columns(problem, matrix)
    if keys.method == "decomposition":
        return bool((part_of >= 0).any())
    return bool(part_of.max() > 0 and rows >= _ROWS_PER_MASTER_COLUMN * (part_of < 0).sum())


class Method:
    """It keeps what it has loaded from one solve to the next. `workers` are by default threads."""

    def __init__(
        self, progress: Progress, jobs: int | None = None, workers: "Workers | None" = None
    ) -> None:
        self.progress = progress
        self.jobs = jobs
        self.workers = workers
        self.prefers_direct = False  # where the scenario leaves the choice
        self.doubts: tuple[Notice, ...] = ()  # about the last solve
        self._decomposition: Decomposition | None = None

    def solve(self, problem: Problem, matrix: Matrix, direct: Solver) -> Solution:
        keys, self.doubts = problem.scenario.solver, ()
        if (self.prefers_direct and keys.method == "auto") or not decomposes(problem, matrix):
            return direct.solve(matrix)
        # These bring in scipy, which a small study need not wait for.
        from model.solvers.decomposition.solve import Decomposition
        from model.solvers.decomposition.workers import Threads
        from model.solvers.loaded import Unsolved

        if self._decomposition is None:
            workers = self.workers or Threads(self.jobs or keys.threads)
            self._decomposition = Decomposition(workers, self.progress)
        where = problem.scenario.where("solver.method")
        try:
            found = self._decomposition.solve(matrix, layout_of(problem, matrix), keys)
        except Unsolved:
            why = tr(
                "Rounding kept the decomposition from proving its answer, so the model is solved directly.",
                "El redondeo impidió que la descomposición probara su respuesta; el modelo se resuelve entero.",
            )
            self.doubts = (Notice(where, why),)
            self.progress(News(why), 0, None)
            return direct.solve(matrix)
        if found.status == "limit" and found.found:
            why = tr(
                "The search was stopped, so the prices and the costs of limits may be far from the true ones.",
                "La búsqueda se detuvo, y los precios y los costos de los límites pueden estar muy errados.",
            )
            self.doubts = (Notice(where, why),)
        return _with_netted_duals(problem, matrix, found) if found.found else found


def _with_netted_duals(problem: Problem, matrix: Matrix, found: Solution) -> Solution:
    """Where a target's least and most are equal, both can have a dual. Only their sum means anything."""
    duals = found.duals.copy()
    rows: dict[Limit, int] = {}
    for index, limit in enumerate(problem.limits):
        if limit.source == "target":
            (row,) = rows_of(matrix, index, limit)
            twin = rows.setdefault(replace(limit, at_least=0, at_most=0, origin=None), row)
            if duals[row] * duals[twin] < 0:
                larger, smaller = sorted((row, twin), key=lambda own: -abs(duals[own]))
                duals[larger], duals[smaller] = duals[larger] + duals[smaller], 0.0
    return replace(found, duals=duals)


@contextmanager
def method_for(progress: Progress, jobs: int | None, scheduler: str | None) -> Iterator[Method]:
    """With a scheduler's address, the subproblems go to that Dask cluster."""
    if not scheduler:
        yield Method(progress, jobs)
        return
    from model.solvers.cluster import connected
    from model.solvers.decomposition.cluster import Cluster

    with connected(scheduler) as client:
        yield Method(progress, jobs, Cluster(client, scheduler))


def method_doubts(solution: Solution, method: Method) -> Iterator[Notice]:
    yield from method.doubts
    jobs, scheduler = method.jobs, method.workers
    why = tr(
        "It is not used: the model was solved directly, on this machine.",
        "No se usa: el modelo se resolvió directamente, en esta máquina.",
    )
    if solution.algorithm != DECOMPOSITION and (jobs or scheduler):
        fix = tr("See solver.method.", "Vea solver.method.")
        yield Notice("--scheduler" if scheduler else "--jobs", why, fix)
    elif jobs and scheduler:
        why = tr("It is not used with --scheduler.", "No se usa con --scheduler.")
        yield Notice("--jobs", why)
