"""Faults and doubts in the values that go by year, and in the cells that they stand for."""

from collections.abc import Iterator
from itertools import pairwise

from preprocess.common.errors import Notice
from preprocess.common.language import Text, tr
from preprocess.common.names import quoted
from preprocess.study.calendar import read_periods
from preprocess.study.study import Record, Study
from preprocess.study.yearly_values import (
    MARKET_COLUMNS,
    PART_COLUMNS,
    PLANT_TABLES,
    PRICE_COLUMNS,
    TABLES_OF,
    YearlyValues,
)

_JUMP = 5  # times, from one row to the next
_OWNERS = {
    "investment_per_kw": Text(
        "a candidate plant, its technology or a line; hydro projects have their costs in hydro_sizes",
        "una central candidata, su tecnología o una línea; los proyectos hidroeléctricos llevan su "
        "costo en tamaños_hidro",
    ),
    **dict.fromkeys(
        PART_COLUMNS,
        Text("a candidate plant or its technology", "una central candidata o su tecnología"),
    ),
    "fixed_cost_kw_year": Text("a plant or its technology", "una central o su tecnología"),
    "variable_cost_mwh": Text(
        "a plant other than hydro, or its technology",
        "una central no hidroeléctrica, o su tecnología",
    ),
    **dict.fromkeys(PRICE_COLUMNS, Text("a fuel", "un combustible")),
    **dict.fromkeys(MARKET_COLUMNS, Text("a market", "un mercado")),
}


def by_year_faults(study: Study) -> Iterator[Notice]:
    values = YearlyValues(study)
    for rows in values.groups.values():
        yield from _out_of_order(study, rows)
        yield from _wrong_owner(values, rows)
    if study.sheet("by_year").sound:
        yield from _missing_values(values)


def by_year_doubts(study: Study) -> Iterator[Notice]:
    values = YearlyValues(study)
    for rows in values.groups.values():
        yield from _overridden(values, rows)
        yield from _odd_values(study, rows)


def _column_name(study: Study, column: str) -> str:
    choices = study.sheet("by_year").table.column("column").choices
    return str(next(choice for choice in choices if choice.en == column))


def _out_of_order(study: Study, rows: list[Record]) -> Iterator[Notice]:
    for before, row in pairwise(rows):
        if row.year < before.year:
            why = tr(
                f"For {quoted(row.name)}, {row.year} comes after {before.year}.",
                f"Para {quoted(row.name)}, {row.year} viene después de {before.year}.",
            )
            fix = tr("Put the years in rising order.", "Ponga los años en orden creciente.")
            yield study.notice("by_year", row, "year", why, fix)


def _named(values: YearlyValues, rows: list[Record]) -> list[tuple[str, Record]]:
    """The assets that these rows name, themselves or by their technology."""
    column = rows[0].column
    return [
        (table, row)
        for table in TABLES_OF[column]
        for row in values.study.rows(table)
        if values.own_rows(table, row, column) is rows
        or (table in PLANT_TABLES and row.technology == rows[0].name)
    ]


def _wrong_owner(values: YearlyValues, rows: list[Record]) -> Iterator[Notice]:
    study, first = values.study, rows[0]
    if _named(values, rows) or not all(study.sheet(t).sound for t in TABLES_OF[first.column]):
        return
    if not _is_idle_technology(study, first):
        column, owner = _column_name(study, first.column), _OWNERS[first.column]
        why = tr(
            f"{quoted(first.name)} has no {column} to go by year.",
            f"{quoted(first.name)} no tiene {column} que cambie por año.",
        )
        fix = tr(f"That column is for {owner}.", f"Esa columna es para {owner}.")
        yield study.notice("by_year", first, "column", why, fix)


def _is_idle_technology(study: Study, row: Record) -> bool:
    """A table of costs may cover technologies that have no such plant yet."""
    others = {row.technology for table in ("hydro_plants", "lines") for row in study.rows(table)}
    is_of_plants = bool(set(TABLES_OF[row.column]) & set(PLANT_TABLES))
    return is_of_plants and row.name in set(study.named("technologies")) - others


def _missing_values(values: YearlyValues) -> Iterator[Notice]:
    study = values.study
    why = tr("A value is required here.", "Aquí se requiere un valor.")
    for row in study.rows("candidate_plants"):
        if values.of("candidate_plants", row, "investment_per_kw") is None:
            fix = tr(
                "Give the cost of building it, here or in by_year.",
                "Indique el costo de construirla, aquí o en por_año.",
            )
            yield study.notice("candidate_plants", row, "investment_per_kw", why, fix)
    for row in study.rows("fuels"):
        paths = [typed for column in PRICE_COLUMNS if (typed := values.rows_of(row.fuel, column))]
        if row.price is None and not paths:
            fix = tr(
                "Give a price, a price_per_gj or a price_per_mmbtu, here or in by_year.",
                "Indique precio, precio_por_gj o precio_por_mmbtu, aquí o en por_año.",
            )
            yield study.notice("fuels", row, "price", why, fix)
        elif row.gcal_per_unit is None:
            fix = tr(
                "Give the heat in a unit: gcal_per_unit, gj_per_unit, mmbtu_per_unit or mwh_per_unit.",
                "Indique el calor de una unidad: gcal_por_unidad, gj_por_unidad, mmbtu_por_unidad o "
                "mwh_por_unidad.",
            )
            yield study.notice("fuels", row, "gcal_per_unit", why, fix)
        if len(paths) > 1:
            twice = tr(
                f"{quoted(row.fuel)} has prices in two units.",
                f"{quoted(row.fuel)} tiene precios en dos unidades.",
            )
            yield study.notice(
                "by_year", paths[1][0], "column", twice, tr("Keep one.", "Deje una.")
            )


def _overridden(values: YearlyValues, rows: list[Record]) -> Iterator[Notice]:
    study, first = values.study, rows[0]
    column = first.column
    users = [user for user in _named(values, rows) if values.rows_for(*user, column) is rows]
    if not users:
        why = tr(
            f"These rows are not used: no plant of {quoted(first.name)} leaves its "
            f"{_column_name(study, column)} to them.",
            f"Estas filas no se usan: ninguna central de {quoted(first.name)} les deja su "
            f"{_column_name(study, column)}.",
        )
        fix = tr(
            "A plant's own cell comes first, even if it is 0. Clear it to use these rows.",
            "La celda de la central va primero, aunque sea 0. Bórrela para usar estas filas.",
        )
        yield study.notice("by_year", first, "name", why, fix)
    cells = [(table, row, column) for table, row in users]
    if column in PRICE_COLUMNS:
        cells = [(*user, name) for user in users for name in ("price", "price_year", "escalation")]
    elif column == "fixed_cost_kw_year" and first.name in values.defaults:
        cells.append(("unit_defaults", values.defaults[first.name], column))
    for table, row, name in cells:
        is_nothing = name == "escalation" and not row.escalation
        if not (is_nothing or study.sheet(table).is_blank(row, name)):
            why = tr(
                f"It is not used: by_year gives the {column} of {quoted(first.name)}.",
                f"No se usa: por_año da el valor de {_column_name(study, column)} de "
                f"{quoted(first.name)}.",
            )
            fix = tr("Clear the cell, or change by_year.", "Borre la celda, o cambie por_año.")
            yield study.notice(table, row, name, why, fix)


def _odd_values(study: Study, rows: list[Record]) -> Iterator[Notice]:
    for before, row in pairwise(rows) if not rows[0].column.endswith("_mw") else ():
        low, high = sorted((before.value, row.value))
        if 0 <= low < high / _JUMP and (before.value or row is rows[1]):
            if not before.value:  # the 0 is the odd one
                before, row = row, before
            why = tr(
                f"It is {row.value:g} in {row.year}, against {before.value:g} in {before.year}.",
                f"Es {row.value:g} en {row.year}, frente a {before.value:g} en {before.year}.",
            )
            fix = tr("Check the value and its unit.", "Revise el valor y su unidad.")
            yield study.notice("by_year", row, "value", why, fix)
    periods = read_periods(study)
    if periods and len(rows) > 1:
        first, last = periods[0].first_year, periods[-1].last_year
        if rows[-1].year < first or rows[0].year > last:
            why = tr(
                f"These years lie outside the study's {first}-{last}, so the value never changes.",
                f"Estos años quedan fuera del estudio ({first}-{last}), y el valor nunca cambia.",
            )
            yield study.notice("by_year", rows[0], "year", why)
