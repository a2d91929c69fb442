"""Taking a calendar year from a series: its hours from 1 January."""

import numpy as np
import pandas as pd

from preprocess.common.calendar import YEAR_LENGTHS
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import counted, number, tr
from preprocess.common.names import listing
from preprocess.common.units import Array
from preprocess.study.hourly.options import HourlyOptions, Log
from preprocess.study.hourly.series import Series
from preprocess.study.hourly.stamps import DAY, shown

_ZONE_REACH = 14 * 60  # as far as a time zone moves a year's ends
_LEAP_DAY = slice(59 * 24, 60 * 24)


class SeveralYears(InputError):
    """A study takes each as a weather year."""

    years: list[int]


def _new_year(year: int) -> int:
    return int(np.datetime64(str(year), "m").astype(int))


def _years_in(series: Series) -> list[int]:
    """Those that it spans, or all but a few hours of."""
    first, last = (int(shown(minute)[:4]) for minute in (series.first, series.end))
    return [
        year
        for year in range(first, last + 1)
        if series.first - _ZONE_REACH <= _new_year(year)
        and _new_year(year + 1) <= series.end + _ZONE_REACH
    ]


def span(series: Series) -> str:
    first, last = series.when(0), series.when(len(series.values) - 1)
    return tr(f"from {first} to {last}", f"de {first} a {last}")


def chosen_year(series: Series, is_needed: bool, options: HourlyOptions, log: Log) -> Series:
    """The year that is stated. With `is_needed`, a longer file must hold just one whole year."""
    year, where = options.year, series.readings.sheet.place.at()
    if not series.readings.has_year:
        if year:
            why = tr(
                f"It has no years, so {options.name('year')} is not used.",
                f"No tiene años, y {options.name('year')} no se usa.",
            )
            log.warn(where, why)
        return _without_spare_hour(series, log)
    is_long = np.isfinite(series.values).sum() * series.step > 367 * DAY
    if not year and is_needed and is_long:
        if len(whole := _years_in(series)) > 1:
            why = tr(
                f"It holds several years: {listing(whole)}.",
                f"Contiene varios años: {listing(whole)}.",
            )
            option = options.name("year")
            error = SeveralYears(
                Notice(where, why, tr(f"Choose one with {option}.", f"Elija uno con {option}."))
            )
            error.years = whole
            raise error
        if year := next(iter(whole), None):
            log.note(
                where,
                tr(
                    f"Its one whole year is taken, {year}.",
                    f"Se toma su único año completo, {year}.",
                ),
            )
    if not year:
        return _without_spare_hour(series, log)
    first, end = _new_year(year), _new_year(year + 1)
    if min(end, series.end) - max(first, series.first) <= _ZONE_REACH * (
        series.end - series.first > DAY
    ):
        why = tr(
            f"It runs {span(series)}, and does not have {year}.",
            f"Va {span(series)}, y no tiene {year}.",
        )
        raise InputError.at(where, why)
    slide = max(series.first - first, 0) + min(series.end - end, 0)
    if abs(slide) <= _ZONE_REACH and series.first <= first + slide and end + slide <= series.end:
        return series.between(first + slide, end + slide)
    return _without_spare_hour(series.between(max(first, series.first), min(end, series.end)), log)


def _without_spare_hour(series: Series, log: Log) -> Series:
    """A file of whole years may close with the next one's first hour, or lack an hour or two at an end."""
    first, end = series.first, series.end
    if end - first < 364 * DAY:
        return series
    if 0 < (spare := (end - first) % DAY) <= 60:
        is_first = not end % DAY
        at = 0 if is_first else len(series.values) - 1
        why = tr(
            f"The value of {series.when(at)} is beyond the last whole day, and is left out.",
            f"El valor de {series.when(at)} sobra tras el último día entero, y se omite.",
        )
        if is_first:
            why = tr(
                f"The value of {series.when(at)} comes before the first whole day, and is left out.",
                f"El valor de {series.when(at)} sobra antes del primer día entero, y se omite.",
            )
        (log.note if series.is_dated else log.warn)(series.readings.sheet.place.at(), why)
        return series.between(first + spare * is_first, end - spare * (not is_first))
    if series.is_dated and DAY - spare <= 4 * 60 and first % DAY + -end % DAY == DAY - spare:
        return series.between(first - first % DAY, end + -end % DAY)
    return series


def calendar_year(series: Series, options: HourlyOptions, log: Log) -> Array:
    """Of an hourly series. Twelve months that start on another day are put in the calendar's order."""
    values, is_filled = series.values, np.isfinite(series.values)
    if not series.is_dated:
        if len(values) in YEAR_LENGTHS and is_filled.all():
            return np.roll(values, series.first // 60) if options.file_zone else values
        count = number(int(is_filled.sum()))
        why = tr(
            "With no dates, it must have a year of hours from 1 January (8,736, 8,760 or 8,784); it "
            f"has {count}.",
            f"Sin fechas, debe tener un año de horas desde el 1 de enero (8736, 8760 u 8784); tiene {count}.",
        )
        raise InputError.at(series.place, why)
    times = pd.DatetimeIndex(series.starts[is_filled].astype("datetime64[m]"))
    after_february = (times.month > 2) & ~times.is_leap_year
    hours, first = np.unique(
        (times.day_of_year - 1 + after_february) * 24 + times.hour, return_index=True
    )
    year = np.full(YEAR_LENGTHS[-1], np.nan)
    year[hours] = values[is_filled][first]
    if np.isnan(year[_LEAP_DAY]).any():
        year = np.delete(year, _LEAP_DAY)
    spare, where = len(times) - len(year), series.readings.sheet.place.at()
    if spare > 48:
        why = tr(
            f"It runs {span(series)}, which is more than a year.",
            f"Va {span(series)}, que es más de un año.",
        )
        raise InputError.at(
            where,
            why,
            tr(
                f"Choose one with {options.name('year')}.", f"Elija uno con {options.name('year')}."
            ),
        )
    if np.isnan(year).any():
        if (
            len(values) in YEAR_LENGTHS
            and is_filled.all()
            and not hours[0]
            and first[0] == 0
            and hours[-1] < 8760
        ):
            log.warn(where, tr("It lacks the year's last day.", "Le falta el último día del año."))
            return values
        count = number(len(hours))
        why = tr(
            f"It has {count} hours, {span(series)}, and a whole year is needed.",
            f"Tiene {count} horas, {span(series)}, y se necesita un año completo.",
        )
        raise InputError.at(series.place, why)
    if first[0] or spare:
        why = tr(
            "Its hours are put in the order of a year from 1 January.",
            "Sus horas se ponen en el orden de un año desde el 1 de enero.",
        )
        if spare:
            why += tr(
                f" {counted(spare, 'spare hour is', 'spare hours are')} left out.",
                f" Horas sobrantes que se omiten: {spare}.",
            )
        log.note(where, why)
    return year


def of_length(year: Array, hours: int) -> Array:
    """A year made as long as others: 29 February is dropped, or copied from the 28th."""
    if len(year) == hours:
        return year
    if len(year) == YEAR_LENGTHS[0]:
        year = np.append(year, year[-24:])
    if len(year) == YEAR_LENGTHS[-1]:
        year = np.delete(year, _LEAP_DAY)
    if hours == YEAR_LENGTHS[-1]:
        year = np.insert(year, _LEAP_DAY.start, year[_LEAP_DAY.start - 24 : _LEAP_DAY.start])
    return year[:hours]
