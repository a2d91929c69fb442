"""`python -m benchmarks.model_energy FILE.nc` states PyPSA's example model-energy as a study, and solves both.

It is a year in steps of three hours, with wind, sun, a battery, and hydrogen as a store between two links.
"""

import logging
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pypsa

from benchmarks import measure
from model import api

_STEP_HOURS = 3
# With no discounting and a life of one year, an investment is PyPSA's yearly capital cost.
_KEYS = {
    "discount_rate": 0,
    "years_after": 0,
    "reserve_margin": -1,
    "typical_days": "all",
    "step_hours": _STEP_HOURS,
}


def write_study(n: pypsa.Network, folder: Path) -> None:
    """Our storage is measured by what it gives back, and PyPSA's by what it holds or takes."""
    per_kw, battery = n.generators.capital_cost / 1000, n.storage_units.iloc[0]
    charger, turbine, store = n.links.loc["electrolysis"], n.links.loc["turbine"], n.stores.iloc[0]
    plants = [
        *({"plant": name, "investment_per_kw": per_kw[name]} for name in ("wind", "solar")),
        {
            "plant": "battery",
            "investment_per_kw": battery.capital_cost / 1000,
            "storage_hours": battery.max_hours * battery.efficiency_dispatch,
            "round_trip": battery.efficiency_store * battery.efficiency_dispatch,
        },
        {
            "plant": "hydrogen",
            "investment_per_kw": turbine.capital_cost / turbine.efficiency / 1000,
            "investment_per_kwh": store.capital_cost / turbine.efficiency / 1000,
            "charge_investment_per_kw": charger.capital_cost / 1000,
            "round_trip": charger.efficiency * turbine.efficiency,
        },
    ]
    load, hours = n.loads_t.p_set.iloc[:, 0].to_numpy().repeat(_STEP_HOURS), np.arange(8760) + 1
    factors = {
        name: shares.to_numpy().repeat(_STEP_HOURS)
        for name, shares in n.generators_t.p_max_pu.items()
    }
    tables = {
        "nodes": {"node": ["A"]},
        "periods": {"period": [2019], "first_year": 2019, "last_year": 2019},
        "seasons": {"season": ["year"], "first_month": 1, "last_month": 12},
        "hydrologies": {"hydrology": ["mean"], "probability": 1},
        "demand": {
            "node": ["A"],
            "year": 2019,
            "peak_mw": load.max(),
            "energy_gwh": load.sum() / 1000,
        },
        "technologies": {"technology": ["any"], "life_years": 1, "fixed_om": 0},
        "candidate_plants": pd.DataFrame(plants).assign(node="A", technology="any"),
        "deficit": {"depth": [1], "cost_mwh": n.generators.marginal_cost["load shedding"]},
        "hourly_load": {"hour": hours, "A": load},
        "hourly_availability": {"hour": hours, **factors},
    }
    for name, table in tables.items():
        pd.DataFrame(table).to_csv(folder / f"{name}.csv", index=False, encoding="utf-8")


def main() -> None:
    logging.disable(logging.WARNING)
    measure.describe_machine()
    n = pypsa.Network(sys.argv[1])
    with TemporaryDirectory() as scratch:
        write_study(n, Path(scratch))
        started = time.perf_counter()
        results = api.solve(api.load_scenario(scratch, _KEYS))
    ours, middle = results.summary["total_cost_million"], time.perf_counter()
    n.optimize(io_api="direct", include_objective_constant=False, log_to_console=False)
    print(results.tables["plan"].filter(regex="asset|total").to_string(index=False))
    print(
        f"{ours:.6f} million in {middle - started:.0f} s; PyPSA {n.objective / 1e6:.6f} in "
        f"{time.perf_counter() - middle:.0f} s"
    )
    measure.agree(ours, n.objective / 1e6, 1e-6)


if __name__ == "__main__":
    main()
