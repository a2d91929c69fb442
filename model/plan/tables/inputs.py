"""Tables that say what a result rests on."""

from dataclasses import astuple
from itertools import zip_longest

import pandas as pd

from preprocess.study.origin import StudyInfo
from preprocess.system.assets import Asset, Hydro, Line, Plant
from preprocess.system.system import System
from preprocess.time.typical_days import TypicalDays


def estimate_table(info: StudyInfo) -> pd.DataFrame:
    """Every row whose note says that it is estimated."""
    return pd.DataFrame(info.estimates, columns=["table", "row", "name", "note"])


def labels_of(info: StudyInfo) -> dict[str, pd.DataFrame]:
    """The study's labels, if it has any."""
    rows = [(label.of, label.name, label.en, label.es) for label in info.labels]
    return {"labels": pd.DataFrame(rows, columns=["of", "name", "en", "es"])} if rows else {}


def calendar_tables(system: System) -> dict[str, pd.DataFrame]:
    return {
        "periods": pd.DataFrame(
            [(period.name, period.first_year, period.last_year) for period in system.periods],
            columns=["period", "first_year", "last_year"],
        ),
        "hydrologies": pd.DataFrame(
            [(h.name, h.probability, h.net_factor) for h in system.hydrologies],
            columns=["hydrology", "probability", "net_factor"],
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
        "nodes": pd.DataFrame(
            map(astuple, system.node_labels), columns=["node", "name", "latitude", "longitude"]
        ),
        "technologies": pd.DataFrame(
            [
                (name, *labels.get(name, (None, None)), kinds[name], name in burning)
                for name in dict.fromkeys([*labels, *kinds])
                if name in kinds
            ],
            columns=["technology", "name", "colour", "kind", "burns_fuel"],
        ),
        **labels_of(system.info),
    }


def day_tables(system: System) -> dict[str, pd.DataFrame]:
    """When each block of a typical day starts, for how many days it stands, and which real day it is."""
    timeline, rows = system.timeline, []
    real = [day.day + 1 for day in timeline.real_days] if isinstance(timeline, TypicalDays) else []
    for steps, day_of_year in zip_longest(timeline.days, real):
        start = 0.0
        for t in steps:
            names = (system.seasons[timeline.season[t]].name, timeline.day[t], timeline.block[t])
            duration = timeline.duration[t]
            rows.append((*names, start, duration, timeline.hours[t] / duration, day_of_year))
            start += duration
    columns = ["season", "day", "block", "start_hour", "step_hours", "days", "day_of_year"]
    return {"days": pd.DataFrame(rows, columns=columns)} if rows else {}
