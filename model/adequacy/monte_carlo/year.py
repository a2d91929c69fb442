"""The sampling loop: draw a year's outages; then advance, solve and record each hour. Compiled."""

from typing import NamedTuple

import numpy as np

from model.adequacy.monte_carlo import flows, outages, stores, tally
from model.adequacy.monte_carlo.flows import DUST_MW, Network
from model.adequacy.monte_carlo.outages import Events, Failing
from model.adequacy.monte_carlo.stores import Stores
from model.adequacy.monte_carlo.tally import EVENT_CLASSES
from model.solvers.matrix import Indices
from preprocess.common.compiled import compiled, compiled_part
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
    flows.open_lines(network, days.most_lost, len(days.now_mw) + len(water.node))
    return bool(flows.least_shortfall(network, days.now_mw) <= DUST_MW)


@compiled_part
def _pass_quiet_day(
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
def _run_hour(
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
    flows.open_lines(network, days.lost, len(days.now_mw) + len(water.node))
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
def _record_nodes(days: Days, network: Network, short_mw: float, counts: Array) -> None:
    nodes = len(days.now_mw)
    flows.share_shortfall(network, days.now_mw, short_mw)
    for node in range(nodes):
        if network.short_mw[node] > LOST_MW / nodes:
            counts[tally.BY_NODE + node] += network.short_mw[node]
            flows.mark_helpers(network, node)
            for other in range(nodes):
                counts[tally.BY_NODE + nodes * (1 + node) + other] += network.is_stuck[other]


@compiled_part
def _record(counts: Array, month_and_hour: int, short_mw: float, hours: int) -> None:
    """A short hour, with which its event has lasted so many `hours` and may move to the next class."""
    for at in (tally.HOURS, tally.BY_CLOCK + 2 * month_and_hour):
        counts[at] += 1
        counts[at + 1] += short_mw
    counts[tally.ANY_LOSS] = 1
    counts[tally.EVENTS] += hours == 1
    for index in range(len(EVENT_CLASSES)):
        if hours == EVENT_CLASSES[index]:
            counts[tally.BY_LENGTH + index] += 1
            counts[tally.BY_LENGTH + index - 1] -= index > 0


@compiled_part
def _run_year(
    days: Days, events: Events, network: Network, water: Stores, saves_water: bool, by_node: bool,
    counts: Array,
) -> bool:  # fmt: skip
    """From the stores' levels as they stand. Fills `counts`, and returns whether load was lost while
    a reservoir was empty.
    """
    if counts[tally.HOURS]:
        counts[:] = 0.0
    days.lost[:] = 0.0
    stores.renew_budgets(water)
    ran_dry, length, last_short = False, 0, -2
    for day in range(len(days.part)):
        start = day * HOURS_PER_DAY
        hours = min(HOURS_PER_DAY, len(days.margin_mw) - start)
        if _pass_quiet_day(days, day, hours, events, network, water):
            continue
        for hour in range(start, start + hours):
            for slot in range(len(days.lost)):
                days.lost[slot] += days.changes[hour - start, slot]
            short_mw, dry_mw, is_lasting = _run_hour(days, hour, network, water, saves_water)
            if short_mw > LOST_MW:
                ran_dry |= is_lasting
                length, last_short = length + 1 if hour == last_short + 1 else 1, hour
                _record(counts, days.month[day] * HOURS_PER_DAY + hour - start, short_mw, length)
                counts[tally.DRY_HOURS] += dry_mw >= short_mw - LOST_MW
                if by_node:
                    _record_nodes(days, network, short_mw, counts)
    return ran_dry


@compiled(nogil=True)
def sample_years(
    days: Days, failing: Failing, events: Events, network: Network, water: Stores, key: np.uint64,
    first: int, by_node: bool, losses: Array, sums: Array,
) -> int:  # fmt: skip
    """Fills each row of `losses` with a sample's hours and MWh, and adds its tally and their squares
    to `sums`. Returns 0, or the room that `events` must have for the call to be made again.
    """
    counts = np.zeros((2, sums.shape[1]))
    spans = water.span[water.size_mwh > 0]
    can_save = len(spans) > 0 and spans.min() < spans.max()
    for index in range(len(losses)):
        sample_key = outages.mixed(key + outages.mixed(np.uint64(first + index)))
        room = outages.draw_outages(failing, sample_key, events)
        if room > len(events.later):
            return int(room)
        best = 0
        stores.open_year(water, 1.0)
        ran_dry = _run_year(days, events, network, water, False, by_node, counts[0])
        # The guessed levels will not do. A year that starts empty closes at levels that will.
        for tried in range(1 + can_save if ran_dry or stores.has_borrowed(water) else 0):
            stores.open_year(water, 0.0)
            for is_counted in (False, True):  # the second try saves water
                nodes = by_node and is_counted
                ran_dry = _run_year(days, events, network, water, tried > 0, nodes, counts[tried])
            if counts[tried, tally.MWH] < counts[best, tally.MWH] - LOST_MW:
                best = tried
            if not ran_dry:
                break
        losses[index, tally.HOURS] = counts[best, tally.HOURS]
        losses[index, tally.MWH] = counts[best, tally.MWH]
        if counts[best, tally.HOURS]:
            for at in range(sums.shape[1]):
                sums[0, at] += counts[best, at]
                sums[1, at] += counts[best, at] ** 2
    return 0
