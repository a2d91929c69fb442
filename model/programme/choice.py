"""Choosing the programme: the search, its check with a fresh seed, and the bound on its cost."""

import time
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
import pandas as pd

from model.lp.solved import Solved
from model.plan.method import Method
from model.plan.tables.prices import price_table
from model.programme.cuts import with_reliability_slack
from model.programme.money_tables import marginal_costs
from model.programme.risk import Gauge, Question, Risk, Targets
from model.programme.search import GAP, ROUGH_GAP, NoProgramme, OutOfTime, Search
from model.schedule.build_schedule import BuildSchedule
from model.schedule.misses import misses_of
from model.schedule.rounding import SOME_SLACK, Rounding
from model.schedule.yearly_model import COVER_PENALTY, dearest_mw, elastic, schedule_of
from model.solvers.matrix import Matrix
from preprocess.common.interrupts import heed_ctrl_c
from preprocess.common.language import tr
from preprocess.common.progress import News, Progress
from preprocess.problem.problem import Problem

CHECKS = 4
_SEEDS_OF_A_PLAN = 1000  # its own, which `adequacy` will not meet by chance


@dataclass(eq=False)
class Choice:
    schedule: BuildSchedule
    risks: list[Risk]  # by year, with a seed that had no part in the choice; or none
    is_stopped: bool = False
    history: list[tuple[int, str, float, float]] = field(default_factory=list)
    lower_bound: float | None = None
    marginal_costs: pd.DataFrame | None = None


class Uncertainty(Protocol):
    """What uncertain inflows add to the model and to the search."""

    def widened(self, problem: Problem, matrix: Matrix, penalty: float) -> Matrix: ...
    def prepare(self, rounding: Rounding) -> None: ...
    def searched(self, known: Search) -> Choice: ...


def _seed(problem: Problem, use: int) -> int:
    """The search's is the first."""
    return (problem.scenario.plan.seed + 1) * _SEEDS_OF_A_PLAN**2 + use


def checked(gauge: Gauge, fleets: BuildSchedule, uses: dict[int, int] | None = None) -> list[Risk]:
    """`uses` has, for years that were mended after a check, how many checks they have had."""
    targets, found = Targets(gauge.study), dict[int, Risk]()
    task = tr("Checking each year with a fresh seed", "Verificando cada año con una semilla nueva")
    of_year = {year: 1 + (uses or {}).get(year, 0) for year in fleets.built_mw}
    for use in sorted(set(of_year.values())):
        years = [year for year in of_year if of_year[year] == use]
        questions = [Question(fleets.fleet(year), targets.of_year(year)) for year in years]
        found |= dict(
            zip(
                years,
                gauge.risks(questions, "check", _seed(targets.problem, use), task),
                strict=True,
            )
        )
    return [found[year] for year in of_year]


def choose(
    problem: Problem,
    whole: Matrix,
    method: Method,
    gauge: Gauge | None,
    progress: Progress,
    droughts: Uncertainty | None = None,
) -> Choice | None:
    """None if the planner's rules cannot hold even in the last year, or the plants cannot run at all."""
    deadline = time.monotonic() + (problem.scenario.solver.time_limit or np.inf)
    penalty = COVER_PENALTY * dearest_mw(problem)
    for is_short in (False, True):
        matrix = with_reliability_slack(
            problem.structure, elastic(problem, whole, is_short), penalty
        )
        matrix = droughts.widened(problem, matrix, penalty) if droughts else matrix
        rounding = Rounding(problem, matrix, method, progress)
        if droughts:
            droughts.prepare(rounding)
        search = Search(
            rounding, gauge if gauge and Targets(gauge.study) else None, _seed(problem, 0), progress
        )
        search.deadline = deadline
        if not (first := rounding.relax(ROUGH_GAP)):
            continue
        if (
            misses_of(Solved(problem, matrix, first.x)).rules.year == problem.structure.years[-1]
        ).any():
            return None
        try:
            return droughts.searched(search) if droughts else _searched(search, gauge)
        except NoProgramme:
            continue
    return None


def _searched(search: Search, gauge: Gauge | None) -> Choice:
    problem, years, uses = search.problem, search.problem.structure.years, dict[int, int]()

    def choice() -> Choice:
        assert search.best is not None
        schedule = schedule_of(problem, search.lp.matrix, search.best.x)
        return Choice(
            schedule, checked(gauge, schedule, uses) if gauge else [], history=search.history
        )

    try:
        search.run()
        for _ in range(CHECKS - 1):
            assert search.best is not None
            can_mend = search.best.x[search.cuts.slack].T < SOME_SLACK
            ratios = {p: risk.ratio * can_mend[p] for p, risk in enumerate(choice().risks)}
            if not (ratios := {p: ratio for p, ratio in ratios.items() if ratio.max() > 1}):
                break
            search.mend(ratios)
            uses |= {years[p]: uses.get(years[p], 0) + 1 for p in ratios}
        return with_prices(choice(), search)
    except (OutOfTime, KeyboardInterrupt):
        heed_ctrl_c()
        search.progress(stopped_news(), 0, None)
        search.finish()
        stopped = choice()
        stopped.is_stopped = True
        return stopped


def stopped_news() -> News:
    return News(
        tr(
            "Stopped. The best programme so far is being completed and checked; Ctrl-C abandons it.",
            "Detenido. Se completa y verifica el mejor programa hallado; Ctrl-C lo abandona.",
        )
    )


def with_prices(choice: Choice, search: Search, has_bound: bool = True) -> Choice:
    """From the relaxation with its last cuts, in which a MW costs what building it does."""
    problem, rounding = search.problem, search.rounding
    search.progress(tr("Finding the marginal costs", "Calculando los costos marginales"), 0, None)
    rounding.release_all()
    if not (point := rounding.relax(GAP / 3)):
        return choice
    choice.lower_bound = search.lp.bound() - rounding.penalty(point.x) if has_bound else None
    of_rows, of_cuts = search.lp.duals()
    nodes = sorted(problem.structure.nodes)
    perfect = search.cuts.worth_of_perfect_mw(of_cuts)[
        :, list(map(nodes.index, problem.structure.nodes))
    ]
    costs = marginal_costs(problem, price_table(problem, search.lp.matrix, of_rows), perfect)
    # Where a requirement cannot be met, its price would be the penalty.
    misses = misses_of(Solved(problem, search.lp.matrix, point.x))
    short = np.array(problem.structure.years)[(point.x[search.cuts.slack] > SOME_SLACK).any(axis=0)]
    choice.marginal_costs = costs[
        ~costs.year.isin({*short, *misses.cover.year, *misses.rules.year})
    ]
    return choice
