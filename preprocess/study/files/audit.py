"""What calamine cannot tell about a zipped workbook.

It returns error cells and formulas with no saved value as blanks, and it allocates the whole
rectangle up to a sheet's farthest value. So each sheet's XML is scanned before it is loaded.
"""

import html
import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, reduce
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from preprocess.study.files.grid import Unreadable, error_cell, unsaved_formula

_CHUNK = 1 << 22
_CELL = re.compile(rb"<(?:\w+:)?c\b([^<>]*+)(?<!/)>((?:[^<]++|<(?!/?(?:\w+:)?c\b))*+)")
_CELL_START = re.compile(rb"<(?:\w+:)?c[ >]")
_ADDRESS = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")
_TYPE = re.compile(rb"""\bt=["'](\w+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f\b[^>]*>([^<]*)")
_STYLE = re.compile(rb"""\bs=["'](\d+)""")
_HUGE = re.compile(rb"v>(-?(?:\d{10}[^<]*|[\d.]+[eE]\+?(?:0?9|[1-9]\d+)))<")  # a billion or more
_VALUE = re.compile(rb"<(?:\w+:)?v\b[^>]*>([^<]*)")


@dataclass
class Audit:
    """One sheet. Rows and columns count from 0."""

    height: int = 0
    width: int = 0
    flaws: dict[tuple[int, int], Unreadable] = field(default_factory=dict)
    unplaced: Unreadable | None = None  # a flaw in a cell that states no address
    huge: dict[tuple[int, int], int] = field(default_factory=dict)  # the style of each such number
    absurd_date: tuple[int, int] | None = None  # on which calamine would crash
    merged: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)


def audit_xlsx(archive: ZipFile) -> dict[str, Audit]:
    book = _small_xml(archive, "xl/workbook.xml")
    links = _small_xml(archive, "xl/_rels/workbook.xml.rels")
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    # A program that writes formulas without computing them stores 0 and asks Excel to recalculate.
    uncomputed = any(e.get("fullCalcOnLoad") in ("1", "true") for e in book.findall("{*}calcPr"))
    audits = {}
    for sheet in book.findall("{*}sheets/{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        member = posixpath.normpath(posixpath.join("xl", targets[link])).lstrip("/")
        with archive.open(member) as stream:
            audits[sheet.get("name", "")] = _audit_sheet(stream, uncomputed)
    if any(audit.huge for audit in audits.values()):
        dates = _date_styles(archive)
        for audit in audits.values():
            audit.absurd_date = next(
                (at for at, style in audit.huge.items() if style in dates), None
            )
    return audits


def _date_styles(archive: ZipFile) -> set[int]:
    from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format  # it is slow to import

    styles = _small_xml(archive, "xl/styles.xml")
    own = {
        int(e.get("numFmtId", 0)): e.get("formatCode")
        for e in styles.findall("{*}numFmts/{*}numFmt")
    }
    formats = (int(e.get("numFmtId", 0)) for e in styles.findall("{*}cellXfs/{*}xf"))
    return {
        at for at, code in enumerate(formats) if is_date_format((BUILTIN_FORMATS | own).get(code))
    }


def _small_xml(archive: ZipFile, member: str) -> ElementTree.Element:
    with archive.open(member) as stream:
        return ElementTree.fromstring(stream.read(5 * _CHUNK))


def _audit_sheet(stream: IO[bytes], uncomputed: bool) -> Audit:
    audit = Audit()
    for chunk in _whole_cells(stream):
        has_huge = _HUGE.search(chunk)
        for attributes, content in _CELL.findall(chunk):
            if not content:
                continue
            suspect = b"f" in content or b"#" in content
            flaw = _flaw(attributes, content, uncomputed) if suspect else None
            if address := _ADDRESS.search(attributes):
                row = int(address[2]) - 1
                column = _column_index(address[1])
                audit.height = max(audit.height, row + 1)
                audit.width = max(audit.width, column + 1)
                if flaw:
                    audit.flaws[row, column] = flaw
                elif has_huge and _HUGE.search(content) and (style := _STYLE.search(attributes)):
                    audit.huge[row, column] = int(style[1])
            elif flaw:
                audit.unplaced = flaw
    return audit


def _whole_cells(stream: IO[bytes]) -> Iterator[bytes]:
    """The stream in pieces that never cut a cell in two."""
    rest = b""
    while chunk := stream.read(_CHUNK):
        chunk = rest + chunk
        starts = [m.start() for m in _CELL_START.finditer(chunk, max(0, len(chunk) - 200_000))]
        cut = starts[-1] if starts else max(0, len(chunk) - 20)
        yield chunk[:cut]
        rest = chunk[cut:]
    yield rest


@cache
def _column_index(letters: bytes) -> int:
    return reduce(lambda index, letter: index * 26 + letter - 64, letters, 0) - 1


def _flaw(attributes: bytes, content: bytes, uncomputed: bool) -> Unreadable | None:
    kind = found[1] if (found := _TYPE.search(attributes)) else b"n"
    value = found[1].strip() if (found := _VALUE.search(content)) else None
    if kind == b"e":
        return error_cell((value or b"").decode(errors="replace"))
    if (formula := _FORMULA.search(content)) and kind != b"inlineStr":
        empty = value is None or (value == b"" and kind != b"str")
        if empty or (uncomputed and value in (b"0", b"")):
            return unsaved_formula("=" + html.unescape(formula[1].decode(errors="replace")))
    return None


def audit_ods(archive: ZipFile) -> dict[str, Audit]:
    scan = _OdsScan()
    parser = expat.ParserCreate()
    parser.StartElementHandler = scan.start
    parser.EndElementHandler = scan.end
    parser.CharacterDataHandler = scan.text
    with archive.open("content.xml") as stream:
        parser.ParseFile(stream)
    return scan.audits


class _OdsScan:
    """Follows rows and cells, each of which may stand for many equal ones."""

    def __init__(self) -> None:
        self.audits: dict[str, Audit] = {}
        self.audit = Audit()
        self.row = self.column = 0
        self.row_repeats = 1
        self.cell: dict[str, str] = {}
        self.shown = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.audit = self.audits[attributes.get("table:name", "")] = Audit()
            self.row = 0
        elif tag == "table:table-row":
            self.column = 0
            self.row_repeats = int(attributes.get("table:number-rows-repeated", 1))
        elif tag.endswith("table-cell"):
            self.cell = attributes
            self.shown = ""
        elif tag == "text:p":  # there even for a formula that gives ""
            self.cell["shown"] = ""

    def text(self, data: str) -> None:
        self.shown = (self.shown + data.strip())[:20]

    def end(self, tag: str) -> None:
        if tag == "table:table-row":
            self.row += self.row_repeats
        elif tag.endswith("table-cell"):
            repeats = int(self.cell.get("table:number-columns-repeated", 1))
            if "office:value-type" in self.cell or "table:formula" in self.cell:
                self._filled_cell(repeats)
            self.column += repeats

    def _filled_cell(self, repeats: int) -> None:
        audit = self.audit
        cell = self.cell
        corner = (self.row, self.column)
        audit.height = max(audit.height, self.row + self.row_repeats)
        audit.width = max(audit.width, self.column + repeats)
        down = int(cell.get("table:number-rows-spanned", 1)) - 1
        across = int(cell.get("table:number-columns-spanned", 1)) - 1
        if down or across:
            audit.merged.append((corner, (self.row + down, self.column + across)))
        formula = cell.get("table:formula", "").removeprefix("of:")
        if cell.get("calcext:value-type") == "error" or (formula and self.shown.startswith("#")):
            flaw = error_cell(self.shown)
        elif formula and "office:value-type" not in cell and "shown" not in cell:
            flaw = unsaved_formula(formula)
        else:
            return
        for step in range(min(repeats, 256)):
            audit.flaws[self.row, self.column + step] = flaw
