"""`plan` on studies worked out by hand.

A flat load is met by units of 50 MW that are out one hour in ten. With n units and a load of 100 MW, the
hours lost are 8,760 x the chance that under two are up: 245 for three units, 32.4 for four and 4.0 for five.
"""

import json
import signal
from contextlib import ExitStack

import pandas as pd
import pytest

from model import api
from model.adequacy.monte_carlo import sampling
from model.programme import search
from model.programme.search import Search
from model.schedule import rounding
from tests.support import (
    WEIGHT,
    cell,
    local_cluster,
    refusal,
    run_command,
    running,
    tiny,
    write_tables,
)

CANDIDATES = "plant,node,technology,investment_per_kw,variable_cost_mwh,construction_years"
FLAT = {
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,876",
    "unit_defaults": "technology,unit_mw,forced_outage_rate,maintenance_days,repair_hours\ngas,50,0.1,0,10",
}
GROWING = FLAT | {
    "periods": "period,first_year,last_year\n1,2030,2032",
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,50,438\nA,2031,100,876\nA,2032,100,876",
    "existing_plants": "plant,node,technology,capacity_mw,variable_cost_mwh\nOld,A,gas,150,10",
}
SLOW = GROWING | {"candidate_plants": f"{CANDIDATES}\nGas,A,gas,500,10,2"}
INTEREST = (1.1**0.5 + 1.1**1.5) / 2


def works(results):
    return results.tables["programme"][["year", "plant", "added_mw"]].to_numpy().tolist()


@pytest.fixture(params=["one MIP", "by diving"])
def either_way(request, monkeypatch):
    if request.param == "by diving":
        monkeypatch.setattr(rounding, "SMALL_ROWS", 0)


@pytest.mark.parametrize(
    ("keys", "mw"),
    [
        ("", 250),
        ("yearly: {target_lole_hours: 50}", 200),
        ("plan: {lole_hours: {A: 300}}", 150),
        ("plan: {lole_hours: none}", 100),
        (
            "plan: {lole_hours: none, unserved_share: 0.005}",
            200,
        ),  # three units lose 1.45%, four 0.19%
        ("plan: {lole_hours: 300, keep_reserve_margin: true}\nreserve_margin: 0.9", 200),
    ],
)
def test_it_builds_what_the_target_needs(tmp_path, either_way, keys, mw):
    results = api.plan(tiny(tmp_path, keys, **FLAT))
    assert works(results) == [[2030, "Gas", mw]]
    assert results.summary["total_cost_million"] == pytest.approx(mw / 2 + running(876_000, 10))


def test_the_marginal_cost_of_energy_and_of_capacity(tmp_path):
    scenario = tiny(
        tmp_path, "plan: {lole_hours: none, keep_reserve_margin: true}\nreserve_margin: 0.3", **FLAT
    )
    (row,) = api.plan(scenario).tables["marginal_costs"].itertuples()
    assert (row.energy_per_mwh, row.capacity_per_kw_year) == pytest.approx((10, 500 / WEIGHT))


def test_where_nothing_can_be_built_in_time_it_comes_as_near_as_it_can(tmp_path, either_way):
    outcome = run_command("plan", tiny(tmp_path, **SLOW), "--out", tmp_path / "out")
    assert outcome.exit_code == 4
    assert "A: It misses its target in 2031" in outcome.stderr
    assert "What is in the way: construction_years (Gas)." in outcome.stderr
    assert "No. The target is missed by A (2031)." in outcome.stdout
    programme = pd.read_csv(tmp_path / "out" / "tables" / "programme.csv")
    assert programme[["start_year", "year", "added_mw"]].to_numpy().tolist() == [[2030, 2032, 100]]
    summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    assert not summary["target_met"]
    assert summary["investment_million"] == pytest.approx(50 * INTEREST / 1.1**2)


def test_the_money_of_each_year(tmp_path):
    years = api.plan(tiny(tmp_path, **SLOW)).tables["years"]
    assert years.investment_million.tolist() == pytest.approx([25, 25, 0])
    assert years.annuity_million.tolist() == pytest.approx([0, 0, 5 * INTEREST])
    assert years.cost_per_mwh.tolist() == pytest.approx([10, 10, 10 + 5000 * INTEREST / 876])


def test_a_pace_brings_units_forward(tmp_path, either_way):
    pace = "target,quantity,of,at_most\nPace,added_mw,gas,50"
    assert works(api.plan(tiny(tmp_path, **GROWING, targets=pace))) == [
        [2030, "Gas", 50],
        [2031, "Gas", 50],
    ]


def test_rules_that_cannot_hold_are_diagnosed(tmp_path):
    targets = (
        "target,quantity,of,at_least,at_most\nMuch,capacity_mw,gas,900,\nPace,added_mw,gas,,50"
    )
    outcome = run_command(
        "plan", tiny(tmp_path, **GROWING, targets=targets), "--out", tmp_path / "out"
    )
    assert outcome.exit_code == 3
    assert "Much" in outcome.stdout + outcome.stderr


def test_the_planners_own_programme_is_costed_and_checked(tmp_path):
    results = api.plan(
        tiny(tmp_path, **FLAT, programme="plant,year,added_mw\nGas,2030,150"), programme=True
    )
    assert (results.status, results.summary["gap"]) == ("limit", None)
    assert results.summary["total_cost_million"] == pytest.approx(75 + running(876_000, 10))
    (row,) = results.tables["reliability"].itertuples()
    assert row.lole_hours == pytest.approx(0.028 * 8760, abs=4 * row.lole_hours_se)


def test_a_plant_with_no_outage_data_is_named(tmp_path):
    assert "Gas" in refusal(api.plan, tiny(tmp_path))
    unchecked = api.plan(tiny(tmp_path, "plan: {lole_hours: none, keep_reserve_margin: true}"))
    assert works(unchecked) == [[2030, "Gas", 100]]
    assert "So outages are not simulated." in " ".join(unchecked.summary["warnings"])


def test_every_command_runs_the_saved_programme(tmp_path):
    scenario, out = tiny(tmp_path, "yearly: {unserved_cost: 1000}", **GROWING), tmp_path / "results"
    assert run_command("plan", scenario, "--out", out / "plan").exit_code == 0
    for command in (api.simulate, api.operate, api.adequacy, api.plan):
        assert works(command(scenario, from_results=out / "plan")) == [[2031, "Gas", 100]]
    run_command(
        "adequacy", scenario, "--from", out / "plan", "--no-worth", "--out", out / "adequacy"
    )
    assert "../plan/report.html#case-" in (out / "adequacy" / "report.html").read_text(
        encoding="utf-8"
    )
    other = api.adequacy(
        api.load_scenario(scenario, {"demand_scale": 2}), from_results=out / "plan", samples=2
    )
    assert "made with other inputs: demand_scale" in " ".join(other.summary["warnings"])


def test_a_saved_plan_of_the_lp_is_dated_without_a_new_solve(tmp_path):
    scenario = tiny(tmp_path, "reserve_margin: 1", **GROWING)
    run_command("solve", scenario, "--no-report", "--out", tmp_path / "out")
    richer = api.load_scenario(scenario, {"reserve_margin": 0})
    assert works(api.simulate(scenario)) == [[2031, "Gas", 50]]
    assert works(api.simulate(richer, from_results=tmp_path / "out")) == [[2032, "Gas", 50]]
    assert works(api.simulate(richer)) == []


def test_what_cannot_be_run_from_is_refused(tmp_path):
    scenario = tiny(tmp_path, **FLAT)
    assert "--programme" in refusal(api.simulate, scenario, programme=True, from_results=tmp_path)
    assert "no programme and no plan" in refusal(
        api.simulate, scenario, from_results=api.screening(scenario)
    )
    renamed = tiny(tmp_path / "other", **FLAT, candidate_plants=f"{CANDIDATES}\nNew,A,gas,500,10,")
    assert "“Gas”" in refusal(api.simulate, renamed, from_results=api.plan(scenario))


def test_one_seed_gives_one_result_on_any_cores(tmp_path):
    scenario = tiny(tmp_path, **GROWING)
    one, two, other = (
        api.plan(scenario, {"plan.seed": seed}, jobs=jobs).tables["reliability"]
        for seed, jobs in ((1, 1), (1, 2), (2, 2))
    )
    assert one.equals(two)
    assert not one.equals(other)


@pytest.mark.slow
def test_a_cluster_gives_the_same(tmp_path, monkeypatch):
    scenario = tiny(tmp_path, **FLAT)
    here = api.plan(scenario).tables["reliability"]
    monkeypatch.delattr(sampling, "ThreadPoolExecutor")
    with ExitStack() as stack:
        address, *_ = local_cluster(stack, 1)
        assert api.plan(scenario, scheduler=address).tables["reliability"].equals(here)


def test_a_stopped_run_gives_a_programme_and_the_next_goes_on(tmp_path, monkeypatch, either_way):
    scenario, out, learn = tiny(tmp_path, **GROWING), tmp_path / "out", Search._learn

    def summary():
        return json.loads((out / "summary.json").read_text(encoding="utf-8"))

    def learn_and_press(*given):
        learn(*given)
        signal.raise_signal(signal.SIGINT)

    with monkeypatch.context() as patch:
        patch.setattr(Search, "_learn", learn_and_press)
        outcome = run_command("plan", scenario, "--no-report", "--out", out)
    assert (outcome.exit_code, summary()["is_stopped"]) == (4, True)
    assert "Run the same command again" in outcome.stdout + outcome.stderr
    (journal,) = out.glob(".plan-*")
    journal.write_bytes(journal.read_bytes()[:-40])  # as a killed run leaves it
    assert run_command("plan", scenario, "--no-report", "--out", out).exit_code == 0
    assert summary()["resumed_simulations"] > 0
    assert summary()["total_cost_million"] == api.plan(scenario).summary["total_cost_million"]
    assert not journal.exists()


@pytest.mark.parametrize(
    ("language", "words"),
    [
        ("en", "In 2030, start 100\xa0MW of plants"),
        ("es", "En 2030 deben iniciarse 100\xa0MW de centrales"),
    ],
)
def test_the_report_opens_with_what_to_decide(tmp_path, language, words):
    run_command("plan", tiny(tmp_path, **SLOW), "--lang", language, "--out", tmp_path / "out")
    assert words in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_two_programmes_are_compared(tmp_path):
    scenario = tiny(tmp_path, **FLAT)
    for hours in (24, 50):
        run_command(
            "plan",
            scenario,
            "--set",
            f"plan.lole_hours={hours}",
            "--no-report",
            "--out",
            tmp_path / str(hours),
        )
    assert (
        run_command(
            "compare", tmp_path / "24", tmp_path / "50", "--out", tmp_path / "out"
        ).exit_code
        == 0
    )
    read = {
        name: pd.read_csv(tmp_path / "out" / "tables" / f"{name}.csv")
        for name in ("runs", "settings")
    }
    assert cell(read["runs"], "difference_million", run=50) == pytest.approx(-25)
    assert set(read["settings"].key) == {"plan.lole_hours"}


@pytest.mark.parametrize("method", ["direct", "decomposition"])
def test_solve_waives_a_margin_that_nothing_could_be_built_for(tmp_path, method):
    keys = f"first_year_apart: true\nreserve_margin: 3\nsolver: {{method: {method}}}"
    results = api.solve(tiny(tmp_path, keys, **SLOW))
    lacking = results.tables["balance"].query("condition == 'capacity'").unserved_mw
    assert lacking.tolist() == pytest.approx([50, 0])
    assert results.summary["investment_million"] == pytest.approx(125 * INTEREST / 1.1**2)
    assert "Nothing can be built by 2030" in " ".join(results.summary["warnings"])


def test_a_line_grows_by_circuits(tmp_path):
    scenario = tiny(
        tmp_path,
        "whole_units: true",
        nodes="node\nA\nB",
        demand="node,year,peak_mw,energy_gwh\nA,2030,0,0\nB,2030,100,438",
        lines="line,from_node,to_node,investment_per_kw,unit_mw\nAB,A,B,100,40",
    )
    assert cell(api.solve(scenario).tables["plan"], "added_mw", asset="AB") == pytest.approx(120)
    write_tables(tmp_path / "study", {"programme": "plant,year,added_mw\nAB,2030,55"})
    assert "circuits of 40 MW" in refusal(
        api.plan, scenario, {"plan.lole_hours": "none"}, programme=True
    )


@pytest.mark.slow
def test_a_pace_holds_even_where_a_target_is_missed_for_years(tmp_path):
    tables = FLAT | {
        "periods": "period,first_year,last_year\n1,2030,2045",
        "candidate_plants": f"{CANDIDATES}\nGas,A,gas,500,10,",
    }
    tables["demand"] += "\nA,2045,100,876"
    tables["unit_defaults"] = (
        tables["unit_defaults"].replace("gas,50", "gas,5") + "\nother,100,0.5,0,10"
    )
    tables["existing_plants"] = "plant,node,technology,capacity_mw\nOld,A,other,100"
    results = api.plan(
        tiny(tmp_path, **tables, targets="target,quantity,of,at_most\nPace,added_mw,gas,5")
    )
    assert works(results) == [[year, "Gas", 5] for year in range(2030, 2046)]
    assert set(results.tables["obstacles"]["limit"]) == {"“Pace”"}


@pytest.mark.parametrize("improved_rows", [0, 20_000])
def test_large_units_are_not_overbuilt_by_diving(tmp_path, monkeypatch, improved_rows):
    """Three units lose a load of 50 MW for 8.76 hours, and two for 87.6."""
    monkeypatch.setattr(rounding, "SMALL_ROWS", 0)
    monkeypatch.setattr(search, "_IMPROVED_ROWS", improved_rows)
    tables = GROWING | {
        "demand": GROWING["demand"].replace("100,876", "50,438"),
        "existing_plants": None,
    }
    candidates = f"{CANDIDATES}\nGas,A,gas,500,10,\nDear,A,gas,600,20,\nDearer,A,gas,700,30,"
    assert works(api.plan(tiny(tmp_path, **tables, candidate_plants=candidates))) == [
        [2030, "Gas", 150]
    ]


def test_energy_that_a_river_lacks_is_counted_and_costed(tmp_path):
    scenario = tiny(
        tmp_path,
        "plan: {lole_hours: none}\nyearly: {unserved_cost: 1000}",
        **FLAT,
        candidate_plants=None,
        hydro_plants="plant,node,existing_mw\nRiver,A,200",
        hydro_energy="plant,capacity_mw,hydrology,season,energy_gwh\nRiver,200,mean,year,400",
    )
    results = api.plan(scenario)
    assert (results.status, cell(results.tables["lacking_cover"], "lacking_gwh")) == (
        "limit",
        pytest.approx(476),
    )
    assert results.summary["total_cost_million"] == pytest.approx(running(476_000, 1000))


def test_rationing_by_choice_is_not_called_safe(tmp_path):
    outcome = run_command(
        "plan", tiny(tmp_path, **FLAT, deficit="depth,cost_mwh\n0.1,5"), "--out", tmp_path / "out"
    )
    assert "it rations load in 2030: on average up to 87.6 GWh" in outcome.stdout
    assert "Yes." not in outcome.stdout


@pytest.mark.parametrize(
    ("rows", "tables", "broken"),
    [
        ("Gas,2031,100,", SLOW, [2031, "construction_years Gas", 100]),
        (
            "Gas,2030,150,",
            {"build_limits": "plant,year,added_mw\nGas,2030,100"},
            [2030, "build_limits Gas", 50],
        ),
        (
            "Gas,2030,250,\nOld,2030,,50",
            {
                "existing_plants": "plant,node,technology,capacity_mw,retire_from\nOld,A,gas,150,2032"
            },
            [2030, "retire_from Old", 50],
        ),
    ],
)
def test_an_own_programme_is_held_to_each_assets_limits(tmp_path, rows, tables, broken):
    programme = f"plant,year,added_mw,retired_mw\n{rows}"
    results = api.plan(tiny(tmp_path, **GROWING | tables, programme=programme), programme=True)
    assert (results.status, results.tables["broken_rules"].to_numpy()[:, :3].tolist()) == (
        "limit",
        [broken],
    )


@pytest.mark.parametrize("listed", ["", "\nGas,2032,,100"])
def test_an_own_programme_is_not_renewed_for_nothing(tmp_path, listed):
    technologies = "technology,life_years,fixed_om\ngas,2,0"
    programme = f"plant,year,added_mw,retired_mw\nGas,2030,100,\nGas,2031,50,{listed}"
    scenario = tiny(
        tmp_path, "renewal: false", **GROWING, technologies=technologies, programme=programme
    )
    results = api.plan(scenario, programme=True)
    assert results.tables["programme"].capacity_mw.tolist() == [100, 150, 50]
    assert ("end their life" in " ".join(results.summary["warnings"])) == (not listed)
