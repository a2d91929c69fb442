"""The iterations: paths forward through the policy, and cuts backward at the states that they reach."""

from collections.abc import Sequence

import numpy as np

from model.solvers.sddp.paths import draw
from model.solvers.sddp.policy import Policy
from preprocess.common.units import Array

_PATHS = 4  # in an iteration
_EVEN = 0.1  # of the draws, which ignore the chances so that rare outcomes are met too
_LEAST_WINDOW = 10


class Training:
    def __init__(self, policy: Policy, start: Array, rng: np.random.Generator) -> None:
        self.policy = policy
        self.start = start
        self.rng = rng
        self.bounds: list[float] = []  # by iteration, in present value
        self._chances = [
            stage.chances for stage in policy.stages
        ]  # as the risk has lately tilted them

    def iterate(self) -> float:
        """Returns the lower bound."""
        policy = self.policy
        reached = [np.tile(self.start, (_PATHS, 1))]
        regimes = np.zeros(_PATHS, dtype=int)
        for t, stage in enumerate(policy.stages[:-1]):
            outcomes = self._draw(t, regimes)
            reached.append(policy.leaves(t, reached[-1], outcomes))
            regimes = stage.regimes[outcomes]
        for t in reversed(range(len(reached))):
            costs, _, self._chances[t] = policy.improve(t, np.unique(reached[t], axis=0), self.rng)
        self.bounds.append(max([float(costs[0, 0]) * policy.stages[0].weight, *self.bounds[-1:]]))
        return self.bounds[-1]

    def _draw(self, t: int, regimes: np.ndarray) -> np.ndarray:
        own = self.policy.stages[t].chances[regimes]
        even = (own > 0) / (own > 0).sum(axis=1, keepdims=True)
        chances = (1 - _EVEN) * (own + self._chances[t][regimes]) / 2 + _EVEN * even
        return draw(chances, self.rng.random(len(regimes)))


def has_stalled(bounds: Sequence[float], gap: float) -> bool:
    """Whether the bound rose by no more than this share in the last third of the iterations."""
    window = max(_LEAST_WINDOW, len(bounds) // 3)
    return len(bounds) > window and bounds[-1] - bounds[-1 - window] <= gap * abs(bounds[-1])
