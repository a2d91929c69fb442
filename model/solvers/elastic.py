"""Elastic rows, which may be broken at a price."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from model.solvers.matrix import Family, Matrix

# Before the name of a family of rows, each gives that of its slack on one side.
BELOW, ABOVE = "below_", "above_"


def with_slack(
    matrix: Matrix, names: Iterable[str], in_own_unit: Iterable[str] = (), only_below: str = ""
) -> Matrix:
    """With a column of slack for each finite side of these families' rows. Each has its row's key, costs
    nothing, and does as much as a unit of the row's strongest column; or, `in_own_unit`, as 1 of the row.
    One family may be broken `only_below`.
    """
    from scipy import sparse  # slow to import, and a small direct solve does not need it

    strongest = np.zeros(len(matrix.row_lower))
    np.maximum.at(strongest, matrix.entry_rows, np.abs(matrix.values))
    strongest[strongest == 0] = 1.0
    for name in in_own_unit:
        strongest[matrix.rows[name].positions] = 1.0
    columns, blocks, width = dict(matrix.columns), [matrix.table()], len(matrix.cost)
    for name in names:
        family = matrix.rows[name]
        for side, bounds, sign in ((BELOW, matrix.row_lower, 1), (ABOVE, matrix.row_upper, -1)):
            is_finite = np.isfinite(bounds[family.positions]) & (sign > 0 or name != only_below)
            rows = family.positions[is_finite]
            columns[side + name] = Family(family.axes, family.keys[is_finite], width)
            entries = sign * strongest[rows], (rows, np.arange(len(rows)))
            blocks.append(sparse.csr_array(entries, (len(strongest), len(rows))))
            width += len(rows)
    table = sparse.hstack(blocks, format="csr")
    wider = matrix.with_columns([{}] * (width - len(matrix.cost)))
    return replace(
        wider, columns=columns, starts=table.indptr, indices=table.indices, values=table.data
    )


def slack_columns(matrix: Matrix, *names: str) -> np.ndarray:
    """Of those of these families of rows that have any."""
    families = (matrix.columns.get(side + name) for name in names for side in (BELOW, ABOVE))
    return np.concatenate([np.zeros(0, int), *(family.positions for family in families if family)])


def has_slack(matrix: Matrix) -> bool:
    """Whether it was made elastic, though the families may have no rows."""
    return any(BELOW + name in matrix.columns for name in matrix.rows)


def all_slack(matrix: Matrix) -> np.ndarray:
    return slack_columns(matrix, *matrix.rows)


def slack_by_row(matrix: Matrix, x: np.ndarray) -> np.ndarray:
    """By how much each row would be broken without its slack, in the row's own unit."""
    slack = np.zeros(len(x))
    slack[all_slack(matrix)] = x[all_slack(matrix)]
    return np.abs(matrix.activity(slack))
