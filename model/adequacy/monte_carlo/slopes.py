"""How much less energy each node would lose for a little more of each thing, from one sample. Compiled.

This is the adjoint of the simulation. Going back from the sample's last short hour, it carries the worth of
a MWh in each store, and runs again each hour in which that matters. So a MW counts in the short hours in
which it reaches a node, and also in those in which it would have saved a store that later ran empty.

Every worth is a fall in unserved MWh, and has a last axis for the node that would lose them.
"""

from typing import NamedTuple

from model.adequacy.monte_carlo import flows, stores
from model.adequacy.monte_carlo.flows import DUST_MW, PROBE_ROOM_MW, Network
from model.adequacy.monte_carlo.hours import (
    LOST_MW,
    Days,
    pass_quiet_day,
    restore_state,
    run_hour,
    save_state,
)
from model.adequacy.monte_carlo.outages import Events
from model.adequacy.monte_carlo.stores import BUDGETED, Stores
from model.adequacy.monte_carlo.year import Trace
from model.solvers.matrix import Indices
from preprocess.common.compiled import compiled, compiled_part
from preprocess.common.units import HOURS_PER_DAY, Array

# What one more MW at a node would do. The simulation prefers the higher.
_SAVES_WATER, _CHARGES, _SAVES_A_STORE, _SERVES_LOAD = 1.0, 2.0, 3.0, 4.0
_SAME_SHARE = 1e-7


class Slopes(NamedTuple):
    """Sums over the samples."""

    perfect: Array  # by part of the year and node, for a MW that is always there
    profile: Array  # by profile, for a MW of it
    power: Array  # by part and store, for a MW that fails with the rest of it
    charge: Array  # likewise, for a MW of charging
    inflow: Array  # by part and store, for a MW
    size: Array  # by store, for a MWh
    line: Array  # by line, for a MW that arrives: one that fails with the line, and one that never fails


class Adjoint(NamedTuple):
    """From `stored` on, the arrays are for work."""

    profile_node: Indices
    factors: Array  # by hour and profile
    stored: Array  # the worth of a MWh in each store, and then of a unit of each budget
    own: Array  # by node: that of a MW there
    passing: Array  # by node: that of a MW that a line brings there
    urgency: Array  # by node: how much the simulation wants one more MW there
    taker: Indices  # by node: the store there that would take up one more MW
    taker_urgency: Array
    arriving: Array  # by node
    hourly: Array  # by hour of the day: the state before it, and whether it is short


@compiled_part
def _holder(water: Stores, s: int) -> tuple[int, float]:
    """The row of `stored` that a store draws on, and how much of it a MWh takes."""
    row, use, least = s, 1.0, 1e300
    for budget in range(len(water.left) if water.span[s] == BUDGETED else 0):
        if water.uses[s, budget] > 0 and water.left[budget] / water.uses[s, budget] < least:
            row, use = len(water.node) + budget, water.uses[s, budget]
            least = water.left[budget] / use
    return row, use


@compiled_part
def _find_takers(water: Stores, part: int, saves_water: bool, adjoint: Adjoint) -> None:
    adjoint.taker_urgency[:] = 0.0
    for place in range(len(water.order)):
        s, urgency = water.order[place], 0.0
        if water.given_mw[s] > DUST_MW:
            has_a_day = stores.usable_mwh(water, s) > HOURS_PER_DAY * water.mw[part, s]
            lends = water.span[s] and has_a_day and not saves_water
            urgency = _SAVES_WATER if lends else _SAVES_A_STORE
        elif stores.is_hungry(water, s) and water.idle_mw[s] > DUST_MW:
            urgency = _CHARGES
        if urgency and not water.is_probe[s]:
            urgency += place / len(water.order)
            if urgency > adjoint.taker_urgency[water.node[s]]:
                adjoint.taker[water.node[s]], adjoint.taker_urgency[water.node[s]] = s, urgency


@compiled_part
def _price_by_stores(network: Network, water: Stores, adjoint: Adjoint) -> None:
    """One more MW goes to the store that the simulation would prefer, among those that it can reach."""
    nodes = len(adjoint.urgency)
    for node in range(nodes):
        flows.reach_from(network, node, adjoint.arriving)
        best, urgency = 0, 0.0
        for other in range(nodes):
            if adjoint.arriving[other] and adjoint.taker_urgency[other] > urgency:
                best, urgency = other, adjoint.taker_urgency[other]
        adjoint.urgency[node], row, mwh = urgency, 0, 0.0
        if urgency:
            s = adjoint.taker[best]
            row, use = _holder(water, s)
            mwh = adjoint.arriving[best] * (
                use if water.given_mw[s] > DUST_MW else water.round_trip[s]
            )
        for k in range(nodes):
            adjoint.own[node, k] = adjoint.passing[node, k] = mwh * adjoint.stored[row, k]


@compiled_part
def _unserved_share(days: Days, network: Network, node: int) -> float:
    """Of what the node lacks before it is helped."""
    is_short = network.short_mw[node] > LOST_MW / len(days.now_mw) and days.now_mw[node] < 0
    return min(-network.short_mw[node] / days.now_mw[node], 1.0) if is_short else 0.0


@compiled_part
def _price_by_shortfall(days: Days, network: Network, adjoint: Adjoint) -> None:
    """The worst served of the nodes that a MW can reach share it by what they lack. A node keeps of its
    own MW the share that it is short by, and needs so much less help for the rest.
    """
    nodes = len(days.now_mw)
    for node in range(nodes):
        flows.reach_from(network, node, adjoint.arriving)
        worst, lacking_mw = 0.0, 0.0
        for k in range(nodes):
            if adjoint.arriving[k]:
                worst = max(worst, _unserved_share(days, network, k))
        if not worst:
            continue
        for k in range(nodes):
            if _unserved_share(days, network, k) < worst * (1 - _SAME_SHARE):
                adjoint.arriving[k] = 0.0
            elif adjoint.arriving[k]:
                lacking_mw -= days.now_mw[k]
        kept = _unserved_share(days, network, node)
        adjoint.urgency[node] = _SERVES_LOAD + worst
        for k in range(nodes):
            adjoint.passing[node, k] = -adjoint.arriving[k] * days.now_mw[k] / lacking_mw
            adjoint.own[node, k] = (1 - kept) * adjoint.passing[node, k] + kept * (k == node)


@compiled_part
def _add_lines(days: Days, network: Network, adjoint: Adjoint, slopes: Slopes) -> None:
    """A line counts where it is full towards the node that wants power more."""
    first_slot = len(days.lost) - len(network.head) // 2
    for arc in range(len(network.head)):
        start, end = network.head[arc ^ 1], network.head[arc]
        is_full = flows.room_on(network, arc)[0] <= PROBE_ROOM_MW
        is_wanted = adjoint.urgency[end] > adjoint.urgency[start] + _SAME_SHARE
        if is_full and is_wanted and not network.is_capped[arc]:
            for k in range(len(adjoint.urgency)):
                worth = (
                    adjoint.passing[end, k] - adjoint.passing[start, k] / network.efficiency[arc]
                )
                slopes.line[arc // 2, 0, k] += worth * max(
                    1 - days.lost[first_slot + arc // 2], 0.0
                )
                slopes.line[arc // 2, 1, k] += worth


@compiled_part
def _pass_back_store(
    days: Days, water: Stores, s: int, hour: int, before: Array, adjoint: Adjoint, slopes: Slopes
) -> None:
    """Turns the worth of its energy after the hour into that before it, and adds the hour's slopes."""
    nodes, part = len(days.now_mw), days.part[hour // HOURS_PER_DAY]
    node, size = water.node[s], water.size_mwh[s]
    power, owed = max(water.mw[part, s] - days.lost[nodes + s], 0.0), 0.0
    if water.bounded[s] >= 0:
        power = min(power, water.most_mw[hour, water.bounded[s]])
        owed = min(power, water.least_mw[hour, water.bounded[s]])
    filled = water.kept[s] * before[len(days.lost) + s] + water.inflow_mw[part, s]
    row, use = _holder(water, s)
    is_charged = water.round_trip[s] > 0 and water.level_mwh[s] > filled
    is_at_limit = water.idle_mw[s] <= DUST_MW
    is_called = water.given_mw[s] > 0 or owed > 0 or adjoint.urgency[node] >= _SERVES_LOAD
    is_empty = is_called and not is_at_limit and stores.usable_mwh(water, s) <= DUST_MW
    overflows = filled - (power if is_at_limit else owed) > size and water.span[s] != BUDGETED
    share = (power if is_at_limit else owed) / max(water.mw[part, s], DUST_MW)
    for k in range(nodes):
        price, after = adjoint.own[node, k], adjoint.stored[row, k] * use
        worth = after
        if is_charged and is_at_limit:
            slopes.charge[part, s, k] += share * (water.round_trip[s] * after - price)
        elif is_charged:
            worth = after if stores.is_hungry(water, s) else price / water.round_trip[s]
        else:
            if overflows or is_empty:
                worth = 0.0 if is_at_limit else price
            slopes.power[part, s, k] += share * (price - worth)
        if is_charged or overflows:
            slopes.size[s, k] += (price if is_empty else after) - worth
        adjoint.stored[row, k] = water.kept[s] * worth / use
        slopes.inflow[part, s, k] += worth


@compiled_part
def _pass_back_hour(
    days: Days, hour: int, short_mw: float, network: Network, water: Stores, saves_water: bool,
    adjoint: Adjoint, slopes: Slopes,
) -> None:  # fmt: skip
    """Just after the hour has been run again. `short_mw` is 0 where the loss is not counted."""
    nodes, part = len(days.now_mw), days.part[hour // HOURS_PER_DAY]
    _find_takers(water, part, saves_water, adjoint)
    _price_by_stores(network, water, adjoint)
    if short_mw > LOST_MW:
        flows.share_shortfall(network, days.now_mw, short_mw)
        _price_by_shortfall(days, network, adjoint)
    _add_lines(days, network, adjoint, slopes)
    for s in range(len(water.node)):
        _pass_back_store(
            days, water, s, hour, adjoint.hourly[hour % HOURS_PER_DAY], adjoint, slopes
        )
    for k in range(nodes):
        for node in range(nodes):
            slopes.perfect[part, node, k] += adjoint.own[node, k]
        for p in range(len(adjoint.profile_node)):
            slopes.profile[p, k] += (
                adjoint.factors[hour, p] * adjoint.own[adjoint.profile_node[p], k]
            )


@compiled_part
def _pass_back_quiet_day(
    water: Stores, part: int, hours: int, adjoint: Adjoint, slopes: Slopes
) -> None:
    for s in range(len(water.node)):
        for k in range(len(adjoint.urgency)):
            if water.level_mwh[s] >= water.size_mwh[s]:
                slopes.size[s, k] += adjoint.stored[s, k]
                adjoint.stored[s, k] = 0.0
            slopes.inflow[part, s, k] += hours * adjoint.stored[s, k]


@compiled_part
def _has_worth(adjoint: Adjoint) -> bool:
    for row in range(len(adjoint.stored)):
        for k in range(len(adjoint.urgency)):
            if adjoint.stored[row, k]:
                return True
    return False


@compiled_part
def _pass_back_day(
    days: Days, day: int, events: Events, network: Network, water: Stores, saves_water: bool,
    is_counted: bool, adjoint: Adjoint, slopes: Slopes,
) -> None:  # fmt: skip
    """From the state at its start, it runs the hours forwards, and then each again from the last."""
    start = day * HOURS_PER_DAY
    hours = min(HOURS_PER_DAY, len(days.margin_mw) - start)
    if pass_quiet_day(days, day, hours, events, network, water):
        _pass_back_quiet_day(water, days.part[day], hours, adjoint, slopes)
        return
    for turn in range(2 * hours):
        at = min(turn, 2 * hours - 1 - turn)
        if turn < hours:
            for slot in range(len(days.lost)):
                days.lost[slot] += days.changes[at, slot]
            save_state(days, water, adjoint.hourly[at])
        elif adjoint.hourly[at, -1] or _has_worth(adjoint):
            restore_state(days, water, adjoint.hourly[at])
            flows.open_lines(network, days.part[day], days.lost, len(days.now_mw) + len(water.node))
            network.flow_mw[:] = 0.0  # an hour that needs no help does not set them
        else:
            continue
        short_mw = run_hour(days, start + at, network, water, saves_water)[0] * is_counted
        if turn < hours:
            adjoint.hourly[at, -1] = short_mw > LOST_MW
        else:
            _pass_back_hour(
                days, start + at, short_mw, network, water, saves_water, adjoint, slopes
            )


@compiled(nogil=True)
def add_slopes(
    days: Days, events: Events, network: Network, water: Stores, trace: Trace, adjoint: Adjoint,
    slopes: Slopes,
) -> None:  # fmt: skip
    """Those of the sample that has just been run."""
    adjoint.stored[:] = 0.0
    tried = trace.taken[0]
    for run in range(1, -trace.taken[1], -1):
        adjoint.stored[len(water.node) : len(water.node) + len(water.left)] = (
            0.0  # they are renewed
        )
        for day in range(len(days.part) - 1, -1, -1):
            state = trace.states[tried, run, day]
            if (run and state[-1]) or _has_worth(adjoint):
                restore_state(days, water, state)
                _pass_back_day(
                    days, day, events, network, water, tried > 0, run > 0, adjoint, slopes
                )
