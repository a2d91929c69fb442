"""A sweep's report: its first screen, its costs, its projects and its plans."""

from preprocess.common.language import Text, tr
from preprocess.study.scenario import in_language
from reports.answers import LONG_ROWS
from reports.document import Block, Document, Figure, Heading, Section, Table
from reports.glossary import WORDS, Glossary, Summary, Tables, worded
from reports.plan.basis import estimate_section, scenario_section
from reports.sweep.axes import Axes
from reports.sweep.charts import cost_charts, plan_maps
from reports.sweep.effects import effect_table
from reports.sweep.opening import sweep_answers

terms = Glossary(
    {
        "point": ("Point", "Punto"),
        "gap": ("Gap", "Brecha", "%", 3),
        "chosen": ("Chosen", "Se elige"),
        "share": ("Of the points", "De los puntos", "%", 0),
        "least_mw": ("Least", "Mínimo", "MW", 0),
        "most_mw": ("Most", "Máximo", "MW", 0),
        "earliest_entry": ("Earliest entry", "Entrada más temprana"),
        "latest_entry": ("Latest entry", "Entrada más tardía"),
        "points": ("Plans", "Planes", "", 0),
        "least_share": ("Least part", "Parte mínima", "%", 1),
        "most_share": ("Greatest part", "Parte máxima", "%", 1),
        "emissions_mt": ("Last year's emissions", "Emisiones del último año", "Mt CO2", 2),
    }
)
_CHOSEN = {
    "always": Text("always", "siempre"),
    "sometimes": Text("sometimes", "a veces"),
    "never": Text("never", "nunca"),
}
_STATUSES = WORDS | {"invalid": Text("bad input", "datos inválidos")}
_PRINTED_POINTS = 30


def describe_sweep(summary: Summary, tables: Tables, name: str) -> Document:
    points = tables["sweep"]
    projects = tables["projects"]
    axes = Axes(summary["axes"], points)
    costs = points.total_cost_million.dropna()
    shown = ("status", "total_cost_million", "investment_million", "operation_million")
    headings = terms("point") | {axis: axes.heading(axis) for axis in axes.names} | terms(*shown)
    headings |= terms(*(column for column in ("emissions_mt", "gap") if points[column].any()))
    figures = [
        Figure(Heading(tr("Points", "Puntos"), "", 0), len(points)),
        Figure(Heading(tr("With no plan", "Sin plan"), "", 0), len(points) - len(costs)),
    ]
    if len(costs):
        unit = terms.heading("cost_million").unit
        figures += [
            Figure(Heading(tr("Lowest cost", "Menor costo"), unit, 1), costs.min()),
            Figure(Heading(tr("Highest cost", "Mayor costo"), unit, 1), costs.max()),
        ]
    charts = cost_charts(axes) if len(costs) else []
    overview: list[Block] = [*charts[1:]]
    overview.append(
        Table(
            tr("Every point", "Cada punto"),
            axes.worded(points, [axis for axis in axes.names if not axes.is_numeric(axis)]).assign(
                status=worded(points.status, _STATUSES)
            ),
            headings,
            len(points) <= _PRINTED_POINTS,
            folded=len(points) > LONG_ROWS,
        )
    )
    projects = projects.sort_values(
        "chosen", key=lambda column: column.map(list(_CHOSEN).index), kind="stable"
    )
    robust = terms.table(
        tr("Projects across the sweep", "Los proyectos a lo largo del barrido"),
        projects.assign(chosen=worded(projects.chosen, _CHOSEN)),
        "node asset chosen share least_mw most_mw earliest_entry latest_entry",
        terminal=True,
        folded=len(projects) > LONG_ROWS,
    )
    dams = terms.table(
        tr("Part-built dams", "Presas construidas en parte"),
        tables["part_built_dams"],
        "node asset points least_share most_share",
        caption=tr(
            "In how many plans only a part of each dam stands in some period, and how large a part.",
            "En cuántos planes hay solo una parte de cada presa en algún período, y qué parte.",
        ),
    )
    return Document(
        tr("Sweep", "Barrido") + f": {in_language(summary['scenario']['title']) or name}",
        " × ".join(map(axes.label, axes.names)) + ".",
        figures,
        [
            Section(tr("Costs", "Costos"), overview),
            Section(tr("Projects", "Proyectos"), [robust, dams, effect_table(tables, axes)]),
            Section(tr("Plans", "Planes"), plan_maps(axes, summary, tables)),
            estimate_section(tables),
            scenario_section(summary),
        ],
        summary["warnings"],
        sweep_answers(summary, tables, axes),
        next(iter(charts), None),
    )
