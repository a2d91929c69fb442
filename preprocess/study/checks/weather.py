"""Faults in weather years: every series has them all or has one year for all, and they are equally long."""

from collections.abc import Iterator

import pandas as pd

from preprocess.common.errors import Notice
from preprocess.common.language import number, tr
from preprocess.common.names import find, listing, quoted, suggest
from preprocess.study.study import Record, Study
from preprocess.study.weather import HOURLY_TABLES, TypedSeries, typed_series, weather_years


def weather_faults(study: Study) -> Iterator[Notice]:
    if not all(study.sheet(table).sound for table in HOURLY_TABLES) or not (
        years := weather_years(study)
    ):
        return
    every = [(table, series) for table in HOURLY_TABLES for series in typed_series(study, table)]
    lengths = pd.Series([len(rows) for _, series in every for rows in series.years.values()])
    usual = int(lengths.value_counts(sort=False).idxmax())
    for table, series in every:
        yield from _series_faults(study, table, series, years, usual)
    for row in study.rows("hydrologies"):
        if row.weather_year and not find(row.weather_year, years):
            why = tr(
                f"The hourly series have no year {quoted(row.weather_year)}; they have {listing(years)}.",
                f"Las series horarias no tienen el año {quoted(row.weather_year)}; tienen {listing(years)}.",
            )
            yield study.notice(
                "hydrologies", row, "weather_year", why, suggest(row.weather_year, years)
            )


def _series_faults(
    study: Study, table: str, series: TypedSeries, years: tuple[str, ...], hours: int
) -> Iterator[Notice]:
    name = quoted(series.name or series.node)

    def fault(rows: pd.DataFrame, at: int, column: str, why: str, fix: str) -> Notice:
        return study.notice(table, Record(at=rows.index[at]), column, why, fix)

    if "" in series.years and len(series.years) > 1:
        why = tr(
            f"It is blank, and other hours of {name} have a weather year.",
            f"Está en blanco, y otras horas de {name} tienen año meteorológico.",
        )
        yield fault(
            series.years[""],
            0,
            "weather_year",
            why,
            tr("Fill it in every row.", "Llénelo en cada fila."),
        )
        return
    if "" not in series.years and (lacking := listing(y for y in years if y not in series.years)):
        why = tr(
            f"{name} lacks weather years that other series have: {lacking}.",
            f"A {name} le faltan años meteorológicos que tienen otras series: {lacking}.",
        )
        fix = tr(
            "Give it the same years, or one year with no weather_year, which then serves them all.",
            "Dele los mismos años, o uno solo sin año_meteorológico, que entonces sirve para todos.",
        )
        yield fault(next(iter(series.years.values())), 0, "weather_year", why, fix)
    for year, rows in series.years.items():
        if len(rows) != hours:
            which, count = f"{name}, {year}," if year else name, number(len(rows))
            why = tr(
                f"{which} has {count} hours, and the other weather years have {number(hours)}.",
                f"{which} tiene {count} horas, y los demás años meteorológicos tienen {number(hours)}.",
            )
            fix = tr(
                "Make them equally long. In a leap year, leave out 29 February and number the hours on.",
                "Iguale su largo. En un año bisiesto, omita el 29 de febrero y siga numerando las horas.",
            )
            yield fault(rows, -1, "hour", why, fix)


def weather_doubts(study: Study) -> Iterator[Notice]:
    tied = next((row for row in study.rows("hydrologies") if row.weather_year), None)
    if tied and not weather_years(study):
        why = tr(
            "It is not used: no hourly series has several years.",
            "No se usa: ninguna serie horaria tiene varios años.",
        )
        yield study.notice("hydrologies", tied, "weather_year", why)
