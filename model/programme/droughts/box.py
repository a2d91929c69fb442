"""A box round the best programme so far, within which its cuts can be trusted."""

import numpy as np

from model.schedule.rounding import Rounding
from preprocess.common.units import Array

_FIRST_RADIUS = 0.05  # of each year's peak


class Box:
    """On the MW of all but dams, which are all or nothing. What `rounding` releases stays within it."""

    def __init__(self, rounding: Rounding, x: Array, holds_cascades: bool) -> None:
        """With `holds_cascades`, dams below a reservoir keep the years that they have in x. A stage is exact
        only where they are whole, and says little of a fraction of one.
        """
        self.rounding, matrix, structure = rounding, rounding.matrix, rounding.problem.structure
        below = [
            structure.investments_of[h.name][0]
            for h in structure.hydros
            if h.above and h.investments and not h.existing_mw
        ]
        held = matrix.columns["complete"].where(*below * holds_cascades)
        self._whole = matrix.changed("lower", held, x[held].round()).changed(
            "upper", held, x[held].round()
        )
        self._held, built = held, matrix.columns["built"]
        is_free = np.array([item.kind != "hydro" for item in structure.investments], dtype=bool)[
            built.keys[:, 0]
        ]
        unit_mw = np.array([structure.assets[item.asset].unit_mw for item in structure.investments])
        peaks = rounding.problem.parameters["load_mw"].sum(axis=0).max(axis=1)
        self._columns, self._unit_mw = built.positions[is_free], unit_mw[built.keys[is_free, 0]]
        self._peak_mw = peaks[built.along("period")[is_free]]
        self.radius = _FIRST_RADIUS
        self.lift()

    def around(self, x: Array, for_whole_units: bool = False) -> None:
        """For whole units, it has room for one fewer and two more."""
        at, whole, reach = self._columns, self._whole, self.radius * self._peak_mw
        lower, upper = x[at] - reach, x[at] + reach
        if for_whole_units:
            lower, upper = (
                np.minimum(lower, x[at] - self._unit_mw),
                np.maximum(upper, x[at] + 2 * self._unit_mw),
            )
        sides = (side.clip(whole.lower[at], whole.upper[at]) for side in (lower, upper))
        self._set(*sides)

    def lift(self, keeps_floor: bool = False) -> None:
        at = self._columns
        self._set(
            (self.rounding.matrix if keeps_floor else self._whole).lower[at], self._whole.upper[at]
        )

    def _set(self, lower: Array, upper: Array) -> None:
        rounding, at = self.rounding, self._columns
        is_fixed = (rounding.lp.lower[at] == rounding.lp.upper[at]) & (
            rounding.matrix.lower[at] < rounding.matrix.upper[at]
        )
        rounding.matrix = self._whole.changed("lower", at, lower).changed("upper", at, upper)
        rounding.release(np.append(at[~is_fixed], self._held))
