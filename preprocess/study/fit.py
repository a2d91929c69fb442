"""How well typed cells and headers fit a declared column. `added_names.py` decides by it."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import fold, fold_header, nearest, quoted, suggest
from preprocess.study.cells import (
    NUMERIC_KINDS,
    CellError,
    Habits,
    as_text,
    bounds,
    parse_cell,
    says_no_value,
)
from preprocess.study.files.grid import Unreadable
from preprocess.study.layout import SheetLayout
from preprocess.study.schema import Column

Names = Callable[[Column], Collection[str]]  # those that a column may refer to, in this study
_NEAR = 0.75
_MOST_VALUES = 200  # different ones, which is enough to tell
_FAR = 100  # times a column's upper bound; a percentage is no farther
_NUMBER = re.compile(r"\d[\dOol.,]*")
_DECIMAL = re.compile(r"-?\d*[.,]\d{2,}")
_WHOLE_DATE = re.compile(r"\d+[-/]\d+([-/]\d+)?")


@dataclass(frozen=True)
class Fit:
    """Of a column's filled cells."""

    right: int = 0
    slips: int = 0  # wrong, but plainly meant for the column
    others: int = 0

    @property
    def filled(self) -> int:
        return self.right + self.slips + self.others

    @property
    def is_mostly_right(self) -> bool:
        return 2 * self.right > self.filled

    @property
    def is_mostly_meant(self) -> bool:
        """One bad cell never outweighs a good one."""
        meant = self.right + self.slips
        return meant > self.others or meant == self.others == 1


def fit_of(cells: Iterable[Any], column: Column, names: Names) -> Fit:
    filled = Counter(cell for cell in cells if cell is not None and not says_no_value(cell))
    right = slips = others = 0
    for cell, count in filled.most_common(_MOST_VALUES):
        if _fault(cell, column, names) is None:
            right += count
        elif _is_slip(cell, column, names):
            slips += count
        else:
            others += count
    if column.refers_to and right:  # nothing else would hold one of the study's own names
        return Fit(right, slips + others)
    return Fit(right, slips, others)


def is_telling(column: Column) -> bool:
    """Whether cells are unlikely to fit it by chance, as any words fit a name and any number a cost."""
    is_fraction = column.kind == "share" and 1 in (column.maximum, column.below)
    return is_fraction or bool(column.refers_to or column.choices) or column.kind == "colour"


def first_misfit(layout: SheetLayout, position: int, column: Column, names: Names) -> Notice | None:
    for (number, _), cell in zip(layout.rows, layout.cells(position), strict=True):
        if cell is not None and (error := _fault(cell, column, names, suggests=True)):
            return Notice(layout.grid.place.at(number, position), error.why, error.fix)
    return None


def is_keystroke_from(typed: str, name: str) -> bool:
    """A letter dropped, added or changed, or two swapped. Another first letter makes another word."""
    one, other = fold_header(typed), fold_header(name)
    if one[:1] != other[:1]:
        return False
    while one and one[:1] == other[:1]:
        one, other = one[1:], other[1:]
    while one and one[-1:] == other[-1:]:
        one, other = one[:-1], other[:-1]
    return max(len(one), len(other)) <= 1 or (len(one) == 2 and one == other[::-1])


def _fault(cell: Any, column: Column, names: Names, suggests: bool = False) -> CellError | None:
    try:
        value = parse_cell(cell, column, Habits())
    except CellError as error:
        return error
    if column.refers_to and value and fold(value) not in map(fold, known := names(column)):
        why = tr(
            f"{quoted(value)} is not defined in the study.",
            f"{quoted(value)} no está definido en el estudio.",
        )
        return CellError(why, suggest(value, known) if suggests else "")
    return None


def _is_slip(cell: Any, column: Column, names: Names) -> bool:
    """A formula's error, a misspelt word, or one number that is mistyped or in another form."""
    text = as_text(cell)
    if isinstance(cell, Unreadable):
        return True
    if column.kind == "colour":
        return bool(re.fullmatch(r"#\w+|[0-9A-Fa-f]{5,8}", text))
    if column.kind not in NUMERIC_KINDS:
        words = [word for choice in column.choices for word in (choice.en, choice.es)]
        return (
            not _DECIMAL.fullmatch(text)
            and nearest(text, [*words, *names(column)], _NEAR) is not None
        )
    if isinstance(cell, date) or _WHOLE_DATE.fullmatch(text):
        return column.kind == "year"
    if len(numbers := _NUMBER.findall(text)) != 1:
        return False
    if re.search(r"[^\W\d_]{2}", text.partition(numbers[0])[0]):  # "Phase 2", but "from 2035"
        return _fault(numbers[0], column, names) is None
    most = max((bound for sign, bound in bounds(column) if "<" in sign), default=float("inf"))
    return float(re.split(r"\D", numbers[0])[0]) <= _FAR * most
