"""What `hedge` asks of a solver, and the one that takes each future's matrix whole."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from model.hedge.first_works import FirstWorks
from model.lp.one_way import counterflows, held_to_one_way, lossy_flows
from model.plan.method import Method
from model.plan.settle import settle_operation
from model.solvers.highs import Solver
from model.solvers.matrix import Indices, Matrix, Solution
from model.solvers.stacking import first_columns, stacked, with_worst
from preprocess.common.errors import Notice
from preprocess.common.units import Array
from preprocess.problem.problem import Problem

_COST_SLACK = 1e-9


class Aim(NamedTuple):
    """The least weighted cost. With `own_costs`, the least worst regret comes first."""

    weights: Array
    own_costs: Array | None = None


@dataclass(frozen=True, eq=False)
class Choice:
    """First works for all the futures, or none."""

    status: str
    decisions: Array | None = None
    least: float = -np.inf  # no first works have a lower weighted cost, or worst regret


class FutureSolver(ABC):
    """A future goes by its position."""

    def __init__(
        self, problems: Sequence[Problem], matrices: Sequence[Matrix], works: FirstWorks, method: Method
    ) -> None:  # fmt: skip
        self.problems, self.matrices, self.works, self.method = problems, matrices, works, method
        self.keys = problems[0].scenario.solver
        self.doubts: list[tuple[Notice, ...]] = [() for _ in problems]

    @abstractmethod
    def own_plan(self, f: int) -> Solution:
        """Its values have at least what is built and closed."""

    @abstractmethod
    def _after(self, f: int, decisions: Array, is_loose: bool, in_full: bool) -> Solution:
        pass

    def after(self, f: int, decisions: Array, in_full: bool = False) -> Solution:
        """Its best plan that starts with these first works. Only one `in_full` has values, all settled."""
        found = self._after(f, decisions, False, in_full)
        return self._after(f, decisions, True, in_full) if found.status == "infeasible" else found

    def _settled(self, f: int, matrix: Matrix, found: Solution, solver: Solver) -> Solution:
        if not found.found:
            return found
        return replace(found, values=settle_operation(self.problems[f], matrix, found, solver))

    @abstractmethod
    def choose(self, aim: Aim, start: Array | None) -> Choice:
        """`start` are first works after which every future is known to have a plan."""


class WholeSolver(FutureSolver):
    def __init__(
        self, problems: Sequence[Problem], matrices: Sequence[Matrix], works: FirstWorks, method: Method
    ) -> None:  # fmt: skip
        super().__init__(problems, matrices, works, method)
        self._direct = Solver(self.keys, method.progress)

    def _solve(self, f: int, matrix: Matrix, settles: bool) -> Solution:
        found, doubts = self.method.solve(self.problems[f], matrix, self._direct)
        self.doubts[f] += doubts
        return self._settled(f, matrix, found, self._direct) if settles else found

    def own_plan(self, f: int) -> Solution:
        return self._solve(f, self.matrices[f], settles=bool(self.works.closes.any()))

    def _after(self, f: int, decisions: Array, is_loose: bool, in_full: bool) -> Solution:
        held = self.works.ties[f].held(self.matrices[f], decisions, is_loose)
        return Solution.none("infeasible") if held is None else self._solve(f, held, in_full)

    def _lossy_flows(self) -> Indices:
        """As columns of the stack."""
        futures = zip(self.problems, self.matrices, first_columns(self.matrices), strict=False)
        return np.concatenate([lossy_flows(p.structure, matrix) + at for p, matrix, at in futures])

    def choose(self, aim: Aim, start: Array | None) -> Choice:
        matrix = stacked(self.matrices, self.works.ties, aim.weights)
        shared = np.arange(len(matrix.cost) - len(self.works.decisions), len(matrix.cost))
        solver, shift = Solver(self.keys, self.method.progress), 0.0
        first = matrix
        if aim.own_costs is not None:
            # The gap of an integer solve is then a share of a whole cost, and not of a regret.
            shift = float(aim.own_costs.mean())
            costs = sparse.block_diag([each.cost[None] for each in self.matrices], format="csr")
            costs.resize((len(self.matrices), len(matrix.cost) + 1))
            matrix = with_worst(matrix, sparse.csr_array(costs), aim.own_costs - shift)
            first = replace(matrix, cost=0 * matrix.cost).changed("cost", -1, 1.0)
        if not (found := solver.solve(first)).found:
            return Choice(found.status)
        status, least = found.status, found.objective - (found.gap or 0) * abs(found.objective)
        if len(counterflows(pairs := self._lossy_flows(), found.values)):
            one_way = held_to_one_way(pairs, first, solver.solve, found)
            if one_way.found:
                found, status = one_way, min(status, one_way.status)
                first, matrix = (m.changed("upper", found.closed, 0.0) for m in (first, matrix))
        if aim.own_costs is not None:
            most = found.objective + _COST_SLACK * (1 + abs(found.objective))
            matrix = matrix.changed("upper", -1, most)
            if (cheapest := solver.solve(matrix)).found:
                found, status = cheapest, min(status, cheapest.status)
            else:
                matrix = first
        if self.works.closes.any():  # a plant closes only where that saves something
            face = matrix.fixed(matrix.integer, found.values).optimal_face(found)
            face = face.fixed(shared[~self.works.closes], found.values)
            closed = replace(face, cost=0 * face.cost).changed("cost", shared, self.works.closes)
            found = fewest if (fewest := solver.solve(closed, timed=False)).found else found
        return Choice(status, np.maximum(found.values[shared], 0.0), least - shift)
