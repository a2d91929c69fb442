"""`python -m benchmarks.futures.one_year [WEATHERS...]` times `hedge` beside PyPSA's stochastic optimisation.

That has one stage of investment, so the study is one year: six nodes in a ring, with sun, wind, two kinds of
gas plant and lines to build, over 4 seasons of 24 blocks in several kinds of weather, and 9 futures.
Both read the same seeded figures. Only `hedge` also finds each future's own plan and the regret table.
"""

import json
import logging
import sys
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import yaml

from benchmarks.measure import agree, describe_machine, process
from preprocess.common.units import MONTH_HOURS, Array

NODES, SEASONS, BLOCKS = 6, 4, 24
_LIFE_YEARS, _LINE_PER_KW, _DEFICIT_MWH = 25, 300.0, 1500.0
# Investment per kW, and fuel per MWh.
_PLANTS = {
    "solar": (900.0, 0.0),
    "wind": (1900.0, 0.0),
    "cycle": (1300.0, 55.0),
    "peaker": (600.0, 100.0),
}
_OPTIONS = {
    "solver": "hipo",
    "run_crossover": "off",
    "ipm_optimality_tolerance": 1e-5,
    "output_flag": False,
}
_HOURS = np.repeat(np.reshape(MONTH_HOURS, (SEASONS, -1)).sum(axis=1) / BLOCKS, BLOCKS)
# Each scales fuel prices, and demand.
_FUTURES = {f"f{n}": pair for n, pair in enumerate(product((1.0, 0.6, 1.6), (1.0, 0.9, 1.15)))}


def figures(weathers: int) -> tuple[Array, dict[str, Array]]:
    """Loads by node, season and block; and availabilities by node, weather, season and block."""
    random, hour = np.random.default_rng(1), np.arange(BLOCKS)
    shape = (
        0.75
        + 0.25 * np.sin((hour - 12) * np.pi / 12)
        + random.uniform(-0.05, 0.05, (NODES, 1, BLOCKS))
    )
    loads = random.uniform(400, 2000, (NODES, 1, 1)) * shape * np.ones((SEASONS, 1))
    size = (NODES, weathers, SEASONS, BLOCKS)
    sun = np.sin((hour - 6) * np.pi / 12).clip(min=0) * random.uniform(0.4, 0.9, size)
    wind = random.beta(2, 3, size) * random.uniform(0.6, 1, (NODES, 1, 1, 1))
    return loads.round(1), {"solar": sun.round(3), "wind": wind.round(3)}


def write_study(weathers: int, folder: Path) -> Path:
    loads, factors = figures(weathers)
    nodes, steps = [f"N{n}" for n in range(NODES)], list(product(range(SEASONS), range(BLOCKS)))
    tables: dict[str, Any] = {
        "nodes": {"node": nodes},
        "periods": {"period": [2030], "first_year": 2030, "last_year": 2030},
        "seasons": [
            {"season": f"s{s}", "first_month": 3 * s + 1, "last_month": 3 * s + 3}
            for s in range(SEASONS)
        ],
        "hydrologies": {
            "hydrology": [f"w{w}" for w in range(weathers)],
            "probability": 1 / weathers,
        },
        "blocks": {"block": [f"b{b}" for b in range(BLOCKS)], "duration": 1 / BLOCKS},
        "block_loads": [
            {"node": node, "block": f"b{b}", "relative_load": loads[n, 0, b]}
            for (n, node), b in product(enumerate(nodes), range(BLOCKS))
        ],
        "demand": {
            "node": nodes,
            "year": 2030,
            "peak_mw": loads.max(axis=(1, 2)),
            "energy_gwh": loads.reshape(NODES, -1) @ _HOURS / 1000,
        },
        "technologies": {
            "technology": [*_PLANTS, "line"],
            "life_years": _LIFE_YEARS,
            "fixed_om": 0,
        },
        "fuels": {"fuel": ["gas"], "price": 1, "gcal_per_unit": 0.01},
        "candidate_plants": [
            {"plant": f"{kind} {node}", "node": node, "technology": kind, "investment_per_kw": cost}
            | ({"fuel": "gas", "heat_rate_kcal_kwh": 10 * fuel} if fuel else {})
            for node, (kind, (cost, fuel)) in product(nodes, _PLANTS.items())
        ],
        "availability": [
            {
                "name": f"{kind} {node}",
                "hydrology": f"w{w}",
                "season": f"s{s}",
                "block": f"b{b}",
                "max_factor": factors[kind][n, w, s, b],
            }
            for kind, (n, node), w, (s, b) in product(
                factors, enumerate(nodes), range(weathers), steps
            )
        ],
        "lines": {
            "line": [f"L{n}" for n in range(NODES)],
            "from_node": nodes,
            "to_node": np.roll(nodes, -1),
            "investment_per_kw": _LINE_PER_KW,
        },
        "deficit": {"depth": [1], "cost_mwh": _DEFICIT_MWH},
    }
    (folder / "study").mkdir(exist_ok=True)
    for name, table in tables.items():
        pd.DataFrame(table).to_csv(
            folder / "study" / f"{name}.csv", index=False, encoding="utf-8", float_format="%.12e"
        )
    cases = {
        name: {"probability": 1 / len(_FUTURES), "fuel_price_scale": fuel, "demand_scale": demand}
        for name, (fuel, demand) in _FUTURES.items()
    }
    keys = {"study": "study", "discount_rate": 0, "years_after": 0, "reserve_margin": -1}
    text = yaml.safe_dump(keys | {"futures": {"decide_until": 2030, "cases": cases}})
    (path := folder / "case.yaml").write_text(text, encoding="utf-8")
    return path


def with_pypsa(weathers: int) -> float:
    import pypsa

    logging.disable(logging.WARNING)
    loads, factors = figures(weathers)
    network, nodes = pypsa.Network(), [f"N{n}" for n in range(NODES)]
    network.set_snapshots(range(weathers * SEASONS * BLOCKS))
    network.snapshot_weightings["objective"] = np.tile(_HOURS, weathers) / weathers
    network.add("Bus", nodes)
    for n, node in enumerate(nodes):
        network.add("Load", node, bus=node, p_set=np.tile(loads[n].ravel(), weathers))
        network.add("Generator", f"deficit {node}", bus=node, p_nom=1e5, marginal_cost=_DEFICIT_MWH)
        for kind, (cost, fuel) in _PLANTS.items():
            most = factors[kind][n].ravel() if kind in factors else 1.0
            growth = {"p_nom_extendable": True, "capital_cost": 1000 * cost / _LIFE_YEARS}
            network.add(
                "Generator",
                f"{kind} {node}",
                bus=node,
                carrier="gas" * bool(fuel),
                marginal_cost=fuel,
                p_max_pu=most,
                **growth,
            )
        growth = {"p_nom_extendable": True, "capital_cost": 1000 * _LINE_PER_KW / _LIFE_YEARS}
        network.add("Link", f"L{n}", bus0=node, bus1=nodes[(n + 1) % NODES], p_min_pu=-1, **growth)
    network.set_scenarios(dict.fromkeys(_FUTURES, 1 / len(_FUTURES)))
    plants, demands = network.generators, network.loads_t.p_set
    for name, (fuel, demand) in _FUTURES.items():
        plants.loc[
            (plants.index.get_level_values(0) == name) & (plants.carrier == "gas"), "marginal_cost"
        ] *= fuel
        demands.loc[:, demands.columns.get_level_values(0) == name] *= demand
    network.optimize(
        solver_options=_OPTIONS, io_api="direct", set_names=False, include_objective_constant=False
    )
    return float(network.objective / 1e6)


def main() -> None:
    if sys.argv[1:2] == ["--peer"]:
        print("\nRESULT", with_pypsa(int(sys.argv[2])))
        return
    describe_machine()
    for weathers in map(int, sys.argv[1:] or (5, 20)):
        with TemporaryDirectory() as scratch:
            out = Path(scratch, "out")
            ours = process("model", "hedge", write_study(weathers, Path(scratch)), "--out", out)
            cost = json.loads((out / "summary.json").read_text(encoding="utf-8"))[
                "expected_cost_million"
            ]
        theirs = process("benchmarks.futures.one_year", "--peer", weathers)
        print(
            f"{weathers} weathers: hedge {cost:.4f} million in {ours.seconds:.1f} s, "
            f"{ours.megabytes:.0f} MB; PyPSA {theirs.result:.4f} "
            f"in {theirs.seconds:.1f} s, {theirs.megabytes:.0f} MB: "
            f"{theirs.seconds / ours.seconds:.1f} times as long",
            flush=True,
        )
        agree(cost, theirs.result, 1e-4)


if __name__ == "__main__":
    main()
