"""Charts and maps as the JSON that web/charts.js draws."""

import math
from typing import Any

import numpy as np
import pandas as pd

from preprocess.common.language import language, tr
from reports import formats
from reports.document import Chart, Heading, Network
from reports.glossary import MONTHS
from reports.map_layout import positions


def figure_data(block: Chart | Network) -> dict[str, Any]:
    data = _chart(block) if isinstance(block, Chart) else _network(block)
    return data | {
        "selectors": [block.headings[name].label for name in block.selectors],
        "separators": tr(".,", ".\u00a0"),
        "imageLabel": tr("Download as an image", "Descargar como imagen"),
        "locale": _locale(),
    }


def _locale() -> dict[str, Any] | None:
    """Plotly's own words: its buttons' tooltips, and the months of a date axis."""
    months = [month.es for month in MONTHS]
    spanish = {
        "dictionary": {
            "Zoom": "Ampliar",
            "Reset axes": "Restablecer los ejes",
            "Double-click to zoom back out": "Doble clic para alejar",
        },
        "format": {"months": months, "shortMonths": [month[:3] for month in months]},
    }
    return spanish if language() == "es" else None


def _numbers(values: Any) -> list[float | None]:
    return [
        float(f"{v:.7g}") if math.isfinite(v) else None
        for v in np.asarray(values, dtype=float).tolist()
    ]


def _chart(chart: Chart) -> dict[str, Any]:
    colours = formats.colours(chart)
    continuous = formats.is_continuous(chart)
    is_date = chart.frame[chart.x].dtype.kind == "M"
    marks = dict.fromkeys(chart.as_points, "points") | dict.fromkeys(chart.as_line, "lines")
    views = []
    for view in formats.chart_views(chart):
        if is_date:
            x: list[Any] = pd.DatetimeIndex(view.xs).strftime("%Y-%m-%d").tolist()
        else:
            x = _numbers(view.xs) if continuous else list(map(formats.as_name, view.xs))
        series = [
            {
                "name": name,
                "y": _numbers(y),
                "colour": colours[name],
                "as": marks.get(name, chart.kind),
            }
            for name, y in zip(view.series, view.values.T, strict=True)
        ]
        views.append({"key": view.key, "x": x, "series": series})
    axes = {
        side: {
            "title": str(chart.headings[name]),
            "percent": chart.headings[name].unit == "%",
            "decimals": chart.headings[name].decimals or 0,
            "years": name.endswith("year") and not chart.headings[name].unit,
        }
        for side, name in (("x", chart.x), ("y", chart.y), ("series", chart.series))
        if name
    }
    x_type = "date" if is_date else "linear" if continuous else "category"
    return {
        "kind": chart.kind,
        "views": views,
        "axes": axes,
        "xType": x_type,
        "logY": chart.log_y,
        "byRow": chart.by_row,
        "opensOn": chart.opens_on,
    }


def _network(network: Network) -> dict[str, Any]:
    frame = network.frame
    names = [place.name for place in network.nodes]
    position = {name: n for n, name in enumerate(names)}
    starts, ends = (
        [position[name] for name in frame[end].tolist()] for end in ("from_node", "to_node")
    )
    listed: dict[str, Heading] = {
        name: heading
        for name, heading in network.headings.items()
        if name not in network.selectors and (name != "back_mw" or frame.back_mw.any())
    }
    columns = formats.shown_columns(frame, listed)
    cells = zip(*(entries for _, _, entries in columns), strict=True)
    sizes = (_numbers(frame[name]) for name in ("flow_mw", "back_mw", "capacity_mw", "full_share"))
    links = [
        dict(zip(("from", "to", "flow", "back", "capacity", "full", "cells"), link, strict=True))
        for link in zip(starts, ends, *sizes, cells, strict=True)
    ]
    return {
        "kind": "network",
        "nodes": [
            {"name": name, "x": x, "y": y}
            for name, (x, y) in zip(
                names, positions(network.nodes, list(zip(starts, ends, strict=True))), strict=True
            )
        ],
        "columns": list(map(str, listed.values())),
        "views": [
            {"key": key, "links": [links[row] for row in members]}
            for key, members in formats.views(network)
        ],
    }
