"""Reading a study's periods, seasons, blocks and hydrologies."""

from dataclasses import replace

from preprocess.common.calendar import Hydrology, Period, Season, month_range
from preprocess.study.study import Record, Study


def read_periods(
    study: Study, length: int | None = None, first_year_apart: bool = False
) -> tuple[Period, ...]:
    """The study's own, or its years cut into periods of `length`, of which the last may be shorter."""
    periods = tuple(
        Period(row.period, row.first_year, row.last_year) for row in study.rows("periods")
    )
    if length and periods:
        periods = _in_lengths(periods, length)
    if first_year_apart and periods and periods[0].years > 1:
        periods = _with_first_year_apart(periods, is_named_by_years=bool(length))
    return periods


def _span(first_year: int, last_year: int) -> str:
    return f"{first_year}-{last_year}" if last_year > first_year else str(last_year)


def _in_lengths(typed: tuple[Period, ...], length: int) -> tuple[Period, ...]:
    periods = []
    for first in range(typed[0].first_year, typed[-1].last_year + 1, length):
        last = min(first + length - 1, typed[-1].last_year)
        ends_in = next(period.name for period in typed if period.last_year >= last)
        periods.append(Period(_span(first, last), first, last, ends_in))
    return tuple(periods)


def _with_first_year_apart(
    periods: tuple[Period, ...], is_named_by_years: bool
) -> tuple[Period, ...]:
    """The first year is named by its year, and takes the values given for the first period."""
    first, year = periods[0], periods[0].first_year
    rest = replace(first, first_year=year + 1, ends_in=first.typed_name)
    if is_named_by_years or first.name == str(year):
        rest = replace(rest, name=_span(year + 1, first.last_year))
    name = str(year)
    while name in {period.name for period in (rest, *periods[1:])}:
        name += "*"
    return (Period(name, year, year, first.typed_name), rest, *periods[1:])


def read_seasons(study: Study) -> tuple[Season, ...]:
    """Seasons in the order they pass, whatever the order of the rows after the first."""
    seasons = [
        Season(row.season, month_range(row.first_month, row.last_month), row.min_hydro_hours)
        for row in study.rows("seasons")
    ]
    return tuple(sorted(seasons, key=lambda season: (season.months[0] - seasons[0].months[0]) % 12))


def read_hydrologies(study: Study) -> tuple[Hydrology, ...]:
    return tuple(
        Hydrology(row.hydrology, row.probability, row.exceedance, row.net_factor)
        for row in study.rows("hydrologies")
    )


def season_blocks(study: Study, season: str) -> list[Record]:
    """The season's own rows, and those for every season that they do not replace."""
    rows = [row for row in study.rows("blocks") if row.season in (None, season)]
    named = {row.block for row in rows if row.season}
    kept = [row for row in rows if row.season or row.block not in named]
    if any(row.day for row in kept):  # in a day, a row takes the place of the one that it replaces
        places = list(dict.fromkeys(row.block for row in rows))
        kept.sort(key=lambda row: places.index(row.block))
    return kept
