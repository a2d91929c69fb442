"""The futures by Benders decomposition. Each keeps its cuts, which hold whatever the first works are."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from model.hedge.first_works import FirstWorks
from model.hedge.solvers import Aim, Choice, FutureSolver
from model.plan.method import Method
from model.plan.partition import partition_of
from model.solvers.benders.solve import Decomposed, break_tie
from model.solvers.benders.stack import Stack
from model.solvers.benders.trust_region import FOR_PRICES, LEAST_GAP, NoPlan, OutOfTime, TrustRegion
from model.solvers.benders.workers import Share
from model.solvers.highs import Solver
from model.solvers.loaded import Unsolved
from model.solvers.matrix import DECOMPOSITION, Matrix, Solution
from preprocess.common.units import Array
from preprocess.problem.problem import Problem

# Of the expected cost, beside the worst regret. The second is tried if the first may have raised that regret.
_TIE_WEIGHTS = (1e-2, 1e-4)
_LEAST_WEIGHT = 1e-4  # of a future, so that one of probability 0 still gets a plan


class DecomposedSolver(FutureSolver):
    def __init__(
        self, problems: Sequence[Problem], matrices: Sequence[Matrix], works: FirstWorks, method: Method
    ) -> None:  # fmt: skip
        super().__init__(problems, matrices, works, method)
        self._workers = method.workers_for(problems[0])
        shares = [Share(self._workers) for _ in problems]
        self._models = [
            Decomposed(matrix, partition_of(problem, matrix), self.keys, share, method.progress)
            for problem, matrix, share in zip(problems, matrices, shares, strict=True)
        ]
        Share.load_all(shares)
        self._ties = [
            ties.among(model.split.master_columns, model.size)
            for ties, model in zip(works.ties, self._models, strict=True)
        ]
        # By future: the first works of each plan so far, and that plan of its master.
        self._plans: list[list[tuple[Array, Array]]] = [[] for _ in problems]

    def _run(self, search: TrustRegion, start: Array | None) -> str:
        """Its status. The search may have a best plan even at a limit."""
        search.deadline = time.monotonic() + (self.keys.time_limit or np.inf)
        try:
            search.run(start, has_cuts=bool(search.master.known()))
        except NoPlan:
            return "infeasible"
        except OutOfTime:
            return "limit"
        return "optimal"

    def _solve(self, f: int, master: Matrix, start: Array | None, is_fine: bool) -> Solution:
        model = self._models[f]
        search, prices = model.search, model.evaluator.prices
        search.restate(master)
        gap = (
            self.keys.gap if is_fine or search.is_integer else min(self.keys.gap / FOR_PRICES, 0.5)
        )
        search.keys = self.keys.model_copy(update={"gap": gap})
        status = self._run(search, start)
        if (best := search.best) is None:
            model.evaluator.prices = prices
            return Solution.none("limit" if status == "limit" else "infeasible", DECOMPOSITION)
        self._plans[f].append((self._ties[f].read(best.x), best.x))
        cost, gap = best.cost * model.money, min(search.gap, 1.0)
        found = replace(Solution.none("limit", DECOMPOSITION), objective=cost, gap=gap)
        return replace(found, status="optimal") if status == "optimal" else found

    def own_plan(self, f: int) -> Solution:
        model = self._models[f]
        alike = (
            plans[0][1]
            for plans, other in zip(self._plans[::-1], self._models[::-1], strict=True)
            if plans
            and (other.search.master.width, other.size) == (model.search.master.width, model.size)
        )
        found = self._solve(f, model.split.master, next(alike, None), is_fine=True)
        if (best := model.search.best) is None:
            return found
        return replace(
            found, values=model.values(break_tie(model.search, best, model.master_aim).x)
        )

    def _nearest_plan(self, f: int, decisions: Array) -> Array:
        return min(self._plans[f], key=lambda plan: np.nansum(np.abs(plan[0] - decisions)))[1]

    def _after(self, f: int, decisions: Array, is_loose: bool, in_full: bool) -> Solution:
        """Another future's first works often just meet a row, and rounding may then stop the search."""
        model = self._models[f]
        if (master := self._ties[f].held(model.split.master, decisions, is_loose)) is None:
            return Solution.none("infeasible", DECOMPOSITION)
        prices = model.evaluator.prices
        try:
            found = self._solve(f, master, self._nearest_plan(f, decisions), in_full)
            return model.solution() if in_full and found.found else found
        except Unsolved:
            model.evaluator.prices = prices
        held = self.works.ties[f].held(self.matrices[f], decisions, True) if is_loose else None
        if held is None:  # `after` then asks again loosely, if it has not yet
            return Solution.none("infeasible", DECOMPOSITION)
        direct = Solver(self.keys, self.method.progress)
        return self._settled(f, held, direct.solve(held), direct)

    def choose(self, aim: Aim, start: Array | None) -> Choice:
        weights = np.maximum(aim.weights, _LEAST_WEIGHT)
        weights /= weights.sum()
        if aim.own_costs is None:
            stack, choice = self._chosen(weights, None, start)
            return replace(choice, least=stack.lower * stack.money)
        # The gap is then a share of a whole cost, and not of a regret.
        shift = float(aim.own_costs.mean())
        for share in _TIE_WEIGHTS:
            stack, choice = self._chosen(share * weights, aim.own_costs - shift, start)
            if stack.best is None:
                return choice
            start, least = choice.decisions, stack.least_worst()
            gap = stack.gap_between(stack.best.x[-1], least / stack.money)
            if choice.status != "optimal" or gap <= max(self.keys.gap, LEAST_GAP):
                break
        return replace(choice, least=least - shift)

    def _chosen(
        self, weights: Array, allowances: Array | None, start: Array | None
    ) -> tuple[Stack, Choice]:
        stack = Stack(
            self._models,
            self._ties,
            self._workers,
            weights,
            allowances,
            self.keys,
            self.method.progress,
        )
        plans = [
            self._plans[f][0][1] if start is None else self._nearest_plan(f, start)
            for f in range(len(self._models))
        ]
        status = self._run(stack, stack.point(plans))
        if stack.best is None:
            return stack, Choice(status)
        aim = stack.point([model.master_aim for model in self._models])
        x = break_tie(stack, stack.best, aim).x
        stack.give_back_cuts()
        decisions = np.maximum(x[stack.firsts[-1] :][: len(self.works.decisions)], 0.0)
        for found, plan in zip(self._plans, stack.plans(x), strict=True):
            found.append((decisions, plan))
        return stack, Choice(status, decisions)
