"""A compiled loop's copy on disk is used while it is right, and only then."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.slow

HEAD = "from preprocess.common.compiled import compiled, compiled_part\n"
FILES = {
    "rates.py": "RATE = 2\n",
    "part.py": HEAD + "from loops.rates import RATE\n@compiled_part\ndef scaled(x): return RATE * x\n",
    "outer.py": HEAD + "from loops import part\n@compiled()\ndef loop(x): return part.scaled(x) + 1\n",
}  # fmt: skip
RUN = "from loops.outer import loop; print(loop(10), sum(loop.stats.cache_hits.values()))"


@pytest.fixture
def loops(tmp_path):
    (tmp_path / "loops").mkdir()
    for name, text in FILES.items():
        (tmp_path / "loops" / name).write_text(text, encoding="utf-8")
    assert result_and_hits(tmp_path) == ["21", "0"]
    return tmp_path


def result_and_hits(folder):
    env = os.environ | {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(folder / "cache")}
    command = [sys.executable, "-B", "-c", RUN]
    return subprocess.check_output(command, cwd=folder, env=env, text=True).split()


def test_a_change_two_files_away_is_noticed(loops):
    assert result_and_hits(loops) == ["21", "1"]
    (loops / "loops" / "rates.py").write_text("RATE = 3\n", encoding="utf-8")
    assert result_and_hits(loops) == ["31", "0"]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_copy_is_made_again(loops, pattern):
    (file,) = (loops / "cache").rglob(pattern)
    file.write_bytes(b"")
    assert result_and_hits(loops) == ["21", "0"]
    assert result_and_hits(loops) == ["21", "1"]
