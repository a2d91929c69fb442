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
_EXACT_GAP = 5e-5
_WINDOW = 3
_COLUMNS_SOLVED, _ITERATIONS = (
    8e6,
    (6, 40),
)  # the most of an evaluation; the first has three times as much


class SddpEvaluator(Evaluator):
    """It has one term. Each policy starts from the cuts of the one before, and `training` is the last.

    Parameters are taken at `least` or more: at 0, any slope that is steep enough would be a true one.
    Training ends when the bound rises by less than `tolerance`. `heed` is called between iterations.
    """

    def __init__(
        self, stages: Sequence[ParametricStage], linked: Indices, least: Array, start: Array, risk: Risk,
        threads: Executor, seed: int, tolerance: float, heed: Callable[[], None],
    ) -> None:  # fmt: skip
        self.terms = [CostTerm(linked, -np.inf)]
        self._least, self._seed, self._heed = least, seed, heed
        self.training = Training(
            ParametricPolicy(stages, least, risk, threads), start, np.random.default_rng(seed)
        )
        self._is_exact = whole_tree(self.policy.stages, _WHOLE_TREE) is not None
        self.evaluations, self._tolerance = 0, tolerance
        # What a path forward and back costs, in columns solved. Effort goes by it, so that runs repeat.
        self.work = sum((len(s.drawn) + 1) * s.work for s in self.policy.stages)

    @property
    def policy(self) -> ParametricPolicy:
        assert isinstance(self.training.policy, ParametricPolicy)
        return self.training.policy

    @property
    def is_thorough(self) -> bool:
        """Whether an evaluation has the effort for its policy to settle."""
        return bool(self.work * 4 * _ITERATIONS[1] / 2 < _COLUMNS_SOLVED)

    def evaluate(self, x: Array, terms: Sequence[int] = (0,)) -> Sequence[Cut]:
        self.policy.unload()  # so that HiGHS never holds two
        values = np.maximum(x[self.terms[0].linked], self._least)
        rng = np.random.default_rng([self._seed, self.evaluations])
        paths = 4 if 4 * self.work * _ITERATIONS[0] < _COLUMNS_SOLVED else 2
        training = Training(self.policy.at(values), self.training.start, rng, paths)
        more = 1 if self.evaluations else 3
        for _ in range(more * int(np.clip(_COLUMNS_SOLVED / (paths * self.work), *_ITERATIONS))):
            self._heed()
            gap = self._tolerance / max(abs(training.iterate()), 1e-9)
            if has_stalled(training.bounds, gap, _WINDOW * more):
                break
        if self._is_exact:
            solve(training, partial(simulated, training), _WHOLE_TREE, _EXACT_GAP, self._goes_on)
            training.policy.improve(0, training.start[None])
        self.training, self.evaluations = training, self.evaluations + 1
        return [Cut(values, *self.policy.first_cut)]

    def _goes_on(self) -> bool:
        self._heed()
        return True
