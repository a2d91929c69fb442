"""Limits on groups of lines, each case solved by hand."""

import pytest

from model import api
from tests.model.hourly.studies import gas, plants
from tests.model.network.studies import an_hour, by_name, grid
from tests.model.network.test_power_flow import AT_C, DEFICIT, every_command
from tests.support import HALVES, cell, refusal

PIPES = "line,from_node,to_node,existing_mw\nAB,A,B,100\nBC,B,C,100\nCA,C,A,100"
HEADER = "limit,from_nodes,to_nodes,max_mw,season,block,from_year,to_year\n"


def limited(folder, rows, keys="", loads=AT_C, **tables):
    return grid(folder, loads, keys, **{"lines": PIPES, "transfer_limits": HEADER + rows} | tables)


@pytest.mark.slow
def test_an_export_limit_holds_in_every_command(tmp_path):
    path = limited(tmp_path, "Export,a,,120,,,,", deficit=DEFICIT)
    solved, *others = every_command(path)
    for results in (solved, *others):
        assert an_hour(results) == pytest.approx(120 * 10 + 30 * 50), results.summary["command"]
    assert by_name(solved.tables["transfers"], "limit", "flow_mw") == pytest.approx({"Export": 120})
    assert cell(
        solved.tables["binding"], "saving_million", limit="transfer_limit"
    ) == pytest.approx(40 * 8760e-6)
    assert cell(others[2].tables["transfers"], "full_hours", limit="Export") == 24


@pytest.mark.parametrize(
    ("row", "sent"),
    [("L,A + B,C,70", 70), ("L,A,C,30", 130), ("L,C,,0", 150), ("L,A,B + C,0", 0), ("L,B,,0", 150)],
)
def test_it_counts_the_net_flow_between_its_sides(tmp_path, row, sent):
    assert an_hour(api.solve(limited(tmp_path, row + ",,,,"))) == pytest.approx(
        sent * 10 + (150 - sent) * 50
    )


def test_a_limit_that_ends_within_a_period_is_said_to_be_missed(tmp_path):
    path = limited(
        tmp_path, "L,A,,0,,,2030,2031", periods="period,first_year,last_year\n1,2030,2034"
    )
    assert any("changes within 2030–2034" in text for text in api.solve(path).summary["warnings"])


def test_the_row_with_more_keys_wins(tmp_path):
    rows = "L,A,,50,,,,\nL,A,,80,wet,,,\nL,A,,20,wet,peak,,\nL,A,,140,dry,,2031,"
    blocks = "block,duration\npeak,0.25\nbase,0.75"
    path = limited(tmp_path, rows, years=(2030, 2031), blocks=blocks, **HALVES)
    sent = api.solve(path).tables["transfers"].query("condition != 'capacity'").flow_mw
    assert sent.tolist() == pytest.approx([20, 80, 50, 50, 20, 80, 140, 140])
    hours = (
        api.dispatch(
            api.load_scenario(path, {"dispatch": {"first_day": 183, "days": 2}}),
            2031,
            programme=True,
        )
        .tables["hourly_output"]
        .Cheap
    )
    assert set(hours[:24]) <= {20, 80} and set(hours[24:]) == {140}


@pytest.mark.parametrize(
    ("coincidence", "keys", "mw"),
    [(1, "own_peak_cover: false", 110), (0.5, "", 110), (0.5, "own_peak_cover: false", 35)],
)
def test_it_holds_at_the_peak(tmp_path, coincidence, keys, mw):
    # C must cover 150 MW, or half of that at the system's peak, and may import 40. Its energy needs no plant.
    tables = {
        "nodes": f"node,coincidence\nA,1\nB,1\nC,{coincidence}",
        "demand": "node,year,peak_mw,energy_gwh\nA,2030,0,0\nB,2030,0,0\nC,2030,150,87.6",
        "existing_plants": plants(gas("Cheap", 500, 10)),
        "candidate_plants": "plant,node,technology,investment_per_kw,variable_cost_mwh\nNew,C,gas,100,99",
    }
    results = api.solve(
        limited(tmp_path, "Into C,A + B,C,40,,,,", f"reserve_margin: 0\n{keys}", **tables)
    )
    assert cell(results.tables["plan"], "added_mw", asset="New") == pytest.approx(mw)


@pytest.mark.slow
def test_adequacy_keeps_a_limit_between_two_nodes_and_names_the_rest(tmp_path):
    # Two lines could bring 200 MW. In the wet season they may bring 140 together, and 10 MW are lost.
    tables = HALVES | {
        "lines": "line,from_node,to_node,existing_mw\nOne,A,C,100\nTwo,C,A,100\nAB,A,B,5",
        "existing_plants": plants(
            gas("Cheap", 500, 10, units=1, forced_outage_rate=0, maintenance_days=0)
        ),
    }
    results = api.adequacy(
        limited(tmp_path, "Pair,A,C,140,wet,,,\nAll,A,,1,,,,", **tables), programme=True, samples=2
    )
    assert cell(results.tables["by_year"], "eens_mwh", node="C") == pytest.approx(10 * 4392)
    (named,) = (text for text in results.summary["warnings"] if "more than two nodes" in text)
    assert "“All”" in named and "Pair" not in named


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("L,A + B,b,9,,,,", "cell C2 (to_nodes): “B” would be on both sides"),
        ("L,A + Z,,9,,,,", "cell B2 (from_nodes): “Z” is not a node"),
        ('L,"A, B",,9,,,,', "Join several with +"),
        ("L,A,,-9,,,,", "cell D2 (max_mw)"),
        ("L,A,,9,,,2031,2030", "cell H2 (to_year)"),
        (
            "L,A,,9,,,2020,\nL,A,,8,,,2025,",
            "cell D3 (max_mw): This row and row 2 both apply in 2030",
        ),
    ],
)
def test_bad_rows_name_their_cell(tmp_path, rows, said):
    assert said in refusal(api.solve, limited(tmp_path, rows))


def test_an_idle_limit_is_told_and_a_binding_one_is_blamed(tmp_path):
    only_cheap = plants(gas("Cheap", 500, 10))
    results = api.solve(
        limited(
            tmp_path,
            "Idle,A,D,5,,,,\nTight,A,,120,,,,",
            loads=AT_C | {"D": 0},
            existing_plants=only_cheap,
        )
    )
    assert any(
        "No line joins the two sides of “Idle”" in text for text in results.summary["warnings"]
    )
    assert results.tables["obstacles"].name.tolist() == ["Tight"]
