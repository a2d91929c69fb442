"""The live page in a real browser."""

import shutil
import threading

import openpyxl
import pytest
from playwright.sync_api import expect

from model import api
from model.solvers.highs import Solver
from preprocess.common.language import set_language
from tests.support import (
    INTEGRATED,
    ISTMO_XLSX,
    ROOT,
    TWO_NODES,
    drawn,
    running,
    tiny,
    watched_page,
)

expect.set_options(timeout=30_000)
MARKUP = "<b>&ñ</script><img src=x onerror=alert(1)>"
MINISTERS = {
    "nodes": "node\nA\nB",
    "periods": "period,first_year,last_year\n1,2030,2030\n2,2031,2031\n3,2032,2032",
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,60,438\nB,2030,40,262.8",
    "fuels": "fuel,price,gcal_per_unit,co2_t_per_unit\noil,60,1,0.4\ncoal,20,1,1",
    "existing_plants": "plant,node,technology,capacity_mw,fuel,heat_rate_kcal_kwh,first_year\n"
    "Coal,A,gas,60,coal,1000,\nOil,B,gas,100,oil,1000,\nComing,B,other,10,,,2030",
    "candidate_plants": "plant,node,technology,investment_per_kw,variable_cost_mwh\nGas,A,gas,500,70",
    "lines": "line,from_node,to_node,existing_mw\nAB,A,B,30",
    "hydro_plants": "plant,node,technology,existing_mw\nRiver,A,hydro,30\nDam,B,hydro,",
    "hydro_sizes": "plant,capacity_mw,cost_million\nDam,40,900\nDam,100,1000",
    "hydro_energy": "plant,capacity_mw,hydrology,energy_gwh\nRiver,30,mean,220\nDam,40,mean,300\nDam,100,mean,320",
}


@pytest.fixture
def visit(browser, serve):
    pages = []

    def open_page(scenario):
        pages.append(watched_page(browser, serve(scenario).address))
        wait(pages[-1], "ready")
        return pages[-1]

    yield open_page
    for page in pages:
        assert [
            entry for entry in page.trouble if "422" not in str(entry)
        ] == []  # a bad value's status
        page.close()


def wait(page, status):
    expect(page.locator("body")).to_have_attribute("data-status", status)


def shows_total(page, total):
    expect(page.locator(".value").first).to_have_text(f"{total:,.1f}")
    wait(page, "ready")


def solved(scenario, **keys):
    return api.solve(scenario, keys).summary["total_cost_million"]


def type_in(page, control, text):
    page.fill(f"#{control} [type=text]", text)
    page.keyboard.press("Enter")


def download(page, button, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=button, exact=True).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def test_every_control_gives_the_total_of_solve_and_so_does_the_download(visit, tmp_path):
    page = visit(INTEGRATED)
    page.focus("#reserve_margin-slider")
    for _ in range(5):
        page.keyboard.press("ArrowRight")
    results = api.solve(INTEGRATED, {"reserve_margin": 0.25})
    shows_total(page, results.summary["total_cost_million"])
    plan = results.tables["plan"].query("technology == 'gas_turbine'")
    expected = plan.groupby("period").added_mw.sum().tolist()
    assert drawn(page, "Capacity added")["Gas turbine"] == pytest.approx(expected, abs=1e-3)
    pinned = (
        api.solve(INTEGRATED)
        .tables["plan"]
        .query("kind != 'line'")
        .groupby("period")
        .added_mw.sum()
    )
    assert drawn(page, "Capacity added")["Pinned case"] == pytest.approx(pinned.tolist(), abs=1e-2)
    expect(page.locator("#changes")).to_contain_text("Reserve margin 20% → 25%")

    sliders = {"transmission_limit_mw": "300", "discount_rate": "9.5", "demand_scale": "110"}
    for control, value in (sliders | {"fuel_price_scale": "150", "co2_price": "10"}).items():
        page.fill(f"#{control}-slider", value)
    page.select_option("#project", label="Geothermal")
    page.fill("#investment_scale-slider", "140")
    page.select_option("#project", "Boruca")
    page.get_by_label("Force out").check()
    page.select_option("#project", "Vapor nuevo COS")
    type_in(page, "force", "250")
    total = solved(
        INTEGRATED,
        **{"reserve_margin": 0.25, "transmission_limit_mw": 300, "discount_rate": 0.095},
        **{"demand_scale": 1.1, "fuel_price_scale": 1.5, "co2_price": 10, "force_out": "Boruca"},
        investment_scale={"geothermal": 1.4},
        force_in_mw={"Vapor nuevo COS": 250},
    )
    shows_total(page, total)
    expect(page.locator("#changes tr", has_text="Boruca")).to_contain_text("Leaves the plan")
    assert solved(download(page, "Scenario", tmp_path)) == pytest.approx(total, rel=1e-9)
    page.get_by_role("button", name="Reset all").click()
    expect(page.locator("#changes")).to_contain_text("This is the pinned case")
    expect(page.locator("#demand_scale [type=text]")).to_have_value("100")


def ask(page, control, about, text):
    page.locator(f"details:has(#{control})").evaluate("fold => fold.open = true")
    page.select_option(f"#{control} select", label=about)
    type_in(page, control, text)


def cell_change(table, name, column, value):
    return {"table": table, "key": name, "column": column, "set": value}


def test_each_of_a_ministers_questions_gives_the_total_of_the_downloaded_scenario(visit, tmp_path):
    path = tiny(tmp_path, **MINISTERS)
    page, keys, totals = visit(path), {}, [solved(path)]
    target = {
        "target": "T",
        "quantity": "energy_share",
        "of": "hydro",
        "from_year": 2032,
        "at_least": 0.6,
    }
    for control, about, text, key, value in (
        ("node_demand_scale", "B", "150", "demand_scale", {"B": 1.5}),
        ("one_fuel_scale", "oil", "120", "fuel_price_scale", {"oil": 1.2}),
        ("line_limit_mw", "AB", "10", "transmission_limit_mw", {"AB": 10}),
        ("dry_spell_scale", "In 2030", "70", "hydro_energy_scale", {"1": 0.7}),
        ("co2_cap", "From 2031", "0.15", "co2_cap_mt", {"2": 0.15, "3": 0.15}),
        (
            "years_late",
            "Coming",
            "2",
            "changes",
            cell_change("existing_plants", "Coming", "first_year", 2032),
        ),
        (
            "closing_year",
            "Coal",
            "2031",
            "changes",
            cell_change("existing_plants", "Coal", "last_year", 2030),
        ),
        ("renewable_share", "From 2032", "60", "changes", {"table": "targets", "add": target}),
    ):
        ask(page, control, about, text)
        keys[key] = [*keys.get(key, ()), value] if key == "changes" else value
        totals.append(solved(path, **keys))
        assert abs(totals[-1] - totals[-2]) > 0.2, control
        shows_total(page, totals[-1])
        assert solved(download(page, "Scenario", tmp_path)) == pytest.approx(totals[-1], rel=1e-9)
    expect(page.locator("#changes")).to_contain_text("Coming, years late: 2 (not before 2032)")
    expect(page.locator("#changes tr", has_text="Coal").first).to_contain_text(
        "Leaves service: 60 MW in 2031"
    )
    page.locator("#changed li", has_text="renewable").get_by_role("button").click()
    shows_total(page, totals[-2])
    ask(page, "closing_year", "Coal", "2050")
    expect(page.locator("#closing_year .error")).to_have_text("“Coal” can close from 2030 to 2032.")


def test_a_dam_by_a_year_why_the_cost_changed_and_named_cases(visit, tmp_path):
    path = tiny(tmp_path, **MINISTERS)
    page = visit(path)

    def keep(name):
        page.fill("#case-name", name)
        page.keyboard.press("Enter")
        expect(page.locator("#kept li", has_text=name)).to_have_count(1)

    keep("As it is")
    page.select_option("#project", "Dam")
    expect(page.locator("#dam-size option")).to_have_text(
        ["40\N{NO-BREAK SPACE}MW", "100\N{NO-BREAK SPACE}MW"]
    )
    type_in(page, "force_by_year", "2031")
    results = api.solve(path, {"force_in_mw.Dam": 40, "force_by_year.Dam": 2031})
    before, total = api.solve(path), results.summary["total_cost_million"]
    shows_total(page, total)
    assert results.tables["plan"].query("asset == 'Dam'").dam_share.tolist() == pytest.approx(
        [0, 1, 1]
    )
    assert solved(download(page, "Scenario", tmp_path)) == pytest.approx(total, rel=1e-9)
    expect(page.locator("#changes tbody tr").first).to_contain_text("Enters the plan in 2031")
    rise = total - before.summary["total_cost_million"]
    expect(page.locator("#cost-changes")).to_contain_text(f"The cost rises by {rise:,.1f} million")
    figure = page.locator('figure[data-title="Why the cost changed"]')
    figure.scroll_into_view_if_needed()
    for by in ("kind", "node", "period"):
        figure.locator("select").select_option(by)
        series = drawn(page, "Why the cost changed")
        assert sum(series["Change"]) == pytest.approx(rise, abs=0.1)
        assert sum(series["Pinned case"]) == pytest.approx(total - rise, abs=0.1)

    keep(MARKUP)
    page.locator("#kept").get_by_role("button", name="As it is", exact=True).click()
    shows_total(page, total - rise)
    expect(page.locator("#force_by_year [type=text]")).to_have_value("")
    with page.expect_download() as started:
        page.locator('[data-file="cases.xlsx"]').click()
    started.value.save_as(book := tmp_path / "cases.xlsx")
    rows = {
        row[0]: row
        for sheet in openpyxl.load_workbook(book)
        for row in sheet.values
        if row[1:2] == ("optimal",)
    }
    assert rows[MARKUP][2:4] == pytest.approx((total, rise))


def test_a_saved_workbook_is_solved_and_a_broken_cell_is_named(visit, tmp_path):
    book, scenario = tmp_path / "study.xlsx", tmp_path / "case.yaml"
    shutil.copy(ISTMO_XLSX, book)
    scenario.write_text("study: study.xlsx\nnodes: [PAN]", encoding="utf-8")
    page = visit(scenario)
    before, first = drawn(page, "Capacity added"), solved(scenario)
    edited = openpyxl.load_workbook(book)
    assert edited["fuels"]["B1"].value == "price"
    edited["fuels"]["B2"] = 40
    edited.save(tmp_path / "whole.xlsx")
    content = (tmp_path / "whole.xlsx").read_bytes()
    book.write_bytes(content[: len(content) // 2])
    wait(page, "waiting")
    assert page.locator("#notice").inner_text() == ""
    book.write_bytes(content)
    shows_total(page, dearer := solved(scenario))
    assert dearer > first + 10 and drawn(page, "Capacity added") != before
    expect(page.locator("#changes")).to_contain_text("the study's data")

    edited["fuels"]["B2"] = "forty"
    edited.save(book)
    wait(page, "faults")
    expect(page.locator("#notice")).to_contain_text("B2")
    expect(page.locator("#notice")).to_contain_text("“forty” is not a number")
    assert page.locator(".value").first.inner_text() == f"{dearer:,.1f}"
    expect(page.locator("#status")).to_contain_text("the last good one")
    book.write_bytes(content)
    shows_total(page, dearer)
    assert page.locator("#notice").inner_text() == ""


def test_bad_values_a_case_with_no_plan_and_the_pin(visit, tmp_path):
    page = visit(tiny(tmp_path, build_limits="plant,year,added_mw\nGas,2030,120"))
    base = 50 + running(438_000, 10)
    for control, text, words in (
        ("demand_scale", "lots", "“lots” is not a number"),
        ("reserve_margin", "-500", "must lie within"),
        ("discount_rate", "0", "have no total"),
    ):
        type_in(page, control, text)
        expect(page.locator(f"#{control} .error")).to_contain_text(words)
        shows_total(page, base)
    type_in(page, "reserve_margin", "30")
    wait(page, "no_plan")
    expect(page.locator("#reserve_margin .error")).to_have_text("")
    expect(page.locator("#notice")).to_contain_text("falls short by 10.0 MW")
    expect(page.locator("#notice")).to_contain_text("can be built (build_limits): Gas")
    assert page.locator(".value").first.inner_text() == f"{base:.1f}"
    type_in(page, "reserve_margin", "4")
    shows_total(page, base + 2)
    page.fill("#reserve_margin [type=text]", "10,0 %")  # the click is for this case, not yet solved
    page.get_by_role("button", name="Pin this case").click()
    shows_total(page, base + 5)
    expect(page.locator(".change").first).to_have_text("as pinned")
    page.locator("#reserve_margin .undo").click()
    expect(page.locator(".change").first).to_have_text(f"−5.0 (−{500 / (base + 5):.1f}%)")
    expect(page.locator("#changes tbody")).to_contain_text("10 MW less by 2030")
    text = download(page, "Report", tmp_path).read_text(encoding="utf-8")
    assert f">{base:.1f}<" in text and "Price of capacity" in text
    assert "Summary" in openpyxl.load_workbook(download(page, "Workbook", tmp_path)).sheetnames


def test_a_slow_solve_shows_progress_and_can_be_cancelled(visit, tmp_path, monkeypatch):
    page = visit(tiny(tmp_path))
    base, solve, let_go = 50 + running(438_000, 10), Solver.solve, threading.Event()

    def slow(self, *arguments, **options):
        while not let_go.wait(0.05):
            self.progress("Solving", 0, None)
        return solve(self, *arguments, **options)

    monkeypatch.setattr(Solver, "solve", slow)
    page.fill("#reserve_margin-slider", "40")
    expect(page.locator("#status")).to_contain_text("Solving… 1 s")
    page.get_by_role("button", name="Cancel").click()
    wait(page, "cancelled")
    assert page.locator(".value").first.inner_text() == f"{base:.1f}"
    let_go.set()
    page.get_by_role("button", name="Solve", exact=True).click()
    shows_total(page, base + 20)


def test_in_spanish_and_names_stay_text(visit, tmp_path):
    set_language("es")
    plants = f"plant,node,technology,investment_per_kw\n{MARKUP},A,{MARKUP},500\nOtra,A,otra,600"
    technologies = f"technology,life_years,fixed_om\n{MARKUP},1000,0\notra,1000,0"
    page = visit(tiny(tmp_path, candidate_plants=plants, technologies=technologies))
    expect(page.locator("#status")).to_have_text("El plan está al día.")
    page.select_option("#project", MARKUP)
    page.get_by_label("Excluir").check()
    shows_total(page, 60)
    type_in(page, "demand_scale", "<img src=x>")
    expect(page.locator("#demand_scale .error")).to_have_text("«<img src=x>» no es un número.")
    for part in ("#changed", "#changes", ".opening"):
        expect(page.locator(part)).to_contain_text(MARKUP)
    assert page.locator("body b, body img").count() == 0
    assert solved(download(page, "Escenario", tmp_path)) == pytest.approx(60)


def test_totals_that_measure_different_things_are_not_compared(visit, tmp_path):
    scenario = tiny(tmp_path, **TWO_NODES)
    page = visit(scenario)
    type_in(page, "discount_rate", "5")
    expect(page.locator(".change")).to_have_text(["not comparable"] * 2 + ["as pinned", ""])
    page.get_by_role("button", name="Reset all").click()
    tiny(tmp_path, "nodes: [A]", **TWO_NODES)
    expect(page.locator(".change")).to_have_text(["not comparable"] * 3 + [""])
    expect(page.locator("#changes")).to_contain_text("the nodes planned (all → A)")
    expect(page.locator("#changes .warning")).to_contain_text("differ in the nodes planned")
    tiny(tmp_path, "nodes: [b, A]", **TWO_NODES)
    expect(page.locator(".change").first).to_have_text("as pinned")


@pytest.mark.parametrize(
    ("control", "values", "words"),
    [
        ("reserve_margin", "{A: {1: 0.3}, default: 0.1}", "A: (1: 30%) and the rest: 10%"),
        ("transmission_limit_mw", "{A-B: 40}", "A-B: 40 MW"),
        ("co2_price", "{1: 25}", "1: 25 /t"),
    ],
)
def test_several_values_have_no_slider_that_one_key_could_move(
    visit, tmp_path, control, values, words
):
    tables = TWO_NODES | {
        "lines": "line,from_node,to_node,investment_per_kw\nA-B,A,B,100",
        "fuels": "fuel,price,gcal_per_unit,co2_t_per_unit\ngas,1,1,1",
        "candidate_plants": "plant,node,technology,investment_per_kw,fuel,heat_rate_kcal_kwh\n"
        "Gas,A,gas,500,gas,2000",
    }
    page = visit(tiny(tmp_path, f"{control}: {values}", **tables))
    slider = page.locator(f"#{control}-slider")
    expect(page.locator(f"#{control} .several")).to_contain_text(words)
    expect(slider).to_be_hidden()
    type_in(page, control, "20")
    expect(slider).to_be_visible()
    expect(page.locator("#changes")).to_contain_text(f"{words} → 20")
    page.locator(f"#{control} .undo").click()
    expect(slider).to_be_hidden()
    expect(page.locator(f"#{control} [type=text]")).to_be_focused()


def test_a_sliver_of_a_dam_does_not_enter_the_plan(visit):
    page = visit(ROOT / "tests" / "cases" / "sliver-of-dam" / "scenario.yaml")
    expect(page.locator(".answers .warning")).to_contain_text("part of a dam: Dam (0.8%")
    expect(page.locator(".answers .warning")).to_contain_text("of its reservoir")
    type_in(page, "reserve_margin", "14")
    expect(page.locator("#changes tbody td").last).to_have_text(
        "The plan takes only 20.0% of the dam, which does not count as built"
    )


def test_a_series_stays_switched_off_when_a_caution_appears_above_its_chart(visit, tmp_path):
    page = visit(tiny(tmp_path))
    series = page.locator(".headline .legend button").first
    series.click()
    expect(page.locator(".headline .answers")).to_have_count(0)
    type_in(page, "investment_scale", "110")
    expect(page.locator(".headline .answers")).to_contain_text("110%")
    wait(page, "ready")
    assert series.get_attribute("aria-pressed") == "false"


def test_nothing_is_cut_broken_or_out_of_reach(visit, tmp_path):
    set_language("es")
    demand = "node,year,peak_mw,energy_gwh\nA,2030,700000,3066000"
    plants = "plant,node,technology,investment_per_kw\nTermoeléctrica,A,Termoeléctrica de ciclo combinado,500"
    tables = {
        "demand": demand,
        "candidate_plants": plants,
        "technologies": "technology,life_years,fixed_om\nTermoeléctrica de ciclo combinado,1000,0",
    }
    page = visit(tiny(tmp_path, **tables))
    type_in(page, "reserve_margin", "10")
    expect(page.locator("#changes td").last).to_contain_text("MW más")
    for width in (1280, 390):
        page.set_viewport_size({"width": width, "height": 700})
        assert max(value.bounding_box()["height"] for value in page.locator(".value").all()) < 30
        assert page.locator("#changes .scroll").evaluate(
            "box => box.scrollWidth <= box.clientWidth"
        )
    link, notice = page.get_by_role("link", name="Ver el motivo"), page.locator("#notice")
    expect(link).to_be_hidden()
    tiny(tmp_path, **tables | {"demand": demand.replace("700000", "mucho")})
    wait(page, "faults")
    for width in (390, 1280):
        page.set_viewport_size({"width": width, "height": 700})
        page.evaluate("scrollTo(0, document.body.scrollHeight)")
        expect(notice).not_to_be_in_viewport()
        link.click()
        expect(notice).to_be_in_viewport(ratio=1)


def test_the_line_under_the_title_follows_the_controls(browser, serve, tmp_path):
    page = watched_page(browser, serve(tiny(tmp_path), demand_scale=1.3).address)
    title = page.locator(".title")
    expect(title).to_contain_text("multiplier of demand = 1.3.")
    type_in(page, "demand_scale", "90")
    type_in(page, "investment_scale", "50")
    expect(title).to_contain_text(
        "multiplier of demand = 0.9; multiplier of investment = Gas: 0.5."
    )
    page.close()
