"""Targets, each solved by hand."""

import pytest

from model import api
from tests.present.studies import (
    CANDIDATES,
    EXISTING,
    PLAIN,
    TARGETS,
    TEN_YEARS,
    THREE_YEARS,
    total,
    warned,
)
from tests.support import cell, run_command, tiny

# Gas alone costs 5 + 4.38. A MW of wind costs 0.1, makes 4.38 GWh, and so saves 0.0438.
WINDY = {
    "technologies": "technology,life_years,fixed_om,capacity_credit\ngas,10,0,1\nwind,10,0,0\nhydro,10,0,0\nline,10,0,",
    "candidate_plants": "plant,node,technology,investment_per_kw,fuel,heat_rate_kcal_kwh\nGas,A,gas,500,oil,2000\nWind+,A,wind,1000,,",
    "fuels": "fuel,price,gcal_per_unit,co2_t_per_unit\noil,10,2,0.5",
    "availability": "name,max_factor\nwind,0.5",
}
GAS_ALONE, PER_MW = 9.38, 0.0562


def wind(results):
    return results.tables["plan"].query("asset == 'Wind+'").total_mw.tolist()


@pytest.mark.parametrize(
    ("row", "reached", "wind_per_unit"),
    [
        ("capacity_mw,wind,,,,,40,", 40, 1),
        ("added_mw,Wind+,A,,2030,2030,40,", 40, 1),
        ("investment_million,WIND,,,,,40,", 40, 1),
        ("energy_gwh,wind,,mean,,,175.2,", 175.2, 1 / 4.38),
        ("energy_gwh,oil,,,,,,262.8", 262.8, 1 / 4.38),
        ("fuel_units,oil,,,,,,262800", 262_800, 1 / 4380),
        ("co2_mt,,,,,,,0.1314", 0.1314, 1e6 / 2190),
        ("energy_share,Wind+ + wind,,,,,40%,", 0.4, 1),
        ("energy_share,gas,,,,,,0.6", 0.6, 1),
    ],
)
def test_each_quantity_brings_in_40_mw_of_wind(solve, row, reached, wind_per_unit):
    results = solve(PLAIN, **WINDY, targets=f"{TARGETS}\nT,{row}")
    assert total(results) == pytest.approx(GAS_ALONE + 40 * PER_MW)
    (target,) = results.tables["targets"].itertuples()
    assert (target.value, target.limit) == pytest.approx((reached, reached))
    assert target.cost_million == pytest.approx(wind_per_unit * PER_MW)


def test_pace_is_by_the_year_and_a_row_holds_where_a_period_ends_within_its_years(solve):
    tables = (
        THREE_YEARS
        | WINDY
        | {"periods": "period,first_year,last_year\n1,2030,2030\n2,2031,2033\n3,2034,2034"}
    )
    results = solve(
        PLAIN,
        **tables,
        targets=f"{TARGETS}\nT,added_mw,wind,,,2031,2033,5,\nIdle,capacity_mw,wind,,,2031,2032,90,",
    )
    assert wind(results) == pytest.approx([0, 15, 15])
    assert warned(results, "“Idle” has no effect")


def test_a_share_is_not_met_by_throwing_energy_away_nor_by_buying_or_shedding(solve):
    """Wind blows in half the hours only, so it can serve half the load at most."""
    tables = WINDY | {
        "blocks": "block,duration\nwindy,0.5\ncalm,0.5",
        "availability": "name,block,max_factor\nwind,windy,1\nwind,calm,0",
        "markets": "market,node,import_mw,import_price\nNorth,A,100,20",
        "deficit": "depth,cost_mwh\n1,30",
    }
    results = solve(PLAIN, **tables, targets=f"{TARGETS}\nClean,energy_share,wind,,,,,0.6,")
    (short,) = results.tables["shortfalls"].itertuples()
    assert (short.name, short.shortfall, short.unit) == (
        "Clean",
        pytest.approx(10),
        "percentage points",
    )


def test_diagnosis_names_the_target_and_what_is_in_its_way(tmp_path):
    rows = f"{TARGETS}\nClean,capacity_mw,wind,,,,,40,"
    scenario = tiny(
        tmp_path, **WINDY, targets=rows, build_limits="plant,year,added_mw\nWind+,2030,25"
    )
    outcome = run_command("solve", scenario, "--out", tmp_path / "out")
    assert outcome.exit_code == 3
    assert "the target “Clean” cannot be met: it is missed by 15.0 MW" in outcome.stderr
    assert "(build_limits): Wind+" in outcome.stderr


def test_a_target_in_a_dry_year_and_a_river_that_spills_for_one(solve):
    tables = WINDY | {
        "hydrologies": "hydrology,probability\nmean,1\ndry,0",
        "hydro_plants": "plant,node,existing_mw\nRiver,A,40",
        "hydro_energy": "plant,capacity_mw,hydrology,season,energy_gwh\nRiver,40,mean,year,300\nRiver,40,dry,year,100",
    }
    results = solve(
        PLAIN,
        **tables,
        targets=f"{TARGETS}\nPipe,energy_gwh,gas,,dry,,,,294.2\nFish,energy_gwh,hidro,,,,,,200",
    )
    assert wind(results) == pytest.approx([10])
    assert results.summary["operation_million"] == pytest.approx((438 - 200 - 43.8) / 100)


TWO = WINDY | {
    "nodes": "node\nA\nB",
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,438\nB,2030,50,219",
    "existing_plants": f"{EXISTING}\nOld,B,gas,50,10",
    "lines": "line,from_node,to_node,investment_per_kw\nAB,A,B,10",
}


def test_a_node_has_its_own_share_and_a_line_belongs_to_both_its_ends(solve):
    rows = f"{TARGETS}\nClean,energy_share,wind,A,,,,0.4,\nLink,capacity_mw,AB,B,,,,7,7"
    results = solve(PLAIN, **TWO, targets=rows)
    assert cell(results.tables["plan"], "total_mw", asset="AB") == pytest.approx(7)
    # Flows do not enter the share, so 7 MW from Old stand in for 14 MW of wind.
    assert wind(results) == pytest.approx([26])


def test_a_budget_moves_a_break_even_cost(tmp_path):
    """Gas is needed for 100 MW but for Rival, at 900. With 60 million a year, 25 MW of Rival fit."""
    plants = f"{CANDIDATES}\nGas,A,gas,500,10\nRival,A,other,900,0"
    scenario = tiny(
        tmp_path,
        PLAIN,
        **TEN_YEARS,
        candidate_plants=plants,
        targets=f"{TARGETS}\nBudget,investment_million,,,,,,,60",
    )
    table = api.solve(scenario, break_even=True).tables["break_even"]
    assert cell(table, "built_mw", asset="Rival") == pytest.approx(25)
    # A MW of Rival saves 0.0876 of fuel and 0.05 of Gas, so it pays up to 1,376 a kW.
    assert cell(table, "cost_factor", asset="Rival") == pytest.approx(1376 / 900, rel=1e-4)


def test_benefits_do_not_credit_the_lines_with_a_common_target(tmp_path):
    """Wind at A alone can meet a common share of 20%, with or without the line."""
    tables = TWO | {"candidate_plants": WINDY["candidate_plants"] + "\nFar,B,wind,2000,,"}
    results = api.benefits(
        tiny(tmp_path, PLAIN, **tables, targets=f"{TARGETS}\nClean,energy_share,wind,,,,,0.2,")
    )
    assert results.summary["saving_million"] == pytest.approx(0, abs=1e-6)
    assert results.summary["shared_limits_million"] == pytest.approx(10 * 0.1)


def test_the_yearly_commands_hold_what_they_can_and_name_the_rest(tmp_path):
    units = "technology,unit_mw,forced_outage_rate,maintenance_days\ngas,10,0,0\nwind,10,,"
    rows = f"{TARGETS}\nClean,energy_share,wind,,,,,0.4,\nPace,added_mw,wind,,,,,,90"
    keys = PLAIN + "yearly: {unserved_cost: 9000, salvage: linear}"
    tables = WINDY | {"demand": "node,year,peak_mw,energy_gwh\nA,2030,50,438"}
    results = api.expand(tiny(tmp_path, keys, **tables, unit_defaults=units, targets=rows))
    assert cell(results.tables["programme"], "total_mw", plant="Wind+") == 40
    assert warned(results, "Only the LP's plan is held to “Pace”")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("T,capacity_mw,wnid,,,,,1,", "cell C2 (of): “wnid” is not a plant, a line, a technology or a fuel. Did you mean “wind”?"),
        ('T,capacity_mw,"wind, gas",,,,,1,', "Join names with +"),
        ("T,capacity_mw,wind,B,,,,1,", "cell C2 (of): The target has no members"),
        ("T,fuel_units,wind,,,,,,5", "nothing of “wind” burns fuel"),
        ("T,capacity_mw,wind,,,,,9,5", "cell I2 (at_most): It is 5, which is less than at_least"),
        ("T,capacity_mw,wind,,,,,9,\nU,capacity_mw,Wind+,,,2020,,,5", "cell H2 (at_least): It asks for at least 9, and row 3"),
        ("T,capacity_mw,wind,,,2040,2030,9,", "cell G2 (to_year)"),
        ("T,capacity_mw,wind,,,,,,", "The target has no bound"),
        ("T,energy_share,wind,,,,,80,", "If you meant 80%"),
        ("T,capacity_mw,wind,,mean,,,9,", "cell E2 (hydrology)"),
        ("T,capacity,wind,,,,,9,", "cell B2 (quantity)"),
    ],
)  # fmt: skip
def test_bad_input_gets_its_cell(refused, rows, words):
    assert words in refused(**TWO, targets=f"{TARGETS}\n{rows}")


@pytest.mark.parametrize(
    "given",
    [
        {"targets": "target,quantity,year\nSolar roofs,500,2030"},
        {"targets": "Ministry's goals\nClean by 2050"},
        {"markets": "market,node,price\nSpot,Far away,80"},
        {"deficit": "year,gwh\n2020,4"},
        {"by_year": "plant,2020,2021\nGas,1,2"},
        {"availability": "name,max_factor,node\nGas,1,Substation 4"},
        {"blocks": "block,duration,day\nhigh,0.5,weekday\nlow,0.5,"},
        {"lines": "line,from_node,to_node,first_year\nAB,A,B,soon"},
    ],
    ids=lambda given: next(iter(given)),
)
def test_a_planners_own_sheet_or_column_with_a_new_name_stays_theirs(solve, given):
    results = solve(nodes="node\nA\nB", **given)
    assert results.summary["investment_million"] == pytest.approx(50)
    assert warned(results, "is taken as your own and is not used")


def test_a_share_met_by_imports_is_said_to_be(solve):
    far = TWO | {"existing_plants": f"{EXISTING}\nOld,B,gas,500,1"}
    results = solve(PLAIN, **far, targets=f"{TARGETS}\nClean,energy_share,wind,A,,,,0.8,")
    assert cell(results.tables["targets"], "members_share") == 0
    assert warned(results, "make only 0% of the demand")


def test_a_share_raised_by_exports_is_said_to_be(solve):
    market = "market,node,export_mw,export_price\nNorth,A,50,15"
    results = solve(
        PLAIN, **WINDY, markets=market, targets=f"{TARGETS}\nClean,energy_share,wind,,,,,0,"
    )
    assert warned(results, "exports and losses must come from them too")
