"""`solve --target-lole`: the reserve margins with which every node just meets a target loss of load."""

from collections.abc import Iterator, Sequence
from numbers import Real

import pandas as pd

from model.adequacy.monte_carlo.sampling import Sampling
from model.adequacy.notices import study_notes, study_notices
from model.adequacy.rounds import Round, Rounds
from model.adequacy.search import FRESH_SEED, MarginSearch
from model.plan.method import method_for
from model.plan.run import Run
from model.plan.solve import Plan
from model.results import Results
from model.tidy import table_of
from preprocess.common.errors import InputError, Notice, refuse
from preprocess.common.language import number, tr
from preprocess.common.names import listing
from preprocess.common.progress import Progress
from preprocess.common.units import YEAR_HOURS
from preprocess.problem.unit_checks import outage_faults
from preprocess.study.commands import ADEQUACY, SOLVE
from preprocess.study.scenario import Scenario

_FLAG = "--target-lole"
_MOSTLY = 0.5
_NOTABLE = 0.05  # of a node's peak


def plan_to_target(
    scenario: Scenario,
    hours: float,
    break_even: bool | None,
    progress: Progress,
    jobs: int | None,
    scheduler: str | None,
) -> Results:
    if not (isinstance(hours, Real) and 0 < hours < YEAR_HOURS):
        why = tr(
            "It is in hours a year, and must be above 0 and below 8760.",
            "Son horas al año, y deben ser más de 0 y menos de 8760.",
        )
        raise InputError.at(_FLAG, why)
    sampling = Sampling(jobs=jobs, scheduler=scheduler)
    first = Run(scenario, progress, SOLVE | ADEQUACY)
    refuse(outage_faults(first.problem.structure))
    with (
        method_for(progress, jobs, scheduler, prefers_direct=bool(break_even)) as method,
        sampling.workers() as workers,
    ):
        method.has_other_work = True
        rounds = Rounds(first, method, workers, float(hours))
        search = MarginSearch(rounds, progress)
        typed = rounds.solve(rounds.own_margins, search.tell)
        if not typed.optimum.found:
            return typed.run.without_plan("solve", typed.optimum)
        last = search.settle(typed)
        between = rounds.years_between(last, FRESH_SEED, progress)
    last.run.progress = progress
    study, table = rounds.study, search.margin_table(last)
    last.run.doubts += (
        *study_notices(study, last.programme.schedule),
        *_unmet(table, search.target),
        *_rounded_up(last, study.clock.nodes, study.structure.years),
        *_missed_between(between, search.target),
        *sampling.notices(),
    )
    results = Plan(last.run, last.optimum, last.run.solver).results(break_even)
    results.summary["notes"] += study_notes(study, last.programme.schedule)
    results.summary.update(
        target_lole_hours=search.target,
        target_met=bool((table.lole_hours <= search.target).all()),
        worst_lole_hours=last.worst_lole_hours,
        own_margin_cost_million=typed.optimum.objective,
        own_margin_lole_hours=search.history[0][2],
    )
    history = table_of("round cost_million worst_lole_hours", search.history)
    results.tables.update(
        reserve_margins=table,
        years_between=between,
        target_rounds=history,
        programme=last.programme.tables["programme"],
        study_dates=last.programme.tables["study_dates"],
    )
    return results


def _places(rows: pd.DataFrame) -> str:
    return listing(f"{node} {year}" for node, year in zip(rows.node, rows.year, strict=True))


def _unmet(table: pd.DataFrame, target: float) -> Iterator[Notice]:
    causes = {
        "cannot_build": tr(
            "With more reserve the study has no plan: it needs more candidates, or wider limits.",
            "Con más reserva el estudio no tiene plan: necesita más candidatas, o límites más amplios.",
        ),
        "no_help": tr(
            "More reserve does not mend it: what would be built does not serve in the short hours.",
            "Más reserva no lo corrige: lo que el plan construiría no sirve en las horas de faltante.",
        ),
    }
    unsettled = tr("The search did not settle.", "La búsqueda no se estabilizó.")
    for state, rows in table[table.lole_hours > target].groupby("state", sort=False):
        places, hours = _places(rows), number(rows.lole_hours.max(), 1)
        why = tr(
            f"The target is missed at {places}, with up to {hours} h a year. ",
            f"La meta no se cumple en {places}, con hasta {hours} h al año. ",
        )
        dry = tr(
            "In most of those hours water or stored energy is short, and not capacity.",
            "En la mayoría de esas horas falta agua o energía almacenada, y no potencia.",
        )
        is_dry = (rows.empty_store_share > _MOSTLY).any()
        yield Notice(_FLAG, why + causes.get(str(state), unsettled), dry if is_dry else "")


def _missed_between(between: pd.DataFrame, target: float) -> Iterator[Notice]:
    if len(missed := between[between.lole_hours > target]):
        places, hours = _places(missed), number(missed.lole_hours.max(), 1)
        why = tr(
            f"Only each period's last year is held to the target. With these margins, years in between "
            f"lose load for up to {hours} h: {places}.",
            f"Solo el último año de cada período se somete a la meta. Con estos márgenes, hay años "
            f"intermedios que pierden carga hasta {hours} h: {places}.",
        )
        fix = tr(
            "`plan` holds the target in every year.",
            "`plan` cumple la meta todos los años.",
        )
        yield Notice(_FLAG, why, fix)


def _rounded_up(last: Round, nodes: Sequence[str], years: Sequence[int]) -> Iterator[Notice]:
    """What is simulated is the plan in whole units and dams, and what is priced is the LP's."""
    more = [
        (mw, f"{node} {year}")
        for year, dated, lp in zip(years, last.dated_firm, last.lp_firm, strict=True)
        for node, mw, peak in zip(nodes, dated.firm_mw - lp.firm_mw, dated.peaks_mw, strict=True)
        if mw > _NOTABLE * max(peak, _NOTABLE * dated.peaks_mw.sum())
    ]
    if more:
        mw, places = number(max(more)[0]), listing(place for _, place in more)
        why = tr(
            f"LOLE is that of the plan in whole units and dams, which has up to {mw} MW more firm "
            f"power than the plan whose cost is given: {places}.",
            f"El LOLE es el del plan en unidades y presas enteras, que tiene hasta {mw} MW firmes más "
            f"que el plan cuyo costo se da: {places}.",
        )
        fix = tr(
            "Build the table programme. whole_units and whole_projects make the two plans one.",
            "Construya la tabla programme. Con whole_units y whole_projects los dos planes son uno.",
        )
        yield Notice(_FLAG, why, fix)
