"""Keeping a lossy line from running both ways at once.

Where prices are negative, an LP would do that to be rid of power, which no line can. The smaller of the two
flows is then closed, and the model is solved again.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from model.solvers.matrix import Indices, Matrix, Solution
from preprocess.common.units import Array
from preprocess.problem.structure import ModelStructure

_SOME_MW = 1e-6


def lossy_flows(structure: ModelStructure, matrix: Matrix) -> Indices:
    """The columns of each pair of flows. With pipes a surplus is free, and so there are none."""
    lossy = (j for j, line in enumerate(structure.lines) if line.loss and structure.power_flow)
    return matrix.columns["flow"].where(*lossy).reshape(-1, 2)


def counterflows(pairs: Indices, x: Array) -> Indices:
    """Of each pair that runs both ways, the column of its smaller flow."""
    both = pairs[x[pairs].min(axis=1) > _SOME_MW]
    return both[np.arange(len(both)), x[both].argmin(axis=1)]


def solve_one_way(
    pairs: Indices, matrix: Matrix, solve: Callable[[Matrix], Solution]
) -> tuple[Solution, float]:
    """With the cost of the first solution, below which no one-way solution can be."""
    found, closed = solve(matrix), np.zeros(0, dtype=int)
    bound = found.objective
    while found.found and not found.interrupted and len(more := counterflows(pairs, found.values)):
        closed = np.append(closed, more)
        found = solve(matrix.changed("upper", closed, 0.0))
    return replace(found, closed=closed), bound
