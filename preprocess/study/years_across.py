"""Tables typed with a column for each year, turned into the usual row for each year."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import fold_header, quoted
from preprocess.study.cells import as_text
from preprocess.study.files.grid import Grid, Place, Row, Spot, cell_at
from preprocess.study.layout import HEADER_SEARCH_ROWS, TOTALS, column_named, is_lone
from preprocess.study.schema import Table

Cell = tuple[int, int]  # a row's number, and a position in it
_YEAR = re.compile(r"((?:18|19|2[0-2])\d\d)(?:[.,]0+)?")
_ROWS_APART = 10**7  # between the numbers of the rows made from one typed row
_SHORT_NAMES = {
    "peak_mw": ("peak", "punta", "pico", "potencia", "mw"),
    "energy_gwh": ("energy", "energia", "gwh"),
}


@dataclass(frozen=True)
class _Turned(Place):
    """The place of a turned table, which names the cells as they were typed."""

    typed: Mapping[Cell, Cell] = field(default_factory=dict, compare=False)

    def at(self, row: int | None = None, column: int | None = None) -> Spot:
        cell = self.typed.get((row or 0, -1 if column is None else column))
        return Place(self.file, self.sheet).at(*cell or (row and self.typed_row(row), None))

    def typed_row(self, row: int) -> int:
        return row % _ROWS_APART


def is_year(header: str) -> bool:
    return bool(_YEAR.fullmatch(header))


def turned(grid: Grid, table: Table) -> Grid:
    """The grid with a row for each year, or as it is if its years do not run across."""
    for start, (_, header) in enumerate(grid.rows[:HEADER_SEARCH_ROWS] * bool(table.years_across)):
        named = {column.name for cell in header if (column := column_named(table, cell))}
        if "year" in named:
            break
        years = {
            at: found[1] for at, c in enumerate(header) if (found := _YEAR.fullmatch(as_text(c)))
        }
        if years and table.key[0] in named:
            return _Turner(grid, table, start, years).grid()
    return grid


class _Turner:
    def __init__(self, grid: Grid, table: Table, start: int, years: dict[int, str]) -> None:
        self.source = grid
        self.table = table
        self.start = start
        self.years = years
        self.header_row, self.header = grid.rows[start]
        self.body = grid.rows[start + 1 :]
        self.faults = list(grid.faults)
        self.label = self._label_position()
        self.kept = [at for at in range(len(self.header)) if at not in (*years, self.label)]
        self.key = next(
            at
            for at, cell in enumerate(self.header)
            if column_named(table, cell) == table.column(table.key[0])
        )
        self.rows: dict[int, list[Any]] = {}
        self.typed: dict[Cell, Cell] = {
            (self.header_row, new): (self.header_row, at) for new, at in enumerate(self.kept)
        }
        self._latest: dict[tuple[str, int], int] = {}  # the row made for a name and a year

    def grid(self) -> Grid:
        self._check_years()
        for number, cells in self.body:
            is_total = fold_header(as_text(cell_at(cells, self.key))) in TOTALS
            if is_lone(cells) or (is_total and number == self.body[-1][0]):
                self.rows[number] = [cell_at(cells, at) for at in self.kept]
            elif cells != self.header:
                self._turn(number, cells)
        header = [*(self.header[at] for at in self.kept), "year", *self.table.years_across]
        rows: list[Row] = [*self.source.rows[: self.start], (self.header_row, header)]
        place = _Turned(self.source.place.file, self.source.place.sheet, self.typed)
        return replace(
            self.source, place=place, rows=[*rows, *self.rows.items()], faults=tuple(self.faults)
        )

    def _fault(self, number: int, at: int | None, why: str, fix: str = "") -> None:
        self.faults.append(Notice(self.source.place.at(number, at), why, fix))

    def _check_years(self) -> None:
        seen = set()
        for at, year in self.years.items():
            if year in seen:
                why = tr(f"The year {year} is here twice.", f"El año {year} está repetido.")
                self._fault(self.header_row, at, why)
            seen.add(year)

    def _value_named(self, cell: Any) -> int | None:
        """Which of the table's value columns a label names."""
        column = column_named(self.table, cell)
        for index, name in enumerate(self.table.years_across):
            if (
                getattr(column, "name", "") == name
                or fold_header(as_text(cell)) in _SHORT_NAMES[name]
            ):
                return index
        return None

    def _labels(self) -> str:
        columns = map(self.table.column, self.table.years_across)
        return tr(" or ", " o ").join(tr(column.name, column.spanish) for column in columns)

    def _label_position(self) -> int | None:
        """Where a table with several values says which of them each row holds."""
        if len(self.table.years_across) == 1:
            return None
        for at, cell in enumerate(self.header):
            is_free = at not in self.years and not column_named(self.table, cell)
            if is_free and any(
                self._value_named(cell_at(row, at)) is not None for _, row in self.body
            ):
                return at
        why = tr(
            "The years run across the sheet, and nothing says what each row holds.",
            "Los años van a lo ancho de la hoja, y nada dice qué contiene cada fila.",
        )
        fix = tr(
            f"Add a column headed “column”, with {self._labels()} in each row.",
            f"Agregue una columna llamada «columna», con {self._labels()} en cada fila.",
        )
        self._fault(self.header_row, None, why, fix)
        self.body = []
        return None

    def _turn(self, number: int, cells: list[Any]) -> None:
        index = 0 if self.label is None else self._value_named(cell_at(cells, self.label))
        if index is None:
            label = quoted(as_text(cell_at(cells, self.label)))
            why = tr(f"{label} is not {self._labels()}.", f"{label} no es {self._labels()}.")
            self._fault(number, self.label, why)
            return
        if any(cell is not None for cell in cells[len(self.header) :]):
            why = tr("The row has a value under no year.", "La fila tiene un valor sin año encima.")
            self._fault(number, len(cells) - 1, why)
        position = len(self.kept) + 1 + index
        for order, at in enumerate(self.years):
            if (value := cell_at(cells, at)) is None:
                continue
            key = (fold_header(as_text(cell_at(cells, self.key))), at)
            made = self._latest.get(key)
            if made is None or self.rows[made][position] is not None:
                made = self._latest[key] = number + order * _ROWS_APART
                self._start_row(made, number, cells, at)
            for new, old in enumerate(self.kept):  # a note may stand beside either value
                if self.rows[made][new] is None:
                    self.rows[made][new] = cell_at(cells, old)
            self.rows[made][position] = value
            self.typed[made, position] = (number, at)

    def _start_row(self, made: int, number: int, cells: list[Any], at: int) -> None:
        values = [None] * len(self.table.years_across)
        self.rows[made] = [*(cell_at(cells, at) for at in self.kept), self.years[at], *values]
        sources = [*((number, at) for at in self.kept), (self.header_row, at)]
        sources += [(number, at)] * len(values)
        self.typed |= {(made, new): cell for new, cell in enumerate(sources)}
