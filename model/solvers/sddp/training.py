"""The iterations: paths forward through the policy, and cuts backward at the states that they reach.

Which optimum HiGHS finds depends on its past solves, and those cannot be saved. So every run drops them
at the same iterations, its restart points, and from one of these any run goes on exactly as another.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from model.solvers.sddp.paths import draw
from model.solvers.sddp.policy import Policy
from preprocess.common.units import Array

_PATHS = 4  # in an iteration
_EVEN = 0.1  # of the draws, which ignore the chances so that rare outcomes are met too
_LEAST_WINDOW = 10
_RESTART_ITERATIONS = 20


@dataclass(frozen=True, eq=False)
class RestartPoint:
    counters: str  # as JSON, with the random stream
    arrays: list[Array]


class Training:
    def __init__(
        self, policy: Policy, start: Array, rng: np.random.Generator, paths: int = _PATHS
    ) -> None:
        self.paths = paths
        self.policy = policy
        self.start = start
        self.rng = rng
        self.bounds: list[float] = []  # by iteration, in present value
        self.next_check = 1  # the policy is not simulated before this iteration
        self.failed_checks = 0  # of drawn paths
        self.seed = json.dumps(rng.bit_generator.state)
        self.restart()

    def restart(self) -> None:
        """Makes this a restart point. Any use of the policy between iterations must end with one."""
        self.policy.unload()
        counters = [self.bounds, self.next_check, self.failed_checks, self.rng.bit_generator.state]
        learnt = (array for part in self.policy.learnt for array in part.arrays())
        self.restart_point = RestartPoint(json.dumps(counters), list(learnt))

    def resume(self, point: RestartPoint, iterations: int) -> None:
        """From a restart point of the same problem, repeating the iterations that followed it."""
        self.bounds, self.next_check, self.failed_checks, stream = json.loads(point.counters)
        self.rng.bit_generator.state = stream
        arrays = iter(point.arrays)
        for part in self.policy.learnt:
            part.restore(arrays)
        self.restart()
        while len(self.bounds) < iterations:
            self.iterate()

    def iterate(self) -> float:
        """Returns the lower bound."""
        policy = self.policy
        reached = [np.tile(self.start, (self.paths, 1))]
        regimes = np.zeros(self.paths, dtype=int)
        for t, stage in enumerate(policy.stages[:-1]):
            outcomes = self._draw(t, reached[-1], regimes)
            reached.append(policy.leaves(t, reached[-1], outcomes))
            regimes = stage.regimes[outcomes]
        for t in reversed(range(len(reached))):
            costs, _ = policy.improve(t, np.unique(reached[t], axis=0), self.rng)
        self.bounds.append(max([float(costs[0, 0]) * policy.stages[0].weight, *self.bounds[-1:]]))
        if len(self.bounds) % _RESTART_ITERATIONS == 0:
            self.restart()
        return self.bounds[-1]

    def _draw(self, t: int, states: Array, regimes: np.ndarray) -> np.ndarray:
        """As the risk tilts the chances, since those are the states on which the bound rests."""
        by_regime = self.policy.stages[t].chances[regimes]
        even = (by_regime > 0) / (by_regime > 0).sum(axis=1, keepdims=True)
        chances = (1 - _EVEN) * self.policy.risk_adjusted_chances(t, states, regimes) + _EVEN * even
        return draw(chances, self.rng.random(len(regimes)))


def has_stalled(bounds: Sequence[float], gap: float, least_window: int = _LEAST_WINDOW) -> bool:
    """Whether the bound rose by no more than this share in the last third of the iterations."""
    window = max(least_window, len(bounds) // 3)
    return len(bounds) > window and bounds[-1] - bounds[-1 - window] <= gap * abs(bounds[-1])
