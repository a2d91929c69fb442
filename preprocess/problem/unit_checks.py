"""What the commands that count outages need of a plant, and what they assume of it."""

from collections.abc import Iterator, Sequence

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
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
