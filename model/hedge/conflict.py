"""Why no first works serve all the futures, when each has a plan of its own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from model.fleet import SOME_MW
from model.hedge.first_works import FirstWorks
from model.plan.partition import subproblems_of_columns
from model.solvers.highs import Solver
from model.solvers.matrix import Matrix
from model.solvers.stacking import first_columns, stacked
from model.tidy import table_of
from preprocess.problem.problem import Problem


def conflict_table(
    names: Sequence[str], problems: Sequence[Problem], matrices: Sequence[Matrix], works: FirstWorks,
    solver: Solver,
) -> pd.DataFrame:  # fmt: skip
    """The works that still differ when the futures' first works are as nearly alike as they can be.

    The rows of operation are most of the model, and come in only if the others leave no difference.
    """
    ties = [replace(tie, most=np.full(len(tie.most), np.inf)) for tie in works.ties]
    rows: list[tuple[object, ...]] = []
    for blocks in (list(map(_without_operation, problems, matrices)), matrices):
        stack = stacked(blocks, ties, np.zeros(len(blocks)))
        height, width = len(stack.row_lower), len(stack.cost)
        tying = range(sum(len(block.row_lower) for block in blocks), height)
        elastic = stack.with_columns([{row: sign} for row in tying for sign in (1.0, -1.0)])
        found = solver.solve(elastic.changed("cost", slice(width, None), 1.0))
        if not found.found:
            break
        plans = np.split(found.values, first_columns(blocks)[1:])
        mw = np.array([tie.read(x) for tie, x in zip(works.ties, plans, strict=False)])
        for decision, sizes in zip(works.decisions, mw.T, strict=True):
            least, most = int(np.nanargmin(sizes)), int(np.nanargmax(sizes))
            if sizes[most] - sizes[least] > SOME_MW:
                period = problems[0].system.periods[decision.period].name
                ends = (names[least], sizes[least], names[most], sizes[most])
                rows.append((period, decision.asset, decision.closes, *ends))
        if rows:
            break
    return table_of("period asset closes least_in least_mw most_in most_mw", rows)


def _without_operation(problem: Problem, matrix: Matrix) -> Matrix:
    operates = subproblems_of_columns(problem, matrix)[matrix.indices] >= 0
    return matrix.part(np.bincount(matrix.entry_rows, operates, len(matrix.row_lower)) == 0)
