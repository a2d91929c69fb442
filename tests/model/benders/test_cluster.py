"""Subproblems on a Dask cluster of this machine."""

from contextlib import ExitStack

import pytest

from model import api
from tests.model.benders.random_study import random_scenario, yearly_prices
from tests.model.hedge.test_by_hand import futures, prices
from tests.support import local_cluster


@pytest.mark.slow
def test_a_worker_killed_in_mid_solve_loses_nothing(tmp_path):
    distributed = pytest.importorskip("distributed")
    scenario = random_scenario(
        tmp_path, 6, **{"solver.method": "decomposition", "solver.gap": 1e-7}
    )
    here = api.solve(scenario)
    with ExitStack() as stack:
        address, _, workers = local_cluster(stack, 2)
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        held = {}

        def kill_one(task, *_):
            if task.endswith("round 5") and not held:
                held.update(client.run(lambda dask_worker: len(dask_worker.data)))
                workers[0].kill()

        there = api.solve(scenario, scheduler=address, progress=kill_one)
        assert len(client.nthreads()) == 1
        path = futures(tmp_path / "futures", prices(0.4), "solver: {method: decomposition}")
        assert api.hedge(path, scheduler=address).summary["expected_cost_million"] == pytest.approx(
            300
        )
    assert len(held) == 2 and all(held.values())  # so the one that died had parts of its own
    assert there.summary["total_cost_million"] == pytest.approx(
        here.summary["total_cost_million"], rel=1e-7
    )
    assert there.tables["plan"].total_mw.tolist() == pytest.approx(
        here.tables["plan"].total_mw, abs=0.5
    )
    assert yearly_prices(there).tolist() == pytest.approx(yearly_prices(here).tolist(), rel=1e-3)
