"""The answers that open the reports of hydro simulate."""

import pandas as pd

from preprocess.common.language import tr
from reports.answers import amount, megawatts, money, percent, some, trust
from reports.document import Answer
from reports.glossary import Summary, Tables


def _output(designs: pd.DataFrame) -> str:
    """`designs` has one row for each plant."""
    size, energy = megawatts(designs.capacity_mw.sum()), amount(designs.energy_gwh.sum())
    if len(designs) == 1:
        name = designs.plant.iloc[0]
        return tr(
            f"With {size}, {name} makes {energy} GWh in a mean year.",
            f"Con {size}, {name} genera {energy} GWh en un año medio.",
        )
    return tr(
        f"With {size} in all, the {len(designs)} plants make {energy} GWh in a mean year.",
        f"Con {size} en total, las {len(designs)} centrales generan {energy} GWh en un año medio.",
    )


def _water(designs: pd.DataFrame) -> list[Answer]:
    sentences = []
    wet = designs[designs.inflow_m3s > 0]
    if named := some(
        f"{row.plant} {percent(row.spilled_m3s / row.inflow_m3s)}" for row in wet.itertuples()
    ):
        sentences.append(
            tr(
                f"Share of the inflow that is spilled: {named}.",
                f"Fracción del caudal afluente que se vierte: {named}.",
            )
        )
    idle = designs[designs.idle_months > 0]
    if named := some(f"{row.plant} {row.idle_months:.0f}" for row in idle.itertuples()):
        sentences.append(
            tr(
                f"Months of the record with no output: {named}.",
                f"Meses del registro sin generar: {named}.",
            )
        )
    topic = tr("The water", "El agua")
    return [Answer(topic, " ".join(sentences), not idle.empty)] if sentences else []


def _trust(summary: Summary, tables: Tables, *remarks: str) -> list[Answer]:
    record = tr(
        "The figures rest on the years simulated: a worse drought may come.",
        "Las cifras se basan en los años simulados: puede venir una sequía peor.",
    )
    if found := len(tables["findings"]):
        record += tr(
            f" Findings in the flow records, such as gaps or spikes: {found}.",
            f" Hallazgos en los registros de caudal, como datos faltantes o picos: {found}.",
        )
    return trust(summary, tables, remarks=[*remarks, record])


def monthly_answers(summary: Summary, tables: Tables) -> list[Answer]:
    sizes = tables["sizes"]
    largest = sizes.groupby("plant", sort=False).tail(1)
    text = _output(largest)
    if len(largest) == 1 and len(sizes) > 1:
        size, energy = megawatts(sizes.capacity_mw.iloc[0]), amount(sizes.energy_gwh.iloc[0])
        text += tr(
            f" The smallest size tried, {size}, makes {energy}.",
            f" El menor tamaño probado, {size}, genera {energy}.",
        )
    return [
        Answer(tr("What it makes", "Cuánto genera"), text),
        *_water(largest),
        *_trust(summary, tables),
    ]


def daily_answers(summary: Summary, tables: Tables) -> list[Answer]:
    variants, years = tables["variants"], tables["years"]
    shown = variants.merge(tables["seasons"][["plant", "variant"]].drop_duplicates())
    peak, firm = amount(summary["peak_gwh"]), megawatts(summary["firm_mw"])
    text = _output(shown) + tr(
        f" Of that, {peak} GWh come in peak hours. Firm power is {firm}.",
        f" De eso, {peak} GWh se generan en horas de punta. La potencia firme es de {firm}.",
    )
    if summary["revenue_million"]:
        revenue = money(summary["revenue_million"], summary)
        text += tr(f" Revenue is {revenue} a year.", f" El ingreso es de {revenue} al año.")
    if len(shown) == 1 and len(dry := years[years.mark == "driest"]):
        year, energy = dry.year.iloc[0], amount(dry.energy_gwh.iloc[0])
        text += tr(
            f" In the driest year, {year}, it makes {energy} GWh.",
            f" En el año más seco, {year}, genera {energy} GWh.",
        )
    remarks = []
    if len(variants) > len(shown):
        chosen = some(f"{row.variant} ({row.plant})" for row in shown.itertuples())
        remarks.append(
            tr(
                f"Headline figures, seasons, years and days are of variant {chosen}, which has the "
                "most revenue, or else energy. Costs are not counted.",
                "Las cifras principales, las estaciones, los años y los días son de la variante "
                f"{chosen}, la de mayor ingreso o, si no, energía. No se cuentan costos.",
            )
        )
    return [
        Answer(tr("What it makes", "Cuánto genera"), text),
        *_water(shown),
        *_trust(summary, tables, *remarks),
    ]
