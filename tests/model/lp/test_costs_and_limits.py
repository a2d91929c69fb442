"""Fixed costs, limits on output, ponds and one season on its own, solved by hand."""

import pytest

from model import api
from model.fleet import Fleet
from model.lp.builder import SeasonCase
from model.lp.compiled import CompiledModel
from model.lp.topics import OPERATION
from model.solvers.highs import Solver
from preprocess.problem.problem import load_problem
from tests.support import HALVES, TWO_NODES, WEIGHT, cell, run_command, running, tiny

CANDIDATES = "plant,node,technology,investment_per_kw,variable_cost_mwh"
EXISTING = "plant,node,technology,capacity_mw,variable_cost_mwh"
ENERGY = "plant,capacity_mw,hydrology,season,energy_gwh"
COAL = {
    "fuels": "fuel,price,gcal_per_unit,co2_t_per_unit\ncoal,2,0.5,0.2",
    "existing_plants": f"{EXISTING},fuel,heat_rate_kcal_kwh\nCoal,A,other,100,0,coal,2000\nDear,A,gas,100,30,,",
    "candidate_plants": None,
}  # Coal: 4 units, 8 $ and 0.8 t a MWh


@pytest.fixture
def solve(tmp_path):
    return lambda keys="", **tables: api.solve(tiny(tmp_path, keys, **tables), break_even=True)


def total(results):
    return results.summary["total_cost_million"]


def test_a_stated_fixed_cost_replaces_fixed_om_and_stays_out_of_break_even(solve):
    results = solve(
        technologies="technology,life_years,fixed_om\ngas,1000,0.05\nother,1000,0",
        candidate_plants=f"{CANDIDATES},fixed_cost_kw_year\nGas,A,gas,500,10,20\nRival,A,other,900,10,",
    )
    costs = results.tables["costs"].set_index("kind").cost_million
    assert (costs["investment"], costs["fixed"]) == pytest.approx((50, 100 * 0.02 / 0.1))
    assert results.summary["investment_million"] == pytest.approx(70)
    assert cell(results.tables["break_even"], "cost_factor", asset="Gas") == pytest.approx(
        700 / 500
    )


def test_what_exists_pays_from_one_date_of_investment_to_the_next(tmp_path):
    # Those dates are the years 2, 6 and 9; the first period pays from 0.
    scenario = tiny(
        tmp_path,
        periods="period,first_year,last_year\n1,2030,2034\n2,2035,2037\n3,2038,2039",
        existing_plants=f"{EXISTING},first_year,last_year,fixed_cost_kw_year\nOld,A,other,50,99,,2037,40\nLate,A,other,10,99,2038,,30",
    )
    results = api.solve(scenario)
    fixed = results.tables["costs"].query("kind == 'fixed'")
    assert fixed.cost_million.tolist() == pytest.approx(
        [20 * (1 - 1.1**-6), 20 * (1.1**-6 - 1.1**-9), 3 * 1.1**-9]
    )
    point = (
        api.sweep(scenario, {"existing_plants.Old.fixed_cost_kw_year": [80, 40]})
        .tables["sweep"]
        .iloc[1]
    )
    for figure in ("total_cost_million", "investment_million"):
        assert point[figure] == pytest.approx(results.summary[figure])


def test_an_enlarged_dam_pays_on_both_its_parts(solve):
    costs = solve(
        hydro_plants="plant,node,existing_mw,fixed_cost_kw_year\nDam,A,20,10",
        hydro_sizes="plant,capacity_mw,cost_million\nDam,30,1",
        hydro_energy=f"{ENERGY}\nDam,20,mean,year,100\nDam,30,mean,year,150",
    ).tables["costs"]
    assert cell(costs, "cost_million", kind="fixed") == pytest.approx(30 * 0.01 / 0.1)


@pytest.mark.parametrize(
    ("quantity", "limit", "unit"),
    [("energy", 100, "GWh"), ("fuel", 4e5, "fuel units"), ("co2", 8e4, "t")],
)
def test_a_group_limit_holds_in_each_hydrology(solve, quantity, limit, unit):
    results = solve(
        hydrologies="hydrology,probability\nmean,1\ndry,0",
        group_limits=f"group,member,quantity,limit\ng,coal,{quantity},{limit}\ng,Coal,{quantity},{limit}",
        **COAL,
    )
    assert total(results) == pytest.approx(running(100_000, 8) + running(338_000, 30))
    assert cell(results.tables["generation"], "mw", plant="Coal", condition="dry") == pytest.approx(
        100 / 8.76
    )
    binding = results.tables["binding"].query("limit == 'group_limits'").iloc[0]
    assert (binding.per, binding.saving_million) == (
        unit,
        pytest.approx(running(100_000, 22) / limit),
    )


def test_the_co2_cap_weighs_each_hydrology_by_its_probability(solve):
    results = solve(
        "co2_cap_mt: 0.1",  # 125 GWh of coal, in the mean
        hydrologies="hydrology,probability\nwet,0.25\ndry,0.75",
        availability="name,hydrology,max_factor\nCoal,dry,0.2",
        **COAL,
    )
    assert total(results) == pytest.approx(running(125_000, 8) + running(313_000, 30))


def test_a_dam_that_exists_is_asked_for_no_more_than_its_net_energy(solve):
    # 4000 hours would take 160 GWh, and the river gives half of 200.
    results = solve(
        seasons="season,first_month,last_month,min_hydro_hours\nyear,1,12,4000",
        hydrologies="hydrology,probability,net_factor\nmean,1,0.5",
        hydro_plants="plant,node,existing_mw,storage_gwh\nDam,A,40,50",
        hydro_energy=f"{ENERGY}\nDam,40,mean,year,200",
    )
    assert total(results) == pytest.approx(30 + running(338_000, 10))


def test_a_limited_river_may_spill(solve):
    results = solve(
        hydro_plants="plant,node,existing_mw\nWeir,A,40",
        hydro_energy=f"{ENERGY}\nWeir,40,mean,year,300",
        group_limits="group,member,quantity,limit\ng,Weir,energy,200",
    )
    assert total(results) == pytest.approx(30 + running(238_000, 10))


def test_a_group_limit_that_cannot_be_met_is_named(tmp_path):
    scenario = tiny(tmp_path, group_limits="group,member,quantity,limit\nQuota,gas,energy,400")
    outcome = run_command("solve", scenario, "--out", tmp_path / "out")
    assert outcome.exit_code == 3
    assert "the group “Quota” must pass its limit by 38.0 GWh" in outcome.stderr


def test_a_row_that_limits_nothing_is_named(tmp_path):
    scenario = tiny(tmp_path, group_limits="group,member,quantity,limit\ng,gas,fuel,1")
    assert "has no effect" in api.check(scenario)[-1]


@pytest.mark.parametrize(("usable", "above_mw"), [(1, 10), (0.5, 5)])
def test_a_pond_shifts_a_days_storage(solve, usable, above_mw):
    # The river gives 20 MW, and 60 MWh lift a six-hour peak by 10. Base power is free.
    results = solve(
        f"usable_storage: {usable}",
        blocks="block,duration\npeak,0.25\nbase,0.75",
        availability="name,block,max_factor\nFree,peak,0\nFree,base,1",
        existing_plants=f"{EXISTING}\nFree,A,other,100,0\nDear,A,gas,100,30",
        hydro_plants="plant,node,existing_mw,storage_gwh\nDam,A,60,0.06",
        hydro_energy=f"{ENERGY}\nDam,60,mean,year,175.2",
    )
    assert total(results) == pytest.approx(running((30 - above_mw) * 2190, 30))


def test_a_lake_that_its_largest_size_empties_in_a_day_is_a_pond(solve):
    results = solve(
        "usable_storage: 1",
        blocks="block,duration\npeak,0.25\nbase,0.75",
        availability="name,block,max_factor\nFree,peak,0\nFree,base,1",
        existing_plants=f"{EXISTING}\nFree,A,other,100,0\nDear,A,gas,100,30",
        hydro_plants="plant,node,existing_mw,storage_gwh\nDam,A,2,0.06",
        hydro_sizes="plant,capacity_mw,cost_million\nDam,60,0.01",
        hydro_energy=f"{ENERGY}\nDam,2,mean,year,17.52\nDam,60,mean,year,175.2",
    )
    assert total(results) == pytest.approx(0.01 + running(20 * 2190, 30))


def test_the_price_of_capacity_counts_what_stands_behind_a_line(solve):
    results = solve(
        **TWO_NODES | {"nodes": "node,coincidence\nA,0.5\nB,1"},
        lines="line,from_node,to_node,existing_mw\nAB,A,B,200",
    )
    assert total(results) == pytest.approx(50 + running(438_000, 10))
    prices = results.tables["prices"].query("condition == 'capacity'")
    assert prices.price.tolist() == pytest.approx([500 / WEIGHT] * 2)


def test_a_peak_with_nothing_behind_it_is_named(solve):
    results = solve(
        **TWO_NODES | {"nodes": "node,coincidence\nA,0.5\nB,1"},
        lines="line,from_node,to_node,existing_mw\nAB,A,B,200",
        build_limits="plant,year,added_mw\nGas,2030,70",
    )
    (row,) = results.tables["shortfalls"].itertuples()
    assert (row.balance, row.name, row.shortfall) == ("network_peak_cover", "A", pytest.approx(30))


def test_prices_are_per_mwh_whatever_the_hydrologys_probability(solve):
    prices = solve(
        hydrologies="hydrology,probability\nwet,0.25\ndry,0.75",
        availability="name,hydrology,max_factor\nCoal,dry,0.2",
        **COAL,
    ).tables["prices"]
    assert [cell(prices, "price", condition=name) for name in ("wet", "dry")] == pytest.approx(
        [8, 30]
    )


def test_one_season_runs_on_given_capacities_and_opening_levels(tmp_path):
    # The dry season needs 218.4 GWh. 40 come down the river and 30 from the lake, which runs the
    # half-built plant below for 7.5 more; 10 MW of Gas give 43.68, and Dear the rest.
    scenario = tiny(
        tmp_path,
        existing_plants=f"{EXISTING}\nDear,A,other,100,30",
        hydro_plants="plant,node,existing_mw,storage_gwh,downstream,kwh_per_m3\nLake,A,50,80,Below,1\nBelow,A,0,0,,0.5",
        hydro_sizes="plant,capacity_mw,cost_million\nBelow,20,5",
        hydro_energy=f"{ENERGY}\nLake,50,mean,wet,200\nLake,50,mean,dry,40\nBelow,20,mean,wet,0\nBelow,20,mean,dry,0",
        **HALVES,
    )
    season = SeasonCase(0, 0, 1, Fleet(2030, {"Gas": 10.0, "Below": 10.0}), is_stage=True)

    def add_rows(lp):
        for topic in OPERATION:
            topic(lp).add_season(season)

    matrix = CompiledModel(load_problem(api.load_scenario(scenario)), add_rows).matrix
    assert "built" not in matrix.columns
    matrix = matrix.fixed(matrix.columns["opening_level"].positions, 0 * matrix.cost + 30)
    assert Solver().solve(matrix).objective == pytest.approx(
        running(43_680, 10) + running(218_400 - 77_500 - 43_680, 30)
    )


def test_hours_alone_give_the_lp_each_seasons_mean(solve):
    hours = "\n".join(f"{n + 1},{0.2 if n < 4344 else 0.4 * (n % 2) + 0.1}" for n in range(8760))
    results = solve(
        seasons="season,first_month,last_month\nfirst,1,6\nsecond,7,12",
        existing_plants=f"{EXISTING}\nSun,A,other,100,0",
        hourly_availability=f"hour,Sun\n{hours}",
    )
    generation = results.tables["generation"].query("plant == 'Sun' and condition == 'mean'")
    assert generation.mw.tolist() == pytest.approx([20, 30])
    assert any("each season's mean, day and night" in text for text in results.summary["warnings"])


@pytest.mark.parametrize(("keys", "mw"), [("", 0), ("transmission_limit_mw: {BC: 0}", 50)])
def test_a_line_that_carries_nothing_has_nothing_behind_it(solve, keys, mw):
    results = solve(
        keys,
        nodes="node,coincidence\nA,0.5\nB,1\nC,1",
        existing_plants=f"{EXISTING}\nFar,C,other,500,0",
        lines=f"line,from_node,to_node,existing_mw\nAB,A,B,200\nBC,B,C,{mw}",
    )
    assert total(results) == pytest.approx(50 + running(438_000, 10))


@pytest.mark.slow
def test_a_row_with_only_a_min_factor_keeps_the_technologys_hours(solve):
    sun = {
        "existing_plants": f"{EXISTING}\nSun,A,other,100,0",
        "hourly_availability": "hour,other\n" + "\n".join(f"{n + 1},0.3" for n in range(8760)),
    }
    results = solve(availability="name,min_factor\nSun,0.1", **sun)
    assert cell(results.tables["generation"], "mw", plant="Sun", condition="mean") == pytest.approx(
        30
    )
    results = solve(availability="name,max_factor\nSun,0.1", **sun)
    assert any(
        "does not follow the hours of “other”" in text for text in results.summary["warnings"]
    )
    assert results.summary["unused_inputs"] == ["hourly_availability"]


@pytest.mark.slow
def test_a_nodes_own_hours_beat_those_for_every_node(solve):
    rows = [
        f"other,{node},{n + 1},{factor}"
        for node, factor in (("A", 0.2), ("", 0.4))
        for n in range(8760)
    ]
    results = solve(
        existing_plants=f"{EXISTING}\nSun,A,other,100,0",
        hourly_availability="\n".join(["name,node,hour,max_factor", *rows]),
    )
    assert cell(results.tables["generation"], "mw", plant="Sun", condition="mean") == pytest.approx(
        20
    )


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"availability": "name,max_factor,min_factor\ngas,0.8,\nGas,,0.1"}, "this row beats those of “gas”"),
        (COAL | {"fuels": "fuel,price,gcal_per_unit\ncoal,2,1\nother,9,1", "group_limits": "group,member,quantity,limit\ng,other,fuel,5"}, "also the name or technology of Coal"),
        ({"periods": "period,first_year,last_year\n1,2030,2034", "build_limits": "plant,year,added_mw\nGas,2033,200"}, "2033 falls inside"),
    ],
)  # fmt: skip
def test_input_that_may_not_mean_what_it_seems_to_is_named(tmp_path, tables, words):
    assert any(words in text for text in api.check(tiny(tmp_path, **tables)))
