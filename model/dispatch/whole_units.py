"""A window whose units run whole. Its relaxation is tight, so the search starts beside that."""

import numpy as np

from model.solvers.highs import Solver
from model.solvers.matrix import Matrix, Solution

_ROUNDING = 1e-6


def solve_window(matrix: Matrix, solver: Solver) -> Solution:
    """First each count of units is only rounded up or down. If that is not within the gap of the
    relaxation, the whole search starts from it.
    """
    if not (counts := matrix.integer).any():
        return solver.solve(matrix, timed=False)
    if not (relaxed := solver.solve(matrix.relaxed(), timed=False)).found:
        return relaxed
    near = matrix.changed("lower", counts, np.floor(relaxed.values[counts] + _ROUNDING))
    near = near.changed("upper", counts, np.ceil(relaxed.values[counts] - _ROUNDING))
    best = solver.search(near, None)
    is_near = best.found and (
        best.objective - relaxed.objective <= solver.keys.gap * abs(best.objective)
    )
    if not (is_near or best.interrupted):
        # After presolve, HiGHS takes several seconds for each round of cuts.
        best = solver.search(matrix, best.values if best.found else None, presolves=False)
    if best.interrupted:
        raise KeyboardInterrupt
    return solver.priced(matrix, best) if best.status == "optimal" else Solution.none(best.status)
