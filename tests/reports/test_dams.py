"""No report calls a dam built while under half of its first stage stands.

The dam has one stage of 400 MW, and all of its energy is free. A demand of 100 MW takes a quarter of
it, and one of 300 MW three quarters.
"""

import pandas as pd
import pytest

from model import api
from model.analysis.comparison import compare_runs
from reports.alternatives import describe_alternatives
from reports.benefits import describe_benefits
from reports.comparison import describe_comparison
from reports.glossary import in_readers_words
from reports.plan.dams import without_token_dams
from reports.plan.report import describe_plan
from tests.support import tiny

DAM = {
    "hydro_plants": "plant,node\nBig,A",
    "hydro_sizes": "plant,capacity_mw,cost_million\nBig,400,40",
    "hydro_energy": "plant,capacity_mw,hydrology,season,energy_gwh\nBig,400,mean,year,3504",
}


def report(describe, results, *more):
    document = describe(results.summary, in_readers_words(results.tables), *more)
    text = " ".join(answer.text for answer in document.answers).replace("\xa0", " ")
    blocks = (block for section in document.sections for block in section.blocks)
    return text, {block.title: block.frame for block in blocks if hasattr(block, "frame")}


@pytest.mark.parametrize(
    ("scale", "work", "row", "decision"),
    [
        (1, "25.0% of the dam Big", "Big (under half of the dam)", "under half of the dam"),
        (3, "Big", "Big", "chosen"),
    ],
)
def test_the_plan(tmp_path, scale, work, row, decision):
    results = api.solve(tiny(tmp_path, f"demand_scale: {scale}", **DAM), break_even=True)
    text, frames = report(describe_plan, results, "")
    assert f"The one work is {work} ({scale}00 MW)" in text
    assert f"builds part of a dam: Big ({25 * scale}.0%, 2030)" in text
    assert frames["Works in date order"].works.tolist() == [f"{work} ({scale}00)"]
    assert frames["What to build (MW added)"].asset.tolist() == [row]
    assert frames["Break-even costs"].set_index("asset").decision["Big"] == decision


def test_a_dam_enters_when_it_reaches_half():
    plan = pd.DataFrame(
        {"asset": "Big", "added_mw": [100, 150, 150], "total_mw": [100, 250, 400]}
    ).assign(dam_share=[0.25, 0.625, 1])
    assert without_token_dams(plan).added_mw.tolist() == [0, 250, 150]


def test_compare(tmp_path):
    scenario = tiny(tmp_path, **DAM)
    runs = {"low": api.solve(scenario), "high": api.solve(scenario, {"demand_scale": 3})}
    text, frames = report(describe_comparison, compare_runs(runs))
    assert "with 300 MW in high and under half of the dam in low" in text
    assert "The plan of low builds part of a dam: Big (25.0%" in text
    (low, high), = frames["Built by the end (MW)"][["run 0", "run 1"]].to_numpy()  # fmt: skip
    assert pd.isna(low) and high == pytest.approx(300)
    text, _ = report(describe_comparison, compare_runs({"a": runs["low"], "b": runs["low"]}))
    assert "No run builds anything" not in text


@pytest.mark.parametrize(("scale", "verdict"), [(1, "no plan"), (3, "every plan")])
def test_alternatives(tmp_path, scale, verdict):
    text, frames = report(
        describe_alternatives, api.alternatives(tiny(tmp_path, f"demand_scale: {scale}", **DAM))
    )
    assert ("builds at least: Big" in text) == (scale == 3)
    assert frames["Range of each project"].set_index("asset").verdict["Big"] == verdict
    assert "The best plan builds part of a dam: Big" in text


def test_a_share_of_several_stages_is_that_of_the_first(tmp_path):
    # Stages of 100 and 300 MW. The second is cheaper, so the plan takes the same share of each: 100 MW
    # are a quarter of the dam, though they are all of its first stage's width.
    stages = {
        "hydro_sizes": "plant,capacity_mw,cost_million\nBig,100,30\nBig,400,40",
        "hydro_energy": DAM["hydro_energy"] + "\nBig,100,mean,year,876",
    }
    ranges = api.alternatives(tiny(tmp_path, **DAM | stages), percent=0).tables["ranges"]
    shares = ranges.set_index("asset").loc["Big"].filter(like="dam_share")
    assert shares.tolist() == pytest.approx([0.25] * 3, abs=1e-5)


def test_benefits(tmp_path):
    linked = {
        "nodes": "node\nA\nB",
        "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,438\nB,2030,300,1314",
        "candidate_plants": "plant,node,technology,investment_per_kw\nGas,B,gas,500",
        "lines": "line,from_node,to_node,existing_mw\nAB,A,B,300",
    }
    text, _ = report(describe_benefits, api.benefits(tiny(tmp_path, **DAM | linked)))
    assert "The plan without lines builds part of a dam: Big (25.0%, 2030)" in text
    assert "The plan with lines builds part" not in text
