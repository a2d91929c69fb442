"""Small studies with answers worked out by hand. Each has its own folder here."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from model import api
from tests.support import cell

CASES = Path(__file__).parent
MID_YEAR = 1.1**-0.5
FOR_EVER = MID_YEAR * 11  # this year and every later one, each at its middle


def case(name, **overrides):
    return api.load_scenario(CASES / name / "scenario.yaml", overrides)


def total(results):
    return results.summary["total_cost_million"]


def warns(results, *words):
    return any(all(word in text for word in words) for text in results.summary["warnings"])


def planned_gwh(results, plant, **keys):
    rows = results.tables["generation"].query("plant == @plant and condition != 'capacity'")
    for name, value in keys.items():
        rows = rows[rows[name] == value]
    return (rows.mw * rows.hours).sum() / 1000


def simulated_gwh(results, plant):
    return cell(results.tables["generation"], "energy_gwh", plant=plant)


def lost(results):
    return results.tables["years"][["lole_hours", "eens_mwh"]].iloc[0].tolist()


def with_table(tmp_path, name, table, frame):
    folder = shutil.copytree(CASES / name, tmp_path / name)
    frame.to_csv(folder / "study" / f"{table}.csv", index=False)
    return folder / "scenario.yaml"


def test_sharing_a_cap_is_not_a_saving_of_the_line():
    # A uses B's half of the cap: 438 GWh of coal at 20 in place of clean power at 50.
    results = api.benefits(case("cap-trading-as-line-saving"))
    apart = total(api.solve(case("cap-trading-as-line-saving", interconnected=False)))
    assert (total(results), results.summary["isolated_million"]) == pytest.approx((apart, apart))
    assert results.summary["shared_limits_million"] == pytest.approx(0.438 * 30 * FOR_EVER)
    assert results.summary["saving_million"] == pytest.approx(0, abs=1e-6)
    for table in ("savings", "shares"):
        assert results.tables[table].saving_million.tolist() == pytest.approx([0, 0], abs=1e-6)


@pytest.mark.slow
def test_demand_shape_splits_hourly_loads_too():
    balance = api.solve(case("demand-shape-overridden")).tables["balance"].dropna()
    parts = api.simulate(case("demand-shape-overridden")).tables["reliability"]
    assert (balance.demand_mw * balance.hours / 1000).tolist() == pytest.approx([197.1, 459.9])
    assert parts.demand_gwh.tolist() == pytest.approx([197.1, 459.9])


def test_an_earliest_year_inside_a_period_is_named():
    results = api.solve(case("earliest-year-inside-period"))
    assert warns(
        results, "earliest_year", "2039 falls inside the period 2030-2039", "before it can exist"
    )
    assert api.simulate(case("earliest-year-inside-period")).tables["programme"].year.min() == 2039


def test_an_enlargement_waits_for_its_dam():
    results = api.solve(case("enlargement-without-dam"))
    assert total(results) == pytest.approx(221.498 + 74.949 + 1.553, abs=2e-3)
    assert results.tables["plan"].total_mw.tolist() == pytest.approx([0, 30])
    simulated = api.simulate(case("enlargement-without-dam")).tables
    assert simulated["programme"].year.min() >= 2036
    assert simulated["generation"].query("plant == 'dam'").year.min() == 2036


def test_an_enlargement_ends_with_its_dam():
    dates = {"hydro_plants.dam.first_year": None, "hydro_plants.dam.last_year": 2034}
    results = api.solve(case("enlargement-without-dam", **dates))
    assert [planned_gwh(results, "dam", period=p) for p in ("P1", "P2")] == pytest.approx([600, 0])
    generation = api.simulate(case("enlargement-without-dam", **dates)).tables["generation"]
    assert generation.query("plant == 'dam'").year.max() == 2034


def test_an_existing_plant_pays_its_fixed_cost():
    free = api.solve(case("fixed-cost-ignored", **{"existing_plants.old.fixed_cost_kw_year": None}))
    results = api.solve(case("fixed-cost-ignored"))
    assert total(results) - total(free) == pytest.approx(600 * 60 / 1000 / 0.1)
    assert total(results) == pytest.approx(4823.8, abs=0.05)


@pytest.mark.parametrize("factor", [0.6, 0.71, 0.73])
def test_geothermal_fails_whatever_its_max_factor(factor):
    scenario = case("geothermal-taken-for-wind", **{"availability.Geo.max_factor": factor})
    results = api.simulate(scenario, programme=True)
    assert lost(results)[0] == pytest.approx(876)
    assert results.summary["inferred_kinds"]["Geo"] == "dispatchable"


def test_the_lp_keeps_a_group_limit():
    results = api.solve(case("group-limit-ignored"))
    assert [planned_gwh(results, plant) for plant in ("old", "cc")] == pytest.approx([0, 6000])


def test_a_group_limit_holds_hydro_too():
    scenario = case("hydro-group-limit-ignored")
    results = api.simulate(scenario)
    assert [simulated_gwh(results, plant) for plant in ("dam", "gt")] == pytest.approx([400, 476])
    assert total(results) == pytest.approx(23.8 * MID_YEAR)
    assert results.tables["groups"].used.tolist() == pytest.approx([400])
    assert planned_gwh(api.solve(scenario), "dam") == pytest.approx(400)


def test_hydro_takes_its_costs_from_unit_defaults():
    results = api.simulate(case("hydro-unit-defaults-ignored"))
    assert total(results) == pytest.approx(2 * MID_YEAR)
    assert warns(results, "not used for “hydro”", "forced_outage_rate")
    assert total(api.solve(case("hydro-unit-defaults-ignored"))) == pytest.approx(2 / 0.1)


@pytest.mark.parametrize("grid", [None, 100, 7])
def test_lole_does_not_follow_the_grid(grid):
    finest, usual = (
        lost(api.simulate(case("lole-follows-the-grid", **{"yearly.grid_mw": mw}), programme=True))
        for mw in (0.01, grid)
    )
    assert usual == pytest.approx(finest, rel=0.02)
    assert usual[0] == pytest.approx(851, rel=0.02)


def test_a_must_run_plant_runs():
    results = api.simulate(case("must-run-dropped"))
    assert simulated_gwh(results, "contract") == pytest.approx(0.8 * 50 * 8.76)
    assert total(results) == pytest.approx((350.4 * 80 + 525.6 * 10) / 1000 * MID_YEAR)


def test_one_kwh_of_reservoir_is_worth_next_to_nothing():
    none = api.solve(case("one-kwh-of-reservoir", **{"hydro_plants.h.storage_gwh": 0}))
    assert total(api.solve(case("one-kwh-of-reservoir"))) == pytest.approx(total(none), rel=1e-6)
    assert total(none) == pytest.approx(1444.8, abs=0.05)


def test_a_line_has_something_behind_it():
    results = api.solve(case("peak-cover-from-nothing"))
    assert results.tables["plan"].total_mw.sum() == pytest.approx(120)
    assert total(results) == pytest.approx(309.04 + 24 * 0.5873, abs=0.01)
    assert api.simulate(case("peak-cover-from-nothing")).tables["years"].peak_mw[0] == 100
    groups = api.benefits(case("peak-cover-from-nothing", nodes=None)).tables["coalitions"]
    assert cell(groups, "alone_million", members="A + B") == pytest.approx(total(results))


@pytest.mark.slow
def test_quarter_hours_are_not_hours():
    folder = CASES / "quarter-hours-as-hours"
    results = api.reliability(folder / "units.csv", folder / "load.csv")
    figures = [results.summary[key] for key in ("lole_hours", "lole_days", "eens_mwh", "hours")]
    assert figures == pytest.approx([6, 1, 120, 24])


def test_a_retirement_inside_a_period_is_named():
    results = api.solve(case("retires-inside-period"))
    assert warns(results, "last_year", "2033 falls inside", "“old” to be out of service")
    generation = api.simulate(case("retires-inside-period")).tables["generation"]
    assert generation.query("plant == 'old'").year.tolist() == [2030, 2031, 2032, 2033]


@pytest.mark.parametrize("command", [api.solve, api.simulate])
def test_a_seasonal_store_is_named(command):
    assert warns(command(case("seasonal-store")), "“h2”", "no energy from one season to another")


def test_a_short_life_is_renewed(tmp_path):
    running = 0.876 * sum(MID_YEAR / 1.1**year for year in range(20))
    steam = 100 * 0.1 / (1 - 1.1**-30) * (1 - 1.1**-20) / 0.1
    results = api.expand(case("short-life-never-renewed"))
    assert results.tables["programme"].plant.tolist() == ["steam"]
    assert total(results) == pytest.approx(steam + running)
    rental = pd.DataFrame({"plant": ["rental"], "year": 2030, "added_mw": 100})
    rented = api.simulate(
        with_table(tmp_path, "short-life-never-renewed", "programme", rental), programme=True
    )
    assert total(rented) == pytest.approx(50 * (1 + 1.1**-5 + 1.1**-10 + 1.1**-15) + running)


@pytest.mark.parametrize("grid", [None, 50, 0.1])
def test_small_units_do_not_vanish(grid):
    results = api.simulate(case("small-units-vanish", **{"yearly.grid_mw": grid}), programme=True)
    generation = results.tables["generation"]
    assert generation[~generation.plant.str.match(r"P\d")].energy_gwh.sum() == pytest.approx(
        4244, abs=1
    )
    assert lost(results)[0] == pytest.approx(0.7, abs=0.05)


def test_storage_pays_for_its_fuel():
    results = api.simulate(case("storage-fuel-free"))
    assert total(results) == pytest.approx((6.57 + 1.314 + 0.0876) * MID_YEAR)
    assert results.tables["years"].emissions_mt[0] == pytest.approx(0.00876)


@pytest.mark.slow
def test_the_sun_sets_before_the_evening_peak(tmp_path):
    assert warns(api.simulate(case("sun-after-dark"), programme=True), "no hours to go by for pv")
    hours = np.arange(8760)
    sun = pd.DataFrame({"hour": hours + 1, "pv": 0.6 * (hours % 24 >= 6) * (hours % 24 < 18)})
    results = api.simulate(
        with_table(tmp_path, "sun-after-dark", "hourly_availability", sun), programme=True
    )
    assert lost(results) == pytest.approx([4 * 365, 20 * 4 * 365])
    assert not warns(results, "no hours")


@pytest.mark.slow
def test_the_hours_that_blocks_writes_give_the_true_loss_of_load(tmp_path):
    path = CASES / "sun-own-blocks" / "hourly.csv"
    short = (pd.read_csv(path).eval("load - 60 * pv") - 100).clip(lower=0)
    table = api.blocks(path, study=case("sun-own-blocks")).tables["hourly_availability"]
    results = api.simulate(
        with_table(tmp_path, "sun-own-blocks", "hourly_availability", table), programme=True
    )
    assert lost(results) == pytest.approx([(short > 1e-6).sum(), short.sum()])
    assert lost(results) == pytest.approx([658, 4435.6], abs=0.05)


def test_whole_units_take_their_size_from_unit_defaults():
    assert api.solve(case("whole-units-defaults")).tables[
        "plan"
    ].total_mw.tolist() == pytest.approx([150])
