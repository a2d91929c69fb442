"""The opening of the screening report: its answers, and the curves with their colours."""

import pandas as pd

from preprocess.common.language import number, tr
from preprocess.common.units import KW_PER_MW, YEAR_HOURS
from reports.answers import is_same, percent, some, trust
from reports.document import Answer
from reports.glossary import Summary, Tables, joined
from reports.technologies import technology_colours

# For the plants of one technology: how far each is from its colour, towards white or (below 0) black.
_SHADES = (0.0, -0.45, 0.45)
_PALE = 190  # mean of red, green and blue, above which a thin line is hard to see


def screening_answers(summary: Summary, tables: Tables) -> list[Answer]:
    costs = tables["levelised"].dropna(subset="levelised_per_mwh")
    text = tr("No candidate makes any energy.", "Ninguna candidata genera energía.")
    if len(costs):
        least = costs.levelised_per_mwh.min()
        names = some(costs.plant[[is_same(cost, least) for cost in costs.levelised_per_mwh]])
        cost = f"{number(least, 1)} {summary['scenario']['currency'] or ''}".strip()
        text = tr(
            f"With each plant making all it can, the lowest levelised cost is {cost} per MWh: {names}.",
            f"Si cada central genera todo lo que puede, el menor costo nivelado es de {cost} por MWh: {names}.",
        )
    sieve = tr(
        "This is a first sieve: it ignores existing plants and limits on potential, and its curves "
        "ignore outages.",
        "Es un primer filtro: ignora las centrales existentes y los límites de potencial, y sus "
        "curvas ignoran las fallas.",
    )
    return [
        Answer(tr("The cheapest energy", "La energía más barata"), text),
        *_duties(tables["crossings"], tables["levelised"]),
        *trust(summary, tables, remarks=[sieve]),
    ]


def _duties(bands: pd.DataFrame, costs: pd.DataFrame) -> list[Answer]:
    bands = bands[bands.to_factor > bands.from_factor]
    if bands.empty:
        return []
    parts = joined(
        [
            tr(
                f"{row.plant} from {percent(row.from_factor)} to {percent(row.to_factor)}",
                f"{row.plant} entre {percent(row.from_factor)} y {percent(row.to_factor)}",
            )
            for row in bands.itertuples()
        ]
    )
    text = tr(
        f"Of the plants that run at will, the cheapest by the share of the year that it runs is {parts}.",
        f"De las centrales despachables, la más barata según la fracción del año que opera es {parts}.",
    )
    thermal = costs[costs.role == "thermal"]
    twins = thermal.plant[thermal.duplicated(["fixed_per_kw_year", "variable_per_mwh"], keep=False)]
    if bands.plant.isin(twins).any():
        text += tr(
            " Where plants have the same costs, only the first is named.",
            " Si varias centrales tienen los mismos costos, solo se nombra la primera.",
        )
    return [Answer(tr("From peak to base load", "De la punta a la base"), text)]


def screening_curves(tables: Tables) -> pd.DataFrame:
    """Both ends of each line, and each point. Many points of one technology go under its name."""
    costs = tables["levelised"]
    lines = costs[costs.role == "thermal"].drop_duplicates(
        ["fixed_per_kw_year", "variable_per_mwh"]
    )
    points = costs[costs.role != "thermal"].sort_values("levelised_per_mwh", kind="stable")
    are_many = points.groupby("technology").plant.transform("size") > len(_SHADES)
    points = points.assign(plant=points.plant.mask(are_many, points.technology))
    curves = pd.concat(
        [lines.assign(capacity_factor=0.0), lines.assign(capacity_factor=1.0), points]
    )
    running = curves.variable_per_mwh * curves.capacity_factor * YEAR_HOURS / KW_PER_MW
    return curves.assign(
        yearly_cost=curves.fixed_per_kw_year + running,
        colour=curves.technology.map(technology_colours(tables)),
    ).drop_duplicates(["plant", "capacity_factor"])


def curve_colours(curves: pd.DataFrame) -> dict[str, str]:
    """Shades of its technology's colour, unless more plants share that than can be told apart."""
    return {
        plant: _shaded(_visible(str(colour)), shade)
        for colour, alike in curves.drop_duplicates("plant").groupby("colour", sort=False)
        if len(alike) <= len(_SHADES)
        for plant, shade in zip(alike.plant, _SHADES, strict=False)
    }


def _visible(colour: str) -> str:
    return _shaded(colour, -0.2) if sum(bytes.fromhex(colour[1:])) / 3 > _PALE else colour


def _shaded(colour: str, shade: float) -> str:
    end = 255 if shade > 0 else 0
    parts = (round(channel + (end - channel) * abs(shade)) for channel in bytes.fromhex(colour[1:]))
    return "#" + bytes(parts).hex().upper()
