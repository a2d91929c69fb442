"""The second solve, which makes the reported operation meaningful.

Capacity flows and hydrologies of probability 0 cost nothing, so the optimum leaves them arbitrary.
"""

from dataclasses import replace

import numpy as np

from model.lp.topics import every_topic, running_costs, tie_breaks
from model.solvers.highs import INTERIOR_POINT_ROWS, Solver
from model.solvers.matrix import DECOMPOSITION, Matrix, Solution
from preprocess.common.units import YEAR_HOURS, Array
from preprocess.problem.problem import Problem

DECISIONS = ("added", "built")
_COST_SLACK = 1e-9


def settle_operation(problem: Problem, matrix: Matrix, optimum: Solution, solver: Solver) -> Array:
    """With the optimum's investments and cost: the fewest closures, the cheapest operation, and
    then the least flow.
    """
    # A decomposition settles each part by the same aims.
    if optimum.is_settled or optimum.algorithm == DECOMPOSITION:
        return optimum.values
    decided = matrix.integer.copy()
    for name in DECISIONS:
        decided[matrix.columns[name].positions] = True
    current = matrix.fixed(decided, optimum.values)
    solution = optimum
    # With investments fixed, presolve splits a large model into small ones; a basis would skip it.
    is_split = decided.any() and len(matrix.row_lower) >= INTERIOR_POINT_ROWS
    algorithm = "simplex" if is_split else None
    for cost in settling_aims(problem, matrix):
        if not cost.any():
            continue
        narrowed = replace(current.optimal_face(solution), cost=cost)
        better = solver.solve(narrowed, timed=False, algorithm=algorithm)
        if not better.found:  # rounding emptied the face, so bound the cost by a row
            ceiling = solution.objective + _COST_SLACK * (1 + abs(solution.objective))
            admitted = current.admitting(solution.values)
            narrowed = replace(admitted.with_row(current.cost, -np.inf, ceiling), cost=cost)
            better = solver.solve(narrowed, timed=False, algorithm="simplex")
        if better.found:
            current, solution = narrowed, better
    return solution.values


def settling_aims(problem: Problem, matrix: Matrix) -> list[Array]:
    return [aim(problem, matrix) for aim in (_closures, _unweighted_cost, _movement)]


def _year_shares(problem: Problem) -> Array:
    return problem.system.timeline.hours / YEAR_HOURS


def _closures(problem: Problem, matrix: Matrix) -> Array:
    """A plant closes only where that saves something."""
    cost = np.zeros(len(matrix.cost))
    cost[matrix.columns["in_service"].where(*problem.structure.closable)] = -1.0
    return cost


def _unweighted_cost(problem: Problem, matrix: Matrix) -> Array:
    """The running cost of the hydrologies that the objective leaves out."""
    cost = np.zeros(len(matrix.cost))
    free = problem.system.probabilities == 0
    for running in running_costs(problem):
        item, p, h, t = matrix.columns[running.family].keys.T
        unweighted = running.per_mwh[item, p] * free[h] * _year_shares(problem)[t]
        cost[matrix.columns[running.family].positions] += unweighted
    return cost


def _movement(problem: Problem, matrix: Matrix) -> Array:
    cost = np.zeros(len(matrix.cost))
    shares = _year_shares(problem)
    for name, weights in tie_breaks(every_topic()).items():
        family = matrix.columns[name]
        share = shares[family.along("step")] if "step" in family.axes else shares.mean()
        cost[family.positions] = weights.in_plan * share / shares.mean()
    return cost
