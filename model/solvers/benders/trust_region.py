"""Benders decomposition with a trust region: the master proposes capacities, and an evaluator returns cuts.

The region is a box round the best point so far, which widens after a good step and narrows after a bad
one (Linderoth and Wright, 2003). A box, unlike a level set's interior, gives vertices, so a project that
does not pay is built at exactly 0 MW.
"""

import time
from dataclasses import dataclass, replace

import numpy as np

from model.solvers.benders.evaluator import Evaluator
from model.solvers.benders.master import Master
from model.solvers.benders.scaling import USUAL_LOAD
from model.solvers.highs import Solver
from model.solvers.loaded import Unsolved
from model.solvers.matrix import Matrix
from preprocess.common.language import number, tr
from preprocess.common.progress import Progress
from preprocess.common.units import Array
from preprocess.study.scenario import SolverKeys

LEAST_GAP = 1e-8  # what the solvers' own tolerances leave
FOR_PRICES = 0.1  # of the gap: prices settle later than the cost does
_PRICED_GAP = 1e-5  # to which a whole plan's LP is solved at the least, for its prices
_FIRST_WHOLE_GAP = 1e-2
_SAMPLE_GAP = 5e-3
_WIDEN, _NARROW = 1.5, 0.7
_GOOD_STEP, _FAIR_STEP = 0.5, 0.01  # of the saving that the master promised
_BOUND_EVERY = 8  # rounds, while the bound is only for show
_MOST_ROUNDS = 3000
_WIDEST = 1e9  # the box, over its first size
_DOUBTFUL_RAISES, _MOST_RAISES = 3, 14  # of the penalty
_ERRORS = 2  # standard errors of a sampled cost, within which a gap cannot be told from 0
_SOME_SLACK = 1e-5


class OutOfTime(Exception):
    pass


class NoPlan(Exception):
    pass


@dataclass(frozen=True, eq=False)
class Trial:
    x: Array  # the master's own columns
    values: Array  # by term
    cost: float  # with any penalty
    standard_error: float
    is_feasible: bool

    @property
    def least(self) -> float:
        """What its true cost may well be."""
        return self.cost - _ERRORS * self.standard_error


class TrustRegion:
    """`best` and `lower` hold whenever it is stopped.

    `step_sizes` are, by column, the move that counts as much as 1 MW. `money` is what a unit of the costs
    comes to, for showing them. With `seeks_any`, it looks only for a feasible plan.
    """

    def __init__(
        self, matrix: Matrix, evaluator: Evaluator, keys: SolverKeys, progress: Progress, *,
        step_sizes: Array | None = None, money: float = 1.0, seeks_any: bool = False,
    ) -> None:  # fmt: skip
        self.matrix, self.evaluator = matrix, evaluator
        self.keys, self.progress, self.money, self.seeks_any = keys, progress, money, seeks_any
        self.deadline = time.monotonic() + (keys.time_limit or np.inf)
        sizes = np.ones(len(matrix.cost)) if step_sizes is None else step_sizes
        self.master = Master(matrix, evaluator.terms, sizes)
        self.is_integer = bool(matrix.integer.any())
        self.best: Trial | None = None  # the cheapest plan that is feasible
        self.lower = -np.inf
        self.rounds = 0
        self._raises = 0  # of the penalty
        self._is_whole = not self.is_integer  # whether the points tried are plans
        self.first_radius = USUAL_LOAD / 30

    @property
    def gap(self) -> float:
        return self.gap_between(self.best.least, self.lower) if self.best else np.inf

    @staticmethod
    def gap_between(upper: float, lower: float) -> float:
        """The scaled costs are in the thousands, so the 1 counts only for a total of about 0."""
        return max(upper - lower, 0.0) / max(abs(upper), 1.0)

    def run(self, start: Array | None = None, has_cuts: bool = False) -> None:
        """`start` may be the plan of a like model. If the master `has_cuts` near it, it is not evaluated."""
        gap = max(self.keys.gap, LEAST_GAP)
        if (point := self.master.lowest()) is None:
            raise NoPlan
        x, radius = point[: self.master.width], self.first_radius
        if start is not None:
            if (
                not has_cuts
            ):  # it need not meet this model's own rows, but its cuts hold all the same
                self.master.add(self.evaluator.evaluate(start, self.master.counted), None)
            x, radius = self._near(start, radius / 4)
        elif (weights := self.evaluator.sample_weights) is not None and not weights.all():
            x = self._warm_start(x, weights)
        self._descend(x, radius, gap / 4 if self.is_integer else max(gap * FOR_PRICES, LEAST_GAP))
        if self.is_integer:
            self._is_whole = True
            self._choose_integers(gap)

    def restate(self, matrix: Matrix) -> None:
        """As `Master.restate`. What was best may no longer be a plan."""
        self.matrix, self.best, self.lower = matrix, None, -np.inf
        self._is_whole, self._raises = not self.is_integer, 0
        self.master.restate(matrix)

    def _warm_start(self, x: Array, weights: Array) -> Array:
        """On a sample of the terms, which takes most of the way from the first point."""
        self.master.weigh_terms(weights)
        x = self._descend(x, self.first_radius, _SAMPLE_GAP)
        self.master.weigh_terms(np.ones(len(weights)))
        return x

    @property
    def _is_sample(self) -> bool:
        return len(self.master.counted) < len(self.master.terms)

    def _near(self, start: Array, radius: float) -> tuple[Array, float]:
        while (point := self.master.step(start, radius)) is None:
            if (radius := radius * 4) > _WIDEST * self.first_radius:
                raise Unsolved("no point is near the start")
        return point[: self.master.width], radius

    def attempt(self, x: Array, point: Array | None = None) -> Trial:
        """Evaluates x, and gives the master the cuts."""
        cuts = self.evaluator.evaluate(x, self.master.counted)
        self.master.add(cuts, point)
        costs = np.zeros(len(self.master.terms))
        costs[self.master.counted] = [cut.value for cut in cuts]
        x = self._completed(x, costs)
        cost = float(self.master.cost @ np.append(x, costs))
        error = float(np.linalg.norm([cut.standard_error for cut in cuts]))
        trial = Trial(x, costs, cost, error, all(cut.is_feasible for cut in cuts))
        is_plan = self._is_whole and trial.is_feasible and not self._is_sample
        if is_plan and not (self.best and self.best.cost <= cost):
            self.best = trial
        self.rounds += 1
        return trial

    def _completed(self, x: Array, values: Array) -> Array:
        """For a master with a column that follows from the terms' values."""
        return x

    def _descend(self, x: Array, radius: float, gap: float, floor: float | None = None) -> Array:
        """Until a feasible point is within the gap of the master's bound, or that passes `floor`.

        It gives the best point. With integers fixed, or only some terms, the bound is none for the whole.
        """
        master, is_fixed = self.master, self.is_integer and self._is_whole
        centre = self.attempt(x)
        found = centre.least if centre.is_feasible else np.inf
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
                self.lower = self.lower if is_fixed or self._is_sample else lower
                master.drop_idle_cuts()
            if self.seeks_any and (found < np.inf or lower > _SOME_SLACK):
                return centre.x
            reached = centre.least if self._is_sample else found
            if (floor is not None and lower >= floor) or (
                reached < np.inf and self.gap_between(reached, lower) <= gap
            ):
                return centre.x
            if self.gap_between(centre.cost, lower) <= gap / 2 and not self.seeks_any:
                self._raise_penalty()
                centre = self.attempt(centre.x)
                found = min(found, centre.least) if centre.is_feasible else found
                if floor is not None:  # these integers may have no plan: the master chooses again
                    return centre.x
            elif promised <= 0.05 * (centre.cost - lower) and is_flat:  # the box is in the way
                radius *= 2
            else:
                trial = self.attempt(point[: master.width], point)
                found = min(found, trial.least) if trial.is_feasible else found
                kept = (centre.cost - trial.cost) / max(promised, 1e-300)
                moved = np.abs(trial.x - centre.x) / master.step_sizes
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
        self.evaluator.raise_penalty()
        self._raises += 1
        if self._raises == _DOUBTFUL_RAISES and not self.best:
            any_plan = TrustRegion(
                replace(self.matrix, cost=0 * self.matrix.cost), self.evaluator.infeasibility(),
                self.keys, self.progress, step_sizes=self.master.step_sizes, seeks_any=True,
            )  # fmt: skip
            any_plan.deadline = self.deadline
            any_plan.run()
            if not any_plan.best:
                raise NoPlan
        if self._raises > _MOST_RAISES:
            raise Unsolved("the slack does not vanish")

    def _choose_integers(self, gap: float) -> None:
        """The master, with all its cuts so far, chooses the whole decisions. The rest is then solved
        with those fixed, which gives a plan and more cuts.
        """
        for _ in range(_MOST_ROUNDS):
            if self.gap <= gap or (self.seeks_any and self.lower > _SOME_SLACK):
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
        start = np.append(self.best.x, self.best.values) if self.best else None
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
        gap = max(min(self.keys.gap * FOR_PRICES, _PRICED_GAP), LEAST_GAP)
        self._descend(self.best.x, self.first_radius / 8, gap)

    def _heed(self) -> None:
        self._show()
        if time.monotonic() > self.deadline:
            raise OutOfTime

    def _show(self) -> None:
        if self.best and not self.seeks_any and np.isfinite(self.gap):
            best, gap = number(self.best.cost * self.money, 1), f"{min(self.gap, 1):.3%}"
            task = tr(f"Best plan {best}, gap {gap}", f"Mejor plan {best}, brecha {gap}")
        else:
            task = tr("Looking for a first plan", "Buscando un primer plan")
        self.progress(task + tr(f", round {self.rounds}", f", ronda {self.rounds}"), 0, None)
