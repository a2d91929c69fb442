"""How values are shown, the same on the page, in the workbook and in the terminal."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from preprocess.common.language import number, tr
from preprocess.common.units import Array
from reports.document import Chart, Figure, Heading, Network

NAVY = "#1F3A5F"
# For series that are not technologies. The first seven are Okabe and Ito's, for colour-blind readers.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#332288",
           "#999999", "#882255", "#BBCC88", "#663300")  # fmt: skip
_DUST = 1e-6
INK = "#222222"  # of lines drawn over bars


def decimals_of(column: pd.Series, heading: Heading) -> int | None:
    """None for a column of text, or of whole numbers such as years that take no separator.

    A column of numbers may have words in the place of some.
    """
    if column.dtype == object and any(isinstance(cell, float) and cell == cell for cell in column):
        return heading.decimals
    if not pd.api.types.is_numeric_dtype(column) or pd.api.types.is_bool_dtype(column):
        return None
    is_count = pd.api.types.is_integer_dtype(column) and heading.unit != "%"
    if heading.decimals is not None or is_count:
        return heading.decimals
    values = np.abs(column.to_numpy(dtype=float)) * (100 if heading.unit == "%" else 1)
    values = values[np.isfinite(values) & (values > 0)]
    if not len(values):
        return 0
    enough = int(np.clip(3 - np.floor(np.log10(values.max())), 0, 9))
    return next(
        (d for d in range(enough) if np.allclose(values, values.round(d), rtol=1e-9, atol=0)),
        enough,
    )


def is_blank(value: Any) -> bool:
    return value is None or value is pd.NA or value != value


def show(value: Any, heading: Heading, decimals: int | None) -> str:
    if is_blank(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return tr("yes", "sí") if value else "no"
    if isinstance(value, pd.Timestamp):
        return str(value.date())
    if decimals is None or isinstance(value, str):
        return f"{value:.12g}" if isinstance(value, float) else str(value)
    return number(value * 100, decimals) + "%" if heading.unit == "%" else number(value, decimals)


def show_figure(figure: Figure) -> str:
    return show(
        figure.value, figure.heading, decimals_of(pd.Series([figure.value]), figure.heading)
    )


def shown_columns(frame: pd.DataFrame, headings: Any) -> list[tuple[Heading, bool, list[str]]]:
    """For each column: its heading, whether it is of numbers, and its cells as text."""
    columns = []
    for name, heading in headings.items():
        decimals = decimals_of(frame[name], heading)
        cells = [show(value, heading, decimals) for value in frame[name].tolist()]
        columns.append((heading, decimals is not None, cells))
    return columns


def as_name(value: Any) -> str:
    return value if isinstance(value, str) else show(value, Heading(""), None)


def views(block: Chart | Network) -> list[tuple[list[str], list[int]]]:
    """Each combination of the block's selectors, with the positions of its rows."""
    columns = [np.asarray(block.frame[name]).tolist() for name in block.selectors]
    found: dict[tuple[str, ...], list[int]] = {}
    for row, *key in zip(
        range(len(block.frame)), *(map(as_name, column) for column in columns), strict=True
    ):
        found.setdefault(tuple(key), []).append(row)
    return [(list(key), rows) for key, rows in found.items()]


class View(NamedTuple):
    """What a chart shows under one choice of its selectors."""

    key: list[str]
    xs: Any  # in the order in which they came, or rising if the axis is continuous
    series: list[str]
    values: Array  # by x and series


def chart_views(chart: Chart) -> Iterator[View]:
    """A stack leaves out the series that have nothing in a view, and ends with its lines."""
    frame, is_rising = chart.frame, is_continuous(chart)
    names = np.asarray(frame[chart.series]) if chart.series else np.zeros(len(frame))
    series_codes, found = pd.factorize(names, use_na_sentinel=False)
    series = list(map(as_name, found)) if chart.series else [chart.headings[chart.y].label]
    x_codes, xs = pd.factorize(np.asarray(frame[chart.x]), sort=is_rising, use_na_sentinel=False)
    ys = frame[chart.y].to_numpy(dtype=float, na_value=np.nan)
    given = {name: n for n, name in enumerate(chart.colours)}
    ranks = [(name in chart.as_line, given.get(name, len(given))) for name in series]
    for key, rows in views(chart):
        values = np.full((len(xs), len(series)), np.nan)
        values[x_codes[rows], series_codes[rows]] = ys[rows]
        shown = sorted(dict.fromkeys(series_codes[rows].tolist()), key=ranks.__getitem__)
        if chart.kind == "stack":
            is_seen = (np.abs(values) > _DUST).any(axis=0)
            shown = [n for n in shown if is_seen[n]] or shown
        across = list(dict.fromkeys(x_codes[rows].tolist()))
        across = sorted(across) if is_rising else across
        yield View(key, xs[across], [series[n] for n in shown], values[across][:, shown])


def is_continuous(chart: Chart) -> bool:
    return chart.kind in ("lines", "points") and chart.frame[chart.x].dtype.kind in "fiM"


def colours(chart: Chart) -> dict[str, str]:
    """By series, the same in every view."""
    series = chart.frame[chart.series].unique() if chart.series else [chart.headings[chart.y].label]
    names = [as_name(name) for name in series]
    fixed = dict.fromkeys(chart.as_line, INK) | dict(chart.colours)
    free = [name for name in names if name not in fixed]
    spare = [colour for colour in PALETTE if colour not in fixed.values()] or list(PALETTE)
    return fixed | {name: spare[index % len(spare)] for index, name in enumerate(free)}
