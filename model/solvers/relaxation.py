"""A model without its integrality, which stays loaded while its bounds change and rows are added."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from model.solvers.highs import Solver
from model.solvers.loaded import Loaded, Unsolved
from model.solvers.matrix import Indices, Matrix
from preprocess.common.units import Array

_DEVEX = 1  # steepest edge would first work out its weights, at every solve


class Point(NamedTuple):
    x: Array
    objective: float


class Relaxation(ABC):
    """Its caller may edit `cost`, `lower`, `upper` and `floors` between solves."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix
        self.cost, self.lower, self.upper = (
            matrix.cost.copy(),
            matrix.lower.copy(),
            matrix.upper.copy(),
        )
        self.added = sparse.csr_array((0, len(matrix.cost)))
        self.floors = np.zeros(0)  # of the added rows

    def add_row(self, columns: Indices, values: Array, floor: float) -> int:
        """Returns its place among the added rows."""
        row = sparse.csr_array((values, columns, [0, len(columns)]), (1, len(self.cost)))
        self.added = sparse.vstack([self.added, row], format="csr")
        self.floors = np.append(self.floors, floor)
        return len(self.floors) - 1

    def weigh(self, columns: Indices, weight: float) -> None:
        """Makes so much of the cost of operation count. `columns` are all of its own."""
        self.cost[columns] = weight * self.matrix.cost[columns]

    def as_it_stands(self) -> Matrix:
        """With its integers."""
        edited = replace(self.matrix, cost=self.cost, lower=self.lower, upper=self.upper)
        return edited.with_rows(self.added, self.floors)

    @abstractmethod
    def solve(self, gap: float) -> Point | None:
        """Its optimum, or a point whose objective is within `gap` of that. None if it is infeasible."""

    @abstractmethod
    def estimate(self, reach: Array) -> Point | None:
        """As `solve`, but quickly. It may go by what it learnt in the last solve, and then looks no
        farther from that solve's point than `reach`, by column.
        """

    @abstractmethod
    def duals(self) -> tuple[Array, Array]:
        """Just after `solve`: those of the matrix's rows, and of the added ones."""

    @abstractmethod
    def bound(self) -> float:
        """Just after `solve`: no point has a lower objective."""


class DirectRelaxation(Relaxation):
    """`solver` finds the first basis. From there on the simplex goes from each solve to the next."""

    def __init__(self, matrix: Matrix, solver: Solver) -> None:
        super().__init__(matrix)
        self._solver = solver
        self._lp: Loaded | None = None
        self._duals: Array | None = None
        self._remember()

    def solve(self, gap: float = 0.0) -> Point | None:
        try:
            return self._solve_warm() if self._lp else self._solve_cold()
        except Unsolved:
            return self._solve_cold()

    def _solve_cold(self) -> Point | None:
        matrix, self._lp = self.as_it_stands().relaxed(), None
        if not (found := self._solver.solve(matrix, timed=False)).found:
            return None
        self._lp = Loaded(matrix, simplex_dual_edge_weight_strategy=_DEVEX)
        self._lp.start_from(self._solver.basis())
        self._remember()
        self._duals, self._objective = found.duals, found.objective
        return Point(found.values, found.objective)

    def _remember(self) -> None:
        self._last = self.cost.copy(), self.lower.copy(), self.upper.copy(), self.floors.copy()

    def _solve_warm(self) -> Point | None:
        lp, (cost, lower, upper, floors) = self._lp, self._last
        assert lp is not None
        self._lp = None  # until it is as `_last` says, which Ctrl-C could prevent
        at = np.flatnonzero(cost != self.cost)
        lp.set_costs(at, self.cost[at])
        at = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        lp.set_bounds(at, self.lower[at], self.upper[at])
        at = np.flatnonzero(floors != self.floors[: len(floors)])
        lp.set_row_bounds(
            len(self.matrix.row_lower) + at, self.floors[at], np.full(len(at), np.inf)
        )
        if len(self.floors) > len(floors):
            lp.add_rows(self.added[len(floors) :], self.floors[len(floors) :])
        self._remember()
        self._lp, self._duals = lp, None
        if not lp.solve():
            return None
        self._objective = lp.objective()
        return Point(lp.values(), self._objective)

    def estimate(self, reach: Array) -> Point | None:
        return self.solve()

    def duals(self) -> tuple[Array, Array]:
        assert self._lp is not None
        duals = self._lp.solution()[1] if self._duals is None else self._duals
        return duals[: len(self.matrix.row_lower)], duals[len(self.matrix.row_lower) :]

    def bound(self) -> float:
        return self._objective
