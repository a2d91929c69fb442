"""RTS-GMLC's files, as three areas or as all 73 buses."""

from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

UNSERVED_COST = 10_000.0
BATTERY = {"bus": 313, "mw": 50.0, "hours": 3.0, "round_trip": 0.85}
_PROFILES = {"wind": "Wind", "pv": "Solar", "rtpv": "Rooftop", "hydro": "River"}
_ALIKE = [
    "node",
    "technology",
    "unit_mw",
    "min_load",
    "cost_mwh",
    "start_cost_mw",
    "min_up_hours",
    "min_down_hours",
]


class Rts:
    def __init__(self, folder: Path, by_bus: bool = False) -> None:
        self.folder, self.by_bus = folder, by_bus
        self._units = self._read("gen").set_index("GEN UID")

    def node(self, bus: object) -> str:
        """A bus's first digit is its area."""
        return str(bus)[: 3 if self.by_bus else 1]

    def _read(self, name: str) -> pd.DataFrame:
        return pd.read_csv(self.folder / f"{name}.csv", encoding="utf-8")

    def _hours(self, name: str) -> pd.DataFrame:
        return self._read(f"day_ahead/{name}").iloc[:, 4:]

    @cached_property
    def load_mw(self) -> pd.DataFrame:
        """By hour and node. A bus has a fixed share of its area's."""
        areas, buses = self._hours("regional_load"), self._read("bus").set_index("Bus ID")
        if not self.by_bus:
            return areas
        shares = buses["MW Load"] / buses.groupby("Area")["MW Load"].transform("sum")
        return pd.DataFrame({str(bus): areas[str(bus)[0]] * share for bus, share in shares.items()})

    @cached_property
    def nodes(self) -> pd.DataFrame:
        buses = self._read("bus")
        places = buses.groupby(buses["Bus ID"].map(self.node).rename("node"))[["lat", "lng"]].mean()
        return places.set_axis(["latitude", "longitude"], axis=1).reset_index()

    @cached_property
    def profiles_mw(self) -> pd.DataFrame:
        """By hour, technology and node. The one solar thermal plant is left out, as in the PLEXOS run."""
        by_node = {
            word: self._hours(name).T.groupby(self.node).sum().T for name, word in _PROFILES.items()
        }
        return pd.concat(by_node, axis=1)

    @cached_property
    def lines(self) -> pd.DataFrame:
        """Every branch; or between each two areas, the sum of their ratings."""
        ac, dc = self._read("branch"), self._read("dc_branch")
        every = pd.concat([ac.assign(mw=ac["Cont Rating"]), dc.assign(mw=dc["MW Load"])])
        starts, ends = np.sort(every[["From Bus", "To Bus"]].map(self.node).to_numpy()).T
        cells = {"from_node": starts, "to_node": ends, "existing_mw": every.mw.to_numpy()}
        lines = pd.DataFrame(cells)
        if self.by_bus:
            return lines.assign(line=every.UID.to_numpy(), reactance=every.X.to_numpy())
        sums = lines[starts != ends].groupby(["from_node", "to_node"], as_index=False).sum()
        return sums.assign(line=sums.from_node + "-" + sums.to_node)

    def hourly_cost(self, unit: str, share: np.ndarray) -> np.ndarray:
        """Of a unit that runs at these shares of its size, by its own curve of heat."""
        row = self._units.loc[unit]
        points = row[[f"Output_pct_{n}" for n in range(4)]].to_numpy(float)
        rates = row[["HR_avg_0", "HR_incr_1", "HR_incr_2", "HR_incr_3"]].to_numpy(float)
        mmbtu = np.interp(share, points, np.cumsum(rates * np.diff(points, prepend=0))) / 1000
        return np.asarray(row["PMax MW"] * (mmbtu * row["Fuel Price $/MMBTU"] + share * row.VOM))

    @cached_property
    def thermal(self) -> pd.DataFrame:
        """Units of a node that are alike in all make one plant, which has the name of the first. Each costs
        what it does at full load, and starts from cold.
        """
        units = self._units[self._units.Fuel.isin(["Oil", "Coal", "NG", "Nuclear"])]
        mw, starts = units["PMax MW"], units["Start Heat Cold MBTU"] * units["Fuel Price $/MMBTU"]
        columns = {
            "node": units["Bus ID"].map(self.node),
            "technology": units.Category,
            "unit_mw": mw,
            "min_load": units["PMin MW"] / mw,
            "cost_mwh": [float(self.hourly_cost(unit, np.ones(1))[0]) for unit in units.index] / mw,
            "start_cost_mw": (starts + units["Non Fuel Start Cost $"]) / mw,
            "min_up_hours": np.ceil(units["Min Up Time Hr"]).clip(upper=24),
            "min_down_hours": np.ceil(units["Min Down Time Hr"]).clip(upper=24),
            "ramp_per_hour": 60 * units["Ramp Rate MW/Min"] / mw,
        }
        grouped = pd.DataFrame(columns).reset_index(names="plant").groupby(_ALIKE, as_index=False)
        return grouped.agg(
            plant=("plant", "first"),
            units=("plant", "size"),
            ramp_per_hour=("ramp_per_hour", "min"),
        )
