"""availability for hydro plants, solved by hand. Diesel costs 100 a MWh, and nothing is discounted."""

import numpy as np
import pandas as pd
import pytest

from model import api
from tests.model.benders.random_study import random_scenario
from tests.present.studies import EXISTING, PLAIN, TEN_YEARS, total, warned
from tests.support import cell, tiny

# 100 MW in half the hours and 40 in the rest. Diesel is 50 MW at 100 and 100 MW at 300.
STUDY = (
    TEN_YEARS
    | {
        "demand": "node,year,peak_mw,energy_gwh\nA,2029,100,613.2\nA,2031,100,613.2",
        "blocks": "block,duration\nday,0.5\nnight,0.5",
        "block_loads": "block,relative_load\nday,100\nnight,40",
        "candidate_plants": None,
        "existing_plants": f"{EXISTING}\nCheap,A,gas,50,100\nDear,A,gas,100,300",
        "unit_defaults": "technology,unit_mw,forced_outage_rate,maintenance_days\ngas,50,0,0",
        "hydro_plants": "plant,node,existing_mw,storage_gwh\nLake,A,50,500",
        "hydro_energy": "plant,capacity_mw,hydrology,season,energy_gwh\nLake,50,mean,year,175.2",  # 20 MW
    }
)
FACTORS = "name,season,block,hydrology,max_factor,min_factor"
KEYS = PLAIN + "yearly: {unserved_cost: 2000}\noperate: {years_after: 0}\n"
HALF_YEAR = 4380 / 1e6
HALVES = {
    "seasons": "season,first_month,last_month\nwet,1,6\ndry,7,12",  # 4344 and 4416 hours
    "hydro_energy": "plant,capacity_mw,hydrology,season,energy_gwh\nLake,50,mean,wet,150\nLake,50,mean,dry,0",
}


def study(tmp_path, rows, keys="", **tables):
    return tiny(tmp_path, KEYS + keys, **STUDY | {"availability": f"{FACTORS}\n{rows}"} | tables)


def lake_mw(results, **keys):
    return cell(results.tables["generation"], "mw", plant="Lake", **keys)


@pytest.mark.parametrize(
    ("rows", "day_mw", "night_mw"),
    [
        ("Lake,,,,1,0", 40, 0),
        ("hydro,,,,0.6,0", 30, 10),
        ("hydro,,,,0.2,0\nLake,,day,,0.7,0", 35, 5),
        ("Lake,,,,1,0.3", 25, 15),
        ("Lake,,,,1,0.8", 20, 20),  # it has the water for half of that
    ],
)
def test_bounds_move_water_from_the_day_to_the_night(tmp_path, rows, day_mw, night_mw):
    results = api.solve(study(tmp_path, rows))
    assert [lake_mw(results, block=b) for b in ("day", "night")] == pytest.approx(
        [day_mw, night_mw]
    )
    by_hour = 50 * 100 + (50 - day_mw) * 300 + (40 - night_mw) * 100
    assert total(results) == pytest.approx(by_hour * HALF_YEAR)
    assert bool(warned(results, "20.0 MW in place of 40.0")) == ("0.8" in rows)


def test_operate_and_simulate_keep_a_least_output(tmp_path):
    plants = "plant,node,existing_mw,storage_gwh,initial_fill\nLake,A,50,500,0"
    scenario = study(tmp_path, "Lake,,,,1,0.3", hydro_plants=plants)
    by_hour = 50 * 100 + 25 * 300 + 25 * 100
    assert api.operate(scenario).tables["years"].running_million[0] == pytest.approx(by_hour * HALF_YEAR)  # fmt: skip
    dear = cell(api.simulate(scenario).tables["generation"], "energy_gwh", plant="Dear")
    assert dear == pytest.approx(25 * 4.38, rel=1e-6)


@pytest.mark.parametrize(("storage_gwh", "night_mw"), [(500, 10), (22.08, 5)])
def test_a_reservoir_owes_what_it_can_keep_for_the_dry_season(tmp_path, storage_gwh, night_mw):
    # 10 MW through the dry season is 44.16 GWh, and none flows in then.
    plants = f"plant,node,existing_mw,storage_gwh,initial_fill\nLake,A,50,{storage_gwh},0"
    scenario = study(tmp_path, "Lake,dry,,,1,0.2", **HALVES, hydro_plants=plants)
    solved = api.solve(scenario)
    assert lake_mw(solved, season="dry", block="night") == pytest.approx(night_mw)
    operated = api.operate(scenario)
    assert operated.tables["years"].running_million[0] == pytest.approx(total(solved))
    assert not warned(operated, "too low")


def test_operate_says_what_an_empty_reservoir_cannot_give(tmp_path):
    seasons = "season,first_month,last_month\ndry,1,6\nwet,7,12"
    plants = "plant,node,existing_mw,storage_gwh,initial_fill\nLake,A,50,500,0"
    tables = HALVES | {"seasons": seasons, "hydro_plants": plants}
    results = api.operate(study(tmp_path, "Lake,dry,,,1,0.2", **tables))
    lacking = cell(results.tables["costs"], "running_million", kind="least_output", season="dry")
    assert lacking == pytest.approx(10 * 4344 * 2000 / 1e6)
    assert "86.88 million" in results.summary["cautions"][0]


def test_a_plant_with_no_storage_spills_what_it_may_not_give(tmp_path):
    river = "plant,node,existing_mw\nLake,A,50"
    scenario = study(tmp_path, "Lake,,night,,0.1,0\nLake,,day,,1,0.9", hydro_plants=river)
    results = api.solve(scenario)
    assert [lake_mw(results, block=b) for b in ("day", "night")] == pytest.approx([20, 5])
    water = api.operate(scenario).tables["water_balance"]
    assert water.spilled_gwh[0] == pytest.approx(15 * 4.38)


def test_a_drought_lowers_the_mw_of_a_project_as_of_a_plant(tmp_path):
    results = api.solve(
        study(
            tmp_path,
            "hydro,,,dry,0.5,0.1",
            "force_in_mw: {Lake: 50}",
            hydrologies="hydrology,probability\nmean,0.5\ndry,0.5",
            hydro_plants="plant,node,storage_gwh\nLake,A,500",
            hydro_sizes="plant,capacity_mw,cost_million\nLake,50,10",
            hydro_energy=STUDY["hydro_energy"] + "\nLake,50,dry,year,175.2",
        )
    )
    days = [lake_mw(results, condition=name, block="day") for name in ("mean", "dry")]
    assert days == pytest.approx([40, 25])


def test_a_pond_owes_no_more_than_it_can_gather_in_a_day(tmp_path):
    # The night is asked for 45 MW. The river gives 20, and 60 MWh over its 12 hours 5 more.
    pond = "plant,node,existing_mw,storage_gwh\nLake,A,50,0.06"
    results = api.solve(study(tmp_path, "Lake,,night,,1,0.6", hydro_plants=pond))
    assert lake_mw(results, block="night") == pytest.approx(25)


def test_a_project_keeps_the_water_for_min_hydro_hours_before_it_owes_any(tmp_path):
    # It carries 300 hours of its 50 MW to the dry season, and owes the other 135 GWh in the wet one.
    tables = HALVES | {
        "seasons": "season,first_month,last_month,min_hydro_hours\nwet,1,6,0\ndry,7,12,300",
        "hydro_plants": "plant,node,storage_gwh\nLake,A,500",
        "hydro_sizes": "plant,capacity_mw,cost_million\nLake,50,10",
    }
    results = api.solve(study(tmp_path, "Lake,,,,1,0.8", "force_in_mw: {Lake: 50}", **tables))
    assert lake_mw(results, season="wet", block="night") == pytest.approx(135_000 / 4344)
    assert lake_mw(results, season="dry", block="night") == pytest.approx(15_000 / 4416)


def test_a_reservoir_leaves_the_plant_below_the_flow_of_its_most_demanding_block(tmp_path):
    # Both get 150 GWh in the wet season. The plant below needs 30 MW, so the rest can be stored.
    energies = HALVES["hydro_energy"] + "\nBelow,50,mean,wet,150\nBelow,50,mean,dry,0"
    plants = "plant,node,existing_mw,storage_gwh,downstream,kwh_per_m3\nLake,A,50,500,Below,0.2\nBelow,A,50,,,0.2"
    tables = HALVES | {"hydro_energy": energies, "hydro_plants": plants}
    results = api.solve(study(tmp_path, "Lake,dry,,,1,0.5\nBelow,wet,day,,1,0.6", **tables))
    stored_mwh = 150_000 - 30 * 4344
    assert lake_mw(results, season="dry", block="night") == pytest.approx(stored_mwh / 4416)


@pytest.mark.parametrize(("rows", "short_mw"), [("Lake,,day,,0.2,0", 10), ("Lake,,,,1,0.36", 2)])
def test_adequacy_keeps_the_bounds_of_each_block(tmp_path, rows, short_mw):
    # Diesel leaves 20 or 24 MW of the day's load. The lake may give 10, or the night leaves it 22.
    diesel_mw = 80 if short_mw == 10 else 76
    plants = f"{EXISTING},units\nCheap,A,gas,{diesel_mw},100,1"
    lake = "plant,node,existing_mw,storage_gwh\nLake,A,50,2"
    scenario = study(tmp_path, rows, existing_plants=plants, hydro_plants=lake)
    summary = api.adequacy(scenario, programme=True, samples=2, jobs=1, worth=False).summary
    assert summary["eens_mwh"] == pytest.approx(short_mw * 4380, rel=0.01)


def test_simulate_spreads_a_pond_over_the_highest_block(tmp_path):
    # The river's 20 MW, and 60 MWh over the day's 12 hours, leave 75 MW to a plant of 76.
    tables = {
        "existing_plants": f"{EXISTING},units\nCheap,A,gas,76,100,1",
        "hydro_plants": "plant,node,existing_mw,storage_gwh\nLake,A,50,0.06",
    }
    assert api.simulate(study(tmp_path, "Lake,,,,1,0", **tables)).tables["years"].lole_hours[0] == 0


def with_random_bounds(folder, seed):
    """Every hydro plant is asked for more than some seasons can give, and has credits by season."""
    scenario, random = random_scenario(folder, seed), np.random.default_rng(seed)
    rows = [
        {"name": plant, "season": season, "block": block, "min_factor": (least := random.uniform(0, 0.9)), "max_factor": random.uniform(max(least, 0.7), 1)}
        for plant in pd.read_csv(folder / "hydro_plants.csv").plant
        for season in ("S1", "S2")
        for block in ("B1", "B2", "B3", "B4")
    ]  # fmt: skip
    path = folder / "availability.csv"
    pd.concat([pd.read_csv(path), pd.DataFrame(rows)]).to_csv(path, index=False)
    (folder / "credits.csv").write_text("name,season,credit\nhydro,S2,0.6\n", encoding="utf-8")
    return scenario


@pytest.mark.slow
@pytest.mark.parametrize("seed", [2, 3, 5])
def test_a_least_output_never_leaves_a_study_without_a_plan(tmp_path, seed):
    scenario = with_random_bounds(tmp_path, seed)
    direct = api.solve(scenario)
    assert warned(direct, "lacks the water")
    in_parts = api.solve(scenario, {"solver.method": "decomposition"})
    assert in_parts.summary["algorithm"] == "decomposition"
    assert total(in_parts) == pytest.approx(total(direct), rel=1e-4)
