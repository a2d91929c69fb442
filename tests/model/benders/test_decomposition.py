"""Decomposition against the direct solve, and against hand solutions."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from model import api
from model.lp import compiled
from model.plan import method
from model.plan.run import Run
from model.solvers.benders.solve import _settle_master
from model.solvers.benders.trust_region import TrustRegion
from model.solvers.loaded import Unsolved
from model.solvers.matrix import Matrix
from tests.model.benders.random_study import random_scenario, yearly_prices
from tests.present import every_feature
from tests.support import INTEGRATED, ROOT, cell, run_command, running, tiny

pytestmark = pytest.mark.slow

SPLIT, DIRECT = {"solver.method": "decomposition"}, {"solver.method": "direct"}
WITH_NO_PLAN = (1, 37)


def bounds(results):
    total = results.summary["total_cost_million"]
    return total - results.summary["gap"] * abs(total), total


def decomposed(scenario, **options):
    """A decomposition that fails gives way to a direct solve, whose answer would pass."""
    results = api.solve(scenario, SPLIT, **options)
    assert results.summary["algorithm"] == "decomposition"
    return results


def assert_encloses(split, direct, gap=1e-4):
    lower, upper = bounds(split)
    assert (split.status, split.summary["algorithm"]) == ("optimal", "decomposition")
    assert lower * (1 - 1e-8) <= direct.summary["total_cost_million"] <= upper * (1 + 1e-8)
    assert split.summary["gap"] <= gap


@pytest.mark.parametrize("seed", [0, *range(2, 13), 28])
def test_both_methods_agree_on_random_studies(tmp_path, seed):
    scenario = random_scenario(tmp_path, seed)
    split, direct = api.solve(scenario, SPLIT), api.solve(scenario, DIRECT)
    assert_encloses(split, direct)
    assert yearly_prices(split).tolist() == pytest.approx(yearly_prices(direct).tolist(), rel=0.02)
    assert {name: list(table) for name, table in split.tables.items()} == {
        name: list(table) for name, table in direct.tables.items()
    }


def test_flows_at_the_peak_are_settled_though_rounding_breaks_a_row():
    """10 MW must be built, and 3 MW must cross a line. The plan is a hair short, and sends 5 MW round."""
    table, floors = np.array([[1.0, 0, 0], [0, 1, -1]]), np.array([10.0, 3])
    master = Matrix.of(np.array([1.0, 0, 0]), table, floors, floors + np.inf)
    split = SimpleNamespace(master=master, master_columns=np.arange(3))
    x, aims = np.array([10 - 5e-7, 8, 5]), [np.array([0.0, 1, 1])]
    settled = _settle_master(split, [0], SimpleNamespace(decisions=[0]), x, aims)
    assert settled == pytest.approx([10, 3, 0], abs=1e-6)


@pytest.mark.parametrize("seed", WITH_NO_PLAN)
def test_a_study_with_no_plan_gets_the_same_diagnosis(tmp_path, seed):
    scenario = random_scenario(tmp_path, seed)
    split, direct = api.solve(scenario, SPLIT), api.solve(scenario, DIRECT)
    assert (split.status, len(split.tables["shortfalls"]) > 0) == ("infeasible", True)
    for name in ("shortfalls", "obstacles"):
        pd.testing.assert_frame_equal(split.tables[name], direct.tables[name])


@pytest.mark.parametrize("seed", [5, 11])
def test_whole_projects(tmp_path, seed):
    scenario = random_scenario(tmp_path, seed, whole_projects=True)
    split = api.solve(scenario, SPLIT)
    assert_encloses(split, api.solve(scenario, DIRECT | {"solver.gap": 0}))
    assert set(split.tables["plan"].dam_share.dropna().round(6)) <= {0, 1}


@pytest.mark.parametrize("keys", ["", "whole_projects: true\nwhole_units: true"])
def test_with_every_feature_of_today(tmp_path, keys):
    scenario = tiny(tmp_path, f"renewal: false\nco2_cap_mt: 0.9\n{keys}", **every_feature.TABLES)
    assert_encloses(api.solve(scenario, SPLIT), api.solve(scenario, DIRECT | {"solver.gap": 0}))


def test_with_shared_levels_a_part_is_a_whole_period():
    run = Run(api.load_scenario(INTEGRATED))
    assert set(method.partition_of(run.problem, run.matrix).subproblem_of) == {-1, 0, 1, 2, 3}
    assert_encloses(api.solve(INTEGRATED, SPLIT), api.solve(INTEGRATED))


# In a dry year that costs nothing, a MW of Gas gives only a thousandth. It takes 50,000 MW.
STARVED = {
    "hydrologies": "hydrology,probability\nmean,1\ndry,0",
    "availability": "name,hydrology,max_factor\nGas,dry,0.001",
}


def test_slack_gets_dearer_until_none_is_used_and_prices_are_long_run(tmp_path):
    results = decomposed(tiny(tmp_path, **STARVED))
    assert results.summary["total_cost_million"] == pytest.approx(25_000 + running(438_000, 10))
    prices = results.tables["prices"]
    assert cell(prices, "price", condition="mean") == pytest.approx(10)
    assert running(8760, cell(prices, "price", condition="dry")) == pytest.approx(500)


def test_a_plan_that_is_short_by_a_hair_is_no_plan(tmp_path):
    for mw, status in ((50_000, "optimal"), (49_990, "infeasible")):
        scenario = tiny(tmp_path, **STARVED, build_limits=f"plant,year,added_mw\nGas,2030,{mw}")
        results = api.solve(scenario, SPLIT)
        assert results.status == status
        assert "solved directly" not in " ".join(results.summary["warnings"])


def test_a_plant_closes_only_where_that_saves_something(tmp_path):
    plants = """plant,node,technology,capacity_mw,variable_cost_mwh,retire_from,fixed_cost_kw_year
        Main,A,gas,100,5,,\nIdle,A,other,40,90,2030,\nCostly,A,other,30,90,2030,20"""
    retired = decomposed(tiny(tmp_path, existing_plants=plants)).tables["retirements"]
    assert dict(zip(retired.plant, retired.retired_mw, strict=True)) == {"Costly": 30}


def test_the_answer_does_not_depend_on_the_cores(tmp_path):
    scenario = random_scenario(tmp_path, 3)
    one, two = (decomposed(scenario, jobs=jobs).tables for jobs in (1, 2))
    for name in ("plan", "prices", "generation"):
        pd.testing.assert_frame_equal(one[name], two[name], check_exact=True)


@pytest.mark.parametrize("stop", ["Ctrl-C", "time"])
def test_stopping_gives_the_best_plan_so_far(tmp_path, monkeypatch, stop):
    scenario, shown, attempt = random_scenario(tmp_path, 6), [], TrustRegion.attempt

    def stopping(search, *given):
        if search.best and np.isfinite(search.lower):
            if stop == "Ctrl-C":
                raise KeyboardInterrupt
            search.deadline = 0
        return attempt(search, *given)

    monkeypatch.setattr(TrustRegion, "attempt", stopping)
    stopped = api.solve(scenario, SPLIT, progress=lambda task, *_: shown.append(task))
    lower, upper = bounds(stopped)
    assert (stopped.status, stopped.summary["gap"] > 1e-4) == ("limit", True)
    assert lower < api.solve(scenario, DIRECT).summary["total_cost_million"] < upper
    assert "prices and the costs of limits may be far" in " ".join(stopped.summary["warnings"])
    assert any(task.startswith("Best plan") and "gap" in task for task in shown)
    assert api.solve(scenario, SPLIT | {"solver.time_limit": 1e-6}).summary["no_plan"]


def test_a_sweep_goes_on_from_each_point(tmp_path):
    axes = {"demand_scale": [1, 1.3, 0.8], "fuel_price_scale": [1, 2]}
    split, direct = (
        api.sweep(random_scenario(tmp_path, 11, **keys), axes).tables["sweep"]
        for keys in (SPLIT, DIRECT)
    )
    assert split.gap.between(0, 1e-4).all()
    assert split.total_cost_million.tolist() == pytest.approx(direct.total_cost_million, rel=1e-4)


def test_auto_goes_by_the_shape_and_falls_back(tmp_path, monkeypatch):
    for name, is_split in (
        ("integrated", False),
        ("invented-2026", False),
        ("centroamerica-2025", True),
    ):
        run = Run(api.load_scenario(ROOT / "scenarios" / f"{name}.yaml"))
        assert method.decomposes(run.problem, run.matrix) == is_split

    def failing(*_):
        raise Unsolved

    monkeypatch.setattr(method, "decomposes", lambda *_: True)
    monkeypatch.setattr(TrustRegion, "run", failing)
    summary = api.solve(tiny(tmp_path)).summary
    assert summary["algorithm"] == "simplex" and "solved directly" in " ".join(summary["warnings"])


@pytest.mark.parametrize(("size", "money"), [(1e-4, 1), (1000, 1), (1000, 1e6), (1, 25_000)])
def test_the_units_of_power_and_money_do_not_matter(tmp_path, size, money):
    # The dry year needs 50 MW / 0.3, which is six units of 30 MW.
    scenario = tiny(
        tmp_path,
        "whole_units: true",
        hydrologies=STARVED["hydrologies"],
        availability="name,hydrology,max_factor\nGas,dry,0.3",
        demand=f"node,year,peak_mw,energy_gwh\nA,2030,{100 * size},{438 * size}",
        candidate_plants=f"plant,node,technology,investment_per_kw,variable_cost_mwh,unit_mw\nGas,A,gas,{500 * money},{10 * money},{30 * size}",
    )
    summary = api.solve(scenario, SPLIT).summary
    assert summary["algorithm"] == "decomposition"
    assert summary["total_cost_million"] == pytest.approx(
        (90 + running(438_000, 10)) * size * money
    )


def test_a_rare_hydrology_keeps_its_merit_order_beside_a_dear_deficit(tmp_path):
    scenario = tiny(
        tmp_path,
        "shared_transfer: true",
        hydrologies="hydrology,probability\nmean,0.999\nrare,0.001",
        candidate_plants=None,
        existing_plants="plant,node,technology,capacity_mw,variable_cost_mwh\nDear,A,gas,60,20.5\nCheap,A,gas,60,20",
        deficit="depth,cost_mwh\n1,100000",
    )
    results = decomposed(scenario)
    assert cell(
        results.tables["generation"], "mw", plant="Cheap", condition="rare"
    ) == pytest.approx(50)
    assert cell(results.tables["prices"], "price", condition="rare") == pytest.approx(20)


def test_a_target_whose_least_is_its_most_has_one_cost(tmp_path):
    scenario = tiny(
        tmp_path,
        hydrologies="hydrology,probability\nmean,0.6\nlow,0.4",
        candidate_plants=None,
        existing_plants="plant,node,technology,capacity_mw,variable_cost_mwh\nDear,A,other,60,30\nCheap,A,gas,60,20",
        targets="target,quantity,of,at_least,at_most\nSome,energy_gwh,Dear,100,100",
    )
    costs = decomposed(scenario).tables["targets"].cost_million
    assert costs.tolist() == pytest.approx([running(1000, 10), 0])


def test_what_is_not_used_is_said(tmp_path):
    scenario = tiny(tmp_path)
    common = ("--no-report", "--out", tmp_path / "out")
    assert "--jobs: It is not used" in run_command("solve", scenario, "--jobs", 2, *common).stderr
    for command, words in (
        (("solve", "--break-even"), "need a direct solve"),
        (("alternatives",), "this command always solves directly"),
    ):
        assert (
            words
            in run_command(
                *command, scenario, "--set", "solver.method=decomposition", *common
            ).stderr
        )


@pytest.mark.parametrize("seed", range(6))
def test_copied_hydrologies_give_the_matrix_that_is_stated_whole(tmp_path, monkeypatch, seed):
    scenario = random_scenario(tmp_path, seed, shared_transfer=False)
    problem = Run(scenario).problem
    moved = Run(api.load_scenario(scenario, {"demand_scale": 1.2, "discount_rate": 0.05})).problem
    copied = compiled.plan_model(problem)
    pairs = [copied.matrix, copied.update(moved)]
    monkeypatch.setattr(
        compiled,
        "alike_hydrologies",
        lambda _: [[h] for h in range(len(problem.system.hydrologies))],
    )
    for one, stated in zip(pairs, (problem, moved), strict=True):
        whole = compiled.plan_model(stated).matrix
        assert abs(one.table() - whole.table()).max() < 1e-12
        for array in ("cost", "lower", "upper", "integer", "row_lower", "row_upper"):
            np.testing.assert_allclose(getattr(one, array), getattr(whole, array), rtol=1e-12)
        for name, family in (one.rows | one.columns).items():
            assert np.array_equal(family.keys, (whole.rows | whole.columns)[name].keys)
