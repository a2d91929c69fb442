"""The workbook that planners edit: instructions, help on each header, lists and range checks."""

import io
import re
from datetime import date, datetime
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.utility import quote_sheetname

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.study import describe
from preprocess.study.cells import NUMERIC_KINDS, as_text, bounds
from preprocess.study.files.grid import Place, column_letter
from preprocess.study.schema import Column
from preprocess.study.study import Sheet, Study
from preprocess.study.tables import TABLES

_SHEET_ROWS = 1_048_576
_SPARE_ROWS = 1000  # below a table, that lists and checks also cover
_BOLD_CHARACTERS = 80  # that fit on a line of the instructions' last column
_NAVY, _PALE, _AMBER = "#1F3A5F", "#DCE6F1", "#FFF2CC"


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, and some need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).removesuffix(".0")


def blank_study() -> Study:
    sheets = {
        name: Sheet(table, Place(""), pd.DataFrame(columns=[c.name for c in table.columns]))
        for name, table in TABLES.items()
    }
    return Study(Path(), sheets)


def write_workbook(study: Study, path: Path, spanish_names: bool) -> None:
    content = io.BytesIO()  # XlsxWriter cannot say clearly that a disk is full
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # equal studies give equal files
        _Writer(book, study, spanish_names).write()
    path.write_bytes(content.getvalue())


class _Writer:
    def __init__(self, book: Any, study: Study, spanish: bool) -> None:
        self.book = book
        self.study = study
        self.spanish = spanish
        self.sheets = [study.sheets[name] for name in TABLES if name in study.sheets]
        style = book.add_format
        # The format "@" makes Excel leave 1-2 and =A as typed.
        self.text = style({"num_format": "@", "align": "left", "indent": 1})
        self.date = style({"num_format": "yyyy-mm-dd"})
        self.estimate = style({"bg_color": _AMBER})

    def name(self, declared: Any) -> str:
        return str(declared.spanish if self.spanish else declared.name)

    def header_style(self, is_required: bool, is_number: bool = False) -> Any:
        ink, paper = ("white", _NAVY) if is_required else (_NAVY, _PALE)
        side = {"align": "right"} if is_number else {"align": "left", "indent": 1}
        return self.book.add_format({"bold": True, "font_color": ink, "bg_color": paper, **side})

    def write(self) -> None:
        self.instructions()
        for sheet in self.sheets:
            self.table(sheet)
        for number, grid in enumerate(self.study.own_sheets):
            name = re.sub(r"[\[\]:*?/\\']", "_", grid.name)[:31]
            taken = name.lower() in map(str.lower, self.book.sheetnames)
            page = self.book.add_worksheet(f"{name[:27]}~{number}" if taken else name)
            for row, cells in grid.rows:
                for position, cell in enumerate(cells):
                    self.put(page, row - 1, position, _own_value(cell))

    def put(self, page: Any, row: int, position: int, value: Any) -> None:
        if row >= _SHEET_ROWS:
            why = tr(
                "The table has more rows than an Excel sheet holds; keep it as CSV.",
                "La tabla tiene más filas que una hoja de Excel; consérvela como CSV.",
            )
            raise InputError.at(page.name, why)
        if isinstance(value, bool):
            page.write_boolean(row, position, value)
        elif isinstance(value, int | float):
            page.write_number(row, position, _Exact(value))
        elif isinstance(value, date) and value.year > 1900:  # Excel has no earlier dates
            page.write_datetime(row, position, value, self.date)
        elif value is not None:
            page.write_string(row, position, as_text(value), self.text)

    def table(self, sheet: Sheet) -> None:
        page = self.book.add_worksheet(self.name(sheet.table))
        for row, remark in enumerate(sheet.remarks):
            for position, text in enumerate(remark):
                self.put(page, row, position, text)
        top = len(sheet.remarks)
        columns = sheet.as_typed(self.spanish)
        last = min(top + len((sheet.as_wide or sheet).cells) + _SPARE_ROWS, _SHEET_ROWS - 1)
        for position, (header, column, cells) in enumerate(columns):
            kind, is_required = (
                (column.kind, column.required or column.given_otherwise) if column else ("", False)
            )
            is_number = kind in NUMERIC_KINDS or kind == "month"
            page.write_string(top, position, header, self.header_style(is_required, is_number))
            for row, cell in enumerate(cells, start=top + 1):
                self.put(page, row, position, cell if column else _own_value(cell))
            longest = max([len(header) + 2, *(len(as_text(cell)) for cell in cells[:500])])
            style = dict.fromkeys(("name", "text", "choice", "colour"), self.text) | {
                "date": self.date
            }
            least = {"text": 30, "name": 14, "date": 12}.get(kind, 8)
            page.set_column(position, position, min(max(longest + 2, least), 90), style.get(kind))
            if column is None:
                continue
            page.write_comment(
                top, position, describe.full_help(column), {"width": 300, "height": 130}
            )
            if rule := self.validation(column):
                page.data_validation(top + 1, position, last, position, rule)
            if column.name == "note":
                note = f"${column_letter(position)}{top + 2}"
                marked = {
                    "type": "formula",
                    "criteria": f'=COUNT(SEARCH("estima",{note}),SEARCH("invent",{note}))>0',
                }
                page.conditional_format(
                    top + 1, 0, last, position, marked | {"format": self.estimate}
                )
        page.freeze_panes(top + 1, 1)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.repeat_rows(top)
        page.ignore_errors({"number_stored_as_text": f"A1:ZZ{last + 1}"})
        if sheet.table.required:
            page.set_tab_color(_NAVY)

    def validation(self, column: Column) -> dict[str, Any] | None:
        message = {
            "error_title": self.name(column)[:32],
            "error_message": describe.full_help(column)[:255],
        }
        if column.choices:
            words = [choice.es if self.spanish else choice.en for choice in column.choices]
            return {"validate": "list", "source": words, **message}
        if column.kind == "month":
            return {
                "validate": "list",
                "source": list(range(1, 13)),
                "error_type": "warning",
                **message,
            }
        if sources := [s for s in map(self.name_range, column.refers_to) if s]:
            # A list can show one range only, so a name from another table is let through.
            lenient = len(column.refers_to) > 1
            return {"validate": "list", "source": sources[-1], "show_error": not lenient, **message}
        if column.kind not in NUMERIC_KINDS:
            return None
        ends = {sign[0]: bound for sign, bound in bounds(column)}
        return {
            "validate": "integer" if column.kind in ("integer", "year") else "decimal",
            "criteria": "between",
            "minimum": ends.get(">", -1e12),
            "maximum": ends.get("<", 1e12),
            **message,
        }

    def name_range(self, source: str) -> str | None:
        table, name = source.split(".")
        sheet = self.study.sheet(table)
        if name not in sheet.cells:
            return None
        declared = [column and column.name for _, column, _ in sheet.as_typed(False)]
        letter = column_letter(declared.index(name))
        first = len(sheet.remarks) + 2
        last = min(first + len(sheet.cells) + 200, _SHEET_ROWS)
        return f"={quote_sheetname(self.name(sheet.table))}!${letter}${first}:${letter}${last}"

    def instructions(self) -> None:
        page = self.book.add_worksheet(tr("instructions", "instrucciones"))
        page.hide_gridlines(2)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        wrap = self.book.add_format({"text_wrap": True, "valign": "top"})
        for position, width in enumerate((32, 12, 30, 13, 85)):
            page.set_column(position, position, width, wrap)
        title = self.book.add_format({"bold": True, "font_size": 18, "font_color": _NAVY})
        page.write_string(0, 0, tr("Modelo Global: a study", "Modelo Global: un estudio"), title)
        row = 2
        for line in _advice():
            page.merge_range(row, 0, row, 4, line, wrap)
            row += 1
        headers = tr(
            "Sheet and column|Unit|Allowed|If blank|Meaning",
            "Hoja y columna|Unidad|Se admite|En blanco|Significado",
        )
        page.write_row(row + 1, 0, headers.split("|"), self.header_style(True))
        row += 2
        band = self.book.add_format(
            {"bold": True, "bg_color": _PALE, "text_wrap": True, "valign": "top"}
        )
        for table in TABLES.values():
            need = tr("required", "obligatoria") if table.required else ""
            page.write_row(row, 0, [self.name(table), "", "", need, str(table.help)], band)
            page.set_row(row, 15 * (1 + len(str(table.help)) // _BOLD_CHARACTERS))
            if table.name in self.study.sheets:
                link = f"internal:{quote_sheetname(self.name(table))}!A1"
                page.write_url(row, 0, link, band, self.name(table))
            for column in table.columns[:-1]:
                row += 1
                facts = (describe.unit_of, describe.allowed, describe.if_blank)
                texts = [
                    "   " + self.name(column),
                    *(fact(column) for fact in facts),
                    str(column.help),
                ]
                for position, text in enumerate(texts):
                    page.write_string(row, position, text, wrap)
            row += 1


def _own_value(cell: Any) -> Any:
    """A cell of the planner's own, as a number if it is exactly one."""
    is_number = isinstance(cell, str) and re.fullmatch(r"-?\d{1,15}(\.\d+)?", cell)
    return float(cell) if is_number and as_text(float(cell)) == cell else cell


def _advice() -> list[str]:
    return [
        tr(
            "Each sheet is one table. Dark tabs and dark headers are required; the rest may stay "
            "blank or be deleted. Point at a header for its help and unit.",
            "Cada hoja es una tabla. Las pestañas y los encabezados oscuros son obligatorios; el "
            "resto puede quedar en blanco o borrarse. Apunte a un encabezado para ver su ayuda.",
        ),
        tr(
            "Write fractions as 0.2 or 20%. Use one currency ($) throughout. Formulas are fine. "
            "You may add any sheet or column listed below, and your own.",
            "Escriba las fracciones como 0.2 o 20%. Use una sola moneda ($). Puede usar fórmulas y "
            "agregar cualquier hoja o columna de esta lista, y las suyas propias.",
        ),
        tr(
            "A row turns yellow when its note says “estimated”, and reports list it as an estimate.",
            "Una fila se pone amarilla cuando su nota dice «estimado», y los informes la señalan.",
        ),
        tr(
            "Save, then run “modelo-global check” with this file's name to list every problem, and "
            "“modelo-global solve” with a scenario for the plan.",
            "Guarde y ejecute «modelo-global check» con el nombre de este archivo para ver todos "
            "los problemas, y «modelo-global solve» con un escenario para obtener el plan.",
        ),
    ]
