"""Dates and times of day as operators and spreadsheets write them."""

import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from math import nan
from typing import NamedTuple

import numpy as np

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.names import fold, quoted
from preprocess.common.units import Array
from preprocess.study.cells import as_text
from preprocess.study.dates import date_readings
from preprocess.study.hourly.options import HourlyOptions, Log

DAY = 1440  # minutes
_EPOCH = date(1970, 1, 1)
_EXCEL_EPOCH = date(1899, 12, 30)
_HALF = r"\s*([ap])\.?\s?m\b\.?"
_TIMED = re.compile(
    r"(|.*?(?:[\s,_]|\dt|\d{4}:))(\d\d?)"
    rf"(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?(?:{_HALF})?|{_HALF})(.*)"
)
_COMPACT = re.compile(r"((?:19|20)\d{6})[t:_/ ]?(\d\d)(\d\d)?(?:\d\d)?(z?)")
_BARE_HOUR = re.compile(r"(.{6,}?)(?:\s+(?:he?\s?)?|t)(\d\d?)(?:\.(\d\d))?h?(z?)")
_OFFSET = re.compile(r"\s*\(?(?:z|utc|gmt|(?=[+-]))(?:\s?([+-])(\d\d?):?(\d\d)?)?\)?")
_UNTIL = re.compile(r"[^\d]{0,12}(?:-|–|/|to|a|hasta)\s*\d.*")
_HOUR_SPAN = re.compile(r"(\d\d?)\s*[-–]\s*(\d\d?)h?")
_SERIAL = re.compile(r"[2-7]\d{4}(?:\.\d+)?")
_ORDERS = ("day_first", "month_first", "year_first")
_Readings = tuple[date | None, ...]  # by order


class Stamp(NamedTuple):
    day: date | str | None  # as text, where it may be read in several orders
    minute: float = nan  # of the day; 1440 for 24:00
    offset: float = nan  # minutes ahead of UTC
    is_interval: bool = False


def read_stamp(cell: object) -> Stamp | None:
    """A date, a time of day, both, or an interval from one. Numbers are left to `read_serial`."""
    if isinstance(cell, datetime | time):
        minute = round(60 * cell.hour + cell.minute + (cell.second + cell.microsecond / 1e6) / 60)
        day = cell.date() if isinstance(cell, datetime) else None
        if day and day.year <= 1900:  # how Excel holds a time alone; its 24:00 is on 1 January
            return Stamp(None, minute or DAY * (day.year == 1900))
        return Stamp(day, minute)
    if isinstance(cell, date):
        return Stamp(cell) if cell.year > 1900 else Stamp(None, DAY * (cell.year == 1900))
    if isinstance(cell, timedelta):
        return Stamp(None, round(cell.total_seconds() / 60)) if cell <= timedelta(days=1) else None
    return _typed_stamp(cell.lower()) if isinstance(cell, str) and len(cell) < 90 else None


def _typed_stamp(text: str) -> Stamp | None:
    if found := _TIMED.fullmatch(text):
        before, hours, minutes, seconds, half, bare_half, rest = found.groups()
        hour, half = int(hours), half or bare_half
        if half and hour <= 12:
            hour = hour % 12 + 12 * (half == "p")
        minute = (
            60 * hour + int(minutes or 0) + round(float((seconds or "0").replace(",", ".")) / 60)
        )
        day = re.sub(r"(?<=\d)[t:]$", "", before).strip(" ,_\xa0([")
        if int(minutes or 0) > 59 or minute > DAY + 60:
            return None
        if day == "1 day" or day.endswith("1900") or day.startswith("1900"):
            return Stamp(None, minute or DAY * ("01" in day or "1/1" in day or day == "1 day"))
        return _with_rest(day or None, minute, rest) if not day or any(_readings(day)) else None
    if found := _HOUR_SPAN.fullmatch(text):
        is_hour = (int(found[2]) - int(found[1])) % 24 == 1
        return Stamp(None, 60 * int(found[1]), nan, True) if is_hour else None
    if not text.isdigit() and any(_readings(text)):
        return Stamp(text)
    return None if text.isdigit() else _with_bare_hour(text)


def _with_bare_hour(text: str) -> Stamp | None:
    found = _COMPACT.fullmatch(text) or _BARE_HOUR.fullmatch(text)
    if not found or not any(_readings(found[1])) or int(found[2]) > 25 or int(found[3] or 0) > 59:
        return None
    return Stamp(found[1], 60 * int(found[2]) + int(found[3] or 0), 0 if found[4] else nan)


def _with_rest(day: str | None, minute: int, rest: str) -> Stamp | None:
    if not rest:
        return Stamp(day, minute)
    if day and (found := _OFFSET.fullmatch(rest)):
        ahead = 60 * int(found[2] or 0) + int(found[3] or 0)
        return Stamp(day, minute, -ahead if found[1] == "-" else ahead)
    if _UNTIL.fullmatch(rest):
        return Stamp(day, minute, nan, True)
    return Stamp(day, minute) if re.fullmatch(r"\D{1,12}", rest) else None  # such as DST


def read_serial(cell: object) -> Stamp | None:
    """A time that is all digits: 2023010107, Excel's 44927.29, or Unix seconds."""
    text = as_text(cell).replace(",", ".")
    if _SERIAL.fullmatch(text):
        days, minute = divmod(round(float(text) * DAY), DAY)
        return Stamp(_EXCEL_EPOCH + timedelta(days=days), minute)
    if not text.isdigit():
        return read_stamp(cell)
    if re.fullmatch(r"1[0-8]\d{8}(000)?", text):
        days, minute = divmod(round(int(text[:10]) / 60), DAY)
        return Stamp(_EPOCH + timedelta(days=days), minute, 0)
    return Stamp(text) if len(text) == 8 and any(_readings(text)) else _with_bare_hour(text)


@lru_cache(maxsize=1 << 14)
def _readings(text: str) -> _Readings:
    """A year of two digits is taken to lie between 1970 and 2069."""
    fillers = ("de", "del", "st", "nd", "rd", "th")
    parts = [part for part in re.findall(r"\d+|[a-z]+", fold(text)) if part not in fillers]
    if len(parts) == 1 and re.fullmatch(r"(19|20)\d{6}", parts[0]):
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if len(parts) == 4 and parts[0].isalpha():  # the day of the week
        del parts[0]
    if len(parts) != 3 or re.search(r"\d,\d|:", text):
        return None, None, None
    first, second, last = parts
    if len(first) == 4 and first.isdigit():
        return (_plausible(date_readings("-".join(parts))[0]),) * 3
    by_year = None
    if len(last) == 2 and last.isdigit():
        if len(first) == 2 and first.isdigit():
            by_year = date_readings(f"{_full_year(first)}-{second}-{last}")[0]
        last = _full_year(last)
    return *map(_plausible, date_readings(f"{first}-{second}-{last}")), by_year


def _full_year(digits: str) -> str:
    return ("19" if digits >= "70" else "20") + digits


def _plausible(day: date | None) -> date | None:
    return day if day and 1900 < day.year < 2200 else None


def day_number(day: date | None) -> float:
    """Days since 1 January 1970."""
    return (day - _EPOCH).days if day else nan


def shown(minute: float) -> str:
    """Minutes since 1970, as 2023-01-31 07:00."""
    return str(np.datetime64(int(minute), "m")).replace("T", " ")


def day_numbers(
    days: Sequence[date | str | None], options: HourlyOptions, log: Log, where: Callable[[], str]
) -> Array:
    """Each of a column's different dates, in the order of day and month that the column shows."""
    readings = [_readings(day) if isinstance(day, str) else (day,) * 3 for day in days]
    by_order = np.array([list(map(day_number, row)) for row in readings]).reshape(-1, 3).T
    if options.date_order:
        return by_order[_ORDERS.index(options.date_order)]

    def fit(numbers: Array) -> tuple[int, float]:
        """Fewest cells that are no date, and then the shortest time from first to last."""
        known = numbers[np.isfinite(numbers)]
        return -len(known), float(np.ptp(known)) if len(known) else 0.0

    best = min(by_order, key=fit)
    rivals = (other for other in by_order[:2] if fit(other)[0] == fit(best)[0])
    if (
        other := next((r for r in rivals if not np.array_equal(r, best, equal_nan=True)), None)
    ) is not None:
        at = int(np.argmax(np.abs(np.nan_to_num(other - best))))
        typed, taken, option = (
            quoted(days[at]),
            shown(best[at] * DAY)[:10],
            options.name("date_order"),
        )
        why = tr(
            f"The dates read with the day first or the month first. {typed} is taken as {taken}.",
            f"Las fechas se leen con el día o con el mes primero. {typed} se toma como {taken}.",
        )
        log.warn(
            where(), why, tr(f"State the order with {option}.", f"Indique el orden con {option}.")
        )
    return np.asarray(best)


def unswapped(days: Array, log: Log, where: Callable[[], str]) -> Array:
    """A spreadsheet set to another country swaps day and month in the dates where it can."""
    distinct, codes = np.unique(days, return_inverse=True)
    if len(distinct) <= 12 or np.isnan(distinct).any():
        return days
    dates = [_EPOCH + timedelta(days=day) for day in distinct.tolist()]
    swapped = [d.replace(month=d.day, day=d.month) if d.day <= 12 else d for d in dates]
    other = np.array(list(map(day_number, swapped)))[codes]
    jumps, other_jumps = (int((np.abs(np.diff(order)) > 1).sum()) for order in (days, other))
    if jumps < 10 or other_jumps > jumps / 5:
        return days
    why = tr(
        "Up to the 12th of each month, day and month are swapped, as when a spreadsheet opens another "
        "country's dates. They are swapped back, which puts the rows in order.",
        "Hasta el 12 de cada mes, el día y el mes están invertidos, como cuando una hoja de cálculo abre "
        "fechas de otro país. Se invierten de nuevo, y así las filas quedan en orden.",
    )
    log.warn(where(), why)
    return other


def not_a_time(where: str, cell: object) -> InputError:
    why = (
        tr("The row has values, and no time.", "La fila tiene valores, pero no hora.")
        if cell is None
        else tr(
            f"{quoted(as_text(cell))} is not a date or time like the others.",
            f"{quoted(as_text(cell))} no es una fecha u hora como las demás.",
        )
    )
    fix = tr(
        "Mend it, or delete the row. 2024-01-31 17:00 is always understood.",
        "Corríjala, o borre la fila. 2024-01-31 17:00 siempre se entiende.",
    )
    return InputError.at(where, why, fix)
