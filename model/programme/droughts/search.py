"""The search with uncertain inflows. It goes on from that with known ones, in the same model.

A small model has every whole point that it tries evaluated by SDDP. A large one has its relaxation evaluated
round by round, and is then rounded by the cuts and the levels that those rounds leave.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from itertools import product

import numpy as np

from model.fleet import Fleet
from model.lp.solved import Solved
from model.operation.trained import TrainedPolicy
from model.programme.cuts import Cuts
from model.programme.droughts.box import Box
from model.programme.droughts.descent import WIDENINGS, Descent
from model.programme.droughts.running_cost import RunningCost
from model.programme.droughts.valuation import Valuation
from model.programme.needs import Need
from model.programme.risk import Purpose, Risk
from model.programme.search import GAP, NEAR_ENOUGH, Search
from model.schedule.rounding import SOME_SLACK
from model.solvers.relaxation import Point
from preprocess.common.units import YEAR_HOURS, Array

RATIONING = "rationing"
_EXACT_GAP, _MOST_TRIES = 3e-4, 80
_WATER_MATTERS = 0.1  # of a year's short hours, that have an empty reservoir
_AMPLE = 0.25  # of its target: with less risk, such a year may need far less than it did
_MENDS = 6
_FULL, _CARRIED = 0.9, 0.7  # a fill; and the share of a year's gain that is taken to reach the next


class DroughtSearch(Search):
    """`known` has ended. `risks` are those of its programme, and `first` is that programme's policy."""

    def __init__(
        self,
        known: Search,
        running: RunningCost,
        risks: Sequence[Risk],
        first: TrainedPolicy,
        threads: Executor,
    ) -> None:
        super().__init__(known.rounding, known.gauge, known.seed, known.progress)
        self.deadline, self.cuts, self.history = known.deadline, known.cuts, known.history
        self.running, self.best, self._threads = running, known.best, threads
        self._of_water = [
            p for p, risk in enumerate(risks) if risk.empty_store_share > _WATER_MATTERS
        ]
        self.cuts.doubt(self.periods * self.rounding.is_small)
        self._first = first
        self.rationing = Cuts(self.problem.structure, self.lp, RATIONING)
        self._has_rounded = False
        self._misses = Counter[tuple[int, int]]()

    def run(self) -> None:
        rounding = self.rounding
        self._prepare()
        if not rounding.is_small:
            super().run()
            self._keep_chances()
            return
        self._descent.run(lambda point: True)
        assert self.best is not None
        self.box.open_wide(self.best.x)
        self.running.centre(self.running.weight * self.valuation.has_limits)
        rounding.refine = self._refined
        super().run()
        self._trim_for_chances()

    def _prepare(self) -> None:
        assert self.best is not None
        self.rounding.release_all()
        self.box = Box(self.rounding, self.best.x, holds_cascades=not self.rounding.is_small)
        self._found(self.rounding.relax(GAP))
        self.valuation = Valuation(
            self.running, self.best.x, self._first, self._threads, self.seed, self._heed
        )
        self._descent = Descent(self.valuation, self.box)

    def _relaxed_rounds(self, most: int) -> None:
        if most:
            self._descent.run(self._steer)

    def _open_as(self, x: Array) -> None:
        """A policy that is trained only briefly has its costs nearly right, but not its levels. Those of
        operate's policy then stand for every programme's, until the check.
        """
        if self.gauge and (self.rounding.is_small or self.valuation.evaluator.is_thorough):
            self.gauge.study.openings = self.valuation.follow(x).openings
        elif self.gauge and not self.gauge.study.openings:
            self.gauge.study.openings = self._first.simulator.openings

    def _with_earlier_year(self, p: int, need: Need, of_water: float, x: Array) -> Need:
        """What the year before gains reaches this one through any reservoir that has room."""
        cases = self.valuation.follow(x).openings[self.problem.structure.years[p]]
        has_room = any(
            fill < _FULL for of_hydrology in cases for fill in of_hydrology[0].fills.values()
        )
        return replace(need, of_year_before=_CARRIED * of_water * has_room)

    def _amended(self, p: int, need: Need, risk: Risk, x: Array) -> Need:
        return (
            self._with_earlier_year(p, need, risk.empty_store_share, x)
            if self.rounding.is_small
            else need
        )

    def _risks(self, periods: Sequence[int], x: Array) -> list[Risk]:
        if self.rounding.is_small:
            self._open_as(x)
        return super()._risks(periods, x)

    def _learn(
        self,
        periods: Sequence[int],
        fleets: Sequence[Fleet],
        x: Array,
        purpose: Purpose,
        is_lenient: bool = False,
    ) -> list[Risk]:
        if self.rounding.is_small or purpose == "steer":
            self._open_as(x)
        return super()._learn(periods, fleets, x, purpose, is_lenient)

    def _ask_for_energy(self, x: Array) -> list[int]:
        """Adds a cut for each node that is rationed too often, and could have more. Returns their years.

        Water carries what one year gains into the next, so each asks for only a part of what it lacks.
        """
        if np.isinf(self.valuation.most_chance).all():
            return []
        failing = []
        part, least, growth = (0.35, 0.002, 1.2) if self.rounding.is_small else (0.6, 0.004, 1.4)
        for p, nodes in enumerate(self.valuation.follow(x).rationing):
            for n, (_, need) in enumerate(nodes):
                if need and x[self.rationing.slack[n, p]] < SOME_SLACK:
                    mean_mw = self.problem.demand_mwh[n, p] / YEAR_HOURS
                    step = least * mean_mw * growth ** min(self._misses[p, n], 12)
                    self.rationing.add(
                        p,
                        n,
                        self._with_earlier_year(p, need, need.of_year_before, x),
                        x,
                        max(part * need.mw, step),
                    )
                    self._misses[p, n] += 1
                    failing.append(p)
        return sorted(set(failing))

    def _could_lack_less(self, point: Point) -> bool:
        self.box.widen_upwards(WIDENINGS[-1] if self._has_rounded else WIDENINGS[1])
        self._has_rounded = True
        return super()._could_lack_less(point)

    def _steer(self, point: Point) -> bool:
        """Whether a relaxation is near its targets. Its cuts are added."""
        is_rationed = bool(self._ask_for_energy(point.x))
        risks = self._learn(
            self.periods, Solved(self.problem, self.lp.matrix, point.x).fleets, point.x, "steer"
        )
        self._note("relaxed", point, risks)
        if self._of_water:
            self.cuts.doubt([p for p in self._of_water if risks[p].ratio.max() < _AMPLE])
            self._of_water = []
        ratios = (
            np.array([risk.ratio for risk in risks]).T[point.x[self.cuts.slack] < SOME_SLACK]
            if risks
            else np.zeros(0)
        )
        return bool(ratios.max(initial=0) < NEAR_ENOUGH and not is_rationed)

    def _refined(self, solve: Callable[[], Point | None]) -> Point | None:
        """Benders decomposition: the best point tried, once the model promises nothing better."""
        best = None
        for _ in range(_MOST_TRIES):
            if (point := solve()) is None:
                return best
            is_new = self.valuation.learn(point.x)
            tried = (self.running.in_model(each) for each in (point, best) if each)
            best = min(tried, key=lambda each: each.objective)
            if not is_new or best.objective - point.objective <= _EXACT_GAP * abs(
                self.rounding.cost(best)
            ):
                if not self._ask_for_energy(best.x):
                    return best
                best = None
        return best or solve()

    def _rows(self, p: int) -> list[int]:
        """Those of the next year count this one's MW too."""
        return [
            row
            for q in self.periods[p : p + 1 + self.rounding.is_small]
            for cuts in (self.cuts, self.rationing)
            for row in cuts.rows(q)
        ]

    def _is_still_safe(self, p: int, x: Array, before: Array) -> bool:
        """A year with less leaves less water to the later ones."""
        periods = self.periods[p:] if self.rounding.is_small else [p]
        if self.gauge and not all(
            super(DroughtSearch, self)._is_still_safe(q, x, before)
            for q in periods
            if x[self.cuts.slack[:, q]].max() < SOME_SLACK or q == p
        ):
            return False
        for q, n in product(
            self.periods[p : p + 2] * self.rounding.is_small, range(len(self.rationing.slack))
        ):
            self.rationing.admit(q, n, x, even_firm=True)
        return True

    def _trim_for_chances(self) -> None:
        """With a gauge, that has been done."""
        if self.best and not self.gauge and np.isfinite(self.valuation.most_chance).any():
            self.best = self._trimmed(self.periods, self.best)

    def _keep_chances(self) -> None:
        """Of a large model's whole programme."""
        for _ in range(_MENDS):
            assert self.best is not None
            if not (failing := self._ask_for_energy(self.best.x)):
                return
            self._settle_again(failing)

    def mend_both(self, ratios: dict[int, Array], is_rationed: np.ndarray) -> None:
        """After a check with operate's own policy. `is_rationed` is by year and node.

        A large model goes on from that policy's levels, so a year needs a stricter target only if it was
        safe at those levels with the search's own seed.
        """
        assert self.best is not None
        if ratios and not self.rounding.is_small:
            risks = self._risks(list(ratios), self.best.x)
            ratios = {
                p: ratio * ~risk.may_miss
                for (p, ratio), risk in zip(ratios.items(), risks, strict=True)
            }
        if is_rationed.any():
            found = np.array(
                [
                    [node.chance for node in year]
                    for year in self.valuation.follow(self.best.x).rationing
                ]
            )
            most = self.valuation.most_chance
            most = np.where(is_rationed, 0.95 * np.minimum(found, most), most)
            self.valuation.aim_at(np.where(is_rationed & (found == 0), -1, most))
            failing = self._ask_for_energy(self.best.x)
            self.valuation.aim_at(most)
            ratios = {p: np.zeros(len(self.cuts.slack)) for p in failing} | ratios
        if self.gauge:
            self.mend(ratios)
        else:
            self._settle_again(list(ratios))
