"""An infeasible study names what falls short, and only the limits that are really at fault."""

import pytest

from model import api
from tests.support import INTEGRATED, TWO_NODES, run_command, tiny

CANDIDATES = "plant,node,technology,investment_per_kw"
LIMITED = {"build_limits": "plant,year,added_mw\nGas,2030,70"}


def found(results):
    assert results.status == "infeasible"
    shortfalls = {
        (r.balance, r.name if isinstance(r.name, str) else ""): pytest.approx(r.shortfall)
        for r in results.tables["shortfalls"].itertuples()
    }
    return shortfalls, set(
        zip(results.tables["obstacles"]["limit"], results.tables["obstacles"].name, strict=True)
    )


def test_a_capacity_shortfall_and_its_limit(tmp_path):
    assert found(api.solve(tiny(tmp_path, **LIMITED))) == (
        {("capacity_balance", "A"): 30},
        {("build_limits", "Gas")},
    )


def test_a_dry_year_shortfall_is_in_gwh(tmp_path):
    scenario = tiny(
        tmp_path,
        candidate_plants=None,
        hydrologies="hydrology,probability\nmean,1\ndry,0",
        hydro_plants="plant,node,existing_mw\nDam,A,100",
        hydro_energy="plant,capacity_mw,hydrology,energy_gwh\nDam,100,mean,500\nDam,100,dry,400",
    )
    assert found(api.solve(scenario)) == ({("energy_balance", "A"): 38}, set())
    outcome = run_command("solve", scenario, "--out", tmp_path / "out")
    assert outcome.exit_code == 3
    assert (
        "A, period 1 (2030): the energy balance in dry, year falls short by 38.0 GWh"
        in outcome.stderr
    )


def far(lines):
    return (
        TWO_NODES
        | LIMITED
        | {
            "candidate_plants": f"{CANDIDATES}\nGas,A,gas,500\nFar,B,other,100",
            "lines": f"line,from_node,to_node,existing_mw,investment_per_kw,max_mw\n{lines}",
        }
    )


def test_a_limit_with_room_to_spare_is_not_named(tmp_path):
    results = api.solve(tiny(tmp_path, "transmission_limit_mw: 10", **far("AB,A,B,0,100,25")))
    assert found(results) == (
        {("capacity_balance", "A"): 20},
        {("build_limits", "Gas"), ("transmission_limit_mw", "AB")},
    )


def test_two_limits_that_hide_each_other_are_named_together(tmp_path):
    tables = far("AB,A,B,0,100,10") | {
        "candidate_plants": f"{CANDIDATES}\nFar,B,other,100",
        "build_limits": None,
    }
    results = api.solve(tiny(tmp_path, "transmission_limit_mw: 10", **tables))
    assert found(results)[1] == {("max_mw", "AB"), ("transmission_limit_mw", "AB")}
    assert not results.tables["obstacles"].alone.any()


def test_isolation_is_named_if_the_lines_would_help(tmp_path):
    assert ("interconnected", "") in found(
        api.solve(tiny(tmp_path, "interconnected: false", **far("AB,A,B,0,100,")))
    )[1]


def test_self_supply_is_blamed_when_the_balances_can_be_met(tmp_path):
    results = api.solve(tiny(tmp_path, "self_supply: {capacity: 0.8}", **far("AB,A,B,0,100,")))
    assert found(results) == ({("self_supply_capacity", "A"): 10}, {("build_limits", "Gas")})


def test_a_co2_cap_that_cannot_be_met(tmp_path):
    tables = {
        "fuels": "fuel,price,gcal_per_unit,co2_t_per_unit\noil,5,1,0.25",
        "candidate_plants": f"{CANDIDATES},fuel,heat_rate_kcal_kwh\nGas,A,gas,500,oil,2000",
    }
    assert found(api.solve(tiny(tmp_path, "co2_cap_mt: 0.2", **tables))) == (
        {("co2_cap", ""): 0.019},
        set(),
    )


def test_the_planners_own_constraint_is_named(tmp_path):
    results = api.solve(
        tiny(
            tmp_path, constraints="constraint,asset,coefficient,sense,limit\nlittle gas,Gas,1,<=,60"
        )
    )
    assert found(results) == ({("capacity_balance", "A"): 40}, {("constraint", "little gas")})


def test_a_constraint_that_asks_for_more_than_there_is(tmp_path):
    results = api.solve(
        tiny(
            tmp_path,
            "demand_scale: 0.5",
            constraints="constraint,asset,coefficient,sense,limit\nmuch,Gas,1,>=,90",
            **LIMITED,
        )
    )
    assert found(results) == ({("own_limit", "much"): 20}, {("build_limits", "Gas")})


def test_whole_units_are_named_when_only_they_are_in_the_way(tmp_path):
    tables = {
        "candidate_plants": f"{CANDIDATES},unit_mw\nGas,A,gas,500,60",
        "build_limits": "plant,year,added_mw\nGas,2030,110",
    }
    assert found(api.solve(tiny(tmp_path, "whole_units: true", **tables))) == (
        {("capacity_balance", "A"): 40},
        {("whole_units", "")},
    )


def test_only_the_country_at_fault_is_named():
    late = {
        f"candidate_plants.{name}.earliest_year": 2050
        for name in ("Vapor nuevo PAN", "Gas nuevo PAN")
    }
    results = api.solve(INTEGRATED, late | {"transmission_limit_mw": 50})
    shortfalls, obstacles = results.tables["shortfalls"], results.tables["obstacles"]
    assert set(shortfalls.name) == {"PAN"}
    assert set(obstacles.name) <= {
        "COS-PAN",
        "Vapor nuevo PAN",
        "Gas nuevo PAN",
        "Geotérmica nueva PAN",
        "Teribe I",
        "Teribe II",
        "Changuinola",
    }
    assert {"COS-PAN", "Gas nuevo PAN"} <= set(obstacles.name)


def test_the_requirement_is_given_in_full_not_net_of_what_exists(tmp_path):
    existing = "plant,node,technology,capacity_mw,variable_cost_mwh\nOld,A,gas,30,1"
    scenario = tiny(
        tmp_path, "reserve_margin: 0.2", candidate_plants=None, existing_plants=existing
    )
    table = api.solve(scenario).tables["shortfalls"].set_index("balance")
    assert table.required_mw.to_dict() == pytest.approx(
        {"capacity_balance": 120, "energy_balance": 50}
    )
    assert table.shortfall_mw.to_dict() == pytest.approx(
        {"capacity_balance": 90, "energy_balance": 20}
    )
