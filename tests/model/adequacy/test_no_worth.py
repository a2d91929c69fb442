"""adequacy without the lines' worth and the capacity credits."""

import json

import pandas as pd
import pytest

from model import api
from model.adequacy.monte_carlo.sampling import Sampler
from tests.model.adequacy.lists import files
from tests.model.adequacy.test_files import STORAGE, TWO
from tests.model.adequacy.test_study import EXISTING
from tests.support import run_command, tiny

SKIPPED = ("line_worth", "credits")
OF_THE_RUN = ("seconds", "is_worth_skipped", "credit_load_scale")


def lists(folder):
    return files(folder, **TWO, storage=f"{STORAGE}\nA,10,2,0.9")


def study(folder):
    scenario = tiny(
        folder,
        nodes="node\nA\nB",
        demand="node,year,peak_mw,energy_gwh\nA,2030,100,876\nB,2030,20,175.2",
        existing_plants=f"{EXISTING}\nOld,A,gas,120,3,0.05,0\nFar,B,other,60,2,0.1,0",
        lines="line,from_node,to_node,existing_mw\nAB,A,B,30",
        candidate_plants=None,
    )
    return {"scenario": scenario}


@pytest.mark.parametrize("source", [lists, study])
def test_the_other_figures_are_the_same(tmp_path, monkeypatch, source):
    whole = api.adequacy(**source(tmp_path), samples=20)
    monkeypatch.delattr(Sampler, "paired")  # no trial may be run
    short = api.adequacy(**source(tmp_path), samples=20, worth=False)
    assert whole.summary["lole_hours"] > 0
    for name, value in whole.summary.items():
        assert name in OF_THE_RUN or short.summary[name] == value, name
    for name, table in whole.tables.items():
        if name in SKIPPED:
            assert len(table) and short.tables[name].empty
            assert list(short.tables[name]) == list(table)
        else:
            pd.testing.assert_frame_equal(short.tables[name], table, check_exact=True)


@pytest.mark.parametrize("source", [lists, study])
def test_the_report_says_what_was_skipped(tmp_path, source):
    given = source(tmp_path)
    arguments = [given["scenario"]] if source is study else [f"--{k}={v}" for k, v in given.items()]
    out = tmp_path / "out"
    outcome = run_command("adequacy", *arguments, "--samples", 20, "--no-worth", "--out", out)
    assert outcome.exit_code == 0
    assert json.loads((out / "summary.json").read_text("utf-8"))["is_worth_skipped"]
    page = next(out.glob("*.html")).read_text("utf-8")
    assert "capacity credits were not measured" in page
    assert "What each line saves" not in page
