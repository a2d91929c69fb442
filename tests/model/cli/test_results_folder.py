"""A results folder holds one whole run, whatever is open, edited or refused."""

import codecs
import hashlib
import json
import os
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

from model import api
from model.analysis.sweep.journal import FILE_NAME, open_journal
from preprocess.common.saved_results import load_results
from reports.folder import save_results
from tests.support import ROOT, refusal, run_command, snapshot, tiny

SWEEP = "sweep: {demand_scale: {from: 1, to: 2, step: 0.005}}"


@pytest.fixture
def solve(tmp_path):
    scenario = tiny(tmp_path)
    return lambda scale, *more: run_command(
        "solve", scenario, "--out", tmp_path / "out", "--set", f"demand_scale={scale}", *more
    )


def held(folder):
    """The scale of demand by the summary and by the plan, as any program would read them."""
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    plan = pd.read_csv(folder / "tables" / "plan.csv")
    return summary["scenario"]["demand_scale"], pytest.approx(plan.total_mw[0] / 100)


def test_an_open_table_is_replaced_where_the_system_allows(solve, tmp_path):
    out = tmp_path / "out"
    solve(1, "--no-report")
    (out / "tables" / "~$plan.csv").touch()
    assert "Close it without saving" in solve(2, "--no-report").stderr
    assert held(out) == (2, 2)
    assert load_results(out, "plan")[1]["plan"].total_mw[0] == pytest.approx(200)


@pytest.mark.slow
def test_an_edited_table_is_not_compared_and_not_lost(solve, tmp_path):
    out = tmp_path / "out"
    for scale, name in ((1, "plan.csv"), (2, "plan-2.csv")):
        solve(scale, "--no-report")
        (out / "tables" / "plan.csv").write_text(f"mine {scale}", encoding="utf-8")
        assert "has been changed since" in refusal(load_results, out, "plan")
        assert "Your version is kept" in solve(3, "--no-report").stderr
        assert (held(out), (out / "edited" / name).read_text(encoding="utf-8")) == (
            (3, 3),
            f"mine {scale}",
        )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["report.xlsx", "tables/plan.csv", "summary.json"])
def test_a_refused_rename_leaves_both_runs_whole(solve, tmp_path, monkeypatch, name):
    out = tmp_path / "out"
    solve(1)
    before = snapshot(out)
    real = Path.replace

    def as_windows(source, target):
        if out / name in (source, target):
            raise PermissionError(13, "in use", str(source))
        return real(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_windows)
        outcome = solve(2, "--no-report")
    assert (outcome.exit_code, "saved whole in" in outcome.stderr) == (2, True)
    assert before.items() <= snapshot(out).items()
    assert (held(out), held(out / "run-2")) == ((1, 1), (2, 2))
    assert "A later run could not replace these results" in refusal(load_results, out)
    assert solve(3, "--no-report").exit_code == 0
    assert (held(out), (out / "run-2").exists()) == ((3, 3), False)
    assert load_results(out)[0]["scenario"]["demand_scale"] == 3


def test_a_file_of_the_planners_with_a_results_name_is_left_alone(solve, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "report.xlsx").write_bytes(b"mine")
    assert "was not written by this program" in solve(2).stderr
    assert ((tmp_path / "out" / "report.xlsx").read_bytes(), held(tmp_path / "out" / "run-2")) == (
        b"mine",
        (2, 2),
    )


@pytest.mark.slow
def test_runs_at_once_never_mix_for_a_reader(tmp_path):
    runs = [api.solve(tiny(tmp_path), {"demand_scale": scale}) for scale in (1, 2)]
    out = tmp_path / "out"

    def write(results):
        return [save_results(out, results.summary, results.tables, None, 0).notes for _ in range(8)]

    write(runs[0])
    with ThreadPoolExecutor(2) as pool:
        writers = [pool.submit(write, results) for results in runs]
        while not all(writer.done() for writer in writers):
            summary, tables = load_results(out, "plan")
            assert tables["plan"].total_mw[0] == pytest.approx(
                100 * summary["scenario"]["demand_scale"]
            )
    assert [writer.result() for writer in writers] == [[[]] * 8] * 2
    assert not list(out.rglob("*-2*"))


def test_a_format_1_folder_with_a_renamed_table_gives_its_latest_run(solve, tmp_path):
    out = tmp_path / "out"
    solve(1, "--no-report")
    earlier = (out / "tables" / "plan.csv").read_bytes()
    solve(2, "--no-report")
    shutil.move(out / "tables" / "plan.csv", out / "tables" / "plan-2.csv")
    (out / "tables" / "plan.csv").write_bytes(earlier)
    os.utime(out / "tables" / "plan.csv", (0, 0))
    written = json.loads((out / ".written.json").read_text(encoding="utf-8"))
    written["tables/plan-2.csv"] = written["tables/plan.csv"]
    written["tables/plan.csv"] = hashlib.sha256(earlier).hexdigest()
    (out / ".written.json").write_text(json.dumps(written), encoding="utf-8")
    assert load_results(out, "plan")[1]["plan"].total_mw[0] == pytest.approx(200)


@pytest.mark.slow
def test_every_csv_has_the_mark_by_which_excel_reads_accents(tmp_path):
    run_command(
        "sweep",
        tiny(tmp_path, "sweep: {demand_scale: {from: 1, to: 2, step: 0.004}}"),
        "--out",
        tmp_path / "out",
        "--no-report",
    )
    contents = [path.read_bytes() for path in (tmp_path / "out").rglob("*.csv")]
    assert len(contents) > 4
    assert {
        (content.find(codecs.BOM_UTF8), content.count(codecs.BOM_UTF8)) for content in contents
    } == {(0, 1)}


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on a process's file size")
@pytest.mark.parametrize(
    "command",
    [("init", "new", "--blank"), ("convert", "study", "new.xlsx"), ("solve", "case.yaml"), ("sweep", "case.yaml"), ("export", ROOT / "scenarios" / "integrated.yaml")],
    ids=lambda command: command[0],
)  # fmt: skip
def test_a_full_disk_gets_one_line(tmp_path, command):
    tiny(tmp_path, SWEEP)
    start = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (6000, 6000)); import model.cli.main as m; m.main()"
    done = subprocess.run(
        [sys.executable, "-B", "-c", start, *command, "--lang", "es"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "utf-8"},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    (line,) = done.stderr.splitlines()
    assert (done.returncode, "El disco está lleno" in line, ".writing" in line) == (2, True, False)


def test_too_little_memory_gets_one_line(solve, monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr("model.solvers.highs.highs_model", fail)
    outcome = solve(1)
    assert (outcome.exit_code, outcome.stderr.split(".")[0]) == (
        2,
        "Error: There is not enough memory",
    )


@pytest.mark.parametrize("restart", [(), ("--restart",)])
def test_a_second_sweep_in_one_folder_is_turned_away(tmp_path, restart):
    with open_journal(tmp_path / "out" / FILE_NAME, "another", restart=False):
        outcome = run_command("sweep", tiny(tmp_path, SWEEP), "--out", tmp_path / "out", *restart)
        assert (outcome.exit_code, "Another sweep is running" in outcome.stderr) == (2, True)


def test_a_journal_that_another_program_has_locked(tmp_path, monkeypatch):
    monkeypatch.setattr("model.analysis.sweep.journal._BUSY_SECONDS", 0)
    (tmp_path / "out").mkdir()
    with closing(sqlite3.connect(tmp_path / "out" / FILE_NAME)) as other:
        other.execute("BEGIN EXCLUSIVE")
        outcome = run_command("sweep", tiny(tmp_path, SWEEP), "--out", tmp_path / "out")
    assert (outcome.exit_code, "locked by another program" in outcome.stderr) == (2, True)
