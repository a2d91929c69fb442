"""Optima that are known from outside the product, and need no outside data."""

import numpy as np
import pytest

from model import api
from tests.support import ROOT, WEIGHT, least_cost, tiny

CANDIDATES = "plant,node,technology,investment_per_kw,variable_cost_mwh"


def test_the_lands_problem_of_louveaux_and_smeers(tmp_path):
    """The usual test of stochastic programming codes, whose published optimum is 381.8533.

    Four technologies serve loads that last 10, 6 and 1 units of time, of d, 3 and 2 MW, where d is 3, 5
    or 7. Here d is always 7, and a free plant takes 4, 2 or 0 MW of it.
    """
    investment, running = (10, 7, 16, 6), (4, 4.5, 3.2, 5.5)
    per_mwh = 1e6 / (876 * WEIGHT)  # so that a MW for a tenth of the year costs 1 million
    plants = [
        f"T{n},A,gas,{1000 * i},{q * per_mwh}"
        for n, (i, q) in enumerate(zip(investment, running, strict=True))
    ]
    rules = [f"least,T{n},1,>=,12\nbudget,T{n},{i},<=,120" for n, i in enumerate(investment)]
    scenario = tiny(
        tmp_path,
        hydrologies="hydrology,probability\nlow,0.3\nmid,0.4\nhigh,0.3",
        blocks="block,duration\ntop,0.1\nmiddle,0.5\nbase,0.4",
        block_loads="block,relative_load\ntop,12\nmiddle,10\nbase,7",
        demand=f"node,year,peak_mw,energy_gwh\nA,2030,12,{(1.2 + 5 + 2.8) * 8.76}",
        existing_plants="plant,node,technology,capacity_mw\nFree,A,other,4",
        availability="name,hydrology,max_factor\nFree,low,1\nFree,mid,0.5\nFree,high,0",
        candidate_plants="\n".join([CANDIDATES, *plants]),
        constraints="\n".join(["constraint,asset,coefficient,sense,limit", *rules]),
    )
    results = api.solve(scenario)
    assert results.summary["total_cost_million"] == pytest.approx(381.8533, abs=5e-5)
    assert results.tables["plan"].total_mw.tolist() == pytest.approx([8 / 3, 4, 10 / 3, 2])


def test_the_mix_that_screening_curves_give(tmp_path):
    """Each slice of the load duration curve goes to the plant that is cheapest for its hours."""
    loads, shares = np.array([100, 90, 75, 60, 45, 30]), np.array([0.01, 0.04, 0.15, 0.3, 0.3, 0.2])
    plants = {"Peaker": (300, 110), "Cycle": (900, 50), "Coal": (2600, 20)}
    hours, slices = 8760 * shares.cumsum(), -np.diff(loads, append=0)
    costs = np.array(
        [per_kw / 1000 + per_mwh * hours * WEIGHT / 1e6 for per_kw, per_mwh in plants.values()]
    )
    scenario = tiny(
        tmp_path,
        blocks="block,duration\n" + "\n".join(f"b{n},{share}" for n, share in enumerate(shares)),
        block_loads="block,relative_load\n" + "\n".join(f"b{n},{mw}" for n, mw in enumerate(loads)),
        demand=f"node,year,peak_mw,energy_gwh\nA,2030,100,{loads @ shares * 8.76}",
        candidate_plants="\n".join(
            [CANDIDATES, *(f"{n},A,gas,{a},{b}" for n, (a, b) in plants.items())]
        ),
    )
    results = api.solve(scenario)
    assert results.summary["total_cost_million"] == pytest.approx(costs.min(axis=0) @ slices)
    assert results.tables["plan"].total_mw.tolist() == pytest.approx(
        np.bincount(costs.argmin(axis=0), slices)
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "total"),
    [
        ("integrated", 5018.047),
        ("isolated", 5773.872),
        ("limited-transmission", 5179.906),
        ("self-supply", 5068.333),
        ("whole-projects", 5050.9),
    ],
)
def test_the_1976_scenarios_keep_the_totals_of_the_first_release(name, total):
    assert least_cost(ROOT / "scenarios" / f"{name}.yaml") == pytest.approx(
        total, rel=1e-4 if "whole" in name else 1e-6
    )
