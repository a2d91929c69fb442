"""Finding a table in a grid: its header row, its columns and its rows."""

import re
from collections import Counter
from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from typing import Any

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import fold_header, nearest, quoted, tidy
from preprocess.study.cells import as_text
from preprocess.study.dates import read_month
from preprocess.study.files.grid import Grid, Row, Unreadable, cell_at
from preprocess.study.schema import Column, Table

HEADER_SEARCH_ROWS = 100
TOTALS = ("total", "totals", "totales", "suma", "sum")
_RESEMBLANCE = 0.8
_BRACKET = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*\*?")
_UNIT_ENDING = re.compile(
    r"(_(mw|kw|mwh|gwh|kwh|kcal|m3s|m|km|km2|hm3|mm|million|per|por|years))+$"
)
_FOOTNOTE = re.compile(r"#|\*|//|```|(source|fuente|not[ae]s?)\b", re.IGNORECASE)


@dataclass
class SheetLayout:
    """Where a table's parts are. Positions count from 0."""

    table: Table
    grid: Grid
    header: list[Any] = field(default_factory=list)
    header_row: int | None = None
    positions: dict[str, int] = field(default_factory=dict)  # of declared columns, by name
    own_columns: dict[int, str] = field(default_factory=dict)  # the planner's, by position
    in_percent: set[str] = field(default_factory=set)  # columns headed "loss (%)"
    rows: list[Row] = field(default_factory=list)
    remarks: list[list[str]] = field(default_factory=list)  # titles and footnotes
    faults: list[Notice] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def cells(self, position: int) -> list[Any]:
        return [cells[position] if position < len(cells) else None for _, cells in self.rows]

    def typed_headers(self) -> dict[str, str]:
        """By column. A table that was turned has columns that nobody typed."""
        return {
            name: tidy(as_text(self.header[position]))
            for name, position in self.positions.items()
            if self.grid.place.at(self.header_row, position).column is not None
        }


def column_named(table: Table, header: object) -> Column | None:
    """The column that a header names. A unit in brackets must be the column's own."""
    if not isinstance(header, str) or len(header) > 100:
        return None
    if column := table.spellings.get(fold_header(header)):
        return column
    if (parts := _BRACKET.fullmatch(header)) and (column := column_named(table, parts[1])):
        unit = fold_header(parts[2]).removeprefix("usd").removeprefix("us")
        return column if unit == fold_header(column.unit) else None
    return None


def could_mislead(name: str, tables: Iterable[Table]) -> bool:
    """Whether a name could be read as a total, a footnote, or a header of one of these tables."""
    is_header = any(column_named(table, name) for table in tables)
    return is_header or fold_header(name) in TOTALS or bool(_FOOTNOTE.match(name))


def find_layout(
    grid: Grid, table: Table, excused: Container[str] = (), aside: Container[int] = ()
) -> SheetLayout:
    """`excused` names required columns that may be absent all the same. The columns at the positions
    `aside` are the planner's own, whatever their headers, and the caller says so.
    """
    layout = SheetLayout(table, grid)
    layout.faults += grid.faults
    if not grid.rows:
        if grid.delimiter is not None:
            layout.warnings.append(
                Notice(grid.place.at(), tr("The file is empty.", "El archivo está vacío."))
            )
        return layout
    counts = [
        len({column.name for cell in cells if (column := column_named(table, cell))})
        for _, cells in grid.rows[:HEADER_SEARCH_ROWS]
    ]
    start = counts.index(max(counts))
    layout.remarks = [_texts(cells) for _, cells in grid.rows[:start]]
    number, header = grid.rows[start]
    if counts[start]:
        layout.header_row = number
        layout.header = header
        _name_columns(layout, number, header, grid.rows[start + 1 :], aside)
        _take_rows(layout, header, grid.rows[start + 1 :])
    absent = [
        c
        for c in table.columns
        if c.required and c.name not in layout.positions and c.name not in excused
    ]
    if absent and not layout.faults:
        names = ", ".join(tr(column.name, column.spanish) for column in absent)
        why = tr(f"Required columns are missing: {names}.", f"Faltan columnas requeridas: {names}.")
        layout.faults.append(Notice(grid.place.at(number), why, _how_to_add(absent, header)))
    lacks_marks = table.marks and layout.positions.keys().isdisjoint(table.marks)
    if lacks_marks and layout.rows and not layout.faults:
        layout.faults.append(_lacks_marks(layout))
    return layout


def _lacks_marks(layout: SheetLayout) -> Notice:
    names = ", ".join(tr(name, layout.table.column(name).spanish) for name in layout.table.marks)
    why = tr(
        f"It has none of these columns: {names}.", f"No tiene ninguna de estas columnas: {names}."
    )
    fix = tr(
        "Add those that it needs. If the sheet is your own, rename it.",
        "Agregue las que necesite. Si la hoja es suya, cámbiele el nombre.",
    )
    return Notice(layout.grid.place.at(layout.header_row), why, fix)


def _how_to_add(absent: list[Column], header: list[Any]) -> str:
    years = sum(bool(re.fullmatch(r"(19|20|21)\d\d", as_text(cell))) for cell in header)
    months = sum(isinstance(cell, str) and bool(read_month(cell)) for cell in header)
    kinds = {column.kind for column in absent}
    if years > 1 and "year" in kinds:
        return tr(
            "The years run across the sheet. Give one row per node or plant and year, with the "
            "year in a column of its own.",
            "Los años van a lo ancho de la hoja. Escriba una fila por nodo o central y año, con el "
            "año en su propia columna.",
        )
    if months > 1 and "month" in kinds:
        return tr(
            "The months run across the sheet. Give each month a row, with its name in a column.",
            "Los meses van a lo ancho de la hoja. Dé una fila a cada mes, con su nombre en una columna.",
        )
    return tr("Add them to the header row.", "Agréguelas a la fila de encabezados.")


def _texts(cells: list[Any]) -> list[str]:
    return [text for cell in cells if (text := as_text(cell))]


def _name_columns(
    layout: SheetLayout, number: int, header: list[Any], rows: list[Row], aside: Container[int]
) -> None:
    place, table = layout.grid.place, layout.table
    for position, cell in enumerate(header):
        if position in aside or (column := column_named(table, cell)) is None:
            if as_text(cell):
                layout.own_columns[position] = as_text(cell)
        elif column.name not in layout.positions:
            layout.positions[column.name] = position
            if "%" in cell and column.kind == "share":
                layout.in_percent.add(column.name)
        elif column.kind == "text" or (
            column.is_added and _adds_nothing(rows, position, layout.positions[column.name])
        ):
            layout.own_columns[position] = cell
        else:
            why = tr(
                f"The column {quoted(cell)} is here twice.",
                f"La columna {quoted(cell)} está repetida.",
            )
            fix = tr("Rename or delete one.", "Cambie el nombre de una o bórrela.")
            layout.faults.append(Notice(place.at(number, position), why, fix))
    unused = []
    for position, name in layout.own_columns.items():
        if position in aside:
            continue
        meant = resembled(table, layout.positions, name)
        if meant and (column := column_named(table, meant)) and not column.is_added:
            layout.faults.append(no_such_column(place.at(number, position), name, meant))
        else:
            unused.append(quoted(name))
    if unused:
        names = ", ".join(unused)
        why = tr(f"Columns not used: {names}.", f"Columnas que no se usan: {names}.")
        layout.warnings.append(Notice(place.at(number), why))


def _adds_nothing(rows: list[Row], position: int, first: int) -> bool:
    return all(cell_at(cells, position) in (None, cell_at(cells, first)) for _, cells in rows)


def no_such_column(where: str, header: str, meant: str) -> Notice:
    why = tr(f"There is no column {quoted(header)}.", f"No existe la columna {quoted(header)}.")
    fix = tr(
        f"Did you mean “{meant}”? If it is your own, give it a less similar name.",
        f"¿Quiso decir «{meant}»? Si es suya, póngale un nombre menos parecido.",
    )
    return Notice(where, why, fix)


def _bare(header: str) -> str:
    return parts[1] if (parts := _BRACKET.fullmatch(header)) else header


def has_same_stem(header: str, name: str) -> bool:
    """They differ only in their units."""
    typed = _UNIT_ENDING.sub("", _bare(header).lower().replace(" ", "_"))
    return fold_header(typed) == fold_header(_UNIT_ENDING.sub("", name))


def resembled(table: Table, present: Container[str], header: str) -> str | None:
    """An absent column that the header misspells, or names with another unit. Added ones come last."""
    for is_added in (False, True):
        absent = [
            spelling
            for column in table.columns
            if column.name not in present and column.kind != "text" and column.is_added == is_added
            for spelling in (column.name, column.spanish)
        ]
        same_stem = (name for name in absent if has_same_stem(header, name))
        letters = sorted(fold_header(header))
        swapped = (name for name in absent if sorted(fold_header(name)) == letters)
        near = nearest(_bare(header), absent, _RESEMBLANCE)
        if meant := next(same_stem, None) or near or next(swapped, None):
            return meant
    return None


def _take_rows(layout: SheetLayout, header: list[Any], rows: list[Row]) -> None:
    first = min(layout.positions.values(), default=0)
    rows = [row for row in rows if row[1] != header]  # repeated where tables were pasted together
    if rows and _is_units_row(layout, rows[0][1]):
        layout.remarks.append(_texts(rows.pop(0)[1]))
    last_full = max((number for number, cells in rows if not is_lone(cells)), default=None)
    for number, cells in rows:
        is_total = number == rows[-1][0] and _is_total(layout, cells)
        if is_total or (is_lone(cells) and _is_remark(layout, number, cells, last_full)):
            layout.remarks.append(_texts(cells))
            text = quoted(_texts(cells)[0])
            why = tr(f"{text} is taken as a remark.", f"{text} se toma como un comentario.")
            layout.warnings.append(Notice(layout.grid.place.at(number), why))
        elif (first < len(cells) and cells[first] is not None) or any(
            position < len(cells) and cells[position] is not None
            for position in layout.positions.values()
        ):
            layout.rows.append((number, cells))
        else:
            layout.remarks.append(_texts(cells))
    _headless_cells(layout, len(header))


def is_lone(cells: list[Any]) -> bool:
    """One text, perhaps merged across the row."""
    if len(cells) > 1 and type(cells[0]) in (str, float) and type(cells[1]) in (str, float):
        return False
    filled = [c for c in cells if c is not None and (not isinstance(c, Unreadable) or c.shown)]
    return len(filled) == 1 and isinstance(filled[0], str)


def _is_remark(layout: SheetLayout, number: int, cells: list[Any], last_full: int | None) -> bool:
    if _FOOTNOTE.match(_texts(cells)[0]):
        return True
    needs_more = sum(column.required for column in layout.table.columns) > 1
    return needs_more and last_full is not None and number > last_full + 1


def _is_units_row(layout: SheetLayout, cells: list[Any]) -> bool:
    units = {p: fold_header(layout.table.column(n).unit) for n, p in layout.positions.items()}
    stated = [(p, fold_header(as_text(cell))) for p, cell in enumerate(cells) if p in units]
    is_text = all(isinstance(cell, str) or cell is None for cell in cells)
    return is_text and all(text in ("", units[position]) for position, text in stated)


def _is_total(layout: SheetLayout, cells: list[Any]) -> bool:
    """A last row headed Total, which cannot be one of the table's own."""
    first = layout.table.columns[0]
    required = [layout.positions.get(c.name, 0) for c in layout.table.columns if c.required]
    lacks_some = any(position >= len(cells) or cells[position] is None for position in required)
    is_headed = fold_header("".join(_texts(cells)[:1])) in TOTALS
    return is_headed and (lacks_some or bool(first.refers_to) or first.kind == "number")


def _headless_cells(layout: SheetLayout, header_width: int) -> None:
    """Values under no header are the planner's own, unless they show that a CSV row has slipped."""
    place = layout.grid.place
    is_text = layout.grid.delimiter is not None
    headed = {*layout.positions.values(), *layout.own_columns}
    widths = Counter(len(cells) for _, cells in layout.rows)
    usual = max(header_width, min(widths, default=0))
    if is_text:
        for number, cells in layout.rows:
            if len(cells) > usual or any(cell is not None for cell in cells[header_width:]):
                layout.faults.append(slipped(place.at(number), layout.grid.delimiter or ""))
    for position in range(header_width if is_text else max(widths, default=0)):
        if position not in headed and any(map(as_text, cells := layout.cells(position))):
            layout.own_columns[position] = ""
            number = next(row[0] for row, c in zip(layout.rows, cells, strict=True) if as_text(c))
            why = tr(
                "This column has no header, so it is not used.",
                "Esta columna no tiene encabezado y no se usa.",
            )
            layout.warnings.append(Notice(place.at(number, position), why))


def slipped(where: str, delimiter: str) -> Notice:
    why = tr(
        "The row has more cells than the header.", "La fila tiene más celdas que el encabezado."
    )
    fix = tr(
        f"Put quotation marks around any value that holds {delimiter!r}.",
        f"Ponga entre comillas todo valor que contenga {delimiter!r}.",
    )
    return Notice(where, why, fix)
