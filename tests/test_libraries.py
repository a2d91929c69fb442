"""Three places reach into a library's insides. Each of these tests fails if that library changes them."""

import gettext
import re
import subprocess
import sys
from pathlib import Path

import click
import numpy as np
import pytest

from model.cli import bilingual
from preprocess.common.compiled import compiled_part
from tests.support import ROOT, run_command


def test_click_still_says_what_we_translate():
    source = " ".join(path.read_text("utf-8") for path in Path(click.__file__).parent.glob("*.py"))
    source = re.sub(r'"\s+"', "", source)
    assert [english for english in bilingual._SPANISH if english not in source] == []
    untouched = [
        name
        for name in ("core", "decorators", "exceptions", "formatting", "parser", "types")
        if gettext.gettext in vars(sys.modules[f"click.{name}"]).values()
    ]
    assert untouched == []
    assert "Falta el argumento" in run_command("solve", "--lang", "es").stderr


@pytest.mark.slow
def test_pyomos_import_hook_is_gone():
    """With it, the first import of scipy would bring scipy.stats too."""
    code = "import sys, model.lp.builder, scipy.sparse; sys.exit('scipy.stats' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


def test_a_compiled_part_counts_no_references():
    """Without its runtime, numba cannot make an array. If it can, `_nrt` is no longer heeded."""
    errors = pytest.importorskip("numba.core.errors")
    with pytest.raises((errors.NumbaError, RuntimeError), match="NRT"):
        compiled_part(lambda count: np.zeros(count).sum())(3)
