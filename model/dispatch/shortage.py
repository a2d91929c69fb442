"""Where and why a window has no solution."""

from functools import partial
from typing import NamedTuple

import numpy as np

from model.dispatch.models import always_solvable
from model.dispatch.whole_units import solve_window
from model.lp.one_way import lossy_flows, solve_one_way
from model.operation.readings import unreliable
from model.plan.shortfalls import COMMITMENT_ROWS
from model.solvers.elastic import BELOW, all_slack, slack_by_row
from model.solvers.highs import Solver
from model.solvers.matrix import Matrix, Solution
from preprocess.problem.problem import Problem

_ROUNDING_MW = 1e-4
_OF_HYDRO = ("hydro_least", "pond_level")


class Shortage(NamedTuple):
    hour: int
    row: str  # the family that cannot be kept
    node: str | None
    name: str | None  # of the reserve or plant
    mw: float


def solve_or_explain(
    problem: Problem, matrix: Matrix, solver: Solver
) -> tuple[Solution, Shortage | None]:
    """With no solution: the nearest to one, and its first step that falls short."""

    def solve(matrix: Matrix) -> Solution:
        pairs = lossy_flows(problem.structure, matrix)
        return solve_one_way(pairs, matrix, partial(solve_window, solver=solver))[0]

    if (found := solve(matrix)).status != "infeasible":
        return found, None
    names = ("energy_balance", "operating_reserve", *COMMITMENT_ROWS, *_OF_HYDRO)
    elastic = always_solvable(problem, matrix, *names[2:])
    if (found := solve(_sparing_storage(problem, elastic))).found:
        columns = all_slack(elastic)
        most = found.values[columns].clip(min=0) * (1 + 1e-9)
        found = solve(elastic.changed("upper", columns, most))
    if found.status == "infeasible":
        raise unreliable()
    if not found.found:
        return found, None
    slack, short = slack_by_row(elastic, found.values), []
    for name in names:
        family = matrix.rows[name]
        for at in np.flatnonzero(slack[family.positions] > _ROUNDING_MW).tolist():
            where = _place(problem, family.axes[0], family.keys[at, 0])
            short.append(
                Shortage(
                    int(family.along("step")[at]), name, *where, float(slack[family.start + at])
                )
            )
    return found, min(short, key=lambda s: (s.hour, s.row != "energy_balance", -s.mw), default=None)


def _sparing_storage(problem: Problem, elastic: Matrix) -> Matrix:
    """Load is lacking in its own hour, and not in a later one whose slack would charge a store for it."""
    plants, given = problem.structure.plants, elastic.columns["generation"]
    is_store = np.array([plant.kind == "storage" for plant in plants], dtype=bool)
    at = given.positions[is_store[given.along("plant")]]
    spread = np.ptp(elastic.cost[elastic.columns[BELOW + "energy_balance"].positions])
    return elastic.changed("cost", at, elastic.cost[at] + 1.1 * spread)


def _place(problem: Problem, axis: str, item: int) -> tuple[str | None, str | None]:
    structure = problem.structure
    if axis == "node":
        return structure.nodes[item], None
    if axis == "reserve":
        return structure.reserves[item].node, structure.reserves[item].name
    plant = structure.plants[item] if axis == "plant" else structure.hydros[item]
    return plant.node, plant.name
