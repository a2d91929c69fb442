"""A whole matrix solved by decomposition, with an answer in the form that a direct solve gives."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from model.solvers.benders.lp_evaluator import LpEvaluator
from model.solvers.benders.scaling import Scaling
from model.solvers.benders.split import Partition, Split, split_matrix
from model.solvers.benders.trust_region import NoPlan, OutOfTime, Trial, TrustRegion
from model.solvers.benders.workers import Workers
from model.solvers.highs import TOLERANCE, Solver
from model.solvers.loaded import Unsolved
from model.solvers.matrix import DECOMPOSITION, Indices, Matrix, Solution
from preprocess.common.interrupts import heed_ctrl_c
from preprocess.common.progress import Progress
from preprocess.common.units import Array
from preprocess.study.scenario import SolverKeys

_ROUNDING = 1e-6  # of the cost
_TIE_ROUNDS = 8
_NUDGE = 1e-5  # of the scaled cost, for a unit of the aim that breaks ties


class Decomposed:
    """One matrix, split and loaded on the workers, with the search that keeps its cuts."""

    def __init__(
        self, matrix: Matrix, partition: Partition, keys: SolverKeys, workers: Workers, progress: Progress
    ) -> None:  # fmt: skip
        deadline = time.monotonic() + (keys.time_limit or np.inf)
        self.matrix, self.partition, self.workers = matrix, partition, workers
        scaling = Scaling(matrix, partition.subproblem_of, partition.largest_load)
        self.money, self.size = scaling.money, scaling.size
        self._row_sizes, self._column_sizes = scaling.rows, scaling.columns
        self.split = split_matrix(scaling.matrix, partition)
        workers.load(self.split.subproblems)
        self.evaluator = LpEvaluator(self.split, workers)
        self.search = TrustRegion(
            self.split.master, self.evaluator, keys, progress,
            step_sizes=self.split.step_sizes, money=self.money,
        )  # fmt: skip
        self.search.deadline = deadline

    @property
    def _aims(self) -> list[Array]:
        return [np.pad(aim, (0, self.split.size[1] - len(aim))) for aim in self.partition.aims]

    @property
    def master_aim(self) -> Array:
        """What breaks a tie among the master's plans."""
        return self._aims[0][self.split.master_columns]

    def values(self, x: Array, operation: Sequence[Array] = ()) -> Array:
        """The matrix's columns, from the master's. Those of the subproblems are 0 if not given."""
        values = np.zeros(self.split.size[1])
        values[self.split.master_columns] = x
        for lp, y in zip(self.split.subproblems, operation, strict=False):
            values[lp.columns] = y
        return values[: len(self.matrix.cost)] * self._column_sizes

    def solution(self) -> Solution:
        """Of the search's best plan, settled by the partition's aims."""
        matrix, search, evaluator = self.matrix, self.search, self.evaluator
        assert search.best is not None
        if search.is_integer:
            search.master.fix_integers(search.best.x)
        bound = search.bound()
        lower = search.lower if search.is_integer else max(search.lower, bound)
        duals = evaluator.whole_duals(search.master)[: len(matrix.row_lower)]
        duals = duals * self.money / self._row_sizes
        best = search.best = break_tie(search, search.best, self.master_aim)
        aims = self._aims[1:]
        x = _settle_master(self.split, search.master.linked, self.partition, best.x, aims)
        # At a higher penalty, no operation with slack ties with the one that has none.
        prices = evaluator.prices._replace(penalty=2 * evaluator.prices.penalty)
        values = self.values(x, self.workers.operate(best.x, prices, aims))
        cost = float(matrix.cost @ values)
        if matrix.violation(values) > TOLERANCE:
            raise Unsolved("the plan breaks a row")
        if search.gap_between(max(lower, bound), cost / self.money) > _ROUNDING:
            raise Unsolved("the lower bound is above the plan's cost")
        gap = min(search.gap_between(cost / self.money, lower), 1.0)
        reduced = matrix.cost - duals @ matrix.table()
        is_done = gap <= max(search.keys.gap, _ROUNDING) * (1 + 1e-3)
        return Solution(
            "optimal" if is_done else "limit", cost, values, duals, reduced, gap, DECOMPOSITION
        )


class Decomposition:
    """Solves one matrix after another, each from the last one's plan where that fits."""

    def __init__(self, workers: Workers, progress: Progress) -> None:
        self.workers = workers
        self.progress = progress
        self._last_plan, self._last_size = np.zeros(0), 0.0

    def solve(
        self, matrix: Matrix, partition: Partition, keys: SolverKeys, keeps_best: bool = False
    ) -> Solution:
        """Its values are settled by the partition's aims. Raises Unsolved if it gets nowhere.

        Ctrl-C raises KeyboardInterrupt, unless the caller `keeps_best` and there is a plan to give it.
        """
        model = Decomposed(matrix, partition, keys, self.workers, self.progress)
        search = model.search
        is_like = len(self._last_plan) == search.master.width and model.size == self._last_size
        is_interrupted, found = False, None
        try:
            search.run(self._last_plan if is_like else None)
            if search.is_integer:
                search.price_whole_plan()
            found = model.solution()
        except NoPlan:
            return Solution.none("infeasible", DECOMPOSITION)
        except (OutOfTime, KeyboardInterrupt) as stop:
            is_interrupted = isinstance(stop, KeyboardInterrupt)
            if is_interrupted:
                if not (keeps_best and search.best):
                    raise
                heed_ctrl_c()
            if search.best is None:
                return Solution.none("limit", DECOMPOSITION)
            search.master.reload()
        try:
            found = found or model.solution()
        except Unsolved:
            if is_interrupted:  # or the caller would start again with a direct solve
                raise KeyboardInterrupt from None
            raise
        assert search.best is not None
        self._last_plan, self._last_size = search.best.x, model.size
        return replace(found, interrupted=is_interrupted)


def break_tie(search: TrustRegion, best: Trial, aim: Array) -> Trial:
    """Moves only the aim's own columns, to where it is least at no extra cost."""
    master = search.master
    if not aim.any():
        return best
    held = np.union1d(
        np.setdiff1d(master.linked, np.flatnonzero(aim)), np.flatnonzero(search.matrix.integer)
    )
    costly = np.flatnonzero((aim == 0) & (search.matrix.cost != 0))
    start = np.append(best.x, best.values)
    for _ in range(_TIE_ROUNDS):
        matrix = master.matrix().fixed(np.union1d(held, costly), start).admitting(start)
        nudged = matrix.cost + _NUDGE * np.pad(aim, (0, len(best.values)))
        found = Solver().solve(replace(matrix, cost=nudged), algorithm="simplex")
        if not found.found or aim @ (x := found.values[: master.width]) > aim @ best.x - 1e-6:
            break
        trial = search.attempt(x)
        if trial.is_feasible and trial.cost <= best.cost + 1e-9 * abs(best.cost):
            return trial
    return best


def _settle_master(
    split: Split, linked: Indices, partition: Partition, x: Array, aims: list[Array]
) -> Array:
    """The master's columns that cost nothing and that no subproblem uses, such as the flows at the peak."""
    is_held = np.isin(split.master_columns, partition.decisions) | (split.master.cost != 0)
    is_held[linked] = True
    matrix = split.master.fixed(is_held | split.master.integer, x).admitting(x)
    cost = np.sum(aims, axis=0)[split.master_columns]
    if cost.any() and (found := Solver().solve(replace(matrix, cost=cost))).found:
        return found.values
    return x
