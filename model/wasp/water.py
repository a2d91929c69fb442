"""Sharing each reservoir's water among the parts of a year. These loops are compiled.

A part's `stack` lists the mean MW left to the other plants at each place in their loading order.
Water goes where it displaces the latest place, until all parts stand at the same one or a bound
stops it.
"""

from typing import NamedTuple

import numpy as np

from preprocess.common.compiled import compiled
from preprocess.common.units import Array, Integers


class Rivers(NamedTuple):
    """One hydrology's hydro plants, by plant and part."""

    gross_mwh: Array
    passable_mwh: Array  # at full power
    most_mwh: Array  # by max_factor
    least_mwh: Array  # by min_factor, which the reservoir must serve
    duty_mwh: Array  # that, or by min_hydro_hours
    storage_mwh: Array  # usable, by plant
    net_factor: float


@compiled()
def _shift(level: Array, first: int, stop: int, wanted: float, full: float) -> float:
    """Raises or lowers the level from one part's end up to another's, as far as 0 and `full` allow."""
    parts = len(level)
    room = abs(wanted)
    for step in range((stop - first) % parts):
        held = level[(first + step) % parts]
        room = max(min(room, full - held if wanted > 0 else held), 0.0)
    for step in range((stop - first) % parts):
        level[(first + step) % parts] += room if wanted > 0 else -room
    return room


@compiled()
def _carry(level: Array, giver: int, taker: int, wanted: float, full: float) -> float:
    """How much of `wanted` a reservoir can move from one part to another.

    Water waits from the giver's end to the taker's start, or is borrowed the other way round the year.
    """
    amount = _shift(level, giver, taker, wanted, full)
    return amount + _shift(level, taker, giver, amount - wanted, full)


@compiled()
def equalising_transfer_mwh(
    left: Array, hours: Array, stack: Array, giver: int, taker: int
) -> float:
    """The energy that, moved from giver to taker, leaves both at one place in their stacks."""
    both = left[giver] + left[taker]
    place = 0
    places = stack.shape[1]

    def loaded(place: int) -> float:
        return hours[giver] * stack[giver, place] + hours[taker] * stack[taker, place]

    while place < places and loaded(place) < both:
        place += 1
    if 0 < place < places:
        share = (both - loaded(place - 1)) / (loaded(place) - loaded(place - 1))
        mw = stack[giver, place - 1] + share * (stack[giver, place] - stack[giver, place - 1])
    else:  # beyond either end, the surplus or the shortfall is spread evenly
        end = min(place, places - 1)
        mw = stack[giver, end] + (both - loaded(end)) / (hours[giver] + hours[taker])
    return mw * hours[giver] - left[giver]


@compiled()
def share_water(
    load_mwh: Array,
    hours: Array,
    stacks: Array,
    rivers: Rivers,
    members: Array,
    allowed_mwh: Array,
    floors: Integers,
) -> Array:
    """By stack, plant and part: the energy given, which is net_factor x gross + release.

    As in the LP, gross + release must pass the machines, and what neither passes nor fits is spilt.
    `members` is 1, by limit and plant, where a limit counts a plant. `allowed_mwh` is by stack and
    limit, and the energy above it is spilt where it is worth least. `floors` is, by plant,
    the place in the stacks below which it spills; or -1.
    """
    given = np.zeros((len(stacks), *rivers.gross_mwh.shape))
    for config in range(len(stacks)):
        level, spilt = np.zeros((2, *rivers.gross_mwh.shape))  # a level is that at the part's end
        energy, most = _store_overflow(rivers, level)
        _serve_least(rivers, level, energy)
        bounds = np.minimum(rivers.duty_mwh, energy), most
        stack = stacks[config]
        _level(
            load_mwh, hours, stack, rivers, members[:0], floors[:0], bounds, level, energy, spilt
        )
        for limit in range(len(members)):
            counted = (energy - spilt) * members[limit].reshape(-1, 1)
            excess = counted.sum() - max(allowed_mwh[config, limit], 0.0)
            spilt += counted * max(excess, 0.0) / max(counted.sum(), 1e-12)
        if spilt.any() or (floors >= 0).any():
            _level(load_mwh, hours, stack, rivers, members, floors, bounds, level, energy, spilt)
        given[config] = energy - spilt
    return given


@compiled()
def _store_overflow(rivers: Rivers, level: Array) -> tuple[Array, Array]:
    """Stores what the machines cannot pass. Returns each part's energy, and the most it could be."""
    loss = 1 - rivers.net_factor
    parts = level.shape[1]
    used = np.minimum(rivers.gross_mwh, rivers.passable_mwh)
    energy = rivers.net_factor * used
    for plant, giver, step in np.ndindex(len(level), parts, parts - 1):
        taker = (giver + step + 1) % parts
        passable = rivers.passable_mwh[plant, taker] - loss * used[plant, taker]
        room = min(passable, rivers.most_mwh[plant, taker]) - energy[plant, taker]
        wanted = min(rivers.gross_mwh[plant, giver] - used[plant, giver], room)
        if wanted > 0:
            amount = _carry(level[plant], giver, taker, wanted, rivers.storage_mwh[plant])
            used[plant, giver] += amount
            energy[plant, giver] -= loss * amount
            energy[plant, taker] += amount
    return energy, np.minimum(rivers.passable_mwh - loss * used, rivers.most_mwh)


@compiled()
def _serve_least(rivers: Rivers, level: Array, energy: Array) -> None:
    """Brings water to the parts whose own falls short of their least output."""
    parts = level.shape[1]
    for plant, taker, step in np.ndindex(len(level), parts, parts - 1):
        giver = (taker - step - 1) % parts
        wanted = min(
            rivers.least_mwh[plant, taker] - energy[plant, taker],
            energy[plant, giver] - rivers.duty_mwh[plant, giver],
        )
        if wanted > 0:
            amount = _carry(level[plant], giver, taker, wanted, rivers.storage_mwh[plant])
            energy[plant, giver] -= amount
            energy[plant, taker] += amount


@compiled()
def _level(
    load_mwh: Array, hours: Array, stack: Array, rivers: Rivers, members: Array, floors: Integers,
    bounds: tuple[Array, Array], level: Array, energy: Array, spilt: Array,
) -> None:  # fmt: skip
    """Moves water, and what limits make plants spill, between pairs of parts until no move helps."""
    least, most = bounds
    left = load_mwh - (energy - spilt).sum(axis=0)
    for _ in range(2000):
        moved = 0.0
        for plant, part in np.ndindex(len(floors), len(hours)):
            if floors[plant] >= 0:
                more = energy[plant, part] - spilt[plant, part]
                if floors[plant] < stack.shape[1]:
                    more = min(more, stack[part, floors[plant]] * hours[part] - left[part])
                more = max(more, -spilt[plant, part])
                spilt[plant, part] += more
                left[part] += more
                moved += float(abs(more))
        for plant, giver, taker in np.ndindex(len(energy), len(hours), len(hours)):
            if giver == taker or not (rivers.storage_mwh[plant] or len(members)):
                continue
            wanted = min(
                equalising_transfer_mwh(left, hours, stack, giver, taker),
                energy[plant, giver] - spilt[plant, giver],
            )
            if wanted <= 0:
                continue
            amount = 0.0
            for other in range(len(energy) if len(members) else 0):
                if (members[:, other] == members[:, plant]).all():
                    swapped = float(min(wanted - amount, spilt[other, taker]))
                    spilt[plant, giver] += swapped
                    spilt[other, taker] -= swapped
                    amount += swapped
            room = min(
                energy[plant, giver] - least[plant, giver],
                most[plant, taker] - energy[plant, taker],
            )
            rest = min(wanted - amount, room)
            if rest > 0:
                carried = _carry(level[plant], giver, taker, rest, rivers.storage_mwh[plant])
                energy[plant, giver] -= carried
                energy[plant, taker] += carried
                amount += carried
            left[giver] += amount
            left[taker] -= amount
            moved += amount
        if moved <= 1e-6:
            break
