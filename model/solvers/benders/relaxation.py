"""A relaxation that is solved by decomposition, and keeps its cuts from one solve to the next."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from scipy import sparse

from model.solvers.benders.lp_evaluator import LpEvaluator
from model.solvers.benders.scaling import Scaling
from model.solvers.benders.split import Partition, split_matrix
from model.solvers.benders.trust_region import FOR_PRICES, NoPlan, TrustRegion
from model.solvers.benders.workers import Workers
from model.solvers.loaded import Unsolved
from model.solvers.matrix import Indices, Matrix
from model.solvers.relaxation import Point, Relaxation
from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.progress import Progress
from preprocess.common.units import Array
from preprocess.study.scenario import SolverKeys


@contextmanager
def _or_refusal() -> Iterator[None]:
    try:
        yield
    except Unsolved as trouble:
        why = tr(
            f"The decomposition of the yearly model did not converge ({trouble}).",
            f"La descomposición del modelo anual no convergió ({trouble}).",
        )
        fix = tr(
            "Look for extreme values in the study, or set solver.method to direct, which is slower.",
            "Busque valores extremos en el estudio, o ponga solver.method en direct, que es más lento.",
        )
        raise InputError.at("HiGHS", why, fix) from trouble


class DecomposedRelaxation(Relaxation):
    """Only the master's columns may be edited or be in added rows, and only they have values in its points.

    `penalised` are columns whose costs are penalties, and so say nothing of the model's scale.
    """

    def __init__(
        self, matrix: Matrix, partition: Partition, penalised: Indices, workers: Workers, progress: Progress
    ) -> None:  # fmt: skip
        super().__init__(matrix)
        of_master = penalised[partition.subproblem_of[penalised] < 0]
        plain = matrix.relaxed().changed("cost", of_master, 0.0)
        scaling = Scaling(plain, partition.subproblem_of, partition.largest_load)
        self._split = split_matrix(scaling.matrix, partition)
        self._size, self._money, self._row_sizes = (
            scaling.size,
            scaling.money,
            scaling.rows,
        )
        columns = self._split.master_columns
        self._columns = columns[columns < len(matrix.cost)]  # its others are budgets, and come last
        self._workers, self._evaluator = workers, LpEvaluator(self._split, workers)
        self._search = TrustRegion(
            self._split.master, self._evaluator, SolverKeys(), progress,
            step_sizes=self._split.step_sizes, money=scaling.money,
        )  # fmt: skip
        self._with_rows = self._split.master
        self._centre: Array | None = None
        self._weight = 1.0

    def weigh(self, columns: Indices, weight: float) -> None:
        self._weight = weight

    def _restate(self) -> None:
        master, columns, own = self._split.master, self._columns, slice(len(self._columns))
        if len(self._with_rows.row_lower) != len(master.row_lower) + len(self.floors):
            budgets = sparse.csr_array((len(self.floors), len(master.cost) - len(columns)))
            table = sparse.hstack([self.added[:, columns], budgets], format="csr")
            self._with_rows = master.with_rows(table, self.floors)
        matrix = replace(
            self._with_rows, row_lower=np.append(master.row_lower, self.floors / self._size)
        )
        self._search.restate(
            matrix.changed("cost", own, self.cost[columns] * self._size / self._money)
            .changed("lower", own, self.lower[columns] / self._size)
            .changed("upper", own, self.upper[columns] / self._size)
        )
        weights = np.full(len(self._search.master.terms), self._weight)
        self._search.master.weigh_terms(weights)

    def _point(self, x: Array, cost: float) -> Point:
        values = np.zeros(len(self.cost))
        values[self._columns] = x[: len(self._columns)] * self._size
        return Point(values, cost * self._money)

    @_or_refusal()
    def solve(self, gap: float) -> Point | None:
        if self._workers.subproblems is not self._split.subproblems:
            self._workers.load(self._split.subproblems)
        self._restate()
        self._search.keys = SolverKeys(gap=min(gap / FOR_PRICES, 0.5))
        try:
            self._search.run(self._centre)
        except NoPlan:
            return None
        except KeyboardInterrupt:
            self._search.master.reload()
            self._centre = self._search.best.x if self._search.best else self._centre
            raise
        best = self._search.best
        assert best is not None
        self._centre = best.x
        return self._point(best.x, best.cost)

    @_or_refusal()
    def estimate(self, reach: Array) -> Point | None:
        """From the master and its cuts alone."""
        assert self._centre is not None
        self._restate()
        master = self._search.master
        radius = np.full(master.width, np.inf)
        radius[: len(self._columns)] = reach[self._columns] / self._size
        point = master.step(self._centre, radius)
        return None if point is None else self._point(point, float(master.cost @ point))

    def duals(self) -> tuple[Array, Array]:
        master, height = self._search.master, len(self._split.master.row_lower)
        master.lowest()
        whole = self._evaluator.whole_duals(master)[: len(self._row_sizes)] / self._row_sizes
        return whole * self._money, master.duals()[0][height:] * self._money / self._size

    def bound(self) -> float:
        return self._search.lower * self._money
