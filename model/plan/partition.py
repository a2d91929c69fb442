"""What the decomposition is told of a plan's model, since it knows only rows and columns."""

from typing import TYPE_CHECKING

import numpy as np

from model.plan.settle import DECISIONS, settling_aims
from model.solvers.matrix import Matrix
from preprocess.problem.problem import Problem

if TYPE_CHECKING:
    from model.solvers.benders.split import Partition


def subproblems_of_columns(problem: Problem, matrix: Matrix) -> np.ndarray:
    """A subproblem is one hydrology of one period; or a whole period, if its hydrologies share their levels."""
    subproblem_of = np.full(len(matrix.cost), -1)
    count = 1 if problem.structure.shared_transfer else len(problem.system.hydrologies)
    for family in (family for family in matrix.columns.values() if "hydrology" in family.axes):
        p, h = (family.along(axis) for axis in ("period", "hydrology"))
        subproblem_of[family.positions] = p * count + h % count
    return subproblem_of


def _sample_weights(problem: Problem) -> np.ndarray:
    """By subproblem. The hydrologies are cut into a few classes from dry to wet, and the middle one of each
    stands for its class. Of those of probability 0, the driest is kept.
    """
    system = problem.system
    if problem.structure.shared_transfer:
        return np.ones(len(system.periods))
    chance = system.typed_probabilities
    energies = (hydro.curve.energy_gwh[-1].sum(axis=1) for hydro in problem.structure.hydros)
    order = np.argsort(sum(energies, np.zeros(len(chance))), kind="stable")
    weights = np.zeros(len(chance))
    weights[order[chance[order] == 0][:1]] = 1.0
    likely = order[chance[order] > 0]
    for alike in np.array_split(likely, max(round(np.sqrt(len(likely)) / 2), 1)):
        middle = alike[len(alike) // 2]
        weights[middle] = chance[alike].sum() / chance[middle]
    return np.tile(weights, len(system.periods))


def partition_of(problem: Problem, matrix: Matrix) -> "Partition":
    from model.solvers.benders.split import Partition

    bounds_each = np.zeros(len(matrix.row_lower), dtype=bool)
    bounds_each[matrix.rows["line_capacity"].positions] = True
    decisions = np.concatenate([matrix.columns[name].positions for name in DECISIONS])
    aims = settling_aims(problem, matrix)
    subproblem_of, weights = subproblems_of_columns(problem, matrix), _sample_weights(problem)
    largest_load = float(problem.parameters["load_mw"].max())
    return Partition(subproblem_of, bounds_each, aims, decisions, weights, largest_load)
