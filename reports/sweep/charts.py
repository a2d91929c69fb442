"""A sweep's costs and plans, drawn along its longest axis."""

import numpy as np
import pandas as pd

from preprocess.common.language import tr
from reports.document import Block, Chart, Heading, Paragraph
from reports.glossary import Glossary, Summary, Tables
from reports.key_values import key_phrase
from reports.sweep.axes import Axes

terms = Glossary({"entry_year": ("Start of its period of entry", "Inicio del período de entrada")})
_MOST_CURVES = 10
_MOST_VIEWS = 60


def _few(frame: pd.DataFrame, axes: list[str], most: int) -> pd.DataFrame:
    """The rows of at most so many combinations of these axes, evenly spread."""
    if not axes:
        return frame
    group = frame.groupby(axes, sort=False).ngroup()
    return frame[group.isin(np.linspace(0, group.max(), most).round())]


def _in_words(axes: Axes) -> dict[str, Heading]:
    return {axis: Heading(axes.label(axis)) for axis in axes.names}


def cost_charts(axes: Axes) -> list[Chart]:
    """The curves; and the map, if there is a second axis."""
    cost, x, series, selectors = "total_cost_million", axes.along, axes.others[:1], axes.others[1:]
    headings = _in_words(axes) | terms(cost)
    points = _few(axes.points, selectors, _MOST_VIEWS)
    curves = _few(points, series, _MOST_CURVES)
    caption = tr(
        f"How the total cost moves with {key_phrase(x)}.",
        f"Cómo cambia el costo total con {key_phrase(x)}.",
    )
    if series:
        other = key_phrase(series[0])
        caption += tr(
            f" Each line holds {other} at one value.", f" Cada curva mantiene {other} en un valor."
        )
    if len(curves) < len(axes.points):
        caption += tr(" Only some of the points are drawn.", " Solo se dibujan algunos puntos.")
    charts = [
        Chart(
            tr("Cost curves", "Curvas de costo"),
            "lines",
            axes.worded(curves, axes.others if axes.is_numeric(x) else axes.names),
            x,
            cost,
            headings | {x: axes.heading(x)},
            next(iter(series), None),
            selectors,
            caption=caption,
        )
    ]
    if series:
        caption = tr(
            "The darker the cell, the higher the total cost. A blank has no plan.",
            "Cuanto más oscura la celda, mayor el costo total. Una celda vacía no tiene plan.",
        )
        title, cells = tr("Cost map", "Mapa de costos"), axes.worded(points, axes.names)
        charts.append(
            Chart(title, "heatmap", cells, x, cost, headings, series[0], selectors, caption=caption)
        )
    return charts


def plan_maps(axes: Axes, summary: Summary, tables: Tables) -> list[Block]:
    """The other axes are lists to choose from, so that a map has few enough columns to read."""
    entries = tables["shown_entries"]
    if entries.empty:
        return []
    # A point that builds nothing has no entry, but is a column of blanks all the same.
    solved = axes.points.dropna(subset="total_cost_million")
    shown = solved[solved.point.isin(summary["shown_points"])]
    cells = (
        axes.worded(shown[["point", *axes.names]], axes.names)
        .merge(entries[["asset"]].drop_duplicates(), how="cross")
        .merge(entries[["point", "asset", "entry_year", "built_mw"]], "left", on=["point", "asset"])
    )
    headings = terms("asset", "built_mw", "entry_year") | _in_words(axes)

    def drawn(title: str, column: str, caption: str, by_row: str = "") -> Chart:
        blank = tr(" A blank is not built.", " Una celda vacía indica que no se construye.")
        return Chart(
            title, "heatmap", cells, axes.along, column, headings, "asset", axes.others,
            caption=caption + blank, by_row=by_row,
        )  # fmt: skip

    text = tr(
        f"The plans of {len(shown)} points are shown. tables/plans.csv has every point's plan by period.",
        f"Se muestran los planes de {len(shown)} puntos. tables/plans.csv tiene el plan de cada "
        "punto por período.",
    )
    return [
        Paragraph(text),
        drawn(
            tr("When each project enters", "Cuándo entra cada proyecto"),
            "entry_year",
            tr(
                "A row of one shade enters at the same time at each of these points.",
                "Si una fila es de un solo tono, el proyecto entra en la misma fecha en esos puntos.",
            ),
        ),
        drawn(
            tr("Built by the end", "Capacidad construida al final"),
            "built_mw",
            tr(
                "In MW. Each row is shaded against its own largest value, so a row of one shade is constant.",
                "En MW. El tono de cada fila es relativo a su mayor valor: una fila de un solo tono no cambia.",
            ),
            tr("Of the row's largest", "Del máximo de la fila"),
        ),
    ]
