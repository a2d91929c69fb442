"""What a run assumes where the study says more than its model can hold, or less than it needs."""

from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from itertools import product

import numpy as np

from preprocess.common.calendar import Period
from preprocess.common.errors import Notice
from preprocess.common.language import Text, language, number, tr
from preprocess.common.names import listing, quoted
from preprocess.problem.credit_checks import overstated_credits
from preprocess.problem.flexibility_checks import (
    duration_curve_doubts,
    flexibility_doubts,
    storage_doubts,
)
from preprocess.problem.network_checks import growth_doubts, network_doubts
from preprocess.problem.structure import ModelStructure
from preprocess.study.commands import (
    DISPATCH,
    DISPATCH_OWN,
    LINES,
    NETWORK,
    OPERATE,
    PLAN,
    SCREENING,
    SOLVE,
    YEARLY,
    Commands,
)
from preprocess.study.origin import Origin
from preprocess.system.assets import Asset
from preprocess.system.demand import extrapolations
from preprocess.system.markets import Market

Assumed = tuple[
    Origin, str, int | None, str
]  # a cell's row and column, its year, and what is assumed

_PEAK_KEPT = 0.9
_PEAK_KEPT_BY_BLOCKS = 0.85  # a block is the mean of many hours
_NOTABLE_WATER = 0.05  # of a plant's yearly energy
_KINDS = {
    "dispatchable": Text("dispatchable", "despachable"),
    "variable": Text("variable", "variable"),
    "storage": Text("storage", "almacenamiento"),
}


def yearly_extrapolations(structure: ModelStructure) -> Iterator[Notice]:
    """For the commands that go through every year, and not only each period's last."""
    system = structure.system
    demands = {node: system.demands[node] for node in structure.nodes}
    return extrapolations(demands, system.info.origin("demand"), system.years[0], system.years[-1])


def study_warnings(
    structure: ModelStructure, commands: Commands = SOLVE, has_plan: bool = True
) -> tuple[Notice, ...]:
    """Those that concern these commands. With `has_plan`, their results rest on the LP's plan."""
    return _study_warnings(structure, commands, has_plan, language())


@lru_cache(maxsize=2)  # the live page asks at every move
def _study_warnings(
    structure: ModelStructure, commands: Commands, has_plan: bool, _language: str
) -> tuple[Notice, ...]:
    checks = (
        [storage_doubts] if has_plan or commands != commands & (DISPATCH | DISPATCH_OWN) else []
    )
    checks += [_short_lived_enlargements, _narrow_cascades, _least_outputs, _too_slow]
    checks += [flexibility_doubts] if has_plan or commands & NETWORK else []
    checks += [duration_curve_doubts] if commands & (YEARLY | SCREENING) else []
    checks += [network_doubts] if has_plan or commands & LINES else []
    if has_plan or commands & PLAN:
        checks += [partial(growth_doubts, is_whole=structure.whole_units or bool(commands & PLAN))]
    if commands & PLAN:
        checks += [_block_assumptions]
        has_plan = False
    elif commands & SOLVE:
        checks += [_period_assumptions, _block_assumptions]
    checks += [_missed_peaks] if commands & OPERATE else []
    checks += [overstated_credits] if has_plan or commands & (YEARLY | OPERATE) else []
    found = (notice for check in checks for notice in check(structure))
    return tuple(dict.fromkeys((*structure.warnings, *found)))


def inferred_kinds(structure: ModelStructure) -> dict[str, str]:
    """The kind taken for each plant whose technology states none."""
    return {plant.name: plant.kind for plant in structure.plants if not plant.is_kind_stated}


def kinds_in_words(structure: ModelStructure) -> str:
    """The inferred kinds as one sentence, by technology where all its plants agree."""
    inferred = [plant for plant in structure.plants if not plant.is_kind_stated]
    kinds: dict[str, set[str]] = {}
    for plant in inferred:
        kinds.setdefault(plant.technology, set()).add(plant.kind)
    parts = []
    for kind, word in _KINDS.items():
        names = (
            plant.technology if len(kinds[plant.technology]) == 1 else plant.name
            for plant in inferred
            if plant.kind == kind
        )
        if named := listing(dict.fromkeys(names), 30):
            parts.append(tr(f"{word} for {named}", f"{word} para {named}"))
    taken = "; ".join(parts)
    return taken and tr(
        f"Where technologies.kind is blank, the run took {taken}.",
        f"Donde tecnologías.clase está en blanco, la corrida tomó {taken}.",
    )


def _period_assumptions(structure: ModelStructure) -> Iterator[Notice]:
    """What the LP assumes because it judges each period in one year."""
    for asset in (asset for name, asset in structure.assets.items() if name not in structure.parts):
        for period in structure.system.periods:
            yield from _dates_inside(structure, asset, period)
    for market, period in product(structure.markets, structure.system.periods):
        yield from _inside(period, _service_dates(market, period))


def _too_slow(structure: ModelStructure) -> Iterator[Notice]:
    years = structure.system.years
    for asset in map(structure.assets.__getitem__, structure.projects):
        is_late = not asset.build_years.overlaps(years[0], years[-1])
        if asset.investments and is_late and asset.first_year_set_by == "construction_years":
            name, year = quoted(asset.name), asset.build_years.first
            why = tr(
                f"{name} can never be built: it could not be ready before {year}.",
                f"{name} nunca se puede construir: no estaría lista antes de {year}.",
            )
            yield asset.origin.notice("construction_years", why)


def _block_assumptions(structure: ModelStructure) -> Iterator[Notice]:
    """What the LP assumes of any year."""
    yield from _closures(structure)
    yield from _short_days(structure)
    yield from _missed_peaks(structure)
    for plant in structure.plants:
        name = quoted(plant.name)
        if plant.kind == "storage" and not structure.system.timeline.has_blocks:
            why = tr(
                f"Each season is one flat block, and storage is taken to cycle within each season, so "
                f"{name} moves no energy in the LP. It counts only at the peak.",
                f"Cada estación es un solo bloque plano y el almacenamiento cierra su ciclo dentro de "
                f"cada estación: {name} no mueve energía en el modelo lineal. Solo cuenta en la punta.",
            )
            fix = tr("Add blocks and block_loads.", "Agregue bloques y cargas_bloque.")
            yield plant.origin.notice("storage_hours", why, fix)
        if plant.hourly_factor is not None and not plant.has_own_factors:
            why = tr(
                f"{name} has hours but no max_factor by block in availability, so the LP gives it "
                "each season's mean, day and night.",
                f"{name} tiene horas pero no factor_máximo por bloque en disponibilidad; el modelo "
                "lineal le da la media de cada estación, de día y de noche.",
            )
            fix = tr("`blocks` writes those rows.", "`blocks` escribe esas filas.")
            yield plant.origin.notice("plant", why, fix)
        if structure.whole_units and plant.investments and not plant.units.unit_mw:
            why = tr(
                f"{name} has no unit_mw, so whole_units does not apply to it.",
                f"{name} no tiene unidad_mw, así que whole_units no se le aplica.",
            )
            yield plant.origin.notice("unit_mw", why)


def _closures(structure: ModelStructure) -> Iterator[Notice]:
    for plant in structure.closable.values():
        name = quoted(plant.name)
        if not plant.fixed_cost_kw_year and not plant.min_factor.any():
            why = tr(
                f"{name} has no fixed_cost_kw_year, so closing it saves nothing.",
                f"{name} no tiene costo_fijo_kw_año, así que cerrarla no ahorra nada.",
            )
            fix = tr(
                "To force it out, give a last_year.", "Para obligarla a salir, dé un último_año."
            )
            yield plant.origin.notice("retire_from", why, fix)
        if structure.whole_units and "units" in plant.units.missing:
            why = tr(
                f"{name} has no units, so any part of it may close in spite of whole_units.",
                f"{name} no tiene unidades, y puede cerrar cualquier parte pese a whole_units.",
            )
            yield plant.origin.notice("units", why)


def _missed_peaks(structure: ModelStructure) -> Iterator[Notice]:
    """Typical days keep the day of the whole system's peak, which need not be a node's own."""
    days = structure.system.has_typical_days
    for node, loads, peaks in zip(
        structure.nodes, structure.load_mw, structure.peak_mw, strict=True
    ):
        if not (days or structure.system.demands[node].has_block_loads) or not peaks.any():
            continue
        kept = np.divide(loads.max(axis=1), peaks, out=np.ones(len(peaks)), where=peaks > 0)
        if kept.min() >= (_PEAK_KEPT if days else _PEAK_KEPT_BY_BLOCKS):
            continue
        share, year = f"{kept.min():.0%}", structure.years[kept.argmin()]
        what = (
            tr("The typical days", "Los días típicos") if days else tr("The blocks", "Los bloques")
        )
        why = tr(
            f"{what} reach only {share} of the peak of {quoted(node)} in {year}. Its capacity "
            "balance has the whole peak, but the cost of running then is not seen.",
            f"{what} llegan solo al {share} de la punta de {quoted(node)} en {year}. Su balance de "
            "potencia tiene toda la punta, pero no se ve el costo de operar entonces.",
        )
        fix = tr("Add a short block at the peak.", "Agregue un bloque corto en la punta.")
        if days:
            fix = tr(
                "Ask for more typical_days or shorter step_hours, and check the forecast's peak.",
                "Pida más typical_days o menos step_hours, y revise la punta prevista.",
            )
        yield structure.system.info.notice("hourly_load" if days else "block_loads", why, fix)


def _short_days(structure: ModelStructure) -> Iterator[Notice]:
    system = structure.system
    lone = listing(
        {system.timeline.day[steps[0]]: 0 for steps in system.timeline.days if len(steps) == 1}
    )
    if (
        lone
        and not system.timeline.sequences
        and any(plant.kind == "storage" for plant in structure.plants)
    ):
        why = tr(
            f"These days have one block, so storage can move nothing within them: {lone}.",
            f"Estos días tienen un solo bloque, y el almacenamiento no puede mover nada en ellos: {lone}.",
        )
        fix = tr(
            "Give the blocks of one day the same day.", "Dé el mismo día a los bloques de un día."
        )
        yield system.info.origin("blocks").notice("day", why, fix)


def _least_outputs(structure: ModelStructure) -> Iterator[Notice]:
    """Hydro plants that are excused some of their min_factor."""
    system = structure.system
    for hydro in (hydro for hydro in structure.hydros if hydro.name in structure.least_outputs):
        size = 0 if hydro.existing_mw else -1
        asked = hydro.curve.sizes_mw[size] * hydro.min_factor
        owed = np.min([least[hydro.name].mw[size] for least in structure.least_outputs_in], axis=0)
        h, t = np.unravel_index((asked - owed).argmax(), asked.shape)
        if owed[h, t] < asked[h, t] * (1 - 1e-6):
            name, most, least = quoted(hydro.name), number(asked[h, t], 1), number(owed[h, t], 1)
            when = f"{system.hydrologies[h].name}, {system.seasons[system.timeline.season[t]].name}"
            why = tr(
                f"{name} lacks the water for its min_factor, and owes only what the water gives: "
                f"{least} MW in place of {most} in the worst case ({when}).",
                f"A {name} le falta agua para su factor_mínimo, y solo debe lo que el agua da: "
                f"{least} MW en lugar de {most} en el peor caso ({when}).",
            )
            fix = tr(
                "Water stored above it does not count. To release that, give those plants a min_factor.",
                "El agua embalsada río arriba no cuenta. Para soltarla, dé un factor_mínimo a esas centrales.",
            )
            yield system.info.origin("availability").notice(
                "min_factor", why, fix * bool(hydro.above)
            )


def _short_lived_enlargements(structure: ModelStructure) -> Iterator[Notice]:
    for hydro in structure.hydros:
        if (
            hydro.investments
            and hydro.existing_mw
            and hydro.service.last in structure.system.years[:-1]
        ):
            why = tr(
                f"An enlargement of {quoted(hydro.name)} serves only until {hydro.service.last}, but like "
                "any dam it is renewed and maintained for ever, which counts against it.",
                f"Una ampliación de {quoted(hydro.name)} sirve solo hasta {hydro.service.last}, pero como "
                "toda presa se repone y se mantiene indefinidamente, lo que la perjudica.",
            )
            yield hydro.origin.notice("last_year", why)


def _service_dates(asset: Asset | Market, period: Period) -> Iterator[Assumed]:
    name = quoted(asset.name)
    if asset.service.first in range(period.first_year + 1, period.last_year + 1):
        assumed = tr(
            f"the LP takes {name} to be in service through that whole period",
            f"el modelo lineal supone que {name} está en servicio en todo ese período",
        )
        yield asset.origin, "first_year", asset.service.first, assumed
    if asset.service.last in range(period.first_year, period.last_year):
        assumed = tr(
            f"the LP takes {name} to be out of service through that whole period",
            f"el modelo lineal supone que {name} está fuera de servicio en todo ese período",
        )
        yield asset.origin, "last_year", asset.service.last, assumed


def _dates_inside(structure: ModelStructure, asset: Asset, period: Period) -> Iterator[Notice]:
    name = quoted(asset.name)
    starts_late = range(period.first_year + 1, period.last_year + 1)
    ends_early = range(period.first_year, period.last_year)
    may_build = tr(
        f"the LP may build {name} for that whole period, before it can exist",
        f"el modelo lineal puede construir {name} para todo ese período, antes de que pueda existir",
    )
    found = list(_service_dates(asset, period)) if asset.existing_mw else []
    is_typed = asset.first_year_set_by == "earliest_year"
    if asset.investments and is_typed and asset.build_years.first in starts_late:
        found.append((asset.origin, "earliest_year", asset.build_years.first, may_build))
    if asset.investments and asset.build_years.last in ends_early:
        assumed = tr(
            f"the LP may add to {name} until that period ends",
            f"el modelo lineal puede ampliar {name} hasta el final de ese período",
        )
        found.append((asset.origin, "latest_year", asset.build_years.last, assumed))
    opened = [year for year, mw in asset.build_limits or () if mw and year in starts_late]
    if opened and max(opened) != asset.build_years.first:
        found.append((structure.system.info.origin("build_limits"), "year", max(opened), may_build))
    return _inside(period, found)


def _inside(period: Period, found: Iterable[Assumed]) -> Iterator[Notice]:
    span = f"{period.first_year}-{period.last_year}"
    for origin, column, year, assumed in found:
        why = tr(
            f"{year} falls inside the period {span}, which is judged in its last year, so {assumed}.",
            f"{year} cae dentro del período {span}, que se evalúa en su último año; {assumed}.",
        )
        fix = tr(
            "Split the period there, or use `plan`, which goes year by year.",
            "Divida allí el período, o use `plan`, que va año por año.",
        )
        yield origin.notice(column, why, fix)


def _narrow_cascades(structure: ModelStructure) -> Iterator[Notice]:
    """What a reservoir stores is taken from the energy of each plant below, which cannot fall below 0."""
    curves = {hydro.name: hydro.curve for hydro in structure.hydros}
    for below in structure.hydros:
        passed = below.curve.energy_gwh[-1].clip(min=0)
        for name, ratio in below.above.items():
            if name in curves and below.curve.sizes_mw.any():
                inflow = curves[name].energy_gwh[-1]
                excess = np.minimum(inflow, curves[name].storage_gwh) - passed / ratio
                if (excess.max(axis=1) > _NOTABLE_WATER * inflow.sum(axis=1) + 1e-6).any():
                    why = tr(
                        f"{quoted(below.name)} turbines less water than {quoted(name)} could store in a "
                        "season, and the model lets a reservoir keep only what every plant below it "
                        "would turbine. Costs and shortages may be overstated.",
                        f"{quoted(below.name)} turbina menos agua que la que {quoted(name)} podría "
                        "embalsar en una estación, y el modelo solo deja guardar lo que turbinaría cada "
                        "central aguas abajo. Los costos y el déficit pueden quedar sobrestimados.",
                    )
                    fix = tr(
                        "If it is a small plant, take it out of the cascade, with its own inflow or energy.",
                        "Si es una central pequeña, sáquela de la cascada, con su propio caudal o energía.",
                    )
                    yield below.origin.notice("plant", why, fix)
