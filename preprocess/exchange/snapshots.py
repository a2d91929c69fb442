"""A network's snapshots as the hours of a study's year, or as its blocks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from preprocess.common.calendar import hour_months
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import number, tr
from preprocess.common.units import HOURS_PER_DAY, YEAR_HOURS, Array
from preprocess.exchange.library import Network

_STEP_HOURS = (1, 2, 3, 4, 6, 8, 12)
_YEARS_HOURS = (8736, 8760, 8784)
_UNDATED_YEAR = 2030
_WHERE = "snapshot_weightings"


class Snapshots:
    """Even steps through a whole year become hours. Any others become the blocks of one day, which is all
    that storage cycles in; they then stand for the whole year.
    """

    def __init__(self, network: Network) -> None:
        if network.has_periods or network.has_scenarios:
            why = tr(
                "It has investment periods or scenarios, and only one year can be imported.",
                "Tiene períodos de inversión o escenarios, y solo se puede importar un año.",
            )
            raise InputError.at(
                "snapshots",
                why,
                tr("Save one of them as a network.", "Guarde uno de ellos como red."),
            )
        self._weightings = weightings = network.snapshot_weightings
        self.weights: Array = weightings.objective.to_numpy(float)
        if not (np.isfinite(weightings.to_numpy(float)).all() and (weightings > 0).all(axis=None)):
            why = tr("Every weight must be above 0.", "Todo peso debe ser mayor que 0.")
            raise InputError.at(_WHERE, why)
        index, step = network.snapshots, self.weights[0]
        is_even = bool((weightings == step).all(axis=None))
        self.is_hourly = is_even and step in _STEP_HOURS and self.weights.sum() in _YEARS_HOURS
        self.step_hours = int(step) if self.is_hourly else 1
        self.year_hours = float(self.weights.sum() if self.is_hourly else YEAR_HOURS)
        is_dated = isinstance(index, pd.DatetimeIndex)
        self.year = int(index[0].year) if is_dated else _UNDATED_YEAR
        hour = (index[0].day_of_year - 1) * HOURS_PER_DAY + index[0].hour if is_dated else 0
        self._first_hour = (
            hour - hour % self.step_hours
        )  # so that each snapshot is one of the study's steps
        self.blocks = [f"t{n + 1}" for n in range(len(index))]
        # What a cost or a limit over all the snapshots is multiplied by, to be a year's:
        self.repeats = self.year_hours / self.weights.sum()
        self.repeats_of_limits = self.year_hours / weightings.generators.sum()
        # The study's hours for each of those that storage goes through:
        self.storage_scale = 1.0 if self.is_hourly else HOURS_PER_DAY / weightings.stores.sum()
        self.shortest_hours = float(weightings.stores.min())

    def hours(self, values: pd.DataFrame) -> pd.DataFrame:
        """Values by snapshot, by the hour from 1 January."""
        hourly = np.roll(
            values.to_numpy().repeat(self.step_hours, axis=0), self._first_hour, axis=0
        )
        return pd.DataFrame(hourly, pd.RangeIndex(1, len(hourly) + 1, name="hour"), values.columns)

    def monthly_mwh(self, mw: pd.DataFrame) -> pd.DataFrame:
        hourly = self.hours(mw)
        return hourly.groupby(hour_months(len(hourly))).sum()

    def mwh(self, mw: pd.DataFrame) -> pd.Series:
        """In the study's year."""
        return self.weights @ mw * self.repeats

    def notices(self, has_storage: bool, has_limit: bool) -> Iterator[Notice]:
        weightings = self._weightings
        if abs(self.repeats - 1) > 1e-9:
            hours, times = number(self.weights.sum(), 1), f"{self.repeats:.6g}"
            why = tr(
                f"The snapshots weigh {hours} hours, and stand for a whole year. So capital costs "
                f"and any CO2 limit are multiplied by {times}, and the study's total is {times} "
                "times the network's.",
                f"Los instantes pesan {hours} horas, y representan un año entero. Por eso los "
                f"costos de capital y el límite de CO2 se multiplican por {times}, y el total del "
                f"estudio es {times} veces el de la red.",
            )
            yield Notice(_WHERE, why)
        if has_storage and abs(self.storage_scale - 1) > 1e-9:
            scale = f"{self.storage_scale:.6g}"
            why = tr(
                "The snapshots are the blocks of one day, so every store's hours are multiplied "
                f"by {scale}, and its standing loss agrees. That changes no result of `solve`, "
                "but `dispatch` and `adequacy` would need the real hours.",
                "Los instantes son los bloques de un día, así que las horas de todo "
                f"almacenamiento se multiplican por {scale}, y su pérdida se ajusta. Eso no "
                "cambia ningún resultado de `solve`, pero `dispatch` y `adequacy` necesitarían "
                "las horas reales.",
            )
            yield Notice(f"{_WHERE}.stores", why)
        for column in ["stores"] * has_storage + ["generators"] * has_limit:
            if np.ptp(ratios := weightings[column] / weightings.objective) > 1e-9 * ratios.max():
                why = tr(
                    "They keep their sum, but are shared among the snapshots as the objective's are.",
                    "Conservan su suma, pero se reparten entre los instantes como los del objetivo.",
                )
                yield Notice(f"{_WHERE}.{column}", why)
