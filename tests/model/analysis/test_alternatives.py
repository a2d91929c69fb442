import pytest

from model import api
from tests.support import INTEGRATED, tiny


def test_by_hand(tmp_path):
    # 10% of 50 buys a swap of 50 MW from Gas to Dear, or 10 MW more of Gas.
    scenario = tiny(
        tmp_path,
        candidate_plants="plant,node,technology,investment_per_kw\nGas,A,gas,500\nDear,A,gas,600",
    )
    results = api.alternatives(scenario, percent=10)
    ranges = results.tables["ranges"][["least_mw", "optimal_mw", "most_mw"]]
    assert ranges.to_numpy().ravel() == pytest.approx([50, 100, 110, 0, 0, 50], abs=1e-6)
    assert results.tables["alternatives"].total_cost_million.tolist() == pytest.approx([50, 55])


@pytest.mark.slow
def test_the_plans_are_distinct_and_within_the_allowance():
    results = api.alternatives(
        api.load_scenario(INTEGRATED, {"nodes": ["COS", "PAN"]}),
        percent=2,
        plans=3,
        every_period=True,
    )
    assert results.tables["alternatives"].extra_cost.between(0, 0.02 + 1e-8).tolist() == [True] * 4
    plans = results.tables["plans"].merge(results.tables["ranges"], on=["period", "asset"])
    assert plans.total_mw.between(plans.least_mw - 1e-4, plans.most_mw + 1e-4).all()
    assert len({tuple(plan.total_mw.round()) for _, plan in plans.groupby("plan")}) == 4
