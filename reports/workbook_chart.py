"""A chart as one of Excel's own, drawn from the cells that hold its numbers."""

from typing import Any

import pandas as pd

from reports import formats
from reports.document import Chart


def draw_chart(
    book: Any, chart: Chart, key: list[str], table: pd.DataFrame, colours: dict[str, str],
    name: str, top: int,
) -> Any:  # fmt: skip
    """The view `key`, whose `table` is in the sheet `name` with its header in the row `top`."""
    is_bars = chart.kind in ("bars", "stack")
    is_scatter = formats.is_continuous(chart)
    kind = {"type": "scatter", "subtype": "straight"} if is_scatter else {"type": "line"}
    if is_bars:
        kind = {"type": "column"} | ({"subtype": "stacked"} if chart.kind == "stack" else {})
    drawing, overlay = book.add_chart(kind), book.add_chart({"type": "line"})
    lines = [series for series in table.columns if is_bars and series in chart.as_line]
    for position, series in enumerate(table.columns[:255], start=1):
        colour = colours[series]
        is_points = chart.kind == "points" or series in chart.as_points
        look: dict[str, Any] = {
            "line": {"none": True} if is_points else {"color": colour, "width": 1.5}
        }
        if is_points or len(table) <= 40:
            look["marker"] = {
                "type": "circle",
                "size": 7 if is_points else 4,
                "fill": {"color": colour},
                "border": {"color": colour},
            }
        is_overlay = series in lines and len(lines) < len(table.columns)
        (overlay if is_overlay else drawing).add_series(
            {
                "name": [name, top, position],
                "categories": [name, top + 1, 0, top + len(table), 0],
                "values": [name, top + 1, position, top + len(table), position],
                **({"fill": {"color": colour}, "gap": 60} if is_bars and not is_overlay else look),
            }
        )
    if overlay.series:
        drawing.combine(overlay)
    plain = {"name_font": {"bold": False}}
    across: dict[str, Any] = {
        "name": str(chart.headings[chart.x]),
        "label_position": "low",
        **plain,
    }
    if is_scatter and len(table) > 1:
        across |= {"min": table.index.min(), "max": table.index.max()}
        across |= (
            {"date_axis": True, "num_format": "yyyy-mm"} if table.index.dtype.kind == "M" else {}
        )
    grid = {"visible": True, "line": {"color": "#E6EBF2"}}
    drawing.set_x_axis(across)
    drawing.set_y_axis(
        {"name": str(chart.headings[chart.y]), "major_gridlines": grid, **plain}
        | ({"log_base": 10} if chart.log_y else {})
    )
    drawing.set_legend({"position": "right"} if chart.series else {"none": True})
    title = " ".join([chart.title, *(f"· {part}" for part in key)])
    drawing.set_title({"name": title, "name_font": {"size": 11}})
    drawing.set_size({"width": 720, "height": 340})
    if is_scatter and table.index.dtype.kind != "M":
        drawing.show_blanks_as("span")
    return drawing
