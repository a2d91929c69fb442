"""What is known of costs to come: planes that lie below them."""

from collections.abc import Iterator

import numpy as np

from preprocess.common.units import Array

_NO_RISE = 1e-10
_PLANES_KEPT = 400


class FutureCost:
    """After one stage, in one regime: at least intercept + slope x state, for every cut."""

    def __init__(self, states: int) -> None:
        self.intercepts = np.zeros(0)
        self.slopes = np.zeros((0, states))

    def __len__(self) -> int:
        return len(self.intercepts)

    def heights(self, state: Array) -> Array:
        """By cut."""
        return np.asarray(self.intercepts + self.slopes @ state)

    def add(self, state: Array, cost: float, slope: Array) -> None:
        """A cut that is no higher than the others at its own state is dropped."""
        if cost > self.heights(state).max(initial=-np.inf) + _NO_RISE * abs(cost):
            self.intercepts = np.append(self.intercepts, cost - slope @ state)
            self.slopes = np.vstack([self.slopes, slope])

    def arrays(self) -> list[Array]:
        return [self.intercepts, self.slopes]

    def restore(self, arrays: Iterator[Array]) -> None:
        self.intercepts, self.slopes = next(arrays), next(arrays)


class Planes:
    """The duals of past solves of outcomes that are alike.

    Duals stay feasible when bounds move and cuts are added, so those of any one solve give a plane
    below the cost of every such outcome, from any state. An outcome that is not solved at a state can
    therefore take the highest of these planes, and the cut is still valid.
    """

    def __init__(self, outcomes: int, states: int) -> None:
        self._intercepts = np.zeros((outcomes, 0))
        self._slopes = np.zeros((0, states))
        self._last_used = np.zeros(0)
        self._clock = 0

    def add(self, intercepts: Array, slopes: Array) -> None:
        """Each by plane. Those that have long been the highest nowhere make room."""
        kept = np.sort(np.argsort(-self._last_used, kind="stable")[:_PLANES_KEPT])
        self._intercepts = np.hstack([self._intercepts[:, kept], intercepts.T])
        self._slopes = np.vstack([self._slopes[kept], slopes])
        self._last_used = np.append(self._last_used[kept], np.full(len(slopes), self._clock))

    def arrays(self) -> list[Array]:
        return [self._intercepts, self._slopes, self._last_used.copy(), np.array(self._clock)]

    def restore(self, arrays: Iterator[Array]) -> None:
        self._intercepts, self._slopes, self._last_used = next(arrays), next(arrays), next(arrays)
        self._clock = int(next(arrays))

    def least_costs(self, state: Array) -> Array:
        """By outcome, from this state. Unlike `highest`, it counts as no use of a plane."""
        heights = self._intercepts + self._slopes @ state
        return np.asarray(heights.max(axis=1) if heights.size else np.zeros(len(heights)))

    def highest(self, state: Array) -> tuple[Array, Array]:
        """By outcome: its cost from this state, at the least; and that plane's slope."""
        heights = self._intercepts + self._slopes @ state
        best = heights.argmax(axis=1)
        self._clock += 1
        self._last_used[best] = self._clock
        return heights[np.arange(len(best)), best], self._slopes[best]
