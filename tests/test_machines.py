"""Other machines than this one: no numba, a read-only install, Windows' names, another Python."""

import os
import pickletools
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import run
from model import api
from model.analysis.sweep.grid import read_grid
from model.analysis.sweep.points import make_job
from model.cli.windows import with_wildcards
from preprocess.common import compiled
from tests.preprocess.hydro.test_monthly import river_tables
from tests.support import ROOT, run_command, tiny


@pytest.mark.slow
def test_solve_needs_no_numba_even_for_a_flow_record(tmp_path):
    units = "technology,unit_mw,forced_outage_rate,maintenance_days\ngas,50,0,0"
    scenario = tiny(tmp_path, unit_defaults=units, **river_tables(existing_mw=30))
    code = (
        "import sys; sys.modules['numba'] = None; from model import api; "
        "print(api.solve(sys.argv[1]).summary['total_cost_million']); "
        "print(api.simulate(sys.argv[1]).summary['warnings'])"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, scenario],
        cwd=ROOT,
        capture_output=True,
        encoding="utf-8",
        check=True,
        env={**os.environ, "PYTHONIOENCODING": "utf-8"},
    )
    total, warnings = done.stdout.splitlines()
    assert float(total) == pytest.approx(api.solve(scenario).summary["total_cost_million"])
    assert "numba is not installed" in warnings


def test_a_loop_is_compiled_where_no_cache_can_be_written(monkeypatch):
    def refuse(_):
        raise PermissionError

    monkeypatch.setattr("numba.core.caching._CacheLocator.ensure_cache_path", refuse)

    @compiled.compiled()
    def double(x):
        return 2 * x

    assert (double(2), len(double.signatures)) == (4, 1)


@pytest.mark.parametrize(
    ("failures", "last"), [(0, "constraints.txt"), (1, "-e"), (2, "--no-deps")]
)
def test_the_launcher_falls_back_step_by_step(monkeypatch, failures, last):
    calls = []

    def pip(_, *arguments):
        calls.append(arguments)
        return "no wheel" if len(calls) <= failures else None

    monkeypatch.setattr(run, "pip", pip)
    run.install(Path("env", "bin", "python"), "")
    assert last in calls[-1]
    assert not any("numba" in word for call in calls for word in call)
    assert len(calls) == failures + 1 + (failures == 2)


def test_the_launcher_says_what_to_do_if_nothing_installs(monkeypatch):
    monkeypatch.setattr(run, "pip", lambda *_: "no wheel")
    with pytest.raises(SystemExit, match=r"no wheel\n.*install Python 3\.12"):
        run.install(Path("env", "bin", "python"), "test")


def test_a_sweeps_job_names_no_class_of_path(tmp_path):
    job = make_job(read_grid(api.load_scenario(tiny(tmp_path, "sweep: {study: [study]}"))))
    texts = {
        argument for _, argument, _ in pickletools.genops(job.packed()) if isinstance(argument, str)
    }
    assert not {text for text in texts if text.startswith("pathlib")}
    assert (tmp_path / "study").as_posix() in texts


def test_a_sheet_with_a_name_that_windows_reserves(tmp_path):
    tiny(tmp_path)
    run_command("convert", tmp_path / "study", tmp_path / "study.xlsx")
    book = openpyxl.load_workbook(tmp_path / "study.xlsx")
    for name in ("Aux", "com1.old", "Auxiliar"):
        book.create_sheet(name)["A1"] = name
    book.save(tmp_path / "study.xlsx")
    run_command("convert", tmp_path / "study.xlsx", tmp_path / "out")
    assert {"Aux_.csv", "com1_.old.csv", "Auxiliar.csv"} <= {
        path.name for path in (tmp_path / "out").iterdir()
    }


@pytest.mark.skipif(os.name == "nt", reason="the link stands in for what Windows does by itself")
def test_convert_keeps_its_output_where_two_names_are_one_file(tmp_path):
    tiny(tmp_path)
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "Nodes.csv").symlink_to("nodes.csv")
    (tmp_path / "out" / "nodos.csv").touch()
    assert run_command("convert", tmp_path / "study", tmp_path / "out", "--force").exit_code == 0
    assert [(tmp_path / "out" / name).exists() for name in ("Nodes.csv", "nodos.csv")] == [
        True,
        False,
    ]


def test_init_recommends_the_command_that_a_model_py_cannot_shadow(tmp_path):
    assert (
        "modelo-global solve scenarios/base.yaml" in run_command("init", tmp_path, "--blank").stdout
    )


def test_the_launcher_escapes_a_path_with_accents(tmp_path, monkeypatch):
    project, file = (
        tmp_path / "Álvaro Pérez",
        tmp_path / "Lib" / "site-packages" / "_modelo_global.pth",
    )
    file.parent.mkdir(parents=True)
    file.write_text(str(project), encoding="utf-8")
    monkeypatch.setattr(run, "ROOT", project)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    run.mend_path_files(tmp_path)
    exec(file.read_text(encoding="ascii"))
    assert sys.path[-1] == str(project)


def test_brackets_are_letters_of_a_name_and_stars_are_wildcards(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("caso1.yaml", "caso2.yaml", "caso[1].yaml"):
        Path(name).touch()
    typed = ["caso[1].yaml", "caso[2].yaml", "caso?.yaml", "caso[1]*", "nodes=[A]"]
    assert with_wildcards(typed) == [
        *typed[:2],
        "caso1.yaml",
        "caso2.yaml",
        "caso[1].yaml",
        "nodes=[A]",
    ]


def test_a_command_solves_the_file_with_brackets_and_writes_an_old_code_page(tmp_path):
    tiny(tmp_path, "demand_scale: 2").rename(tmp_path / "caso1.yaml")
    tiny(tmp_path, "nodes: [Z–Ł]").rename(tmp_path / "caso[1].yaml")
    done = subprocess.run(
        [sys.executable, "-m", "model.solve", "caso[1].yaml"],
        cwd=tmp_path,
        capture_output=True,
        encoding="cp850",
        env={**os.environ, "PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "cp850"},
        check=False,
    )
    assert '"Z-?" is not in nodes' in done.stderr
