"""The relaxation, brought down by SDDP's cuts within its box."""

from collections.abc import Callable

import numpy as np

from model.programme.droughts.box import Box
from model.programme.droughts.valuation import Valuation
from model.programme.search import GAP, ROUGH_GAP, NoProgramme
from model.schedule.rounding import SOME_SLACK
from model.solvers.relaxation import Point
from preprocess.common.units import Array

WIDENINGS = (0.05, 0.2, 1.0, 100.0)  # of the peaks
_LEAST_WEIGHT, _FLAT_WEIGHT = 1 / 256, 1 / 32
_WORK, _ROUNDS = 4e6, (6, 45)  # the evaluator's work times the rounds; and their range
_ROUNDING_RADIUS = 0.01
_SETTLED = 3e-4  # of the cost: what a round must promise to save


class Descent:
    def __init__(self, valuation: Valuation, box: Box) -> None:
        self.valuation, self.box, self.running = valuation, box, valuation.running
        self.rounding, self.lp = self.running.rounding, self.running.lp
        self.problem = self.rounding.problem
        self._least_penalty, self._descents = self.rounding.penalty(self.rounding.point.x), 0

    def run(self, steer: Callable[[Point], bool]) -> None:
        """A round's point becomes the centre if it costs less, or if the centre no longer keeps the cuts.

        `steer` adds a centre's other cuts, and says whether it is near its targets. The first call has the
        effort that the model's size allows, and later ones a part.
        """
        running, box, centre = self.running, self.box, None
        rounds = int(np.clip(_WORK / self.valuation.evaluator.work, *_ROUNDS))
        # With limits on output the model's own operation must count, or it would keep them by shedding load.
        least = 1.0 if self.valuation.has_limits else _LEAST_WEIGHT
        self._descents += 1
        for _ in range(rounds // self._descents**2):
            point = self._within_box()
            plane, weight = running.touching(point), running.weight
            centre = centre if centre and self._keeps_cuts(centre.x) else None
            promised = centre.objective - running.by_cuts(point).objective if centre else np.inf
            self.valuation.learn(point.x)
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
            is_near = saved < 0 or steer(point)
            if is_last and is_near:
                break
        if centre:
            box.radius = min(box.radius, _ROUNDING_RADIUS)
            box.around(centre.x, for_whole_units=True)
        self._within_box(GAP)

    def _within_box(self, gap: float = ROUGH_GAP) -> Point:
        """The box gives way upwards, for as long as that helps to keep the rules and the targets."""
        rounding, point = self.rounding, self.rounding.relax(gap)
        for share in WIDENINGS:
            if point and rounding.penalty(point.x) <= self._least_penalty * (1 + 1e-3) + SOME_SLACK:
                return point
            before = point
            self.box.widen_upwards(share)
            point = rounding.relax(gap)
            if before and point and not rounding.is_slacker(before, point):
                break
        if not point:
            self.box.lift()
            point = rounding.relax(gap)
        if not point:
            raise NoProgramme
        self._least_penalty = rounding.penalty(point.x)
        return point

    def _keeps_cuts(self, x: Array) -> bool:
        lacking = np.delete(self.lp.floors - self.lp.added @ x, self.running.rows)
        return bool(lacking.max() <= 1e-4 * self.problem.parameters["load_mw"].max())
