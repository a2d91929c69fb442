"""What a planner is told, and what is left on disk."""

import json

import pandas as pd
import pytest

from model import api
from model.operation import search
from tests.model.operation.studies import ENERGY, KEYS, LAKE, recorded
from tests.support import INTEGRATED, refusal, run_command, tiny

pytestmark = pytest.mark.slow

SHORT = recorded([60, 50, 120, 100, 70, 110], years=3)
SAMPLED = (
    "yearly: {unserved_cost: 1500}\noperate: {years_after: 1, samples: 100}\nsolver: {gap: 0.01}"
)


def test_a_study_with_no_deficit_cost_is_told_what_to_add(tmp_path):
    two = LAKE | {"nodes": "node\nA\nB", "deficit": "node,depth,cost_mwh\nA,1,900"}
    two["demand"] += "\nB,2030,5,20"
    message = refusal(api.operate, tiny(tmp_path, **two))
    assert "not served at B. Add rows to the table deficit" in message
    assert "yearly.unserved_cost=" in message


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (LAKE, "none is used for Lake. Give each an inflow in hydro_plants"),
        ({}, "the programme has no hydro plant"),
        (
            SHORT
            | {
                "hydro_plants": SHORT["hydro_plants"] + "\nFar,A,9,Other,0,,50,0.9,0",
                "inflows": SHORT["inflows"]
                + "".join(f"\nOther,{y}-{m:02}-01,9" for y in (1990, 1991) for m in range(1, 13)),
            },
            "Lake 1951–1956, Far 1990–1991. Extend the records.",
        ),
    ],
)
def test_persistent_needs_a_common_record(tmp_path, tables, words):
    scenario = api.load_scenario(tiny(tmp_path, KEYS, **tables), {"operate.inflows": "persistent"})
    assert words in refusal(api.operate, scenario, programme=True)


def test_the_1976_study_is_warned_that_nothing_in_it_is_uncertain():
    summary = api.operate(api.load_scenario(INTEGRATED, {"nodes": ["COS"]})).summary
    assert any("nothing is uncertain" in text for text in summary["warnings"])
    assert summary["expected_cost_million"] == pytest.approx(
        summary["lower_bound_million"], rel=1e-4
    )


def test_limits_over_a_year_are_said_not_to_be_kept(tmp_path):
    tables = LAKE | {"group_limits": "group,member,quantity,limit\nLittle,Gas,energy,5"}
    results = api.operate(tiny(tmp_path, f"{KEYS}\nco2_cap_mt: 1", **tables), programme=True)
    assert sum("operate does not keep" in text for text in results.summary["warnings"]) == 2


def test_a_hydrology_of_probability_0_is_never_drawn(tmp_path):
    tables = LAKE | {"hydrologies": LAKE["hydrologies"] + "\nnone,0"}
    tables["hydro_energy"] = tables["hydro_energy"].replace(ENERGY, f"{ENERGY}\nLake,60,none,wet,0\nLake,60,none,dry,0")  # fmt: skip
    with_it, without = (api.operate(tiny(tmp_path, KEYS, **given), programme=True).summary for given in (tables, LAKE))  # fmt: skip
    assert with_it["expected_cost_million"] == pytest.approx(without["expected_cost_million"])
    assert any("never drawn" in text for text in with_it["warnings"])


def test_a_seed_gives_one_result_whatever_the_threads(tmp_path, monkeypatch):
    monkeypatch.setattr("model.solvers.sddp.policy._THREADED_COLUMNS", 0)  # these stages have 8
    scenario = tiny(tmp_path, SAMPLED, **SHORT)
    one, two, other = (
        api.operate(api.load_scenario(scenario, keys), programme=True)
        for keys in ({"solver.threads": 1}, {}, {"operate.seed": 2})
    )
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, two.tables[name], check_exact=True)
    assert one.summary["expected_cost_million"] != other.summary["expected_cost_million"]


def test_a_run_that_is_killed_or_stopped_goes_on_from_its_cuts(tmp_path, monkeypatch):
    arguments = ("operate", tiny(tmp_path, SAMPLED, **SHORT), "--programme", "--no-report", "--out", tmp_path / "out")  # fmt: skip
    goes_on = search.PolicySearch.goes_on

    def killed(given):
        if goes_on(given) and len(given.training.bounds) == 4:
            raise KeyboardInterrupt
        return True

    with monkeypatch.context() as patch:
        patch.setattr(search, "_SAVE_SECONDS", 0)
        patch.setattr(search.PolicySearch, "goes_on", killed)
        assert "Run the same command again" in run_command(*arguments).output

    def summary(*more, status):
        assert run_command(*arguments, *more).exit_code == status
        return json.loads((tmp_path / "out" / "summary.json").read_text("utf-8"))

    stopped = summary("--set", "solver.time_limit=1e-9", status=4)
    assert (stopped["resumed_iterations"], stopped["iterations"]) == (4, 5)
    assert "could still be improved" in str(stopped["warnings"])
    assert summary(status=0)["resumed_iterations"] == 5
    assert not list((tmp_path / "out").glob("*.npz"))


@pytest.mark.parametrize(
    ("language", "words"),
    [
        ("en", ("The price of not knowing the rain", "That of 1951–1952", "The value of water")),
        ("es", ("El costo de no conocer la lluvia", "La de 1951–1952", "El valor del agua")),
    ],
)
def test_the_report(tmp_path, language, words):
    scenario = tiny(tmp_path, SAMPLED, **SHORT)
    outcome = run_command("operate", scenario, "--programme", "--lang", language, "--out", tmp_path / "out")  # fmt: skip
    assert outcome.exit_code == 0
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert all(word in page for word in words)
    assert (tmp_path / "out" / "report.xlsx").exists()
