"""What the investment model needs to know of a hydro plant."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from preprocess.common.errors import Notice
from preprocess.common.units import Array

Route = Literal["flow_record", "energy_record", "fitted", "given"]
STAGE_NAMES = ("pasada", "intermedia", "sobreequipamiento")


@dataclass(frozen=True, eq=False)
class RecordedYears:
    """What a flow record gives in each of its complete planning years."""

    years: tuple[int, ...]
    energy_gwh: Array  # gross, by size, year and season
    flood_gwh: Array  # likewise: what was spilled, and a lower reservoir could have kept
    months: np.ndarray  # every month of the record, in those years or not
    monthly_gwh: Array  # by size and month, with what was spilled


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
    route: Route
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
    def river_gwh(self) -> Array:
        """By hydrology and season: the most that any size takes in."""
        return np.asarray(
            (self.energy_gwh + (0 if self.flood_gwh is None else self.flood_gwh)).max(axis=0)
        )

    @property
    def stage_names(self) -> tuple[str, ...]:
        """The paper's names where there are three stages, else their numbers."""
        count = len(self.sizes_mw) - 1
        return STAGE_NAMES if count == 3 else tuple(str(k + 1) for k in range(count))
