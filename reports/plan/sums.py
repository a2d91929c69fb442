"""Sums over a plan's tables. They are plain loops: the live page redraws at every move of a slider,
and on tables of a few hundred rows pandas' own take ten times as long.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from preprocess.common.language import tr
from preprocess.common.places import MOST_NODES
from preprocess.common.units import MWH_PER_GWH, Array
from reports.glossary import Tables, node_names, period_names, rows

SHOWN_MW = 0.05  # less would be shown as 0.0
SHOWN_GWH = 0.05
Sums = dict[Any, float]


def summed(keys: Iterable[Hashable], values: Any) -> Sums:
    """By key, in the order in which they first come."""
    sums: Sums = defaultdict(float)
    for key, value in zip(keys, np.asarray(values, dtype=float).tolist(), strict=True):
        sums[key] += value
    return sums


def year_gwh(frame: pd.DataFrame, mw: Any) -> Array:
    """Each row's energy. The peak has none."""
    return np.nan_to_num(np.asarray(mw) * frame.hours.to_numpy()) / MWH_PER_GWH


def at_peak(text: str, season: object) -> str:
    """With its season, where the credits give each season a peak of its own."""
    return f"{text}, {season}" if isinstance(season, str) else text


def likeliest_first(tables: Tables) -> list[str]:
    chances = dict(rows(tables["hydrologies"], "hydrology", "probability"))
    return sorted(chances, key=lambda name: -chances[name])


def chart_frame(
    sums: Mapping[tuple[Any, ...], float], tables: Tables, *columns: str
) -> pd.DataFrame:
    """Sums by node, period and other `columns`, of which the last names the value.

    Nodes and periods get their readable names, and the sum of all nodes comes first. Of very many nodes, only
    those with the highest peaks follow.
    """
    names, periods = node_names(tables), period_names(tables["periods"])
    whole: Sums = defaultdict(float)
    for (_, *rest), value in sums.items():
        whole[tuple(rest)] += value
    peaks = dict(rows(tables["demand"], "node", "peak_mw"))
    largest = set(sorted(peaks, key=lambda node: -peaks[node])[:MOST_NODES])
    nodes = {node: n for n, node in enumerate(peaks) if node in largest}
    order = {period: n for n, period in enumerate(periods)}
    all_nodes = tr("All nodes", "Todos los nodos")
    all_nodes += " (Σ)" * (all_nodes in names.values())
    found: list[tuple[Any, ...]] = [
        ((-1, order[key[0]]), all_nodes, *key, value) for key, value in whole.items()
    ]
    found = found if len(nodes) > 1 else []
    found += [
        ((nodes[node], order[key[0]]), names[node], *key, value)
        for (node, *key), value in sums.items()
        if node in nodes
    ]
    found.sort(key=lambda row: row[0])
    return pd.DataFrame(
        [(node, periods[period], *rest) for _, node, period, *rest in found],
        columns=["node", "period", *columns],
        dtype=object,
    )
