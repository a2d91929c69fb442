"""A copy of the planner's study in which each faulty cell is coloured and has a comment."""

import io
import warnings
from collections.abc import Sequence
from datetime import date
from itertools import count
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import openpyxl
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import quote_sheetname
from openpyxl.worksheet.hyperlink import Hyperlink

from preprocess.common.errors import InputError, Notice
from preprocess.common.files import scratch_folder
from preprocess.common.language import Text, tr
from preprocess.study.cells import as_text
from preprocess.study.files.grid import Grid, Place, Spot
from preprocess.study.files.open import TEXT_ENDINGS, read_grids
from preprocess.study.sheet_names import header_test, table_named

_AUTHOR = "Modelo Global"
_OURS = f"{_AUTHOR}:\n"  # in a comment, what follows this is ours
_RED, _YELLOW = "FFFFB3B3", "FFFFE066"
_LIST = Text("Problems found", "Problemas hallados")


def write_marked_copy(
    study: Path, faults: Sequence[Notice], doubts: Sequence[Notice]
) -> Path | None:
    """Beside the study, under a name that nothing has yet. Its last sheet lists every problem.

    None if the study cannot be opened at all, which its faults already say.
    """
    try:
        book, pages = _open(study)
    except (InputError, BadZipFile, KeyError, ValueError, SyntaxError, TypeError):
        return None
    _remove_marks(book)
    listing = book.create_sheet(str(_LIST))
    listing.append([tr("Kind", "Tipo"), tr("Where", "Dónde"), tr("What", "Qué")])
    for kind, colour, notices in (
        ("Error", _RED, faults),
        (tr("Warning", "Aviso"), _YELLOW, doubts),
    ):
        for notice in dict.fromkeys(notices):
            text = f"{notice.why} {notice.fix}".strip()
            row = listing.max_row + 1
            label, link, _ = (
                _put(listing, row, n, value)
                for n, value in enumerate((kind, notice.where, text), 1)
            )
            label.fill = PatternFill("solid", fgColor=colour)
            if cell := _cell_of(notice.where, pages):
                _mark(cell, f"{kind}: {text}", colour)
                place = f"{quote_sheetname(cell.parent.title)}!{cell.coordinate}"
                link.hyperlink = Hyperlink(link.coordinate, location=place)
                link.font = Font(color="FF1F3A5F", underline="single")
    _lay_out(book, listing)
    return _save(book, study)


def _open(study: Path) -> tuple[Any, dict[Place, Any]]:
    """The workbook itself where openpyxl reads it, and else a new one with the same cells."""
    if study.suffix.lower() in (".xlsx", ".xlsm") and study.is_file():
        read_grids(study, header_test(None), lambda _: False)  # refuses one past the size limits
        with warnings.catch_warnings(action="ignore"):  # of the features that it leaves out
            book = openpyxl.load_workbook(study, keep_vba=_has_macros(study), rich_text=True)
        return book, {Place(study.name, page.title): page for page in book.worksheets}
    book = openpyxl.Workbook()
    book.remove(book.active)
    pages = {}
    for grid in _grids(study):
        pages[grid.place] = page = book.create_sheet(grid.name[:31])
        for row, cells in grid.rows:
            for position, value in enumerate(cells, start=1):
                _put(page, row, position, value)
    return book, pages


def _has_macros(study: Path) -> bool:
    return study.suffix.lower() == ".xlsm"


def _grids(study: Path) -> list[Grid]:
    if not study.is_dir():
        return read_grids(study, header_test(None))
    files = (file for file in sorted(study.iterdir()) if file.suffix.lower() in TEXT_ENDINGS)
    tables = ((file, table_named(file.stem)) for file in files)
    return [read_grids(file, header_test(table))[0] for file, table in tables if table]


def _put(page: Any, row: int, column: int, value: Any) -> Any:
    cell = page.cell(row, column)
    if value is None or isinstance(value, int | float | date):
        cell.value = value
    else:
        cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", as_text(value))
        cell.data_type = "s"  # not a formula, whatever it starts with
    return cell


def _cell_of(where: str, pages: dict[Place, Any]) -> Any:
    """A problem of a whole row marks its first cell. One in a merged cell marks the corner."""
    if not isinstance(where, Spot) or where.row is None or where.place not in pages:
        return None
    page = pages[where.place]
    cell = page.cell(where.row, (where.column or 0) + 1)
    merged = (span for span in page.merged_cells.ranges if cell.coordinate in span)
    return next((span.start_cell for span in merged), cell)


def _mark(cell: Any, text: str, colour: str) -> None:
    earlier = cell.comment.text if cell.comment else ""
    if _OURS not in earlier:  # errors come first, and keep their colour
        cell.fill = PatternFill("solid", fgColor=colour)
    lead = f"{earlier}\n" if _OURS in earlier else f"{earlier}\n{_OURS}".lstrip("\n")
    whole = ILLEGAL_CHARACTERS_RE.sub(" ", lead + text)
    author = cell.comment.author if cell.comment else _AUTHOR
    cell.comment = Comment(whole, author, width=380, height=60 + 20 * (len(whole) // 50))


def _remove_marks(book: Any) -> None:
    """Those of an earlier check, if this is a marked copy that the planner has worked on."""
    for page in book.worksheets:
        if page.title in (_LIST.en, _LIST.es) and page["A1"].value in ("Kind", "Tipo"):
            book.remove(page)
            continue
        for cell in (cell for row in page.iter_rows() for cell in row if cell.comment):
            theirs, mark, _ = cell.comment.text.partition(_OURS)
            if mark:
                cell.comment = (
                    Comment(theirs.rstrip(), cell.comment.author) if theirs.strip() else None
                )
                cell.fill = PatternFill()


def _lay_out(book: Any, listing: Any) -> None:
    for letter, width in zip("ABC", (10, 60, 100), strict=True):
        listing.column_dimensions[letter].width = width
        listing[f"{letter}1"].font = Font(bold=True)
        for cell in listing[letter]:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
    for page in book.worksheets:
        page.sheet_view.tabSelected = page is listing
    book.active = listing


def _save(book: Any, study: Path) -> Path:
    study = study.resolve()
    stem = f"{study.name if study.is_dir() else study.stem}-{tr('checked', 'revisado')}"
    ending = ".xlsm" if _has_macros(study) else ".xlsx"
    names = (stem + f"-{n}" * (n > 1) + ending for n in count(1))
    target = next(path for name in names if not (path := study.with_name(name)).exists())
    content = io.BytesIO()
    book.save(content)
    with scratch_folder(target.parent) as scratch:
        (scratch / target.name).write_bytes(content.getvalue())
        return (scratch / target.name).replace(target)
