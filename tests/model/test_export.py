import highspy
import pandas as pd
import pytest

from model import api
from tests.support import INTEGRATED, run_command, tiny


def reread(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs


@pytest.mark.parametrize("names", ["readable", "paper"])
def test_both_files_give_the_same_optimum(tmp_path, names):
    assert run_command("export", INTEGRATED, "--out", tmp_path, "--names", names).exit_code == 0
    total = api.solve(INTEGRATED).summary["total_cost_million"]
    assert [
        reread(tmp_path / name).getObjectiveValue() for name in ("model.lp", "model.mps")
    ] == pytest.approx([total] * 2)
    key = pd.read_csv(tmp_path / "names.csv", encoding="utf-8").set_index("name")["index"]
    expected = {
        "readable": {
            "added(Xalala_pasada,1)": "Xalalá pasada | 1",
            "capacity_balance(GUA,4)": "GUA | 4",
        },
        "paper": {
            "GUAPO4": "GUA | 4",
            "COSGS2": "COS | 2 | dry95 | dry all",
            "BORSE3": "Boruca sobreequipamiento | 3",
            "RBOR21": "Boruca intermedia | 2",
            "VAGUPO1": "Vapor nuevo GUA | 1",
            "RTGPA37": "Gas nuevo PAN | 3 | dry95 | dry all",
            "CATNC1": "NIC-COS | 1",
            "TPCGH2": "COS-PAN | 2 | dry95 | wet all | backward",
        },
    }[names]
    assert {name: key[name] for name in expected} == expected


def test_any_name_works(tmp_path):
    names = ['"<b>&""ñ"', "=1+1", "a b", "a-b", "水力", "火力", "x" * 400]
    rows = "\n".join(f"{name},A,gas,{500 + n},30" for n, name in enumerate(names))
    scenario = tiny(
        tmp_path,
        "whole_units: true",
        candidate_plants=f"plant,node,technology,investment_per_kw,unit_mw\n{rows}",
    )
    assert run_command("export", scenario, "--out", tmp_path / "out").exit_code == 0
    assert [
        reread(tmp_path / "out" / name).getObjectiveValue() for name in ("model.lp", "model.mps")
    ] == pytest.approx([60] * 2)


def test_the_papers_names_need_the_papers_shape(tmp_path):
    outcome = run_command("export", tiny(tmp_path), "--out", tmp_path / "out", "--names", "paper")
    assert (outcome.exit_code, "two seasons" in outcome.stderr) == (2, True)
