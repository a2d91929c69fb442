"""The master: the columns that the parts share, and a cost for each part that its cuts hold up."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from model.solvers.benders.split import Part, Split
from model.solvers.benders.subproblem import Cut, bound_duals, column_bounds, reduced_costs
from model.solvers.loaded import Loaded
from model.solvers.matrix import Matrix
from preprocess.common.units import Array

_IDLE_ROUNDS = 6  # after which a cut that holds nothing up may be dropped
_CUTS_PER_COLUMN = 1.5  # below this, none is dropped


@dataclass(eq=False)
class _Row:
    part: int
    cut: Cut
    idle: int = 0  # rounds since it last had a dual


class Master:
    """Its points are the split's master columns, and then each part's cost.

    It is loaded twice, so that each copy keeps its own basis: one takes the steps, within a box, and
    the other gives the lower bound.
    """

    def __init__(self, split: Split, weight: float) -> None:
        self.split = split
        own, count = split.master, len(split.parts)
        self.width = len(own.cost)
        self.linked = np.unique(np.concatenate([part.linked for part in split.parts]))
        self._plain = Matrix.of_table(
            sparse.hstack(
                [own.table(), sparse.csr_array((len(own.row_lower), count))], format="csr"
            ),
            np.append(weight * own.cost, np.ones(count)),
            np.append(own.lower, [weight and _least_cost(part) for part in split.parts]),
            np.append(own.upper, np.full(count, np.inf)),
            own.row_lower,
            own.row_upper,
            np.append(own.integer, np.zeros(count, dtype=bool)),
        )
        self.cost = self._plain.cost
        self.counted: list[int] = []  # the parts whose costs count
        self._lower, self._upper = self._plain.lower, self._plain.upper
        self._rows: list[_Row] = []
        self.reload()

    def reload(self) -> None:
        """Also after Ctrl-C, which may come between the changes to the two copies."""
        matrix = self.matrix()
        self._stepper, self._bounder = Loaded(matrix), Loaded(matrix)
        self._bound_duals = np.zeros(len(matrix.row_lower))
        self.weigh_parts(np.ones(len(self.split.parts)))
        self._set_bounds()

    def matrix(self) -> Matrix:
        """With its cuts, and with its integers free."""
        plain, (table, floors) = self._plain, self._table(self._rows)
        return Matrix.of_table(
            sparse.vstack([plain.table(), table], format="csr"),
            plain.cost,
            plain.lower,
            plain.upper,
            np.append(plain.row_lower, floors),
            np.append(plain.row_upper, np.full(len(floors), np.inf)),
            plain.integer,
        )

    def weigh_parts(self, weights: Array) -> None:
        self.cost = np.append(self._plain.cost[: self.width], weights)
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
        """Of the counted parts' cuts, those that cut the point off; or all, if there is no point."""
        costs = np.array([cut.floor for cut in cuts])
        is_new = np.ones(len(cuts), dtype=bool)
        if point is not None:
            is_new = costs > point[self.width :][self.counted] + 1e-10 * np.abs(costs) + 1e-11
        rows = [_Row(self.counted[n], cuts[n]) for n in np.flatnonzero(is_new).tolist()]
        table, floors = self._table(rows)
        self._rows = self._rows + rows
        for lp in (self._stepper, self._bounder) if rows else ():
            lp.add_rows(table, floors)

    def _table(self, rows: Sequence[_Row]) -> tuple[sparse.csr_array, Array]:
        # the part's cost - slope x >= the cut's floor - slope x at the cut
        values, columns, floors = [np.zeros(0)], [np.zeros(0, dtype=int)], []
        for row in rows:
            is_seen = np.abs(row.cut.slope) > 1e-9  # HiGHS would drop the others
            slope = row.cut.slope[is_seen]
            values.append(np.append(-slope, 1.0))
            columns.append(
                np.append(self.split.parts[row.part].linked[is_seen], self.width + row.part)
            )
            floors.append(row.cut.floor - slope @ row.cut.x[is_seen])
        entries = (
            np.concatenate(values),
            np.concatenate(columns),
            np.cumsum(list(map(len, values))),
        )
        return sparse.csr_array(entries, (len(rows), len(self.cost))), np.array(floors)

    def step(self, centre: Array, radius: Array | float) -> Array | None:
        """The best point whose linked columns are within the radius of the centre, if there is any."""
        at = self.linked
        reach = (radius * self.split.step_sizes)[at]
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

    def whole_duals(self) -> Array:
        """The duals of every row of the split matrix, just after `lowest`.

        A part's own duals at fixed capacities are short-run prices. Weighted as the master weights
        their cuts, they are a dual solution of the whole model, whose value is the lower bound.
        """
        first = len(self._plain.row_lower)
        duals = np.zeros(self.split.size[0])
        duals[self.split.master_rows] = self._bound_duals[:first]
        for row, weight in zip(self._rows, self._bound_duals[first:].tolist(), strict=True):
            if weight:
                part, cut = self.split.parts[row.part], row.cut
                duals[part.rows] += weight * cut.duals
                reduced = reduced_costs(part, cut.duals, cut.prices)
                of_bounds = bound_duals(part, column_bounds(part, cut.x), reduced, cut.prices)
                np.add.at(duals, part.bounds.rows, weight * of_bounds / part.bounds.coefficients)
        return duals


def _least_cost(part: Part) -> float:
    """Whatever the capacities, by its columns' own bounds."""
    pays, earns = part.cost > 0, part.cost < 0
    return float(part.cost[pays] @ part.lower[pays] + part.cost[earns] @ part.upper[earns])
