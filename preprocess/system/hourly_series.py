"""A study's hourly loads and availabilities, as arrays by weather year and hour.

A series with one year has one row, which serves every weather year.
"""

from weakref import WeakKeyDictionary

import numpy as np

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import find, quoted
from preprocess.common.units import Array
from preprocess.study.checks.hourly import first_gap, is_whole_year
from preprocess.study.study import Study
from preprocess.study.weather import TypedSeries, typed_series, weather_years

_read: WeakKeyDictionary[Study, "HourlySeries"] = WeakKeyDictionary()


class HourlySeries:
    def __init__(self, study: Study) -> None:
        self.weather_years = weather_years(study)
        self._loads = {series.node: series for series in typed_series(study, "hourly_load")}
        self.factors = {  # by name and node
            (series.name or "", series.node): self._stacked(series, "max_factor")
            for series in typed_series(study, "hourly_availability")
        }
        hydrologies = study.rows("hydrologies")
        tied = [find(row.weather_year or "", self.weather_years) for row in hydrologies]
        count = len(self.weather_years) or 1
        # By hydrology and weather year:
        self.chances = np.reshape(
            [
                np.equal(self.weather_years, year) if year else np.full(count, 1 / count)
                for year in tied
            ],
            (-1, count),
        ).astype(float)
        likely = np.array([row.probability for row in hydrologies]) @ self.chances
        self.mean_chances: Array = (
            likely / likely.sum() if likely.any() else np.full(count, 1 / count)
        )

    @staticmethod
    def of(study: Study) -> "HourlySeries":
        if study not in _read:
            _read[study] = HourlySeries(study)
        return _read[study]

    def _stacked(self, series: TypedSeries, column: str) -> Array:
        years = self.weather_years if len(series.years) > 1 else series.years
        return np.array([series.years[year][column].to_numpy(dtype=float) for year in years])

    def shapes(self, study: Study, node: str, faults: list[Notice]) -> Array | None:
        """Each hour's share of its year's peak. None if the node has no hours, or if they add to `faults`."""
        if not (series := self._loads.get(node)):
            return None
        for rows in series.years.values():
            if not is_whole_year(rows["hour"]):
                why = tr(
                    f"{quoted(node)} needs a load for every hour of a year (8,736, 8,760 or 8,784); it has "
                    f"{len(rows)}.",
                    f"{quoted(node)} necesita una carga por cada hora del año (8736, 8760 u 8784); tiene "
                    f"{len(rows)}.",
                )
                faults.append(
                    study.notice("hourly_load", None, "hour", why, first_gap(rows["hour"]))
                )
                return None
            if not rows["load_mw"].any():
                why = tr(
                    f"The load of {quoted(node)} is always 0.",
                    f"La carga de {quoted(node)} siempre es 0.",
                )
                faults.append(study.notice("hourly_load", None, "hour", why))
                return None
        mw = self._stacked(series, "load_mw")
        return np.asarray(mw / mw.max(axis=1, keepdims=True))


def of_year(series: Array | None, w: int) -> Array | None:
    """With only that weather year's row."""
    return None if series is None else series[[w % len(series)]]
