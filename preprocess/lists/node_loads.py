"""Reading a file of hourly loads that has a column for each node."""

import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.names import fold_header, listing, quoted, tidy
from preprocess.lists import unit_list
from preprocess.lists.date_column import with_date_column
from preprocess.study.files.grid import Grid
from preprocess.study.files.open import read_grids
from preprocess.study.layout import HEADER_SEARCH_ROWS, column_named
from preprocess.study.reader import table_in
from preprocess.study.schema import NOTE, Column
from preprocess.study.study import Sheet

_LOAD_OF = re.compile(
    r"(?:load|carga|demanda|demand)(?:[ _]mw)?[\W_]+(.+?)(?:[ _]mw|\s*[(\[]mw[)\]])?", re.IGNORECASE
)


def _node_of(header: object) -> str | None:
    """Blank for a plain load_mw, and None for a header that names no load."""
    if column_named(unit_list.LOAD, header) == unit_list.LOAD.columns[0]:
        return ""
    found = _LOAD_OF.fullmatch(tidy(header)) if isinstance(header, str) else None
    return found[1] if found else None


def read_node_loads(path: Path) -> tuple[Sheet, dict[str, str], pd.Series | None, list[Notice]]:
    """With the header of each node's column, and each row's date if the file has them."""
    grids = read_grids(path, lambda cell: _node_of(cell) is not None)
    candidates = [
        [tidy(cell) for cell in cells if _node_of(cell) is not None]
        for grid in grids
        for _, cells in grid.rows[:HEADER_SEARCH_ROWS]
    ]
    # A title such as "Load of 2030" looks like a header, but the true one comes after it.
    if not (typed := max(reversed(candidates), key=len, default=[])):
        why = tr("No column gives a node's load.", "Ninguna columna da la carga de un nodo.")
        fix = tr(
            "Head a column with load_ and the node's name, such as load_North.",
            "Encabece una columna con carga_ y el nombre del nodo, como carga_Norte.",
        )
        raise InputError(
            *(fault for grid in grids for fault in grid.faults), Notice(path.name, why, fix)
        )
    headers = {_node_of(header) or "": header for header in typed}
    if len(set(map(fold_header, headers))) < len(typed) or ("" in headers and len(typed) > 1):
        why = tr(
            f"Each node needs one column of its own, and these are: {listing(typed)}.",
            f"Cada nodo necesita una sola columna propia, y estas son: {listing(typed)}.",
        )
        raise InputError.at(path.name, why)
    value = unit_list.LOAD.columns[0]
    columns = [replace(value, name=title, spanish=title, aliases=()) for title in typed]
    sheet, warnings = table_in(grids, replace(unit_list.LOAD, columns=(*columns, NOTE)))
    minutes, warnings = unit_list.minutes_a_row(sheet, warnings)
    if minutes != 60:
        why = tr(f"Each row lasts {minutes:g} minutes.", f"Cada fila dura {minutes:g} minutos.")
        fix = tr("Give a load for each hour.", "Indique una carga por hora.")
        raise InputError.at(sheet.where(), why, fix)
    (grid,) = (grid for grid in grids if grid.place == sheet.place)
    title, dates = _dates(grid, sheet) or ("", None)
    if title and len(sheet.own_columns) == 1:
        warnings = [warning for warning in warnings if quoted(title) not in warning.why]
    return sheet, headers, dates, warnings


def _dates(grid: Grid, loads: Sheet) -> tuple[str, pd.Series] | None:
    """The title of the column of dates, and each row's date. Storage needs the hours in order."""
    start = max(at for at, (number, _) in enumerate(grid.rows) if number < loads.cells.index[0])
    while not any(_node_of(cell) is not None for cell in grid.rows[start][1]):
        start -= 1
    grid, title, _ = with_date_column(grid, start)
    if not title:
        return None
    dated = Column(title, title, "date", NOTE.help, required=True)
    sheet, _ = table_in([grid], replace(loads.table, columns=(dated, *loads.table.columns)))
    dates = sheet.cells[title]
    if (is_back := dates.diff().dt.days < 0).any():
        why = tr(
            "This date comes before the one above it.", "Esta fecha es anterior a la de arriba."
        )
        fix = tr("Sort the rows from oldest to newest.", "Ordene las filas de antigua a reciente.")
        raise InputError.at(sheet.where(int(is_back.idxmax()), title), why, fix)
    return title, dates
