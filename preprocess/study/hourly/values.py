"""The numbers in a column of an hourly file, with its decimal mark and its code for missing values."""

import re
from math import isfinite, nan
from typing import Any

import numpy as np
import pandas as pd

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.names import fold, quoted
from preprocess.common.units import Array
from preprocess.study.cells import as_text
from preprocess.study.hourly.options import HourlyOptions, Log
from preprocess.study.hourly.readings import Readings
from preprocess.study.hourly.sheet import SAMPLE_ROWS, kind_of
from preprocess.study.numbers import MissingCodes, marks_in, read_number, settle_mark

_PLAIN = re.compile(r"-?\d{1,15}(?:[.,](?:\d\d?|\d{4,20}))?")  # which reads only one way
_LARGEST = 1e12


def read_values(readings: Readings, title: str, options: HourlyOptions, log: Log) -> Array:
    """By reading; NaN where a value is missing."""
    codes, distinct = pd.factorize(readings.cells(title))
    missing = MissingCodes.of(options.missing_code)
    both = np.array([*map(_both_ways, distinct), (nan, nan)], dtype=float)
    is_coded = np.asarray(np.isin(both, missing.numbers).any(axis=1))

    def where(at: int) -> str:
        return readings.where(int(np.argmax(codes == at)), title)

    for at in np.flatnonzero(np.isnan(both[:-1]).all(axis=1)).tolist():
        is_coded[at] = fold(text := as_text(distinct[at])) in missing.words
        if kind_of(distinct[at]) and not is_coded[at]:
            why = tr(f"{quoted(text)} is not a number.", f"{quoted(text)} no es un número.")
            raise InputError.at(where(at), why, state_the_code(options))
    both[is_coded] = nan
    values = np.fmax(*both.T)
    if (differs := np.abs(both[:, 0] - both[:, 1]) > 0).any():
        if (mark := _mark(readings, distinct, options)) is None:
            at, option = int(differs.argmax()), options.name("decimal_mark")
            why = tr(
                f"{quoted(distinct[at])} may be {both[at].min():g} or {both[at].max():g}: the file "
                "does not settle its decimal mark.",
                f"{quoted(distinct[at])} puede ser {both[at].min():g} o {both[at].max():g}: el "
                "archivo no aclara su signo decimal.",
            )
            raise InputError.at(
                where(at), why, tr(f"State it with {option}.", f"Indíquelo con {option}.")
            )
        values[differs] = both[differs, int(mark == ",")]
    if (is_huge := np.abs(values) > _LARGEST).any():
        text = quoted(as_text(distinct[is_huge.argmax()]))
        why = tr(f"{text} is too large.", f"{text} es demasiado grande.")
        raise InputError.at(where(int(is_huge.argmax())), why, state_the_code(options))
    if options.missing_code:
        count, code = int(is_coded[codes].sum()), options.missing_code
        why = tr(
            f"Cells with the code {code}, which are taken as missing: {count}.",
            f"Celdas con el código {code}, que se toman como faltantes: {count}.",
        )
        log.note(readings.sheet.place.at() + (f" ({title})" if title else ""), why)
    return np.asarray(values[codes])


def state_the_code(options: HourlyOptions) -> str:
    option = options.name("missing_code")
    return tr(
        f"If it stands for a missing value, say so with {option}.",
        f"Si representa un dato faltante, indíquelo con {option}.",
    )


def _both_ways(cell: Any) -> tuple[float | None, float | None]:
    """With a decimal point, and with a decimal comma."""
    if isinstance(cell, str):
        if _PLAIN.fullmatch(cell):
            return (float(cell.replace(",", ".")),) * 2
        reading = read_number(cell, "MW")
        return reading.point, reading.comma
    is_number = isinstance(cell, int | float) and not isinstance(cell, bool) and isfinite(cell)
    return (cell, cell) if is_number else (None, None)


def _mark(readings: Readings, distinct: np.ndarray, options: HourlyOptions) -> str | None:
    if options.decimal_mark:
        return "," if options.decimal_mark == "comma" else "."
    sheet = readings.sheet
    sample = sheet.cells[
        :: len(sheet.cells) // SAMPLE_ROWS + 1, list(readings.titles.values())[:50]
    ]
    marks = marks_in(distinct[:: len(distinct) // 5000 + 1]) or marks_in(distinct)
    return settle_mark(marks, marks_in(sample.ravel()), sheet.delimiter)
