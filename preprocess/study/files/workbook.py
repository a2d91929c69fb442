"""Sheets of .xlsx, .xlsm, .xls and .ods files."""

import io
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineWorkbook

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.study import limits
from preprocess.study.files.audit import Audit, audit_ods, audit_xlsx
from preprocess.study.files.grid import Grid, Place, Unreadable, column_letter, error_cell

ZIP_SIGNATURE = b"PK\x03\x04"
XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_DAMAGE = (BadZipFile, CalamineError, ExpatError, ParseError, zlib.error, EOFError, KeyError,
           ValueError, NotImplementedError, RuntimeError, StopIteration)  # fmt: skip


def damaged(path: Path) -> InputError:
    why = tr(
        "The file is not a workbook, or is empty or damaged, or has a password.",
        "El archivo no es un libro, está vacío o dañado, o tiene contraseña.",
    )
    fix = tr(
        "Open it in Excel or LibreOffice and save it as .xlsx with no password.",
        "Ábralo en Excel o LibreOffice y guárdelo como .xlsx sin contraseña.",
    )
    return InputError.at(path.name, why, fix)


def read_zipped(path: Path, wanted: Callable[[str], bool]) -> list[Grid]:
    """Every sheet; those that are not wanted come back with no rows."""
    data = path.read_bytes()
    try:
        with ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            limits.enforce_bytes(
                path.name, unpacked, limits.UNPACKED_BYTES, tr("unpacked", "sin comprimir")
            )
            if archive.testzip():  # also catches a member that understates its size
                raise damaged(path)
            is_ods = "content.xml" in archive.namelist()
            audits = audit_ods(archive) if is_ods else audit_xlsx(archive)
        for name, audit in audits.items():
            if is_ods or wanted(name):  # calamine loads all of an .ods at once
                _enforce_extent(Place(path.name, name), audit)
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            return [
                _sheet(book, Place(path.name, name), audit)
                if wanted(name) and (audit.height or name in book.sheet_names)
                else Grid(name, Place(path.name, name), [])
                for name, audit in audits.items()
            ]
    except _DAMAGE:
        raise damaged(path) from None
    except BaseException as error:  # a panic in Rust is no Exception, and cannot be imported
        if isinstance(error, OverflowError) or type(error).__name__ == "PanicException":
            raise _absurd_date(path.name) from None
        raise


def _absurd_date(where: str) -> InputError:
    why = tr(
        "A cell with the format of a date or time holds a number that is far too large for one.",
        "Una celda con formato de fecha u hora contiene un número demasiado grande para serlo.",
    )
    fix = tr("Give it the format of a number, or clear it.", "Dele formato de número, o bórrela.")
    return InputError.at(where, why, fix)


def _enforce_extent(place: Place, audit: Audit) -> None:
    corner = f"{column_letter(max(audit.width - 1, 0))}{audit.height}"
    fix = tr(
        f"Values reach as far as {corner}; delete any stray ones.",
        f"Hay valores hasta {corner}; borre los que sobren.",
    )
    limits.enforce(place.at(), audit.height, limits.TABLE_ROWS, tr("rows", "filas"), fix)
    cells = audit.height * audit.width
    limits.enforce(place.at(), cells, limits.SHEET_CELLS, tr("cells", "celdas"), fix)
    if audit.absurd_date:
        raise _absurd_date(place.at(audit.absurd_date[0] + 1, audit.absurd_date[1]))
    if audit.unplaced:
        raise InputError.at(place.at(), audit.unplaced.why, audit.unplaced.fix)


def _sheet(book: CalamineWorkbook, place: Place, audit: Audit) -> Grid:
    sheet = book.get_sheet_by_name(place.sheet or "")
    audit.merged += sheet.merged_cell_ranges or []
    return _grid(place, sheet.to_python(skip_empty_area=False), audit)


def read_xls(path: Path) -> list[Grid]:
    """xlrd reads the old format because, unlike calamine, it tells an error from a blank."""
    import xlrd

    def values(sheet: Any) -> Iterator[list[Any]]:
        for row in sheet.get_rows():
            yield [value(cell) for cell in row]

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(cell.value, ""))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    data = path.read_bytes()
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        return [
            _grid(
                Place(path.name, sheet.name),
                values(sheet),
                Audit(merged=[((a, c), (b - 1, d - 1)) for a, b, c, d in sheet.merged_cells]),
            )
            for sheet in book.sheets()
        ]
    except Exception:  # xlrd meets a damaged file with errors of every kind
        raise damaged(path) from None


def _grid(place: Place, values: Iterable[list[Any]], audit: Audit) -> Grid:
    rows: dict[int, list[Any]] = {}
    for index, row in enumerate(values):
        if row.count("") < len(row):
            cells = [(cell.strip() or None) if isinstance(cell, str) else cell for cell in row]
            if cells.count(None) < len(cells):
                rows[index] = cells

    def put(row: int, column: int, value: Any) -> None:
        cells = rows.setdefault(row, [])
        cells.extend([None] * (column + 1 - len(cells)))
        cells[column] = value

    for (row_index, column), flaw in audit.flaws.items():
        put(row_index, column, flaw)
    last_row, widest = max(rows, default=0), max(map(len, rows.values()), default=0)
    for (top, left), (bottom, right) in audit.merged:
        if left >= len(rows.get(top, ())) or rows[top][left] is None:
            continue
        for index in range(top, min(bottom, last_row) + 1):
            if index in rows:
                put(index, left, rows[top][left])
                for column in range(left + 1, min(right + 1, widest)):
                    put(index, column, _merged_across())
    return Grid(place.sheet or "", place, [(index + 1, rows[index]) for index in sorted(rows)])


def _merged_across() -> Unreadable:
    return Unreadable(
        tr(
            "The cell is merged with the column to its left, so its own value is unknown.",
            "La celda está combinada con la columna de su izquierda y no se sabe su valor.",
        ),
        tr("Unmerge the cells.", "Separe las celdas."),
    )
