"""Advancing the system over a quiet day, or through one hour. Compiled."""

from typing import NamedTuple

from model.adequacy.monte_carlo import flows, stores
from model.adequacy.monte_carlo.flows import DUST_MW, Network
from model.adequacy.monte_carlo.outages import Events
from model.adequacy.monte_carlo.stores import Stores
from model.solvers.matrix import Indices
from preprocess.common.compiled import compiled_part
from preprocess.common.units import HOURS_PER_DAY, Array

LOST_MW = 1e-6  # load is lost when supply is strictly below it; noise in the last digits is not


class Days(NamedTuple):
    """Slots are the nodes, the stores and the lines. From `lost` on, the arrays are for work."""

    margin_mw: Array  # by hour and node: all units and profiles, less the load
    least_margin_mw: Array  # by day and node
    part: Indices  # by day
    month: Indices  # by day
    lost: Array  # by slot
    most_lost: Array  # by slot, in the day
    changes: Array  # by hour of the day and slot
    now_mw: Array  # by node


@compiled_part
def _is_covered(days: Days, day: int, network: Network, water: Stores) -> bool:
    """Whether the day's highest loads are met with no store, even if all its outages came at once."""
    for node in range(len(days.now_mw)):
        days.now_mw[node] = days.least_margin_mw[day, node] - days.most_lost[node]
    if not stores.offer_at_rest(water, days.part[day], days.most_lost, days.now_mw):
        return False
    least, total = 0.0, 0.0
    for mw in days.now_mw:
        least = min(least, mw)
        total += mw
    if least == 0 or total < 0:
        return least == 0
    flows.open_lines(network, days.part[day], days.most_lost, len(days.now_mw) + len(water.node))
    return bool(flows.least_shortfall(network, days.now_mw) <= DUST_MW)


@compiled_part
def pass_quiet_day(
    days: Days, day: int, hours: int, events: Events, network: Network, water: Stores
) -> bool:
    """Advances over a day on which no hour can be short. For any other, lays out its `changes`."""
    for slot in range(len(days.lost)):
        days.most_lost[slot] = days.lost[slot]
    event = events.first[day]
    while event >= 0:
        days.most_lost[events.slot[event]] += max(events.change[event], 0.0)
        event = events.later[event]
    is_quiet = _is_covered(days, day, network, water)
    if is_quiet:
        stores.rest(water, days.part[day], hours)
    else:
        days.changes[:] = 0.0
    event = events.first[day]
    while event >= 0:
        slot, change = events.slot[event], events.change[event]
        if is_quiet:
            days.lost[slot] += change
        else:
            days.changes[events.hour[event] % HOURS_PER_DAY, slot] += change
        event = events.later[event]
    return is_quiet


@compiled_part
def run_hour(
    days: Days, hour: int, network: Network, water: Stores, saves_water: bool
) -> tuple[float, float, bool]:
    """Returns the shortfall, and what `stores.dry_mw` says of it."""
    part = days.part[hour // HOURS_PER_DAY]
    for node in range(len(days.now_mw)):
        days.now_mw[node] = days.margin_mw[hour, node] - days.lost[node]
    wants_charge = stores.take_inflow(water, hour, part, days.lost, days.now_mw)
    least = 0.0
    for mw in days.now_mw:
        least = min(least, mw)
    if least == 0 and not wants_charge:
        return 0.0, 0.0, False
    flows.open_lines(network, part, days.lost, len(days.now_mw) + len(water.node))
    short_mw = flows.least_shortfall(network, days.now_mw)
    if short_mw > DUST_MW or wants_charge:
        stores.put_in_order(water, part, saves_water)
    if short_mw > DUST_MW:
        short_mw = stores.discharge(water, network, short_mw, days.now_mw)
    dry_mw, is_lasting = stores.dry_mw(water, network) if short_mw > LOST_MW else (0.0, False)
    if wants_charge:
        stores.recharge(water, network, part, saves_water)
    return short_mw, dry_mw, is_lasting


@compiled_part
def save_state(days: Days, water: Stores, state: Array) -> None:
    """All that one hour hands to the next. It leaves the last entry free."""
    at = 0
    for values in (days.lost, water.level_mwh, water.left):
        for value in values:
            state[at] = value
            at += 1


@compiled_part
def restore_state(days: Days, water: Stores, state: Array) -> None:
    at = 0
    for values in (days.lost, water.level_mwh, water.left):
        for index in range(len(values)):
            values[index] = state[at]
            at += 1
