"""The project as a whole: installing it, and keeping the manual true."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from functools import cache

import pytest

from model import api
from model.cli.main import COMMANDS
from model.plan.run import Run
from preprocess.study.reader import read_sheets
from tests.support import INTEGRATED, ROOT, program, run_command
from tools.generate import DOCS, regenerated

pytestmark = pytest.mark.slow


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env=environment,
        check=True,
        capture_output=True,
        encoding="utf-8",
    ).stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_outside_the_checkout(tmp_path, source):
    """Only the package is installed; its dependencies are borrowed from this environment."""
    copy = tmp_path / "copy"
    for name in ("model", "preprocess", "reports", "data", "scenarios"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    if source == "wheel":
        run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", cwd=copy)
        package = shutil.move(next((copy / "dist").glob("*.whl")), tmp_path)
    else:
        git = (program("git"), "-c", "user.name=test", "-c", "user.email=test@example.invalid")
        for step in (("init",), ("add", "."), ("commit", "-m", "All")):
            run(*git, *step, cwd=copy)
        package = f"git+{copy.as_uri()}"
    venv.create(tmp_path / "env")
    paths = sysconfig.get_paths("venv", {"base": tmp_path / "env", "platbase": tmp_path / "env"})
    (tmp_path / paths["purelib"] / "borrowed.pth").write_text(
        sysconfig.get_path("purelib"), encoding="utf-8"
    )
    python, folder = tmp_path / paths["scripts"] / "python", tmp_path / "my plan"
    run(
        python,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--ignore-installed",
        package,
        cwd=tmp_path,
    )
    run(tmp_path / paths["scripts"] / "modelo-global", "init", folder, cwd=tmp_path)
    assert "Total cost" in run(python, "-m", "model.solve", "scenarios/integrated.yaml", cwd=folder)
    assert str(tmp_path / "env") in run(
        python, "-c", "import model; print(model.__file__)", cwd=folder
    )
    assert (folder / "results" / "integrated" / "report.html").is_file()


@pytest.mark.parametrize("page", sorted(DOCS.glob("*.md")), ids=lambda page: page.name)
def test_generated_parts_are_current_and_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    assert regenerated(page) == text, "run python -m tools.generate"
    assert [
        link
        for link in re.findall(r"\]\((?!http|#)([^)#]+)", text)
        if not (page.parent / link).exists()
    ] == []


def test_the_model_page_names_every_row_and_column():
    matrix = Run(
        api.load_scenario(INTEGRATED, {"whole_projects": True, "whole_units": True})
    ).matrix
    text = (DOCS / "model.md").read_text(encoding="utf-8")
    assert [name for name in (*matrix.rows, *matrix.columns) if f"`{name}`" not in text] == []


def test_every_command_and_function_is_in_the_manual():
    listed, text = run_command("--help").stdout, (DOCS / "commands.md").read_text(encoding="utf-8")
    assert [name for name in COMMANDS if name not in listed or f"`{name}" not in text] == []
    assert [name for name in api.__all__ if f"`{name}" not in text] == []


@pytest.fixture(scope="module")
def read_once():
    """Several scenarios share each study's files."""
    return cache(read_sheets)


@pytest.mark.parametrize(
    "scenario", sorted((ROOT / "scenarios").glob("*.yaml")), ids=lambda path: path.stem
)
def test_every_shipped_scenario_is_clean(monkeypatch, read_once, scenario):
    monkeypatch.setattr("preprocess.study.load.read_sheets", read_once)
    assert api.check(scenario) == []
