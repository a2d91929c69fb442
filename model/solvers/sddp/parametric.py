"""A policy for stages whose bounds move with parameters, such as the MW that a programme builds.

Each cut comes from duals that stay feasible whatever the parameters are. So it keeps its slope in each of
them, and holds for other values once its intercept has moved by those slopes. The first stage's cut is then
a Benders cut on the whole expected cost, with the risk weight in it.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from model.solvers.matrix import Matrix
from model.solvers.sddp.chain import Risk, Stage, group_alike
from model.solvers.sddp.policy import Policy
from preprocess.common.units import Array

_CUTS_KEPT = 150  # of each stage and regime, from one set of parameters to the next


@dataclass(frozen=True, eq=False)
class ParametricLp:
    matrix: Matrix  # with every parameter at 0
    shifts: (
        sparse.csc_array
    )  # by parameter: of the lower bounds, the upper ones, and the rows' bounds

    def at(self, values: Array) -> Matrix:
        lp, width = self.matrix, len(self.matrix.cost)
        lower, upper, rows = np.split(self.shifts @ values, [width, 2 * width])
        return replace(
            lp, lower=lp.lower + lower, upper=lp.upper + upper, row_lower=lp.row_lower + rows,
            row_upper=lp.row_upper + rows,
        )  # fmt: skip

    @staticmethod
    def prices(reduced_costs: Array, duals: Array) -> Array:
        """By case, and then as the rows of `shifts`."""
        return np.hstack([reduced_costs.clip(min=0), reduced_costs.clip(max=0), duals])


@dataclass(frozen=True, eq=False)
class ParametricStage:
    stage: Stage  # but for its LPs
    lps: Sequence[ParametricLp]  # by outcome
    parameters: slice  # its own. Those of later stages start no sooner

    def at(self, values: Array) -> Stage:
        return replace(
            self.stage, lps=group_alike([lp.at(values[self.parameters]) for lp in self.lps])
        )


class ParametricPolicy(Policy):
    """After an iteration, `first_cut` is the cost from the first stage on, and its slope in each parameter."""

    def __init__(
        self, stages: Sequence[ParametricStage], values: Array, risk: Risk, threads: Executor
    ) -> None:
        super().__init__([stage.at(values) for stage in stages], risk, threads)
        self.parametric, self.values = stages, values
        # By stage, regime and cut: its slopes in the parameters from the next stage's on.
        self._slopes: list[list[list[Array]]] = [[[] for _ in stage] for stage in self.futures]
        self._planes: dict[int, tuple[Array, Array]] = {}  # by stage: those of its last solves
        self.first_cut = 0.0, np.zeros(len(values))

    def at(self, values: Array) -> "ParametricPolicy":
        """With the newest of this one's cuts."""
        other, moved = (
            ParametricPolicy(self.parametric, values, self.risk, self.threads),
            values - self.values,
        )
        for t, futures in enumerate(self.futures[:-1]):
            later = moved[self.parametric[t + 1].parameters.start :]
            for regime, future in enumerate(futures):
                kept = other._slopes[t][regime] = self._slopes[t][regime][-_CUTS_KEPT:]
                intercepts = future.intercepts[-_CUTS_KEPT:] + [slopes @ later for slopes in kept]
                other.futures[t][regime].restore(iter([intercepts, future.slopes[-_CUTS_KEPT:]]))
        return other

    def _outcome_costs(
        self, t: int, states: Array, rng: np.random.Generator | None
    ) -> tuple[Array, Array]:
        """Every outcome is solved, since each has its own slopes. Those in the parameters come last."""
        stage, own = self.stages[t], self.parametric[t].parameters
        drawn, first = stage.drawn, own.start
        optima = self.solve(t, np.tile(states, (len(drawn), 1)), drawn.repeat(len(states)))
        costs = np.zeros((len(states), len(stage.regimes)))
        slopes = np.zeros((*costs.shape, len(stage.opening)))
        by_parameter = np.zeros((*costs.shape, len(self.values) - first))
        for n, outcome in enumerate(drawn.tolist()):
            solved = optima[n * len(states) : (n + 1) * len(states)]
            reduced = np.array([optimum.reduced_costs for optimum in solved])
            prices = ParametricLp.prices(reduced, np.array([optimum.duals for optimum in solved]))
            costs[:, outcome], slopes[:, outcome] = (
                [optimum.total for optimum in solved],
                reduced[:, stage.opening],
            )
            by_parameter[:, outcome, : own.stop - first] = (
                prices @ self.parametric[t].lps[outcome].shifts
            )
            of_cuts = self._slopes[t][stage.regimes[outcome]]
            for total, optimum in zip(by_parameter[:, outcome], solved, strict=True):
                for at in np.flatnonzero(optimum.cut_duals).tolist():
                    later = of_cuts[optimum.cuts[at]]
                    total[len(total) - len(later) :] += optimum.cut_duals[at] * later
        self._planes[t] = costs - np.einsum("xos,xs->xo", slopes, states), slopes
        return costs, np.concatenate([slopes, by_parameter], axis=-1)

    def _add_cuts(self, t: int, states: Array, costs: Array, slopes: Array) -> None:
        if not t:
            weight, first = self.stages[0].weight, self.parametric[0].parameters.start
            by_parameter = np.pad(slopes[0, 0, states.shape[1] :], (first, 0))
            self.first_cut = float(costs[0, 0]) * weight, by_parameter * weight
        super()._add_cuts(t, states, costs, slopes)

    def _add_cut(self, t: int, regime: int, state: Array, cost: float, slopes: Array) -> None:
        super()._add_cut(t, regime, state, cost, slopes[: len(state)])
        if len(self.futures[t][regime]) > len(kept := self._slopes[t][regime]):
            kept.append(slopes[len(state) :])

    def _known_costs(self, t: int, state: Array) -> Array:
        if t not in self._planes:
            return np.zeros(len(self.stages[t].regimes))
        intercepts, slopes = self._planes[t]
        return np.asarray((intercepts + slopes @ state).max(axis=0))
