"""Commitment and operating reserve, each row by hand, and in every command that states operation."""

from pathlib import Path
from shutil import copytree, ignore_patterns

import pytest

from model import api
from tests.model.hourly.studies import a_day, dispatched, gas, one_day, plants, store
from tests.present.studies import warned
from tests.support import cell, least_cost, refusal

FLEXIBLE = Path(__file__).parent / "flexible"
COMMITS = "commitment: true"
PEAKER = gas("Peaker", 200, 50)
RESERVES = "reserve,node,mw,load_share,variable_share,shortage_cost\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("commits", "has_reserves", "optimum"),
    [(True, True, 7342.3893), (False, True, 7259.8159), (True, False, 7279.5648)],
)
def test_the_optima_of_a_separate_implementation(tmp_path, commits, has_reserves, optimum):
    study = (
        FLEXIBLE
        if has_reserves
        else copytree(FLEXIBLE, tmp_path / "s", ignore=ignore_patterns("reserves*"))
    )
    assert least_cost(study, {"commitment": commits, "solver.method": "direct"}) == pytest.approx(
        optimum, rel=1e-6
    )
    if commits and has_reserves:
        results = api.solve(
            api.load_scenario(study, {"commitment": True, "solver.method": "decomposition"})
        )
        assert results.summary["total_cost_million"] == pytest.approx(optimum, rel=1e-4)


# Steam has 100 MW at 10, and the peaker costs 50. The day has four steps of six hours.
DAYS = {
    # At 20 MW only 40 can stay online, so 60 are started each day. That is cheaper than dumping 0.5 MW for 12 hours.
    "least load and starts": (
        [20, 20, 100, 100],
        {"min_load": 0.5, "start_cost_mw": 30},
        240 * 6 * 10 + 60 * 30,
    ),
    # A start now costs more than the 60 that its least load burns overnight.
    "staying on": ([20, 20, 100, 100], {"min_load": 0.5, "start_cost_mw": 70}, 300 * 6 * 10),
    # Started for the peak, it must run a second step at half load: 7 hours round up to two steps.
    "least time up": ([0, 0, 100, 0], {"min_load": 0.5, "min_up_hours": 7}, 150 * 6 * 10),
    # It cannot stop for one step, so it idles through it.
    "least time down": ([100, 0, 100, 100], {"min_load": 0.5, "min_down_hours": 12}, 350 * 6 * 10),
    # It moves 30 MW a step, and 30 MW dumped at 10 cost less than the peaker: 40, 70, 100, 70.
    "ramps": ([10, 10, 100, 10], {"ramp_per_hour": 0.05}, 280 * 6 * 10),
}


@pytest.mark.parametrize("case", DAYS)
def test_a_day_by_hand(tmp_path, case):
    loads, limits, cost = DAYS[case]
    path = one_day(
        tmp_path, loads, COMMITS, existing_plants=plants(gas("Steam", 100, 10, **limits), PEAKER)
    )
    assert a_day(api.solve(path)) == pytest.approx(cost)


def test_a_start_brings_its_least_load_and_one_steps_ramp(tmp_path):
    # From cold it gives 50 + 30 MW. The peaker is barely dearer, so nothing is run before or after to give more.
    loads, limits = [0, 0, 100, 0], {"min_load": 0.5, "ramp_per_hour": 0.05}
    path = one_day(
        tmp_path,
        loads,
        COMMITS,
        existing_plants=plants(gas("Steam", 100, 10, **limits), gas("Peaker", 200, 11)),
    )
    assert a_day(api.solve(path)) == pytest.approx(6 * (80 * 10 + 20 * 11))


def test_without_the_key_a_least_load_changes_nothing_and_is_said_to_be_unused(tmp_path):
    loads, limits, _ = DAYS["least load and starts"]
    results = api.solve(
        one_day(tmp_path, loads, existing_plants=plants(gas("Steam", 100, 10, **limits)))
    )
    assert a_day(results) == pytest.approx(240 * 6 * 10)
    assert {"existing_plants.min_load", "existing_plants.start_cost_mw"} <= set(
        results.summary["unused_inputs"]
    )


def test_every_command_runs_the_same_day(tmp_path):
    loads, limits, cost = DAYS["least load and starts"]
    steam = gas(
        "Steam",
        100,
        10,
        units=2,
        spinning_reserve=0.2,
        forced_outage_rate=0,
        maintenance_days=0,
        **limits,
    )
    tables = {
        "existing_plants": plants(steam),
        "deficit": "depth,cost_mwh\n1,1000",
        "reserves": RESERVES + "spin,,4,,,3",
    }
    path = one_day(
        tmp_path, loads, COMMITS + "\noperate: {years_after: 0}\nplan: {lole_hours: null}", **tables
    )
    cost += 4 * 12 * 3  # at the peak it has nothing to spare
    assert a_day(api.solve(path)) == pytest.approx(cost)
    assert a_day(api.plan(path)) == pytest.approx(cost)
    assert api.operate(path, programme=True).summary["expected_cost_million"] == pytest.approx(
        cost * 365e-6
    )
    assert a_day(dispatched(path, {"dispatch.days": 3})) == pytest.approx(cost)


@pytest.mark.parametrize(
    ("holder", "required", "cost"),
    [
        # Steam gives up 30 of its 100 MW to the peaker.
        ({"spinning_reserve": 0.5}, "30,,,", 70 * 10 + 30 * 50),
        ({"spinning_reserve": 0.5}, "10,0.2,,", 70 * 10 + 30 * 50),
        # It can hold only 20, and the other 10 are paid for.
        ({"spinning_reserve": 0.2}, "30,,,100", 80 * 10 + 20 * 50 + 10 * 100),
        # A shortage is cheaper than the peaker.
        ({"spinning_reserve": 0.5}, "30,,,25", 100 * 10 + 30 * 25),
    ],
)
def test_a_plants_reserve_by_hand(tmp_path, holder, required, cost):
    existing = plants(gas("Steam", 100, 10, **holder), PEAKER)
    path = one_day(
        tmp_path, [100, 100], existing_plants=existing, reserves=f"{RESERVES}spin,,{required}"
    )
    assert a_day(api.solve(path)) == pytest.approx(24 * cost)


def test_reserve_for_the_sun_keeps_a_plant_online(tmp_path):
    # The sun offers 200 MW, which ask for 20 of reserve. At a fifth of what is online, that is 100 MW at half load.
    sun = {"plant": "Sun", "technology": "sun", "capacity_mw": 400}
    existing = plants(gas("Steam", 200, 10, spinning_reserve=0.2, min_load=0.5), sun)
    tables = {"availability": "name,max_factor\nSun,0.5", "reserves": RESERVES + "spin,A,,,0.1,"}
    results = api.solve(one_day(tmp_path, [100, 100], COMMITS, existing_plants=existing, **tables))
    assert a_day(results) == pytest.approx(24 * 50 * 10)
    assert cell(results.tables["commitment"], "online_mw", block="b0") == pytest.approx(100)
    assert cell(results.tables["reserves"], "price", block="b0") == pytest.approx(2.5 * 10)


@pytest.mark.parametrize(("hours", "held"), [(0.5, 20), (4, 40)])
def test_storage_holds_its_power_as_far_as_it_has_an_hour_of_it(tmp_path, hours, held):
    existing = plants(gas("Steam", 100, 10), store(40, hours))
    results = api.solve(
        one_day(tmp_path, [100, 100], existing_plants=existing, reserves=RESERVES + "spin,,50,,,7")
    )
    assert a_day(results) == pytest.approx(24 * (100 * 10 + (50 - held) * 7))


@pytest.mark.parametrize(("storage_gwh", "held"), [(2.4, 60), (2.3, 0)])
def test_only_a_reservoir_of_a_day_holds_reserve(tmp_path, storage_gwh, held):
    tables = {
        "hydro_plants": f"plant,node,existing_mw,storage_gwh\nDam,A,100,{storage_gwh}",
        "hydro_energy": "plant,capacity_mw,hydrology,season,energy_gwh\nDam,100,mean,year,350.4",  # 40 MW
        "reserves": RESERVES + "spin,,70,,,7",
    }
    results = api.solve(one_day(tmp_path, [100, 100], existing_plants=plants(PEAKER), **tables))
    assert a_day(results) == pytest.approx(24 * (60 * 50 + (70 - held) * 7))


def test_a_price_is_what_a_mw_more_costs(tmp_path):
    limits = {"min_load": 0.5, "start_cost_mw": 30, "spinning_reserve": 0.3}
    tables = {
        "existing_plants": plants(gas("Steam", 150, 10, **limits), PEAKER),
        "reserves": RESERVES + "spin,,8,,,",
    }
    loads = [20, 30, 100, 90]
    results = api.solve(one_day(tmp_path / "base", loads, COMMITS, **tables))
    for n in range(4):
        more = one_day(
            tmp_path / str(n), [mw + (at == n) for at, mw in enumerate(loads)], COMMITS, **tables
        )
        price = cell(results.tables["prices"], "price", block=f"b{n}")
        assert 6 * price == pytest.approx(least_cost(more) * 1e6 / 365 - a_day(results), abs=1e-6)


def test_a_reserve_that_cannot_be_held_is_named(tmp_path):
    existing = plants(gas("Steam", 110, 10, spinning_reserve=0.5))
    results = api.solve(
        one_day(tmp_path, [50, 100], existing_plants=existing, reserves=RESERVES + "spin,A,25,,,")
    )
    (row,) = results.tables["shortfalls"].itertuples()
    assert (row.balance, row.name, row.block, row.unit) == (
        "operating_reserve",
        "spin, A",
        "b1",
        "MW",
    )
    assert row.shortfall == pytest.approx(15)


def test_commitment_needs_days(tmp_path):
    tables = {
        "existing_plants": plants(gas("Steam", 100, 10, min_load=0.5)),
        "blocks": None,
        "block_loads": None,
    }
    path = one_day(tmp_path, [100], COMMITS, **tables)
    for command in (api.solve, api.check):
        assert "case.yaml, line 5 (commitment): Commitment follows the hours" in refusal(
            command, path
        )


def test_a_least_load_above_the_availability_is_refused_at_its_cell(tmp_path):
    tables = {
        "existing_plants": plants(gas("Steam", 300, 10, min_load=0.6)),
        "availability": "name,max_factor\nSteam,0.5",
    }
    said = refusal(api.solve, one_day(tmp_path, [50, 100], COMMITS, **tables))
    assert (
        "cell F2 (min_load): The least load of “Steam” is 0.6, above its availability of 0.5"
        in said
    )


def test_a_least_time_alone_commits_nothing_and_says_so(tmp_path):
    results = api.solve(
        one_day(
            tmp_path,
            [50, 100],
            COMMITS,
            existing_plants=plants(gas("Steam", 300, 10, min_up_hours=4)),
        )
    )
    assert warned(results, "(min_up_hours): “Steam” is not committed")


def test_a_total_under_the_reserves_is_pointed_out(tmp_path):
    existing = plants(gas("Gas", 200, 10, spinning_reserve=0.5))
    reserves = "reserve,mw\nfast,10\nslow,20\nTotal,30"
    results = api.solve(one_day(tmp_path, [50, 100], existing_plants=existing, reserves=reserves))
    assert "the sum of those above" in " ".join(results.summary["warnings"])
