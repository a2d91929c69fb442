"""`hedge` against known optima, and against `solve`."""

from pathlib import Path

import pandas as pd
import pytest

from model import api
from model.hedge.decomposed import DecomposedSolver
from model.solvers.loaded import Unsolved
from preprocess.problem.problem import load_problem
from tests.model.benders.random_study import random_scenario
from tests.support import cell, least_cost

STUDY = Path(__file__).parent / "study"
CASES = {
    "high": {"probability": 0.3, "demand_scale": 1.2, "fuel_price_scale": 0.7},
    "base": {"probability": 0.45},
    "dear fuel": {"probability": 0.25, "demand_scale": 0.85, "fuel_price_scale": 1.8},
}
ALONE = [
    17054.4478,
    17357.5213,
    19270.5368,
]  # these and the two optima are of a separate implementation
EXISTING = pd.read_csv(STUDY / "lines.csv", index_col="line").existing_mw.to_dict()
DECOMPOSED = {"solver.method": "decomposition", "solver.gap": 1e-7}


def hedged(keys=None, cases=CASES, **futures):
    return api.hedge(
        STUDY, {"futures": {"decide_until": 2037, "cases": cases, **futures}} | (keys or {})
    )


@pytest.fixture(scope="module")
def expected():
    return hedged()


def test_the_least_expected_cost(expected):
    summary, known = expected.summary, 0.3 * ALONE[0] + 0.45 * ALONE[1] + 0.25 * ALONE[2]
    assert summary["expected_cost_million"] == pytest.approx(18746.9122, rel=1e-8)
    assert expected.tables["futures"].own_cost_million.tolist() == pytest.approx(ALONE, rel=1e-8)
    assert summary["value_of_information_million"] == pytest.approx(18746.9122 - known, abs=1e-3)
    assert (
        summary["value_of_hedging_million"] is None
    )  # the base's start cannot serve the high demand
    costs = expected.tables["costs"].groupby("future", sort=False).cost_million.sum()
    assert costs.tolist() == pytest.approx(expected.tables["futures"].cost_million)


@pytest.mark.slow
@pytest.mark.parametrize("failures", [0, 1, 2])
def test_decomposition_gives_the_same_table(expected, monkeypatch, failures):
    """Where rounding stops the search for one cell, that cell alone is tried again, and then solved directly."""
    real, left = DecomposedSolver._nearest_plan, [failures]

    def failing(solver, f, decisions):
        if f == 1 and left[0]:
            left[0] -= 1
            raise Unsolved
        return real(solver, f, decisions)

    monkeypatch.setattr(DecomposedSolver, "_nearest_plan", failing)
    found = hedged(DECOMPOSED)
    assert left == [0] and not [w for w in found.summary["warnings"] if "Rounding" in str(w)]
    assert found.summary["algorithm"] == "decomposition"
    assert found.tables["regret"].has_plan.tolist() == expected.tables["regret"].has_plan.tolist()
    assert found.tables["regret"].cost_million.tolist() == pytest.approx(
        expected.tables["regret"].cost_million, rel=1e-6, nan_ok=True
    )


@pytest.mark.slow
@pytest.mark.parametrize("keys", [{}, DECOMPOSED])
def test_the_least_worst_regret(keys):
    summary = hedged(keys, criterion="regret").summary
    assert summary["worst_regret_million"] == pytest.approx(1644.5618, rel=1e-6)


def test_one_future_gives_the_total_of_solve():
    summary = hedged(cases={"only": {"probability": 1, "demand_scale": 1.1}}).summary
    assert summary["expected_cost_million"] == pytest.approx(
        least_cost(STUDY, {"demand_scale": 1.1}), rel=1e-9
    )
    assert summary["worst_regret_million"] == pytest.approx(0, abs=1e-6)


@pytest.mark.slow
def test_the_regret_table_equals_fixing_the_first_works_and_solving_again(expected):
    # The works are fixed here by targets, which `hedge` knows nothing of.
    plans = {"hedged": expected.tables["plan"].query("future == 'base'")}
    plans["base"] = expected.tables["own_plans"].query("future == 'base'")
    for start, future in (
        ("hedged", "high"),
        ("hedged", "dear fuel"),
        ("base", "dear fuel"),
        ("base", "high"),
    ):
        rows = [
            {
                "target": f"{row.asset} {year}",
                "quantity": "capacity_mw",
                "of": row.asset,
                "from_year": year,
                "to_year": year,
            }
            | {
                "at_least": max(row.total_mw + EXISTING.get(row.asset, 0) - 1e-7, 0),
                "at_most": row.total_mw + EXISTING.get(row.asset, 0) + 1e-7,
            }
            for period, year in (("P1", 2033), ("P2", 2037))
            for row in plans[start][plans[start].period == period].itertuples()
        ]
        keys = {key: value for key, value in CASES[future].items() if key != "probability"}
        total = least_cost(
            STUDY, keys | {"changes": [{"table": "targets", "add": row} for row in rows]}
        )
        listed = cell(expected.tables["regret"], "cost_million", start=start, future=future)
        assert listed == pytest.approx(total, rel=1e-7, nan_ok=True), (start, future)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "criterion"), [(2, "expected"), (6, "regret")])
def test_both_methods_agree_on_random_studies(tmp_path, seed, criterion):
    scenario = random_scenario(tmp_path, seed)
    cases = {
        "wet": {"probability": 0.7, "fuel_price_scale": 0.6},
        "dry": {"probability": 0.3, "hydro_energy_scale": 0.8, "demand_scale": 1.05},
    }
    year = load_problem(scenario).structure.years[0]
    keys = {"futures": {"decide_until": year, "criterion": criterion, "cases": cases}}
    whole, split = (
        api.hedge(scenario, keys | more).summary
        for more in ({"solver.method": "direct"}, DECOMPOSED)
    )
    for figure in ("expected_cost_million", "value_of_information_million", "worst_regret_million"):
        assert split[figure] == pytest.approx(
            whole[figure], abs=1e-5 * whole["expected_cost_million"]
        )
