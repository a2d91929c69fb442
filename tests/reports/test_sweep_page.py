"""What a sweep's page says, and that it can be read."""

import json
import sqlite3
from contextlib import closing

import pandas as pd
import pytest

from model import api
from model.analysis.sweep import points
from model.analysis.sweep.journal import FILE_NAME
from model.analysis.sweep.notices import PointNotices, packed
from preprocess.common.errors import Caution, Notice
from preprocess.common.language import set_language
from preprocess.study.scenario import Scenario
from reports.key_values import key_phrase
from tests.reports.test_openings import LIMITS, PLANTS, said, swept, warned
from tests.support import ROOT, TWO_NODES, cell, run_command, running, tiny, watched_page

SLIVER = ROOT / "tests" / "cases" / "sliver-of-dam"
# Peaks of 100 MW, and a load of 50. Base meets the load, and Peak the rest at 0.2 million a MW.
BASE_AND_PEAK = f"{PLANTS}\nBase,A,other,500,10\nPeak,A,gas,200,90"


def test_a_sliver_of_a_dam_is_never_chosen_and_the_page_says_that_it_is_there():
    scenario = api.load_scenario(SLIVER / "scenario.yaml")
    tables = api.sweep(scenario).tables
    assert (tables["projects"].chosen.tolist(), len(tables["entries"])) == (["never"], 0)
    assert cell(tables["plans"], "dam_share", point=0) == pytest.approx(1.58 / 200, abs=1e-4)
    document = swept(scenario)
    assert "No plan builds anything but a small part of a dam." in said(document)
    assert "builds part of a dam: Dam (0.8%" in warned(document)
    whole = api.sweep(api.load_scenario(scenario, {"whole_projects": True})).tables
    assert whole["sweep"].total_cost_million[0] == pytest.approx(2646.02, abs=0.005)
    assert whole["part_built_dams"].empty


def test_a_dam_is_built_only_at_the_points_that_have_half_of_it():
    # The peak is 1,000 MW and there are 1,100, so the margin asks for 40, 120 and 200 MW of the dam.
    axes = {"reserve_margin": [0.14, 0.22, 0.3]}
    scenario = api.load_scenario(SLIVER / "scenario.yaml", {"hydro_sizes.Dam.cost_million": 5000})
    tables = api.sweep(scenario, axes).tables
    assert tables["plans"].dam_share.tolist() == pytest.approx([0.2, 0.6, 1])
    assert tables["entries"].point.tolist() == [1, 2]
    document = swept(scenario, **axes)
    assert "in how many: Dam (2)" in said(document)
    assert "Dam (20.0% to 60.0%, in 2 of the 3 plans)" in warned(document)


def test_a_journal_of_the_last_release_is_resumed(tmp_path, monkeypatch):
    # It has two points. The first builds nothing, and the second a sliver whose share it does not record.
    monkeypatch.setattr(points, "versions", lambda: {"modelo-global": "0.1.0"})
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as base:
        base.executescript((SLIVER / "journal-755d61b.sql").read_text(encoding="utf-8"))
    axes = {"demand_scale": [0.5, 1.0, 1.05]}
    setting = f"sweep={json.dumps(axes)}"
    outcome = run_command("sweep", SLIVER / "scenario.yaml", "--set", setting, "--out", tmp_path)
    assert (outcome.exit_code, "already solved: 1." in outcome.stderr) == (0, True)
    assert "At 1 of the 3 points: The plan was saved by an earlier version" in outcome.stdout
    fresh = api.sweep(SLIVER / "scenario.yaml", axes).tables
    for name, column in (
        ("sweep", "total_cost_million"),
        ("projects", "share"),
        ("plans", "dam_share"),
    ):
        saved = pd.read_csv(tmp_path / "tables" / f"{name}.csv", encoding="utf-8")
        assert saved[column].tolist() == pytest.approx(fresh[name][column].tolist())


def test_estimates_unserved_energy_and_cautions_reach_the_first_screen(tmp_path, monkeypatch):
    monkeypatch.setattr(
        points, "study_warnings", lambda _: (Caution("here", "Mind this.", "Do that."),)
    )
    scenario = tiny(
        tmp_path,
        candidate_plants=f"{PLANTS},note\nGas,A,gas,500,10,estimated",
        deficit="node,depth,cost_mwh\nA,0.1,20",
    )
    text = warned(swept(scenario, **{"candidate_plants.Gas.variable_cost_mwh": [10, 30]}))
    assert text.count("Mind this. Do that.") == 1
    assert "estimates, in 1 of its rows" in text
    assert "Plans that leave demand unserved: 1, with up to 43.8 GWh a year" in text


def test_what_every_point_is_forced_to_build_is_said(tmp_path):
    scenario = tiny(tmp_path, "force_in_mw: {Peak: 70}", candidate_plants=BASE_AND_PEAK)
    document = swept(scenario, **{"force_in_mw.Base": [60, 80]})
    assert "The scenario imposes at least 70\N{NO-BREAK SPACE}MW of Peak." in warned(document)


def test_it_has_the_studys_labels_and_says_where_it_comes_from(tmp_path):
    keys = "title: Caso\nnote: Solo un ejemplo.\nsweep: {reserve_margin: [0, 0.1]}"
    scenario = tiny(tmp_path, keys, labels="name,en,es\nGas,,Térmica nueva")
    out = tmp_path / "out"
    outcome = run_command(
        "sweep", scenario, "--set", "demand_scale=2", "--lang", "es", "--out", out
    )
    for words in (
        "Barrido: Caso (con cambios)",
        "Solo un ejemplo.",
        "de la demanda = 2",
        "Térmica nueva (200",
    ):
        assert words in outcome.stdout
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    assert summary["overrides"] == {"demand_scale": "2"}


def test_notices_that_differ_only_in_figures_or_names_are_given_once():
    notices, always = PointNotices(), Caution("", "Always.")
    for point, found in enumerate(
        (
            [always],
            [always, Caution("", "A uses 12.5%.", "Fix."), Notice("B2", "Short by 1,200.")],
            [always, Caution("", "A uses 3%.", "Fix."), Notice("B3", "Short by 7.")],
            [always, Caution("", "B uses 3%.", "Fix."), Notice("B2", "Short by 1,200.")],
        )
    ):
        notices.add(point, ["plain"], packed(found))
    assert notices.gathered() == [
        always,
        Caution("", "At 3 of the 4 points, for example at point 1: A uses 12.5%.", "Fix."),
        Notice("B2", "At 2 of the 4 points: Short by 1,200."),
        Notice("B3", "At 1 of the 4 points: Short by 7."),
        "plain",
    ]


def test_the_cautions_of_each_points_own_plan_reach_the_first_screen():
    scenario = SLIVER / "scenario.yaml"
    (caution,) = api.solve(scenario).summary["cautions"]
    text = warned(swept(scenario, demand_scale=[0.5, 1, 1.05]))
    assert f"At 2 of the 3 points: {caution}" in text
    assert text.count("of its reservoir") == 1


def test_it_says_what_more_reserve_changes(tmp_path):
    scenario = tiny(tmp_path, candidate_plants=BASE_AND_PEAK)
    text = said(swept(scenario, reserve_margin=[0.3, 0.1, 0.2]))
    assert (
        "Changing the reserve margin from 10% to 30% adds 4.0 million to the cost. "
        "New capacity rises in Gas (20 MW)."
    ) in text
    text = said(swept(scenario, reserve_margin=[0.1, 0.3], demand_scale=[1, 2]))
    assert "adds 4.0 to 8.0 million to the cost. New capacity rises in Gas (20 to 40 MW)." in text
    set_language("es")
    text = said(swept(scenario, reserve_margin=[0.1, 0.3]))
    assert "Cambiar el margen de reserva de 10% a 30% aumenta el costo en 4.0 millones." in text


def test_it_says_what_a_larger_line_changes(tmp_path):
    # All 100 MW move to B, where each costs 0.3 million less, and its line 0.1 more.
    scenario = tiny(
        tmp_path,
        **TWO_NODES,
        candidate_plants=f"{PLANTS}\nGas,A,gas,500,0\nFar,B,other,200,0",
        lines="line,from_node,to_node,investment_per_kw,loss\nA-B,A,B,100,0",
    )
    text = said(swept(scenario, transmission_limit_mw=[None, 0, 50]))
    assert "Changing the transmission limit from 0 MW to no limit saves 20.0 million." in text
    assert "and falls in Gas (100 MW)." in text
    text = said(swept(scenario, interconnected=[True, False]))
    assert "Turning on the interconnection saves 20.0 million." in text
    text = said(swept(scenario, reserve_margin=[0, {"A": 0.1, "B": 0}]))
    assert "from 0% to A: 10% and B: 0% adds 3.0 million" in text


def test_an_effect_is_taken_only_where_both_ends_have_a_plan(tmp_path):
    scenario = tiny(tmp_path, build_limits=f"{LIMITS}\nGas,2030,130")
    axes = {"reserve_margin": [0, 0.2, 0.5], "demand_scale": [1, 1.2]}
    effects = api.sweep(scenario, axes).tables["effects"]
    assert effects.pairs.tolist() == [1, 1]
    assert effects.most_change_million.tolist() == pytest.approx([10, 10 + running(87_600, 10)])
    text = said(swept(scenario, **axes))
    assert "from 0% to 20% adds 10.0 million" in text
    assert "That is where both values have an optimal plan." in text


@pytest.mark.parametrize("axis", [{"nodes": [["A"], ["A", "B"]]}, {"discount_rate": [0.1, 0.2]}])
def test_no_difference_is_given_between_totals_that_measure_different_things(tmp_path, axis):
    document = swept(tiny(tmp_path, **TWO_NODES), **axis, reserve_margin=[0, 0.1])
    assert "gives totals that are not comparable." in said(document)
    assert "from 0% to 10% adds 5.0 million" in said(document)
    assert "Totals are not comparable between points that differ in" in warned(document)


@pytest.mark.parametrize("language", ["en", "es"])
def test_no_axis_is_shown_as_a_raw_key(tmp_path, language):
    set_language(language)
    axes = {"whole_units": [False, True], "co2_cap_mt": [None, 5], "reserve_margin.A": [0, 0.1]}
    axes |= {"candidate_plants.Gas.investment_per_kw.scale": [1, 2]}
    document = swept(tiny(tmp_path), **axes)
    shown = [
        said(document),
        document.subtitle,
        document.chart.caption,
        *map(str, document.chart.headings.values()),
    ]
    assert [text for text in shown if "_" in text] == []
    assert [key for key in Scenario.model_fields if "_" in key_phrase(key)] == []


@pytest.mark.slow
def test_a_large_grid_shows_whole_rows_of_plans(tmp_path):
    axes = {
        "demand_scale": [1 + n / 10 for n in range(8)],
        "reserve_margin": [n / 100 for n in range(30)],
    }
    shown = api.sweep(tiny(tmp_path), axes).tables["shown_entries"].point
    assert (shown // 30).value_counts().tolist() == [25] * 6


def test_the_maps_of_works_can_be_read_on_a_phone(browser, tmp_path):
    run_command("sweep", ROOT / "scenarios" / "sweep-reserve-transmission.yaml", "--out", tmp_path)
    page = watched_page(
        browser, (tmp_path / "report.html").as_uri(), viewport={"width": 390, "height": 800}
    )
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    for chart in page.locator(".heatmap .chart").all():
        assert chart.evaluate("chart => chart._fullLayout._size.w / chart.data[0].x.length") > 12
    for chart in page.locator(".chart").all():
        buttons, plot = (
            chart.locator(part).first.bounding_box() for part in (".modebar", ".nsewdrag")
        )
        assert buttons["y"] + buttons["height"] <= plot["y"] + 1
    built = page.locator(".heatmap .chart").last.evaluate("chart => chart.data[0]")
    assert {max(filter(None, row), default=1) for row in built["z"]} == {1}
    assert "1,600" in built["text"][built["y"].index("Boruca")]
    assert page.trouble == []
    page.close()
