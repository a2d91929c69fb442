"""Messages that name sheets and columns as the planner typed them.

A sentence is written with our own names, in its language. A study may use the other language's, or
spell them its own way, and its planner looks for those.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from preprocess.common.errors import Notice
from preprocess.study.schema import Table
from preprocess.study.tables import TABLES

_QUOTED = r"“[^”]*”|«[^»]*»|`[^`]*`"
# A name of one word is also a plain word, so it counts only where the sentence points to a table.
_BEFORE_TABLE = (
    r"\b(?:rows? in|row of|not in|here or in|[Tt]able|filas? en|fila de|está en|aquí o en|tabla) "
)
_NAME = re.compile(rf"{_QUOTED}|(?<![\w.-])(\w+_\w+)(?![.=]\w)|({_BEFORE_TABLE})([^\W_]+)\b")
# These are values too, as in a target's quantity, and are typed the same in any study.
_CHOICES = {
    word
    for table in TABLES.values()
    for column in table.columns
    for choice in column.choices
    for word in (choice.en, choice.es)
}


class Wording:
    def __init__(self, sheets: Iterable[tuple[Table, str, Mapping[str, str]]]) -> None:
        """Each sheet's table, its name as typed, and its headers by column."""
        self._titles: dict[str, str] = {}
        self._headers: dict[str, dict[str, str]] = {}  # by table, and our name
        typed: dict[str, set[str]] = {}
        for table, title, by_column in sheets:
            self._titles |= dict.fromkeys((table.name, table.spanish), title)
            self._headers[table.name] = headers = {
                ours: header
                for name, header in by_column.items()
                for ours in (name, table.column(name).spanish)
            }
            for ours in headers.keys() - _CHOICES:
                typed.setdefault(ours, set()).add(headers[ours])
        self._elsewhere = {ours: min(found) for ours, found in typed.items() if len(found) == 1}

    def of(self, notice: Notice, table: Table | None = None) -> Notice:
        """`table` is the one that the notice is about, whose columns come first."""
        headers = self._headers.get(table.name, {}) if table else {}

        def as_typed(found: re.Match[str]) -> str:
            if word := found[3]:
                return found[2] + self._titles.get(word, word)
            known = (headers, self._titles, self._elsewhere)
            return next((names[found[1]] for names in known if found[1] in names), found[0])

        return replace(
            notice, why=_NAME.sub(as_typed, notice.why), fix=_NAME.sub(as_typed, notice.fix)
        )
