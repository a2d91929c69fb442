"""Warnings about plants that the defaults make better than they are: free, firm, or always there."""

import re
from collections.abc import Iterator
from itertools import product
from statistics import median

from preprocess.common.by_year import ZERO
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import fold, listing, quoted
from preprocess.common.units import GCAL_MWH_PER_KCAL_KWH
from preprocess.study.checks.availability import is_variable
from preprocess.study.study import Record, Study
from preprocess.study.yearly_values import YearlyValues

_TABLES = ("existing_plants", "candidate_plants")
_SELDOM_THERE = 0.5  # an availability under which a plant cannot be counted on in full
_UPKEEP_SHARE = 0.25  # of what fuel-burning plants cost to run: under it, a cost holds no fuel
_UPKEEP_MWH = 5.0  # the same, where no plant names a fuel
_LEAST_PER_GCAL = 1.5  # of a fossil fuel; in dollars, gas at a third of one a MMBtu
_HYDRO = re.compile(r"\bh[iy]dro(?!gen)")
_SOLAR = re.compile(r"solar|\bpv\b|\bfv\b|[fp]h?otovolt")
_BURNS = re.compile(
    r"\bgas\b|diesel|bunker|carbon|coal|\boil\b|ciclo comb|combined cycle|ccgt|motor"
)


def free_power_doubts(study: Study, follows_hours: bool) -> Iterator[Notice]:
    availability = study.grouped("availability", "name")
    hourly = study.first_rows("hourly_availability", "name", "node")
    upkeep = _upkeep_mwh(study)
    yield from _free_fuels(study)
    values = YearlyValues(study)
    burning = {row.technology for table in _TABLES for row in study.rows(table) if row.fuel}
    for table in _TABLES:
        for row in study.rows(table):
            if values.is_storage(table, row):
                continue
            typed = [*availability.get(row.plant, ()), *availability.get(row.technology, ())]
            typed = [other for other in typed if other.node in (None, row.node)]
            has_hours = any(
                key in hourly for key in product((row.plant, row.technology), (row.node, None))
            )
            yield from _fully_firm(study, row, typed, has_hours)
            if row.fuel or row.heat_rate_kcal_kwh:
                continue
            should_burn = row.technology in burning or _BURNS.search(fold(row.technology))
            cost = max((values.of(table, row, "variable_cost_mwh") or ZERO).values)
            is_cautioned = is_variable(study, row)  # of any availability that it lacks
            if cost < upkeep and (should_burn or not (typed or has_hours or is_cautioned)):
                yield _free(study, table, row, cost, is_limited=bool(typed or has_hours))
            if not has_hours or (
                not follows_hours and any(other.max_factor < 1 for other in typed)
            ):
                yield from _flat(study, row, typed)
            if not has_hours and not is_cautioned:
                yield from _partly_given(study, row, typed)


def _free_fuels(study: Study) -> Iterator[Notice]:
    for name, price in YearlyValues(study).prices_per_gcal().items():
        if price < _LEAST_PER_GCAL and _BURNS.search(fold(name)):
            why = tr(
                f"{quoted(name)} costs {price:.2g} a Gcal, next to nothing.",
                f"{quoted(name)} cuesta {price:.2g} por Gcal, casi nada.",
            )
            fix = tr(
                "Give the price of the unit whose heat the row gives.",
                "Dé el precio de la unidad cuyo calor indica la fila.",
            )
            yield study.notice("fuels", study.named("fuels")[name], "price", why, fix)


def _upkeep_mwh(study: Study) -> float:
    prices = YearlyValues(study).prices_per_gcal()
    costs = [
        row.variable_cost_mwh + prices[row.fuel] * row.heat_rate_kcal_kwh * GCAL_MWH_PER_KCAL_KWH
        for table in _TABLES
        for row in study.rows(table)
        if row.heat_rate_kcal_kwh and row.fuel in prices
    ]
    return max(_UPKEEP_SHARE * median(costs), 1e-9) if costs else _UPKEEP_MWH


def _free(study: Study, table: str, row: Record, cost: float, is_limited: bool) -> Notice:
    """Availability is 1 where no row gives it, which a plant that runs for nothing exploits."""
    name = quoted(row.plant)
    price = (
        tr(f"for only {cost:g} a MWh", f"por solo {cost:g} el MWh")
        if cost
        else tr("for nothing", "sin costo")
    )
    if is_limited:
        why = tr(
            f"{name} has no fuel, and runs {price}.",
            f"{name} no tiene combustible y genera {price}.",
        )
        return study.notice(
            table, row, "fuel", why, tr("Name its fuel.", "Indique su combustible.")
        )
    why = tr(
        f"{name} can run at full power, day and night, {price}.",
        f"{name} puede generar a plena potencia, día y noche, {price}.",
    )
    fix = tr(
        "Give its fuel, its storage_hours, or its rows in availability.",
        "Indique su combustible, sus horas de almacenamiento o sus filas en disponibilidad.",
    )
    dams = {plant.technology for plant in study.rows("hydro_plants")}
    if row.technology in dams or _HYDRO.search(fold(row.technology)):
        fix = tr(
            "A hydro plant goes in hydro_plants, with its energy in hydro_energy.",
            "Una hidroeléctrica va en centrales_hidro, con su energía en energía_hidro.",
        )
    return study.notice(table, row, "plant", why, fix)


def _fully_firm(
    study: Study, row: Record, typed: list[Record], has_hours: bool
) -> Iterator[Notice]:
    sheet = study.sheet("technologies")
    technology = study.named("technologies").get(row.technology)
    if technology is None or not sheet.is_blank(technology, "capacity_credit"):
        return
    if any(credit.name in (row.plant, row.technology) for credit in study.rows("credits")):
        return
    is_seldom = any(other.max_factor < _SELDOM_THERE for other in typed)
    if is_seldom or has_hours or technology.kind == "variable":
        why = tr(
            f"It is blank, so every MW of {quoted(row.technology)} counts as firm at the peak, "
            "though its plants are often not available.",
            f"Está en blanco, y cada MW de {quoted(row.technology)} cuenta como firme en la punta, "
            "aunque sus centrales a menudo no están disponibles.",
        )
        fix = tr(
            "Give the share that can be counted on at the peak, even if it is 0 or 1.",
            "Indique la fracción con la que se cuenta en la punta, aunque sea 0 o 1.",
        )
        yield study.notice("technologies", technology, "capacity_credit", why, fix)


def _flat(study: Study, row: Record, typed: list[Record]) -> Iterator[Notice]:
    """Sun or wind with one figure for all hours."""
    if not typed or any(other.block for other in typed):
        return
    has_blocks = len(set(study.sheet("blocks").values("block"))) > 1
    kind = getattr(study.named("technologies").get(row.technology), "kind", None)
    is_low = kind != "dispatchable" and max(other.max_factor for other in typed) < _SELDOM_THERE
    if _SOLAR.search(fold(f"{typed[0].name} {row.technology}")) or (is_low and not has_blocks):
        why = tr(
            f"{quoted(typed[0].name)} gives the same output at every hour, at night too",
            f"{quoted(typed[0].name)} da la misma generación a toda hora, también de noche",
        )
        why += (
            "."
            if has_blocks
            else tr(": the study has no blocks.", ": el estudio no tiene bloques.")
        )
        fix = tr(
            "For sun or wind, give an availability for each of several blocks, such as day and night.",
            "Para sol o viento, dé una disponibilidad por cada uno de varios bloques, como día y noche.",
        )
        yield study.notice("availability", typed[0], "max_factor", why, fix)


def _partly_given(study: Study, row: Record, typed: list[Record]) -> Iterator[Notice]:
    for column, sheet in (("season", "seasons"), ("block", "blocks"), ("hydrology", "hydrologies")):
        given = {getattr(other, column) for other in typed}
        known = dict.fromkeys(study.sheet(sheet).values(column))
        left = listing(name for name in known if name and name not in given)
        if typed and None not in given and left:
            why = tr(
                f"{quoted(row.plant)} has no availability for {left}, so it is 1 there.",
                f"{quoted(row.plant)} no tiene disponibilidad para {left}, así que allí vale 1.",
            )
            fix = tr("Add the rows, even if 0.", "Agregue las filas, aunque sean 0.")
            yield study.notice("availability", typed[0], column, why, fix)
