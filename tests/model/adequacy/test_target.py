"""solve --target-lole, and reserve margins by node and period."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

from model import api
from tests.support import HALVES, cell, refusal, run_command, tiny

pytestmark = pytest.mark.slow

UNITS = "technology,unit_mw,forced_outage_rate,maintenance_days\ngas,10,0.1,0\nother,10,0.1,0"
CANDIDATES = "plant,node,technology,investment_per_kw,variable_cost_mwh"
FLAT = {"demand": "node,year,peak_mw,energy_gwh\nA,2030,100,876", "unit_defaults": UNITS}
TWO = {
    "nodes": "node\nA\nB",
    "periods": "period,first_year,last_year\nnear,2030,2030\nfar,2031,2031",
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,438\nA,2031,200,876\nB,2030,50,219\nB,2031,50,219",
    "candidate_plants": f"{CANDIDATES}\nGas,A,gas,500,10\nOil,B,gas,500,10",
    "unit_defaults": UNITS,
}


def totals(results):
    return results.tables["plan"].groupby("asset").total_mw.agg(list).to_dict()


def test_margins_go_by_node_and_period(tmp_path):
    scenario = tiny(
        tmp_path, "reserve_margin: {a: {near: 10%}, default: {near: 0.2, far: 0.3}}", **TWO
    )
    assert totals(api.solve(scenario)) == {
        "Gas": pytest.approx([110, 260]),
        "Oil": pytest.approx([60, 65]),
    }
    assert totals(api.solve(scenario, {"reserve_margin.B.far": 0}))["Oil"] == pytest.approx(
        [60, 60]
    )
    loaded = api.load_scenario(scenario, {"reserve_margin": {"A": {"far": 0.1}, "B": 0}})
    assert "These nodes are not named and take 0.2: A (near)." in " ".join(api.check(loaded))
    for margins, message in (({"A": {"soon": 0.1}}, "“soon” is not in periods"), ({"A": {"far": "x"}}, "(reserve_margin.A.far): It is “x”")):  # fmt: skip
        found = refusal(lambda: api.solve(scenario, {"reserve_margin": margins}))  # noqa: B023
        assert message in found
        assert "\n" not in found


@pytest.mark.parametrize("own_margin", [0, 1.5])
def test_it_finds_the_fewest_units_that_meet_the_target(tmp_path, own_margin):
    # Ten units must be up. Of 14 they are not for 81 h a year, of 15 for 19.7, and of 16 for 4.4.
    assert [round(8760 * binom.cdf(9, n, 0.9), 1) for n in (14, 15, 16)] == [80.9, 19.7, 4.4]
    results = api.solve(tiny(tmp_path, f"reserve_margin: {own_margin}", **FLAT), target_lole=30)
    (row,) = results.tables["reserve_margins"].to_dict("records")
    assert (row["firm_mw"], row["state"]) == (150, "needed")
    assert 0.4 < row["reserve_margin"] <= 0.5
    assert row["lole_hours"] == pytest.approx(19.7, abs=3 * row["lole_hours_se"])
    assert results.summary["target_met"]
    saved = results.summary["own_margin_cost_million"] - results.summary["total_cost_million"]
    assert saved == pytest.approx((own_margin - row["reserve_margin"]) * 100 * 0.5)


def test_lines_save_reserve_and_the_kept_margins_give_the_plan_again(tmp_path):
    lines = "line,from_node,to_node,existing_mw,forced_outage_rate\nAB,A,B,40,0"
    scenario = tiny(tmp_path, "own_peak_cover: false", **TWO, lines=lines)
    alone = api.solve(scenario, {"interconnected": False}, target_lole=10)
    outcome = run_command("solve", scenario, "--target-lole", 10, "--out", tmp_path / "out")
    assert outcome.exit_code == 0
    assert "every node is within 10 hours" in outcome.stdout
    summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    assert summary["total_cost_million"] < alone.summary["total_cost_million"]
    with scenario.open("a", encoding="utf-8") as stream:
        stream.write((tmp_path / "out" / "reserve_margin.yaml").read_text(encoding="utf-8"))
    assert api.solve(scenario).summary["total_cost_million"] == pytest.approx(
        summary["total_cost_million"]
    )
    years = api.adequacy(scenario, samples=400, seed=77).tables["by_year"].dropna(subset="node")
    assert years.lole_hours.max() < 10
    assert years.groupby("year").lole_hours.max().min() > 2


def test_it_says_when_no_more_can_be_built(tmp_path):
    tables = TWO | {"build_limits": "plant,year,added_mw\nOil,2030,50"}
    outcome = run_command("solve", tiny(tmp_path, **tables), "--target-lole", 5, "--lang", "es", "--out", tmp_path / "out")  # fmt: skip
    assert outcome.exit_code == 4
    assert "La meta no se cumple en B 2030, B 2031" in outcome.stdout + outcome.stderr
    rows = (
        (tmp_path / "out" / "tables" / "reserve_margins.csv")
        .read_text(encoding="utf-8-sig")
        .splitlines()
    )
    assert [row.rsplit(",", 1)[1] for row in rows[1:]] == ["needed", "cannot_build"] * 2


def test_it_says_when_water_is_short_and_buys_no_useless_reserve(tmp_path):
    # Shedding is cheap, and the only thing to build is a battery, which brings no energy.
    scenario = tiny(
        tmp_path,
        **FLAT | HALVES,
        candidate_plants=f"{CANDIDATES},storage_hours,round_trip\nCell,A,other,100,0,2,0.9",
        hydro_plants="plant,node,existing_mw,storage_gwh\nLake,A,100,200",
        hydro_energy="plant,capacity_mw,hydrology,season,energy_gwh\nLake,100,mean,wet,430\nLake,100,mean,dry,300",
        deficit="depth,cost_mwh\n1,100",
    )  # fmt: skip
    results = api.solve(scenario, target_lole=24)
    assert not results.summary["target_met"]
    assert cell(results.tables["reserve_margins"], "state") == "no_help"
    assert cell(results.tables["reserve_margins"], "reserve_margin") == 0
    (warning,) = [text for text in results.summary["warnings"] if text.startswith("--target-lole")]
    assert "More reserve does not mend it" in warning
    assert "water or stored energy is short" in warning


@pytest.mark.parametrize("hours", [0, -1, 9000, np.nan])
def test_a_target_that_cannot_be(tmp_path, hours):
    assert "above 0 and below 8760" in refusal(api.solve, tiny(tmp_path), target_lole=hours)


def test_it_builds_on_until_the_largest_unit_is_covered(tmp_path):
    existing = "plant,node,technology,capacity_mw,units,forced_outage_rate\nBig,A,gas,150,1,0.05"
    results = api.solve(tiny(tmp_path, **FLAT, existing_plants=existing), target_lole=24)
    assert results.summary["target_met"]
    assert (
        cell(results.tables["reserve_margins"], "firm_mw") == 150 + 130
    )  # 12 would leave 49 h, and 13 leave 15


def test_a_rare_long_outage_is_not_missed(tmp_path):
    # The cable alone leaves B dark for 43.8 hours a year.
    scenario = tiny(
        tmp_path,
        nodes="node\nA\nB",
        demand="node,year,peak_mw,energy_gwh\nB,2030,10,87.6",
        unit_defaults=UNITS.replace("0.1,", "0,"),
        candidate_plants=f"{CANDIDATES}\nGas,A,gas,500,10\nOwn,B,gas,900,20",
        lines="line,from_node,to_node,existing_mw,forced_outage_rate,repair_hours\nAB,A,B,15,0.005,2000",
    )
    results = api.solve(scenario, target_lole=24)
    assert results.summary["own_margin_lole_hours"] > 24
    assert cell(results.tables["reserve_margins"], "firm_mw", node="B") == 10


def test_rounding_that_meets_the_target_is_said(tmp_path):
    scenario = tiny(
        tmp_path,
        "reserve_margin: 0.2",
        **FLAT | {"unit_defaults": UNITS.replace("10,0.1", "100,0.05")},
    )
    warnings = " ".join(api.solve(scenario, target_lole=40).summary["warnings"])
    assert "MW more firm power than the plan whose cost is given: A 2030." in warnings


def test_a_year_in_between_that_misses_the_target_opens_the_report(tmp_path):
    # The margin that 2031 needs, between 40 and 50%, dates five units for the 30 MW of 2030.
    tables = FLAT | {
        "periods": "period,first_year,last_year\n1,2030,2031",
        "demand": "node,year,peak_mw,energy_gwh\nA,2030,30,262.8\nA,2031,100,876",
    }
    out = tmp_path / "out"
    outcome = run_command("solve", tiny(tmp_path, **tables), "--target-lole", 30, "--out", out)
    (row,) = pd.read_csv(out / "tables" / "years_between.csv").itertuples()
    assert row.lole_hours == pytest.approx(8760 * binom.cdf(2, 5, 0.9), abs=3 * row.lole_hours_se)
    assert "it is missed in 1 of 1. The worst is A in 2030" in " ".join(outcome.stdout.split())
