"""From a raw cell to the value that its column declares."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from preprocess.common.language import tr
from preprocess.common.names import fold, fold_header, quoted, suggest, tidy
from preprocess.study.dates import Order, date_readings, read_month
from preprocess.study.files.grid import Unreadable
from preprocess.study.numbers import read_number
from preprocess.study.schema import Column

NUMERIC_KINDS = ("number", "share", "integer", "year")
_YEARS = (1800, 2300)
_LARGEST = 1e12  # HiGHS takes far larger values for infinity, and loses precision well before
_SENSES = {"≤": "<=", "=<": "<=", "<": "<=", "≥": ">=", "=>": ">=", ">": ">=", "==": "="}
_NO_VALUE = {"na", "n/a", "nan", "null", "none", "n.d.", "nd", "n/d", "s/d", "sd", "\\n"}


class CellError(Exception):
    def __init__(self, why: str, fix: str = "") -> None:
        self.why = why
        self.fix = fix


@dataclass(frozen=True)
class Habits:
    """How a file writes numbers and dates. None where the file does not settle it."""

    decimal_mark: str | None = "."
    date_order: Order | None = None


def says_no_value(cell: object) -> bool:
    """Words such as NA. Under a column of names they are names."""
    return isinstance(cell, str) and cell.lower() in _NO_VALUE


def parse_cell(cell: Any, column: Column, habits: Habits) -> Any:
    """The cell's value, or None if it is blank. Raises CellError."""
    if isinstance(cell, Unreadable):
        if column.kind == "text":
            return cell.shown or None
        raise CellError(cell.why, cell.fix)
    if cell is None or (column.kind in NUMERIC_KINDS and says_no_value(cell)):
        if column.required and not column.may_be_blank:
            raise CellError(
                tr("A value is required here.", "Aquí se requiere un valor."), str(column.help)
            )
        return None
    if column.kind in NUMERIC_KINDS:
        return _number(cell, column, habits.decimal_mark)
    if column.kind == "month":
        if (month := read_month(cell)) is None:
            raise CellError(_is_not(cell, tr("a month", "un mes")), str(column.help))
        return month
    if column.kind == "date":
        return parse_date(cell, habits.date_order)
    if column.kind == "choice":
        return _choice(as_text(cell), column)
    if column.kind == "colour":
        return _colour(as_text(cell))
    if column.kind == "text":
        return as_text(cell)
    name = re.sub(r"^(\d+)[.,]0+$", r"\1", tidy(as_text(cell)))
    return name or parse_cell(None, column, habits)


def as_text(cell: Any) -> str:
    if isinstance(cell, Unreadable):
        return cell.shown
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return "" if cell is None else str(cell)


def _is_not(cell: Any, what: str) -> str:
    return tr(f"{quoted(cell)} is not {what}.", f"{quoted(cell)} no es {what}.")


def _number(cell: Any, column: Column, mark: str | None) -> float:
    if isinstance(cell, str):
        value = _typed_number(cell, column, mark)
    elif isinstance(cell, int | float) and not isinstance(cell, bool):
        value = float(cell)
    else:
        fix = tr(
            "Excel may have turned it into a date; format the cell as a number and type it again.",
            "Puede que Excel lo haya vuelto fecha; dé formato de número a la celda y reescríbalo.",
        )
        raise CellError(_is_not(cell, tr("a number", "un número")), fix * isinstance(cell, date))
    check_range(value, column)
    return value


def _typed_number(text: str, column: Column, mark: str | None) -> float:
    reading = read_number(text, column.unit)
    values = {value for value in (reading.point, reading.comma) if value is not None}
    if not values or (reading.percent and column.kind != "share"):
        fix = tr("Type the number alone", "Escriba solo el número")
        fix += tr(f", in {column.unit}.", f", en {column.unit}.") if column.unit else "."
        raise CellError(_is_not(text, tr("a number", "un número")), fix)
    if len(values) == 2:
        if mark and column.kind != "year":
            values = {reading.point if mark == "." else reading.comma}  # type: ignore[arg-type]
        else:
            values = {value for value in values if _fits(value, column)} or values
    if len(values) == 2:
        low, high = (f"{value:g}" for value in sorted(values, key=abs))
        raise CellError(
            tr(
                f"{quoted(text)} may be {low} or {high}: the file does not settle its decimal mark.",
                f"{quoted(text)} puede ser {low} o {high}: el archivo no aclara su signo decimal.",
            ),
            tr(
                "Write it with no thousands separator, or with one more decimal.",
                "Escríbalo sin separador de miles, o con un decimal más.",
            ),
        )
    return values.pop()


def _fits(value: float, column: Column) -> bool:
    try:
        check_range(value, column)
    except CellError:
        return False
    return True


def bounds(column: Column) -> list[tuple[str, float]]:
    """The column's range as pairs such as (">=", 0)."""
    if column.kind == "year":
        return [(">=", _YEARS[0]), ("<=", _YEARS[1])]
    pairs = (
        (">=", column.minimum), (">", column.above), ("<=", column.maximum), ("<", column.below)
    )  # fmt: skip
    return [(sign, bound) for sign, bound in pairs if bound is not None]


def describe_bound(sign: str, bound: float) -> str:
    words = {
        ">=": tr("at least", "al menos"),
        ">": tr("above", "mayor que"),
        "<=": tr("at most", "como máximo"),
        "<": tr("below", "menor que"),
    }
    return f"{words[sign]} {bound:g}"


def check_range(value: float, column: Column) -> None:
    if not abs(value) <= _LARGEST:
        raise CellError(
            tr(f"{value:g} is too large.", f"{value:g} es demasiado grande."),
            tr("Leave a limit blank to lift it.", "Para quitar un límite, déjelo en blanco."),
        )
    if column.kind in ("integer", "year") and not value.is_integer():
        raise CellError(_is_not(value, tr("a whole number", "un número entero")), str(column.help))
    for sign, bound in bounds(column):
        if {">=": value < bound, ">": value <= bound, "<=": value > bound, "<": value >= bound}[
            sign
        ]:
            must = describe_bound(sign, bound)
            why = tr(f"It is {value:g}, and must be {must}.", f"Es {value:g} y debe ser {must}.")
            is_percent = column.kind == "share" and 1 <= value <= 100
            usual = percent_hint(value) if is_percent else column.help
            raise CellError(why, str(column.advice or usual))


def percent_hint(value: float) -> str:
    return tr(
        f"If you meant {value:g}%, write {value / 100:g} or {value:g}%.",
        f"Si quiso decir {value:g}%, escriba {value / 100:g} o {value:g}%.",
    )


def parse_date(cell: Any, order: Order | None) -> date:
    day_first, month_first = date_readings(cell)
    iso = tr("Write dates as 2024-01-31.", "Escriba las fechas como 2024-01-31.")
    if order is None and day_first != month_first:
        why = tr(
            f"The column does not settle whether {quoted(cell)} is day-first or month-first.",
            f"La columna no aclara si {quoted(cell)} lleva primero el día o el mes.",
        )
        raise CellError(why, iso)
    if (day := month_first if order == "month_first" else day_first) is None:
        what = tr("a date with a four-digit year", "una fecha con año de cuatro cifras")
        raise CellError(_is_not(cell, what), iso)
    if not _YEARS[0] <= day.year <= _YEARS[1]:
        raise CellError(_is_not(cell, tr("a plausible date", "una fecha verosímil")), iso)
    return day


def _colour(text: str) -> str:
    if not (found := re.fullmatch(r"#?([0-9A-F]{6})", text.strip().upper())):
        fix = tr(
            "Write the Hex code that Excel shows under More Colors, such as #1F77B4.",
            "Escriba el código hexadecimal que Excel muestra en Más colores, como #1F77B4.",
        )
        raise CellError(_is_not(text, tr("a colour's code", "el código de un color")), fix)
    return f"#{found[1]}"


def _choice(text: str, column: Column) -> str:
    def plain(word: str) -> str:
        return fold_header(word) or _SENSES.get(fold(word), fold(word))

    for choice in column.choices:
        if plain(text) in (plain(choice.en), plain(choice.es)):
            return choice.en
    options = tr("an option here", "una opción válida")
    raise CellError(_is_not(text, options), suggest(text, map(str, column.choices)))
