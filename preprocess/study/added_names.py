"""Sheets and columns that the product named only after planners could have taken the name.

Studies may hold sheets and columns of the planner's own, and must keep opening. So one that carries
or resembles a name added in a later release, and does not fit it, stays the planner's own.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.study.commands import NO_COMMAND, SINCE_ADDED_NAMES, Commands
from preprocess.study.schema import Column, Table


@dataclass(frozen=True)
class Misfit(Notice):
    """The warning for such a sheet or column. A command as new as the name has no earlier study to keep
    running, and raises `fault` in its place.
    """

    fault: Notice | None = field(default=None, compare=False)
    refused_by: Commands = field(default=NO_COMMAND, compare=False)


def misfit_faults(warnings: Iterable[Notice], commands: Commands) -> Iterator[Notice]:
    for own in warnings:
        if isinstance(own, Misfit) and own.fault and own.refused_by & commands:
            yield own.fault


def does_not_fit(typed: str, declared: Table | Column, fault: Notice) -> Notice:
    """The warning for a sheet or column that has the name. `fault` is its first misfit."""
    ours = tr(declared.name, declared.spanish)
    why = tr(
        f"{quoted(typed)} is taken as your own and is not used, because it does not fit {ours}.",
        f"{quoted(typed)} se toma como propia y no se usa, porque no se ajusta a {ours}.",
    )
    rename = tr(
        "If the column is your own, rename it.", "Si la columna es suya, cámbiele el nombre."
    )
    refusal = Notice(fault.where, fault.why, f"{fault.fix} {rename}".strip())
    users = declared.used_by or NO_COMMAND
    refused_by = users if users <= SINCE_ADDED_NAMES else NO_COMMAND
    return Misfit(fault.where, f"{why} {fault.why}", fault.fix, refusal, refused_by)


def only_resembles(where: str, typed: str, meant: str) -> Notice:
    why = tr(
        f"{quoted(typed)} is taken as your own and is not used.",
        f"{quoted(typed)} se toma como propia y no se usa.",
    )
    fix = tr(
        f"If you meant “{meant}”, rename it.", f"Si quiso decir «{meant}», cámbiele el nombre."
    )
    return Notice(where, why, fix)
