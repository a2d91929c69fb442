"""Faults in the tables of hydro plants."""

from collections.abc import Iterator
from itertools import pairwise

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.study.checks.system import covers_year, needs
from preprocess.study.energy_records import has_energy_record
from preprocess.study.study import Study

_OF_WATER = (
    "downstream", "tailwater_m", "min_level_m", "max_level_m", "design_head_m", "efficiency", "head_loss_m",
    "loss_k", "conduit_length_m", "ecological_flow_m3s", "firm_release_m3s", "curve_a", "kwh_per_m3",
)  # fmt: skip


def hydro_faults(study: Study) -> Iterator[Notice]:
    for check in (
        _sizes,
        _energies,
        _physical,
        _curves,
        _months,
        _loops,
        _relations,
        _limits,
        _in_energy,
    ):
        yield from check(study)


def _sizes(study: Study) -> Iterator[Notice]:
    plants = study.named("hydro_plants")
    for row in study.rows("hydro_sizes"):
        existing = plants[row.plant].existing_mw if row.plant in plants else 0
        if row.capacity_mw < existing or (row.capacity_mw == existing and row.cost_million):
            why = tr(
                f"The plant already has {existing:g} MW.", f"La central ya tiene {existing:g} MW."
            )
            fix = tr(
                "Give its whole capacity after the expansion.",
                "Indique su capacidad total tras la ampliación.",
            )
            yield study.notice("hydro_sizes", row, "capacity_mw", why, fix)


def _energies(study: Study) -> Iterator[Notice]:
    if not study.sheet("hydro_energy").sound:
        return
    energies, sizes = study.grouped("hydro_energy", "plant"), study.grouped("hydro_sizes", "plant")
    for name, plant in study.named("hydro_plants").items():
        if name not in energies and not plant.inflow and (plant.existing_mw or name in sizes):
            why = tr(f"{quoted(name)} has no energy.", f"{quoted(name)} no tiene energía.")
            fix = tr(
                "Give it rows in hydro_energy, or name a flow series under inflow.",
                "Dele filas en energía_hidro, o nombre una serie en la columna caudal.",
            )
            yield study.notice("hydro_plants", plant, "plant", why, fix)
    for name, rows in energies.items():
        yearly = [row for row in rows if row.season is None]
        if yearly and len(yearly) < len(rows):
            why = tr(
                f"{quoted(name)} has both yearly and seasonal energies.",
                f"{quoted(name)} tiene energías anuales y estacionales.",
            )
            fix = tr("Keep one kind.", "Deje un solo tipo.")
            yield study.notice("hydro_energy", yearly[0], "season", why, fix)
            continue
        given = {(row.hydrology, row.season) for row in rows}
        for hydrology in study.named("hydrologies"):
            for season in [None] if yearly else study.named("seasons"):
                if (hydrology, season) not in given:
                    case = ", ".join(quoted(part) for part in (hydrology, season) if part)
                    why = tr(
                        f"{quoted(name)} has no energy for {case}.",
                        f"{quoted(name)} no tiene energía para {case}.",
                    )
                    fix = tr("Add a row for each size.", "Agregue una fila por tamaño.")
                    yield study.notice("hydro_energy", rows[0], "hydrology", why, fix)


def _physical(study: Study) -> Iterator[Notice]:
    table = "hydro_plants"
    for row in (row for row in study.rows(table) if not has_energy_record(study, row)):
        yield from needs(study, table, row, "inflow", "efficiency")
        if row.max_level_m is None and row.design_head_m is None:
            yield from needs(study, table, row, "inflow", "max_level_m")
        yield from needs(study, table, row, "min_level_m", "max_level_m")
        if row.inflow and row.max_level_m is not None:
            yield from needs(study, table, row, "max_level_m", "tailwater_m")
        yield from needs(study, table, row, "curve_b", "curve_a")
        if row.curve_a:
            yield from needs(study, table, row, "curve_a", "curve_b", "min_level_m")
        conduit = ("conduit_diameter_m", "conduit_roughness_mm")
        yield from needs(study, table, row, "conduit_length_m", *conduit)
        yield from needs(study, table, row, "conduit_diameter_m", "conduit_length_m")
        if row.loss_k is not None and row.conduit_length_m is not None:
            why = tr("Both k and a conduit are given.", "Se indican k y una conducción a la vez.")
            yield study.notice(table, row, "loss_k", why, tr("Keep one.", "Deje uno solo."))
        lowest = row.max_level_m if row.min_level_m is None else row.min_level_m
        if None not in (lowest, row.tailwater_m) and lowest <= row.tailwater_m + (
            row.head_loss_m or 0
        ):
            why = tr(
                f"No head is left below the level of {lowest:g} m.",
                f"No queda caída bajo el nivel de {lowest:g} m.",
            )
            fix = tr(
                "Give all levels on one datum.", "Dé todos los niveles con la misma referencia."
            )
            yield study.notice(table, row, "tailwater_m", why, fix)


def _curves(study: Study) -> Iterator[Notice]:
    for rows in study.grouped("reservoir_curves", "plant").values():
        for lower, row in pairwise(sorted(rows, key=lambda row: row.level_m)):
            if row.volume_hm3 <= lower.volume_hm3:
                why = tr(
                    f"The volume must be above that of row {lower.at}, whose level is lower.",
                    f"El volumen debe superar al de la fila {lower.at}, cuyo nivel es menor.",
                )
                yield study.notice("reservoir_curves", row, "volume_hm3", why)


def _months(study: Study) -> Iterator[Notice]:
    for table, *keys in (
        ("evaporation", "plant"),
        ("rule_curves", "plant", "rule"),
        ("flow_patterns", "node", "plant"),
    ):
        for rows in study.grouped(table, *keys).values() if study.sheet(table).sound else ():
            yield from covers_year(study, table, rows, [row.month for row in rows], "month")
            if table == "flow_patterns" and not any(row.relative_flow for row in rows):
                why = tr("The flow is 0 in every month.", "El caudal es 0 en todos los meses.")
                yield study.notice(table, rows[0], "relative_flow", why)


def _loops(study: Study) -> Iterator[Notice]:
    plants = study.named("hydro_plants")
    visited: set[str] = set()
    for name in plants:
        path = []
        while name in plants and name not in visited:
            visited.add(name)
            path.append(name)
            name = plants[name].downstream
        if name in path:
            loop = " > ".join([*path[path.index(name) :], name])
            why = tr(f"The cascade is a loop: {loop}.", f"La cascada forma un ciclo: {loop}.")
            fix = tr(
                "Leave the lowest plant's cell blank.", "Deje en blanco la de la última central."
            )
            yield study.notice("hydro_plants", plants[path[-1]], "downstream", why, fix)


def _relations(study: Study) -> Iterator[Notice]:
    plants = study.named("hydro_plants")
    projects = {
        row.plant
        for row in study.rows("hydro_sizes")
        if row.plant not in plants or row.capacity_mw > plants[row.plant].existing_mw
    }
    for row in study.rows("relations") if study.sheet("hydro_sizes").sound else ():
        if row.plant == row.other:
            why = tr("The project is related to itself.", "El proyecto se relaciona consigo mismo.")
            yield study.notice("relations", row, "other", why)
        for column in ("plant", "other"):
            if (name := getattr(row, column)) not in projects:
                why = tr(
                    f"{quoted(name)} is not a project: it has no size to be built.",
                    f"{quoted(name)} no es un proyecto: no tiene tamaños por construir.",
                )
                fix = tr("Add it to hydro_sizes.", "Agréguelo a tamaños_hidro.")
                yield study.notice("relations", row, column, why, fix)


def _limits(study: Study) -> Iterator[Notice]:
    table = "reservoir_limits"
    for row in study.rows(table):
        if row.min_fill:
            yield from needs(study, table, row, "min_fill", "penalty_mwh")
        if row.min_fill is None and row.max_fill is None:
            why = tr(
                "Give min_fill, max_fill or both.",
                "Indique llenado_mínimo, llenado_máximo o ambos.",
            )
            yield study.notice(table, row, "min_fill", why)
        elif row.max_fill is not None and (row.min_fill or 0) > row.max_fill:
            why = tr("It is above max_fill.", "Es mayor que llenado_máximo.")
            yield study.notice(table, row, "min_fill", why)


def _in_energy(study: Study) -> Iterator[Notice]:
    """A record in energy has the heads, the losses and the plants below in it already."""
    table, below = "hydro_plants", set(study.sheet("hydro_plants").values("downstream"))
    why = tr(
        "The plant's record is in energy, so this has no place.",
        "El registro de la central está en energía, y esto no cabe.",
    )
    fix = tr("Clear it, or give the record in m3/s.", "Bórrelo, o dé el registro en m3/s.")
    for row in (row for row in study.rows(table) if has_energy_record(study, row)):
        for column in _OF_WATER:
            if getattr(row, column):
                yield study.notice(table, row, column, why, fix)
        if row.plant in below:
            alone = tr(
                "A plant whose record is in energy cannot lie below another.",
                "Una central con registro en energía no puede estar bajo otra.",
            )
            yield study.notice(
                table, row, "inflow", alone, tr("Join them in one row.", "Únalas en una fila.")
            )
