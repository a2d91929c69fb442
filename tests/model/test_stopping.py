"""Time limits and Ctrl-C hold even while HiGHS does not listen, and in the search for causes."""

import _thread
import threading

import numpy as np
import pytest

from model import api
from model.plan import diagnosis
from model.solvers import highs
from model.solvers.highs import Solver
from model.solvers.matrix import Matrix
from preprocess.study.scenario import SolverKeys
from tests.support import run_command, tiny, validation

SMALL = Matrix.of(np.array([1.0, 2.0]), np.array([[1.0, 1.0]]), np.array([3.5]), np.array([np.inf]))
WHOLE = SMALL.changed("integer", [0, 1], True)
# 120 MW may be built in all, for peaks of 100, 150 and 200.
SHORT = {
    "periods": "period,first_year,last_year\n1,2030,2030\n2,2031,2031\n3,2032,2032",
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,438\nA,2031,150,438\nA,2032,200,438",
    "build_limits": "plant,year,added_mw\nGas,2030,120",
}


@pytest.fixture
def deaf(monkeypatch):
    """Makes the next run of HiGHS finish its work and then heed nothing until the test ends."""
    released, waited_out = threading.Event(), threading.Event()
    monkeypatch.setattr(highs, "INTERIOR_POINT_ROWS", 0)

    def make(solver, then=lambda: None):
        highs = solver._highs
        real = highs.run
        highs.run = lambda: (real(), then(), released.wait(60) or waited_out.set())
        return solver

    yield make
    released.set()
    assert not waited_out.is_set(), "the solver waited for HiGHS"


@pytest.mark.slow
def test_ctrl_c_does_not_wait_for_highs(deaf):
    solver = deaf(Solver(), _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        solver.solve(SMALL)
    assert solver.solve(SMALL).objective == pytest.approx(3.5)


@pytest.mark.slow
def test_a_time_limit_does_not_wait_either(deaf):
    assert deaf(Solver(SolverKeys(time_limit=0.1))).solve(SMALL).status == "limit"


@pytest.mark.slow
def test_the_best_whole_plan_outlives_a_run_that_is_left_behind(deaf):
    solution = deaf(Solver(), _thread.interrupt_main).solve(WHOLE, keeps_best=True)
    assert (solution.status, solution.interrupted, solution.objective) == ("limit", True, 4)


def test_a_large_study_is_examined_up_to_its_first_short_period(tmp_path, monkeypatch):
    scenario = tiny(tmp_path, **SHORT)
    assert api.solve(scenario).tables["shortfalls"].shortfall.tolist() == pytest.approx([30, 80])
    monkeypatch.setattr(diagnosis, "INTERIOR_POINT_ROWS", 0)
    outcome = run_command("solve", scenario, "--out", tmp_path / "out", "--no-report")
    lines = [line for line in outcome.stderr.splitlines() if not line.startswith("Warning")]
    assert lines[:2] == [
        "There is no plan. Finding out why.",
        "The first shortfall is in period 2: A.",
    ]
    assert "falls short by 30.0 MW" in lines[3]
    assert lines[4].startswith("Periods after 2 were not examined")
    assert lines[-1].strip() == "The most that can be built (build_limits): Gas (period 2)"


def test_a_search_for_causes_that_runs_out_of_time_says_so(tmp_path, monkeypatch):
    def late(*_):
        raise diagnosis._OutOfTime

    monkeypatch.setattr(diagnosis._Diagnoser, "_blame", late)
    outcome = run_command(
        "solve", tiny(tmp_path, **SHORT), "--out", tmp_path / "out", "--no-report"
    )
    assert (outcome.exit_code, "by 30.0 MW" in outcome.stderr) == (3, True)
    assert "stopped early" in outcome.stderr
    assert "No limit of the study is in the way" not in outcome.stderr


def test_the_search_for_causes_shares_the_scenarios_time_limit(tmp_path):
    from model.plan.run import Run

    run = Run(api.load_scenario(tiny(tmp_path, "solver: {time_limit: 5}", **SHORT)))
    assert not diagnosis.diagnose(run.problem, run.matrix, run.progress).is_cut_short
    assert diagnosis.diagnose(run.problem, run.matrix, run.progress, spent=5).is_cut_short


@pytest.mark.slow
def test_central_america_with_no_plan(monkeypatch):
    monkeypatch.setattr(diagnosis, "_BLAME_SECONDS", 1)
    results = api.solve(validation("central-america", "no-plan.yaml"))
    first = results.tables["shortfalls"].iloc[0]
    assert (results.status, first.period, first.balance) == (
        "infeasible",
        "2025",
        "capacity_balance",
    )


def test_a_sweep_goes_back_to_the_interior_point_after_a_point_with_no_plan(monkeypatch):
    monkeypatch.setattr(highs, "INTERIOR_POINT_ROWS", 0)
    solver = Solver()
    assert solver.solve(SMALL.changed("upper", [0, 1], 1)).status == "infeasible"
    assert [solver.solve(SMALL).algorithm for _ in range(2)] == ["ipx", "simplex"]


def test_threads_can_be_swept(tmp_path):
    axes = {"demand_scale": [1, 2], "solver.threads": [1, 2, 3]}
    assert set(api.sweep(tiny(tmp_path), axes).tables["sweep"].status) == {"optimal"}
