"""The search with uncertain inflows. It goes on from that with known ones, in the same model.

A small model has every whole point that it tries evaluated by SDDP. A large one has its relaxation evaluated
round by round, and is then rounded by the cuts and the levels that those rounds leave.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from model.fleet import Fleet
from model.lp.solved import Solved
from model.operation.inflows import Inflows
from model.operation.openings import Opening, openings_of
from model.operation.planned_stages import PlannedStages
from model.operation.trained import TrainedPolicy
from model.programme.cuts import Cuts
from model.programme.droughts.box import Box
from model.programme.droughts.rationing import Rationed, chance_targets, rationing_in
from model.programme.droughts.running_cost import RunningCost, output_prices
from model.programme.needs import Need
from model.programme.risk import Purpose, Risk
from model.programme.search import GAP, ROUGH_GAP, Search
from model.schedule.rounding import SOME_SLACK
from model.schedule.yearly_model import schedule_of
from model.solvers.relaxation import Point
from model.solvers.sddp.chain import Risk as RiskWeight
from model.solvers.sddp.evaluator import SddpEvaluator
from model.solvers.sddp.paths import sample, whole_tree
from model.solvers.sddp.policy import Operated
from preprocess.common.language import tr
from preprocess.common.units import YEAR_HOURS, Array

RATIONING = "rationing"
_LEAST_WEIGHT, _FLAT_WEIGHT = 1 / 256, 1 / 32
_WORK, _ROUNDS = (
    4e6,
    (6, 45),
)  # the work of a path through the stages, times the rounds; and their range
_ROUNDING_RADIUS = 0.01
_WIDENINGS = (0.05, 0.2, 1.0, 100.0)  # of the peaks
_AMPLE = (
    0.25  # of its target: a year with less risk may need far less than it did with the rain known
)
_SETTLED = 3e-4  # of the cost: what a round must promise to save
_NEAR_ENOUGH = 1.35  # a relaxation's worst risk, over its target
_EXACT_GAP, _MOST_TRIES = 3e-4, 80
_PATHS, _DEFICITS_SEEN, _MOST_PATHS = 200, 40, 4000
_WATER_MATTERS = 0.1  # of a year's short hours, that have an empty reservoir
_MENDS = 6
_FULL, _CARRIED = 0.9, 0.7  # a fill; and the share of a year's gain that is taken to reach the next


@dataclass(frozen=True, eq=False)
class _Followed:
    """What a programme's policy does, by year."""

    openings: dict[int, list[list[Opening]]]
    rationing: list[list[Rationed]]  # and then by node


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
        self.most_chance = np.tile(chance_targets(self.problem), (len(self.periods), 1))
        self._evaluated: set[bytes] = set()
        self._last_evaluated, self._has_rounded = b"", False
        self._descents = 0
        self._followed: dict[bytes, _Followed] = {}
        self._misses = Counter[tuple[int, int]]()

    def run(self) -> None:
        rounding = self.rounding
        self._prepare()
        if not rounding.is_small:
            super().run()
            self._keep_chances()
            return
        self._relaxed_rounds(1)
        self.box.lift()
        self.running.centre(self.running.weight * self.has_limits)
        rounding.refine = self._refined
        super().run()
        self._trim_for_chances()

    def _prepare(self) -> None:
        assert self.best is not None
        problem, matrix, x, keys = (
            self.problem,
            self.lp.matrix,
            self.best.x,
            self.problem.scenario.operate,
        )
        self.rounding.release_all()
        self.box = Box(self.rounding, x, holds_cascades=not self.rounding.is_small)
        relaxed = self._found(self.rounding.relax(GAP))
        self._least_penalty, tolerance = (
            self.rounding.penalty(relaxed.x),
            GAP * abs(self.rounding.cost(relaxed)),
        )
        prices = output_prices(problem, matrix, self.lp.duals()[0])
        # With limits on output the model's own operation must count, or it would keep them by shedding load.
        self.has_limits = bool(prices)
        candidates = [hydro for hydro in problem.structure.hydros if hydro.investments]
        inflows = Inflows(problem, schedule_of(problem, matrix, x), candidates)
        self.stages = stages = PlannedStages(
            problem, self._first.problem, matrix, inflows, x, prices, self.progress
        )
        start = np.array([level.initial_gwh for level in stages.handed[0]])
        risk = RiskWeight(keys.risk_weight, keys.risk_tail)
        self.running.evaluator = self.evaluator = SddpEvaluator(
            stages.stages,
            stages.linked,
            stages.least,
            start,
            risk,
            self._threads,
            self.seed,
            tolerance,
            self._heed,
        )

    def _key(self, x: Array) -> bytes:
        return (x[self.stages.linked].round(4) + 0.0).tobytes()

    def _evaluate(self, x: Array) -> None:
        count = self.evaluator.evaluations + 1
        self.progress(
            tr(
                f"Valuing the water of programme {count}", f"Valorando el agua del programa {count}"
            ),
            0,
            None,
        )
        self.running.learn(x)
        self._evaluated.add(key := self._key(x))
        self._last_evaluated = key

    def costs_of(self, *points: Point) -> list[float]:
        """By the cuts, once each has its own."""
        for point in (point for point in points if self._key(point.x) not in self._evaluated):
            self._evaluate(point.x)
        return [self.rounding.cost(self.running.by_cuts(point)) for point in points]

    def _follow(self, x: Array) -> _Followed:
        if (key := self._key(x)) not in self._followed:
            if key != self._last_evaluated:
                self._evaluate(x)
            self._followed[key] = self._simulated()
        return self._followed[key]

    def _simulated(self) -> _Followed:
        """The last policy, along the same paths as every other."""
        stages, training, seasons = (
            self.stages,
            self.evaluator.training,
            len(self.problem.system.seasons),
        )
        own = training.policy.stages[: len(self.periods) * seasons]
        count = int(
            np.clip(
                _DEFICITS_SEEN / max(chance_targets(self.problem).min(), 1e-9), _PATHS, _MOST_PATHS
            )
        )
        paths = whole_tree(own, max(count, _MOST_PATHS // 2)) or sample(
            own, count, np.random.default_rng(self.seed)
        )
        found, of_year = _Followed({}, []), list[Operated]()
        for t, done in enumerate(training.policy.follow(training.start, paths.outcomes)):
            self._heed()
            of_year.append(done)
            if len(of_year) == seasons:
                p = t // seasons
                gwh, usable = stages.opening_gwh(p, of_year[0], self.evaluator.policy.values)
                outcomes = paths.outcomes[:, t + 1 - seasons : t + 1]
                found.openings[self.problem.structure.years[p]] = openings_of(
                    stages.inflows, gwh, usable, outcomes, paths.weights
                )
                found.rationing.append(rationing_in(stages, p, of_year, paths, self.most_chance[p]))
                of_year = []
        return found

    def _open_as(self, x: Array) -> None:
        """A policy that is trained only briefly has its costs nearly right, but not its levels. Those of
        operate's policy then stand for every programme's, until the check.
        """
        if self.gauge and (self.rounding.is_small or self.evaluator.is_thorough):
            self.gauge.study.openings = self._follow(x).openings
        elif self.gauge and not self.gauge.study.openings:
            self.gauge.study.openings = self._first.simulator.openings

    def _with_earlier_year(self, p: int, need: Need, of_water: float, x: Array) -> Need:
        """What the year before gains reaches this one through any reservoir that has room."""
        cases = self._follow(x).openings[self.problem.structure.years[p]]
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
        if np.isinf(self.most_chance).all():
            return []
        failing = []
        part, least, growth = (0.35, 0.002, 1.2) if self.rounding.is_small else (0.6, 0.004, 1.4)
        for p, nodes in enumerate(self._follow(x).rationing):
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

    def _relaxed_rounds(self, most: int) -> None:
        """A round's point becomes the centre if it costs less, or if the centre no longer keeps the cuts.

        The first call has the effort that the model's size allows, and those after the dams have a part.
        """
        running, box, centre = self.running, self.box, None
        rounds = int(np.clip(_WORK / self.evaluator.work, *_ROUNDS))
        least = 1.0 if self.has_limits else _LEAST_WEIGHT
        self._descents += bool(most)
        for _ in range(rounds // self._descents**2 if most else 0):
            point = self._within_box()
            plane, weight = running.touching(point), running.weight
            centre = centre if centre and self._keeps_cuts(centre.x) else None
            promised = centre.objective - running.by_cuts(point).objective if centre else np.inf
            if self._key(point.x) not in self._evaluated:
                self._evaluate(point.x)
            point = running.by_cuts(point)
            saved = running.by_cuts(centre).objective - point.objective if centre else np.inf
            is_flat = promised < _SETTLED * abs(self.rounding.cost(point))
            is_last = is_flat and weight <= max(least, _FLAT_WEIGHT)
            if centre and (is_flat or saved > promised / 2):
                weight = max(weight / (4 if is_flat else 2), least)
                box.radius *= 1 if is_flat else 1.3
            elif saved < 0:
                box.radius *= 0.6
            running.centre(weight, plane if saved >= 0 else None)
            centre = running.by_cuts(point if saved >= 0 or not centre else centre)
            box.around(centre.x)
            is_near = self.rounding.is_small or saved < 0 or self._steer(point)
            if is_last and is_near:
                break
        if centre:
            box.radius = min(box.radius, _ROUNDING_RADIUS)
            box.around(centre.x, for_whole_units=True)
        self._within_box(GAP)

    def _within_box(self, gap: float = ROUGH_GAP) -> Point:
        """The box gives way upwards, for as long as that helps to keep the rules and the targets."""
        rounding, point = self.rounding, self.rounding.relax(gap)
        for share in _WIDENINGS:
            if point and rounding.penalty(point.x) <= self._least_penalty * (1 + 1e-3) + SOME_SLACK:
                return point
            before = point
            self.box.widen_upwards(share)
            point = rounding.relax(gap)
            if before and point and not rounding.is_slacker(before, point):
                break
        if not point:
            self.box.lift()
            point = self._found(rounding.relax(gap))
        self._least_penalty = rounding.penalty(point.x)
        return point

    def _could_lack_less(self, point: Point) -> bool:
        self.box.widen_upwards(_WIDENINGS[-1] if self._has_rounded else _WIDENINGS[1])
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
        return bool(ratios.max(initial=0) < _NEAR_ENOUGH and not is_rationed)

    def _keeps_cuts(self, x: Array) -> bool:
        lacking = np.delete(self.lp.floors - self.lp.added @ x, self.running.rows)
        return bool(lacking.max() <= 1e-4 * self.problem.parameters["load_mw"].max())

    def _refined(self, solve: Callable[[], Point | None]) -> Point | None:
        """Benders decomposition: the best point tried, once the model promises nothing better."""
        best = None
        for _ in range(_MOST_TRIES):
            if (point := solve()) is None:
                return best
            is_new = self._key(point.x) not in self._evaluated
            if is_new:
                self._evaluate(point.x)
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

    def _is_still_safe(self, p: int, x: Array) -> bool:
        """A year with less leaves less water to the later ones."""
        periods = self.periods[p:] if self.rounding.is_small else [p]
        if self.gauge and not all(
            super(DroughtSearch, self)._is_still_safe(q, x)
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
        if self.best and not self.gauge and np.isfinite(self.most_chance).any():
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
                [[node.chance for node in year] for year in self._follow(self.best.x).rationing]
            )
            self.most_chance[is_rationed] = (0.95 * np.minimum(found, self.most_chance))[
                is_rationed
            ]
            wanted, self._followed = self.most_chance.copy(), {}
            self.most_chance[is_rationed & (found == 0)] = -1
            failing = self._ask_for_energy(self.best.x)
            self.most_chance, self._followed = wanted, {}
            ratios = {p: np.zeros(len(self.cuts.slack)) for p in failing} | ratios
        if self.gauge:
            self.mend(ratios)
        else:
            self._settle_again(list(ratios))
