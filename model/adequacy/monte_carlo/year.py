"""The sampling loop: draw a year's outages; then advance, solve and record each hour. Compiled."""

from typing import NamedTuple

import numpy as np

from model.adequacy.monte_carlo import flows, outages, stores, tally
from model.adequacy.monte_carlo.flows import Network
from model.adequacy.monte_carlo.hours import LOST_MW, Days, pass_quiet_day, run_hour, save_state
from model.adequacy.monte_carlo.outages import Events, Failing
from model.adequacy.monte_carlo.stores import Stores
from model.adequacy.monte_carlo.tally import EVENT_CLASSES
from model.solvers.matrix import Indices
from preprocess.common.compiled import compiled, compiled_part
from preprocess.common.units import HOURS_PER_DAY, Array


class Trace(NamedTuple):
    """What is kept of the last sample, so that any of its days can be run again."""

    # By try, by run (the one that only fills the reservoirs, and the one that counts) and by day: the state
    # at its start, and whether load is lost in it. With no days, nothing is kept.
    states: Array
    taken: Indices  # the try that counts, and whether it had both runs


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
    counts: Array, states: Array,
) -> bool:  # fmt: skip
    """From the stores' levels as they stand. Fills `counts`, and returns whether load was lost while
    a reservoir was empty. `states` are one run's of a `Trace`.
    """
    if counts[tally.HOURS]:
        counts[:] = 0.0
    days.lost[:] = 0.0
    stores.renew_budgets(water)
    ran_dry, length, last_short = False, 0, -2
    for day in range(len(days.part)):
        start = day * HOURS_PER_DAY
        hours = min(HOURS_PER_DAY, len(days.margin_mw) - start)
        if len(states):
            save_state(days, water, states[day])
            states[day, -1] = 0
        if pass_quiet_day(days, day, hours, events, network, water):
            continue
        for hour in range(start, start + hours):
            for slot in range(len(days.lost)):
                days.lost[slot] += days.changes[hour - start, slot]
            short_mw, dry_mw, is_lasting = run_hour(days, hour, network, water, saves_water)
            if short_mw > LOST_MW:
                ran_dry |= is_lasting
                if len(states):
                    states[day, -1] = 1
                length, last_short = length + 1 if hour == last_short + 1 else 1, hour
                _record(counts, days.month[day] * HOURS_PER_DAY + hour - start, short_mw, length)
                counts[tally.DRY_HOURS] += dry_mw >= short_mw - LOST_MW
                if by_node:
                    _record_nodes(days, network, short_mw, counts)
    return ran_dry


@compiled(nogil=True)
def sample_years(
    days: Days, failing: Failing, events: Events, network: Network, water: Stores, key: np.uint64,
    first: int, by_node: bool, losses: Array, sums: Array, trace: Trace,
) -> int:  # fmt: skip
    """Fills each row of `losses` with a sample's hours and MWh, and adds its tally and their squares
    to `sums`. Returns 0, or the room that `events` must have for the call to be made again.
    """
    counts = np.zeros((2, sums.shape[1]))
    spans = water.span[(water.size_mwh > 0) & ~water.is_probe]
    can_save = len(spans) > 0 and spans.min() < spans.max()
    for index in range(len(losses)):
        sample_key = outages.mixed(key + outages.mixed(np.uint64(first + index)))
        room = outages.draw_outages(failing, sample_key, events)
        if room > len(events.later):
            return int(room)
        best = 0
        stores.open_year(water, 1.0)
        ran_dry = _run_year(
            days, events, network, water, False, by_node, counts[0], trace.states[0, 1]
        )
        trace.taken[1] = not water.has_given_levels and (ran_dry or stores.has_borrowed(water))
        if water.has_given_levels and ran_dry and can_save:
            stores.open_year(water, 1.0)
            _run_year(days, events, network, water, True, by_node, counts[1], trace.states[1, 1])
            best = int(counts[1, tally.MWH] < counts[0, tally.MWH] - LOST_MW)
        # The guessed levels will not do. A year that starts empty closes at levels that will.
        for tried in range(1 + can_save if trace.taken[1] else 0):
            stores.open_year(water, 0.0)
            for is_counted in (False, True):  # the second try saves water
                nodes = by_node and is_counted
                states = trace.states[tried, int(is_counted)]
                ran_dry = _run_year(
                    days, events, network, water, tried > 0, nodes, counts[tried], states
                )
            if counts[tried, tally.MWH] < counts[best, tally.MWH] - LOST_MW:
                best = tried
            if not ran_dry:
                break
        trace.taken[0] = best
        losses[index, tally.HOURS] = counts[best, tally.HOURS]
        losses[index, tally.MWH] = counts[best, tally.MWH]
        if counts[best, tally.HOURS]:
            for at in range(sums.shape[1]):
                sums[0, at] += counts[best, at]
                sums[1, at] += counts[best, at] ** 2
    return 0
