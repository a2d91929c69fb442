import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model import api
from preprocess.hydro.daily import Dispatch, Feed, run_design
from preprocess.hydro.plant_study import load_plant_study
from preprocess.hydro.site import read_site
from tests.preprocess.hydro.plants import EFFICIENCY, EXAMPLE, series, site
from tests.support import cell, refusal, validation, write_tables


def run(plant, flows, design_flow=100, start="2019-01-01", **dispatch):
    inflow = series(flows, "D", start)
    return run_design(
        plant, plant.machines_for_flow(design_flow), Feed(inflow, inflow), Dispatch(**dispatch)
    )


def test_the_papers_plant_gives_its_rating():

    study = load_plant_study(api.load_scenario(EXAMPLE))
    plant = read_site(study, study.rows("hydro_plants")[0])
    assert plant.machines_for_flow(154).rating_mw == pytest.approx(151.75, abs=0.005)
    assert (plant.reservoir.live_hm3, plant.reservoir.mean_level_m) == pytest.approx(
        (85.57, 487.4), abs=0.005
    )
    at_mean_level = site(
        10,
        [1] * 12,
        tailwater_m=360,
        min_level_m=480,
        max_level_m=487.4,
        efficiency=0.92 * 0.98,
        loss_k=0.0006743,
    )
    assert run(at_mean_level, [500], 154).balance["peak_mw"][0] == pytest.approx(151.75, abs=0.005)


@pytest.mark.parametrize(
    ("inflow", "peak_flow", "base_flow", "base_hours"),
    [
        (150, 95, 95, 19),
        (80, 100, (1920 - 500) / 19, 19),
        (30, 100, 25, (720 - 500) / 25),
        (10, 48, 0, 0),
    ],
    ids=[
        "more than the machines",
        "base above the least flow",
        "base for fewer hours",
        "part of the peak",
    ],
)
def test_the_papers_four_cases(inflow, peak_flow, base_flow, base_hours):
    plant = site(
        1000, [0.5] * 12, loss_k=1e-3, turbine="francis", units=2, max_operating_factor=0.95
    )
    day = run(plant, [inflow]).balance

    def power(flow):  # when stops cut the day, the units still run at their full flow
        return 0.009 * flow * (100 - 1e-3 * (100 if inflow == 150 else flow) ** 2)

    assert day["peak_mwh"][0] == pytest.approx(0.99 * 5 * power(peak_flow))
    assert day["base_mwh"][0] == pytest.approx(0.99 * base_hours * power(base_flow))


def test_the_flow_limit_falls_as_the_head_rises():
    day = run(site(10, [1] * 12, design_head_m=80), [500]).balance
    assert (day["limit_m3s"][0], day["peak_mw"][0]) == pytest.approx((80, 72))


def test_without_a_pond_there_is_no_peaking_and_no_running_below_the_least_flow():
    days = run(site(turbine="francis"), [60, 40]).balance
    assert (days["peak_mw"].tolist(), days["base_mw"].tolist()) == (
        pytest.approx([54, 0]),
        pytest.approx([54, 0]),
    )


def test_the_peak_draws_below_the_band_only_if_protected():
    plant = site(1000, [0.5] * 12)
    assert [
        run(plant, [0], protect_peak=flag).balance["peak_mw"][0] for flag in (False, True)
    ] == pytest.approx([0, 90])


@pytest.mark.parametrize(
    ("live", "kind"), [(0.5, "run_of_river"), (4, "daily"), (12, "weekly"), (14, "seasonal")]
)
def test_regulation_classes(live, kind):
    assert run(site(live, [0] * 12), [50]).regulation == kind


@given(
    st.lists(st.one_of(st.just(0), st.floats(0, 150), st.just(1e4)), min_size=5, max_size=60),
    st.lists(st.floats(0, 1), min_size=12, max_size=12),
    st.sampled_from([0, 0.3, 20, 900]),
    st.floats(-50, 300),
    st.floats(0, 20),
    st.sampled_from([1, 0.9]),
    st.booleans(),
)
def test_water_levels_power_and_priorities(
    flows, fill, live, evaporation, ecological, factor, protect
):
    plant = site(
        live,
        fill,
        0.8,
        evaporation,
        min_level_m=70,
        design_head_m=85,
        ecological_flow_m3s=ecological,
        loss_k=5e-4,
        turbine="francis",
        units=2,
        max_operating_factor=factor,
    )
    result = run(plant, flows, start="2020-02-25", protect_peak=protect)
    balance = result.balance
    leaving = (
        balance["turbined_hm3"]
        + balance["spilled_hm3"]
        + balance["evaporated_hm3"]
        + balance["ecological_hm3"]
    )
    assert balance["start_hm3"] + np.array(flows) * 0.0864 - leaving == pytest.approx(
        balance["end_hm3"], abs=1e-9
    )
    assert min(balance[name].min() for name in ("turbined_hm3", "spilled_hm3", "end_hm3")) > -1e-9
    assert ((balance["level_m"] >= 70 - 1e-9) & (balance["level_m"] <= 100 + 1e-9)).all()
    assert max(balance["peak_mw"].max(), balance["base_mw"].max()) <= result.machines.rating_mw * (
        1 + 1e-9
    )
    generating = balance["turbined_hm3"] > 1e-9
    assert balance["ecological_hm3"][generating] == pytest.approx(ecological * 0.0864)
    if live >= 20:
        assert (balance["peak_m3s"] >= factor * balance["limit_m3s"] * (1 - 1e-9))[
            balance["base_mwh"] > 1e-9
        ].all()
    assert (balance["peak_m3s"] * 24 * 0.0036 >= balance["turbined_hm3"] - 1e-9).all()


def test_years_seasons_and_revenue_add_up():
    results = api.hydro_daily(
        EXAMPLE,
        years=range(2004, 2008),
        peak_price={"dry": 120, "wet": 80},
        base_price=50,
        firm_price=60,
    )
    days, years, summary = results.tables["days"], results.tables["years"], results.summary
    assert years.days.tolist() == [366, 365, 365, 365]
    assert summary["energy_gwh"] == pytest.approx((days.peak_mwh + days.base_mwh).sum() / 4000)
    assert 0.95 <= (days.peak_mw >= summary["firm_mw"]).mean() < 0.952
    sales = (
        days.peak_mwh * np.where(days.date.dt.month <= 5, 120, 80) + days.base_mwh * 50
    ).sum() / 4
    assert summary["revenue_million"] == pytest.approx((sales + summary["firm_mw"] * 60_000) / 1e6)
    assert cell(years, "natural_m3s", mark="driest") == years.natural_m3s.min()
    assert "does not hold 1990" in refusal(api.hydro_daily, EXAMPLE, years=[1990])


def test_a_variant_equals_the_plant_changed():
    batch = api.hydro_daily(
        EXAMPLE, design_flows_m3s=[120, 154], units=[1, 3], max_levels_m=[490, 495]
    ).tables["variants"]
    changed = api.load_scenario(
        EXAMPLE, {"hydro_plants.Embalse.design_flow_m3s": 120, "hydro_plants.Embalse.units": 3}
    )
    assert len(batch) == 8
    assert cell(
        batch, "energy_gwh", design_flow_m3s=120, units=3, max_level_m=495
    ) == pytest.approx(api.hydro_daily(changed).summary["energy_gwh"])
    assert cell(batch, "live_hm3", design_flow_m3s=120, units=3, max_level_m=490) == pytest.approx(
        0.164608 * 17.8**2
    )


def test_a_daily_cascade_passes_all_its_water_down(tmp_path):
    flows = "\n".join(
        f"r,2020-01-{day:02},{flow}" for day, flow in enumerate([10, 300, 0, 40, 80], start=1)
    )
    plants = f"plant,inflow,design_flow_m3s,design_head_m,efficiency,ecological_flow_m3s,downstream\nUp,r,50,100,{EFFICIENCY},2,Low\nLow,r,900,100,{EFFICIENCY},0,"
    days = api.hydro_daily(
        write_tables(
            tmp_path, {"inflows": f"series,date,flow_m3s\n{flows}", "hydro_plants": plants}
        )
    ).tables["days"]
    assert days.base_mw[days.plant == "Low"].tolist() == pytest.approx([18, 540, 0, 72, 144])


@pytest.mark.slow
def test_the_papers_plant_on_the_brujo_record_is_plausible(tmp_path):
    """The paper reports 605 GWh a year, from flows and rule curves that are not public."""
    folder = shutil.copytree(
        EXAMPLE, tmp_path / "study", ignore=shutil.ignore_patterns("inflows.csv")
    )
    record = validation("flow-files", "ice_brujo_daily.csv")
    write_tables(
        folder,
        {
            "flow_records": f"series,file,unit,gaps,spikes,mean_m3s\nsynthetic,{record},m3/s,monthly_mean,as_gaps,81"
        },
    )
    summary = api.hydro_daily(folder).summary
    print(summary)
    assert summary["energy_gwh"] == pytest.approx(605, rel=0.1)
    assert any("calendar month's mean" in warning for warning in summary["warnings"])


def test_a_day_keeps_the_firm_release_below_its_band():
    rising = [0.5] + [1] * 11
    assert run(site(900, rising), [1, 1]).balance["turbined_hm3"][1] == 0
    firm = run(site(900, rising, firm_release_m3s=10), [1, 1])
    assert firm.balance["turbined_hm3"] == pytest.approx(0.864)


def test_rain_on_the_lake_serves_the_ecological_flow_first():
    balance = run(site(0.3, [0] * 12, evaporation_mm=-31, ecological_flow_m3s=1), [0]).balance
    assert (balance["ecological_hm3"][0], balance["turbined_hm3"][0]) == pytest.approx((0.01, 0))
