"""What ONS observed, and the inflow that its reservoirs could use. Power is in mean MW."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from preprocess.common.units import HOURS_PER_DAY, MWH_PER_GWH

SUBSYSTEMS = ["SE", "S", "NE", "N"]
GWH_PER_MW_MONTH = 0.73
FITTED_YEARS = range(2021, 2025)
_ONE_FLEET_FROM = "2019-01"  # before it, the monthly file is for fewer plants than there are now


def gwh_per_mw(months: pd.Index) -> pd.Series:
    return pd.Series(
        pd.PeriodIndex(months, freq="M").days_in_month * HOURS_PER_DAY / MWH_PER_GWH, months
    )


def months_of(year: int) -> pd.Index:
    return pd.Index([f"{year}-{month:02}" for month in range(1, 13)])


@dataclass(frozen=True)
class Record:
    """Frames go by month, as 2024-01, and by subsystem."""

    folder: Path

    def read(self, name: str) -> pd.DataFrame:
        return pd.read_csv(self.folder / f"{name}.csv", encoding="utf-8")

    @cached_property
    def _monthly(self) -> pd.DataFrame:
        return self.read("monthly_2000_2025").pivot(index="month", columns="subsystem")

    def monthly(self, column: str) -> pd.DataFrame:
        return self._monthly[column][SUBSYSTEMS]

    @cached_property
    def generation_gwh(self) -> pd.DataFrame:
        """By source, for the whole country."""
        return self.read("generation_monthly_gwh_2021_2025").set_index("month")

    @cached_property
    def deck(self) -> pd.DataFrame:
        """The official forecast for 2025, with `month` from 1."""
        rows = self.read("deck_system_2025_2029")
        rows = rows[rows.month < "2026"]
        return rows.assign(month=rows.month.str[5:].astype(int))

    def small_plants(self, source: str, with_rooftops: bool = True) -> pd.DataFrame:
        """By month from 1: PCH is small hydro, PCT small thermal, EOL wind and UFV solar."""
        rows = self.deck[self.deck.to_or_what.isin([source, f"{source} MMGD" * with_rooftops])]
        return rows.pivot_table("mw", "month", "subsystem", "sum")[SUBSYSTEMS]

    @cached_property
    def storable_mw(self) -> pd.DataFrame:
        """Inflow that was not spilled past the turbines. Early years take today's plants' gross inflow."""
        storable, gross = self.monthly("inflow_storable_mw"), self.monthly("inflow_gross_mw")
        todays = self.read("inflow_energy_1931_2022").set_index("month")[SUBSYSTEMS]
        early = storable.index[storable.index < _ONE_FLEET_FROM]
        return pd.concat([todays.loc[early] * (storable / gross).loc[early], storable.drop(early)])

    @cached_property
    def losses(self) -> tuple[float, float]:
        """The share of storable inflow that is generated or stored, and the MW that are lost besides.

        They are fitted to the country's monthly balance of water, in which no simulation takes part.
        """
        months = pd.Index([month for year in FITTED_YEARS for month in months_of(year)])
        stored = self.monthly("stored_end_mwmonth").sum(axis=1).diff() * GWH_PER_MW_MONTH
        used = (self.generation_gwh.hydro + stored).loc[months] / gwh_per_mw(months)
        used -= np.tile(self.small_plants("PCH").sum(axis=1), len(FITTED_YEARS))
        share, gain = np.polyfit(self.storable_mw.sum(axis=1).loc[months], used, 1)
        return float(share), float(-gain)

    def observed(self, year: int) -> pd.DataFrame:
        """Where the marginal cost is not given, the spot price stands for it. That has a floor."""
        months = months_of(year)
        stored, room = (
            self.monthly(name).sum(axis=1, min_count=1)
            for name in ("stored_end_mwmonth", "storage_max_mwmonth")
        )
        figures = {
            "thermal_gwh": self.generation_gwh.thermal,
            "stored_share": stored / room,
            "marginal_cost_mwh": self.monthly("cmo_brl_mwh").SE.fillna(
                self.monthly("pld_brl_mwh").SE
            ),
        }
        return pd.DataFrame(figures).loc[months].rename_axis("month").reset_index()
