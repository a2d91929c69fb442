"""Each programme that the search tries, valued by SDDP and followed along its paths."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from model.operation.inflows import Inflows
from model.operation.openings import Opening, openings_of, rationed_mwh
from model.operation.planned_stages import PlannedStages
from model.operation.trained import TrainedPolicy
from model.programme.droughts.rationing import Rationed, chance_targets, rationing_in
from model.programme.droughts.running_cost import RunningCost, output_prices
from model.programme.search import GAP
from model.schedule.yearly_model import schedule_of
from model.solvers.relaxation import Point
from model.solvers.sddp.chain import Risk as RiskWeight
from model.solvers.sddp.evaluator import SddpEvaluator
from model.solvers.sddp.paths import sample, whole_tree
from model.solvers.sddp.policy import Operated
from preprocess.common.language import tr
from preprocess.common.units import Array

_PATHS, _DEFICITS_SEEN, _MOST_PATHS = 200, 40, 4000


@dataclass(frozen=True, eq=False)
class Followed:
    """What a programme's policy does, by year."""

    openings: dict[int, list[list[Opening]]]
    rationing: list[list[Rationed]]  # and then by node


class Valuation:
    """It starts from the first programme x, with its policy, and from the relaxation just solved."""

    def __init__(
        self,
        running: RunningCost,
        x: Array,
        first: TrainedPolicy,
        threads: Executor,
        seed: int,
        heed: Callable[[], None],
    ) -> None:
        rounding = running.rounding
        self.running, self.seed, self._heed = running, seed, heed
        self.problem, self.progress = rounding.problem, rounding.progress
        problem, matrix, keys = self.problem, rounding.lp.matrix, self.problem.scenario.operate
        prices = output_prices(problem, matrix, rounding.lp.duals()[0])
        self.has_limits = bool(prices)  # on output, that bind
        candidates = [hydro for hydro in problem.structure.hydros if hydro.investments]
        inflows = Inflows(problem, schedule_of(problem, matrix, x), candidates)
        self.stages = stages = PlannedStages(
            problem, first.problem, matrix, inflows, x, prices, self.progress
        )
        start = np.array([level.initial_gwh for level in stages.handed[0]])
        risk, tolerance = (
            RiskWeight(keys.risk_weight, keys.risk_tail),
            GAP * abs(rounding.cost(rounding.point)),
        )
        running.evaluator = self.evaluator = SddpEvaluator(
            stages.stages, stages.linked, stages.least, start, risk, threads, seed, tolerance, heed
        )
        self.most_chance = np.tile(chance_targets(problem), (len(problem.structure.years), 1))
        self._evaluated: set[bytes] = set()
        self._last_evaluated = b""
        self._followed: dict[bytes, Followed] = {}

    def aim_at(self, most_chance: Array) -> None:
        """By year and node."""
        self.most_chance, self._followed = most_chance, {}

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

    def learn(self, x: Array) -> bool:
        """Whether the point is new, and so has given a cut."""
        if is_new := self._key(x) not in self._evaluated:
            self._evaluate(x)
        return is_new

    def costs_of(self, *points: Point) -> list[float]:
        """By the cuts, once each has its own."""
        for point in points:
            self.learn(point.x)
        return [self.running.rounding.cost(self.running.by_cuts(point)) for point in points]

    def follow(self, x: Array) -> Followed:
        if (key := self._key(x)) not in self._followed:
            if key != self._last_evaluated:
                self._evaluate(x)
            self._followed[key] = self._simulated()
        return self._followed[key]

    def _simulated(self) -> Followed:
        """The last policy, along the same paths as every other."""
        stages, training, seasons = (
            self.stages,
            self.evaluator.training,
            len(self.problem.system.seasons),
        )
        own = training.policy.stages[: len(self.problem.structure.years) * seasons]
        count = int(
            np.clip(
                _DEFICITS_SEEN / max(chance_targets(self.problem).min(), 1e-9), _PATHS, _MOST_PATHS
            )
        )
        paths = whole_tree(own, max(count, _MOST_PATHS // 2)) or sample(
            own, count, np.random.default_rng(self.seed)
        )
        found, of_year = Followed({}, []), list[Operated]()
        for t, done in enumerate(training.policy.follow(training.start, paths.outcomes)):
            self._heed()
            of_year.append(done)
            if len(of_year) == seasons:
                p = t // seasons
                gwh, usable = stages.opening_gwh(p, of_year[0], self.evaluator.policy.values)
                outcomes = paths.outcomes[:, t + 1 - seasons : t + 1]
                found.openings[self.problem.structure.years[p]] = openings_of(
                    stages.inflows,
                    gwh,
                    usable,
                    outcomes,
                    paths.weights,
                    rationed_mwh(stages.years[p].models, of_year),
                )
                found.rationing.append(rationing_in(stages, p, of_year, paths, self.most_chance[p]))
                of_year = []
        return found
