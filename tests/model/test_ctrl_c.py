"""Wherever Ctrl-C falls, the command stops with status 4 and no traceback."""

import signal
import sys
import threading
from contextlib import suppress
from dataclasses import replace

import pytest

from model import api
from model.adequacy.monte_carlo.sampling import Sampling
from model.adequacy.rounds import Rounds
from model.plan.method import Method
from model.plan.run import Run
from model.schedule import dating
from model.solvers import highs
from model.solvers.benders.solve import Decomposed
from model.solvers.benders.trust_region import TrustRegion
from model.solvers.loaded import Unsolved
from preprocess.common.interrupts import has_dispensable_threads
from preprocess.common.progress import no_progress
from reports import folder
from tests.support import HALVES, run_command, snapshot, tiny

UNITS = "technology,unit_mw,forced_outage_rate,maintenance_days\ngas,10,0.1,0"
SPLIT = "solver: {method: decomposition}"
STOPPED = "Stopped. Earlier results are intact."


def study(tmp_path, keys=""):
    return tiny(tmp_path, keys, unit_defaults=UNITS, **HALVES)


def press():
    signal.raise_signal(signal.SIGINT)


@pytest.fixture
def pressed_in_highs(monkeypatch):
    """Ctrl-C comes just as HiGHS ends an integer solve. Gives the list of such solves."""
    real, runs = highs.run_watched, []

    def run(*given):
        runs.append(real(*given))
        return replace(runs[-1], interrupted=True)

    monkeypatch.setattr(highs, "run_watched", run)
    return runs


def test_dating_stops(tmp_path, pressed_in_highs):
    problem = Run(api.load_scenario(study(tmp_path))).problem
    totals = dating.Totals(problem.structure.years, {}, {}, {})
    with pytest.raises(KeyboardInterrupt):
        dating.date_plan(problem, totals, Method(no_progress), no_progress)


@pytest.mark.parametrize("method", ["direct", "decomposition"])
@pytest.mark.parametrize(
    "command", ["solve --target-lole 5", "simulate", "adequacy", "alternatives", "sweep"]
)
def test_a_command_does_not_go_on_from_a_stopped_plan(tmp_path, pressed_in_highs, command, method):
    keys = f"whole_units: true\nsolver: {{method: {method}}}\nsweep: {{demand_scale: [1, 2]}}"
    outcome = run_command(*command.split(), study(tmp_path, keys), "--out", tmp_path / "out")
    assert (outcome.exit_code, STOPPED in outcome.stderr, len(pressed_in_highs)) == (4, True, 1)


def test_an_answer_that_fails_after_ctrl_c_is_not_tried_again(
    tmp_path, pressed_in_highs, monkeypatch
):
    monkeypatch.setattr(highs.Solver, "_read", lambda *_: None)
    with pytest.raises(KeyboardInterrupt):
        api.solve(study(tmp_path, "whole_units: true"))
    assert len(pressed_in_highs) == 1


def test_a_stopped_decomposition_does_not_start_again_as_a_direct_solve(tmp_path, monkeypatch):
    real = TrustRegion.run

    def stopped(*given):
        real(*given)
        raise KeyboardInterrupt

    def unproven(*_):
        raise Unsolved

    monkeypatch.setattr(TrustRegion, "run", stopped)
    monkeypatch.setattr(Decomposed, "solution", unproven)
    with pytest.raises(KeyboardInterrupt):
        api.solve(study(tmp_path, SPLIT))


def under_a_bare_except():
    with suppress(BaseException):
        press()


def in_a_finaliser():
    type("Dying", (), {"__del__": lambda _: press()})()


def turned_into_another_error():
    try:
        press()
    except KeyboardInterrupt:
        raise TypeError("incompatible function arguments") from None


@pytest.mark.parametrize("lose", [under_a_bare_except, in_a_finaliser, turned_into_another_error])
def test_a_press_that_a_library_loses_still_stops_the_search(tmp_path, monkeypatch, lose):
    real, calls, dropped = dating.whole_matrix, [], []
    monkeypatch.setattr(sys, "unraisablehook", dropped.append)
    monkeypatch.setattr(dating, "whole_matrix", lambda *given: calls.append(lose()) or real(*given))
    monkeypatch.setattr(Rounds, "_losses", lambda *_: pytest.fail("it went on"))
    outcome = run_command(
        "solve", study(tmp_path, SPLIT), "--target-lole", 5, "--out", tmp_path / "out"
    )
    assert (outcome.exit_code, STOPPED in outcome.stderr, dropped) == (4, True, [])
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_lost_press_keeps_the_earlier_results(tmp_path, monkeypatch):
    real, out = folder.write_csv, tmp_path / "out"
    assert run_command("solve", study(tmp_path), "--out", out, "--no-report").exit_code == 0
    before = snapshot(out)
    monkeypatch.setattr(folder, "write_csv", lambda *given: (under_a_bare_except(), real(*given)))
    outcome = run_command("solve", study(tmp_path, "demand_scale: 2"), "--out", out, "--no-report")
    assert (outcome.exit_code, snapshot(out)) == (4, before)


def test_a_press_that_is_heeded_saves_the_best_plan(tmp_path, monkeypatch):
    real = TrustRegion.run
    monkeypatch.setattr(TrustRegion, "run", lambda *given: (real(*given), press()))
    outcome = run_command("solve", study(tmp_path, SPLIT), "--out", tmp_path / "out", "--no-report")
    assert STOPPED not in outcome.stderr
    assert (tmp_path / "out" / "tables" / "plan.csv").exists()


def test_sampling_does_not_wait_for_a_thread_that_is_compiling():
    released, ended = threading.Event(), threading.Event()

    def compile_loop():
        press()
        released.wait(60)
        ended.set()

    with pytest.raises(KeyboardInterrupt), Sampling().workers() as workers:
        list(workers(compile_loop, [()]))
    assert (ended.is_set(), has_dispensable_threads()) == (False, True)
    released.set()
