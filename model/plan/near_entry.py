"""How much cheaper each project that is left out must be, at the least, to enter the plan.

At the plan's own prices, a project is a small LP of its own: its columns, the rows that hold nothing
else, and its costs less what it earns in the rows that it shares. What that LP loses on the first
money invested is the share by which the investment must fall before those prices stop being optimal.
The exact figure of break_even.py can be larger, where other prices are optimal too.
"""

import numpy as np
import pandas as pd
from scipy import sparse

from model.fleet import SOME_MW
from model.lp.investment.capacity import investment_costs
from model.lp.limits import budget_rows
from model.solvers.highs import Solver
from model.solvers.matrix import Indices, Matrix, Solution
from model.tidy import table_of
from preprocess.common.units import Array
from preprocess.problem.problem import Problem

_WIDE_ROWS = 100_000
_FIRST_MW = 0.1  # about what the first money buys


def near_entry_table(problem: Problem, matrix: Matrix, optimum: Solution) -> pd.DataFrame:
    """A project that cannot be built, or would not pay even if it were free, has no row."""
    structure = problem.structure
    rows = matrix.table()
    investment = _investment(problem, matrix, rows, optimum.duals)
    found = []
    for name, items in structure.projects.items():
        item, added = structure.investments[items[0]], matrix.columns["added"].where(*items)
        if item.kind != "line" and optimum.values[added].sum() <= SOME_MW:
            its_columns = _own_columns(problem, matrix, name)
            cut = _least_cut(matrix, rows, optimum, its_columns, investment[its_columns])
            found += [(name, item.node, max(cut, 0.0))] if cut < 1 else []
    return table_of("asset node least_cut", found)


def _investment(problem: Problem, matrix: Matrix, rows: sparse.csr_array, duals: Array) -> Array:
    """By column: what moves with the investment cost, which is that cost and its use of budgets."""
    budgets = budget_rows(problem, matrix)
    prices = np.zeros(len(duals))
    prices[budgets] = duals[budgets]
    return np.asarray(investment_costs(problem, matrix) - prices @ rows)


def _own_columns(problem: Problem, matrix: Matrix, name: str) -> Indices:
    structure = problem.structure
    firsts = {
        "investment": structure.with_parts(structure.investments_of[name]),
        "plant": [g for g, plant in enumerate(structure.plants) if plant.name == name],
        "hydro": [k for k, hydro in enumerate(structure.hydros) if hydro.name == name],
    }
    families = [family for family in matrix.columns.values() if family.axes[0] in firsts]
    if len(matrix.row_lower) > _WIDE_ROWS:
        # Its operation keeps its duals: quicker, and a looser bound.
        families = [family for family in families if "hydrology" not in family.axes]
    return np.concatenate([family.where(*firsts[family.axes[0]]) for family in families])


def _least_cut(
    matrix: Matrix,
    rows: sparse.csr_array,
    optimum: Solution,
    its_columns: Indices,
    investment: Array,
) -> float:
    if (spent := _FIRST_MW * investment.max()) <= 0:
        return np.inf
    entries = rows[:, its_columns]
    counts = np.diff(entries.indptr)
    is_own_row = (counts == np.diff(rows.indptr)) & (counts > 0)
    cost = matrix.cost[its_columns] - (optimum.duals * ~is_own_row) @ entries
    alone = sparse.vstack([entries[is_own_row], [investment / spent]], format="csr")
    lower, upper = (
        np.append(side[is_own_row], 1.0) for side in (matrix.row_lower, matrix.row_upper)
    )
    project = Matrix.of_table(
        alone, cost / spent, matrix.lower[its_columns], matrix.upper[its_columns], lower, upper
    )
    best = Solver().solve(project)
    return (
        best.objective - float(cost @ optimum.values[its_columns]) / spent if best.found else np.inf
    )
