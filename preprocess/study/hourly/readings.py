"""An hourly file as a list of readings, each with its day, its time of day and its area."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from math import nan

import numpy as np
import pandas as pd

from preprocess.common.errors import InputError
from preprocess.common.language import counted, tr
from preprocess.common.names import quoted
from preprocess.common.units import Array, Integers
from preprocess.study.cells import as_text
from preprocess.study.files.grid import column_letter
from preprocess.study.hourly import words
from preprocess.study.hourly.columns import (
    Columns,
    StampReader,
    each,
    half_of_day,
    hour_numbers,
    months,
)
from preprocess.study.hourly.options import HourlyOptions, Log
from preprocess.study.hourly.sheet import HourlySheet, kind_of
from preprocess.study.hourly.stamps import (
    DAY,
    Stamp,
    day_numbers,
    not_a_time,
    read_stamp,
    unswapped,
)

_BY_READING = ("rows", "day", "minute", "number", "offset", "month", "positions")


@dataclass(frozen=True, eq=False)
class Readings:
    """Each array is by reading, and is None where the file does not give it."""

    sheet: HourlySheet
    rows: Integers  # among the sheet's cells
    day: Array | None = None  # since 1970
    minute: Array | None = None  # of the day
    number: Array | None = None  # of an hour or a period, where there is no `minute`
    offset: Array | None = None  # minutes ahead of UTC
    month: Array | None = None  # where there is no `day`
    positions: Integers | None = None  # of the value's column, where hours or days run across
    has_year: bool = False
    counts_periods: bool = False  # `number` is not headed as hours
    side: str | None = None  # start or end, where the file says which its times are
    is_utc: bool = False
    time_column: int | None = None
    titles: dict[str, int] = field(default_factory=dict)  # of the columns of values

    def take(self, at: np.ndarray) -> "Readings":
        arrays = {name: getattr(self, name) for name in _BY_READING}
        return replace(self, **{name: v[at] for name, v in arrays.items() if v is not None})

    def cells(self, title: str) -> np.ndarray:
        return self.sheet.cells[
            self.rows, self.titles[title] if self.positions is None else self.positions
        ]

    def where(self, at: int, title: str | None = None) -> str:
        """The cell of a value, or with no title, that of its time."""
        position = self.time_column if title is None else self.titles[title]
        return self.sheet.where(
            self.rows[at], position if self.positions is None else int(self.positions[at])
        )


def read_rows(sheet: HourlySheet, columns: Columns, options: HourlyOptions, log: Log) -> Readings:
    if not columns.values:
        why = tr("No column holds numbers.", "Ninguna columna contiene números.")
        raise InputError.at(sheet.place.at(), why)
    titles = {sheet.titles[at] or column_letter(at): at for at in columns.values}
    found = Readings(sheet, np.arange(len(sheet.cells)), titles=titles)
    needed: dict[int, Array] = {}  # by column: NaN where its cell cannot be read
    if columns.date is not None:
        found = _with_stamps(found, columns.date, columns.readers[columns.date], options, log)
        needed[columns.date] = _given(found.day)
    else:
        found = _with_date_parts(found, columns.parts, needed, options)
    if found.minute is None:
        found = _with_time_of_day(found, columns, needed, options, log)
    found = _with_header_zone(_with_halves(found, columns.half))
    found = found.take(_timed_rows(found, columns, needed, log))
    if not len(found.rows):
        raise InputError.at(sheet.place.at(), tr("It has no rows.", "No tiene filas."))
    if found.day is not None and columns.date is not None:
        found = replace(found, day=unswapped(found.day, log, sheet.place.at))
    found = _as_typical_year(found, log)
    return _melted(found, columns, options, log) if columns.across else found


def _with_halves(found: Readings, at: int | None) -> Readings:
    """Twelve-hour times, with AM or PM in a column of its own."""
    minute = found.minute if found.number is None else 60 * found.number
    if at is None or minute is None or np.nanmax(minute) >= 13 * 60:
        return found
    half = np.nan_to_num(each(found.sheet.cells[:, at], half_of_day))
    return replace(found, minute=minute % (DAY / 2) + half * DAY / 2, number=None)


def _with_header_zone(found: Readings) -> Readings:
    if found.time_column is None or found.offset is not None:
        return found
    offset = words.offset_of(found.sheet.titles[found.time_column])
    return (
        found if offset is None else replace(found, offset=np.full(len(found.rows), float(offset)))
    )


def _as_typical_year(found: Readings, log: Log) -> Readings:
    """A typical meteorological year takes each month from another year."""
    if found.day is None or np.ptp(found.day) < 400:
        return found
    days, codes = np.unique(found.day, return_inverse=True)
    dates = pd.DatetimeIndex(days.astype(int).astype("datetime64[D]"))
    months_taken, of_year = (
        len(set(zip(dates.year, dates.month, strict=True))),
        dates.strftime("%m-%d"),
    )
    if not (months_taken == 12 == dates.month.nunique() and len(days) >= 365):
        return found
    why = tr(
        "Its months come from different years, and make one year.",
        "Sus meses vienen de años distintos, y forman un solo año.",
    )
    log.note(found.sheet.place.at(), why)
    days = np.array(("2004-" if len(days) > 365 else "2001-") + of_year, dtype="datetime64[D]")
    return replace(found, day=days.astype(float)[codes], has_year=False)


def _given(values: Array | None) -> Array:
    assert values is not None
    return values


def _stamp_arrays(
    cells: np.ndarray, read: StampReader, options: HourlyOptions, log: Log, where: Callable[[], str]
) -> tuple[Array, Array, Array, bool]:
    """Day, minute and offset, and whether they are of intervals."""
    codes, distinct = pd.factorize(cells)
    stamps = [read(cell) or Stamp(None) for cell in (*distinct, None)]
    of_day, days = pd.factorize(np.array([stamp.day for stamp in stamps], dtype=object))
    day = np.append(day_numbers(days, options, log, where), nan)[of_day]
    minute, offset, is_interval = np.array([stamp[1:] for stamp in stamps], dtype=float).T
    if len(np.unique(offset[np.isfinite(offset)])) > 3:  # 07:00-08:00 looks like an offset
        return day[codes], minute[codes], np.full(len(codes), nan), True
    return day[codes], minute[codes], offset[codes], bool(is_interval.any())


def _with_stamps(
    found: Readings, at: int, read: StampReader, options: HourlyOptions, log: Log
) -> Readings:
    sheet, title = found.sheet, found.sheet.titles[at]
    cells = sheet.cells[:, at]
    day, minute, offset, is_interval = _stamp_arrays(cells, read, options, log, sheet.place.at)
    found = replace(found, day=day, has_year=True, time_column=at, is_utc=words.says_utc(title))
    if (
        len(np.unique(minute[np.isfinite(minute)])) + bool(np.isnan(minute[np.isfinite(day)]).any())
        < 2
    ):
        return replace(found, day=_carried_down(day, cells))
    return replace(
        found,
        minute=np.nan_to_num(minute),  # a spreadsheet shows midnight as a date alone
        offset=offset if np.isfinite(offset[np.isfinite(day)]).all() else None,
        side="start" if is_interval else words.stamp_side(title),
    )


def _carried_down(values: Array, cells: np.ndarray) -> Array:
    """A date may be typed only on the first of its rows."""
    return values[np.maximum.accumulate(np.arange(len(cells)) * pd.notna(cells))]


def _with_date_parts(
    found: Readings, parts: dict[str, int], needed: dict[int, Array], options: HourlyOptions
) -> Readings:
    cells = {
        part: found.sheet.cells[:, at]
        for part, at in parts.items()
        if part in ("year", "month", "day")
    }
    read = {
        part: _carried_down((months if part == "month" else hour_numbers)(typed), typed)
        for part, typed in cells.items()
    }
    month, day = read.get("month"), read.get("day")
    if day is None or (month is None and np.nanmax(day) <= 31) or _counts_the_year(found, parts):
        needed |= {parts["month"]: month} if month is not None else {}
        return replace(found, month=month)
    if month is None or np.nanmax(day) > 31:  # the day of the year
        month, is_leap = None, bool(np.nanmax(day) > 365)
    else:
        is_leap = bool(((month == 2) & (day == 29)).any())
    year = read.get("year", np.full(len(day), 2004 if is_leap else 2001))
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    year = np.where((year > 1900) & (year < 2200), year, nan)
    since = np.nan_to_num(12 * (year - 1970) + (0 if month is None else month - 1)).astype(int)
    first, after = (
        m.astype("datetime64[M]").astype("datetime64[D]").astype(int) for m in (since, since + 1)
    )
    is_day = (day >= 1) & (day <= (366 if month is None else after - first))
    needed |= {
        parts[part]: values
        for part, values in (("year", year), ("month", month))
        if part in parts and values is not None
    }
    needed[parts["day"]] = np.where(is_day, first + day - 1, nan)
    return replace(
        found, day=needed[parts["day"]], has_year="year" in parts, time_column=parts["day"]
    )


def _counts_the_year(found: Readings, parts: dict[str, int]) -> bool:
    """Whether the hours are numbered right through, so that a day with no year adds nothing."""
    hours = found.sheet.cells[:, parts["hour"]] if "hour" in parts else ()
    return "year" not in parts and len(set(hours)) > 300


def _with_time_of_day(
    found: Readings, columns: Columns, needed: dict[int, Array], options: HourlyOptions, log: Log
) -> Readings:
    sheet, parts = found.sheet, columns.parts
    at = columns.clock if columns.clock is not None else parts.get("hour", parts.get("period"))
    if at is None:
        return found
    title, cells = sheet.titles[at], sheet.cells[:, at]
    found = replace(found, side=words.stamp_side(title), time_column=at)
    found = replace(found, is_utc=found.is_utc or words.says_utc(title))
    if columns.clock is not None:
        read = partial(_clock, columns.readers[at])
        _, minute, _, is_interval = _stamp_arrays(cells, read, options, log, sheet.place.at)
        needed[at] = _between_neighbours(minute, cells)
        return replace(found, minute=needed[at], side="start" if is_interval else found.side)
    number = needed[at] = hour_numbers(cells)
    distinct = np.unique(number[np.isfinite(number)])
    if found.day is not None and len(distinct) > 300:
        return found  # hours of the year, beside a date: each day's rows are in order
    if (within := _minutes_within(found, parts, at, needed)) is not None:
        from_one = (
            distinct[0] == 1 and distinct[-1] >= 24 and bool(np.nanmax(within[number == 24]) > 0)
        )
        side = "start" if "minute" not in parts else None if from_one else found.side
        return replace(found, minute=60 * (number - from_one) + within, side=side)
    if (distinct % 1).any():  # a share of the day, as Excel holds a time, or else decimal hours
        return replace(found, minute=np.round(number * (DAY if distinct[-1] <= 1 else 60)))
    if 2300 <= distinct[-1] <= 2400 and len(distinct) < 300 and (distinct % 100 < 60).all():
        return replace(found, minute=number // 100 * 60 + number % 100)
    return replace(found, number=number, counts_periods="hour" not in parts)


def _clock(read: StampReader, cell: object) -> Stamp | None:
    """Among times of day, a spreadsheet may leave midnight as 0, and 24:00 as 1."""
    return Stamp(None, DAY * int(as_text(cell))) if as_text(cell) in ("0", "1") else read(cell)


def _between_neighbours(minute: Array, cells: np.ndarray) -> Array:
    """A blank time is known where the times around it keep their step."""
    minute = minute.copy()
    for at in np.flatnonzero(pd.isna(cells[2:-1])) + 2:
        step = minute[at - 1] - minute[at - 2]
        if (minute[at + 1] - minute[at - 1] - 2 * step) % DAY == 0:
            minute[at] = minute[at - 1] + step
    return minute


def _minutes_within(
    found: Readings, parts: dict[str, int], hour: int, needed: dict[int, Array]
) -> Array | None:
    """Past the hour: from a column of minutes, or of the hour's periods."""
    if (at := parts.get("minute", parts.get("period", hour))) == hour:
        return None
    values = needed[at] = hour_numbers(found.sheet.cells[:, at])
    first = np.nanmin(values)
    return values if "minute" in parts else (values - first) * 60 / (np.nanmax(values) - first + 1)


def _timed_rows(found: Readings, columns: Columns, needed: dict[int, Array], log: Log) -> Integers:
    """Totals and remarks are left out. Any other row with a value must have its time."""
    sheet, cells = found.sheet, found.sheet.cells
    is_kept = np.ones(len(cells), dtype=bool)
    for values in needed.values():
        is_kept &= np.isfinite(values)
    for row in range(
        len(cells) - 1, max(len(cells) - 20, 0), -1
    ):  # the foot of a file with no times
        if needed or not _is_footer(cells[row], columns):
            break
        is_kept[row] = False
    remarks = []
    for row in np.flatnonzero(~is_kept).tolist():
        texts = [text for cell in cells[row] if (text := as_text(cell))]
        if any(kind_of(cell) == "number" for cell in cells[row, columns.values]):
            if not any(map(words.is_summary, texts)):
                at = next(at for at, values in needed.items() if np.isnan(values[row]))
                raise not_a_time(sheet.where(row, at), cells[row, at])
            remarks.append((row, next(filter(words.is_summary, texts))))
        elif texts:
            remarks.append((row, texts[0]))
    if remarks:
        (row, text), more = remarks[0], len(remarks) - 1
        why = tr(
            f"The row {quoted(text)} is not counted as a time.",
            f"La fila {quoted(text)} no cuenta como una hora.",
        )
        if more:
            why += tr(
                f" The same goes for {counted(more, 'other', 'others')}.",
                f" Lo mismo vale para {more} más.",
            )
        log.warn(sheet.where(row, None), why)
    return np.flatnonzero(is_kept)


def _is_footer(cells: np.ndarray, columns: Columns) -> bool:
    texts = [text for cell in cells if (text := as_text(cell))]
    has_number = any(kind_of(cell) == "number" for cell in cells[columns.values])
    is_remark = (
        not has_number
        and len(texts) == 1
        and texts[0].lower().startswith(("#", "*", "source", "fuente", "not"))
    )
    return (is_remark and kind_of(cells[0]) == "text") or any(map(words.is_summary, texts[:1]))


def _melted(found: Readings, columns: Columns, options: HourlyOptions, log: Log) -> Readings:
    """A reading for each cell of a table with a day to a row, or a day to a column."""
    sheet, across = found.sheet, np.array(columns.across)
    header = np.array(sheet.header, dtype=object)[across]
    day, minute, _, is_interval = _stamp_arrays(
        header, partial(_clock, read_stamp), options, log, sheet.place.at
    )
    rows, places = np.indices((len(found.rows), len(across)))
    if found.minute is not None or found.number is not None:
        melted = replace(found.take(rows.T.ravel()), day=day[places.T.ravel()], has_year=True)
        places = places.T.ravel()
    else:
        melted, places = found.take(rows.ravel()), places.ravel()
        if np.isfinite(minute).all():
            melted = replace(melted, minute=minute[places], side="start" if is_interval else None)
        else:
            numbers = each(header, lambda cell: words.hour_number(as_text(cell)))
            melted = replace(melted, number=numbers[places], counts_periods=len(across) > 25)
    melted = replace(melted, positions=across[places], titles={"": int(across[0])})
    is_filled = pd.notna(melted.cells(""))
    is_spare = np.bincount(places, is_filled) < 0.05 * len(found.rows)  # such as a 25th hour
    return melted.take(np.flatnonzero(is_filled | ~is_spare[places]))
