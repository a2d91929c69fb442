"""Route 1: seasonal energies and firm power from the simulation of a flow record."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from preprocess.common.calendar import Hydrology, Season
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.units import HOURS_PER_DAY, MWH_PER_GWH, Array

if TYPE_CHECKING:  # it brings in numba
    from preprocess.hydro.monthly import MonthlyRun

_USUAL_DRY_YEAR = 0.95
_ADVISED_YEARS = 10


class PlanningYears:
    """The complete planning years of a record, for sums by season and year."""

    def __init__(self, dates: pd.DatetimeIndex, seasons: Sequence[Season], where: str) -> None:
        year = (dates.year - (dates.month < seasons[0].months[0])).to_numpy()
        counts = pd.Series(year).value_counts()
        self.seasons, self.where = seasons, where
        self.months = dates.to_numpy().astype("datetime64[M]")
        self.hours = dates.days_in_month.to_numpy(dtype=float) * HOURS_PER_DAY
        self.years = np.sort(counts.index[counts == 12].to_numpy())
        if not len(self.years):
            why = tr(
                "The flow record holds no complete planning year.",
                "El registro de caudales no contiene un año de planificación completo.",
            )
            raise InputError.at(where, why)
        self._kept = np.isin(year, self.years)
        self._starts = np.cumsum([0] + [len(season.months) for season in seasons[:-1]])

    def total(self, monthly: Array) -> Array:
        """[..., month] becomes [..., season, year]."""
        by_year = monthly[..., self._kept].reshape(*monthly.shape[:-1], -1, 12)
        return np.add.reduceat(by_year, self._starts, axis=-1).swapaxes(-1, -2)

    def mean(self, monthly: Array) -> Array:
        return self.total(monthly * self.hours) / self.total(self.hours)

    def in_365_days(self, monthly_gwh: Array) -> Array:
        """As `total`, with no leap day."""
        hours = np.array([season.hours for season in self.seasons])
        return self.mean(monthly_gwh / self.hours) * hours[:, None]

    def notices(self, hydrologies: Sequence[Hydrology]) -> list[Notice]:
        count = len(self.years)
        if count >= _ADVISED_YEARS or not any(hydrology.exceedance for hydrology in hydrologies):
            return []
        why = tr(
            f"The dry year rests on only {count} planning years of record.",
            f"El año seco se apoya en solo {count} años de planificación del registro.",
        )
        if count == 1:
            raise InputError.at(self.where, why, tr("It needs two or more.", "Necesita dos o más."))
        return [Notice(self.where, why)]


class SimulatedYears(PlanningYears):
    def __init__(self, run: "MonthlyRun", seasons: Sequence[Season]) -> None:
        super().__init__(run.natural_m3s.index, seasons, run.site.where)
        self.run = run

    def monthly_gwh(self) -> Array:
        """By size and month: generation plus the gain in stored energy.

        The LP decides again how to use the reservoirs, so it is given energy as the river brings it.
        """
        run = self.run
        stored = (run.gain_hm3 + run.gain_above_hm3) * run.kwh_per_m3
        return np.asarray(run.best("energy_mwh") / MWH_PER_GWH + stored)

    def energy_gwh(self) -> Array:
        """By size, season and year."""
        return self.in_365_days(self.monthly_gwh())

    def flood_gwh(self) -> Array:
        """Likewise: what is spilled, up to what the reservoir held as the season opened.

        `energy_gwh` lacks it, and a reservoir that opened emptier would have had room for it.
        """
        run = self.run
        levels = run.best("start_hm3")
        opening = levels[..., self._kept].reshape(len(levels), -1, 12)[..., self._starts]
        spilled = self.total(run.best("spilled_hm3"))
        return np.clip(opening.swapaxes(1, 2), 0, spilled) * run.kwh_per_m3

    def firm_mw(self, hydrologies: Sequence[Hydrology]) -> Array:
        """By size: the power that the head allows in the driest season of a dry year."""
        driest = self.mean(self.run.natural_m3s.to_numpy()).mean(axis=-1).argmin()
        dry_years = [h.exceedance for h in hydrologies if h.exceedance and h.exceedance > 0.5]
        available = self.mean(self.run.best("available_mw"))[:, driest]
        return np.quantile(available, 1 - max(dry_years, default=_USUAL_DRY_YEAR), axis=-1)
