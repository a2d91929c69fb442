"""One seed gives one result, and that result is not under its bound in silence."""

import pandas as pd
import pytest

from model import api
from model.operation.run import operate
from model.schedule.programme import Source
from tests.model.operation.studies import ENERGY, LAKE, recorded
from tests.support import run_command, tiny

pytestmark = pytest.mark.slow

RARE_DROUGHTS = LAKE | {
    "periods": "period,first_year,last_year\n1,2030,2037",
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,50,438\nA,2040,50,438",
    "hydrologies": "hydrology,probability\nhigh,0.998\nlow,0.002",
    "hydro_energy": f"{ENERGY}\nLake,60,high,wet,150\nLake,60,high,dry,220\nLake,60,low,wet,60\nLake,60,low,dry,0",
}
KEYS = "yearly: {unserved_cost: 100000}\noperate: {inflows: by_season, years_after: 0"


def test_a_run_that_was_stopped_ends_with_the_same_tables(tmp_path):
    keys = "yearly: {unserved_cost: 1500}\noperate: {years_after: 1, samples: 100}\nsolver: {gap: 0.001}"
    path = tiny(tmp_path, keys, **recorded([60, 50, 120, 100, 70, 110], years=3))
    whole, cuts = api.operate(path, programme=True), tmp_path / "cuts.npz"
    for _ in range(3):
        operate(api.load_scenario(path, {"solver.time_limit": 1e-9}), Source(True), cuts=cuts)
    resumed = operate(api.load_scenario(path), Source(True), cuts=cuts)
    assert resumed.summary["resumed_iterations"] == 3
    for name in ("expected_cost_million", "lower_bound_million", "iterations"):
        assert resumed.summary[name] == whole.summary[name]
    for name, table in whole.tables.items():
        pd.testing.assert_frame_equal(resumed.tables[name], table, check_exact=True)


@pytest.mark.parametrize("seed", [1, 2])
def test_rare_droughts_in_a_row_are_counted(tmp_path, seed):
    found = api.operate(tiny(tmp_path, f"{KEYS}, seed: {seed}}}", **RARE_DROUGHTS), programme=True)
    summary = found.summary
    assert not summary["is_whole_tree"] and summary["agrees"]
    # No policy costs less than the bound, and this one is within the gap of it.
    assert summary["expected_cost_million"] == pytest.approx(
        summary["lower_bound_million"], rel=1e-4
    )
    assert summary["expected_cost_million_se"] < 1e-4 * summary["expected_cost_million"]
    assert found.tables["deficit"].chance.max() > 0


def test_a_sample_too_small_to_hold_them_says_so_on_the_first_screen(tmp_path):
    scenario = tiny(tmp_path, f"{KEYS}, samples: 10}}", **RARE_DROUGHTS)
    summary = api.operate(scenario, programme=True).summary
    assert summary["expected_cost_million"] < summary["lower_bound_million"]
    assert summary["is_too_cheap"] and not summary["agrees"]
    outcome = run_command(
        "operate", scenario, "--programme", "--no-report", "--out", tmp_path / "out"
    )
    opening = " ".join(outcome.stdout.split())
    assert "under its proven bound" in opening
    assert "still above the bound" not in opening
    assert "better policy" not in outcome.output
