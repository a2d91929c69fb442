"""The rounds of a decomposition: the master proposes capacities, and the parts answer with cuts.

Each proposal stays within a box round the best point so far, which widens after a good step and narrows
after a bad one (Linderoth and Wright, 2003). A box, unlike a level set's interior, gives vertices, so
a project that does not pay is built at exactly 0 MW.
"""

import time
from dataclasses import dataclass

import numpy as np

from model.solvers.benders.master import Master
from model.solvers.benders.scaling import USUAL_LOAD
from model.solvers.benders.split import Split
from model.solvers.benders.subproblem import Prices
from model.solvers.benders.workers import Workers
from model.solvers.highs import Solver
from model.solvers.loaded import Unsolved
from preprocess.common.language import number, tr
from preprocess.common.progress import Progress
from preprocess.common.units import Array
from preprocess.study.scenario import SolverKeys

LEAST_GAP = 1e-8  # what the solvers' own tolerances leave
_FOR_PRICES = 0.1  # of the gap: prices settle later than the cost does
_PRICED_GAP = 1e-5  # to which a whole plan's LP is solved at the least, for its prices
_FIRST_WHOLE_GAP = 1e-2
_ROUGH_GAP = 5e-3
_WIDEN, _NARROW = 1.5, 0.7
_GOOD_STEP, _FAIR_STEP = 0.5, 0.01  # of the saving that the master promised
_BOUND_EVERY = 8  # rounds, while the bound is only for show
_MOST_ROUNDS = 3000
_WIDEST = 1e9  # the box, over its first size
_RAISE = 4.0
_DOUBTFUL_PENALTY, _HIGHEST_PENALTY = 50.0, 1e9  # times the first
_SOME_SLACK = 1e-5


class OutOfTime(Exception):
    pass


class NoPlan(Exception):
    pass


@dataclass(frozen=True, eq=False)
class Trial:
    x: Array  # the master's own columns
    part_costs: Array
    cost: float  # with the price of its slack
    is_feasible: bool


class Search:
    """`best` and `lower` hold whenever it is stopped. With a weight of 0 it looks for any plan at all."""

    def __init__(
        self, split: Split, workers: Workers, keys: SolverKeys, progress: Progress, deadline: float,
        money: float, weight: float = 1.0,
    ) -> None:  # fmt: skip
        self.split, self.workers = split, workers
        self.keys, self.progress, self.deadline = keys, progress, deadline
        self.money = money  # what a unit of the costs comes to, for showing them
        self.master = Master(split, weight)
        self.is_integer = bool(split.master.integer.any())
        self.best: Trial | None = None  # the cheapest plan that has no slack
        self.lower = -np.inf
        self.rounds = 0
        # Slack starts cheap, since a high price makes steep cuts, and gets dearer only if it is used.
        dearest = max(np.abs(part.cost).max(initial=0) for part in split.parts)
        usual = max(0.2 * split.master.cost.max(initial=0), 2 * dearest) or 1.0
        self.prices = Prices(usual if weight else 1.0, weight)
        self._first_penalty = self.prices.penalty
        self._is_whole = not self.is_integer  # whether the points tried are plans
        self._may_have_no_plan = bool(weight)
        self.first_radius = USUAL_LOAD / 30

    @property
    def gap(self) -> float:
        return self.gap_between(self.best.cost, self.lower) if self.best else np.inf

    @staticmethod
    def gap_between(upper: float, lower: float) -> float:
        """The scaled costs are in the thousands, so the 1 counts only for a total of about 0."""
        return max(upper - lower, 0.0) / max(abs(upper), 1.0)

    def run(self, start: Array | None = None) -> None:
        """`start` may be the plan of a like model."""
        gap = max(self.keys.gap, LEAST_GAP)
        if (point := self.master.lowest()) is None:
            raise NoPlan
        x, radius = point[: self.master.width], self.first_radius
        if start is not None:
            x, radius = self._near(start, radius / 4)
        elif self.prices.weight and not self.split.rough_weights.all():
            x = self._rough_plan(x)
        self._descend(x, radius, gap / 4 if self.is_integer else max(gap * _FOR_PRICES, LEAST_GAP))
        if self.is_integer:
            self._is_whole = True
            self._choose_integers(gap)

    def _rough_plan(self, x: Array) -> Array:
        """The long way from the first point is gone with a few parts that stand for the rest."""
        self.master.weigh_parts(self.split.rough_weights)
        x = self._descend(x, self.first_radius, _ROUGH_GAP)
        self.master.weigh_parts(np.ones(len(self.split.parts)))
        return x

    @property
    def _is_rough(self) -> bool:
        return len(self.master.counted) < len(self.split.parts)

    def _near(self, start: Array, radius: float) -> tuple[Array, float]:
        """The start need not meet this model's own rows, but its cuts hold all the same."""
        self.master.add(self.workers.cuts(start, self.prices, self.master.counted), None)
        while (point := self.master.step(start, radius)) is None:
            if (radius := radius * 4) > _WIDEST * self.first_radius:
                raise Unsolved("no point is near the start")
        return point[: self.master.width], radius

    def attempt(self, x: Array, point: Array | None = None) -> Trial:
        """Operates every part at x, and gives the master their cuts."""
        cuts = self.workers.cuts(x, self.prices, self.master.counted)
        self.master.add(cuts, point)
        costs = np.zeros(len(self.split.parts))
        costs[self.master.counted] = [cut.cost for cut in cuts]
        cost = float(self.master.cost @ np.append(x, costs))
        trial = Trial(x, costs, cost, all(cut.is_feasible for cut in cuts))
        is_plan = self._is_whole and trial.is_feasible and not self._is_rough
        if is_plan and not (self.best and self.best.cost <= cost):
            self.best = trial
        self.rounds += 1
        return trial

    def _descend(self, x: Array, radius: float, gap: float, floor: float | None = None) -> Array:
        """Until a point with no slack is within the gap of the master's bound, or that passes `floor`.

        It gives the best point. With integers fixed, or only some parts, the bound is none for the whole.
        """
        master, is_fixed = self.master, self.is_integer and self._is_whole
        centre = self.attempt(x)
        found = centre.cost if centre.is_feasible else np.inf
        lower = -np.inf
        for count in range(_MOST_ROUNDS):
            self._heed()
            if radius > _WIDEST * self.first_radius:
                break
            if (point := master.step(centre.x, radius)) is None:  # rounding left the centre outside
                radius *= 2
                continue
            promised = centre.cost - float(master.cost @ point)
            is_flat = self.gap_between(centre.cost, centre.cost - promised) <= gap
            if is_flat or count % _BOUND_EVERY == 0:
                lower = max(lower, self.bound())
                self.lower = self.lower if is_fixed or self._is_rough else lower
                master.drop_idle_cuts()
            if not self.prices.weight and (found < np.inf or lower > _SOME_SLACK):
                return centre.x
            reached = centre.cost if self._is_rough else found
            if (floor is not None and lower >= floor) or (
                reached < np.inf and self.gap_between(reached, lower) <= gap
            ):
                return centre.x
            if self.gap_between(centre.cost, lower) <= gap / 2 and self.prices.weight:
                self._raise_penalty()
                centre = self.attempt(centre.x)
                found = min(found, centre.cost) if centre.is_feasible else found
                if (
                    floor is not None
                ):  # these integers may have no plan, so the master chooses again
                    return centre.x
            elif promised <= 0.05 * (centre.cost - lower) and is_flat:  # the box is in the way
                radius *= 2
            else:
                trial = self.attempt(point[: master.width], point)
                found = min(found, trial.cost) if trial.is_feasible else found
                kept = (centre.cost - trial.cost) / max(promised, 1e-300)
                moved = np.abs(trial.x - centre.x) / self.split.step_sizes
                if kept > _GOOD_STEP and moved[master.linked].max(initial=0) > 0.999 * radius:
                    radius *= _WIDEN
                elif kept < 0:
                    radius *= _NARROW
                centre = trial if kept > _FAIR_STEP else centre
        raise Unsolved("the bounds do not meet")

    def bound(self) -> float:
        if (point := self.master.lowest()) is None:
            raise Unsolved("the master has no solution")
        return float(self.master.cost @ point)

    def _raise_penalty(self) -> None:
        """Earlier cuts still hold, since a higher penalty only raises each part's cost."""
        self.prices = self.prices._replace(penalty=self.prices.penalty * _RAISE)
        times = self.prices.penalty / self._first_penalty
        if times > _DOUBTFUL_PENALTY and self._may_have_no_plan and not self.best:
            self._may_have_no_plan = False
            any_plan = Search(
                self.split, self.workers, self.keys, self.progress, self.deadline, self.money, 0.0
            )
            any_plan.run()
            if not any_plan.best:
                raise NoPlan
        if times > _HIGHEST_PENALTY:
            raise Unsolved("the slack does not vanish")

    def _choose_integers(self, gap: float) -> None:
        """The master, with all its cuts so far, chooses the whole decisions. The rest is then solved
        with those fixed, which gives a plan and more cuts.
        """
        for _ in range(_MOST_ROUNDS):
            if self.gap <= gap or (not self.prices.weight and self.lower > _SOME_SLACK):
                return
            # A loose gap does until the cuts are good near whole plans.
            x = self._whole_point(max(0.9 * gap, min(self.gap / 3, _FIRST_WHOLE_GAP)))
            if self.gap > gap:
                self.master.fix_integers(x)
                floor = self.best.cost - 0.05 * gap * abs(self.best.cost) if self.best else np.inf
                self._descend(x, self.first_radius / 4, max(0.05 * gap, LEAST_GAP), floor)
        raise Unsolved("the bounds do not meet")

    def _whole_point(self, gap: float) -> Array:
        solver = Solver(SolverKeys(gap=gap, threads=self.keys.threads), lambda *_: self._show())
        solver.deadline = self.deadline
        start = np.append(self.best.x, self.best.part_costs) if self.best else None
        found = solver.search(self.master.matrix(), start)
        if found.status == "infeasible":
            raise NoPlan
        if found.found:
            self.lower = max(self.lower, found.objective - (found.gap or 0) * abs(found.objective))
        if found.interrupted or found.status != "optimal":
            if found.found and not self.best:  # it may be a plan
                self.attempt(found.values[: self.master.width])
            if found.interrupted:
                raise KeyboardInterrupt
            self._heed()
            raise Unsolved("the master has no answer")
        return found.values[: self.master.width]

    def price_whole_plan(self) -> None:
        """Solves the LP that has the best plan's integers fixed."""
        assert self.best is not None
        self.master.fix_integers(self.best.x)
        gap = max(min(self.keys.gap * _FOR_PRICES, _PRICED_GAP), LEAST_GAP)
        self._descend(self.best.x, self.first_radius / 8, gap)

    def _heed(self) -> None:
        self._show()
        if time.monotonic() > self.deadline:
            raise OutOfTime

    def _show(self) -> None:
        if self.best and self.prices.weight and np.isfinite(self.gap):
            best, gap = number(self.best.cost * self.money, 1), f"{min(self.gap, 1):.3%}"
            task = tr(f"Best plan {best}, gap {gap}", f"Mejor plan {best}, brecha {gap}")
        else:
            task = tr("Looking for a first plan", "Buscando un primer plan")
        self.progress(task + tr(f", round {self.rounds}", f", ronda {self.rounds}"), 0, None)
