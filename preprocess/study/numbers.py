"""Numbers typed as text, with either decimal mark."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from preprocess.common.names import fold, tidy

_SHAPE = re.compile(r"([+-]?) ?([0-9.,' ]*[0-9][.,]?)([eE][+-]?[0-9]+)?")
_CURRENCY = re.compile(r"^(?:US\$|USD|R\$|[$€£₡])\s*|\s*(?:US\$|USD|[$€£])$")
_FULL_WIDTH = {0xFEE0 + code: code for code in range(0x21, 0x7F)}
_SIGNS = {ord("−"): ord("-"), ord("–"): ord("-"), ord("’"): ord("'")} | _FULL_WIDTH
_GRAMMAR = {
    mark: re.compile(
        rf"([0-9]*|[1-9][0-9]{{0,2}}(?P<group>[{other}' ])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*)"
        rf"(?:[{mark}](?P<decimals>[0-9]*))?"
    )
    for mark, other in ((".", ","), (",", "."))
}


@dataclass(frozen=True)
class Reading:
    """What a text is worth with a decimal point and with a decimal comma; None if it is neither."""

    point: float | None
    comma: float | None
    percent: bool = False

    @property
    def mark(self) -> str | None:
        """The decimal mark, if only one of them makes this a number."""
        if (self.point is None) == (self.comma is None):
            return None
        return "." if self.comma is None else ","


@lru_cache(maxsize=1 << 16)
def read_number(text: str, unit: str = "") -> Reading:
    """Takes digit groups, a currency sign, a percent sign, (5) for -5, and the column's unit."""
    if len(text) > 80:
        return Reading(None, None)
    text = tidy(text).translate(_SIGNS).removeprefix("'")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + _CURRENCY.sub("", text[1:-1])
    if unit and text.lower().endswith(unit.lower()):
        text = text[: -len(unit)].rstrip()
    percent = text.endswith("%")
    shape = _SHAPE.fullmatch(_CURRENCY.sub("", text.removesuffix("%").rstrip()))
    if not shape:
        return Reading(None, None)
    sign, digits, exponent = shape.groups()
    power = int(exponent[1:] if exponent else 0) - 2 * percent

    def value(mark: str) -> float | None:
        if not (parts := _GRAMMAR[mark].fullmatch(digits)) or (exponent and parts["group"]):
            return None
        whole = re.sub(r"\D", "", parts[1])
        result = float(f"{sign}{whole}.{parts['decimals'] or 0}e{power}")
        return result if math.isfinite(result) else None

    return Reading(value("."), value(","), percent)


def marks_in(cells: Iterable[object], unit: str = "") -> set[str]:
    """The decimal marks that the text cells prove."""
    texts = {cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)}
    return {mark for text in texts if (mark := read_number(text, unit).mark)}


def settle_mark(marks: set[str], siblings: set[str], delimiter: str | None) -> str | None:
    """A file's decimal mark: by its own numbers, else by files saved the same way.

    With no evidence at all, commas between cells imply a decimal point.
    """
    evidence = marks or siblings or ({"."} if delimiter == "," else set())
    return next(iter(evidence)) if len(evidence) == 1 else None


@dataclass(frozen=True)
class MissingCodes:
    """What a file has in place of a missing value, as the planner states it: "-999; s/d"."""

    numbers: tuple[float, ...] = ()
    words: tuple[str, ...] = ()

    @staticmethod
    def of(stated: str | None) -> "MissingCodes":
        codes = [code for part in (stated or "").split(";") if (code := fold(part))]
        readings = [read_number(code) for code in codes]
        numbers = (n for found in readings for n in (found.point, found.comma) if n is not None)
        return MissingCodes(tuple(numbers), tuple(codes))
