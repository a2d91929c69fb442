"""group_limits in the simulation: a year's energy, fuel or CO2 that some units must share."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from model.adequacy.monte_carlo.system import SystemYear, Unit, unit_as_store
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
from preprocess.problem.problem import Problem
from preprocess.system.assets import Hydro, Plant
from preprocess.system.limits import Limit


def _counted(problem: Problem, limit: Limit) -> list[Plant | Hydro]:
    plants = problem.structure.all_plants
    return [plant for plant in plants if limit.per_mwh(plant)]


def _is_kept(problem: Problem, limit: Limit) -> bool:
    """The simulation has no costs, so it can only hold back the units that it dispatches."""
    kinds = {getattr(plant, "kind", "hydro") for plant in _counted(problem, limit)}
    return limit.source == "group_limits" and kinds <= {"dispatchable"}


def with_budgets(problem: Problem, year: int, system: SystemYear) -> SystemYear:
    """Units that could run out of a limit become stores, which give only what the load would lack."""
    hours = np.diff(system.part_starts)
    budgets: dict[str, float] = {}
    uses: dict[Unit, dict[str, float]] = {}
    for limit in problem.limits:
        if limit.period == problem.system.period_of(year) and _is_kept(problem, limit):
            rates = {plant.name: limit.per_mwh(plant) for plant in _counted(problem, limit)}
            members = {unit: rates[unit.plant] for unit in system.units if unit.plant in rates}
            if sum(rate * unit.mw @ hours for unit, rate in members.items()) > limit.at_most:
                budgets[limit.name] = limit.at_most
                for unit, rate in members.items():
                    uses.setdefault(unit, {})[limit.name] = rate
    limited = [
        unit_as_store(
            unit,
            size_mwh=min(budgets[name] / rate for name, rate in rates.items()),
            initial_fill=0.0,
            uses=rates,
        )
        for unit, rates in uses.items()
    ]
    free = [unit for unit in system.units if unit not in uses]
    return replace(system, units=free, stores=[*system.stores, *limited], budgets=budgets)


def limits_not_kept(problem: Problem) -> Iterator[Notice]:
    names: dict[str, dict[str, None]] = {}
    for limit in problem.limits:
        can_bind = limit.at_most < (1 if limit.is_on_the_rest else np.inf)
        if limit.is_on_output and can_bind and not _is_kept(problem, limit):
            place = problem.scenario.where("co2_cap_mt")
            if limit.origin:
                place = problem.system.info.notice(limit.origin.table, "").where
            names.setdefault(place, {})[quoted(limit.name or "CO2")] = None
    for place, limits in names.items():
        why = tr(
            f"With outages, the plants may pass these limits on a year's output to keep the lights on: "
            f"{listing(limits)}. If they are physical, loss of load is understated.",
            f"Con fallas, las centrales pueden superar estos límites anuales para evitar un corte: "
            f"{listing(limits)}. Si son físicos, la pérdida de carga queda subestimada.",
        )
        fix = tr(
            "The group_limits that count only dispatchable plants are kept.",
            "Sí se cumplen los límites de grupo que solo cuentan centrales despachables.",
        )
        yield Notice(place, why, fix)


def limits_shared_by_rule(problem: Problem) -> Iterator[Notice]:
    kept = {quoted(limit.name): limit for limit in problem.limits if _is_kept(problem, limit)}
    if len(kept) > 1:
        why = tr(
            f"The units draw on {listing(kept)} so that these run out together. If load is lost once one has "
            "run out, an operator who saw the whole year might have lost less.",
            f"Las unidades consumen {listing(kept)} de modo que se agoten a la vez. Si se pierde carga al "
            "agotarse uno, un operador que viera todo el año podría haber perdido menos.",
        )
        yield problem.system.info.notice("group_limits", why)
