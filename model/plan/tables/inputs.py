"""Tables that say what a result rests on."""

from dataclasses import astuple
from itertools import zip_longest

import pandas as pd

from model.tidy import table_of
from preprocess.study.origin import StudyInfo
from preprocess.system.assets import Asset, Hydro, Line, Plant
from preprocess.system.system import System
from preprocess.time.typical_days import TypicalDays


def estimate_table(info: StudyInfo) -> pd.DataFrame:
    """Every row whose note says that it is estimated."""
    return table_of("table row name note", info.estimates)


def labels_of(info: StudyInfo) -> dict[str, pd.DataFrame]:
    """The study's labels, if it has any."""
    rows = [(label.of, label.name, label.en, label.es) for label in info.labels]
    return {"labels": table_of("of name en es", rows)} if rows else {}


def calendar_tables(system: System) -> dict[str, pd.DataFrame]:
    return {
        "periods": table_of(
            "period first_year last_year",
            [(period.name, period.first_year, period.last_year) for period in system.periods],
        ),
        "hydrologies": table_of(
            "hydrology probability net_factor",
            [(h.name, h.probability, h.net_factor) for h in system.hydrologies],
        ),
    }


def label_tables(system: System) -> dict[str, pd.DataFrame]:
    """The planner's own names, places and colours, and what each technology is."""
    assets: tuple[Asset, ...] = (*system.hydros, *system.plants, *system.lines)
    kinds: dict[str, str] = {}
    for asset in assets:
        kind = {Hydro: "hydro", Line: "line"}.get(type(asset)) or getattr(asset, "kind", "")
        kinds.setdefault(asset.technology, kind)
    burning = {asset.technology for asset in assets if isinstance(asset, Plant) and asset.fuel}
    labels = {label.technology: (label.name, label.colour) for label in system.technology_labels}
    return {
        "nodes": table_of("node name latitude longitude", map(astuple, system.node_labels)),
        "technologies": table_of(
            "technology name colour kind burns_fuel",
            [
                (name, *labels.get(name, (None, None)), kinds[name], name in burning)
                for name in dict.fromkeys([*labels, *kinds])
                if name in kinds
            ],
        ),
        **labels_of(system.info),
    }


def day_tables(system: System) -> dict[str, pd.DataFrame]:
    """When each block of a typical day starts, for how many days it stands, and which real day it is."""
    timeline, rows = system.timeline, []
    real, years = [], []
    if isinstance(timeline, TypicalDays):
        real = [day.day % timeline.days_a_year + 1 for day in timeline.real_days]
        years = [day.day // timeline.days_a_year for day in timeline.real_days]
    for steps, day_of_year in zip_longest(timeline.days, real):
        start = 0.0
        for t in steps:
            names = (system.seasons[timeline.season[t]].name, timeline.day[t], timeline.block[t])
            duration = timeline.duration[t]
            rows.append((*names, start, duration, timeline.hours[t] / duration, day_of_year))
            start += duration
    columns = ["season", "day", "block", "start_hour", "step_hours", "days", "day_of_year"]
    days = pd.DataFrame(rows, columns=columns)
    if system.weather_years and years:
        days["weather_year"] = [system.weather_years[w] for w in years for _ in timeline.days[0]]
    return {"days": days} if rows else {}
