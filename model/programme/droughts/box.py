"""A box round the best programme so far, within which its cuts can be trusted."""

import numpy as np

from model.schedule.rounding import Rounding
from preprocess.common.units import HOURS_PER_DAY, YEAR_HOURS, Array

_FIRST_RADIUS = 0.05  # of the peak of each asset's node
_FARTHEST = 20  # times the system's peak


class Box:
    """On the MW that are built or kept, but for dams, which are all or nothing. What `rounding` releases
    stays within it.
    """

    def __init__(self, rounding: Rounding, x: Array, holds_cascades: bool) -> None:
        """With `holds_cascades`, dams below a reservoir keep the years that they have in x. A stage is exact
        only where they are whole, and says little of a fraction of one.
        """
        self.rounding, matrix, structure = rounding, rounding.matrix, rounding.problem.structure
        projects = (
            hydro for hydro in structure.hydros if hydro.investments and not hydro.existing_mw
        )
        below = [structure.investments_of[hydro.name][0] for hydro in projects if hydro.above]
        self._held = held = matrix.columns["complete"].where(*below * holds_cascades)
        self._whole = matrix.changed("lower", held, x[held].round()).changed(
            "upper", held, x[held].round()
        )
        peaks = rounding.problem.parameters["load_mw"].max(axis=2)
        usual = peaks.mean(axis=0) / 2  # for a line, or a node with little load
        rows = []
        for name, assets in (
            ("built", [structure.assets[item.asset] for item in structure.investments]),
            ("in_service", structure.existing_with_fixed_cost),
        ):
            for (item, p), at in matrix.columns[name].by_key().items():
                if (asset := assets[item]).name not in structure.hydros_by_name:
                    node = getattr(asset, "node", None)
                    peak = max(peaks[structure.node_index[node], p] if node else 0.0, usual[p])
                    is_energy = getattr(asset, "quantity", "") == "mwh"
                    rows.append((at, asset.unit_mw, peak * HOURS_PER_DAY**is_energy, is_energy))
        columns, self._unit_mw, self._peak_mw, self._is_energy = np.reshape(rows, (-1, 4)).T
        self._columns = columns.astype(int)
        self.radius = _FIRST_RADIUS
        self.lift()

    def around(self, x: Array, for_whole_units: bool = False) -> None:
        """For whole units, it has room for one fewer and two more."""
        at, reach = self._columns, self.radius * self._peak_mw
        unit_mw = self._unit_mw * for_whole_units
        self._set(x[at] - np.maximum(reach, unit_mw), x[at] + np.maximum(reach, 2 * unit_mw))

    def widen_upwards(self, share: float) -> None:
        """By this share of the peaks."""
        at, matrix = self._columns, self.rounding.matrix
        self._set(matrix.lower[at], matrix.upper[at] + share * self._peak_mw)

    def lift(self) -> None:
        self._set(self._whole.lower[self._columns], self._whole.upper[self._columns])

    def open_wide(self, x: Array) -> None:
        """Far beyond any use, but finite: the first cuts may promise more for each MW than it costs."""
        at, problem = self._columns, self.rounding.problem
        most_mw = problem.parameters["load_mw"].sum(axis=0).max()
        most_mw += problem.parameters["export_mw"].sum(axis=0).max()
        reach = most_mw * np.where(self._is_energy, YEAR_HOURS, _FARTHEST)
        self._set(self._whole.lower[at], x[at] + np.maximum(reach, _FARTHEST * self._unit_mw))

    def _set(self, lower: Array, upper: Array) -> None:
        rounding, at, whole = self.rounding, self._columns, self._whole
        lp, before = rounding.lp, rounding.matrix
        is_fixed = (lp.lower[at] == lp.upper[at]) & (before.lower[at] < before.upper[at])
        lower, upper = (side.clip(whole.lower[at], whole.upper[at]) for side in (lower, upper))
        rounding.matrix = whole.changed("lower", at, lower).changed("upper", at, upper)
        rounding.release(np.append(at[~is_fixed], self._held))
