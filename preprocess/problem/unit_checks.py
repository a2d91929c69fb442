"""What the commands that count outages need of a plant, and what they assume of it."""

from collections.abc import Iterator, Sequence

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted, suggest
from preprocess.problem.structure import ModelStructure
from preprocess.study.scenario import Scenario
from preprocess.system.assets import Plant
from preprocess.system.system import System


def lacking_columns(wanted: list[tuple[Plant, str]]) -> Iterator[Notice]:
    lacking: dict[tuple[str, str], list[Plant]] = {}
    for plant, column in wanted:
        lacking.setdefault((plant.origin.table, column), []).append(plant)
    for (_, column), plants in lacking.items():
        names = listing((plant.name for plant in plants), 30)
        origin = plants[0].origin
        why = tr(
            f"Year-by-year work needs {column} for {names}.",
            f"El trabajo año por año necesita {origin.column_name(column)} para {names}.",
        )
        fix = tr(
            "Give it there, or for the technology in unit_defaults.",
            "Indíquelo allí, o para la tecnología en unidades_típicas.",
        )
        yield origin.column_notice(column, why, fix)


def mean_availability_notices(system: System, plants: Sequence[Plant]) -> Iterator[Notice]:
    """For plants that do not follow the weather."""
    for plant in plants:
        name = quoted(plant.name)
        by_block = any(map(system.timeline.varies_in_season, (plant.max_factor, plant.min_factor)))
        if by_block or plant.hourly_factor is not None:
            why = tr(
                f"Year by year, {name} has each season's mean availability, not that of each block or hour.",
                f"Año por año, {name} tiene la disponibilidad media de cada estación, no la de cada "
                "bloque u hora.",
            )
            fix = tr(
                "If it follows the weather, give its technology the kind `variable`.",
                "Si depende del clima, dé a su tecnología la clase `variable`.",
            )
            yield plant.origin.notice("plant", why, fix)


def outage_faults(structure: ModelStructure, named: set[str] | None = None) -> Iterator[Notice]:
    """With the plants `named` in a programme, a candidate that it leaves out needs nothing."""
    plants = [
        plant
        for plant in structure.plants_by_name.values()
        if plant.existing_mw or named is None or plant.name in named
    ]
    thermal = [plant for plant in plants if plant.kind == "dispatchable"]
    yield from lacking_columns(
        [(plant, "unit_mw") for plant in thermal if not plant.units.unit_mw]
        + [(plant, column) for plant in thermal for column in plant.units.missing]
    )
    yield from (fault for plant in plants for fault in plant.units.faults)


def unit_faults(structure: ModelStructure) -> Iterator[Notice]:
    """What the year-by-year commands need of the plants and do not find, a column at a time."""
    plants = list(structure.plants_by_name.values())
    thermal = [plant for plant in plants if plant.kind == "dispatchable"]
    wanted = [(plant, "unit_mw") for plant in plants if not plant.units.unit_mw]
    wanted += [(plant, column) for plant in thermal for column in plant.units.missing]
    if any(plant.units.loading_order is not None for plant in thermal):
        wanted += [
            (plant, "loading_order") for plant in thermal if plant.units.loading_order is None
        ]
    yield from lacking_columns(wanted)
    yield from (fault for plant in thermal for fault in plant.units.faults)
    for plant in (plant for plant in plants if plant.parts):
        why = tr(
            f"{quoted(plant.name)} is sized apart, and this command knows only storage of so many hours.",
            f"{quoted(plant.name)} se dimensiona por partes, y este comando solo conoce el almacenamiento de "
            "horas fijas.",
        )
        fix = tr(
            "Use `plan`, or give its storage_hours in its place.",
            "Use `plan`, o indique en su lugar sus horas_almacenamiento.",
        )
        yield plant.origin.notice(
            "investment_per_kwh" if plant.part("mwh") else "charge_investment_per_kw", why, fix
        )


def not_a_project(scenario: Scenario, typed: str, known: Sequence[str]) -> Notice:
    why = tr(
        f"{quoted(typed)} is not a project of these nodes, or comes twice.",
        f"{quoted(typed)} no es un proyecto de estos nodos, o se repite.",
    )
    return Notice(scenario.where("yearly.hydro_order"), why, suggest(typed, known))
