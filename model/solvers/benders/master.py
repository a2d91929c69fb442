"""The multi-cut Benders master (Birge and Louveaux, 1988): each term has its own column and cuts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from model.solvers.benders.evaluator import CostTerm, Cut
from model.solvers.loaded import Loaded
from model.solvers.matrix import Matrix
from preprocess.common.units import Array

_IDLE_ROUNDS = 6  # after which a cut that holds nothing up may be dropped
_CUTS_PER_COLUMN = 1.5  # below this, none is dropped


@dataclass(eq=False)
class _Row:
    term: int
    cut: Cut
    idle: int = 0  # rounds since it last had a dual


class Master:
    """Its points are its own columns, and then each term's value. Its matrix's rows may use either.

    It is loaded twice, so that each copy keeps its own basis: one takes the steps, within the trust region,
    and the other gives the lower bound.
    """

    def __init__(self, matrix: Matrix, terms: Sequence[CostTerm], step_sizes: Array) -> None:
        self.terms, self.step_sizes = terms, step_sizes
        self.width = len(matrix.cost)
        self.linked = np.unique(np.concatenate([term.linked for term in terms]))
        self.counted: list[int] = []  # the terms that count
        self._rows: list[_Row] = []
        self._state(matrix)
        self.reload()

    def _state(self, matrix: Matrix) -> None:
        count = len(self.terms)
        self._plain = replace(
            matrix,
            cost=np.append(matrix.cost, [term.weight for term in self.terms]),
            lower=np.append(matrix.lower, [term.least for term in self.terms]),
            upper=np.append(matrix.upper, np.full(count, np.inf)),
            integer=np.append(matrix.integer, np.zeros(count, dtype=bool)),
        )
        self.cost = self._plain.cost
        self._lower, self._upper = self._plain.lower, self._plain.upper

    def restate(self, matrix: Matrix) -> None:
        """Takes other costs and bounds, and perhaps more rows after its own. It keeps its cuts."""
        before = replace(self._plain, lower=self._lower, upper=self._upper)
        height = len(before.row_lower)
        self._state(matrix)
        if more := len(matrix.row_lower) - height:
            bases = [lp.basis_with_rows(height, more) for lp in (self._stepper, self._bounder)]
            self.reload()
            for lp, basis in zip((self._stepper, self._bounder), bases, strict=True):
                lp.start_from(basis)
            return
        now = self._plain
        costs, rows = (
            np.flatnonzero(before.cost != now.cost),
            np.flatnonzero(before.row_lower != now.row_lower),
        )
        bounds = np.flatnonzero((before.lower != now.lower) | (before.upper != now.upper))
        for lp in (self._stepper, self._bounder):
            lp.set_costs(costs, now.cost[costs])
            lp.set_bounds(bounds, now.lower[bounds], now.upper[bounds])
            lp.set_row_bounds(rows, now.row_lower[rows], now.row_upper[rows])

    def reload(self) -> None:
        """Also after Ctrl-C, which may come between the changes to the two copies."""
        matrix = self.matrix()
        self._stepper, self._bounder = Loaded(matrix), Loaded(matrix)
        self._bound_duals = np.zeros(len(matrix.row_lower))
        self.weigh_terms(np.ones(len(self.terms)))
        self._set_bounds()

    def matrix(self) -> Matrix:
        """With its cuts, and with its integers free."""
        plain, (table, floors) = self._plain, self._table(self._rows)
        table = sparse.vstack([plain.table(), table], format="csr")
        rows = np.append(plain.row_lower, floors), np.append(plain.row_upper, floors + np.inf)
        return Matrix.of_table(table, plain.cost, plain.lower, plain.upper, *rows, plain.integer)

    def weigh_terms(self, weights: Array) -> None:
        self.cost = self._plain.cost * np.append(np.ones(self.width), weights)
        self.counted = np.flatnonzero(weights).tolist()
        for lp in (self._stepper, self._bounder):
            lp.set_costs(np.arange(len(self.cost)), self.cost)

    def fix_integers(self, x: Array) -> None:
        whole = np.flatnonzero(self._plain.integer)
        fixed = self._plain.fixed(whole, np.round(x))
        self._lower, self._upper = fixed.lower, fixed.upper
        self._set_bounds()

    def _set_bounds(self) -> None:
        for lp in (self._stepper, self._bounder):
            lp.set_bounds(np.arange(len(self.cost)), self._lower, self._upper)

    def add(self, cuts: Sequence[Cut], point: Array | None) -> None:
        """Of the counted terms' cuts, those that cut the point off; or all, if there is no point."""
        costs = np.array([cut.value - cut.unproven for cut in cuts])
        is_new = np.ones(len(cuts), dtype=bool)
        if point is not None:
            is_new = costs > point[self.width :][self.counted] + 1e-10 * np.abs(costs) + 1e-11
        self.add_known([(self.counted[n], cuts[n]) for n in np.flatnonzero(is_new).tolist()])

    def known(self) -> list[tuple[int, Cut]]:
        """Its cuts, each with its term."""
        return [(row.term, row.cut) for row in self._rows]

    def add_known(self, cuts: Sequence[tuple[int, Cut]]) -> None:
        rows = [_Row(term, cut) for term, cut in cuts]
        table, floors = self._table(rows)
        self._rows = self._rows + rows
        for lp in (self._stepper, self._bounder) if rows else ():
            lp.add_rows(table, floors)

    def _table(self, rows: Sequence[_Row]) -> tuple[sparse.csr_array, Array]:
        # the term - slopes x >= the cut's proven value - slopes x at the cut
        values, columns, floors = [np.zeros(0)], [np.zeros(0, dtype=int)], []
        for row in rows:
            is_seen = np.abs(row.cut.slopes) > 1e-9  # HiGHS would drop the others
            slope = row.cut.slopes[is_seen]
            values.append(np.append(-slope, 1.0))
            columns.append(np.append(self.terms[row.term].linked[is_seen], self.width + row.term))
            floors.append(row.cut.value - row.cut.unproven - slope @ row.cut.x[is_seen])
        entries = (
            np.concatenate(values),
            np.concatenate(columns),
            np.cumsum(list(map(len, values))),
        )
        return sparse.csr_array(entries, (len(rows), len(self.cost))), np.array(floors)

    def step(self, centre: Array, radius: Array | float) -> Array | None:
        """The best point whose linked columns are within the radius of the centre, if there is any."""
        at = self.linked
        reach = (radius * self.step_sizes)[at]
        lower = np.clip(centre[at] - reach, self._lower[at], self._upper[at])
        upper = np.clip(centre[at] + reach, self._lower[at], self._upper[at])
        self._stepper.set_bounds(at, lower, upper)
        if not self._stepper.solve():
            return None
        point, duals = self._stepper.solution()
        for row, dual in zip(self._rows, duals[len(self._plain.row_lower) :].tolist(), strict=True):
            row.idle = 0 if dual else row.idle + 1
        return np.clip(point, self._lower, self._upper)

    def lowest(self) -> Array | None:
        """The best point of all. No plan costs less than it does."""
        if not self._bounder.solve():
            return None
        point, self._bound_duals = self._bounder.solution()
        return np.clip(point, self._lower, self._upper)

    def drop_idle_cuts(self) -> None:
        """Those that the last lower bound rests on stay."""
        if len(self._rows) < _CUTS_PER_COLUMN * len(self.cost):
            return
        first = len(self._plain.row_lower)
        duals = np.zeros(first + len(self._rows))
        duals[: len(self._bound_duals)] = self._bound_duals
        is_idle = np.array([row.idle > _IDLE_ROUNDS for row in self._rows]) & (duals[first:] == 0)
        gone = first + np.flatnonzero(is_idle)
        self._rows = [row for row, idle in zip(self._rows, is_idle, strict=True) if not idle]
        self._bound_duals = np.delete(duals, gone)
        for lp in (self._stepper, self._bounder):
            lp.delete_rows(gone)

    def duals(self) -> tuple[Array, list[tuple[int, Cut, float]]]:
        """Just after `lowest`: those of its own rows, and each binding cut's term, the cut and its dual."""
        first = len(self._plain.row_lower)
        weights = zip(self._rows, self._bound_duals[first:].tolist(), strict=True)
        return self._bound_duals[:first], [
            (row.term, row.cut, dual) for row, dual in weights if dual
        ]
