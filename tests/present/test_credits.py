"""The table credits, solved by hand. A MW of gas costs 0.05 million a year, and nothing is discounted."""

import pytest

from model import api
from reports.document import Chart
from reports.glossary import in_readers_words
from reports.plan.report import describe_plan
from tests.present.studies import EXISTING, PLAIN, TEN_YEARS, THREE_YEARS, hours, total, warned
from tests.support import TWO_NODES, cell, refusal, tiny

CREDITS = "name,credit,node,season,from_year"
OLD = {"existing_plants": f"{EXISTING}\nOld,A,other,100,10"}
# The dry season's load is 80% of the wet one's.
SEASONS = {
    "seasons": "season,first_month,last_month\nwet,1,6\ndry,7,12",
    "demand_shape": f"node,first_month,last_month,share\nA,1,6,{4344 / 7876.8}\nA,7,12,{3532.8 / 7876.8}",
}


def gas_mw(results):
    return results.tables["plan"].query("asset == 'Gas'").total_mw.tolist()


def solved(tmp_path, rows, keys="", **tables):
    tables = THREE_YEARS | OLD | {"credits": f"{CREDITS}\n{rows}"} | tables
    return api.solve(tiny(tmp_path, PLAIN + keys, **tables))


@pytest.mark.parametrize(
    ("rows", "needed"),
    [
        ("other,0.7,,,", [30] * 3),
        ("other,0.7,,,\nother,0.6,A,,", [40] * 3),
        ("other,0.6,A,,\nOld,0.9,,,", [10] * 3),
        ("other,0.5,,,2032\nother,0.9,,,\nother,0.8,,,2031", [10, 20, 50]),
        ("Old,0.5,,,2032\nother,0.9,,,", [10, 10, 50]),
        ("Old,0.75,,,2031", [0, 25, 25]),
    ],
)
def test_the_most_specific_row_wins(tmp_path, rows, needed):
    assert gas_mw(solved(tmp_path, rows)) == pytest.approx(needed)


def test_rows_that_tie_and_disagree_are_refused(tmp_path):
    message = refusal(solved, tmp_path, "other,0.5,A,,\nother,0.8,,,2031")
    assert "credits.csv" in message
    assert "both apply to A, year, 2031" in message


def test_rows_that_reach_nothing_are_told(tmp_path):
    results = solved(tmp_path, "line,0.5,,,\nOld,0.5,,,2040")
    assert len(warned(results, "The row is not used")) == 2


@pytest.mark.parametrize(("dry_credit", "needed"), [(0.8, 10), (0.5, 30)])
def test_each_season_has_its_own_peak(tmp_path, dry_credit, needed):
    # The wet season lacks 100 - 90 MW, and the dry one 80 MW less the old plant's credit.
    results = solved(tmp_path, f"Old,0.9,,,\nOld,{dry_credit},,dry,", **SEASONS)
    assert gas_mw(results) == pytest.approx([needed] * 3)
    at_peak = results.tables["balance"].query("condition == 'capacity' and period == '1'")
    assert dict(zip(at_peak.season, at_peak.demand_mw, strict=True)) == pytest.approx({"wet": 100, "dry": 80})  # fmt: skip
    prices = results.tables["prices"].query("condition == 'capacity'").groupby("season").price.sum()
    assert prices["dry" if needed == 30 else "wet"] == pytest.approx(3 * 50)
    assert prices.sum() == pytest.approx(3 * 50)


@pytest.mark.parametrize("method", ["direct", "decomposition"])
def test_a_line_brings_firm_power_each_way_in_its_season(tmp_path, method):
    # Each node's plant is firm in one half of the year. 60 MW cross, and gas gives each the other 40.
    results = solved(
        tmp_path,
        "Old,0,,dry,\nFar,0,,wet,",
        f"solver: {{method: {method}}}",
        **TEN_YEARS,
        nodes=TWO_NODES["nodes"],
        periods="period,first_year,last_year\n1,2030,2030",
        seasons=SEASONS["seasons"],
        demand="node,year,peak_mw,energy_gwh\nA,2030,100,438\nB,2030,100,438",
        existing_plants=f"{EXISTING}\nOld,A,other,200,10\nFar,B,other,200,10",
        candidate_plants="plant,node,technology,investment_per_kw,variable_cost_mwh\nGas,A,gas,500,10\nGas B,B,gas,500,10",
        lines="line,from_node,to_node,existing_mw\nAB,A,B,60",
    )
    assert (results.summary["algorithm"] == "decomposition") == (method == "decomposition")
    assert total(results) == pytest.approx(2 * 40 * 0.05 + 2 * 4.38, rel=1e-4)
    flows = results.tables["flows"].query("condition == 'capacity'")
    assert flows.flow_mw.tolist() == pytest.approx([60, -60])


def test_the_report_keeps_the_seasons_peaks_apart(tmp_path):
    results = solved(tmp_path, "Old,0.9,,,\nOld,0.5,,dry,", **SEASONS)
    document = describe_plan(results.summary, in_readers_words(results.tables), "case")
    charts = {block.title: block.frame for part in document.sections for block in part.blocks if isinstance(block, Chart)}  # fmt: skip
    old = charts["Capacity against the peak"].query("period == '2030' and source == 'Other'")
    assert dict(zip(old.measure, old.mw, strict=True)) == pytest.approx(
        {"Installed": 100, "Firm at the peak, wet": 90, "Firm at the peak, dry": 50}
    )


def test_hourly_loads_say_which_season_has_the_peak(tmp_path):
    # The first half has more energy, at a level 70 MW. The second has the peak of 100.
    load = hours("hour,A", lambda day, hour: 70 if day < 181 else 100 if hour == 19 else 30)
    demand = "node,year,peak_mw,energy_gwh\nA,2030,100,449.44\nA,2032,100,449.44"
    tables = {"seasons": SEASONS["seasons"], "hourly_load": load, "demand": demand}
    results = solved(tmp_path, "Old,0,,dry,", **tables)
    assert gas_mw(results) == pytest.approx([100] * 3)
    assert "hourly_load" not in results.summary["unused_inputs"]


def test_pooled_nodes_do_not_add_peaks_of_different_seasons(tmp_path):
    # Each has 100 MW in one season and 80 in the other, so together they never pass 180.
    shapes = f"\nB,1,6,{3475.2 / 7891.2}\nB,7,12,{4416 / 7891.2}"
    scenario = tiny(
        tmp_path,
        PLAIN,
        **TEN_YEARS,
        nodes=TWO_NODES["nodes"],
        seasons=SEASONS["seasons"],
        demand_shape=SEASONS["demand_shape"] + shapes,
        demand="node,year,peak_mw,energy_gwh\nA,2030,100,438\nB,2030,100,438",
        existing_plants=f"{EXISTING}\nOld,A,other,198,10",
        candidate_plants=None,
        unit_defaults="technology,unit_mw,forced_outage_rate,maintenance_days\nother,198,0,0",
        lines="line,from_node,to_node,existing_mw\nAB,A,B,200",
        credits=f"{CREDITS}\nOld,1,,dry,",
    )
    assert api.simulate(scenario).tables["years"].reserve_margin[0] == pytest.approx(0.1)


def test_a_credit_is_set_against_the_block_of_the_peak(tmp_path):
    tables = (
        TEN_YEARS
        | OLD
        | {
            "blocks": "block,duration\nevening,0.2\nrest,0.8",
            "block_loads": "block,relative_load\nevening,2\nrest,0.75",
            "availability": "name,block,max_factor\nOld,evening,0\nOld,rest,1",
        }
    )
    assert any("can give only 0%" in text for text in api.check(tiny(tmp_path, PLAIN, **tables)))


def test_a_shortfall_names_its_season(tmp_path):
    results = solved(tmp_path, "Old,0.5,,dry,", **SEASONS, candidate_plants=None)
    first = results.tables["shortfalls"].iloc[0]
    assert (first.season, first.shortfall, first.required_mw) == ("dry", pytest.approx(30), pytest.approx(80))  # fmt: skip


def test_a_hydro_plant_takes_its_credit_by_season(tmp_path):
    results = solved(
        tmp_path,
        "hydro,0.25,,dry,",
        **SEASONS,
        existing_plants=None,
        hydro_plants="plant,node,existing_mw,storage_gwh\nLake,A,80,500",
        hydro_energy="plant,capacity_mw,hydrology,season,energy_gwh\nLake,80,mean,wet,300\nLake,80,mean,dry,100",
    )
    assert gas_mw(results) == pytest.approx([60] * 3)
    firm = cell(results.tables["generation"], "mw", period="1", plant="Lake", condition="capacity", season="dry")  # fmt: skip
    assert firm == pytest.approx(20)


@pytest.mark.parametrize(
    ("rows", "is_told"),
    [
        ("Old,wet,0.5", True),
        ("Old,dry,0.5", False),  # its load is far from the peak
        ("Old,,0.85", False),  # ordinary outages, which the margin is there for
        ("Old,,0.5", True),
    ],
)
def test_a_credit_above_what_the_plant_can_give_near_the_peak_is_told(tmp_path, rows, is_told):
    tables = TEN_YEARS | OLD | SEASONS | {"availability": f"name,season,max_factor\n{rows}"}
    warnings = api.check(tiny(tmp_path, PLAIN, **tables))
    assert any("counts 100% of “Old” as firm" in warning for warning in warnings) == is_told
