"""Sheets and columns that the product named only after planners could have taken the name.

Studies may hold sheets and columns of the planner's own, and must keep opening. So one that has a
name added in a later release is set aside, with a warning, if it is plainly something else. If most
of it fits, it is ours, and its faults are errors; so is a misspelling of the name. One that is set
aside although part of it fits is said to be on the report's first screen.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from preprocess.common.errors import Caution, Notice
from preprocess.common.language import tr
from preprocess.common.names import fold_header, quoted
from preprocess.study.cells import as_text
from preprocess.study.commands import NO_COMMAND, SIMULATE_OWN, SINCE_ADDED_NAMES, Commands
from preprocess.study.files.grid import Grid
from preprocess.study.fit import Fit, Names, first_misfit, fit_of, is_keystroke_from, is_telling
from preprocess.study.hourly.dated_tables import has_dates
from preprocess.study.hourly.words import without_unit
from preprocess.study.layout import (
    SheetLayout,
    column_named,
    find_layout,
    has_same_stem,
    is_lone,
    no_such_column,
    resembled,
)
from preprocess.study.schema import Column, Table
from preprocess.study.years_across import is_year

_YEAR_OF_ROWS = 8000


@dataclass(frozen=True)
class Misfit(Notice):
    """The warning for a column that is set aside. A command as new as the name has no earlier study to
    keep running, and raises `fault` in its place.
    """

    fault: Notice | None = field(default=None, compare=False)
    refused_by: Commands = field(default=NO_COMMAND, compare=False)


class DoubtfulMisfit(Misfit, Caution):
    """For one that may have been meant as ours."""


def misfit_faults(warnings: Iterable[Notice], commands: Commands) -> Iterator[Notice]:
    for warning in warnings:
        if isinstance(warning, Misfit) and warning.fault and warning.refused_by & commands:
            yield warning.fault


def rename_if_yours() -> str:
    return tr("If the column is your own, rename it.", "Si la columna es suya, cámbiele el nombre.")


def set_aside(typed: str, declared: Table | Column, fault: Notice, is_doubtful: bool) -> Notice:
    """The warning for a sheet or column that has the name. `fault` is its first misfit."""
    why = tr(
        f"{quoted(typed)} is taken as your own and is not used, because it does not fit ours of that name.",
        f"{quoted(typed)} se toma como propia y no se usa, porque no se ajusta a la nuestra de ese nombre.",
    )
    refusal = replace(fault, fix=f"{fault.fix} {rename_if_yours()}".strip())
    users = (declared.used_by or NO_COMMAND) - SIMULATE_OWN  # which is older than `retired_mw`
    refused_by = users if users <= SINCE_ADDED_NAMES else NO_COMMAND
    kind = DoubtfulMisfit if is_doubtful else Misfit
    return kind(fault.where, f"{why} {fault.why}", fault.fix, refusal, refused_by)


def only_resembles(where: str, typed: str, meant: str, is_doubtful: bool) -> Notice:
    why = tr(
        f"{quoted(typed)} is taken as your own and is not used.",
        f"{quoted(typed)} se toma como propia y no se usa.",
    )
    fix = tr(
        f"If you meant “{meant}”, rename it.", f"Si quiso decir «{meant}», cámbiele el nombre."
    )
    return (Caution if is_doubtful else Notice)(where, why, fix)


def layout_of_ours(grid: Grid, table: Table, excused: frozenset[str], names: Names) -> SheetLayout:
    """The table's layout, less any column of the planner's own under an added name."""
    typed = find_layout(grid, table, excused)
    warnings: dict[int, Notice] = {}
    faults: dict[int, Notice] = {}
    for position, header in enumerate(typed.header):
        column, cells = column_named(table, header), typed.cells(position)
        if column and column.is_added:
            fit = fit_of(cells, column, names)
            if fit.others and not fit.is_mostly_meant:
                misfit = first_misfit(typed, position, column, names)
                assert misfit is not None
                is_doubtful = fit.others < fit.filled or fit.filled == 1
                warnings[position] = set_aside(header, column, misfit, is_doubtful)
    if warnings:
        typed = find_layout(grid, table, excused, frozenset(warnings))
    for position, header in typed.own_columns.items():
        if position in warnings or not (meant := resembled(table, typed.positions, header)):
            continue
        if (column := column_named(table, meant)) and column.is_added:
            where = grid.place.at(typed.header_row, position)
            fit = fit_of(typed.cells(position), column, names)
            if _is_misspelt(header, meant, column, fit):
                faults[position] = no_such_column(where, header, meant)
            else:
                is_doubtful = fit.is_mostly_right and column.kind != "name"
                warnings[position] = only_resembles(where, header, meant, is_doubtful)
    if warnings or faults:
        typed = find_layout(grid, table, excused, frozenset({*warnings, *faults}))
    typed.warnings += warnings.values()
    typed.faults += faults.values()
    return typed


def _is_misspelt(header: str, meant: str, column: Column, fit: Fit) -> bool:
    """Any number fits a price or MW, so there only the header can show what was meant."""
    if column.kind == "name" and not column.refers_to:
        return False
    if is_keystroke_from(header, meant) or has_same_stem(header, meant):
        return fit.is_mostly_meant
    return (is_telling(column) or column.kind == "year") and fit.is_mostly_right


@dataclass(frozen=True)
class Evidence:
    """That a sheet is one of our tables: a point for or against from each header, and one from each
    column's cells. Cells that could fit by chance count only against, and names of which
    the study knows none count twice.
    """

    in_favour: int = 0
    against: int = 0

    def __add__(self, other: "Evidence") -> "Evidence":
        return Evidence(self.in_favour + other.in_favour, self.against + other.against)

    @property
    def is_ours(self) -> bool:
        return self.in_favour > self.against

    @property
    def is_doubtful(self) -> bool:
        return 2 * self.in_favour >= self.against


_FOR = Evidence(in_favour=1)
_Typed = tuple[str, list[Any]]  # a header, and the cells under it


def evidence_for(grid: Grid, table: Table, names: Names) -> Evidence:
    """A sheet with nothing in it, or that cannot be read, is not plainly something else."""
    if not grid.rows:
        return _FOR
    typed = _typed_columns(grid, table)
    if table.wide and has_dates(grid, table) and _names_a_series(typed, table, names):
        return _FOR
    readings = [_in_rows(typed, table, names)]
    if table.wide:
        readings.append(_in_series(typed, table, names))
    return max(readings, key=lambda reading: reading.in_favour - reading.against)


def _names_a_series(typed: list[_Typed], table: Table, names: Names) -> bool:
    assert table.wide is not None
    name, value = map(table.column, table.wide)
    return any(
        column_named(table, header) == value or fit_of([without_unit(header)], name, names).right
        for header, _ in typed
    )


def sheet_misfit(grid: Grid, table: Table, names: Names) -> Notice:
    """The first thing that does not fit, in a sheet that is not ours."""
    layout = find_layout(grid, table)
    cells = (
        first_misfit(layout, position, table.column(name), names)
        for name, position in layout.positions.items()
    )
    why = tr("Its columns are others.", "Sus columnas son otras.")
    return next(filter(None, (*layout.faults, *cells)), Notice(grid.place.at(), why))


def is_misspelt_sheet(typed: str, meant: str) -> bool:
    """A name that only adds to ours, as in markets_old, may have been given to keep the sheet out."""
    return is_keystroke_from(typed, meant) or fold_header(meant) not in fold_header(typed)


def _typed_columns(grid: Grid, table: Table) -> list[_Typed]:
    layout = find_layout(grid, table)
    if not layout.header:
        full = [row for row in grid.rows if not is_lone(row[1])] or grid.rows
        layout = replace(layout, header=full[0][1], rows=full[1:])
    return [
        (header, layout.cells(position))
        for position, cell in enumerate(layout.header)
        if (header := as_text(cell)) and column_named(table, cell) != table.column("note")
    ]


def _of_cells(fit: Fit, column: Column) -> Evidence:
    if fit.is_mostly_meant:
        return _FOR if fit.right and is_telling(column) else Evidence()
    return Evidence(0, 2 if column.refers_to else 1) if fit.filled else Evidence()


def _by_headers(
    typed: list[_Typed], table: Table, names: Names
) -> tuple[Evidence, set[str], list[_Typed]]:
    """From the columns that have or misspell a header of ours; those columns; and the others."""
    evidence, others = Evidence(), []
    found: set[str] = set()
    alien = set()  # columns of which no cell fits
    for header, cells in sorted(typed, key=lambda pair: not column_named(table, pair[0])):
        column = column_named(table, header) or column_named(table, resembled(table, found, header))
        if column is None:
            others.append((header, cells))
        elif column.name not in found:
            found.add(column.name)
            fit = fit_of(cells, column, names)
            evidence += _FOR + _of_cells(fit, column)
            alien |= {column.name} if fit.filled and not fit.right else set()
    required = [column for column in table.columns if column.required]
    is_named = len(required) > 1 and any(column.refers_to for column in required)
    if is_named and alien >= {column.name for column in required}:  # such as a list of loans
        evidence += Evidence(against=evidence.in_favour)
    return evidence, found, others


def _in_rows(typed: list[_Typed], table: Table, names: Names) -> Evidence:
    evidence, found, others = _by_headers(typed, table, names)
    if table.years_across and any(is_year(header) for header, _ in others):
        others = [pair for pair in others if not is_year(pair[0])]
        across = {"year", *table.years_across} - found
        evidence, found = evidence + Evidence(len(across)), found | across
    lacking = [columns[0] for columns in _needs(table) if found.isdisjoint(c.name for c in columns)]
    if not lacking:
        return evidence
    optional = [c for c in table.columns if c.refers_to and not c.required and c.name not in found]
    return evidence + _by_content(others, lacking, optional, names)


def _by_content(
    others: list[_Typed], lacking: list[Column], optional: list[Column], names: Names
) -> Evidence:
    """From the columns with other headers, of which each may be one that the sheet lacks."""
    evidence, left, has_all = Evidence(), list(others), True
    for column in sorted((*lacking, *optional), key=is_telling, reverse=True):
        fits = [(fit_of(pair[1], column, names), pair) for pair in left]
        if meant := [found for found in fits if found[0].is_mostly_meant]:
            fit, stand_in = max(meant, key=lambda found: found[0].is_mostly_right)
            left.remove(stand_in)
            evidence += Evidence(fit.is_mostly_right and is_telling(column), 1)
        elif column in lacking:
            evidence, has_all = evidence + Evidence(0, 2), False
    is_ours_but_for_headers = has_all and not left and evidence.in_favour > 1
    return evidence + Evidence(2 * is_ours_but_for_headers, len(left))


def _needs(table: Table) -> list[list[Column]]:
    """The table has a column of each list. Names alone would say nothing."""
    needs = [[column] for column in table.columns if column.required]
    if table.marks:
        needs.append([table.column(name) for name in table.marks])
    elif len(needs) < 2:
        needs.append([column for column in table.columns if not column.required])
    return needs


def _in_series(typed: list[_Typed], table: Table, names: Names) -> Evidence:
    """With a column for each series, whose header is a name."""
    assert table.wide is not None
    name, value = map(table.column, table.wide)
    shared = replace(table, columns=tuple(c for c in table.columns if c not in (name, value)))
    evidence, _, series = _by_headers(typed, shared, names)
    for header, cells in series:
        fit = fit_of(cells, value, names)
        if fit_of([header], name, names).is_mostly_meant:
            evidence += _FOR + _of_cells(fit, value)
        else:
            evidence += Evidence(fit.is_mostly_right, 1)
    return evidence + Evidence(2 * any(len(cells) > _YEAR_OF_ROWS for _, cells in series))
