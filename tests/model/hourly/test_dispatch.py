"""dispatch: its windows, its whole units, its failures and its page."""

import json

import numpy as np
import pandas as pd
import pytest

from model import api
from model.dispatch.rolling import Rolling
from tests.model.hourly.studies import (
    DAY,
    HOUR_OF_DAY,
    HOURS,
    a_day,
    dispatched,
    gas,
    one_day,
    one_year,
    plants,
    series,
    store,
)
from tests.support import (
    HALVES,
    TWO_NODES,
    cell,
    drawn,
    least_cost,
    refusal,
    run_command,
    watched_page,
)

FLAT = np.full(8760, 100.0)


@pytest.mark.parametrize("window_days", [1, 2])
def test_least_times_and_ramps_hold_across_windows(tmp_path, window_days):
    # Started for the last hour of the first day, it must run five hours of the next at 50 MW.
    load = np.where(HOURS == 23, 100.0, 0) + 1
    existing = plants(
        gas("Steam", 100, 10, min_load=0.5, min_up_hours=6, start_cost_mw=1),
        gas("Small", 1, 0.5),
        gas("Peaker", 100, 500),
    )
    keys = {
        "commitment": True,
        "dispatch.days": 4,
        "dispatch.window_days": window_days,
        "dispatch.look_ahead_days": 0 + (window_days == 2),
    }
    results = dispatched(one_year(tmp_path, load, existing_plants=existing), keys)
    assert results.tables["hourly_online"].Steam.sum() == pytest.approx(600)
    assert cell(results.tables["plants"], "energy_gwh", plant="Steam") == pytest.approx(0.35)
    assert cell(results.tables["plants"], "starts", plant="Steam") == pytest.approx(1)


def test_whole_units(tmp_path):
    # A third of a unit would serve the night. A whole one burns its least load then, since a start costs more.
    existing = plants(gas("Steam", 200, 10, units=2, min_load=0.6, start_cost_mw=100))
    path = one_day(
        tmp_path, [20, 90], "commitment: true\ndispatch: {days: 2}", existing_plants=existing
    )
    assert a_day(dispatched(path)) == pytest.approx(12 * 10 * (54 + 90))
    results = dispatched(path, whole_units=True)
    assert a_day(results) == pytest.approx(12 * 10 * (60 + 90))
    assert set(results.tables["hourly_online"].Steam) == {100}
    assert results.summary["surplus_gwh"] == pytest.approx(2 * 12 * 0.04)


def test_prices_flows_and_congestion_rent(tmp_path):
    tables = TWO_NODES | {
        "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,876\nB,2030,0,0",
        "existing_plants": plants(gas("Near", 100, 50), gas("Far", 100, 10, node="B")),
        "lines": "line,from_node,to_node,existing_mw,loss\nL,A,B,40,0.1",
    }
    results = dispatched(one_year(tmp_path, FLAT, "dispatch: {days: 1}", **tables))
    assert a_day(results) == pytest.approx(24 * (40 * 10 + 64 * 50))
    assert results.tables["hourly_nodes"].price[:2].tolist() == [50, 10]
    assert set(results.tables["hourly_flows"].L) == {-40}
    (line,) = results.tables["lines"].itertuples()
    assert (line.full_hours, line.congestion_rent_million) == (
        24,
        pytest.approx(24e-6 * (36 * 50 - 40 * 10)),
    )


def dam_study(folder, keys=""):
    """The river gives 80 MW in the wet half and 10 in the dry, where gas would be dearer without the lake."""
    tables = HALVES | {
        "existing_plants": plants(gas("Cheap", 60, 10), gas("Dear", 100, 50)),
        "hydro_plants": "plant,node,existing_mw,storage_gwh\nLake,A,100,100",
        "hydro_energy": "plant,capacity_mw,hydrology,season,energy_gwh\nLake,100,mean,wet,351.36\nLake,100,mean,dry,43.68",
    }
    return one_year(folder, np.where(HOUR_OF_DAY < 12, 80.0, 120.0), keys, **tables)


@pytest.mark.slow
def test_a_reservoir_is_carried_to_the_dry_season_and_the_year_closes(tmp_path, monkeypatch):
    monkeypatch.setattr("model.dispatch.guide._MOST_COLUMNS", 2000)
    path = dam_study(tmp_path, "typical_days: 1\nstep_hours: 12\ndispatch: {window_days: 5}")
    wet, dry = 4392 * 20 + 100_000, 4368 * 90 - 100_000  # MWh of gas
    cost = (wet * 10 + 4368 * 60 * 10 + (dry - 4368 * 60) * 50) / 1e6
    results = dispatched(path)
    assert results.summary["running_million"] == pytest.approx(cost, rel=1e-6)
    assert least_cost(path) == pytest.approx(cost)
    assert results.summary["days_too_few"] is False
    (level,) = results.tables["levels"].itertuples()
    assert level.closing_gwh == pytest.approx(level.opening_gwh, abs=1e-6)
    assert results.tables["hourly_levels"].Lake.max() == pytest.approx(100_000)
    assert results.tables["hourly_output"].iloc[0, :3].tolist() == [3625, 6, 1]


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({}, "in hour 60 (day 3 of month 1, from 11:00), at “A”: 30.0 MW of load cannot be served"),
        (
            {"deficit": "depth,cost_mwh\n1,99", "reserves": "reserve,node,load_share\nspin,A,0.2"},
            "in hour 60 (day 3 of month 1, from 11:00), at “A”: the reserve “spin” lacks 5.0 MW",
        ),
    ],
)
def test_a_window_with_no_solution_names_its_hour_and_keeps_those_before(tmp_path, tables, said):
    existing = plants(gas("Gas", 120, 10, spinning_reserve=25 / 120))
    path = one_year(tmp_path, np.where(HOURS == 59, 150.0, 90), existing_plants=existing, **tables)
    run = run_command(
        "dispatch",
        path,
        "--year",
        2030,
        "--programme",
        "--out",
        tmp_path / "out",
        *["--no-report"] * bool(tables),
    )
    assert run.exit_code == 3
    assert said in run.stdout
    assert len(pd.read_csv(tmp_path / "out" / "tables" / "hourly_output.csv")) == 59
    summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    assert summary["running_million"] == pytest.approx(59 * 900e-6)
    assert (summary["no_solution"]["hour"], summary["no_solution"]["node"]) == (60, "A")


def test_a_first_hour_with_no_solution_still_has_a_report(tmp_path):
    path = one_day(tmp_path, [100, 50], existing_plants=plants(gas("Gas", 60, 10), store(1, 1)))
    run = run_command(
        "dispatch", path, "--year", 2030, "--programme", "--out", tmp_path / "out", "--lang", "es"
    )
    assert (run.exit_code, "No hay solución en la hora 1 " in run.stdout) == (3, True)


def test_bad_choices(tmp_path):
    path = one_day(tmp_path, [100, 50], existing_plants=plants(gas("Gas", 100, 10)))
    assert refusal(api.dispatch, path, 2031) == "--year: The study covers 2030-2030, and not 2031."
    assert "Did you mean “mean”" in refusal(dispatched, path, hydrology="maen")
    assert "commitment=true" in refusal(dispatched, path, whole_units=True)
    assert "(dispatch.days): The year has 365 days" in refusal(
        dispatched, path, {"dispatch.first_day": 360, "dispatch.days": 7}
    )


def test_the_page_opens_on_the_hardest_week_and_its_charts_move_together(tmp_path, browser):
    name = "<b>=Sun"
    existing = plants(
        gas("Gas", 80, 10), {"plant": name, "technology": "sun", "capacity_mw": 100}, store(5, 2)
    )
    tables = {
        "hourly_availability": series(sun=np.where(DAY == 9, 0, 0.5)),
        "deficit": "depth,cost_mwh\n1,99",
    }
    path = one_year(
        tmp_path, FLAT, "dispatch: {days: 21, window_days: 7}", existing_plants=existing, **tables
    )
    assert (
        run_command(
            "dispatch", path, "--year", 2030, "--programme", "--out", tmp_path / "out"
        ).exit_code
        == 0
    )
    page = watched_page(browser, (tmp_path / "out" / "report.html").as_uri())
    assert "Load goes unserved in 24 of the 504 hours" in page.inner_text("body")
    assert name in page.inner_text("body")
    assert sum(drawn(page, "Supply hour by hour")["Deficit"]) == pytest.approx(470, abs=1)
    page.locator('figure[data-title="Supply hour by hour"] select').select_option("3: 15 Jan")
    assert "Deficit" not in drawn(page, "Supply hour by hour")
    assert set(drawn(page, "Prices hour by hour")["A"]) == {10}
    assert not page.trouble


@pytest.mark.parametrize("window_days", [1, pytest.param("all", marks=pytest.mark.slow)])
def test_a_store_gives_only_what_it_could_charge(tmp_path, window_days):
    # Gas has nothing to spare all year, and 1 January lacks 10 MW.
    existing = plants(gas("Gas", 100, 10), store(20, 24))
    path = one_year(tmp_path, FLAT + 10 * (DAY == 0), existing_plants=existing)
    lack = dispatched(path, {"dispatch.window_days": window_days}).summary["no_solution"]
    assert (lack["hour"], lack["mw"]) == (1, pytest.approx(10))


def test_an_hour_of_derating_leaves_the_least_load_of_other_hours(tmp_path):
    # The unit's least load is 50 MW but for one hour, so the load of 20 is the peaker's.
    existing = plants(gas("Steam", 100, 50, units=1, min_load=0.5), gas("Peaker", 100, 60))
    hours = series(Steam=np.where(HOURS == 47, 0.3, 1))
    keys = "commitment: true\ndispatch: {days: 3}"
    path = one_year(tmp_path, FLAT / 5, keys, existing_plants=existing, hourly_availability=hours)
    assert 3 * a_day(dispatched(path, whole_units=True)) == pytest.approx(20 * (71 * 60 + 50))


def test_whole_units_are_searched_beyond_the_nearest(tmp_path):
    # The relaxation runs 0.3 of Big. Whole, it would dump 60 MW, and Small, which it left off, is cheaper.
    existing = plants(
        gas("Big", 100, 10, units=1, min_load=0.9), gas("Small", 30, 12, units=1, min_load=0.9)
    )
    path = one_day(
        tmp_path, [30, 30], "commitment: true\ndispatch: {days: 1}", existing_plants=existing
    )
    assert a_day(dispatched(path, whole_units=True)) == pytest.approx(24 * 30 * 12)


def test_no_part_of_a_unit_starts_to_ease_a_ramp(tmp_path):
    # One unit serves the day, and dumps 10 and 20 MW on its way up to 90, and again on its way down.
    limits = {"min_load": 0.5, "ramp_per_hour": 0.1, "min_up_hours": 4, "min_down_hours": 4}
    existing = plants(gas("Steam", 200, 30, units=2, start_cost_mw=10, **limits))
    keys = "commitment: true\ndispatch: {days: 1}"
    path = one_day(tmp_path, [60] * 6 + [90] * 12 + [60] * 6, keys, existing_plants=existing)
    assert a_day(dispatched(path, whole_units=True)) == pytest.approx(30 * (12 * 150 + 60))


def test_a_derated_hour_does_not_shorten_a_least_time_down(tmp_path):
    # It may not stop for the two idle hours, and so burns its least load of 50 MW in them.
    existing = plants(
        gas("Steam", 100, 30, units=1, min_load=0.5, min_down_hours=8), gas("Dear", 50, 200)
    )
    tables = {
        "existing_plants": existing,
        "hourly_availability": series(Steam=np.where(HOURS == 192, 0.5, 1)),
    }
    load = np.where((HOUR_OF_DAY == 10) | (HOUR_OF_DAY == 11), 0.0, 50.0)
    path = one_year(
        tmp_path, load, "commitment: true\ndispatch: {first_day: 10, days: 1}", **tables
    )
    results = dispatched(path, whole_units=True)
    assert a_day(results) == pytest.approx(24 * 50 * 30)
    assert set(results.tables["hourly_online"].Steam) == {100}


@pytest.mark.slow
def test_water_is_kept_for_a_peak_that_the_coarse_solve_does_not_see(tmp_path, monkeypatch):
    monkeypatch.setattr("model.dispatch.guide._MOST_COLUMNS", 2000)
    seasons = "season,first_month,last_month\nwet,1,4\ndry,5,8\nharvest,9,12"
    tables = {
        "seasons": seasons,
        "existing_plants": plants(gas("Coal", 60, 20), gas("Oil", 80, 80), gas("Mill", 60, 10)),
        "availability": "name,season,max_factor\nMill,wet,0\nMill,dry,0\nOil,harvest,0",
        "hydro_plants": "plant,node,existing_mw,storage_gwh\nLake,A,60,10",
        "hydro_energy": "plant,capacity_mw,hydrology,season,energy_gwh\n"
        "Lake,60,mean,wet,150\nLake,60,mean,dry,0\nLake,60,mean,harvest,0",
    }
    load = np.where(HOUR_OF_DAY == 18, 140.0, 100.0)  # 20 MW more than the harvest's plants give
    results = dispatched(path := one_year(tmp_path, load, "dispatch: {window_days: 10}", **tables))
    assert results.summary["status"] == "done"
    assert results.tables["hourly_output"].query("month >= 9").Lake.sum() == pytest.approx(20 * 122)
    # If the time runs out in the second run, the first one's failure is not the answer.
    run = Rolling.run

    def stopped_if_hourly(self, progress):
        self.solver.deadline = next(deadlines)
        return run(self, progress)

    deadlines = iter([np.inf, 0])
    monkeypatch.setattr(Rolling, "run", stopped_if_hourly)
    assert dispatched(path).summary["status"] == "limit"
