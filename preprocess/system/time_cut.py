"""How time is cut: the study's own periods and blocks, or those that a scenario's keys ask for."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from preprocess.common.calendar import Period
from preprocess.common.errors import Notice, refuse
from preprocess.common.language import Text, tr
from preprocess.common.names import listing, quoted
from preprocess.common.units import YEAR_HOURS, Array
from preprocess.study.calendar import read_periods, read_seasons
from preprocess.study.scenario import Scenario
from preprocess.study.specific import availability_homes
from preprocess.study.study import Study
from preprocess.system.demand import read_demands
from preprocess.system.hourly_series import HourlySeries
from preprocess.time.hours import run_of_hours
from preprocess.time.timeline import Timeline, flat_seasons, read_blocks
from preprocess.time.typical_days import DayChoice, TypicalDays, choose_days

ASK_FOR_DAYS = Text(
    "Give hourly_load and set typical_days, or give each of the blocks its day.",
    "Indique carga_horaria y fije typical_days, o dé su día a cada uno de los bloques.",
)


def cut_time(study: Study, scenario: Scenario) -> tuple[tuple[Period, ...], Timeline]:
    periods = read_periods(study, scenario.period_years, scenario.first_year_apart)
    if scenario.typical_days:
        return periods, _typical_days(study, scenario, periods[-1].last_year)
    blocks = read_blocks(study)
    return periods, _linked(blocks, scenario) if scenario.link_days else blocks


def _linked(typed: Timeline, scenario: Scenario) -> Timeline:
    """Typed days have no dates, so they are dealt evenly over their seasons."""
    if not typed.is_all_in_days:
        why = tr(
            "Storage is carried from day to day, and the study's blocks are not all in days.",
            "El almacenamiento se lleva de un día a otro, y no todos los bloques del estudio están en días.",
        )
        refuse([Notice(scenario.where("link_days"), why, str(ASK_FOR_DAYS))])
    days = run_of_hours(typed.seasons, int(YEAR_HOURS)).days_by_clock(typed)
    if len(rare := np.setdiff1d(range(len(typed.days)), days)):
        t = typed.days[rare[0]][0]
        name = quoted(f"{typed.season_names[t]}, {typed.day[t]}")
        why = tr(
            f"The day {name} stands for less than one real day, so it has no place in the year.",
            f"El día {name} representa menos de un día real, y no tiene lugar en el año.",
        )
        refuse(
            [
                Notice(
                    scenario.where("link_days"),
                    why,
                    tr("Raise its duration.", "Aumente su duración."),
                )
            ]
        )
    return replace(typed, sequences=(days,))


def _typical_days(study: Study, scenario: Scenario, year: int) -> TypicalDays:
    """They are chosen on the loads as they are fitted to the forecast of `year`."""
    where = scenario.where("typical_days")
    seasons = read_seasons(study)
    demands = read_demands(study, flat_seasons(seasons), by_hours=True)
    faults: list[Notice] = []
    loaded = sorted(node for node, demand in demands.items() if demand.energies_gwh.any())
    hours = HourlySeries.of(study)
    shapes = {node: hours.shapes(study, node, faults) for node in loaded}
    refuse(faults)
    loads = {node: shape for node, shape in shapes.items() if shape is not None}
    planned = list(filter(scenario.covers, shapes)) or list(shapes)
    if (absent := listing(node for node in planned if node not in loads)) or not loads:
        why = tr(
            f"Typical days are made from hourly loads, and hourly_load has none for {absent}.",
            f"Los días típicos salen de las cargas horarias, y carga_horaria no tiene la de {absent}.",
        )
        refuse([Notice(where, why, tr("Add its hours there.", "Agregue allí sus horas."))])
    factors = hours.factors
    refuse(_unequal_years(study, loads, {name: hourly for (name, _), hourly in factors.items()}))
    fitted = {node: demands[node].weather_mw(year) for node in planned}
    loads = {node: mw / mw.max() if mw.any() else loads[node] for node, mw in fitted.items()}
    homes = [(name, node) for name, node in availability_homes(study) if scenario.covers(node)]
    used = {(name, place) for name, node in homes for place in (node, None)}
    factors = {key: hourly for key, hourly in factors.items() if key in used}
    size = (len(hours.mean_chances), next(iter(loads.values())).shape[1])
    scaled = map(np.multiply, fitted.values(), scenario.demand_scales(fitted))
    load = sum(scaled, np.zeros(size))
    # The loads together count as much as each other kind of series.
    kinds = [list(loads.values())]
    kinds += [
        [factors[key] for key in factors if key[0] == name] for name in {n: 0 for n, _ in factors}
    ]
    series = [
        np.broadcast_to(hourly, size) / np.sqrt(len(kind)) for kind in kinds for hourly in kind
    ]
    count = None if scenario.typical_days == "all" else scenario.typical_days
    choice = DayChoice(count, scenario.step_hours, scenario.link_days)
    return choose_days(seasons, load, np.stack(series, axis=-1), hours.mean_chances, choice)


def _unequal_years(
    study: Study, loads: dict[str, Array], factors: dict[str, Array]
) -> Iterator[Notice]:
    first, hours = next((node, hourly.shape[1]) for node, hourly in loads.items())
    for table, series in (("hourly_load", loads), ("hourly_availability", factors)):
        for name in (name for name, hourly in series.items() if hourly.shape[1] != hours):
            why = tr(
                f"{quoted(name)} has {series[name].shape[1]} hours, and the load of {quoted(first)} has "
                f"{hours}. Typical days need every series for the same year.",
                f"{quoted(name)} tiene {series[name].shape[1]} horas, y la carga de {quoted(first)} tiene "
                f"{hours}. Los días típicos necesitan todas las series del mismo año.",
            )
            yield study.notice(table, None, "hour", why)
