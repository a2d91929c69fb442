"""The options that say how to read an hourly file. They are the columns of hourly_records."""

from functools import wraps
from typing import Any

from model.cli.bilingual import option
from preprocess.study.hourly.options import READING


def reading_options(function: Any) -> Any:
    """The command's function gets those that are given as `reading`."""

    @wraps(function)
    def gathered(*arguments: Any, **options: Any) -> None:
        given = {column.name: options.pop(column.name) for column in READING}
        reading = {name: value for name, value in given.items() if value is not None}
        function(*arguments, reading=reading, **options)

    for column in reversed(READING):
        option(
            "--" + column.name.replace("_", "-"),
            metavar="|".join(choice.en for choice in column.choices)
            or ("INTEGER" if column.kind in ("year", "integer") else "TEXT"),
            en=column.help.en,
            es=column.help.es,
        )(gathered)
    return gathered
