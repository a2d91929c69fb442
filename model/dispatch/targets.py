"""What a window pays for ending away from the levels that it should leave.

Near its target a MWh in store is worth about what the coarse solve found, so the hours decide when it is used.
Further below it costs more, and further above it is worth less.
"""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from model.dispatch.guide import Guide, Level
from model.dispatch.models import dearest_supply
from model.solvers.matrix import Indices, Matrix
from preprocess.common.units import HOURS_PER_DAY, Array
from preprocess.problem.problem import Problem

# The first two bands on each side: in days of full output, and at most in shares of the size.
_BAND_DAYS, _BAND_SHARES = np.array([1.0, 6.0]), np.array([0.05, 0.15])
_BELOW, _ABOVE = np.array([1.05, 1.5]), np.array([0.95, 0.5, 0.0])  # times the value
_BELOW_BESIDES = np.array([0.001, 0.1])  # of the dearest supply, for water that has no value yet
_CLOSING_DAYS = (
    60  # over which the bands narrow, so that the year ends at its levels without a rush
)
_BANDS = 6


class Targets:
    """For each level, a row: level at the window's end + MWh below - MWh above = target."""

    def __init__(
        self, problem: Problem, levels: list[Level], guides: Mapping[Level, Guide], days: int
    ) -> None:
        self.levels, self.guides, self.days = levels, guides, days
        self._dearest = dearest_supply(problem)
        self._deficit = np.array([tier.cost_mwh for tier in problem.structure.deficit])

    def added_to(self, matrix: Matrix, closing: Indices) -> Matrix:
        """`closing` has each level's column."""
        count, width = len(self.levels), len(matrix.cost)
        wider = matrix.with_columns([{}] * (_BANDS * count))
        units = [level.mwh_a_unit for level in self.levels]
        of_levels = sparse.csr_array((units, (np.arange(count), closing)), (count, width))
        of_bands = sparse.kron(sparse.eye_array(count), [[1.0] * 3 + [-1.0] * 3])
        return (
            wider.with_rows(sparse.hstack([of_levels, of_bands], "csr"), np.zeros(count))
            if count
            else matrix
        )

    def at(self, matrix: Matrix, day: int, year_opened: Array | None) -> Matrix:
        """For a window that ends as this day opens. One that ends the year aims at the MWh it opened with."""
        if not self.levels:
            return matrix
        targets, costs = np.zeros(len(self.levels)), np.zeros((len(self.levels), _BANDS))
        widths = np.full(costs.shape, np.inf)
        narrowing = min((self.days - day) / _CLOSING_DAYS, 1.0) if 0 < day <= self.days else 1.0
        for n, level in enumerate(self.levels):
            guide = self.guides.get(level)
            if guide or year_opened is not None:
                value = guide.value_mwh[day % self.days] if guide else 0.0
                targets[n] = guide.mwh[day % self.days] if guide else year_opened[n]  # type: ignore[index]
                costs[n] = np.append(self._prices_below(level, value), -_ABOVE * value)
                band = np.minimum(
                    _BAND_DAYS * HOURS_PER_DAY * level.mw, _BAND_SHARES * level.size_mwh
                )
                widths[n, :2] = widths[n, 3:5] = narrowing * band
        rows, columns = slice(-len(targets), None), slice(-costs.size, None)
        with_targets = matrix.changed("row_lower", rows, targets).changed(
            "row_upper", rows, targets
        )
        return with_targets.changed("cost", columns, costs.ravel()).changed(
            "upper", columns, widths.ravel()
        )

    def _prices_below(self, level: Level, value: float) -> Array:
        """None is so high that load is shed only to follow the target."""
        prices = np.append(
            _BELOW * value + _BELOW_BESIDES * self._dearest,
            1.5 * max(value, self._dearest / level.round_trip),
        )
        dearer = self._deficit[self._deficit > max(1.01 * value, self._dearest)]
        return np.maximum.accumulate(prices).clip(max=0.995 * dearer.min(initial=np.inf))
