"""Hourly days, a battery and costs by vintage, here and in PyPSA's own multi-period planning.

`python -m benchmarks.vintages`. PyPSA is given the raw figures below, and nothing that our code has
worked out. It has a plant for each vintage, with its build year and its life.
"""

import logging
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import pypsa

from benchmarks import measure
from model import api

RATE = 0.08
YEARS = [2030, 2031, 2032, 2033]
ENERGY_GWH = [700, 790, 880, 1010]
DAYS = {"clear": 250, "cloudy": 115}
ROUND_TRIP, STORAGE_HOURS = 0.85, 4
# Life, investment in the first and the last year, fixed cost, and variable cost.
PLANTS = {
    "solar": (25, (900, 500), 15, 0),
    "battery": (2, (190, 90), 10, 0),
    "gas": (30, (800, 800), 20, 110),
}
_HOURS = np.arange(24)
LOAD = np.concatenate([1 + 0.3 * np.sin((_HOURS - 12) / 3.8), 0.9 + 0.4 * (_HOURS > 17)])
_SUN = np.maximum(np.sin((_HOURS - 5.5) * np.pi / 12), 0)
SUN = np.concatenate([0.85 * _SUN, 0.35 * _SUN]).round(4)
HOURS_A_YEAR = np.repeat(list(DAYS.values()), 24)


def write_study(folder: Path) -> None:
    blocks = [f"{day} {hour}" for day in DAYS for hour in _HOURS]
    is_battery = np.array([name == "battery" for name in PLANTS])
    tables = {
        "nodes": {"node": ["A"]},
        "periods": {"period": YEARS, "first_year": YEARS, "last_year": YEARS},
        "seasons": {"season": ["year"], "first_month": 1, "last_month": 12},
        "hydrologies": {"hydrology": ["mean"], "probability": 1},
        "demand": {"node": "A", "year": YEARS, "energy_gwh": ENERGY_GWH},
        "blocks": {
            "block": blocks,
            "duration": HOURS_A_YEAR / 8760,
            "day": np.repeat(list(DAYS), 24),
        },
        "block_loads": {"block": blocks, "relative_load": LOAD},
        "availability": {"name": "solar", "block": blocks, "max_factor": SUN},
        "technologies": {
            "technology": list(PLANTS),
            "life_years": [plant[0] for plant in PLANTS.values()],
            "fixed_om": 0,
        },
        "candidate_plants": {
            "plant": [f"new {name}" for name in PLANTS],
            "node": "A",
            "technology": list(PLANTS),
            "fixed_cost_kw_year": [plant[2] for plant in PLANTS.values()],
            "variable_cost_mwh": [plant[3] for plant in PLANTS.values()],
            "storage_hours": np.where(is_battery, STORAGE_HOURS, np.nan),
            "round_trip": np.where(is_battery, ROUND_TRIP, np.nan),
        },
        "by_year": {
            "name": list(PLANTS),
            "column": "investment_per_kw",
            str(YEARS[0]): [plant[1][0] for plant in PLANTS.values()],
            str(YEARS[-1]): [plant[1][1] for plant in PLANTS.values()],
        },
    }
    for name, columns in tables.items():
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)


def ours() -> tuple[float, pd.Series]:
    """A reserve margin of -100% lifts the capacity balance, which PyPSA does not have."""
    keys = {"discount_rate": RATE, "years_after": 0, "renewal": False, "reserve_margin": -1}
    with TemporaryDirectory() as scratch:
        write_study(Path(scratch))
        results = api.solve(Path(scratch), keys)
    added = results.tables["plan"].groupby("technology").added_mw.sum()
    return results.summary["total_cost_million"], added


def _add_battery(network: pypsa.Network, common: dict[str, Any]) -> None:
    """PyPSA cycles over all of a period's hours, so each day has a twin that rests on the other."""
    for twin, day in enumerate(DAYS):
        is_its_day = pd.Series(
            np.tile(np.repeat(list(DAYS), 24) == day, len(YEARS)), network.snapshots
        )
        named = {"name": f"{common['name']} {day}"} | (
            {"capital_cost": 0, "carrier": "twin"} if twin else {}
        )
        network.add(
            "StorageUnit",
            **common | named,
            p_max_pu=1.0 * is_its_day,
            p_min_pu=-1.0 * is_its_day,
            max_hours=STORAGE_HOURS,
            efficiency_store=ROUND_TRIP,
            cyclic_state_of_charge=True,
            cyclic_state_of_charge_per_period=True,
        )


def _same_battery_both_days(network: pypsa.Network, _: object) -> None:
    size = network.model["StorageUnit-p_nom"]
    for year in YEARS:
        one, twin = (size.sel(name=f"battery {year} {day}", drop=True) for day in DAYS)
        network.model.add_constraints(one - twin == 0, name=f"twins-{year}")


def theirs() -> tuple[float, pd.Series]:
    network = pypsa.Network()
    network.set_snapshots(pd.MultiIndex.from_product([YEARS, range(len(LOAD))]))
    network.investment_periods = YEARS
    # Capacity is paid for at each year's end, and operation at its middle.
    network.investment_period_weightings["objective"] = (1 + RATE) ** -np.arange(
        1.0, len(YEARS) + 1
    )
    network.snapshot_weightings["objective"] = np.tile(HOURS_A_YEAR, len(YEARS)) * (1 + RATE) ** 0.5
    network.add("Bus", "A")
    load = np.outer(ENERGY_GWH, 1000 * LOAD / (LOAD @ HOURS_A_YEAR)).ravel()
    network.add("Load", "load", bus="A", p_set=pd.Series(load, network.snapshots))
    for name, (life, ends, fixed, variable) in PLANTS.items():
        for year, price in zip(YEARS, np.linspace(*ends, len(YEARS)), strict=True):
            yearly = 1000 * (price * RATE / (1 - (1 + RATE) ** -life) + fixed)
            common = {"bus": "A", "carrier": name, "p_nom_extendable": True, "capital_cost": yearly}
            common |= {"name": f"{name} {year}", "build_year": year, "lifetime": life}
            if name == "battery":
                _add_battery(network, common)
            else:
                most = np.tile(SUN if name == "solar" else np.ones(len(SUN)), len(YEARS))
                available = pd.Series(most, network.snapshots)
                network.add("Generator", **common, marginal_cost=variable, p_max_pu=available)

    network.optimize(
        multi_investment_periods=True,
        extra_functionality=_same_battery_both_days,
        solver_options={"output_flag": False},
        include_objective_constant=False,
        io_api="direct",
    )
    built = pd.concat([network.generators, network.storage_units])
    return network.objective / 1e6, built.groupby("carrier").p_nom_opt.sum().drop("twin")


def main() -> None:
    logging.disable(logging.WARNING)
    measure.describe_machine()
    totals = []
    for name, work in (("Modelo Global", ours), ("PyPSA", theirs)):
        started = time.perf_counter()
        total, added = work()
        totals.append(total)
        seconds = time.perf_counter() - started
        print(
            f"{name}: {total:.6f} million in {seconds:.1f} s; MW added: {added.round(2).to_dict()}"
        )
    measure.agree(*totals)


if __name__ == "__main__":
    main()
