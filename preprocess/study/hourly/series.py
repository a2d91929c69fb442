"""One series at even steps, which remembers the cell that each value came from."""

from dataclasses import dataclass, replace

import numpy as np

from preprocess.common.calendar import YEAR_LENGTHS
from preprocess.common.errors import InputError
from preprocess.common.language import counted, number, tr
from preprocess.common.units import Array, Integers
from preprocess.study.hourly.clock_changes import without_daylight_saving, zone_shifts
from preprocess.study.hourly.options import HourlyOptions, Log
from preprocess.study.hourly.readings import Readings
from preprocess.study.hourly.stamps import DAY, shown
from preprocess.study.hourly.timing import Timing, long_step, usual

_MOST_STEPS = 20 * 10**6


@dataclass(frozen=True, eq=False)
class Series:
    readings: Readings
    title: str  # of its column
    name: str  # for messages: that, and its area
    values: Array  # NaN where it has none
    origin: Integers  # by step: its reading, or -1
    first: int  # minutes since 1970; since its first midnight if it has no dates
    step: int

    @property
    def is_dated(self) -> bool:
        return self.readings.day is not None

    @property
    def starts(self) -> Integers:
        return self.first + self.step * np.arange(len(self.values))

    @property
    def end(self) -> int:
        return self.first + self.step * len(self.values)

    @property
    def place(self) -> str:
        return self.readings.sheet.place.at() + (f" ({self.name})" if self.name else "")

    def where(self, at: int) -> str:
        return (
            self.readings.where(self.origin[at], self.title) if self.origin[at] >= 0 else self.place
        )

    def when(self, at: int) -> str:
        minute = self.first + self.step * at
        if not self.is_dated:
            return tr("hour ", "la hora ") + number(minute // 60 + 1)
        return shown(minute) if self.readings.has_year else shown(minute)[5:]

    def between(self, first: int, end: int) -> "Series":
        """With gaps, where it does not reach so far."""
        at = np.arange((first - self.first) // self.step, (end - self.first) // self.step)
        inside = (at >= 0) & (at < len(self.values))
        values = np.where(inside, self.values.take(at, mode="clip"), np.nan)
        origin = np.where(inside, self.origin.take(at, mode="clip"), -1)
        return replace(
            self, values=values, origin=origin, first=self.first + self.step * int(at[0])
        )

    def hourly(self) -> "Series":
        """Each hour's mean."""
        if self.step == 60:
            return self
        if 60 % self.step:
            raise long_step(self.readings, self.step)
        whole = self.between(self.first // 60 * 60, -(-self.end // 60) * 60)
        values, origin = (
            array.reshape(-1, 60 // self.step) for array in (whole.values, whole.origin)
        )
        counts = np.isfinite(values).sum(axis=1)
        means = np.where(counts, np.nansum(values, axis=1) / np.maximum(counts, 1), np.nan)
        odd = np.nan_to_num(np.abs(values - means[:, None])).argmax(axis=1)  # the cell to name
        return replace(whole, values=means, origin=origin[np.arange(len(odd)), odd], step=60)


def even_series(
    readings: Readings,
    timing: Timing,
    values: Array,
    title: str,
    name: str,
    options: HourlyOptions,
    log: Log,
) -> Series:
    step, where = timing.step, readings.sheet.place.at()
    starts, values, at = timing.starts, values[timing.at], timing.at
    shifts = zone_shifts(starts, readings.take(at), options, log)
    skipped: list[int] = []
    if readings.offset is None and not readings.is_utc and timing.side:
        starts, values, keep, skipped = without_daylight_saving(
            starts, values, step, readings.has_year, where, log
        )
        starts, values, at, shifts = starts[keep], values[keep], at[keep], shifts[keep]
    starts = starts + shifts
    _refuse_stray_date(readings, starts, at, step)
    order = np.lexsort((np.isnan(values), starts))
    starts, values, at = starts[order], values[order], at[order]
    is_new = _first_of_each_time(readings, starts, values, at, options, log)
    starts, values, at = starts[is_new], values[is_new], at[is_new]
    phase = int(usual(starts % step))
    slots = (starts - phase + step // 2) // step
    if phase % min(step, 60) or ((starts - phase) % step).any():
        why = tr(
            f"Times that are not on a step of {step} minutes go to their step.",
            f"Las horas que no caen en un paso de {step} minutos se llevan a su paso.",
        )
        log.note(where, why)
    first, slots = int(slots[0]) * step + phase - phase % min(step, 60), slots - slots[0]
    counts = np.bincount(slots, np.isfinite(values))
    even = np.where(
        counts, np.bincount(slots, np.nan_to_num(values)) / np.maximum(counts, 1), np.nan
    )
    origin = np.full(len(even), -1)
    origin[slots] = at
    for minute in skipped:
        start, count = (minute + int(shifts[0]) - first) // step, 60 // step
        even[start - 1 : start + count + 1] = np.linspace(
            even[start - 1], even[start + count], count + 2
        )
    series = Series(readings, title, name, even, origin, first, step)
    if timing.is_assumed:
        _check_assumed_step(series, options, log)
    return series


def _refuse_stray_date(readings: Readings, starts: Integers, at: Integers, step: int) -> None:
    order = np.argsort(starts, kind="stable")
    gaps = np.diff(starts[order])
    if not len(gaps):
        return
    before = int(gaps.argmax()) + 1
    is_few = min(before, len(starts) - before) < min(24, len(starts) / 100)
    if np.ptp(starts) > _MOST_STEPS * step or (is_few and gaps.max() > 30 * DAY):
        stray = order[before - 1 if 2 * before < len(starts) else before]
        days = number(gaps.max() / DAY)
        why = tr(
            f"This time is {days} days from all the others.",
            f"Esta hora está a {days} días de todas las demás.",
        )
        raise InputError.at(
            readings.where(at[stray]),
            why,
            tr("Mend it, or delete the row.", "Corríjala, o borre la fila."),
        )


def _first_of_each_time(
    readings: Readings,
    starts: Integers,
    values: Array,
    at: Integers,
    options: HourlyOptions,
    log: Log,
) -> np.ndarray:
    """A time may come again only with the same value, as where files overlap."""
    is_again = np.append(False, np.diff(starts) == 0)
    differs = is_again & (np.abs(np.diff(values, prepend=0)) > 0)
    if differs.any():
        second, count = int(differs.argmax()), int(differs.sum())
        row = readings.sheet.numbers[readings.rows[at[second - 1]]]
        why = tr(
            f"This time is also in row {row}, with another value. Rows that repeat a time: {number(count)}.",
            f"Esta hora también está en la fila {row}, con otro valor. Filas que repiten una hora: "
            f"{number(count)}.",
        )
        fix = tr("Mend the time, or delete one row.", "Corrija la hora, o borre una fila.")
        if count > len(starts) / 50:
            fix = tr(
                "If the rows are of several areas, add a column headed area. If the times lost their "
                "minutes, or AM and PM, restore them.",
                "Si las filas son de varias áreas, agregue una columna área. Si las horas perdieron "
                "los minutos, o AM y PM, restitúyalos.",
            )
        raise InputError.at(readings.where(at[second]), why, fix)
    if count := int(is_again.sum()):
        why = tr(
            f"{counted(count, 'row repeats', 'rows repeat')} a time and its value. Each is taken once.",
            f"{counted(count, 'fila repite', 'filas repiten')} una hora y su valor. Cada una se toma una vez.",
        )
        log.note(readings.sheet.place.at(), why)
    return ~is_again


def _check_assumed_step(series: Series, options: HourlyOptions, log: Log) -> None:
    """With no times, 17,520 rows may be two years of hours or one of half hours. The days tell."""
    values, option = np.nan_to_num(series.values), options.name("step_minutes")

    def cycle(rows: int) -> float:
        """The variance of the mean cycle of so many rows."""
        return float(values[: len(values) // rows * rows].reshape(-1, rows).mean(axis=0).var())

    if len(values) < 28 * 48 or len(values) in YEAR_LENGTHS:
        return
    cycles = {
        parts: cycle(24 * parts) for parts in (1, 2, 4, 6, 12) if len(values) >= 28 * 24 * parts
    }
    parts = next(parts for parts, spread in cycles.items() if spread >= 0.7 * max(cycles.values()))
    if cycles[parts] > max(3 * cycles[1], values.var() / 5):
        why = tr(
            f"No column gives the time, and the values rise and fall every {24 * parts} rows, as with "
            f"steps of {60 // parts} minutes.",
            f"Ninguna columna da la hora, y los valores suben y bajan cada {24 * parts} filas, como "
            f"con pasos de {60 // parts} minutos.",
        )
        raise InputError.at(
            series.place,
            why,
            tr(f"State the step with {option}.", f"Indique el paso con {option}."),
        )
    if years := next((n for n in cycles if len(values) / n in YEAR_LENGTHS), 0):
        why = tr(
            f"No column gives the time, so the {number(len(values))} rows are taken as {years} years of hours.",
            f"Ninguna columna da la hora, y las {number(len(values))} filas se toman como {years} "
            "años de horas.",
        )
        fix = tr(f"If they are one year, give {option}.", f"Si son un solo año, indique {option}.")
        log.warn(series.readings.sheet.place.at(), why, fix)
