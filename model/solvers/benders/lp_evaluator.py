"""The LP's own operation as an evaluator: a term for each subproblem."""

from collections.abc import Sequence

import numpy as np

from model.solvers.benders.evaluator import CostTerm, Evaluator
from model.solvers.benders.master import Master
from model.solvers.benders.split import Split, Subproblem
from model.solvers.benders.subproblem import (
    PricedCut,
    Prices,
    bound_duals,
    column_bounds,
    reduced_costs,
)
from model.solvers.benders.workers import Workers
from preprocess.common.units import Array

_RAISE = 4.0


class LpEvaluator(Evaluator):
    def __init__(self, split: Split, workers: Workers, has_costs: bool = True) -> None:
        self.split, self.workers = split, workers
        every = split.subproblems
        self.terms = [CostTerm(lp.linked, _least_cost(lp) if has_costs else 0.0) for lp in every]
        self.sample_weights = split.sample_weights if has_costs else None
        # Slack starts cheap, since a high price makes steep cuts, and gets dearer only if it is used.
        dearest = max(np.abs(lp.cost).max(initial=0) for lp in every)
        usual = max(0.2 * split.master.cost.max(initial=0), 2 * dearest) or 1.0
        self.prices = Prices(usual) if has_costs else Prices(1.0, 0.0)

    def evaluate(self, x: Array, terms: Sequence[int]) -> list[PricedCut]:
        return self.workers.cuts(x, self.prices, terms)

    def raise_penalty(self) -> None:
        self.prices = self.prices._replace(penalty=self.prices.penalty * _RAISE)

    def infeasibility(self) -> "LpEvaluator":
        return LpEvaluator(self.split, self.workers, has_costs=False)

    def whole_duals(self, master: Master) -> Array:
        """The duals of every row of the split matrix, just after the master's `lowest`.

        A subproblem's own duals at fixed capacities are short-run prices. Weighted as the master weights
        their cuts, they are a dual solution of the whole model, whose value is the lower bound.
        """
        duals = np.zeros(self.split.size[0])
        of_master, cuts = master.duals()
        duals[self.split.master_rows] = of_master[: len(self.split.master_rows)]
        for b, cut, weight in cuts:
            assert isinstance(cut, PricedCut)
            lp = self.split.subproblems[b]
            duals[lp.rows] += weight * cut.duals
            reduced = reduced_costs(lp, cut.duals, cut.prices)
            of_bounds = bound_duals(lp, column_bounds(lp, cut.x), reduced, cut.prices)
            np.add.at(duals, lp.bounds.rows, weight * of_bounds / lp.bounds.coefficients)
        return duals


def _least_cost(lp: Subproblem) -> float:
    """Whatever the capacities, by its columns' own bounds."""
    pays, earns = lp.cost > 0, lp.cost < 0
    return float(lp.cost[pays] @ lp.lower[pays] + lp.cost[earns] @ lp.upper[earns])
