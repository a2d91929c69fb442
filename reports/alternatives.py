"""The report of the near-optimal plans."""

import numpy as np
import pandas as pd

from preprocess.common.language import Text, tr
from reports.document import Block, Chart, Document, Heading, Paragraph, Section, Table
from reports.glossary import Glossary, Summary, Tables, period_names, worded
from reports.plan.basis import assumption_section
from reports.plan.sums import SHOWN_MW
from reports.plan.works import additions

terms = Glossary(
    {
        "least_mw": ("Least", "Mínimo", "MW", 1),
        "optimal_mw": ("Optimum", "Óptimo", "MW", 1),
        "most_mw": ("Most", "Máximo", "MW", 1),
        "verdict": ("Built in", "Se construye en"),
        "plan": ("Plan", "Plan"),
        "aim": ("Made for", "Buscado por"),
        "extra_cost": ("Above the optimum", "Sobre el óptimo", "%", 2),
        "ceiling_million": ("Most allowed", "Máximo admitido", "million", 1),
    }
)
_WORDS = {
    "all": Text("every plan", "todo plan"),
    "some": Text("some plans", "algunos planes"),
    "none": Text("no plan", "ningún plan"),
    "optimum": Text("least cost", "mínimo costo"),
    "least": Text("the least of", "el mínimo de"),
    "most": Text("the most of", "el máximo de"),
}


def describe_alternatives(summary: Summary, tables: Tables) -> Document:
    periods = period_names(tables["periods"])
    ranges = tables["ranges"]
    overview = tables["alternatives"]
    verdicts = np.select(
        [ranges.least_mw >= SHOWN_MW, ranges.most_mw < SHOWN_MW], ["all", "none"], "some"
    )
    ranges = ranges.assign(
        period=ranges.period.map(periods), verdict=[str(_WORDS[verdict]) for verdict in verdicts]
    )
    ends = ("least_mw", "optimal_mw", "most_mw")
    bars = pd.concat(ranges.assign(series=terms.heading(end).label, mw=ranges[end]) for end in ends)
    text = tr(
        "MW built by the period's end. Each figure is that of a different plan: not all projects "
        "can be at their ends at once.",
        "MW construidos al final del período. Cada cifra es de un plan distinto: no todos los "
        "proyectos pueden estar a la vez en sus extremos.",
    )
    extent: list[Block] = [
        Paragraph(text),
        Table(
            tr("Range of each project", "Rango de cada proyecto"),
            ranges,
            terms("period", "node", "asset", *ends, "verdict"),
            True,
        ),
        Chart(
            tr("Least, optimum and most", "Mínimo, óptimo y máximo"),
            "bars",
            bars,
            "asset",
            "mw",
            terms("asset", "mw", "series", "period"),
            "series",
            ["period"],
        ),
    ]
    aims = worded(overview.aim, _WORDS) + (
        " " + overview.asset.astype("str") + ", " + overview.period.map(periods).astype("str")
    ).fillna("")
    plans: list[Block] = [
        Table(
            tr("Distinct plans", "Planes distintos"),
            overview.assign(aim=aims),
            terms("plan", "aim", "total_cost_million", "extra_cost"),
            True,
        )
    ]
    final = (
        tables["plans"][tables["plans"].total_mw >= SHOWN_MW]
        .groupby(["plan", "asset"], sort=False, as_index=False)
        .total_mw.last()
    )
    headings = terms("plan", "asset") | {
        "total_mw": Heading(tr("Built by the end", "Construido al final"), "MW", 0)
    }
    plans.append(
        Chart(
            tr("The plans side by side", "Los planes lado a lado"),
            "heatmap",
            final,
            "plan",
            "total_mw",
            headings,
            "asset",
        )
    )
    plans += [
        additions(
            own,
            periods,
            tr(f"Plan {number} (MW added)", f"Plan {number} (MW agregados)"),
            terminal=False,
        )
        for number, own in tables["plans"].groupby("plan")
    ]
    percent = f"{summary['percent']:g}%"
    return Document(
        tr("Near-optimal plans", "Planes cercanos al óptimo"),
        tr(
            f"All plans that cost at most {percent} more than the optimum.",
            f"Todos los planes que cuestan como máximo {percent} más que el óptimo.",
        ),
        terms.figures(summary, "total_cost_million", "ceiling_million"),
        [
            Section(tr("Ranges", "Rangos"), extent),
            Section(tr("Plans", "Planes"), plans),
            assumption_section(summary, tables),
        ],
        summary["warnings"],
    )
