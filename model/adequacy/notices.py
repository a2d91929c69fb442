"""What adequacy needs of a study, and what it assumes where the study is silent."""

from collections.abc import Iterator

from model.adequacy.budgets import limits_not_kept, limits_shared_by_rule
from model.adequacy.transfers import transfer_notices
from model.adequacy.years import StudyYears
from model.schedule.build_schedule import BuildSchedule
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import listing
from preprocess.problem.assumptions import yearly_extrapolations
from preprocess.problem.unit_checks import mean_availability_notices
from preprocess.system.assets import Asset
from preprocess.system.markets import Market
from preprocess.system.units import usual_repair_note


def _ever_in_service(years: StudyYears, schedule: BuildSchedule) -> list[Asset]:
    return [
        asset
        for asset in years.structure.assets.values()
        if any(fleet.installed(asset) for fleet in schedule)
    ]


def study_notices(years: StudyYears, schedule: BuildSchedule) -> Iterator[Notice]:
    structure, info = years.structure, years.system.info
    used = _ever_in_service(years, schedule)
    yield from years.clock.notices()
    yield from yearly_extrapolations(structure)
    plants = [plant for plant in structure.plants if plant in used]
    hourly = [
        plant
        for plant in plants
        if plant.kind == "dispatchable" and years.clock.follows_the_clock(plant)
    ]
    yield from mean_availability_notices(
        years.system, [p for p in plants if p.kind != "variable" and p not in hourly]
    )
    yield from transfer_notices(structure)
    yield from limits_not_kept(years.problem)
    yield from limits_shared_by_rule(years.problem)
    if years.openings and any(
        limit.max_fill < 1 for hydro in structure.hydros for limit in hydro.limits.values()
    ):
        why = tr(
            "A year of outages opens under max_fill, but may then fill beyond it. Loss of load may be "
            "understated; "
            "the chance of rationing does keep it.",
            "Un año con fallas empieza bajo llenado_máximo, pero luego puede superarlo. La pérdida de "
            "carga puede "
            "quedar subestimada; la probabilidad de racionar sí lo respeta.",
        )
        yield info.caution("reservoir_limits", why)
    if names := listing(
        line.name for line in structure.lines if line in used and line.outages is None
    ):
        why = tr(
            f"These lines have no forced_outage_rate, and never fail here: {names}.",
            f"Estas líneas no tienen tasa_salida_forzada, y aquí nunca fallan: {names}.",
        )
        fix = tr("Give their rate, or 0.", "Indique su tasa, o 0.")
        yield info.notice("lines", why, fix)
    whole = (
        hydro
        for hydro in structure.hydros
        if hydro in used and hydro.outages and hydro.outages.rate
    )
    if names := listing(hydro.name for hydro in whole if hydro.units == 1):
        why = tr(
            f"Each of these plants fails as one unit: {names}.",
            f"Cada una de estas centrales falla como una sola unidad: {names}.",
        )
        fix = tr("If it has several, give its units.", "Si tiene varias, indique sus unidades.")
        yield info.origin("hydro_plants").column_notice("forced_outage_rate", why, fix)
    if names := listing(
        market.name for market in structure.markets if market.has_hours and market.firm_mw
    ):
        why = tr(
            f"The hours of {names} count by their mean in each block.",
            f"Las horas de {names} cuentan por su media en cada bloque.",
        )
        yield info.notice("hourly_availability", why)

    def is_loose(market: Market) -> bool:
        return any(market.value("import_mw", y) > market.value("firm_mw", y) for y in years.years)

    loose = (market.name for market in structure.markets if is_loose(market))
    if names := listing(loose):
        why = tr(
            f"Only the firm_mw of {names} count against a shortfall, and not all that may be bought.",
            f"Contra un faltante solo cuentan los firme_mw de {names}, y no todo lo que se puede comprar.",
        )
        yield info.notice("markets", why)


def study_notes(years: StudyYears, schedule: BuildSchedule) -> list[str]:
    structure = years.structure
    outages = {plant: plant.units.outages for plant in structure.plants if plant.kind != "variable"}
    others = {asset: asset.outages for asset in (*structure.hydros, *structure.lines)}  # type: ignore[attr-defined]
    used = _ever_in_service(years, schedule)
    return usual_repair_note(
        asset.name
        for asset, outage in (outages | others).items()
        if asset in used and outage and outage.chance and not outage.repair_hours
    )
