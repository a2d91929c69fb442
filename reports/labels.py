"""The study's names as its table `labels` gives them in the reader's language.

A report is made from tables in which they are already replaced. The result files keep the names.
"""

import re
from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pandas as pd

from preprocess.common.language import language
from preprocess.study.tables import TABLES

_Tables = dict[str, pd.DataFrame]
_Labels = dict[str, dict[str, str]]  # by kind, and then by name
_ASSETS = ("plant", "line", "market")
_KIND_OF_COLUMN = {
    **dict.fromkeys(
        ("node", "from_node", "to_node", "from_nodes", "to_nodes", "members", "system"), "node"
    ),
    **dict.fromkeys(("asset", "axis", *_ASSETS), "asset"),
    **dict.fromkeys(("hydrology", "condition"), "hydrology"),
    **dict.fromkeys(("season", "part"), "season"),
    **dict.fromkeys(("target", "constraint", "group"), "target"),
    "fuel": "fuel",
    "block": "block",
}
# What the column `name` holds in a row about a limit. In any other it is a plant or a line.
_KIND_OF_LIMIT = {
    **dict.fromkeys(("capacity_balance", "energy_balance", "firm_energy"), "node"),
    **dict.fromkeys(("own_peak_cover", "network_peak_cover"), "node"),
    **dict.fromkeys(("self_supply", "self_supply_capacity", "self_supply_energy"), "node"),
    **dict.fromkeys(("target", "constraint", "own_limit", "group_limit", "group_limits"), "target"),
}
_JOINTS = (" + ", " / ", ", ")  # between several names in one cell
_QUOTED = re.compile(r"(?<=[“«])[^“”«»]+(?=[”»])")
_AS_TYPED = ("labels", "breakpoints")  # the second is for pasting into a study


def _labels(tables: _Tables) -> _Labels:
    labels: _Labels = defaultdict(dict)
    if "labels" in tables:
        columns = (tables["labels"][column].tolist() for column in ("of", "name", language()))
        for kind, name, label in zip(*columns, strict=True):
            if isinstance(label, str):
                labels["asset" if kind in _ASSETS else kind][name] = label
    return labels


def label(tables: _Tables, kind: str, name: str) -> str:
    """For a name that comes from the summary. Plants, lines and markets are of the kind `asset`."""
    return _labels(tables)[kind].get(name, name)


def typed_name(tables: _Tables, kind: str, shown: str) -> str:
    """The study's own name for what a labelled table shows."""
    return next((name for name, text in _labels(tables)[kind].items() if text == shown), shown)


def with_labels(tables: _Tables, sentence: str) -> str:
    """A finished sentence, with labels for the names that it quotes where those have only one."""
    labels = _labels(tables).values()

    def shown(match: re.Match[str]) -> str:
        found = {names[match[0]] for names in labels if match[0] in names}
        return found.pop() if len(found) == 1 else match[0]

    return _QUOTED.sub(shown, sentence)


def labelled(tables: _Tables) -> _Tables:
    """Technologies and periods keep their names, and get their labels in their own tables."""
    if not (labels := _labels(tables)):
        return tables
    found = dict(tables)
    if labels["node"] and "nodes" in tables:
        found |= _with_every_node_named(tables, labels["node"])
        labels = _labels(found)
    for name, frame in found.items():
        if name not in _AS_TYPED and len(frame) and (columns := _columns(frame, labels)):
            found[name] = frame.assign(**columns)
    if labels["technology"] and "technologies" in tables:
        table = tables["technologies"]
        pairs = zip(table.technology, table["name"], strict=True)
        names = [labels["technology"].get(technology, name) for technology, name in pairs]
        found["technologies"] = table.assign(name=names)
    if labels["period"] and "periods" in tables:
        table = tables["periods"]
        found["periods"] = table.assign(label=[labels["period"].get(n, "") for n in table.period])
    return found


def _with_every_node_named(tables: _Tables, labels: dict[str, str]) -> _Tables:
    """Beside a node with a label, the others take their full names rather than their codes."""
    nodes = tables["nodes"].node.tolist()
    names = [
        labels.get(node, name if isinstance(name, str) else node)
        for node, name in zip(nodes, tables["nodes"]["name"], strict=True)
    ]
    if len(set(names)) < len(names):
        names = [labels.get(node, node) for node in nodes]
    rows = pd.DataFrame({"of": "node", "name": nodes, language(): names})
    return {
        "nodes": tables["nodes"].assign(name=names),
        "labels": pd.concat([tables["labels"], rows], ignore_index=True),
    }


def _columns(frame: pd.DataFrame, labels: _Labels) -> dict[str, object]:
    """Those of the frame's columns in which some name has a label."""
    columns: dict[str, object] = {}
    for column in frame.columns:
        if names := labels.get(_KIND_OF_COLUMN.get(column, "")):
            codes, found = pd.factorize(frame[column].array)
            cells = list(found)
            if (shown := [_in_cell(cell, names, column) for cell in cells]) != cells:
                columns[column] = pd.array(
                    np.array([*shown, None], dtype=object)[codes], dtype="str"
                )
    if "name" in frame and (kinds := _kinds_of_names(frame)):
        columns["name"] = [
            _in_cell(cell, labels[kind], "name")
            for cell, kind in zip(frame["name"], kinds, strict=True)
        ]
    return columns


def _kinds_of_names(frame: pd.DataFrame) -> list[str]:
    if "table" in frame:  # a row of the study goes by its table's first key
        firsts = (next(iter(TABLES[table].key), "") for table in frame["table"])
        return ["asset" if first == "name" else _KIND_OF_COLUMN.get(first, "") for first in firsts]
    limits = frame.get("balance", frame.get("limit", ()))
    return [_KIND_OF_LIMIT.get(limit, "asset") for limit in limits]


def _in_cell(cell: object, labels: Mapping[str, str], column: str) -> object:
    if not isinstance(cell, str):
        return cell
    if cell not in labels and column in ("name", "members", "system"):
        for joint in (joint for joint in _JOINTS if joint in cell):
            return joint.join(labels.get(part, part) for part in cell.split(joint))
    return labels.get(cell, cell)
