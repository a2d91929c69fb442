"""A flow series from an agency's file, or from a study's tables."""

import re
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.names import fold, listing, quoted
from preprocess.common.units import Array
from preprocess.hydro.flows.cells import holds_data
from preprocess.hydro.flows.choice import choose_series
from preprocess.hydro.flows.conversion import factors, settle_unit
from preprocess.hydro.flows.options import FileOptions
from preprocess.hydro.flows.raw_series import Entry, RawSeries
from preprocess.hydro.flows.record import Finding, FlowRecord
from preprocess.hydro.flows.repair import Policy, repair
from preprocess.hydro.flows.series import find_series
from preprocess.hydro.flows.units import IN_ENERGY
from preprocess.hydro.flows.words import is_header
from preprocess.study.cells import CellError, Habits, as_text, parse_cell, says_no_value
from preprocess.study.files.grid import Grid
from preprocess.study.files.open import read_grids
from preprocess.study.numbers import MissingCodes, marks_in, read_number, settle_mark
from preprocess.study.study import Study
from preprocess.study.tables import TABLES

_MISSING_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, -999999)


def read_flow_file(path: Path, options: FileOptions, policy: Policy) -> FlowRecord:
    return read_flow_series(path, options, policy, just_one=True)[0]


def read_flow_series(
    path: Path, options: FileOptions, policy: Policy, just_one: bool = False
) -> list[FlowRecord]:
    """Every series of flows in a file, or the one that `options.station` names."""
    grids = read_grids(path, is_header, holds_data=holds_data)
    found = find_series(grids, options)
    marks = _marks_of_file(grids)
    records = []
    for series in choose_series(found, options, path.name, just_one):
        found_marks = marks_in(entry.cell for entry in series.entries)
        habits = Habits(settle_mark(found_marks, marks, grids[0].delimiter))
        records.append(_values(series, path, habits, options, policy))
    if empty := [record.name for record in records if record.flows.isna().all()]:
        records = [record for record in records if record.name not in empty] or records
        why = tr(
            f"These series have no values: {listing(empty)}.",
            f"Estas series no tienen valores: {listing(empty)}.",
        )
        records[0] = replace(records[0], notices=(*records[0].notices, Notice(path.name, why)))
    return [repair(record, policy) for record in records]


def _marks_of_file(grids: list[Grid]) -> set[str]:
    """The decimal marks that any number proves, in the heading too. So does -999.000."""
    cells = [cell for grid in grids for _, cells in grid.rows[:2000] for cell in cells]
    words = {cell.split()[-1] for cell in cells if isinstance(cell, str) and cell.split()}
    codes = {found[1] for word in words if (found := re.fullmatch(r"-99+([.,])000", word))}
    return marks_in(words) | codes


def _values(
    series: RawSeries, path: Path, habits: Habits, options: FileOptions, policy: Policy
) -> FlowRecord:
    name = series.name or path.stem
    where = f"{path.name} ({name})" if series.names else path.name
    notices = list(series.notices)
    stated = dict.fromkeys(tuple(entry.units) for entry in series.entries)
    chosen = options.stated_unit()
    units = {said: settle_unit(list(said), chosen, where, notices) for said in stated}
    findings, rows = [], []
    missing, coded = MissingCodes.of(options.missing_code), 0
    for entry in series.entries:
        value, is_unreadable = _flow(entry, habits)
        if value in missing.numbers or (
            missing.words and fold(as_text(entry.cell)) in missing.words
        ):
            value, is_unreadable, coded = np.nan, False, coded + 1
        year, month, day = entry.when
        label = f"{year}-{month:02}-{day or 1:02}"
        try:
            when = date(year, month, day or 1)
        except ValueError:  # 30 February, in a layout with 31 places for every month
            if value and value == value:
                findings.append(
                    Finding("impossible_date", label, label, 1, f"{value:g}", "not_used")
                )
            continue
        rows.append((when, entry.time, value, entry.quality, units[tuple(entry.units)]))
        if is_unreadable:
            findings.append(Finding("unreadable", label, label, 1, as_text(entry.cell), "as_gaps"))
    notices += _unused_cells(findings, where) + _code_not_met(options.missing_code, coded, where)
    frame = pd.DataFrame(rows, columns=["date", "time", "flow", "quality", "unit"])
    frame = _best_versions(frame, where, findings, notices)
    dates = pd.DatetimeIndex(pd.to_datetime(frame.date))
    for unit in dict.fromkeys(units.values()):
        in_unit = (frame.unit == unit).to_numpy()
        frame.loc[in_unit, "flow"] *= factors(unit, dates, where, notices)[in_unit]
    if policy.duplicates in ("refuse", "report"):
        frame = _daily_means(frame, where, notices)
    return _record(name, where, frame.date, frame.flow, findings, list(dict.fromkeys(notices)))


def _unused_cells(findings: list[Finding], where: str) -> list[Notice]:
    sentences = {
        "impossible_date": tr(
            "Values on dates that do not exist are not used",
            "No se usan los valores de fechas que no existen",
        ),
        "unreadable": tr(
            "Cells that are not numbers count as gaps",
            "Las celdas que no son números cuentan como huecos",
        ),
    }
    return [
        Notice(where, f"{what}: {cases}.")
        for kind, what in sentences.items()
        if (
            cases := listing((f"{f.found} ({f.first_date})" for f in findings if f.kind == kind), 4)
        )
    ]


def _code_not_met(code: str | None, count: int, where: str) -> list[Notice]:
    why = tr(
        f"No value is the missing code {code}.", f"Ningún valor es el código de faltante {code}."
    )
    return [Notice(where, why)] if code and not count else []


def _best_versions(
    frame: pd.DataFrame, where: str, findings: list[Finding], notices: list[Notice]
) -> pd.DataFrame:
    grade = frame.quality.where(frame.flow.notna())
    superseded = grade < grade.groupby(frame.date).transform("max")
    if superseded.any():
        dates = frame.date[superseded]
        findings.append(
            Finding("superseded", str(dates.min()), str(dates.max()), len(dates), "", "not_used")
        )
        why = tr(
            f"{len(dates)} raw values give way to the agency's checked ones for the same dates.",
            f"{len(dates)} valores brutos ceden ante los revisados por la agencia para las mismas fechas.",
        )
        notices.append(Notice(where, why))
    return frame[~superseded]


def _daily_means(frame: pd.DataFrame, where: str, notices: list[Notice]) -> pd.DataFrame:
    """A record of hours or minutes becomes one of days."""
    days = frame.date.nunique()
    if len(frame.drop_duplicates(["date", "time"])) < 1.5 * days or not days:
        return frame
    counts = frame.groupby("date").flow.count()
    short = int(counts.between(1, counts.median() * 0.75, inclusive="left").sum())
    why = tr(
        "The file has several readings a day. Each day takes their mean over time.",
        "El archivo tiene varias lecturas por día. Cada día toma su media en el tiempo.",
    )
    more = tr(
        f" {short} days have under three quarters of the usual readings.",
        f" {short} días tienen menos de tres cuartos de las lecturas usuales.",
    )
    notices.append(Notice(where, why + more * bool(short)))
    read = frame.dropna(subset="flow")
    means = {
        day: np.average(readings.flow, weights=_spans(readings.time))
        for day, readings in read.groupby("date")
    }
    return pd.DataFrame({"date": counts.index, "flow": counts.index.map(means).astype(float)})


def _spans(times: pd.Series) -> Array | None:
    """Where a day's readings are unevenly spaced, as in a flood, each holds until the next."""
    clocks = [re.search(r"(\d{1,2}):(\d\d)(?!.*[ap]\.? ?m)", time, re.IGNORECASE) for time in times]
    minutes = np.array(
        [60 * int(clock[1]) + int(clock[2]) if clock else 0 for clock in clocks], dtype=float
    )
    ordered = np.unique(minutes)
    if len(ordered) < max(len(minutes), 3) or not np.ptp(np.diff(ordered)):
        return None
    return np.diff([0, *ordered[1:], max(24 * 60, ordered[-1] + 1)])[ordered.searchsorted(minutes)]


def _flow(entry: Entry, habits: Habits) -> tuple[float, bool]:
    """The cell's number or NaN, and whether it held something other than a mark for "missing"."""
    cell = entry.cell
    if cell is None or says_no_value(cell) or (isinstance(cell, str) and not cell.strip("-–*./?")):
        return np.nan, False
    try:
        value = parse_cell(cell, TABLES["inflows"].column("flow_m3s"), habits)
    except CellError as error:
        reading = read_number(cell) if isinstance(cell, str) else None
        if reading and reading.point is not None and reading.comma is not None:
            where = entry.place.at(entry.row, entry.position)
            raise InputError.at(where, error.why, error.fix) from None
        return np.nan, True
    return np.nan if value in _MISSING_CODES else value, False


def _record(
    name: str,
    where: str,
    dates: pd.Series,
    flows: pd.Series,
    findings: list[Finding],
    notices: list[Notice],
) -> FlowRecord:
    index = pd.DatetimeIndex(pd.to_datetime(dates))
    months = index.to_period("M")
    daily = bool(index.nunique() > 1.5 * months.nunique())
    series = pd.Series(flows.to_numpy(dtype=float), index=index if daily else months.to_timestamp())
    return FlowRecord(
        name, where, series.sort_index(kind="stable"), daily, tuple(findings), tuple(notices)
    )


def study_record(study: Study, name: str) -> FlowRecord:
    """The series that hydro_plants names, read and repaired as flow_records says."""
    row = study.named("flow_records").get(name)
    policy = Policy(row.gaps, row.duplicates, row.spikes, row.mean_m3s) if row else Policy()
    sheet = study.sheet("inflows")
    of_series = sheet.cells[sheet.cells["series"] == name] if len(sheet.cells) else sheet.cells
    if row and bool(row.file) == bool(len(of_series)):
        why = tr(
            f"{quoted(name)} needs a file or rows in inflows, and not both.",
            f"{quoted(name)} necesita un archivo o filas en caudales, pero no ambos.",
        )
        raise InputError(study.notice("flow_records", row, "file", why))
    if row and row.file:
        options = FileOptions(
            row.station, row.unit, row.date_order, row.columns, row.century, row.missing_code, True
        )
        return read_flow_file(study.outside_file(row.file), options, policy)
    if row and row.unit not in (None, "m3/s", *IN_ENERGY):
        why = tr(
            "The inflows table is always in m3/s, or else in energy.",
            "La tabla caudales siempre está en m3/s, o bien en energía.",
        )
        raise InputError(study.notice("flow_records", row, "unit", why))
    code, where = row.missing_code if row else None, f"{sheet.where()} ({name})"
    is_coded = of_series["flow_m3s"].isin(MissingCodes.of(code).numbers)
    flows = of_series["flow_m3s"].mask(is_coded | of_series["flow_m3s"].isin(_MISSING_CODES))
    notices = _code_not_met(code, int(is_coded.sum()), where)
    if row and row.unit in IN_ENERGY:
        dates = pd.DatetimeIndex(pd.to_datetime(of_series["date"]))
        flows = flows * factors(IN_ENERGY[row.unit], dates, where, notices)
    return repair(_record(name, where, of_series["date"], flows, [], notices), policy)
