"""Studies on which the equations once gave a wrong answer in silence. Each answer is worked by hand."""

import shutil

import pytest

from model import api
from tests.cases.test_cases import CASES, FOR_EVER, MID_YEAR, case, planned_gwh, total, warns
from tests.support import cell, run_command, write_tables


def with_tables(tmp_path, name, **tables):
    folder = shutil.copytree(CASES / name, tmp_path / name)
    write_tables(folder / "study", tables)
    return folder / "scenario.yaml"


def cautions(results):
    return " ".join(results.summary["cautions"])


def sampled(scenario, **options):
    return api.adequacy(scenario, samples=2, jobs=1, **options)


def lost(results):
    return results.tables["by_node"][["lole_hours", "eens_mwh"]].iloc[0].tolist()


def built_mw(results, asset):
    return results.tables["plan"].query("asset == @asset").added_mw.sum()


def test_with_the_first_year_apart_wind_at_121_does_not_replace_diesel_at_100():
    results = api.solve(case("first-period-free-years", first_year_apart=True))
    assert total(results) == pytest.approx(87.6 * FOR_EVER)
    assert results.tables["plan"].added_mw.sum() == pytest.approx(0)
    assert results.tables["periods"].first_year.tolist() == [2025, 2026, 2031]
    assert results.tables["periods"].period[0] == "2025"
    assert cautions(results) == ""


def test_without_it_the_first_screen_says_that_the_first_works_are_favoured(tmp_path):
    scenario = CASES / "first-period-free-years" / "scenario.yaml"
    shown = run_command("solve", scenario, "--no-report", "--out", tmp_path).stdout
    opening = " ".join(shown.split("Total cost")[0].split())
    assert "favoured" in opening
    assert "first_year_apart" in opening


@pytest.mark.parametrize("keys", [{"ramp_from_zero": True}, {"period_years": 1}])
def test_works_that_are_not_favoured_get_no_caution(keys):
    assert "favoured" not in cautions(api.solve(case("first-period-free-years", **keys)))


def test_a_value_for_the_first_period_goes_to_both_its_parts():
    first = api.solve(case("first-period-free-years")).tables["periods"].period[0]
    keys = {"first_year_apart": True, "reserve_margin": {"A": {first: -0.5, "default": -0.1}}}
    balance = api.solve(case("first-period-free-years", **keys)).tables["balance"]
    assert balance.query("condition == 'capacity'").demand_mw.tolist() == pytest.approx(
        [50, 50, 90]
    )


def test_a_blank_study_starts_with_the_corrected_keys(tmp_path):
    assert run_command("init", tmp_path, "--blank").exit_code == 0
    scenario = api.load_scenario(tmp_path / "scenarios" / "base.yaml")
    assert (scenario.first_year_apart, scenario.reservoir_by_share) == (True, True)


@pytest.mark.slow
def test_a_pond_does_not_borrow_from_other_days():
    # On 73 days the wind stops for 12 hours. Gas leaves 720 MWh, and the river and the pond give 480.
    scenario = case("pond-borrows-other-days")
    balance = api.solve(scenario).tables["balance"]
    assert (balance.unserved_mw * balance.hours).sum() == pytest.approx(240 * 73)
    # It opens with 120 MWh, which are spread over the year. A tenth of its hours are short.
    unserved_gwh = api.operate(scenario).tables["deficit"].unserved_gwh[0]
    assert unserved_gwh == pytest.approx(17.52 - 0.012)
    assert lost(sampled(scenario))[1] == pytest.approx(240 * 73)


def test_yearly_limits_on_pace_are_summed():
    results = api.solve(case("pace-by-year"))
    assert built_mw(results, "Field") == pytest.approx(10 + 20 + 90)
    assert not warns(results, "Pace")


@pytest.mark.parametrize(
    ("rows", "mw", "warning"),
    [
        ("Early,added_mw,geothermal,,2026,,10\nLate,added_mw,Field,2027,,,20", 10 + 20 + 20, None),
        ("Always,added_mw,geothermal,,,,50\nTight,added_mw,geothermal,2027,2027,,5", 50 + 5 + 50, None),
        # At 4 million a MW:
        ("A,investment_million,geothermal,,2026,,8\nA,investment_million,geothermal,2027,,,40", 2 + 10 + 10, None),
        ("Last,added_mw,geothermal,2028,,,30", 3 * 30, "taken to hold in all"),
    ],
)  # fmt: skip
def test_each_years_tightest_limit_on_the_same_additions_counts(tmp_path, rows, mw, warning):
    targets = f"target,quantity,of,from_year,to_year,at_least,at_most\n{rows}"
    results = api.solve(with_tables(tmp_path, "pace-by-year", targets=targets))
    assert built_mw(results, "Field") == pytest.approx(mw)
    assert warns(results, warning or "targets") == bool(warning)


@pytest.mark.parametrize("year", [2026, 2028])
def test_a_floor_on_one_years_additions_is_asked_once(tmp_path, year):
    targets = f"target,quantity,of,from_year,to_year,at_least\nSome,added_mw,Field,{year},{year},25"
    scenario = with_tables(tmp_path, "pace-by-year", targets=targets)
    results = api.solve(scenario, {"investment_scale": {"Field": 9}})
    assert built_mw(results, "Field") == pytest.approx(25)


@pytest.mark.slow
def test_typical_days_meet_the_forecasts_peak():
    # 4 hours a day at 150 MW and 20 at 90; the peaker gives what passes 125.
    scenario = case("typical-days-miss-forecast-peak")
    gwh = 25 * 4 * 365 / 1000
    assert planned_gwh(api.solve(scenario), "peaker") == pytest.approx(gwh)
    operated = api.operate(scenario).tables
    assert cell(operated["generation"], "energy_gwh", plant="peaker") == pytest.approx(gwh)
    assert operated["years"].running_million[0] == pytest.approx(839.5 * 0.02 + gwh * 0.2)
    assert cell(api.simulate(scenario).tables["generation"], "energy_gwh", plant="peaker") == pytest.approx(gwh)  # fmt: skip


@pytest.mark.parametrize("parts", ["seasons", "months"])
def test_blocks_are_the_duration_curve_where_there_are_no_hours(parts):
    # 100 MW for a fifth of the year, against one unit of 90.
    scenario = case("block-loads-ignored", **{"yearly.parts": parts})
    results = sampled(scenario, programme=True)
    assert lost(results) == pytest.approx([1752, 17520], rel=0 if parts == "seasons" else 2e-3)
    assert not warns(results, "typical curve")


def test_simulate_takes_the_blocks_too(tmp_path):
    programme = "plant,year,retired_mw\nOld,2030,0"
    results = api.simulate(with_tables(tmp_path, "block-loads-ignored", programme=programme), programme=True)  # fmt: skip
    assert results.tables["years"][["lole_hours", "eens_mwh"]].iloc[0].tolist() == pytest.approx([1752, 17520])  # fmt: skip


def test_a_block_is_the_same_hours_at_every_node(tmp_path):
    # A has 100 MW when B has 50, and 50 when B has 100. So they need 150 of their 180 MW.
    scenario = with_tables(
        tmp_path,
        "block-loads-ignored",
        nodes="node\nA\nB",
        demand="node,year,peak_mw,energy_gwh\nA,2030,100,525.6\nB,2030,100,788.4",
        block_loads="node,block,relative_load\nA,peak,100\nA,rest,50\nB,peak,50\nB,rest,100",
        existing_plants="plant,node,technology,capacity_mw,units\nOld,A,diesel,90,1\nFar,B,diesel,50,1",
        lines="line,from_node,to_node,existing_mw\nAB,A,B,100",
        programme="plant,year,retired_mw\nOld,2030,0",
    )
    assert lost(sampled(scenario, programme=True)) == pytest.approx([8760, 87600])
    years = api.simulate(scenario, programme=True).tables["years"]
    assert [years.lole_hours[0], years.eens_mwh[0]] == pytest.approx([8760, 87600])


def test_blocks_that_fall_well_short_of_the_peak_are_told():
    higher = [{"table": "demand", "column": "peak_mw", "set": 125}]
    scenario = case("block-loads-ignored", changes=higher)
    assert any("reach only 80% of the peak" in warning for warning in api.check(scenario))
    assert "100.0 of 125.0 MW" in cautions(sampled(scenario, programme=True))


def test_a_hydro_plant_keeps_its_max_factor_in_every_command(tmp_path):
    # The lake gives 60 MW of the 100 that a fifth of the year needs, and diesel at 200 the rest.
    scenario = with_tables(tmp_path, "hydro-above-firm", availability="name,max_factor\nLake,0.6")
    million = 40 * 1752 * 200 / 1e6
    solved = api.solve(scenario)
    assert total(solved) == pytest.approx(million * MID_YEAR)
    assert not warns(solved, "well above")
    operated = api.operate(api.load_scenario(scenario, {"operate.years_after": 0}))
    assert operated.tables["years"].running_million[0] == pytest.approx(million)
    firm = {"changes": [{"table": "technologies", "column": "capacity_credit", "set": 1}]}
    simulated = api.simulate(api.load_scenario(scenario, firm)).tables["generation"]
    assert cell(simulated, "energy_gwh", plant="Old") == pytest.approx(40 * 1.752)
    more = api.load_scenario(scenario, firm | {"demand_scale": 1.05})
    assert lost(sampled(more, programme=True)) == pytest.approx([1752, 5 * 1752])


def test_a_plan_that_runs_hydro_above_its_firm_mw_says_so():
    assert warns(api.solve(case("hydro-above-firm")), "well above", "Lake", "max_factor")


def test_with_credits_by_season_the_reserve_holds_after_the_harvest(tmp_path):
    scenario = with_tables(
        tmp_path, "reserve-one-month", credits="name,season,credit\nbagasse,off,0"
    )
    results = api.solve(scenario)
    assert built_mw(results, "Turbine") == pytest.approx(120)
    assert results.summary["warnings"] == []
    assert api.simulate(scenario).tables["years"].reserve_margin[0] == pytest.approx(0.2)


@pytest.mark.parametrize("command", [api.solve, api.simulate])
def test_without_them_a_credit_above_the_plants_output_is_told(command):
    results = command(case("reserve-one-month"))
    assert warns(results, "70% of “Mill”", "only 0% in “off”")
    assert "70 MW at “A”" in cautions(results)


def test_adequacy_keeps_a_limit_on_a_years_energy():
    # The only plant may make 438 of the 876 GWh.
    assert lost(sampled(case("fuel-limit-not-in-adequacy"))) == pytest.approx([4380, 438_000])


@pytest.mark.slow
def test_limited_fuel_is_kept_for_the_hours_that_need_it(tmp_path):
    # Another plant gives 60 MW, so the limited ones owe 40 MW all year: 350.4 GWh.
    plants = "plant,node,technology,capacity_mw,variable_cost_mwh\ngt,A,th,30,10\ngt2,A,th,30,10\nOil,A,th,60,90"
    for gwh, short in ((360, 0), (300, 50_400)):
        limits = f"group,member,quantity,limit\nG,gt,energy,{gwh}\nG,gt2,energy,{gwh}"
        folder = tmp_path / str(gwh)
        scenario = with_tables(folder, "fuel-limit-not-in-adequacy", existing_plants=plants, group_limits=limits)  # fmt: skip
        assert lost(sampled(scenario))[1] == pytest.approx(short)


@pytest.mark.parametrize(
    ("plants", "limits"),
    [
        # 56 and 44 MW all year keep both.
        ("gt,A,th,60,10\ngt2,A,th,60,10", "G,gt,energy,500\nH,gt2,energy,390"),
        # 50, 25 and 25 MW keep both.
        ("gt,A,th,60,10\nB,A,th,30,10\nC,A,th,30,10", "G,gt,energy,450\nH,B,energy,450\nH,C,energy,450"),
    ],
)  # fmt: skip
def test_several_limits_are_drawn_on_together(tmp_path, plants, limits):
    scenario = with_tables(
        tmp_path,
        "fuel-limit-not-in-adequacy",
        existing_plants=f"plant,node,technology,capacity_mw,variable_cost_mwh\n{plants}",
        group_limits=f"group,member,quantity,limit\n{limits}",
    )
    assert lost(sampled(scenario)) == [0, 0]


def test_a_short_block_keeps_its_hours_across_the_months(tmp_path):
    # 8.76 hours at 100 MW, which is under an hour a month.
    scenario = with_tables(
        tmp_path,
        "block-loads-ignored",
        blocks="block,duration\npeak,0.001\nrest,0.999",
        demand="node,year,peak_mw,energy_gwh\nA,2030,100,438.438",
    )
    by_month = api.load_scenario(scenario, {"yearly.parts": "months"})
    assert lost(sampled(by_month, programme=True)) == pytest.approx([9, 90])


def test_a_planners_own_sheet_of_loans_is_not_the_table_credits(tmp_path):
    loans = "name,credit,from_year\nDevelopment bank,120,2030\nBond,80,2031"
    results = api.solve(with_tables(tmp_path, "reserve-one-month", credits=loans))
    assert built_mw(results, "Turbine") == pytest.approx(100)
    assert warns(results, "taken as your own")


def test_adequacy_names_the_limits_that_it_does_not_keep(tmp_path):
    targets = "target,quantity,of,at_most\nLittle,energy_gwh,gt,400"
    scenario = with_tables(tmp_path, "fuel-limit-not-in-adequacy", targets=targets)
    assert warns(sampled(scenario), "pass these limits", "Little")


def test_adequacy_uses_values_by_year():
    results = sampled(case("by-year-called-unused"), programme=True)
    by_year = results.tables["by_year"].query("node.isna()").eens_mwh
    assert by_year.tolist() == pytest.approx([20 * 8760, 10 * 8760, 0])
    assert "by_year" not in results.summary["unused_inputs"]


def test_a_sliver_of_a_dam_with_the_whole_pond_is_told():
    assert "With 0.8% of its dam built, “Dam” uses" in cautions(api.solve(case("sliver-of-dam")))
    for key in ("reservoir_by_share", "whole_projects"):
        results = api.solve(case("sliver-of-dam", **{key: True}))
        assert built_mw(results, "Dam") == pytest.approx(0, abs=1e-9)
        assert total(results) == pytest.approx(2646.02, abs=0.005)
        assert cautions(results) == ""
