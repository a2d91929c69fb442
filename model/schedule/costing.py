"""The yearly model with every decision given, which runs and costs a build schedule."""

from dataclasses import replace

import numpy as np

from model.lp.investment.circuits import set_circuits
from model.lp.solved import Solved
from model.plan.method import Method
from model.plan.settle import settle_operation
from model.schedule.build_schedule import BuildSchedule
from model.schedule.yearly_model import ENERGY_ROWS, dearest_mw, elastic, slack_on_output
from model.solvers.elastic import all_slack, slack_columns
from model.solvers.highs import Solver
from model.solvers.matrix import Matrix, Solution
from preprocess.common.progress import Progress
from preprocess.problem.problem import Problem

# A schedule is whole by its making, or is the planner's own and is taken as it is.
_OF_DECISIONS = (
    "capacity_to_date", "stage_order", "hydro_potential", "stage_complete", "stage_waits", "whole_units",
    "whole_units_in_service", "closed_for_good", "held_built", "held_kept", "circuit_order", "circuit_sum",
)  # fmt: skip


def operated(
    problem: Problem, whole: Matrix, schedule: BuildSchedule, method: Method, progress: Progress
) -> tuple[Solved, Solution]:
    """`whole` is the yearly model's. The solution's objective has no penalty in it. There is none if the
    plants cannot run within their own limits.
    """
    keys = problem.scenario.solver.model_copy(update={"time_limit": None})
    untimed = replace(problem, scenario=problem.scenario.model_copy(update={"solver": keys}))
    given, solver = _with_decisions(problem, whole, schedule), Solver(keys, progress)
    for is_short in (False, True):
        matrix = _with_mild_penalties(problem, elastic(problem, given, is_short))
        found = method.solve(untimed, matrix, solver)[0]
        if found.found:
            x, slack = settle_operation(problem, matrix, found, solver), all_slack(matrix)
            cost = float(matrix.changed("cost", slack, 0.0).cost @ x)
            return Solved(problem, matrix, x), replace(found, objective=cost, values=x)
    return Solved(problem, given, found.values), found


def _with_decisions(problem: Problem, matrix: Matrix, schedule: BuildSchedule) -> Matrix:
    structure, columns, x = problem.structure, matrix.columns, np.zeros(len(matrix.cost))
    for name, items in structure.investments_of.items():
        asset = structure.assets[name]
        built = np.array(
            [asset.in_stages(mw.get(name, 0.0)) for mw in schedule.built_mw.values()]
        ).T
        added = np.diff(built, prepend=0.0).clip(min=0)
        if len(items) == 1:
            added[0] = list(schedule.added_mw(structure, name).values())
        x[columns["built"].where(*items)], x[columns["added"].where(*items)] = (
            built.ravel(),
            added.ravel(),
        )
    for (index, p), at in columns["in_service"].by_key().items():
        x[at] = schedule.fleet(structure.years[p]).existing(
            structure.existing_with_fixed_cost[index]
        )
    set_circuits(structure, matrix, x)
    is_decided = matrix.integer.copy()
    for name in ("added", "built", "in_service"):
        is_decided[columns[name].positions] = True
    return matrix.fixed(is_decided, x).without_rows(*_OF_DECISIONS)


def _with_mild_penalties(problem: Problem, matrix: Matrix) -> Matrix:
    """Slack that operation cannot change is least at any price, and a high one would blur the cost. It has no
    bound, since a given schedule may break any rule.
    """
    of_operation = np.append(slack_columns(matrix, *ENERGY_ROWS), slack_on_output(problem, matrix))
    of_works = np.setdiff1d(all_slack(matrix), of_operation)
    return matrix.changed("cost", of_works, dearest_mw(problem)).changed("upper", of_works, np.inf)
