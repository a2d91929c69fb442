"""Choosing the programme with uncertain inflows, and judging any programme by operate's own policy."""

import gc
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from model.lp.investment.capacity import capacity_cost
from model.operation.deficit_cost import deficit_tiers
from model.operation.perfect_foresight import value_of_foresight
from model.operation.trained import TrainedPolicy
from model.programme.choice import CHECKS, Choice, checked, stopped_news, with_prices
from model.programme.cuts import with_reliability_slack
from model.programme.droughts.costs import expected_cost
from model.programme.droughts.rationing import chance_targets
from model.programme.droughts.running_cost import RunningCost, with_running_cost
from model.programme.droughts.search import RATIONING, DroughtSearch
from model.programme.risk import Gauge
from model.programme.search import OutOfTime, Search
from model.schedule.build_schedule import BuildSchedule
from model.schedule.rounding import SOME_SLACK, Rounding
from model.schedule.yearly_model import schedule_of
from model.solvers.matrix import Matrix
from model.solvers.relaxation import Point
from preprocess.common.interrupts import heed_ctrl_c
from preprocess.common.language import tr
from preprocess.common.progress import Progress
from preprocess.problem.problem import Problem, build_problem


@dataclass(frozen=True, eq=False)
class ForKnownRain:
    """The programme that would be chosen if each year's rain were known."""

    schedule: BuildSchedule
    uncertain_million: float  # what it costs when the rain is not
    meets_chances: bool


def with_all_tiers(problem: Problem) -> Problem:
    """The yearly model may then ration as a stage may."""
    tiers = deficit_tiers(problem, problem.system.years[-1])[0]
    return build_problem(replace(problem.system, deficit=tiers), problem.scenario)


def chances_of(trained: TrainedPolicy) -> np.ndarray:
    """By year and node."""
    rows = trained.simulator.tables["deficit"].dropna(subset="node")
    return np.asarray(rows.chance.to_numpy().reshape(-1, len(trained.problem.structure.nodes)))


class Droughts:
    """`problem` is the scenario's own, as `operate` has it."""

    def __init__(
        self, problem: Problem, gauge: Gauge | None, threads: Executor, progress: Progress
    ) -> None:
        self.problem, self.gauge, self.threads, self.progress = problem, gauge, threads, progress
        self.known: ForKnownRain | None = None
        self._running: RunningCost | None = None
        self._policies: list[
            tuple[BuildSchedule, TrainedPolicy]
        ] = []  # the first one's, and the last

    def policy(self, schedule: BuildSchedule) -> TrainedPolicy:
        for kept, trained in self._policies:
            if vars(kept) == vars(schedule):
                return trained
        del self._policies[1:]
        trained = TrainedPolicy(self.problem, schedule, self.progress).train(self.threads)
        trained.policy.unload()
        self._policies.append((schedule, trained))
        return trained

    def judged(self, schedule: BuildSchedule, uses: dict[int, int] | None = None) -> Choice:
        self._open_as(schedule)
        return Choice(schedule, checked(self.gauge, schedule, uses) if self.gauge else [])

    def _open_as(self, schedule: BuildSchedule) -> None:
        openings = self.policy(schedule).simulator.openings
        if self.gauge:
            self.gauge.study.openings = openings

    def value_of_foresight(self, schedule: BuildSchedule) -> float:
        trained = self.policy(schedule)
        self._running = None  # the search's model is no longer needed, and is large
        gc.collect()
        self.progress(
            tr("Operating with all the rain known", "Operando con toda la lluvia conocida"), 0, None
        )
        return value_of_foresight(
            trained.policy.stages, trained.training.start, trained.found, self.threads
        )

    @staticmethod
    def widened(problem: Problem, matrix: Matrix, penalty: float) -> Matrix:
        return with_running_cost(
            with_reliability_slack(problem.structure, matrix, penalty, RATIONING)
        )

    def prepare(self, rounding: Rounding) -> None:
        self._running = RunningCost(rounding)

    def searched(self, known: Search) -> Choice:
        search, uses = known, dict[int, int]()
        try:
            known.run()
            assert known.best is not None and self._running
            first, risks = known.best, known.last_risks()
            self.known = self._for_known_rain(known, first)
            search = DroughtSearch(
                known, self._running, risks, self.policy(self.known.schedule), self.threads
            )
            search.run()
            choice = self._mended(search, uses, first)
            return with_prices(choice, search, has_bound=False)
        except (OutOfTime, KeyboardInterrupt):
            heed_ctrl_c()
            search.progress(stopped_news(), 0, None)
            search.finish()
            assert search.best is not None
            choice = self.judged(self._schedule(search, search.best), uses)
            return replace(choice, is_stopped=True, history=search.history)

    @staticmethod
    def _schedule(search: Search, point: Point) -> BuildSchedule:
        return schedule_of(search.problem, search.lp.matrix, point.x)

    def _cost(self, search: Search, point: Point) -> float:
        return capacity_cost(search.lp.matrix, point.x) + expected_cost(
            self.policy(self._schedule(search, point))
        )

    def _for_known_rain(self, search: Search, point: Point) -> ForKnownRain:
        schedule = self._schedule(search, point)
        meets = bool(
            (chances_of(self.policy(schedule)) <= chance_targets(self.problem) + 1e-12).all()
        )
        return ForKnownRain(schedule, self._cost(search, point), meets)

    def _mended(self, search: DroughtSearch, uses: dict[int, int], first: Point) -> Choice:
        years, most = search.problem.structure.years, chance_targets(self.problem)
        for count in range(CHECKS):
            assert search.best is not None
            x = search.best.x
            search.valuation.evaluator.policy.unload()  # for memory
            choice = replace(
                self.judged(self._schedule(search, search.best), uses), history=search.history
            )
            if other := self._first_if_better(search, choice, first):
                return other
            can_mend = x[search.cuts.slack].T < SOME_SLACK
            ratios = {p: risk.ratio * can_mend[p] for p, risk in enumerate(choice.risks)}
            ratios = {p: ratio for p, ratio in ratios.items() if ratio.max() > 1}
            is_rationed = chances_of(self.policy(choice.schedule)) > most + 1e-12
            is_rationed &= x[search.rationing.slack].T < SOME_SLACK
            if count == CHECKS - 1 or not (ratios or is_rationed.any()):
                break
            search.mend_both(ratios, is_rationed)
            uses |= {years[p]: uses.get(years[p], 0) + 1 for p in ratios}
        return choice

    def _first_if_better(
        self, search: DroughtSearch, choice: Choice, first: Point
    ) -> Choice | None:
        """A large model's rounding may lose what its search has gained."""
        assert self.known is not None and search.best is not None
        if not self.known.meets_chances:
            return None
        if search.valuation.has_limits:  # which operate's cost leaves out
            before, now = search.valuation.costs_of(first, search.best)
        else:
            before, now = self.known.uncertain_million, self._cost(search, search.best)
        if now <= before or search.rounding.is_slacker(first, search.best):
            return None
        other = self.judged(self.known.schedule)
        self._open_as(choice.schedule)
        cannot = search.best.x[search.cuts.slack].T > SOME_SLACK
        pairs = zip(other.risks, choice.risks, cannot, strict=False)
        is_as_safe = all(
            (one.ratio <= (own.ratio * is_stuck).clip(min=1)).all() for one, own, is_stuck in pairs
        )
        return replace(other, history=choice.history) if is_as_safe else None
