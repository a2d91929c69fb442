"""What a result may say of the study that it came from, without reading the study's rows."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd
from pydantic.fields import FieldInfo

from preprocess.common.errors import Caution, Notice
from preprocess.common.language import language
from preprocess.study.cells import as_text
from preprocess.study.commands import NETWORK, NO_COMMAND, Commands
from preprocess.study.keys import Keys, key_users
from preprocess.study.labels import Label, read_labels
from preprocess.study.scenario import Scenario
from preprocess.study.study import Record, Sheet, Study, is_estimate


class Origin:
    """The row that something was read from, or its whole table, for messages."""

    def __init__(self, study: Study, table: str, row: Record | None = None) -> None:
        self.table = table
        self._sheet = study.sheet(table)
        self.row = row.at if row else None
        self._wording = study.wording

    def notice(self, column: str | None, why: str, fix: str = "") -> Notice:
        return self._notice(self.row, column, why, fix)

    def column_notice(self, column: str, why: str, fix: str = "") -> Notice:
        """About the whole column, and not this row's cell."""
        return self._notice(None, column, why, fix)

    def _notice(self, row: int | None, column: str | None, why: str, fix: str) -> Notice:
        notice = Notice(self._sheet.where(row, column), why, fix)
        return self._wording.of(notice, self._sheet.table)

    def column_name(self, column: str) -> str:
        return self._sheet.header(column)


@dataclass(frozen=True)
class FileOrigin:
    """For what is read from outside the study."""

    where: str

    def notice(self, column: str | None, why: str, fix: str = "") -> Notice:
        return Notice(f"{self.where} ({column})" if column else self.where, why, fix)


_OF_COMMITMENT = ("min_load", "start_cost_mw", "ramp_per_hour", "min_up_hours", "min_down_hours")


@dataclass(frozen=True)
class FilledInput:
    """A table, a column or a scenario key that the planner filled in."""

    name: str  # table, table.column or key, in English
    shown: str  # as it was typed
    used_by: Commands


class StudyInfo:
    """A study's name, hash and estimates, and which of its inputs are filled."""

    def __init__(self, study: Study) -> None:
        self.name = study.path.name
        self.notes = list(map(str, study.notes))  # what was done to its hourly files
        self._study = study
        self._filled_by_table: dict[tuple[str, str], list[FilledInput]] = {}

    @property
    def fingerprint(self) -> str:
        return self._study.fingerprint

    def origin(self, table: str) -> Origin:
        return Origin(self._study, table)

    def notice(self, table: str, why: str, fix: str = "") -> Notice:
        """About a whole table."""
        return self.origin(table).notice(None, why, fix)

    def caution(self, table: str, why: str, fix: str = "") -> Caution:
        return Caution(self.notice(table, why).where, why, fix)

    @cached_property
    def labels(self) -> list[Label]:
        return read_labels(self._study)[0]

    @cached_property
    def estimates(self) -> list[tuple[str, int, str, str]]:
        """Table, row number, name and note of every row whose note says that it is estimated."""
        rows = []
        for name, sheet in self._study.sheets.items():
            notes = sheet.values("note")
            if marked := {note for note in set(notes) if is_estimate(note)}:
                leading = [sheet.values(column) for column in sheet.table.key[:2] or ("series",)]
                rows += [
                    (name, sheet.place.typed_row(at), as_text(next(filter(None, keys), "")), note)
                    for at, note, *keys in zip(sheet.cells.index, notes, *leading, strict=True)
                    if note in marked
                ]
        return list(dict.fromkeys(rows))

    def _filled(self, sheet: Sheet) -> list[FilledInput]:
        if (key := (sheet.table.name, language())) not in self._filled_by_table:
            self._filled_by_table[key] = list(_filled_columns(sheet))
        return self._filled_by_table[key]

    def unused(
        self, scenario: Scenario, commands: Commands, uses: Mapping[str, bool] | None = None
    ) -> list[FilledInput]:
        """What is filled in and used by none of the commands. A whole table counts as one.

        `uses` says whether a table is used, where that depends on the rest of the study.
        """
        found = []
        # The LP uses these columns only when it is asked to.
        unasked = [] if scenario.commitment else list(_OF_COMMITMENT)
        unasked += [] if scenario.network == "dc" else ["reactance"]
        unasked += [] if self._study.rows("reserves") else ["spinning_reserve"]
        for sheet in self._study.sheets.values():
            table = sheet.table
            columns = self._filled(sheet)
            if uses and table.name in uses:
                users = commands if uses[table.name] else NO_COMMAND
                columns = [replace(column, used_by=users) for column in columns]
            columns = [
                replace(column, used_by=column.used_by - NETWORK)
                if column.name.partition(".")[2] in unasked
                else column
                for column in columns
            ]
            idle = [column for column in columns if not column.used_by & commands]
            if idle and len(idle) == len(columns):
                users = NO_COMMAND.union(*(column.used_by for column in idle))
                idle = [FilledInput(table.name, sheet.title, users)]
            keys = [f"{table.name}.{name}" for name in table.key]  # they only tell rows apart
            found += [entry for entry in idle if entry.name not in keys]
        return found + [key for key in _given_keys(scenario) if not key.used_by & commands]


def _filled_columns(sheet: Sheet) -> Iterator[FilledInput]:
    table = sheet.table
    for column in table.columns:
        if column.kind in ("text", "colour") or column.name not in sheet.cells:
            continue
        cells = sheet.cells[column.name].to_numpy()
        cells = cells[pd.notna(cells)]
        if len(cells) and (column.default is None or (cells != column.default).any()):
            name = f"{table.name}.{column.name}"
            shown = f"{sheet.title}.{sheet.header(column.name)}"
            yield FilledInput(name, shown, table.users(column))


def _given_keys(keys: Keys, prefix: str = "") -> Iterator[FilledInput]:
    fields: dict[str, FieldInfo] = type(keys).model_fields
    for name, field in fields.items():
        value = getattr(keys, name)
        if isinstance(value, Keys):
            yield from _given_keys(value, f"{name}.")
        elif value != field.default:
            yield FilledInput(prefix + name, prefix + name, key_users(field))
