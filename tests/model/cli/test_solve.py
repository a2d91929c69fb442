"""The main command, its files, and what it leaves alone."""

import json
import os
import signal
import subprocess
import sys

import pandas as pd
import psutil
import pytest

from tests.support import INTEGRATED, ROOT, run_command, run_process, snapshot, tiny

pytestmark = pytest.mark.slow

CONTRACT = {
    "plan": "period node asset technology added_mw total_mw",
    "stages": "plant stage width_mw cost_per_kw condition season contribution",
    "hydro_energy": "plant capacity_mw hydrology season energy_gwh",
    "generation": "period node plant condition season block mw",
    "flows": "period line condition season block flow_mw loss_mw",
    "balance": "period node condition season block demand_mw supply_mw imports_mw exports_mw surplus_mw",
    "prices": "period node condition season block price unit",
    "costs": "period node asset kind cost_million",
}


def test_the_main_command(tmp_path):
    outcome = run_process(INTEGRATED, cwd=tmp_path, module="model.solve")
    assert outcome.returncode == 0
    assert outcome.stdout.startswith("Least-cost plan")
    assert all(
        words in outcome.stdout for words in ("Boruca", "Total cost", "estimates", "whole_projects")
    )
    folder = tmp_path / "results" / "integrated"
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    assert (
        summary["format_version"],
        summary["status"],
        summary["scenario"]["usable_storage"],
    ) == (1, "optimal", 0.8)
    assert list(summary["seconds"]) == ["read", "preprocess", "build", "solve", "report"]
    assert {"rows", "columns", "study_hash", "investment_million"} <= set(summary)
    assert {"highspy", "pyomo"} <= set(summary["versions"])
    for name, columns in CONTRACT.items():
        assert set(columns.split()) <= set(
            pd.read_csv(folder / "tables" / f"{name}.csv", encoding="utf-8")
        )
    assert {"report.html", "report.xlsx"} <= {path.name for path in folder.iterdir()}


@pytest.fixture
def solved(tmp_path):
    scenario, out = tiny(tmp_path), tmp_path / "out"
    assert run_command("solve", scenario, "--out", out).exit_code == 0
    return scenario, out


def test_spanish_from_the_scenario_keeps_english_headers(tmp_path):
    outcome = run_command("solve", tiny(tmp_path, "language: es"), "--out", tmp_path / "out")
    assert "Costo total" in outcome.stdout
    assert (
        (tmp_path / "out" / "tables" / "plan.csv")
        .read_text(encoding="utf-8-sig")
        .startswith("period,node,asset")
    )


@pytest.mark.parametrize(
    ("setting", "status"), [("reserve_margin=x", 2), ("candidate_plants.Gas.earliest_year=2099", 3)]
)
def test_earlier_results_outlive_a_failure(solved, setting, status):
    scenario, out = solved
    before = snapshot(out)
    outcome = run_command("solve", scenario, "--out", out, "--set", setting)
    assert (outcome.exit_code, outcome.stdout, snapshot(out)) == (status, "", before)


def test_an_infeasible_run_in_a_new_folder_records_why(tmp_path):
    assert (
        run_command(
            "solve", tiny(tmp_path, candidate_plants=None), "--out", tmp_path / "out"
        ).exit_code
        == 3
    )
    assert (
        json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))["status"]
        == "infeasible"
    )
    assert "falls short by 100.0 MW" in (tmp_path / "out" / "report.html").read_text(
        encoding="utf-8"
    )


def test_a_run_killed_while_writing_leaves_the_earlier_results_whole(solved):
    scenario, out = solved
    before = snapshot(out)
    script = "import os, reports.workbook as w; w.write_workbook = lambda *a: os._exit(9); from model.cli.main import main; main()"
    arguments = ["solve", scenario, "--out", out, "--set", "reserve_margin=0.5"]
    assert (
        subprocess.run([sys.executable, "-c", script, *arguments], cwd=ROOT, check=False).returncode
        == 9
    )
    assert {path: path.read_bytes() for path in before} == before
    assert run_command(*arguments).exit_code == 0


def test_stale_reports_go_and_the_planners_files_stay(solved):
    scenario, out = solved
    (out / "tables" / "mine.csv").write_text("mine", encoding="utf-8")
    assert run_command("solve", scenario, "--out", out, "--no-report").exit_code == 0
    assert not list(out.glob("report.*"))
    assert (out / "tables" / "mine.csv").read_text(encoding="utf-8") == "mine"


def test_somebody_elses_folder_is_refused(tmp_path):
    (tmp_path / "summary.json").write_text("{}", encoding="utf-8")
    outcome = run_command("solve", tiny(tmp_path), "--out", tmp_path)
    assert (outcome.exit_code, "no record of writing" in outcome.stderr) == (2, True)
    assert (tmp_path / "summary.json").read_text(encoding="utf-8") == "{}"


def test_a_model_too_large_for_memory_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("model.lp.size._BYTES_PER_ROW", 10**15)
    outcome = run_command("solve", tiny(tmp_path), "--out", tmp_path / "out")
    assert (outcome.exit_code, "this machine's memory" in outcome.stderr) == (2, True)


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_AS"), reason="only some systems limit a process")
def test_a_limit_on_the_process_counts_too(tmp_path, monkeypatch):
    monkeypatch.setattr(
        psutil.Process, "rlimit", lambda process, _: (process.memory_info().vms, -1)
    )
    outcome = run_command("solve", tiny(tmp_path), "--out", tmp_path / "out")
    assert (outcome.exit_code, "it may use 0.0 GB" in outcome.stderr) == (2, True)


HARD = [
    INTEGRATED,
    "--set",
    "whole_projects=true",
    "--set",
    "whole_units=true",
    "--set",
    "solver.gap=0",
    "--no-report",
]


def assert_best_plan_is_saved(folder):
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    assert summary["status"] == "limit"
    assert 0 < summary["gap"] <= 1
    assert set(
        pd.read_csv(folder / "tables" / "plan.csv", encoding="utf-8").dam_share.dropna().round(5)
    ) <= {0, 1}


def test_a_time_limit_gives_the_best_plan_and_its_gap(tmp_path):
    assert (
        run_command("solve", *HARD, "--set", "solver.time_limit=6", "--out", tmp_path).exit_code
        == 4
    )
    assert_best_plan_is_saved(tmp_path)


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_gives_the_best_plan_and_its_gap(tmp_path):
    command = [sys.executable, "-m", "model.solve", *HARD, "--out", tmp_path]
    with subprocess.Popen(
        command, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, encoding="utf-8"
    ) as process:
        assert any("Best plan" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 4
    assert_best_plan_is_saved(tmp_path)


def test_a_limit_before_any_plan(tmp_path):
    outcome = run_command("solve", INTEGRATED, "--set", "solver.time_limit=1e-6", "--out", tmp_path)
    assert (outcome.exit_code, "before it found any plan" in outcome.stderr) == (4, True)
