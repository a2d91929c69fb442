"""A policy: every stage with its cuts. Passes forward follow it, and passes backward improve it."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from model.solvers.matrix import Indices
from model.solvers.sddp.chain import Alike, Risk, Stage
from model.solvers.sddp.cuts import FutureCost, Planes
from model.solvers.sddp.loaded_stage import LoadedStage, Optimum
from preprocess.common.units import Array

_SOLVED_AT_A_STATE = 3  # of many outcomes that are alike; the others take the planes of past solves
_FEW = 3  # outcomes that are alike, and each have a loaded LP of their own
_THREADED_COLUMNS = 100  # a smaller LP is solved sooner than threads can hand over the interpreter
_TIED = 1e-6  # of a cost
_COPIES = 2  # of an LP that serves more, so that two cores have work


class Operated(NamedTuple):
    """One stage of many paths. Paths that reach it alike share a case."""

    case_of: Indices  # by path
    outcomes: Indices  # by case, as are the others
    states: Array  # that it opens with
    values: Array
    duals: Array
    costs: Array  # of the stage alone, in its own money


@dataclass(frozen=True, eq=False)
class _Group:
    """The drawn outcomes of a stage that are alike and leave one regime."""

    alike: Alike
    members: Indices
    planes: Planes

    @property
    def outcomes(self) -> Indices:
        return self.alike.outcomes[self.members]


class Policy:
    """Each outcome is always solved by the same loaded LP, so no result depends on the threads."""

    def __init__(self, stages: Sequence[Stage], risk: Risk, threads: Executor) -> None:
        self.stages = stages
        self.risk = risk
        self.threads = threads
        self.solves = 0
        counts = [len(later.chances) for later in stages[1:]] + [stages[-1].regimes.max() + 1]
        self.futures = [
            [FutureCost(len(stage.closing)) for _ in range(count)]
            for stage, count in zip(stages, counts, strict=True)
        ]
        self._homes: list[dict[int, tuple[LoadedStage, int]]] = [{} for _ in stages]
        self._groups: list[list[_Group]] = [[] for _ in stages]
        for t, stage in enumerate(stages):
            for alike in stage.lps:
                self._add_homes(t, stage, alike)

    def _add_homes(self, t: int, stage: Stage, alike: Alike) -> None:
        regimes = stage.regimes[alike.outcomes]
        is_drawn = np.isin(alike.outcomes, stage.drawn)
        # Like outcomes stay together, so that each starts from a basis near its own.
        sizes = np.where(np.isfinite(alike.bounds), alike.bounds, 0.0).sum(axis=1)
        order = np.argsort(sizes, kind="stable")
        for regime in np.unique(regimes).tolist():
            members = order[regimes[order] == regime]
            drawn = members[is_drawn[members]]
            copies = max(len(drawn), 1) if len(drawn) <= _FEW else _COPIES
            for part in (*np.array_split(drawn, copies), members[~is_drawn[members]]):
                if len(part):
                    loaded = LoadedStage(stage, alike, self.futures[t][regime])
                    self._homes[t] |= {int(alike.outcomes[m]): (loaded, m) for m in part.tolist()}
            if len(drawn):
                self._groups[t].append(_Group(alike, drawn, Planes(len(drawn), len(stage.opening))))

    @property
    def cuts(self) -> int:
        return sum(len(future) for stage in self.futures for future in stage)

    @property
    def learnt(self) -> list[FutureCost | Planes]:
        """All that it has learnt, but for what HiGHS holds."""
        futures = [future for stage in self.futures for future in stage]
        return [*futures, *(group.planes for stage in self._groups for group in stage)]

    def unload(self) -> None:
        """Drops what HiGHS holds: the bases, and the choice of loaded cuts."""
        for subproblem in {home for stage in self._homes for home, _ in stage.values()}:
            subproblem.unload()

    def solve(
        self, t: int, states: Array, outcomes: Indices, breaks_ties: bool = False
    ) -> list[Optimum]:
        """Stage t from each state, with the outcome beside it."""
        work: dict[LoadedStage, list[tuple[int, int]]] = {}
        for case, outcome in enumerate(outcomes.tolist()):
            loaded, member = self._homes[t][outcome]
            work.setdefault(loaded, []).append((case, member))

        def run(loaded: LoadedStage) -> dict[int, Optimum]:
            loaded.prepare(breaks_ties)
            return {case: loaded.solve(states[case], member) for case, member in work[loaded]}

        found: dict[int, Optimum] = {}
        is_shared = len(work) > 1 and len(self.stages[t].lps[0].matrix.cost) >= _THREADED_COLUMNS
        for part in self.threads.map(run, work) if is_shared else map(run, work):
            found |= part
        self.solves += len(outcomes)
        return [found[case] for case in range(len(outcomes))]

    def leaves(self, t: int, states: Array, outcomes: Indices) -> Array:
        """The states that stage t leaves."""
        return self._closing(
            t, np.array([optimum.values for optimum in self.solve(t, states, outcomes)])
        )

    def _closing(self, t: int, values: Array) -> Array:
        stage = self.stages[t]
        bounds = stage.lps[0].matrix.lower, stage.lps[0].matrix.upper
        return np.clip(values[:, stage.closing], *(side[stage.closing] for side in bounds))

    def improve(
        self, t: int, states: Array, rng: np.random.Generator | None = None
    ) -> tuple[Array, Array]:
        """Gives the stage before t a cut at each state, for every regime.

        With `rng`, only a few of many outcomes are solved. It returns the cuts' costs and slopes by
        state and regime, in stage t's money.
        """
        stage = self.stages[t]
        costs, slopes = self._outcome_costs(t, states, rng)
        chances = np.array([self.risk.chances(stage.chances, cost) for cost in costs])
        costs, slopes = np.einsum("xro,xo->xr", chances, costs), chances @ slopes
        self._add_cuts(t, states, costs, slopes)
        return costs, slopes

    def _outcome_costs(
        self, t: int, states: Array, rng: np.random.Generator | None
    ) -> tuple[Array, Array]:
        """By state and outcome: the cost from stage t on, at the least; and its slopes."""
        stage, groups = self.stages[t], self._groups[t]
        chosen = [[_some(len(group.members), rng) for _ in states] for group in groups]
        cases = [
            (index, outcome)
            for group, picked in zip(groups, chosen, strict=True)
            for index, some in enumerate(picked)
            for outcome in group.outcomes[some].tolist()
        ]
        at, outcomes = np.array(cases).T
        optima = iter(zip(states[at], self.solve(t, states[at], outcomes), strict=True))
        costs = np.zeros((len(states), len(stage.regimes)))
        slopes = np.zeros((*costs.shape, len(stage.opening)))
        for group, picked in zip(groups, chosen, strict=True):
            solved = np.concatenate(picked)
            _keep_planes(stage, group, solved, [next(optima) for _ in solved])
            for index, state in enumerate(states):
                costs[index, group.outcomes], slopes[index, group.outcomes] = group.planes.highest(
                    state
                )
        return costs, slopes

    def _add_cuts(self, t: int, states: Array, costs: Array, slopes: Array) -> None:
        """Each by state and regime, in stage t's money."""
        for regime in range(len(self.futures[t - 1]) if t else 0):
            discount = self.stages[t].weight / self.stages[t - 1].weight
            for index, state in enumerate(states):
                cut = discount * costs[index, regime], discount * slopes[index, regime]
                self._add_cut(t - 1, regime, state, *cut)

    def _add_cut(self, t: int, regime: int, state: Array, cost: float, slopes: Array) -> None:
        self.futures[t][regime].add(state, cost, slopes)

    def _known_costs(self, t: int, state: Array) -> Array:
        """By outcome: what past solves say of the cost from stage t on."""
        costs = np.zeros(len(self.stages[t].regimes))
        for group in self._groups[t]:
            costs[group.outcomes] = group.planes.least_costs(state)
        return costs

    def risk_adjusted_chances(self, t: int, states: Array, regimes: Indices) -> Array:
        """By state and outcome: the chances under which the mean cost of stage t has the risk in it.

        Until a path has met a long drought, all outcomes may seem to cost the same. The severe ones then
        make the tail, so that one is met.
        """
        stage = self.stages[t]
        chances = stage.chances[regimes]
        for index, state in enumerate(states if self.risk.weight else ()):
            costs = self._known_costs(t, state)
            if stage.severity is not None:
                costs = costs + _TIED * max(np.abs(costs).max(), 1e-3) * stage.severity
            chances[index] = self.risk.chances(chances[[index]], costs)[0]
        return chances

    def follow(self, start: Array, outcomes: Indices) -> Iterator[Operated]:
        """Stage by stage, along paths given by path and stage. The cuts stay as they are."""
        states = np.tile(start, (len(outcomes), 1))
        for t in range(min(len(self.stages), outcomes.shape[1])):
            done, states = self.operate(t, states, outcomes[:, t])
            yield done

    def operate(self, t: int, states: Array, outcomes: Indices) -> tuple[Operated, Array]:
        """Stage t of many paths, and the states that it leaves."""
        # In this order each solve starts from a basis near its own.
        keys = np.column_stack([outcomes, states.sum(axis=1), states]).round(9)
        _, firsts, case_of = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        drawn = outcomes[firsts]
        optima = self.solve(t, states[firsts], drawn, breaks_ties=True)
        values = np.array([optimum.values for optimum in optima])
        costs = np.zeros(len(drawn))
        for alike in self.stages[t].lps:
            is_own = np.isin(drawn, alike.outcomes)
            costs[is_own] = values[is_own] @ alike.matrix.cost
        duals = np.array([optimum.duals for optimum in optima])
        done = Operated(case_of, drawn, states[firsts], values, duals, costs)
        return done, self._closing(t, values)[case_of]


def _some(count: int, rng: np.random.Generator | None) -> Indices:
    """Positions spread from end to end, of which every one has the same chance."""
    if rng is None or count <= _SOLVED_AT_A_STATE:
        return np.arange(count)
    steps = np.arange(_SOLVED_AT_A_STATE) + rng.random(_SOLVED_AT_A_STATE)
    return np.asarray(steps * count / _SOLVED_AT_A_STATE).astype(int)


def _keep_planes(
    stage: Stage, group: _Group, solved: Indices, optima: list[tuple[Array, Optimum]]
) -> None:
    # In another outcome: this cost + the dual of each bound x how far that bound moves
    alike = group.alike
    states = np.array([state for state, _ in optima])
    slopes = np.array([optimum.reduced_costs[stage.opening] for _, optimum in optima])
    of_columns = np.array([optimum.reduced_costs[alike.columns] for _, optimum in optima])
    of_rows = np.array([optimum.duals[alike.rows] for _, optimum in optima])
    prices = np.hstack(
        [side(duals, 0) for duals in (of_columns, of_rows) for side in (np.maximum, np.minimum)]
    )
    bounds = alike.bounds[group.members]
    moves = prices @ np.where(np.isfinite(bounds), bounds, 0.0).T
    own_moves = moves[np.arange(len(solved)), solved]
    at_zero = (
        np.array([optimum.total for _, optimum in optima])
        - (slopes * states).sum(axis=1)
        - own_moves
    )
    group.planes.add(at_zero[:, None] + moves, slopes)
