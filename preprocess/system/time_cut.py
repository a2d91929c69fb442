"""How time is cut: the study's own periods and blocks, or those that a scenario's keys ask for."""

from collections.abc import Iterator

import numpy as np

from preprocess.common.calendar import Period
from preprocess.common.errors import Notice, refuse
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
from preprocess.common.units import Array
from preprocess.study.calendar import read_periods, read_seasons
from preprocess.study.scenario import Scenario
from preprocess.study.specific import availability_homes
from preprocess.study.study import Study
from preprocess.system.demand import read_demands
from preprocess.system.hourly_series import hourly_factors, hourly_shape
from preprocess.time.timeline import Timeline, flat_seasons, read_blocks
from preprocess.time.typical_days import TypicalDays, choose_days


def cut_time(study: Study, scenario: Scenario) -> tuple[tuple[Period, ...], Timeline]:
    periods = read_periods(study, scenario.period_years, scenario.first_year_apart)
    if not scenario.typical_days:
        return periods, read_blocks(study)
    return periods, _typical_days(study, scenario, scenario.typical_days, periods[-1].last_year)


def _typical_days(study: Study, scenario: Scenario, count: int, year: int) -> TypicalDays:
    """They are chosen on the loads as they are fitted to the forecast of `year`."""
    where = scenario.where("typical_days")
    seasons = read_seasons(study)
    demands = read_demands(study, flat_seasons(seasons), by_hours=True)
    faults: list[Notice] = []
    loaded = sorted(node for node, demand in demands.items() if demand.energies_gwh.any())
    shapes = {node: hourly_shape(study, node, faults) for node in loaded}
    refuse(faults)
    loads = {node: shape for node, shape in shapes.items() if shape is not None}
    planned = list(filter(scenario.covers, shapes)) or list(shapes)
    if (absent := listing(node for node in planned if node not in loads)) or not loads:
        why = tr(
            f"Typical days are made from hourly loads, and hourly_load has none for {absent}.",
            f"Los días típicos salen de las cargas horarias, y carga_horaria no tiene la de {absent}.",
        )
        refuse([Notice(where, why, tr("Add its hours there.", "Agregue allí sus horas."))])
    factors = hourly_factors(study)
    refuse(_unequal_years(study, loads, {name: hourly for (name, _), hourly in factors.items()}))
    fitted = {node: demands[node].hourly_mw(year) for node in planned}
    loads = {node: mw / mw.max() if mw.any() else loads[node] for node, mw in fitted.items()}
    homes = [(name, node) for name, node in availability_homes(study) if scenario.covers(node)]
    used = {(name, place) for name, node in homes for place in (node, None)}
    factors = {key: hourly for key, hourly in factors.items() if key in used}
    load = np.sum(list(fitted.values()), axis=0)
    # The loads together count as much as each other kind of series.
    kinds = [list(loads.values())]
    kinds += [
        [factors[key] for key in factors if key[0] == name] for name in {n: 0 for n, _ in factors}
    ]
    series = [hourly / np.sqrt(len(kind)) for kind in kinds for hourly in kind]
    return choose_days(seasons, load, np.column_stack(series), count, scenario.step_hours)


def _unequal_years(
    study: Study, loads: dict[str, Array], factors: dict[str, Array]
) -> Iterator[Notice]:
    first, hours = next((node, len(hourly)) for node, hourly in loads.items())
    for table, series in (("hourly_load", loads), ("hourly_availability", factors)):
        for name in (name for name, hourly in series.items() if len(hourly) != hours):
            why = tr(
                f"{quoted(name)} has {len(series[name])} hours, and the load of {quoted(first)} has "
                f"{hours}. Typical days need every series for the same year.",
                f"{quoted(name)} tiene {len(series[name])} horas, y la carga de {quoted(first)} tiene "
                f"{hours}. Los días típicos necesitan todas las series del mismo año.",
            )
            yield study.notice(table, None, "hour", why)
