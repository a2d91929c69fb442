"""What each axis of a sweep changes from one of its ends to the other, with the other axes held."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from model.analysis.sweep.grid import Grid
from preprocess.common.units import Array

_COLUMNS = [
    "axis", "from_point", "to_point", "pairs", "comparable", "least_change_million",
    "most_change_million", "gap_million",
]  # fmt: skip


class Effects:
    """The arrays go by point. `measure_at` is the same where totals are comparable."""

    def __init__(
        self,
        grid: Grid,
        points: pd.DataFrame,
        measure_at: np.ndarray,
        built_mw: Mapping[str, Array],
    ) -> None:
        self.grid = grid
        self.costs = points.total_cost_million.where(points.status == "optimal").to_numpy()
        self.gaps_million = points.gap.fillna(0).to_numpy() * np.abs(self.costs)
        self.measure_at = measure_at
        self.built_mw = built_mw

    def tables(self) -> dict[str, pd.DataFrame]:
        costs, sizes = [], []
        for axis in self.grid.axes:
            starts, ends = self._pairs(axis)
            if not len(starts):
                continue
            is_comparable = bool((self.measure_at[starts] == self.measure_at[ends]).all())
            change = self.costs[ends] - self.costs[starts]
            least, most = (change.min(), change.max()) if is_comparable else (np.nan, np.nan)
            gap = self.gaps_million[[starts, ends]].max()
            costs.append((axis, starts[0], ends[0], len(starts), is_comparable, least, most, gap))
            for technology, mw in self.built_mw.items():
                more = (mw[ends] - mw[starts]).round(6) + 0.0
                sizes.append((axis, technology, more.min(), more.max()))
        columns = ["axis", "technology", "least_change_mw", "most_change_mw"]
        return {
            "effects": pd.DataFrame(costs, columns=_COLUMNS),
            "technology_effects": pd.DataFrame(sizes, columns=columns),
        }

    def _pairs(self, axis: str) -> tuple[np.ndarray, np.ndarray]:
        """The points at the two values farthest apart that both have an optimum under like conditions."""
        grid = self.grid
        points = np.moveaxis(
            np.arange(len(grid)).reshape(grid.sizes), list(grid.axes).index(axis), -1
        )
        points = points.reshape(-1, points.shape[-1])[:, grid.rising(axis)]
        has_plan = ~np.isnan(self.costs[points])
        firsts, lasts = (
            has_plan.argmax(axis=1),
            points.shape[1] - 1 - has_plan[:, ::-1].argmax(axis=1),
        )
        widest = np.argmax((lasts - firsts) * has_plan.any(axis=1))
        first, last = firsts[widest], lasts[widest]
        is_pair = has_plan[:, first] & has_plan[:, last] & (first != last)
        return points[is_pair, first], points[is_pair, last]
