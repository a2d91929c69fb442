"""The least fall in cost at which a project enters, from the plan's prices."""

import pytest

from model import api
from model.plan import break_even
from model.plan.solve import solve
from tests.support import INTEGRATED, WEIGHT, tiny


@pytest.fixture
def bounded(monkeypatch):
    """The table as a study too large for break-even costs gets it."""
    monkeypatch.setattr(break_even, "QUICK_ROWS", 0)
    return lambda *given: (
        solve(api.load_scenario(*given), None).tables["near_entry"].set_index("asset").least_cut
    )


def test_by_hand(tmp_path, bounded):
    # A kW of Base saves 500 of Gas, and 1 a MWh all year. Dear is worth its firm kW alone.
    plants = """plant,node,technology,investment_per_kw,variable_cost_mwh,earliest_year
        Gas,A,gas,500,10,\nBase,A,gas,1000,9,\nDear,A,gas,625,50,\nLate,A,gas,1,1,2040"""
    cuts = bounded(tiny(tmp_path, candidate_plants=plants)).to_dict()
    assert cuts == pytest.approx({"Base": 1 - (500 + 8.76 * WEIGHT) / 1000, "Dear": 0.2})


@pytest.mark.slow
def test_it_bounds_the_exact_figures_closely(bounded):
    keys = {"investment_scale": {"hydro": 2.5}}
    exact = api.solve(INTEGRATED, keys, break_even=True).tables["break_even"]
    exact = -exact.query("decision == 'rejected'").set_index("asset").cost_change
    gaps = exact - bounded(INTEGRATED, keys)[exact.index]
    assert len(gaps) >= 8 and gaps.min() > -1e-4 and gaps.median() < 0.01
