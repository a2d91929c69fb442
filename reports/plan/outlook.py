"""Targets, trade with outside markets, deficit, fuel and emissions."""

import pandas as pd

from preprocess.common.language import Text, tr
from preprocess.common.units import MWH_PER_GWH
from reports.document import Block, Heading, Paragraph, Section, Table
from reports.glossary import Glossary, Tables, by_period, period_names, worded
from reports.plan.sums import SHOWN_GWH

terms = Glossary(
    {
        "target": ("Target", "Meta"),
        "quantity": ("Quantity", "Magnitud"),
        "bound": ("Bound", "Tipo de límite"),
        "value": ("Reached", "Alcanzado", "", 1),
        "limit": ("Limit", "Límite", "", 1),
        "cost_million": ("Cost of its last unit", "Costo de su última unidad", "million", 3),
        "members_share": ("Members' own output", "Generación de los miembros", "%", 1),
        "market": ("Market", "Mercado"),
        "fuel": ("Fuel", "Combustible"),
        "fuel_units": ("Burnt", "Consumo", "fuel units", 0),
        "bill_million": ("Cost", "Costo", "million/year", 1),
        "cap_mt": ("Cap", "Tope", "Mt CO2", 3),
        "shadow_price_per_t": ("Shadow price of the cap", "Precio sombra del tope", "per t", 2),
    }
)
_WORDS = {
    "at_least": Text("at least", "al menos"),
    "at_most": Text("at most", "como máximo"),
    "capacity_mw": Text("MW in service", "MW en servicio"),
    "added_mw": Text("MW added a year", "MW agregados por año"),
    "investment_million": Text("million invested a year", "millones invertidos por año"),
    "energy_gwh": Text("GWh a year", "GWh por año"),
    "fuel_units": Text("units of fuel a year", "unidades de combustible por año"),
    "co2_mt": Text("Mt of CO2 a year", "Mt de CO2 por año"),
    "energy_share": Text("% of demand", "% de la demanda"),
    "bought_mw": Text("bought", "compra"),
    "sold_mw": Text("sold", "venta"),
}


def target_section(tables: Tables) -> Section:
    targets = tables["targets"]
    title = tr("Targets", "Metas")
    if targets.empty:
        return Section(title, [])
    scale = 1 + 99 * (targets.quantity == "energy_share")
    shown = targets.assign(
        period=targets.period.map(period_names(tables["periods"])),
        quantity=worded(targets.quantity, _WORDS),
        bound=worded(targets.bound, _WORDS),
        value=targets.value * scale,
        limit=targets["limit"] * scale,
    )
    where = [column for column in ("node", "hydrology") if targets[column].notna().any()]
    has_costs = bool(targets.cost_million.notna().any())
    text = tr(
        "The cost is the present value that a limit one unit easier would save. It is 0 where "
        "the plan would meet the target anyway. ",
        "El costo es el valor presente que se ahorraría con un límite una unidad más holgado. Es 0 donde "
        "el plan cumpliría la meta de todos modos. ",
    ) * has_costs + tr(
        "A least share counts as reached what the other plants, purchases and deficit leave of the demand.",
        "Una fracción mínima cuenta como alcanzado lo que las demás centrales, las compras y el déficit "
        "dejan de la demanda.",
    )
    headings = terms(
        "target", *where, "period quantity bound limit value", *["cost_million"] * has_costs
    )
    headings |= terms("members_share") if targets.members_share.notna().any() else {}
    return Section(title, [Paragraph(text), Table(title, shown, headings)])


def expected_gwh(frame: pd.DataFrame, column: str, tables: Tables) -> pd.Series:
    probability = frame.condition.map(tables["hydrologies"].set_index("hydrology").probability)
    return (frame[column] * frame.hours * probability.astype(float)).fillna(0.0) / MWH_PER_GWH


def outside_section(tables: Tables) -> Section:
    periods = period_names(tables["periods"])
    blocks: list[Block] = []
    balance = tables["balance"].assign(gwh=lambda frame: expected_gwh(frame, "unserved_mw", tables))
    short, headings = by_period(balance, ["node"], "gwh", periods, Heading("", "", 1))
    if len(short := short[short[list(headings)].max(axis=1) >= SHOWN_GWH]):
        title = tr("Expected deficit (GWh a year)", "Déficit esperado (GWh por año)")
        blocks.append(Table(title, short, terms("node") | headings, terminal=True))
    if len(trade := tables["trade"]):
        ways = (
            trade.assign(kind=str(_WORDS[way]), gwh=expected_gwh(trade, way, tables))
            for way in ("bought_mw", "sold_mw")
        )
        table, _ = by_period(pd.concat(ways), ["market", "kind"], "gwh", periods, Heading(""))
        title = tr("Expected trade (GWh a year)", "Comercio esperado (GWh por año)")
        blocks.append(Table(title, table, terms("market", "kind") | headings))
    return Section(tr("Markets and deficit", "Mercados y déficit"), blocks)


def fuel_section(tables: Tables) -> Section:
    periods = period_names(tables["periods"])
    emissions = tables["emissions"].assign(period=lambda frame: frame.period.map(periods))
    is_capped = bool(emissions.cap_mt.notna().any())
    caps = [
        name
        for name in ("cap_mt", "shadow_price_per_t")
        if is_capped and emissions[name].notna().any()
    ]
    blocks = [
        Table(
            tr("Expected yearly emissions", "Emisiones anuales esperadas"),
            emissions if is_capped or emissions.emissions_mt.any() else emissions[:0],
            terms("period", "emissions_mt", *caps),
            is_capped,
        ),
        terms.table(
            tr("Fuel burnt in a year", "Combustible quemado en un año"),
            tables["fuel_use"]
            .query("energy_gwh > 0")
            .assign(
                period=lambda frame: frame.period.map(periods),
                bill_million=lambda frame: frame.cost_million,
            ),
            "period hydrology fuel energy_gwh fuel_units bill_million emissions_mt",
        ),
    ]
    return Section(tr("Fuel and emissions", "Combustible y emisiones"), blocks)
