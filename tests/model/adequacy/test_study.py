"""adequacy on a study's programme: hand solutions, and the exact commands."""

import numpy as np
import pandas as pd
import pytest

from model import api
from preprocess.problem.chronology import Chronology
from preprocess.problem.problem import load_problem
from tests.model.adequacy.lists import assert_near, csv, of_node
from tests.support import HALVES, cell, refusal, run_command, tiny, watched_page

EXISTING = "plant,node,technology,capacity_mw,units,forced_outage_rate,maintenance_days"
ENERGY = "plant,capacity_mw,hydrology,season,energy_gwh"
FLAT = {"demand": "node,year,peak_mw,energy_gwh\nA,2030,100,876", "candidate_plants": None}
EVENING = csv("hour,A", ((h + 1, 100 if h % 24 in (18, 19) else 50) for h in range(8760)))
PEAKY = FLAT | {"demand": "node,year,peak_mw,energy_gwh\nA,2030,100,474.5", "hourly_load": EVENING}


@pytest.fixture
def no_credits(monkeypatch):
    """They take many times as long as the year itself."""
    monkeypatch.setattr("model.adequacy.monte_carlo.worth._credit", lambda *_: (0.0, 0.0))


def sure(mw):
    return f"{EXISTING}\nOld,A,gas,{mw},1,0,0"


def run(folder, keys="", samples=2, **tables):
    return api.adequacy(tiny(folder, keys, **tables), programme=True, samples=samples)


def test_one_node_agrees_with_simulate_maintenance_and_all(tmp_path, no_credits):
    scenario = tiny(
        tmp_path,
        **HALVES,
        demand="node,year,peak_mw,energy_gwh\nA,2030,100,560",
        demand_shape="node,first_month,last_month,share\nA,6,11,0.46\nA,12,5,0.54",
        existing_plants=f"{EXISTING},derated_rate,derated_share\nBig,A,gas,80,2,0.05,30,0.1,0.5\nSmall,A,gas,50,5,0.1,200,,",
        availability="name,max_factor\nBig,0.7",
        candidate_plants=None,
        programme="plant,year,added_mw\nBig,2030,0",
    )  # fmt: skip
    (exact,) = api.simulate(scenario, programme=True).tables["years"].to_dict("records")
    found = api.adequacy(scenario, programme=True, samples=400).summary
    assert_near(found, exact["lole_hours"], exact["eens_mwh"])
    assert found["lole_hours_se"] < 0.02 * found["lole_hours"]


def test_hydrologies_are_weighed_and_one_of_probability_0_stands_apart(tmp_path):
    # The river gives 60, 30 or 10 MW beside 50 MW of gas.
    rows = (
        ("Run", 60, name, "year", mw * 8.76)
        for name, mw in (("wet", 60), ("dry", 30), ("worst", 10))
    )
    results = run(
        tmp_path,
        samples=10,
        **FLAT,
        hydrologies="hydrology,probability\nwet,0.75\ndry,0.25\nworst,0",
        existing_plants=sure(50),
        hydro_plants="plant,node,existing_mw\nRun,A,60",
        hydro_energy=csv(ENERGY, rows),
    )
    assert_near(results.summary, 8760 / 4, 20 * 8760 / 4)
    assert_near(of_node(results, "A", "by_hydrology", hydrology="worst"), 8760, 40 * 8760)


@pytest.mark.parametrize("seasons", ["wet,6,11\ndry,12,5", "dry,12,5\nwet,6,11"])
@pytest.mark.parametrize(("storage_gwh", "wet_gwh", "lacking_gwh"), [(500, 400, 0), (100, 400, 74.72), (900, 300, 50.4)])  # fmt: skip
def test_a_reservoir_carries_the_wet_season_to_the_dry_and_nothing_between_years(
    tmp_path, seasons, storage_gwh, wet_gwh, lacking_gwh
):
    # It must give 40 MW: 175.68 GWh in the wet season, and 174.72 in the dry one, which has no inflow.
    results = run(
        tmp_path,
        **FLAT,
        seasons=f"season,first_month,last_month\n{seasons}",
        existing_plants=sure(60),
        hydro_plants=f"plant,node,existing_mw,storage_gwh\nLake,A,100,{storage_gwh}",
        hydro_energy=f"{ENERGY}\nLake,100,mean,wet,{wet_gwh}\nLake,100,mean,dry,0",
    )
    assert results.summary["eens_mwh"] == pytest.approx(lacking_gwh * 1000, abs=1)
    assert results.summary["empty_store_hours"] == results.summary["lole_hours"]


def test_what_a_reservoir_releases_runs_the_plant_below(tmp_path):
    # 100 GWh kept for the dry season give 150 with the plant below, of the 174.72 that are needed.
    results = run(
        tmp_path,
        **FLAT | HALVES,
        existing_plants=sure(60),
        hydro_plants="plant,node,existing_mw,storage_gwh,downstream,kwh_per_m3\nUp,A,100,100,Down,1\nDown,A,50,,,0.5",
        hydro_energy=f"{ENERGY}\nUp,100,mean,wet,400\nUp,100,mean,dry,0\nDown,50,mean,wet,200\nDown,50,mean,dry,0",
    )  # fmt: skip
    assert results.summary["eens_mwh"] == pytest.approx(24_720, abs=1)


@pytest.mark.slow
def test_water_is_saved_where_a_battery_can_serve_the_peak(tmp_path):
    # The evening lacks 40 MW for two hours. The battery has 60 of those MWh, and the lake 20 a day.
    results = run(
        tmp_path,
        **PEAKY | HALVES,
        existing_plants=f"{EXISTING},storage_hours,round_trip\nOld,A,gas,60,1,0,0,,\nCell,A,other,30,,,,2,0.9",
        hydro_plants="plant,node,existing_mw,storage_gwh\nLake,A,40,100",
        hydro_energy=f"{ENERGY}\nLake,40,mean,wet,7.4\nLake,40,mean,dry,0",
    )
    assert results.summary["eens_mwh"] == 0


def test_a_pond_peaks_only_with_what_it_holds(tmp_path):
    results = run(
        tmp_path,
        **PEAKY,
        existing_plants=sure(60),
        hydro_plants="plant,node,existing_mw,storage_gwh\nPond,A,40,0.03",
        hydro_energy=f"{ENERGY}\nPond,40,mean,year,87.6",
    )
    assert results.summary["eens_mwh"] == pytest.approx(365 * (80 - 30 - 2 * 10))
    assert cell(results.tables["by_month_and_hour"], "lole_hours", month=2, hour=20) == 28


def test_hydro_units_fail_where_they_have_a_rate_and_else_the_credit_stands(tmp_path, no_credits):
    tables = PEAKY | {
        "technologies": "technology,life_years,fixed_om,capacity_credit\ngas,9,0,1\nhydro,9,0,0.9",
        "existing_plants": sure(5),
        "hydro_energy": f"{ENERGY}\nLake,100,mean,year,780",
    }
    header = "plant,node,existing_mw,storage_gwh,units,forced_outage_rate"
    credited = run(tmp_path, **tables, hydro_plants=f"{header}\nLake,A,100,0.5,2,")
    # There is water to spare, so only the credit leaves the evening 100 - 90 - 5 MW short.
    assert_near(credited.summary, 730, 730 * 5)
    tables |= {"existing_plants": sure(50)}
    failing = run(tmp_path, samples=300, **tables, hydro_plants=f"{header}\nLake,A,100,0.5,2,0.2")
    assert_near(failing.summary, 730 * 0.04, 730 * 0.04 * 50)


@pytest.mark.slow
def test_the_sun_follows_its_hours_and_earns_no_credit_after_dark(tmp_path):
    sun = csv("hour,Sun", ((h + 1, int(6 <= h % 24 <= 18)) for h in range(8760)))
    results = run(
        tmp_path,
        samples=100,
        **PEAKY | {"seasons": "season,first_month,last_month\nyear,5,4"},
        existing_plants=f"{EXISTING}\nOld,A,gas,90,1,0,0\nSun,A,other,40,,,",
        hourly_availability=sun,
    )
    clock = results.tables["by_month_and_hour"]
    assert clock[clock.lole_hours > 0].hour.unique().tolist() == [20]
    assert results.summary["eens_mwh"] == pytest.approx(3650)
    # Without it, both evening hours would lack 10 MW. So 5 MW less load makes up for it.
    assert cell(results.tables["credits"], "credit", technology="other") == pytest.approx(
        5 / 40, abs=0.003
    )
    assert cell(results.tables["credits"], "capacity_credit", technology="other") == 1


TWO = FLAT | {
    "nodes": "node\nA\nB",
    "periods": "period,first_year,last_year\n1,2030,2031",
    "demand": "node,year,peak_mw,energy_gwh\nB,2030,100,876\nB,2031,100,876",
    "existing_plants": f"{EXISTING}\nOld,A,gas,200,1,0,0\nOwn,B,gas,20,2,0,0",
    "lines": "line,from_node,to_node,existing_mw,reverse_mw,loss\nBA,B,A,5,50,0.1",
    "markets": "market,node,import_mw,import_price,firm_mw\nOut,B,30,9,10",
    "programme": "plant,year,added_mw,retired_mw\nBA,2031,20,\nOwn,2031,,10",
}


@pytest.mark.parametrize(
    ("keys", "short_mw"), [("", [25, 17]), ("transmission_limit_mw: 60", [25, 26]), ("interconnected: false", [70, 80])]
)  # fmt: skip
def test_lines_markets_and_retirements_go_by_year(tmp_path, keys, short_mw):
    results = run(tmp_path, keys, **TWO)
    by_year = results.tables["by_year"].query("node == 'B'")
    assert by_year.eens_mwh.tolist() == pytest.approx(np.multiply(short_mw, 8760))
    assert results.summary["eens_mwh"] == pytest.approx(np.mean(short_mw) * 8760)
    warnings = " ".join(results.summary["warnings"])
    assert "Only the firm_mw of Out count" in warnings
    assert ("never fail here: BA." in warnings) == ("false" not in keys)


def test_a_line_fails_whole(tmp_path):
    lines = "line,from_node,to_node,existing_mw,forced_outage_rate,repair_hours\nAB,A,B,90,0.02,10"
    results = run(tmp_path, samples=200, **TWO | {"lines": lines, "programme": None})
    assert_near(results.summary, 175.2, 175.2 * 70)
    assert_near(results.tables["line_worth"].rename(columns=lambda n: n.removeprefix("saved_")).iloc[-1], 8584.8, 8584.8 * 70)  # fmt: skip
    slip = TWO | {"lines": lines.replace("0.02", "2"), "programme": None}
    assert "lines.csv, cell E2" in refusal(run, tmp_path, **slip)


@pytest.mark.slow
def test_the_order_of_rows_does_not_matter(tmp_path):
    tables = TWO | {
        "hydrologies": "hydrology,probability\nx,0.3\ny,0.7",
        "demand": "node,year,peak_mw,energy_gwh\nA,2030,150,800\nB,2030,100,500",
        "existing_plants": f"{EXISTING}\nOld,A,gas,200,4,0.1,20\nOwn,B,gas,40,4,0.1,20\nMore,B,gas,40,4,0.1,30",
        "nodes": "node,coincidence\nA,0.9\nB,0.95",
    }
    turned = {name: text and "\n".join([(rows := text.split("\n"))[0], *rows[:0:-1]]) for name, text in tables.items()}  # fmt: skip
    one, other = (run(tmp_path, samples=10, **given) for given in (tables, turned))
    assert one.summary["lole_hours"] > 0
    for name in ("by_year", "by_hydrology", "line_worth", "credits"):
        pd.testing.assert_frame_equal(one.tables[name], other.tables[name])


def test_assumed_hours_keep_each_nodes_energy_and_the_coincident_peak(tmp_path):
    demand = "node,year,peak_mw,energy_gwh\nA,2030,150,800\nB,2030,100,500"
    scenario = tiny(tmp_path, nodes="node,coincidence\nA,0.96\nB,0.9", demand=demand)
    loads = Chronology(load_problem(api.load_scenario(scenario))).loads_mw(2030)
    assert loads.sum(axis=0) == pytest.approx([800e3, 500e3])
    assert loads.max(axis=0) == pytest.approx([150, 100], rel=0.01)
    assert loads.sum(axis=1).max() == pytest.approx(0.96 * 150 + 90, rel=0.005)


def test_blocks_of_a_day_keep_their_clock(tmp_path):
    results = run(
        tmp_path,
        **FLAT,
        blocks="block,day,duration\nnight,d,0.25\nnoon,d,0.5\ndusk,d,0.25",
        availability="name,block,max_factor\nSun,night,0\nSun,noon,1\nSun,dusk,0.5",
        existing_plants=f"{EXISTING}\nOld,A,gas,80,1,0,0\nSun,A,other,40,,,",
    )
    clock = results.tables["by_month_and_hour"]
    assert clock[clock.lole_hours > 0].hour.unique().tolist() == [1, 2, 3, 4, 5, 6]


def test_a_missing_outage_rate_is_named(tmp_path):
    found = refusal(api.adequacy, tiny(tmp_path, existing_plants=f"{EXISTING}\nOld,A,gas,80,1,,0"))
    assert "needs forced_outage_rate for Old" in found
    assert "needs unit_mw for Gas" in found


@pytest.mark.parametrize(
    ("language", "words"), [("en", "missed at <b>B (2030 and 2031)"), ("es", "no se cumple en <b>B (2030 y 2031)")]
)  # fmt: skip
def test_the_report(tmp_path, browser, language, words):
    scenario = tiny(tmp_path, **TWO | {"nodes": "node,name\nA,\nB,<b>B"})
    outcome = run_command("adequacy", scenario, "--programme", "--samples", 2, "--lang", language, "--out", tmp_path / "out")  # fmt: skip
    assert outcome.exit_code == 0
    page = watched_page(browser, (tmp_path / "out" / "report.html").as_uri())
    assert words in page.inner_text("body")
    assert page.trouble == []
    assert (tmp_path / "out" / "report.xlsx").is_file()


def test_a_cascade_of_three_makes_no_water_and_starves_no_plant(tmp_path):
    plants = "plant,node,existing_mw,storage_gwh,downstream,kwh_per_m3\nUp,A,100,30,Mid,1\nMid,A,100,10,Down,1\nDown,A,100,,,1"  # fmt: skip
    energy = csv(ENERGY, ((n, 100, "mean", s, gwh) for n in ("Up", "Mid", "Down") for s, gwh in (("wet", 400), ("dry", 0))))  # fmt: skip
    results = run(
        tmp_path,
        **FLAT | HALVES,
        existing_plants=sure(60),
        hydro_plants=plants,
        hydro_energy=energy,
    )
    assert results.summary["eens_mwh"] == pytest.approx(174_720 - 3 * 30_000 - 2 * 10_000, abs=1)
    # The river alone gives 9 + 36 MW, so a reservoir must do no harm.
    plants = (
        "plant,node,existing_mw,storage_gwh,downstream,kwh_per_m3\nUp,A,10,50,Down,1\nDown,A,40,,,4"
    )
    energy = f"{ENERGY}\nUp,10,mean,year,78.84\nDown,40,mean,year,315.36"
    assert run(tmp_path, **FLAT, existing_plants=sure(60), hydro_plants=plants, hydro_energy=energy).summary["lole_hours"] == 0  # fmt: skip


@pytest.mark.slow
def test_the_season_that_opens_the_year_does_not_move_the_risk(tmp_path, no_credits):
    found = [
        run(
            tmp_path,
            samples=150,
            **FLAT,
            seasons=f"season,first_month,last_month\n{seasons}",
            existing_plants=f"{EXISTING},repair_hours\nOld,A,gas,70,2,0.1,0,200",
            hydro_plants="plant,node,existing_mw,storage_gwh\nLake,A,100,900",
            hydro_energy=f"{ENERGY}\nLake,100,mean,wet,330\nLake,100,mean,dry,0",
        ).summary
        for seasons in ("wet,6,11\ndry,12,5", "dry,12,5\nwet,6,11")
    ]
    errors = found[1]["lole_hours_se"], found[1]["eens_mwh_se"]
    assert_near(found[0], found[1]["lole_hours"], found[1]["eens_mwh"], errors)
    assert found[0]["eens_mwh"] > 5 * found[0]["eens_mwh_se"]


def test_the_sender_pays_the_lines_losses(tmp_path):
    # A has 100 MW over. 50 of them bring B its 45, and the rest arrive at C as 50 x 0.9 x 0.8.
    tables = FLAT | {
        "nodes": "node\nA\nB\nC",
        "demand": "node,year,peak_mw,energy_gwh\nB,2030,45,394.2\nC,2030,40,350.4",
        "existing_plants": sure(100),
        "lines": "line,from_node,to_node,existing_mw,loss\nAB,A,B,200,0.1\nCB,C,B,200,0.2",
    }
    results = run(tmp_path, **tables)
    assert results.summary["eens_mwh"] == pytest.approx(4 * 8760)
    assert of_node(results, "C")["eens_mwh"] == pytest.approx(4 * 8760 * 40 / 85)


@pytest.mark.slow
def test_a_market_gives_no_more_than_it_has_available(tmp_path):
    results = run(
        tmp_path,
        **FLAT | HALVES,
        existing_plants=sure(60),
        markets="market,node,import_mw,import_price,firm_mw\nOut,A,60,9,40",
        availability="name,season,max_factor\nOut,dry,0.5",
    )
    assert results.summary["eens_mwh"] == pytest.approx(10 * 4368)
