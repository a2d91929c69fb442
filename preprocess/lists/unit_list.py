"""Reading a list of units and a series of loads, each from a file of its own."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from preprocess.common.errors import InputError, Notice, refuse
from preprocess.common.language import counted, tr
from preprocess.common.names import quoted
from preprocess.common.units import HOURS_PER_DAY, Array
from preprocess.study.cells import as_text
from preprocess.study.reader import read_table
from preprocess.study.schema import column, table
from preprocess.study.study import Sheet

# fmt: off
UNITS = table(
    "units", "unidades", "Generating units.", "Unidades generadoras.",
    column("capacity_mw", "capacidad_mw", "number", "Of one unit.", "De una unidad.", unit="MW",
           required=True, minimum=0, aliases=("potencia_mw",)),
    column("count", "cantidad", "integer", "Equal units.", "Unidades iguales.", default=1,
           minimum=0, maximum=10_000, aliases=("units", "unidades")),
    column("forced_outage_rate", "tasa_salida_forzada", "share", "Chance of being wholly out.",
           "Probabilidad de estar totalmente fuera.", required=True, minimum=0, maximum=1),
    column("derated_rate", "tasa_falla_parcial", "share", "Chance of being partly out.",
           "Probabilidad de estar parcialmente fuera.", default=0, minimum=0, maximum=1,
           aliases=("prob_derated",)),
    column("derating_mw", "reducción_mw", "number", "What is lost when partly out.",
           "Lo que se pierde en falla parcial.", unit="MW", default=0, minimum=0),
)
LOAD = table(
    "load", "carga", "A load for each time step, in order.", "Una carga por paso de tiempo, en orden.",
    column("load_mw", "carga_mw", "number", "Load.", "Carga.", unit="MW", required=True, minimum=0,
           aliases=("demand_mw", "demanda_mw")),
)
# fmt: on
_DAY_MINUTES = 60 * HOURS_PER_DAY
_CLOCK = re.compile(r"(?<![\d:+-])(\d{1,2}):([0-5]\d)(?::[\d.]+)?\s*([ap])?", re.IGNORECASE)
_SERIAL = re.compile(r"[2-7]\d{4}([.,]\d+)?")
_DAY = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}")


@dataclass(frozen=True, eq=False)
class LoadSeries:
    mw: Array
    step_hours: float


def read_unit_list(path: Path) -> tuple[Array, list[Notice]]:
    """A row for each kind of unit: capacity, count, outage rate, derated rate and derating."""
    units, warnings = read_table(path, UNITS)
    refuse(derating_faults(units))
    return np.array([units.values(c.name) for c in UNITS.columns[:-1]], dtype=float).T, warnings


def derating_faults(units: Sheet) -> Iterator[Notice]:
    why = tr(
        "A derated state needs derating_mw, of at most the capacity, and chances that sum to at most 1.",
        "Una falla parcial necesita reducción_mw, no mayor que la capacidad, y probabilidades que "
        "sumen 1 o menos.",
    )
    return (
        Notice(units.where(row.at, "derated_rate"), why)
        for row in units.records
        if row.derating_mw > row.capacity_mw
        or row.forced_outage_rate + row.derated_rate > 1
        or (row.derated_rate and not row.derating_mw)
    )


def read_load_series(path: Path) -> tuple[LoadSeries, list[Notice]]:
    sheet, warnings = read_table(path, LOAD)
    minutes, warnings = minutes_a_row(sheet, warnings)
    return LoadSeries(sheet.cells["load_mw"].to_numpy(), minutes / 60), warnings


def minutes_a_row(sheet: Sheet, warnings: list[Notice]) -> tuple[float, list[Notice]]:
    """Each row is an hour, unless a column of times or dates, whatever its header, shows otherwise.

    It adds to the warnings of the sheet's reading.
    """
    if len(gaps := np.flatnonzero(np.diff(sheet.cells.index) > 1)):
        why = tr(
            "Empty rows are skipped, not counted as hours.",
            "Las filas vacías se saltan y no cuentan como horas.",
        )
        warnings.append(Notice(sheet.where(int(sheet.cells.index[gaps[0]]) + 1), why))
    if blank := sum(
        bool(_DAY.match(remark[0]) or _CLOCK.match(remark[0])) for remark in sheet.remarks if remark
    ):
        why = tr(
            f"{counted(blank, 'row has', 'rows have')} a time and no load. Such rows are not counted as hours.",
            f"{counted(blank, 'fila tiene', 'filas tienen')} hora sin carga. Esas filas no cuentan como horas.",
        )
        warnings.append(Notice(sheet.where(), why))
    warnings += _summary_rows(sheet)
    _refuse_repeated_times(sheet)
    header, minutes, uneven = _time_step(sheet)
    if not header and sheet.own_columns:
        why = tr(
            "No column shows a time step that can be read, so each row is taken to last an hour.",
            "Ninguna columna muestra un paso de tiempo legible; se supone que cada fila dura una hora.",
        )
        warnings.append(
            Notice(sheet.where(), why, tr("Write times as 17:15.", "Escriba las horas como 17:15."))
        )
    if minutes != 60:
        why = tr(
            f"By the column {quoted(header)}, each row lasts {minutes:g} minutes.",
            f"Según la columna {quoted(header)}, cada fila dura {minutes:g} minutos.",
        )
        if minutes >= _DAY_MINUTES:
            fix = tr("Give a load for each hour.", "Indique una carga por hora.")
            raise InputError.at(sheet.where(), why, fix)
        warnings = [warning for warning in warnings if quoted(header) not in warning.why]
        warnings.append(Notice(sheet.where(), why))
    if uneven is not None:
        why = tr(
            f"The time step changes here; every row is taken to last {minutes:g} minutes.",
            f"Aquí cambia el paso de tiempo; se supone que cada fila dura {minutes:g} minutos.",
        )
        warnings.append(Notice(sheet.where(int(sheet.cells.index[uneven])), why))
    return minutes, warnings


def _summary_rows(sheet: Sheet) -> list[Notice]:
    """Such as "Max" or "Mean", at the foot of a column that counts the hours."""
    for _, cells in sheet.own_columns:
        is_worded = [as_text(cell)[:1].isalpha() for cell in cells]
        first = is_worded.index(True) if is_worded[-1] else 0
        if (
            first
            and all(is_worded[first:])
            and all(as_text(cell)[:1].isdigit() for cell in cells[:first])
        ):
            word = quoted(cells[first])
            why = tr(
                f"The row {word} is counted as an hour.", f"La fila {word} se cuenta como una hora."
            )
            fix = tr("If it is a summary, delete it.", "Si es un resumen, bórrela.")
            return [Notice(sheet.where(int(sheet.cells.index[first])), why, fix)]
    return []


def _refuse_repeated_times(sheet: Sheet) -> None:
    """A few may repeat where the clocks go back. More are the loads of several nodes."""
    columns = [list(map(as_text, cells)) for _, cells in sheet.own_columns]
    days = [column for column in columns if all(map(_DAY.match, column))]
    clocks = [
        column
        for column in columns
        if sum(bool(_CLOCK.search(c)) for c in column) > len(column) / 2
    ]
    stamps = pd.Series(list(zip(*days, *clocks, strict=True)), dtype=object)
    if days and clocks and (repeats := stamps.duplicated()).mean() > 0.02:
        why = tr(
            f"This time comes twice, and {repeats.sum()} rows in all repeat one.",
            f"Esta hora aparece dos veces, y en total {repeats.sum()} filas repiten alguna.",
        )
        fix = tr(
            "Give one load for each time: add up the nodes, or keep one.",
            "Dé una sola carga por hora: sume los nodos, o deje uno.",
        )
        raise InputError.at(sheet.where(int(sheet.cells.index[repeats.argmax()])), why, fix)


def _time_step(sheet: Sheet) -> tuple[str, float, int | None]:
    """The column that shows the step, its usual minutes, and the first row that breaks it."""
    columns = [(header, list(map(as_text, cells))) for header, cells in sheet.own_columns]
    for header, cells in columns:
        clock = [_minute_of_day(cell) for cell in cells]
        times = np.array(_serial_minutes(cells) or clock, dtype=float)
        steps = np.diff(times) % _DAY_MINUTES
        steps = np.minimum(steps, _DAY_MINUTES - steps)  # the newest row may come first
        if np.isfinite(steps).sum() > len(steps) / 2 and (
            usual := _usual(steps[np.isfinite(steps)])
        ):
            return header, usual, next(iter((np.flatnonzero(steps != usual) + 1).tolist()), None)
    for header, cells in columns:
        days = [found and found[0] for found in map(_DAY.match, cells)]
        if len(set(days)) > 1 and None not in days:
            rows_a_day = _usual(np.unique(np.array(days), return_counts=True)[1])
            return header, _DAY_MINUTES / rows_a_day, None
    return "", 60.0, None


def _serial_minutes(cells: list[str]) -> list[int]:
    """Times that lost their format in Excel, such as 45292.25; none unless they advance evenly."""
    if len(cells) < 2 or not all(map(_SERIAL.fullmatch, cells)):
        return []
    minutes = [round(float(cell.replace(",", ".")) * _DAY_MINUTES) for cell in cells]
    steps = np.diff(minutes)
    return minutes if (steps == _usual(steps)).mean() > 0.9 else []


def _minute_of_day(text: str) -> int | None:
    """A date with no time is midnight, which is how spreadsheets show it."""
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[3].lower() == "p") if clock[3] else int(clock[1])
        return 60 * hour + int(clock[2])
    return 0 if _DAY.fullmatch(text) else None


def _usual(values: Any) -> float:
    """The commonest value; of several, the largest."""
    distinct, counts = np.unique(values, return_counts=True)
    return float(distinct[counts == counts.max()][-1])
