"""The distribution of available capacity, built up one unit at a time on a grid of MW.

Entry a of a distribution is the chance that a steps of the grid are available.
"""

from fractions import Fraction
from math import gcd, lcm

import numpy as np

from preprocess.common.compiled import compiled
from preprocess.common.units import Array

_ON_GRID = 1e-6  # of a step
_NEGLIGIBLE = 1e-24  # a probability in the low tail
_ROUND_STEPS = np.outer(10.0 ** np.arange(3, -7, -1), [5, 2.5, 1]).ravel()


def common_step(sizes_mw: Array) -> float:
    """The largest step of which every size is a multiple, thirds included; 0 if there is none."""
    sizes = np.unique(sizes_mw[sizes_mw > 0]).tolist()
    fractions = [Fraction(size).limit_denominator(10_000) for size in sizes]
    if any(abs(fraction - size) > 1e-9 for fraction, size in zip(fractions, sizes, strict=True)):
        return 0.0
    return gcd(*(fraction.numerator for fraction in fractions)) / lcm(
        *(fraction.denominator for fraction in fractions)
    )


def round_step(at_most_mw: float) -> float:
    """The largest of 1, 2.5 and 5 times a power of ten that is no larger."""
    return float(next(iter(_ROUND_STEPS[at_most_mw >= _ROUND_STEPS]), _ROUND_STEPS[-1]))


@compiled(fastmath=True)
def add_unit(
    source: Array, target: Array, low: int, high: int,
    whole_steps: float, derated_steps: float, out: float, partly: float,
) -> tuple[int, int]:  # fmt: skip
    """Adds a unit that is out, partly out or whole to source[low:high]. Returns the target's span.

    A size between two points of the grid is shared between them so that its mean is kept: no unit
    rounds away. What passes the target's end is dropped.
    """
    end = min(high + int(np.ceil(whole_steps - _ON_GRID)), len(target))
    first = source[low:high]
    into = target[low:end]
    for point in range(len(first)):
        into[point] = out * first[point]
    for point in range(len(first), len(into)):
        into[point] = 0.0
    for steps, chance in ((whole_steps, 1 - out - partly), (derated_steps, partly)):
        below = int(steps + _ON_GRID)
        rest = steps - below if steps - below > _ON_GRID else 0.0
        for shift, weight in ((below, chance * (1 - rest)), (below + 1, chance * rest)):
            moved = into[shift:]
            for point in range(min(len(first), len(moved)) if weight > 0 else 0):
                moved[point] += weight * first[point]
    while low < end - 1 and target[low] < _NEGLIGIBLE:
        low += 1
    return low, end


@compiled()
def distribution(whole_steps: Array, derated_steps: Array, out: Array, partly: Array) -> Array:
    """Of all these units together."""
    chances = np.zeros((2, int(np.ceil(whole_steps).sum()) + 1))
    chances[0, 0] = 1.0
    low, high = 0, 1
    for unit in range(len(out)):
        source, target = chances[unit % 2], chances[1 - unit % 2]
        low, high = add_unit(
            source,
            target,
            low,
            high,
            whole_steps[unit],
            derated_steps[unit],
            out[unit],
            partly[unit],
        )
    final = chances[len(out) % 2]
    final[:low] = 0.0
    final[high:] = 0.0
    return final
