"""Faults in the tables of the system and of plants other than hydro."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from preprocess.common.calendar import CAPACITY, month_range
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import fold, listing, quoted
from preprocess.common.units import MWH_PER_GWH, YEAR_HOURS
from preprocess.study import limits
from preprocess.study.calendar import read_seasons, season_blocks
from preprocess.study.study import Record, Study
from preprocess.study.tables import TABLES
from preprocess.study.yearly_values import YearlyValues

# Shares typed to three or four digits rarely sum to exactly 1. They are used as typed.
SUM_TOLERANCE = 0.0021
MOST_LOAD_FACTOR = 5  # beyond it, energy or peak is surely in another unit
_ORDERED = (
    ("periods", "first_year", "last_year"),
    ("existing_plants", "first_year", "last_year"),
    ("hydro_plants", "first_year", "last_year"),
    ("hydro_plants", "earliest_year", "latest_year"),
    ("hydro_plants", "min_level_m", "max_level_m"),
    ("candidate_plants", "earliest_year", "latest_year"),
    ("lines", "earliest_year", "latest_year"),
    ("lines", "first_year", "last_year"),
    ("lines", "existing_mw", "max_mw"),
    ("lines", "reverse_mw", "max_mw"),
    ("markets", "first_year", "last_year"),
    ("targets", "from_year", "to_year"),
    ("transfer_limits", "from_year", "to_year"),
    ("targets", "at_least", "at_most"),
    ("availability", "min_factor", "max_factor"),
    ("hydro_sizes", "firm_mw", "capacity_mw"),
    ("rule_curves", "fill", "upper_fill"),
)


def missing_tables(study: Study) -> Iterator[Notice]:
    for table in TABLES.values():
        sheet = study.sheet(table.name)
        if table.required and sheet.cells.empty and sheet.sound:
            why = tr(
                f"The table {table.name} is missing or empty.",
                f"La tabla {table.spanish} falta o está vacía.",
            )
            yield Notice(sheet.where(), why, str(table.help))


def system_faults(study: Study) -> Iterator[Notice]:
    for check in (
        _order,
        _periods,
        _seasons,
        _hydrologies,
        _load_factors,
        _demand_shape,
        _blocks,
        _plants,
        _lines,
        _constraints,
        _programme,
    ):
        yield from check(study)


def needs(study: Study, table: str, row: Record, given: str, *needed: str) -> Iterator[Notice]:
    """A fault for each column of `needed` that is blank although `given` is not."""
    for column in needed:
        if getattr(row, given) is not None and getattr(row, column) is None:
            why = tr(
                f"A value is required here, because {given} is given.",
                f"Aquí se requiere un valor, porque se indica {TABLES[table].column(given).spanish}.",
            )
            yield study.notice(table, row, column, why, str(TABLES[table].column(column).help))


def covers_year(
    study: Study, table: str, rows: Sequence[Record], months: list[int], column: str
) -> Iterator[Notice]:
    counts = Counter(months)
    fix = tr("Cover each of the 12 months once.", "Cubra cada uno de los 12 meses una vez.")
    if absent := listing(month for month in range(1, 13) if not counts[month]):
        why = tr(f"These months are left out: {absent}.", f"Faltan estos meses: {absent}.")
        yield study.notice(table, rows[-1], column, why, fix)
    if twice := listing(sorted(month for month, count in counts.items() if count > 1)):
        why = tr(f"These months overlap: {twice}.", f"Estos meses se traslapan: {twice}.")
        yield study.notice(table, rows[-1], column, why, fix)


def _ranges_cover_year(study: Study, table: str, rows: Sequence[Record]) -> Iterator[Notice]:
    months = [month for row in rows for month in month_range(row.first_month, row.last_month)]
    return covers_year(study, table, rows, months, "last_month")


def _sums_to_one(study: Study, table: str, rows: Sequence[Record], column: str) -> Iterator[Notice]:
    total = sum(getattr(row, column) for row in rows)
    if rows and study.sheet(table).sound and abs(total - 1) > SUM_TOLERANCE:
        numbers = listing(row.at for row in rows)
        why = tr(f"Rows {numbers} sum to {total:.6g}.", f"Las filas {numbers} suman {total:.6g}.")
        yield study.notice(table, rows[0], column, why, tr("They must sum to 1.", "Deben sumar 1."))


def _order(study: Study) -> Iterator[Notice]:
    for table, low, high in _ORDERED:
        for row in study.rows(table):
            first, second = getattr(row, low), getattr(row, high)
            if first is not None and second is not None and first > second:
                why = tr(
                    f"It is {second:g}, which is less than {low} ({first:g}).",
                    f"Es {second:g}, menos que {TABLES[table].column(low).spanish} ({first:g}).",
                )
                fix = tr("Correct one of the two.", "Corrija uno de los dos.")
                yield study.notice(table, row, high, why, fix)


def load_factor_notice(study: Study, row: Record) -> Notice:
    most = row.peak_mw * YEAR_HOURS / MWH_PER_GWH
    factor = f"{row.energy_gwh / most:.3g}" if most else "∞"
    side = tr("above 1", "mayor que 1") if row.energy_gwh > most else tr("very low", "muy bajo")
    why = tr(
        f"The load factor is {factor}, which is {side}.", f"El factor de carga es {factor}, {side}."
    )
    fix = tr("Give the peak in MW and energy in GWh.", "Dé la punta en MW y la energía en GWh.")
    return study.notice("demand", row, "energy_gwh", why, fix)


def _load_factors(study: Study) -> Iterator[Notice]:
    for row in study.rows("demand"):
        if row.energy_gwh * MWH_PER_GWH > MOST_LOAD_FACTOR * (row.peak_mw or 0) * YEAR_HOURS > 0:
            yield load_factor_notice(study, row)


def _periods(study: Study) -> Iterator[Notice]:
    rows = study.rows("periods") if study.sheet("periods").sound else ()
    for before, row in pairwise(rows):
        if row.first_year != (year := before.last_year + 1):
            why = tr(
                f"The period before ends in {before.last_year}, so this one must start in {year}.",
                f"El período anterior termina en {before.last_year}; este debe empezar en {year}.",
            )
            fix = tr(
                "Put periods in order, with no gaps.", "Ponga los períodos en orden y sin huecos."
            )
            yield study.notice("periods", row, "first_year", why, fix)
    if rows and rows[-1].last_year - rows[0].first_year >= (most := limits.HORIZON_YEARS):
        why = tr(f"It passes the limit of {most} years.", f"Supera el límite de {most} años.")
        yield study.notice("periods", rows[-1], "last_year", why)


def _seasons(study: Study) -> Iterator[Notice]:
    if (rows := study.rows("seasons")) and study.sheet("seasons").sound:
        yield from _ranges_cover_year(study, "seasons", rows)
    for season in read_seasons(study):
        if season.min_hydro_hours > season.hours:
            why = tr(
                f"The season has only {season.hours:g} hours.",
                f"La estación tiene solo {season.hours:g} horas.",
            )
            yield study.notice(
                "seasons", study.named("seasons")[season.name], "min_hydro_hours", why
            )


def _hydrologies(study: Study) -> Iterator[Notice]:
    yield from _sums_to_one(study, "hydrologies", study.rows("hydrologies"), "probability")
    for row in study.rows("hydrologies"):
        if fold(row.hydrology) == CAPACITY:
            why = tr(
                "Results use this name for the peak condition.",
                "Los resultados usan este nombre para la condición de punta.",
            )
            yield study.notice(
                "hydrologies", row, "hydrology", why, tr("Choose another.", "Elija otro.")
            )


def _demand_shape(study: Study) -> Iterator[Notice]:
    if study.sheet("demand_shape").sound:
        for rows in study.grouped("demand_shape", "node").values():
            yield from _ranges_cover_year(study, "demand_shape", rows)
            yield from _sums_to_one(study, "demand_shape", rows, "share")


def _blocks(study: Study) -> Iterator[Notice]:
    blocks = {season: season_blocks(study, season) for season in study.named("seasons")}
    for rows in blocks.values():
        yield from _sums_to_one(study, "blocks", rows, "duration")
    by_block = ("block_loads", "availability", "transfer_limits")
    for table in by_block if study.sheet("blocks").sound else ():
        for row in study.rows(table):
            known = [block.block for block in blocks.get(row.season, ())]
            if row.season in blocks and row.block and row.block not in known:
                why = tr(
                    f"The season {quoted(row.season)} has no block {quoted(row.block)}.",
                    f"La estación {quoted(row.season)} no tiene el bloque {quoted(row.block)}.",
                )
                yield study.notice(table, row, "block", why)


def _plants(study: Study) -> Iterator[Notice]:
    for table in ("existing_plants", "candidate_plants"):
        for row in study.rows(table):
            yield from needs(study, table, row, "fuel", "heat_rate_kcal_kwh")


def _lines(study: Study) -> Iterator[Notice]:
    known = study.sheet("technologies").values("technology")
    values = YearlyValues(study)
    for row in study.rows("lines"):
        if row.from_node == row.to_node:
            why = tr(
                "The line starts and ends at one node.", "La línea sale y llega al mismo nodo."
            )
            yield study.notice(
                "lines", row, "to_node", why, tr("Change one end.", "Cambie un extremo.")
            )
        can_grow = values.of("lines", row, "investment_per_kw") is not None
        if known and can_grow and row.technology not in known:
            why = tr(
                f"{quoted(row.technology)} is not in technologies, so the line has no life.",
                f"{quoted(row.technology)} no está en tecnologías y la línea no tiene vida útil.",
            )
            yield study.notice(
                "lines", row, "technology", why, tr("Add it there.", "Agréguela allí.")
            )


def _constraints(study: Study) -> Iterator[Notice]:
    groups = [
        ("constraints", [row for row in rows if row.period in (None, period)], ("sense", "limit"))
        for rows in study.grouped("constraints", "constraint").values()
        for period in study.named("periods")
    ]
    groups += [
        ("group_limits", rows, ("quantity", "limit"))
        for rows in study.grouped("group_limits", "group").values()
    ]
    for table, rows, columns in groups:
        for column in columns:
            for row in rows[1:]:
                if getattr(row, column) != getattr(rows[0], column):
                    why = tr(
                        f"It differs from row {rows[0].at}, which is part of the same limit.",
                        f"Difiere de la fila {rows[0].at}, que es parte del mismo límite.",
                    )
                    fix = tr("Make them equal, or use two names.", "Iguálelas, o use dos nombres.")
                    yield study.notice(table, row, column, why, fix)


def _programme(study: Study) -> Iterator[Notice]:
    existing = study.named("existing_plants")
    others = {*study.named("hydro_plants"), *study.named("lines")}
    for row in study.rows("programme"):
        name = quoted(row.plant)
        if {row.added_mw, row.retired_mw, row.added_mwh, row.added_charge_mw} == {None}:
            why = tr("Give added_mw or retired_mw.", "Indique agregado_mw o retirado_mw.")
            yield study.notice("programme", row, "added_mw", why)
        elif row.added_mw and row.plant in existing:
            why = tr(f"{name} exists, and cannot grow.", f"{name} ya existe, y no puede crecer.")
            fix = tr("Name a candidate.", "Nombre una central candidata.")
            yield study.notice("programme", row, "plant", why, fix)
        elif row.retired_mw and row.plant in others:
            why = tr(
                "A hydro plant or a line is retired by its own last_year.",
                "Una hidroeléctrica o una línea se retira con su propio último_año.",
            )
            yield study.notice("programme", row, "retired_mw", why)
