from dataclasses import replace

import numpy as np
import pytest

from model import api
from model.solvers import highs
from model.solvers.highs import Solver
from model.solvers.matrix import Matrix
from tests.support import refusal, tiny

# Minimise x + 2y with x + y >= 3 and x <= 1.
SMALL = Matrix.of(
    np.array([1.0, 2.0]),
    np.array([[1.0, 1.0], [1.0, 0.0]]),
    np.array([3, -np.inf]),
    np.array([np.inf, 1]),
)


def test_a_reused_solver_keeps_no_stale_numbers():
    solver = Solver()
    steps = [
        (SMALL, 5),
        (SMALL.changed("row_lower", 0, 4), 7),
        (SMALL.changed("upper", 1, 1), np.nan),
        (SMALL.changed("values", 1, 0.0).changed("row_upper", 1, 9), 3),
        (replace(SMALL, cost=np.array([3.0, 2.0])), 6),
        (SMALL, 5),
    ]
    assert [solver.solve(matrix).objective for matrix, _ in steps] == pytest.approx(
        [cost for _, cost in steps], nan_ok=True
    )


def test_an_answer_that_breaks_the_rows_is_withheld(monkeypatch):

    wrong = highs.highs_model(SMALL.changed("row_lower", 0, 2))
    monkeypatch.setattr(highs, "highs_model", lambda matrix: wrong)
    assert "no answer that holds up" in refusal(Solver().solve, SMALL)


@pytest.mark.parametrize("is_integer", [False, True])
def test_an_unbounded_model_is_not_called_infeasible(is_integer):
    unbounded = replace(SMALL, cost=np.array([1.0, -2.0]), integer=np.full(2, is_integer))
    assert "The cost has no floor" in refusal(Solver().solve, unbounded)
    impossible = unbounded.changed("row_upper", 1, -1)
    assert Solver().solve(impossible).status == "infeasible"


@pytest.mark.parametrize("array", ["cost", "values", "upper", "row_lower"])
def test_a_nan_is_refused_from_a_warm_start_too(array):
    solver = Solver()
    solver.solve(SMALL)
    assert "not a number" in refusal(solver.solve, SMALL.changed(array, 0, np.nan))


def test_auto_takes_hipo_for_a_large_model_or_says_that_it_could_not(tmp_path, monkeypatch):
    monkeypatch.setattr(highs, "INTERIOR_POINT_ROWS", 1)
    monkeypatch.setattr(highs, "_HIPO_ROWS", 1)
    assert api.solve(tiny(tmp_path)).summary["algorithm"] == "hipo"
    set_option = highs.QuietHighs.setOptionValue

    def without_hipo(self, name, value):
        return set_option(self, name, "absent" if value == "hipo" else value)

    monkeypatch.setattr(highs.QuietHighs, "setOptionValue", without_hipo)
    assert "HiPO could not be loaded" in " ".join(api.solve(tiny(tmp_path)).summary["warnings"])
