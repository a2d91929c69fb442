"""The compiled loops of probabilistic operation.

P is the distribution of available thermal capacity on the MW grid, after some blocks are loaded, and
S(x) the energy of the load above x MW. With firm capacity C besides, the energy left unserved is the
sum over a of P(a) S(a + C). A block's expected generation is the fall in what is left.

Energy-limited hydro, sorted from most hours to fewest, leaves the greatest over j of

    sum P(a) S(a + capacity of the first j) - energy of the others,

which is each plant placed in the loading order just where it uses all its energy.

Block 2g is the base of thermal plant g and 2g + 1 its peak. The variable plants come after those.
"""

from typing import NamedTuple

import numpy as np

from model.wasp.thermal import (
    WHOLE,
    Distributions,
    Integers,
    UnitTable,
    copy_row,
    describe_units,
    empty_distributions,
    load_in_levels,
    load_unit,
    loading_sequence,
    must_run_energy,
)
from preprocess.common.compiled import compiled
from preprocess.common.units import Array

# What `dispatch` gives for each configuration, in MWh but for the hours
UNSERVED, HOURS_SHORT, STORED, SPARE_STORED, ABOVE_MUST_RUN, ABOVE_BASE, ABOVE_HYDRO = range(7)
_AS_IT_IS, _DISCHARGING, _CHARGING = range(3)  # the load, with storage idle or at full power
_SAME_MW = 1e-6  # load is lost only where it passes capacity by more


class Curves(NamedTuple):
    """Net loads, one a row, each in rising MW with the hours and the energy from each MW up."""

    mw: Array
    hours_from: Array
    energy_from: Array


class HydroShares(NamedTuple):
    """By configuration, or one row for them all; and then by j."""

    firm_mw: Array  # the base of all plants, and the peak capacity of the first j
    later_mwh: Array  # the peak energy of the others


class StoragePlant(NamedTuple):
    """All storage as one plant."""

    power_mw: float
    hours: float
    most_mwh: float
    round_trip: float
    running_cost: float


class _Tables(NamedTuple):
    """S on the grid, in each row for one shift in MW and as far as it has been needed."""

    energy: Array
    shifts: Array
    spans: Integers


@compiled(fastmath=True)
def _dot(chances: Array, table: Array) -> float:
    total = 0.0
    for point in range(len(chances)):
        total += chances[point] * table[point]
    return total


@compiled()
def _tabulate(curves: Curves, curve: int, first_mw: float, step_mw: float, into: Array) -> None:
    """S at first_mw, and at each step above it."""
    mw = curves.mw[curve]
    hours = curves.hours_from[curve]
    energy = curves.energy_from[curve]
    at = np.searchsorted(mw, first_mw)
    for point in range(len(into)):
        level = first_mw + point * step_mw
        while at < len(mw) and mw[at] <= level:
            at += 1
        into[point] = max(energy[at] - level * hours[at], 0.0)


@compiled()
def _shortfall(
    p: Distributions, row: int, curves: Curves, curve: int, firm_mw: float, step_mw: float
) -> tuple[float, float]:
    """The expected energy and hours of the load above P and `firm_mw` together."""
    mw = curves.mw[curve]
    hours = curves.hours_from[curve]
    energy = curves.energy_from[curve]
    chances = p.chances[row]
    first_mw = firm_mw + p.sure_mw[row]
    at = np.searchsorted(mw, first_mw + p.spans[row, 0] * step_mw)
    unserved = short = 0.0
    for point in range(p.spans[row, 0], p.spans[row, 1]):
        level = first_mw + point * step_mw
        while at < len(mw) and mw[at] <= level + _SAME_MW:
            at += 1
        if at == len(mw):
            break
        unserved += chances[point] * (energy[at] - level * hours[at])
        short += chances[point] * hours[at]
    return unserved, short


@compiled(inline="always")
def _left(
    p: Distributions, row: int, curves: Curves, curve: int, tables: _Tables, first_table: int,
    firm_mw: Array, later_mwh: Array, storage_mw: float, limited: int, step_mw: float,
) -> tuple[float, int]:  # fmt: skip
    """Unserved energy, and how many hydro plants are limited by their capacity and not their water.

    That count only grows as blocks are loaded, so the search starts from the last one, `limited`.
    """
    low, high = p.spans[row, 0], p.spans[row, 1]
    value = -np.inf
    for j in range(limited, len(later_mwh)):
        table, shift = first_table + j, firm_mw[j] + storage_mw + p.sure_mw[row]
        if tables.shifts[table] != shift:
            tables.shifts[table] = shift
            tables.spans[table, 0] = tables.spans[table, 1] = low
        for start, stop in ((low, tables.spans[table, 0]), (tables.spans[table, 1], high)):
            if start < stop:
                _tabulate(
                    curves,
                    curve,
                    shift + start * step_mw,
                    step_mw,
                    tables.energy[table, start:stop],
                )
        tables.spans[table, 0] = min(low, tables.spans[table, 0])
        tables.spans[table, 1] = max(high, tables.spans[table, 1])
        unserved = _dot(p.chances[row, low:high], tables.energy[table, low:high])
        if unserved - later_mwh[j] >= value:
            value = unserved - later_mwh[j]
            limited = j
        if unserved <= value:  # no later j can leave more
            break
    return max(value, 0.0), limited


@compiled()
def _stored(left: Array, blocks: Integers, costs: Array, storage: StoragePlant) -> float:
    """What storage gives back: the cheapest spare energy goes to the dearest load while it pays."""
    given = 0.0
    source = 0
    sink = len(blocks)
    while source <= sink and given < storage.most_mwh:
        charging_cost = costs[blocks[source - 1]] if source else 0.0
        cost = charging_cost / storage.round_trip + storage.running_cost
        if sink < len(blocks) and costs[blocks[sink]] <= cost:
            break
        usable = left[sink, _AS_IT_IS] - left[sink, _DISCHARGING]
        spare = storage.round_trip * _spare(left[source], storage)
        given = max(given, min(usable, spare, storage.most_mwh))
        sink, source = (sink - 1, source) if usable <= spare else (sink, source + 1)
    return given


@compiled(inline="always")
def _spare(left: Array, storage: StoragePlant) -> float:
    """The energy that the blocks loaded so far could put into storage."""
    return max(storage.power_mw * storage.hours - left[_CHARGING] + left[_AS_IT_IS], 0.0)


@compiled()
def _hours_short(
    p: Distributions, row: int, curves: Curves, discharged: Curves, curve: int, hydro_mw: Array,
    unserved: float, step_mw: float,
) -> float:  # fmt: skip
    """When energy runs out, hydro and storage act as the firm capacity that leaves as much unserved.

    Newton's steps reach it exactly, on any grid, from the first of `hydro_mw`: the base alone.
    """
    noise = 1e-9 * abs(curves.energy_from[0, 0])
    energy, hours = _shortfall(p, row, discharged, curve, hydro_mw[-1], step_mw)
    if unserved <= energy + noise:
        return hours
    firm_mw = hydro_mw[0]
    for _ in range(100):
        energy, hours = _shortfall(p, row, curves, curve, firm_mw, step_mw)
        if energy - unserved <= 1e-9 * unserved or hours <= 0:
            break
        firm_mw += (energy - unserved) / hours
    return hours


@compiled()
def dispatch(
    counts: Integers, order: Integers, slots: Integers, maintenance: Array, table: UnitTable,
    spinning_needed: float, costs: Array, curves: Curves, discharged: Curves, hydro: HydroShares,
    storage: StoragePlant, step_mw: float,
) -> tuple[Array, Array, Array]:  # fmt: skip
    """Many configurations in one part of one hydrology. Each reuses the blocks that it starts with
    in common with the one before, so they should come sorted. `discharged` holds the `curves`
    less the most that storage could give.

    Returns, by configuration: MWh by block, how much of that must run, and the totals named above.
    """
    plants = counts.shape[1]
    in_levels = (table.min_factor > 0).any() or ((order % 2 == 1) & (order < 2 * plants)).any()
    capacity_steps = (np.diff(slots) * np.ceil(table.unit_mw / step_mw)).sum()
    width = int(max(min(capacity_steps, (curves.mw[0, -1] + storage.power_mw) / step_mw), 0)) + 2
    most = slots[-1] * (2 if in_levels else 1) + len(curves.mw)
    variants = 3 if storage.power_mw else 1
    plants_j = hydro.later_mwh.shape[1]
    p = empty_distributions(most + 1, width)
    work = empty_distributions(2 * int(np.log2(most + 1)) + 6, width)
    count = len(curves.mw) * variants * plants_j
    tables = _Tables(
        np.empty((count, width)), np.full(count, np.nan), np.zeros((count, 2), np.int64)
    )
    sequence, waiting = np.zeros((2, most, 2), np.int64)
    units = np.zeros((slots[-1], 8))
    left, limited = np.zeros((most + 1, 3)), np.zeros((most + 1, 3), np.int64)
    # The blocks from which the rows of `p` were made, and their shares of maintenance
    known = 0
    known_blocks = np.zeros(most, np.int64)
    known_away = np.zeros(most)
    generation, must_run = np.zeros((2, len(counts), len(costs)))
    totals = np.zeros((len(counts), 7))
    for config in range(len(counts)):
        away = maintenance[min(config, len(maintenance) - 1)]
        describe_units(counts[config], slots, away, table, units)
        length = loading_sequence(
            counts[config], order, slots, table.spinning_mw, spinning_needed, sequence, waiting
        )
        shared = 0
        if in_levels:
            present = must_run_energy(
                counts[config], slots, table, units, storage.hours, must_run[config]
            )
            load_in_levels(sequence[:length], present, units, p, work, step_mw)
        else:
            for index in range(length):
                block, slot = sequence[index, 0], sequence[index, 1]
                share = away[slot] if slot >= 0 else 0.0
                if index < known and known_blocks[index] == block and known_away[index] == share:
                    shared += 1
                    continue
                known = index + 1
                known_blocks[index] = block
                known_away[index] = share
                if slot < 0:
                    copy_row(p, index, p, index + 1)
                else:
                    load_unit(p, index, index + 1, units[slot], WHOLE, step_mw)
        hydro_row = min(config, len(hydro.firm_mw) - 1)
        firm_mw = hydro.firm_mw[hydro_row]
        later_mwh = hydro.later_mwh[hydro_row]
        is_fresh = config == 0 or in_levels or len(hydro.firm_mw) > 1
        curve = 1
        for row in range(length + 1):
            is_variable = row > 0 and sequence[row - 1, 1] < 0
            curve += is_variable
            for variant in range(variants if is_fresh or row > shared else 0):
                storage_mw = -storage.power_mw if variant == _CHARGING else 0.0
                load = discharged if variant == _DISCHARGING else curves
                start = 0 if row == 0 or is_variable else limited[row - 1, variant]
                left[row, variant], limited[row, variant] = _left(
                    p, row, load, curve, tables, (curve * variants + variant) * plants_j,
                    firm_mw, later_mwh, storage_mw, start, step_mw,
                )  # fmt: skip
        figures = totals[config]
        _generation(
            left[: length + 1], sequence[:length, 0], costs, storage, generation[config], figures
        )
        figures[HOURS_SHORT] = _hours_short(
            p, length, curves, discharged, curve, firm_mw, figures[UNSERVED], step_mw
        )
        if is_fresh:
            figures[ABOVE_MUST_RUN] = _shortfall(p, 0, curves, 0, 0.0, step_mw)[0]
            figures[ABOVE_BASE] = _shortfall(p, 0, curves, 1, firm_mw[0], step_mw)[0]
        else:
            figures[ABOVE_MUST_RUN] = totals[0, ABOVE_MUST_RUN]
            figures[ABOVE_BASE] = totals[0, ABOVE_BASE]
        figures[ABOVE_HYDRO] = left[0, _AS_IT_IS]
    return generation + must_run, must_run, totals


@compiled(inline="always")
def _generation(
    left: Array,
    blocks: Integers,
    costs: Array,
    storage: StoragePlant,
    generation: Array,
    figures: Array,
) -> None:
    """From what is `left` after each block: its generation, and what is stored and unserved."""
    given = _stored(left, blocks, costs, storage) if storage.power_mw else 0.0
    before = unserved = 0.0
    for row in range(len(left)):
        unserved = left[row, _AS_IT_IS]
        charged = 0.0
        if given:
            unserved = max(left[row, _DISCHARGING], unserved - given)
            charged = min(_spare(left[row], storage), given / storage.round_trip)
        if row:
            generation[blocks[row - 1]] += before - unserved + charged
        else:
            figures[SPARE_STORED] = charged
        before = unserved - charged
    figures[UNSERVED], figures[STORED] = unserved, given
