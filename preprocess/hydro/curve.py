"""What the investment model needs to know of a hydro plant."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from preprocess.common.errors import Notice
from preprocess.common.units import Array

STAGE_NAMES = ("pasada", "intermedia", "sobreequipamiento")


@dataclass(frozen=True, eq=False)
class RecordedYears:
    """What a flow record gives in each of its complete planning years."""

    years: tuple[int, ...]
    energy_gwh: Array  # gross, by size, year and season
    flood_gwh: Array  # likewise: what was spilled, and a lower reservoir could have kept


@dataclass(frozen=True, eq=False)
class PlantCurve:
    """Cost, firm power and energy by size. Size 0 is `existing_mw`; each later one ends a stage."""

    plant: str
    sizes_mw: Array
    cost_million: Array  # by size; 0 at size 0
    firm_mw: Array  # by size, before the technology's capacity credit
    energy_gwh: Array  # gross, by size, hydrology and season
    storage_gwh: float
    kwh_per_m3: float | None  # known for every plant in a cascade
    route: Literal["flow_record", "fitted", "given"]
    fit_error: float | None = None  # worst relative miss of the equivalent river, before scaling
    notices: tuple[Notice, ...] = ()
    record: RecordedYears | None = None
    flood_gwh: Array | None = None  # as the record's, by size, hydrology and season

    def at_size(self, by_size: Array, mw: float) -> Array:
        """Values by size, in a straight line between the sizes."""
        weights = [np.interp(mw, self.sizes_mw, corner) for corner in np.eye(len(self.sizes_mw))]
        return np.tensordot(weights, by_size, 1)

    def flood_at(self, mw: float) -> Array:
        """By hydrology and season."""
        if self.flood_gwh is None:
            return np.zeros(self.energy_gwh.shape[1:])
        return self.at_size(self.flood_gwh, mw)

    @property
    def stage_names(self) -> tuple[str, ...]:
        """The paper's names where there are three stages, else their numbers."""
        count = len(self.sizes_mw) - 1
        return STAGE_NAMES if count == 3 else tuple(str(k + 1) for k in range(count))
