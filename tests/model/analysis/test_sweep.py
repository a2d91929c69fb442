import json
import pickle
import shutil
import sqlite3
import time
from contextlib import ExitStack, closing, suppress

import numpy as np
import pandas as pd
import pytest

from model import api
from model.analysis.sweep import points, workers
from model.analysis.sweep.grid import read_grid
from model.analysis.sweep.journal import FILE_NAME
from model.plan import warm
from preprocess.hydro import stages
from tests.support import (
    INTEGRATED,
    ROOT,
    local_cluster,
    refusal,
    run_command,
    running,
    started,
    tiny,
)

pytestmark = pytest.mark.slow

AXES = {
    "reserve_margin": [0.1, 0.3],
    "transmission_limit_mw": [None, 0, 120],
    "fuel_price_scale": [0.5, 1.5],
}


@pytest.fixture(scope="module")
def cold():
    grid = read_grid(api.load_scenario(INTEGRATED, {"sweep": AXES}))
    return [
        api.solve(grid.scenario(point)).summary["total_cost_million"] for point in range(len(grid))
    ]


def test_warm_equals_cold_in_any_order(cold):
    sweeper = points.Sweeper(
        points.make_job(read_grid(api.load_scenario(INTEGRATED, {"sweep": AXES})))
    )
    for point in np.random.default_rng(0).permutation(2 * len(cold)) % len(cold):
        assert sweeper.solve(int(point)).total_cost_million == pytest.approx(cold[point], rel=1e-9)
    assert len(sweeper.warm.models) == 1


def test_processes_give_the_same(cold, monkeypatch):
    monkeypatch.setattr(workers, "WORTH_PROCESSES_SECONDS", 0)
    here, solve = [], points.Sweeper.solve
    monkeypatch.setattr(
        points.Sweeper, "solve", lambda self, point: here.append(point) or solve(self, point)
    )
    monkeypatch.setattr(workers.os, "cpu_count", lambda: 2)
    assert api.sweep(INTEGRATED, AXES, jobs=2).tables[
        "sweep"
    ].total_cost_million.tolist() == pytest.approx(cold, rel=1e-9)
    assert len(here) <= 4


@pytest.mark.parametrize(
    ("axis", "values", "models", "fits"),
    [
        ("discount_rate", [0.08, 0.15], 1, 1),
        ("usable_storage", [0, 1], 1, 1),
        ("co2_cap_mt", [13.2, 13.3], 1, 1),
        ("self_supply.capacity", [0.9, 1], 1, 1),
        ("hydro_sizes.Boruca.cost_million.scale", [1, 3], 1, 1),
        ("demand.PAN/2000.peak_mw", [3000, 4000], 1, 1),
        ("fuels.bunker.price", [5, 20], 1, 1),
        ("lines.*.loss", [0, 0.1], 2, 1),
        ("hydro_plants.Boruca.storage_gwh", [0, 900], 2, 1),
        ("interconnected", [True, False], 2, 1),
        ("hydro_energy.Boruca.energy_gwh.scale", [1, 0.8], 2, 2),
    ],
)
def test_an_axis_redoes_only_what_it_touches(monkeypatch, axis, values, models, fits):

    calls, fit, build = [], stages._all_yields, warm.plan_model
    monkeypatch.setattr(stages, "_all_yields", lambda *given: calls.append("fit") or fit(*given))
    monkeypatch.setattr(warm, "plan_model", lambda problem: calls.append("build") or build(problem))
    results = api.sweep(INTEGRATED, {axis: values})
    assert (calls.count("build"), calls.count("fit")) == (models, fits)
    first, second = results.tables["sweep"].total_cost_million
    assert second == pytest.approx(
        api.solve(INTEGRATED, {axis: values[1]}).summary["total_cost_million"], rel=1e-9
    )
    assert first != pytest.approx(second, rel=1e-9)


def test_rows_plans_and_projects_by_hand(tmp_path):
    scenario = tiny(
        tmp_path,
        "sweep:\n  reserve_margin: {from: 0, to: 1, step: 0.5}",
        candidate_plants="plant,node,technology,investment_per_kw\nGas,A,gas,500\nDear,A,gas,900\nLate,A,gas,100",
        build_limits="plant,year,added_mw\nGas,2030,120\nDear,2030,50\nLate,2040,1",
    )
    assert run_command("sweep", scenario, "--out", tmp_path / "out").exit_code == 0
    table = pd.read_csv(tmp_path / "out" / "sweep.csv", encoding="utf-8")
    assert table.status.tolist() == ["optimal", "optimal", "infeasible"]
    assert table.total_cost_million.tolist() == pytest.approx([50, 87, np.nan], nan_ok=True)
    plans, projects = (
        pd.read_csv(tmp_path / "out" / "tables" / f"{name}.csv", encoding="utf-8")
        for name in ("plans", "projects")
    )
    assert plans[["point", "asset", "total_mw"]].to_numpy().tolist() == [
        [0, "Gas", 100],
        [1, "Gas", 120],
        [1, "Dear", 30],
    ]
    assert projects.chosen.tolist() == ["always", "sometimes", "never"]


def test_a_sweep_of_whole_units(tmp_path):
    scenario = tiny(
        tmp_path,
        "whole_units: true",
        candidate_plants="plant,node,technology,investment_per_kw,unit_mw\nGas,A,gas,500,30",
    )
    assert api.sweep(scenario, {"reserve_margin": [0, 0.3]}).tables[
        "sweep"
    ].total_cost_million.tolist() == pytest.approx([60, 75])


def test_the_shipped_sweep_of_the_limit_starts_at_the_isolated_cost():
    costs = (
        api.sweep(ROOT / "scenarios" / "sweep-transmission.yaml").tables["sweep"].total_cost_million
    )
    assert costs[0] == pytest.approx(
        api.solve(ROOT / "scenarios" / "isolated.yaml").summary["total_cost_million"], rel=1e-9
    )
    assert (costs.diff().dropna() <= 1e-6).all()


@pytest.mark.parametrize(
    ("axes", "message"),
    [
        ("{reserve_margn: [1]}", "Did you mean “reserve_margin”?"),
        ("{reserve_margin: [0.1, x]}", "must be a number"),
        ("{reserve_margin: {from: 0, to: 1, step: 0}}", "An axis is a list"),
        ("{reserve_margin: {from: 0, to: 1, step: 1e-12}}", "limit of 100,000 sweep points"),
        (
            "{co2_price: {from: 0, to: 999, step: 1}, demand_scale: {from: 1, to: 999, step: 1}}",
            "limit of 100,000",
        ),
        ("{candidate_plants.Nuclear.unit_mw: [1]}", "matches no row"),
    ],
)
def test_bad_axes(tmp_path, axes, message):
    assert message in refusal(api.sweep, tiny(tmp_path, f"sweep: {axes}"))


def wait_for(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.05)
    raise TimeoutError


def saved_points(folder):
    with (
        suppress(sqlite3.Error),
        closing(sqlite3.connect(f"{(folder / FILE_NAME).as_uri()}?mode=ro", uri=True)) as base,
    ):
        return base.execute("SELECT count(*) FROM points").fetchone()[0]
    return 0


def long_sweep(tmp_path):
    return tiny(tmp_path, "sweep:\n  reserve_margin: {from: 0, to: 0.9995, step: 0.0005}")


def assert_all_points_are_right(folder):
    table = pd.read_csv(folder / "sweep.csv", encoding="utf-8")
    assert table.total_cost_million.tolist() == pytest.approx(
        50 * (1 + np.arange(2000) / 2000) + running(438_000, 10), rel=1e-9
    )


def test_a_killed_sweep_resumes_but_not_on_changed_inputs(tmp_path):
    arguments = [long_sweep(tmp_path), "--out", tmp_path / "out", "--no-report"]
    with ExitStack() as stack:
        started(stack, "model.sweep", *arguments)
        wait_for(lambda: saved_points(tmp_path / "out"))
    changed = run_command("sweep", *arguments, "--set", "demand.A.peak_mw=90")
    assert (changed.exit_code, "cannot be resumed" in changed.stderr) == (2, True)
    assert run_command("sweep", *arguments).exit_code == 0
    assert (
        json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))[
            "resumed_points"
        ]
        > 0
    )
    assert_all_points_are_right(tmp_path / "out")
    assert not (tmp_path / "out" / FILE_NAME).exists()


def test_a_loopback_cluster_survives_a_killed_worker(tmp_path, cold):
    with ExitStack() as stack:
        address, _, (victim, _) = local_cluster(stack, 2)
        sweep = started(
            stack,
            "model.sweep",
            long_sweep(tmp_path),
            "--out",
            tmp_path / "out",
            "--no-report",
            "--scheduler",
            address,
        )
        wait_for(lambda: saved_points(tmp_path / "out"))
        victim.kill()
        assert saved_points(tmp_path / "out") < 2000
        assert sweep.wait(120) == 0
        assert_all_points_are_right(tmp_path / "out")
        assert api.sweep(INTEGRATED, AXES, scheduler=address).tables[
            "sweep"
        ].total_cost_million.tolist() == pytest.approx(cold, rel=1e-9)


def test_a_worker_needs_no_shared_disk(tmp_path):

    folder = shutil.copytree(ROOT / "data" / "reservoir-example", tmp_path / "study")
    (folder / "inflows.csv").rename(folder / "river.csv")
    plants = (
        (folder / "hydro_plants.csv")
        .read_text(encoding="utf-8")
        .replace("plant,", "node,plant,")
        .replace("Embalse", "A,Embalse")
    )
    scenario = tiny(
        tmp_path,
        "sweep: {co2_price: [0]}",
        hydro_plants=plants,
        flow_records="series,file\nsynthetic,river.csv",
    )
    expected, job = api.solve(scenario), points.make_job(read_grid(api.load_scenario(scenario)))
    payload, fingerprint = pickle.dumps(job), job.fingerprint
    shutil.rmtree(folder)
    assert workers.solve_batch(payload, fingerprint, [0])[0].total_cost_million == pytest.approx(
        expected.summary["total_cost_million"]
    )


@pytest.mark.parametrize(("victim", "words"), [(0, "scheduler was lost"), (1, "has no worker")])
def test_a_cluster_that_goes_away_gets_one_message(tmp_path, monkeypatch, caplog, victim, words):
    monkeypatch.setattr("model.solvers.cluster.CONNECT_SECONDS", 1)
    with ExitStack() as stack:
        address, scheduler, workers = local_cluster(stack, 1)
        cluster = (scheduler, *workers)
        message = refusal(
            api.sweep,
            long_sweep(tmp_path),
            scheduler=address,
            progress=lambda *_: cluster[victim].kill(),
        )
    assert (words in message, [record for record in caplog.records if record.exc_info]) == (
        True,
        [],
    )


def test_a_sweep_says_what_its_axes_leave_unused(tmp_path):
    tables = {
        "nodes": "node\nA\nB",
        "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,438\nB,2030,0,0",
        "lines": "line,from_node,to_node,existing_mw,reactance\nAB,A,B,10,0.1",
    }
    scenario = api.load_scenario(tiny(tmp_path, **tables), {"demand_scale.A": 1.2})
    summary = api.sweep(scenario, {"network": ["pipes", "dc"], "demand_scale": [1]}).summary
    unused = "At the first point: Filled in, and not used by this command: lines.reactance."
    assert unused in summary["notes"]
    assert any(
        text.startswith("--set demand_scale.A: It is not used") for text in summary["warnings"]
    )
