"""Kinds of plant, must-run, seasonal availability, ponds and the MW grid, year by year."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import binom

from tests.model.wasp.one_year import LOADS, made, plants, random_units, simulated
from tests.support import HALVES


@pytest.mark.parametrize(
    ("row", "kind"), [("V,A,other,50,1,0,0,", "dispatchable"), ("V,A,other,50,,,,", "variable")]
)
@pytest.mark.parametrize(("cost", "mw"), [(0.5, 25), (80, 12.5 / 4)])
def test_either_kind_keeps_its_max_factor_and_its_place_by_cost(tmp_path, row, kind, cost, mw):
    results = simulated(
        tmp_path,
        availability="name,max_factor\nV,0.5",
        existing_plants=plants("U,A,gas,125,1,0,0,1", f"{row}{cost}"),
    )
    assert made(results)["V"] == pytest.approx(mw * 8.76)
    assert results.summary["inferred_kinds"]["V"] == kind


@pytest.mark.parametrize(("kind", "hours"), [("dispatchable", 876), ("variable", 0)])
def test_the_planner_states_the_kind(tmp_path, kind, hours):
    results = simulated(
        tmp_path,
        technologies=f"technology,life_years,fixed_om,kind\ngas,30,0,{kind}\nother,30,0,dispatchable",
        existing_plants=plants("U,A,gas,200,1,0.1,0,1"),
    )
    assert results.tables["years"].lole_hours[0] == pytest.approx(hours)
    assert results.summary["inferred_kinds"] == {}


@pytest.mark.parametrize("seed", range(8))
def test_must_run_and_derated_units_equal_enumeration(tmp_path, seed):
    """A unit that is there gives its must-run MW first, even above the load."""
    units, table = random_units(seed, two_blocks=seed % 2)
    random = np.random.default_rng(200 + seed)
    shares = [(random.choice([0, 0.25, 0.5]), random.choice([0.75, 1])) for _ in units]
    rows, options = ["name,min_factor,max_factor"], []
    for n, (u, (least, most)) in enumerate(zip(units, shares, strict=True)):
        available = 1 - u["out"] - u["partly"] * u["lost"]
        rows.append(f"U{n},{least * available},{most * available}")
        kept = ((1 - u["out"] - u["partly"], 1), (u["partly"], 1 - u["lost"]), (u["out"], 0))
        options.append([(chance, mw * least * u["mw"], mw * most * u["mw"]) for chance, mw in kept])
    order = sorted(
        [(u["order"], n, max(u["base"], shares[n][0]) * u["mw"]) for n, u in enumerate(units)]
        + [(u["peak"], n, u["mw"]) for n, u in enumerate(units)]
    )
    expected, hours_short = np.zeros(len(units)), 0
    for state, load in product(product(*options), LOADS):
        chance, output = (
            np.prod([unit[0] for unit in state]),
            np.array([unit[1] for unit in state], dtype=float),
        )
        for _, n, top in order:
            output[n] += np.clip(load - output.sum(), 0, max(min(top, state[n][2]) - output[n], 0))
        expected += chance * output * 2.19
        hours_short += chance * (load - output.sum() > 1e-9) * 2190
    results = simulated(tmp_path, existing_plants=table, availability="\n".join(rows))
    assert list(made(results).values()) == pytest.approx(expected, rel=1e-9, abs=1e-9)
    assert results.tables["years"].lole_hours[0] == pytest.approx(hours_short, rel=1e-9)


def test_maintenance_counts_towards_a_seasons_factors(tmp_path):
    # Half the wet season is maintenance, which leaves less than its max_factor of 0.6.
    results = simulated(
        tmp_path,
        hourly_load=None,
        demand="node,year,peak_mw,energy_gwh\nA,2030,150,1000",
        demand_shape="node,first_month,last_month,share\nA,6,11,0.48\nA,12,5,0.52",
        availability="name,max_factor,min_factor\nCheap,0.6,0\nDear,1,0.3",
        existing_plants=plants(
            "Cheap,A,gas,10,1,0,91.5,1", "Rest,A,gas,200,1,0,0,2", "Dear,A,gas,10,1,0.2,0,9"
        ),
        **HALVES,
    )
    assert made(results)["Cheap"] == pytest.approx(5 * 4.392 + 6 * 4.368)
    assert made(results)["Dear"] == pytest.approx(3 * 8.76)


@pytest.mark.parametrize("grid", [None, 25, 0.003])
def test_many_small_units_equal_the_binomial_on_any_grid(tmp_path, grid):
    size = 0.4 / np.sqrt(1.1)  # on no grid
    results = simulated(
        tmp_path,
        f"yearly: {{grid_mw: {grid or 'null'}}}",
        hourly_load=None,
        load_duration="node,duration,relative_load\nA,0,1\nA,1,0.98",
        demand=f"node,year,peak_mw,energy_gwh\nA,2030,137.5,{137.5 * 0.99 * 8.76}",
        existing_plants=plants(f"U,A,gas,{390 * size},390,0.05,0,1"),
    )
    loads = np.linspace(0.98, 1, 2001) * 137.5
    expected = 8760 * binom.cdf(np.floor(loads / size), 390, 0.95).mean()
    assert results.tables["years"].lole_hours[0] == pytest.approx(expected, rel=0.02)


def test_three_thirds_serve_the_whole(tmp_path):
    results = simulated(tmp_path, existing_plants=plants("U,A,gas,110,3,0.1,0,1"))
    short = (1, 1 - 0.9**3, 0.1**3 + 3 * 0.9 * 0.1**2, 0.1**3 + 3 * 0.9 * 0.1**2)
    assert results.tables["years"].lole_hours[0] == pytest.approx(2190 * sum(short))


@pytest.mark.slow
def test_equal_blocks_share_their_hours_whatever_the_order_of_rows(tmp_path):
    sun = {
        "availability": "name,block,max_factor\nSun,day,0.6\nSun,night,0",
        "existing_plants": plants("U,A,gas,100,1,0,0,1", "Sun,A,other,200,,,,0"),
    }
    for rows in ("day,0.25\nnight,0.75", "night,0.75\nday,0.25"):
        results = simulated(tmp_path, blocks=f"block,duration\n{rows}", **sun)
        assert results.tables["years"].eens_mwh[0] == pytest.approx(0.75 * 47.5 * 2190)


@pytest.mark.parametrize(("storage_gwh", "above_mean_mw"), [(1e-9, 0), (0.045, 7.5), (5, 27.5)])
def test_a_pond_shifts_only_what_it_holds(tmp_path, storage_gwh, above_mean_mw):
    # 45 MWh a day is 7.5 MW for a quarter of it. The river gives 10 MW, and the peak lacks 37.5.
    results = simulated(
        tmp_path,
        hourly_load="node,hour,load_mw\n"
        + "\n".join(f"A,{n + 1},{50 + 87.5 * (n % 4 == 0)}" for n in range(8760)),
        demand=f"node,year,peak_mw,energy_gwh\nA,2030,137.5,{(50 + 87.5 / 4) * 8.76}",
        existing_plants=plants("U,A,gas,100,1,0,0,1"),
        hydro_plants=f"plant,node,existing_mw,storage_gwh\nDam,A,{10 + (above_mean_mw or 30)},{storage_gwh}",
        hydro_energy=f"plant,capacity_mw,hydrology,season,energy_gwh\nDam,{10 + (above_mean_mw or 30)},mean,year,87.6",
    )
    assert results.tables["years"].eens_mwh[0] == pytest.approx(
        (27.5 - above_mean_mw) * 2190, abs=0.01
    )


def test_net_factor_applies_to_what_the_machines_pass(tmp_path):
    results = simulated(
        tmp_path,
        hydrologies="hydrology,probability,net_factor\nmean,1,0.9",
        existing_plants=plants("U,A,gas,200,1,0,0,1"),
        hydro_plants="plant,node,existing_mw\nFull,A,10\nHalf,A,10",
        hydro_energy="plant,capacity_mw,hydrology,season,energy_gwh\nFull,10,mean,year,100\nHalf,10,mean,year,43.8",
    )
    assert [made(results)[name] for name in ("Full", "Half")] == pytest.approx(
        [0.9 * 87.6, 0.9 * 43.8]
    )
