"""Paths through the chain: an outcome for each stage."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from model.solvers.matrix import Indices
from model.solvers.sddp.chain import Stage
from preprocess.common.units import Array

_LEAST_TO_WEIGH = 100  # paths; with fewer, the standard error would be too hopeful


@dataclass(frozen=True, eq=False)
class Paths:
    outcomes: Indices  # by path and stage
    weights: Array  # by path; they sum to 1
    is_whole_tree: bool = False
    luck: Array | None = None  # by path, about its own mean: what the weights make up for

    def mean(self, values: Array) -> tuple[float, float]:
        """Of a value by path, with its standard error."""
        if self.is_whole_tree or not np.ptp(values):
            return float(self.weights @ values), 0.0
        left = values - values.mean()
        if self.luck is None:
            return float(values.mean()), float(values.std(ddof=1) / np.sqrt(len(values)))
        # What luck does not explain, as if each path had been left out of the fit.
        share = self.luck / (self.luck @ self.luck)
        left = (left - self.luck * (share @ left)) / (1 - 1 / len(values) - self.luck * share)
        return float(self.weights @ values), float(np.linalg.norm(self.weights * left))


def draw(chances: Array, uniform: Array) -> Indices:
    """An outcome for each row of chances."""
    reached = chances.cumsum(axis=1)
    return np.asarray((reached <= uniform[:, None] * reached[:, -1:]).sum(axis=1))


def sample(stages: Sequence[Stage], count: int, rng: np.random.Generator) -> Paths:
    """Every path with its own chance, if there are no more than `count`; else so many drawn ones."""
    if whole := whole_tree(stages, count):
        return whole
    outcomes = np.zeros((count, len(stages)), dtype=int)
    regimes = np.zeros(count, dtype=int)
    for t, stage in enumerate(stages):
        outcomes[:, t] = draw(stage.chances[regimes], rng.random(count))
        regimes = stage.regimes[outcomes[:, t]]
    return _weighed(stages, outcomes)


def _weighed(stages: Sequence[Stage], outcomes: Indices) -> Paths:
    """A sample is by chance a little dearer or cheaper than the whole tree. The stages' guides, whose
    true mean is known, show by how much, and the weights make up for it: a control variate.
    """
    count = len(outcomes)
    guided, excess = np.zeros(count), 0.0
    for stage, drawn, shares in zip(stages, outcomes.T, regime_chances(stages), strict=True):
        if stage.guide is not None:
            guided += stage.weight * stage.guide[drawn]
            excess += stage.weight * (
                stage.guide[drawn].mean() - shares @ stage.chances @ stage.guide
            )
    luck = guided - guided.mean()
    if count >= _LEAST_TO_WEIGH and np.ptp(guided) > 1e-9 * np.abs(guided).max():
        weights = 1 / count - excess * luck / (luck @ luck)
        if weights.min() > 0:
            return Paths(outcomes, weights, luck=luck)
    return Paths(outcomes, np.full(count, 1 / count))


def whole_tree(stages: Sequence[Stage], most: int) -> Paths | None:
    outcomes, weights, regimes = np.zeros((1, 0), dtype=int), np.ones(1), np.zeros(1, dtype=int)
    for stage in stages:
        chances = stage.chances[regimes]
        paths, drawn = np.nonzero(chances)
        if len(paths) > most:
            return None
        outcomes = np.column_stack([outcomes[paths], drawn])
        weights = weights[paths] * chances[paths, drawn]
        regimes = stage.regimes[drawn]
    return Paths(outcomes, weights, is_whole_tree=True)


def regime_chances(stages: Sequence[Stage]) -> list[Array]:
    """By stage: the chance of each regime as it opens."""
    found: list[Array] = [np.ones(1)]
    for stage, later in pairwise(stages):
        chances = np.bincount(stage.regimes, found[-1] @ stage.chances, len(later.chances))
        found.append(chances.astype(float))
    return found
