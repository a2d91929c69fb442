"""Each family of constraints, on a case small enough to solve by hand. See tests.support.TINY."""

import pytest

from model import api
from tests.support import HALVES, TWO_NODES, WEIGHT, cell, running, tiny

GAS_ALONE = 50 + running(438_000, 10)
CANDIDATES = "plant,node,technology,investment_per_kw,variable_cost_mwh"
EXISTING = "plant,node,technology,capacity_mw,variable_cost_mwh"
ENERGY = "plant,capacity_mw,hydrology,season,energy_gwh"
TWO_YEARS = {"periods": "period,first_year,last_year\n1,2030,2030\n2,2031,2031"}
DAY_AND_NIGHT = {"blocks": "block,duration\nday,0.5\nnight,0.5"}
DRY_YEAR = {"hydrologies": "hydrology,probability\nmean,1\ndry,0"}
FUEL = {
    "fuels": "fuel,price,gcal_per_unit,price_year,escalation,co2_t_per_unit\noil,5,1,2028,0.1,0.25",
    "candidate_plants": f"{CANDIDATES},fuel,heat_rate_kcal_kwh\nGas,A,gas,500,0,oil,2000\nClean,A,other,500,30,,",
}  # Gas: 12.1 a MWh and 0.5 t a MWh


@pytest.fixture
def solve(tmp_path):
    return lambda keys="", **tables: api.solve(tiny(tmp_path, keys, **tables))


def cost(results):
    return pytest.approx(results.summary["total_cost_million"], rel=1e-7, abs=1e-9)


def built(results, asset, **keys):
    return pytest.approx(cell(results.tables["plan"], "total_mw", asset=asset, **keys), abs=1e-5)


def test_capacity_and_energy_balances(solve):
    assert cost(solve()) == GAS_ALONE


def test_reserve_margin_and_capacity_credit(solve):
    technologies = "technology,life_years,fixed_om,capacity_credit\ngas,1000,0,0.8"
    assert built(solve("reserve_margin: 0.2", technologies=technologies), "Gas") == 150


def test_max_factor_can_decide_capacity(solve):
    assert built(solve(availability="name,max_factor\ngas,0.4"), "Gas") == 125


def test_min_factor_forces_output_beyond_the_load(solve):
    results = solve(availability="name,min_factor\ngas,0.7")
    assert cost(results) == 50 + running(70 * 8760, 10)
    assert cell(results.tables["balance"], "surplus_mw", condition="mean") == pytest.approx(20)


def test_a_plants_row_beats_its_technologys_and_then_more_keys_win(solve):
    rows = "name,season,max_factor\ngas,year,0.1\nGas,,0.2\nGas,year,0.25"
    assert built(solve(availability=rows), "Gas") == 200


def test_existing_plants_serve_between_their_years_at_no_fixed_cost(solve):
    results = solve(existing_plants=f"{EXISTING},last_year\nOld,A,gas,100,10,2030", **TWO_YEARS)
    assert (built(results, "Gas", period="1"), built(results, "Gas", period="2")) == (0, 100)
    assert cost(results) == 50 / 1.1 + running(438_000, 10)


@pytest.mark.parametrize(
    ("earliest", "latest", "first", "second"), [(2031, "", 0, 100), ("", 2030, 100, 100)]
)
def test_build_years(solve, earliest, latest, first, second):
    candidates = f"{CANDIDATES},earliest_year,latest_year\nGas,A,gas,500,10,{earliest},{latest}"
    results = solve(
        candidate_plants=candidates,
        existing_plants=f"{EXISTING},last_year\nOld,A,gas,100,10,2030",
        **TWO_YEARS,
    )
    assert (built(results, "Gas", period="1"), built(results, "Gas", period="2")) == (first, second)


def test_build_limits_carry_over(solve):
    results = solve(
        candidate_plants=f"{CANDIDATES}\nGas,A,gas,500,10\nGeo,A,other,600,0",
        build_limits="plant,year,added_mw\nGeo,2020,10\nGeo,2031,15",
        **TWO_YEARS,
    )
    assert (built(results, "Geo", period="1"), built(results, "Geo", period="2")) == (10, 25)


def test_fuel_is_priced_in_the_periods_last_year(solve):
    assert cost(solve("fuel_price_scale: 2", **FUEL)) == 50 + running(438_000, 24.2)
    longer = solve(periods="period,first_year,last_year\n1,2030,2032", **FUEL)
    assert longer.summary["operation_million"] == pytest.approx(running(438_000, 12.1 * 1.1**2))


def test_a_stage_needs_its_share_of_the_one_before(solve):
    # The dam costs 1 a MW and the second stage 0.1, so 100 MW are half of each: 25 + 7.5.
    results = solve(
        hydro_plants="plant,node\nDam,A",
        hydro_sizes="plant,capacity_mw,cost_million\nDam,50,50\nDam,200,65",
        hydro_energy=f"{ENERGY}\nDam,50,mean,year,438\nDam,200,mean,year,876",
    )
    assert (cost(results), built(results, "Dam")) == (32.5, 100)
    assert cell(results.tables["plan"], "dam_share", asset="Dam") == pytest.approx(0.5)


def test_an_expansion_goes_by_steps_of_firm_power(solve):
    # 40 more MW give 20 firm for 4, against 10 for gas; the other 20 come from gas.
    results = solve(
        hydro_plants="plant,node,existing_mw\nDam,A,60",
        hydro_sizes="plant,capacity_mw,cost_million,firm_mw\nDam,100,4,80",
        hydro_energy=f"{ENERGY}\nDam,60,mean,year,438\nDam,100,mean,year,438",
    )
    assert (cost(results), built(results, "Dam"), built(results, "Gas")) == (14, 40, 20)


def test_enough_megawatts_but_too_little_water(solve):
    results = solve(
        hydro_plants="plant,node,existing_mw\nDam,A,100",
        hydro_energy=f"{ENERGY}\nDam,100,mean,year,438\nDam,100,dry,year,262.8",
        **DRY_YEAR,
    )
    assert (cost(results), built(results, "Gas")) == (10, 20)  # dry-year fuel is not charged
    premium = cell(results.tables["prices"], "price", condition="dry")
    assert premium == pytest.approx(0.5e6 / WEIGHT / 8760)


def reservoir(storage, wet=400, dry=0, size=100):
    return {
        "hydro_plants": f"plant,node,existing_mw,storage_gwh\nDam,A,{size},{storage}",
        "hydro_energy": f"{ENERGY}\nDam,{size},mean,wet,{wet}\nDam,{size},mean,dry,{dry}",
        "existing_plants": f"{EXISTING}\nOld,A,gas,100,10",
        **HALVES,
    }


def test_a_reservoir_moves_its_usable_storage(solve):
    assert cost(solve("usable_storage: 0.8", **reservoir(100))) == running(218_400 - 80_000, 10)


def test_water_moved_between_unequal_seasons_keeps_its_energy(solve):
    seasons = "season,first_month,last_month\nwet,1,9\ndry,10,12"
    assert cost(solve(**reservoir(1000) | {"seasons": seasons})) == running(38_000, 10)


def test_a_release_must_pass_the_machines(solve):
    # 30 MW pass 131.04 GWh in the dry season and 131.76 in the wet; the rest is spilled.
    assert cost(solve(**reservoir(1000, size=30))) == running(20 * 8760, 10)


def test_min_hydro_hours_hold_water_back(solve):
    seasons = "season,first_month,last_month,min_hydro_hours\nwet,6,11,3000\ndry,12,5,0"
    assert cost(solve(**reservoir(1000) | {"seasons": seasons})) == running(218_400 - 100_000, 10)


def test_an_existing_plant_is_excused_the_hours_that_its_river_lacks(solve):
    seasons = "season,first_month,last_month,min_hydro_hours\nwet,6,11,3000\ndry,12,5,0"
    assert cost(solve(**reservoir(1000, wet=100) | {"seasons": seasons})) == running(338_000, 10)


@pytest.mark.parametrize(("shared", "lost_gwh"), [("false", 0), ("true", 100)])
def test_shared_transfer_gives_all_hydrologies_one_level(solve, shared, lost_gwh):
    energies = "Dam,100,a,wet,319.6\nDam,100,a,dry,118.4\nDam,100,b,wet,219.6\nDam,100,b,dry,218.4"
    tables = reservoir(1000) | {
        "hydro_energy": f"{ENERGY}\n{energies}",
        "hydrologies": "hydrology,probability\na,0.5\nb,0.5",
    }
    assert cost(solve(f"shared_transfer: {shared}", **tables)) == running(0.5 * lost_gwh * 1000, 10)


@pytest.mark.parametrize(("storage", "thermal_mw"), [(0, 25), (1, 0)])
def test_only_a_reservoir_shapes_its_output(solve, storage, thermal_mw):
    results = solve(
        hydro_plants=f"plant,node,existing_mw,storage_gwh\nDam,A,100,{storage}",
        hydro_energy=f"{ENERGY}\nDam,100,mean,year,438",
        existing_plants=f"{EXISTING}\nOld,A,gas,100,10",
        block_loads="block,relative_load\nday,3",
        **DAY_AND_NIGHT,
    )
    assert cost(results) == running(thermal_mw * 4380, 10)


def cascade(lower, sizes=None):
    # Up stores 100 GWh of its wet season. Low has half its head, so gets 50 in the dry one.
    return reservoir(100) | {
        "hydro_plants": f"plant,node,existing_mw,storage_gwh,downstream,kwh_per_m3\nUp,A,100,100,Low,0.4\nLow,A,{lower},0,,0.2",
        "hydro_energy": f"{ENERGY}\nUp,100,mean,wet,400\nUp,100,mean,dry,0\nLow,50,mean,wet,200\nLow,50,mean,dry,0",
        "hydro_sizes": sizes,
    }


def test_a_release_also_runs_the_plant_below(solve):
    assert cost(solve(**cascade(50))) == running(218_400 - 150_000, 10)


@pytest.mark.parametrize(
    ("price", "total"), [(1, 1 + running(68_400, 10)), (100, running(118_400, 10))]
)
def test_a_candidate_below_gets_the_release_only_if_built(solve, price, total):
    assert (
        cost(
            solve(
                "whole_projects: true",
                **cascade(0, f"plant,capacity_mw,cost_million\nLow,50,{price}"),
            )
        )
        == total
    )


def test_part_of_a_plant_below_makes_no_energy_out_of_nothing(solve):
    half = "constraint,asset,coefficient,sense,limit\nhalf,Low,1,=,25"
    generation = solve(
        **cascade(0, "plant,capacity_mw,cost_million\nLow,50,1"), constraints=half
    ).tables["generation"]
    low = generation[generation.plant == "Low"]
    assert (low.mw * low.hours).sum() <= 100_000 + 1e-3


def far_plant(line="0,100,0.2,"):
    return TWO_NODES | {
        "candidate_plants": f"{CANDIDATES}\nGas,A,gas,500,10\nFar,B,other,100,0",
        "lines": f"line,from_node,to_node,existing_mw,investment_per_kw,loss,max_mw\nAB,A,B,{line}",
    }


def test_a_line_is_sized_by_what_is_sent_and_loses_its_share(solve):
    results = solve(**far_plant())
    assert (cost(results), built(results, "AB")) == (25, 125)
    flows = results.tables["flows"]
    assert (flows.flow_mw.tolist(), flows.loss_mw.tolist()) == (
        pytest.approx([-125, -62.5]),
        pytest.approx([25, 12.5]),
    )


def test_a_flow_limit(solve):
    assert cost(solve("transmission_limit_mw: {ab: 50}", **far_plant())) == 10 + 30 + running(
        10 * 8760, 10
    )


def test_max_mw_counts_what_exists(solve):
    assert built(solve(**far_plant("30,100,0.2,50")), "AB") == 20


@pytest.mark.parametrize("keys", ["interconnected: false", "nodes: [A]"])
def test_lines_can_be_dropped(solve, keys):
    assert cost(solve(keys, **far_plant())) == GAS_ALONE


@pytest.mark.parametrize(
    ("keys", "mw"),
    [
        ("own_peak_cover: false", 90),
        ("", 100),
        ("interconnected: false\nown_peak_cover: false", 100),
    ],
)
def test_coincidence_and_own_peak_cover(solve, keys, mw):
    tables = far_plant("0,,0,") | {"nodes": "node,coincidence\nA,0.9\nB,1"}
    assert built(solve(keys, **tables), "Gas") == mw


def test_self_supply_of_capacity_and_energy(solve):
    results = solve("self_supply: {capacity: 0.6, mean: 0.5}", **far_plant("0,100,0,"))
    assert cost(results) == 30 + 8 + running(25 * 8760, 10)


def projects(relation=None):
    # Each is 50 firm MW with no energy, against 25 for gas.
    return {
        "hydro_plants": "plant,node\nOne,A\nTwo,A\nThree,A",
        "hydro_sizes": "plant,capacity_mw,cost_million\nOne,50,10\nTwo,50,20\nThree,50,30",
        "hydro_energy": f"{ENERGY}\nOne,50,mean,year,0\nTwo,50,mean,year,0\nThree,50,mean,year,0",
        "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,0",
        "relations": relation and f"plant,relation,other\n{relation}",
    }


@pytest.mark.parametrize(
    ("relation", "total"), [(None, 30), ("One,excludes,Two", 35), ("One,requiere,Three", 40)]
)
def test_relations(solve, relation, total):
    assert cost(solve(**projects(relation))) == total


def test_whole_projects_cannot_be_split(solve):
    tables = projects() | {"demand": "node,year,peak_mw,energy_gwh\nA,2030,60,0"}
    assert cost(solve(**tables)) == 14
    results = solve("whole_projects: true", **tables)
    assert cost(results) == 15
    assert set(results.tables["prices"].basis) == {"integers_fixed"}


def test_a_whole_projects_stage_waits_for_the_one_before(solve):
    results = solve(
        "whole_projects: true",
        hydro_plants="plant,node\nDam,A",
        hydro_sizes="plant,capacity_mw,cost_million\nDam,20,2\nDam,80,20\nDam,200,21.2",
        hydro_energy=f"{ENERGY}\nDam,20,mean,year,0\nDam,80,mean,year,0\nDam,200,mean,year,0",
        demand="node,year,peak_mw,energy_gwh\nA,2030,100,0",
    )
    assert cost(results) == 20.2


def test_whole_units(solve):
    assert (
        built(
            solve(
                "whole_units: true", candidate_plants=f"{CANDIDATES},unit_mw\nGas,A,gas,500,10,30"
            ),
            "Gas",
        )
        == 120
    )


@pytest.mark.parametrize(
    ("rows", "dear"),
    [
        ("c,Dear,1,,>=,30", 30),
        ("c,Gas,2,1,<=,120", 30),
        ("c,gas,1,,<=,45", 55),  # the technology: Old and Gas together
        ("c,Dear,1,,=,0\nc,Gas,-2,,=,0", 60),
    ],
)
def test_the_planners_own_constraints(solve, rows, dear):
    results = solve(
        candidate_plants=f"{CANDIDATES}\nGas,A,gas,500,10\nDear,A,other,900,10",
        existing_plants=f"{EXISTING}\nOld,A,gas,10,10",
        constraints=f"constraint,asset,coefficient,period,sense,limit\n{rows}",
    )
    assert built(results, "Dear") == dear


@pytest.mark.parametrize(("hours", "battery_mw"), [(24, 62.5), (4, 150)])
def test_storage_is_sized_by_its_charging_or_its_energy(solve, hours, battery_mw):
    # The night's 600 MWh take 62.5 MW of charging by day, or 150 MW of a 4-hour battery.
    results = solve(
        candidate_plants=f"{CANDIDATES},storage_hours,round_trip\nSun,A,other,100,0,,\nBattery,A,gas,100,0,{hours},0.8",
        availability="name,block,max_factor\nSun,night,0",
        **DAY_AND_NIGHT,
    )
    assert (built(results, "Sun"), built(results, "Battery")) == (112.5, battery_mw)
    assert cell(results.tables["generation"], "mw", plant="Battery", block="day") == pytest.approx(
        -62.5
    )


def test_a_batterys_max_factor_limits_its_charging_too(solve):
    # The same 62.5 MW of charging, at half the rating. Giving back 50 MW would need only 100.
    results = solve(
        candidate_plants=f"{CANDIDATES},storage_hours,round_trip\nSun,A,other,100,0,,\nBattery,A,gas,100,0,24,0.8",
        availability="name,block,max_factor\nSun,night,0\nBattery,day,0.5\nBattery,night,0.5",
        **DAY_AND_NIGHT,
    )
    assert built(results, "Battery") == 125


def test_a_co2_price(solve):
    results = solve("co2_price: 20", **FUEL)
    assert cost(results) == 50 + running(438_000, 22.1)
    assert cell(results.tables["costs"], "cost_million", kind="co2") == pytest.approx(
        running(438_000, 10)
    )


def test_a_co2_cap_and_its_shadow_price(solve):
    results = solve("co2_cap_mt: {1: 0.1}", **FUEL)
    assert cost(results) == 50 + running(200_000, 12.1) + running(238_000, 30)
    emissions = results.tables["emissions"].iloc[0]
    assert (emissions.emissions_mt, emissions.shadow_price_per_t) == pytest.approx(
        (0.1, (30 - 12.1) / 0.5)
    )


def test_the_dry_year_is_reported_in_merit_order(solve):
    generation = solve(
        existing_plants=f"{EXISTING}\nDear,A,gas,100,90\nCheap,A,gas,30,5\nMid,A,gas,100,9",
        **DRY_YEAR,
    ).tables["generation"]
    assert generation[generation.condition == "dry"].mw.tolist() == pytest.approx([0, 30, 20])


def test_a_study_that_needs_nothing(solve):
    results = solve(candidate_plants=None, demand="node,year,peak_mw,energy_gwh\nA,2030,0,0")
    assert (results.status, results.summary["total_cost_million"]) == ("optimal", 0)
