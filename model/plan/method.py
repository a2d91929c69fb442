"""Which way a plan is solved: directly, or by decomposition."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, cast

import numpy as np

from model.lp.limits import rows_of
from model.lp.one_way import lossy_flows, solve_one_way
from model.plan.partition import partition_of, subproblems_of_columns
from model.plan.settle import settle_operation
from model.solvers.highs import Solver
from model.solvers.matrix import DECOMPOSITION, Matrix, Solution
from preprocess.common.errors import Caution, Notice
from preprocess.common.language import tr
from preprocess.common.progress import News, Progress
from preprocess.problem.problem import Problem
from preprocess.system.limits import Limit

if TYPE_CHECKING:
    from model.solvers.benders.solve import Decomposition
    from model.solvers.benders.workers import Workers

# From here on decomposition is the faster; see docs/performance.md.
_WIDE_ROWS = 15_000
_ROWS_PER_MASTER_COLUMN = 20


def decomposes(problem: Problem, matrix: Matrix) -> bool:
    """`auto` goes by the model's size, and leaves a solve direct if the scenario names its algorithm."""
    keys, rows = problem.scenario.solver, len(matrix.row_lower)
    if keys.method == "direct" or (
        keys.method == "auto" and (rows < _WIDE_ROWS or keys.algorithm != "auto")
    ):
        return False
    subproblem_of = subproblems_of_columns(problem, matrix)
    if keys.method == "decomposition":
        return bool((subproblem_of >= 0).any())
    if matrix.integer[subproblem_of >= 0].any():
        return False
    return bool(
        subproblem_of.max() > 0 and rows >= _ROWS_PER_MASTER_COLUMN * (subproblem_of < 0).sum()
    )


class Method:
    """It keeps what it has loaded from one solve to the next. `workers` are by default threads.

    `prefers_direct` counts only where the scenario leaves the choice.
    """

    def __init__(
        self,
        progress: Progress,
        jobs: int | None = None,
        workers: "Workers | None" = None,
        prefers_direct: bool = False,
    ) -> None:
        self.progress = progress
        self.jobs = jobs
        self.workers = workers
        self.prefers_direct = prefers_direct
        self.has_other_work = False  # for `jobs` or `workers`, even if a solve is direct
        self._decomposition: Decomposition | None = None
        self._threads: Workers | None = None

    def solve(
        self, problem: Problem, matrix: Matrix, direct: Solver, keeps_best: bool = False
    ) -> tuple[Solution, tuple[Notice, ...]]:
        """The solution, and the doubts that the way to it leaves."""
        doubts: tuple[Notice, ...] = ()

        def solve(matrix: Matrix) -> Solution:
            nonlocal doubts
            found, doubts = self._solve(problem, matrix, direct, keeps_best)
            return found

        found, of_lines = without_counterflows(problem, matrix, solve)
        return found, doubts + of_lines

    def _solve(
        self, problem: Problem, matrix: Matrix, direct: Solver, keeps_best: bool
    ) -> tuple[Solution, tuple[Notice, ...]]:
        keys = problem.scenario.solver
        if (self.prefers_direct and keys.method == "auto") or not decomposes(problem, matrix):
            return direct.solve(matrix, keeps_best=keeps_best), ()
        # These bring in scipy, which a small study need not wait for.
        from model.solvers.benders.solve import Decomposition
        from model.solvers.loaded import Unsolved

        if self._decomposition is None:
            self._decomposition = Decomposition(self.workers_for(problem), self.progress)
        where = problem.scenario.where("solver.method")
        try:
            found = self._decomposition.solve(
                matrix, partition_of(problem, matrix), keys, keeps_best
            )
        except Unsolved:
            why = tr(
                "Rounding kept the decomposition from proving its answer, so the model is solved directly.",
                "El redondeo impidió que la descomposición probara su respuesta; el modelo se resuelve entero.",
            )
            self.progress(News(why), 0, None)
            return direct.solve(matrix, keeps_best=keeps_best), (Notice(where, why),)
        if not found.found:
            return found, ()
        why = tr(
            "The search was stopped, so the prices and the costs of limits may be far from the true ones.",
            "La búsqueda se detuvo, y los precios y los costos de los límites pueden estar muy errados.",
        )
        doubts = (Notice(where, why),) if found.status == "limit" else ()
        return _with_netted_duals(problem, matrix, found), doubts

    def workers_for(self, problem: Problem) -> "Workers":
        from model.solvers.benders.workers import Threads

        if self.workers is None and self._threads is None:
            self._threads = Threads(self.jobs or problem.scenario.solver.threads)
        return self.workers or cast(Threads, self._threads)

    def unused_flags(self, solution: Solution) -> Iterator[Notice]:
        if self.has_other_work:
            return
        why = tr(
            "It is not used: the model was solved directly, on this machine.",
            "No se usa: el modelo se resolvió directamente, en esta máquina.",
        )
        if solution.algorithm != DECOMPOSITION and (self.jobs or self.workers):
            fix = tr("See solver.method.", "Vea solver.method.")
            yield Notice("--scheduler" if self.workers else "--jobs", why, fix)
        elif self.jobs and self.workers:
            why = tr("It is not used with --scheduler.", "No se usa con --scheduler.")
            yield Notice("--jobs", why)


def without_counterflows(
    problem: Problem, matrix: Matrix, solve: Callable[[Matrix], Solution]
) -> tuple[Solution, tuple[Notice, ...]]:
    """Flows that cost nothing may run both ways by chance, so a solution is settled before it is judged."""
    if not len(pairs := lossy_flows(problem.structure, matrix)):
        return solve(matrix), ()

    def settled(matrix: Matrix) -> Solution:
        if not (found := solve(matrix)).found:
            return found
        x = settle_operation(problem, matrix, found, Solver(problem.scenario.solver))
        return replace(found, values=x, is_settled=True)

    found, bound = solve_one_way(pairs, matrix, settled)
    where = problem.scenario.where("network")
    if not found.found and not np.isnan(bound):
        why = tr(
            "There would be a plan only if lossy lines ran both ways at once, to be rid of power.",
            "Solo habría plan si las líneas con pérdidas llevaran flujo en ambos sentidos, para botar energía.",
        )
        return found, (Caution(where, why),)
    if not found.objective - bound > 1e-7 * abs(bound):
        return found, ()
    more = f"{found.objective - bound:.3g}"
    why = tr(
        "At negative prices the LP ran lossy lines both ways to be rid of power, so each was held to the way "
        f"of its net flow. Another way might save up to {more} million.",
        "Con precios negativos, el modelo usó líneas con pérdidas en ambos sentidos para botar energía, y cada "
        f"una se fijó en el sentido de su flujo neto. Otro sentido podría ahorrar hasta {more} millones.",
    )
    return found, (Notice(where, why),)


def _with_netted_duals(problem: Problem, matrix: Matrix, found: Solution) -> Solution:
    """Where a target's least and most are equal, both can have a dual. Only their sum means anything."""
    duals = found.duals.copy()
    rows: dict[Limit, int] = {}
    for index, limit in enumerate(problem.limits):
        if limit.source == "target":
            (row,) = rows_of(matrix, index, limit)
            twin = rows.setdefault(replace(limit, at_least=0, at_most=0, origin=None), row)
            if duals[row] * duals[twin] < 0:
                larger, smaller = sorted((row, twin), key=lambda at: -abs(duals[at]))
                duals[larger], duals[smaller] = duals[larger] + duals[smaller], 0.0
    return replace(found, duals=duals)


@contextmanager
def method_for(
    progress: Progress, jobs: int | None, scheduler: str | None, prefers_direct: bool = False
) -> Iterator[Method]:
    """With a scheduler's address, the subproblems go to that Dask cluster."""
    if not scheduler:
        yield Method(progress, jobs, prefers_direct=prefers_direct)
        return
    from model.solvers.benders.cluster import Cluster
    from model.solvers.cluster import connected

    with connected(scheduler) as client:
        yield Method(progress, jobs, Cluster(client, scheduler), prefers_direct)
