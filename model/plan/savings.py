"""What each limit costs: what a new solve would save if it were eased a little."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from model.lp.solved import Solved
from model.plan.bottlenecks import Bottleneck, bottlenecks_of, joined_limits
from model.plan.requirements import node_requirements, storage_limit
from model.solvers.highs import Solver
from model.solvers.matrix import DECOMPOSITION, Solution
from model.solvers.one_sided import NO_EASING, Easing, OneSided, term_sizes
from model.tidy import table_of
from preprocess.common.language import tr
from preprocess.common.progress import Progress
from preprocess.common.units import Array

EXACT_ROWS = 15_000  # beyond this, the plan's energy prices are taken to be the only ones
_BINDS = 1e-7  # millions per unit
_ROUNDING = 1e-6  # of what the duals give
_OF_STORAGE = ("storage", "pond", "reservoir_by_share")  # which `storage_limit` eases together


class Savings:
    """With integers, those of the plan stay fixed. `basis` is that of a direct solve's optimum."""

    def __init__(
        self, solved: Solved, optimum: Solution, basis: Any, is_exact: bool, progress: Progress
    ) -> None:
        self.problem = solved.problem
        self.progress = progress
        matrix = solved.matrix.fixed(solved.matrix.integer, optimum.values)
        is_small = len(matrix.row_lower) <= EXACT_ROWS
        is_decomposed = optimum.algorithm == DECOMPOSITION
        # The duals of a decomposition that was stopped are far from any optimum's.
        self._is_known = not is_decomposed or optimum.status == "optimal"
        if is_decomposed and is_small and self._is_known:
            solver = Solver()
            optimum, basis = solver.solve(matrix), solver.basis()
            self._is_known = optimum.found
        self._solved = Solved(self.problem, matrix, optimum.values) if optimum.found else solved
        self._optimum = optimum
        self._basis = basis if is_small or (is_exact and not is_decomposed) else None
        self._found: dict[bytes, float] = {}

    @cached_property
    def _limits(self) -> list[Bottleneck]:
        solved, structure = self._solved, self._solved.structure
        named = bottlenecks_of(self.problem, solved.matrix)
        return [
            *(limit for n in range(len(structure.nodes)) for limit in node_requirements(solved, n)),
            *(limit for limit in named if limit.kind not in _OF_STORAGE and self._is_told(limit)),
            *(limit for k in range(len(structure.hydros)) for limit in storage_limit(solved, k)),
        ]

    def _is_told(self, limit: Bottleneck) -> bool:
        """A pond that goes by its dam's share would grow with the project, as no real one does."""
        structure = self._solved.structure
        return not (
            limit.kind == "project_size"
            and structure.reservoir_by_share
            and limit.name in structure.ponds
        )

    @cached_property
    def _one_sided(self) -> OneSided:
        matrix, optimum = self._solved.matrix, self._optimum
        if self._basis is not None:
            return OneSided(matrix, optimum, self._basis)
        # The duals of operation are held, but for the limits' own and those of what is not there.
        held = np.zeros(len(matrix.row_lower), dtype=bool)
        for family in matrix.rows.values():
            held[family.positions] = "hydrology" in family.axes
        held &= term_sizes(matrix, optimum.values) > _BINDS
        periods = np.arange(len(self.problem.system.periods))
        eased = sum((limit.easing(periods) for limit in self._limits), NO_EASING)
        for limit in self._limits:
            held[limit.rows] = False
        held[matrix.rows["energy_balance"].positions] = True
        return OneSided(matrix, optimum, held=held, eased=eased)

    def by_period(self, limit: Bottleneck) -> Array:
        """NaN where it cannot be told.

        One input may hold in several periods. Each of them then has what easing it from that period on
        saves, beyond easing it from the next, so that they sum to the saving from changing the input.
        """
        count = len(self.problem.system.periods)
        if not self._is_known:
            return np.full(count, np.nan)
        inputs, savings = np.broadcast_to(limit.inputs, count), np.zeros(count)
        for periods in (np.flatnonzero(inputs == which) for which in np.unique(inputs)):
            totals = np.zeros(len(periods) + 1)
            for at in reversed(range(len(periods))):
                totals[at] = self._saving(limit, periods[at:], totals[at + 1])
            savings[periods] = -np.diff(np.minimum.accumulate(totals))
        return np.where(savings < _BINDS + _ROUNDING * np.nansum(savings), 0.0, savings)

    def _saving(self, limit: Bottleneck, periods: np.ndarray, at_least: float) -> float:
        beside = limit.beside.easing(periods) if limit.beside else NO_EASING
        easing = limit.easing(periods) + beside
        if (most := self._one_sided.by_duals(easing)) <= at_least + _BINDS:
            return at_least
        saving = self._remembered(easing) - self._remembered(beside)
        return 0.0 if saving < _ROUNDING * most else saving

    def _remembered(self, easing: Easing) -> float:
        key = b"|".join(array.tobytes() for array in vars(easing).values())
        if key not in self._found:
            self._found[key] = self._one_sided.saving(easing)
        return self._found[key]

    def of_planners_limits(self, source: str) -> dict[int, float]:
        """By position in `Problem.limits`, for those of one source. Each row of its table is apart."""
        inputs: dict[object, list[int]] = {}
        for index, limit in enumerate(self.problem.limits):
            if limit.source == source:
                inputs.setdefault((limit.origin, np.isfinite(limit.at_least)), []).append(index)
        found: dict[int, float] = {}
        for indices in inputs.values():
            savings = self.by_period(joined_limits(self.problem, self._solved.matrix, indices))
            found |= {index: savings[self.problem.limits[index].period] for index in indices}
        return found

    def table(self) -> pd.DataFrame:
        """Requirements and limits that cost money, with the saving from easing each by one unit."""
        found = list(self._each())
        rows = [
            (period.name, limit.kind, limit.name, savings[p], limit.unit)
            for p, period in enumerate(self.problem.system.periods)
            for limit, savings in found
            if savings[p] > 0
        ]
        return table_of("period limit name saving_million per", rows)

    def _each(self) -> Iterator[tuple[Bottleneck, Array]]:
        task = tr("Finding what each limit costs", "Calculando lo que cuesta cada límite")
        for done, limit in enumerate(self._limits):
            self.progress(task, done, len(self._limits))
            yield limit, self.by_period(limit)
