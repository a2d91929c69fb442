"""The sections of the report of dispatch."""

import numpy as np
import pandas as pd

from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.common.units import HOURS_PER_DAY
from reports.answers import LONG_ROWS
from reports.dispatch.opening import dispatch_answers
from reports.dispatch.terms import terms
from reports.dispatch.weeks import WeekCharts, fills
from reports.document import Block, Document, Figure, Heading, Paragraph, Section, Table
from reports.glossary import Summary, Tables, node_names, worded
from reports.labels import label
from reports.plan.basis import assumption_section, estimate_section
from reports.programme_table import programme_table
from reports.stamp import subject
from reports.technologies import technology_colours

_LARGEST = 8  # reservoirs in a chart


def describe_dispatch(summary: Summary, tables: Tables) -> Document:
    year, weeks = summary["year"], WeekCharts(tables) if summary["hours"] else None
    sections = [
        Section(tr("Beside the plan", "Frente al plan"), _beside_the_plan(tables)),
        Section(tr("Any week", "Cualquier semana"), weeks.others() if weeks else []),
        Section(tr("Through the year", "A lo largo del año"), _year(tables) if weeks else []),
        Section(tr("Nodes, lines and plants", "Nodos, líneas y centrales"), _sums(tables)),
        Section(tr("The programme", "El programa"), [programme_table(tables)], folded=True),
        estimate_section(tables),
        assumption_section(summary, tables, "dispatch"),
    ]
    return Document(
        tr(f"{year} hour by hour", f"{year} hora por hora") + f": {subject(summary, tables)}",
        _subtitle(summary, tables),
        [
            Figure(terms.heading(name), summary[name])
            for name in ("running_million", "unserved_gwh", "curtailed_gwh")
        ],
        sections,
        summary["warnings"],
        dispatch_answers(summary, tables),
        weeks.supply() if weeks else None,
    )


def _subtitle(summary: Summary, tables: Tables) -> str:
    name = quoted(label(tables, "hydrology", summary["hydrology"]))
    text = tr(f"In the hydrology {name}", f"En la hidrología {name}")
    if weather := summary["weather_year"]:
        text += tr(f" and the weather of {weather}", f" y con el clima de {weather}")
    if summary["whole_units"]:
        text += tr(", with units committed whole", ", con unidades encendidas enteras")
    return text + tr(
        ", with no forced outages. Costs are not discounted.",
        ", sin fallas. Los costos no se descuentan.",
    )


def _beside_the_plan(tables: Tables) -> list[Block]:
    is_compared = "comparison" in tables
    costs = tables["costs"]
    costs = costs[(costs.running_million != 0) | (costs.planned_million.fillna(0) != 0)]
    blocks: list[Block] = [
        terms.table(
            tr("Costs by kind", "Costos por tipo"),
            costs.assign(kind=worded(costs.kind)),
            "kind running_million" + " planned_million" * is_compared,
            terminal=True,
        ),
        terms.table(
            tr("Generation by technology", "Generación por tecnología"),
            tables["generation"],
            "technology energy_gwh" + " planned_gwh" * is_compared,
            colours=technology_colours(tables),
            caption=tr(
                "Storage is net of its charging.", "El almacenamiento va neto de su recarga."
            ),
        ),
    ]
    if not is_compared:
        text = tr(
            "Only a whole year is set beside the plan.",
            "Solo un año completo se compara con el plan.",
        )
        return [Paragraph(text), *blocks]
    figures = tables["comparison"].query(
        "planned != 0 or dispatched != 0 or figure == 'unserved_gwh'"
    )
    headings = {
        "dispatched": Heading(tr("Hour by hour", "Hora por hora"), "", 1),
        "planned": Heading(tr("As planned", "Según el plan"), "", 1),
    }
    sums = Table(
        tr("The year's sums", "Las sumas del año"),
        figures.assign(figure=[str(terms.heading(name)) for name in figures.figure]),
        terms("figure") | headings,
        terminal=True,
        caption=tr(
            "As planned is the same plants, lines, year and hydrology, on the plan's own typical days "
            "or blocks.",
            "Según el plan: las mismas centrales, líneas, año e hidrología, con los días típicos o "
            "bloques del plan.",
        ),
    )
    return [sums, *blocks]


def _year(tables: Tables) -> list[Block]:
    shares = np.linspace(0, 1, 201)
    prices = (
        tables["hourly_nodes"].groupby("node", sort=False).price.quantile(1 - shares).reset_index()
    )
    prices = prices.assign(
        exceeded=np.resize(shares, len(prices)), node=prices.node.map(node_names(tables))
    )
    blocks: list[Block] = [
        terms.chart(
            tr("The cost of each week", "El costo de cada semana"),
            "bars",
            tables["weeks"],
            "week running_million",
        ),
        terms.chart(
            tr("Price duration", "Duración de los precios"),
            "lines",
            prices[prices.node.isin(prices.groupby("node").price.mean().nlargest(_LARGEST).index)],
            "exceeded price node",
            caption=tr(
                "The price that so many of the hours reach.",
                "El precio que alcanza esa fracción de las horas.",
            ),
        ),
    ]
    levels = tables["levels"]
    if len(
        long := levels[levels.value_mwh.notna() & (levels.usable_gwh > 0)].nlargest(
            _LARGEST, "usable_gwh"
        )
    ):
        daily = fills(tables)[long.plant].iloc[HOURS_PER_DAY - 1 :: HOURS_PER_DAY]
        frame = daily.set_axis(pd.RangeIndex(1, len(daily) + 1, name="day_of_run")).rename_axis(
            columns="plant"
        )
        title = tr("The largest reservoirs and stores", "Los mayores embalses y almacenamientos")
        blocks.append(
            terms.chart(
                title, "lines", frame.stack().rename("fill").reset_index(), "day_of_run fill plant"
            )
        )
    return blocks


def _sums(tables: Tables) -> list[Block]:
    def table(title: str, name: str, columns: str, always: int) -> Table:
        """After the first few, a column with nothing in it is left out."""
        frame, names = tables[name], columns.split()
        shown = names[:always] + [
            column for column in names[always:] if frame[column].fillna(0).any()
        ]
        return terms.table(title, frame, " ".join(shown), folded=len(frame) > LONG_ROWS)

    where = tr(
        "The folder tables/ has every hour's output, flows, prices, levels, reserve and curtailment.",
        "La carpeta tables/ tiene la generación, los flujos, los precios, los niveles, la reserva y el "
        "recorte de cada hora.",
    )
    return [
        table(
            tr("Nodes", "Nodos"),
            "balance",
            "node load_gwh generation_gwh mean_price highest_price imports_gwh exports_gwh bought_gwh "
            "sold_gwh unserved_gwh short_hours curtailed_gwh surplus_gwh",
            5,
        ),
        table(
            tr("Lines", "Líneas"),
            "lines",
            "line from_node to_node capacity_mw forward_gwh backward_gwh full_hours "
            "congestion_rent_million lost_gwh",
            8,
        ),
        *[
            table(
                tr("Transfer limits", "Límites de transferencia"),
                "transfers",
                "limit from_nodes to_nodes net_gwh highest_mw full_hours",
                6,
            )
            for _ in tables.keys() & {"transfers"}
        ],
        table(
            tr("Plants", "Centrales"),
            "plants",
            "plant node technology capacity_mw energy_gwh charging_gwh curtailed_gwh starts "
            "running_million revenue_million",
            5,
        ),
        table(
            tr("Storage and reservoirs", "Almacenamiento y embalses"),
            "levels",
            "plant usable_gwh opening_gwh closing_gwh lowest_gwh value_mwh",
            5,
        ),
        Paragraph(where),
    ]
