"""With one node, no outages, flat loads and one-year periods, `simulate` and `solve` are one model."""

import numpy as np
import pytest

from benchmarks.generate import write
from model import api

YEARS = (2030, 2031, 2032)
SEASONS = {"a": (1, 4), "b": (5, 8), "c": (9, 12)}
SEASON_HOURS = {"a": 2880, "b": 2952, "c": 2928}
HYDROLOGIES = {"wet": 0.35, "mean": 0.65, "dry": 0}
RATE = 0.1


def study(seed):
    """Its tables and keys. Costs are all different, so that the cheapest operation is unique."""
    random = np.random.default_rng(seed)

    def some(low, high, chance=1.0, otherwise=None):
        return round(random.uniform(low, high), 3) if random.random() < chance else otherwise

    names = [f"T{n}" for n in range(5)]
    plants = [
        {
            "plant": name,
            "technology": "thermal",
            "capacity_mw": some(20, 60),
            "fuel": ("coal", "gas")[n % 2],
            "heat_rate_kcal_kwh": some(1700, 3200),
            "variable_cost_mwh": some(1, 9),
            "first_year": 2031 if n == 3 else None,
            "last_year": 2031 if n == 4 else None,
        }
        for n, name in enumerate(names)
    ]
    plants += [
        {
            "plant": "Wind",
            "technology": "wind",
            "capacity_mw": some(10, 60),
            "variable_cost_mwh": some(1, 90),
        },
        {"plant": "Last", "technology": "thermal", "capacity_mw": 400, "variable_cost_mwh": 400},
    ]
    availability = [
        {"name": name, "season": season, "hydrology": hydrology, "max_factor": some(0.4, 1, 0.7, 1), "min_factor": some(0, 0.4, 0.4, 0)}
        for name in (*names, "Wind")
        for season in SEASONS
        for hydrology in (HYDROLOGIES if name in ("T0", "Wind") else [None])
    ]  # fmt: skip
    dams = {
        "Dam": (some(30, 70), some(5, 90)),
        "Lake": (some(10, 40), some(5, 90)),
        "Weir": (12, 0),
    }
    shares = random.dirichlet([40, 40, 40])
    tables = {
        "nodes": [{"node": "A"}],
        "periods": [{"period": year, "first_year": year, "last_year": year} for year in YEARS],
        "seasons": [{"season": s, "first_month": a, "last_month": b} for s, (a, b) in SEASONS.items()],
        "hydrologies": [{"hydrology": h, "probability": p, "net_factor": some(0.85, 1)} for h, p in HYDROLOGIES.items()],
        "demand": [{"node": "A", "year": year, "peak_mw": 280, "energy_gwh": some(1300, 1800)} for year in YEARS],
        "demand_shape": [{"node": "A", "first_month": a, "last_month": b, "share": share} for (a, b), share in zip(SEASONS.values(), shares, strict=True)],
        "load_duration": [{"node": "A", "duration": duration, "relative_load": 1} for duration in (0, 1)],
        "fuels": [{"fuel": fuel, "price": some(8, 30), "gcal_per_unit": some(0.9, 1.5), "escalation": some(-0.1, 0.15), "co2_t_per_unit": co2} for fuel, co2 in (("coal", 0.5), ("gas", 0.25))],
        "technologies": [{"technology": name, "life_years": 30, "fixed_om": 0, "kind": kind} for name, kind in (("thermal", "dispatchable"), ("wind", "variable"), ("hydro", "hydro"))],
        "unit_defaults": [{"technology": "thermal", "unit_mw": 25, "forced_outage_rate": 0, "maintenance_days": 0}],
        "existing_plants": [plant | {"node": "A"} for plant in plants],
        "availability": availability,
        "hydro_plants": [{"plant": name, "node": "A", "existing_mw": mw, "storage_gwh": gwh} for name, (mw, gwh) in dams.items()],
        "hydro_energy": [{"plant": name, "capacity_mw": mw, "hydrology": h, "season": s, "energy_gwh": mw * hours / 1000 * some(0.05, 0.95)} for name, (mw, _) in dams.items() for h in HYDROLOGIES for s, hours in SEASON_HOURS.items()],
    }  # fmt: skip
    keys = {
        "discount_rate": RATE,
        "usable_storage": some(0.5, 1),
        "co2_price": some(0, 40),
        "fuel_price_scale": some(0.8, 1.3),
        "demand_scale": some(0.9, 1.1),
    }
    if seed % 4 in (1, 3):
        tables["group_limits"] = [
            {"group": "Coal", "member": "coal", "quantity": "fuel", "limit": some(6e5, 1.2e6)},
            {"group": "Licence", "member": "Dam", "quantity": "energy", "limit": some(80, 250)},
        ]
    if seed % 8 == 5:  # one that hydro shares with other plants, and with another limit
        limit = some(250, 500)
        tables["group_limits"] += [
            {"group": "Shared", "member": name, "quantity": "energy", "limit": limit}
            for name in ("Dam", "Weir", "T1")
        ]
    if seed % 4 in (2, 3):
        keys["co2_cap_mt"] = some(0.4, 0.7)
    return tables, keys


def expected(gwh):
    return (gwh * gwh.index.get_level_values(1).map(HYDROLOGIES)).groupby(level=[0, 2]).sum()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_energies_fuel_co2_and_running_cost(tmp_path, seed):
    tables, keys = study(seed)
    scenario = api.load_scenario(write(tables, tmp_path), keys)
    planned, simulated = api.solve(scenario).tables, api.simulate(scenario).tables

    rows = planned["generation"].query("condition != 'capacity'")
    gwh = (
        (rows.mw * rows.hours / 1000)
        .groupby([rows.period.astype(int), rows.condition, rows.plant])
        .sum()
    )
    by_year = simulated["generation"].set_index(["year", "hydrology", "plant"]).energy_gwh
    if "co2_cap_mt" in keys:  # it holds for the expected value, whichever hydrology cuts back
        by_year, gwh = (expected(table) for table in (by_year, gwh))
    assert by_year.to_dict() == pytest.approx(gwh.to_dict(), abs=1e-3)
    assert simulated["years"].emissions_mt.tolist() == pytest.approx(
        planned["emissions"].emissions_mt, rel=1e-6
    )
    assert simulated["years"].eens_mwh.max() < 1e-3

    # The LP repeats its last year for ever.
    repeats = {"2030": 1, "2031": 1, "2032": 1 + 1 / RATE}
    costs = planned["costs"]
    yearly = (
        (costs.cost_million / costs.period.map(repeats))
        .groupby([costs.period.astype(int), costs.kind])
        .sum()
    )
    by_year = (
        simulated["costs"]
        .query("abs(cost_million) > 1e-9")
        .set_index(["year", "kind"])
        .cost_million
    )
    assert by_year.to_dict() == pytest.approx(yearly.to_dict(), rel=1e-5)
