"""Every page names its study, its overrides and its date, and carries the cautions about its plan."""

from datetime import date

import openpyxl
import pytest

from model import api
from model.analysis.comparison import compare_runs
from model.results import Results
from preprocess.common.language import set_language
from reports.adequacy.report import describe_adequacy
from reports.alternatives import describe_alternatives
from reports.benefits import describe_benefits
from reports.comparison import describe_comparison
from reports.glossary import in_readers_words
from reports.no_plan import describe_no_plan
from reports.operate.report import describe_operation
from reports.plan.report import describe_plan
from reports.yearly import describe_years
from tests.support import refusal, run_command, tiny, watched_page, write_tables

TWO = {
    "nodes": "node\nA\nB",
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,438\nB,2030,100,438",
    "candidate_plants": "plant,node,technology,investment_per_kw,variable_cost_mwh,note\n"
    "Gas,A,gas,500,10,estimated\nDear,B,gas,500,20,",
    "lines": "line,from_node,to_node,existing_mw\nAB,A,B,100",
    "unit_defaults": "technology,unit_mw,forced_outage_rate,maintenance_days\ngas,50,0,0",
}
KEYS = "yearly: {unserved_cost: 500}\n"
WORDING = "title: {en: The <b>plan</b>, es: El plan}\nnote: =It is no forecast."
ADEQUACY = ("adequacy", "--samples", 2, "--jobs", 1)


def header(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    return page.split("<header>")[1].split("</header>")[0]


@pytest.mark.parametrize(
    "command",
    [
        *([name] for name in ("solve", "benefits", "simulate", "operate", "screening")),
        ADEQUACY,
        ["sweep", "--set", "sweep.reserve_margin=[0,0.1]"],
        ["solve", "--set", "force_out=Gas,Dear"],  # which has no plan
    ],
    ids=lambda command: " ".join(map(str, command)),
)
def test_a_page_names_its_origin(tmp_path, command):
    scenario, out, days = tiny(tmp_path, KEYS + WORDING, **TWO), tmp_path / "out", [date.today()]
    run_command(*command, scenario, "--set", "demand_scale=1.3", "--out", out)
    days.append(date.today())
    text = header(out)
    assert "The &lt;b&gt;plan&lt;/b&gt; (modified)</h1>" in text
    assert "Study study, scenario case.yaml. Changed for this run: " in text
    assert "multiplier of demand = 1.3" in text and "=It is no forecast." in text
    assert any(f"Made on {day.day} {day:%B %Y}." in text for day in days)
    cell = openpyxl.load_workbook(out / "report.xlsx").worksheets[0]["A2"]
    assert cell.data_type == "s" and "multiplier of demand = 1.3" in cell.value


def test_a_page_with_no_scenario_names_its_files(tmp_path):
    write_tables(tmp_path, {"u": "capacity_mw,forced_outage_rate\n100,0.1", "l": "load_mw\n50\n60"})
    files = ("--units", tmp_path / "u.csv", "--load", tmp_path / "l.csv")
    printed = run_command("reliability", *files, "--out", tmp_path / "out").stdout
    assert "From u.csv and l.csv. Made on " in printed
    assert "Loss-of-load expectation (LOLE)" in printed


def test_a_note_is_inherited_and_a_title_is_not(tmp_path):
    tiny(tmp_path, WORDING)
    (tmp_path / "child.yaml").write_text("extends: case.yaml", encoding="utf-8")
    spanish = ("--no-report", "--set", "language=es", "--out", tmp_path / "out")
    parent, child = (
        run_command("solve", tmp_path / name, *spanish).stdout.splitlines()
        for name in ("case.yaml", "child.yaml")
    )
    assert (parent[0], child[0]) == ("Plan de mínimo costo: El plan", "Plan de mínimo costo: child")
    assert parent[3] == child[3] == "=It is no forecast."
    set_language("en")
    assert "(title" in refusal(
        api.load_scenario, tmp_path / "case.yaml", {"title": {"fr": "Le plan"}}
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("", "covers 2030 and every later year"),
        ("years_after: 25", "covers 2030–2055"),
        ("years_after: 0", "covers only 2030."),
    ],
)
def test_the_plan_says_what_its_cost_covers(tmp_path, keys, words):
    results = api.solve(tiny(tmp_path, keys))
    assert (
        words
        in describe_plan(results.summary, in_readers_words(results.tables), "").answers[1].text
    )


def test_a_lone_first_year_is_told_with_the_next_period(tmp_path):
    tables = {
        "periods": "period,first_year,last_year\n1,2030,2034\n2,2035,2039",
        "demand": "node,year,peak_mw,energy_gwh\nA,2030,10,40\nA,2034,100,400\nA,2039,150,600",
    }
    results = api.solve(tiny(tmp_path, "first_year_apart: true", **tables))
    text = describe_plan(results.summary, in_readers_words(results.tables), "").answers[0].text
    text = text.replace("\xa0", " ")
    assert text.startswith("First, in 2030: 10 MW of plants (Gas). Then, in 2031–2034: 90 MW")
    assert "The investment up to 2034 is 50.0 million" in text  # 100 MW at 500 a kW


def cautioned(results, *cautions):
    return Results(results.summary | {"cautions": list(cautions)}, results.tables)


@pytest.mark.parametrize(
    ("work", "describe"),
    [
        (api.solve, lambda summary, tables: describe_plan(summary, tables, "")),
        (lambda path: api.solve(path, {"force_out": "Gas,Dear"}), describe_no_plan),
        (api.alternatives, describe_alternatives),
        (api.benefits, describe_benefits),
        (api.simulate, describe_years),
        (api.operate, describe_operation),
        (lambda path: api.adequacy(path, samples=2, jobs=1), describe_adequacy),
    ],
)
def test_each_caution_has_its_own_line_in_the_opening(tmp_path, work, describe):
    results = cautioned(work(tiny(tmp_path, KEYS, **TWO)), "Mind this.", "And this.")
    last = describe(results.summary, in_readers_words(results.tables)).answers[-1]
    assert last.warning and {"• Mind this.", "• And this."} <= set(last.text.splitlines())
    assert describe is describe_no_plan or "estimates, in 1 of its rows" in last.text


def test_compare_carries_its_runs_cautions_and_shares_the_base_of_benefits(tmp_path):
    scenario = tiny(tmp_path, **TWO)
    runs = {
        "joined": cautioned(api.solve(scenario), "Of both.", "Of one."),
        "apart": cautioned(api.solve(scenario, {"interconnected": False}), "Of both."),
    }
    results = compare_runs(runs)
    document = describe_comparison(results.summary, in_readers_words(results.tables))
    cost, _, assumed, trust = (answer.text for answer in document.answers)
    assert trust.splitlines()[:2] == ["• Of both.", "• joined: Of one."]
    assert "estimates, in 1 of its rows" in trust
    assert assumed == "The scenarios differ in the interconnection (joined: yes; apart: no)."
    assert document.origin == "joined: study study. apart: study study, with interconnection = no."
    # Apart, 200 MW cost 100 million, and 438 GWh run for 45.9 at 10 a MWh and 91.9 at 20. The line
    # saves 45.9 of that 237.8.
    assert "is 45.9 million, or 19.3% of that run's cost" in cost
    benefits = api.benefits(scenario)
    saving = describe_benefits(benefits.summary, in_readers_words(benefits.tables)).answers[0].text
    assert "45.9 million in present value, or 19.3% of the cost without them" in saving


def test_operate_and_adequacy_link_to_each_other_and_to_the_plan(browser, tmp_path):
    scenario, plan = tiny(tmp_path, KEYS, **TWO), tmp_path / "results"
    run_command("solve", scenario, "--out", plan)
    run_command("operate", scenario, "--out", plan / "operate")
    run_command(*ADEQUACY, scenario, "--out", plan / "adequacy")
    page = watched_page(browser, (plan / "operate" / "report.html").as_uri())
    assert page.locator(".links").inner_text().split(": ")[1].strip() == (
        "The plan; Adequacy, hour by hour (once you have run adequacy)."
    )

    def follow(text):
        page.locator(".links").get_by_text(text).click()
        page.wait_for_load_state()
        return page.locator("h1").inner_text().split(":")[0], page.locator(
            "#other-case"
        ).is_visible()

    assert follow("Adequacy") == ("Adequacy, hour by hour", False)
    assert "(" not in page.locator(".links").inner_text()
    assert follow("Operation") == ("Operation under uncertain inflows", False)
    run_command(*ADEQUACY, scenario, "--set", "demand_scale=1.3", "--out", plan / "adequacy")
    assert follow("Adequacy") == ("Adequacy, hour by hour", True)
    assert page.locator(".links").inner_text().count("it was of other inputs") == 2
    assert follow("The plan") == ("Least-cost plan", True)


@pytest.mark.slow
def test_in_other_folders_only_pages_of_the_same_case_are_linked(tmp_path):
    scenario = tiny(tmp_path, KEYS, **TWO)
    run_command("solve", scenario, "--set", "demand_scale=1.3", "--out", tmp_path / "more")
    run_command("operate", scenario, "--out", tmp_path / "my water")
    run_command(*ADEQUACY, scenario, "--out", tmp_path / "risk")
    water, risk = (
        (tmp_path / name / "report.html").read_text(encoding="utf-8").split("</main>")[0]
        for name in ("my water", "risk")
    )
    assert "report.html#" not in water
    assert risk.count("report.html#") == 1 and '"../my%20water/report.html#case-' in risk
