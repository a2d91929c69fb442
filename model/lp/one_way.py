"""Keeping a lossy line, or two side by side, from running both ways at once.

Where prices are negative, an LP would do that to be rid of power, which no line can. The smaller of the two
flows is then closed, and the model is solved again.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

import numpy as np

from model.solvers.matrix import Indices, Matrix, Solution
from preprocess.common.units import Array
from preprocess.problem.structure import ModelStructure

_SOME_MW = 1e-6


def lossy_flows(structure: ModelStructure, matrix: Matrix) -> Indices:
    """The columns of each pair of opposite flows: on one line, or on two that join the same nodes.

    With pipes a surplus is free, and so there are none.
    """
    lines, flows = structure.lines, matrix.columns["flow"]
    lossy = [j for j, line in enumerate(lines) if line.loss and structure.power_flow]
    beside = defaultdict(list)
    for j, line in enumerate(lines if lossy else ()):
        beside[frozenset((line.from_node, line.to_node))].append(j)
    pairs = [flows.where(*lossy).reshape(-1, 2)]
    for j, k in (pair for group in beside.values() for pair in combinations(group, 2)):
        if (j in lossy or k in lossy) and not (j in structure.ac_lines and k in structure.ac_lines):
            one, other = (flows.where(line).reshape(-1, 2) for line in (j, k))
            cases = [flows.keys[both[:, 0] - flows.start, 1:-1] for both in (one, other)]
            at = {tuple(case): n for n, case in enumerate(cases[1].tolist())}
            shared = [
                (m, at[case]) for m, case in enumerate(map(tuple, cases[0].tolist())) if case in at
            ]
            mine, theirs = np.reshape(shared, (-1, 2)).astype(int).T
            against = other[theirs][:, :: -1 if lines[j].from_node == lines[k].from_node else 1]
            pairs.append(np.stack([one[mine], against], axis=-1).reshape(-1, 2))
    return np.concatenate(pairs)


def counterflows(pairs: Indices, x: Array) -> Indices:
    """Of each pair that runs both ways, the column of its smaller flow."""
    return smaller_flows(pairs[x[pairs].min(axis=1) > _SOME_MW], x)


def smaller_flows(pairs: Indices, x: Array) -> Indices:
    return np.asarray(pairs[np.arange(len(pairs)), x[pairs].argmin(axis=1)])


def solve_one_way(
    pairs: Indices, matrix: Matrix, solve: Callable[[Matrix], Solution]
) -> tuple[Solution, float]:
    """With the cost of the first solution, below which no one-way solution can be."""
    first = solve(matrix)
    return held_to_one_way(pairs, matrix, solve, first), first.objective


def held_to_one_way(
    pairs: Indices, matrix: Matrix, solve: Callable[[Matrix], Solution], found: Solution
) -> Solution:
    """From a solution of the matrix that may run lines both ways."""
    closed = np.zeros(0, dtype=int)
    while found.found and not found.interrupted and len(more := counterflows(pairs, found.values)):
        closed = np.append(closed, more)
        found = solve(matrix.changed("upper", closed, 0.0))
    return replace(found, closed=closed)
