"""Cutting hourly load, wind and solar into blocks, all at the same hours."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from preprocess.common.calendar import YEAR_LENGTHS, Season, hour_months
from preprocess.common.errors import InputError, Notice, refuse
from preprocess.common.language import Text, tr
from preprocess.common.names import find, fold, fold_header, listing, quoted, suggest
from preprocess.common.units import Array
from preprocess.lists.date_column import with_date_column
from preprocess.study.calendar import read_seasons
from preprocess.study.files.open import read_grids
from preprocess.study.load import validate
from preprocess.study.reader import read_sheets, table_in
from preprocess.study.scenario import Scenario
from preprocess.study.schema import Column, Table

PEAK_SHARE = 0.02  # of a season's hours, kept apart as its first block
_OFTEN_IDLE = 0.3  # of the hours
_LOAD = re.compile(r"(?:load|demand[a]?|carga)(?:[\s_:]+(.*?))??(?:[\s_]*\(?mw\)?)?", re.IGNORECASE)
_UNIT = re.compile(r"[\s_]+\(?(mw|pu|cf)\)?$", re.IGNORECASE)
_COUNTERS: tuple[str, ...] = ("hour", "day", "month", "year", "week", "note")
_COUNTERS += ("hora", "dia", "mes", "ano", "semana", "nota")


@dataclass(frozen=True, eq=False)
class Hourly:
    month: np.ndarray
    loads: pd.DataFrame  # MW by node; a column named "" is every node's
    profiles: pd.DataFrame  # output per MW, by plant or technology
    notices: list[Notice]


def read_hourly(path: Path, capacity_mw: Mapping[str, float]) -> Hourly:
    """Columns `load` or `load_NODE` are loads; the others are named after a plant or technology."""

    def is_load(cell: object) -> bool:
        return isinstance(cell, str) and bool(_LOAD.fullmatch(cell.strip()))

    grids = read_grids(path, is_load)
    rows = ((grid, at, row) for grid in grids for at, row in enumerate(grid.rows[:100]))
    headers = ((grid, at) for grid, at, (_, cells) in rows if any(map(is_load, cells)))
    grid, start = next(headers, (None, 0))
    if grid is None:
        why = tr(
            "No column is headed `load`, or `load_` and a node.",
            "Ninguna columna se llama `carga`, o `carga_` y un nodo.",
        )
        raise InputError.at(path.name, why)
    grid, dated, clocks = with_date_column(grid, start)
    header = [cell for cell in grid.rows[start][1] if isinstance(cell, str)]
    series = [n for n in header if n not in (dated, *clocks) and fold_header(n) not in _COUNTERS]
    about = Text("Every hour needs a value.", "Cada hora necesita un valor.")
    columns = [Column(name, name, "share", about, required=True, minimum=0) for name in series]
    columns += [Column(dated, dated, "date", about, required=True)] if dated else []
    months = next((name for name in header if fold_header(name) in ("month", "mes")), None)
    columns += (
        [Column(months, months, "month", about, required=True)] if months and not dated else []
    )
    sheet, notices = table_in([grid], Table("hourly", "horaria", about, tuple(columns)))
    if dated:
        per_day = sheet.cells[dated].value_counts()
        if per_day.median() != 24:
            why = tr("The series must have 24 rows a day.", "La serie debe tener 24 filas por día.")
            raise InputError.at(sheet.where(None, dated), why)
        month = sheet.cells[dated].dt.month.to_numpy()
    elif months:
        month = sheet.cells[months].to_numpy(dtype=int)
    elif len(sheet.cells) in YEAR_LENGTHS:
        month = hour_months(len(sheet.cells))
    else:
        why = tr(
            "Without dates, the rows must be one year from 1 January (8,736, 8,760 or 8,784); "
            f"there are {len(sheet.cells)}.",
            "Sin fechas, las filas deben ser un año desde el 1 de enero (8736, 8760 u 8784); hay "
            f"{len(sheet.cells)}.",
        )
        raise InputError.at(path.name, why)
    loads = {name: found[1] or "" for name in series if (found := _LOAD.fullmatch(name))}
    names = {name: _UNIT.sub("", name) for name in series if name not in loads}
    faults = [
        Notice(
            "--capacity",
            tr(f"There is no series {quoted(name)}.", f"No existe la serie {quoted(name)}."),
            suggest(name, names.values()),
        )
        for name in capacity_mw
        if find(name, names.values()) is None
    ]
    sizes = {fold(name): mw for name, mw in capacity_mw.items()}
    profiles = pd.DataFrame(
        {short: sheet.cells[name] / sizes.get(fold(short), 1.0) for name, short in names.items()},
        sheet.cells.index,
    )
    for name, short in names.items():
        if not profiles[short].max() <= 1 + 1e-9:
            why = tr(
                "Output must be a share of capacity, at most 1.",
                "La generación debe ser una fracción de la capacidad, como máximo 1.",
            )
            fix = tr(
                f"For a series in MW, add --capacity {short}=MW.",
                f"Para una serie en MW, agregue --capacity {short}=MW.",
            )
            faults.append(Notice(sheet.where(profiles[short].idxmax(), name), why, fix))
    faults += [
        Notice(sheet.where(None, name), tr("The load is always 0.", "La carga siempre es 0."))
        for name in loads
        if not sheet.cells[name].any()
    ]
    refuse(faults)
    return Hourly(month, sheet.cells[list(loads)].rename(columns=loads), profiles, notices)


def match_study(
    hourly: Hourly, file: str, scenario: Scenario
) -> tuple[tuple[Season, ...], list[str], list[Notice]]:
    """The study's seasons and nodes, and a warning for series that name nothing in it."""
    typed, faults = read_sheets(scenario.study)
    study = validate(typed, scenario, whole=False, faults=faults)
    nodes = list(study.named("nodes"))
    tables = ("technologies", "existing_plants", "candidate_plants")
    plants = [name for table in tables for name in study.named(table)]
    warnings = []
    for names, known in ((hourly.loads, nodes), (hourly.profiles, plants)):
        if unknown := listing(quoted(name) for name in names if name and find(name, known) is None):
            why = tr(f"The study does not have {unknown}.", f"El estudio no tiene {unknown}.")
            warnings.append(Notice(file, why))
    return read_seasons(study), nodes, warnings


def cut(load: Array, others: Array, blocks: int) -> np.ndarray:
    """Each hour's block, numbered from the highest mean load. `others` is by hour and series.

    The highest hours are kept apart, and the rest are grouped by k-means, in which a series counts
    by its share of its own peak.
    """
    from scipy.cluster.vq import kmeans2

    # Averaging dawn into the night would let solar plants run in the dark, so keep such hours apart.
    idle = others == 0
    others = np.column_stack([others, idle[:, idle.mean(axis=0) > _OFTEN_IDLE]])
    order = np.argsort(-load, kind="stable")
    peak = max(round(PEAK_SHARE * len(load)), 1) if blocks > 1 else 0
    rest = order[peak:]
    points = np.column_stack([load / max(load.max(), 1e-12), others])[order[peak:]]
    groups = min(blocks - bool(peak), len(np.unique(points, axis=0)))
    with warnings.catch_warnings(action="ignore"):  # an empty group is simply left out
        tries = [kmeans2(points, groups, iter=40, minit="++", seed=seed) for seed in range(5)]
    _, best = min(tries, key=lambda found: ((points - found[0][found[1]]) ** 2).sum())
    labels = np.full(len(load), -1)
    labels[rest] = best
    labels = np.unique(labels, return_inverse=True)[1]
    return np.argsort(np.argsort(-np.bincount(labels, load) / np.bincount(labels), kind="stable"))[
        labels
    ]
