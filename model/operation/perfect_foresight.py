"""Perfect foresight, as the LP has it: each year's rain is known, and no water is carried over."""

from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np
from scipy import sparse

from model.operation.stages import SeasonModel
from model.solvers.highs import Solver
from model.solvers.matrix import Matrix
from model.solvers.sddp.chain import matrix_of
from preprocess.common.units import Array
from preprocess.system.system import System


def perfect_foresight_costs(
    system: System, models: Sequence[SeasonModel], threads: Executor
) -> Array:
    """By stage and hydrology, not discounted. It is 0 in a hydrology of probability 0."""
    count = len(system.seasons)

    def of_year(first: int) -> Array:
        solver, costs = Solver(), np.zeros((count, len(system.hydrologies)))
        seasons = models[first : first + count]
        for h, hydrology in enumerate(system.hydrologies):
            if hydrology.probability:
                lps = [matrix_of(season.lps, h) for season in seasons]
                x = solver.solve(_cycle(seasons, lps)).values
                parts = np.split(x, np.cumsum([len(lp.cost) for lp in lps])[:-1])
                costs[:, h] = [lp.cost @ y for lp, y in zip(lps, parts, strict=True)]
        return costs

    return np.concatenate(list(threads.map(of_year, range(0, len(models), count))))


def _cycle(seasons: Sequence[SeasonModel], lps: Sequence[Matrix]) -> Matrix:
    # opening(s) = level(s-1), and the year ends as it began
    starts = np.cumsum([0, *(len(lp.cost) for lp in lps)])
    pairs = [
        (starts[s] + level.opening, starts[:-1][s - 1] + seasons[s - 1].levels[key].closing)
        for s, season in enumerate(seasons)
        for key, level in season.levels.items()
    ]
    opening, before = np.array(pairs, dtype=int).reshape(-1, 2).T
    columns = sparse.eye_array(starts[-1], format="csr")
    table = sparse.vstack(
        [sparse.block_diag([lp.table() for lp in lps]), columns[opening] - columns[before]], "csr"
    )
    cost, lower, upper = (
        np.concatenate([getattr(lp, name) for lp in lps]) for name in ("cost", "lower", "upper")
    )
    lower[opening], upper[opening] = 0.0, np.inf
    for start, lp in zip(starts, lps, strict=False):
        upper[start + lp.columns["flood_caught"].positions] = 0.0  # which the LP does not have
    row_lower, row_upper = (
        np.concatenate([*(getattr(lp, name) for lp in lps), np.zeros(len(opening))])
        for name in ("row_lower", "row_upper")
    )
    return Matrix.of_table(table, cost, lower, upper, row_lower, row_upper)
