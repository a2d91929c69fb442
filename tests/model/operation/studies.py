"""Small studies for operate."""

import numpy as np

from tests.support import HALVES

ENERGY = "plant,capacity_mw,hydrology,season,energy_gwh"
EXISTING = "plant,node,technology,capacity_mw,variable_cost_mwh"
KEYS = "yearly: {unserved_cost: 1000}\noperate: {years_after: 0}"
# The worked example of docs/operate.md: a flat 50 MW, which is 219.6 GWh and then 218.4 GWh.
LAKE = HALVES | {
    "hydrologies": "hydrology,probability\nlow,0.25\nhigh,0.75",
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,50,438",
    "candidate_plants": None,
    "existing_plants": f"{EXISTING}\nGas,A,gas,25,100",
    "hydro_plants": "plant,node,existing_mw,storage_gwh\nLake,A,60,200",
    "hydro_energy": f"{ENERGY}\nLake,60,low,wet,120\nLake,60,low,dry,0\nLake,60,high,wet,120\nLake,60,high,dry,220",
}


def recorded(flows_m3s, years=8):
    """One reservoir on a river that has one flow a year, and gas for part of the load."""
    rows = (f"River,{1951 + y}-{m:02}-01,{flow * (1.4 if m > 6 else 0.6)}" for y, flow in enumerate(flows_m3s) for m in range(1, 13))  # fmt: skip
    wet = np.mean(np.array(flows_m3s) > np.mean(flows_m3s))
    return {
        "periods": f"period,first_year,last_year\n1,2030,{2029 + years}",
        "seasons": "season,first_month,last_month\ndry,1,6\nwet,7,12",
        "hydrologies": f"hydrology,probability,exceedance\nlow,{1 - wet},0.9\nhigh,{wet},0.1",
        "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,876\nA,2040,100,876",
        "candidate_plants": None,
        "existing_plants": f"{EXISTING}\nGas,A,gas,15,60\nOil,A,other,15,150",
        "hydro_plants": "plant,node,existing_mw,inflow,tailwater_m,min_level_m,max_level_m,efficiency,storage_gwh\nLake,A,200,River,0,,113.26,0.9,900",
        "inflows": "\n".join(["series,date,flow_m3s", *rows]),
    }


def in_energy(yearly_mw, unit="MW", storage=100, years=1, first=2000):
    """A flat 50 MW, which is 438 GWh, and a record that is level through each year."""
    days = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
    rows = (
        f"River,{first + y}-{m + 1:02}-01,{mw * ((n + (m == 1 and (first + y) % 4 == 0)) * 0.024 if unit == 'GWh' else 1)}"
        for y, mw in enumerate(yearly_mw)
        for m, n in enumerate(days)
    )
    return {
        "periods": f"period,first_year,last_year\n1,2030,{2029 + years}",
        "demand": "node,year,peak_mw,energy_gwh\nA,2030,50,438\nA,2040,50,438",
        "candidate_plants": None,
        "existing_plants": f"{EXISTING}\nGas,A,gas,50,100",
        "hydro_plants": f"plant,node,existing_mw,storage_gwh,initial_fill,inflow\nLake,A,60,{storage},0,River",
        "flow_records": f"series,unit\nRiver,{unit}",
        "inflows": "\n".join(["series,date,flow_m3s", *rows]),
    }
