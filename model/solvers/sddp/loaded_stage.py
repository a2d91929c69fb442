"""One stage's LP with the cuts of one regime, kept loaded in HiGHS."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from model.solvers.loaded import Loaded
from model.solvers.matrix import Indices
from model.solvers.sddp.chain import Alike, Stage
from model.solvers.sddp.cuts import FutureCost
from preprocess.common.units import Array

# Each solve takes a few pivots from the last one's basis, so what HiGHS prepares for long ones is lost.
_OPTIONS = {
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_scale_strategy": 0,
    "dual_simplex_cost_perturbation_multiplier": 0.0,
    "simplex_initial_condition_check": False,
}
_IDLE_SOLVES = 60  # after which a cut that has not been binding is unloaded
_VIOLATED = 1e-9  # of the future cost


class Optimum(NamedTuple):
    """In the stage's own money."""

    total: float  # with the future cost
    values: Array
    reduced_costs: Array
    duals: Array
    cuts: Indices  # those that were loaded
    cut_duals: Array


class LoadedStage:
    """Only the cuts that have lately been binding are loaded. Any other comes back when it is broken.

    Until there is a cut, the future costs nothing.
    """

    def __init__(self, stage: Stage, alike: Alike, future: FutureCost) -> None:
        self.stage = stage
        self.alike = alike
        self.future = future
        matrix = alike.matrix
        costs = np.abs(matrix.cost[matrix.cost != 0])
        # Costs reach HiGHS near 1, by a power of 2 so that nothing is rounded.
        self._unit = 2.0 ** np.round(np.log2(np.median(costs))) if len(costs) else 1.0
        self._columns = len(matrix.cost)  # the future cost is one more
        self._rows = len(matrix.row_lower)
        self._held = np.concatenate([stage.opening, alike.columns])
        self.unload()

    def unload(self) -> None:
        """The next solve is as that of a new subproblem with the same cuts."""
        self.__dict__.pop("_highs", None)
        self._breaks_ties = False
        self._loaded: Indices = np.zeros(0, dtype=int)  # the cut in each further row
        self._last_binding: Indices = np.zeros(0, dtype=int)
        self._seen = 0  # cuts
        self._solves = 0

    @cached_property
    def _highs(self) -> Loaded:
        matrix = replace(self.alike.matrix, cost=self.alike.matrix.cost / self._unit)
        with_future = matrix.with_columns([{}]).changed("cost", -1, 1.0).changed("upper", -1, 0.0)
        return Loaded(with_future, **_OPTIONS)

    def prepare(self, breaks_ties: bool = False) -> None:
        """Before a run of solves."""
        if breaks_ties != self._breaks_ties and self.stage.tie_break is not None:
            self._breaks_ties = breaks_ties
            cost = self.alike.matrix.cost + breaks_ties * self.stage.tie_break
            self._highs.set_costs(np.arange(self._columns), cost / self._unit)
        if len(self.future) > self._seen:
            if not self._seen:
                free = np.array([np.inf])
                self._highs.set_bounds(np.array([self._columns]), -free, free)
            self._load(np.arange(self._seen, len(self.future))[-_IDLE_SOLVES:])
            self._seen = len(self.future)

    def solve(self, state: Array, member: int) -> Optimum:
        highs = self._highs
        lower, upper, row_lower, row_upper = self.alike.sides(member)
        highs.set_bounds(self._held, np.concatenate([state, lower]), np.concatenate([state, upper]))
        if len(row_lower):
            highs.set_row_bounds(self.alike.rows, row_lower, row_upper)
        while True:
            total, values, reduced_costs, duals = highs.optimum()
            if (broken := self._broken_cut(values)) is None:
                break
            self._load(np.array([broken]))
        self._solves += 1
        cuts = self._loaded, duals[self._rows :]
        self._last_binding[duals[self._rows :] != 0] = self._solves
        if self._solves % (_IDLE_SOLVES // 4) == 0:
            self._unload_idle()
        unit = self._unit
        return Optimum(
            total * unit, values[:-1], reduced_costs[:-1] * unit, duals[: self._rows] * unit, *cuts
        )

    def _broken_cut(self, values: Array) -> int | None:
        if len(self._loaded) == len(self.future):
            return None
        heights = self.future.heights(values[self.stage.closing])
        heights[self._loaded] = -np.inf
        worst, counted = int(heights.argmax()), values[-1] * self._unit
        return worst if heights[worst] > counted + _VIOLATED * abs(counted) else None

    def _load(self, cuts: Indices) -> None:
        # future cost - slope x closing state >= intercept
        columns = np.append(self.stage.closing, self._columns)
        entries = np.column_stack([-self.future.slopes[cuts] / self._unit, np.ones(len(cuts))])
        self._highs.add_dense_rows(columns, entries, self.future.intercepts[cuts] / self._unit)
        self._loaded = np.append(self._loaded, cuts)
        self._last_binding = np.append(self._last_binding, np.full(len(cuts), self._solves))

    def _unload_idle(self) -> None:
        is_idle = self._last_binding < self._solves - _IDLE_SOLVES
        if is_idle.any():
            self._highs.delete_rows(self._rows + np.flatnonzero(is_idle))
            self._loaded, self._last_binding = self._loaded[~is_idle], self._last_binding[~is_idle]
