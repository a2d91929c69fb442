"""Several decomposed models under one master, which starts with all the cuts that they have."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np
from scipy import sparse

from model.solvers.benders.evaluator import CostTerm, Cut, Evaluator
from model.solvers.benders.lp_evaluator import LpEvaluator
from model.solvers.benders.solve import Decomposed
from model.solvers.benders.trust_region import TrustRegion
from model.solvers.benders.workers import Workers
from model.solvers.loaded import Loaded
from model.solvers.matrix import Indices
from model.solvers.stacking import Ties, first_columns, stacked, with_worst
from preprocess.common.progress import Progress
from preprocess.common.units import Array
from preprocess.study.scenario import SolverKeys


class _Together(Evaluator):
    """`workers` hold the subproblems of all the evaluators, in order."""

    def __init__(
        self, evaluators: Sequence[LpEvaluator], workers: Workers, firsts: Indices, weights: Array
    ) -> None:
        self._evaluators, self._workers, self._firsts = evaluators, workers, firsts
        self._owners = [evaluator for evaluator in evaluators for _ in evaluator.terms]
        self.terms = [
            CostTerm(term.linked + first, term.least, weight)
            for evaluator, first, weight in zip(evaluators, firsts, weights, strict=False)
            for term in evaluator.terms
        ]

    def evaluate(self, x: Array, terms: Sequence[int]) -> Sequence[Cut]:
        points = {b: (x[self.terms[b].linked], self._owners[b].prices) for b in terms}
        return self._workers.cuts_at(points)

    def raise_penalty(self) -> None:
        for evaluator in self._evaluators:
            evaluator.raise_penalty()

    def infeasibility(self) -> Evaluator:
        plain = [evaluator.infeasibility() for evaluator in self._evaluators]
        return _Together(plain, self._workers, self._firsts, np.ones(len(plain)))


class Stack(TrustRegion):
    """It minimises the weighted sum of the models' costs. Given `allowances`, it adds the most by which any
    model's cost passes its own. `ties` are on the masters' columns.
    """

    def __init__(
        self, models: Sequence[Decomposed], ties: Sequence[Ties], workers: Workers, weights: Array,
        allowances: Array | None, keys: SolverKeys, progress: Progress,
    ) -> None:  # fmt: skip
        masters = [model.split.master for model in models]
        money, self.firsts = models[0].money, first_columns(masters)
        rates = np.array([model.money / money for model in models])
        matrix = stacked(masters, ties, weights * rates)
        counts = [len(model.evaluator.terms) for model in models]
        self._first_terms = list(accumulate(counts, initial=0))
        self._models, self._costs = models, None
        if allowances is not None:
            blocks = (
                sparse.block_diag([master.cost[None] for master in masters]),
                sparse.csr_array((len(models), len(matrix.cost) + 1 - self.firsts[-1])),
                sparse.block_diag([np.ones((1, count)) for count in counts]),
            )
            self._costs = sparse.diags_array(rates) @ sparse.hstack(blocks, format="csr")
            self._allowances = allowances / money
            matrix = with_worst(matrix, self._costs, self._allowances).changed("cost", -1, 1.0)
        evaluators = [model.evaluator for model in models]
        steps = np.concatenate([model.split.step_sizes for model in models])
        super().__init__(
            matrix, _Together(evaluators, workers, self.firsts, weights * rates), keys, progress,
            step_sizes=np.pad(steps, (0, len(matrix.cost) - len(steps)), constant_values=1), money=money,
        )  # fmt: skip
        for model, first in zip(models, self._first_terms, strict=False):
            self.master.add_known([(first + b, cut) for b, cut in model.search.master.known()])

    def _completed(self, x: Array, values: Array) -> Array:
        if self._costs is None:
            return x
        return np.append(x[:-1], (self._costs @ np.append(x, values) - self._allowances).max())

    def point(self, plans: Sequence[Array]) -> Array:
        """From a plan of each model's master."""
        return np.pad(np.concatenate(plans), (0, self.master.width - self.firsts[-1]))

    def plans(self, x: Array) -> list[Array]:
        return np.split(x, self.firsts[1:])[:-1]

    def least_worst(self) -> float:
        """By its cuts, the worst excess over an allowance can be no less."""
        cost = np.zeros(len(self.master.cost))
        cost[self.master.width - 1] = 1.0
        relaxed = Loaded(replace(self.master.matrix(), cost=cost))
        return relaxed.objective() * self.money if relaxed.solve() else -np.inf

    def give_back_cuts(self) -> None:
        """Each model gets those of its cuts that it lacks."""
        for model, (first, end) in zip(self._models, pairwise(self._first_terms), strict=True):
            had = {id(cut) for _, cut in model.search.master.known()}
            new = [
                (b, cut)
                for b, cut in self.master.known()
                if first <= b < end and id(cut) not in had
            ]
            model.search.master.add_known([(b - first, cut) for b, cut in new])
