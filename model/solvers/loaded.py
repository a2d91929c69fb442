"""A model that stays loaded in HiGHS, for the thousands of small solves of a decomposition."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from model.solvers.highs import QuietHighs, highs_model, use_threads
from model.solvers.matrix import Indices, Matrix
from preprocess.common.units import Array

PRIMAL = 4  # HiGHS's simplex_strategy
_STATUS = highspy.HighsModelStatus
_INFEASIBLE = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)


class Unsolved(Exception):
    """HiGHS gave neither an optimum nor a proof that there is none, even from a cold start."""


class Loaded:
    def __init__(self, matrix: Matrix, **options: Any) -> None:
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
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), cost)

    def add_rows(self, rows: sparse.csr_array, lower: Array) -> None:
        upper = np.full(len(lower), np.inf)
        entries = (rows.nnz, rows.indptr, rows.indices, rows.data)
        if self._highs.addRows(len(lower), lower, upper, *entries) == highspy.HighsStatus.kError:
            raise Unsolved("HiGHS refuses a cut")

    def delete_rows(self, rows: Indices) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def basis(self) -> Any:
        return self._highs.getBasis()

    def start_from(self, basis: Any) -> None:
        self._highs.setBasis(basis)

    def solve(self) -> bool:
        """Whether it has an optimum."""
        use_threads(1)
        for _ in range(2):
            self._highs.run()
            if (status := self._highs.getModelStatus()) in (_STATUS.kOptimal, _STATUS.kModelEmpty):
                return True
            if status in _INFEASIBLE:
                return False
            self._highs.clearSolver()
        raise Unsolved(self._highs.modelStatusToString(status))

    def solution(self) -> tuple[Array, Array]:
        """The columns' values, and the rows' duals."""
        found = self._highs.getSolution()
        return np.array(found.col_value), np.array(found.row_dual)
