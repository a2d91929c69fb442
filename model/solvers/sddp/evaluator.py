"""SDDP as what a Benders master asks: the expected cost of running a programme, and its slopes."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np

from model.solvers.benders.evaluator import CostTerm, Cut, Evaluator
from model.solvers.matrix import Indices
from model.solvers.sddp.chain import Risk
from model.solvers.sddp.parametric import ParametricPolicy, ParametricStage
from model.solvers.sddp.paths import whole_tree
from model.solvers.sddp.solve import simulated, solve
from model.solvers.sddp.training import Training, has_stalled
from preprocess.common.units import Array

_WHOLE_TREE = 1100  # paths; with no more, each policy is proven against all of them
_EXACT_GAP, _GAP = 5e-5, 3e-4
_WINDOW, _MOST_ITERATIONS = 4, 60


class SddpEvaluator(Evaluator):
    """It has one term. Each policy starts from the cuts of the one before, and `training` is the last.

    Parameters are taken at `least` or more: at 0, any slope that is steep enough would be a true one.
    `heed` is called between iterations.
    """

    def __init__(
        self, stages: Sequence[ParametricStage], linked: Indices, least: Array, start: Array, risk: Risk,
        threads: Executor, seed: int, heed: Callable[[], None],
    ) -> None:  # fmt: skip
        self.terms = [CostTerm(linked, -np.inf)]
        self._least, self._seed, self._heed = least, seed, heed
        self.training = Training(
            ParametricPolicy(stages, least, risk, threads), start, np.random.default_rng(seed)
        )
        self._is_exact = whole_tree(self.policy.stages, _WHOLE_TREE) is not None
        self.evaluations = 0

    @property
    def policy(self) -> ParametricPolicy:
        assert isinstance(self.training.policy, ParametricPolicy)
        return self.training.policy

    def evaluate(self, x: Array, terms: Sequence[int] = (0,)) -> Sequence[Cut]:
        values = np.maximum(x[self.terms[0].linked], self._least)
        rng = np.random.default_rng([self._seed, self.evaluations])
        training = Training(self.policy.at(values), self.training.start, rng)
        window = _WINDOW * (1 if self.evaluations else 2)
        while len(training.bounds) < _MOST_ITERATIONS and not has_stalled(
            training.bounds, _GAP, window
        ):
            self._heed()
            training.iterate()
        if self._is_exact:
            solve(training, partial(simulated, training), _WHOLE_TREE, _EXACT_GAP, self._goes_on)
            training.policy.improve(0, training.start[None])
        self.training, self.evaluations = training, self.evaluations + 1
        return [Cut(values, *self.policy.first_cut)]

    def _goes_on(self) -> bool:
        self._heed()
        return True
