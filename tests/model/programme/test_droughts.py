"""`plan` with uncertain inflows, against the whole tree as one MIP and against the other commands."""

from pathlib import Path

import pytest

from model import api
from model.schedule import rounding
from tests.model.operation.studies import LAKE, in_energy
from tests.model.programme.tree import Tree
from tests.support import cell, refusal, run_command, tiny

VALLEY = Path(__file__).parent / "valley" / "scenario.yaml"
UNCERTAIN = {"plan.inflows": "uncertain", "plan.lole_hours": "none"}
# 50 MW of load, 25 MW of gas that never fails, and a lake of 200 GWh that starts half full. A dry year brings
# 120 GWh and a wet one 340, and the lake must give 219 GWh a year if nothing is built.
TWO_YEARS = LAKE | {
    "periods": "period,first_year,last_year\n1,2030,2031",
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,50,438\nA,2031,50,438",
    "unit_defaults": "technology,unit_mw,forced_outage_rate,maintenance_days\ngas,5,0,0",
    "deficit": "depth,cost_mwh\n1,1000",
}
KEYS = "years_after: 0\noperate: {years_after: 0}\nplan: {inflows: uncertain, %s}"
GAS = {
    "candidate_plants": "plant,node,technology,unit_mw,investment_per_kw,variable_cost_mwh\nNew,A,gas,5,9000,100"
}


@pytest.mark.slow
@pytest.mark.parametrize("is_large", [False, True])
def test_the_valley(monkeypatch, is_large):
    if is_large:
        monkeypatch.setattr(rounding, "SMALL_INTEGERS", 0)
    results = api.plan(VALLEY, UNCERTAIN)
    summary = results.summary
    assert 1087.0316 - 1e-3 <= summary["total_cost_million"] <= 1.005 * 1087.0316
    assert summary["known_rain_programme_cost_million"] == pytest.approx(1122.07, abs=0.01)
    assert results.tables["insurance"].insurance_mw.max() > 0
    operated = api.operate(VALLEY, from_results=results).summary
    assert summary["operation_million"] == pytest.approx(operated["expected_cost_million"])


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "risk_weight"), [(2, 0), (3, 0.5)])
def test_two_nodes_with_a_line_and_a_dam(tmp_path, seed, risk_weight):
    tree = Tree(seed)
    results = api.plan(tree.scenario(tmp_path, f"risk_weight: {risk_weight}, risk_tail: 0.3"))
    optimum = tree.optimum(risk_weight, 0.3)
    assert optimum * (1 - 2e-4) <= results.summary["total_cost_million"] <= 1.005 * optimum


@pytest.mark.slow
def test_a_deficit_chance_buys_the_units_that_two_dry_years_need(tmp_path):
    """Two dry years, one time in 16, lack 2 x 219 - 100 - 2 x 120 = 98 GWh. A unit gives 43.8 a year, so
    three unit-years are needed: and they cost least in the last year.
    """
    free = api.plan(tiny(tmp_path / "free", KEYS % "lole_hours: none", **TWO_YEARS | GAS))
    assert free.tables["programme"].empty
    assert cell(free.tables["deficit"], "chance", year=2031, node="A") == pytest.approx(1 / 16)
    scenario = tiny(
        tmp_path / "held", KEYS % "lole_hours: none, deficit_chance: 0.05", **TWO_YEARS | GAS
    )
    held = api.plan(scenario)
    assert held.summary["target_met"]
    assert held.tables["programme"][["year", "added_mw"]].to_numpy().tolist() == [[2031, 15]]
    fresh = api.operate(api.load_scenario(scenario, {"operate.seed": 9}), from_results=held)
    assert fresh.tables["deficit"].chance.max() <= 0.05


@pytest.mark.slow
def test_a_chance_that_cannot_be_met_is_named(tmp_path):
    scenario = tiny(tmp_path, KEYS % "lole_hours: none, deficit_chance: 0.05", **TWO_YEARS)
    outcome = run_command("plan", scenario, "--out", tmp_path / "out")
    assert outcome.exit_code == 4
    assert (
        "The chance of rationing is over its target in A (2031)" in outcome.stdout + outcome.stderr
    )
    assert "What not knowing the rain costs" in (tmp_path / "out" / "report.html").read_text(
        "utf-8"
    )


@pytest.mark.slow
def test_outages_start_from_the_policys_levels(tmp_path):
    """With no outage, adequacy loses what operate does: 98 GWh after two dry years, and nothing in the first."""
    scenario = tiny(tmp_path, KEYS % "lole_hours: 24", **TWO_YEARS)
    by_year = api.adequacy(scenario, programme=True, samples=16, worth=False).tables["by_year"]
    planned = api.plan(scenario, programme=True).tables["reliability"]
    for rows in (by_year[by_year.node.isna()], planned):
        assert rows.eens_mwh.tolist() == pytest.approx([0, 98_000 / 16], rel=0.01, abs=1e-6)


def test_what_knowing_the_rain_would_save(tmp_path):
    """The example of docs/operate.md costs 13.61. Knowing the rain, a wet year burns no gas, and a dry one
    218 GWh, which is 21.8 one time in four.
    """
    keys = "discount_rate: 0\nyears_after: 0\nyearly: {unserved_cost: 1000}\n"
    keys += "operate: {inflows: by_season, years_after: 0}\nplan: {inflows: uncertain, lole_hours: none}"
    summary = api.plan(tiny(tmp_path, keys, **LAKE), programme=True).summary
    assert summary["total_cost_million"] == pytest.approx(13.61)
    assert summary["cost_of_not_knowing_million"] == pytest.approx(13.61 - 21.8 / 4)


def test_the_last_year_repeats_and_operates_later_years_do_not_count(tmp_path):
    keys = "years_after: 3\noperate: {years_after: 2}\nplan: {inflows: uncertain, lole_hours: none}"
    scenario = tiny(tmp_path, keys, **TWO_YEARS)
    first, last = api.operate(scenario, programme=True).tables["years"].cost_million
    total = api.plan(scenario, programme=True).summary["total_cost_million"]
    assert total == pytest.approx(first + last * (1 + 1 / 1.1 + 1 / 1.1**2 + 1 / 1.1**3))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("plan: {deficit_chance: 0.05}", "Set plan.inflows to uncertain"),
        ("plan: {inflows: uncertain, lole_hours: none}", "needs a cost above 0"),
        ("plan: {inflows: uncertain, deficit_chance: {Z: 0.1}}", "“Z” is not in nodes"),
    ],
)
def test_what_it_needs_is_named(tmp_path, keys, message):
    assert message in refusal(api.plan, tiny(tmp_path, keys, **LAKE))


THREE_YEARS = TWO_YEARS | {
    "periods": "period,first_year,last_year\n1,2030,2032",
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,50,438\nA,2032,50,438",
}


def test_water_that_is_there_once_is_not_counted_for_ever(tmp_path):
    """The lake serves the study for nothing. Its mean inflow is 285 GWh, so later years burn 153."""
    lake = {"hydro_plants": "plant,node,existing_mw,storage_gwh,initial_fill\nLake,A,60,4000,0.9"}
    results = api.plan(
        tiny(tmp_path, "plan: {inflows: uncertain, lole_hours: none}", **TWO_YEARS | lake),
        programme=True,
    )
    assert results.summary["total_cost_million"] == pytest.approx(15.3 * 1.1**-1.5 / 0.1, rel=0.03)
    assert "The last year lives on stored water" in " ".join(results.summary["cautions"])


@pytest.mark.slow
def test_a_year_of_outages_has_the_records_dry_years(tmp_path):
    """With no storage to speak of, 25 MW of gas and 10 of river lack 15 MW in half of all years."""
    tables = in_energy([10, 40, 10, 40], storage=0) | {
        name: TWO_YEARS[name] for name in ("existing_plants", "unit_defaults", "deficit")
    }
    keys = "years_after: 0\noperate: {classes: 1, years_after: 0}\nplan: {inflows: uncertain}"
    rows = api.plan(tiny(tmp_path, keys, **tables), programme=True).tables["reliability"]
    assert (rows.lole_hours[0], rows.eens_mwh[0]) == pytest.approx((4380, 15 * 4380))


@pytest.mark.slow
def test_each_year_has_its_own_unserved_cost(tmp_path):
    """Rationing is dear in 2031 only. A unit costs 0.5 a year, and two dry years lack 98 GWh by then."""
    tables = THREE_YEARS | {
        "deficit": None,
        "candidate_plants": GAS["candidate_plants"].replace("9000", "1000"),
    }
    keys = KEYS % "lole_hours: none" + "\nyearly: {unserved_cost: {2030: 9000, 2032: 101}}"
    deficit = api.plan(tiny(tmp_path, keys, **tables)).tables["deficit"]
    assert cell(deficit, "chance", year=2031, node="A") == 0


def test_totals_with_other_weights_or_inflows_are_not_compared(tmp_path):
    scenario = tiny(tmp_path, KEYS % "lole_hours: none", **TWO_YEARS)
    for name, key in (
        ("a", "plan.seed=1"),
        ("b", "operate.risk_weight=0.5"),
        ("c", "plan.inflows=known"),
    ):
        run_command(
            "plan", scenario, "--programme", "--set", key, "--no-report", "--out", tmp_path / name
        )
    for other, key in (("b", "operate.risk_weight"), ("c", "plan.inflows")):
        outcome = run_command(
            "compare", tmp_path / "a", tmp_path / other, "--no-report", "--out", tmp_path / "x"
        )
        assert f"The runs differ in {key}, so" in outcome.stdout + outcome.stderr


def test_years_of_outages_lose_the_load_that_two_dry_years_lack(tmp_path):
    """One time in 16 they lack 98 GWh. A mean of those and of wetter years would lack far less."""
    scenario = tiny(tmp_path, KEYS % "lole_hours: none", **TWO_YEARS)
    years = api.adequacy(scenario, programme=True, samples=4).tables["by_year"]
    assert cell(years, "eens_mwh", year=2031, node="A") == pytest.approx(98_000 / 16, rel=2e-3)


@pytest.mark.slow
def test_cuts_that_promise_more_than_a_mw_costs_do_not_build_without_end(tmp_path):
    tables = {
        "availability": "name,block,max_factor\nsol,night,0\nsol,morn,0.4\nsol,noon,0.9\nsol,eve,0",
        "block_loads": "block,relative_load\nnight,0.5\nmorn,0.7\nnoon,0.8\neve,1",
        "blocks": "block,duration,day\nnight,0.25,d\nmorn,0.25,d\nnoon,0.25,d\neve,0.25,d",
        "candidate_plants": """
            plant,node,technology,investment_per_kw,unit_mw,variable_cost_mwh,spinning_reserve,round_trip,investment_per_kwh,charge_investment_per_kw
            gtA,A,th,200,20,63,0.5,,,
            gtB,B,th,600,20,60,0.5,,,
            pv,B,sol,400,,,,,,
            st,B,bat,100,,,,0.8,20,20
        """,
        "deficit": "depth,cost_mwh\n0.1,400\n0.9,1500",
        "demand": "node,year,energy_gwh\nA,2031,390.0\nA,2035,585.0\nB,2031,260.0\nB,2035,390.0",
        "existing_plants": """
            plant,node,technology,capacity_mw,variable_cost_mwh,spinning_reserve
            oldA,A,th,120,206,0.3
            oldB,B,th,120,91,0.3
        """,
        "hydro_energy": """
            plant,capacity_mw,hydrology,season,energy_gwh
            up,40,mean,wet,150
            up,40,mean,dry,30
            dn,30,mean,wet,100
            dn,30,mean,dry,25
        """,
        "hydro_plants": """
            plant,node,existing_mw,storage_gwh,kwh_per_m3,downstream
            up,B,40,0,1,dn
            dn,B,,0,0.5,
        """,
        "hydro_sizes": "plant,capacity_mw,cost_million\ndn,30,20",
        "nodes": "node\nA\nB",
        "periods": "period,first_year,last_year\nP1,2032,2033",
        "reserves": "reserve,node,mw,load_share,variable_share,shortage_cost\nr,A,5,0.05,0,",
        "seasons": "season,first_month,last_month\nwet,11,4\ndry,5,10",
        "technologies": """
            technology,life_years,fixed_om,kind,capacity_credit
            th,2,0,dispatchable,1
            sol,20,0.02,variable,0
            bat,2,0,storage,0.9
            hydro,50,0.02,hydro,1
            line,40,0.02,line,1
        """,
        "transfer_limits": "limit,from_nodes,max_mw,season,from_year\nL,A,25,,\nL,A,5,dry,\nL,A,15,dry,2033",
        "unit_defaults": "technology,unit_mw,forced_outage_rate,maintenance_days\nth,20,0.04,0",
    }
    keys = "discount_rate: 0\nforce_in_mw: {gtA: 40}\nforce_by_year: {gtA: 2032}\n"
    path = tiny(tmp_path, keys + KEYS % "lole_hours: none", **tables)
    known = api.plan(path, {"plan.inflows": "known"}, jobs=1).summary["total_cost_million"]
    # With one hydrology, the rain is known either way.
    assert api.plan(path, jobs=1).summary["total_cost_million"] == pytest.approx(known, rel=1e-3)
