from itertools import permutations

import numpy as np
import pytest
from scipy.optimize import minimize

from benchmarks.generate import Size, generate, write
from model import api
from model.analysis.sharing import all_groups, nearest_stable, sampled_shapley, shapley
from tests.support import INTEGRATED, cell, running, tiny


def two_countries(tmp_path, **more):
    # B's plant is 400 a kW cheaper, but the line, at 100, stops at 60 MW: a saving of 18.
    tables = {
        "nodes": "node\nA\nB",
        "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,0\nB,2030,100,0",
        "candidate_plants": "plant,node,technology,investment_per_kw\nGas,A,gas,500\nFar,B,gas,100",
        "lines": "line,from_node,to_node,investment_per_kw,max_mw\nAB,A,B,100,60",
    }
    return tiny(tmp_path, "own_peak_cover: false", **tables | more)


def test_by_hand(tmp_path):
    results = api.benefits(two_countries(tmp_path))
    assert results.summary["saving_million"] == pytest.approx(18)
    assert cell(results.tables["savings"], "saving_million", kind="lines") == pytest.approx(-6)
    assert results.tables["line_accounts"].iloc[0, 1:].tolist() == pytest.approx([6, 24, 18])
    assert results.tables["positions"].position_million.tolist() == pytest.approx([41, 1])
    assert results.tables["shares"].shapley_million.tolist() == pytest.approx([41, 1])


def test_a_node_that_cannot_stand_alone_is_explained(tmp_path):
    results = api.benefits(two_countries(tmp_path, build_limits="plant,year,added_mw\nGas,2030,50"))
    assert (results.status, results.tables["shortfalls"].name.tolist()) == ("infeasible", ["A"])


@pytest.mark.slow
def test_the_isthmus_adds_up_and_its_groups_match_plain_solves():
    scenario = api.load_scenario(INTEGRATED, {"own_peak_cover": True, "transmission_limit_mw": 150})
    results = api.benefits(scenario)
    summary, tables = results.summary, results.tables
    assert len(tables["coalitions"]) == 63
    assert summary["isolated_million"] == pytest.approx(
        api.solve(scenario, {"interconnected": False}).summary["total_cost_million"]
    )
    for table in ("savings", "positions", "shares"):
        assert tables[table].saving_million.sum() == pytest.approx(summary["saving_million"])
    apart = api.solve(scenario, {"nodes": ["GUA", "ELS", "COS", "PAN"]}).summary[
        "total_cost_million"
    ]
    assert cell(
        tables["coalitions"], "alone_million", members="GUA + ELS + COS + PAN"
    ) == pytest.approx(apart)


@pytest.mark.slow
def test_lines_that_grow_freely_earn_exactly_their_cost():
    accounts = api.benefits(
        api.load_scenario(INTEGRATED, {"own_peak_cover": True, "nodes": ["NIC", "COS", "PAN"]})
    ).tables["line_accounts"]
    assert accounts.congestion_rent_million.tolist() == pytest.approx(
        accounts.cost_million.tolist()
    )


def test_shapley_is_the_mean_over_all_orders_and_sampling_nears_it():
    costs = {group: sum(1 + player for player in group) ** 0.7 for group in all_groups(5)} | {
        frozenset(): 0
    }
    expected = np.zeros(5)
    for order in permutations(range(5)):
        for count, player in enumerate(order):
            expected[player] += (
                costs[frozenset(order[: count + 1])] - costs[frozenset(order[:count])]
            ) / 120
    assert shapley(5, costs.get) == pytest.approx(expected)
    estimate, error = sampled_shapley(5, costs.get, 300)
    assert (np.abs(estimate - expected) < 4 * error).all()


@pytest.mark.slow
def test_above_ten_nodes_it_is_sampled(tmp_path):
    results = api.benefits(write(generate(Size(11, 1, 1, 1, 1, 0)), tmp_path), samples=3)
    assert results.summary["sampled"]
    assert results.tables["shares"].shapley_million.sum() == pytest.approx(
        results.summary["total_cost_million"]
    )


def test_the_nearest_stable_split():
    # Player 0 saves 6 with either of the others, and they nothing together: only (4, 10, 10) holds.
    costs = {
        group: 10.0 * len(group) - 6 * (0 in group and len(group) > 1) for group in all_groups(3)
    }
    split, excess = nearest_stable(shapley(3, costs.get), costs, 1e-9)
    assert (split, excess) == (pytest.approx([4, 10, 10]), 0)


def test_the_nearest_stable_split_agrees_with_a_general_optimiser():
    costs = {group: float(max(group) + 1) for group in all_groups(4)}
    start = np.array([3.0, 2.0, -1.0, 0.0])
    rules = [
        {"type": "eq" if len(g) == 4 else "ineq", "fun": lambda x, g=g: costs[g] - x[list(g)].sum()}
        for g in costs
    ]
    expected = minimize(
        lambda x: ((x - start) ** 2).sum(), np.ones(4), constraints=rules, tol=1e-12
    ).x
    assert nearest_stable(start, costs, 1e-9)[0] == pytest.approx(expected, abs=1e-5)


def test_no_split_may_hold():
    costs = {group: 10.0 * len(group) - 6 * (len(group) > 1) for group in all_groups(3)}
    split, excess = nearest_stable(shapley(3, costs.get), costs, 1e-9)
    assert (split, excess) == (pytest.approx([8, 8, 8]), pytest.approx(2))


def test_firm_capacity_behind_a_line_is_paid_for(tmp_path):
    # A's peak of 100 MW needs them all, though only 80 coincide. At B they cost half as much.
    scenario = tiny(
        tmp_path,
        nodes="node,coincidence\nA,0.8\nB,1",
        demand="node,year,peak_mw,energy_gwh\nA,2030,100,438\nB,2030,0,0",
        candidate_plants="plant,node,technology,investment_per_kw,variable_cost_mwh\nHere,A,gas,1000,0\nThere,B,gas,500,0",
        lines="line,from_node,to_node,existing_mw\nAB,A,B,200",
    )
    assert api.benefits(scenario).tables["positions"].saving_million.tolist() == pytest.approx(
        [50, 0], abs=1e-6
    )


@pytest.mark.parametrize(
    ("keys", "group"), [("co2_cap_mt: 0.438", None), ("", "g,coal,energy,438")]
)
def test_a_limit_that_spans_nodes_is_shared_out_by_demand(tmp_path, keys, group):
    # Each node may burn 219 GWh of coal, but B has 10 MW of it, and leaves 131.4 to A.
    scenario = tiny(
        tmp_path,
        keys,
        nodes="node\nA\nB",
        demand="node,year,peak_mw,energy_gwh\nA,2030,50,438\nB,2030,50,438",
        fuels="fuel,price,gcal_per_unit,co2_t_per_unit\ncoal,5,1,0.5",
        existing_plants="plant,node,technology,capacity_mw,variable_cost_mwh,fuel,heat_rate_kcal_kwh\nCA,A,gas,50,0,coal,2000\nCB,B,gas,10,0,coal,2000\nA,A,gas,50,30,,\nB,B,gas,50,30,,",
        candidate_plants=None,
        lines="line,from_node,to_node,existing_mw\nAB,A,B,0",
        group_limits=group and f"group,member,quantity,limit\n{group}",
    )
    results, gain = api.benefits(scenario), running(131_400, 20)
    assert results.summary["shared_limits_million"] == pytest.approx(gain)
    permits = [0, 0] if group else [gain, -gain]
    assert results.tables["positions"].permits_million.tolist() == pytest.approx(permits)


@pytest.mark.parametrize("shortage_cost", ["", 300])
def test_a_reserve_of_the_whole_system_earns_the_lines_nothing(tmp_path, shortage_cost):
    tables = {
        "nodes": "node\nA\nB",
        "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,876\nB,2030,100,876",
        "existing_plants": "plant,node,technology,capacity_mw,variable_cost_mwh,spinning_reserve\n"
        "One,A,gas,130,10,1\nOther,B,gas,130,10,1",
        "candidate_plants": None,
        "lines": "line,from_node,to_node,existing_mw\nAB,A,B,50",
        "reserves": f"reserve,mw,shortage_cost\nSpinning,50,{shortage_cost}",
    }
    summary = api.benefits(tiny(tmp_path, **tables)).summary
    assert summary["saving_million"] == pytest.approx(0, abs=1e-6)
    assert summary["isolated_million"] == pytest.approx(running(2 * 876_000, 10))
