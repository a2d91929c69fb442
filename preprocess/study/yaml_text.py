"""YAML as plain lists, mappings and strings.

Scalars stay text until a key's type reads them, so a node called NO is not `false`, 010 is not 8
and 1e-5 is a number.
"""

import re
from itertools import pairwise
from typing import Any

import yaml

from preprocess.common.errors import InputError
from preprocess.common.language import Text, tr
from preprocess.common.names import quoted
from preprocess.study import limits
from preprocess.study.yaml_errors import at_line, explain_yaml

_NULLS = ("", "~", "null", "none")
_EVERY_ROW = Text('For every row, write "*".', 'Para todas las filas, escriba "*".')
_BLANK_CELL = Text("To blank the cell, write none.", "Para dejar la celda en blanco, escriba none.")
# In a change, a line left unfinished would otherwise edit every row, or blank a cell.
_NEVER_EMPTY = {"key": _EVERY_ROW, "where": _EVERY_ROW, "set": _BLANK_CELL, "value": _BLANK_CELL}
_QUOTED_PATH = re.compile(r'(?mi)^( *(?:study|extends) *: +)"([^"\n]*)"')
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def _literal_path(found: re.Match[str]) -> str:
    """In double quotes, YAML would take the \\n of "data\\new.xlsx" for a line break."""
    is_escaped = "\\" not in re.sub(r"\\(\\|u[0-9a-fA-F]{4}|x[0-9a-fA-F]{2})", "", found[2])
    return found[0] if is_escaped else found[1] + '"' + found[2].replace("\\", "/") + '"'


def read_yaml(text: str, source: str) -> tuple[Any, dict[str, str]]:
    """The content, and where each key stands, by its dotted path."""
    text = text.replace("\N{NO-BREAK SPACE}", " ").replace("\t", "  ")
    text = re.sub(r"(?m)^```.*", "", text)  # copied from a page with its fence
    text = _QUOTED_PATH.sub(_literal_path, text)
    try:
        _enforce_size(text, source)
        documents = list(yaml.compose_all(text, Loader=_LOADER))
    except yaml.YAMLError as error:
        raise InputError(explain_yaml(error, text, source)) from None
    documents = [document for document in documents if document.value]
    if len(documents) > 1:
        why = tr("A file holds one scenario.", "Un archivo contiene un solo escenario.")
        raise InputError.at(at_line(source, documents[1].start_mark.line), why)
    origins: dict[str, str] = {}
    return (_plain(documents[0], (), source, origins) if documents else None), origins


def _enforce_size(text: str, source: str) -> None:
    """Counts values as if aliases were written out, without writing them out."""
    total = 0
    anchored: dict[str, tuple[float, int]] = {}  # size and depth
    opened: list[list[Any]] = []  # anchor, count at its start, and deepest level within
    for event in yaml.parse(text, Loader=_LOADER):
        size, depth = 1.0, 0
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append([event.anchor, total, len(opened) + 1])
            anchored[event.anchor or ""] = (float("inf"), 0)  # an alias to it would never end
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, start, deepest = opened.pop()
            size = 0
            depth = deepest - len(opened)
            anchored[anchor or ""] = (total - start, depth)
        elif isinstance(event, yaml.AliasEvent):
            size, depth = anchored.get(event.anchor or "", (1, 0))
        elif isinstance(event, yaml.ScalarEvent) and event.anchor:
            anchored[event.anchor] = (1 + len(event.value) // 100, 0)
        unit = tr("values, with its aliases written out", "valores, con sus alias expandidos")
        limits.enforce(source, total + size, limits.SCENARIO_VALUES, unit)
        total += int(size)
        if opened:
            opened[-1][2] = max(opened[-1][2], len(opened) + depth)
            limits.enforce(source, opened[-1][2], limits.SCENARIO_NESTING, tr("levels", "niveles"))


def _refuse_split_decimals(node: yaml.Node, source: str) -> None:
    """Within brackets a comma always parts values, so [7,5, 10] would pass for three of them."""
    is_list = isinstance(node, yaml.SequenceNode)
    items = node.value if is_list else [item for pair in node.value for item in pair]
    gaps = [(a, b, b.start_mark.index - a.end_mark.index) for a, b in pairwise(items)]
    if is_list:
        suspects = gaps if any(gap > 1 for _, _, gap in gaps) else []
    else:  # a value, and then a key that has none
        suspects = [gaps[n] for n in range(1, len(gaps), 2) if not items[n + 2].value]
    for a, b, gap in suspects:
        text = ",".join(item.value for item in (a, b) if isinstance(item, yaml.ScalarNode))
        if gap == 1 and re.fullmatch(r"-?\d+,\d+ ?%?", text):
            why = tr(
                f"Within brackets, the comma makes two values of {text}.",
                f"Entre corchetes o llaves, la coma convierte {text} en dos valores.",
            )
            fix = tr(
                "Use a decimal point, or put a space after the comma.",
                "Use punto decimal, o ponga un espacio tras la coma.",
            )
            raise InputError.at(at_line(source, a.start_mark.line), why, fix)


def _is_plain(node: yaml.Node) -> bool:
    return isinstance(node, yaml.ScalarNode) and not node.style


def _is_change(node: yaml.Node) -> bool:
    return any(key.value == "table" for key, _ in node.value)


def _plain(node: yaml.Node, path: tuple[str, ...], source: str, origins: dict[str, str]) -> Any:
    if len(path) <= 2:
        origins.setdefault(".".join(path), at_line(source, node.start_mark.line))
    if isinstance(node, yaml.ScalarNode):
        value = node.value.strip()
        return None if not node.style and value.lower() in _NULLS else value
    _refuse_split_decimals(node, source)
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, (*path, str(n)), source, origins) for n, item in enumerate(node.value)]
    mapping: dict[str, Any] = {}
    merged: dict[str, Any] = {}
    for key, value in node.value:
        name = key.value.strip() if isinstance(key, yaml.ScalarNode) else "?"
        where = at_line(source, key.start_mark.line)
        if name in mapping:
            why = tr(
                f"The key {quoted(name)} is here twice.", f"La clave {quoted(name)} se repite."
            )
            raise InputError.at(where, why, tr("Keep only one.", "Deje solo una."))
        if name in _NEVER_EMPTY and not value.value and _is_change(node) and _is_plain(value):
            why = tr("The key has no value.", "La clave no tiene valor.")
            raise InputError.at(f"{where} ({name})", why, str(_NEVER_EMPTY[name]))
        if len(path) < 2 or path == ("futures", "cases"):
            origins[".".join((*path, name))] = where
        content = _plain(value, (*path, name), source, origins)
        if name == "<<" and isinstance(content, dict):
            merged |= content
        else:
            mapping[name] = content
    return merged | mapping
