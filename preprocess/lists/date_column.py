"""Finding the column of dates in a file of hourly series, whatever its title."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from preprocess.common.language import tr
from preprocess.common.names import fold_header
from preprocess.study.cells import as_text
from preprocess.study.dates import date_readings
from preprocess.study.files.grid import Grid

_DATE = re.compile(r"(date|fecha)(time|hora|yhora)?|timestamp")
_CLOCK = re.compile(r"\d\d?:\d\d.*")
_STAMP = re.compile(r"\d\d?([-/.]\d\d?){1,2}[ T]\d.*|\d\d?([-/]\d\d?){2}|(19|20)\d{8,12}")
_SERIAL = re.compile(r"\d{5}(\.\d+)?")


def with_date_column(grid: Grid, start: int) -> tuple[Grid, str | None, list[Any]]:
    """The grid, the title of its first column of dates, and those of other times and dates.

    Dates are known by their content. Where they have no title, the grid gets one.
    """
    number, header = grid.rows[start]
    sample = [cells for _, cells in grid.rows[start + 1 : start + 101]]
    dates, clocks = [], []
    for at in range(max(map(len, sample), default=0)):
        title = header[at] if at < len(header) else None
        cells = [cells[at] for cells in sample if at < len(cells) and cells[at] is not None]
        if sum(map(_is_date, cells)) > len(sample) / 2 or _counts_hours(cells):
            dates.append((at, title))
        elif sum(bool(_STAMP.fullmatch(as_text(cell))) for cell in cells) > len(sample) / 2:
            dates.append((at, title))  # dates that cannot be read, which are then refused by name
        elif sum(bool(_CLOCK.fullmatch(as_text(cell))) for cell in cells) > len(sample) / 2:
            clocks.append(title)
        elif isinstance(title, str) and _DATE.fullmatch(fold_header(title)) and not dates:
            dates.append((at, title))  # so that its cells are refused by name
    if not dates:
        return grid, None, clocks
    at, title = next(
        (column for column in dates if any(_is_date(cells[column[0]]) for cells in sample[:1])),
        dates[0],
    )
    if not isinstance(title, str) or not fold_header(title):
        title = tr("date", "fecha")
        header = [*header[:at], *[None] * (at - len(header)), title, *header[at + 1 :]]
        grid = replace(grid, rows=[*grid.rows[:start], (number, header), *grid.rows[start + 1 :]])
    return grid, title, [*clocks, *(name for _, name in dates)]


def _is_date(cell: object) -> bool:
    is_number = re.fullmatch(
        r"[\d.,]{1,7}|\d+[.,]\d+", as_text(cell)
    )  # a load, or a count of hours
    return not is_number and any(date_readings(cell))


def _counts_hours(cells: list[object]) -> bool:
    """Times that lost their format in Excel: 45292, 45292.0417, …"""
    days = [
        float(text) for cell in cells if _SERIAL.fullmatch(text := as_text(cell).replace(",", "."))
    ]
    return (
        len(days) > 24
        and bool(np.allclose(np.diff(days[24::24]), 1, atol=1e-3))
        and round(days[24] - days[0], 2) == 1
    )
