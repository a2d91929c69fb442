"""Which of a workbook's sheets, or of a folder's files, are our tables, and which the planner's own."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.names import fold_header, nearest, quoted
from preprocess.study.added_names import (
    evidence_for,
    is_misspelt_sheet,
    only_resembles,
    set_aside,
    sheet_misfit,
)
from preprocess.study.cells import as_text
from preprocess.study.files.grid import Grid, Place
from preprocess.study.files.open import TEXT_ENDINGS, WORKBOOK_ENDINGS, read_grids
from preprocess.study.files.text import glimpse
from preprocess.study.fit import Names
from preprocess.study.layout import column_named, find_layout
from preprocess.study.schema import Table
from preprocess.study.tables import TABLES
from preprocess.study.years_across import turned

INSTRUCTIONS = ("instructions", "instrucciones")  # the sheet that we write and never read
_RESEMBLANCE = 0.8
_SPELLINGS = {
    spelling: table
    for table in TABLES.values()
    for spelling in (table.name, table.spanish, *table.aliases)
}
_FOLDED = {fold_header(spelling): table for spelling, table in _SPELLINGS.items()}


def table_named(name: str) -> Table | None:
    return _FOLDED.get(fold_header(name))


def header_test(table: Table | None) -> Callable[[str], bool]:
    return lambda cell: table is not None and column_named(table, cell.strip()) is not None


@dataclass
class SortedSheets:
    names: Names
    ours: dict[str, Grid] = field(default_factory=dict)  # by table
    others: list[Grid] = field(default_factory=list)
    set_aside: list[Grid] = field(default_factory=list)  # the planner's own, under a name of ours
    faults: list[Notice] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


def sorted_sheets(path: Path, keep_own: bool) -> SortedSheets:
    """Without `keep_own`, a sheet that cannot be ours is left unread."""
    faults: list[Notice] = []
    grids = _folder_grids(path, keep_own, faults) if path.is_dir() else _book_grids(path, keep_own)
    found = SortedSheets(_names_in(grids), faults=faults)
    for grid in grids:
        if (table := table_named(grid.name)) is None:
            found.others += [grid] if fold_header(grid.name) not in INSTRUCTIONS else []
        elif table.is_added and not (fit := evidence_for(grid, table, found.names)).is_ours:
            misfit = sheet_misfit(turned(grid, table), table, found.names)
            found.warnings.append(set_aside(grid.name, table, misfit, fit.is_doubtful))
            found.set_aside += [] if grid.faults else [grid]
            found.faults += grid.faults if keep_own and _is_text(grid) else ()
        elif table.name in found.ours:
            found.faults.append(_twice(grid, found.ours[table.name]))
        else:
            found.ours[table.name] = replace(grid, rows=[]) if grid.faults else turned(grid, table)
    return found


def mention_others(path: Path, found: SortedSheets) -> None:
    """A misspelling of an absent table is a fault, and any other sheet gets a warning."""
    absent = [spelling for spelling, table in _SPELLINGS.items() if table.name not in found.ours]
    released = [spelling for spelling in absent if not _SPELLINGS[spelling].is_added]
    unused = []
    for grid in found.others:
        if meant := nearest(grid.name, released, _RESEMBLANCE):
            found.faults.append(_no_such_table(grid, meant))
        elif meant := nearest(grid.name, absent, _RESEMBLANCE):
            fit = evidence_for(grid, _SPELLINGS[meant], found.names)
            if grid.rows and fit.is_ours and is_misspelt_sheet(grid.name, meant):
                found.faults.append(_no_such_table(grid, meant))
            else:
                is_doubtful = bool(grid.rows) and fit.is_doubtful
                found.warnings.append(
                    only_resembles(grid.place.at(), grid.name, meant, is_doubtful)
                )
        else:
            unused.append(quoted(grid.name))
    if names := ", ".join(unused):
        why = tr(f"Not read as tables: {names}.", f"No se leen como tablas: {names}.")
        found.warnings.append(Notice(path.name, why))


def _no_such_table(grid: Grid, meant: str) -> Notice:
    name = quoted(grid.name)
    why = tr(f"There is no table {name}.", f"No existe la tabla {name}.")
    fix = tr(
        f"Did you mean “{meant}”? If it is your own, give it a less similar name.",
        f"¿Quiso decir «{meant}»? Si es suya, póngale un nombre menos parecido.",
    )
    return Notice(grid.place.at(), why, fix)


def _twice(grid: Grid, first: Grid) -> Notice:
    where = first.place.at()
    why = tr(f"The same table is in {where}.", f"La misma tabla está en {where}.")
    return Notice(grid.place.at(), why, tr("Keep only one.", "Deje solo una."))


def _names_in(grids: list[Grid]) -> Names:
    @cache
    def defined(source: str) -> list[str]:
        name, column = source.split(".")
        layouts = (
            find_layout(g, TABLES[name]) for g in grids if table_named(g.name) is TABLES[name]
        )
        return [
            as_text(cell)
            for layout in layouts
            if column in layout.positions
            for cell in dict.fromkeys(layout.cells(layout.positions[column]))
            if cell is not None
        ]

    return lambda column: [name for source in column.refers_to for name in defined(source)]


def _may_be(name: str) -> Table | None:
    """The table that a sheet is named for, or the added one that it may misspell."""
    added = (spelling for spelling, table in _SPELLINGS.items() if table.is_added)
    return table_named(name) or _SPELLINGS.get(nearest(name, added, _RESEMBLANCE) or "")


def _is_text(grid: Grid) -> bool:
    return Path(grid.place.file).suffix.lower() in TEXT_ENDINGS


def _book_grids(path: Path, keep_own: bool) -> list[Grid]:
    grids = read_grids(path, header_test(None), lambda name: keep_own or bool(_may_be(name)))
    if grids and grids[0].delimiter is not None:
        why = tr(
            "A study is a workbook, or a folder with a CSV file for each table.",
            "Un estudio es un libro, o una carpeta con un archivo CSV por tabla.",
        )
        raise InputError.at(str(path), why)
    return grids


def _folder_grids(folder: Path, keep_own: bool, faults: list[Notice]) -> list[Grid]:
    paths = [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~$"))]
    texts = [path for path in paths if path.suffix.lower() in TEXT_ENDINGS and path.is_file()]
    grids = []
    for path in texts:
        if (table := _may_be(path.stem)) is None and not keep_own:
            grids.append(Grid(path.stem, Place(path.name), []))
            continue
        try:
            first = read_grids(path, header_test(table))[:1]
            grids += [replace(grid, name=path.stem) for grid in first]
        except InputError as error:
            faults += error.notices if keep_own and not table_named(path.stem) else ()
            grids.append(replace(glimpse(path), faults=error.notices))
    as_text_too = [table_named(path.stem) for path in texts]
    for path in paths:
        if (table := table_named(path.stem)) and table not in as_text_too and path.is_file():
            grids += _not_csv(path, table)
    return grids


def _not_csv(path: Path, table: Table) -> list[Grid]:
    """A table's file of another kind, with its fault and whatever shows whose it is."""
    if table.is_added and path.suffix.lower() not in WORKBOOK_ENDINGS:
        return []
    why = tr("In a folder, tables are CSV files.", "En una carpeta, las tablas son CSV.")
    fault = Notice(path.name, why, tr("Save it as CSV.", "Guárdelo como CSV."))
    try:
        sheets = read_grids(path, header_test(table)) if table.is_added else []
    except InputError:
        sheets = []
    sheets.sort(key=lambda grid: table_named(grid.name) is not table)
    rows = next((grid.rows for grid in sheets if grid.rows), [])
    return [Grid(path.stem, Place(path.name), rows, faults=(fault,))]
