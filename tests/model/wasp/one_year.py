"""One year of a small system with four levels of load, simulated as it stands."""

import numpy as np
import pytest

from model import api
from tests.support import tiny

LOADS = np.array([137.5, 110, 64.2, 40])  # a quarter of the hours each
HOURLY = "node,hour,load_mw\n" + "\n".join(f"A,{n + 1},{LOADS[n % 4]}" for n in range(8760))
DEMAND = f"node,year,peak_mw,energy_gwh\nA,2030,{LOADS.max()},{LOADS.mean() * 8.76}"
COLUMNS = (
    "plant,node,technology,capacity_mw,units,forced_outage_rate,maintenance_days,variable_cost_mwh"
)
# A programme that builds nothing, so that the existing plants are simulated as they are.
NOTHING = {
    "candidate_plants": "plant,node,technology,investment_per_kw,unit_mw,forced_outage_rate,maintenance_days\nGas,A,other,500,10,0,0",
    "programme": "plant,year,added_mw\nGas,2030,0",
}


def simulated(tmp_path, keys="", **tables):
    if "loading_order" in tables.get("existing_plants", ""):
        tables["unit_defaults"] = "technology,loading_order\nother,99"
    results = api.simulate(
        tiny(tmp_path, keys, **{"demand": DEMAND, "hourly_load": HOURLY} | NOTHING | tables),
        programme=True,
    )
    generation, parts = results.tables["generation"], results.tables["reliability"]
    unused = parts.charging_gwh.sum() + parts.surplus_gwh.sum()
    served = generation.energy_gwh.sum() + parts.unserved_mwh.sum() / 1000 - unused
    assert served == pytest.approx(parts.demand_gwh.sum(), rel=1e-10)
    return results


def made(results):
    return dict(
        zip(
            results.tables["generation"].plant, results.tables["generation"].energy_gwh, strict=True
        )
    )


def random_units(seed, two_blocks):
    random, units = np.random.default_rng(seed), []
    for n in range(4):
        rate = random.choice([0, 0.02, 0.1, 0.55])
        base = random.choice([0.25, 0.5, 1]) if two_blocks else 1
        units.append(
            {
                "mw": 4 * int(random.integers(4, 14)),
                "out": rate,
                "partly": random.choice([0, 0.08]),
                "lost": random.choice([0.25, 0.75]),
                "base": base,
                "order": n + 1,
                "peak": n + 1 + 2.5 * int(random.integers(0, 3)),
            }
        )
    rows = [
        f"U{n},A,gas,{u['mw']},1,{u['out']},0,1,{u['partly']},{u['lost']},{u['base']},{2 * u['order']},{2 * u['peak']:g}"
        for n, u in enumerate(units)
    ]
    header = f"{COLUMNS},derated_rate,derated_share,min_load,loading_order,peak_loading_order"
    return units, "\n".join([header, *rows])


def plants(*rows, more=""):
    return "\n".join([COLUMNS + more, *rows])
