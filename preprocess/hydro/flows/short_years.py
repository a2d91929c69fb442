"""Giving a century to years that are written with two digits."""

from collections.abc import Iterable
from datetime import date
from itertools import pairwise
from typing import Any

from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.hydro.flows.cells import possible_dates
from preprocess.hydro.flows.options import option_name
from preprocess.study.dates import short_year_parts


def full_years(
    short: Iterable[int], century: int | None, where: str, notices: list[Notice]
) -> dict[int, int]:
    """Each short year in full. The record starts after the widest run of years that it lacks.

    With no century stated, the 1900s are taken only if the 2000s would end in the future.
    """
    years = sorted(set(short))
    if not years:
        return {}
    if len(years) == 100:
        why = tr(
            "The years have two digits, and span a century or more.",
            "Los años tienen dos cifras y abarcan un siglo o más.",
        )
        raise InputError.at(where, why, tr("Write them in full.", "Escríbalos completos."))
    first = max(pairwise([years[-1] - 100, *years]), key=lambda pair: pair[1] - pair[0])[1]
    since = {year: year + 100 * (year < first) for year in years}
    fix = tr(
        f"State the century of the first year, 1900 or 2000, under {option_name('century')}.",
        f"Indique el siglo del primer año, 1900 o 2000, con {option_name('century')}.",
    )
    if century is None:
        if 2000 + max(since.values()) <= date.today().year:
            why = tr(
                f"The years have two digits: the record may start in {1900 + first} or {2000 + first}.",
                f"Los años tienen dos cifras: el registro puede empezar en {1900 + first} o {2000 + first}.",
            )
            raise InputError.at(where, why, fix)
        century = 1900
        last = century + max(since.values())
        why = tr(
            f"The years have two digits. They are taken as {century + first} to {last}, since a "
            "century later they would lie in the future.",
            f"Los años tienen dos cifras. Se toman como {century + first} a {last}, pues un siglo "
            "después quedarían en el futuro.",
        )
        notices.append(Notice(where, why, fix))
    return {year: century + offset for year, offset in since.items()}


def with_full_years(
    cells: list[Any], century: int | None, where: str, notices: list[Notice]
) -> list[Any]:
    """A column of dates, in which 15-Dec-68 has become 15-dec-1968."""
    parts = [short_year_parts(cell) for cell in cells]
    short = [part for part in parts if part]
    if not short:
        return cells
    at = _year_position(short, where)
    years = full_years(
        (int(parts_of[at]) for parts_of in short if _is_year(parts_of[at])), century, where, notices
    )
    return [
        _written(split, at, years[int(split[at])]) if split and _is_year(split[at]) else cell
        for split, cell in zip(parts, cells, strict=True)
    ]


def _is_year(part: str) -> bool:
    return len(part) == 2 and part.isdigit()


def _written(parts: tuple[str, ...], at: int, year: int) -> str:
    return "-".join([str(year), *parts[1:]] if at == 0 else [*parts[:-1], str(year)])


def _year_position(dates: list[tuple[str, ...]], where: str) -> int:
    """0 for 03-12-25 as the year 03, or -1 for the year 25: whichever makes the dates run on."""

    def steps(at: int) -> int:
        days = [
            possible_dates(_written(split, at, 2000 + int(split[at])))
            if _is_year(split[at])
            else []
            for split in dates[:500]
        ]
        close = (
            any(abs((a - b).days) <= 31 for a in one for b in other)
            for one, other in pairwise(days)
        )
        return sum(close) + sum(map(bool, days))

    first, last = steps(0), steps(-1)
    if first == last and all(part.isdigit() for part in dates[0]):
        why = tr(
            "The dates do not show which of their parts is the year.",
            "Las fechas no dejan ver cuál de sus partes es el año.",
        )
        fix = tr("Write dates as 2024-01-31.", "Escriba las fechas como 2024-01-31.")
        raise InputError.at(where, why, fix)
    return 0 if first > last else -1
