"""The whole programmes that a search has simulated, and the one to keep where a target is out of reach."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from model.programme.risk import Risk
from model.solvers.relaxation import Point
from preprocess.common.units import Array

SAME_LOSS = 1e-3  # as a share: a loss that is no greater by more than this counts as equal


class Tried(NamedTuple):
    """Arrays go by year and node."""

    point: Point
    cost: float
    misses: np.ndarray
    lost_mwh: Array

    @staticmethod
    def of(point: Point, cost: float, risks: Sequence[Risk]) -> "Tried":
        misses = np.array([risk.may_miss for risk in risks])
        return Tried(point, cost, misses, np.array([risk.losses[1] for risk in risks]))

    def misses_more(self, other: "Tried") -> bool:
        return bool((self.misses & ~other.misses).any())


def nearest(cheapest: Tried, others: Sequence[Tried]) -> Tried:
    """The one that loses least where `cheapest` misses its targets; and of those, the cheapest."""
    if not cheapest.misses.any():
        return cheapest
    fit = [cheapest, *(other for other in others if not other.misses_more(cheapest))]
    lost = np.array([each.lost_mwh[cheapest.misses].sum() for each in fit])
    least = np.flatnonzero(lost <= lost.min() * (1 + SAME_LOSS))
    return min((fit[at] for at in least), key=lambda each: each.cost)
