"""Reservoirs and storage in one hour. They give only what load would otherwise lack. Compiled.

The one that would last longest gives first (Evans, Tindemans and Angeli, 2019).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from model.adequacy.monte_carlo.flows import (
    DUST_MW,
    INWARD,
    OUTWARD,
    Network,
    carry,
    still_short_mw,
)
from model.solvers.matrix import Indices
from preprocess.common.compiled import compiled_part
from preprocess.common.units import HOURS_PER_DAY, Array

DAILY, WEEKLY, SEASONAL = 0, 1, 2  # a reservoir by what it holds. Storage is always DAILY
BUDGETED = 3  # a unit whose level is what is left to it of the year's energy or fuel
_TIE = 1e-6
_FIRST = 1e7  # as a rank: more hours than any reservoir lasts


class Stores(NamedTuple):
    """Arrays go by store. From `level_mwh` on, they are for work."""

    node: Indices
    size_mwh: Array
    round_trip: Array
    charge_share: Array
    kept: Array  # of its level, in an hour
    span: Indices  # DAILY, WEEKLY, SEASONAL or BUDGETED
    is_probe: NDArray[np.bool_]  # it is there only for its slopes, and decides nothing for the rest
    mw: Array  # by part of the year and store
    inflow_mw: Array  # likewise
    bounded: Indices  # its place in the next two, or -1
    least_mw: Array  # by hour, of the stores that have bounds of their own
    most_mw: Array
    opening_mwh: Array  # given; or else a first guess
    has_given_levels: bool
    budgets: Array
    uses: Array  # by store and budget, for a MWh; in units in which the largest use is 1
    level_mwh: Array
    left: Array  # of each budget
    idle_mw: Array  # power in service that is not yet used in this hour
    given_mw: Array  # out of the store, in this hour
    rank: Array
    order: Indices


@compiled_part
def open_year(stores: Stores, share: float) -> None:
    """Reservoirs that last over a day open with this share of `opening_mwh`, and the rest with all."""
    for s in range(len(stores.node)):
        stores.level_mwh[s] = stores.opening_mwh[s] * (share if stores.span[s] else 1.0)
        stores.order[s] = s


@compiled_part
def renew_budgets(stores: Stores) -> None:
    for budget in range(len(stores.left)):
        stores.left[budget] = stores.budgets[budget]


@compiled_part
def usable_mwh(stores: Stores, s: int) -> float:
    if stores.span[s] == BUDGETED:
        stores.level_mwh[s] = stores.size_mwh[s]
        for budget in range(len(stores.left)):
            use = stores.uses[s, budget]
            if use > 0:
                stores.level_mwh[s] = min(stores.level_mwh[s], max(stores.left[budget], 0.0) / use)
    return float(stores.level_mwh[s])


@compiled_part
def has_borrowed(stores: Stores) -> bool:
    """Whether a reservoir closes the year below `opening_mwh`."""
    for s in range(len(stores.node)):
        is_lower = stores.level_mwh[s] < stores.opening_mwh[s] * (1 - 1e-9)
        if stores.span[s] and is_lower and not stores.is_probe[s]:
            return True
    return False


@compiled_part
def is_hungry(stores: Stores, s: int) -> bool:
    return bool(stores.round_trip[s] > 0 and stores.level_mwh[s] < stores.size_mwh[s] - DUST_MW)


@compiled_part
def offer_at_rest(stores: Stores, part: int, lost: Array, margin_mw: Array) -> bool:
    """Adds what full reservoirs must pass. False if some store needs the hours one by one."""
    for s in range(len(stores.node)):
        if is_hungry(stores, s) or stores.bounded[s] >= 0 or stores.kept[s] < 1:
            return False
        if stores.level_mwh[s] >= stores.size_mwh[s]:
            power = max(stores.mw[part, s] - lost[len(margin_mw) + s], 0.0)
            margin_mw[stores.node[s]] += min(stores.inflow_mw[part, s], power)
    return True


@compiled_part
def rest(stores: Stores, part: int, hours: int) -> None:
    for s in range(len(stores.node)):
        level = stores.level_mwh[s] + hours * stores.inflow_mw[part, s]
        stores.level_mwh[s] = min(level, stores.size_mwh[s])


@compiled_part
def take_inflow(stores: Stores, hour: int, part: int, lost: Array, margin_mw: Array) -> bool:
    """What overflows or must be given is added to `margin_mw`. Returns whether any wants charging."""
    wants = False
    for s in range(len(stores.node)):
        stores.level_mwh[s] = stores.kept[s] * stores.level_mwh[s] + stores.inflow_mw[part, s]
        stores.idle_mw[s] = max(stores.mw[part, s] - lost[len(margin_mw) + s], 0.0)
        stores.given_mw[s] = 0.0
        if stores.bounded[s] >= 0:
            power = min(stores.idle_mw[s], stores.most_mw[hour, stores.bounded[s]])
            owed = min(stores.least_mw[hour, stores.bounded[s]], power, stores.level_mwh[s])
            margin_mw[stores.node[s]] += owed
            stores.idle_mw[s] = power - owed
            stores.level_mwh[s] -= owed
        if stores.level_mwh[s] >= stores.size_mwh[s]:
            passed = min(stores.level_mwh[s] - stores.size_mwh[s], stores.idle_mw[s])
            margin_mw[stores.node[s]] += passed
            stores.idle_mw[s] -= passed
            stores.level_mwh[s] = stores.size_mwh[s]
        wants |= is_hungry(stores, s)
    return wants


@compiled_part
def _share_left(stores: Stores, s: int) -> float:
    """Of the unit's tightest budget, so that all run out together. A tie goes to the unit that uses least."""
    least = 1.0
    for budget in range(len(stores.left)):
        if stores.uses[s, budget] > 0:
            share = max(stores.left[budget], 0.0) / max(stores.budgets[budget], DUST_MW)
            least = min(least, share - _TIE * stores.uses[s, budget])
    return least


@compiled_part
def put_in_order(stores: Stores, part: int, saves_water: bool) -> None:
    """Those that would last longest at full power come first; but to save water, by their span first.

    Units on a budget come before all others, or after all others to save their fuel.
    """
    rank, order = stores.rank, stores.order
    for s in range(len(order)):
        rank[s] = stores.level_mwh[s] / max(stores.mw[part, s], DUST_MW)
        if saves_water:
            rank[s] = -stores.span[s] - 1 / (2 + rank[s])
        if stores.span[s] == BUDGETED:
            rank[s] = (-BUDGETED if saves_water else _FIRST) - 1 + _share_left(stores, s) / 2
    for at in range(1, len(order)):  # by insertion, since the order hardly changes in an hour
        s, place = order[at], at
        while place and rank[order[place - 1]] < rank[s]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = s


@compiled_part
def _give(stores: Stores, s: int, mw: float) -> None:
    stores.level_mwh[s] = max(stores.level_mwh[s] - mw, 0.0)
    stores.idle_mw[s] -= mw
    stores.given_mw[s] += mw
    for budget in range(len(stores.left)):
        stores.left[budget] -= stores.uses[s, budget] * mw


@compiled_part
def discharge(stores: Stores, network: Network, short_mw: float, margin_mw: Array) -> float:
    """Returns what is still short. If any is, all that the stores offer is added to `margin_mw`."""
    for s in stores.order:
        offer = min(stores.idle_mw[s], usable_mwh(stores, s))
        margin_mw[stores.node[s]] += offer
        if offer > DUST_MW and not network.is_stuck[stores.node[s]]:
            sent = carry(network, stores.node[s], offer, network.short_mw, OUTWARD)
            _give(stores, s, sent)
            short_mw = still_short_mw(network)
            if short_mw <= DUST_MW:
                break
    return short_mw


@compiled_part
def _charge(stores: Stores, network: Network) -> bool:
    """From `spare_mw`, the emptiest first. Returns whether any would have taken more."""
    network.is_stuck[:] = False
    wants = False
    for at in range(len(stores.order) - 1, -1, -1):
        s = stores.order[at]
        if is_hungry(stores, s) and not stores.given_mw[s]:
            room = (stores.size_mwh[s] - stores.level_mwh[s]) / stores.round_trip[s]
            most = min(stores.charge_share[s] * stores.idle_mw[s], room)
            taken = carry(network, stores.node[s], most, network.spare_mw, INWARD)
            level = stores.level_mwh[s] + taken * stores.round_trip[s]
            stores.level_mwh[s] = min(level, stores.size_mwh[s])
            stores.idle_mw[s] -= taken / stores.charge_share[s]
            wants |= taken < most - DUST_MW
    return wants


@compiled_part
def _lendable_mw(stores: Stores, s: int, part: int) -> float:
    has_a_day = usable_mwh(stores, s) > HOURS_PER_DAY * stores.mw[part, s]
    return float(stores.idle_mw[s]) if stores.span[s] and has_a_day else 0.0


@compiled_part
def recharge(stores: Stores, network: Network, part: int, saves_water: bool) -> None:
    """From what is spare; and then, unless water is saved, from reservoirs' idle machines."""
    if not _charge(stores, network) or saves_water:
        return
    drawn_mw = network.helped_mw
    drawn_mw[:] = 0.0
    for s in range(len(stores.node)):
        drawn_mw[stores.node[s]] += _lendable_mw(stores, s, part)
    for node in range(len(drawn_mw)):
        network.spare_mw[node] = drawn_mw[node]
    _charge(stores, network)
    for node in range(len(drawn_mw)):
        drawn_mw[node] -= network.spare_mw[node]
    for s in stores.order:
        mw = min(_lendable_mw(stores, s, part), max(drawn_mw[stores.node[s]], 0.0))
        _give(stores, s, mw)
        drawn_mw[stores.node[s]] -= mw


@compiled_part
def dry_mw(stores: Stores, network: Network) -> tuple[float, bool]:
    """Straight after a discharge that fell short: the power that stood idle for want of energy, and
    whether some of it is that of a reservoir that lasts over a day.
    """
    idle, is_lasting = 0.0, False
    for s in range(len(stores.node)):
        is_empty = stores.size_mwh[s] > 0 and usable_mwh(stores, s) <= DUST_MW
        if is_empty and stores.idle_mw[s] > DUST_MW and not network.is_stuck[stores.node[s]]:
            idle += stores.idle_mw[s] * (stores.span[s] != BUDGETED)
            is_lasting |= stores.span[s] > DAILY and not stores.is_probe[s]
    return idle, is_lasting
