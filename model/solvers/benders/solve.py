"""A whole matrix solved by decomposition, with an answer in the form that a direct solve gives."""

import time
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
        deadline = time.monotonic() + (keys.time_limit or np.inf)
        scaling = Scaling(matrix, partition.subproblem_of, partition.largest_load)
        split = split_matrix(scaling.matrix, partition)
        self.workers.load(split.subproblems)
        evaluator = LpEvaluator(split, self.workers)
        search = TrustRegion(
            split.master,
            evaluator,
            keys,
            self.progress,
            step_sizes=split.step_sizes,
            money=scaling.money,
        )
        search.deadline, size = deadline, scaling.columns.max()
        is_like = len(self._last_plan) == len(split.master.cost) and size == self._last_size
        is_interrupted, found = False, None
        try:
            search.run(self._last_plan if is_like else None)
            if search.is_integer:
                search.price_whole_plan()
            found = self._solution(matrix, scaling, partition, search, evaluator)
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
            found = found or self._solution(matrix, scaling, partition, search, evaluator)
        except Unsolved:
            if is_interrupted:  # or the caller would start again with a direct solve
                raise KeyboardInterrupt from None
            raise
        self._last_size = size
        is_done = (found.gap or 0) <= max(keys.gap, _ROUNDING) * (1 + 1e-3)
        return replace(found, status="optimal" if is_done else "limit", interrupted=is_interrupted)

    def _solution(
        self,
        matrix: Matrix,
        scaling: Scaling,
        partition: Partition,
        search: TrustRegion,
        evaluator: LpEvaluator,
    ) -> Solution:
        split, best = evaluator.split, search.best
        assert best is not None
        if search.is_integer:
            search.master.fix_integers(best.x)
        bound = search.bound()
        lower = search.lower if search.is_integer else max(search.lower, bound)
        duals = (
            evaluator.whole_duals(search.master)[: len(matrix.row_lower)]
            * scaling.money
            / scaling.rows
        )
        first_aim, *aims = (np.pad(aim, (0, split.size[1] - len(aim))) for aim in partition.aims)
        best = _break_tie(search, best, first_aim[split.master_columns])
        self._last_plan = best.x
        values = np.zeros(split.size[1])
        values[split.master_columns] = _settle_master(
            split, search.master.linked, partition, best.x, aims
        )
        # At a higher penalty, no operation with slack ties with the one that has none.
        prices = evaluator.prices._replace(penalty=2 * evaluator.prices.penalty)
        for lp, y in zip(
            split.subproblems, self.workers.operate(best.x, prices, aims), strict=True
        ):
            values[lp.columns] = y
        values = values[: len(matrix.cost)] * scaling.columns
        cost = float(matrix.cost @ values)
        if matrix.violation(values) > TOLERANCE:
            raise Unsolved("the plan breaks a row")
        if search.gap_between(max(lower, bound), cost / scaling.money) > _ROUNDING:
            raise Unsolved("the lower bound is above the plan's cost")
        gap = min(search.gap_between(cost / scaling.money, lower), 1.0)
        reduced = matrix.cost - duals @ matrix.table()
        return Solution("optimal", cost, values, duals, reduced, gap, DECOMPOSITION)


def _break_tie(search: TrustRegion, best: Trial, aim: Array) -> Trial:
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
        matrix = master.matrix().fixed(np.union1d(held, costly), start)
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
    matrix = split.master.fixed(is_held | split.master.integer, x)
    cost = np.sum(aims, axis=0)[split.master_columns]
    if cost.any() and (found := Solver().solve(replace(matrix, cost=cost))).found:
        return found.values
    return x
