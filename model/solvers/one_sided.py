"""What easing some bounds a little saves: the one-sided derivative of an LP's optimal cost.

At a degenerate optimum the duals are not unique, and the ones that a solver happens to give only bound
that saving from above. The derivative is itself the optimum of an LP, over the directions in which the
solution can move: it keeps the bounds that are active, at 0, and drops the rest (Bertsimas and
Tsitsiklis, Introduction to Linear Optimization, chapter 5).
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from model.solvers.loaded import Loaded, Unsolved
from model.solvers.matrix import Indices, Matrix, Solution
from preprocess.common.units import Array

Mask = NDArray[np.bool_]
_ACTIVE = 1e-7  # of the size of a row's terms
_PRICED = 1e-9
_DEVEX = 1  # HiGHS's exact weights would take a solve for each row before the first pivot


@dataclass(frozen=True, eq=False)
class Easing:
    """How far some rows' bounds move outwards, and some columns' upper bounds, for one unit."""

    rows: Indices
    row_amounts: Array
    columns: Indices
    column_amounts: Array

    def __add__(self, other: "Easing") -> "Easing":
        return Easing(*map(np.append, vars(self).values(), vars(other).values()))


NO_EASING = Easing(np.zeros(0, dtype=int), np.zeros(0), np.zeros(0, dtype=int), np.zeros(0))


def _sides(value: Array, size: Array, lower: Array, upper: Array) -> tuple[Mask, Mask]:
    return value - lower <= _ACTIVE * (1 + size), upper - value <= _ACTIVE * (1 + size)


def _cone(at: tuple[Mask, Mask], duals: Array, lower: Array, upper: Array) -> tuple[Array, ...]:
    """The bounds on a move, and the duals without their rounding. A bound with a dual counts as active."""
    at_lower = at[0] | ((duals > _PRICED) & np.isfinite(lower))
    at_upper = at[1] | ((duals < -_PRICED) & np.isfinite(upper))
    cleaned = duals * np.where(duals > 0, at_lower, at_upper)
    return np.where(at_lower, 0.0, -np.inf), np.where(at_upper, 0.0, np.inf), cleaned


def term_sizes(matrix: Matrix, x: Array) -> Array:
    """By row: the sum of its terms' sizes."""
    terms = np.abs(matrix.values * x[matrix.indices])
    return np.bincount(matrix.entry_rows, terms, len(matrix.row_lower)).astype(float)


def _without_followers(moves: Matrix, rows: Mask, eased: Easing) -> tuple[Matrix, Mask]:
    """Drops the rows of columns that only follow one other, as an unbuilt plant's output follows its MW.

    Such a column lies between two multiples of its leader, so its best cost goes to the leader's.
    """
    kept = rows[moves.entry_rows]
    row, column, value = moves.entry_rows[kept], moves.indices[kept], moves.values[kept]
    count = len(moves.cost)
    other = np.bincount(row, column, len(rows))[row].astype(int) - column
    is_pair = (np.bincount(row, minlength=len(rows))[row] == 2) & ~np.isin(row, eased.rows)
    leader = np.full(count, -1)
    leader[column[is_pair]] = other[is_pair]
    uses = np.bincount(column, minlength=count)
    is_open = (moves.lower == 0) & np.isinf(moves.upper)  # it may rise without limit, and not fall
    follows = np.bincount(column, is_pair & (other == leader[column]) & (value > 0), count) == uses
    follows &= is_open & (leader >= 0) & (moves.lower[leader] == 0) & (uses[leader] > uses)
    follows[eased.columns] = False
    at = follows[column]
    row, column = row[at], column[at]
    ratio = -(moves.activity(np.ones(count))[row] - value[at]) / value[at]
    least, most = np.zeros(count), np.full(count, np.inf)
    np.maximum.at(least, column, np.where(np.isfinite(moves.row_lower[row]), ratio, 0.0))
    np.minimum.at(most, column, np.where(np.isfinite(moves.row_upper[row]), ratio, np.inf))
    follows &= (least <= most) & np.isfinite(most)
    best = moves.cost[follows] * np.where(moves.cost < 0, most, least)[follows]
    cost = moves.cost + np.bincount(leader[follows], best, count)
    return replace(moves, cost=cost), rows & ~np.isin(np.arange(len(rows)), row[follows[column]])


class OneSided:
    """With a `basis` of the optimum, the savings are exact, and each takes a few pivots.

    With `held` instead, those rows keep the duals that they have, which leaves a far smaller LP. A
    saving is then exact if the held duals are unique, and else no less than the true one. `eased` must then
    have every bound that will be asked about.
    """

    def __init__(
        self,
        matrix: Matrix,
        optimum: Solution,
        basis: Any = None,
        held: Mask | None = None,
        eased: Easing = NO_EASING,
    ) -> None:
        x = optimum.values
        row_bounds, bounds = (matrix.row_lower, matrix.row_upper), (matrix.lower, matrix.upper)
        at_rows = _sides(matrix.activity(x), term_sizes(matrix, x), *row_bounds)
        at_columns = _sides(x, np.abs(x), *bounds)
        self._binds = (at_rows[0] | at_rows[1], at_columns[1])
        row_lower, row_upper, self._duals = _cone(at_rows, optimum.duals, *row_bounds)
        lower, upper, self._reduced = _cone(at_columns, optimum.reduced_costs, *bounds)
        moves = replace(matrix, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
        rows, columns = np.ones(len(row_lower), dtype=bool), np.ones(len(x), dtype=bool)
        if held is not None:
            rows = ~held & (np.isfinite(row_lower) | np.isfinite(row_upper))
        # Costs made from the duals leave no rounding by which a move could pay without end.
        priced = matrix.values * (self._duals * rows)[matrix.entry_rows]
        cost = self._reduced + np.bincount(matrix.indices, priced, len(x))
        moves = replace(moves.relaxed(), cost=cost)
        if held is not None:
            moves, rows = _without_followers(moves, rows, eased)
            columns = np.isin(np.arange(len(x)), matrix.indices[rows[matrix.entry_rows]])
        self._moves = moves.submatrix(rows, columns)
        self._row_at, self._column_at = (np.where(k, k.cumsum() - 1, -1) for k in (rows, columns))
        self._eased = (np.zeros(rows.sum()), np.zeros(columns.sum()))
        self._lp = Loaded(self._moves, simplex_dual_edge_weight_strategy=_DEVEX)
        if basis is not None and basis.valid:
            self._lp.start_from(basis)

    def by_duals(self, easing: Easing) -> float:
        """No easing saves more than this."""
        return float(sum(worth.sum() for worth in self._worth(self._binding(easing))))

    def saving(self, easing: Easing) -> float:
        """NaN if the solver cannot tell."""
        easing = self._binding(easing)
        by_rows, by_columns = self._worth(easing)
        rows, columns = self._row_at[easing.rows], self._column_at[easing.columns]
        outside = float(by_rows[rows < 0].sum() + by_columns[columns < 0].sum())
        if not (by_rows[rows >= 0].any() or by_columns[columns >= 0].any()):
            return outside
        moves = self._moves
        wider = np.bincount(rows + 1, easing.row_amounts, len(moves.row_lower) + 1)[1:]
        higher = np.bincount(columns + 1, easing.column_amounts, len(moves.cost) + 1)[1:]
        self._ease(wider.astype(float), higher.astype(float))
        try:
            return outside - self._lp.objective() if self._lp.solve() else np.nan
        except Unsolved:
            return np.nan

    def _ease(self, wider: Array, higher: Array) -> None:
        moves, (before_rows, before_columns) = self._moves, self._eased
        at = np.flatnonzero(wider != before_rows)
        self._lp.set_row_bounds(
            at, moves.row_lower[at] - wider[at], moves.row_upper[at] + wider[at]
        )
        at = np.flatnonzero(higher != before_columns)
        self._lp.set_bounds(at, moves.lower[at], moves.upper[at] + higher[at])
        self._eased = (wider, higher)

    def _binding(self, easing: Easing) -> Easing:
        rows, columns = self._binds[0][easing.rows], self._binds[1][easing.columns]
        return Easing(
            easing.rows[rows],
            easing.row_amounts[rows],
            easing.columns[columns],
            easing.column_amounts[columns],
        )

    def _worth(self, easing: Easing) -> tuple[Array, Array]:
        return (
            np.abs(self._duals[easing.rows]) * easing.row_amounts,
            np.maximum(-self._reduced[easing.columns], 0) * easing.column_amounts,
        )
