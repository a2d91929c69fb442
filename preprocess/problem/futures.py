"""What the futures of a scenario must have in common, for one set of first works to serve them all."""

from collections.abc import Iterator, Sequence

from preprocess.common.errors import Caution, Notice
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
from preprocess.problem.problem import Problem
from preprocess.study.futures import Future
from preprocess.study.measure import Measure, measure_of, unlike_measures

_ALIKE = ("nodes", "periods", "discount_rate", "currency")


def _measure(problem: Problem) -> Measure:
    periods = [(period.first_year, period.last_year) for period in problem.system.periods]
    return measure_of(problem.scenario.resolved(), problem.system.nodes, periods)


def _candidates(problem: Problem) -> set[tuple[str, str | None, str, float]]:
    """A stage of a dam is the same work only if it has the same MW."""
    return {
        (item.asset, item.node, item.stage, round(item.width_mw, 6) if item.kind == "hydro" else 0)
        for item in problem.structure.investments
    }


def unlike_faults(base: Problem, future: Future, problem: Problem) -> Iterator[Notice]:
    fix = tr(
        "All futures need the nodes, periods, candidates, discount rate and currency of the scenario.",
        "Todos los futuros necesitan los nodos, períodos, candidatas, tasa de descuento y moneda "
        "del escenario.",
    )
    unlike = unlike_measures([_measure(base), _measure(problem)])
    if keys := listing(key for key in unlike if key in _ALIKE):
        why = tr(f"This future changes the {keys}.", f"Este futuro cambia {keys}.")
        yield Notice(future.where, why, fix)
    elif others := sorted({name for name, *_ in _candidates(base) ^ _candidates(problem)}):
        names = listing(map(quoted, others))
        why = tr(
            f"This future changes the candidates: it adds, drops or resizes {names}.",
            f"Este futuro cambia las candidatas: agrega, quita o redimensiona {names}.",
        )
        rule_out = tr(" To rule one out, use force_out.", " Para excluir una, use force_out.")
        yield Notice(future.where, why, fix + rule_out)


def year_faults(base: Problem) -> Iterator[Notice]:
    year, years = base.scenario.futures.decide_until, base.system.years
    if year not in years:
        why = tr(
            f"{year} is outside the study, which runs from {years[0]} to {years[-1]}.",
            f"{year} queda fuera del estudio, que va de {years[0]} a {years[-1]}.",
        )
        ends = listing(map(str, base.structure.years), 8)
        fix = tr(f"Its periods end in {ends}.", f"Sus períodos terminan en {ends}.")
        yield Notice(base.scenario.where("futures.decide_until"), why, fix)


def future_doubts(base: Problem, problems: Sequence[Problem]) -> Iterator[Notice]:
    year = base.scenario.futures.decide_until or 0
    period = base.system.periods[base.system.period_of(year)]
    if year < period.last_year:
        span = f"{period.first_year}–{period.last_year}"
        why = tr(
            f"{year} falls within the period {span}, so its works are left to each future, unless their "
            f"construction starts by {year}.",
            f"{year} cae dentro del período {span}, y sus obras quedan a cada futuro, salvo que su "
            f"construcción empiece hasta {year}.",
        )
        fix = tr(
            f"To decide them now, give {period.last_year}.",
            f"Para decidirlas ahora, indique {period.last_year}.",
        )
        yield Caution(base.scenario.where("futures.decide_until"), why, fix)
    if keys := listing(unlike_measures(list(map(_measure, problems)))):
        why = tr(
            f"The futures differ in {keys}, so their totals do not measure the same thing.",
            f"Los futuros difieren en {keys}, así que sus totales no miden lo mismo.",
        )
        yield Caution(base.scenario.where("futures.cases"), why)
