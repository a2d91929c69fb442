"""The search for the programme: solve the yearly model, simulate its years, add cuts, and solve again.

A small model is one MIP, and all its years are settled together. A large one first brings its relaxation
near the targets, then fixes its dams, and then settles its units year by year.
"""

import time
from collections import Counter
from collections.abc import Sequence

import numpy as np

from model.fleet import Fleet
from model.lp.solved import Solved
from model.programme.cuts import Cuts
from model.programme.needs import Need, needs_of
from model.programme.risk import Gauge, Purpose, Question, Risk, Targets
from model.programme.tried import SAME_LOSS, Tried, nearest
from model.schedule.dam_years import fix_dams
from model.schedule.rounding import SOME_SLACK, Rounding
from model.schedule.whole_works import whole_works
from model.schedule.yearly_model import schedule_of
from model.solvers.relaxation import Point
from preprocess.common.language import number, tr
from preprocess.common.progress import News, Progress
from preprocess.common.units import Array

ROUGH_GAP, GAP = 3e-4, 1e-4  # of the relaxation: while its cuts still move, and after
_RELAXED_ROUNDS, _ROUNDS_WITH_DAMS = 12, 3
NEAR_ENOUGH = 1.35  # a relaxation's worst risk, over its target
_LITTLE = 1e-3  # of the cost
_LENIENT_ROUNDS, _MOST_ROUNDS, _MOST_ROUNDS_OF_A_YEAR = 25, 60, 12
_IN_VAIN = 2  # tries at a year that falls short with all that can be built
_TRIES = 3
_IMPROVED_ROWS, _IMPROVING_ROUNDS = 20_000, 10


class NoProgramme(Exception):
    """The model has no solution, even with its slack."""


class OutOfTime(Exception):
    pass


class Search:
    """`best` is whole, once there is one. Without a gauge there are no targets, and only cost counts."""

    def __init__(
        self, rounding: Rounding, gauge: Gauge | None, seed: int, progress: Progress
    ) -> None:
        self.rounding, self.gauge, self.seed, self.progress = rounding, gauge, seed, progress
        self.problem, self.lp = rounding.problem, rounding.lp
        self.periods = list(rounding.periods)
        self.cuts = Cuts(self.problem.structure, self.lp)
        years = self.problem.structure.years
        self.most = [Targets(gauge.study).of_year(year) for year in years] if gauge else []
        self.deadline = np.inf
        self.best: Point | None = None
        self.history: list[tuple[int, str, float, float]] = []  # round, phase, cost and worst ratio
        self._last: Point | None = None  # of a small model: the last that was tried, which may miss
        self._settled = 0  # of a large one: how many years are fixed. Its dams are, if any year is
        # By year and node; and by year and its counts of units.
        self._failures = Counter[tuple[int, ...]]()
        self._kept: Tried | None = None  # of a small model: `best`, before it was trimmed
        self._missed_together = False  # whether two nodes have missed in one year
        self._neediest_only = False  # of the nodes that miss in a year, only that one gets a cut

    def run(self) -> None:
        if self.rounding.is_small:
            self.best = self._settle(self.periods)
            structure = self.problem.structure
            if self.gauge and (
                structure.lines or any(plant.kind == "storage" for plant in structure.plants)
            ):
                # Their worth hangs on what else is built, so the first cuts may hide a better mix.
                self.cuts.keep_those_made_at(self.best.x)
                self.best = self._settle(self.periods, self.best)
            if structure.lines and self._missed_together:
                # While two nodes are short, neither sees what the other's plants could spare it.
                self.cuts.keep_those_made_at(self.best.x)
                self._neediest_only = True
                self.best = self._settle(self.periods, self.best)
                self._neediest_only = False
            return
        self._relaxed_rounds(_RELAXED_ROUNDS)
        for _ in range(_TRIES):
            self._found(fix_dams(self.rounding, ROUGH_GAP))
            if len(self.rounding.dams()) and self.gauge:
                self._relaxed_rounds(_ROUNDS_WITH_DAMS)
                before = self.rounding.point.x[self.rounding.dams()]
                after = self._found(fix_dams(self.rounding, ROUGH_GAP, revises=True)).x[
                    self.rounding.dams()
                ]
                self._relaxed_rounds(_ROUNDS_WITH_DAMS * (not np.allclose(before, after)))
            bound = self.rounding.cost(self.rounding.point)
            self.best = self._year_by_year()
            if not self._could_lack_less(self.best):
                break
        assert self.best is not None
        if self.rounding.is_worth_improving(self.best, bound, _IMPROVED_ROWS):
            self._improve(self.best)

    def _improve(self, best: Point) -> None:
        """Where units are large beside the demand, all years are settled again together. The dams stay."""
        rounding = self.rounding
        rounding.release(rounding.decisions(self.periods))
        for count in range(_IMPROVING_ROUNDS):
            self._heed()
            point = rounding.improved(best)
            if rounding.is_slacker(point, best) or rounding.cost(point) >= rounding.cost(best) * (
                1 - 1e-7
            ):
                break
            risks = self._learn(
                self.periods, self._fleets(self.periods, point.x), point.x, "decide", count < 2
            )
            self._note("whole", point, risks)
            if all(map(self._will_do, self.periods, risks, [point.x] * len(risks))):
                self.best = best = point
        self.best = self._trimmed(self.periods, best)

    def _found(self, point: Point | None) -> Point:
        if point is None:
            raise NoProgramme
        return point

    def _heed(self) -> None:
        if time.monotonic() > self.deadline:
            raise OutOfTime

    def _relaxed_rounds(self, most: int) -> None:
        """Until no node is far over its target, and what the last round taught saves little."""
        rounding = self.rounding
        point = self._found(rounding.relax(ROUGH_GAP))
        for _ in range(most if self.gauge else 0):
            self._heed()
            fleets = Solved(self.problem, self.lp.matrix, point.x).fleets
            risks = self._learn(self.periods, fleets, point.x, "steer")
            self._note("relaxed", point, risks)
            ratios = np.array([risk.ratio for risk in risks]).T[
                point.x[self.cuts.slack] < SOME_SLACK
            ]
            cost, point = rounding.cost(point), self._found(rounding.relax(ROUGH_GAP))
            if ratios.max(initial=0) < NEAR_ENOUGH and cost - rounding.cost(point) < _LITTLE * abs(
                cost
            ):
                break
        self._found(rounding.relax(GAP))

    def _year_by_year(self, before: Point | None = None, failing: Sequence[int] = ()) -> Point:
        """With a programme from `before`, only the failing years gain works, and those that they lead to."""
        rounding, self._settled = self.rounding, 0
        for p in rounding.counted_periods():
            point = None
            if before and p not in failing:
                bounds = self.lp.lower.copy(), self.lp.upper.copy()
                rounding.fix(rounding.decisions([p]), before.x)
                if rounding.is_slacker(point := rounding.estimate(), rounding.point):
                    (self.lp.lower[:], self.lp.upper[:]), point = bounds, None
            rounding.point = point or self._settle([p])
            rounding.fix(rounding.decisions([p]), rounding.point.x)
            self._settled = p + 1
        point = self._found(rounding.relax(GAP))
        self._note("whole", point, self._risks(self.periods, point.x))
        return point

    def _could_lack_less(self, point: Point) -> bool:
        """Works that were fixed early may leave a later year short. If so, all is released for another try."""
        rounding = self.rounding
        if rounding.penalty(point.x) < SOME_SLACK:
            return False
        bounds = self.lp.lower.copy(), self.lp.upper.copy()
        rounding.release_all()
        relaxed = self._found(rounding.relax(GAP))
        spared = (point.x - relaxed.x)[rounding.slack] > SOME_SLACK
        if could := bool((spared & (relaxed.x[rounding.slack] < SOME_SLACK)).any()):
            self._settled = 0
        else:
            self.lp.lower[:], self.lp.upper[:] = bounds
        return could

    def mend(self, ratios: dict[int, Array]) -> None:
        """For years that missed their targets with another seed, by these ratios at each node."""
        assert self.best is not None
        for p, ratio in ratios.items():
            self.most[p] = self.most[p] * np.where(ratio > 1, 0.95 / ratio.clip(min=1), 1.0)
        self._settle_again(list(ratios))

    def _settle_again(self, failing: Sequence[int]) -> None:
        assert self.best is not None
        if self.rounding.is_small:
            self.best = self._settle(self.periods)
            return
        self.rounding.release(columns := self.rounding.decisions(self.periods))
        self.lp.lower[columns] = np.minimum(
            self.best.x[columns] - 1e-7, self.lp.upper[columns]
        ).clip(min=0)
        self._found(self.rounding.relax(GAP))
        self.best = self._year_by_year(self.best, failing)

    def _settle(self, periods: Sequence[int], best: Point | None = None) -> Point:
        """The cheapest whole point found whose years meet their targets, or have all that can be built."""
        rounding, start = self.rounding, best
        kept = self._kept if best else None
        left_short = [kept] if kept else []  # those that the model knew to miss what they missed
        for count in range(_MOST_ROUNDS if rounding.is_small else _MOST_ROUNDS_OF_A_YEAR):
            self._heed()
            self._last = point = self._found(rounding.whole(periods))
            if not self.gauge or (
                best and rounding.cost(point) >= rounding.cost(best) * (1 - 1e-7)
            ):
                break
            is_lenient = rounding.is_small and count < _LENIENT_ROUNDS
            risks = self._learn(
                periods, self._fleets(periods, point.x), point.x, "decide", is_lenient
            )
            if rounding.is_small:
                self._note("whole", point, risks)
            tried = Tried.of(point, rounding.cost(point), risks)
            if (point.x[self.cuts.slack[:, periods].T] > SOME_SLACK)[tried.misses].all():
                left_short.append(tried)
            is_worse = kept is not None and tried.misses_more(kept)
            if not is_worse and all(map(self._will_do, periods, risks, [point.x] * len(periods))):
                best, kept = point, tried if rounding.is_small else None
                self.best = best if rounding.is_small else self.best
            elif (
                best
                and not rounding.is_small
                and rounding.cost(best) - rounding.cost(point) < _LITTLE * abs(rounding.cost(best))
            ):
                break
        if kept:
            earlier, self._kept = self._kept, nearest(kept, left_short)
            best = start if start and self._kept is earlier else self._kept.point
        return self._trimmed(periods, best) if best else point

    def _will_do(self, p: int, risk: Risk, x: Array) -> bool:
        return all(
            x[self.cuts.slack[k, p]] > SOME_SLACK and self._failures[p, k] > _IN_VAIN
            for k in np.flatnonzero(risk.may_miss).tolist()
        )

    def _fleets(self, periods: Sequence[int], x: Array) -> list[Fleet]:
        """Of a point that is whole in these years."""
        schedule = schedule_of(self.problem, self.lp.matrix, x)
        return [schedule.fleet(self.problem.structure.years[p]) for p in periods]

    def _questions(self, periods: Sequence[int], fleets: Sequence[Fleet]) -> list[Question]:
        return [Question(fleet, self.most[p]) for p, fleet in zip(periods, fleets, strict=True)]

    def last_risks(self) -> list[Risk]:
        """Of the best programme, by year."""
        return self._risks(self.periods, self.best.x) if self.best else []

    def _task(self, periods: Sequence[int]) -> str:
        count, year = len(self.history) + 1, self.problem.structure.years[periods[0]]
        if len(periods) == 1:
            return tr(f"Simulating the outages of {year}", f"Simulando las fallas de {year}")
        return tr(f"Round {count}. Simulating each year", f"Ronda {count}. Simulando cada año")

    def _risks(self, periods: Sequence[int], x: Array) -> list[Risk]:
        questions = self._questions(periods, self._fleets(periods, x)) if self.gauge else []
        return (
            self.gauge.risks(questions, "decide", self.seed, self._task(periods))
            if self.gauge
            else []
        )

    def _learn(
        self,
        periods: Sequence[int],
        fleets: Sequence[Fleet],
        x: Array,
        purpose: Purpose,
        is_lenient: bool = False,
    ) -> list[Risk]:
        """Simulates the years, and gives the model their cuts."""
        if not self.gauge:
            return []
        found = needs_of(
            self.gauge, self._questions(periods, fleets), purpose, self.seed, self._task(periods)
        )
        for p, (risk, needs) in zip(periods, found, strict=True):
            counts = (p, -1, *x[self.rounding.units([p])].round().astype(int).tolist())
            short = sorted((k for k in needs if risk.may_miss[k]), key=lambda k: needs[k].mw)
            self._missed_together |= len(short) > 1
            for k in short[:-1] if self._neediest_only else ():
                del needs[k]
            for k, misses in enumerate(risk.may_miss.tolist()):
                self._failures[p, k] += misses and purpose == "decide"
                if k in needs:
                    if self.cuts.let_go_of_blind(p, k, needs[k], x):  # it gets one more try
                        self._failures[p, k] = min(self._failures[p, k], _IN_VAIN)
                    mw = (
                        self._asked(needs[k], self._failures[counts], is_lenient)
                        if purpose == "decide"
                        else needs[k].mw
                    )
                    self.cuts.add(
                        p, k, self._amended(p, needs[k], risk, x), x, mw, any(n != k for n in short)
                    )
                elif not misses:
                    self.cuts.back_off(p, k, x)
            self._failures[counts] += bool(risk.may_miss.any()) and purpose == "decide"
        return [risk for risk, _ in found]

    def _amended(self, p: int, need: Need, risk: Risk, x: Array) -> Need:
        """For a search in which years depend on one another."""
        return need

    def _asked(self, need: Need, failures: int, is_lenient: bool) -> float:
        """A lenient cut asks for less than the need, so that it cuts off little but the plan that missed.
        Where the same units have missed before, it asks for more.
        """
        if need.mw <= 0:
            return need.mw * (1.3 if is_lenient else 1.0)
        if is_lenient and not failures:
            return max(0.1 * need.mw, 0.7 * need.mw - self.rounding.largest_unit_mw / 4)
        return need.mw + 0.02 * need.scale_mw * 2 ** min(failures, 8)

    def _trimmed(self, periods: Sequence[int], best: Point) -> Point:
        """Tries each year without each unit that it adds, and without each that it could close."""
        rounding, lp = self.rounding, self.lp
        bounds, start = (lp.lower.copy(), lp.upper.copy()), rounding.point
        try:
            for p, risk in zip(periods, self._risks(periods, best.x), strict=False):
                self._admit(p, risk, best.x)
            for p in periods:
                for count, mw_column, mw in rounding.removable(p):
                    while rounding.may_lose_one(count, best.x, bounds[0]) and (
                        fewer := self._without(periods, p, best, count, mw_column, mw)
                    ):
                        best = fewer
        finally:
            (lp.lower[:], lp.upper[:]), rounding.point = bounds, start
        return best

    def _admit(self, p: int, risk: Risk, x: Array) -> None:
        for k in np.flatnonzero(~risk.may_miss).tolist():
            self.cuts.admit(p, k, x, even_firm=True)

    def _without(
        self, periods: Sequence[int], p: int, best: Point, count: int, mw_column: int, mw: float
    ) -> Point | None:  # fmt: skip
        """With one less in the column `count`, if that is cheaper and no less safe."""
        rounding, x, rows = self.rounding, best.x, self._rows(p)
        for risk in () if rounding.is_small else self._risks([p], x):
            if not self.cuts.may_spare(p, x, mw_column, mw, risk.ratio):
                return None
        self._heed()
        fewer = rounding.one_fewer(x, count, mw_column, mw)
        rounding.fix(np.append(rounding.decisions(periods), rounding.dams()), fewer)
        rounding.point, floors = best, self.lp.floors[rows]
        self.lp.floors[rows] = -np.inf
        point = rounding.estimate()
        self.lp.floors[rows] = floors
        if (
            not point
            or rounding.is_slacker(point, best)
            or rounding.cost(point) >= rounding.cost(best) * (1 - 1e-9)
        ):
            return None
        if not self._is_still_safe(p, point.x, x):
            return None
        # What a node is left without was not seen while the year's cuts were lifted.
        is_short = x[self.cuts.slack[:, p]].max() > SOME_SLACK
        return rounding.estimate() if is_short else point

    def _rows(self, p: int) -> list[int]:
        return self.cuts.rows(p)

    def _is_still_safe(self, p: int, x: Array, before: Array) -> bool:
        """After a change in that year. If so, its cuts are made to agree.

        A node that nothing could bring to its target may miss it still, if it loses no more.
        """
        for risk in self._risks([p], x):
            if (short := risk.may_miss).any():
                lacking_mw = before[self.cuts.slack[:, p]]
                if (lacking_mw[short] < SOME_SLACK).any():
                    return False
                (was,) = self._risks([p], before)
                if (risk.losses > was.losses * (1 + SAME_LOSS))[:, short].any():
                    return False
                for k in np.flatnonzero(short).tolist():
                    self.cuts.admit(p, k, x, lacking_mw[k], even_firm=True)
            self._admit(p, risk, x)
        return True

    def _note(self, phase: str, point: Point, risks: Sequence[Risk]) -> None:
        worst = max((risk.ratio.max() for risk in risks), default=np.nan)
        self.history.append((len(self.history) + 1, phase, self.rounding.cost(point), worst))
        count, cost = len(self.history), number(self.rounding.cost(point), 1)
        news = tr(f"Round {count}: {cost} million.", f"Ronda {count}: {cost} millones.")
        if risks:
            times = number(worst, 2)
            news += tr(
                f" The worst risk is {times} times its target.",
                f" El peor riesgo es {times} veces su meta.",
            )
        self.progress(news if self.rounding.is_small else News(news), 0, None)

    def finish(self) -> None:
        """After a stop: what is not settled yet is rounded by the cuts that there are, with no simulation."""
        rounding = self.rounding
        if self.best or rounding.is_small:
            self.best = self.best or self._last or self._found(rounding.whole(self.periods))
            return
        if self._settled:
            rounding.release(rounding.decisions(self.periods[self._settled :]))
        else:
            rounding.release_all()
        self.best = self._found(whole_works(rounding, 30 * ROUGH_GAP, self._settled))
