"""What a planner may state about an hourly file, and the record of what its reading did."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Any, Literal
from zoneinfo import ZoneInfo, available_timezones

from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.names import find, quoted, suggest
from preprocess.study.cells import CellError, Habits, parse_cell
from preprocess.study.tables import TABLES
from preprocess.study.tables.hourly import READING

_OFFSET = re.compile(r"(?:utc|gmt|z)?\s*(?:([+-]?)\s*(1[0-4]|0?\d)(?::?([0-5]\d))?)?")


@dataclass(frozen=True)
class HourlyOptions:
    """The columns of hourly_records. `stated_in` says where the planner would change one."""

    sheet: str | None = None
    column: str | None = None
    area: str | None = None
    year: int | None = None
    time_zone: str | None = None
    file_zone: str | None = None
    missing_code: str | None = None
    gaps: str = "refuse"
    stamps: str | None = None
    step_minutes: int | None = None
    date_order: str | None = None
    decimal_mark: str | None = None
    stated_in: Literal["command", "record", "table"] = "command"

    @staticmethod
    def of(stated: Mapping[str, Any] | None) -> "HourlyOptions":
        """From a command's options, which are read as the cells of hourly_records are."""
        columns = {column.name: column for column in READING}
        values: dict[str, Any] = {}
        for name, typed in (stated or {}).items():
            if name not in columns:
                why = tr(
                    f"There is no option {quoted(name)}.", f"No existe la opción {quoted(name)}."
                )
                raise InputError.at("reading", why, suggest(name, columns))
            try:
                value = parse_cell(typed, columns[name], Habits())
            except CellError as error:
                raise InputError.at(HourlyOptions().name(name), error.why, error.fix) from None
            if value is not None:
                values[name] = int(value) if isinstance(value, float) else value
        return HourlyOptions(**values)

    def name(self, option: str) -> str:
        """The option as the planner would state it, for a message."""
        if self.stated_in == "command":
            return "--" + option.removesuffix("_mw").replace("_", "-")
        spanish = TABLES["hourly_records"].column(option).spanish
        name = tr(f"{option} in hourly_records", f"{spanish} en registros_horarios")
        if self.stated_in == "table":
            name += tr(
                ", with the series in a file of its own", ", con la serie en un archivo aparte"
            )
        return name

    def zone(self, option: str) -> tzinfo | None:
        if not (typed := getattr(self, option)):
            return None
        if found := _OFFSET.fullmatch(typed.lower().replace("−", "-").strip()):
            sign, hours, minutes = found.groups()
            offset = timedelta(hours=int(hours or 0), minutes=int(minutes or 0))
            return timezone(-offset if sign == "-" else offset) if offset else UTC
        if name := find(typed.strip().replace(" ", "_"), sorted(available_timezones())):
            return ZoneInfo(name)
        why = tr(f"{quoted(typed)} is not a time zone.", f"{quoted(typed)} no es una zona horaria.")
        fix = tr(
            "Write it as UTC-6 or America/Costa_Rica.", "Escríbala como UTC-6 o America/Costa_Rica."
        )
        raise InputError.at(self.name(option), why, fix)


@dataclass
class Log:
    """Notes say what was done to a file, and warnings what may be wrong with it. Each comes once."""

    notes: list[Notice] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def note(self, where: str, why: str, fix: str = "") -> None:
        if (notice := Notice(where, why, fix)) not in self.notes:
            self.notes.append(notice)

    def warn(self, where: str, why: str, fix: str = "") -> None:
        if (notice := Notice(where, why, fix)) not in self.warnings:
            self.warnings.append(notice)

    def sentences(self) -> list[str]:
        return list(map(str, self.notes))
