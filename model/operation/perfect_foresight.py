"""Perfect foresight: of one year, as the LP has it, with no water carried over; or of a whole sequence."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
from scipy import sparse

from model.operation.stages import SeasonModel
from model.solvers.highs import Solver
from model.solvers.matrix import Indices, Matrix
from model.solvers.sddp.chain import Stage, matrix_of
from model.solvers.sddp.solve import Simulation
from preprocess.common.units import Array
from preprocess.system.system import System

_FORESEEN_COLUMNS, _FORESEEN = 500_000, (6, 300)  # summed over the paths; and the paths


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
                lps = [
                    matrix_of(season.lps, h).without_rows("least_level", "most_level")
                    for season in seasons
                ]
                x = solver.solve(_cycle(seasons, lps)).values
                parts = np.split(x, np.cumsum([len(lp.cost) for lp in lps])[:-1])
                costs[:, h] = [lp.cost @ y for lp, y in zip(lps, parts, strict=True)]
        return costs

    return np.concatenate(list(threads.map(of_year, range(0, len(models), count))))


def value_of_foresight(
    stages: Sequence[Stage], start: Array, found: Simulation, threads: Executor
) -> float:
    """What knowing all the rain to come would save: the expected value of perfect information.

    Where the simulation has too many paths, they are sorted by cost, and one stands for each stretch of them.
    The stretches are shortest among the dearest, where foresight saves most.
    """
    costs, weights = found.costs.sum(axis=1), found.paths.weights
    count = int(
        np.clip(
            _FORESEEN_COLUMNS / sum(len(stage.lps[0].matrix.cost) for stage in stages), *_FORESEEN
        )
    )
    paths = np.argsort(-costs, kind="stable")
    weights = weights[paths]
    if len(paths) > count:
        edges = np.linspace(0, 1, count + 1) ** 2
        paths = paths[np.searchsorted(weights.cumsum(), (edges[:-1] + edges[1:]) / 2)]
        weights = np.diff(edges)

    def foreseen(path: int) -> float:
        lps = [
            matrix_of(stage.lps, outcome)
            for stage, outcome in zip(stages, found.paths.outcomes[path], strict=True)
        ]
        starts = np.cumsum([0, *(len(lp.cost) for lp in lps)])
        opening, closing = (
            np.concatenate([starts[t] + getattr(stage, side) for t, stage in enumerate(stages)])
            for side in ("opening", "closing")
        )
        weighed = [
            replace(lp, cost=lp.cost * stage.weight) for lp, stage in zip(lps, stages, strict=True)
        ]
        whole = _joined(weighed, opening[len(start) :], closing)
        first = opening[: len(start)]
        return (
            Solver()
            .solve(whole.changed("lower", first, start).changed("upper", first, start))
            .objective
        )

    return max(float(weights @ (costs[paths] - list(threads.map(foreseen, paths.tolist())))), 0.0)


def least_lasting_cost(
    seasons: Sequence[SeasonModel], stages: Sequence[Stage], chances: Sequence[Array]
) -> float:
    """The present value of a year that has the mean inflow, and ends with the water that it began with.

    No year that repeats for ever can cost less. `chances` are by season and outcome.
    """
    lps = []
    for season, stage, of_season in zip(seasons, stages, chances, strict=True):
        drawn = np.flatnonzero(of_season)
        each = [matrix_of(season.lps, outcome) for outcome in drawn.tolist()]
        names = ("cost", "lower", "upper", "row_lower", "row_upper")
        means = {name: of_season[drawn] @ [getattr(lp, name) for lp in each] for name in names}
        table = sum(chance * lp.table() for chance, lp in zip(of_season[drawn], each, strict=True))
        lps.append(Matrix.of_table(table, **means | {"cost": means["cost"] * stage.weight}))
    found = Solver().solve(_joined(lps, *_ring(seasons, lps)))
    return found.objective if found.found else 0.0


def _cycle(seasons: Sequence[SeasonModel], lps: Sequence[Matrix]) -> Matrix:
    whole, start = _joined(lps, *_ring(seasons, lps)), 0
    for lp in lps:
        for name in ("flood_caught", "spillway"):  # which the LP does not have
            whole.upper[start + lp.columns[name].positions] = 0.0
        start += len(lp.cost)
    return whole


def _ring(seasons: Sequence[SeasonModel], lps: Sequence[Matrix]) -> tuple[Indices, Indices]:
    # opening(s) = level(s-1), and the year ends as it began
    starts = np.cumsum([0, *(len(lp.cost) for lp in lps)])
    pairs = [
        (starts[s] + level.opening, starts[:-1][s - 1] + seasons[s - 1].levels[key].closing)
        for s, season in enumerate(seasons)
        for key, level in season.levels.items()
    ]
    opening, before = np.array(pairs, dtype=int).reshape(-1, 2).T
    return opening, before


def _joined(lps: Sequence[Matrix], opening: Indices, before: Indices) -> Matrix:
    """One LP, in which each column of `opening` equals that of `before`."""
    cost, lower, upper = (
        np.concatenate([getattr(lp, name) for lp in lps]) for name in ("cost", "lower", "upper")
    )
    columns = sparse.eye_array(len(cost), format="csr")
    table = sparse.vstack(
        [sparse.block_diag([lp.table() for lp in lps]), columns[opening] - columns[before]], "csr"
    )
    lower[opening], upper[opening] = 0.0, np.inf
    row_lower, row_upper = (
        np.concatenate([*(getattr(lp, name) for lp in lps), np.zeros(len(opening))])
        for name in ("row_lower", "row_upper")
    )
    return Matrix.of_table(table, cost, lower, upper, row_lower, row_upper)
