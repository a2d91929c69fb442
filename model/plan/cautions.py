"""Where a plan owes something to the LP's way of counting, which its reader must be told."""

from collections.abc import Iterator

import numpy as np

from model.lp.operation.power_flow import rated_circuits
from model.lp.solved import Solved
from preprocess.common.errors import Caution, Notice
from preprocess.common.language import number, tr
from preprocess.common.names import listing, quoted
from preprocess.common.units import HOURS_PER_DAY, MWH_PER_GWH, Array
from preprocess.problem.credit_checks import credits_advice, overstated_by_period
from preprocess.problem.deadlines import deadline_doubts

_SOME_MW = 1e-4
_SOME_SHARE = 1e-4
_PEAK_HOURS = 4  # that a store is commonly asked to last, for its full credit
_NOTABLE = 0.05  # of a node's peak, or of a plant's MW


def plan_cautions(solved: Solved) -> tuple[Notice, ...]:
    checks = (
        _favoured_works,
        _borrowed_reservoirs,
        _hollow_reserves,
        _above_firm_power,
        _short_stores,
        _built_too_soon,
        _waived_margins,
        _unbuilt_ties,
        _rough_deadlines,
    )
    return tuple(notice for check in checks for notice in check(solved))


def _favoured_works(solved: Solved) -> Iterator[Notice]:
    """The first period's works run in all its years, and are paid for only from its middle."""
    first, scenario = solved.system.periods[0], solved.problem.scenario
    added = solved.added_mw[:, 0]
    if first.years > 1 and not scenario.ramp_from_zero and added.sum() > _SOME_MW:
        span = f"{first.first_year}–{first.last_year}"
        why = tr(
            f"The works of {span} are favoured: they run from {first.first_year}, and are paid for "
            f"only from {first.investment_year}.",
            f"Las obras de {span} salen favorecidas: operan desde {first.first_year} y solo se pagan "
            f"desde {first.investment_year}.",
        )
        fix = tr(
            "The scenario can plan the first year apart (first_year_apart: true).",
            "El escenario puede planificar aparte el primer año (first_year_apart: true).",
        )
        yield Caution(scenario.where("first_year_apart"), why, fix)


def _rough_deadlines(solved: Solved) -> Iterator[Notice]:
    return deadline_doubts(solved.structure, solved.problem.scenario)


def _short_stores(solved: Solved) -> Iterator[Notice]:
    """A credit is per MW, whatever MWh the plan puts behind it."""
    for plant in (plant for plant in solved.structure.plants if plant.part("mwh")):
        hours = [
            fleet.holds_mwh(plant) / fleet.installed(plant)
            for fleet in solved.fleets
            if fleet.credited(plant).max() > _SOME_MW
        ]
        if min(hours, default=np.inf) < _PEAK_HOURS - _SOME_SHARE:
            name, least = quoted(plant.name), number(min(hours), 1)
            why = tr(
                f"The plan gives {name} {least} hours of storage, and counts its whole credit at the peak.",
                f"El plan da a {name} {least} horas de almacenamiento, y cuenta todo su crédito en la punta.",
            )
            fix = tr(
                "`plan` works out its credit from the hours, and `adequacy` checks it.",
                "`plan` calcula su crédito a partir de las horas, y `adequacy` lo comprueba.",
            )
            yield plant.origin.notice("investment_per_kwh", why, fix)


def _built_too_soon(solved: Solved) -> Iterator[Notice]:
    """One warning for all, since most works that take years to build are ready within some period."""
    structure = solved.structure
    assets = [
        asset
        for name, items in structure.projects.items()
        if (asset := structure.assets[name]).first_year_set_by == "construction_years"
        for period, mw in zip(
            solved.system.periods, solved.added_mw[items].sum(axis=0), strict=True
        )
        if mw > _SOME_MW and period.first_year < (asset.build_years.first or 0)
    ]
    if names := listing(asset.name for asset in assets):
        why = tr(
            f"The LP uses these works through the whole period in which they could first be ready: {names}.",
            f"El modelo lineal usa estas obras en todo el período en que podrían estar listas: {names}.",
        )
        fix = tr("`plan` goes year by year.", "`plan` va año por año.")
        yield assets[0].origin.column_notice("construction_years", why, fix)


def _waived_margins(solved: Solved) -> Iterator[Notice]:
    if periods := solved.structure.periods_too_soon:
        year = solved.structure.years[max(periods)]
        why = tr(
            f"Nothing can be built by {year}, so until then the LP does not require it, and closes no plant.",
            f"Nada se puede construir hasta {year}; entretanto el modelo no lo exige ni cierra centrales.",
        )
        yield Notice(solved.problem.scenario.where("reserve_margin"), why)


def _unbuilt_ties(solved: Solved) -> Iterator[Notice]:
    """Without whole_units, a line that may be built has its reactance whether it is built or not."""
    structure = solved.structure
    new = [
        line
        for line in structure.ac_lines.values()
        if line.investments and not structure.whole_units
        if any(
            not line.standing_mw(y) and rated_circuits(structure, line, y) for y in structure.years
        )
    ]
    if names := listing((quoted(line.name) for line in new), 6):
        why = tr(
            f"The flows take these lines to be there, so the plan must build them for what they would carry, "
            f"or keep them idle at a cost: {names}.",
            f"Los flujos dan por existentes estas líneas, y el plan debe construirlas para lo que llevarían, "
            f"o pagar por dejarlas sin flujo: {names}.",
        )
        fix = tr(
            "With whole_units: true, it chooses whether each is there.",
            "Con whole_units: true, elige si cada una existe.",
        )
        yield Caution(solved.problem.scenario.where("network"), why, fix)


def _borrowed_reservoirs(solved: Solved) -> Iterator[Notice]:
    structure, scenario = solved.structure, solved.problem.scenario
    if structure.reservoir_by_share or structure.whole_projects:
        return
    levels = solved.by_season("level", len(structure.hydros))
    outputs = solved.by_step("hydro_output", len(structure.hydros))
    found = []
    for hydro, level, output in zip(structure.hydros, levels, outputs, strict=True):
        usable_gwh = scenario.usable_storage * hydro.curve.storage_gwh
        if hydro.existing_mw or not hydro.investments or not usable_gwh:
            continue
        built = solved.dam_shares(hydro)
        used_gwh = np.maximum(np.ptp(level, axis=-1), _daily_mwh(solved, output) / MWH_PER_GWH)
        used = np.minimum(used_gwh.max(axis=1) / usable_gwh, 1.0)
        excess = (used - built) * (built > _SOME_SHARE)
        if excess[p := excess.argmax()] > _SOME_SHARE:
            found.append((excess[p], quoted(hydro.name), f"{built[p]:.1%}", f"{used[p]:.1%}"))
    if found:
        _, name, share, used_share = max(found)
        why = tr(
            f"With {share} of its dam built, {name} uses {used_share} of its reservoir.",
            f"Con el {share} de su presa construido, {name} usa el {used_share} de su embalse.",
        )
        if others := listing((other for _, other, *_ in found if other != name), 2):
            why += tr(
                f" These also use more than their share: {others}.",
                f" También usan más de lo que les toca: {others}.",
            )
        fix = tr(
            "The scenario can hold each to its share (reservoir_by_share: true).",
            "El escenario puede limitar cada una a su parte (reservoir_by_share: true).",
        )
        yield Caution(scenario.where("reservoir_by_share"), why, fix)


def _daily_mwh(solved: Solved, output_mw: Array) -> Array:
    """By period and hydrology: the most that a plant gives in a day above that day's own mean."""
    most = np.zeros(output_mw.shape[:2])
    for steps in solved.system.timeline.cycles:
        hours = solved.system.timeline.hours[steps]
        shares, mw = hours / hours.sum(), output_mw[..., steps]
        drawn = (mw - (mw @ shares)[..., None]) * shares * HOURS_PER_DAY
        is_in_order = solved.system.timeline.day[steps[0]]
        held = np.ptp(drawn.cumsum(axis=-1), axis=-1) if is_in_order else drawn.clip(min=0).sum(-1)
        most = np.maximum(most, held)
    return most


def _hollow_reserves(solved: Solved) -> Iterator[Notice]:
    """Where the credits that are too high add up to a notable part of a node's peak."""
    structure = solved.structure
    peaks = solved.problem.peak_mw
    hollow: dict[tuple[str, int, str], float] = {}
    for p, cases in enumerate(overstated_by_period(structure)):
        for case in cases:
            mw = (case.credit - case.can_give) * solved.installed_mw(case.plant)[p]
            place = (case.plant.node, p, case.season)
            hollow[place] = hollow.get(place, 0.0) + mw
    notable = {
        (node, p, season): mw
        for (node, p, season), mw in hollow.items()
        if mw > _NOTABLE * peaks[structure.node_index[node], p] + _SOME_MW
    }
    if notable:
        node, p, season = worst = max(notable, key=notable.__getitem__)
        mw, year = number(notable[worst]), structure.years[p]
        why = tr(
            f"The reserve counts firm power that the plants cannot give in some seasons: up to {mw} "
            f"MW at {quoted(node)}, in {quoted(season)} of {year}.",
            f"La reserva cuenta potencia firme que las centrales no pueden dar en algunas estaciones: "
            f"hasta {mw} MW en {quoted(node)}, en {quoted(season)} de {year}.",
        )
        yield Caution(solved.system.info.name, why, credits_advice())


def _above_firm_power(solved: Solved) -> Iterator[Notice]:
    """The commands that count outages hold a plant to its firm MW, or to its mean flow if that is more."""
    structure, system = solved.structure, solved.system
    if not system.timeline.has_blocks:
        return
    seasons = system.timeline.season
    found = []
    for hydro, output in zip(
        structure.hydros, solved.by_step("hydro_output", len(structure.hydros)), strict=True
    ):
        installed = solved.installed_mw(hydro)
        firm = np.interp(installed, hydro.curve.sizes_mw, hydro.curve.firm_mw)  # with its whole dam
        credits = np.array([hydro.credit.at(year)[seasons] for year in structure.years])
        means = output @ system.timeline.shares_by_season[seasons].T
        excess = output - np.maximum((firm[:, None] * credits)[:, None], means)
        if (excess.max(axis=(1, 2)) > 2 * _NOTABLE * installed + _SOME_MW).any():
            found.append(hydro)
    if names := listing((quoted(hydro.name) for hydro in found), 6):
        why = tr(
            f"The plan runs these hydro plants well above the MW that count as firm: {names}. "
            "`simulate` and `adequacy` hold them to those, so they may show more fuel and shortage.",
            f"El plan opera estas hidroeléctricas muy por encima de sus MW firmes: {names}. "
            "`simulate` y `adequacy` las limitan a esos MW, y pueden mostrar más combustible y déficit.",
        )
        fix = tr(
            "If a plant cannot give its full MW, give it a max_factor in availability.",
            "Si una central no puede dar todos sus MW, dele un factor_máximo en disponibilidad.",
        )
        yield found[0].origin.notice("plant", why, fix)
