"""A scenario against its study: the names that it uses, and values that look like slips."""

from collections.abc import Iterator, Sequence
from operator import attrgetter

from preprocess.common.calendar import CAPACITY
from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import find, listing, quoted, suggest
from preprocess.study.calendar import read_periods
from preprocess.study.cells import percent_hint
from preprocess.study.checks.choices import choice_doubts, choice_faults
from preprocess.study.checks.magnitudes import scenario_magnitude_doubts
from preprocess.study.scenario import DEFAULT_RESERVE_MARGIN, OTHERS, Scenario, by_name
from preprocess.study.study import Study

_SMALL_SCALE, _LARGE_SCALE = 0.5, 10
_SMALL_RATE = 0.005
_NAMED_BY = {
    "nodes": "nodes",
    "reserve_margin": "nodes",
    "plan.lole_hours": "nodes",
    "plan.unserved_share": "nodes",
    "plan.deficit_chance": "nodes",
    "transmission_limit_mw": "lines",
    "demand_scale": "nodes",
    "fuel_price_scale": "fuels",
    "hydro_energy_scale": "periods",
    "co2_cap_mt": "periods",
    "co2_price": "periods",
    "self_supply": "hydrologies",
}


def scenario_faults(study: Study, scenario: Scenario) -> Iterator[Notice]:
    if scenario.nodes == ():
        yield Notice(scenario.where("nodes"), tr("The list is empty.", "La lista está vacía."))
    yield from choice_faults(study, scenario)
    if scenario.plan.deficit_chance is not None and scenario.plan.inflows == "known":
        why = tr(
            "With the rain known, there is no chance to measure.",
            "Con la lluvia conocida no hay probabilidad que medir.",
        )
        yield Notice(
            scenario.where("plan.deficit_chance"),
            why,
            tr("Set plan.inflows to uncertain.", "Ponga plan.inflows en uncertain."),
        )
    named = [(key, table, attrgetter(key)(scenario)) for key, table in _NAMED_BY.items()]
    named += [
        (f"reserve_margin.{node}", "periods", by_period) for node, by_period in _by_period(scenario)
    ]
    for key, table, used in named:
        sheet = study.sheet(table)
        if not isinstance(used, dict | tuple) or not sheet.sound:
            continue
        known = list(study.named(table))
        known += [CAPACITY] if key == "self_supply" else ([OTHERS] if key != "nodes" else [])
        dotted = [
            f"{node}.{period}" for node in study.named("nodes") for period in study.named("periods")
        ]
        for name in used:
            if find(name, known + dotted * (key == "reserve_margin")) is None:
                why = tr(
                    f"{quoted(name)} is not in {table}.",
                    f"{quoted(name)} no está en {sheet.table.spanish}.",
                )
                yield Notice(scenario.where(f"{key}.{name}"), why, suggest(name, known))


def _by_period(scenario: Scenario) -> list[tuple[str, dict[str, float]]]:
    """The nodes whose reserve margin goes by period."""
    margins = scenario.reserve_margin if isinstance(scenario.reserve_margin, dict) else {}
    return [(node, margin) for node, margin in margins.items() if isinstance(margin, dict)]


def _without_margin(
    study: Study, nodes: Sequence[str], given: list[list[float | None]]
) -> Iterator[str]:
    for node, of_node in zip(nodes, given, strict=True):
        blank = [
            period
            for period, margin in zip(study.named("periods"), of_node, strict=True)
            if margin is None
        ]
        if blank:
            yield node if len(blank) == len(of_node) else f"{node} ({listing(blank)})"


def scenario_doubts(study: Study, scenario: Scenario) -> Iterator[Notice]:
    nodes = scenario.nodes or list(study.named("nodes"))
    where = scenario.where("reserve_margin")
    given = scenario.margins(nodes, list(study.named("periods")), None)
    if (most := max((margin or 0 for of_node in given for margin in of_node), default=0)) > 1:
        why = tr(f"The margin is {most:.0%} of the peak.", f"El margen es {most:.0%} de la punta.")
        yield Notice(where, why, percent_hint(most))
    if left := listing(_without_margin(study, nodes, given)):
        yield Notice(
            where,
            tr(
                f"These nodes are not named and take {DEFAULT_RESERVE_MARGIN}: {left}.",
                f"Estos nodos no se nombran y toman {DEFAULT_RESERVE_MARGIN}: {left}.",
            ),
            tr(f"`{OTHERS}` sets their margin.", f"`{OTHERS}` fija su margen."),
        )
    yield from _scales(scenario)
    yield from choice_doubts(study, scenario)
    if 0 < scenario.discount_rate < _SMALL_RATE:
        why = tr(
            f"It is {scenario.discount_rate:.2%} a year.",
            f"Es {scenario.discount_rate:.2%} al año.",
        )
        fix = tr("Write 12% as 0.12 or as 12%.", "Escriba 12% como 0.12 o como 12%.")
        yield Notice(scenario.where("discount_rate"), why, fix)
    yield from scenario_magnitude_doubts(study, scenario)
    periods = list(study.named("periods"))
    prices = zip(periods, by_name(scenario.co2_price, periods, None), strict=True)
    if left := listing(period for period, price in prices if price is None):
        why = tr(
            f"These periods are not named and have no price: {left}.",
            f"Estos períodos no se nombran y quedan sin precio: {left}.",
        )
        fix = tr(f"`{OTHERS}` sets theirs.", f"`{OTHERS}` fija el suyo.")
        yield Notice(scenario.where("co2_price"), why, fix)
    yield from _lost_periods(study, scenario)
    if scenario.step_hours > 1 and not scenario.typical_days:
        why = tr("It is not used without typical_days.", "No se usa sin typical_days.")
        yield Notice(scenario.where("step_hours"), why)
    for key, text in scenario._maybe_thousands.items():
        whole = text.replace(".", "")
        why = tr(
            f"{text} is read as {float(text):g}, with a decimal point.",
            f"{text} se lee como {float(text):g}, con punto decimal.",
        )
        fix = tr(f"If you meant {whole}, write it so.", f"Si quiso decir {whole}, escríbalo así.")
        yield Notice(scenario.where(key), why, fix)
    carbon = any(row.co2_t_per_unit for row in study.rows("fuels"))
    if not carbon and (scenario.co2_price or scenario.co2_cap_mt is not None):
        why = tr(
            "It has no effect: no fuel has a co2_t_per_unit.",
            "No tiene efecto: ningún combustible tiene co2_t_por_unidad.",
        )
        yield Notice(scenario.where("co2_price" if scenario.co2_price else "co2_cap_mt"), why)


def _lost_periods(study: Study, scenario: Scenario) -> Iterator[Notice]:
    """Values given for a period in which none of the scenario's own periods ends."""
    periods = read_periods(study, scenario.period_years, scenario.first_year_apart)
    kept = {period.typed_name for period in periods}
    named = [row.period for row in study.rows("constraints") if row.period]
    keys = (scenario.co2_cap_mt, scenario.co2_price, scenario.hydro_energy_scale)
    for key in (*keys, *dict(_by_period(scenario)).values()):
        named += key if isinstance(key, dict) else ()
    if names := listing(n for n in study.named("periods") if n not in kept and find(n, named)):
        why = tr(
            f"No new period ends within {names}, so what is given for those periods is not used.",
            f"Ningún período nuevo termina dentro de {names}; lo indicado para ellos no se usa.",
        )
        yield Notice(scenario.where("period_years"), why)


def _scales(scenario: Scenario) -> Iterator[Notice]:
    """20% multiplies by 0.2, and 110 by 110."""
    scales = {f"changes.{n}": change.scale for n, change in enumerate(scenario.changes)}
    for key in ("demand_scale", "fuel_price_scale", "hydro_energy_scale", "investment_scale"):
        given = getattr(scenario, key)
        scales |= (
            {f"{key}.{n}": scale for n, scale in given.items()}
            if isinstance(given, dict)
            else {key: given}
        )
    for key, value in scales.items():
        if value and not _SMALL_SCALE <= value < _LARGE_SCALE:
            why = tr(f"It multiplies by {value:g}.", f"Multiplica por {value:g}.")
            fix = tr(
                f"For {100 * value:g}% more, write {1 + value:g}; for that much less, {1 - value:g}.",
                f"Para {100 * value:g}% más, escriba {1 + value:g}; para eso menos, {1 - value:g}.",
            )
            yield Notice(scenario.where(key), why, fix if value < 1 else _large_scale_hint(value))


def _large_scale_hint(value: float) -> str:
    if value >= 50:
        return percent_hint(value)
    return tr(
        f"For {value:g}% more, write {1 + value / 100:g}.",
        f"Para {value:g}% más, escriba {1 + value / 100:g}.",
    )
