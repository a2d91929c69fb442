"""What is counted in each sample year, as positions in one array; and means with their errors."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from preprocess.common.units import HOURS_PER_DAY, Array

MONTHS = 12
EVENT_CLASSES = (1, 2, 3, 4, 5, 7, 9, 13, 25, 73)  # the least hours of each class of length

HOURS = 0  # in which some node is short
MWH = 1
DRY_HOURS = 2  # those that stores' idle power would have covered, had they not been empty
EVENTS = 3
ANY_LOSS = 4  # 1 or 0
BY_LENGTH = 5  # events, by class
BY_CLOCK = BY_LENGTH + len(EVENT_CLASSES)  # hours and MWh, by month and hour of the day
BY_NODE = BY_CLOCK + 2 * MONTHS * HOURS_PER_DAY  # MWh by node; then `marginal_short_hours`


def tally_size(nodes: int) -> int:
    return BY_NODE + nodes + nodes * nodes


def by_clock(values: Array) -> Array:
    """By month, hour of the day, and then hours and MWh."""
    return values[BY_CLOCK:BY_NODE].reshape(MONTHS, HOURS_PER_DAY, 2)


def node_mwh(values: Array, nodes: int) -> Array:
    return values[BY_NODE : BY_NODE + nodes]


def marginal_short_hours(values: Array, nodes: int) -> Array:
    """[k, n]: the hours in which node k is short, and one more MW at node n could reach it."""
    return values[BY_NODE + nodes :].reshape(nodes, nodes)


def node_hours(values: Array, nodes: int) -> Array:
    return marginal_short_hours(values, nodes).diagonal()


@dataclass(frozen=True, eq=False)
class Estimate:
    mean: Array
    variance: Array  # of the mean
    largest_weight: float  # that any one sample has in the mean; 0 if nothing is random

    @staticmethod
    def of_sums(sums: Array, squares: Array, count: int, is_random: bool = True) -> "Estimate":
        mean = sums / count
        spread = squares / count - mean**2
        spread[spread < 1e-12 * mean**2] = 0.0  # rounding
        return Estimate(mean, spread / max(count - 1, 1), is_random / count)

    @staticmethod
    def of_samples(values: Array) -> "Estimate":
        return Estimate.of_sums(values.sum(axis=0), (values**2).sum(axis=0), len(values))

    @staticmethod
    def weighed(parts: Iterable[tuple[float, "Estimate"]]) -> "Estimate":
        """The parts are independent."""
        pairs = list(parts)
        return Estimate(
            np.sum([weight * estimate.mean for weight, estimate in pairs], axis=0),
            np.sum([weight**2 * estimate.variance for weight, estimate in pairs], axis=0),
            max(weight * estimate.largest_weight for weight, estimate in pairs),
        )

    @property
    def se(self) -> Array:
        return np.sqrt(self.variance)

    @property
    def unseen_chance(self) -> float:
        """With 95% confidence, the most that the chance of a year unlike any sample can be."""
        return float(1 - 0.05**self.largest_weight)
