"""Route 1: seasonal energies and firm power from the simulation of a flow record."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from preprocess.common.calendar import Hydrology, Season
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.units import MWH_PER_GWH, Array
from preprocess.hydro.monthly import MonthlyRun

_USUAL_DRY_YEAR = 0.95
_ADVISED_YEARS = 10


class PlanningYears:
    """The complete planning years of a run, for sums by season and year."""

    def __init__(self, run: MonthlyRun, seasons: Sequence[Season]) -> None:
        dates = run.natural_m3s.index
        year = (dates.year - (dates.month < seasons[0].months[0])).to_numpy()
        counts = pd.Series(year).value_counts()
        self.run = run
        self.seasons = seasons
        self.years = np.sort(counts.index[counts == 12].to_numpy())
        if not len(self.years):
            why = tr(
                "The flow record holds no complete planning year.",
                "El registro de caudales no contiene un año de planificación completo.",
            )
            raise InputError.at(run.site.where, why)
        self._kept = np.isin(year, self.years)
        self._starts = np.cumsum([0] + [len(season.months) for season in seasons[:-1]])

    def total(self, monthly: Array) -> Array:
        """[..., month] becomes [..., season, year]."""
        by_year = monthly[..., self._kept].reshape(*monthly.shape[:-1], -1, 12)
        return np.add.reduceat(by_year, self._starts, axis=-1).swapaxes(-1, -2)

    def mean(self, monthly: Array) -> Array:
        return self.total(monthly * self.run.hours) / self.total(self.run.hours)

    def energy_gwh(self) -> Array:
        """By size, season and year of 365 days: generation plus the gain in stored energy.

        The LP decides again how to use the reservoirs, so it is given energy as the river brings it.
        """
        run = self.run
        stored = (run.gain_hm3 + run.gain_above_hm3) * run.kwh_per_m3
        hours = np.array([season.hours for season in self.seasons])
        return (
            self.mean((run.best("energy_mwh") / MWH_PER_GWH + stored) / run.hours) * hours[:, None]
        )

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

    def notices(self, hydrologies: Sequence[Hydrology]) -> list[Notice]:
        count = len(self.years)
        if count >= _ADVISED_YEARS or not any(hydrology.exceedance for hydrology in hydrologies):
            return []
        why = tr(
            f"The dry year rests on only {count} planning years of record.",
            f"El año seco se apoya en solo {count} años de planificación del registro.",
        )
        if count == 1:
            raise InputError.at(
                self.run.site.where, why, tr("It needs two or more.", "Necesita dos o más.")
            )
        return [Notice(self.run.site.where, why)]
