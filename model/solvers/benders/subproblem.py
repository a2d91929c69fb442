"""One subproblem, operated at the master's capacities.

Each of its rows may be broken at a price, so it always has an answer, and its cost is a convex function
of the capacities that never passes the true one.
"""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from model.solvers.benders.evaluator import Cut
from model.solvers.benders.split import Subproblem
from model.solvers.loaded import PRIMAL, Loaded, Unsolved
from model.solvers.matrix import Matrix, Solution
from preprocess.common.units import Array

_WIDEST_COSTS = 1e7
_HAIR = 1e-7  # of a row's size: slack that is only rounding


class Prices(NamedTuple):
    penalty: float  # of a unit of slack
    weight: float = 1.0  # of its own costs; 0 to ask only whether it can do without slack


@dataclass(frozen=True, eq=False, kw_only=True)
class PricedCut(Cut):
    prices: Prices
    duals: Array  # of the subproblem's rows, from which `bound_duals` gives the rest


def column_bounds(subproblem: Subproblem, x: Array) -> tuple[Array, Array, Array, Array]:
    """Each column's lower and upper bound, and then those that each row of `bounds` sets."""
    bounds = subproblem.bounds
    shift = bounds.moves @ x
    floors, ceilings = bounds.lower + shift, bounds.upper + shift
    lower, upper = subproblem.lower.copy(), subproblem.upper.copy()
    np.maximum.at(lower, bounds.columns, floors)
    np.minimum.at(upper, bounds.columns, ceilings)
    return lower, upper, floors, ceilings


def bound_duals(
    subproblem: Subproblem, bounds: tuple[Array, ...], reduced: Array, prices: Prices
) -> Array:
    """By row of the subproblem's bounds, given `column_bounds`.

    A column's reduced cost goes to the tightest row on its side.
    Where a column's bounds cross, its lower one is broken at the penalty.
    """
    lower, upper, floors, ceilings = bounds
    pushes_up = np.maximum(reduced, prices.penalty * _crossing(lower, upper).astype(bool))
    columns, found = subproblem.bounds.columns, np.zeros(len(floors))
    for limits, tightest, amounts in (
        (floors, lower, pushes_up),
        (ceilings, upper, reduced - pushes_up),
    ):
        row_of = np.full(len(lower), -1)
        tight = np.flatnonzero((limits == tightest[columns]) & np.isfinite(limits))
        row_of[columns[tight]] = tight
        found[row_of[row_of >= 0]] += amounts[row_of >= 0]
    return found


def reduced_costs(subproblem: Subproblem, duals: Array, prices: Prices) -> Array:
    return np.asarray(prices.weight * subproblem.cost - duals @ subproblem.table)


def _unproven(bounds: tuple[Array, ...], y: Array, reduced: Array) -> float:
    """What moving each column to the bound that its reduced cost prefers would still save."""
    room = y - np.where(reduced > 0, np.minimum(*bounds[:2]), bounds[1])
    return max(float(reduced @ np.where(np.isfinite(room), room, 0.0)), 0.0)


def _crossing(lower: Array, upper: Array) -> Array:
    excess = lower - upper
    return np.where(excess > _HAIR * (1 + np.abs(upper)), excess, 0.0)


class LoadedSubproblem:
    """It stays loaded, so each solve starts from the last one's basis."""

    def __init__(self, subproblem: Subproblem) -> None:
        self.subproblem = subproblem
        self.lock = threading.Lock()  # for whoever calls it
        self.is_warm = False
        height, self._width = subproblem.table.shape
        sides = [
            np.flatnonzero(np.isfinite(bound))
            for bound in (subproblem.row_lower, subproblem.row_upper)
        ]
        self._slack_rows = np.concatenate(sides)
        count = len(self._slack_rows)
        # A unit of slack does as much as a unit of the row's strongest column, whatever the row's unit.
        self._slack_sizes = (
            abs(subproblem.table).max(axis=1).toarray()[self._slack_rows] if height else np.zeros(0)
        )
        entries = np.repeat([1.0, -1.0], list(map(len, sides))) * self._slack_sizes
        slacks = sparse.csr_array((entries, (self._slack_rows, np.arange(count))), (height, count))
        self._matrix = Matrix.of_table(
            sparse.hstack([subproblem.table, slacks], format="csr"),
            np.append(subproblem.cost, np.zeros(count)),
            np.append(subproblem.lower, np.zeros(count)),
            np.append(subproblem.upper, np.full(count, np.inf)),
            subproblem.row_lower,
            subproblem.row_upper,
        )
        self.shape = (height, self._width + count)
        self._lp = Loaded(self._matrix)
        self._bounds = (subproblem.lower, subproblem.upper)
        self._moving_rows = np.flatnonzero(np.diff(subproblem.uses.indptr))
        self._prices: Prices | None = None
        self._scale = 1.0
        self._last: PricedCut | None = None

    def start_like(self, other: "LoadedSubproblem") -> None:
        self._lp.start_from(other.basis())
        self.is_warm = True

    def basis(self) -> Any:
        return self._lp.basis()

    def cut(self, x: Array, prices: Prices) -> PricedCut:
        if self._last and self._last.prices == prices and np.array_equal(self._last.x, x):
            return self._last
        subproblem = self.subproblem
        bounds = column_bounds(subproblem, x)
        values, duals = self._solve(x, prices, bounds)
        y, slack = values[: self._width], values[self._width :]
        crossing = _crossing(*bounds[:2]).sum()
        is_feasible = not crossing
        if (slack * self._slack_sizes).max(initial=0) > _HAIR:
            sizes = (1 + abs(subproblem.table) @ np.abs(y))[self._slack_rows]
            is_feasible &= bool((slack * self._slack_sizes <= _HAIR * sizes).all())
        cost = prices.weight * float(subproblem.cost @ y) + prices.penalty * float(
            slack.sum() + crossing
        )
        reduced = reduced_costs(subproblem, duals, prices)
        slope = (
            bound_duals(subproblem, bounds, reduced, prices) @ subproblem.bounds.moves
            - duals @ subproblem.uses
        )
        unproven = _unproven(bounds, y, reduced)
        self._last = PricedCut(
            x, cost, slope, 0.0, unproven, is_feasible, prices=prices, duals=duals
        )
        return self._last

    def operate(self, x: Array, prices: Prices, aims: Sequence[Array]) -> Array:
        """Its columns at least cost; and of all such, at the least of each aim in turn."""
        lower, upper, *_ = bounds = column_bounds(self.subproblem, x)
        values, duals = self._solve(x, prices, bounds)
        slack, shift = values[self._width :], self.subproblem.uses @ x
        matrix = replace(
            self._matrix,
            cost=self._costs(prices) * self._scale,
            lower=np.append(np.minimum(lower, upper), slack),
            upper=np.append(upper, slack),
            row_lower=self.subproblem.row_lower - shift,
            row_upper=self.subproblem.row_upper - shift,
        )
        duals, basis = duals * self._scale, self.basis()
        for aim in (aim for aim in aims if aim.any()):
            reduced = matrix.cost - duals @ matrix.table()
            face = matrix.optimal_face(Solution("optimal", 0.0, values, duals, reduced))
            matrix = replace(face, cost=np.append(aim / np.abs(aim).max(), 0 * slack))
            for stated in (matrix, matrix.admitting(values)):
                settling = Loaded(stated, simplex_strategy=PRIMAL)
                settling.start_from(basis)
                if settling.solve():
                    break
            else:
                raise Unsolved("the operation could not be settled")
            (values, duals), basis = settling.solution(), settling.basis()
        return values[: self._width]

    def _costs(self, prices: Prices) -> Array:
        slacks = np.full(len(self._slack_rows), prices.penalty)
        return np.append(prices.weight * self.subproblem.cost, slacks)

    def _solve(self, x: Array, prices: Prices, bounds: tuple[Array, ...]) -> tuple[Array, Array]:
        subproblem = self.subproblem
        if prices != self._prices:
            # HiGHS's tolerances are absolute. They must tell the smallest costs apart, and bear the largest.
            costs = prices.weight * np.abs(subproblem.cost[subproblem.cost != 0])
            middle = np.sqrt(costs.min() * costs.max()) if costs.any() else prices.penalty
            self._prices, self._scale = prices, 1 / max(middle, prices.penalty / _WIDEST_COSTS)
            self._lp.set_costs(np.arange(self.shape[1]), self._costs(prices) * self._scale)
        lower, upper = np.minimum(*bounds[:2]), bounds[1]
        moved = np.flatnonzero((lower != self._bounds[0]) | (upper != self._bounds[1]))
        self._lp.set_bounds(moved, lower[moved], upper[moved])
        self._bounds = (lower, upper)
        rows, shift = self._moving_rows, subproblem.uses @ x
        self._lp.set_row_bounds(
            rows, (subproblem.row_lower - shift)[rows], (subproblem.row_upper - shift)[rows]
        )
        if not self._lp.solve():
            raise Unsolved("a subproblem has no solution")
        self.is_warm = True
        values, duals = self._lp.solution()
        return values, duals / self._scale
