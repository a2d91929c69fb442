"""What the year-by-year commands assume or leave out of a study, as warnings."""

from collections.abc import Iterator
from functools import partial

from model.schedule.rules import can_judge
from model.wasp.net_load import follows_the_clock
from model.wasp.pool import Pool
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
from preprocess.common.units import HOURS_PER_DAY, MWH_PER_GWH
from preprocess.problem.assumptions import yearly_extrapolations
from preprocess.problem.unit_checks import mean_availability_notices
from preprocess.system.assets import Hydro


def pool_notices(pool: Pool, has_programme: bool = False) -> Iterator[Notice]:
    """A dated programme keeps the limits on additions, and closes plants."""
    yield from pool.load.notices()
    yield from yearly_extrapolations(pool.structure)
    for check in (
        _lines,
        partial(_left_to_the_lp, has_programme=has_programme),
        _variable_plants,
        _other_plants,
        _daily_cycles,
        _cascades,
    ):
        yield from check(pool)
    if pool.keys.grid_mw and pool.keys.grid_mw != pool.step_mw:
        why = tr(
            f"That step would blur the units' sizes, so {pool.step_mw:g} MW is used.",
            f"Ese paso desdibujaría los tamaños de las unidades; se usa {pool.step_mw:g} MW.",
        )
        yield Notice(pool.scenario.where("yearly.grid_mw"), why)


def _lines(pool: Pool) -> Iterator[Notice]:
    if len(pool.structure.nodes) > 1:
        why = tr(
            "The nodes are pooled on one bus: the lines' limits, losses and costs are left out.",
            "Los nodos se juntan en una sola barra: no se cuentan los límites, pérdidas ni "
            "costos de las líneas.",
        )
        yield Notice(pool.system.info.name, why)
    for limit in pool.structure.limits:
        if limit.origin and limit.source == "constraint" and not can_judge(pool.structure, limit):
            why = tr(
                f"{quoted(limit.name)} counts a line that may grow, so only the LP's plan is held to it.",
                f"{quoted(limit.name)} cuenta una línea que puede crecer; solo obliga al plan lineal.",
            )
            yield limit.origin.notice("constraint", why)


def _left_to_the_lp(pool: Pool, has_programme: bool) -> Iterator[Notice]:
    structure, info = pool.structure, pool.system.info
    targets = (
        limit
        for limit in structure.limits
        if limit.source == "target" and not can_judge(pool.structure, limit)
        if not (has_programme and limit.quantity == "added_mw")
    )
    if names := listing(dict.fromkeys(quoted(limit.name) for limit in targets)):
        why = tr(
            f"Only the LP's plan is held to {names}; the years here may miss them. Year by year, a "
            "target holds if it is on plants' capacity, or caps the expected output of plants other "
            "than hydro.",
            f"Solo el plan lineal debe cumplir {names}; estos años pueden incumplirlas. Año por año "
            "rige una meta si es sobre la capacidad de las centrales, o si limita la generación "
            "esperada de centrales no hidroeléctricas.",
        )
        yield info.notice("targets", why)
    if names := listing(market.name for market in structure.markets):
        why = tr(
            f"Year by year, nothing is bought from or sold to {names}, and their firm MW do not count.",
            f"Año por año no se compra ni se vende nada a {names}, y sus MW firmes no cuentan.",
        )
        fix = tr(
            "To count purchases here, enter them as an existing plant.",
            "Para contar aquí las compras, indíquelas como una central existente.",
        )
        yield info.notice("markets", why, fix)
    if names := listing(plant.name for plant in structure.closable.values() if not has_programme):
        why = tr(
            f"Year by year, {names} stay in service and pay their fixed costs, even if the LP closes them.",
            f"Año por año, {names} siguen en servicio y pagan sus costos fijos, aunque el plan lineal "
            "las cierre.",
        )
        fix = tr("Give a last_year to close one.", "Dé un último_año para cerrar una.")
        yield info.origin("existing_plants").notice("retire_from", why, fix)


def _variable_plants(pool: Pool) -> Iterator[Notice]:
    timeless = [plant for plant in pool.variable if not follows_the_clock(pool, plant)]
    if names := listing(plant.name for plant in timeless if plant.hourly_factor is not None):
        why = tr(
            f"The hours of {names} are not matched with the load's, because that needs an "
            "hourly_load of the same length for every node. Their availability by block or by "
            "season is used, so loss of load may be understated.",
            f"Las horas de {names} no se cruzan con las de la carga, porque para eso se necesita una "
            "carga_horaria del mismo largo en cada nodo. Se usa su disponibilidad por bloque o por "
            "estación, y la pérdida de carga puede quedar subestimada.",
        )
        yield pool.system.info.notice("hourly_availability", why)
    if names := listing(plant.name for plant in timeless if plant.hourly_factor is None):
        why = tr(
            f"There are no hours to go by for {names}. Their availability in the block of highest "
            "load is taken for the load's highest hours, and so on down; equal blocks share their "
            "hours. If the sun sets before the peak, loss of load is understated.",
            f"No hay horas para {names}. Su disponibilidad en el bloque de mayor carga se aplica a "
            "las horas más cargadas, y así hacia abajo; los bloques iguales comparten sus horas. Si "
            "el sol se pone antes de la punta, la pérdida de carga queda subestimada.",
        )
        fix = tr(
            "Give hourly_availability and hourly_load; `blocks` writes both.",
            "Indique disponibilidad_horaria y carga_horaria; `blocks` escribe ambas.",
        )
        yield pool.system.info.notice("availability", why, fix)


def _hydro_by_block(pool: Pool) -> Iterator[Notice]:
    if names := listing(
        quoted(hydro.name)
        for hydro in pool.hydros.values()
        if any(map(pool.system.timeline.varies_in_season, (hydro.max_factor, hydro.min_factor)))
    ):
        why = tr(
            f"Year by year, {names} have each season's mean availability, not that of each block. If they can "
            "give less at the peak, loss of load is understated.",
            f"Año por año, {names} tienen la disponibilidad media de cada estación, no la de cada bloque. Si "
            "pueden dar menos en la punta, la pérdida de carga queda subestimada.",
        )
        fix = tr(
            "The command adequacy follows the blocks.", "El comando adequacy sigue los bloques."
        )
        yield pool.system.info.caution("availability", why, fix)


def _other_plants(pool: Pool) -> Iterator[Notice]:
    yield from _hydro_by_block(pool)
    yield from mean_availability_notices(pool.system, (*pool.thermal, *pool.storage))
    for plant in pool.storage:
        if plant.min_factor.any():
            name = quoted(plant.name)
            why = tr(
                f"Year by year, the min_factor of {name} is not used: storage runs while it pays.",
                f"Año por año no se usa el factor_mínimo de {name}: el almacenamiento opera si conviene.",
            )
            yield plant.origin.notice("plant", why)
    for plant in (*pool.variable, *pool.storage):
        units = plant.units
        given = {
            "min_load": units.base_share < 1,
            "spinning_reserve": units.spinning_reserve,
            "loading_order": units.loading_order is not None,
        }
        if columns := [column for column, is_given in given.items() if is_given]:
            names = listing(map(plant.origin.column_name, columns))
            why = tr(
                f"{quoted(plant.name)} is not dispatched in units, so these are not used: {names}.",
                f"{quoted(plant.name)} no se despacha por unidades, así que no se usan: {names}.",
            )
            yield plant.origin.notice(columns[0], why)


def _daily_cycles(pool: Pool) -> Iterator[Notice]:
    """Storage and ponds, whose energy is limited within each day."""
    where = pool.system.info.name
    timeless = [hydro.name for hydro in pool.hydros.values() if _is_pond(pool, hydro)]
    timeless += [] if pool.load.clock_hours else [plant.name for plant in pool.storage]
    if timeless:
        why = tr(
            f"All of a season's daily cycles of {listing(timeless)} are spent where they help most, as "
            "if its hardest hours were spread evenly over its days. If they fall on a few days, loss "
            "of load is understated. Storage plants follow each day where there is an hourly_load.",
            f"Todos los ciclos diarios de una estación de {listing(timeless)} se gastan donde más ayudan, "
            "como si sus horas más duras se repartieran entre todos sus días. Si caen en pocos días, la "
            "pérdida de carga queda subestimada. El almacenamiento sigue cada día si hay carga_horaria.",
        )
        yield Notice(where, why)
    kinds = {
        (plant.round_trip, plant.variable_cost_mwh, plant.fuel, plant.storage_hours)
        for plant in pool.storage
    }
    if len(kinds) > 1:
        names = listing(plant.name for plant in pool.storage)
        why = tr(
            f"{names} run as one storage plant, with their mean hours, round trip and running cost. A "
            "dear one can hold back a cheap one, which the LP would run on its own.",
            f"{names} operan como un solo almacenamiento, con sus horas, eficiencia y costo medios. Uno "
            "caro puede frenar a uno barato, que el modelo lineal operaría por su cuenta.",
        )
        yield Notice(where, why)


def _is_pond(pool: Pool, hydro: Hydro) -> bool:
    usable_mwh = hydro.curve.storage_gwh * pool.scenario.usable_storage * MWH_PER_GWH
    return bool(0 < usable_mwh < HOURS_PER_DAY * hydro.curve.sizes_mw[-1])


def _cascades(pool: Pool) -> Iterator[Notice]:
    below = [name for name, hydro in pool.hydros.items() if set(hydro.above) & set(pool.hydros)]
    if below and len(pool.load.parts) > 1:
        why = tr(
            f"Year by year, water that a reservoir moves between seasons does not run {listing(below)} "
            "below it, as it does in the LP. Dry seasons may look worse than they are.",
            f"Año por año, el agua que un embalse pasa de una estación a otra no mueve {listing(below)} "
            "aguas abajo, como sí lo hace en el modelo lineal. La estación seca puede verse peor.",
        )
        yield pool.system.info.origin("hydro_plants").notice("downstream", why)
