"""Dating, the cost terms, and the dynamic programme."""

from itertools import pairwise, product

import numpy as np
import pytest

from model import api
from model.plan.run import Run
from model.schedule.build_schedule import BuildSchedule
from model.wasp.accounts import account
from model.wasp.dynamic import YearBox, best_paths
from model.wasp.pool import Pool
from tests.support import ROOT, refusal, run_command, tiny

COSTA_RICA = ROOT / "scenarios" / "costa-rica.yaml"
UNITS = "plant,node,technology,investment_per_kw,unit_mw,forced_outage_rate,maintenance_days,variable_cost_mwh"
THREE_YEARS = {
    "periods": "period,first_year,last_year\n1,2030,2032",
    "technologies": "technology,life_years,fixed_om\ngas,10,0.02\nhydro,50,0.01",
}


def costs_by_kind(tmp_path, keys="", more="", values=""):
    """A flat 100 MW, and one 100 MW unit for 50 million from 2031 that is out a tenth of the time."""
    scenario = tiny(
        tmp_path,
        f"yearly: {{unserved_cost: 100, {keys}}}",
        demand="node,year,peak_mw,energy_gwh\nA,2030,100,876",
        fuels="fuel,price,gcal_per_unit\noil,10,1",
        candidate_plants=f"{UNITS},fuel,heat_rate_kcal_kwh,fuel_inventory_per_kw{more}\nGas,A,gas,500,100,0.1,0,3,oil,2000,40{values}",
        programme="plant,year,added_mw\nGas,2031,100",
        **THREE_YEARS,
    )
    return api.simulate(scenario, programme=True).tables["costs"].groupby("kind").cost_million.sum()


def test_each_cost_term_by_hand(tmp_path):
    running = 1.1**-1.5 + 1.1**-2.5
    expected = {
        "investment": 50 / 1.1,
        "salvage": -50 * 0.8 / 1.1**3,
        "fuel": 0.7884 * 20 * running,
        "fuel_inventory": 4 * (1 / 1.1 - 1 / 1.1**3),
        "fixed": 1 * running,
        "variable": 0.7884 * 3 * running,
        "co2": 0,
        "unserved": 0.876 * (100 + 60 / 2 + 30 / 3) / 1.1**0.5
        + 0.0876 * (100 + 60 / 2 * 0.1 + 30 / 3 * 0.01) * running,
    }
    assert costs_by_kind(
        tmp_path, "salvage: linear, unserved_cost_b: 60, unserved_cost_c: 30"
    ).to_dict() == pytest.approx(expected)


def test_sinking_fund_salvage_by_hand(tmp_path):
    deposit = 50 * 0.1 / (1.1**10 - 1)  # what grows to 50 in ten years
    assert costs_by_kind(tmp_path)["salvage"] == pytest.approx(-(50 - deposit * 2.1) / 1.1**3)


def test_foreign_costs_have_their_own_rates_by_year(tmp_path):
    keys = "foreign_discount_rate: {2030: 0.05, 2031: 0.2}, foreign_escalation: 0.03"
    costs = costs_by_kind(tmp_path, keys, ",foreign_investment,foreign_fuel", ",0.6,1")
    assert costs["investment"] == pytest.approx(20 / 1.1 + 30 * 1.03 / 1.05)
    assert costs["fuel"] == pytest.approx(
        0.7884 * 20 * (1.03 / 1.05 / 1.2**0.5 + 1.03**2 / 1.05 / 1.2**1.5)
    )


@pytest.mark.parametrize("seed", range(10))
def test_the_dynamic_programme_equals_brute_force(seed):
    random, stages, before = np.random.default_rng(seed), [], (1, 1)
    for _ in range(3):
        shape = tuple(random.integers(1, 5, 2))

        def some(size):
            return np.where(random.random(size) < 0.15, np.inf, random.random(size))

        stages.append(
            YearBox(
                np.zeros(2, dtype=int),
                some(shape),
                [some(pair) for pair in zip(before, shape, strict=True)],
            )
        )
        before = shape
    totals = [
        sum(
            stage.cost[b] + sum(m[i, j] for m, i, j in zip(stage.moves, a, b, strict=True))
            for stage, (a, b) in zip(stages, pairwise([(0, 0), *path]), strict=True)
        )
        for path in product(*(np.ndindex(stage.cost.shape) for stage in stages))
    ]
    assert [cost for cost, _ in best_paths(stages, 5)] == pytest.approx(
        sorted(filter(np.isfinite, totals))[:5]
    )


def small_system(tmp_path, keys, **tables):
    return tiny(
        tmp_path,
        f"reserve_margin: 0.1\nyearly: {{unserved_cost: 400, tunnel_width: 1, hydro_order: [Dam], {keys}}}",
        **THREE_YEARS,
        demand="node,year,peak_mw,energy_gwh\nA,2030,60,330\nA,2032,130,715",
        candidate_plants=f"{UNITS},min_load\nSteam,A,gas,700,60,0.1,30,20,{tables.pop('min_load', '')}\nPeaker,A,gas,250,30,0.05,10,55,",
        build_limits="plant,year,added_mw\nSteam,2030,120\nPeaker,2030,90\nPeaker,2031,30",
        hydro_plants="plant,node,storage_gwh,earliest_year\nDam,A,10,2031",
        hydro_sizes="plant,capacity_mw,cost_million\nDam,50,75",
        hydro_energy="plant,capacity_mw,hydrology,season,energy_gwh\nDam,50,mean,year,200",
        **tables,
    )


STEAM_LIMIT = "group,member,quantity,limit\ng,Steam,energy,250"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "tables"),
    [
        ("", {}),
        ("lolp_limit: 0.01", {}),
        ("max_reserve_margin: 0.5, salvage: linear", {"min_load": 0.5}),
        ("", {"group_limits": STEAM_LIMIT}),
        ("", {"group_limits": STEAM_LIMIT, "min_load": 0.5}),
    ],
)
def test_expand_equals_brute_force_over_all_plans(tmp_path, keys, tables):
    scenario = small_system(tmp_path, keys, **tables)
    pool, sizes = (
        Pool(Run(api.load_scenario(scenario)).problem),
        {"Steam": 60, "Peaker": 30, "Dam": 50},
    )
    options, running = [], {}
    for year, ranges in zip(pool.years, ((3, 4, 1), (3, 5, 2), (3, 5, 2)), strict=True):
        for counts in np.ndindex(ranges):
            _, found, _ = account(
                pool,
                BuildSchedule(
                    {
                        year: {
                            name: count * mw
                            for (name, mw), count in zip(sizes.items(), counts, strict=True)
                        }
                    }
                ),
            )
            row, costs = found["years"].iloc[0], found["costs"]
            if 0.1 <= row.reserve_margin <= (
                pool.keys.max_reserve_margin or 99
            ) + 1e-9 and row.lolp <= (pool.keys.lolp_limit or 1):
                running[year, counts] = costs.cost_million[
                    ~costs.kind.isin(["investment", "salvage", "fixed"])
                ].sum() + pool.existing_fixed_costs(year)
        options.append([counts for its_year, counts in running if its_year == year])
    each = {
        (year, name): pool.money.building(year, pool.outlay(name, year, 0, mw))
        for year in pool.years
        for name, mw in sizes.items()
    }
    totals = []
    for path in product(*options):
        steps = np.diff([(0, 0, 0), *path], axis=0)
        if steps.min() >= 0:
            built = sum(
                count * each[year, name]
                for year, added in zip(pool.years, steps, strict=True)
                for name, count in zip(sizes, added, strict=True)
            )
            totals.append(built + sum(running[pair] for pair in zip(pool.years, path, strict=True)))
    results = api.expand(scenario)
    assert results.summary["total_cost_million"] == pytest.approx(min(totals), rel=1e-9)
    assert not results.summary["touches_wall"]
    whole = api.expand(api.load_scenario(scenario, {"yearly.tunnel_width": 9})).tables["next_best"]
    assert whole.groupby("plan").total_cost_million.first().tolist() == pytest.approx(
        sorted(totals)[:5], rel=1e-9
    )


def test_limits_that_no_programme_meets(tmp_path):
    outcome = run_command(
        "expand", small_system(tmp_path, "lolp_limit: 1e-12"), "--out", tmp_path / "out"
    )
    assert (outcome.exit_code, "No programme gets through 2030" in outcome.stderr) == (3, True)


@pytest.mark.slow
def test_it_says_so_when_it_may_not_widen_enough():
    results = api.expand(api.load_scenario(COSTA_RICA, {"yearly.max_states": 3700}))
    assert (results.status, results.summary["touches_wall"]) == ("limit", True)


@pytest.mark.slow
def test_costa_rica_puts_its_largest_dam_last():
    """The first release, which used no availability, gave 521.0 for the LP's order and 499.1 for this.

    It placed water and maintenance a little worse, so 499.1 is an upper bound.
    """
    keys = {"availability.*.min_factor": 0, "availability.*.max_factor": 1}
    summary = api.expand(api.load_scenario(COSTA_RICA, keys)).summary
    assert (summary["status"], summary["touches_wall"], summary["years_short"]) == (
        "optimal",
        False,
        0,
    )
    assert summary["hydro_order"] == ["Guayabo", "Siquirres", "Boruca"]
    # The five gas turbines of 1984 last 15 years, and are built again for the last one.
    renewal = 125 * 0.2192 * (1.12**-15 - (1 - 1.12**-14) / (1 - 1.12**-15) * 1.12**-16)
    assert 0.995 * 499.1 < summary["total_cost_million"] - renewal <= 499.1


@pytest.mark.slow
def test_it_states_its_size_and_refuses_what_it_cannot_finish(tmp_path):
    outcome = run_command("expand", COSTA_RICA, "--set", "yearly.max_states=100", "--out", tmp_path)
    assert outcome.exit_code == 2
    assert outcome.stderr.index("The first tunnel holds") < outcome.stderr.index(
        "cannot be finished"
    )


def test_units_come_when_they_are_needed_and_a_short_year_is_named(tmp_path):
    scenario = tiny(
        tmp_path,
        demand="node,year,peak_mw,energy_gwh\nA,2030,50,219\nA,2031,80,350\nA,2032,110,480",
        candidate_plants=f"{UNITS}\nGas,A,gas,500,25,0,0,1",
        programme="plant,year,added_mw\nGas,2030,50\nGas,2031,50",
        **THREE_YEARS,
    )
    dated = api.simulate(scenario).tables["programme"]
    assert dated[["year", "units"]].to_numpy().tolist() == [[2030, 2], [2031, 2], [2032, 1]]
    results = api.simulate(scenario, programme=True)
    assert results.tables["years"].falls_short.tolist() == [False, False, True]
    assert any(
        warning.startswith("2032: The year falls short: the reserve is -9.1%")
        for warning in results.summary["warnings"]
    )


def test_a_programme_must_be_in_whole_units(tmp_path):
    scenario = tiny(
        tmp_path,
        candidate_plants=f"{UNITS}\nGas,A,gas,500,25,0,0,1",
        programme="plant,year,added_mw\nGas,2030,30",
    )
    assert "comes in units of 25 MW" in refusal(api.simulate, scenario, programme=True)


def test_screening_by_hand(tmp_path):
    scenario = tiny(
        tmp_path,
        technologies="technology,life_years,fixed_om\ngas,2,0.05",
        fuels="fuel,price,gcal_per_unit,escalation\noil,10,1,0.2",
        candidate_plants="plant,node,technology,investment_per_kw,fuel,heat_rate_kcal_kwh\nPeak,A,gas,100,oil,3000\nBase,A,gas,200,oil,1000\nNever,A,gas,190,oil,2900",
        load_duration="node,duration,relative_load\nA,0,1\nA,1,0",
    )
    fixed = 100 / (1 / 1.1 + 1 / 1.21) + 5
    fuel = (10 / 1.1 + 12 / 1.21) / (1 / 1.1 + 1 / 1.21)
    results, crossing = api.screening(scenario), fixed / (2 * fuel * 8.76)
    assert results.tables["levelised"].levelised_per_mwh[0] == pytest.approx(
        fixed / 8.76 + 3 * fuel
    )
    bands = results.tables["crossings"]
    assert (bands.plant.tolist(), bands.to_factor.tolist()) == (
        ["Peak", "Base"],
        pytest.approx([crossing, 1]),
    )
    assert bands.capacity_mw.tolist() == pytest.approx(
        [100 * crossing, 100 * (1 - crossing)], abs=0.01
    )
