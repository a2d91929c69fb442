"""Paths through the chain: an outcome for each stage."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from model.solvers.matrix import Indices
from model.solvers.sddp.chain import Stage
from preprocess.common.units import Array

_LEAST_TO_WEIGH = 100  # paths; with fewer, the standard error would be too hopeful
_LEAST_LISTED = 0.5  # of the chance. With less, half of a sample is better spent on draws


@dataclass(frozen=True, eq=False)
class Paths:
    outcomes: Indices  # by path and stage
    weights: Array  # by path; they sum to 1
    listed: int = 0  # the first so many have their own chances, and the others are drawn
    luck: Array | None = None  # by drawn path, about its own mean: what the weights make up for

    @property
    def is_whole_tree(self) -> bool:
        return self.listed == len(self.weights)

    def mean(self, values: Array) -> tuple[float, float]:
        """Of a value by path, with its standard error."""
        mean = float(self.weights @ values)
        weights, drawn = self.weights[self.listed :], values[self.listed :]
        if self.is_whole_tree or not np.ptp(drawn):
            return mean, 0.0
        if self.luck is None:
            return mean, float(weights.sum() * drawn.std(ddof=1) / np.sqrt(len(drawn)))
        # What luck does not explain, as if each path had been left out of the fit.
        left, share = drawn - drawn.mean(), self.luck / (self.luck @ self.luck)
        left = (left - self.luck * (share @ left)) / (1 - 1 / len(drawn) - self.luck * share)
        return mean, float(np.linalg.norm(weights * left))


def draw(chances: Array, uniform: Array) -> Indices:
    """An outcome for each row of chances."""
    reached = chances.cumsum(axis=1)
    return np.asarray((reached <= uniform[:, None] * reached[:, -1:]).sum(axis=1))


def sample(stages: Sequence[Stage], count: int, rng: np.random.Generator) -> Paths:
    """Every path with its own chance, if there are no more than `count`; else so many drawn ones.

    Where a few paths hold most of the chance, draws would repeat them and miss the rare ones, which
    may be very dear. Then half of the count lists the likeliest, and the rest is drawn from all others.
    """
    if whole := whole_tree(stages, count):
        return whole
    outcomes = np.full((count, len(stages)), -1)
    chances, rest = np.zeros(0), 1.0
    if split := _likeliest(stages, count // 2 if count >= 4 else 0):
        listed, chances, branches = split
        outcomes[: len(listed)] = listed
        rest = _start_on(branches, outcomes[len(listed) :], rng)
    regimes = np.zeros(count, dtype=int)
    for t, stage in enumerate(stages):
        drawn = draw(stage.chances[regimes], rng.random(count))
        outcomes[:, t] = np.where(outcomes[:, t] < 0, drawn, outcomes[:, t])
        regimes = stage.regimes[outcomes[:, t]]
    return _weighed(stages, outcomes, chances, rest)


class _Branches(NamedTuple):
    """Where paths leave the likeliest ones, at one stage."""

    trunks: Indices  # by trunk and earlier stage
    chances: Array  # by trunk and outcome; 0 where the likeliest go on


def _likeliest(stages: Sequence[Stage], most: int) -> tuple[Indices, Array, list[_Branches]] | None:
    """Those paths, their chances, and the branches off them; None if they hold too little."""
    outcomes, weights, regimes = np.zeros((1, 0), dtype=int), np.ones(1), np.zeros(1, dtype=int)
    branches = []
    for stage in stages:
        chances = weights[:, None] * stage.chances[regimes]
        kept = np.argsort(-chances, axis=None, kind="stable")[
            : min(most, np.count_nonzero(chances))
        ]
        trunks, drawn = np.unravel_index(kept, chances.shape)
        weights, regimes = chances[trunks, drawn], stage.regimes[drawn]
        if weights.sum() < _LEAST_LISTED:
            return None
        chances[trunks, drawn] = 0
        branches.append(_Branches(outcomes, chances))
        outcomes = np.column_stack([outcomes[trunks], drawn])
    return outcomes, weights, branches


def _start_on(branches: list[_Branches], outcomes: Indices, rng: np.random.Generator) -> float:
    """Draws the start of each path, up to the branch that it takes. Returns the branches' chance."""
    by_stage = np.array([stage.chances.sum() for stage in branches])
    leaves_at = rng.choice(len(branches), len(outcomes), p=by_stage / by_stage.sum())
    for t in np.unique(leaves_at).tolist():
        trunks, chances = branches[t]
        paths = np.flatnonzero(leaves_at == t)
        taken = rng.choice(chances.size, len(paths), p=chances.ravel() / by_stage[t])
        on, drawn = np.unravel_index(taken, chances.shape)
        outcomes[paths, : t + 1] = np.column_stack([trunks[on], drawn])
    return float(by_stage.sum())


def _weighed(stages: Sequence[Stage], outcomes: Indices, chances: Array, rest: float) -> Paths:
    """A sample is by chance a little dearer or cheaper than the whole tree. The stages' guides, whose
    true mean is known, show by how much, and the weights make up for it: a control variate.

    The first paths are listed, with these chances. The drawn ones share the `rest`.
    """
    listed, count = len(chances), len(outcomes) - len(chances)
    plain = np.append(chances, np.full(count, rest / count))
    guided, true_mean = np.zeros(len(outcomes)), 0.0
    for stage, drawn, shares in zip(stages, outcomes.T, regime_chances(stages), strict=True):
        if stage.guide is not None:
            guided += stage.weight * stage.guide[drawn]
            true_mean += stage.weight * float(shares @ stage.chances @ stage.guide)
    luck = guided[listed:] - guided[listed:].mean()
    if count >= _LEAST_TO_WEIGH and np.ptp(luck) > 1e-9 * np.abs(guided).max():
        weights = rest / count - (plain @ guided - true_mean) * luck / (luck @ luck)
        if weights.min() > 0:
            return Paths(outcomes, np.append(chances, weights), listed, luck)
    return Paths(outcomes, plain, listed)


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
    return Paths(outcomes, weights, listed=len(weights))


def regime_chances(stages: Sequence[Stage]) -> list[Array]:
    """By stage: the chance of each regime as it opens."""
    found: list[Array] = [np.ones(1)]
    for stage, later in pairwise(stages):
        chances = np.bincount(stage.regimes, found[-1] @ stage.chances, len(later.chances))
        found.append(chances.astype(float))
    return found
