"""Cutting a sheet that holds several tables, side by side or one below another."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from preprocess.common.language import tr
from preprocess.common.names import fold, fold_header
from preprocess.hydro.flows.header import Header, find_header, named_header
from preprocess.hydro.flows.layouts import YEAR, DatedRow, RecordLayout
from preprocess.hydro.flows.options import FileOptions
from preprocess.hydro.flows.surroundings import Surroundings, line_of
from preprocess.hydro.flows.words import STATION_LINE, SUMMARY
from preprocess.study.cells import as_text
from preprocess.study.files.grid import Grid, Row, cell_at, column_letter


@dataclass(frozen=True, eq=False)
class Section:
    """A table whose values all have one header, one unit and one quantity."""

    layout: RecordLayout
    rows: list[DatedRow]
    station: str = ""  # where the sheet has several sections, what tells this one apart


def read_sections(grid: Grid, options: FileOptions) -> Iterator[Section]:
    header = find_header(grid, options)
    if header is None:
        return
    for part, station in _side_by_side(grid, header):
        for stacked in _stacked(part, header, options) if part is grid else [part]:
            found_header = header if stacked is grid else find_header(stacked, options)
            if found_header and (
                rows := (layout := RecordLayout(stacked, found_header, options)).rows()
            ):
                title = station or (
                    "" if stacked is grid else _station_above(stacked, found_header)
                )
                yield Section(layout, rows, title)


def _station_above(grid: Grid, header: Header) -> str:
    lines = (line_of(cells) for number, cells in grid.rows if number < header.row)
    title = next((line for line in lines if STATION_LINE.search(fold(line))), "")
    return " ".join(YEAR.sub("", title).split())


def _side_by_side(grid: Grid, header: Header) -> list[tuple[Grid, str]]:
    """Each column that repeats the title of the dates starts a table with dates of its own."""
    first = header.roles.get("date")
    title = fold_header(as_text(cell_at(header.titles, first)))
    starts = [at for at, typed in enumerate(header.titles) if fold_header(as_text(typed)) == title]
    if first is None or header.source != "file" or not title or len(starts) < 2:
        return [(grid, "")]
    parts = []
    for start, end in zip([0, *starts[1:]], [*starts[1:], len(header.titles)], strict=True):
        cut = [
            (n, [None] * start + cells[start:end])
            for n, cells in grid.rows
            if any(cells[start:end])
        ]
        above = [line_of(cells) for number, cells in cut if number < header.row]
        shared = [row for row in grid.rows if row[0] < header.row and row[0] not in dict(cut)]
        span = tr("columns ", "columnas ") + f"{column_letter(start)}-{column_letter(end - 1)}"
        has_own_title = above and all(
            any(cell_at(cells, at) for number, cells in grid.rows if number < header.row)
            for at in starts
        )
        rows = sorted(shared + cut, key=lambda row: row[0])
        parts.append((replace(grid, rows=rows), above[-1] if has_own_title else span))
    return parts


def _stacked(grid: Grid, header: Header, options: FileOptions) -> list[Grid]:
    """A new table starts at a block that has other titles, another unit or another quantity."""
    if header.source != "file":
        return [grid]
    sections: list[list[Row]] = []
    stated: list[Any] = []
    titles = header.titles
    for heading, values in _blocks(grid, header):
        titled = next((cells for _, cells in reversed(heading) if named_header(cells)), None)
        around = Surroundings(header, [cells for _, cells in heading if cells is not titled], [])
        says = [
            titled
            and [YEAR.sub("", fold_header(as_text(cell))) for cell in titled if cell is not None],
            next(filter(None, around.stated_units()), None),
            around.quantity(),
        ]
        differs = any(new and new != old for new, old in zip(says, stated, strict=False))
        if differs or not sections:
            if titled is None and sections:  # it goes on under the titles above
                heading = [
                    *heading[:-1],
                    (heading[-1][0] - 1, heading[-1][1]),
                    (heading[-1][0], titles),
                ]
            sections.append([])
            stated = [says[0] or (stated[0] if stated else None), *says[1:]]
            titles = titled or titles
        sections[-1] += [*heading, *values]
    return [grid] if len(sections) < 2 else [replace(grid, rows=rows) for rows in sections]


def _blocks(grid: Grid, header: Header) -> Iterator[tuple[list[Row], list[Row]]]:
    """The words over each run of values, and that run with whatever ends it."""
    heading: list[Row] = []
    values: list[Row] = []
    waiting: list[Row] = []
    for row in grid.rows:
        number, cells = row
        figures = sum(bool(re.fullmatch(r"[-+\d].*", as_text(cell))) for cell in cells)
        is_words = figures < 2 or (named_header(cells) and figures != len(cells))
        if number <= header.row or (is_words and not SUMMARY.match(line_of(cells))):
            waiting.append(row)
            continue
        if values and any(re.search(r"[^\W\d]", line_of(line)) for _, line in waiting):
            yield heading, values
            values = []
        heading, values = (heading, values + waiting) if values else (waiting, [])
        values.append(row)
        waiting = []
    yield heading, values + waiting
