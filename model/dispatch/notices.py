"""What a planner must know of a dispatched year."""

from collections.abc import Iterator

import pandas as pd

from model.dispatch.choice import Choice
from model.dispatch.shortage import Shortage
from model.dispatch.year import HourlyYear
from preprocess.common.errors import Caution, Notice
from preprocess.common.language import number, tr
from preprocess.common.names import listing, quoted
from preprocess.common.units import MILLION, MWH_PER_GWH

_NOTABLE = 0.005  # of the running cost


def hour_notices(year: HourlyYear) -> Iterator[Notice]:
    """Where the study lacks hours, they are made from its blocks."""
    system, structure, clock = year.typed.system, year.typed.structure, year.clock
    demands = ((node, system.demands[node]) for node in structure.nodes)
    if names := listing(
        node
        for node, demand in demands
        if demand.hourly_shape is None and demand.energies_gwh.any()
    ):
        why = tr(
            f"There is no hourly_load for {names}, so their hours are assumed from the study's blocks "
            "and peaks.",
            f"No hay carga_horaria para {names}, y sus horas se suponen a partir de los bloques y las puntas.",
        )
        yield Caution(system.info.name, why, tr("Give their hours.", "Indique sus horas."))
    plants = [
        p for p in structure.plants if year.fleet.installed(p) and not clock.follows_the_clock(p)
    ]
    if names := listing(plant.name for plant in plants if plant.hourly_factor is not None):
        why = tr(
            f"The hours of {names} are not used, because the load's year has {clock.hours} hours.",
            f"Las horas de {names} no se usan, porque el año de la carga tiene {clock.hours} horas.",
        )
        yield system.info.caution("hourly_availability", why)
    if names := listing(plant.name for plant in plants if plant.kind == "variable"):
        why = tr(
            f"{names} follow their availability by block, with no calm or cloudy spells.",
            f"{names} siguen su disponibilidad por bloque, sin rachas de calma ni de nubes.",
        )
        yield system.info.caution(
            "availability", why, tr("Give hourly_availability.", "Indique disponibilidad_horaria.")
        )


def choice_notices(year: HourlyYear, choice: Choice) -> Iterator[Notice]:
    structure = year.typed.structure
    committed = [plant for plant in structure.committed.values() if year.fleet.installed(plant)]
    unsized = (
        plant.name for plant in committed if not plant.unit_mw or "units" in plant.units.missing
    )
    if choice.whole_units and (names := listing(unsized)):
        why = tr(
            f"These plants have no units or unit_mw, so each is committed as one unit: {names}.",
            "Estas centrales no tienen unidades ni unidad_mw, y cada una se enciende como una sola "
            f"unidad: {names}.",
        )
        yield Caution("--whole-units", why)
    keys = year.typed.scenario.dispatch
    stores = [p for p in structure.plants if p.kind == "storage" and year.fleet.installed(p)]
    if not keys.look_ahead_days and keys.window_days != "all" and (stores or committed):
        why = tr(
            "With no look ahead, no store is charged and no plant is kept on for the next window. "
            "The run may cost more, and serve less, than the system would.",
            "Sin mirar adelante, nada se carga ni queda encendido para la ventana siguiente. "
            "La corrida puede costar más, y servir menos, que el sistema real.",
        )
        yield Caution(year.typed.scenario.where("dispatch.look_ahead_days"), why)
    if choice.weather_year is None and (chances := year.typed.system.weather_of(year.h)).max() < 1:
        first = year.typed.system.weather_years[int(chances.argmax())]
        why = tr(
            f"The study has {len(chances)} weather years, and this run is of {first} alone.",
            f"El estudio tiene {len(chances)} años meteorológicos, y esta corrida es solo de {first}.",
        )
        yield Caution(
            "--weather-year",
            why,
            tr("--weather-year names another.", "--weather-year indica otro."),
        )


def short_sighted() -> Notice:
    """For a run that lacks something, and whose levels followed a guide."""
    why = tr(
        "Each window sees only a few days ahead, and reservoirs and long storage follow the levels of a "
        "coarser solve. With the whole year in view, less might be lacking.",
        "Cada ventana ve solo unos días adelante, y los embalses y el almacenamiento largo siguen los "
        "niveles de una solución más gruesa. Con todo el año a la vista podría faltar menos.",
    )
    fix = tr(
        "dispatch.window_days: all shows the least, if the system is small.",
        "dispatch.window_days: all muestra el mínimo, si el sistema es pequeño.",
    )
    return Notice("dispatch", why, fix)


def borrowed_million(levels: pd.DataFrame) -> float:
    """What the run took from store and did not put back, at the value that the coarse solve gives it."""
    return (
        float(
            ((levels.opening_gwh - levels.closing_gwh) * levels.value_mwh).sum()
            * MWH_PER_GWH
            / MILLION
        )
        + 0.0
    )


def level_notices(levels: pd.DataFrame, running_million: float) -> Iterator[Notice]:
    """For a whole year, which should end as it began."""
    if abs(million := borrowed_million(levels)) > max(_NOTABLE * abs(running_million), 1e-6):
        worth = number(abs(million), 2)
        why = tr(
            f"The year ends with less in store than it began with. That is worth {worth} million, which "
            "the running cost lacks.",
            f"El año termina con menos almacenado que al empezar. Eso vale {worth} millones, que faltan "
            "en el costo de operación.",
        )
        if million < 0:
            why = tr(
                f"The year ends with more in store than it began with. That is worth {worth} million, "
                "which is not taken off the running cost.",
                f"El año termina con más almacenado que al empezar. Eso vale {worth} millones, que no "
                "se restan del costo de operación.",
            )
        fix = tr(
            "Try a longer dispatch.look_ahead_days.", "Pruebe un dispatch.look_ahead_days mayor."
        )
        yield Caution("dispatch", why, fix)


def shortage_notice(shortage: Shortage, when: pd.Series) -> Notice:
    """`when` is that hour's row of the calendar."""
    mw, name = number(shortage.mw, 1 if shortage.mw >= 1 else 3), quoted(shortage.name)
    place = (
        quoted(shortage.node)
        if shortage.node
        else tr("all nodes together", "todos los nodos juntos")
    )
    clock = f"{(when.hour - 1) % 24:02}:00"
    start = tr(
        f"There is no solution in hour {when.hour} (day {when.day} of month {when.month}, from "
        f"{clock}), at {place}: ",
        f"No hay solución en la hora {when.hour} (día {when.day} del mes {when.month}, desde las "
        f"{clock}), en {place}: ",
    )
    if shortage.row == "energy_balance":
        why = tr(f"{mw} MW of load cannot be served.", f"no se pueden servir {mw} MW de carga.")
        fix = tr(
            "To run on, give it a cost: tiers of deficit that reach all the load, or yearly.unserved_cost.",
            "Para seguir, dele un costo: tramos de déficit que alcancen toda la carga, o yearly.unserved_cost.",
        )
    elif shortage.row == "operating_reserve":
        why = tr(f"the reserve {name} lacks {mw} MW.", f"a la reserva {name} le faltan {mw} MW.")
        fix = tr("To run on, give it a shortage_cost.", "Para seguir, dele un costo_faltante.")
    else:
        why = tr(
            f"{name} cannot follow its availability and its min_factor within its own limits, by {mw} MW.",
            f"{name} no puede seguir su disponibilidad y su factor_mínimo dentro de sus límites, por {mw} MW.",
        )
        fix = tr(
            "Ease its ramp or least times, or raise dispatch.look_ahead_days.",
            "Relaje su rampa o sus tiempos mínimos, o aumente dispatch.look_ahead_days.",
        )
    kept = tr(" The hours before it are kept.", " Se conservan las horas anteriores.")
    return Caution("dispatch", start + why + kept, fix)
