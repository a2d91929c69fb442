"""The loads and outputs that `blocks`, `reliability` and `adequacy` take from an hourly file."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from preprocess.common.calendar import YEAR_LENGTHS, hour_months
from preprocess.common.errors import InputError, Notice, refuse
from preprocess.common.language import number, tr
from preprocess.common.names import find, fold, quoted, suggest
from preprocess.common.units import Array, Integers
from preprocess.study.hourly import words
from preprocess.study.hourly.choice import Pick
from preprocess.study.hourly.options import HourlyOptions, Log
from preprocess.study.hourly.reader import HourlyFile
from preprocess.study.hourly.series import Series
from preprocess.study.hourly.stamps import DAY

_MOST_PEAK, _LEAST_PEAK = 20, 0.01  # times the installed MW


@dataclass(frozen=True, eq=False)
class LoadSeries:
    mw: Array
    step_hours: float
    is_in_days: bool  # no hours are left out but whole days


@dataclass(frozen=True, eq=False)
class HourlySet:
    """Series of one file, over the same hours."""

    loads: dict[str, Series]  # in MW, by node; a blank name is every node's
    outputs: dict[str, Series]  # as shares, by plant or technology
    is_kept: np.ndarray  # by hour: whether the file has it

    @property
    def _first(self) -> Series:
        return next(iter(self.loads.values()))

    @property
    def is_dated(self) -> bool:
        return self._first.is_dated

    @property
    def first_hour(self) -> int:
        """Of its day."""
        return int(self._first.starts[self.is_kept][0] % DAY // 60) * self.is_dated

    def frame(self, series: Mapping[str, Series]) -> pd.DataFrame:
        """Its index is the row in the file, or the one before for an hour that was filled."""
        first = self._first
        rows = first.readings.sheet.numbers[first.readings.rows[first.origin]] * (first.origin >= 0)
        index = pd.Series(rows).replace(0, np.nan).ffill().bfill().astype(int).to_numpy()
        return pd.DataFrame({name: s.values for name, s in series.items()}, index)[self.is_kept]

    def months(self) -> Integers | None:
        """By hour: those of its dates or its column of months, or else of a year from 1 January."""
        first, hours = self._first, int(self.is_kept.sum())
        if first.is_dated:
            return (
                first.starts[self.is_kept]
                .astype("datetime64[m]")
                .astype("datetime64[M]")
                .astype(int)
                % 12
                + 1
            )
        if first.readings.month is not None:
            return first.readings.month[
                first.origin[
                    np.maximum.accumulate(np.arange(len(first.origin)) * (first.origin >= 0))
                ]
            ][self.is_kept].astype(int)
        return hour_months(hours) if hours in YEAR_LENGTHS else None


def read_load(path: Path, options: HourlyOptions, log: Log) -> LoadSeries:
    file = HourlyFile.at(path, options, "hours", log)
    pick = file.choose.one((), is_load=True)
    series = file.load(pick)
    file.mention_unused([pick])
    is_filled = np.isfinite(series.values)
    is_in_days = not (
        np.diff(np.flatnonzero(is_filled)) * series.step % DAY != series.step % DAY
    ).any()
    return LoadSeries(series.values[is_filled], series.step / 60, is_in_days)


def read_loads(path: Path, nodes: Collection[str], options: HourlyOptions, log: Log) -> HourlySet:
    file = HourlyFile.at(path, options, "days", log)
    picks = file.choose.loads(nodes)
    loads = {node: file.load(pick, node) for node, pick in picks.items()}
    file.mention_unused(picks.values())
    return _aligned(loads, {})


def read_loads_and_outputs(
    path: Path,
    nodes: Collection[str],
    capacity_mw: Mapping[str, float],
    options: HourlyOptions,
    log: Log,
) -> HourlySet:
    """The columns that are not loads are named after a plant or a technology."""
    file = HourlyFile.at(path, options, "days", log)
    picks = file.choose.loads(nodes)
    loads = {node: file.load(pick, node) for node, pick in picks.items()}
    taken = {title for pick in picks.values() for title in pick.titles}
    areas = list(dict.fromkeys(area for pick in picks.values() for area in pick.areas))
    others = {
        words.without_unit(title): title for title in file.readings.titles if title not in taken
    }
    refuse(
        Notice(
            "--capacity",
            tr(f"There is no series {quoted(name)}.", f"No existe la serie {quoted(name)}."),
            suggest(name, others),
        )
        for name in capacity_mw
        if find(name, others) is None
    )
    sizes = {fold(name): mw for name, mw in capacity_mw.items()}
    # An operator's file has prices and other loads too. In one with our headers, all columns are meant.
    is_ours = not options.column and all(words.node_of(title) is not None for title in taken)
    outputs, used = {}, list(picks.values())
    for name, title in others.items() if len(areas) == 1 else ():
        is_weather = words.is_sun(name) or words.is_wind(name)
        if fold(name) in sizes or (
            not words.says_load(title)
            and (is_ours or (is_weather and not options.column) or file.is_share(title))
        ):
            used.append(Pick((title,), (areas[0],)))
            outputs[name] = file.output(used[-1], sizes.get(fold(name)), name)
    file.mention_unused(used)
    why = tr("The load is always 0.", "La carga siempre es 0.")
    refuse(Notice(series.place, why) for series in loads.values() if not np.nanmax(series.values))
    return _aligned(loads, outputs)


def _aligned(loads: dict[str, Series], outputs: dict[str, Series]) -> HourlySet:
    loads, outputs = ({name: s.hourly() for name, s in group.items()} for group in (loads, outputs))
    every = [*loads.values(), *outputs.values()]
    first, end = min(s.first for s in every), max(s.end for s in every)
    loads, outputs = (
        {name: s.between(first, end) for name, s in group.items()} for group in (loads, outputs)
    )
    every = [*loads.values(), *outputs.values()]
    is_kept = np.any([np.isfinite(series.values) for series in every], axis=0)
    for series in every:
        if (lacks := is_kept & np.isnan(series.values)).any():
            at, count = int(lacks.argmax()), number(int(lacks.sum()))
            why = tr(
                f"It lacks {count} hours that other series have, from {series.when(at)}.",
                f"Le faltan {count} horas que otras series tienen, desde {series.when(at)}.",
            )
            fix = tr("Complete it, or fill it with --gaps.", "Complétela, o llénela con --gaps.")
            raise InputError.at(series.where(at), why, fix)
    return HourlySet(loads, outputs, is_kept)


def check_scale(peak_mw: float, installed_mw: float, where: str, log: Log) -> None:
    if installed_mw and peak_mw and not _LEAST_PEAK <= peak_mw / installed_mw <= _MOST_PEAK:
        peak, installed = number(peak_mw, 1), number(installed_mw, 1)
        why = tr(
            f"The peak is {peak} MW, and the units have {installed} MW.",
            f"La punta es de {peak} MW, y las unidades tienen {installed} MW.",
        )
        log.warn(where, why, tr("Give both in MW.", "Indique ambos en MW."))
