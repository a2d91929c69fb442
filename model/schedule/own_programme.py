"""The planner's own dated programme, checked."""

from collections.abc import Iterator, Sequence

from model.schedule.build_schedule import BuildSchedule
from preprocess.common.errors import Notice, refuse
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.problem.structure import ModelStructure
from preprocess.system.assets import Plant
from preprocess.system.system import Addition, System


def unused_programme(system: System) -> Iterator[Notice]:
    if system.programme:
        why = tr(
            "The table is not used without --programme.", "La tabla no se usa sin --programme."
        )
        yield system.info.notice("programme", why)


def own_programme(
    structure: ModelStructure, rows: Sequence[Addition]
) -> tuple[BuildSchedule, list[Notice]]:
    """With a warning for each row that the study would not allow."""
    additions = [row for row in rows if row.plant in structure.assets]
    refuse(_faults(structure, additions))
    schedule, warnings = BuildSchedule({}), []
    built: dict[str, float] = {}
    closed: dict[str, float] = {}
    for year in structure.system.years:
        for row in (row for row in additions if row.year == year and row.net_mw):
            asset, name = structure.assets[row.plant], quoted(row.plant)
            if isinstance(asset, Plant) and asset.existing_mw:
                closed[row.plant] = closed.get(row.plant, 0.0) + row.retired_mw
                continue
            built[row.plant] = built.get(row.plant, 0.0) + row.net_mw
            if row.added_mw and not asset.can_run(year):
                why = tr(
                    f"{name} is not in service in {year}; what is added serves only while it is.",
                    f"{name} no está en servicio en {year}; lo agregado sirve solo si lo está.",
                )
                warnings.append(row.origin.notice("year", why))
            elif row.added_mw and not asset.may_have(year, built[row.plant]):
                why = tr(
                    "This is outside its years, its build_limits or its max_mw; it is simulated all the same.",
                    "Queda fuera de sus años, sus límites_construcción o su máximo_mw; se simula igual.",
                )
                warnings.append(row.origin.notice("added_mw", why))
        schedule.built_mw[year], schedule.closed_mw[year] = dict(built), dict(closed)
    return schedule, warnings


def _faults(structure: ModelStructure, additions: list[Addition]) -> Iterator[Notice]:
    years = structure.system.years
    for row in additions:
        name, total = quoted(row.plant), _to_date(additions, row)
        if row.year not in years:
            span = f"{years[0]}-{years[-1]}"
            why = tr(f"The study covers {span}.", f"El estudio abarca {span}.")
            yield row.origin.notice("year", why)
        elif plant := structure.plants_by_name.get(row.plant):
            yield from _plant_faults(plant, row, total)
        elif hydro := structure.hydros_by_name.get(row.plant):
            widths = hydro.widths_mw
            if total and not widths[:1].sum() - 1e-6 <= total <= widths.sum() + 1e-6:
                span = f"{widths[:1].sum():g}-{widths.sum():g} MW"
                why = tr(
                    f"By hydro_sizes, {name} can add {span}.",
                    f"Según tamaños_hidro, {name} puede agregar {span}.",
                )
                yield row.origin.notice("added_mw", why)


def _to_date(additions: list[Addition], row: Addition) -> float:
    return sum(
        other.net_mw for other in additions if other.plant == row.plant and other.year <= row.year
    )


def _plant_faults(plant: Plant, row: Addition, to_date_mw: float) -> Iterator[Notice]:
    name, size = quoted(plant.name), plant.units.unit_mw
    has_units = size and "units" not in plant.units.missing
    for column, mw in (("added_mw", row.added_mw), ("retired_mw", row.retired_mw)):
        if has_units and abs(mw / size - round(mw / size)) > 1e-6:
            why = tr(
                f"{name} comes in units of {size:g} MW.",
                f"{name} viene en unidades de {size:g} MW.",
            )
            yield row.origin.notice(column, why)
    if row.retired_mw and (left := plant.standing_mw(row.year) + to_date_mw) < -1e-6:
        there = max(left + row.retired_mw, 0.0)
        why = tr(
            f"{name} has only {there:g} MW in service in {row.year}.",
            f"{name} solo tiene {there:g} MW en servicio en {row.year}.",
        )
        yield row.origin.notice("retired_mw", why)
