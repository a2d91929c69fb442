"""A study's series that go through the hourly reader: those of hourly_records, and tables with dates."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from preprocess.common.calendar import YEAR_LENGTHS
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import language, number, tr
from preprocess.common.names import find, listing, quoted, suggest
from preprocess.common.units import Array
from preprocess.study import limits
from preprocess.study.cells import as_text
from preprocess.study.files.grid import Grid
from preprocess.study.files.open import require_file
from preprocess.study.hourly import words
from preprocess.study.hourly.choice import Pick
from preprocess.study.hourly.options import HourlyOptions, Log
from preprocess.study.hourly.reader import HourlyFile
from preprocess.study.hourly.series import Series
from preprocess.study.hourly.sheet import sheet_of
from preprocess.study.hourly.years import SeveralYears, calendar_year, of_length
from preprocess.study.layout import column_named
from preprocess.study.study import Record, Study
from preprocess.study.tables import TABLES
from preprocess.study.tables.hourly import READING

_LOAD, _OUTPUT, _RECORDS = "hourly_load", "hourly_availability", "hourly_records"
_MOST_KEPT = 500
# A sweep checks its study again at each point, and need not read the files again.
_kept: dict[Any, tuple[dict[str | None, Array], Log]] = {}


@dataclass(frozen=True, eq=False)
class _Year:
    name: str | None  # None for a load
    node: str | None
    values: Array
    where: str
    row: int  # that stands for it in messages
    weather_year: str | None = None


def with_hourly_files(study: Study) -> tuple[Study, list[Notice]]:
    """The study with those series as rows of hourly_load and hourly_availability, and any faults."""
    log = Log()
    years: list[_Year] = []
    faults: list[Notice] = []
    files: dict[Any, HourlyFile] = {}
    digests: dict[str, bytes] = {}
    for table, grid in study.dated.items() if study.sheet("nodes").sound else ():
        try:
            years += _of_table(study, table, grid, log)
        except InputError as error:
            faults += error.notices
    for row in study.rows(_RECORDS):
        try:
            years += _of_record(study, row, files, digests, log)
        except InputError as error:
            faults += error.notices
    faults += _given_twice(study, years)
    for table in (_LOAD, _OUTPUT) if years else ():
        study = _added(
            study,
            table,
            [y for y in years if (y.name is None) == (table == _LOAD)],
            _length(study, years),
            log,
        )
    notes, warnings = (tuple(dict.fromkeys(notices)) for notices in (log.notes, log.warnings))
    return replace(study, dated={}, notes=notes, warnings=(*study.warnings, *warnings)), faults


def technology_of(study: Study, name: str) -> str:
    plants = study.named("existing_plants") | study.named("candidate_plants")
    return str(plants[name].technology) if name in plants else ""


def _years_of(
    file: HourlyFile, read: Callable[[HourlyFile], Series]
) -> tuple[str, dict[str | None, Array]]:
    """The series' name, and its hours by weather year. A lone year has no name."""
    try:
        series = read(file)
    except SeveralYears as several:
        years: dict[str | None, Array] = {}
        for year in several.years:
            one = file.in_year(year)
            series = read(one)
            years[str(year)] = calendar_year(series.hourly(), one.options, one.log)
        why = tr(
            f"Its whole years are taken as weather years: {listing(years)}.",
            f"Sus años completos se toman como años meteorológicos: {listing(years)}.",
        )
        file.log.note(file.readings.sheet.place.at(), why)
        return series.name, years
    return series.name, {None: calendar_year(series.hourly(), file.options, file.log)}


def _of_record(
    study: Study, row: Record, files: dict[Any, HourlyFile], digests: dict[str, bytes], log: Log
) -> list[_Year]:
    if not (row.name or row.node):
        why = tr(
            "Give the node of a load, or the name of a plant or technology.",
            "Indique el nodo de una carga, o el nombre de una central o tecnología.",
        )
        raise InputError(study.notice(_RECORDS, row, "node", why))
    if row.capacity_mw and not row.name:
        why = tr("A load has no capacity.", "Una carga no tiene capacidad.")
        fix = tr(
            "Clear it, or name the plant or technology.",
            "Bórrela, o nombre la central o tecnología.",
        )
        raise InputError(study.notice(_RECORDS, row, "capacity_mw", why, fix))
    options = HourlyOptions(**{c.name: getattr(row, c.name) for c in READING}, stated_in="record")
    path, where = study.outside_file(row.file), study.sheet(_RECORDS).where(row.at, "file")
    try:
        require_file(path, limits.HOURLY_BYTES)
    except InputError as error:
        raise InputError.at(where, str(error)) from None
    if row.file not in digests:
        with path.open("rb") as stream:
            digests[row.file] = hashlib.file_digest(stream, "sha256").digest()
    technology = technology_of(study, row.name)
    others = (
        *(study.named("nodes") if row.node else ()),
        *(study.named("technologies") if row.name else ()),
    )
    key = (
        digests[row.file],
        path.name,
        options,
        row.name,
        row.node,
        row.capacity_mw,
        technology,
        others,
        language(),
    )
    if key not in _kept:
        same = (row.file, options.sheet, options.date_order, bool(options.time_zone))
        if same not in files:
            files[same] = HourlyFile.at(path, options, "nothing", Log())
        file = files[same].under(options)
        names = [name for name in (row.name, row.node, technology) if name]
        pick = file.choose.one(names, not row.name, others)
        taken, years = _years_of(
            file,
            partial(
                HourlyFile.output,
                pick=pick,
                capacity_mw=row.capacity_mw,
                name=row.name,
                technology=technology,
            )
            if row.name
            else partial(HourlyFile.load, pick=pick, node=row.node),
        )
        if len(file.readings.titles) > 1 or len(file.areas) > 1:
            taker = ", ".join(filter(None, (row.name, row.node)))
            why = tr(
                f"{quoted(taker)} takes {quoted(taken)}.",
                f"{quoted(taker)} toma {quoted(taken)}.",
            )
            file.log.note(file.readings.sheet.place.at(), why)
        if len(_kept) >= _MOST_KEPT:
            _kept.clear()
        _kept[key] = years, file.log
    years, its_log = _kept[key]
    log.notes += its_log.notes
    log.warnings += its_log.warnings
    is_one_of_several = len(study.grouped(_RECORDS, "name", "node")[row.name, row.node]) > 1
    stated = str(row.year) if row.year and is_one_of_several else None
    return [
        _Year(row.name, row.node, values, where, row.at, year or stated)
        for year, values in years.items()
    ]


def _of_table(study: Study, table: str, grid: Grid, log: Log) -> Iterator[_Year]:
    file = HourlyFile(sheet_of(grid), HourlyOptions(stated_in="table"), "nothing", log)
    nodes, where, row = list(study.named("nodes")), grid.place.at(), grid.rows[0][0]

    def known(name: str, names: list[str], tables: str) -> str:
        if (found := find(name, names)) is None:
            why = tr(f"{quoted(name)} is not in {tables}.", f"{quoted(name)} no está en {tables}.")
            raise InputError.at(where, why, suggest(name, names))
        return found

    sheet = file.readings.sheet
    for at, title in enumerate(sheet.titles):
        if column_named(TABLES[table], title) == TABLES[table].column("node"):
            for name in filter(None, map(as_text, pd.unique(sheet.cells[file.readings.rows, at]))):
                known(name, nodes, study.sheet("nodes").title)
    if table == _LOAD:
        picks = file.choose.loads(nodes)
        for node, pick in picks.items():
            if not node and (len(nodes) > 1 or len(picks) > 1):
                why = tr("Its load names no node.", "Su carga no nombra un nodo.")
                raise InputError.at(
                    where,
                    why,
                    tr(
                        "Head the column with the node's name.",
                        "Encabece la columna con el nombre del nodo.",
                    ),
                )
            node = known(node or nodes[0], nodes, study.sheet("nodes").title)
            _, years = _years_of(file, partial(HourlyFile.load, pick=pick, node=node))
            yield from (
                _Year(None, node, values, where, row, year) for year, values in years.items()
            )
        file.mention_unused(picks.values())
        return
    sources = [source.split(".") for source in TABLES[_OUTPUT].column("name").refers_to]
    names = [name for source, _ in sources for name in study.named(source)]
    tables = tr(" or ", " o ").join(
        study.sheet(source).title for source, _ in sources if study.rows(source)
    )
    for area in file.areas:
        at_node = next(filter(None, (find(name, nodes) for name in area.names)), None)
        others = [name for name in (*area.keys, *area.names) if name and not find(name, nodes)]
        for title in file.readings.titles:
            typed = [words.without_unit(title), *others]
            name = known(
                next((n for n in typed if find(n, names)), typed[bool(others)]), names, tables
            )
            for stray in (key for key in area.keys if key and not find(key, [name])):
                known(stray, nodes, study.sheet("nodes").title)
            pick, technology = Pick((title,), (area,)), technology_of(study, name)
            read = partial(
                HourlyFile.output, pick=pick, capacity_mw=None, name=name, technology=technology
            )
            for year, values in _years_of(file, read)[1].items():
                yield _Year(name, at_node, values, where, row, year)


def _given_twice(study: Study, years: list[_Year]) -> Iterator[Notice]:
    if not years:
        return
    loads, outputs = study.sheet(_LOAD), study.sheet(_OUTPUT)
    given: dict[tuple[str | None, str | None], str] = {
        (None, node): loads.place.at() for node in set(loads.values("node"))
    }
    given |= {
        key: outputs.place.at()
        for key in set(zip(outputs.values("name"), outputs.values("node"), strict=True))
    }
    seen: dict[tuple[str | None, str | None], dict[str | None, str]] = {}
    for year in years:
        own = seen.setdefault((year.name, year.node), {})
        clashes = (
            where
            for other, where in own.items()
            if None in (other, year.weather_year) or other == year.weather_year
        )
        if earlier := given.get((year.name, year.node)) or next(clashes, None):
            name = quoted(year.name or year.node)
            why = tr(
                f"{name} also has hours in {earlier}.", f"{name} también tiene horas en {earlier}."
            )
            yield Notice(year.where, why, tr("Keep only one.", "Deje solo una."))
        own[year.weather_year] = year.where
        if year.name is None and not year.values.any():
            yield Notice(
                year.where,
                tr(
                    f"The load of {quoted(year.node)} is always 0.",
                    f"La carga de {quoted(year.node)} siempre es 0.",
                ),
            )


def _length(study: Study, years: list[_Year]) -> int:
    """That of the numbered tables; or else 365 days for weather years, and that of the first load for one."""
    typed = (study.sheet(table).cells.get("hour", pd.Series()).max() for table in (_LOAD, _OUTPUT))
    loads_first = (
        len(year.values) for year in sorted(years, key=lambda year: year.name is not None)
    )
    usual = [YEAR_LENGTHS[1]] * any(year.weather_year for year in years)
    return next(int(hours) for hours in (*typed, *usual, *loads_first) if hours in YEAR_LENGTHS)


def _added(study: Study, table: str, years: list[_Year], hours: int, log: Log) -> Study:
    if not years:
        return study
    sheet, parts = study.sheet(table), []
    for year in years:
        if len(year.values) != hours:
            why = tr(
                f"It has {number(len(year.values))} hours, and other series {number(hours)}, so a day "
                "is dropped or repeated to match.",
                f"Tiene {number(len(year.values))} horas, y otras series {number(hours)}; se omite o "
                "repite un día para igualarlas.",
            )
            log.note(year.where, why)
        part = pd.DataFrame({"hour": np.arange(1.0, hours + 1)}, np.full(hours, year.row))
        part["load_mw" if table == _LOAD else "max_factor"] = of_length(year.values, hours)
        labels = ["name"] * (table != _LOAD) + ["node"] + ["weather_year"] * bool(year.weather_year)
        for column in labels:
            part[column] = pd.Series(getattr(year, column), part.index, dtype=object)
        parts.append(part)
    if sheet.cells.empty:
        place = study.dated[table].place if table in study.dated else study.sheet(_RECORDS).place
        sheet = replace(sheet, place=place, positions={}, wide_header=None)
    cells = pd.concat([sheet.cells, *parts] if len(sheet.cells) else parts)
    return study.with_sheet(replace(sheet, cells=cells, as_wide=None))
