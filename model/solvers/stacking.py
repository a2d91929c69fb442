"""Several LPs as one, tied by the decisions that they share: a two-stage stochastic programme.

The stack has each LP's columns in turn, and then the shared decisions (Birge and Louveaux, 2011, ch. 3).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from model.solvers.matrix import Indices, Matrix
from preprocess.common.units import Array

_HAIR = 1e-6  # of a decision's size: what rounding may have added to it or taken away


@dataclass(frozen=True, eq=False)
class Ties:
    """One LP's part in the shared decisions d >= 0:  x[columns] = offsets + slopes x d[decisions]."""

    columns: Indices
    decisions: Indices
    offsets: Array
    slopes: Array
    most: Array  # by decision: what this LP allows, whether or not it has a column for it

    def read(self, x: Array) -> Array:
        """The decisions in x. One that this LP neither makes nor limits is NaN."""
        d = np.where(np.isinf(self.most), np.nan, 0.0)
        d[self.decisions] = np.maximum((x[self.columns] - self.offsets) / self.slopes, 0.0)
        return d

    def held(self, matrix: Matrix, d: Array, is_loose: bool = False) -> Matrix | None:
        """With these decisions made, or None if its bounds rule them out. `is_loose` allows for rounding."""
        if (d > self.most + _HAIR * (1 + d)).any():
            return None
        is_made = ~np.isnan(made := d[self.decisions])
        columns, made, slopes = self.columns[is_made], made[is_made], self.slopes[is_made]
        x, hair = self.offsets[is_made] + slopes * made, _HAIR * (1 + made) * abs(slopes) * is_loose
        bounds = matrix.lower[columns], matrix.upper[columns]
        lower, upper = np.clip(x - hair, *bounds), np.clip(x + hair, *bounds)
        return matrix.changed("lower", columns, lower).changed("upper", columns, upper)

    def among(self, columns: Indices, size: float = 1.0) -> "Ties":
        """For an LP that has only these of its columns, in order, and in units of that size."""
        at = np.searchsorted(columns, self.columns)
        return replace(self, columns=at, offsets=self.offsets / size, slopes=self.slopes / size)


def first_columns(matrices: Sequence[Matrix]) -> Indices:
    """In the stack: that of each LP, and then that of the shared decisions."""
    return np.cumsum([0, *(len(matrix.cost) for matrix in matrices)])


def stacked(matrices: Sequence[Matrix], ties: Sequence[Ties], weights: Array) -> Matrix:
    """Its cost is the weighted sum of theirs. The rows that tie them come last."""
    firsts, most = first_columns(matrices), np.min([tie.most for tie in ties], axis=0)
    own = sparse.block_diag([matrix.table() for matrix in matrices], format="csr")
    own.resize((own.shape[0], firsts[-1] + len(most)))
    columns = np.concatenate([tie.columns + at for tie, at in zip(ties, firsts, strict=False)])
    decisions, offsets, slopes = (
        np.concatenate([getattr(tie, name) for tie in ties])
        for name in ("decisions", "offsets", "slopes")
    )
    rows = np.arange(len(columns))
    tying = sparse.csr_array(
        (
            np.append(np.ones(len(rows)), -slopes),
            (np.tile(rows, 2), np.append(columns, firsts[-1] + decisions)),
        ),
        (len(rows), own.shape[1]),
    )

    def joined(name: str, last: Array) -> Array:
        return np.concatenate([*(getattr(matrix, name) for matrix in matrices), last])

    none = np.zeros(len(most))
    costs = [weight * matrix.cost for matrix, weight in zip(matrices, weights, strict=True)]
    return Matrix.of_table(
        sparse.vstack([own, tying], format="csr"),
        np.concatenate([*costs, none]),
        joined("lower", none),
        joined("upper", most),
        joined("row_lower", offsets),
        joined("row_upper", offsets),
        joined("integer", none).astype(bool),
    )


def with_worst(stack: Matrix, costs: sparse.csr_array, allowances: Array) -> Matrix:
    """With a last column, of no cost, that is at least each row of `costs` less its allowance.

    `costs` has that column too, empty, and may go on past it.
    """
    rows, width = np.arange(len(allowances)), len(stack.cost)
    worst = sparse.csr_array((np.ones(len(rows)), (rows, np.full(len(rows), width))), costs.shape)
    wider = stack.with_columns([{}]).changed("lower", width, -np.inf)
    return wider.with_rows(sparse.csr_array(worst - costs), -allowances)
