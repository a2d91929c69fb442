"""investment_scale, force_in_mw and force_out, on studies solved by hand."""

import pytest

from model import api
from tests.support import TWO_NODES, cell, refusal, run_command, running, tiny

# The peak is 100 MW. Old is cheapest to build, and all three run at one cost.
PLANTS = """plant,node,technology,investment_per_kw,variable_cost_mwh
    Old,A,gas,500,10\nNew,A,gas,600,10\nSteam,A,other,800,10"""
RUNNING = running(438_000, 10)


@pytest.mark.parametrize(
    ("keys", "investment", "built"),
    [
        ("investment_scale: {old: 1.3}", 60, {"New": 100}),
        ("investment_scale: {gas: 1.5}", 75, {"Old": 100}),
        ("investment_scale: {gas: 1.5, New: 0.5}", 45, {"New": 100}),
        ("force_out: Old", 60, {"New": 100}),
        ("force_out: [gas]", 80, {"Steam": 100}),
        ("force_in_mw: {Steam: 30}", 24 + 35, {"Steam": 30, "Old": 70}),
        ("force_in_mw: {gas: 150}\nforce_out: Old", 90, {"New": 150}),
    ],
)
def test_the_plan_follows_them(tmp_path, keys, investment, built):
    results = api.solve(tiny(tmp_path, keys, candidate_plants=PLANTS))
    plan = results.tables["plan"].query("added_mw > 0")
    assert results.summary["total_cost_million"] == pytest.approx(investment + RUNNING)
    assert dict(zip(plan.asset, plan.added_mw, strict=True)) == pytest.approx(built)
    assert plan.investment_million.sum() == pytest.approx(investment)


def test_what_is_forced_has_a_cost_and_no_break_even(tmp_path):
    keys = "force_in_mw: {Steam: 30}\nforce_out: Old"
    tables = api.solve(tiny(tmp_path, keys, candidate_plants=PLANTS), break_even=True).tables
    assert tables["break_even"].decision.tolist() == ["forced_out", "chosen", "forced_in"]
    assert cell(tables["binding"], "saving_million", limit="force_in_mw") == pytest.approx(0.2)
    assert cell(tables["binding"], "saving_million", limit="force_out") == pytest.approx(0.1)


def test_a_sweep_moves_them(tmp_path):
    axes = {"investment_scale.Old": [1, 1.1], "force_in_mw.Steam": [0, 50]}
    points = api.sweep(tiny(tmp_path, candidate_plants=PLANTS), axes).tables["sweep"]
    assert sorted(points.total_cost_million - RUNNING) == pytest.approx([50, 55, 65, 67.5])


def test_with_no_plan_they_are_named(tmp_path):
    limits = "plant,year,added_mw\nGas,2030,120"
    scenario = tiny(tmp_path, "force_in_mw: {Gas: 150}", build_limits=limits)
    said = run_command("solve", scenario, "--out", tmp_path / "a", "--no-report").stderr
    assert "asks for 150.0 MW of “Gas”, and only 120.0 MW can be built" in said
    barred = api.solve(scenario, {"force_in_mw": None, "force_out": "Gas"})
    assert barred.tables["obstacles"]["limit"].tolist() == ["force_out"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("force_out: Stem", "Did you mean “Steam”?"),
        ("investment_scale: {hydro: 2}", "not a plant, line or technology that the plan can build"),
        ("investment_scale: {Old: 2, OLD: 3}", "It repeats “Old”"),
        ("force_in_mw: {Old: 2}\nforce_out: old", "It is in force_in_mw too"),
        ("investment_scale: {Old: +10%}", "write 1.1"),
    ],
)
def test_bad_names_and_values_are_refused(tmp_path, keys, words):
    assert words in refusal(api.solve, tiny(tmp_path, keys, candidate_plants=PLANTS))


def test_a_name_that_does_less_than_it_seems_is_pointed_out(tmp_path):
    plants = "plant,node,technology,investment_per_kw\nGas,A,gas,500\nFar,B,gas,600"
    lines = "line,from_node,to_node,existing_mw\nAB,A,B,5"
    scenario = tiny(tmp_path, **TWO_NODES, candidate_plants=plants, lines=lines)

    def warned(keys):
        return " ".join(api.check(api.load_scenario(scenario, keys)))

    assert "also the technology of Far" in warned({"force_out": "gas"})
    assert "no effect" in warned({"force_in_mw.Far": 10, "nodes": "A"})
    outside = api.solve(scenario, {"force_in_mw.Far": 10, "nodes": "A"})
    assert outside.summary["total_cost_million"] == pytest.approx(50)


def test_benefits_refuses_mw_that_belong_to_no_one_node(tmp_path):
    plants = "plant,node,technology,investment_per_kw\nNear,A,gas,500\nFar,B,gas,600"
    lines = "line,from_node,to_node,existing_mw\nAB,A,B,5"
    keys = "force_in_mw: {gas: 200}"
    scenario = tiny(tmp_path, keys, **TWO_NODES, candidate_plants=plants, lines=lines)
    assert "belong to no one node" in refusal(api.benefits, scenario)


def test_forced_mw_stand_together_at_the_end(tmp_path):
    scenario = tiny(
        tmp_path,
        "renewal: false\nforce_in_mw: {Steam: 30}",
        periods="period,first_year,last_year\n1,2030,2030\n2,2031,2031",
        demand="node,year,peak_mw,energy_gwh\nA,2030,100,438\nA,2031,100,438",
        technologies="technology,life_years,fixed_om\ngas,1,0\nother,1,0",
        candidate_plants=PLANTS,
    )
    plan = api.solve(scenario).tables["plan"]
    assert cell(plan, "total_mw", asset="Steam", period="2") == pytest.approx(30)


def test_an_override_takes_the_place_of_another_spelling(tmp_path):
    scenario = tiny(tmp_path, "investment_scale: {gas: 3}\nreserve_margin: {a: 0.5}")
    results = api.solve(scenario, {"investment_scale.Gas": 2, "reserve_margin.A": 0.1})
    assert results.summary["investment_million"] == pytest.approx(110)


def test_expand_warns_that_it_does_not_keep_them(tmp_path):
    units = "technology,unit_mw,forced_outage_rate,maintenance_days\ngas,50,0,0\nother,50,0,0"
    scenario = tiny(
        tmp_path,
        "force_out: Old\nyearly: {unserved_cost: 1000}",
        candidate_plants=PLANTS,
        unit_defaults=units,
    )
    assert "(force_out): It shapes only" in " ".join(api.expand(scenario).summary["warnings"])
    assert "Old" not in api.simulate(scenario).tables["programme"].plant.tolist()
