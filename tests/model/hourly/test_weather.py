"""Weather years, and the hourly availability of a dispatchable plant."""

import numpy as np
import pandas as pd
import pytest

from model import api
from tests.model.hourly.studies import (
    HOUR_OF_DAY,
    a_day,
    dispatched,
    gas,
    one_year,
    plants,
    series,
    store,
)
from tests.present.studies import total, warned
from tests.support import cell, refusal, write_tables

FLAT = np.full(8760, 100.0)
WIND = {"calm": FLAT * 0.002, "windy": FLAT * 0.006}  # 20 MW and 60
FLEET = plants(
    gas("Gas", 50, 10, units=1, forced_outage_rate=0, maintenance_days=0),
    {"plant": "Wind", "technology": "sun", "capacity_mw": 100},
)
TIED = "hydrology,probability,weather_year\nwet,0.75,windy\ndry,0.25,calm"
# An hour of the calm year lacks 30 MW, and one of the windy year burns 40 of gas.
CALM, WINDY = 50 * 10 + 30 * 100, 40 * 10


def study(folder, keys="", **tables):
    usual = {
        "existing_plants": FLEET,
        "hourly_availability": series(Wind=WIND),
        "deficit": "depth,cost_mwh\n1,100",
    }
    return one_year(folder, FLAT, keys, **usual | tables)


@pytest.mark.parametrize(("tables", "calm"), [({}, 0.5), ({"hydrologies": TIED}, 0.25)])
def test_typical_days_and_outages_weigh_each_year_by_its_chance(tmp_path, tables, calm):
    path = study(tmp_path, "typical_days: 3\nstep_hours: 12", **tables)
    results = api.solve(path)
    assert a_day(results) == pytest.approx(24 * (calm * CALM + (1 - calm) * WINDY))
    days = results.tables["days"].drop_duplicates("day")
    assert days.days[days.weather_year == "calm"].sum() == pytest.approx(365 * calm)
    losses = api.adequacy(path, programme=True, samples=4, worth=False)
    assert losses.tables["by_node"].eens_mwh.iloc[0] == pytest.approx(8760 * 30 * calm)


def test_dispatch_takes_the_hydrologys_own_weather_or_the_one_named(tmp_path):
    path = study(tmp_path, "dispatch: {days: 1}", hydrologies=TIED)
    assert a_day(dispatched(path, hydrology="dry")) == pytest.approx(24 * CALM)
    assert a_day(dispatched(path, hydrology="dry", weather_year="windy")) == pytest.approx(
        24 * WINDY
    )
    assert "It has calm, windy" in refusal(dispatched, path, weather_year=1999)


def test_dates_tell_the_years_apart(tmp_path):
    times = pd.date_range("2019", "2021", freq="h", inclusive="left")
    dated = pd.DataFrame(
        {"time": times.strftime("%Y-%m-%d %H:%M"), "Wind": np.where(times.year == 2019, 0.2, 0.6)}
    )
    path = study(
        tmp_path, "typical_days: 3\nstep_hours: 12", hourly_availability=dated.to_csv(index=False)
    )
    results = api.solve(path)
    assert a_day(results) == pytest.approx(12 * (CALM + WINDY))
    assert any("weather years: 2019, 2020" in note for note in results.summary["notes"])
    write_tables(tmp_path / "study" / "files", {"wind": dated.to_csv(index=False)})
    (tmp_path / "study" / "hourly_availability.csv").unlink()
    write_tables(
        tmp_path / "study",
        {"hourly_records": "name,file,year\nWind,files/wind.csv,2019\nWind,files/wind.csv,2020"},
    )
    assert total(api.solve(path)) == pytest.approx(total(results))


def test_each_year_of_load_is_fitted_to_the_forecast(tmp_path):
    shapes = {"1": np.where(HOUR_OF_DAY < 12, 1, 2), "2": np.where(HOUR_OF_DAY < 12, 60, 30)}
    path = one_year(
        tmp_path,
        50 * shapes["1"],
        "dispatch: {days: 1}",
        existing_plants=plants(gas("Gas", 100, 10)),
        hourly_load=series(A=shapes),
    )
    assert cell(
        dispatched(path, weather_year=2).tables["hourly_nodes"], "load_mw", hour=1
    ) == pytest.approx(100)
    first = dispatched(path)
    assert cell(first.tables["hourly_nodes"], "load_mw", hour=1) == pytest.approx(50)
    assert warned(first, "this run is of 1 alone")


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        (
            {"hourly_availability": series(Wind=WIND | {"windy": np.full(8784, 0.6)})},
            "cell B17545 (hour): “Wind”, windy, has 8,784 hours",
        ),
        (
            {"hourly_load": series(A={"calm": FLAT})},
            "cell A2 (weather_year): “A” lacks weather years that other series have: windy",
        ),
        (
            {"hydrologies": TIED.replace("calm", "clam")},
            "cell C3 (weather_year): The hourly series have no year “clam”",
        ),
    ],
)
def test_years_that_do_not_fit_are_refused_at_their_cell(tmp_path, tables, said):
    assert said in refusal(api.check, study(tmp_path, **tables))


def test_a_dispatchable_plant_follows_its_hours_in_the_simulation_of_outages(tmp_path):
    # Two units of 60 MW, each out a tenth of the time, give half in the first six hours of each day.
    unit = gas("Gas", 120, 10, units=2, forced_outage_rate=0.1, maintenance_days=0, repair_hours=5)
    path = one_year(
        tmp_path,
        FLAT / 2,
        existing_plants=plants(unit),
        hourly_availability=series(Gas=np.where(HOUR_OF_DAY < 6, 0.5, 1)),
    )
    row = api.adequacy(path, programme=True, samples=100, worth=False).tables["by_node"].iloc[0]
    assert row.lole_hours == pytest.approx(365 * (6 * 0.19 + 18 * 0.01), abs=4 * row.lole_hours_se)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tables", "choice"),
    [({}, {"weather_year": "windy"}), ({"hydrologies": TIED}, {"hydrology": "wet"})],
)
def test_one_weather_year_does_not_judge_a_mean_of_several(tmp_path, tables, choice):
    path = study(tmp_path, "typical_days: 3\nstep_hours: 12\ndispatch: {window_days: 10}", **tables)
    results = dispatched(path, **choice)
    assert a_day(results) == pytest.approx(24 * WINDY)
    assert results.summary["days_too_few"] is None


def test_linked_days_are_told_by_weather_year(tmp_path):
    existing = plants(
        gas("Gas", 90, 10), {"plant": "Wind", "technology": "sun", "capacity_mw": 100}, store(5, 48)
    )
    path = study(
        tmp_path, "typical_days: 3\nstep_hours: 12\nlink_days: true", existing_plants=existing
    )
    days = api.solve(path).tables["storage_days"].groupby("weather_year").day
    assert days.max().to_dict() == {"calm": 365, "windy": 365}
