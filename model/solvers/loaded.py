"""A model that stays loaded in HiGHS, for the thousands of small solves of a decomposition or of SDDP."""

from typing import TYPE_CHECKING, Any

import highspy
import numpy as np

from model.solvers.highs import QuietHighs, highs_model, require_numbers, use_threads
from model.solvers.matrix import Indices, Matrix
from preprocess.common.units import Array

if TYPE_CHECKING:  # it is slow to import, and a small direct solve does not need it
    from scipy import sparse

PRIMAL = 4  # HiGHS's simplex_strategy
_STATUS = highspy.HighsModelStatus
_INFEASIBLE = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)
_COLD_STARTS = (
    {"solver": "simplex"},
    {"solver": "simplex", "simplex_strategy": PRIMAL},
    {"solver": "ipx"},
)


class Unsolved(Exception):
    """HiGHS gave neither an optimum nor a proof that there is none, even from a cold start."""


class Loaded:
    def __init__(self, matrix: Matrix, **options: Any) -> None:
        require_numbers(matrix)
        self._highs = QuietHighs()
        self._highs.disableCallbacks()
        usual = {"threads": 1, "solver": "simplex", "presolve": "off"}
        for name, value in (usual | options).items():
            self._highs.setOptionValue(name, value)
        self._highs.passModel(highs_model(matrix.relaxed()))

    def set_bounds(self, columns: Indices, lower: Array, upper: Array) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def set_row_bounds(self, rows: Indices, lower: Array, upper: Array) -> None:
        self._highs.changeRowsBounds(len(rows), rows.astype(np.int32), lower, upper)

    def set_costs(self, columns: Indices, cost: Array) -> None:
        if not np.isfinite(cost.sum()):
            raise Unsolved("A cost is not a number")
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), cost)

    def add_rows(self, rows: "sparse.csr_array", lower: Array) -> None:
        self._add_rows(lower, rows.nnz, rows.indptr, rows.indices, rows.data)

    def add_dense_rows(self, columns: Indices, entries: Array, lower: Array) -> None:
        """Rows that all have these columns."""
        starts = np.arange(len(lower), dtype=np.int32) * len(columns)
        indices = np.tile(columns.astype(np.int32), len(lower))
        self._add_rows(lower, entries.size, starts, indices, entries.ravel())

    def _add_rows(self, lower: Array, *entries: Any) -> None:
        upper = np.full(len(lower), np.inf)
        if self._highs.addRows(len(lower), lower, upper, *entries) == highspy.HighsStatus.kError:
            raise Unsolved("HiGHS refuses a cut")

    def delete_rows(self, rows: Indices) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def basis(self) -> Any:
        return self._highs.getBasis()

    def basis_with_rows(self, at: int, count: int) -> Any:
        """For a model that has so many more rows at this place."""
        basis = self.basis()
        rows = basis.row_status
        basis.row_status = [*rows[:at], *[highspy.HighsBasisStatus.kBasic] * count, *rows[at:]]
        return basis

    def start_from(self, basis: Any) -> None:
        if basis.valid:
            self._highs.setBasis(basis)

    def solve(self) -> bool:
        """Whether it has an optimum."""
        use_threads(1)
        for attempt in range(3):
            self._highs.run()
            if (status := self._highs.getModelStatus()) in (_STATUS.kOptimal, _STATUS.kModelEmpty):
                return True
            if status in _INFEASIBLE:
                return False
            self._highs.clearSolver()
            if attempt == 1 and self._solved_from_cold(_INFEASIBLE).getModelStatus() in _INFEASIBLE:
                return False
        raise Unsolved(self._highs.modelStatusToString(status))

    def optimum(self) -> tuple[float, Array, Array, Array]:
        """Of an LP that must have one: its cost, its columns' values and reduced costs, and the duals."""
        use_threads(1)
        self._highs.run()
        is_solved = self._highs.getModelStatus() == _STATUS.kOptimal
        highs = self._highs if is_solved else self._solved_from_cold()
        found = highs.getSolution()
        arrays = np.array(found.col_value), np.array(found.col_dual), np.array(found.row_dual)
        return highs.getObjectiveValue(), *arrays

    def _solved_from_cold(self, other_ends: tuple[Any, ...] = ()) -> QuietHighs:
        """A new solver with HiGHS's own safeguards. The loaded one goes on from its basis."""
        for options in _COLD_STARTS:
            fresh = QuietHighs()
            for name, value in {"threads": 1, **options}.items():
                fresh.setOptionValue(name, value)
            fresh.passModel(self._highs.getLp())
            fresh.run()
            self._highs.clearSolver()
            if (status := fresh.getModelStatus()) in other_ends:
                return fresh
            if status == _STATUS.kOptimal:
                self._highs.setBasis(fresh.getBasis())
                return fresh
        raise Unsolved(self._highs.modelStatusToString(status))

    def objective(self) -> float:
        return float(self._highs.getObjectiveValue())

    def values(self) -> Array:
        return np.array(self._highs.getSolution().col_value)

    def solution(self) -> tuple[Array, Array]:
        """The columns' values, and the rows' duals."""
        found = self._highs.getSolution()
        return np.array(found.col_value), np.array(found.row_dual)
