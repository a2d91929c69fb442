"""Storage across days, sized apart, and with a standing loss."""

import numpy as np
import pytest

from model import api
from tests.model.hourly.studies import (
    DAY,
    HOUR_OF_DAY,
    a_day,
    dispatched,
    gas,
    one_day,
    one_year,
    plants,
    series,
    store,
)
from tests.present.studies import total, warned
from tests.support import HALVES, cell, least_cost, refusal, run_command

CHEAP_AND_DEAR = [
    gas("Cheap", 100, 10, forced_outage_rate=0, maintenance_days=0, units=1),
    gas("Dear", 200, 50, forced_outage_rate=0, maintenance_days=0, units=1),
]
APART = {
    "plant": "Store",
    "technology": "store",
    "round_trip": 0.8,
    "investment_per_kw": 2,
    "investment_per_kwh": 0.5,
    "charge_investment_per_kw": 1,
}


def seasonal(folder, keys, *rows, **tables):
    """The load is 60 MW for 183 days from June, and 140 for the other 182."""
    shape = "node,first_month,last_month,share\nA,6,11,{}\nA,12,5,{}".format(
        *np.array([60 * 183, 140 * 182]) / 36460
    )
    year = {
        "demand": f"node,year,peak_mw,energy_gwh\nA,2030,140,{36460 * 0.024}",
        "demand_shape": shape,
    }
    return one_day(
        folder,
        [1, 1],
        keys,
        existing_plants=plants(*CHEAP_AND_DEAR, *rows),
        **HALVES | year | tables,
    )


def seasonal_cost(moved_mwh):
    return (24 * (183 * 60 * 10 + 182 * (100 * 10 + 40 * 50)) - moved_mwh * 40) / 1e6


def test_linked_days_carry_a_store_from_one_season_to_the_next(tmp_path):
    path = seasonal(
        tmp_path, "operate: {years_after: 0}", store(40, 1000), deficit="depth,cost_mwh\n1,1000"
    )
    unlinked = api.solve(path)
    assert total(unlinked) == pytest.approx(seasonal_cost(0))
    assert warned(unlinked, "link_days carries it")
    linked = api.load_scenario(path, {"link_days": True})
    results = api.solve(linked)
    assert total(results) == pytest.approx(seasonal_cost(40_000))
    assert cell(results.tables["storage_days"], "opening_mwh", day=184) == pytest.approx(40_000)
    assert least_cost(path, {"link_days": True, "solver.method": "decomposition"}) == pytest.approx(
        total(results)
    )
    assert api.operate(linked, programme=True).summary["expected_cost_million"] == pytest.approx(
        total(results)
    )


def test_a_standing_loss_is_by_the_hour(tmp_path):
    # It fills its 120 MWh in the first twelve hours, and what is left of them after twelve more is given back.
    existing = plants(*CHEAP_AND_DEAR, store(40, 3, standing_loss=0.01))
    cost = 12 * (60 * 10 + 100 * 10 + 40 * 50) + 120 * 10 - 120 * 0.99**12 * 50
    assert a_day(
        api.solve(one_day(tmp_path, [60, 140], existing_plants=existing))
    ) == pytest.approx(cost)


def test_an_existing_store_may_charge_more_slowly_than_it_gives(tmp_path):
    existing = plants(*CHEAP_AND_DEAR, store(40, 12, charge_mw=5))
    assert a_day(
        api.solve(one_day(tmp_path, [60, 140], existing_plants=existing))
    ) == pytest.approx(12 * (3600 - 5 * 40))


def sized_apart(folder, keys="", **tables):
    """For six hours 45 MW are dear. It gives those, holds 270 MWh, and takes 337.5 MWh in 18 hours."""
    return one_day(
        folder,
        [60, 60, 60, 145],
        keys,
        existing_plants=plants(*CHEAP_AND_DEAR),
        candidate_plants=plants(APART),
        **tables,
    )


SIZED_APART = (365 * 10 * (18 * 60 + 6 * 100 + 337.5) + 1000 * (45 * 2 + 270 * 0.5 + 18.75)) / 1e6


def test_the_plan_sizes_output_store_and_charging_apart(tmp_path):
    path = sized_apart(tmp_path)
    results = api.solve(path, break_even=True)
    assert total(results) == pytest.approx(SIZED_APART)
    (row,) = results.tables["plan"].itertuples()
    assert (row.asset, row.added_mw, row.added_mwh, row.total_charge_mw) == (
        "Store",
        *map(pytest.approx, (45, 270, 18.75)),
    )
    assert row.investment_million == pytest.approx(0.24375)
    assert cell(
        results.tables["costs"], "cost_million", asset="Store", kind="investment"
    ) == pytest.approx(0.24375)
    saved = 365 * (270 * 50 - 337.5 * 10) / 1e6
    assert cell(results.tables["break_even"], "cost_factor", asset="Store") == pytest.approx(
        saved / 0.24375
    )
    assert least_cost(path, {"investment_scale": {"Store": 2}}) == pytest.approx(
        SIZED_APART + 0.24375
    )


def test_a_budget_counts_every_part(tmp_path):
    targets = "target,quantity,of,at_most\nhalf,investment_million,store,0.121875"
    assert cell(
        api.solve(sized_apart(tmp_path, targets=targets)).tables["plan"], "added_mwh", asset="Store"
    ) == pytest.approx(135)


def test_the_parts_go_from_a_plan_to_the_commands_that_run_it(tmp_path):
    path = sized_apart(tmp_path)
    assert run_command("plan", path, "--out", tmp_path / "plan").exit_code == 0
    for saved in (tmp_path / "plan", api.solve(path)):
        results = api.dispatch(
            api.load_scenario(path, {"dispatch.days": 2}), 2030, from_results=saved
        )
        assert a_day(results) == pytest.approx(10 * (18 * 60 + 6 * 100 + 337.5))
        assert cell(results.tables["programme"], "added_mwh", plant="Store") == pytest.approx(270)
    assert "is sized apart" in refusal(api.simulate, path)


def test_an_own_programme_must_give_the_parts(tmp_path):
    said = refusal(
        dispatched,
        sized_apart(tmp_path, programme="plant,year,added_mw,added_mwh\nStore,2030,45,270"),
    )
    assert "(added_charge_mw): “Store” is sized apart" in said


@pytest.mark.parametrize(
    ("more", "lost_mwh"), [({}, 0), ({"charge_mw": 10}, 90), ({"standing_loss": 0.05}, None)]
)
def test_the_simulation_of_outages_keeps_the_charging_mw_and_the_loss(tmp_path, more, lost_mwh):
    path = one_year(
        tmp_path,
        np.where(HOUR_OF_DAY < 18, 50, 145),
        existing_plants=plants(CHEAP_AND_DEAR[0], store(45, 6, **more)),
    )
    if lost_mwh is None:
        level, lost_mwh = 270, 0
        for _ in range(6):
            lost_mwh += 45 - (given := min(0.95 * level, 45))
            level = 0.95 * level - given
    results = api.adequacy(path, programme=True, samples=2, worth=False)
    assert results.tables["by_node"].eens_mwh.iloc[0] == pytest.approx(365 * lost_mwh, abs=1e-6)


def windy_year(folder, keys="", days=365):
    rng = np.random.default_rng(5)
    wind = rng.random(days).round(2).repeat(24)
    load = 80 + 30 * (np.arange(len(wind)) % 24 >= 12)
    tables = {
        "existing_plants": plants(
            gas("Cheap", 40, 10),
            gas("Dear", 200, 50),
            {"plant": "Wind", "technology": "sun", "capacity_mw": 100},
            store(30, 100, 0.8, standing_loss=0.001),
        ),
        "hourly_availability": series(Wind=wind),
        "hydro_plants": "plant,node,existing_mw,storage_gwh\nPond,A,30,0.3",
        "hydro_energy": "plant,capacity_mw,hydrology,season,energy_gwh\nPond,30,mean,wet,60\nPond,30,mean,dry,20",
    }
    return one_year(folder, load, "step_hours: 12\n" + keys, **HALVES | tables)


@pytest.mark.slow
def test_every_day_linked_equals_the_whole_year_and_one_window(tmp_path):
    path = windy_year(tmp_path, days=366)
    whole = least_cost(path, {"typical_days": "all"})
    assert least_cost(path, {"typical_days": 366, "link_days": True}) == pytest.approx(
        whole, rel=1e-8
    )
    assert least_cost(path, {"typical_days": 366}) > 1.02 * whole
    # Steps of twelve hours lose as much of a level, but the hours lose it sooner.
    one_window = dispatched(
        path, {"dispatch.window_days": "all", "step_hours": 1, "typical_days": 1}
    ).summary["running_million"]
    assert one_window == pytest.approx(whole, rel=2e-3)
    rolling = dispatched(path, {"dispatch.window_days": 7, "step_hours": 1, "typical_days": 1})
    assert one_window * (1 - 1e-6) <= rolling.summary["running_million"] <= 1.003 * one_window
    assert rolling.summary["days_too_few"]


def test_linked_levels_are_within_bounds_on_every_real_day(tmp_path):
    results = api.solve(
        api.load_scenario(windy_year(tmp_path), {"typical_days": 4, "link_days": True})
    )
    opening = results.tables["storage_days"].opening_mwh
    assert (opening.min(), opening.max()) == (
        pytest.approx(0, abs=400),
        pytest.approx(3000, abs=400),
    )
    assert -1e-6 <= opening.min() <= opening.max() <= 3000 + 1e-6
    assert len(opening) == DAY[-1] + 1


def test_link_days_needs_days(tmp_path):
    path = one_day(
        tmp_path,
        [100],
        "link_days: true",
        existing_plants=plants(*CHEAP_AND_DEAR),
        blocks=None,
        block_loads=None,
    )
    assert "(link_days): Storage is carried from day to day" in refusal(api.solve, path)


def test_output_with_nothing_behind_it_is_not_firm(tmp_path):
    # The margin lacks 20 MW. A turbine is dearer than a store of one hour.
    candidates = plants(
        {"plant": "Store", "technology": "store", "investment_per_kw": 100, "round_trip": 0.5}
        | {"investment_per_kwh": 300, "charge_investment_per_kw": 84},
        {"plant": "Turbine", "investment_per_kw": 500, "variable_cost_mwh": 90},
    )
    existing = plants(gas("Gas", 100, 10))
    path = one_day(tmp_path, [100, 100], existing_plants=existing, candidate_plants=candidates)
    results = api.solve(path, {"reserve_margin": 0.2})
    row = results.tables["plan"].set_index("asset").loc["Store"]
    assert (row.added_mw, row.added_mwh, row.added_charge_mw) == pytest.approx((20, 20, 20 / 84))
    assert any("1.0 hours of storage" in str(text) for text in results.summary["warnings"])
