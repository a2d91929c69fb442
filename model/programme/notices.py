"""What `plan` assumes, and what it cannot vouch for."""

from collections.abc import Iterator, Sequence

import pandas as pd

from model.programme.risk import CHECKED_ERROR
from model.schedule.build_schedule import BuildSchedule
from model.schedule.misses import Misses
from preprocess.common.errors import Caution, Notice
from preprocess.common.language import Text, tr
from preprocess.common.names import listing, quoted
from preprocess.problem.problem import Problem
from preprocess.study.scenario import Scenario, by_name
from preprocess.system.system import System

WITHOUT_TARGETS = Text(
    "To plan without simulating outages, set plan.lole_hours to none.",
    "Para planificar sin simular las fallas, ponga plan.lole_hours en none.",
)
_ALWAYS = ("period_years", "first_year_apart", "ramp_from_zero", "whole_projects", "whole_units")
_OF_THE_MARGIN = ("reserve_margin", "own_peak_cover")


def has_targets(problem: Problem) -> bool:
    keys, nodes = problem.scenario.plan, problem.structure.nodes
    hours = by_name(keys.lole_hours, nodes, keys.lole_hours is not None)
    return any([*hours, *by_name(keys.unserved_share, nodes, None)])


def of_own_programme(system: System) -> Iterator[Notice]:
    if not system.programme:
        why = tr(
            "The table is missing or empty, so nothing is built.",
            "La tabla falta o está vacía, y no se construye nada.",
        )
        yield system.info.notice("programme", why)


def of_targets(problem: Problem, outage_faults: Sequence[Notice]) -> Iterator[Notice]:
    scenario = problem.scenario
    if not has_targets(problem) and not scenario.plan.keep_reserve_margin:
        why = tr(
            "With no target of reliability and no reserve margin, the programme keeps nothing for outages.",
            "No hay meta de confiabilidad ni margen de reserva, y el programa no guarda nada para las fallas.",
        )
        fix = tr(
            "Give one, or set plan.keep_reserve_margin.",
            "Indique una, o active plan.keep_reserve_margin.",
        )
        yield Caution(scenario.where("plan.lole_hours"), why, fix)
    unsimulated = tr("So outages are not simulated.", "Por eso no se simulan las fallas.")
    yield from (
        Notice(fault.where, f"{fault.why} {unsimulated}", fault.fix) for fault in outage_faults
    )


def of_results(
    problem: Problem, schedule: BuildSchedule, reliability: pd.DataFrame, misses: Misses
) -> Iterator[Notice]:
    if len(reliability):
        yield from _without_outages(problem, schedule)
        yield from _rough_figures(problem.scenario, reliability)
    yield from _paces_under_a_unit(problem)
    yield from _enlargements(problem, schedule)
    if misses.cover.lacking_gwh.any():
        why = tr(
            "The energy that the programme lacks is in its cost, at yearly.unserved_cost.",
            "La energía que le falta al programa entra en su costo, a yearly.unserved_cost.",
        )
        if problem.scenario.yearly.unserved_cost is None:
            why = tr(
                "With no yearly.unserved_cost, the energy that is lacking is free, and the total is too low.",
                "Sin yearly.unserved_cost, la energía que falta sale gratis, y el total queda corto.",
            )
        yield Caution(problem.scenario.where("yearly.unserved_cost"), why)


def _without_outages(problem: Problem, schedule: BuildSchedule) -> Iterator[Notice]:
    structure = problem.structure
    used = [
        plant for plant in structure.all_plants if any(fleet.installed(plant) for fleet in schedule)
    ]
    if hydros := [hydro for hydro in structure.hydros if hydro in used and hydro.outages is None]:
        names = listing((hydro.name for hydro in hydros), 30)
        why = tr(
            f"These hydro plants have no outage data, and always give their capacity_credit: {names}.",
            f"Estas hidroeléctricas no tienen datos de fallas, y siempre dan su crédito_potencia: {names}.",
        )
        fix = tr(
            "Give their forced_outage_rate and units.",
            "Indique su tasa_salida_forzada y sus unidades.",
        )
        yield hydros[0].origin.column_notice("forced_outage_rate", why, fix)
    stores = (plant for plant in structure.plants if plant in used and plant.kind == "storage")
    if blank := [plant for plant in stores if "forced_outage_rate" in plant.units.missing]:
        names = listing((plant.name for plant in blank), 30)
        why = tr(
            f"These storage plants have no outage data, and never fail: {names}.",
            f"Estos almacenamientos no tienen datos de fallas, y nunca fallan: {names}.",
        )
        yield blank[0].origin.column_notice(
            "forced_outage_rate", why, tr("Give their rate, or 0.", "Indique su tasa, o 0.")
        )


def _rough_figures(scenario: Scenario, rows: pd.DataFrame) -> Iterator[Notice]:
    most_mwh = rows.target_unserved_share * rows.eens_mwh / rows.unserved_share
    is_rough = (rows.lole_hours_se > CHECKED_ERROR * rows.target_lole_hours) | (
        rows.eens_mwh_se > CHECKED_ERROR * most_mwh
    )
    if years := listing(rows.year[is_rough & rows.is_met].unique()):
        why = tr(
            f"Sampling stopped at its cap, with a standard error over 5% of the target, in {years}.",
            f"El muestreo llegó a su tope, con un error estándar de más del 5% de la meta, en {years}.",
        )
        fix = tr(
            "Check them with adequacy --from and more --samples.",
            "Verifíquelos con adequacy --from y más --samples.",
        )
        yield Caution(scenario.where("plan.lole_hours"), why, fix)


def _enlargements(problem: Problem, schedule: BuildSchedule) -> Iterator[Notice]:
    """A dam is whole, and its machines may have any size between those of hydro_sizes."""
    hydros = [
        h for h in problem.structure.hydros if len(schedule.vintages(h.name)) > len(h.investments)
    ]
    if names := listing(hydro.name for hydro in hydros):
        why = tr(
            f"These hydro plants grow in more steps than they have sizes, by any MW: {names}.",
            f"Estas hidroeléctricas crecen en más pasos que tamaños tienen, con cualquier MW: {names}.",
        )
        fix = tr(
            "Group the steps into whole machines, and check them with plan --programme.",
            "Agrupe los pasos en máquinas enteras, y verifíquelos con plan --programme.",
        )
        yield Notice(problem.system.info.notice("hydro_sizes", "").where, why, fix)


def _paces_under_a_unit(problem: Problem) -> Iterator[Notice]:
    """They keep a candidate out for ever, although the LP builds it."""
    assets, said = problem.structure.assets, set()
    for limit in (
        limit for limit in problem.limits if limit.quantity == "added_mw" and limit.origin
    ):
        names = listing(
            quoted(name) for name, _ in limit.members if assets[name].unit_mw > limit.at_most > 0
        )
        if names and limit.origin and limit.origin not in said:
            said.add(limit.origin)
            why = tr(
                f"It allows less in a year than one unit of {names}, so none can be added while it holds.",
                f"Permite al año menos de una unidad de {names}; no se agrega ninguna mientras rija.",
            )
            yield limit.origin.notice("at_most", why)


def notes(problem: Problem) -> list[str]:
    """On the keys of `solve` that it does not follow."""
    scenario, fields = problem.scenario, Scenario.model_fields
    idle = [*_ALWAYS, *_OF_THE_MARGIN * (not scenario.plan.keep_reserve_margin)]
    if "capacity" in {name.lower() for name in scenario.self_supply or ()}:
        idle = [key for key in idle if key != "reserve_margin"]
    names = ", ".join(key for key in idle if getattr(scenario, key) != fields[key].default)
    found = [
        tr(
            f"plan goes year by year, in whole works, and does not use: {names}.",
            f"plan va año por año, en obras enteras, y no usa: {names}.",
        )
    ] * bool(names)
    if not scenario.plan.keep_reserve_margin:
        found.append(
            tr(
                "No reserve margin holds, and of the typed capacity credits only those of hydro plants "
                "with no outage rate are used.",
                "No rige ningún margen de reserva, y de los créditos de potencia solo se usan los de las "
                "hidroeléctricas sin tasa de falla.",
            )
        )
    return found
