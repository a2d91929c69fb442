"""Seeded small studies in which each feature of the model is on or off by chance."""

import numpy as np

from benchmarks.generate import Size, generate, write
from model import api


def random_scenario(folder, seed, **keys):
    random = np.random.default_rng(seed)

    def chance(share=0.5):
        return random.random() < share

    hydrologies = int(random.integers(2, 5))
    tables = generate(Size(3, 3, 2, 4, hydrologies, 3, seed))
    demand = sum(row["energy_gwh"] for row in tables["demand"] if row["year"] == 2025)
    tables["technologies"].append(
        {"technology": "battery", "life_years": 4, "fixed_om": 0.02, "capacity_credit": 0.8}
    )
    if chance():  # the blocks make a day
        for row in tables["blocks"]:
            row["day"] = "usual"
    if chance(0.7):
        store = {"storage_hours": 4, "round_trip": 0.88, "investment_per_kw": 250, "unit_mw": 50}
        tables["candidate_plants"].append(
            {"plant": "Battery", "node": "N2", "technology": "battery", **store}
        )
    if chance():
        tables["deficit"] = [{"depth": 0.02, "cost_mwh": 130}, {"depth": 0.98, "cost_mwh": 1500}]
    if chance():
        tables["markets"] = [
            {"market": "North", "node": "N1", "import_mw": 150, "import_price": 45, "firm_mw": 60},
            {"market": "South", "node": "N3", "export_mw": 120, "export_price": 70},
        ]
    for row in tables["existing_plants"] if chance() else ():
        row |= {"retire_from": 2026, "fixed_cost_kw_year": float(random.choice([0, 40, 110]))}
    if chance():
        tables["lines"][0]["reverse_mw"] = 400
    if chance():
        tables["hydro_plants"][0] |= {"downstream": "Hydro 1.2", "storage_gwh": 300}
        for row, head in zip(tables["hydro_plants"], (200, 120), strict=False):
            row |= {"design_head_m": head, "efficiency": 0.9}
    if chance():
        tables["hydro_plants"][3]["storage_gwh"] = 0.4  # a pond
    if chance():
        tables["relations"] = [
            {"plant": "Hydro 2.2", "relation": "excludes", "other": "Hydro 2.3"},
            {"plant": "Hydro 3.3", "relation": "requires", "other": "Hydro 3.2"},
        ]
    if chance():
        tables["constraints"] = [
            {
                "constraint": "Backed",
                "asset": asset,
                "coefficient": weight,
                "sense": ">=",
                "limit": 0,
            }
            for asset, weight in (("turbine", 1), ("solar", -0.6))
        ]
    if chance(0.4):
        tables["group_limits"] = [
            {"group": "Coal", "member": "coal", "quantity": "energy", "limit": 0.35 * demand}
        ]
    targets = [
        {"target": "Clean", "quantity": "energy_share", "of": "hydro + solar + geothermal", "from_year": 2030, "at_least": 0.6},
        {"target": "Pipe", "quantity": "energy_gwh", "of": "turbine", "hydrology": "H1", "at_most": 0.12 * demand},
        {"target": "Some gas", "quantity": "energy_gwh", "of": "turbine", "at_least": 0.04 * demand},
        {"target": "Pace", "quantity": "added_mw", "of": "solar", "at_most": 500},
        {"target": "Budget", "quantity": "investment_million", "of": "hydro", "at_most": 700},
    ]  # fmt: skip
    tables["targets"] = [target for target in targets if chance(0.3)]
    options = {
        "co2_cap_mt": demand * random.uniform(2e-4, 4e-4),
        "co2_price": 30,
        "self_supply": {"capacity": 0.7, "H1": 0.6},
        "transmission_limit_mw": 250,
        "shared_transfer": True,
        "reservoir_by_share": True,
        "own_peak_cover": False,
        "renewal": False,
        "years_after": 12,
        "usable_storage": 0.8,
        "investment_scale": {"hydro": 0.7},
        "force_in_mw": {"Hydro 1.3": 20},
        "force_out": ["New steam N2"],
    }
    chosen = {key: value for key, value in options.items() if chance(0.35)}
    return api.load_scenario(write(tables, folder), {"discount_rate": 0.09} | chosen | keys)


def yearly_prices(results):
    """By period and node: what a MW, supplied all year in every hydrology and at the peak, is worth a MWh."""
    tables = results.tables
    prices, hours = tables["prices"], tables["balance"].hours
    chance = prices.condition.map(tables["hydrologies"].set_index("hydrology").probability)
    energy = (prices.price * hours * chance.replace(0, 1) / 8760).fillna(0)
    return energy.groupby([prices.period, prices.node]).sum()
