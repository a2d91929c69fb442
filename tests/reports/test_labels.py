"""The table `labels`: every report uses it, and no figure or result table depends on it."""

import html
import json
import re

import openpyxl
import pytest

from model import api
from preprocess.common.language import set_language
from reports.answers import trust
from reports.glossary import in_readers_words
from reports.plan.report import describe_plan
from tests.support import ROOT, run_command, tiny

# Every name starts with zz, so that any which a report leaves as it is can be found.
NAMED = {
    "nodes": "node\nzzA\nzzB",
    "seasons": "season,first_month,last_month\nzzwet,6,11\nzzdry,12,5",
    "blocks": "block,duration\nzzpeak,0.25\nzzbase,0.75",
    "block_loads": "block,relative_load\nzzpeak,1\nzzbase,0.5",
    "hydrologies": "hydrology,probability\nzzmean,0.5\nzzlow,0.5",
    "periods": "period,first_year,last_year\nzzsoon,2030,2030",
    "demand": "node,year,peak_mw,energy_gwh\nzzA,2030,100,547.5\nzzB,2030,50,273.75",
    "technologies": "technology,life_years,fixed_om\nzzgas,30,0\nhydro,50,0\nline,40,0",
    "unit_defaults": "technology,unit_mw,forced_outage_rate,maintenance_days\nzzgas,10,0.1,0",
    "fuels": "fuel,price,gcal_per_unit\nzzoil,10,1",
    "candidate_plants": "plant,node,technology,investment_per_kw,fuel,heat_rate_kcal_kwh\n"
    "zzOne,zzA,zzgas,500,zzoil,2000\nzzTwo,zzB,zzgas,600,zzoil,3000",
    "hydro_plants": "plant,node,existing_mw,storage_gwh\nzzLake,zzA,30,20",
    "hydro_energy": "plant,capacity_mw,hydrology,season,energy_gwh\nzzLake,30,zzmean,zzwet,100\n"
    "zzLake,30,zzmean,zzdry,40\nzzLake,30,zzlow,zzwet,60\nzzLake,30,zzlow,zzdry,20",
    "lines": "line,from_node,to_node,existing_mw,forced_outage_rate\nzzTie,zzA,zzB,20,0.01",
    "markets": "market,node,import_mw,import_price\nzzAbroad,zzB,5,1",
    "targets": "target,quantity,of,at_least\nzzFloor,capacity_mw,zzTwo,60",
}
NAMES = sorted(set(re.findall(r"zz\w+", " ".join(NAMED.values()))))
LABELS = "name,en,es\n" + "\n".join(f"{name},en-{name[2:]},es-{name[2:]}" for name in NAMES)
KEYS = "yearly: {unserved_cost: 500}\ntransmission_limit_mw: {zzTie: 10}"


def shown_names(folder, printed):
    """All that a reader sees, less the messages and the scenario's keys, which point into the study."""
    page = (folder / "report.html").read_text(encoding="utf-8").split("</main>")[0]
    book = openpyxl.load_workbook(folder / "report.xlsx")
    cells = (str(cell) for sheet in book for row in sheet.values for cell in row if cell)
    text = "\n".join([html.unescape(page).replace("><", ">\n<"), printed, *cells])
    return text.replace("{zzTie: 10.0}", "")


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "solve",
        "alternatives",
        "benefits",
        "simulate",
        "operate",
        "adequacy --samples 4 --jobs 1",
        "screening",
        "reliability",
        "hydro stages",
        "sweep --set sweep.demand_scale=[1,1.1]",
    ],
)
def test_no_report_shows_a_name_that_has_a_label(tmp_path, command):
    scenario, out = tiny(tmp_path, KEYS, labels=LABELS, **NAMED), tmp_path / "out"
    outcome = run_command(*command.split(), scenario, "--out", out, "--lang", "es")
    assert outcome.exit_code == 0, outcome.output
    text = shown_names(out, outcome.stdout)
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    for message in (*summary["warnings"], *summary["notes"]):
        text = text.replace(message, "")
    assert re.findall(r".{0,30}zz\w+", text) == []
    assert "es-Lake" in text or "es-A" in text or "es-One" in text
    stored = [path for path in (out / "tables").glob("*.csv") if path.stem != "labels"]
    assert not any("es-" in path.read_text(encoding="utf-8") for path in stored)


def test_labels_change_no_figure_and_not_the_studys_hash(tmp_path):
    plain = api.solve(tiny(tmp_path / "plain", KEYS, **NAMED))
    named = api.solve(tiny(tmp_path / "named", KEYS, labels=LABELS, **NAMED))
    assert named.summary["study_hash"] == plain.summary["study_hash"]
    assert all(table.equals(named.tables[name]) for name, table in plain.tables.items())
    set_language("en")
    document = describe_plan(named.summary, in_readers_words(named.tables), "case")
    assert "First, in en-soon (2030)" in document.answers[0].text
    assert "In the driest hydrology, “en-low”" in document.answers[2].text
    network = next(part for part in document.sections if part.title.startswith("Map")).blocks[0]
    # The scenario's limit of 10 MW goes by the line's own name, and must still be found.
    flows = network.frame.set_index("hydrology").loc["en-mean"]
    assert (flows.line, flows.capacity_mw, flows.full_share) == ("en-Tie", 20, 1)
    assert flows.flow_mw + flows.back_mw == pytest.approx(10)


def test_a_caution_takes_the_labels_of_the_names_that_it_quotes(tmp_path):
    results = api.solve(tiny(tmp_path, KEYS, labels=LABELS, **NAMED))
    set_language("es")
    summary = results.summary | {"cautions": ["Falta en «zzdry» y en «otra»."]}
    (answer,) = trust(summary, in_readers_words(results.tables))
    assert "Falta en «es-dry» y en «otra»." in answer.text


@pytest.mark.slow
def test_compare_takes_the_labels_of_stored_runs(tmp_path):
    scenario = tiny(tmp_path, KEYS, labels=LABELS, **NAMED)
    for name, scale in (("one", 1), ("two", 1.5)):
        run_command("solve", scenario, "--set", f"demand_scale={scale}", "--out", tmp_path / name)
    both = tmp_path / "both"
    outcome = run_command("compare", tmp_path / "one", tmp_path / "two", "--out", both)
    assert "zz" not in shown_names(both, outcome.stdout) and "en-One" in outcome.stdout


def warnings(tmp_path, labels):
    found = api.check(tiny(tmp_path, labels=labels, **NAMED))
    return [warning for warning in found if warning.startswith("labels")]


def test_a_label_for_a_name_that_the_study_lacks_gets_a_warning(tmp_path):
    (warning,) = warnings(tmp_path, "name,en\nzzone,First\nzzLakes,Lake")
    assert "cell A3" in warning and "has no “zzLakes”. Did you mean “zzLake”?" in warning


@pytest.mark.parametrize(
    ("labels", "count"),
    [
        ("zzOne,Gas\nzzTwo,Gas", 2),
        ("zzOne,zzTie", 1),
        ("zzlow,capacity", 1),
        ("zzOne,zzTwo\nzzTwo,zzOne", 0),
    ],
)
def test_two_things_never_read_as_one(tmp_path, labels, count):
    found = warnings(tmp_path, f"name,en\n{labels}")
    assert len(found) == count and all("would stand for two things" in text for text in found)


def test_a_label_may_be_for_one_kind_and_one_language(tmp_path):
    tables = {
        "seasons": "season,first_month,last_month\nmean,1,12",
        "labels": "name,en,es,of\nmean,,media,\nmean,,todo el año,season",
    }
    results = api.solve(tiny(tmp_path, **tables))
    for code, expected in (("es", ("media", "todo el año")), ("en", ("mean", "mean"))):
        set_language(code)
        row = in_readers_words(results.tables)["balance"].iloc[-1]
        assert (row.condition, row.season) == expected


@pytest.mark.slow
def test_a_planners_own_sheet_called_labels_stays_theirs():
    results = api.solve(ROOT / "tests" / "release" / "format-1-755d61b" / "scenario.yaml")
    assert "labels" not in results.tables
    assert any("“labels”" in warning for warning in results.summary["warnings"])
