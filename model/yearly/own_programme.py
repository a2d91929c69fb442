"""The planner's own dated programme, checked."""

from collections.abc import Iterator, Sequence

from model.yearly.candidates import Candidates
from model.yearly.steps import BuildSchedule
from preprocess.common.errors import Notice, refuse
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.system.assets import Plant
from preprocess.system.system import Addition, System


def unused_programme(system: System) -> Iterator[Notice]:
    if system.programme:
        why = tr(
            "The table is not used without --programme.", "La tabla no se usa sin --programme."
        )
        yield system.info.origin("programme").notice(None, why)


def own_programme(
    candidates: Candidates, rows: Sequence[Addition]
) -> tuple[BuildSchedule, list[Notice]]:
    """What is built less what is retired, and a warning for each row that the study would not allow."""
    additions = [own for own in rows if own.plant in candidates.shape.assets]
    refuse(_faults(candidates, additions))
    schedule = {}
    warnings = []
    built: dict[str, float] = {}
    for year in candidates.years:
        for own in (own for own in additions if own.year == year and own.net_mw):
            built[own.plant] = built.get(own.plant, 0.0) + own.net_mw
            if own.added_mw and not candidates.shape.assets[own.plant].can_run(year):
                why = tr(
                    f"{quoted(own.plant)} is not in service in {year}; what is added serves only while it is.",
                    f"{quoted(own.plant)} no está en servicio en {year}; lo agregado sirve solo si lo está.",
                )
                warnings.append(own.origin.notice("year", why))
            elif own.added_mw and not candidates.may_have(own.plant, year, built[own.plant]):
                why = tr(
                    "This is outside its years, its build_limits or its max_mw; it is simulated all the same.",
                    "Queda fuera de sus años, sus límites_construcción o su máximo_mw; se simula igual.",
                )
                warnings.append(own.origin.notice("added_mw", why))
        schedule[year] = dict(built)
    return schedule, warnings


def _faults(candidates: Candidates, additions: list[Addition]) -> Iterator[Notice]:
    for own in additions:
        name = quoted(own.plant)
        if own.year not in candidates.years:
            span = f"{candidates.years[0]}-{candidates.years[-1]}"
            yield own.origin.notice(
                "year", tr(f"The study covers {span}.", f"El estudio abarca {span}.")
            )
        elif own.plant in candidates.plants:
            yield from _plant_faults(candidates.plants[own.plant], own, _to_date(additions, own))
        elif own.plant in candidates.hydros:
            widths = candidates.hydros[own.plant].widths_mw
            total = _to_date(additions, own)
            if total and not widths[:1].sum() - 1e-6 <= total <= widths.sum() + 1e-6:
                span = f"{widths[:1].sum():g}-{widths.sum():g} MW"
                why = tr(
                    f"By hydro_sizes, {name} can add {span}.",
                    f"Según tamaños_hidro, {name} puede agregar {span}.",
                )
                yield own.origin.notice("added_mw", why)


def _to_date(additions: list[Addition], row: Addition) -> float:
    return sum(own.net_mw for own in additions if own.plant == row.plant and own.year <= row.year)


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
