"""network: dc, against known optima and cases solved by hand."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from model import api
from model.schedule import rounding
from tests.model.hourly.studies import gas, plants, store
from tests.model.network.studies import RING, an_hour, by_name, grid
from tests.support import cell, least_cost, refusal, run_command, validation

MESHED = Path(__file__).parent / "meshed"
DC = "network: dc\n"
AT_C = {"A": 0, "B": 0, "C": 150}
DEFICIT = "depth,cost_mwh\n1,1000"
CIRCUITS = "line,from_node,to_node,existing_mw,reactance,unit_mw,investment_per_kw,max_mw\n"


def every_command(path, **keys):
    """Those that run a year, on the LP's plan."""
    scenario = api.load_scenario(path, {"dispatch.days": 1, "operate.years_after": 0} | keys)
    yield api.solve(scenario)
    yield api.solve(scenario, {"solver.method": "decomposition", "solver.gap": 1e-8})
    yield api.plan(scenario, {"plan.lole_hours": "none"}, jobs=1)
    yield api.dispatch(scenario, 2030)
    yield api.operate(scenario)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "total", "within"),
    [
        ({"network": "dc"}, 18446.7208, 1e-8),
        ({}, 18348.8800, 1e-8),
        ({"network": "dc", "solver.method": "decomposition"}, 18446.7208, 1e-4),
    ],
)
def test_the_meshed_optimum(keys, total, within):
    summary = api.solve(MESHED, keys).summary
    assert summary["total_cost_million"] == pytest.approx(total, rel=within)
    assert ("lines.reactance" in summary["unused_inputs"]) == (not keys)
    assert any("leaves their reactance" in text for text in summary["warnings"]) == bool(keys)


def transmission(folder, system, is_fixed, keys):
    buses, lines = (
        pd.read_csv(validation("transmission", f"{system}_{name}.csv"))
        for name in ("buses", "corridors")
    )
    sizes = buses.gen_fixed_mw if is_fixed else buses.gen_max_mw
    existing = plants(
        *(gas(f"G{bus}", mw, 0, node=bus) for bus, mw in zip(buses.bus, sizes, strict=True) if mw)
    )
    rows = (
        f"L{n},{c.from_bus},{c.to_bus},{c.existing * c.mw},{c.x_pu},{c.mw},{c.cost / c.mw * 1000!r},{(c.existing + c.max_new) * c.mw}"
        for n, c in enumerate(lines.itertuples())
    )
    loads = dict(zip(map(str, buses.bus), buses.load_mw, strict=True))
    return grid(
        folder,
        loads,
        f"whole_units: true\n{keys}",
        existing_plants=existing,
        lines=CIRCUITS + "\n".join(rows),
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("system", "is_fixed", "dc", "pipes"),
    [("garver", True, 200, 200), ("garver", False, 110, 110), ("ieee24", False, 152, 102)],
)
def test_whole_circuits_of_the_test_systems(tmp_path, system, is_fixed, dc, pipes):
    path = transmission(tmp_path, system, is_fixed, DC)
    assert api.solve(path).summary["total_cost_million"] == pytest.approx(dc)
    assert least_cost(path, {"network": "pipes"}) == pytest.approx(pipes)
    if is_fixed:
        assert least_cost(path, {"solver.method": "decomposition"}) == pytest.approx(dc)


@pytest.mark.slow
def test_a_loop_flow_holds_back_the_cheap_plant_in_every_command(tmp_path):
    # Two thirds of what A sends take AC, so it sends 90 MW. Pipes would let it send all 150.
    path = grid(tmp_path, AT_C, DC, lines=RING, deficit=DEFICIT)
    for results in every_command(path):
        assert an_hour(results) == pytest.approx(90 * 10 + 60 * 50), results.summary["command"]
    tables = api.solve(path).tables
    assert by_name(tables["flows"], "line", "flow_mw") == pytest.approx(
        {"AB": 30, "BC": 30, "AC": 60}
    )
    assert by_name(tables["prices"], "node", "price") == pytest.approx({"A": 10, "B": 30, "C": 50})
    rents = {"AB": 30 * 20, "BC": 30 * 20, "AC": 60 * 40}
    assert by_name(tables["flows"], "line", "rent_million") == pytest.approx(
        {line: rent * 8760e-6 for line, rent in rents.items()}
    )
    assert an_hour(api.solve(path, {"network": "pipes"})) == pytest.approx(150 * 10)


# A third of what A sends to C takes AB and BC, and BC holds 20 MW. A MW taken at B would let A send one more
# in place of C: so B's price is 10 + 10 - 50.
NARROW = "line,from_node,to_node,existing_mw,reactance,loss\nAB,A,B,500,0.1,0\nBC,B,C,20,0.1,0\nAC,A,C,500,0.1,0"


@pytest.mark.slow
@pytest.mark.parametrize(
    "at_b", [None, gas("Idle", 40, 900, node="B", min_load=0.5), store(40, 4, node="B")]
)
def test_a_price_is_negative_and_no_power_is_dumped(tmp_path, at_b):
    existing = plants(gas("Cheap", 500, 10), gas("Dear", 500, 50, node="C"), *filter(None, [at_b]))
    path = grid(tmp_path, AT_C, DC, lines=NARROW, existing_plants=existing, deficit=DEFICIT)
    solved, *others = every_command(path) if at_b is None else [api.solve(path)]
    assert [an_hour(results) for results in (solved, *others)] == pytest.approx(
        [60 * 10 + 90 * 50] * (1 + len(others))
    )
    assert by_name(solved.tables["prices"], "node", "price") == pytest.approx(
        {"A": 10, "B": -30, "C": 50}
    )
    assert not any(by_name(solved.tables["balance"], "node", "surplus_mw").values())


def test_a_node_may_dump_just_what_it_must_generate(tmp_path):
    existing = plants(
        gas("Cheap", 500, 10), gas("Dear", 500, 50, node="C"), gas("Must", 40, 5, node="B")
    )
    path = grid(
        tmp_path,
        AT_C,
        DC,
        lines=NARROW,
        existing_plants=existing,
        availability="name,min_factor\nMust,0.5",
    )
    results = api.solve(path)
    assert an_hour(results) == pytest.approx(60 * 10 + 90 * 50 + 20 * 5)
    assert by_name(results.tables["balance"], "node", "surplus_mw") == pytest.approx(
        {"A": 0, "B": 20, "C": 0}
    )


@pytest.mark.slow
def test_a_lossy_line_is_not_run_both_ways(tmp_path):
    # The spur to D could burn 10% of 100 MW at B's negative price.
    path = grid(tmp_path, AT_C | {"D": 0}, DC, lines=NARROW + "\nBD,B,D,100,,0.1", deficit=DEFICIT)
    *held, operated = every_command(path)
    assert [an_hour(results) for results in held] == pytest.approx([60 * 10 + 90 * 50] * 4)
    assert any("both ways" in text for text in held[0].summary["warnings"])
    assert any("The cost is too low in 2030" in text for text in operated.summary["warnings"])


def test_two_lossy_links_do_not_send_power_round(tmp_path):
    links = "\nH1,B,D,100,,0.1\nH2,D,B,100,,0.1"
    path = grid(tmp_path, AT_C | {"D": 0}, DC, lines=NARROW + links)
    assert an_hour(api.solve(path)) == pytest.approx(60 * 10 + 90 * 50)


def test_a_store_at_a_negative_price_charges_and_generates_by_turns(tmp_path):
    # For two thirds of the time it takes 50 MW, and then gives half of that back. Each MW lost at B saves 30.
    existing = (
        "plant,node,technology,capacity_mw,variable_cost_mwh,storage_hours,round_trip\n"
        "Cheap,A,gas,500,10,,\nDear,C,gas,500,50,,\nStore,B,store,50,,24,0.5"
    )
    path = grid(tmp_path, AT_C, DC, lines=NARROW, existing_plants=existing)
    assert an_hour(api.solve(path)) == pytest.approx(60 * 10 + 90 * 50 - 30 * 50 / 3)


def test_islands_and_a_link_between_them(tmp_path):
    # Each ring passes 90 MW, and the link 70 of those. F is alone.
    other = "\nDE,D,E,500,0.1\nDE2,D,E,10,0.4\nLink,C,D,70,"
    existing = plants(
        gas("Cheap", 500, 10), gas("Dear", 500, 50, node="E"), gas("Lone", 9, 7, node="F")
    )
    loads = {"A": 0, "B": 0, "C": 10, "D": 0, "E": 100, "F": 5}
    results = api.solve(grid(tmp_path, loads, DC, lines=RING + other, existing_plants=existing))
    assert by_name(results.tables["flows"], "line", "flow_mw") == pytest.approx(
        {"AB": 20, "BC": 20, "AC": 40, "DE": 40, "DE2": 10, "Link": 50}
    )
    assert an_hour(results) == pytest.approx(60 * 10 + 50 * 50 + 5 * 7)


# With n circuits on AC, it takes 2n / (2n + 1) of what A sends: 90, 150 and 210 MW can be sent.
GROWING = CIRCUITS + "AB,A,B,500,0.1,,,\nBC,B,C,500,0.1,,,\nAC,A,C,60,0.1,60,200,240"


@pytest.mark.slow
@pytest.mark.parametrize("is_large", [False, True])
def test_a_new_circuit_changes_the_flows(tmp_path, monkeypatch, is_large):
    if is_large:
        monkeypatch.setattr(rounding, "SMALL_INTEGERS", 0)
    path = grid(
        tmp_path, AT_C | {"C": 160}, DC + "whole_units: true", lines=GROWING, deficit=DEFICIT
    )
    running, building = 150 * 10 + 10 * 50, 60 * 200e3 / 8760
    costs = [an_hour(results) for results in every_command(path)]
    assert costs == pytest.approx([running + building] * 3 + [running] * 2)
    uncertain = api.plan(path, {"plan": {"inflows": "uncertain", "lole_hours": "none"}}, jobs=1)
    assert an_hour(uncertain) == pytest.approx(running + building)


def test_without_whole_units_what_is_built_only_adds_to_the_rating(tmp_path):
    results = api.solve(grid(tmp_path, AT_C, DC, lines=GROWING))
    assert cell(results.tables["plan"], "added_mw", asset="AC") == pytest.approx(40)
    assert any("cell E4 (reactance)" in text for text in results.summary["warnings"])


def test_a_line_that_is_not_built_ties_no_angles(tmp_path):
    lines = CIRCUITS + "AB,A,B,500,0.1,,,\nBC,B,C,500,0.1,,,\nAC,A,C,0,0.1,,9000,"
    path = grid(tmp_path, AT_C, DC, lines=lines)
    assert an_hour(api.solve(path, {"whole_units": True})) == pytest.approx(150 * 10)
    assert an_hour(api.solve(path, {"force_out": ["AC"]})) == pytest.approx(150 * 10)
    assert any(
        "take these lines to be there" in text for text in api.solve(path).summary["warnings"]
    )


def least_by_enumeration(loads, costs, corridors):
    """Every choice of circuits, each as an LP in angles."""
    count, best = len(loads), np.inf
    for built in product(range(3), repeat=len(corridors)):
        flows = np.zeros((len(corridors), count))
        incidence = np.zeros((count, len(corridors)))
        for j, ((a, b, existing, x, _, _), new) in enumerate(zip(corridors, built, strict=True)):
            flows[j, [a, b]], incidence[[a, b], j] = (
                np.array([1, -1]) * (existing + new) / x,
                (-1, 1),
            )
        ratings = [(c[2] + new) * c[4] for c, new in zip(corridors, built, strict=True)]
        bounded = np.hstack([np.zeros_like(flows), flows])
        balance = np.hstack([np.eye(count), incidence @ flows])
        found = linprog(
            [*costs, *[0] * count],
            np.vstack([bounded, -bounded]),
            ratings * 2,
            balance,
            loads,
            [(0, 400)] * count + [(None, None)] * count,
        )
        best = min(
            best,
            found.fun
            + sum(new * c[4] * c[5] for c, new in zip(corridors, built, strict=True)) * 1000 / 8760,
        )
    return best


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_circuits_against_enumeration(tmp_path, seed):
    random = np.random.default_rng(seed)
    loads, costs = random.integers(0, 200, 4).tolist(), random.integers(5, 90, 4).tolist()
    corridors = [
        (
            a,
            b,
            int(random.random() < 0.4),
            random.integers(1, 9) / 10,
            int(random.integers(20, 90)),
            int(random.integers(20, 200)),
        )
        for a, b in ((0, 1), (1, 2), (2, 0), (3, 2), (3, 1))
    ]
    rows = (
        f"L{a}{b},N{a},N{b},{n * mw},{x},{mw},{cost},{(n + 2) * mw}"
        for a, b, n, x, mw, cost in corridors
    )
    existing = plants(*(gas(f"G{n}", 400, cost, node=f"N{n}") for n, cost in enumerate(costs)))
    named = {f"N{n}": mw for n, mw in enumerate(loads)}
    path = grid(
        tmp_path,
        named,
        DC + "whole_units: true\nsolver: {gap: 0}",
        lines=CIRCUITS + "\n".join(rows),
        existing_plants=existing,
    )
    assert an_hour(api.solve(path)) == pytest.approx(least_by_enumeration(loads, costs, corridors))


def test_bad_input_names_its_cell(tmp_path):
    message = refusal(api.solve, grid(tmp_path, AT_C, DC, lines=RING.replace("60,0.1", "60,0")))
    assert "lines.csv, cell E4 (reactance)" in message
    too_many = grid(tmp_path, AT_C, DC, lines=GROWING, programme="plant,year,added_mw\nAC,2030,240")
    assert "can gain 180 MW at most" in refusal(api.dispatch, too_many, 2030, programme=True)
    pipes = api.solve(
        grid(tmp_path, AT_C, DC, lines="line,from_node,to_node,existing_mw\nAC,A,C,60")
    )
    assert any(
        "No line of this scenario has a reactance" in text for text in pipes.summary["warnings"]
    )


def test_no_plan_names_the_line_in_the_way(tmp_path):
    results = api.solve(
        grid(tmp_path, AT_C, DC, lines=RING, existing_plants=plants(gas("Cheap", 500, 10)))
    )
    assert cell(results.tables["shortfalls"], "shortfall_mw", name="C") == pytest.approx(60)
    assert results.tables["obstacles"].name.tolist() == ["AC"]


@pytest.mark.slow
def test_the_map_has_loading_and_rent(tmp_path):
    limits = "limit,from_nodes,max_mw\n=Export,A,400"
    outcome = run_command(
        "solve",
        grid(tmp_path, AT_C, DC, lines=RING, transfer_limits=limits),
        "--out",
        tmp_path / "out",
        "--lang",
        "es",
    )
    assert outcome.exit_code == 0 and "no cuentan las reactancias" in outcome.stderr
    sheets = pd.read_excel(tmp_path / "out" / "report.xlsx", None, header=2, engine="calamine")
    line = sheets["Flujos entre nodos"].set_index("Línea").loc["AC"].iloc[0]
    assert (line["Carga media (%)"], line.iloc[-1]) == (1, pytest.approx(60 * 40 * 8760e-6))
    assert sheets["Límites de transferencia"].iloc[0, [0, 4, 5]].tolist() == [
        "=Export",
        400,
        pytest.approx(90),
    ]


def test_the_solves_behind_break_even_and_alternatives_dump_no_power(tmp_path):
    # With no New, B's price is negative, and the spur to D could burn power there.
    tables = {
        "lines": NARROW + "\nBD,B,D,100,,0.1",
        "candidate_plants": "plant,node,technology,investment_per_kw,variable_cost_mwh\nNew,C,gas,87.6,5",
    }
    path = grid(tmp_path, AT_C | {"D": 0}, DC, **tables)
    best, per_hour = 60 * 10 + 90 * (10 + 5), 8760 / 1e6
    saving = cell(api.solve(path, break_even=True).tables["break_even"], "saving_million")
    assert saving == pytest.approx((60 * 10 + 90 * 50 - best) * per_hour)
    least_mw = cell(api.alternatives(path, percent=10).tables["ranges"], "least_mw")
    assert least_mw == pytest.approx(90 - 0.1 * best / (50 - 15))


@pytest.mark.parametrize("ends", ["A,C", "C,A"])
def test_a_full_line_is_worth_the_same_whichever_way_it_is_typed(tmp_path, ends):
    lines = f"line,from_node,to_node,existing_mw,reactance\nL,{ends},30,0.1"
    results = api.solve(grid(tmp_path, {"A": 0, "C": 150}, DC, lines=lines), break_even=True)
    worth = cell(results.tables["line_values"], "capacity_value_million")
    assert worth == pytest.approx((50 - 10) * 8760 / 1e6)


def test_a_lone_mw_has_no_worth_among_whole_circuits(tmp_path):
    lines = CIRCUITS + "AC,A,C,30,0.1,30,10,60"
    path = grid(tmp_path, {"A": 0, "C": 150}, DC + "whole_units: true", lines=lines)
    assert (
        api.solve(path, break_even=True).tables["line_values"].capacity_value_million.isna().all()
    )
