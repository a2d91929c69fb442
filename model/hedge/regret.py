"""Every future's own first works and the hedged ones, costed in every future."""

import time
from dataclasses import dataclass, field

import numpy as np

from model.hedge.solvers import Aim, Choice, FutureSolver
from model.solvers.loaded import Unsolved
from model.solvers.matrix import Solution
from preprocess.common.language import tr
from preprocess.common.progress import News, Progress
from preprocess.common.units import Array

_SAME_MW = 1e-6


class Steps:
    """Progress that shows the step at hand, whatever the many solves within it report."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._step: tuple[str, float, float | None] = ("", 0, None)

    def begin(self, task: str, done: float, total: float | None) -> None:
        self._step = (task, done, total)
        self._progress(*self._step)

    def __call__(self, task: str, done: float, total: float | None) -> None:
        if isinstance(task, News):
            self._progress(task, done, total)
        elif self._step[2] is None:
            self._progress(f"{self._step[0]}. {task}", 0, None)
        else:
            self._progress(*self._step)


@dataclass(eq=False)
class Hedge:
    """A start is a set of first works: each future's own, and then the hedged one."""

    own: list[Solution]
    starts: list[Array] = field(default_factory=list)
    # By start and future: infinite where there is no plan, and NaN where time ran out before that was known.
    costs: Array = field(default_factory=lambda: np.zeros((0, 0)))
    choice: Choice = field(default_factory=lambda: Choice("limit"))
    plans: list[Solution] = field(default_factory=list)  # each future's, after the hedged start
    is_stopped: bool = False
    table_seconds: float = 0.0
    widest_gap: float = 0.0  # in millions, between any cost and its lower bound

    @property
    def own_costs(self) -> Array:
        """Within the gap, another start may have done better than a future's own."""
        return np.asarray(np.nanmin(self.costs, axis=0))

    @property
    def regrets(self) -> Array:
        return self.costs - self.own_costs

    def scores(self, aim: Aim) -> list[tuple[float, float]]:
        """By start: what the aim makes least, in order."""
        costs = np.where(np.isnan(self.costs), np.inf, self.costs)
        is_whole = np.isfinite(costs).all(axis=1)
        means = np.where(is_whole, np.nan_to_num(costs, posinf=0) @ aim.weights, np.inf)
        firsts = means if aim.own_costs is None else (costs - self.own_costs).max(axis=1)
        return list(zip(firsts.tolist(), means.tolist(), strict=True))

    def cost_of(self, found: Solution) -> float:
        self.is_stopped |= found.status == "limit"
        if found.found and found.gap:
            self.widest_gap = max(self.widest_gap, found.gap * abs(found.objective))
        return np.inf if found.status == "infeasible" else found.objective


def find_hedge(solver: FutureSolver, weights: Array, by_regret: bool, steps: Steps) -> Hedge:
    """It stops short, with no plans, where a future has none or no start serves them all."""
    count, ties = len(weights), solver.works.ties
    own = []
    for f in range(count):
        steps.begin(tr("Each future's own plan", "El plan propio de cada futuro"), f, count)
        own.append(solver.own_plan(f))
    hedge = Hedge(own)
    if not all(found.found for found in own):
        return hedge
    hedge.starts = [tie.read(found.values) for tie, found in zip(ties, own, strict=True)]
    started = time.perf_counter()
    hedge.costs = _crossed(hedge, solver, steps)
    hedge.table_seconds = time.perf_counter() - started
    aim = Aim(weights, hedge.own_costs if by_regret else None)
    score, best = min(zip(hedge.scores(aim), range(count), strict=True))
    start = hedge.starts[best] if np.isfinite(score[0]) else None
    steps.begin(tr("The hedged first works", "Las primeras obras con cobertura"), 0, None)
    if count == 1:
        hedge.choice = Choice(own[0].status, start, score[0] - (own[0].gap or 0) * abs(score[1]))
    else:
        hedge.choice = solver.choose(aim, start)
    hedge.is_stopped |= hedge.choice.status == "limit"
    for decisions in (hedge.choice.decisions, start):  # within the gap, the second may be better
        if decisions is not None and not (
            hedge.plans and hedge.scores(aim)[-1][0] <= _above(score)
        ):
            _follow(hedge, solver, decisions, steps)
    if hedge.choice.decisions is not None and not hedge.plans and not hedge.is_stopped:
        raise Unsolved("the first works leave a future with no plan")
    return hedge


def _above(score: tuple[float, float]) -> float:
    """What only rounding sets above it."""
    return score[0] + 1e-8 * abs(score[1])


def _crossed(hedge: Hedge, solver: FutureSolver, steps: Steps) -> Array:
    """The costs of the futures' own starts. Those that are the same are solved once."""
    count, starts = len(hedge.own), hedge.starts
    firsts = [
        next(s for s, other in enumerate(starts) if np.allclose(start, other, 0, _SAME_MW, True))
        for start in starts
    ]
    costs = np.full((count, count), np.nan)
    for f, own in enumerate(hedge.own):
        known = {firsts[f]: hedge.cost_of(own)}
        for s, first in enumerate(firsts):
            steps.begin(
                tr("The regret table", "La tabla de arrepentimiento"), f * count + s, count**2
            )
            if first not in known:
                known[first] = hedge.cost_of(solver.after(f, starts[first]))
            costs[s, f] = known[first]
    return costs


def _follow(hedge: Hedge, solver: FutureSolver, decisions: Array, steps: Steps) -> None:
    """Makes these the hedged first works, if every future has a plan after them."""
    count, plans = len(hedge.own), []
    for f in range(count):
        steps.begin(
            tr("Each future's later works", "Las obras posteriores de cada futuro"), f, count
        )
        plans.append(solver.after(f, decisions, in_full=True))
    if np.isfinite(costs := list(map(hedge.cost_of, plans))).all():
        hedge.starts, hedge.plans = [*hedge.starts[:count], decisions], plans
        hedge.costs = np.vstack([hedge.costs[:count], costs])
