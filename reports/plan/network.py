"""The map of nodes, lines and flows."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from preprocess.common.calendar import CAPACITY
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.common.places import MOST_NODES
from preprocess.study.scenario import by_name
from reports.document import Network, Place, Section, Table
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
        "loading": ("Mean loading", "Carga media", "%", 0),
        "rent_million": ("Congestion rent", "Renta de congestión", "million/year", 2),
        "max_mw": ("Highest limit", "Límite mayor", "MW", 0),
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
    if summary["scenario"].get("network") != "dc":
        frame = frame.drop(columns="loading")
    frame = frame.drop(columns=[] if _has_rents(summary, tables) else "rent_million")
    if len(places) > MOST_NODES:  # the fullest lines head the list
        views = frame.groupby(["period", "hydrology"], sort=False).ngroup()
        frame = frame.iloc[np.lexsort((-frame.flow_mw, -frame.full_share, views))]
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
    return Section(title, [network, *_transfers(tables)])


def _has_rents(summary: Summary, tables: Tables) -> bool:
    return summary["scenario"].get("network") == "dc" and "rent_million" in tables["flows"]


def _transfers(tables: Tables) -> list[Table]:
    if "transfers" not in tables:
        return []
    sent = tables["transfers"][tables["transfers"].condition == likeliest_first(tables)[0]]
    is_full = sent.flow_mw >= _FULL * sent.max_mw - SHOWN_MW * (sent.max_mw == 0)
    keys = ["limit", "from_nodes", "to_nodes", "period"]
    shares = sent.hours / sent.groupby(keys).hours.transform("sum")
    by_limit = (
        sent.assign(mean_mw=sent.flow_mw * shares, full_share=is_full * shares)
        .groupby(keys, sort=False, as_index=False)
        .agg(
            max_mw=("max_mw", "max"),
            flow_mw=("mean_mw", "sum"),
            highest_mw=("flow_mw", "max"),
            full_share=("full_share", "sum"),
        )
        .dropna(subset="max_mw")
    )
    name = quoted(sent.condition.iloc[0])
    caption = tr(
        f"The net flow in each period's last year, in the hydrology {name}.",
        f"El flujo neto en el último año de cada período, en la hidrología {name}.",
    )
    frame = by_limit.assign(period=by_limit.period.map(period_names(tables["periods"])))
    return [terms.table(tr("Transfer limits", "Límites de transferencia"), frame, caption=caption)]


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
    rents: dict[tuple[str, ...], float] = defaultdict(float)
    flows = flows if "rent_million" in flows else flows.assign(rent_million=0.0)
    for period, case, season, line, hours, rent, *mw in rows(
        flows, *keys, "rent_million", "flow_mw", "capacity_mw", "installed_mw"
    ):
        if case == CAPACITY:
            case, hours = f"({at_peak(firm, season)})", 1.0
            cases[case] = None
        blocks[period, case, line].append((hours, *mw))
        rents[period, case, line] += rent
    found = []
    for period, years in period_names(tables["periods"]).items():
        for case in cases:
            for (line, *ends), most in zip(lines, limits, strict=True):
                *flow, is_forward = _year_of(blocks[period, case, line], most)
                start, end = ends if is_forward else ends[::-1]
                loading = (flow[0] + flow[1]) / flow[2] if flow[2] else 0.0
                more = (loading, rents[period, case, line])
                found.append((years, case, line, names[start], names[end], *flow, *more))
    columns = ["period", "hydrology", "line", "from_node", "to_node"]
    return pd.DataFrame(
        found,
        columns=[
            *columns,
            "flow_mw",
            "back_mw",
            "capacity_mw",
            "full_share",
            "loading",
            "rent_million",
        ],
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
