"""Thermal units in their loading order, and the distribution P of their capacity after each block.

These loops are compiled. Each unit has a slot, and a plant's units have consecutive slots.
"""

from typing import NamedTuple

import numpy as np

from model.wasp.convolution import add_unit
from preprocess.common.compiled import compiled
from preprocess.common.units import Array, Integers

MUST_RUN, BASE, WHOLE = range(3)  # how far a unit is loaded


class UnitTable(NamedTuple):
    """By thermal plant, in one part of the year."""

    unit_mw: Array
    base_share: Array
    outage_rate: Array
    derated_rate: Array
    derated_share: Array
    spinning_mw: Array
    max_factor: Array
    min_factor: Array


class Distributions(NamedTuple):
    """P in each row, with its span, and the MW besides of units that never fail."""

    chances: Array
    spans: Integers
    sure_mw: Array


@compiled()
def empty_distributions(rows: int, width: int) -> Distributions:
    """Row 0 is that of no unit at all."""
    p = Distributions(np.empty((rows, width)), np.zeros((rows, 2), np.int64), np.zeros(rows))
    p.chances[0, 0] = p.spans[0, 1] = 1
    return p


@compiled()
def block_sizes(
    unit_mw: float,
    base_share: float,
    derated_share: float,
    available: float,
    most: float,
    least: float,
) -> tuple[float, ...]:
    """A unit's MW when at its must-run level, its base and in full; then the same when derated.

    `most` and `least` bound its mean output, as in the LP, so they count the outages that leave it
    `available` on average.
    """
    whole = unit_mw * min(most / max(available, 1e-12), 1.0)
    must = min(unit_mw * least / max(available, 1e-12), whole)
    base = max(min(base_share * unit_mw, whole), must)
    kept = 1 - derated_share
    return must, base, whole, kept * must, min(base, kept * whole), kept * whole


@compiled()
def describe_units(
    counts: Integers, slots: Integers, away: Array, table: UnitTable, units: Array
) -> None:
    """Fills each unit's row: its six `block_sizes`, and its chances of being out and partly out."""
    for g in range(len(counts)):
        for slot in range(slots[g], slots[g] + counts[g]):
            there = 1 - away[slot]
            out, partly = 1 - there * (1 - table.outage_rate[g]), there * table.derated_rate[g]
            sizes = block_sizes(
                table.unit_mw[g], table.base_share[g], table.derated_share[g],
                1 - out - partly * table.derated_share[g], table.max_factor[g], table.min_factor[g],
            )  # fmt: skip
            for index in range(6):
                units[slot, index] = sizes[index]
            units[slot, 6], units[slot, 7] = out, partly


@compiled()
def loading_sequence(
    counts: Integers, order: Integers, slots: Integers, spinning: Array, needed: float,
    sequence: Integers, waiting: Integers,
) -> int:  # fmt: skip
    """Lists each unit's blocks in loading order, as a block and a slot. Returns how many.

    A peak block waits while loading it would leave too little spinning reserve.
    """
    length = first = last = 0
    held = 0.0
    for block in order:
        plant = block // 2
        if plant >= len(counts):
            sequence[length, 0] = block
            sequence[length, 1] = -1
            length += 1
            continue
        for slot in range(slots[plant], slots[plant] + counts[plant]):
            if block % 2:
                waiting[last, 0], waiting[last, 1] = block, slot
                last += 1
            else:
                sequence[length, 0], sequence[length, 1] = block, slot
                length += 1
                held += spinning[plant]
            while first < last and held - spinning[waiting[first, 0] // 2] >= needed - 1e-9:
                sequence[length, 0], sequence[length, 1] = waiting[first, 0], waiting[first, 1]
                held -= spinning[waiting[first, 0] // 2]
                length += 1
                first += 1
    for index in range(first, last):
        sequence[length, 0], sequence[length, 1] = waiting[index, 0], waiting[index, 1]
        length += 1
    return length


@compiled(inline="always")
def copy_row(source: Distributions, row: int, target: Distributions, into: int) -> None:
    low, high = source.spans[row, 0], source.spans[row, 1]
    for point in range(low, high):
        target.chances[into, point] = source.chances[row, point]
    target.spans[into, 0], target.spans[into, 1] = low, high
    target.sure_mw[into] = source.sure_mw[row]


@compiled(inline="always")
def load_unit(
    p: Distributions, row: int, into: int, unit: Array, level: int, step_mw: float
) -> None:
    """Row `into` becomes row `row` with one more unit, loaded to `level`."""
    if unit[6] == 0 and unit[7] == 0:
        copy_row(p, row, p, into)
        p.sure_mw[into] += unit[level]
        return
    p.sure_mw[into] = p.sure_mw[row]
    p.spans[into, 0], p.spans[into, 1] = add_unit(
        p.chances[row], p.chances[into], p.spans[row, 0], p.spans[row, 1],
        unit[level] / step_mw, unit[3 + level] / step_mw, unit[6], unit[7],
    )  # fmt: skip


@compiled()
def load_in_levels(
    sequence: Integers,
    slots: Integers,
    units: Array,
    p: Distributions,
    work: Distributions,
    step_mw: float,
) -> None:
    """Row k of `p` becomes P after k blocks, where a unit has several blocks that fail together.

    A unit stands at each level for a run of k. Halving the range of k again and again, each level is
    added to the largest halves that its run covers, so that no unit is ever taken out of a P.
    """
    count = len(sequence) + 1
    starts = np.full((len(units), 4), count)  # by slot: where each level's run starts, and the end
    starts[slots, MUST_RUN] = 0
    for index in range(len(sequence)):
        if sequence[index, 1] >= 0:
            starts[sequence[index, 1], BASE + sequence[index, 0] % 2] = index + 1
    depth = int(np.ceil(np.log2(count)))
    rows = np.zeros(depth + 2, np.int64)  # of `work`, by depth; row 0 holds no unit
    for k in range(count):
        for below in range(depth + 1):
            size = 1 << (depth - below)
            if k % size:
                continue
            outer = k - k % (2 * size)
            row = rows[below]
            for slot in slots:
                for level in range(3):
                    start, stop = starts[slot, level], starts[slot, level + 1]
                    covers = start <= k and stop >= min(k + size, count)
                    covers_outer = (
                        below > 0 and start <= outer and stop >= min(outer + 2 * size, count)
                    )
                    if covers and not covers_outer and units[slot, level] > 0:
                        into = 2 * below + (2 if row == 2 * below + 1 else 1)
                        load_unit(work, row, into, units[slot], level, step_mw)
                        row = into
            rows[below + 1] = row
        copy_row(work, rows[depth + 1], p, k)


@compiled()
def must_run_energy(
    counts: Integers, slots: Integers, table: UnitTable, units: Array, hours: float, energy: Array
) -> Integers:
    """Adds to `energy`, by block, what units give whether it is needed or not. Returns their slots."""
    present = np.zeros(counts.sum(), np.int64)
    found = 0
    for g in range(len(counts)):
        base_mw = table.base_share[g] * table.unit_mw[g]
        for slot in range(slots[g], slots[g] + counts[g]):
            present[found] = slot
            found += 1
            unit = units[slot]
            for mw, chance in (
                (unit[MUST_RUN], 1 - unit[6] - unit[7]),
                (unit[3 + MUST_RUN], unit[7]),
            ):
                energy[2 * g] += chance * hours * min(mw, base_mw)
                energy[2 * g + 1] += chance * hours * max(mw - base_mw, 0.0)
    return present
