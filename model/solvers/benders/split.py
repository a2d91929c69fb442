"""A matrix as a master and subproblems that share nothing but the master's columns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from model.solvers.matrix import Indices, Matrix
from preprocess.common.units import Array

MASTER = -1


@dataclass(frozen=True, eq=False)
class Partition:
    """What the model says of its own matrix."""

    subproblem_of: Indices  # by column: its subproblem, or MASTER
    # By row: whether it bounds a sum of which no optimum needs two terms, as a line's two flows.
    bounds_each: NDArray[np.bool_]
    # By column: what to make least among plans of one cost. The first is on the master's columns.
    aims: Sequence[Array]
    decisions: Indices  # the master's columns that the later aims may not move
    # By subproblem: how many times its cost counts in the warm start. 0 leaves it out.
    sample_weights: Array
    largest_load: float  # which gives the size of the columns


@dataclass(frozen=True, eq=False)
class Bounds:
    """Rows that only bound one of a subproblem's columns, once the master's columns x are given:
    lower + moves x <= that column <= upper + moves x.
    """

    rows: Indices  # of the whole matrix
    columns: Indices  # of the subproblem
    coefficients: Array
    lower: Array
    upper: Array
    moves: sparse.csr_array


@dataclass(frozen=True, eq=False)
class Subproblem:
    """Its rows are row_lower <= table y + uses x <= row_upper, where x are its `linked` columns."""

    columns: Indices  # of the whole matrix
    rows: Indices
    linked: Indices  # of the master
    cost: Array
    lower: Array
    upper: Array
    table: sparse.csr_array
    uses: sparse.csr_array
    row_lower: Array
    row_upper: Array
    bounds: Bounds


@dataclass(frozen=True, eq=False)
class Split:
    """Positions past the whole matrix's own are those of budgets."""

    size: tuple[int, int]  # rows and columns, with the budgets
    master: Matrix
    master_columns: Indices
    master_rows: Indices
    step_sizes: Array  # by column of the master: the move that counts as much as 1 MW
    subproblems: list[Subproblem]
    sample_weights: Array  # by subproblem


def split_matrix(whole: Matrix, partition: Partition) -> Split:
    if whole.integer[partition.subproblem_of != MASTER].any():
        raise ValueError(
            "A subproblem has an integer variable, so its duals would give no valid cut."
        )
    matrix, subproblem_of, steps = _with_budgets(_without_zeros(whole), partition.subproblem_of)
    table = matrix.table()
    subproblem_of_row = _subproblems_of_rows(matrix, subproblem_of)[1]
    bounds_each = np.zeros(len(subproblem_of_row), dtype=bool)
    bounds_each[: len(partition.bounds_each)] = partition.bounds_each
    count = int(subproblem_of.max(initial=MASTER)) + 1
    (columns, *subproblem_columns), (rows, *subproblem_rows) = (
        _by_subproblem(subproblem_of, count),
        _by_subproblem(subproblem_of_row, count),
    )
    position = np.zeros(len(subproblem_of), dtype=np.int32)  # within its subproblem, or the master
    for inner in (columns, *subproblem_columns):
        position[inner] = np.arange(len(inner))

    def side(block: sparse.csr_array, of_master: bool, width: int) -> sparse.csr_array:
        keep = (subproblem_of[block.indices] == MASTER) == of_master
        starts = np.append(0, np.cumsum(keep))[block.indptr]
        entries = (block.data[keep], position[block.indices[keep]], starts)
        return sparse.csr_array(entries, (block.shape[0], width))

    subproblems = []
    for own_columns, own_rows in zip(subproblem_columns, subproblem_rows, strict=True):
        block = table[own_rows]
        inner, uses = side(block, False, len(own_columns)), side(block, True, len(columns))
        subproblems.append(
            _subproblem(matrix, own_columns, own_rows, inner, uses, bounds_each[own_rows])
        )
    master = matrix.block(rows, columns, side(table[rows], True, len(columns)))
    kept = [b for b, subproblem in enumerate(subproblems) if len(subproblem.columns)]
    # A sample of the subproblems would take the budgets of the rest.
    weights = (
        partition.sample_weights[kept]
        if matrix.cost.size == whole.cost.size
        else np.ones(len(kept))
    )
    return Split(
        table.shape, master, columns, rows, steps[columns], [subproblems[b] for b in kept], weights
    )


def _without_zeros(matrix: Matrix) -> Matrix:
    is_kept = matrix.values != 0
    starts = np.append(0, np.cumsum(is_kept))[matrix.starts]
    return replace(
        matrix, starts=starts, indices=matrix.indices[is_kept], values=matrix.values[is_kept]
    )


def _by_subproblem(subproblem_of: Indices, count: int) -> list[Indices]:
    """The positions of the master, and then of each subproblem."""
    order = np.argsort(subproblem_of, kind="stable")
    return np.split(order, np.searchsorted(subproblem_of[order], np.arange(count)))


def _subproblems_of_rows(matrix: Matrix, subproblem_of: Indices) -> tuple[Indices, Indices]:
    """By row: the first and the last subproblem that it touches. The last is MASTER if it touches none."""
    subproblems, rows = subproblem_of[matrix.indices], matrix.entry_rows
    first = np.full(len(matrix.row_lower), len(subproblem_of))
    last = np.full(len(matrix.row_lower), MASTER)
    np.minimum.at(first, rows[subproblems != MASTER], subproblems[subproblems != MASTER])
    np.maximum.at(last, rows, subproblems)
    return first, last


def _with_budgets(matrix: Matrix, subproblem_of: Indices) -> tuple[Matrix, Indices, Array]:
    """A row that spans subproblems becomes a sum of budgets, which are the master's. Each subproblem gets a row
    that holds its own terms within its budget. Also gives each column's subproblem, and its step size.
    """
    first, last = _subproblems_of_rows(matrix, subproblem_of)
    rows, subproblems = matrix.entry_rows, subproblem_of[matrix.indices]
    moved = np.flatnonzero((first < last)[rows] & (subproblems != MASTER))
    height, width = len(first), len(subproblem_of)
    if not len(moved):
        return matrix, subproblem_of, np.ones(width)
    pairs, budget = np.unique([rows[moved], subproblems[moved]], axis=1, return_inverse=True)
    spanning, new = pairs[0], np.arange(pairs.shape[1])
    rows[moved] = height + budget
    entries = (
        np.concatenate([matrix.values, np.ones(len(new)), -np.ones(len(new))]),
        (
            np.concatenate([rows, spanning, height + new]),
            np.concatenate([matrix.indices, width + new, width + new]),
        ),
    )
    values, columns = matrix.values[moved], matrix.indices[moved]
    ends = np.sort([values * matrix.lower[columns], values * matrix.upper[columns]], axis=0)
    least, most = (np.bincount(budget, end) for end in ends)
    is_floor, is_ceiling = (
        np.isfinite(bound[spanning]) for bound in (matrix.row_lower, matrix.row_upper)
    )
    with_budgets = Matrix.of_table(
        sparse.csr_array(entries, (height + len(new), width + len(new))),
        np.append(matrix.cost, np.zeros(len(new))),
        np.append(matrix.lower, least),
        np.append(matrix.upper, most),
        np.append(matrix.row_lower, np.where(is_floor, 0, -np.inf)),
        np.append(matrix.row_upper, np.where(is_ceiling, 0, np.inf)),
        np.append(matrix.integer, np.zeros(len(new), dtype=bool)),
    )
    steps = np.append(np.ones(width), np.bincount(budget, np.abs(values)) / 2)
    return with_budgets, np.append(subproblem_of, np.full(len(new), MASTER)), steps


def _subproblem(
    matrix: Matrix, columns: Indices, rows: Indices, inner: sparse.csr_array, uses: sparse.csr_array,
    bounds_each: NDArray[np.bool_],
) -> Subproblem:  # fmt: skip
    linked = np.unique(uses.indices)
    uses = uses[:, linked]
    counts = np.diff(inner.indptr)
    is_bound = (counts == 1) | bounds_each
    single, at = inner[is_bound], np.repeat(np.flatnonzero(is_bound), counts[is_bound])
    ends = np.sort(
        [side[rows[at]] / single.data for side in (matrix.row_lower, matrix.row_upper)], axis=0
    )
    moves = sparse.diags_array(-1 / single.data) @ uses[at]
    kept = rows[~is_bound]
    return Subproblem(
        columns,
        kept,
        linked,
        matrix.cost[columns],
        matrix.lower[columns],
        matrix.upper[columns],
        inner[~is_bound],
        uses[~is_bound],
        matrix.row_lower[kept],
        matrix.row_upper[kept],
        Bounds(rows[at], single.indices, single.data, ends[0], ends[1], sparse.csr_array(moves)),
    )
