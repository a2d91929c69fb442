"""The model in units of its own, so that kW or GW, and any currency, give the same search.

HiGHS scales a whole model by itself, but cuts and slack are made outside it.
"""

from dataclasses import replace

import numpy as np

from model.solvers.benders.split import MASTER
from model.solvers.matrix import Indices, Matrix
from preprocess.common.units import Array

USUAL_LOAD = 2048.0  # what the largest load comes to


def _power_of_two(values: Array | float) -> Array:
    """Which scales a number without rounding it."""
    return np.asarray(2.0 ** np.round(np.log2(values)))


class Scaling:
    """Each of its factors is what a unit of the scaled model comes to in the model's own."""

    def __init__(self, matrix: Matrix, subproblem_of: Indices, largest_load: float) -> None:
        size = float(_power_of_two((largest_load or USUAL_LOAD) / USUAL_LOAD))
        self.size = size  # of a column that is not an integer
        self.columns = np.where(matrix.integer, 1.0, size)
        strongest, rows = np.zeros(len(matrix.row_lower)), matrix.entry_rows
        np.maximum.at(strongest, rows, np.abs(matrix.values) * ~matrix.integer[matrix.indices])
        self.rows = size * _power_of_two(np.where(strongest > 0, strongest, 1.0))
        costs = np.abs(matrix.cost) * ~matrix.integer
        usual = next(
            (some[some > 0] for some in (costs[subproblem_of == MASTER], costs) if some.any()),
            [1.0],
        )
        self.money = size * float(_power_of_two(float(np.median(usual))))
        self.matrix = replace(
            matrix,
            cost=matrix.cost * self.columns / self.money,
            lower=matrix.lower / self.columns,
            upper=matrix.upper / self.columns,
            row_lower=matrix.row_lower / self.rows,
            row_upper=matrix.row_upper / self.rows,
            values=matrix.values * self.columns[matrix.indices] / self.rows[rows],
        )
