"""Hours with no value: filled on request, and otherwise refused or left out."""

from dataclasses import replace
from typing import Literal

import numpy as np

from preprocess.common.errors import InputError
from preprocess.common.language import counted, tr
from preprocess.study.hourly.options import HourlyOptions, Log
from preprocess.study.hourly.series import Series
from preprocess.study.hourly.stamps import DAY
from preprocess.study.tables.hourly import INTERPOLATED_HOURS

_WEEK = 7 * DAY
# What a command can do without: nothing, whole days, or any hours, since their order does not matter to it.
Spares = Literal["nothing", "days", "hours"]


def runs_of(is_in: np.ndarray) -> np.ndarray:
    """The first and the end of each run of True."""
    return np.flatnonzero(np.diff(is_in, prepend=False, append=False)).reshape(-1, 2)


def _hours(series: Series, steps: int) -> str:
    hours = round(steps * series.step / 60, 2)
    return tr(counted(hours, "hour", "hours"), counted(hours, "hora", "horas"))


def mended(series: Series, spares: Spares, options: HourlyOptions, log: Log) -> Series:
    """What it leaves out stays NaN."""
    values, is_gap = series.values.copy(), np.isnan(series.values)
    if is_gap.all():
        raise InputError.at(series.place, tr("It has no values.", "No tiene valores."))
    runs, week = runs_of(is_gap), _WEEK // series.step
    lengths = runs[:, 1] - runs[:, 0]
    at = np.flatnonzero(is_gap)
    if options.gaps != "refuse":
        short = at[np.repeat(lengths * series.step <= 60 * INTERPOLATED_HOURS, lengths)]
        values[short] = np.interp(short, np.flatnonzero(~is_gap), values[~is_gap])
        _say_filled(series, short, tr("by a straight line", "con una línea recta"), log)
    if options.gaps == "copy_week":
        longer = at[np.repeat(lengths <= week, lengths) & np.isnan(values[at])]
        padded = np.pad(values, week, constant_values=np.nan)
        values[longer] = np.where(
            np.isnan(padded[longer]), padded[longer + 2 * week], padded[longer]
        )
        how = tr(
            "from the week before, or else after", "con la semana anterior, o si no la siguiente"
        )
        _say_filled(series, longer[np.isfinite(values[longer])], how, log)
    series = replace(series, values=values)
    left = [(a, b) for a, b in runs_of(np.isnan(values)).tolist() if not _is_leap_day(series, a, b)]
    refused = [(a, b) for a, b in left if not _is_spared(series, a, b, spares)]
    if left:
        first, end = (refused or left)[0]
        length, total = _hours(series, end - first), _hours(series, sum(b - a for a, b in left))
        why = tr(
            f"There is no value for {length} from {series.when(first)}.",
            f"No hay valor durante {length} desde {series.when(first)}.",
        )
        if len(left) > 1:
            why += tr(
                f" In all, {len(left)} gaps take {total}.",
                f" En total, {len(left)} huecos suman {total}.",
            )
        fix = _how_to_fill(max(b - a for a, b in refused or left) * series.step, options)
        if refused:
            raise InputError.at(series.where(first), why, fix)
        log.warn(
            series.where(first), why + tr(" That time is left out.", " Ese tiempo se omite."), fix
        )
    return series


def _say_filled(series: Series, at: np.ndarray, how: str, log: Log) -> None:
    if len(at):
        hours, first = _hours(series, len(at)), series.when(int(at[0]))
        why = tr(
            f"Gaps of {hours} in all are filled {how}; the first is at {first}.",
            f"Huecos de {hours} en total se llenan {how}; el primero está en {first}.",
        )
        log.warn(series.place, why)


def _is_leap_day(series: Series, first: int, end: int) -> bool:
    return (end - first) * series.step == DAY and series.when(first).endswith("02-29 00:00")


def _is_spared(series: Series, first: int, end: int, spares: Spares) -> bool:
    if spares == "days":
        return not (end - first) * series.step % DAY
    # With no times, a blank may be a slip in the row, and nothing shows what hour it was.
    return spares == "hours" and (
        series.readings.time_column is not None or bool((series.origin[first:end] < 0).all())
    )


def _how_to_fill(minutes: int, options: HourlyOptions) -> str:
    if minutes > _WEEK or options.gaps == "copy_week":
        return tr(
            "That is too long to fill: complete the file, or take another year.",
            "Es demasiado para llenarlo: complete el archivo, o tome otro año.",
        )
    is_short = minutes <= 60 * INTERPOLATED_HOURS
    policy = tr("interpolate", "interpolar") if is_short else tr("copy_week", "copiar_semana")
    if options.stated_in == "command":
        return tr(f"To fill it, add --gaps {policy}.", f"Para llenarlo, agregue --gaps {policy}.")
    option = options.name("gaps")
    return tr(
        f"To fill it, write {policy} under {option}.",
        f"Para llenarlo, escriba {policy} bajo {option}.",
    )
