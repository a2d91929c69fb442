import pytest

from model import api
from tests.support import HALVES, cell, refusal, tiny

GROWING = "node,year,peak_mw,energy_gwh\nA,2029,100,438\nA,2031,121,529.98"  # 10% a year


def test_a_planning_year_reads_two_calendar_years(tmp_path):
    shape = "node,first_month,last_month,share\nA,jun,nov,0.5\nA,12,12,0.1\nA,1,5,0.4"
    balance = api.solve(tiny(tmp_path, demand=GROWING, demand_shape=shape, **HALVES)).tables[
        "balance"
    ]
    assert cell(balance, "demand_mw", condition="capacity") == pytest.approx(110 * 1.1 ** (5 / 12))
    assert cell(balance, "demand_mw", season="wet") == pytest.approx(0.5 * 481.8 / 4.392)
    assert cell(balance, "demand_mw", season="dry") == pytest.approx(
        (0.1 * 481.8 + 0.4 * 529.98) / 4.368
    )


def test_one_nodes_shape_leaves_the_others_even(tmp_path):
    tables = {
        "nodes": "node\nA\nB",
        "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,438\nB,2030,100,438",
        "demand_shape": "node,first_month,last_month,share\nA,6,11,0.7\nA,12,5,0.3",
        "lines": "line,from_node,to_node,existing_mw\nAB,A,B,500",
    }
    balance = api.solve(tiny(tmp_path, **tables, **HALVES)).tables["balance"]
    assert cell(balance, "demand_mw", node="B", season="wet") == pytest.approx(50)


def test_beyond_the_forecast_the_nearest_rate_holds_with_a_warning(tmp_path):
    results = api.solve(
        tiny(tmp_path, demand=GROWING, periods="period,first_year,last_year\n1,2033,2033")
    )
    assert cell(results.tables["balance"], "demand_mw", condition="capacity") == pytest.approx(
        146.41
    )
    assert any("extrapolated" in warning for warning in results.summary["warnings"])


def test_blocks_keep_the_seasons_energy(tmp_path):
    blocks = {
        "blocks": "block,duration\nhigh,0.25\nlow,0.75",
        "block_loads": "block,relative_load\nhigh,2",
    }
    balance = api.solve(tiny(tmp_path, **blocks)).tables["balance"]
    assert balance.demand_mw.tolist() == pytest.approx([100, 80, 40])


def test_rows_that_tie_and_disagree_are_refused(tmp_path):
    loads = "node,season,block,relative_load\nA,,high,2\n,year,high,3"
    scenario = tiny(tmp_path, blocks="block,duration\nhigh,0.25\nlow,0.75", block_loads=loads)
    assert "row 3: This row and row 2 both apply" in refusal(api.solve, scenario)
