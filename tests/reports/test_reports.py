"""Pages in a real browser, and workbooks as a spreadsheet reads them."""

import json

import openpyxl
import pandas as pd
import pytest

from tests.support import INTEGRATED, ROOT, drawn, run_command, tiny, watched_page

pytestmark = pytest.mark.slow

FORMULA, MARKUP = "=1+1", '<b>&"ñ</script><img src=x onerror=alert(1)>'


def opened(browser, folder, **options):
    """The page, unfolded, once every chart has drawn with no error and no request."""
    page = watched_page(browser, (folder / "report.html").as_uri(), **options)
    page.evaluate("document.querySelectorAll('details').forEach(own => { own.open = true })")
    assert page.locator("figure").count() > 0
    page.wait_for_function(
        """() => [...document.querySelectorAll("figure")].every(
            figure => figure.querySelector(".point, .js-line, .hm image"))"""
    )
    assert page.trouble == []
    return page


@pytest.fixture(scope="module")
def integrated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs") / "integrated"
    assert run_command("solve", INTEGRATED, "--out", folder, "--lang", "en").exit_code == 0
    return folder


def total_of(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))["total_cost_million"]


def test_the_first_screen_has_the_answer_and_the_tables_are_folded(browser, integrated):
    address = (integrated / "report.html").as_uri()
    page = watched_page(browser, address, viewport={"width": 1366, "height": 768})
    opening = page.locator(".opening")
    counts = [opening.locator(part).count() for part in (".answers p", ".value", "figure", "table")]
    assert counts == [4, 4, 1, 0]
    assert sum(opening.bounding_box()[side] for side in ("y", "height")) < 768
    assert page.locator(".value").first.inner_text() == f"{total_of(integrated):,.1f}"
    assert page.locator("h2").all_inner_texts() == [
        *("Capacity and energy", "Map of lines and flows", "Works and investment"),
        *("How it runs", "Prices and limits", "Details"),
    ]
    assert all(page.locator("main > section > figure .caption").all_inner_texts())
    assert page.locator("#details table:visible").count() == 0


def test_the_charts_follow_their_lists(browser, integrated):
    page = opened(browser, integrated)
    figure = page.locator("figure", has_text="Energy by source")
    figure.locator("select").nth(0).select_option("Panamá")
    figure.locator("select").nth(1).select_option("dry 95%")
    balance = pd.read_csv(integrated / "tables" / "balance.csv", encoding="utf-8").query(
        "node == 'PAN' and condition == 'dry95'"
    )
    gwh = (balance.demand_mw * balance.hours / 1000).groupby(balance.period).sum()
    assert drawn(page, "Energy by source")["Demand"] == pytest.approx(gwh.tolist(), rel=1e-6)
    figure.hover()
    with page.expect_download() as started:
        figure.get_by_role("button", name="Download as an image").click()
    assert started.value.path().read_bytes().startswith(b"\x89PNG")
    figure.get_by_role("button", name="Demand").click()
    assert "Demand" not in drawn(page, "Energy by source")
    network = page.locator("figure.network")
    east, north = network.locator(".chart").evaluate("own => [own.data[1].x, own.data[1].y]")
    assert east == sorted(east) and north[0] > north[2] > north[1] > north[5]  # GUA, HON, ELS, PAN
    before = network.locator("td").all_text_contents()
    network.locator("select").first.select_option(index=3)
    assert network.locator("td").all_text_contents() != before
    assert page.trouble == []


def test_nothing_is_cut_on_a_phone_or_on_a4(browser, integrated):
    page = opened(browser, integrated, viewport={"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.set_viewport_size({"width": 688, "height": 1000})  # A4 less its margins
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    edges = page.evaluate(
        "[...document.querySelectorAll('table, .main-svg')].map(own => own.getBoundingClientRect().right)"
    )
    assert len(edges) > 20 and max(edges) <= 688


def test_the_workbook_leads_with_the_answer_and_has_native_charts(integrated):
    book = openpyxl.load_workbook(integrated / "report.xlsx")
    front = [[cell.value for cell in row[:3]] for row in book["Summary"].iter_rows(max_row=14)]
    assert front[3][0] == "What to build" and front[4][0].startswith("First, in 1984–1986")
    assert front[12] == ["Total cost", pytest.approx(total_of(integrated)), "million, USD (1975)"]
    assert book["What to build"]["C4"].data_type == "n"
    assert "Added (MW)" in [cell.value for cell in book["Plan by period"][3]]
    assert len(book["Energy by source"]._charts) == 14
    for sheet in ("Summary", "Energy by source", "Investment needed each year"):
        assert book[sheet]._charts[0].series[0].graphicalProperties.solidFill.srgbClr == "1F6FC4"


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hostile")
    name = '"' + MARKUP.replace('"', '""') + '"'
    scenario = tiny(
        folder,
        nodes=f"node\n{FORMULA}\n{name}",
        demand=f"node,year,peak_mw,energy_gwh\n{FORMULA},2030,100,438\n{name},2030,100,438",
        technologies=f"technology,life_years,fixed_om\n{FORMULA},30,0\n{name},30,0",
        candidate_plants=f"plant,node,technology,investment_per_kw\n{FORMULA},{FORMULA},{name},500\n{name},{name},{FORMULA},500",
        lines="line,from_node,to_node,existing_mw\n[bold]x," + f"{FORMULA},{name},5",
    )
    outcome = run_command("solve", scenario, "--out", folder / "out", "--lang", "en")
    assert (outcome.exit_code, MARKUP in outcome.stdout) == (0, True)
    return folder / "out"


def test_names_stay_text_in_cells_and_tables(hostile):
    cells = [
        cell
        for sheet in openpyxl.load_workbook(hostile / "report.xlsx")
        for row in sheet.iter_rows()
        for cell in row
    ]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert {FORMULA, MARKUP} <= {cell.value for cell in cells}
    assert pd.read_csv(hostile / "tables" / "plan.csv", encoding="utf-8").asset.tolist() == [
        "'" + FORMULA,
        MARKUP,
    ]


def test_names_stay_text_on_the_page(browser, hostile):
    page = opened(browser, hostile)
    assert MARKUP in page.locator("td").all_text_contents()
    assert MARKUP in page.locator(".legend button").all_text_contents()
    assert MARKUP in page.locator("figure.network svg text").all_text_contents()
    assert page.locator("main b, main img").count() == 0


def test_compare(browser, integrated, hostile, tmp_path):
    isolated = tmp_path / "isolated"
    assert (
        run_command(
            "solve", ROOT / "scenarios" / "isolated.yaml", "--out", isolated, "--no-report"
        ).exit_code
        == 0
    )
    outcome = run_command("compare", integrated, isolated, hostile, "--out", tmp_path / "both")
    assert (outcome.exit_code, "do not measure the same thing" in outcome.stderr) == (0, True)
    totals = [
        json.loads((f / "summary.json").read_text(encoding="utf-8"))["total_cost_million"]
        for f in (integrated, isolated)
    ]
    runs = pd.read_csv(tmp_path / "both" / "tables" / "runs.csv", encoding="utf-8")
    assert runs.difference_million[1] == pytest.approx(totals[1] - totals[0])
    assert {"interconnected", FORMULA} <= set(
        opened(browser, tmp_path / "both").locator("td").all_text_contents()
    )
    assert (
        run_command(
            "compare", integrated, tmp_path / "nowhere", "--out", tmp_path / "both"
        ).exit_code
        == 2
    )


RESERVOIR = ROOT / "data" / "reservoir-example.xlsx"
COSTA_RICA = ROOT / "scenarios" / "costa-rica.yaml"
SOUTH = (INTEGRATED, "--set", "nodes=[NIC,COS,PAN]")


@pytest.mark.parametrize(
    "command",
    [
        ("sweep", ROOT / "scenarios" / "sweep-demand-fuel.yaml"),
        ("alternatives", *SOUTH),
        ("benefits", *SOUTH),
        ("hydro", "stages", INTEGRATED),
        ("hydro", "flows", ROOT / "data" / "reservoir-example" / "inflows.csv"),
        ("hydro", "simulate", RESERVOIR),
        (
            "hydro",
            "simulate",
            RESERVOIR,
            "--daily",
            "--units",
            "1,3",
            "--design-flow",
            "120:160:20",
            "--years",
            "2003-2005",
        ),
        ("hydro", "size", RESERVOIR, "--energy-price", "dry=100,wet=60"),
        ("hydro", "design-head", RESERVOIR),
        ("solve", ROOT / "scenarios" / "invented-2026.yaml", "--set", "solver.gap=0.05"),
        ("blocks", ROOT / "data" / "invented-hourly.csv"),
        *((name, COSTA_RICA) for name in ("simulate", "reliability", "screening")),
        ("expand", ROOT / "tests" / "release" / "format-1" / "scenario.yaml"),
    ],
    ids=lambda command: " ".join(part for part in command[:2] if isinstance(part, str)),
)
def test_every_command_writes_a_page_and_a_workbook_in_spanish(browser, tmp_path, command):
    assert run_command(*command, "--out", tmp_path, "--lang", "es").exit_code == 0
    page = opened(browser, tmp_path)
    assert page.locator("html").get_attribute("lang") == "es"
    assert page.locator(".answers p").count() > 0
    names = {
        name
        for text in page.locator("td, .legend button").all_text_contents()
        for name in text.split(", ")
    }
    assert not {"hydro", "gas_turbine"} & names
    page.close()
    assert (
        openpyxl.load_workbook(tmp_path / "report.xlsx", read_only=True).sheetnames[0] == "Resumen"
    )
