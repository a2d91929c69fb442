"""Route 2: seasonal energies from published yearly ones, through a river fitted to them.

The river's flow, in MW, is mean x pattern^exponent x a log-normal factor for the year.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from statistics import NormalDist

import numpy as np

from preprocess.common.calendar import Hydrology, Season
from preprocess.common.units import MONTH_HOURS, MWH_PER_GWH, YEAR_HOURS, Array
from preprocess.hydro.dry_year import by_hydrology, shared_out

_YEARS = np.array([NormalDist().inv_cdf((year + 0.5) / 10) for year in range(10)])
_YEARS /= _YEARS.std(ddof=1)
# Parameters: log of the mean flow over the largest published mean output, exponent, spread.
_LOWEST, _USUAL, _HIGHEST = np.array([[-2.0, 0.0, 0.01], [0.0, 1.0, 0.2], [2.5, 4.0, 0.9]])
_PULL = 1e-3  # towards the usual values, for what the published figures leave open
_DAMPINGS = 10.0 ** np.arange(-7, 2, 2)


@dataclass(frozen=True, eq=False)
class Published:
    """A plant's yearly energies: parallel arrays with an entry for each figure."""

    size_mw: Array
    hydrology: Array  # an index
    energy_gwh: Array


def run_of_river_mw(flow_mw: Array, sizes_mw: Array) -> Array:
    """The monthly kernel without storage: the lesser of the flow and the machines' limit."""
    return np.minimum(flow_mw[..., None, :, :], sizes_mw[:, None, None])


class EquivalentRiver:
    def __init__(
        self,
        published: Published,
        pattern: Array,
        seasons: Sequence[Season],
        hydrologies: Sequence[Hydrology],
    ) -> None:
        self.published = published
        self.pattern = pattern / pattern.max()
        self.hydrologies = hydrologies
        self.season_gwh = np.array(
            [
                [MONTH_HOURS[m] / MWH_PER_GWH * (m + 1 in s.months) for m in range(12)]
                for s in seasons
            ]
        )  # per MW in each month
        self.scale_mw = max(published.energy_gwh.max(), 1e-6) * MWH_PER_GWH / YEAR_HOURS
        self.sizes, self._size_index = np.unique(published.size_mw, return_inverse=True)
        self.parameters = self._fit()
        self.fit_error = float(np.abs(self._misses(self.parameters[None])).max())

    def _simulate(self, parameters: Array, sizes_mw: Array) -> Array:
        """GWh by trial, size, hydrology and season."""
        mean, exponent, spread = parameters.T[:, :, None]
        shape = np.where(self.pattern > 0, self.pattern**exponent, 0.0)
        shape *= self.scale_mw * np.exp(mean) * YEAR_HOURS / (shape @ MONTH_HOURS)[:, None]
        flow = shape[:, :, None] * np.exp(spread * _YEARS - spread**2 / 2)[:, None, :]
        return by_hydrology(self.season_gwh @ run_of_river_mw(flow, sizes_mw), self.hydrologies)

    def _misses(self, parameters: Array) -> Array:
        yearly = self._simulate(parameters, self.sizes).sum(axis=-1)
        wanted = self.published.energy_gwh
        got = yearly[:, self._size_index, self.published.hydrology]
        return (got - wanted) / np.maximum(wanted, 0.01 * wanted.max() + 1e-9)

    def _fit(self) -> Array:
        lowest = _LOWEST.copy()
        highest = _HIGHEST.copy()
        if len(self.sizes) == 1:  # one size says nothing of the river's shape
            lowest[1] = highest[1] = 1.0
        grid = product((0.0, 0.2, 0.6), (0.4, 1.0, 1.8), (0.1, 0.3))
        starts = np.unique(np.clip(list(grid), lowest, highest), axis=0)
        return _least_squares(
            lambda trials: np.hstack([self._misses(trials), _PULL * (trials - _USUAL)]),
            starts,
            lowest,
            highest,
        )

    def seasonal_gwh(self, sizes_mw: Array) -> Array:
        """By size, hydrology and season, scaled to return the published figures at their sizes."""
        sizes = np.union1d(sizes_mw, self.sizes)
        shape = self._simulate(self.parameters[None], sizes)[0]
        most = sizes[:, None] * self.season_gwh.sum(axis=1)
        energy = np.zeros_like(shape)
        for index in range(len(self.hydrologies)):
            total = self._yearly(index, sizes, shape[:, index].sum(axis=-1))
            wanted = _capped(shared_out(total, shape[:, index]), most)
            # Each size adds to every season of the one before, and keeps its own yearly total.
            before = np.zeros(wanted.shape[1])
            for size, seasons in enumerate(wanted):
                before = before + shared_out(seasons.sum() - before.sum(), seasons - before)
                energy[size, index] = before
        return energy[np.searchsorted(sizes, sizes_mw)]

    def _yearly(self, hydrology: int, sizes: Array, simulated: Array) -> Array:
        is_given = self.published.hydrology == hydrology
        order = self.published.size_mw[is_given].argsort()
        at = self.published.size_mw[is_given][order]
        figures = self.published.energy_gwh[is_given][order]
        scale = figures / np.maximum(simulated[np.searchsorted(sizes, at)], 1e-12)
        total = simulated * np.interp(sizes, at, scale)
        # Between two published sizes, stay between their figures.
        edges = np.concatenate([[0.0], np.maximum.accumulate(figures), [np.inf]])
        return np.clip(
            total, edges[np.searchsorted(at, sizes, "right")], edges[np.searchsorted(at, sizes) + 1]
        )


def _capped(energy: Array, most: Array) -> Array:
    """Each season at most what the machines can make; the excess goes where there is room."""
    kept = np.minimum(energy, most)
    return np.minimum(kept + shared_out((energy - kept).sum(axis=-1), most - kept), most)


def _least_squares(
    residuals: Callable[[Array], Array], starts: Array, lowest: Array, highest: Array
) -> Array:
    """Levenberg-Marquardt from the best start, trying several dampings in each batch.

    scipy.optimize would do this, but importing it takes longer than the rest of the main command's
    preprocessing together.
    """
    costs = (residuals(starts) ** 2).sum(axis=1)
    point = starts[costs.argmin()]
    cost = costs.min()
    step = 1e-4
    for _ in range(25):
        values = residuals(np.vstack([point, point + step * np.eye(len(point))]))
        jacobian = (values[1:] - values[0]) / step
        slope = jacobian @ values[0]
        free = ~(((point <= lowest) & (slope >= 0)) | ((point >= highest) & (slope <= 0)))
        jacobian *= free[:, None]
        normal = jacobian @ jacobian.T + _DAMPINGS[:, None, None] * np.eye(len(point))
        trials = np.clip(point - np.linalg.solve(normal, slope * free), lowest, highest)
        costs = (residuals(trials) ** 2).sum(axis=1)
        gain = cost - costs.min()
        if gain > 0:
            point = trials[costs.argmin()]
            cost = costs.min()
        if gain <= 1e-3 * cost:
            break
    return point
