"""RTS-GMLC as an ordinary study of one year."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.rts_gmlc.data import BATTERY, UNSERVED_COST, Rts

YEAR = 2020
_SPIN_SHARE, _SPIN_HOURS = 0.03, 1 / 6  # of each area's load, to be given within ten minutes


def write_study(rts: Rts, folder: Path, with_reserves: bool = False) -> Path:
    """Returns the scenario."""
    load, profiles, thermal = rts.load_mw, rts.profiles_mw, rts.thermal
    names, hours = [f"{word} {node}" for word, node in profiles], np.arange(len(load)) + 1
    variable = profiles.columns.to_frame(index=False, name=["technology", "node"]).assign(
        plant=names, capacity_mw=profiles.max().to_numpy()
    )
    battery = {
        "plant": "Battery",
        "technology": "Battery",
        "node": rts.node(BATTERY["bus"]),
        "capacity_mw": BATTERY["mw"],
        "storage_hours": BATTERY["hours"],
        "round_trip": BATTERY["round_trip"],
    }
    plants = thermal.rename(columns={"cost_mwh": "variable_cost_mwh"}).assign(
        capacity_mw=thermal.unit_mw * thermal.units,
        spinning_reserve=(thermal.ramp_per_hour * _SPIN_HOURS).clip(upper=1)
        * (thermal.technology != "Nuclear"),
    )
    kinds = (
        dict.fromkeys(thermal.technology, "dispatchable")
        | dict.fromkeys(variable.technology, "variable")
        | {"Battery": "storage"}
    )
    tables = {
        "nodes": rts.nodes,
        "periods": pd.DataFrame({"period": [YEAR], "first_year": YEAR, "last_year": YEAR}),
        "seasons": pd.DataFrame({"season": ["year"], "first_month": 1, "last_month": 12}),
        "hydrologies": pd.DataFrame({"hydrology": ["mean"], "probability": 1}),
        "demand": pd.DataFrame(
            {
                "node": load.columns,
                "year": YEAR,
                "peak_mw": load.max(),
                "energy_gwh": load.sum() / 1000,
            }
        ),
        "technologies": pd.DataFrame(
            {
                "technology": list(kinds),
                "kind": list(kinds.values()),
                "life_years": 30,
                "fixed_om": 0,
            }
        ),
        "existing_plants": pd.concat(
            [plants.drop(columns="unit_mw"), variable, pd.DataFrame([battery])]
        ),
        "lines": rts.lines,
        "deficit": pd.DataFrame({"depth": [1], "cost_mwh": UNSERVED_COST}),
        "hourly_load": load.loc[:, load.any()].assign(hour=hours),
        "hourly_availability": (profiles / profiles.max())
        .set_axis(names, axis=1)
        .assign(hour=hours),
    }
    if with_reserves:
        tables["reserves"] = pd.DataFrame(
            {"reserve": "spin", "node": load.columns, "load_share": _SPIN_SHARE}
        )
    (folder / "study").mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(
            folder / "study" / f"{name}.csv", index=False, encoding="utf-8", float_format="%.10g"
        )
    keys = "study: study\ntitle: RTS-GMLC\ncurrency: USD\ncommitment: true\ntypical_days: 8\nstep_hours: 2\n"
    keys += "network: dc\n" * rts.by_bus
    (folder / "scenario.yaml").write_text(keys, encoding="utf-8")
    return folder / "scenario.yaml"
