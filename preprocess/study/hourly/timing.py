"""From the days and times of one series' readings to the minute at which each step starts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from preprocess.common.calendar import YEAR_LENGTHS
from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.units import Array, Integers
from preprocess.study.hourly.columns import STEPS_A_DAY
from preprocess.study.hourly.options import HourlyOptions, Log
from preprocess.study.hourly.readings import Readings
from preprocess.study.hourly.stamps import DAY


@dataclass(frozen=True, eq=False)
class Timing:
    """In the order of the file, or its reverse if that has the newest first."""

    at: Integers  # the reading of each step
    starts: Integers  # minutes since 1970 on the file's clock; since its first midnight if undated
    step: int
    side: str | None  # which end of its step a time is; None where the file has none
    is_assumed: bool = False  # nothing shows the step


def usual(values: np.ndarray) -> float:
    """The commonest; of several, the least."""
    distinct, counts = np.unique(values, return_counts=True)
    return float(distinct[counts.argmax()])


def find_timing(readings: Readings, options: HourlyOptions, log: Log) -> Timing:
    within = readings.number if readings.minute is None else readings.minute
    at, where = np.arange(len(readings.rows)), readings.sheet.place.at()
    if within is None and readings.day is None:
        return _untimed(readings, options, log)
    rough = (0 if readings.day is None else readings.day * 10 * DAY) + (
        0 if within is None else within
    )
    if np.sign(np.diff(rough)).sum() < 0:
        at, readings = at[::-1], readings.take(at[::-1])
        log.note(where, tr("The newest row comes first.", "La fila más reciente va primero."))
    if within is None:
        return _by_date_alone(readings, is_reversed=at[0] > 0)
    if readings.minute is not None:
        times, step, ends = _by_clock(readings.day, readings.minute)
        is_assumed = False
    else:
        times, step, ends, is_assumed = _by_number(readings, options)
    if not is_assumed and options.step_minutes not in (None, step):
        why = tr(
            f"By its times, each row lasts {step} minutes.",
            f"Según sus horas, cada fila dura {step} minutos.",
        )
        raise InputError.at(
            where, why, tr("Leave out ", "Quite ") + options.name("step_minutes") + "."
        )
    if not 0 < step < DAY or DAY % step:
        raise long_step(readings, step)
    if np.mean(np.diff(times) < 0) > 0.001:
        why = tr(
            "The rows are put in the order of their times.", "Las filas se ordenan según sus horas."
        )
        log.note(where, why)
    side = options.stamps or readings.side or ("end" if ends else "start")
    copies = _copies(times, step, side)
    into = np.arange(copies.sum()) - np.repeat(copies.cumsum() - copies, copies)
    starts = np.repeat(times, copies) + step * (-1 - into if side == "end" else into)
    if len(into) > len(times):
        why = tr(
            "Part of the file has longer steps than the rest.",
            "Parte del archivo tiene pasos más largos que el resto.",
        )
        log.note(where, why)
    return Timing(
        np.repeat(at, copies), starts, step, side, is_assumed and not options.step_minutes
    )


def long_step(readings: Readings, minutes: float) -> InputError:
    why = tr(f"Each row lasts {minutes:g} minutes.", f"Cada fila dura {minutes:g} minutos.")
    fix = tr(
        "Give a value for each hour, or for equal parts of it.",
        "Indique un valor por hora, o por partes iguales de ella.",
    )
    return InputError.at(readings.sheet.place.at(), why, fix)


def _untimed(readings: Readings, options: HourlyOptions, log: Log) -> Timing:
    """Empty rows are missing values if a year needs them."""
    step, at = options.step_minutes or 60, np.arange(len(readings.rows))
    places = readings.sheet.numbers[readings.rows] - readings.sheet.numbers[readings.rows[0]]
    years = (365 * DAY, 366 * DAY)
    if (places[-1] + 1) * step not in years or len(at) * step in years:
        if len(gaps := np.flatnonzero(np.diff(readings.sheet.numbers) > 1)):
            why = tr(
                "Empty rows are skipped, not counted as hours.",
                "Las filas vacías se saltan y no cuentan como horas.",
            )
            log.warn(readings.sheet.place.at(int(readings.sheet.numbers[gaps[0]]) + 1), why)
        places = at
    return Timing(at, places * step, step, None, not options.step_minutes)


def _by_date_alone(readings: Readings, is_reversed: bool) -> Timing:
    """Each day's rows are in order. A first day that is short lacks its first hours."""
    assert readings.day is not None
    day = readings.day.astype(int)
    counts = np.unique(day, return_counts=True)[1]
    a_day = -int(usual(-counts)) if len(counts) > 1 else max(int(counts[0]), 24)
    if a_day == 1 or DAY % a_day:
        raise long_step(readings, DAY / a_day)
    if is_reversed or (np.diff(day) < 0).any():
        why = tr(
            "The dates do not rise, and no column gives the hour, so the order of each day's rows is unknown.",
            "Las fechas no van en aumento y ninguna columna da la hora; no se sabe el orden de las "
            "filas de cada día.",
        )
        fix = tr(
            "Add the hours, or sort from oldest to newest.",
            "Agregue las horas, u ordene de antigua a reciente.",
        )
        raise InputError.at(readings.sheet.place.at(), why, fix)
    place = np.arange(len(day)) - np.repeat(counts.cumsum() - counts, counts)
    place[: counts[0]] += max(a_day - counts[0], 0) * (len(counts) > 1)
    return Timing(np.arange(len(day)), day * DAY + place * (DAY // a_day), DAY // a_day, None)


def _by_clock(day: Array | None, minute: Array) -> tuple[Integers, int, bool]:
    """The times, their step, and whether they look like ends of steps."""
    if (minute == DAY - 1).sum() > (minute == 0).sum() and len(np.unique(minute)) < DAY / 2:
        minute = minute + (minute % 5 == 4)  # 23:59 stands for 24:00
    if day is None:
        day = np.append(0, np.cumsum(np.diff(minute) < -DAY / 2))
    else:  # a 00:00 that follows 23:00 of its own date is that day's 24:00
        closes = np.append(
            False, (minute[1:] == 0) & (minute[:-1] >= DAY - 60) & (np.diff(day) == 0)
        )
        if 2 * closes.sum() > (minute == 0).sum():
            minute = np.where(minute == 0, DAY, minute)
    times = (day * DAY + minute).astype(int)
    gaps, lasts = _gaps(np.unique(times))
    step = int(min(usual(gaps), gaps[lasts].min(initial=DAY))) if len(gaps) else 60
    opens_late = 0 < times.min() % DAY <= max(step, 60) and not times.min() % step
    return times, step, bool((minute == DAY).any() or (opens_late and not times.max() % DAY))


def _gaps(times: Integers) -> tuple[Integers, np.ndarray]:
    """Those between rising times, and whether each is a step that is kept up for a day or more."""
    gaps = np.diff(times)
    run = np.cumsum(np.diff(gaps, prepend=0) != 0)
    return gaps, (gaps <= 60) & (np.bincount(run)[run] * gaps >= DAY)


def _copies(times: Integers, step: int, side: str) -> Integers:
    """How many steps each reading covers, in a file whose step changes."""
    distinct, codes = np.unique(times, return_inverse=True)
    gaps, lasts = _gaps(distinct)
    if not (lasts & (gaps > step)).any():
        return np.ones(len(times), dtype=int)
    held = pd.Series(np.where(lasts, gaps, np.nan)).ffill().bfill().to_numpy()
    lengths = np.minimum(gaps, held)
    lengths = np.append(lengths[0], lengths) if side == "end" else np.append(lengths, lengths[-1])
    return np.asarray(np.maximum(lengths // step, 1).astype(int)[codes])


def _by_number(readings: Readings, options: HourlyOptions) -> tuple[Integers, int, bool, bool]:
    """As `_by_clock`, and whether the step is only assumed. Hour 1 is the one that ends at 01:00."""
    assert readings.number is not None
    number, day = readings.number.astype(int), readings.day
    from_one = bool(number.min() >= 1)
    is_cycle = day is not None or len(np.unique(number)) < 0.9 * len(number)
    if day is None:
        day = np.append(0, np.cumsum(np.diff(number) < -np.ptp(number) / 2)) * is_cycle
    a_day = -int(usual(-pd.Series(number).groupby(day).max().to_numpy())) + (not from_one)
    is_day = a_day in STEPS_A_DAY or (
        readings.counts_periods and readings.day is not None and a_day > 1
    )
    if is_cycle and is_day and not DAY % a_day:
        step, is_assumed = DAY // a_day, False
    else:
        step, is_assumed = options.step_minutes or 60, readings.day is None
    if readings.day is not None and a_day * step > DAY + 60:
        raise long_step(readings, round(DAY / a_day, 1))
    if readings.day is None and a_day >= min(YEAR_LENGTHS):  # each year counts its own hours
        lengths = pd.Series(number).groupby(day).max().to_numpy() + (not from_one)
        return (
            (np.append(0, lengths.cumsum())[day.astype(int)] + number) * step,
            step,
            from_one,
            is_assumed,
        )
    length = DAY if readings.day is not None else a_day * step
    return (day * length + number * step).astype(int), step, from_one, is_assumed
