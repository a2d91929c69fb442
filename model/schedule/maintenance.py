"""Placing each unit's planned outage in the parts of the year."""

import numpy as np

from preprocess.common.compiled import compiled
from preprocess.common.units import Array, Integers


@compiled()
def place_maintenance(
    counts: Integers,
    slots: Integers,
    unit_mw: Array,
    largest_first: Integers,
    days: Array,
    part_days: Array,
    reserve_mw: Array,
) -> Array:
    """By part, configuration and unit: the share of the part spent on maintenance.

    Largest units first, each goes to the part with most reserve left, and on to the next if need be.
    """
    shares = np.zeros((len(part_days), len(counts), slots[-1]))
    for config in range(len(counts)):
        reserve = reserve_mw.copy()
        for plant in largest_first:
            for slot in range(slots[plant], slots[plant] + counts[config, plant]):
                left = days[plant]
                while left > 0:
                    best = -1
                    for part in range(len(part_days)):
                        if shares[part, config, slot] == 0 and (
                            best < 0 or reserve[part] > reserve[best]
                        ):
                            best = part
                    if best < 0:
                        break
                    shares[best, config, slot] = min(left / part_days[best], 1.0)
                    reserve[best] -= unit_mw[plant] * shares[best, config, slot]
                    left -= part_days[best]
    return shares
