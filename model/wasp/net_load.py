"""The load of one part of a year, with what wind and sun offer at each of its levels."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from model.fleet import Fleet
from model.wasp.kernels import Curves, StoragePlant
from model.wasp.pool import Pool
from preprocess.common.units import HOURS_PER_DAY, Array
from preprocess.problem.load_curves import Load
from preprocess.system.assets import Plant


def follows_the_clock(pool: Pool, plant: Plant) -> bool:
    """Whether a variable plant meets the load hour by hour."""
    return plant.hourly_factor is not None and len(plant.hourly_factor) == pool.load.clock_hours


class NetLoad:
    """Arrays run over the variable plants, and then over samples of the load."""

    def __init__(self, pool: Pool, fleet: Fleet, load: Load, h: int, season: int) -> None:
        plants = pool.variable
        capacity = np.array([fleet.installed(plant) for plant in plants], dtype=float)
        sample, self.hours, steps = _in_blocks(pool, fleet.year, load, season)
        self.load_mw = load.mw[sample]
        offered, least = np.zeros((2, len(plants), len(sample)))
        for v, plant in enumerate(plants):
            lowest = plant.min_factor[h, steps]
            if plant.hourly_factor is not None and follows_the_clock(pool, plant):
                factors = plant.hourly_factor[np.asarray(load.clock_hour)[sample]]
                # Its min_factor is the same share of each hour's offer as of its block's max_factor.
                lowest = lowest * factors / np.maximum(plant.max_factor[h, steps], 1e-12)
            else:
                factors = plant.max_factor[h, steps]
            offered[v] = capacity[v] * plant.units.mean_availability * factors
            least[v] = capacity[v] * lowest
        self.must_mw = np.minimum(least, offered)
        self.spare_mw = offered - self.must_mw
        self.must_mwh = self.must_mw @ self.hours
        self.spare_mwh = self.spare_mw @ self.hours
        self.load_mwh = load.energy_mwh
        self._curves: dict[tuple[object, ...], Curves] = {}
        self._day = None if load.clock_hour is None else load.clock_hour[sample] // HOURS_PER_DAY

    def curves(
        self, free: Sequence[int], ordered: Sequence[int], storage: StoragePlant | None = None
    ) -> Curves:
        """The load less what must run; less the `free` plants too; and less each of `ordered` in turn.

        With `storage`, each is less the most that it could give as well.
        """
        size = (storage.power_mw, storage.most_mwh) if storage and storage.power_mw else None
        key = (tuple(free), tuple(ordered), size)
        if key not in self._curves:
            steps = [self.must_mw.sum(axis=0), self.spare_mw[list(free)].sum(axis=0)]
            net = self.load_mw - np.cumsum([*steps, *self.spare_mw[list(ordered)]], axis=0)
            if size:
                net = np.array([curve - self._discharge_mw(curve, *size) for curve in net])
            order = net.argsort(axis=1)
            mw = np.take_along_axis(net, order, axis=1)
            hours = self.hours[order]
            self._curves[key] = Curves(mw, _sums_from(hours), _sums_from(mw * hours))
        return self._curves[key]

    def _discharge_mw(self, load_mw: Array, power_mw: float, most_mwh: float) -> Array | float:
        """Storage cuts the top off each day, as far as one day's energy goes; with no days, off any hour."""
        if self._day is None:
            return power_mw
        daily_mwh = most_mwh * HOURS_PER_DAY / self.hours.sum()
        days = self._day.max() + 1
        low, high = np.full(days, load_mw.min() - power_mw), np.full(days, load_mw.max())
        for _ in range(45):  # by bisection: the level to which each day is cut
            middle = (low + high) / 2
            given = np.clip(load_mw - middle[self._day], 0, power_mw) * self.hours
            fits = np.bincount(self._day, given, days) <= daily_mwh * (1 + 1e-12)
            low, high = np.where(fits, low, middle), np.where(fits, middle, high)
        return np.clip(load_mw - high[self._day], 0, power_mw)


def _sums_from(values: Array) -> Array:
    """Along each row: the sum from each entry on, and then 0."""
    sums = np.zeros((len(values), values.shape[1] + 1))
    sums[:, :-1] = values[:, ::-1].cumsum(axis=1)[:, ::-1]
    return sums


def _in_blocks(
    pool: Pool, year: int, load: Load, season: int
) -> tuple[np.ndarray, Array, np.ndarray]:
    """Samples of the load, each in one block: its place in `load`, its hours, and the block's step.

    Blocks have no clock, so they take the load's hours in order, the block of highest load first.
    Blocks of equal load share their hours in proportion, so the order of rows never matters.
    """
    steps, weights = pool.system.timeline.of_season[season], pool.system.timeline.hours.tolist()
    if len(steps) == 1 or not pool.variable:
        return np.arange(len(load.mw)), load.hours, np.full(len(load.mw), steps[0])
    means = pool.block_loads_mw(year)
    rank = np.round(-means / max(means.max(), 1e-12), 9)
    tops = load.hours.cumsum()
    scale = tops[-1] / sum(weights[t] for t in steps)
    pieces = []
    start = 0.0
    for _, equals in groupby(sorted(steps, key=rank.__getitem__), key=rank.__getitem__):
        hours = {t: scale * weights[t] for t in equals}
        stop = start + sum(hours.values())
        overlap = np.minimum(tops, stop) - np.maximum(tops - load.hours, start)
        at = np.flatnonzero(overlap > 0)
        pieces += [
            (at, overlap[at] * weight / (stop - start), np.full(len(at), t))
            for t, weight in hours.items()
        ]
        start = stop
    sample, widths, blocks = map(np.concatenate, zip(*pieces, strict=True))
    return sample, widths, blocks
