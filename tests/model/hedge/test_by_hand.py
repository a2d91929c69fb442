"""`hedge` on studies that are solved by hand, and what it refuses."""

import json

import openpyxl
import pytest

from model import api
from tests.support import cell, refusal, run_command, running, tiny

# A flat load of 100 MW. Old burns fuel at 50 a MWh. Sun costs 3 million a MW and burns nothing, and so pays
# at a price above 3e6 / (8760 x WEIGHT), which is 32.7.
FLAT = {
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,876",
    "fuels": "fuel,price,gcal_per_unit\noil,50,1",
    "existing_plants": "plant,node,technology,capacity_mw,fuel,heat_rate_kcal_kwh\nOld,A,gas,100,oil,1000",
    "candidate_plants": "plant,node,technology,investment_per_kw,variable_cost_mwh\nSun,A,other,3000,0",
}
CHEAP, DEAR = running(876_000, 10), running(876_000, 50)  # with no Sun; with all of it, 300
TWO_YEARS = {"periods": "period,first_year,last_year\n1,2030,2030\n2,2031,2031"}
METHODS = pytest.mark.parametrize("method", ["direct", "decomposition"])


def futures(folder, cases, keys="", until=2030, criterion="expected", **tables):
    listed = "".join(f"\n    {line}" for line in cases.splitlines())
    text = f"{keys}\nfutures:\n  decide_until: {until}\n  criterion: {criterion}\n  cases:{listed}"
    return tiny(folder, text, **FLAT | tables)


def prices(cheap=0.6):
    return f"cheap: {{probability: {cheap}, fuel_price_scale: 0.2}}\ndear: {{probability: {1 - cheap:.2f}}}"


def first_mw(results):
    return dict(
        zip(
            results.tables["first_works"].asset, results.tables["first_works"].added_mw, strict=True
        )
    )


@METHODS
def test_the_mean_price_decides_and_the_figures_follow(tmp_path, method):
    results = api.hedge(futures(tmp_path, prices(0.4), f"solver: {{method: {method}}}"))
    assert first_mw(results) == pytest.approx({"Sun": 100})  # the mean price is 34
    assert results.summary["expected_cost_million"] == pytest.approx(300)
    assert results.summary["worst_regret_million"] == pytest.approx(300 - CHEAP)
    assert results.summary["value_of_information_million"] == pytest.approx(0.4 * (300 - CHEAP))
    assert cell(
        results.tables["regret"], "regret_million", start="cheap", future="dear"
    ) == pytest.approx(DEAR - 300)


def test_hedging_is_worth_what_the_likeliest_start_would_lose(tmp_path):
    results = api.hedge(
        futures(
            tmp_path,
            "cheap: {probability: 60%, fuel_price_scale: 0.2}\ndear: {probability: 40%, fuel_price_scale: 2}",
        )
    )
    assert results.summary["value_of_hedging_million"] == pytest.approx(
        0.6 * CHEAP + 0.4 * 2 * DEAR - 300
    )


@METHODS
def test_the_worst_regrets_are_made_equal_and_need_no_probabilities(tmp_path, method):
    path = futures(
        tmp_path,
        "cheap: {fuel_price_scale: 0.2}\ndear:",
        f"solver: {{method: {method}}}",
        criterion="regret",
    )
    results, share = api.hedge(path), (DEAR - 300) / (DEAR - CHEAP)
    assert first_mw(results) == pytest.approx({"Sun": 100 * share}, rel=1e-4)
    assert results.summary["worst_regret_million"] == pytest.approx(share * (300 - CHEAP), rel=1e-4)
    assert results.summary["expected_cost_million"] is None


@METHODS
def test_whole_units_stay_whole(tmp_path, method):
    # With one unit of 60 MW the regrets are 124.9 and 63.7; with none 0 and 159.4.
    sun = "plant,node,technology,investment_per_kw,unit_mw\nSun,A,other,3000,60"
    keys = f"whole_units: true\nsolver: {{method: {method}}}"
    results = api.hedge(futures(tmp_path, prices(), keys, criterion="regret", candidate_plants=sun))
    own_dear = min(180 + 0.4 * DEAR, 360)
    assert cell(
        results.tables["regret"], "cost_million", start="dear", future="cheap"
    ) == pytest.approx(360)
    assert results.tables["futures"].own_cost_million.tolist() == pytest.approx([CHEAP, own_dear])
    assert results.summary["worst_regret_million"] == pytest.approx(
        min(0.6 * (300 - CHEAP), DEAR - own_dear)
    )


@METHODS
def test_a_future_of_probability_0_must_still_be_served(tmp_path, method):
    cases = (
        "usual: {probability: 1, fuel_price_scale: 0.2}\nboom: {probability: 0, demand_scale: 1.5}"
    )
    results = api.hedge(futures(tmp_path, cases, f"solver: {{method: {method}}}"))
    assert first_mw(results) == pytest.approx({"Sun": 50})
    assert not cell(results.tables["regret"], "has_plan", start="usual", future="boom")


@pytest.mark.parametrize(("years", "is_tied"), [(0, False), (1, True)])
def test_a_later_work_is_tied_if_its_construction_starts_in_time(tmp_path, years, is_tied):
    sun = f"plant,node,technology,investment_per_kw,earliest_year,construction_years\nSun,A,other,3000,2031,{years}"
    results = api.hedge(futures(tmp_path, prices(0.1), candidate_plants=sun, **TWO_YEARS))
    built = results.tables["plan"].query("period == '2'").set_index("future").total_mw.to_dict()
    assert built == pytest.approx({"cheap": 100 * is_tied, "dear": 100})


@METHODS
def test_a_closure_is_shared_and_is_made_only_if_it_saves(tmp_path, method):
    plants = (
        "plant,node,technology,capacity_mw,fuel,heat_rate_kcal_kwh,fixed_cost_kw_year,retire_from\n"
        "Old,A,gas,100,oil,1000,10,2030\nIdle,A,gas,10,oil,3000,0,2030"
    )
    cases = (
        "low: {probability: 0.5, demand_scale: 0.5}\nhigh: {probability: 0.5, demand_scale: 0.8}"
    )
    dear_sun = "plant,node,technology,investment_per_kw\nSun,A,other,9000"
    keys = f"solver: {{method: {method}}}"
    results = api.hedge(
        futures(tmp_path, cases, keys, existing_plants=plants, candidate_plants=dear_sun)
    )
    closed = results.tables["first_closures"].set_index("plant").retired_mw.to_dict()
    assert closed == pytest.approx({"Old": 20})
    assert not cell(results.tables["regret"], "has_plan", start="low", future="high")


@pytest.mark.parametrize("keys", ["candidate_plants.Sun.earliest_year: 2031", "force_out: Sun"])
def test_a_work_that_one_future_delays_or_bars_is_said_to_be_left_out(tmp_path, keys):
    cases = f"usual: {{probability: 0.9}}\nlate: {{probability: 0.1, {keys}}}"
    results = api.hedge(futures(tmp_path, cases, **TWO_YEARS))
    assert first_mw(results) == {}
    assert any("“late” delays or rules out: “Sun”" in text for text in results.summary["cautions"])


def test_a_year_within_the_first_period_decides_nothing_and_says_so(tmp_path):
    path = futures(tmp_path, prices(), periods="period,first_year,last_year\n1,2030,2034")
    done = run_command("hedge", path, "--out", tmp_path / "out")
    assert "No work needs to start by 2030" in done.stdout
    assert "To decide them now, give 2034" in done.stdout


def test_a_future_keeps_the_scenarios_changes_and_may_have_its_own_study(tmp_path):
    tiny(tmp_path / "other", **FLAT | {"fuels": "fuel,price,gcal_per_unit\noil,10,1"})
    cases = (
        "own: {probability: 0.5, changes: [{table: fuels, column: price, scale: 0.5}]}\n"
        "other: {probability: 0.5, study: other/study}"
    )
    path = futures(tmp_path, cases, "changes: [{table: fuels, column: price, scale: 0.8}]")
    own = api.hedge(path).tables["futures"].own_cost_million.tolist()
    assert own == pytest.approx([running(876_000, 20), running(876_000, 8)])


@pytest.mark.parametrize(
    ("cases", "options", "words"),
    [
        (
            "a: {probability: 0.5}\nb: {probability: 0.4}",
            {},
            "(futures.cases): The probabilities sum to 0.9,",
        ),
        ("a: {probability: 1}\nb:", {}, "line 8 (futures.cases.b): It has no `probability`"),
        ("a: {probability: 1}\nb:", {"criterion": "regret"}, "It has no `probability`"),
        ("a: {probability: 30}", {}, "must be a number from 0 to 1"),
        (
            "a: {probability: 1}",
            {"until": 2040},
            "2040 is outside the study, which runs from 2030 to 2031",
        ),
        (
            "a: {probability: 1, period_years: 2}",
            {},
            "(futures.cases.a): This future changes the periods",
        ),
        ("a: {probability: 1, discount_rate: 0.05}", {}, "changes the discount_rate"),
        ("a: {probability: 1, candidate_plants.Sun.plant: Moon}", {}, "changes the candidates"),
        ("a: {probability: 1, demand: 2}", {}, "(futures.cases.a) (demand): There is no such key"),
        ("a: {probability: 1, fuels.gas.price: 2}", {}, "matches no row of fuels"),
        ("a: {probability: 1, solver.gap: 0.1}", {}, "A future cannot set solver.gap"),
        ("Hedged: {probability: 1}", {}, "needs a name of its own"),
        ("", {}, "The scenario lists no futures"),
    ],
)
def test_bad_futures_are_refused_by_hedge_and_by_check(tmp_path, cases, options, words):
    path = futures(tmp_path, cases, **options, **TWO_YEARS)
    assert words in refusal(api.hedge, path)
    assert words in refusal(api.check, path)


def test_a_future_with_no_plan_is_named_with_its_diagnosis(tmp_path):
    cases = "fine: {probability: 0.5}\nboom: {probability: 0.5, demand_scale: 1.5, force_out: Sun}"
    done = run_command("hedge", futures(tmp_path, cases), "--out", tmp_path / "out")
    assert done.exit_code == 3
    assert (
        "The future “boom” has no plan" in done.stderr and "falls short by 50.0 MW" in done.stderr
    )


@METHODS
def test_futures_that_cannot_agree_are_named_with_the_work(tmp_path, method):
    cases = "ban: {probability: 0.5, force_out: Sun}\nboom: {probability: 0.5, demand_scale: 1.5}"
    done = run_command(
        "hedge",
        futures(tmp_path, cases, f"solver: {{method: {method}}}"),
        "--out",
        tmp_path / "out",
    )
    assert done.exit_code == 3
    assert "Sun, 2030: at their nearest, “boom” adds 50.0 MW, and “ban” 0.0 MW" in done.stderr


@pytest.mark.parametrize(("language", "words"), [("en", "Start 100"), ("es", "Inicie 100")])
def test_the_report_says_what_to_start_and_names_stay_text(tmp_path, language, words):
    cases = "'=<b>': {probability: 0.5, demand_scale: 0.5, fuel_price_scale: 0.5}\nb: {probability: 0.5, fuel_price_scale: 3}"
    old = "plant,node,technology,capacity_mw,fuel,heat_rate_kcal_kwh\nOld,A,gas,50,oil,1000"
    out = tmp_path / "out"
    done = run_command(
        "hedge", futures(tmp_path, cases, existing_plants=old), "--out", out, "--lang", language
    )
    assert done.exit_code == 0 and words in done.stdout
    assert "=<b>" not in (out / "report.html").read_text(encoding="utf-8")
    cells = [
        cell
        for sheet in openpyxl.load_workbook(out / "report.xlsx")
        for row in sheet
        for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value == "=<b>"} == {"s"}
    assert {"no plan", "sin plan"} & {cell.value for cell in cells}
    assert (
        json.loads((out / "summary.json").read_text(encoding="utf-8"))["value_of_hedging_million"]
        is None
    )


def test_an_input_that_one_future_does_not_use_is_listed_under_its_name(tmp_path):
    cases = (
        "usual: {probability: 0.5}\nstiff: {probability: 0.5, existing_plants.Old.min_load: 0.4}"
    )
    summary = api.hedge(futures(tmp_path, cases)).summary
    assert summary["unused_inputs"] == ["existing_plants.min_load"]
    unused = "In “stiff”: Filled in, and not used by this command: existing_plants.min_load."
    assert unused in summary["notes"]


def test_a_future_that_replaces_what_was_set_for_the_run_says_so(tmp_path):
    warnings = api.hedge(futures(tmp_path, prices()), {"fuel_price_scale.oil": 2}).summary[
        "warnings"
    ]
    assert any("fuel_price_scale.oil: In “cheap”: It is not used" in text for text in warnings)


def test_check_refuses_a_future_that_commits_units_with_no_days(tmp_path):
    path = futures(tmp_path, "only: {probability: 1, commitment: true}")
    assert "(futures.cases.only) (commitment): Commitment follows the hours" in refusal(
        api.check, path
    )


def test_the_first_works_count_on_no_power_dumped_on_a_lossy_line(tmp_path):
    tables = {
        "nodes": "node\nA\nB\nC",
        "demand": "node,year,peak_mw,energy_gwh\nA,2030,0,0\nB,2030,0,0\nC,2030,150,1314",
        "lines": "line,from_node,to_node,existing_mw,reactance,loss\n"
        "AB,A,B,500,0.1,0.05\nBC,B,C,20,0.1,\nAC,A,C,500,0.1,",
        "existing_plants": "plant,node,technology,capacity_mw,variable_cost_mwh\nFar,A,gas,400,10\nNear,C,gas,400,50",
        "candidate_plants": "plant,node,technology,investment_per_kw,variable_cost_mwh\nNew,C,gas,1500,20",
    }
    cases = "low: {demand_scale: 0.6}\nhigh: {demand_scale: 1.4}"
    results = api.hedge(futures(tmp_path, cases, "network: dc", criterion="regret", **tables))
    # A MW more raises one regret and lowers the other, so the worst is least where they meet.
    low, high = results.tables["futures"].regret_million
    assert low == pytest.approx(high) and low > 1


CLOSABLE = {
    "existing_plants": "plant,node,technology,capacity_mw,variable_cost_mwh,retire_from,fixed_cost_kw_year\n"
    "Enough,A,gas,100,10,,\nOld,A,gas,100,50,2030,80",
    "candidate_plants": None,
}


@METHODS
def test_futures_close_the_same_share_of_a_plant_whose_size_differs(tmp_path, method):
    cases = (
        "whole: {probability: 0.9}\nworn: {probability: 0.1, existing_plants.Old.capacity_mw: 40}"
    )
    results = api.hedge(futures(tmp_path, cases, f"solver: {{method: {method}}}", **CLOSABLE))
    assert cell(results.tables["first_closures"], "retired_mw", plant="Old") == pytest.approx(100)
    assert results.tables["regret"].cost_million.tolist() == pytest.approx([CHEAP] * 6)
    assert any("same share of them: “Old”" in text for text in results.summary["cautions"])


def test_a_closure_that_one_future_forbids_is_said_to_be_left_out(tmp_path):
    cases = (
        "free: {probability: 0.9}\nbound: {probability: 0.1, existing_plants.Old.retire_from: 2031}"
    )
    cautions = api.hedge(futures(tmp_path, cases, **CLOSABLE, **TWO_YEARS)).summary["cautions"]
    assert any("what “bound” keeps open: “Old”" in text for text in cautions)


def test_what_the_first_works_build_of_a_dam_is_not_counted_again_later(tmp_path):
    tables = {
        "demand": "node,year,peak_mw,energy_gwh\nA,2030,30,262.8\nA,2031,100,876",
        "candidate_plants": None,
        "hydro_plants": "plant,node,technology\nDam,A,hydro",
        "hydro_sizes": "plant,capacity_mw,cost_million\nDam,100,100",
        "hydro_energy": "plant,capacity_mw,hydrology,energy_gwh\nDam,100,mean,876",
    }
    path = futures(tmp_path, prices(), **tables, **TWO_YEARS)
    assert (
        "Dam (70\N{NO-BREAK SPACE}MW)"
        in run_command("hedge", path, "--out", tmp_path / "out").stdout
    )


def test_no_later_work_is_listed_where_no_future_builds_one(tmp_path):
    run_command("hedge", futures(tmp_path, prices(0.4)), "--out", tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "No future builds anything more" in page and "Later works in each future" not in page
