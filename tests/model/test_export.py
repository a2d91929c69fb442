import re
import subprocess

import highspy
import pandas as pd
import pytest

from model import api
from tests.support import INTEGRATED, TWO_NODES, program, run_command, running, tiny


def reread(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs


@pytest.mark.slow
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


def by_cbc(path):
    done = subprocess.run(
        [program("cbc"), path, "solve"], capture_output=True, encoding="utf-8", check=True
    )
    return float(re.findall(r"(?:Objective value:|Optimal objective) +(\S+)", done.stdout)[-1])


def by_glpk(path):
    answer = path.with_suffix(".txt")
    kind = "--lp" if path.suffix == ".lp" else "--freemps"
    subprocess.run([program("glpsol"), kind, path, "-o", answer], capture_output=True, check=True)
    text = answer.read_text(encoding="utf-8")
    return float(re.findall(r"OPTIMAL\s+Objective: +\S+ = (\S+)", text)[0])


@pytest.mark.parametrize("solve", [by_cbc, by_glpk])
def test_other_solvers_keep_whole_dams_and_units_and_take_empty_rows(tmp_path, solve):
    # Node B has no plant and no load, so its balances are rows with no terms.
    scenario = tiny(
        tmp_path,
        "whole_units: true\nwhole_projects: true",
        **TWO_NODES,
        candidate_plants="plant,node,technology,investment_per_kw,unit_mw,variable_cost_mwh\nGas,A,gas,500,30,10",
        hydro_plants="plant,node\nDam,A",
        hydro_sizes="plant,capacity_mw,cost_million\nDam,400,200",
        hydro_energy="plant,capacity_mw,hydrology,energy_gwh\nDam,400,mean,2000",
    )
    out = tmp_path / "José"
    assert run_command("export", scenario, "--out", out).exit_code == 0
    assert re.search(r": 0 \S+ [>=]", (out / "model.lp").read_text(encoding="utf-8"))
    four_units = 60 + running(438_000, 10)  # the relaxation takes a quarter of the dam, for 50
    assert [solve(out / name) for name in ("model.lp", "model.mps")] == pytest.approx(
        [four_units] * 2
    )


@pytest.mark.slow
@pytest.mark.parametrize("solve", [by_cbc, by_glpk])
def test_other_solvers_find_the_1976_optimum(tmp_path, solve):
    run_command("export", INTEGRATED, "--out", tmp_path)
    assert [solve(tmp_path / name) for name in ("model.lp", "model.mps")] == pytest.approx(
        [5018.05] * 2, abs=0.01
    )
