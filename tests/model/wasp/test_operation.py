"""Probabilistic operation, against enumeration of every outage state."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from model import api
from tests.model.wasp.one_year import LOADS, made, plants, random_units, simulated
from tests.support import HALVES, cell, refusal, tiny


def states(units):
    """Each state's chance, and the MW of each block in loading order with its unit."""
    order = sorted(
        [(u["order"], n, 0) for n, u in enumerate(units)]
        + [(u["peak"], n, 1) for n, u in enumerate(units)]
    )
    options = [
        [
            (1 - u["out"] - u["partly"], u["mw"]),
            (u["partly"], u["mw"] * (1 - u["lost"])),
            (u["out"], 0),
        ]
        for u in units
    ]
    for state in product(*options):
        if chance := np.prod([mw for mw, _ in state]):
            bases = [min(mw, u["base"] * u["mw"]) for (_, mw), u in zip(state, units, strict=True)]
            yield (
                chance,
                [(n, state[n][1] - bases[n] if peak else bases[n]) for _, n, peak in order],
            )


@pytest.mark.slow
@pytest.mark.parametrize("two_blocks", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_generation_equals_enumeration(tmp_path, seed, two_blocks):
    units, table = random_units(seed, two_blocks)
    expected, hours_short = np.zeros(len(units)), 0
    for (chance, blocks), load in product(states(units), LOADS):
        for n, mw in blocks:
            expected[n] += chance * min(mw, load) * 2.19
            load -= min(mw, load)
        hours_short += chance * (load > 1e-9) * 2190
    results = simulated(tmp_path, existing_plants=table)
    assert list(made(results).values()) == pytest.approx(expected, rel=1e-9, abs=1e-9)
    assert results.tables["years"].lole_hours[0] == pytest.approx(hours_short, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_energy_limited_hydro_equals_an_lp_over_every_state(tmp_path, seed):
    """The LP shares the water among all states and hours, at costs that rise along the order."""
    units, table = random_units(seed, two_blocks=seed % 2)
    random = np.random.default_rng(100 + seed)
    dams = [
        (round(mw, 2), round(mw * 8.76 * share, 3))
        for mw, share in zip(random.uniform(5, 40, 3), random.uniform(0.02, 0.9, 3), strict=True)
    ]
    cases = [
        (chance * 2.19, load, blocks) for (chance, blocks), load in product(states(units), LOADS)
    ]
    width = 2 * len(units) + len(dams) + 1
    prices = np.array([*range(1, 2 * len(units) + 1), *[0] * len(dams), 100])
    weights = np.array([weight for weight, _, _ in cases])
    best = linprog(
        np.kron(weights, prices) * 1e4,
        np.kron(weights, np.eye(width)[2 * len(units) : -1]),
        [gwh for _, gwh in dams],
        np.kron(np.eye(len(cases)), np.ones(width)),
        [load for _, load, _ in cases],
        [
            (0, mw)
            for _, _, blocks in cases
            for mw in (*(mw for _, mw in blocks), *(mw for mw, _ in dams), None)
        ],
    )
    energy, owners = weights @ best.x.reshape(-1, width), [n for n, _ in cases[0][2]]
    results = simulated(
        tmp_path,
        existing_plants=table,
        hydro_plants="plant,node,existing_mw,storage_gwh\n"
        + "\n".join(f"D{k},A,{mw},1" for k, (mw, _) in enumerate(dams)),
        hydro_energy="plant,capacity_mw,hydrology,season,energy_gwh\n"
        + "\n".join(f"D{k},{mw},mean,year,{gwh}" for k, (mw, gwh) in enumerate(dams)),
    )
    assert list(made(results).values())[:4] == pytest.approx(
        np.bincount(owners, energy[: len(owners)]), abs=1e-5
    )
    assert results.tables["years"].eens_mwh[0] / 1000 == pytest.approx(energy[-1], abs=1e-5)


def test_load_equal_to_capacity_is_not_lost(tmp_path):
    assert (
        simulated(tmp_path, existing_plants=plants("U,A,gas,110,1,0,0,1"))
        .tables["years"]
        .lole_hours[0]
        == 2190
    )


def test_hydro_short_of_energy_loses_load_although_it_has_the_megawatts(tmp_path):
    # 27.5 MW would just serve 110; the water gives only 10 in the top quarter.
    results = simulated(
        tmp_path,
        existing_plants=plants("U,A,gas,110,11,0,0,1"),
        hydro_plants="plant,node,existing_mw,storage_gwh\nDam,A,100,1",
        hydro_energy="plant,capacity_mw,hydrology,season,energy_gwh\nDam,100,mean,year,21.9",
    )
    assert results.tables["years"][["lole_hours", "eens_mwh"]].iloc[0].tolist() == pytest.approx(
        [2190, 17.5 * 2190]
    )


@pytest.mark.parametrize(("storage", "dry_gwh"), [(0, 0), (50, 50), (500, 200 * 4368 / 8760)])
def test_reservoirs_level_the_load_left_between_seasons(tmp_path, storage, dry_gwh):
    results = simulated(
        tmp_path,
        demand="node,year,peak_mw,energy_gwh\nA,2030,100,876",
        hourly_load=None,
        hydro_plants=f"plant,node,existing_mw,storage_gwh\nDam,A,100,{storage}",
        hydro_energy="plant,capacity_mw,hydrology,season,energy_gwh\nDam,100,mean,wet,200\nDam,100,mean,dry,0",
        **HALVES,
    )
    assert cell(results.tables["reliability"], "unserved_mwh", part="dry") == pytest.approx(
        (436.8 - dry_gwh) * 1000
    )


def test_maintenance_goes_where_reserve_is_greatest_largest_first(tmp_path):
    results = simulated(
        tmp_path,
        hourly_load=None,
        demand_shape="node,first_month,last_month,share\nA,6,11,0.48\nA,12,5,0.52",
        existing_plants=plants("Small,A,gas,30,1,0,20,1", "Large,A,gas,200,1,0,183,2"),
        **HALVES,
    )
    assert results.tables["maintenance"][["plant", "part", "unit_days"]].to_numpy().tolist() == [
        ["Large", "wet", 183],
        ["Small", "dry", 20],
    ]
    assert made(results)["Small"] == pytest.approx(30 * (8.76 - 0.48), rel=1e-3)


def test_spinning_reserve_holds_back_a_cheap_peak_block(tmp_path):
    table = plants(
        "Cheap,A,gas,100,1,0,0,1,0.5,0.5",
        "Dear,A,gas,100,1,0,0,9,0.2,0.5",
        more=",min_load,spinning_reserve",
    )
    assert made(simulated(tmp_path, existing_plants=table))["Dear"] == pytest.approx(
        (37.5 + 10) * 2.19
    )
    held = simulated(tmp_path, "yearly: {spinning_reserve_mw: 30}", existing_plants=table)
    assert made(held)["Dear"] == pytest.approx((37.5 + 20 + 14.2) * 2.19)


def test_each_block_burns_at_its_own_heat_rate(tmp_path):
    table = plants(
        "U,A,gas,200,1,0,0,0,oil,2000,0.25,2600",
        more=",fuel,heat_rate_kcal_kwh,min_load,min_load_heat_rate_kcal_kwh",
    )
    results = simulated(tmp_path, existing_plants=table, fuels="fuel,price,gcal_per_unit\noil,10,1")
    base = np.minimum(LOADS, 50).sum()
    expected = (base * 26 + (LOADS.sum() - base) * 18) * 2190 / 1e6 / 1.1**0.5
    assert cell(results.tables["costs"], "cost_million", kind="fuel") == pytest.approx(expected)


def test_sun_lowers_the_load_of_its_own_block(tmp_path):
    results = simulated(
        tmp_path,
        blocks="block,duration\nnight,0.5\nday,0.5",
        block_loads="block,relative_load\nday,2",
        availability="name,block,max_factor\nSun,day,0.6\nSun,night,0",
        existing_plants=plants("U,A,gas,100,1,0,0,1", "Sun,A,other,200,,,,0"),
    )
    assert made(results) == pytest.approx(
        {"U": (17.5 + 64.2 + 40) * 2.19, "Sun": (120 + 110) * 2.19}
    )


@pytest.mark.parametrize(
    ("dear", "hours", "stored_mw"), [(50, 24, 20 + 10), (50, 3, 10), (12, 24, 0)]
)
def test_storage_moves_energy_while_it_pays(tmp_path, dear, hours, stored_mw):
    table = plants(
        "Cheap,A,gas,100,1,0,0,10,,",
        f"Dear,A,gas,100,1,0,0,{dear},,",
        f"Pump,A,other,20,,,,0,{hours},0.8",
        more=",storage_hours,round_trip",
    )
    output = made(simulated(tmp_path, existing_plants=table))
    assert (output["Pump"], output["Dear"]) == pytest.approx(
        (stored_mw * 2.19, (47.5 - stored_mw) * 2.19), abs=1e-6
    )


@pytest.mark.parametrize(
    ("other_mw", "unserved_gwh"), [(200, 0), (10, LOADS.mean() * 8.76 - 400 - 87.6)]
)
def test_a_group_limit_is_met_at_least_cost(tmp_path, other_mw, unserved_gwh):
    results = simulated(
        tmp_path,
        existing_plants=plants(
            "Coal,A,gas,200,1,0,0,0,coal,2000",
            f"Clean,A,other,{other_mw},1,0,0,50,,",
            more=",fuel,heat_rate_kcal_kwh",
        ),
        fuels="fuel,price,gcal_per_unit,co2_t_per_unit\ncoal,1,1,0.5",
        group_limits="group,member,quantity,limit\ncap,coal,co2,400000",
    )
    assert made(results)["Coal"] == pytest.approx(400)
    assert results.tables["years"].eens_mwh[0] / 1000 == pytest.approx(unserved_gwh, abs=1e-4)


@pytest.mark.parametrize("points", [None, "node,duration,relative_load\nA,0,1\nA,0.5,0.6\nA,1,0.3"])
def test_a_duration_curve_keeps_the_peak_and_the_energy(tmp_path, points):
    results = simulated(
        tmp_path,
        "yearly: {parts: months}",
        hourly_load=None,
        load_duration=points,
        existing_plants=plants("U,A,gas,137,1,0,0,1"),
    )
    assert results.tables["years"].demand_gwh[0] == pytest.approx(LOADS.mean() * 8.76)
    assert 0 < results.tables["years"].lole_hours[0] < 60
    assert len(results.tables["reliability"]) == 12


def test_missing_inputs_are_named_and_the_lp_does_without_them(tmp_path):
    scenario = tiny(tmp_path, existing_plants="plant,node,technology,capacity_mw\nOld,A,gas,10")
    message = refusal(api.simulate, scenario)
    assert all(
        f"needs {words}" in message
        for words in (
            "forced_outage_rate for Old",
            "maintenance_days for Gas",
            "unit_mw for Gas",
            "units for Old",
        )
    )
    assert api.solve(scenario).status == "optimal"


def test_an_outage_rate_lowers_the_sun_and_does_not_make_it_shine_at_night(tmp_path):
    results = simulated(
        tmp_path,
        blocks="block,duration\nnight,0.5\nday,0.5",
        block_loads="block,relative_load\nday,2",
        availability="name,block,max_factor\nSun,day,0.5\nSun,night,0",
        existing_plants=plants("U,A,gas,200,1,0,0,1", "Sun,A,other,100,1,0.1,0,0"),
    )
    assert made(results)["Sun"] == pytest.approx(100 * 0.5 * 0.9 * 4.38)
