"""Tables of series, typed with a column for each series instead of a row for each value."""

import re
from dataclasses import replace

import pandas as pd

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import fold_header, quoted, tidy
from preprocess.study.cells import as_text
from preprocess.study.layout import SheetLayout, column_named, find_layout
from preprocess.study.study import Sheet, typed_series


def wide_layout(long: SheetLayout) -> SheetLayout | None:
    """The same grid, read as a table whose own headers name the series; None if it is not one."""
    table = long.table
    if table.wide is None or not long.positions or set(table.wide) & set(long.positions):
        return None
    value = table.column(table.wide[1])
    headers = {
        fold_header(name): name
        for cell in long.header
        if fold_header(name := tidy(as_text(cell))) and not column_named(table, cell)
    }
    series = [replace(value, name=name, spanish=name, aliases=()) for name in headers.values()]
    shared = [column for column in table.columns if column.name not in table.wide]
    if not series:
        return None
    layout = find_layout(
        long.grid, replace(table, columns=(*shared[:-1], *series, shared[-1]), wide=None)
    )
    for name in headers.values():
        if name in layout.positions and _has_no_numbers(layout, name):
            layout.faults.append(_not_a_series(layout, name))
            del layout.positions[name]
    return layout


def _has_no_numbers(layout: SheetLayout, name: str) -> bool:
    cells = layout.cells(layout.positions[name])
    return bool(cells) and not any(re.match(r"\W*\d", as_text(cell)) for cell in cells)


def _not_a_series(layout: SheetLayout, name: str) -> Notice:
    why = tr(
        f"Here each column is a series, and {quoted(name)} holds no numbers.",
        f"Aquí cada columna es una serie, y {quoted(name)} no contiene números.",
    )
    fix = tr(
        "Fill it or delete it. If it holds remarks, head it “note”.",
        "Llénela o bórrela. Si contiene comentarios, llámela «nota».",
    )
    return Notice(layout.grid.place.at(layout.header_row, layout.positions[name]), why, fix)


def lengthened(wide: Sheet, long: SheetLayout) -> Sheet:
    """A sheet read through `wide_layout`, as the table's usual rows."""
    table = long.table
    assert table.wide is not None
    name, value = table.wide
    shared = [column.name for column in table.columns if column.name in wide.cells]
    series = [header for header in wide.cells if header not in shared]
    parts = [wide.cells[shared].assign(**{value: wide.cells[header]}) for header in series]
    cells = pd.concat(parts) if parts else wide.cells.iloc[:0].copy()
    names = [key for key in series for _ in range(len(wide.cells))]
    cells[name] = typed_series(names, table.column(name), cells.index)
    positions = {column: wide.positions[column] for column in shared}
    return replace(
        wide,
        table=table,
        cells=cells,
        positions=positions,
        own_columns=(),
        wide_header=long.header_row,
        headers={column: wide.headers[column] for column in shared},
        as_wide=wide,
    )
