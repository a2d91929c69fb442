"""Faults and doubts in the hourly series of the numbered tables."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from preprocess.common.calendar import YEAR_LENGTHS
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import find, quoted
from preprocess.common.units import HOURS_PER_DAY, Integers
from preprocess.study.hourly.doubts import Hours, load_doubts, output_doubts
from preprocess.study.hourly.options import HourlyOptions
from preprocess.study.hourly.reader import advice
from preprocess.study.hourly.records import technology_of
from preprocess.study.study import Sheet, Study
from preprocess.study.weather import typed_series

_TABLE = "hourly_availability"


def is_whole_year(hours: pd.Series) -> bool:
    return len(hours) in YEAR_LENGTHS and hours.max() == len(hours)


def first_gap(hours: pd.Series) -> str:
    """A sentence that names the first hour that a series lacks, or its spare one."""
    if hours.max() == len(hours) and len(hours) - 1 in YEAR_LENGTHS:
        return tr(
            "If its last hour is the first of the next year, delete it.",
            "Si su última hora es la primera del año siguiente, bórrela.",
        )
    hour = min(set(range(1, len(hours) + 2)) - set(hours))
    day = (hour - 1) // HOURS_PER_DAY + 1
    return tr(
        f"The first that it lacks is hour {hour}, on day {day} of the year.",
        f"La primera que falta es la hora {hour}, del día {day} del año.",
    )


def hourly_availability_faults(study: Study) -> Iterator[Notice]:
    sheet = study.sheet(_TABLE)
    if sheet.cells.empty or not sheet.sound:
        return
    every = typed_series(study, _TABLE)
    for name, hours in (
        (series.name, rows["hour"]) for series in every for rows in series.years.values()
    ):
        if not is_whole_year(hours):
            why = tr(
                f"{quoted(name)} needs a value for every hour of a year (8,736, 8,760 or 8,784), "
                f"numbered from 1; it has {len(hours)}.",
                f"{quoted(name)} necesita un valor por cada hora del año (8736, 8760 u 8784), "
                f"numeradas desde 1; tiene {len(hours)}.",
            )
            yield study.notice(_TABLE, None, "hour", why, first_gap(hours))


def hourly_doubts(study: Study) -> Iterator[Notice]:
    for name, _, hours in _whole_years(study, "hourly_load"):
        yield from load_doubts(replace(hours, name=name))
    for name, node, hours in _whole_years(study, _TABLE):
        if name not in study.named("markets"):
            shown = f"{name}, {node}" if node else name
            yield from output_doubts(replace(hours, name=shown), technology_of(study, name))


def _whole_years(study: Study, table: str) -> Iterator[tuple[str, str, Hours]]:
    """The name of each series, its node if that is another thing, and its hours."""
    sheet = study.sheet(table)
    if sheet.cells.empty or not sheet.sound:
        return
    value = (sheet.table.wide or ("", ""))[1]
    to_move = advice(HourlyOptions(stated_in="table"))[0]
    to_fill = tr("If data are missing there, fill them in.", "Si allí faltan datos, complételos.")
    for series in typed_series(study, table):
        name, node = series.name or series.node or "", series.name and series.node
        for rows in (rows for rows in series.years.values() if is_whole_year(rows["hour"])):
            where = partial(_cell, sheet, name, rows.index.to_numpy())
            values = rows[value].to_numpy(dtype=float)
            yield name, node or "", Hours(name, values, 0, where, _when, to_move, to_fill)


def _cell(sheet: Sheet, name: str, rows: Integers, at: int) -> str:
    if sheet.as_wide and (header := find(name, sheet.as_wide.positions)):
        return sheet.as_wide.where(int(rows[at]), header)
    return sheet.where(int(rows[at]), (sheet.table.wide or ("", ""))[1])


def _when(at: int) -> str:
    day = at // HOURS_PER_DAY + 1
    return tr(f"hour {at + 1} (day {day})", f"la hora {at + 1} (día {day})")
