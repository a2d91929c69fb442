"""The report of a sweep."""

import numpy as np
import pandas as pd

from preprocess.common.language import Text, number, tr
from reports.answers import LONG_ROWS, is_same, megawatts, money, some, trust
from reports.document import (
    Answer,
    Block,
    Chart,
    Document,
    Figure,
    Heading,
    Paragraph,
    Section,
    Table,
)
from reports.glossary import WORDS, Glossary, Summary, Tables, joined, worded
from reports.plan.basis import scenario_section, setting_text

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
        "entry_year": ("First year of the period of entry", "Primer año del período de entrada"),
        "emissions_mt": ("Last year's emissions", "Emisiones del último año", "Mt CO2", 2),
    }
)
_CHOSEN = {
    "always": Text("always", "siempre"),
    "sometimes": Text("sometimes", "a veces"),
    "never": Text("never", "nunca"),
}
_STATUSES = WORDS | {"invalid": Text("bad input", "datos inválidos")}
_MOST_CURVES = 10
_MOST_VIEWS = 60
_PRINTED_POINTS = 30
_OF_THE_MEASURE = ("discount_rate", "years_after", "ramp_from_zero", "nodes", "currency")


def _few(frame: pd.DataFrame, axes: list[str], most: int) -> pd.DataFrame:
    """The rows of at most so many combinations of these axes, evenly spread."""
    if not axes:
        return frame
    group = frame.groupby(axes, sort=False).ngroup()
    return frame[group.isin(np.linspace(0, group.max(), most).round())]


def _cost_charts(
    points: pd.DataFrame, axes: list[str], headings: dict[str, Heading]
) -> list[Chart]:
    cost = "total_cost_million"
    x, *others = sorted(axes, key=lambda axis: -points[axis].nunique())
    series, selectors = others[:1], others[1:]
    every = len(points)
    points = _few(points, selectors, _MOST_VIEWS)
    curves = _few(points, series, _MOST_CURVES)
    caption = tr(f"How the total cost moves with {x}.", f"Cómo cambia el costo total con {x}.")
    if series:
        caption += tr(
            f" Each line is a value of {series[0]}.", f" Cada línea es un valor de {series[0]}."
        )
    if len(curves) < every:
        caption += tr(" Only some of the points are drawn.", " Solo se dibujan algunos puntos.")
    charts = [
        Chart(
            tr("Cost curves", "Curvas de costo"),
            "lines",
            curves,
            x,
            cost,
            headings,
            next(iter(series), None),
            selectors,
            caption=caption,
        )
    ]
    if series:
        charts.append(
            Chart(
                tr("Cost map", "Mapa de costos"),
                "heatmap",
                points,
                x,
                cost,
                headings,
                series[0],
                selectors,
                caption=tr(
                    "The darker the cell, the higher the total cost. A blank has no plan.",
                    "Cuanto más oscura la celda, mayor el costo total. Una celda vacía no tiene plan.",
                ),
            )
        )
    return charts


def describe_sweep(summary: Summary, tables: Tables, name: str) -> Document:
    points = tables["sweep"]
    projects = tables["projects"]
    axes = summary["axes"]
    costs = points.total_cost_million.dropna()
    shown = ("status", "total_cost_million", "investment_million", "operation_million")
    headings = {axis: Heading(axis, "", _decimals(points[axis])) for axis in axes} | terms(*shown)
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
    charts = _cost_charts(points, axes, headings) if len(costs) else []
    overview: list[Block] = [*charts[1:]]
    overview.append(
        Table(
            tr("Every point", "Cada punto"),
            points.assign(status=worded(points.status, _STATUSES)),
            headings,
            len(points) <= _PRINTED_POINTS,
            folded=len(points) > LONG_ROWS,
        )
    )
    projects = projects.sort_values(
        "chosen", key=lambda column: column.map(list(_CHOSEN).index), kind="stable"
    )
    robust = Table(
        tr("Projects across the sweep", "Los proyectos a lo largo del barrido"),
        projects.assign(chosen=worded(projects.chosen, _CHOSEN)),
        terms(
            "node",
            "asset",
            "chosen",
            "share",
            "least_mw",
            "most_mw",
            "earliest_entry",
            "latest_entry",
        ),
        True,
        folded=len(projects) > LONG_ROWS,
    )
    return Document(
        tr("Sweep", "Barrido") + f": {name}",
        " × ".join(axes) + ".",
        figures,
        [
            Section(tr("Costs", "Costos"), overview),
            Section(tr("Projects", "Proyectos"), [robust]),
            Section(tr("Plans", "Planes"), _plans(tables, axes) if len(costs) else []),
            scenario_section(summary),
        ],
        summary["warnings"],
        _answers(summary, tables),
        next(iter(charts), None),
    )


def _answers(summary: Summary, tables: Tables) -> list[Answer]:
    points = tables["sweep"]
    solved = points.dropna(subset="total_cost_million")
    doubts, remarks = [], []
    if missing := len(points) - len(solved):
        count, every = number(missing), number(len(points))
        doubts.append(
            tr(
                f"Points with no plan: {count} of {every}. To learn why a point has no plan, run "
                "solve with that point's values under --set.",
                f"Puntos sin plan: {count} de {every}. Para saber por qué un punto no tiene plan, "
                "ejecute solve con los valores de ese punto en --set.",
            )
        )
    if stopped := int((points.status == "limit").sum()):
        doubts.append(
            tr(
                f"Points where the search was stopped, perhaps short of the best plan: {number(stopped)}.",
                f"Puntos en que la búsqueda se detuvo, quizá sin el mejor plan: {number(stopped)}.",
            )
        )
    topic = tr("What it costs", "Cuánto cuesta")
    if solved.empty:
        text = tr("No point has a plan, or a cost.", "Ningún punto tiene plan ni costo.")
        return [Answer(topic, text, warning=True), *trust(summary, tables, doubts)]
    if keys := some(a for a in summary["axes"] if a in _OF_THE_MEASURE and solved[a].nunique() > 1):
        remarks.append(
            tr(
                f"Totals at different values of {keys} do not measure the same thing.",
                f"Los totales con distintos valores de {keys} no miden lo mismo.",
            )
        )
    if len(solved) > 1:
        remarks.append(
            tr(
                "Each point has its own plan, made as if its values were certain.",
                "Cada punto tiene su propio plan, hecho como si sus valores fueran seguros.",
            )
        )
    return [
        Answer(topic, _cost_range(summary, solved)),
        *_choices(tables["projects"], len(solved)),
        *trust(summary, tables, doubts, remarks),
    ]


def _cost_range(summary: Summary, solved: pd.DataFrame) -> str:
    costs = solved.total_cost_million

    def where(cost: float) -> str:
        own = solved[[is_same(cost, other) for other in costs]]
        values = joined([f"{a} {setting_text(own[a].tolist()[0])}" for a in summary["axes"]])
        return values + tr(" (among others)", " (entre otros)") * (len(own) > 1)

    low, high = money(costs.min(), summary), money(costs.max(), summary)
    if len(solved) == 1:
        at = where(costs.min())
        return tr(
            f"The one point with a plan ({at}) costs {low} in present value.",
            f"El único punto con plan ({at}) cuesta {low} en valor presente.",
        )
    if low == high:
        return tr(
            f"Every point with a plan costs {low} in present value.",
            f"Todos los puntos con plan cuestan {low} en valor presente.",
        )
    least, most = where(costs.min()), where(costs.max())
    return tr(
        f"In present value, the cost runs from {low}, with {least}, to {high}, with {most}.",
        f"En valor presente, el costo va de {low}, con {least}, a {high}, con {most}.",
    )


def _choices(projects: pd.DataFrame, solved: int) -> list[Answer]:
    always = projects[projects.chosen == "always"].sort_values(
        "least_mw", ascending=False, kind="stable"
    )
    sometimes = projects[projects.chosen == "sometimes"].sort_values(
        "most_mw", ascending=False, kind="stable"
    )
    topic = tr("What is always built", "Qué se construye siempre")
    if always.empty and sometimes.empty:
        return [Answer(topic, tr("No plan builds anything.", "Ningún plan construye nada."))]
    text = tr("No project is in every plan.", "Ningún proyecto está en todos los planes.")
    if named := some(f"{row.asset} ({megawatts(row.least_mw)})" for row in always.itertuples()):
        text = tr(
            f"Every plan builds at least: {named}.",
            f"Todos los planes construyen al menos: {named}.",
        )
    answers = [Answer(topic, text)]
    if named := some(
        f"{row.asset} ({number(row.share * solved)})" for row in sometimes.itertuples()
    ):
        text = tr(
            f"Built in only some of the {number(solved)} plans, and in how many: {named}.",
            f"Se construyen solo en algunos de los {number(solved)} planes, y en cuántos: {named}.",
        )
        answers.append(Answer(tr("What depends on the point", "Qué depende del punto"), text))
    return answers


def _decimals(values: pd.Series) -> int | None:
    """Enough to tell an axis's values apart."""
    if values.dtype.kind != "f":
        return None
    distinct = values.unique()
    return next(
        (d for d in range(9) if np.allclose(distinct, distinct.round(d), rtol=1e-12, atol=0)), 9
    )


def _plans(tables: Tables, axes: list[str]) -> list[Block]:
    points = tables["sweep"].set_index("point")
    entries = tables["shown_entries"]
    labels = {
        point: ", ".join(setting_text(points[axis].loc[[point]].item()) for axis in axes)
        for point in entries.point.unique()
    }
    entries = entries.assign(point=entries.point.map(labels))
    headings = terms("asset", "built_mw", "entry_year") | {"point": Heading(", ".join(axes))}
    blocks: list[Block] = [
        Chart(
            tr("When each project enters", "Cuándo entra cada proyecto"),
            "heatmap",
            entries,
            "point",
            "entry_year",
            headings,
            "asset",
            caption=tr(
                "A row of one shade enters at the same time at every point. A blank is not built.",
                "Una fila de un solo tono entra en la misma fecha en todos los puntos. Una celda "
                "vacía no se construye.",
            ),
        ),
        Chart(
            tr("Built by the end", "Construido al final"),
            "heatmap",
            entries,
            "point",
            "built_mw",
            headings,
            "asset",
            caption=tr(
                "The darker the cell, the more MW are built at that point. A blank is not built.",
                "Cuanto más oscura la celda, más MW se construyen en ese punto. Una celda vacía no "
                "se construye.",
            ),
        ),
    ]
    text = tr(
        f"The plans of {len(labels)} points are shown. tables/plans.csv has every point's plan by period.",
        f"Se muestran los planes de {len(labels)} puntos. tables/plans.csv tiene el plan de cada "
        "punto por período.",
    )
    return [Paragraph(text), *blocks]
