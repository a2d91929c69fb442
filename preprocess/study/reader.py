"""From a workbook or a CSV folder to sheets of typed values, with every fault of every cell."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from preprocess.common.errors import InputError, Notice, refuse
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.study.added_names import layout_of_ours, rename_if_yours
from preprocess.study.cells import NUMERIC_KINDS, CellError, Habits, parse_cell, says_no_value
from preprocess.study.dates import settle_order
from preprocess.study.files.grid import Grid
from preprocess.study.files.open import read_grids
from preprocess.study.hourly.dated_tables import has_dates
from preprocess.study.layout import SheetLayout, find_layout
from preprocess.study.numbers import marks_in, settle_mark
from preprocess.study.schema import Column, Table
from preprocess.study.sheet_names import header_test, mention_others, sorted_sheets
from preprocess.study.study import Sheet, Study, typed_series
from preprocess.study.tables import TABLES
from preprocess.study.wide import lengthened, wide_layout

_FAULTS_PER_COLUMN = 50


def read_sheets(path: Path, keep_own: bool = False) -> tuple[Study, list[Notice]]:
    """The study as typed, less any rows with faults; and those faults."""
    found = sorted_sheets(path, keep_own)
    dated = {name: grid for name, grid in found.ours.items() if has_dates(grid, TABLES[name])}
    layouts = [
        layout_of_ours(grid, TABLES[name], _excused(TABLES[name], found.ours), found.names)
        for name, grid in found.ours.items()
        if name not in dated
    ]
    sheets = {sheet.table.name: sheet for sheet in _parse(layouts, found.faults, found.warnings)}
    named = Study(path, sheets).named_files
    found.others = [grid for grid in found.others if grid.place.file not in named]
    mention_others(path, found)
    dated = {name: grid for name, grid in dated.items() if grid.place.file not in named}
    own = (*found.others, *found.set_aside, *dated.values())
    return Study(path, sheets, tuple(found.warnings), own, dated=dated), found.faults


def read_table(path: Path, table: Table) -> tuple[Sheet, list[Notice]]:
    """One table from a text file, or from the sheet of a workbook that has its columns."""
    return table_in(read_grids(path, header_test(table)), table)


def table_in(grids: list[Grid], table: Table) -> tuple[Sheet, list[Notice]]:
    layouts = [find_layout(grid, table) for grid in grids]
    best = max(layouts, key=lambda layout: (not layout.faults, len(layout.positions)))
    faults: list[Notice] = []
    warnings: list[Notice] = []
    (sheet,) = _parse([best], faults, warnings)
    refuse(faults)
    if sheet.cells.empty:
        raise InputError.at(sheet.where(), tr("It has no rows.", "No tiene filas."))
    return sheet, warnings


def _excused(table: Table, found: dict[str, Grid]) -> frozenset[str]:
    """A study of one plant has no nodes, so its plant needs none."""
    is_lone_plant = table.name == "hydro_plants" and "nodes" not in found
    return frozenset({"node"} if is_lone_plant else ())


def _parse(found: list[SheetLayout], faults: list[Notice], warnings: list[Notice]) -> list[Sheet]:
    layouts = [wide_layout(layout) or layout for layout in found]
    marks = [_marks(layout) for layout in layouts]
    siblings: dict[str | None, set[str]] = defaultdict(set)
    for layout, its_marks in zip(layouts, marks, strict=True):
        siblings[layout.grid.delimiter] |= its_marks
    sheets = []
    for long, layout, its_marks in zip(found, layouts, marks, strict=True):
        faults += layout.faults[:_FAULTS_PER_COLUMN]
        warnings += layout.warnings[:_FAULTS_PER_COLUMN]
        if len(its_marks) > 1:
            why = tr(
                "Some numbers have a decimal point and some a decimal comma; each is read as typed.",
                "Hay números con punto decimal y otros con coma; cada uno se lee como está escrito.",
            )
            warnings.append(Notice(layout.grid.place.at(), why))
        delimiter = layout.grid.delimiter
        mark = settle_mark(its_marks, siblings[delimiter], delimiter)
        sheet = _sheet(layout, mark, faults, warnings)
        sheets.append(sheet if layout is long else lengthened(sheet, long))
    return sheets


def _marks(layout: SheetLayout) -> set[str]:
    columns = [(layout.table.column(name), at) for name, at in layout.positions.items()]
    numeric = [(column, at) for column, at in columns if column.kind in NUMERIC_KINDS]
    return set().union(*(marks_in(layout.cells(at), column.unit) for column, at in numeric))


def _sheet(
    layout: SheetLayout, mark: str | None, faults: list[Notice], warnings: list[Notice]
) -> Sheet:
    numbers = [number for number, _ in layout.rows]
    headers = layout.typed_headers()
    blank = Sheet(
        layout.table, layout.grid.place, pd.DataFrame(), layout.positions, headers=headers
    )
    index = pd.Index(numbers, dtype=int)
    columns = {}
    broken: set[int] = set(numbers) if layout.faults else set()
    for name, position in layout.positions.items():
        column = layout.table.column(name)
        cells = layout.cells(position)
        if name in layout.in_percent:
            cells = [f"{c}%" if isinstance(c, str) and "%" not in c else c for c in cells]
        habits = Habits(mark, settle_order(cells) if column.kind == "date" else None)
        values = _values(cells, column, habits, name in layout.in_percent)
        errors = [(n, v) for n, v in zip(numbers, values, strict=True) if isinstance(v, CellError)]
        faults += _first_faults(blank, name, errors)
        broken.update(number for number, _ in errors)
        if errors:
            values = [None if isinstance(value, CellError) else value for value in values]
        elif column.kind in NUMERIC_KINDS and (word := next(filter(says_no_value, cells), None)):
            why = tr(f"{quoted(word)} is read as blank.", f"{quoted(word)} se lee como en blanco.")
            warnings.append(Notice(blank.where(numbers[cells.index(word)], name), why))
        columns[name] = typed_series(values, column, index)
    return Sheet(
        layout.table,
        layout.grid.place,
        pd.DataFrame(columns, index=index),
        layout.positions,
        tuple((header, layout.cells(at)) for at, header in sorted(layout.own_columns.items())),
        tuple(layout.remarks),
        frozenset(broken),
        incomplete=bool(layout.faults),
        headers=headers,
        name=layout.grid.name,
    )


def _values(cells: list[Any], column: Column, habits: Habits, in_percent: bool) -> list[Any]:
    """Each cell's value, or its CellError. Equal cells are parsed once."""
    known: dict[tuple[type, Any], Any] = {}
    values = []
    for cell in cells:
        if (key := (type(cell), cell)) not in known:
            try:
                if in_percent and isinstance(cell, int | float) and cell:
                    raise _percent_header()
                known[key] = parse_cell(cell, column, habits)
            except CellError as error:
                known[key] = error.with_traceback(None)
        values.append(known[key])
    return values


def _percent_header() -> CellError:
    return CellError(
        tr(
            "Under a header with %, a stored 0.5 may be 0.5% or 50%.",
            "Bajo un encabezado con %, un 0.5 guardado puede ser 0.5% o 50%.",
        ),
        tr(
            "Take the % out of the header, and give fractions or cells shown as percentages.",
            "Quite el % del encabezado y use fracciones o celdas con formato de porcentaje.",
        ),
    )


def _first_faults(sheet: Sheet, name: str, errors: list[tuple[int, CellError]]) -> list[Notice]:
    faults = [Notice(sheet.where(n, name), e.why, e.fix) for n, e in errors[:_FAULTS_PER_COLUMN]]
    if sheet.table.column(name).is_added and len(errors) > 1:
        faults[0] = replace(faults[0], fix=f"{faults[0].fix} {rename_if_yours()}".strip())
    if (more := len(errors) - _FAULTS_PER_COLUMN) > 0:
        why = tr(f"{more} more cells have faults.", f"Otras {more} celdas tienen errores.")
        faults.append(Notice(sheet.where(None, name), why))
    return faults
