"""A key that the reader varies, on a sweep's axis or on the live page: its name and its values in words."""

import re
from collections.abc import Callable
from pathlib import PureWindowsPath
from typing import Any

from preprocess.common.language import Text, number, tr
from preprocess.common.names import fold_header
from preprocess.study.changes import change_from_address, column_named, table_named
from preprocess.study.keys import typed_number
from preprocess.study.scenario import OTHERS, Scenario
from reports.answers import some
from reports.settings import key_words, setting_text

_KEYS = {fold_header(name): name for name in Scenario.model_fields}
_UNITS = {
    **dict.fromkeys(
        ("reserve_margin", "discount_rate", "usable_storage", "self_supply", "hydro_energy_scale"),
        "%",
    ),
    "transmission_limit_mw": "MW",
    "co2_cap_mt": "Mt",
}
_NOT_GIVEN = {
    "transmission_limit_mw": Text("no limit", "sin límite"),
    "co2_cap_mt": Text("no cap", "sin tope"),
    "years_after": Text("for ever", "para siempre"),
    "nodes": Text("all", "todos"),
    "period_years": Text("the study's own", "la del estudio"),
}
_MOST_NAMED = 6


def _spelt(key: str) -> tuple[str, str]:
    """Its head as it is declared, and the rest. A cell has no head."""
    typed, dot, part = key.partition(".")
    head = _KEYS.get(fold_header(typed), "")
    return ("", key) if not head or (head == "nodes" and "." in part) else (head, dot + part)


def key_unit(key: str) -> str:
    return _UNITS.get(_spelt(key)[0], "")


def key_phrase(key: str) -> str:
    """With its article, and without its unit, which goes with its values."""
    head, part = _spelt(key)
    if head == "solver" and part:
        option = part[1:].replace("_", " ")
        return tr(f"the solver's {option}", f"la opción «{option}» del optimizador")
    if head:
        return re.sub(r" [ie]n (MW|Mt)\b", "", key_words(head + part), count=1)
    return _cell_phrase(key)


def key_label(key: str) -> str:
    """Without its article."""
    return re.sub(r"^(the|el|la|los|las) ", "", key_phrase(key))


def _cell_phrase(address: str) -> str:
    change = change_from_address(address, None)
    table = change and table_named(change["table"])
    if not (change and table and (column := column_named(table, change["column"]))):
        return address
    header = tr(f"“{column.name}”", f"«{column.spanish}»").replace("_", " ")
    sheet = tr(table.name, table.spanish).replace("_", " ")
    rows = change["key"] if change["key"] not in (None, "*") else sheet
    if "scale" in change:
        return tr(
            f"the multiplier of {header} for {rows}", f"el multiplicador de {header} para {rows}"
        )
    return tr(f"the {header} of {rows}", f"el dato {header} de {rows}")


def value_words(key: str, value: Any) -> str:
    head, unit = _spelt(key)[0], key_unit(key)
    if isinstance(value, dict):
        return by_name_words(value, lambda each: value_words(key, each))
    if isinstance(value, bool):
        return tr("yes", "sí") if value else "no"
    if value is None or value in ([], ()) or (head == "nodes" and value in ("all", "todos")):
        return str(_NOT_GIVEN.get(head, Text("none", "ninguno")))
    if isinstance(value, list | tuple):
        return ", ".join(map(setting_text, value))
    if isinstance(value, float | int) and unit == "%":
        return f"{100 * value:.10g}%"
    if isinstance(value, float | int) and unit:
        figure = number(value) if value == round(value) else setting_text(value)
        return f"{figure}\N{NO-BREAK SPACE}{unit}"
    return PureWindowsPath(value).name if head == "study" else setting_text(value)


def typed_words(key: str, value: Any) -> str:
    """As `value_words`, for a value that may still be the text that was typed."""
    if isinstance(value, str):
        words = {"true": True, "false": False, "none": None}
        value = words.get(value.lower(), typed_number(value))
    return value_words(key, value)


def by_name_words(values: dict[str, Any], in_words: Callable[[Any], str]) -> str:
    """Values by node, line or period, which may go by period in their turn."""
    parts = []
    for name in sorted(values, key=lambda name: name == OTHERS):
        value = values[name]
        words = (
            f"({by_name_words(value, in_words)})" if isinstance(value, dict) else in_words(value)
        )
        others = tr("the rest", "el resto") if len(values) > 1 else tr("all", "todos")
        parts.append(f"{others if name == OTHERS else name}: {words}")
    return some(parts, _MOST_NAMED)
