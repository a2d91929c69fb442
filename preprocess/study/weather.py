"""Weather years: the several years that a study's hourly series may have."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from preprocess.study.study import Study

HOURLY_TABLES = ("hourly_load", "hourly_availability")


class TypedSeries(NamedTuple):
    name: str | None  # None for a load
    node: str | None
    years: dict[
        str, pd.DataFrame
    ]  # its rows in the order of the hours, by weather year; "" where blank


def typed_series(study: Study, table: str) -> Iterator[TypedSeries]:
    cells = study.sheet(table).cells
    if cells.empty or "hour" not in cells:
        return
    keys = ["name", "node", "weather_year"]
    labels = cells.reindex(columns=keys).astype(object).fillna("")
    found: dict[tuple[str, str], dict[str, pd.DataFrame]] = {}
    for (name, node, year), at in labels.groupby(keys, sort=False).indices.items():
        found.setdefault((name, node), {})[year] = cells.iloc[at].sort_values("hour")
    for (name, node), years in sorted(found.items()):
        yield TypedSeries(name or None, node or None, years)


def weather_years(study: Study) -> tuple[str, ...]:
    """In order of name. There are none unless some series has several."""
    tables = (table for table in HOURLY_TABLES if "weather_year" in study.sheet(table).cells)
    every = (series.years for table in tables for series in typed_series(study, table))
    names = {year for years in every if len(years) > 1 for year in years if year}
    return tuple(sorted(names, key=lambda name: (len(name) * name.isdigit(), name)))
