"""What each release stored, and what programs call, keeps working.

A folder here holds a study, its scenarios and results as one release wrote them, and that release's
public surface. Nothing in it is ever edited.
"""

import json
from pathlib import Path

import pandas as pd
import pytest

from model import api
from tests.release import surface
from tests.support import run_command

pytestmark = pytest.mark.slow

HERE = Path(__file__).parent
RELEASES = {"db74e25": HERE / "format-1", "755d61b": HERE / "format-1-755d61b"}


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


RECORDED = {release: read_json(folder / "surface.json") for release, folder in RELEASES.items()}


def each(part):
    return [(release, name) for release, recorded in RECORDED.items() for name in recorded[part]]


@pytest.mark.parametrize(("release", "command"), each("commands"))
def test_commands_keep_their_options(release, command):
    before, now = RECORDED[release]["commands"][command], surface.commands()[command]
    for name, option in before.items():
        is_free_text = not now[name]["choices"]
        assert is_free_text or set(option["choices"]) <= set(now[name]["choices"]), name
    required = {name for name, option in now.items() if option["required"]}
    assert required <= {name for name, option in before.items() if option["required"]}


@pytest.mark.parametrize("release", RELEASES)
def test_the_interface_keeps_its_names(release):
    assert set(RECORDED[release]["names"]) <= set(api.__all__) <= set(dir(api))


@pytest.mark.parametrize(("release", "function"), each("functions"))
def test_functions_keep_their_parameters(release, function):
    before, now = RECORDED[release]["functions"][function], surface.functions()[function]
    positional = [parameter for parameter in before if parameter[1] != "KEYWORD_ONLY"]
    assert now[: len(positional)] == positional
    assert [parameter for parameter in before if parameter not in now] == []
    added = [parameter for parameter in now if parameter not in before]
    assert [name for name, _, default in added if default == "required"] == []


def test_tables_and_columns_keep_their_spellings():
    now = surface.inputs()
    for table, spellings in RECORDED["755d61b"]["inputs"].items():
        assert set(spellings) <= set(now[table]), table


def test_keys_keep_their_defaults():
    assert RECORDED["755d61b"]["keys"].items() <= surface.scenario_keys().items()


@pytest.mark.parametrize(("release", "run"), each("results"))
def test_results_keep_their_columns_in_order(release, run):
    before = RECORDED[release]["results"][run]
    now = surface.columns(surface.runs(RELEASES[release])[run]())
    assert set(before["summary"]) <= set(now["summary"])
    for table, columns in before["tables"].items():
        assert now["tables"][table][: len(columns)] == columns, table


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("study", ["study", "study.xlsx", "estudio.xlsx"])
def test_a_stored_study_gives_the_stored_plan(release, study):
    folder = RELEASES[release]
    stored = read_json(folder / "stored-results" / "summary.json")
    results = api.solve(folder / "scenario.yaml", {"study": str(folder / study)})
    assert results.summary["study_hash"] == stored["study_hash"]
    assert results.summary["total_cost_million"] == pytest.approx(stored["total_cost_million"])
    plan = pd.read_csv(folder / "stored-results" / "tables" / "plan.csv")
    assert results.tables["plan"].total_mw.tolist() == pytest.approx(plan.total_mw, abs=1e-5)


def test_a_stored_scenario_with_typical_days_plans_for_the_same_demand():
    """Its total moves, because the days now meet the forecast's peak: see docs/upgrading.md."""
    folder = RELEASES["755d61b"]
    stored = pd.read_csv(folder / "stored-results-days" / "tables" / "demand.csv")
    demand = api.solve(folder / "days.yaml").tables["demand"]
    for column in ("peak_mw", "energy_gwh"):
        assert demand[column].tolist() == pytest.approx(stored[column])


def test_a_stored_sweep_runs():
    folder = RELEASES["755d61b"]
    stored = read_json(folder / "stored-results" / "summary.json")
    totals = api.sweep(folder / "sweep.yaml").tables["sweep"].total_cost_million
    assert totals.iloc[0] == pytest.approx(stored["total_cost_million"])


@pytest.mark.parametrize(
    ("release", "results"),
    [
        (release, path.name)
        for release in RELEASES
        for path in sorted(RELEASES[release].glob("stored-*"))
    ],
)
def test_stored_results_compare_with_new_ones(tmp_path, release, results):
    folder = RELEASES[release]
    total = read_json(folder / results / "summary.json")["total_cost_million"]
    assert run_command("solve", folder / "scenario.yaml", "--out", tmp_path / "new").exit_code == 0
    outcome = run_command("compare", folder / results, tmp_path / "new", "--out", tmp_path / "both")
    assert outcome.exit_code == 0
    assert outcome.stdout.count(f"{total:,.1f}") >= (2 if results == "stored-results" else 1)
