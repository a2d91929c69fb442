"""Prices, the limits that bind, and break-even figures."""

from collections.abc import Mapping

import pandas as pd

from preprocess.common.calendar import CAPACITY
from preprocess.common.dam_share import is_token
from preprocess.common.language import Text, tr
from preprocess.common.places import MOST_NODES
from preprocess.common.units import YEAR_HOURS
from reports.document import Block, Heading, Paragraph, Section, Table
from reports.glossary import (
    Glossary,
    Summary,
    Tables,
    by_period,
    condition_name,
    node_names,
    period_names,
    rows,
    worded,
)

terms = Glossary(
    {
        "capacity_price": ("Price", "Precio", "per kW-year", 2),
        "energy_price": ("Price", "Precio", "per MWh", 2),
        "limit": ("Constraint", "Restricción"),
        "worth_million": ("Saving", "Ahorro", "million", 3),
        "cut": ("Fall in investment needed", "Baja necesaria de la inversión", "%", 1),
        "least_cut": ("Fall needed, at least", "Baja necesaria, al menos", "%", 1),
        "per": ("Per", "Por"),
        "decision": ("Decision", "Decisión"),
        "cost_change": (
            "Break-even change in investment",
            "Cambio de equilibrio en la inversión",
            "%",
            1,
        ),
        "capacity_value_million": (
            "One more MW of capacity",
            "Un MW más de capacidad",
            "million",
            4,
        ),
        "limit_value_million": (
            "One more MW of flow limit",
            "Un MW más de límite de flujo",
            "million",
            4,
        ),
    }
)
LIMITS = {
    "capacity_balance": Text("Peak plus reserve", "Punta más reserva"),
    "own_peak_cover": Text("Cover of the node's own peak", "Cobertura de la punta propia"),
    "firm_energy": Text("Energy in a dry year", "Energía en año seco"),
    "self_supply": Text("Self-supply", "Autoabastecimiento"),
    "build_limits": Text("Potential in build_limits", "Potencial de límites_construcción"),
    "project_size": Text("Largest size in hydro_sizes", "Tamaño máximo del proyecto"),
    "max_mw": Text("The line's max_mw", "El máximo_mw de la línea"),
    "build_years": Text(
        "earliest_year, construction_years or latest_year",
        "año_más_temprano, años_construcción o año_más_tardío",
    ),
    "storage": Text("Usable storage", "Embalse utilizable"),
    "transmission_limit_mw": Text("transmission_limit_mw", "transmission_limit_mw"),
    "line_capacity": Text(
        "Capacity of a line that cannot grow", "Capacidad de una línea que no puede crecer"
    ),
    "transfer_limit": Text("The transfer limit", "El límite de transferencia"),
    "excludes": Text("One project excludes the other", "Un proyecto excluye al otro"),
    "requires": Text("One project requires the other", "Un proyecto requiere al otro"),
    "co2_cap_mt": Text("The cap co2_cap_mt", "El tope co2_cap_mt"),
    "force_in_mw": Text("Forced in by force_in_mw", "Obligatorio por force_in_mw"),
    "force_out": Text("Forced out by force_out", "Excluido por force_out"),
    "constraint": Text("Your constraint", "Su restricción"),
    "group_limits": Text("The limit of a group", "El límite de un grupo"),
    "target": Text("The target", "La meta"),
    "import_mw": Text("The market's import_mw", "La importación_mw del mercado"),
    "export_mw": Text("The market's export_mw", "La exportación_mw del mercado"),
    "reservoir_by_share": Text("Storage of a dam built in part", "Embalse de una presa parcial"),
    "MW/year": Text("MW a year", "MW por año"),
    "million/year": Text("million a year", "millón por año"),
    "pond": Text("Energy that a pond can shift", "Energía que puede desplazar un embalse diario"),
    "fuel units": Text("unit of fuel", "unidad de combustible"),
    "interconnected": Text("interconnected: false", "interconnected: false"),
    "share": Text("project", "proyecto"),
}
_OF_A_NODE = ("capacity_balance", "own_peak_cover", "firm_energy", "self_supply")
# For the board, which does not know the names of the columns.
PLAIN_LIMITS = LIMITS | {
    "build_limits": Text("The most that can be built", "El máximo que se puede construir"),
    "project_size": Text("A project's largest size", "El tamaño máximo de un proyecto"),
    "max_mw": Text("A line's largest size", "El tamaño máximo de una línea"),
    "build_years": Text("The years allowed for building", "Los años permitidos para construir"),
    "transmission_limit_mw": Text("The transmission limit", "El límite de transmisión"),
    "co2_cap_mt": Text("The cap on CO2", "El tope de CO2"),
    "import_mw": Text("The most that can be bought", "El máximo que se puede comprar"),
    "export_mw": Text("The most that can be sold", "El máximo que se puede vender"),
    "force_in_mw": Text("Forced in", "Obligatorio en el plan"),
    "force_out": Text("Forced out", "Excluido del plan"),
    "interconnected": Text("The lines are left out", "Las líneas se omiten"),
}
_MOST_CASES = 200  # in a chart's list; past that it offers each season's mean, not each block
_DEAREST = 2
_NEAREST = 8
_SHOWN_MILLION = 0.0005
_DECISIONS = {
    "chosen": Text("chosen", "elegido"),
    "token": Text("under half of the dam", "menos de media presa"),
    "needed": Text("needed at any cost", "necesario a cualquier costo"),
    "rejected": Text("rejected", "descartado"),
    "forced_in": Text("forced in", "obligatorio"),
    "forced_out": Text("forced out", "excluido"),
    "never": Text("rejected even if free", "descartado aun si fuera gratis"),
}


def _mean_prices(tables: Tables) -> pd.DataFrame:
    """By period and node: what a MWh is worth if it is supplied evenly, all year and in every year."""
    prices = tables["prices"].assign(hours=tables["balance"].hours)
    prices = prices[prices.condition != CAPACITY]
    chance = prices.condition.map(tables["hydrologies"].set_index("hydrology").probability)
    worth = prices.price * prices.hours * chance.replace(0, 1) / YEAR_HOURS
    means = worth.groupby([prices.period, prices.node], sort=False).sum().reset_index(name="price")
    return means.assign(
        period=means.period.map(period_names(tables["periods"])),
        condition=tr("Mean of the year", "Media del año"),
    )


def _season_means(energy: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    hours = tables["balance"].hours[energy.index]
    keys = ["period", "node", "condition", "season"]
    sums = energy.assign(price=energy.price * hours, hours=hours).groupby(keys, sort=False)
    means = sums.price.sum() / sums.hours.sum()
    return means.reset_index(name="price").assign(block=tr("mean", "media"))


def price_section(summary: Summary, tables: Tables) -> Section:
    blocks = [*_price_charts(summary, tables), *_dearest_limits(tables), _near_misses(tables)]
    return Section(tr("Prices and limits", "Precios y límites"), blocks)


def _price_charts(summary: Summary, tables: Tables) -> list[Block]:
    periods, names = period_names(tables["periods"]), node_names(tables)
    prices = tables["prices"].assign(period=lambda frame: frame.period.map(periods))
    peak, energy = prices[prices.condition == CAPACITY], prices[prices.condition != CAPACITY]
    by_season = ["season"] * bool(peak.season.notna().any())
    if len(energy) > _MOST_CASES * len(tables["demand"]):
        energy = _season_means(energy, tables)
    cases = [
        condition_name(*case)
        for case in zip(energy.condition, energy.season, energy.block, strict=True)
    ]
    energy = pd.concat([_mean_prices(tables), energy.assign(condition=cases)])
    by_node: list[Block] = []
    if len(names) > MOST_NODES:
        means = _mean_prices(tables).sort_values("price", ascending=False, kind="stable")
        means = means.assign(energy_price=means.price, node=means.node.map(names))
        title = tr("Mean price by node", "Precio medio por nodo")
        by_node.append(terms.table(title, means, "period node energy_price", folded=True))
        energy, peak = _spread(energy, ["condition"]), _spread(peak, by_season)
    else:
        energy, peak = (frame.assign(node=frame.node.map(names)) for frame in (energy, peak))
    of_energy = tr(
        "What one more MWh supplied at a node would save. Nodes differ where lines are full or lose "
        "power.",
        "Lo que ahorraría un MWh más entregado en un nodo. Los nodos difieren donde las líneas se "
        "llenan o tienen pérdidas.",
    )
    if (tables["hydrologies"].probability == 0).any():
        of_energy += tr(
            " In a hydrology of probability 0 it is the premium that firm energy earns on top of the "
            "others' prices.",
            " En una hidrología de probabilidad 0 es la prima que gana la energía firme sobre los "
            "precios de las demás.",
        )
    of_capacity = tr(
        "What one more kW that is firm at the peak would save in a year. It is 0 where there is "
        "capacity to spare.",
        "Lo que ahorraría en un año un kW firme más en la punta. Es 0 donde sobra potencia.",
    )
    if by_season:
        of_capacity += tr(
            " Each season has its own peak, and a kW that is firm in all of them earns their sum.",
            " Cada estación tiene su punta, y un kW que es firme en todas gana la suma.",
        )
    charts: list[Block] = [
        terms.chart(title, "bars", frame.assign(**{column: frame.price}),
                    f"period {column} node", selectors=selectors, caption=caption)
        for title, frame, column, selectors, caption in (
            (tr("Price of energy", "Precio de la energía"), energy, "energy_price", ["condition"], of_energy),
            (tr("Price of capacity", "Precio de la potencia"), peak, "capacity_price", by_season, of_capacity),
        )
    ]  # fmt: skip
    if summary["prices_from"] == "integers_fixed":
        text = tr(
            "These prices come from the LP with the whole decisions fixed, so they leave out "
            "those investments.",
            "Estos precios salen del modelo lineal con las decisiones enteras fijas y no incluyen "
            "esas inversiones.",
        )
        charts.append(Paragraph(text))
    return [*charts, *by_node]


def _spread(prices: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """In place of too many nodes for a chart."""
    words = {
        "min": tr("Cheapest node", "Nodo más barato"),
        "median": tr("Median node", "Nodo mediano"),
        "max": tr("Dearest node", "Nodo más caro"),
    }
    spread = prices.groupby(["period", *keys], sort=False).price.agg(list(words))
    return (
        spread.rename(columns=words).rename_axis(columns="node").stack().reset_index(name="price")
    )


def _dearest_limits(tables: Tables) -> list[Block]:
    """Their units differ, so they are ranked only within each kind."""
    keys = ["limit", "name", "per"]
    totals = tables["binding"].groupby(keys, as_index=False).saving_million.sum()
    totals = totals.sort_values("saving_million", ascending=False, kind="stable")
    totals = totals[totals.saving_million >= _SHOWN_MILLION].groupby("limit").head(_DEAREST)
    caption = tr(
        f"What the plan would save if a limit were one unit easier in every period: the {_DEAREST} "
        "dearest of each kind, in present value.",
        f"Lo que ahorraría el plan si un límite fuera una unidad más holgado en todo período: los "
        f"{_DEAREST} más caros de cada tipo, en valor presente.",
    )
    at_node = totals["limit"].isin(_OF_A_NODE)
    totals.loc[at_node, "name"] = totals["name"][at_node].map(node_names(tables))
    totals = _in_words(totals, PLAIN_LIMITS).rename(columns={"saving_million": "worth_million"})
    title = tr("The limits that cost most", "Los límites que más cuestan")
    return [terms.table(title, totals, "limit name worth_million per", caption=caption)]


def _in_words(binding: pd.DataFrame, words: Mapping[str, Text]) -> pd.DataFrame:
    binding = binding.sort_values(
        "limit", key=lambda column: column.map(list(LIMITS).index), kind="stable"
    )
    return binding.assign(limit=worded(binding["limit"], words), per=worded(binding.per, LIMITS))


def _near_misses(tables: Tables) -> Block:
    caption = tr(
        "The plants left out whose investment would have to fall least for the plan to take them.",
        "Las centrales descartadas cuya inversión tendría que bajar menos para que el plan las tome.",
    )
    if "break_even" in tables:
        projects = tables["break_even"].query("decision == 'rejected'")
        projects, column = projects.assign(cut=-projects.cost_change), "cut"
    elif "near_entry" in tables:
        projects, column = tables["near_entry"], "least_cut"
        caption += tr(
            " These figures come from the plan's prices; solve with --break-even for the exact ones.",
            " Estas cifras salen de los precios del plan; resuelva con --break-even para las exactas.",
        )
    else:
        return Paragraph(
            tr(
                "To see which projects nearly entered, solve with --break-even. It takes several solves "
                "for each project, and needs the plan's own solve to finish.",
                "Para ver qué proyectos casi entran, resuelva con --break-even. Requiere varias soluciones "
                "por proyecto, y que termine la del propio plan.",
            )
        )
    if projects.empty:
        return Paragraph(
            tr(
                "No plant that is left out would enter by being cheaper to build.",
                "Ninguna central que queda fuera entraría por ser más barata de construir.",
            )
        )
    nearest = projects.nsmallest(_NEAREST, column)
    return Table(
        tr("Projects that nearly entered", "Proyectos que casi entran"),
        nearest.assign(plant=nearest.asset, node=nearest.node.map(node_names(tables))),
        terms("plant", "node", column),
        caption=caption,
    )


def binding_section(tables: Tables) -> Section:
    table, headings = by_period(
        _in_words(tables["binding"], LIMITS),
        ["limit", "name", "per"],
        "saving_million",
        period_names(tables["periods"]),
        Heading("", "", 3),
    )
    text = tr(
        "What easing each constraint by one unit would save, in millions of present value. A limit "
        "that holds in several periods saves their sum. A blank means that easing it alone saves nothing.",
        "Lo que se ahorraría al aflojar cada restricción en una unidad, en millones de valor "
        "presente. Un límite que rige en varios períodos ahorra la suma. En blanco: aflojarla sola no "
        "ahorra nada.",
    )
    block = Table(
        tr("Binding constraints", "Restricciones activas"),
        table,
        terms("limit", "name", "per") | headings,
    )
    return Section(tr("What binds", "Qué limita"), [Paragraph(text), block] if len(table) else [])


def break_even_section(tables: Tables) -> Section:
    title = tr("Break-even", "Puntos de equilibrio")
    if "break_even" not in tables:
        return Section(title, [])
    projects, lines = tables["break_even"], tables["line_values"]
    shares = dict(rows(tables["plan"], "asset", "dam_share"))  # as the study ends
    decisions = [
        "token" if decision == "chosen" and is_token(shares[asset]) else decision
        for asset, decision in rows(projects, "asset", "decision")
    ]
    projects = projects.assign(decision=decisions)
    text = tr(
        "A negative change is how much cheaper a rejected project must be to enter the plan. A positive one is "
        "how much dearer a chosen project may be before it leaves altogether; it may shrink or wait sooner. "
        "The saving is what the plan would cost more without it.",
        "Un cambio negativo es cuánto debe abaratarse un proyecto descartado para entrar al plan. "
        "Uno positivo es "
        "cuánto puede encarecerse uno elegido antes de salir del todo; puede reducirse o postergarse antes. "
        "El ahorro es cuánto más costaría el plan sin él.",
    )
    worth = tr(
        "The worth of one more MW in every period, before its cost, in present value.",
        "El valor presente de un MW más en todos los períodos, sin descontar su costo.",
    )
    limited = ("limit_value_million",) if lines.limit_value_million.notna().any() else ()
    blocks: list[Block] = [
        Paragraph(text),
        terms.table(
            tr("Break-even costs", "Costos de equilibrio"),
            projects.assign(decision=worded(projects.decision, _DECISIONS)),
            "node asset built_mw decision cost_change saving_million",
        ),
    ]
    if len(lines):
        blocks += [
            Table(
                tr("Worth of each line", "Valor de cada línea"),
                lines,
                terms("line", "capacity_value_million", *limited),
            ),
            Paragraph(worth),
        ]
    return Section(title, blocks)
