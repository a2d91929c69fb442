"""A linear programme as arrays, and a solution of one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from preprocess.common.units import Array

Indices = NDArray[np.integer[Any]]
DECOMPOSITION = "decomposition"  # as a solution's algorithm
NO_DUAL = 1e-9


@dataclass(frozen=True, eq=False)
class Family:
    """The rows of one Pyomo constraint, or the columns of one variable. They are contiguous."""

    axes: tuple[str, ...]
    keys: Indices  # a row of indices for each member
    start: int

    @property
    def positions(self) -> Indices:
        return np.arange(self.start, self.start + len(self.keys))

    def along(self, axis: str) -> Indices:
        """Each member's index on that axis."""
        return self.keys[:, self.axes.index(axis)]

    def by_key(self) -> dict[tuple[int, ...], int]:
        return dict(zip(map(tuple, self.keys.tolist()), self.positions.tolist(), strict=True))

    def where(self, *first: int) -> Indices:
        """Positions of the members whose first index is one of these."""
        indices = self.keys[:, 0]
        is_one = indices == first[0] if len(first) == 1 else np.isin(indices, first)
        return self.start + np.flatnonzero(is_one)

    def dense(self, vector: Array, *shape: int) -> Array:
        """The members' entries of `vector` by index, with 0 where there is no member."""
        array = np.zeros(shape)
        array[tuple(self.keys.T)] = vector[self.start : self.start + len(self.keys)]
        return array


@dataclass(frozen=True, eq=False)
class Solution:
    status: Literal["optimal", "infeasible", "limit"]
    objective: float
    values: Array  # empty if no feasible point was found
    duals: Array  # the cost of raising each row's bound by 1
    reduced_costs: Array
    gap: float | None = None  # of an integer solve
    algorithm: str = ""
    interrupted: bool = False
    is_settled: bool = False  # its values are already those to report, among the equally cheap
    closed: Indices | None = None  # columns that were held at 0 to find it

    @staticmethod
    def none(status: Literal["infeasible", "limit"], algorithm: str = "") -> "Solution":
        return Solution(status, np.nan, np.zeros(0), np.zeros(0), np.zeros(0), None, algorithm)

    @property
    def found(self) -> bool:
        return not np.isnan(self.objective)


@dataclass(frozen=True, eq=False)
class Matrix:
    """Minimise cost x, with row_lower <= A x <= row_upper and lower <= x <= upper. A is by rows."""

    columns: dict[str, Family]
    rows: dict[str, Family]
    cost: Array
    lower: Array
    upper: Array
    integer: NDArray[np.bool_]
    row_lower: Array
    row_upper: Array
    starts: Indices
    indices: Indices
    values: Array

    @staticmethod
    def of(
        cost: Array, table: Array, row_lower: Array, row_upper: Array, lower: float = 0.0
    ) -> "Matrix":
        """A small LP from a dense table, for the side problems of the analyses."""
        rows, indices = np.nonzero(table)
        starts = np.searchsorted(rows, np.arange(len(table) + 1)).astype(np.int32)
        bounds = np.full(len(cost), lower), np.full(len(cost), np.inf), np.zeros(len(cost), bool)
        entries = starts, indices.astype(np.int32), table[rows, indices]
        return Matrix({}, {}, cost, *bounds, row_lower, row_upper, *entries)

    @staticmethod
    def of_table(
        table: Any, cost: Array, lower: Array, upper: Array, row_lower: Array, row_upper: Array,
        integer: NDArray[np.bool_] | None = None,
    ) -> "Matrix":  # fmt: skip
        """From a sparse table of scipy's, by rows."""
        whole = np.zeros(len(cost), dtype=bool) if integer is None else integer
        bounds = (lower, upper, whole, row_lower, row_upper)
        return Matrix({}, {}, cost, *bounds, table.indptr, table.indices, table.data)

    def table(self) -> Any:
        from scipy import sparse  # slow to import, and a small direct solve does not need it

        size = (len(self.row_lower), len(self.cost))
        return sparse.csr_array((self.values, self.indices, self.starts), size)

    @property
    def entry_rows(self) -> Indices:
        return np.repeat(np.arange(len(self.row_lower)), np.diff(self.starts))

    def activity(self, x: Array) -> Array:
        terms = self.values * x[self.indices]
        return np.bincount(self.entry_rows, terms, len(self.row_lower)).astype(float)

    def violation(self, x: Array) -> float:
        """The most by which x breaks a row, a bound or integrality, relative to the size of its terms."""
        terms = self.values * x[self.indices]
        rows = self.entry_rows
        count = len(self.row_lower)
        activity = np.bincount(rows, terms, count)
        size = 1 + np.bincount(rows, np.abs(terms), count)
        by_row = np.maximum(self.row_lower - activity, activity - self.row_upper) / size
        by_bound = np.maximum(self.lower - x, x - self.upper) / (1 + np.abs(x))
        by_fraction = (np.abs(x - x.round()) / (1 + np.abs(x)))[self.integer]
        return float(max(part.max(initial=0) for part in (by_row, by_bound, by_fraction)))

    def changed(self, array: str, positions: Any, values: Any) -> "Matrix":
        """A copy with new values in some places of one array."""
        copy = getattr(self, array).copy()
        copy[positions] = values
        return replace(self, **{array: copy})

    def fixed(self, positions: Any, x: Array) -> "Matrix":
        """A copy in which these columns are continuous, and held at their values in x."""
        held = self.changed("lower", positions, x[positions]).changed(
            "upper", positions, x[positions]
        )
        return held.changed("integer", positions, False)

    def admitting(self, x: Array) -> "Matrix":
        """A copy whose rows give way to x. HiGHS's own answer may break one by more than it later allows."""
        activity = self.activity(x)
        lower, upper = np.minimum(self.row_lower, activity), np.maximum(self.row_upper, activity)
        return replace(self, row_lower=lower, row_upper=upper)

    def relaxed(self) -> "Matrix":
        return replace(self, integer=np.zeros_like(self.integer))

    def optimal_face(self, solution: Solution) -> "Matrix":
        """A copy whose feasible points are exactly this LP's optima.

        By complementary slackness, those are the points that leave every column with a reduced cost
        and every row with a dual where this solution has them. So no row is needed for the cost.
        """
        tight = np.abs(solution.duals) > NO_DUAL
        activity = self.activity(solution.values)
        at_lower = np.abs(activity - self.row_lower) <= np.abs(activity - self.row_upper)
        bound = np.where(at_lower, self.row_lower, self.row_upper)[tight]
        face = self.changed("row_lower", tight, bound).changed("row_upper", tight, bound)
        return face.fixed(np.abs(solution.reduced_costs) > NO_DUAL, solution.values)

    def part(self, keep: NDArray[np.bool_]) -> "Matrix":
        """A copy with only some rows: the others are empty and free, so every position stands."""
        entries = keep[self.entry_rows]
        return replace(
            self,
            row_lower=np.where(keep, self.row_lower, -np.inf),
            row_upper=np.where(keep, self.row_upper, np.inf),
            starts=np.append(0, np.cumsum(np.diff(self.starts) * keep)).astype(np.int32),
            indices=self.indices[entries],
            values=self.values[entries],
        )

    def submatrix(self, rows: NDArray[np.bool_], columns: NDArray[np.bool_]) -> "Matrix":
        """Only some rows, and columns that include all of theirs. It has no families."""
        entries = rows[self.entry_rows]
        starts = np.append(0, np.cumsum(np.diff(self.starts)[rows])).astype(np.int32)
        indices = (columns.cumsum() - 1)[self.indices[entries]].astype(np.int32)
        return Matrix({}, {}, *self.vectors(rows, columns), starts, indices, self.values[entries])

    def vectors(self, rows: Any, columns: Any) -> tuple[Array, Array, Array, Any, Array, Array]:
        """Its fields from `cost` to `row_upper`, at some rows and columns."""
        by_column = self.cost[columns], self.lower[columns], self.upper[columns]
        return *by_column, self.integer[columns], self.row_lower[rows], self.row_upper[rows]

    def block(self, rows: Indices, columns: Indices, table: Any) -> "Matrix":
        """As `submatrix`, where its entries are already cut out as a table of scipy's."""
        return Matrix({}, {}, *self.vectors(rows, columns), table.indptr, table.indices, table.data)

    def with_row(self, coefficients: Array, lower: float, upper: float) -> "Matrix":
        used = np.flatnonzero(coefficients)
        return replace(
            self,
            row_lower=np.append(self.row_lower, lower),
            row_upper=np.append(self.row_upper, upper),
            starts=np.append(self.starts, len(self.indices) + len(used)).astype(np.int32),
            indices=np.append(self.indices, used).astype(np.int32),
            values=np.append(self.values, coefficients[used]),
        )

    def with_rows(self, table: Any, lower: Array) -> "Matrix":
        """A copy with more rows, from a table of scipy's. They have no upper bound."""
        return replace(
            self,
            row_lower=np.append(self.row_lower, lower),
            row_upper=np.append(self.row_upper, np.full(len(lower), np.inf)),
            starts=np.append(self.starts, len(self.indices) + table.indptr[1:]).astype(np.int32),
            indices=np.append(self.indices, table.indices).astype(np.int32),
            values=np.append(self.values, table.data),
        )

    def without_rows(self, *names: str) -> "Matrix":
        """A copy in which these families of rows are free."""
        rows = [
            at for name in names if name in self.rows for at in self.rows[name].positions.tolist()
        ]
        return self.changed("row_lower", rows, -np.inf).changed("row_upper", rows, np.inf)

    def with_columns(self, columns: Sequence[dict[int, float]]) -> "Matrix":
        """A copy with more columns, each given by row; they are at least 0 and cost nothing."""
        count = len(self.cost)
        zeros = np.zeros(len(columns))
        entries = [(r, count + c, v) for c, column in enumerate(columns) for r, v in column.items()]
        new_rows, new_indices, new_values = np.array(entries, dtype=float).reshape(-1, 3).T
        rows = np.append(self.entry_rows, new_rows).astype(int)
        order = rows.argsort(kind="stable")
        return replace(
            self,
            cost=np.append(self.cost, zeros),
            lower=np.append(self.lower, zeros),
            upper=np.append(self.upper, zeros + np.inf),
            integer=np.append(self.integer, zeros.astype(bool)),
            starts=np.searchsorted(rows[order], np.arange(len(self.row_lower) + 1)).astype(
                np.int32
            ),
            indices=np.append(self.indices, new_indices)[order].astype(np.int32),
            values=np.append(self.values, new_values)[order],
        )
