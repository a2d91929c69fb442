"""The planner's own dated programme, checked."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from model.fleet import SOME_MW
from model.schedule.build_schedule import BuildSchedule, life_years
from model.schedule.rules import outside_own_limits
from preprocess.common.errors import Notice, refuse
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.problem.circuits import new_circuits
from preprocess.problem.structure import ModelStructure
from preprocess.study.origin import Origin
from preprocess.system.assets import Line, Plant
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
    years, warnings = structure.system.years, []
    schedule = BuildSchedule({year: {} for year in years}, {year: {} for year in years})
    for name in dict.fromkeys(row.plant for row in additions):
        asset, by_year = (
            structure.assets[name],
            {row.year: row for row in additions if row.plant == name},
        )
        if isinstance(asset, Plant) and asset.existing_mw:
            for year in years:
                if mw := sum(row.retired_mw for row in by_year.values() if row.year <= year):
                    schedule.closed_mw[year][name] = mw
            continue
        for year, mw, unlisted_mw in _built_to_date(years, by_year, life_years(structure, name)):
            schedule.built_mw[year] |= {name: mw} if mw else {}
            if unlisted_mw > SOME_MW:
                why = tr(
                    f"{unlisted_mw:g} MW of {quoted(name)} end their life, and leave service in {year}.",
                    f"{unlisted_mw:g} MW de {quoted(name)} terminan su vida, y salen en {year}.",
                )
                warnings.append(by_year[min(by_year)].origin.notice("plant", why))
    for part in structure.parts.values():
        by_year = {
            row.year: replace(row, added_mw=row.parts.get(part.quantity, 0.0), retired_mw=0.0)
            for row in additions
            if row.plant == part.plant
        }
        for year, size, _ in _built_to_date(years, by_year, life_years(structure, part.name)):
            schedule.built_mw[year] |= {part.name: size} if size else {}
    rows_by_key = {(row.year, row.plant): row for row in additions}
    for year, name, column, _ in outside_own_limits(structure, schedule):
        if row := rows_by_key.get((year, name)):
            warnings.append(_outside(structure, row, column))
    return schedule, warnings


def _built_to_date(
    years: Sequence[int], rows: dict[int, Addition], life: float
) -> Iterator[tuple[int, float, float]]:
    """Each year, its MW, and those that end their life with no row that says so. A later row may."""
    standing: dict[int, float] = {}  # by year of entry
    unlisted = 0.0
    for year in years:
        dying = sum(standing.pop(entry) for entry in list(standing) if year >= entry + life)
        added, listed = (rows[year].added_mw, rows[year].retired_mw) if year in rows else (0.0, 0.0)
        of_age = min(listed, unlisted + dying)
        unlisted += dying - of_age
        standing[year], leaving = added, listed - of_age
        for entry in [year, *standing]:
            taken = min(leaving, standing[entry])
            standing[entry], leaving = standing[entry] - taken, leaving - taken
        yield year, sum(standing.values()), max(dying - listed, 0.0)


def _outside(structure: ModelStructure, row: Addition, column: str) -> Notice:
    name, year = quoted(row.plant), row.year
    if not structure.assets[row.plant].can_run(year):
        why = tr(
            f"{name} is not in service in {year}; what is added serves only while it is.",
            f"{name} no está en servicio en {year}; lo agregado sirve solo si lo está.",
        )
        return row.origin.notice("year", why)
    why = tr(
        f"This is outside what the {column} of {name} allows; it is simulated all the same.",
        f"Queda fuera de lo que permite {column} de {name}; se simula igual.",
    )
    return row.origin.notice("retired_mw" if column == "retire_from" else "added_mw", why)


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
            yield from _missing_parts(plant, row, additions)
        elif isinstance(line := structure.assets[row.plant], Line):
            circuits = row.net_mw / line.unit_mw if line.unit_mw else 0
            if abs(circuits - round(circuits)) > 1e-6:
                why = tr(
                    f"{name} comes in circuits of {line.unit_mw:g} MW.",
                    f"{name} viene en circuitos de {line.unit_mw:g} MW.",
                )
                yield row.origin.notice("added_mw", why)
            yield from _too_many_circuits(structure, line, row, total)
        elif hydro := structure.hydros_by_name.get(row.plant):
            widths = hydro.widths_mw
            if total and not widths[:1].sum() - 1e-6 <= total <= widths.sum() + 1e-6:
                span = f"{widths[:1].sum():g}-{widths.sum():g} MW"
                why = tr(
                    f"By hydro_sizes, {name} can add {span}.",
                    f"Según tamaños_hidro, {name} puede agregar {span}.",
                )
                yield row.origin.notice("added_mw", why)


def _too_many_circuits(
    structure: ModelStructure, line: Line, row: Addition, to_date_mw: float
) -> Iterator[Notice]:
    """The model of a DC power flow has room for just so many."""
    if line.investments and line in structure.ac_lines.values():
        circuits = new_circuits(line, structure.system.years, structure.largest_flow_mw)
        if (circuits or line.unit_mw) and to_date_mw > (
            mw := sum(c.mw for c in circuits)
        ) + SOME_MW:
            why = tr(
                f"With network: dc, {quoted(line.name)} can gain {mw:g} MW at most.",
                f"Con network: dc, {quoted(line.name)} puede ganar {mw:g} MW como máximo.",
            )
            fix = tr("Give it a higher max_mw.", "Dele un máximo_mw mayor.")
            yield row.origin.notice("added_mw", why, fix)


def _missing_parts(plant: Plant, row: Addition, additions: list[Addition]) -> Iterator[Notice]:
    """Those of the planner's own table. A plan may find that the MW alone pay."""
    for part in plant.parts if row.added_mw and isinstance(row.origin, Origin) else ():
        if not any(other.parts[part.quantity] for other in additions if other.plant == plant.name):
            why = tr(
                f"{quoted(plant.name)} is sized apart, so its MW do not say this.",
                f"{quoted(plant.name)} se dimensiona por partes, y sus MW no determinan esto.",
            )
            yield row.origin.notice(f"added_{part.quantity}", why, tr("Give it.", "Indíquelo."))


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
