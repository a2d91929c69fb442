"""Which columns of an hourly file give the time, which name an area, and which hold values."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from preprocess.common.names import fold_header
from preprocess.common.units import Array
from preprocess.study.cells import as_text
from preprocess.study.dates import read_month
from preprocess.study.hourly import words
from preprocess.study.hourly.options import HourlyOptions
from preprocess.study.hourly.sheet import SAMPLE_ROWS, HourlySheet, usual_kind
from preprocess.study.hourly.stamps import DAY, Stamp, read_serial, read_stamp

STEPS_A_DAY = (24, 48, 96, 144, 288)
StampReader = Callable[[object], Stamp | None]


@dataclass
class Columns:
    """Positions in the sheet."""

    date: int | None = None  # which may hold the time of day too
    clock: int | None = None
    readers: dict[int, StampReader] = field(default_factory=dict)  # of those two
    parts: dict[str, int] = field(default_factory=dict)  # year, month, day, hour, period and minute
    half: int | None = None  # AM or PM
    labels: list[int] = field(default_factory=list)
    values: list[int] = field(default_factory=list)
    across: list[int] = field(default_factory=list)  # headed by hours of the day, or else by dates


def each(cells: np.ndarray, read: Callable[[Any], float | None]) -> Array:
    """NaN where there is no value. Equal cells are read once."""
    codes, distinct = pd.factorize(cells)
    return np.array([*map(read, distinct), None], dtype=float)[codes]


def hour_numbers(cells: np.ndarray) -> Array:
    return each(cells, lambda cell: words.hour_number(as_text(cell)))


def months(cells: np.ndarray) -> Array:
    return each(cells, read_month)


def half_of_day(cell: object) -> int | None:
    return {"am": 0, "pm": 1}.get(fold_header(as_text(cell)))


def find_columns(sheet: HourlySheet, options: HourlyOptions) -> Columns:
    found = Columns()
    dates: list[tuple[tuple[Any, ...], int]] = []
    clocks, counters = [], []
    for at, title in enumerate(sheet.titles):
        column = sheet.cells[:, at]
        head, spread = column[:SAMPLE_ROWS], column[:: len(column) // SAMPLE_ROWS + 1]
        kind = usual_kind(spread) or usual_kind(column[pd.notna(column)][:SAMPLE_ROWS])
        part = words.time_part(title)
        is_series = kind == "number" and words.may_name_a_series(title) and not _counts(column)
        is_serial = kind == "number" and _is_serial(head, spread, title)
        if kind == "time" or is_serial:
            found.readers[at] = read_serial if is_serial or part else read_stamp
            stamps = [stamp for cell in (*head, *spread) if (stamp := found.readers[at](cell))]
            if 2 * sum(stamp.day is not None for stamp in stamps) > len(stamps):
                dates.append((_rank(stamps, title, options), at))
            else:
                clocks.append((words.stamp_side(title) == "end", at))
        elif is_series:
            found.values.append(at)
        elif part == "day" and _is_weekday(column):
            continue
        elif kind == "text" and {half_of_day(cell) for cell in (*head, *spread)} == {0, 1}:
            found.half = at
        elif part and part != "date" and _is_part(spread, part):
            counters.append((part, at))
        elif (part == "date" and kind) or (part == "hour" and ":" in as_text(spread[-1])):
            found.readers[at] = read_serial
            dates.append(((2,), at))  # so that its cells are refused by name
        elif words.is_counter(title) and not (kind == "text" and words.may_name_a_series(title)):
            continue
        elif kind == "text" or (kind and words.says_area(title) and _are_codes(column)):
            (found.values if words.node_of(title) == "" else found.labels).append(at)
        elif kind == "number" or words.node_of(title) is not None:
            found.values.append(at)
    found.date, found.clock = min(dates, default=(0, None))[1], min(clocks, default=(0, None))[1]
    _take_counters(found, counters, sheet)
    found.across = _across(sheet, found, has_hours=bool(dates) and min(dates)[0][0] == 0)
    if not found.across:
        _take_unnamed_counters(found, sheet)
    return found


def _rank(stamps: Sequence[Stamp], title: str, options: HourlyOptions) -> tuple[Any, ...]:
    """Of several: one with times of day, that changes, in local time unless it is to be moved."""
    has_times = len({stamp.minute for stamp in stamps if stamp.minute >= 0}) > 1
    is_utc = words.says_utc(title) or all(stamp.offset == 0 for stamp in stamps)
    is_fixed = len({stamp.day for stamp in stamps}) == 1
    return (
        int(not has_times),
        is_fixed,
        is_utc != bool(options.time_zone),
        "local" not in words.words(title),
        words.stamp_side(title) == "end",
    )


def _is_serial(head: np.ndarray, spread: np.ndarray, title: str) -> bool:
    """A load may have five digits too, but does not creep upwards."""
    filled = [cell for cell in spread if cell is not None]
    if words.says_load(title) or sum(bool(read_serial(cell)) for cell in filled) < 0.8 * len(
        filled
    ):
        return False
    if words.time_part(title) == "date" or all(
        len(as_text(cell)) >= 8 and as_text(cell).isdigit() for cell in filled
    ):
        return True
    steps = np.diff(
        each(head, lambda cell: pd.to_numeric(as_text(cell).replace(",", "."), "coerce"))
    )
    steps = np.round(np.abs(steps[steps != 0]) * DAY / 5) * 5
    usual = np.isin(steps, (5, 10, 15, 20, 30, 60, DAY))
    return len(steps) > 0 and bool(
        np.mean(usual & (steps == np.median(steps[usual] if usual.any() else steps))) > 0.9
    )


def _is_part(cells: np.ndarray, part: str) -> bool:
    numbers = (months if part == "month" else hour_numbers)(cells[pd.notna(cells)])
    return 2 * int(np.isfinite(numbers).sum()) > len(numbers)


def _changes(cells: np.ndarray) -> int:
    return int(np.count_nonzero(np.diff(pd.factorize(cells)[0])))


def _counts(cells: np.ndarray) -> bool:
    """Whether numbers are a count: most changes are alike, or they are evenly spaced and as common."""
    numbers = each(
        cells[:100_000], lambda cell: pd.to_numeric(as_text(cell).replace(",", "."), "coerce")
    )
    numbers = numbers[np.isfinite(numbers)]
    distinct, counts = np.unique(numbers, return_counts=True)
    if len(distinct) < 2:
        return True
    steps = np.diff(numbers)
    return _are_alike(steps[steps != 0], 0.7) or (
        _are_alike(np.diff(distinct), 0.9) and _are_even(counts)
    )


def _are_alike(values: Array, share: float) -> bool:
    return bool(np.isclose(values, np.sort(values)[len(values) // 2], rtol=0.05).mean() >= share)


def _are_even(counts: np.ndarray) -> bool:
    usual = np.median(counts)
    return bool(np.mean(np.abs(counts - usual) <= 0.15 * usual) >= 0.8)


def _are_codes(cells: np.ndarray) -> bool:
    """Whether numbers name areas, and are not the load of one called Central."""
    counts = pd.Series(cells).value_counts().to_numpy()
    return len(counts) < 100 and (
        _are_even(counts) or _changes(cells) < len(counts) or len(counts) < 5
    )


def _is_weekday(cells: np.ndarray) -> bool:
    return len(cells) > 31 * 24 and len(pd.unique(cells)) == 7 and _changes(cells) > 28


def _take_counters(found: Columns, counters: list[tuple[str, int]], sheet: HourlySheet) -> None:
    """Beside a date, the hour of the day is wanted, and with none, the hour of the year."""
    is_dated = found.date is not None or "day" in dict(counters)
    sizes = {at: len(pd.unique(sheet.cells[:, at])) for _, at in counters}
    for part, at in sorted(counters, key=lambda pair: (sizes[pair[1]] > 300) == is_dated):
        found.parts.setdefault(part, at)
    if {"hour", "period"} <= found.parts.keys():
        hour, period = (_changes(sheet.cells[:, found.parts[part]]) for part in ("hour", "period"))
        if period < 1.8 * hour and sizes[found.parts["period"]] <= 13:
            del found.parts["period"]  # a tariff's
        elif sizes[found.parts["period"]] > 13:
            del found.parts["hour"]  # the period counts through the day, and not through the hour


def _across(sheet: HourlySheet, found: Columns, has_hours: bool) -> list[int]:
    empty = [
        at for at in range(len(sheet.titles)) if at not in (*found.readers, *found.parts.values())
    ]
    stamps = {at: read_stamp(sheet.header[at]) for at in empty}
    if has_hours or found.clock is not None or found.parts.keys() & {"hour", "period"}:
        days = [at for at, stamp in stamps.items() if stamp and stamp.day]
        return days if len(days) > 1 and found.date is None else []
    hours = [
        at
        for at, stamp in stamps.items()
        if (not stamp.day if stamp else words.hour_number(as_text(sheet.header[at])) is not None)
    ]
    return hours if any(0 <= len(hours) - count <= count // 24 for count in STEPS_A_DAY) else []


def _take_unnamed_counters(found: Columns, sheet: HourlySheet) -> None:
    """Columns that count the rows, or the hours of each day, under a header that we do not know."""
    for at in found.values.copy():
        if len(found.values) == 1 or words.node_of(sheet.titles[at]) is not None:
            continue
        numbers = hour_numbers(sheet.cells[:10_000, at])
        steps = np.diff(numbers)
        if (
            len(steps) >= 23
            and np.mean(np.abs(steps) == 1) > 0.9
            and abs(np.mean(np.sign(steps))) > 0.85
        ):
            found.values.remove(at)
            if np.nanmax(numbers) <= 300 and not found.parts.keys() & {"hour", "period"}:
                found.parts["period"] = at
