"""Why a plan's cost differs from the pinned one's, and the pinned plan in its charts."""

from collections import defaultdict
from dataclasses import replace

import pandas as pd

from preprocess.common.language import Text, tr
from reports.answers import money
from reports.document import Block, Chart, Document, Paragraph
from reports.glossary import (
    WORDS,
    Glossary,
    Summary,
    Tables,
    joined,
    node_names,
    period_names,
    rows,
)
from reports.plan.changes import Pinned, signed

terms = Glossary(
    {
        "by": ("By", "Por"),
        "part": ("Part of the cost", "Parte del costo"),
        "pinned_million": ("Pinned", "Fijado", "million", 1),
        "now_million": ("Now", "Ahora", "million", 1),
        "change_million": ("Change", "Cambio", "million", 1),
    }
)
_BY = (Text("kind", "tipo"), Text("node", "nodo"), Text("period", "período"))
_PINNED = Text("Pinned case", "Caso fijado")
_PINNED_COLOUR = "#8A4B00"  # as the figures' changes are written
_SHOWN_MILLION = 0.05
_NAMED = 3


def _sums(tables: Tables) -> list[dict[str, float]]:
    """By kind, by node and by period."""
    nodes, periods = node_names(tables), period_names(tables["periods"])
    by_kind, by_node = defaultdict[str, float](float), defaultdict[str, float](float)
    by_period = dict.fromkeys(periods.values(), 0.0)
    shared = tr("Lines and shared costs", "Líneas y costos comunes")
    for kind, node, period, million in rows(
        tables["costs"], "kind", "node", "period", "cost_million"
    ):
        by_kind["investment" if kind == "fixed" else kind] += million
        by_node[nodes.get(node, shared)] += million
        by_period[periods[period]] += million
    return [
        {str(WORDS.get(kind, kind)): million for kind, million in by_kind.items()},
        by_node,
        by_period,
    ]


def cost_blocks(summary: Summary, tables: Tables, pinned: Pinned) -> list[Block]:
    parts = [
        (str(by), name, before.get(name, 0.0), now.get(name, 0.0))
        for by, before, now in zip(_BY, _sums(pinned.tables), _sums(tables), strict=True)
        for name in dict.fromkeys([*now, *before])
        if max(abs(before.get(name, 0.0)), abs(now.get(name, 0.0))) >= _SHOWN_MILLION
    ]
    moved = [
        (by, name, now - was) for by, name, was, now in parts if abs(now - was) >= _SHOWN_MILLION
    ]
    if not moved:
        return [Paragraph(tr("The costs are the same.", "Los costos son los mismos."))]
    change = summary["total_cost_million"] - pinned.summary["total_cost_million"]
    verb = tr("rises", "sube") if change >= 0 else tr("falls", "baja")
    text = tr(
        f"The cost {verb} by {money(abs(change), summary)}.",
        f"El costo {verb} {money(abs(change), summary)}.",
    )
    for by in map(str, _BY):
        largest = sorted((row for row in moved if row[0] == by), key=lambda row: -abs(row[2]))[
            :_NAMED
        ]
        if named := joined([f"{name} ({signed(million, 1)})" for _, name, million in largest]):
            text += tr(f" Most by {by}: {named}.", f" Lo mayor por {by}: {named}.")
    columns = ["by", "part", "pinned_million", "now_million", "change_million"]
    frame = pd.DataFrame([(*row, row[3] - row[2]) for row in parts], columns=columns)
    series = (str(_PINNED), tr("Now", "Ahora"), tr("Change", "Cambio"))
    tidy = [
        (by, name, label, million)
        for by, name, was, now in parts
        for label, million in zip(series, (was, now, now - was), strict=True)
    ]
    chart = terms.chart(
        tr("Why the cost changed", "Por qué cambió el costo"),
        "bars",
        pd.DataFrame(tidy, columns=["by", "part", "series", "cost_million"]),
        "part cost_million series",
        selectors=["by"],
        colours={str(_PINNED): _PINNED_COLOUR},
        caption=tr(
            "A node's costs are those of its plants, wherever their power goes. Click a series "
            "in the legend to hide it.",
            "Los costos de un nodo son los de sus centrales, vaya a donde vaya su energía. Pulse "
            "una serie de la leyenda para ocultarla.",
        ),
    )
    title = tr("Costs by kind, node and period", "Costos por tipo, nodo y período")
    return [Paragraph(text), chart, terms.table(title, frame, folded=True)]


def with_pinned_totals(overview: Document, pinned: Document) -> Document:
    """Each stack that has no line of its own gets one, at the height of the pinned case's."""
    blocks = (pinned.chart, *(block for section in pinned.sections for block in section.blocks))
    earlier = {block.title: block for block in blocks if isinstance(block, Chart)}

    def marked(chart: Chart) -> Chart:
        if chart.kind != "stack" or chart.as_line or chart.title not in earlier:
            return chart
        keys, totals = (chart.x, *chart.selectors), defaultdict[tuple[object, ...], float](float)
        if (earlier[chart.title].x, *earlier[chart.title].selectors) != keys:
            return chart
        for *key, value in rows(earlier[chart.title].frame, *keys, chart.y):
            totals[tuple(key)] += value
        columns = [*keys, chart.y, chart.series]
        line = [(*key, total, str(_PINNED)) for key, total in totals.items()]
        frame = pd.DataFrame([*rows(chart.frame, *map(str, columns)), *line], columns=columns)
        colours = {**chart.colours, str(_PINNED): _PINNED_COLOUR}
        return replace(chart, frame=frame, as_line=[str(_PINNED)], colours=colours)

    sections = [
        replace(section, blocks=[marked(b) if isinstance(b, Chart) else b for b in section.blocks])
        for section in overview.sections
    ]
    return replace(overview, chart=overview.chart and marked(overview.chart), sections=sections)
