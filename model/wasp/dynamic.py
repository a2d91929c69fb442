"""Dynamic programming over yearly configurations.

A configuration is a count along each axis. The cost of getting from one to another is a sum over the
axes, so the cheapest way into every configuration is found one axis at a time, in time that grows
with the number of configurations and not with its square.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from preprocess.common.units import Array, Integers


@dataclass(frozen=True, eq=False)
class YearBox:
    """One year's box of configurations."""

    low: Integers  # the box's first count on each axis
    cost: Array  # of each configuration in the box; infinite where it is not acceptable
    moves: Sequence[Array]  # by axis: the cost from each of last year's counts to each of these


def best_paths(boxes: Sequence[YearBox], count: int) -> list[tuple[float, Integers]]:
    """The cheapest paths from nothing, in order, each with its counts by year and axis."""
    values = forward(boxes)
    # Going back, a suffix's exact best total is known, so keeping the best few loses none of them.
    last = values[-1]
    suffixes = [(last[index], 0.0, [index]) for index in _least(last, count)]
    for year in range(len(boxes) - 1, 0, -1):
        box = boxes[year]
        extended = []
        for _, tail, path in suffixes:
            steps = [moves[:, at] for moves, at in zip(box.moves, path[0], strict=True)]
            onward = reduce(np.add.outer, steps) + box.cost[path[0]] + tail
            totals = values[year - 1] + onward
            extended += [
                (totals[index], onward[index], [index, *path]) for index in _least(totals, count)
            ]
        suffixes = sorted(extended, key=lambda suffix: suffix[0])[:count]
    lows = np.array([box.low for box in boxes])
    return [(float(total), lows + np.array(path)) for total, _, path in suffixes]


def forward(boxes: Sequence[YearBox]) -> list[Array]:
    """The least cost of reaching, and running, each configuration of each year."""
    value = np.zeros([1] * len(boxes[0].moves))
    values = []
    for box in boxes:
        for axis, moves in enumerate(box.moves):
            before = np.moveaxis(value, axis, -1)
            value = np.stack([(before + costs).min(axis=-1) for costs in moves.T], axis=axis)
        values.append(value := value + box.cost)
    return values


def through(boxes: Sequence[YearBox]) -> list[Array]:
    """The least cost of a whole path through each configuration of each year."""
    values = forward(boxes)
    onward = np.zeros(boxes[-1].cost.shape)
    for year in range(len(boxes) - 1, 0, -1):
        onward = onward + boxes[year].cost
        for axis, moves in enumerate(boxes[year].moves):
            after = np.moveaxis(onward, axis, -1)
            onward = np.stack([(after + costs).min(axis=-1) for costs in moves], axis=axis)
        values[year - 1] = values[year - 1] + onward
    return values


def _least(values: Array, count: int) -> list[tuple[int, ...]]:
    flat = values.ravel()
    best = np.argpartition(flat, min(count, len(flat)) - 1)[:count]
    best = best[np.isfinite(flat[best])]
    return [
        tuple(map(int, np.unravel_index(at, values.shape)))
        for at in best[np.lexsort((best, flat[best]))]
    ]
