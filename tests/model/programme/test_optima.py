"""`plan` against optima and risks that were found another way."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from model import api
from tests.model.programme.exact import YEARS, TwoNodes, losses_by_convolution
from tests.support import tiny

pytestmark = pytest.mark.slow
ISLAND = Path(__file__).parent / "island"
HOURLY = "typical_days: 1\nstep_hours: 1"


def built(results, year):
    programme = results.tables["programme"]
    return programme[programme.year <= year].groupby("plant").added_mw.sum()


def island_losses(results, year):
    """Its hours, and its share of the demand."""
    read = {path.stem: pd.read_csv(path) for path in (ISLAND / "study").glob("*.csv")}
    new, demand = built(results, year), read["demand"].set_index("year").loc[year]
    units = [
        (row.capacity_mw // row.units, row.forced_outage_rate)
        for row in read["existing_plants"].query("last_year >= @year").itertuples()
        for _ in range(row.units)
    ]
    for row in read["candidate_plants"].dropna(subset="forced_outage_rate").itertuples():
        units += [(row.unit_mw, row.forced_outage_rate)] * round(
            new.get(row.plant, 0) / row.unit_mw
        )
    shape = read["hourly_load"].load_mw.to_numpy()
    load = shape * demand.peak_mw / shape.max()
    assert load.sum() / 1000 == pytest.approx(demand.energy_gwh, rel=1e-4)
    weather = read["hourly_availability"].groupby("name").max_factor
    net = load - sum(
        new.get(name, new.get(f"New {name}", 0)) * factors.to_numpy() for name, factors in weather
    )
    hours, mwh = losses_by_convolution(units, net)
    return hours, mwh / load.sum()


@pytest.mark.parametrize(
    ("keys", "optimum", "most"),
    [
        ({"lole_hours": 3}, 4967.3025, (3, np.inf)),
        ({"lole_hours": "none", "unserved_share": 0.00002}, 4975.4247, (np.inf, 0.00002)),
    ],
    ids=["hours", "energy"],
)
def test_the_island(keys, optimum, most):
    """The optima are those of a dynamic programme over all counts of units, with exact risks."""
    results = api.plan(ISLAND / "scenario.yaml", {"plan": keys})
    assert (results.status, results.summary["target_met"]) == ("optimal", True)
    assert optimum - 1e-3 <= results.summary["total_cost_million"] <= 1.005 * optimum
    for row in results.tables["reliability"].itertuples():
        hours, share = island_losses(results, row.year)
        assert hours <= most[0] and share <= most[1]
        assert row.lole_hours == pytest.approx(hours, abs=4 * row.lole_hours_se)
        assert not row.lole_hours_se > 0.05 * row.target_lole_hours


@pytest.mark.parametrize("seed", [2, 4, 20])
def test_two_nodes_with_a_growing_line_and_a_battery(tmp_path, seed):
    study = TwoNodes(seed)
    results = api.plan(tiny(tmp_path, HOURLY, **study.tables()))
    assert results.summary["total_cost_million"] == pytest.approx(study.least_cost(24), rel=0.01)
    for y, year in enumerate(YEARS):
        new = built(results, year)
        state = [
            round(new.get(name, 0) / mw) for name, mw in zip(study.NAMES, study.MW, strict=True)
        ]
        assert study.short_hours(y, state).max() <= 24 * 1.05
