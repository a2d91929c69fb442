"""Warnings about rows and cells that can have no effect on any plan."""

from collections.abc import Iterator

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
from preprocess.study.calendar import read_periods
from preprocess.study.specific import availability_homes
from preprocess.study.study import Study
from preprocess.study.tables.yearly import COST_COLUMNS, UNIT_COLUMNS, UNIT_MW


def unused_doubts(study: Study) -> Iterator[Notice]:
    for check in (_never_built, _never_in_service, _unused, _unused_defaults, _no_plant_there):
        yield from check(study)


def _never_in_service(study: Study) -> Iterator[Notice]:
    periods = read_periods(study)
    for table in ("existing_plants", "hydro_plants", "lines") if periods else ():
        first, last = periods[0].first_year, periods[-1].last_year
        for name, row in study.named(table).items():
            is_early = row.last_year is not None and row.last_year < first
            is_late = row.first_year is not None and row.first_year > last
            if (is_early or is_late) and (table == "existing_plants" or row.existing_mw):
                why = tr(
                    f"{quoted(name)} is never in service: the study runs from {first} to {last}.",
                    f"{quoted(name)} nunca está en servicio: el estudio va de {first} a {last}.",
                )
                fix = tr("Check the year.", "Revise el año.")
                yield study.notice(table, row, "last_year" if is_early else "first_year", why, fix)


def _never_built(study: Study) -> Iterator[Notice]:
    periods = read_periods(study)
    if not periods:
        return
    potential, sizes = study.grouped("build_limits", "plant"), study.grouped("hydro_sizes", "plant")
    for table in ("candidate_plants", "hydro_plants", "lines"):
        for name, row in study.named(table).items():
            if table == "hydro_plants" and name not in sizes:
                if row.existing_mw or row.design_flow_m3s or not study.sheet("hydro_sizes").sound:
                    continue
                column = "plant"
                cause = tr("it has no rows in hydro_sizes", "no tiene filas en tamaños_hidro")
            elif not (
                opened := [p for p in periods if p.admits(row.earliest_year, row.latest_year)]
            ):
                is_late = (row.earliest_year or 0) > periods[-1].last_year
                column = "earliest_year" if is_late else "latest_year"
                cause = tr("its years lie outside the study", "sus años quedan fuera del estudio")
            elif name in potential and not any(
                limit.added_mw and limit.year <= opened[-1].last_year for limit in potential[name]
            ):
                column = "plant"
                cause = tr(
                    "build_limits opens none of it in time",
                    "límites_construcción no le abre nada a tiempo",
                )
            else:
                continue
            why = tr(
                f"{quoted(name)} can never be built: {cause}.",
                f"{quoted(name)} nunca se puede construir: {cause}.",
            )
            yield study.notice(table, row, column, why)


def _unused(study: Study) -> Iterator[Notice]:
    plants = [*study.rows("existing_plants"), *study.rows("candidate_plants")]
    reached = {name for row in plants for name in (row.plant, row.technology)}
    hydro = {name for row in study.rows("hydro_plants") for name in (row.plant, row.technology)}
    for (name,), first in study.first_rows("hourly_availability", "name").items():
        if name in hydro - reached:
            why = tr(
                f"The hours of {quoted(name)} are not used: they do not apply to hydro_plants.",
                f"Las horas de {quoted(name)} no se usan: no se aplican a centrales_hidro.",
            )
            fix = tr(
                "Bound a hydro plant's MW in availability.",
                "Limite los MW de una hidroeléctrica en disponibilidad.",
            )
            yield study.notice("hourly_availability", first, "name", why, fix)
    for table in ("existing_plants", "candidate_plants"):
        for row in study.rows(table):
            if row.heat_rate_kcal_kwh and not row.fuel:
                why = tr(
                    "The plant has a heat rate but no fuel, so it pays for none.",
                    "La central tiene consumo específico pero no combustible, y no paga ninguno.",
                )
                yield study.notice(
                    table, row, "fuel", why, tr("Name its fuel.", "Indique su combustible.")
                )
    for table, row in ((t, row) for t in ("hydro_plants", "lines") for row in study.rows(t)):
        exists = row.existing_mw or getattr(row, "reverse_mw", None)
        for column in ("first_year", "last_year"):
            if getattr(row, column) is not None and not exists:
                why = tr(
                    "The year is not used: it applies only to existing_mw, and there is none.",
                    "El año no se usa: solo se aplica a existente_mw, y no hay.",
                )
                fix = tr(
                    "earliest_year and latest_year say when a project may be built.",
                    "año_más_temprano y año_más_tardío dicen cuándo se puede construir un proyecto.",
                )
                yield study.notice(table, row, column, why, fix)


def _unused_defaults(study: Study) -> Iterator[Notice]:
    """From unit_defaults, hydro plants take only their costs. They and lines take construction_years."""
    plants = [*study.rows("existing_plants"), *study.rows("candidate_plants")]
    hydro = {row.technology for row in study.rows("hydro_plants")}
    lines = {row.technology for row in study.rows("lines")}
    for row in study.rows("unit_defaults"):
        if row.technology not in (hydro | lines) - {plant.technology for plant in plants}:
            continue
        used = COST_COLUMNS if row.technology in hydro else ()
        columns = [
            column
            for column in (UNIT_MW, *UNIT_COLUMNS)
            if column not in used and getattr(row, column.name)
        ]
        if columns:
            names = listing(tr(column.name, column.spanish) for column in columns)
            why = tr(
                f"These values are not used for {quoted(row.technology)}: {names}. A hydro plant or a "
                "line takes its outages from its own row, or else a plant from its capacity_credit.",
                f"Estos valores no se usan para {quoted(row.technology)}: {names}. Una hidroeléctrica o "
                "una línea toma sus fallas de su propia fila; si no, la central usa su crédito_potencia.",
            )
            yield study.notice("unit_defaults", row, columns[0].name, why)


def _no_plant_there(study: Study) -> Iterator[Notice]:
    homes = availability_homes(study)
    for table in ("availability", "hourly_availability"):
        for (name, node), first in study.first_rows(table, "name", "node").items():
            if node and (name, node) not in homes:
                why = tr(
                    f"These rows are not used: {quoted(node)} has nothing of {quoted(name)}.",
                    f"Estas filas no se usan: {quoted(node)} no tiene nada de {quoted(name)}.",
                )
                yield study.notice(table, first, "node", why)
