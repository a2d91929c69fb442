"""blocks: hourly series as a study's tables, and what the cut loses."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from model.results import Results, make_results
from model.tidy import table_of
from preprocess.common.calendar import Season
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.names import find, listing, quoted
from preprocess.common.units import Array
from preprocess.lists.block_cut import cut, study_names
from preprocess.lists.hourly_files import HourlySet, read_loads_and_outputs
from preprocess.study.hourly.options import HourlyOptions, Log
from preprocess.study.hourly.years import calendar_year
from preprocess.study.scenario import Scenario

_CURVE_POINTS = 201


def make_blocks(
    path: Path,
    scenario: Scenario | None,
    count: int,
    capacity_mw: Mapping[str, float],
    options: HourlyOptions,
) -> Results:
    """The study gives the seasons; without one, the year is cut as a whole."""
    study, log = study_names(scenario) if scenario else None, Log()
    nodes = study.nodes if study else []
    seasons = (study and study.seasons) or (Season("", tuple(range(1, 13))),)
    hourly = read_loads_and_outputs(path, nodes, capacity_mw, options, log)
    warnings = log.warnings
    warnings += study.unknown(hourly, path.name) if study else ()
    loads, profiles, months = (
        hourly.frame(hourly.loads),
        hourly.frame(hourly.outputs),
        hourly.months(),
    )
    if months is None:
        why = tr(
            "Without dates, the rows must be one year from 1 January (8,736, 8,760 or 8,784); "
            f"there are {len(loads)}.",
            "Sin fechas, las filas deben ser un año desde el 1 de enero (8736, 8760 u 8784); hay "
            f"{len(loads)}.",
        )
        raise InputError.at(path.name, why)
    rows, loads, profiles = (
        loads.index,
        loads.reset_index(drop=True),
        profiles.reset_index(drop=True),
    )
    total = loads.sum(axis=1).to_numpy()
    others = np.column_stack(
        [profiles, *([loads / loads.max() / np.sqrt(loads.shape[1])] if loads.shape[1] > 1 else [])]
    )
    hours = pd.DataFrame({"season": 0, "block": 0}, loads.index)
    for s, season in enumerate(seasons):
        in_season = np.isin(months, season.months)
        if not in_season.any():
            why = tr(
                f"It has no hour in the season {quoted(season.name)}.",
                f"No tiene horas de la estación {quoted(season.name)}.",
            )
            raise InputError.at(path.name, why)
        hours.loc[in_season, "season"] = s
        hours.loc[in_season, "block"] = cut(total[in_season], others[in_season], count)
    if absent := listing(sorted(set(range(1, 13)) - set(months))):
        why = tr(
            f"These months are not in the series: {absent}.",
            f"Estos meses no están en la serie: {absent}.",
        )
        warnings.append(Notice(path.name, why))
    keys = [hours.season, hours.block]

    def named(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.assign(
            season=[seasons[s].name or None for s in frame.season],
            block=[f"b{b + 1}" for b in frame.block],
        )

    def means(frame: pd.DataFrame, name: str, value: str) -> pd.DataFrame:
        table = frame.set_axis(range(frame.shape[1]), axis=1).groupby(keys).mean().reset_index()
        table = table.melt(["season", "block"], var_name=name, value_name=value)
        return named(table.assign(**{name: [frame.columns[n] or None for n in table[name]]}))[
            [name, "season", "block", value]
        ]

    sizes = hours.groupby(["season", "block"]).size()
    shape = [
        (
            node,
            season.months[0],
            season.months[-1],
            loads[node][hours.season == s].mean() * season.hours,
        )
        for node in loads
        if node and len(seasons) > 1
        for s, season in enumerate(seasons)
    ]
    demand_shape = table_of("node first_month last_month share", shape).astype({"share": float})
    demand_shape["share"] /= demand_shape.groupby("node").share.transform("sum")
    if "" in loads and len(seasons) > 1:
        why = tr(
            "A load that names no node gets no demand_shape, so its split between seasons is not kept.",
            "Una carga que no nombra un nodo no recibe forma_demanda, y no se conserva su reparto "
            "entre estaciones.",
        )
        warnings.append(Notice(path.name, why, tr("Head it load_NODE.", "Llámela carga_NODO.")))
    series = pd.concat(
        [loads.rename(columns=lambda node: f"load {node}".strip()), profiles], axis=1
    )
    tables = {
        "blocks": named(
            (sizes / sizes.groupby("season").transform("sum")).rename("duration").reset_index()
        ),
        "block_loads": means(loads / loads.max(), "node", "relative_load"),
        "availability": means(profiles, "name", "max_factor"),
        "demand_shape": demand_shape,
        "hours": named(hours).set_axis(rows).rename_axis("row").reset_index(),
        **_hourly_tables(hourly, nodes, options, log),
        **_losses(series, series.groupby(keys).transform("mean")),
    }
    figures = {"file": path.name, "hours": len(hours), "blocks": count, "notes": log.sentences()}
    return make_results("blocks", figures, tables, warnings)


def _hourly_tables(
    hourly: HourlySet, nodes: Sequence[str], options: HourlyOptions, log: Log
) -> dict[str, pd.DataFrame]:
    """The series themselves, for the year-by-year commands. A load with no node is each of `nodes`'."""
    try:
        loads, profiles = (
            {name: calendar_year(series, options, log) for name, series in group.items()}
            for group in (hourly.loads, hourly.outputs)
        )
    except InputError as error:
        fault = error.notices[0]
        so = tr(
            "So hourly_load and hourly_availability are left empty.",
            "Por eso carga_horaria y disponibilidad_horaria quedan vacías.",
        )
        log.warn(fault.where, f"{fault.why} {so}", fault.fix)
        loads, profiles = {}, {}
    if (shared := loads.get("")) is not None and nodes:
        loads |= {node: shared for node in nodes if find(node, loads) is None}
        del loads[""]

    def long(series: dict[str, Array], name: str, value: str) -> pd.DataFrame:
        rows = [
            (key or None, *pair)
            for key, by_hour in series.items()
            for pair in enumerate(by_hour.tolist(), start=1)
        ]
        return pd.DataFrame(rows, columns=[name, "hour", value])

    return {
        "hourly_load": long(loads, "node", "load_mw"),
        "hourly_availability": long(profiles, "name", "max_factor"),
    }


def _losses(series: pd.DataFrame, stepped: pd.DataFrame) -> dict[str, pd.DataFrame]:
    squares = ((series - stepped) ** 2).mean()
    peak = series.max().where(series.max() > 0)
    losses = {
        "energy_kept": (stepped.sum() / series.sum()).fillna(1.0),
        "peak_kept": stepped.max() / peak,
        "variance_kept": (1 - squares / series.var(ddof=0).where(series.std() > 0)).fillna(1.0),
        "typical_error": squares**0.5 / peak,
    }
    shares = np.linspace(0, 1, _CURVE_POINTS)
    curves = []
    for name in series:
        curve = {"series": name, "exceeded": shares}
        for column, frame in (("hourly", series), ("in_blocks", stepped)):
            curve[column] = frame[name].quantile(1 - shares).to_numpy()
        curves.append(pd.DataFrame(curve))
    return {
        "losses": pd.DataFrame(losses).rename_axis("series").reset_index(),
        "duration_curves": pd.concat(curves, ignore_index=True),
    }
