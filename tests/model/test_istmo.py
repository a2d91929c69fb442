"""The 1976 study: known optima, and what must hold of any solution."""

import shutil

import numpy as np
import pandas as pd
import pytest

from model import api
from model.lp.compiled import plan_model
from model.plan.run import Run
from model.solvers.highs import Solver
from preprocess.hydro.plant_study import with_rows
from preprocess.hydro.stages import Router
from preprocess.problem.problem import build_problem
from preprocess.system.system import build_system
from tests.support import INTEGRATED, ISTMO_CSV, cell, load, validation

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def seasonal(tmp_path_factory):
    folder = shutil.copytree(ISTMO_CSV, tmp_path_factory.mktemp("istmo") / "study")
    shutil.copyfile(validation("istmo-seasonal", "hydro_energy.csv"), folder / "hydro_energy.csv")
    return folder


@pytest.fixture(scope="module")
def integrated():
    return api.solve(INTEGRATED)


@pytest.mark.parametrize(
    ("keys", "known"),
    [
        ({}, 5037.9228),
        ({"interconnected": False}, 5788.9512),
        ({"transmission_limit_mw": 100}, 5193.5221),
        ({"reserve_margin": 0.3}, 5216.0597),
        ({"self_supply": {"capacity": 0.9, "dry95": 0.9}}, 5087.3268),
        ({"transmission_limit_mw": 0}, 5542.0178),
        ({"transmission_limit_mw": 0, "own_peak_cover": True}, 5788.9512),
    ],
)
def test_known_optima(seasonal, keys, known):
    total = api.solve(INTEGRATED, keys | {"study": seasonal}).summary["total_cost_million"]
    assert total == pytest.approx(known, rel=1e-6)


def test_known_optimum_with_every_key_at_its_default(seasonal):
    assert api.solve(seasonal).summary["total_cost_million"] == pytest.approx(5070.1230, rel=1e-6)


def test_known_optimum_with_whole_projects(seasonal):
    results = api.solve(INTEGRATED, {"study": seasonal, "whole_projects": True, "solver.gap": 1e-5})
    assert results.summary["total_cost_million"] == pytest.approx(5071.6339, rel=1e-5)
    assert set(results.tables["plan"].dam_share.dropna().round(6)) == {0, 1}


def test_our_own_fit_lands_near_the_trial_fits_optimum(integrated):
    assert integrated.summary["total_cost_million"] == pytest.approx(5037.9228, rel=0.005)


def test_fitted_plants_return_the_printed_energies(integrated):
    printed = pd.read_csv(ISTMO_CSV / "hydro_energy.csv", encoding="utf-8")
    sizes = printed[["plant", "capacity_mw"]].drop_duplicates()

    router = Router(load(INTEGRATED))
    for plant, rows in sizes.groupby("plant"):
        energy = router.plant_yield(plant, rows.capacity_mw.to_numpy()).energy_gwh
        assert energy.sum(axis=2).ravel() == pytest.approx(
            printed.energy_gwh[printed.plant == plant].to_numpy(), rel=0.01
        )
        assert (np.diff(energy, axis=0) >= -1e-9).all()
        assert (
            energy <= np.multiply.outer(rows.capacity_mw.to_numpy(), [[4.392, 4.368]]) + 1e-9
        ).all()
    assert set(integrated.tables["hydro_plants"].route) == {"fitted"}


def test_costs_sum_to_the_objective(integrated):
    summary = integrated.summary
    assert integrated.tables["costs"].cost_million.sum() == pytest.approx(
        summary["total_cost_million"], rel=1e-9
    )
    by_kind = integrated.tables["costs"].groupby("kind").cost_million.sum()
    capacity = by_kind.filter(["investment", "fixed"])
    assert (summary["investment_million"], summary["operation_million"]) == pytest.approx(
        (capacity.sum(), by_kind.drop(capacity.index).sum())
    )


def test_balances_close_from_the_other_tables(integrated):
    generation, flows, balance = (
        integrated.tables[name].fillna({"season": ""})
        for name in ("generation", "flows", "balance")
    )
    keys = ["period", "condition", "season", "node"]
    forward = flows.flow_mw > 0
    net = pd.concat(
        [
            generation[[*keys, "mw"]],
            flows.assign(node=flows.from_node, mw=-flows.flow_mw - flows.loss_mw * ~forward)[[*keys, "mw"]],
            flows.assign(node=flows.to_node, mw=flows.flow_mw - flows.loss_mw * forward)[[*keys, "mw"]],
        ]
    ).groupby(keys).mw.sum()  # fmt: skip
    balance = balance.set_index(keys).loc[net.index]
    assert net.to_numpy() == pytest.approx(
        (balance.demand_mw + balance.surplus_mw).to_numpy(), abs=1e-5
    )
    assert balance.surplus_mw.min() > -1e-6
    # Flow both ways would show as more sent than the lines' net flows.
    assert balance.exports_mw.sum() == pytest.approx(flows.flow_mw.abs().sum())


def test_nobody_imports_capacity_that_they_do_not_need(integrated):
    peak = integrated.tables["balance"].query("condition == 'capacity'")
    assert peak.surplus_mw[peak.imports_mw > 1e-6].max() < 1e-6


@pytest.fixture(scope="module")
def hydro_memo():
    return {}


@pytest.fixture(
    scope="module",
    params=[
        {},
        {"own_peak_cover": True},
        {"own_peak_cover": True, "self_supply": {"capacity": 0.95, "dry95": 0.9}},
    ],
)
def priced(request):
    """A scenario, the weights of its periods, and its results."""
    scenario = api.load_scenario(INTEGRATED, request.param)
    return scenario, Run(scenario).problem.weights, api.solve(scenario)


@pytest.mark.parametrize(
    ("node", "period", "year"), [("PAN", "3", 1994), ("HON", "4", 1999), ("COS", "2", 1989)]
)
def test_prices_match_solving_again_with_one_more_megawatt(priced, hydro_memo, node, period, year):
    """A free sliver of a plant, present in one period and one condition, saves its price."""

    scenario, weights, results = priced
    study, step = load(INTEGRATED), 1e-3

    def extended(study, table, *rows):
        old = study.sheet(table)
        names = [column.name for column in old.table.columns]
        return with_rows(
            study, table, **{n: old.values(n) + [row.get(n) for row in rows] for n in names}
        )

    weight = weights[int(period) - 1]
    for condition, season, hours in (
        ("capacity", None, 1e3),
        ("mean", "dry", 4368),
        ("dry95", "dry", 4368),
    ):
        grown = extended(
            study,
            "technologies",
            {
                "technology": "x",
                "life_years": 1,
                "fixed_om": 0,
                "capacity_credit": float(not season),
            },
        )
        grown = extended(
            grown,
            "existing_plants",
            {
                "plant": "x",
                "node": node,
                "technology": "x",
                "capacity_mw": step,
                "first_year": year,
                "last_year": year,
            },
        )
        grown = extended(
            grown,
            "availability",
            {"name": "x", "max_factor": 0},
            *[{"name": "x", "season": season, "hydrology": condition}] * bool(season),
        )
        problem = build_problem(build_system(grown, scenario, hydro_memo), scenario)
        total = Solver().solve(plan_model(problem).matrix).objective
        saving = (results.summary["total_cost_million"] - total) / step * 1e6 / weight / hours
        prices = results.tables["prices"].query("season != 'wet'")
        assert cell(
            prices, "price", node=node, period=period, condition=condition
        ) == pytest.approx(saving, abs=1e-3)


@pytest.mark.parametrize("own_peak_cover", [False, True])
def test_prices_match_solving_again_with_slightly_more_demand(own_peak_cover):
    keys, step = {"own_peak_cover": own_peak_cover}, 1e-6
    results, more = (
        api.solve(INTEGRATED, keys),
        api.solve(INTEGRATED, keys | {"demand_scale": 1 + step}),
    )
    prices, balance = results.tables["prices"], results.tables["balance"]
    weights = prices.period.map(
        dict(zip("1234", Run(api.load_scenario(INTEGRATED)).problem.weights, strict=True))
    )
    by_row = (
        (prices.balance_part + prices.own_peak_cover_part / 0.9)
        * balance.demand_mw
        * balance.hours.fillna(1e3)
    )
    rise = more.summary["total_cost_million"] - results.summary["total_cost_million"]
    assert (by_row * weights).sum() / 1e6 * step == pytest.approx(rise, rel=1e-4)
    assert prices.own_peak_cover_part.any() == own_peak_cover
