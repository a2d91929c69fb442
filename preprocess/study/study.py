"""A study in memory. It never changes: an edit makes a new one."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pandas as pd

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.study.files.grid import Grid, Place, Spot
from preprocess.study.schema import Column, Table
from preprocess.study.tables import TABLES
from preprocess.study.wording import Wording

Record = SimpleNamespace  # an attribute per column, and `at`: its row number in the file
FILE_TABLES = ("flow_records", "hourly_records")
_WHOLE_KINDS = ("integer", "year", "month")
_ESTIMATE = re.compile(r"\b(estima(te[ds]?|d[oa]s?|ci[oó]n)|invent(ed|ad[oa]s?))\b", re.IGNORECASE)


def is_estimate(note: str | None) -> bool:
    return bool(note and _ESTIMATE.search(note))


def _sheet_of(notice: Notice) -> Any:
    return notice.where.place.at() if isinstance(notice.where, Spot) else None


def typed_series(values: list[Any], column: Column, index: Any) -> pd.Series:
    if column.kind == "date":
        return pd.Series(pd.to_datetime(values), index=index, dtype="datetime64[s]")
    is_text = column.kind in ("name", "text", "choice", "colour")
    return pd.Series(values, index=index, dtype=object if is_text else float)


@dataclass(frozen=True, eq=False)
class Sheet:
    """One table as it was typed: blanks are still blank, and the index is the row number."""

    table: Table
    place: Place
    cells: pd.DataFrame
    positions: Mapping[str, int] = field(default_factory=dict)
    own_columns: tuple[tuple[str, list[Any]], ...] = ()  # header and cells, kept for `convert`
    remarks: tuple[list[str], ...] = ()
    broken: frozenset[int] = frozenset()  # rows with faults, which `records` leaves out
    incomplete: bool = False  # the header has faults, so whole columns may be missing
    wide_header: int | None = None  # the row that names the series, if each has a column
    as_wide: "Sheet | None" = None  # and then, its values in that form, for writers
    changed: frozenset[tuple[int, str]] = frozenset()  # by the scenario: rows and columns
    # By row and column: the column that holds the value as typed, in another unit.
    typed_under: Mapping[tuple[int, str], str] = field(default_factory=dict)
    headers: Mapping[str, str] = field(default_factory=dict)  # by column, as they were typed
    name: str = ""  # as it was typed

    @property
    def title(self) -> str:
        return self.name or tr(self.table.name, self.table.spanish)

    def header(self, column: str) -> str:
        return self.headers.get(column) or tr(column, self.table.column(column).spanish)

    @property
    def sound(self) -> bool:
        return not self.broken and not self.incomplete

    def where(self, row: int | None = None, column: str | None = None, series: str = "") -> str:
        """`series` is the name in that row, which is a header if each series has a column."""
        if self.wide_header and self.table.wide and column == self.table.wide[0]:
            row = self.wide_header
            if self.as_wide and series in self.as_wide.positions:
                return self.place.at(row, self.as_wide.positions[series])
        column = self.typed_under.get((row or 0, column or ""), column)
        place = self.place.at(row, self.positions.get(column or ""))
        if column is None:
            return place
        name = self.header(column)
        if (row, column) in self.changed:  # the cell itself may be right, and so is not marked
            return f"{place} ({name}), " + tr(
                "as the scenario changes it", "según lo cambia el escenario"
            )
        return Spot.of(f"{place} ({name})", place.place, place.row, place.column)

    def values(self, name: str) -> list[Any]:
        """A column with its default in place of blanks, or None where it has no default."""
        column = self.table.column(name)
        if name not in self.cells:
            return [column.default] * len(self.cells)
        whole = column.kind in _WHOLE_KINDS
        return [
            column.default if value is None or value != value else int(value) if whole else value
            for value in self.cells[name].tolist()
        ]

    def typed_values(self, name: str) -> list[Any]:
        """As `values`, with None for every blank."""
        blanks = self.cells[name].isna() if name in self.cells else [True] * len(self.cells)
        return [
            None if blank else value for blank, value in zip(blanks, self.values(name), strict=True)
        ]

    def is_blank(self, row: Record, name: str) -> bool:
        """Whether the row's value is only the column's default."""
        return name not in self.cells or bool(pd.isna(self.cells.at[row.at, name]))

    @cached_property
    def records(self) -> tuple[Record, ...]:
        names = [column.name for column in self.table.columns]
        rows = zip(self.cells.index.tolist(), *map(self.values, names), strict=True)
        keys = ("at", *names)
        sound = (row for row in rows if row[0] not in self.broken)
        return tuple(Record(**dict(zip(keys, row, strict=True))) for row in sound)

    @cached_property
    def digest(self) -> str:
        """Of the values alone: not of notes, column order or the kind of file.

        An added column counts only once it is filled, so that an older study keeps its hash.
        """
        names = [
            column.name
            for column in self.table.columns
            if column.name != "note"
            and not (column.is_added and set(self.typed_values(column.name)) <= {None})
        ]
        columns = [
            [float(value) if isinstance(value, int) else value for value in self.values(name)]
            for name in names
        ]
        filled = {n: c for n, c in zip(names, columns, strict=True) if c.count(None) < len(c)}
        return hashlib.sha256(repr(filled).encode()).hexdigest()

    def as_typed(self, spanish: bool) -> list[tuple[str, Column | None, list[Any]]]:
        """Header, declaration and cells of each column, the planner's own last; for writers."""
        if self.as_wide:
            return self.as_wide.as_typed(spanish)
        columns: list[tuple[str, Column | None, list[Any]]] = []
        for column in self.table.columns:
            if column.name in self.cells:
                words = {choice.en: choice.es for choice in column.choices if spanish}
                cells = self.cells[column.name].tolist()
                cells = [words.get(cell, cell) if cell == cell else None for cell in cells]
                columns.append((column.spanish if spanish else column.name, column, cells))
        return columns + [(header, None, cells) for header, cells in self.own_columns]

    def with_values(self, name: str, values: list[Any]) -> "Sheet":
        series = typed_series(values, self.table.column(name), self.cells.index)
        return replace(self, cells=self.cells.assign(**{name: series}), as_wide=None)


@dataclass(frozen=True, eq=False)
class Study:
    path: Path
    sheets: Mapping[str, Sheet]
    warnings: tuple[Notice, ...] = ()
    own_sheets: tuple[Grid, ...] = ()  # the planner's, kept for `convert`
    # Copies of its outside files by name, for a study sent to a machine that cannot see them.
    copies: Mapping[str, Path] = field(default_factory=dict)
    # By table: hourly series that are typed with dates, until the hourly reader has made rows of them.
    dated: Mapping[str, Grid] = field(default_factory=dict)
    notes: tuple[Notice, ...] = ()  # what that reader did

    def sheet(self, name: str) -> Sheet:
        if name in self.sheets:
            return self.sheets[name]
        table = TABLES[name]
        return Sheet(table, Place(self.path.name, tr(name, table.spanish)), pd.DataFrame())

    def rows(self, name: str) -> tuple[Record, ...]:
        return self.sheets[name].records if name in self.sheets else ()

    def grouped(self, name: str, *columns: str) -> dict[Any, list[Record]]:
        """Rows by their value in one column, or by the tuple of their values in several."""
        groups: dict[Any, list[Record]] = {}
        for row in self.rows(name):
            key = tuple(getattr(row, column) for column in columns)
            groups.setdefault(key if len(key) > 1 else key[0], []).append(row)
        return groups

    def first_rows(self, name: str, *columns: str) -> dict[tuple[Any, ...], Record]:
        """The first row that has each set of values in these columns. On a long table it is quick."""
        sheet = self.sheet(name)
        cells = sheet.cells[~sheet.cells.index.isin(sheet.broken)]
        firsts = replace(
            sheet, cells=cells[~cells.reindex(columns=columns).duplicated().to_numpy()]
        )
        return {tuple(getattr(row, column) for column in columns): row for row in firsts.records}

    def named(self, name: str) -> dict[str, Record]:
        """Rows by the name in the table's first column."""
        return {getattr(row, TABLES[name].columns[0].name): row for row in self.rows(name)}

    def notice(
        self, name: str, row: Record | None, column: str | None, why: str, fix: str = ""
    ) -> Notice:
        sheet = self.sheet(name)
        notice = Notice(sheet.where(row.at if row else None, column), why, fix)
        return self.wording.of(notice, sheet.table)

    @cached_property
    def wording(self) -> Wording:
        return Wording((sheet.table, sheet.title, sheet.headers) for sheet in self.sheets.values())

    def worded(self, notices: Iterable[Notice]) -> tuple[Notice, ...]:
        """Each once, with its sheets and columns named as they were typed."""
        tables = {sheet.place.at(): sheet.table for sheet in self.sheets.values()}
        return tuple(
            self.wording.of(notice, tables.get(_sheet_of(notice)))
            for notice in dict.fromkeys(notices)
        )

    def with_sheet(self, sheet: Sheet) -> "Study":
        return replace(self, sheets={**self.sheets, sheet.table.name: sheet})

    @property
    def named_files(self) -> list[str]:
        """The outside files that its cells name, as typed."""
        return [name for table in FILE_TABLES for name in self.sheet(table).values("file") if name]

    def outside_file(self, name: str) -> Path:
        """A file that a cell names, relative to the workbook or inside the CSV folder."""
        if name in self.copies:
            return self.copies[name]
        return (self.path if self.path.is_dir() else self.path.parent) / name.replace("\\", "/")

    def digest(self, *names: str) -> str:
        """A hash of the named tables, or of all."""
        present = [name for name in sorted(names or self.sheets) if len(self.sheet(name).cells)]
        text = "".join(name + self.sheets[name].digest for name in present)
        text += "".join(repr(grid.rows) for grid in self.dated.values() if not names)
        if "by_year" in present:  # there, a blank variable cost and one of 0 differ
            plants = map(self.sheet, ("existing_plants", "candidate_plants"))
            text += repr([sheet.typed_values("variable_cost_mwh") for sheet in plants])
        return hashlib.sha256(text.encode()).hexdigest()

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all tables that bear on a figure, and of the flow files. Hourly files are in the rows."""
        digest = hashlib.sha256(self.digest(*self.sheets.keys() - {"labels"}).encode())
        for name in filter(None, self.sheet("flow_records").values("file")):
            if (path := self.outside_file(name)).is_file():
                with path.open("rb") as stream:
                    digest.update(hashlib.file_digest(stream, "sha256").digest())
        return digest.hexdigest()
