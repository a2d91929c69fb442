"""Daylight saving and time zones: putting a series on one clock that never jumps."""

from datetime import datetime, timedelta, tzinfo
from itertools import pairwise

import numpy as np

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.units import Array, Integers
from preprocess.study.hourly.options import HourlyOptions, Log
from preprocess.study.hourly.readings import Readings
from preprocess.study.hourly.stamps import DAY, shown

_MONTHS = (2, 3, 4, 9, 10, 11)  # in which some country changes its clocks
_Change = tuple[int, int]  # its minute, and the minutes that later times must move


def _when(minute: float) -> datetime:
    return datetime(1970, 1, 1) + timedelta(minutes=int(minute))


def _anchor(starts: Integers) -> int:
    """The series keeps the clock of its first 1 January, or else of its first row."""
    new_year = datetime(_when(starts.min() - 2 * DAY).year + 1, 1, 1) - _when(0)
    minute = int(new_year.total_seconds() // 60)
    return minute if minute <= starts.max() else int(starts.min())


def _is_weekend_night(minute: int) -> bool:
    return _when(minute + 120).weekday() == 6 or (
        _when(minute - 60).weekday() == 6 and minute % DAY != 60
    )


def _candidates(starts: Integers, values: Array, step: int) -> list[_Change]:
    """Single hours of the night that are absent, or come twice."""
    times, counts = np.unique(starts[np.isfinite(values)], return_counts=True)
    skipped = times[:-1][np.diff(times) == 60 + step] + step
    twice = times[counts == 2]
    runs = np.split(twice, np.flatnonzero(np.diff(twice) != step) + 1)
    found = [(minute, -60) for minute in skipped.tolist()]
    found += [(int(run[0]), 60) for run in runs if len(run) * step == 60]
    return sorted(c for c in found if (c[0] + 120) % DAY <= 300 and _when(c[0]).month in _MONTHS)


def _paired(changes: list[_Change]) -> list[_Change]:
    """Those that are undone some months later, or that undo one."""
    links = [
        one[1] != other[1] and 30 * DAY < other[0] - one[0] < 300 * DAY
        for one, other in pairwise(changes)
    ]
    if links and all(links):
        return changes
    paired: list[_Change] = []
    for pair, is_link in zip(pairwise(changes), links, strict=True):
        paired += pair if is_link and pair[0] not in paired else ()
    return paired


def without_daylight_saving(
    starts: Integers, values: Array, step: int, has_year: bool, where: str, log: Log
) -> tuple[Integers, Array, np.ndarray, list[int]]:
    """The starts and values, which of them are kept, and the hours that a clock skipped and never gave back."""
    keep = np.ones(len(starts), dtype=bool)
    found = _candidates(starts, values, step) if step <= 60 else []
    usual = [change for change in found if has_year and _is_weekend_night(change[0])]
    paired = _paired(usual) or (
        _paired(found) if len(found) <= 2 * (np.ptp(starts) // (365 * DAY) + 1) else []
    )
    moved, values, anchor, lone = starts.copy(), values.copy(), _anchor(starts), []
    for minute, shift in paired + [change for change in usual if change not in paired]:
        inside = np.flatnonzero((starts >= minute) & (starts < minute + 60))
        filled = inside[np.isfinite(values[inside])]
        first = filled[np.unique(starts[filled], return_index=True)[1]]
        again = np.setdiff1d(filled, first)
        again = again[np.argsort(starts[again])]
        if (minute, shift) in paired:
            keep[np.setdiff1d(inside, filled)] = False
            moved[starts >= minute + 60] += shift
            moved[again] += shift
            moved -= shift * (minute < anchor)
        elif shift < 0:
            lone.append(minute + int(moved[starts < minute].max() - starts[starts < minute].max()))
            why = tr(
                f"There is no value for {shown(minute)}, when a clock may have gone forward. It is "
                "interpolated.",
                f"No hay valor para {shown(minute)}, cuando un reloj pudo adelantarse. Se interpola.",
            )
            log.warn(where, why)
        elif (values[first] != values[again]).any():
            values[first] = values[again] = (values[first] + values[again]) / 2
            why = tr(
                f"{shown(minute)} comes twice, as when a clock goes back. It takes the mean of the two.",
                f"{shown(minute)} aparece dos veces, como cuando un reloj se atrasa. Toma la media de ambas.",
            )
            log.warn(where, why)
    if paired:
        one, other = (shown(minute) for minute, _ in paired[:2])
        why = tr(
            f"The clock changes for daylight saving, first on {one} and {other}. Every hour is kept, "
            "on a clock that does not change.",
            f"El reloj cambia por el horario de verano, primero el {one} y el {other}. Se conservan "
            "todas las horas, en un reloj que no cambia.",
        )
        log.note(where, why)
    return moved, values, keep, lone


def _ahead(zone: tzinfo, minute: int) -> int:
    return int((zone.utcoffset(_when(minute)) or timedelta()).total_seconds() // 60)


def zone_shifts(starts: Integers, readings: Readings, options: HourlyOptions, log: Log) -> Integers:
    """Minutes to add to each start, for local time. `readings` are those of the starts."""
    where, local, stated = (
        readings.sheet.place.at(),
        options.zone("time_zone"),
        options.zone("file_zone"),
    )
    anchor = _anchor(starts)
    ask = tr(
        f"Give your own with {options.name('time_zone')}.",
        f"Indique la suya con {options.name('time_zone')}.",
    )
    if stated and not local:
        why = tr(
            "The file's zone is stated, and not the local one.",
            "Se indica la zona del archivo, pero no la local.",
        )
        raise InputError.at(where, why, ask)
    if stated:
        offsets = np.full(len(starts), _ahead(stated, anchor))
        if readings.offset is not None:
            why = tr("The times state their own zone.", "Las horas indican su propia zona.")
            if not (readings.offset == offsets).any():
                raise InputError.at(
                    where, why, tr("Leave out ", "Quite ") + options.name("file_zone") + "."
                )
    if readings.offset is not None:
        offsets = readings.offset.astype(int)
    elif not stated:
        offsets = np.zeros(len(starts), dtype=int)
        if local and not readings.is_utc:
            option = options.name("file_zone")
            why = tr(
                f"The times name no zone, so they are taken to be in {options.time_zone} already.",
                f"Las horas no indican su zona, y se supone que ya están en {options.time_zone}.",
            )
            log.warn(
                where,
                why,
                tr(
                    f"If they are in UTC, say so with {option}.",
                    f"Si están en UTC, indíquelo con {option}.",
                ),
            )
        if not readings.is_utc:
            return offsets
    own = int(offsets[np.abs(starts - anchor).argmin()])
    target = _ahead(local, anchor) if local else own
    if not local and not offsets.any():
        log.warn(
            where,
            tr(
                "The times are in UTC, and no local time zone is stated.",
                "Las horas están en UTC, y no se indica una zona horaria local.",
            ),
            ask,
        )
    elif target != own:
        hours = f"{(target - own) / 60:+g}"
        why = tr(
            f"The times are moved by {hours} hours, to {options.time_zone}.",
            f"Las horas se desplazan {hours} horas, a {options.time_zone}.",
        )
        log.note(where, why)
    return np.asarray(target - offsets)
