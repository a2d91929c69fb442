"""How a table and its columns are declared. The declarations themselves are in `tables/`."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from preprocess.common.language import Text
from preprocess.common.names import fold_header
from preprocess.study.commands import NO_COMMAND, Commands

# name: text that identifies something; text: free text; share: a fraction, or a percentage
Kind = Literal[
    "name", "text", "number", "share", "integer", "year", "month", "date", "choice", "colour"
]


@dataclass(frozen=True)
class Column:
    name: str
    spanish: str
    kind: Kind
    help: Text
    unit: str = ""
    required: bool = False  # the header must be there, and no cell under it blank
    may_be_blank: bool = False  # lifts the second half of `required`
    given_otherwise: bool = False  # needed, but another column or table may give it
    default: float | str | None = None  # what a blank cell stands for
    minimum: float | None = None
    maximum: float | None = None
    above: float | None = None  # a bound that the value may not reach
    below: float | None = None
    choices: tuple[Text, ...] = ()  # read in either language, held in English
    refers_to: tuple[str, ...] = ()  # the value is a name in one of these "table.column"
    aliases: tuple[str, ...] = ()
    advice: Text | None = None  # for a value out of range that is no likely percentage
    used_by: Commands | None = None  # None: the commands that use its table
    is_added: bool = False  # named after the first release; see added_names.py


@dataclass(frozen=True)
class Table:
    name: str
    spanish: str
    help: Text
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()  # no two rows agree in all of these
    required: bool = False  # a power-system study cannot do without it
    aliases: tuple[str, ...] = ()
    used_by: Commands = NO_COMMAND
    is_added: bool = False
    # The columns of a series' name and of its value, if it may be typed with a column for each.
    wide: tuple[str, str] | None = None
    years_across: tuple[str, ...] = ()  # its values, if it may be typed with a column for each year
    marks: tuple[str, ...] = ()  # it needs at least one of these columns

    @cached_property
    def spellings(self) -> dict[str, Column]:
        """Its columns, by every header that names one."""
        names = (
            (column, (column.name, column.spanish, *column.aliases)) for column in self.columns
        )
        return {fold_header(name): column for column, spelt in names for name in spelt}

    def users(self, column: Column) -> Commands:
        """The commands that use one of its columns."""
        return self.used_by if column.used_by is None else column.used_by

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)


def column(name: str, spanish: str, kind: Kind, english: str, ayuda: str, **rest: Any) -> Column:
    """A column with its help in English and in Spanish."""
    return Column(name, spanish, kind, Text(english, ayuda), **rest)


NOTE = column(
    "note",
    "nota",
    "text",
    "Free text. A note that says “estimated” or “invented” marks its row as an estimate.",
    "Texto libre. Una nota que dice «estimado» o «inventado» marca la fila como estimación.",
    aliases=("notes", "notas"),
)


def table(
    name: str, spanish: str, english: str, ayuda: str, *columns: Column, **rest: Any
) -> Table:
    """A table with its help in both languages. Every table ends with a `note` column."""
    return Table(name, spanish, Text(english, ayuda), (*columns, NOTE), **rest)
