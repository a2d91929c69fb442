"""The map of nodes, lines and flows."""

from collections import defaultdict
from typing import Any

import pandas as pd

from preprocess.common.calendar import CAPACITY
from preprocess.common.language import tr
from preprocess.study.scenario import by_name
from reports.document import Network, Place, Section
from reports.formats import is_blank
from reports.glossary import Glossary, Summary, Tables, node_names, period_names, rows
from reports.labels import typed_name
from reports.plan.sums import SHOWN_MW, at_peak, likeliest_first

terms = Glossary(
    {
        "flow_mw": ("Mean flow", "Flujo medio", "MW", 0),
        "back_mw": ("The other way", "Flujo opuesto", "MW", 0),
        "capacity_mw": ("Capacity", "Capacidad", "MW", 0),
        "full_share": ("Time full", "Tiempo llena", "%", 0),
    }
)
_FULL = 0.995


def network_section(summary: Summary, tables: Tables) -> Section:
    title = tr("Map of lines and flows", "Mapa de líneas y flujos")
    if tables["flows"].empty:
        return Section(title, [])
    names = node_names(tables)
    planned = set(tables["demand"].node.tolist())
    places = [
        Place(names[node], *(None if is_blank(degrees) else degrees for degrees in place))
        for node, *place in rows(tables["nodes"], "node", "latitude", "longitude")
        if node in planned
    ]
    frame = _mean_flows(summary, tables)
    caption = tr(
        "Arrows show which way power mostly flows in the period's last year, and a line is wider "
        "where more is sent. A red line is full at least half of the time, and a dotted one is not built.",
        "Las flechas muestran hacia dónde fluye más energía en el último año del período, y una línea es "
        "más ancha donde se envía más. Una línea roja está llena al menos la mitad del tiempo, y una "
        "punteada no está construida.",
    )
    network = Network(
        tr("Flows between nodes", "Flujos entre nodos"),
        places,
        frame,
        terms(*frame.columns),
        ["period", "hydrology"],
        caption,
    )
    return Section(title, [network])


def _mean_flows(summary: Summary, tables: Tables) -> pd.DataFrame:
    """By period, hydrology and line: the year's mean flow each way, the larger first."""
    flows, names = tables["flows"], node_names(tables)
    lines = list(dict.fromkeys(rows(flows, "line", "from_node", "to_node")))
    limit = summary["scenario"]["transmission_limit_mw"]
    limits = by_name(limit, [typed_name(tables, "asset", line) for line, *_ in lines], float("inf"))
    blocks: dict[tuple[str, ...], list[Any]] = defaultdict(list)
    cases = dict.fromkeys(likeliest_first(tables))
    firm = tr("firm power at the peak", "potencia firme en la punta")
    keys = ("period", "condition", "season", "line", "hours")
    for period, case, season, line, hours, *mw in rows(
        flows, *keys, "flow_mw", "capacity_mw", "installed_mw"
    ):
        if case == CAPACITY:
            case, hours = f"({at_peak(firm, season)})", 1.0
            cases[case] = None
        blocks[period, case, line].append((hours, *mw))
    found = []
    for period, years in period_names(tables["periods"]).items():
        for case in cases:
            for (line, *ends), most in zip(lines, limits, strict=True):
                *flow, is_forward = _year_of(blocks[period, case, line], most)
                start, end = ends if is_forward else ends[::-1]
                found.append((years, case, line, names[start], names[end], *flow))
    columns = ["period", "hydrology", "line", "from_node", "to_node"]
    return pd.DataFrame(
        found, columns=[*columns, "flow_mw", "back_mw", "capacity_mw", "full_share"]
    )


def _year_of(blocks: list[tuple[float, ...]], limit_mw: float) -> tuple[Any, ...]:
    """From each block's hours, flow, capacity in that direction, and larger capacity.

    The last value says whether the main flow is forward. An idle line is shown in its stronger direction.
    """
    year = sum(hours for hours, *_ in blocks)
    forward = sum(hours * max(mw, 0) for hours, mw, *_ in blocks) / year
    backward = sum(hours * max(-mw, 0) for hours, mw, *_ in blocks) / year
    sign = 1 if forward >= backward else -1
    _, _, capacity, larger = max(blocks, key=lambda block: sign * block[1])
    if not forward and not backward:
        return 0.0, 0.0, larger, float(larger > 0 and not limit_mw), capacity == larger
    full = sum(
        hours
        for hours, mw, most, _ in blocks
        if abs(mw) >= max(_FULL * min(most, limit_mw), SHOWN_MW)
    )
    return max(forward, backward), min(forward, backward), capacity, full / year, sign > 0
