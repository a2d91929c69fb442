"""Charts with a point for each stage, which show the spread among the sequences of inflow."""

import pandas as pd

from preprocess.common.language import tr
from reports.document import Chart
from reports.glossary import Tables, node_names
from reports.operate.terms import terms

_NAMED_STAGES = 8


def with_when(frame: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Many stages leave no room for their seasons' names. Those are then numbered, with a key."""
    names = {season: f" {season}" for season in frame.season.unique()}
    key = ""
    if len(names) * frame.year.nunique() > _NAMED_STAGES:
        names = {season: f"/{n}" for n, season in enumerate(names, start=1)}
        key = "; ".join(f"{n} = {season}" for n, season in enumerate(names, start=1))
        key = tr(f" Seasons: {key}.", f" Estaciones: {key}.")
    when = [f"{year}{names[season]}" for year, season in zip(frame.year, frame.season, strict=True)]
    return frame.assign(when=when), key


def named_nodes(frame: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    names = node_names(tables)
    return frame.assign(
        node=[names.get(node, tr("(all nodes)", "(todos los nodos)")) for node in frame.node]
    )


def _fan(
    title: str, frame: pd.DataFrame, unit: str, value: str, selector: str, caption: str
) -> Chart:
    names = {f"p{percent:02}_{unit}": f"{percent}%" for percent in (5, 25, 50, 75, 95)}
    names[f"mean_{unit}"] = mean = tr("Mean", "Media")
    frame, seasons = with_when(frame)
    long = frame.rename(columns=names).melt(
        ["when", selector], list(names.values()), "series", value
    )
    shades = ("#9EC5E4", "#4F97CB", "#0072B2", "#4F97CB", "#9EC5E4")
    bands = tr(
        " Half of all sequences lie in the dark band, and nine in ten in the whole fan.",
        " La mitad de las secuencias cae en la banda oscura, y nueve de cada diez en todo el abanico.",
    )
    colours = dict(zip(names.values(), shades, strict=False))
    headings = terms("when", value, "series", selector)
    return Chart(
        title,
        "fan",
        long,
        "when",
        value,
        headings,
        "series",
        [selector],
        [mean],
        colours=colours,
        caption=caption + bands + seasons,
    )


def storage_chart(storage: pd.DataFrame) -> Chart:
    if storage.plant.nunique() == 1:
        storage = storage[storage.plant.notna()]
    named = storage.assign(
        reservoir=storage.plant.astype(object).fillna(
            tr("(all reservoirs)", "(todos los embalses)")
        )
    )
    caption = tr("As each season ends.", "Al final de cada estación.")
    return _fan(
        tr("Water in store", "Agua almacenada"), named, "gwh", "level_gwh", "reservoir", caption
    )


def price_chart(tables: Tables) -> Chart:
    caption = tr(
        "The mean over each season's hours, not discounted.",
        "La media de las horas de cada estación, sin descontar.",
    )
    named = named_nodes(tables["marginal_costs"], tables)
    return _fan(
        tr("Marginal cost", "Costo marginal"), named, "cost_mwh", "cost_mwh", "node", caption
    )
