"""What commitment, operating reserve and linked storage need, and what they cannot keep."""

import math
from collections.abc import Iterator, Sequence

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import fold_header, listing, quoted
from preprocess.common.units import HOURS_PER_DAY
from preprocess.problem.structure import ModelStructure
from preprocess.study.layout import TOTALS
from preprocess.study.scenario import Scenario
from preprocess.system.assets import Plant
from preprocess.system.reserves import Reserve
from preprocess.system.time_cut import ASK_FOR_DAYS


def commitment_faults(structure: ModelStructure, scenario: Scenario) -> Iterator[Notice]:
    """For any model on the structure's own steps."""
    if structure.commitment and not structure.system.timeline.is_all_in_days:
        why = tr(
            "Commitment follows the hours of a day, and the study's blocks are not all in days.",
            "El compromiso de unidades sigue las horas del día, y no todos los bloques del estudio "
            "están en días.",
        )
        yield Notice(scenario.where("commitment"), why, str(ASK_FOR_DAYS))
    yield from least_load_faults(structure)


def least_load_faults(structure: ModelStructure) -> Iterator[Notice]:
    """With several units, a low availability for part of the time may only mean that some are out."""
    for plant in structure.committed.values():
        if (found := _under_least_load(plant)) and (plant.units.existing == 1 or found[1]):
            yield _least_load_notice(plant, found[0])


def _under_least_load(plant: Plant) -> tuple[float, bool] | None:
    """An availability above 0 that is under its least load, and whether it never has more."""
    least = plant.units.flexibility.min_load * (1 - 1e-9)
    if plant.hourly_factors is not None:
        highest = float(plant.hourly_factors.max())
        return (highest, True) if 0 < highest < least else None
    low = plant.max_factor[(plant.max_factor > 0) & (plant.max_factor < least)]
    return (float(low.max()), bool(plant.max_factor.max() < least)) if len(low) else None


def _least_load_notice(plant: Plant, available: float) -> Notice:
    name, least = quoted(plant.name), plant.units.flexibility.min_load
    why = tr(
        f"The least load of {name} is {least:g}, above its availability of {available:g}.",
        f"La carga mínima de {name} es {least:g}, mayor que su disponibilidad de {available:g}.",
    )
    fix = tr(
        "Lower its min_load, here or in unit_defaults, or raise its max_factor. If it cannot run, make that 0.",
        "Baje su carga_mínima, aquí o en unidades_típicas, o suba su factor_máximo. Si no puede "
        "operar, póngalo en 0.",
    )
    return plant.origin.notice("min_load", why, fix)


def flexibility_doubts(structure: ModelStructure) -> Iterator[Notice]:
    """For the commands that state operation as an LP."""
    if structure.commitment:
        yield from _commitment_doubts(structure)
    for reserve in structure.reserves:
        if not (reserve.mw or reserve.load_share or reserve.variable_share):
            why = tr("This reserve asks for nothing.", "Esta reserva no exige nada.")
            yield reserve.origin.notice("mw", why)
    if len(structure.reserves) > 1 and _is_sum(structure.reserves[-1], structure.reserves[:-1]):
        why = tr(
            "This row is the sum of those above, and is taken as one more reserve.",
            "Esta fila es la suma de las anteriores, y se toma como una reserva más.",
        )
        fix = tr("If it is only a total, delete it.", "Si es solo un total, bórrela.")
        yield structure.reserves[-1].origin.notice("reserve", why, fix)
    thermal = [plant for plant in structure.plants if plant.kind == "dispatchable"]
    if structure.reserves and thermal and not any(map(structure.holds_reserve, thermal)):
        why = tr(
            "No dispatchable plant that it covers has a spinning_reserve, so only storage and "
            "reservoirs hold any.",
            "Ninguna central despachable que abarca tiene reserva_rodante; solo aportan el "
            "almacenamiento y los embalses.",
        )
        yield structure.system.info.notice("reserves", why)


def _is_sum(last: Reserve, others: Sequence[Reserve]) -> bool:
    return fold_header(last.name) in TOTALS and all(
        math.isclose(getattr(last, amount), sum(getattr(other, amount) for other in others))
        for amount in ("mw", "load_share", "variable_share")
    )


def _commitment_doubts(structure: ModelStructure) -> Iterator[Notice]:
    if not structure.committed:
        why = tr(
            "No dispatchable plant has a min_load, start_cost_mw or ramp_per_hour, so none is committed.",
            "Ninguna central despachable tiene carga_mínima, costo_arranque_mw ni rampa_por_hora.",
        )
        yield Notice("commitment", why)
    for g, plant in enumerate(structure.plants):
        limits, name = plant.units.flexibility, quoted(plant.name)
        times = {"min_up_hours": limits.min_up_hours, "min_down_hours": limits.min_down_hours}
        if g in structure.committed:
            if found := _under_least_load(plant):
                yield _least_load_notice(plant, found[0])
        elif given := listing(
            column for column, value in (*times.items(), *vars(limits).items()) if value
        ):
            why = tr(
                f"{name} is not committed, so this is not used. That needs a dispatchable plant with a "
                "min_load, "
                "start_cost_mw or ramp_per_hour.",
                f"{name} no entra en el compromiso de unidades, y esto no se usa. Eso requiere una central "
                "despachable con carga_mínima, costo_arranque_mw o rampa_por_hora.",
            )
            yield plant.origin.notice(given.split(",")[0], why)
    slow = [
        plant
        for plant in structure.committed.values()
        if max(plant.units.flexibility.min_up_hours, plant.units.flexibility.min_down_hours)
        > HOURS_PER_DAY
    ]
    if names := listing(plant.name for plant in slow):
        why = tr(
            f"Least times on and off count for a day at most. These plants have longer ones: {names}.",
            f"Los tiempos mínimos de encendido y apagado cuentan hasta un día. Son más largos en: {names}.",
        )
        is_up = slow[0].units.flexibility.min_up_hours > HOURS_PER_DAY
        yield slow[0].origin.notice("min_up_hours" if is_up else "min_down_hours", why)


def storage_doubts(structure: ModelStructure) -> Iterator[Notice]:
    """What the steps of an LP cannot keep of storage."""
    timeline = structure.system.timeline
    for plant in (plant for plant in structure.plants if plant.kind == "storage"):
        if plant.standing_loss and not timeline.is_all_in_days:
            why = tr(
                "It is not used in load blocks, which have no order.",
                "No se usa en los bloques de carga, que no tienen orden.",
            )
            yield plant.origin.notice("standing_loss", why, str(ASK_FOR_DAYS))
        if plant.is_long_storage and not timeline.sequences:
            yield from _unlinked(structure, plant)
    is_dealt = timeline.sequences and not structure.system.has_typical_days
    if is_dealt and len(timeline.days) > len(timeline.seasons):
        why = tr(
            "These days have no dates, so link_days deals them evenly over their seasons. Storage then meets "
            "no long spell of like days.",
            "Estos días no tienen fecha, y link_days los reparte por igual en su estación. El "
            "almacenamiento no "
            "enfrenta entonces ninguna racha larga de días iguales.",
        )
        yield structure.system.info.origin("blocks").column_notice("day", why, "")


def _unlinked(structure: ModelStructure, plant: Plant) -> Iterator[Notice]:
    name, hours = quoted(plant.name), plant.storage_hours
    holds = (
        tr(f"{name} holds {hours:g} hours", f"{name} guarda {hours:g} horas")
        if hours
        else tr(
            f"{name} may hold any number of hours",
            f"{name} puede guardar cualquier número de horas",
        )
    )
    column = "storage_hours" if hours else "investment_per_kwh"
    if structure.system.timeline.days:
        why = tr(
            f"{holds}, but storage is taken to end each typical day as it began, so the plan may "
            "undervalue it.",
            f"{holds}, pero se supone que termina cada día típico como lo empezó, y el plan puede "
            "subvalorarlo.",
        )
        fix = tr("link_days carries it from day to day.", "link_days lo lleva de un día a otro.")
        yield plant.origin.notice(column, why, fix)
    elif len(structure.system.seasons) > 1:
        why = tr(
            f"{holds}, but storage is taken to cycle within each season. It carries no energy from one season "
            "to another, so the plan may undervalue it.",
            f"{holds}, pero se supone que el almacenamiento cierra su ciclo dentro de cada estación. No pasa "
            "energía de una estación a otra, y el plan puede subvalorarlo.",
        )
        yield plant.origin.notice(column, why)


def duration_curve_doubts(structure: ModelStructure) -> Iterator[Notice]:
    """For the commands that run one year of weather, by its duration curves."""
    if years := structure.system.weather_years:
        why = tr(
            f"This command takes only the first weather year, {years[0]}. `adequacy` and `plan` draw from all.",
            f"Este comando toma solo el primer año meteorológico, {years[0]}. `adequacy` y `plan` "
            "sortean entre todos.",
        )
        yield structure.system.info.caution("hourly_load", why)
