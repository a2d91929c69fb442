"""Delimited text in any of the encodings and dialects that spreadsheets save."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.names import unguard_formula
from preprocess.study import limits
from preprocess.study.files.grid import Grid, Place, Row, error_cell

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITERS = ("\t", ";", ",", "|")
_STRAY = re.compile(r"[\udc80-\udcff]")
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0«»“”…]{4}|[A-Za-z][¤¢¨¡‚][A-Za-z,;]"
)  # another code page
_SAMPLE_ROWS = 200
_GLIMPSE_BYTES = 10_000
# Between spaces, a time stays with its date, and a unit in brackets with its title.
_WORD = re.compile(r"\S+(?: \d\d?:\d\d\S*| [(\[][^()\[\]]*[)\]])?")
_SPREADSHEET_ERROR = re.compile(
    r"#[¡¿]?(DIV/0|N/[AD]|NAME|NOMBRE|NULL|NULO|NUM|REF|VALUE|VALOR)[!?]?|Err:\d{3}|#{3,}"
)


def decode(data: bytes, where: str) -> str:
    """UTF-8, UTF-16 or UTF-32; else Windows-1252."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:2000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding) if encoding else _decode_bytewise(data)
    except UnicodeDecodeError:
        text = None
    if text is None or "\0" in text.rstrip("\0"):
        why = tr(
            "This is not a text file in UTF-8, UTF-16 or Windows-1252.",
            "No es un archivo de texto en UTF-8, UTF-16 ni Windows-1252.",
        )
        fix = tr("Save it again as UTF-8.", "Guárdelo de nuevo como UTF-8.")
        raise InputError.at(where, why, fix)
    return text.lstrip("\ufeff").rstrip("\0\x1a")


def _decode_bytewise(data: bytes) -> str | None:
    text = data.decode("utf-8", "surrogateescape")
    if not (strays := len(_STRAY.findall(text))):
        return text
    if 2 * strays <= len(re.findall(r"[^\x00-\x7f]", text)):  # UTF-8, with some bytes pasted in
        return _STRAY.sub(lambda found: bytes([ord(found[0]) - 0xDC00]).decode("cp1252"), text)
    text = data.decode("cp1252")
    return None if _NOT_WESTERN.search(text) else text


def read_text(
    path: Path,
    is_header: Callable[[str], bool],
    holds_data: Callable[[list[str]], bool] | None = None,
) -> Grid:
    delimiter, rows = stream_text(path, is_header, holds_data)
    return Grid(path.stem, Place(path.name), list(rows), delimiter)


def stream_text(
    path: Path,
    is_header: Callable[[str], bool],
    holds_data: Callable[[list[str]], bool] | None = None,
    most_rows: int | None = None,
) -> tuple[str, Iterator[Row]]:
    """The delimiter that brings out most headers, and the file's rows as cut at it.

    An agency's file may have no header. `holds_data` knows its rows of values, and then another
    delimiter, or spaces, is taken if it brings out many more of them.
    """
    place = Place(path.name)
    text = decode(path.read_bytes(), place.at())
    lines = max(text.count("\n"), text.count("\r"))
    limits.enforce(place.at(), lines - 1, most_rows or limits.TABLE_ROWS, tr("rows", "filas"))
    if declared := re.match(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', text):
        delimiter = declared[1]
        text = text[declared.end() :]
    else:
        sample = text[:200_000]
        delimiter = max(_DELIMITERS, key=lambda mark: _score(sample, mark, is_header))
        if holds_data:
            delimiter = _by_data(sample, delimiter, holds_data)
        if delimiter not in sample:
            delimiter = ""  # a single column, which says nothing about the decimal mark
    return delimiter, _rows(text, delimiter or "\t", place)


def glimpse(path: Path) -> Grid:
    """The first rows of a file that could not be read, cut roughly; none if it is not text."""
    with path.open("rb") as stream:
        text = stream.read(_GLIMPSE_BYTES).decode("utf-8-sig", "replace")
    lines = [] if "\0" in text else text.replace('"', "").splitlines()
    delimiter = max(_DELIMITERS, key=text.count)
    rows = [(n, list(map(_cell, line.split(delimiter)))) for n, line in enumerate(lines, start=1)]
    return Grid(path.stem, Place(path.name), [row for row in rows if any(row[1])])


def _split(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    stream = io.TextIOWrapper(
        io.BytesIO(text.encode()), "utf-8", newline=""
    )  # StringIO takes 4 bytes a letter
    if delimiter == " ":
        return (_WORD.findall(line) for line in stream)
    return csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _by_data(sample: str, usual: str, holds_data: Callable[[list[str]], bool]) -> str:
    def count(delimiter: str) -> int:
        try:
            rows = islice(_split(sample, delimiter), 2 * _SAMPLE_ROWS)
            return sum(holds_data([cell.strip() for cell in row]) for row in rows)
        except csv.Error:
            return 0

    counts = {mark: count(mark) for mark in dict.fromkeys((usual, *_DELIMITERS, " "))}
    return next(mark for mark, count in counts.items() if count >= max(counts.values()) / 2)


def _score(sample: str, delimiter: str, is_header: Callable[[str], bool]) -> tuple[int, float]:
    """Most headers in one row, then the share of the rows from there on that are as wide."""
    try:
        rows = [row for row in islice(_split(sample, delimiter), _SAMPLE_ROWS) if row]
    except csv.Error:
        return -1, 0.0
    if not rows:
        return 0, 0.0
    headers = [
        sum(is_header(cell) for cell in row if not any(mark in cell for mark in "\t;,|"))
        for row in rows
    ]
    if most := max(headers):
        widths = [len(row) for row in rows[headers.index(most) :]]
        return most, widths.count(widths[0]) / len(widths)
    width, count = Counter(map(len, rows)).most_common(1)[0]
    return 0, count / len(rows) * (width > 1)


def _rows(text: str, delimiter: str, place: Place) -> Iterator[Row]:
    seen: dict[str, object] = {}
    number = 0
    try:
        for number, texts in enumerate(_split(text, delimiter), start=1):
            cells = [seen[t] if t in seen else seen.setdefault(t, _cell(t)) for t in texts]
            if cells.count(None) < len(cells):
                yield number, cells
    except csv.Error:  # a field of over 128 kB
        raise _open_quote(place, number + 1) from None
    if any(isinstance(cell, str) and "\n" in cell for cell in seen.values()):
        _refuse_open_quote(text, delimiter, place)


def _cell(text: str) -> object:
    text = text.strip().replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith(("#", "Err:")) and _SPREADSHEET_ERROR.fullmatch(text):
        return error_cell(text)
    if text.startswith('="') and text.endswith('"'):  # how exporters keep Excel from converting
        text = text[2:-1]
    return unguard_formula(text) or None


def _refuse_open_quote(text: str, delimiter: str, place: Place) -> None:
    """A quotation mark left open would swallow the rows below it."""
    done = 0
    try:
        for _ in _split(text, delimiter, strict=True):
            done += 1
    except csv.Error:
        raise _open_quote(place, done + 1) from None


def _open_quote(place: Place, row: int) -> InputError:
    why = tr("A quotation mark is never closed.", "Unas comillas no se cierran.")
    fix = tr("Close or remove it.", "Ciérrelas o quítelas.")
    return InputError.at(place.at(row), why, fix)
