"""Help between nodes in one hour: a maximum flow, by augmenting paths. Compiled."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from model.adequacy.monte_carlo.system import PROBE_MW
from model.solvers.matrix import Indices
from preprocess.common.compiled import compiled_part
from preprocess.common.units import Array

DUST_MW = 1e-9
OUTWARD, INWARD = 0, 1
PROBE_ROOM_MW = 2 * PROBE_MW  # a line with no more room than a probe has is as good as full
_MOST_TRIES = 100


class Network(NamedTuple):
    """Line k has the arcs 2k and 2k + 1, one each way. From `open_mw` on, the arrays are for work."""

    first_arc: Indices  # by node, into `arcs`
    arcs: Indices  # those that leave each node
    head: Indices  # by arc: the node that it enters
    rating_mw: Array  # by arc. Like the flows, it is what arrives
    limit_mw: Array  # by arc: the scenario's, however many circuits are in service
    efficiency: Array  # by arc
    pair: Indices  # by arc: the first that joins the same nodes the same way
    pair_limit_mw: (
        Array  # by part and arc: the most that those send together. It has no rows if none has one
    )
    open_mw: Array  # by arc: what outages leave
    pair_mw: Array  # by the first arc of a pair: what they could send
    is_capped: NDArray[np.bool_]  # by arc: whether a limit holds it, and not its rating
    flow_mw: Array  # by arc; 0 on one of a line's two
    spare_mw: Array  # by node, as are the others
    short_mw: Array
    helped_mw: Array
    is_stuck: NDArray[np.bool_]  # a search has found that it reaches nothing
    came_by: Indices
    queue: Indices


@compiled_part
def open_lines(network: Network, part: int, lost: Array, first_slot: int) -> None:
    for arc in range(len(network.head)):
        mw = network.rating_mw[arc] * max(1 - lost[first_slot + arc // 2], 0.0)
        network.open_mw[arc] = min(mw, network.limit_mw[arc])
        network.is_capped[arc] = mw >= network.limit_mw[arc]
    if len(network.pair_limit_mw):
        network.pair_mw[:] = 0.0
        for arc in range(len(network.head)):
            network.pair_mw[network.pair[arc]] += network.open_mw[arc] / network.efficiency[arc]
        for arc in range(len(network.head)):
            could, may = network.pair_mw[network.pair[arc]], network.pair_limit_mw[part, arc]
            if could >= may:
                network.open_mw[arc] *= may / max(could, DUST_MW)
                network.is_capped[arc] = True


@compiled_part
def room_on(network: Network, arc: int) -> tuple[float, float]:
    """The MW that can enter an arc at one rate, and the MW that each brings to its head.

    Undoing a flow the other way comes first, and saves that flow's loss.
    """
    efficiency = network.efficiency[arc]
    if network.flow_mw[arc ^ 1] > DUST_MW:
        return network.flow_mw[arc ^ 1], 1 / efficiency
    return (network.open_mw[arc] - network.flow_mw[arc]) / efficiency, efficiency


@compiled_part
def _search(network: Network, start: int, wanted_mw: Array, way: int) -> int:
    """The nearest node with some `wanted_mw` that power can reach, or come from; else -1."""
    came_by, queue = network.came_by, network.queue
    came_by[:] = -1
    came_by[start] = 0
    queue[0] = start
    done, found = 0, 1
    while done < found:
        node = queue[done]
        done += 1
        for at in range(network.first_arc[node], network.first_arc[node + 1]):
            arc = network.arcs[at]
            other = network.head[arc]
            if came_by[other] < 0 and room_on(network, arc ^ way)[0] > DUST_MW:
                came_by[other] = arc
                if wanted_mw[other] > DUST_MW:
                    return int(other)
                queue[found] = other
                found += 1
    for at in range(found):
        network.is_stuck[queue[at]] = True
    return -1


@compiled_part
def carry(network: Network, start: int, mw: float, wanted_mw: Array, way: int) -> float:
    """Sends up to `mw` from a node to those that want some, or fetches it from those that have some.

    Returns what was carried. It undoes nothing that was carried before, so the order of calls is an order
    of merit.
    """
    left = mw
    while left > DUST_MW and not network.is_stuck[start]:
        end = start if wanted_mw[start] > DUST_MW else _search(network, start, wanted_mw, way)
        if end < 0:
            break
        # Going back along the path, `scale` is the MW at a node for each MW at its end.
        mw_at_end, scale, node = wanted_mw[end], 1.0, end
        while node != start:
            room, gain = room_on(network, network.came_by[node] ^ way)
            mw_at_end = min(mw_at_end, room / scale if way == INWARD else room * gain / scale)
            scale = scale * gain if way == INWARD else scale / gain
            node = network.head[network.came_by[node] ^ 1]
        moved, node = min(mw_at_end, left / scale), end
        wanted_mw[end] -= moved
        while node != start:
            arc = network.came_by[node] ^ way
            gain = room_on(network, arc)[1]
            entering = moved if way == INWARD else moved / gain
            if network.flow_mw[arc ^ 1] > DUST_MW:
                network.flow_mw[arc ^ 1] -= entering
            else:
                network.flow_mw[arc] += entering * gain
            moved = entering * gain if way == INWARD else entering
            node = network.head[network.came_by[node] ^ 1]
        left -= moved
    return mw - left


@compiled_part
def still_short_mw(network: Network) -> float:
    total = 0.0
    for mw in network.short_mw:
        total += mw
    return total


@compiled_part
def _send_spare(network: Network) -> float:
    """From no flow at all. Returns what is still short."""
    network.flow_mw[:] = 0.0
    network.is_stuck[:] = False
    short = still_short_mw(network)
    for node in range(len(network.spare_mw)):
        if short > DUST_MW and network.spare_mw[node] > DUST_MW:
            network.spare_mw[node] -= carry(
                network, node, network.spare_mw[node], network.short_mw, OUTWARD
            )
            short = still_short_mw(network)
    return float(short)


@compiled_part
def least_shortfall(network: Network, margin_mw: Array) -> float:
    """Each node serves its own load, and sends what it has over. `margin_mw` is supply less load."""
    for node in range(len(margin_mw)):
        network.spare_mw[node] = max(margin_mw[node], 0.0)
        network.short_mw[node] = max(-margin_mw[node], 0.0)
    return _send_spare(network)


@compiled_part
def share_shortfall(network: Network, margin_mw: Array, total_mw: float) -> None:
    """Leaves in `short_mw` the total, shared so that no order of nodes matters.

    Every node that lacks gets the same share of what it lacks, as large as can be. Where a line stops
    some, they keep their share, and that of the others goes on rising.
    """
    helped = network.helped_mw  # -1 while it is still rising
    rising = 0
    for node in range(len(margin_mw)):
        helped[node] = -1.0 if margin_mw[node] < 0 else 0.0
        rising += margin_mw[node] < 0
    while rising:
        share = 1.0
        for _ in range(_MOST_TRIES):
            for node in range(len(margin_mw)):
                network.spare_mw[node] = max(margin_mw[node], 0.0)
                is_rising = helped[node] < 0
                network.short_mw[node] = -share * margin_mw[node] if is_rising else helped[node]
            missed = _send_spare(network)
            # What is spare is stuck on one side of the narrowest cut. The rest must take less.
            lacking = 0.0
            for node in range(len(margin_mw)):
                if helped[node] < 0 and not network.is_stuck[node]:
                    lacking -= margin_mw[node]
            if missed <= DUST_MW * (len(margin_mw) + 1e-3 * lacking) or not lacking:
                break
            share = max(share - missed / lacking, 0.0)
            for node in range(len(margin_mw)):
                if helped[node] < 0:  # -2 marks those behind the last cut
                    helped[node] = -1.0 if network.is_stuck[node] else -2.0
        for node in range(len(margin_mw)):
            if helped[node] == -2 or (helped[node] < 0 and share == 1):
                helped[node] = -share * margin_mw[node]
                rising -= 1
    for node in range(len(margin_mw)):
        network.short_mw[node] = max(-margin_mw[node], 0.0) - helped[node]
    # Sharing may send help a longer way, and lose a little more of it on the lines.
    if still_short_mw(network) <= DUST_MW:
        for node in range(len(margin_mw)):
            network.short_mw[node] = max(-margin_mw[node], DUST_MW)
    scale = total_mw / still_short_mw(network)
    for node in range(len(margin_mw)):
        network.short_mw[node] *= scale


@compiled_part
def mark_helpers(network: Network, node: int) -> None:
    """Sets `is_stuck` at the nodes from which one more MW could reach this one."""
    network.is_stuck[:] = False
    network.helped_mw[:] = 0.0
    _search(network, node, network.helped_mw, INWARD)


@compiled_part
def reach_from(network: Network, start: int, arriving: Array) -> None:
    """By node: what would arrive of one more MW at `start`, which is 0 where it cannot go."""
    arriving[:] = 0.0
    arriving[start], network.queue[0] = 1.0, start
    done, found = 0, 1
    while done < found:
        node = network.queue[done]
        done += 1
        for at in range(network.first_arc[node], network.first_arc[node + 1]):
            other = network.head[network.arcs[at]]
            room, gain = room_on(network, network.arcs[at])
            if not arriving[other] and room > PROBE_ROOM_MW:
                arriving[other], network.queue[found] = arriving[node] * gain, other
                found += 1
