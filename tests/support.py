"""Paths and helpers shared by the tests."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def validation(*parts):
    """A path in the outside data with known answers; skips the test where that is absent."""
    path = ROOT.parent.joinpath("shared", "validation", *parts)
    if not path.exists():
        pytest.skip("needs the outside data in ../shared/validation, which is not redistributed")
    return path


def run_process(*arguments, cwd, module="model"):
    """Run a command as a planner would, in its own process."""
    return subprocess.run(
        [sys.executable, "-m", module, *map(str, arguments)],
        cwd=cwd,
        env={**os.environ, "PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "utf-8", "COLUMNS": "200"},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )


def run_command(*arguments):
    """Run a command in this process, which is quicker. Gives exit_code, stdout and stderr."""
    from click.testing import CliRunner

    from model.cli.main import main

    return CliRunner(env={"COLUMNS": "200"}).invoke(
        main, list(map(str, arguments)), catch_exceptions=False
    )
