"""An hourly file as its headers and a block of cells, below whatever titles it opens with."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.names import find, listing, quoted, suggest, tidy
from preprocess.common.units import Integers
from preprocess.study import limits
from preprocess.study.cells import as_text, says_no_value
from preprocess.study.files.grid import Grid, Place, Row, Unreadable, cell_at, column_letter
from preprocess.study.files.open import read_workbook, require_file
from preprocess.study.files.text import stream_text
from preprocess.study.hourly import words
from preprocess.study.hourly.options import HourlyOptions, Log
from preprocess.study.hourly.stamps import read_stamp
from preprocess.study.layout import slipped
from preprocess.study.numbers import read_number

SAMPLE_ROWS = 400
_CHUNK_CELLS = 100_000
_WITH_UNIT = re.compile(r"\s*[mkg]wh?$", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class HourlySheet:
    place: Place
    delimiter: str | None
    header: list[Any]  # as typed, and as wide as the cells
    titles: list[str]  # all different, or blank
    numbers: Integers  # of the rows, in the file
    cells: np.ndarray  # by row and column
    above: str  # the text over the header

    def where(self, row: int | None, position: int | None) -> str:
        """`row` counts among the cells."""
        return self.place.at(None if row is None else int(self.numbers[row]), position)


def kind_of(cell: Any) -> str | None:
    """time, number or text; None for a blank, or a mark of one."""
    if cell is None or isinstance(cell, Unreadable) or says_no_value(cell) or cell in ("-", "--"):
        return None
    if isinstance(cell, str):
        reading = read_number(_WITH_UNIT.sub("", cell))
        if reading.point is not None or reading.comma is not None:
            return "number"
    elif isinstance(cell, int | float):
        return "text" if isinstance(cell, bool) else "number"
    return "time" if read_stamp(cell) else "text"


def usual_kind(cells: Iterable[Any]) -> str | None:
    counts = Counter(map(kind_of, cells))
    kind = max(("time", "number", "text"), key=counts.__getitem__)
    return kind if counts[kind] else None


def open_sheet(path: Path, options: HourlyOptions, log: Log) -> HourlySheet:
    require_file(path, limits.HOURLY_BYTES)
    if grids := read_workbook(path, lambda name: bool(find(name, [options.sheet or name]))):
        return sheet_of(_chosen(grids, path.name, options, log))
    if options.sheet:
        why = tr(
            "It is a text file, and has no sheets.", "Es un archivo de texto, y no tiene hojas."
        )
        raise InputError.at(
            path.name, why, tr("Leave out ", "Quite ") + options.name("sheet") + "."
        )
    delimiter, rows = stream_text(path, words.is_known, _holds_data, limits.HOURLY_ROWS)
    return _sheet(Place(path.name), delimiter, rows)


def sheet_of(grid: Grid) -> HourlySheet:
    return _sheet(grid.place, grid.delimiter, iter(grid.rows))


def _holds_data(cells: list[str]) -> bool:
    return {"time", "number"} <= {kind_of(cell) for cell in cells[:12]}


def _chosen(grids: list[Grid], file: str, options: HourlyOptions, log: Log) -> Grid:
    names = [grid.name for grid in grids]
    if options.sheet:
        if (name := find(options.sheet, names)) is None:
            why = tr(
                f"It has no sheet {quoted(options.sheet)}.",
                f"No tiene la hoja {quoted(options.sheet)}.",
            )
            raise InputError.at(file, why, suggest(options.sheet, names))
        return grids[names.index(name)]
    longest = max(len(grid.rows) for grid in grids)
    long = [grid for grid in grids if len(grid.rows) >= min(longest, 28)]
    named = [
        grid
        for grid in grids
        if any(
            words.node_of(as_text(cell)) is not None
            for _, cells in grid.rows[:100]
            for cell in cells
        )
        and (grid in long or longest < SAMPLE_ROWS)
    ]
    fix = tr(f"Name one with {options.name('sheet')}.", f"Indique una con {options.name('sheet')}.")
    if not named and len(long) > 1:
        sheets = listing(quoted(grid.name) for grid in long)
        why = tr(f"Several sheets hold series: {sheets}.", f"Varias hojas tienen series: {sheets}.")
        raise InputError.at(file, why, fix)
    taken = (named or long)[0]
    if others := listing(quoted(grid.name) for grid in long if grid is not taken):
        why = tr(
            f"These other sheets are not read: {others}.",
            f"Estas otras hojas no se leen: {others}.",
        )
        log.warn(taken.place.at(), why, fix)
    return taken


def _sheet(place: Place, delimiter: str | None, rows: Iterator[Row]) -> HourlySheet:
    head = list(islice(rows, SAMPLE_ROWS))
    start = _first_values(head, place)
    body = head[start:]
    width = Counter(len(cells) for _, cells in body).most_common(1)[0][0]
    header, titles, start = _header(head, start, _filled(body[len(body) // 2][1]))
    if delimiter is None or not header:
        width = max(len(cells) for _, cells in body) if delimiter is None else width
    else:
        width = len(header)
    width = max(width, len(header))
    blocks, numbers = [], []
    remaining = chain(head[start:], rows)
    while chunk := list(islice(remaining, _CHUNK_CELLS // width + 1)):
        chunk = [row for row in chunk if row[1] != header]  # repeated where files were joined
        for number, cells in (
            row for row in chunk if len(row[1]) > width and delimiter is not None
        ):
            if _filled(cells[width:]) and "number" in map(kind_of, cells):
                raise InputError(slipped(place.at(number), delimiter or ","))
        block = np.empty((len(chunk), width), dtype=object)
        if chunk:
            block[:] = [
                cells if len(cells) == width else _padded(cells, width) for _, cells in chunk
            ]
        blocks.append(block)
        numbers.append(np.array([number for number, _ in chunk], dtype=int))
        count = len(blocks) * _CHUNK_CELLS
        limits.enforce(place.at(), count, 2 * limits.SHEET_CELLS, tr("cells", "celdas"))
    above = " ".join(
        as_text(cell) for _, cells in head[:start] if cells != header for cell in cells
    )
    titles = [
        f"{title} (UTC)" if title and f" {title} in utc".lower() in above.lower() else title or ""
        for title in _padded(titles, width)
    ]
    return HourlySheet(
        place,
        delimiter,
        _padded(header, width),
        titles,
        np.concatenate(numbers),
        np.concatenate(blocks),
        above,
    )


def _padded(cells: list[Any], width: int) -> list[Any]:
    return cells[:width] + [None] * (width - len(cells))


def _filled(cells: list[Any]) -> int:
    return sum(bool(as_text(cell)) for cell in cells)


def _first_values(head: list[Row], place: Place) -> int:
    """The first row that is like those below it, in their column of times or else of numbers."""
    width = min(max((len(cells) for _, cells in head), default=0), 30)
    columns = [[cell_at(cells, at) for _, cells in head] for at in range(width)]
    kinds = [usual_kind(column) for column in columns]
    if not (keys := [at for at, kind in enumerate(kinds) if kind in ("time", "number")]):
        why = tr("It has no rows of numbers.", "No tiene filas de números.")
        raise InputError.at(place.at(), why)
    fullest = max(_filled(columns[at]) for at in keys)
    key = min(keys, key=lambda at: (_filled(columns[at]) < 0.7 * fullest, kinds[at] != "time"))
    fits = [
        kind_of(cell) == kinds[key]
        and not any(isinstance(other, str) and words.time_part(other[:60]) for other in cells[:key])
        for cell, (_, cells) in zip(columns[key], head, strict=True)
    ]
    return next((n for n in range(len(fits) - 1) if fits[n] and fits[n + 1]), None) or (
        fits.index(True) if True in fits else 0
    )


def _header(head: list[Row], start: int, filled: int) -> tuple[list[Any], list[str], int]:
    """The header row, each column's title with any unit from below it, and the first row after."""
    above = [cells for _, cells in head[:start]]

    def is_units(cells: list[Any]) -> bool:
        return all(words.is_unit(as_text(cell)) for cell in cells if as_text(cell))

    full = [n for n, cells in enumerate(above) if _filled(cells) >= min(filled, 2)]
    known = [n for n in full[-3:] if any(words.is_known(as_text(cell)) for cell in above[n])]
    plain = [n for n, cells in enumerate(above) if not is_units(cells)]
    if not above:
        return [], [], 0
    at = (known or plain or [start - 1])[-1]
    titles = [tidy(as_text(cell)) for cell in above[at]]
    end = at + 1
    if end < start and (is_units(above[end]) or _is_second_header(above[end], filled)):
        below = [tidy(as_text(cell)) for cell in above[end]]
        titles += [""] * (len(below) - len(titles))
        for n, text in enumerate(below):
            is_bracketed = words.is_unit(text) and text[0] not in "(["
            titles[n] = f"{titles[n]} {f'({text})' if is_bracketed else text}".strip()
        end += 1
    counts = Counter(titles)
    for n, title in enumerate(titles):
        if title and counts[title] > 1:
            group = tidy(as_text(cell_at(above[at - 1], n))) if at else ""
            titles[n] = f"{group} {title}" if group else f"{title} [{column_letter(n)}]"
    return _padded(above[at], len(titles)), titles, end


def _is_second_header(cells: list[Any], filled: int) -> bool:
    return (
        filled > 1 and _filled(cells) >= filled - 1 and set(map(kind_of, cells)) <= {"text", None}
    )
