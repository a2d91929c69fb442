"""The study's plants run through 2022, beside the output that was observed."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from model import api

ROOT = Path(__file__).parents[2]
SOURCES = ["hydro", "geothermal", "biomass", "solar", "wind", "coal", "gas", "oil"]
# GWh in 2022, from Ember through Our World in Data (CC BY 4.0).
OBSERVED = pd.DataFrame(
    {
        "GTM": [7040, 340, 3490, 230, 310, 1270, 10, 790],
        "SLV": [2260, 1580, 810, 1240, 140, 0, 0, 610],
        "HND": [3880, 340, 1250, 1040, 690, 70, 0, 4500],
        "NIC": [600, 690, 890, 30, 560, 0, 0, 1550],
        "CRI": [9450, 1480, 60, 80, 1370, 0, 0, 0],
        "PAN": [8120, 0, 60, 700, 580, 500, 1420, 870],
    },
    SOURCES,
).T
_SOURCE_OF = {"small hydro": "hydro", "combined cycle": "gas", "turbine": "oil"}
# What differed in 2022: Honduras's import prices in its first half, and RELAC's first year of MW.
_THEN = {
    "fuels.bunker.price": 95,
    "fuels.diesel.price": 147,
    "existing_plants.GTM biomass.capacity_mw": 799,
    "reserve_margin": 0,
}


def simulated_gwh(interconnected: bool = True) -> pd.DataFrame:
    """By country and source, in the wet hydrology, with nothing to be built."""
    with TemporaryDirectory() as scratch:
        study = shutil.copytree(ROOT / "data" / "centroamerica-2025", Path(scratch, "study"))
        for table in ("candidate_plants", "build_limits", "targets"):
            (study / f"{table}.csv").unlink()
        (study / "periods.csv").write_text("period,first_year,last_year\n1,2022,2022\n", "utf-8")
        keys = _THEN | {"study": str(study), "interconnected": interconnected}
        made = api.solve(ROOT / "scenarios" / "centroamerica-2025.yaml", keys).tables["generation"]
    made = made[made.condition == "wet"]
    gwh = (
        (made.mw * made.hours / 1000)
        .groupby([made.node, made.technology.replace(_SOURCE_OF)])
        .sum()
    )
    return gwh.unstack().reindex_like(OBSERVED).fillna(0.0)


def comparison() -> list[list[str]]:
    """A header, and a row for each country and for the region: simulated / observed."""
    pairs = [frame.assign(total=frame.sum(axis=1)) for frame in (simulated_gwh(), OBSERVED)]
    ours, seen = (pd.concat([frame, frame.sum().to_frame("region").T]).round(-1) for frame in pairs)
    rows = [
        [
            name,
            *(f"{a:,.0f} / {b:,.0f}" for a, b in zip(ours.loc[name], seen.loc[name], strict=True)),
        ]
        for name in ours.index
    ]
    return [["", *ours.columns], *rows]
