"""Drawing one year's outages, as changes in what is lost. Compiled.

Each unit, store and line is a Markov chain by the hour, with its own stream of random numbers.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from model.solvers.matrix import Indices
from preprocess.common.compiled import compiled_part
from preprocess.common.units import HOURS_PER_DAY, Array

# The generator is SplitMix64: a counter that goes up by _STEP, and `mixed` of it.
_STEP = np.uint64(0x9E3779B97F4A7C15)
_FACTORS = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


class Failing(NamedTuple):
    """All that can be out. Arrays go by item."""

    key: NDArray[np.uint64]
    slot: Indices  # where its losses are summed: a node, a store or a line
    chance: Array  # of being out, wholly or partly
    partly: Array  # the share of its outages that are partial
    derated_share: Array
    up_scale: Array  # 1 / ln(1 - the chance of failing in an hour)
    down_scale: Array  # the same for a repair
    size: Array  # by item and part of the year: what its slot loses when it is wholly out
    maintenance_hours: Array  # by item and part
    part_starts: Indices


class Events(NamedTuple):
    """A list for each day, linked through `later`. -1 ends a list."""

    first: Indices  # by day
    later: Indices
    hour: Indices
    slot: Indices
    change: Array


@compiled_part
def mixed(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * _FACTORS[0]
    bits = (bits ^ (bits >> np.uint64(27))) * _FACTORS[1]
    return bits ^ (bits >> np.uint64(31))


@compiled_part
def _uniform(counter: np.uint64) -> tuple[np.uint64, float]:
    """The next counter, and a number strictly between 0 and 1."""
    counter = counter + _STEP
    return counter, (float(np.int64(mixed(counter) >> np.uint64(12))) + 0.5) * 2.0**-52


@compiled_part
def _spell(
    failing: Failing, i: int, is_out: bool, counter: np.uint64
) -> tuple[np.uint64, float, float]:
    """The next counter, the hours that the item stays so, and the share of it that is lost."""
    counter, draw = _uniform(counter)
    scale = failing.down_scale[i] if is_out else failing.up_scale[i]
    hours = 1.0 + np.floor(math.log(draw) * scale)
    if is_out and failing.partly[i]:
        counter, draw = _uniform(counter)
        if draw < failing.partly[i]:
            return counter, hours, failing.derated_share[i]
    return counter, hours, 1.0 if is_out else 0.0


@compiled_part
def _lose(events: Events, count: int, start: int, stop: int, slot: int, amount: float) -> int:
    """Lists a loss and its end. Past the room in `events`, it only counts them."""
    for hour, change in ((start, amount), (stop, -amount)):
        day = hour // HOURS_PER_DAY
        if day < len(events.first):
            if count < len(events.later):
                events.later[count] = events.first[day]
                events.first[day] = count
                events.hour[count] = hour
                events.slot[count] = slot
                events.change[count] = change
            count += 1
    return count


@compiled_part
def draw_outages(failing: Failing, sample_key: np.uint64, events: Events) -> int:
    """Fills `events`, and returns their number, which may be more than it has room for."""
    events.first[:] = -1
    count = 0
    for i in range(len(failing.key)):
        slot = failing.slot[i]
        counter = mixed(sample_key ^ failing.key[i])
        of_maintenance = mixed(counter)
        counter, draw = _uniform(counter)
        is_out = draw < failing.chance[i]
        counter, until, lost = _spell(failing, i, is_out, counter)
        for part in range(len(failing.part_starts) - 1):
            size = failing.size[i, part]
            start, stop = failing.part_starts[part], failing.part_starts[part + 1]
            # Maintenance starts at any hour of its part, and wraps round, so all hours are alike.
            cuts, rests = (start, stop, stop, stop), 1
            if failing.maintenance_hours[i, part]:
                of_maintenance, draw = _uniform(of_maintenance)
                begins = start + int(draw * (stop - start))
                of_maintenance, draw = _uniform(of_maintenance)
                ends = begins + min(int(failing.maintenance_hours[i, part] + draw), stop - start)
                if ends <= stop:
                    cuts = (start, begins, ends, stop)
                else:
                    cuts, rests = (start, ends - (stop - start), begins, stop), 0
            for piece in range(3):
                hour, end = cuts[piece], cuts[piece + 1]
                while hour < end:
                    while until <= hour:
                        is_out = not is_out
                        counter, hours, lost = _spell(failing, i, is_out, counter)
                        until += hours
                    share, last = lost, int(min(until, end))
                    if piece % 2 == rests:
                        share, last = 1.0, end
                    if share:
                        count = _lose(events, count, hour, last, slot, share * size)
                    hour = last
    return count
