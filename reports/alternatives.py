"""The report of the near-optimal plans."""

from dataclasses import replace

import numpy as np
import pandas as pd

from preprocess.common.dam_share import is_token
from preprocess.common.language import Text, tr
from reports.answers import LONG_ROWS, megawatts, money, some, trust
from reports.document import Answer, Block, Chart, Document, Figure, Heading, Section, Table
from reports.glossary import Glossary, Summary, Tables, period_names, worded
from reports.plan.basis import assumption_section, estimate_section
from reports.plan.dams import TOKEN_NOTE, dam_doubts, part_built_dams, without_token_dams
from reports.plan.sums import SHOWN_MW
from reports.plan.works import additions
from reports.technologies import technology_colours

terms = Glossary(
    {
        "least_mw": ("Least", "Mínimo", "MW", 1),
        "optimal_mw": ("Optimum", "Óptimo", "MW", 1),
        "most_mw": ("Most", "Máximo", "MW", 1),
        "verdict": ("Built in", "Se construye en"),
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
_ENDS = ("least_mw", "optimal_mw", "most_mw")
_DRAWN = 8  # projects in the opening's chart


def _range_chart(title: str, ranges: pd.DataFrame, caption: str) -> Chart:
    return terms.chart(
        title,
        "bars",
        pd.concat(ranges.assign(series=terms.heading(end).label, mw=ranges[end]) for end in _ENDS),
        "asset mw series",
        selectors=["period"] if ranges.period.nunique() > 1 else [],
        caption=caption,
    )


def _is_built(ranges: pd.DataFrame, end: str) -> pd.Series:
    """At that end of each range. A range with no most has no limit."""
    return ~(ranges[f"{end}_mw"] < SHOWN_MW) & ~ranges[f"{end}_dam_share"].map(is_token).astype(
        bool
    )


def _answers(summary: Summary, tables: Tables, last: pd.DataFrame) -> list[Answer]:
    """`last` has the ranges at the study's end."""
    year = tables["periods"].last_year.iloc[-1]
    is_stopped = summary["status"] == "limit"
    ceiling, best = (
        money(summary[key], summary) for key in ("ceiling_million", "total_cost_million")
    )
    percent = f"{summary['percent']:g}%"
    cost = tr(
        f"The best plan found costs {best} in present value. {percent} more allows up to {ceiling}.",
        f"El mejor plan hallado cuesta {best} en valor presente. Con un {percent} más se llega a {ceiling}.",
    )
    found = tr(" found", " hallado") * is_stopped
    needed = last[_is_built(last, "least")].sort_values("least_mw", ascending=False, kind="stable")
    firm = tr(
        f"No project is in every plan{found} within that cost.",
        f"Ningún proyecto está en todo plan{found} dentro de ese costo.",
    )
    if named := some(f"{row.asset} ({megawatts(row.least_mw)})" for row in needed.itertuples()):
        firm = tr(
            f"By {year}, every plan{found} within that cost builds at least: {named}.",
            f"Hasta {year}, todo plan{found} dentro de ese costo construye al menos: {named}.",
        )
    free = last[~_is_built(last, "least")]
    choices = []
    if named := some(free.asset[_is_built(free, "optimal")]):
        choices.append(
            tr(
                f"In the best plan, but each can be left out: {named}.",
                f"Están en el mejor plan, pero cada uno se puede omitir: {named}.",
            )
        )
    if named := some(free.asset[~_is_built(free, "optimal") & _is_built(free, "most")]):
        choices.append(
            tr(
                f"Not in the best plan, but some MW of each can enter: {named}.",
                f"No están en el mejor plan, pero pueden entrar algunos MW de cada uno: {named}.",
            )
        )
    stopped = tr(
        "The search was stopped, so a project that seems needed may not be.",
        "La búsqueda se detuvo, y un proyecto que parece necesario puede no serlo.",
    )
    apart = tr(
        "Each end of a range may be that of a different plan: not all projects can be at their ends at once.",
        "Cada extremo de un rango puede ser de un plan distinto: no todos los proyectos pueden "
        "estar a la vez en sus extremos.",
    )
    dams = part_built_dams(tables["plans"].query("plan == 0"), period_names(tables["periods"]))
    doubts = [stopped] * is_stopped + dam_doubts({tr("The best plan", "El mejor plan"): dams})
    return [
        Answer(tr("What it costs", "Cuánto cuesta"), cost),
        Answer(tr("What is needed", "Qué es necesario"), firm),
        *(
            [Answer(tr("What is open", "Qué queda por decidir"), " ".join(choices))]
            if choices
            else []
        ),
        *trust(summary, tables, doubts, [apart] * (len(last) > 1)),
    ]


def describe_alternatives(summary: Summary, tables: Tables) -> Document:
    periods = period_names(tables["periods"])
    ranges = tables["ranges"]
    overview = tables["alternatives"]
    verdicts = np.select(
        [_is_built(ranges, "least"), ~_is_built(ranges, "most")], ["all", "none"], "some"
    )
    ranges = ranges.assign(
        period=ranges.period.map(periods), verdict=[str(_WORDS[verdict]) for verdict in verdicts]
    )
    last = ranges[ranges.period == list(periods.values())[-1]]
    drawn = last.sort_values("optimal_mw", ascending=False, kind="stable").head(_DRAWN)
    year = tables["periods"].last_year.iloc[-1]
    meaning = tr(
        "The closer a project's three bars, the less room there is to change it.",
        "Cuanto más parecidas las tres barras de un proyecto, menos margen hay para cambiarlo.",
    )
    if ranges.most_mw.isna().any():
        meaning += tr(
            " With no most shown, there is no limit.", " Si falta el máximo, no hay límite."
        )
    which = tr(
        f" These are the optimum's {_DRAWN} largest.", f" Son los {_DRAWN} mayores del óptimo."
    ) * (len(drawn) < len(last))
    chart = _range_chart(
        tr(f"MW built by {year}", f"MW construidos hasta {year}"), drawn, meaning + which
    )
    dam_note = f" {TOKEN_NOTE}" * bool((ranges.kind == "hydro").any())
    title = tr("Least, optimum and most", "Mínimo, óptimo y máximo")
    extent: list[Block] = [
        *([_range_chart(title, ranges, meaning)] if len(drawn) < len(ranges) else []),
        Table(
            tr("Range of each project", "Rango de cada proyecto"),
            ranges,
            terms("period", "node", "asset", *_ENDS, "verdict"),
            True,
            folded=len(ranges) > LONG_ROWS,
            caption=tr("MW built by the period's end.", "MW construidos al final del período.")
            + dam_note,
        ),
    ]
    aims = worded(overview.aim, _WORDS) + (
        " " + overview.asset.astype("str") + ", " + overview.period.map(periods).astype("str")
    ).fillna("")
    plans: list[Block] = [
        terms.table(
            tr("Distinct plans", "Planes distintos"),
            overview.assign(aim=aims),
            "plan aim total_cost_million extra_cost",
            terminal=True,
        )
    ]
    built = without_token_dams(tables["plans"], "plan")
    final = (
        built[built.total_mw >= SHOWN_MW]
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
            caption=tr(
                "Plan 0 is the optimum. A row that changes shade is a project on which the plans "
                "differ.",
                "El plan 0 es el óptimo. Una fila que cambia de tono es un proyecto en que los "
                "planes difieren.",
            )
            + dam_note,
        )
    )
    for number, plan in tables["plans"].groupby("plan"):
        title = tr(f"Plan {number} (MW added)", f"Plan {number} (MW agregados)")
        table = additions(plan, periods, title, terminal=False)
        plans.append(replace(table, folded=True, colours=technology_colours(tables)))
    percent = f"{summary['percent']:g}%"
    return Document(
        tr("Near-optimal plans", "Planes cercanos al óptimo"),
        tr(
            f"All plans that cost at most {percent} more than the optimum.",
            f"Todos los planes que cuestan como máximo {percent} más que el óptimo.",
        ),
        [
            *terms.figures(summary, "total_cost_million ceiling_million"),
            Figure(
                Heading(tr("Projects needed", "Proyectos necesarios"), "", 0),
                int(_is_built(last, "least").sum()),
                tr(f"of {len(last)}", f"de {len(last)}"),
            ),
        ],
        [
            Section(tr("Ranges", "Rangos"), extent),
            Section(tr("Plans", "Planes"), plans),
            estimate_section(tables),
            assumption_section(summary, tables),
        ],
        summary["warnings"],
        _answers(summary, tables, last),
        chart,
    )
