"""What we tell a planner about their input: where, why, and what to do."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

_NUMBER = re.compile(r"\d(?:[\d.,\N{NO-BREAK SPACE}]*\d)?")


@dataclass(frozen=True)
class Notice:
    """One fault or warning. `where` names the file, sheet and cell, or the scenario key."""

    where: str
    why: str
    fix: str = ""

    def __str__(self) -> str:
        return " ".join(filter(None, (self.where and f"{self.where}:", self.why, self.fix)))


class Caution(Notice):
    """A warning that changes how the result should be read, and so goes on a report's first screen."""


def notice_kind(notice: Notice) -> tuple[str, str]:
    """The same for notices that have one remedy, or else one text but for its figures."""
    return type(notice).__name__, notice.fix or notice.where + _NUMBER.sub("#", notice.why)


class InputError(Exception):
    """Bad input. Commands print every notice and exit with status 2."""

    def __init__(self, *notices: Notice, warnings: tuple[Notice, ...] = ()) -> None:
        super().__init__(*notices)
        self.warnings = warnings  # found along the way; `check` shows them too
        self.notices = notices

    @staticmethod
    def at(where: str, why: str, fix: str = "") -> "InputError":
        return InputError(Notice(where, why, fix))

    def __str__(self) -> str:
        return "\n".join(map(str, self.notices))


def refuse(faults: Iterable[Notice]) -> None:
    """Raise one InputError with all the faults, if there are any."""
    if distinct := list(dict.fromkeys(faults)):
        raise InputError(*distinct)
