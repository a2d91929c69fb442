"""Finding where a flow file's values start, and which of its columns give their dates."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.names import fold_header
from preprocess.hydro.flows.cells import (
    full_year,
    is_date,
    is_number,
    is_written_date,
    possible_dates,
    whole,
)
from preprocess.hydro.flows.options import FileOptions, name_the_columns, option_name
from preprocess.hydro.flows.words import role
from preprocess.study.cells import as_text
from preprocess.study.dates import read_month
from preprocess.study.files.grid import Grid, Row, cell_at

_NUMBERED_DAY = re.compile(r"(?:vazao|dia|day|d|q|caudal|flow|cota|chuva)?0?(\d{1,2})")
_SEARCHED_ROWS = 2000
_ORDERS = (
    ("year", "month", "day"),
    ("day", "month", "year"),
    ("month", "day", "year"),
    ("year", "month"),
    ("month", "year"),
    ("year", "day_of_year"),
)


@dataclass(frozen=True)
class Header:
    """What each column holds. `months`, `days` or `years` is filled where each has its column."""

    titles: list[Any]
    roles: dict[str, int]
    months: dict[int, int] = field(default_factory=dict)  # position: month
    days: dict[int, int] = field(default_factory=dict)
    years: dict[int, int] = field(default_factory=dict)
    row: int = 0  # its number in the file; the values lie below
    source: str = "file"  # of the titles: "file", "planner", or "none"

    @property
    def spread(self) -> dict[int, int]:
        return self.months or self.days or self.years


def is_comment(cells: list[Any]) -> bool:
    return as_text(cells[0]).startswith("#") and role(cell_at(cells, 1)) is None


def find_header(grid: Grid, options: FileOptions) -> Header | None:
    rows = [row for row in grid.rows[:_SEARCHED_ROWS] if not is_comment(row[1])]
    if options.columns:
        return _stated(options, rows)
    named = [replace(h, row=number) for number, cells in rows[:300] if (h := named_header(cells))]
    commented = [
        replace(header, row=number)
        for number, cells in reversed(grid.rows[:300])
        if is_comment(cells) and (header := named_header(_without_mark(cells)))
    ]
    for header in named + commented:
        below = [cells for number, cells in rows if number > header.row][:15]
        # Words cut at spaces, or those of a comment, are titles only if they match the values.
        is_strict = grid.delimiter == " " or header in commented
        fitting = [cells for cells in below if not is_strict or len(cells) == len(header.titles)]
        if any(_is_dated(header, cells) for cells in fitting):
            return header
    unnamed = _date_column(rows) or _date_in_parts(rows, grid, options)
    return unnamed or (named[0] if named and grid.delimiter != " " else None)


def _without_mark(cells: list[Any]) -> list[Any]:
    first = as_text(cells[0]).lstrip("# ")
    return [first, *cells[1:]] if first else cells[1:]


def named_header(cells: list[Any]) -> Header | None:
    """The row as a header, if its words tell how the rows below are dated."""
    names = [role(cell) for cell in cells]
    if "year" in names:  # on its own, mm is more likely rain
        names = [
            "month" if as_text(c).lower() == "mm" else n for c, n in zip(cells, names, strict=True)
        ]
    roles = {name: names.index(name) for name in names if name}
    if "time" in roles and not {"date", "year"} & set(roles):
        roles["date"] = roles.pop("time")
    months = {
        at: month
        for at, cell in enumerate(cells)
        if isinstance(cell, str) and cell[0].isalpha() and (month := read_month(cell))
    }
    numbered = [_NUMBERED_DAY.fullmatch(fold_header(as_text(cell))) for cell in cells]
    days = {at: int(found[1]) for at, found in enumerate(numbered) if found}
    if roles and "date" not in roles and sorted(days.values()) == list(range(1, 13)):
        months = days
    years = {at: year for at, cell in enumerate(cells) if (year := full_year(cell))}
    header = Header(
        cells,
        roles,
        months if sorted(months.values()) == list(range(1, 13)) else {},
        days if sorted(days.values()) == list(range(1, 32)) else {},
        years if "month" in roles and not {"year", "date"} & set(roles) else {},
    )
    if header.months or header.years:
        return header
    is_dated = "date" in roles or ("year" in roles and {"month", "day", "day_of_year"} & set(roles))
    has_values = sum(cell is not None for cell in cells) > 1
    return header if is_dated and has_values and not any(map(is_written_date, cells)) else None


def _is_dated(header: Header, cells: list[Any]) -> bool:
    roles = header.roles
    if header.months:
        return sum(is_number(cell_at(cells, at)) for at in header.months) > 1
    if "date" in roles:
        return is_date(re.sub(r"-00$", "-01", as_text(cell_at(cells, roles["date"]))))
    if header.years:
        return read_month(cell_at(cells, roles["month"])) is not None
    return is_number(cell_at(cells, roles["year"]))


def _stated(options: FileOptions, rows: list[Row]) -> Header | None:
    header = named_header(options.header())
    if header is None:
        why = tr(
            "The columns must include a date, or a year and a month, and one for the flow.",
            "Las columnas deben incluir una fecha, o un año y un mes, y una para el caudal.",
        )
        raise InputError.at(option_name("columns"), why)
    dated = [row for row in rows if _is_dated(header, row[1])]
    if "date" in header.roles:
        dated = dated[_first_of_record(rows, dated, header.roles["date"]) :]
    return replace(header, row=dated[0][0] - 1, source="planner") if dated else None


def _date_column(rows: list[Row]) -> Header | None:
    """Dates under a title that we do not know, or under none."""
    wide = [row for row in rows if len(row[1]) > 1]

    def dated(at: int) -> list[Row]:
        return [row for row in wide if is_date(cell_at(row[1], at))]

    def evidence(at: int) -> int:
        cells = [cells[at] for _, cells in dated(at)]
        if sum(map(is_written_date, cells)) < len(cells) / 2:  # numbers, unless they run like days
            steps = sum(_days_apart(a, b) in (1, 28, 29, 30, 31) for a, b in pairwise(cells))
            return steps if steps > len(wide) / 3 else 0
        return len(set(cells))

    counts = [evidence(at) for at in range(6)]
    if max(counts) < min(2, len(wide)) or not wide:
        return None
    at = counts.index(max(counts))
    found_at = dated(at)
    return _under_titles(rows, found_at[_first_of_record(rows, found_at, at)], {"date": at})


def _days_apart(one: Any, other: Any) -> int:
    gaps = [abs((a - b).days) for a in possible_dates(one) for b in possible_dates(other)]
    return min(gaps, default=1)  # years of two digits cannot be placed yet


def _first_of_record(rows: list[Row], dated: list[Row], at: int) -> int:
    """Which dated row starts the record. A station's history above it has dates too, far apart."""
    place = {number: index for index, (number, _) in enumerate(rows)}
    start = 0
    for index, (one, other) in enumerate(pairwise(dated)):
        gap = _days_apart(one[1][at], other[1][at])
        is_adjacent = place[other[0]] - place[one[0]] == 1
        if gap == 1 or (is_adjacent and gap <= 31):
            return start
        start = start if is_adjacent else index + 1
    return 0


def _date_in_parts(rows: list[Row], grid: Grid, options: FileOptions) -> Header | None:
    """Whole numbers side by side that run like the years, months and days of a calendar."""
    numeric = [row for row in rows if sum(map(is_number, row[1])) > 2]
    if len(numeric) < 3:
        return None
    width = Counter(len(cells) for _, cells in numeric).most_common(1)[0][0]
    unwanted = {"day_first": _ORDERS[2], "month_first": _ORDERS[1]}.get(options.date_order or "")
    found = []
    for order in _ORDERS:
        for first in range(min(4, width - len(order)) if order != unwanted else 0):
            days = [_from_parts(order, cells[first:]) for _, cells in numeric]
            steps = sum(_is_next(a, b, len(order) == 3) for a, b in pairwise(days) if a and b)
            if steps > 0.6 * (len(numeric) - 1):
                start = next(row for row, day in zip(numeric, days, strict=True) if day)
                found.append(
                    (len(order), steps, start, {n: first + k for k, n in enumerate(order)})
                )
    best = [candidate for candidate in found if candidate[:2] == max(other[:2] for other in found)]
    if len(best) > 1 and best[0][0] == 3:
        why = tr(
            "The file has no header, and its dates can be read in two ways.",
            "El archivo no tiene encabezado, y sus fechas se pueden leer de dos maneras.",
        )
        raise InputError.at(grid.place.at(), why, name_the_columns())
    return _under_titles(rows, *best[0][2:]) if best else None


def _from_parts(order: tuple[str, ...], cells: list[Any]) -> date | None:
    parts = dict(zip(order, cells, strict=False))
    year = full_year(parts.get("year"))
    month = read_month(parts.get("month", 1))
    day = whole(parts.get("day", 1), 1, 31)
    later = whole(parts.get("day_of_year", 1), 1, 366)
    if not (year and month and day and later) or len(parts) < len(order):
        return None
    return date(year, month, 1) + timedelta(days=day + later - 2)


def _is_next(one: date, other: date, has_day: bool) -> bool:
    gap = abs((other - one).days)
    return gap == 1 or (28 <= gap <= 31 and (not has_day or one.day == other.day == 1))


def _under_titles(rows: list[Row], first: Row, roles: dict[str, int]) -> Header:
    """The header of values that start at `first`: the words above them, or the columns' numbers."""
    number, cells = first
    above = [row for row in rows if row[0] < number][-2:]
    for row, titles in reversed(above):
        is_text = not any(is_written_date(title) for title in titles) and any(titles[1:])
        is_label = as_text(titles[0]).endswith(":") or role(titles[0]) == "unit"
        if len(titles) == len(cells) and is_text and not is_label:
            if row == above[-1][0] or not any(map(is_number, titles)):
                known = {name: at for at, title in enumerate(titles) if (name := role(title))}
                others = {name: known[name] for name in ("unit", "parameter") if name in known}
                return Header(titles, others | roles, row=row)
        elif any(map(is_written_date, titles)) or len(titles) == len(cells):
            break
    width = max(len(row_cells) for row, row_cells in rows if row >= number)
    return Header([str(n + 1) for n in range(width)], roles, row=number - 1, source="none")
