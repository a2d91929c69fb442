"""Generated studies of many shapes, against a separate implementation."""

import numpy as np
import pytest

from benchmarks.generate import Size, generate, write
from model import api
from tests.model.lp.reference import optimum

pytestmark = pytest.mark.slow


def case(seed):
    random = np.random.default_rng(seed)
    nodes, periods, seasons, blocks, hydrologies = (
        int(random.integers(1, top)) for top in (5, 4, 5, 4, 4)
    )
    tables = generate(Size(nodes, periods, seasons, blocks, hydrologies, 4, seed))
    tables["technologies"].append(
        {"technology": "battery", "life_years": 15, "fixed_om": 0.02, "capacity_credit": 0.8}
    )
    tables["candidate_plants"].append(
        {
            "plant": "Battery",
            "node": "N1",
            "technology": "battery",
            "investment_per_kw": 250,
            "storage_hours": 4,
            "round_trip": 0.88,
        }
    )
    upper, project, _, lower = tables["hydro_plants"][:4]
    upper |= {"downstream": lower["plant"], "kwh_per_m3": 0.3, "storage_gwh": 400}
    project |= {"downstream": lower["plant"], "kwh_per_m3": 0.5}
    lower["kwh_per_m3"] = 0.2
    tables["relations"] = [
        {"plant": "Hydro 1.2", "relation": ("excludes", "requires")[seed % 2], "other": "Hydro 1.3"}
    ]
    tables["constraints"] = [
        {"constraint": "c", "asset": asset, "coefficient": weight, "sense": ">=", "limit": 300}
        for asset, weight in (("New solar N1", 1), ("Battery", 2))
    ]
    flags = dict(
        zip(
            ("ramp_from_zero", "shared_transfer", "own_peak_cover"),
            (random.random(3) < 0.5).tolist(),
            strict=True,
        )
    )
    keys = flags | {
        "discount_rate": random.uniform(0.05, 0.14),
        "reserve_margin": random.uniform(0.05, 0.3),
        "usable_storage": random.uniform(0.5, 1),
        "transmission_limit_mw": random.uniform(50, 400),
        "self_supply": {"capacity": 0.95, f"H{hydrologies}": 0.9} if seed % 3 == 0 else {},
        "co2_price": random.uniform(0, 30),
        "co2_cap_mt": nodes * random.uniform(3.5, 6),
    }
    return tables, keys


@pytest.mark.parametrize("seed", range(16))
def test_the_optimum_agrees(tmp_path, seed):
    tables, keys = case(seed)
    expected = optimum(tables, keys)
    results = api.solve(write(tables, tmp_path), keys)
    assert results.summary["total_cost_million"] == (expected and pytest.approx(expected, rel=1e-7))
    assert (results.status == "infeasible") == (expected is None)
    if expected is None:
        assert len(results.tables["shortfalls"])


@pytest.mark.parametrize("algorithm", ["ipx", "hipo"])
def test_each_algorithm_gives_the_same_plan(tmp_path, algorithm):
    study = write(generate(Size(3, 3, 2, 2, 2, 3)), tmp_path)
    simplex, other = api.solve(study), api.solve(study, {"solver.algorithm": algorithm})
    assert simplex.summary["algorithm"] == "simplex"
    assert other.summary["algorithm"] in (algorithm, "ipx")  # which stands in where HiPO is lacking
    assert other.tables["plan"].total_mw.tolist() == pytest.approx(
        simplex.tables["plan"].total_mw.tolist(), abs=1e-4
    )
