"""The monthly kernel, and the routes from a plant to its stages."""

from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model import api
from model.plan.run import Run
from preprocess.common.calendar import Hydrology
from preprocess.hydro.breakpoints import best_breakpoints
from preprocess.hydro.dry_year import by_hydrology, lognormal_quantile
from preprocess.hydro.equivalent_river import run_of_river_mw
from preprocess.hydro.firm_release import firm_yield
from preprocess.hydro.monthly import run_site
from preprocess.hydro.rules import rules_for
from preprocess.hydro.site import _reservoir, conduit_loss_k
from tests.preprocess.hydro.plants import EFFICIENCY, brazilian, series, site
from tests.support import HALVES, cell, refusal, tiny, write_tables

JANUARY = 31 * 0.0864  # hm3 for 1 m3/s
RIVER = [20, 10, 5, 10, 40, 90, 120, 140, 160, 130, 70, 30]


def first_month(plant, size, flow):
    return {
        name: values[0, 0, 0]
        for name, values in run_site(plant, [size], series([flow], "MS")).balance.items()
    }


@pytest.mark.slow
def test_without_storage_the_plant_takes_the_lesser_of_flow_and_limit():
    run = run_site(site(), [45, 900], series(RIVER, "MS"))
    expected = run_of_river_mw(0.9 * np.array(RIVER)[:, None], np.array([45, 900]))[..., 0]
    assert run.best("energy_mwh") / run.hours == pytest.approx(expected)


def test_the_rule_is_followed_when_the_machines_allow():
    month = first_month(
        site(100, [0.8] + [0.5] * 11, evaporation_mm=200, ecological_flow_m3s=1), 90, 10
    )
    assert month["turbined_hm3"] == pytest.approx(9 * JANUARY - 2 + 30)
    assert (month["end_hm3"], month["energy_mwh"]) == pytest.approx(
        (50, month["turbined_hm3"] * 250)
    )


def test_the_excess_stays_above_the_target_and_then_spills():
    assert first_month(site(100, [0.5] * 12), 9, 20)["end_hm3"] == pytest.approx(50 + 10 * JANUARY)
    assert first_month(site(100, [0.5] * 12), 9, 50)["spilled_hm3"] == pytest.approx(
        40 * JANUARY - 50
    )


def test_a_shortfall_lowers_storage_but_never_below_empty():
    month = first_month(site(100, [0.01] + [0.5] * 11, evaporation_mm=200), 9, 0)
    assert (month["turbined_hm3"], month["evaporated_hm3"], month["end_hm3"]) == (0, 1, 0)


def test_available_power_follows_the_head():
    month = first_month(site(100, [0] * 12, min_level_m=64, design_head_m=81), 50, 1)
    assert month["available_mw"] == pytest.approx(50 * (64 / 81) ** 1.5)
    assert first_month(site(100, [1] * 12, min_level_m=64, design_head_m=81), 50, 1)[
        "available_mw"
    ] == pytest.approx(50)


def test_generated_rules_peak_after_the_wettest_month():
    rules = rules_for(site(100), series(RIVER, "MS"))
    assert len(rules) == 5
    assert rules[0].fill[[9, 0, 3, 6]] == pytest.approx([1, 0.5, 0, 0.5])
    assert "under three months apart" in refusal(
        rules_for, site(100), series([1, 9] + [5] * 10, "MS")
    )


def test_the_firm_yield_is_what_the_worst_drought_and_the_storage_give():
    # Three months bring 1 + 2 + 3, and the store 6 more. The drought runs over the record's end.
    assert firm_yield(np.array([2.0, 3, 50, 50, 1]), np.ones(5), 6) == pytest.approx(4)
    assert firm_yield(np.array([2.0, 4]), np.ones(2), 100) == pytest.approx(3)


def test_a_firm_release_is_turbined_below_the_rule_until_the_reservoir_is_empty():
    rising = [0.5] + [1] * 11
    assert first_month(site(100, rising), 90, 1)["turbined_hm3"] == 0
    month = first_month(site(100, rising, firm_release_m3s=10), 90, 1)
    assert (month["turbined_hm3"], month["end_hm3"]) == pytest.approx(
        (10 * JANUARY, 50 - 9 * JANUARY)
    )
    assert first_month(site(100, rising, firm_release_m3s=90), 90, 1)["end_hm3"] == 0


def test_a_power_law_reservoir_holds_the_papers_stored_energy():
    # The paper's mean head for V = B F^A is the lowest head plus A / (1 + A) of the range.

    row = site(min_level_m=70, curve_a=2, curve_b=0.1).row
    reservoir = _reservoir(row, [], "", [])
    assert (reservoir.live_hm3, reservoir.mean_level_m) == pytest.approx((90, 90), rel=1e-4)


def test_colebrook_white_against_the_moody_chart():
    # Re = 1e6 and a relative roughness of 0.001 give a friction factor of 0.0199.
    flow = 1.004 * np.pi / 4
    assert conduit_loss_k(flow, 100, 1, 1, 0) * flow**2 == pytest.approx(
        0.0199 * 100 * 1.004**2 / 19.62, rel=3e-3
    )


@pytest.mark.slow
@given(
    st.lists(st.one_of(st.just(0), st.floats(0, 200), st.just(1e5)), min_size=14, max_size=30),
    st.lists(st.floats(0, 1), min_size=12, max_size=12),
    st.sampled_from([0, 0.5, 300, 1e4]),
    st.floats(-50, 400),
    st.floats(0, 20),
    st.sampled_from([0, 3e-4]),
)
def test_water_balances_and_nothing_passes_its_bounds(
    flows, fill, live, evaporation, ecological, loss_k
):
    plant = site(
        live,
        fill,
        1,
        evaporation,
        min_level_m=60,
        design_head_m=85,
        ecological_flow_m3s=ecological,
        loss_k=loss_k,
    )
    run = run_site(plant, [5, 60, 150], series(flows, "MS"))
    balance = run.balance
    leaving = (
        balance["turbined_hm3"]
        + balance["spilled_hm3"]
        + balance["evaporated_hm3"]
        + balance["ecological_hm3"]
    )
    assert balance["start_hm3"] + balance["inflow_hm3"] - leaving == pytest.approx(
        balance["end_hm3"], abs=1e-8
    )
    assert balance["inflow_hm3"][0, 0] == pytest.approx(np.array(flows) * run.hours * 0.0036)
    assert (balance["start_hm3"][..., 1:] == balance["end_hm3"][..., :-1]).all()
    assert min(balance[name].min() for name in ("turbined_hm3", "spilled_hm3", "end_hm3")) > -1e-9
    assert balance["end_hm3"].max() <= live
    assert (
        balance["energy_mwh"] / run.hours <= np.array([5, 60, 150])[:, None, None] * (1 + 1e-9)
    ).all()


def test_the_dry_year_is_a_log_normal_quantile():
    assert lognormal_quantile(np.exp(np.array([1.0, 2.0, 3.0])), 0.95) == pytest.approx(
        np.exp(2 + NormalDist().inv_cdf(0.05))
    )


def test_a_season_with_no_flow_does_not_break_it():
    energy = np.array([np.exp([1.0, 2.0, 3.0]), [0, 0, 0]])
    mean, dry = by_hydrology(energy, [Hydrology("mean", 1), Hydrology("dry", 0, 0.95)])
    assert (mean.tolist(), dry.tolist()) == (
        pytest.approx([energy[0].mean(), 0]),
        pytest.approx([np.exp(2 - 1.6448536), 0]),
    )
    energy[1, 0] = 5
    assert by_hydrology(energy, [Hydrology("dry", 0, 0.95)])[0, 1] == 0


def test_annex_1_where_it_is_legible(tmp_path):
    """The paper prints the contributions and the reservoir's rows, not the curve behind them.

    The curve here is the one that its mean-year contributions imply. Its row (3), the room left in
    the machines in the dry season, is then a separate printed figure: 0.40 and 0.82. Its row (2) is
    the dry-year, wet-season contribution less 15% of the season: 0.83, 0.42 and 0.15 or so.
    """
    mw = {
        ("mean", "wet"): (100, 150, 200),
        ("mean", "dry"): (100, 130, 148),
        ("dry95", "wet"): (100, 129, 146),
        ("dry95", "dry"): (100, 125, 125),
    }
    energies = [
        f"Dam,{size},{h},{s},{factor * (4.392 if s == 'wet' else 4.368)}"
        for (h, s), values in mw.items()
        for size, factor in zip((100, 150, 250), values, strict=True)
    ]
    scenario = tiny(
        tmp_path,
        seasons="season,first_month,last_month,min_hydro_hours\nwet,6,11,658.8\ndry,12,5,0",
        hydrologies="hydrology,probability,net_factor\nmean,1,0.95\ndry95,0,0.98",
        technologies="technology,life_years,fixed_om,capacity_credit\ngas,15,0,1\nhydro,50,0,0.95",
        hydro_plants="plant,node,storage_gwh\nDam,A,48",
        hydro_sizes="plant,capacity_mw,cost_million,firm_mw\nDam,100,1,100\nDam,150,2,150\nDam,250,3,249",
        hydro_energy="\n".join(["plant,capacity_mw,hydrology,season,energy_gwh", *energies]),
    )
    stages = api.hydro_stages(scenario).tables["stages"]
    assert stages.stage.unique().tolist() == ["pasada", "intermedia", "sobreequipamiento"]
    printed = [
        [0.95, 0.95, 0.94],
        [0.95, 0.95, 0.48],
        [0.95, 0.57, 0.17],
        [0.98, 0.57, 0.17],
        [0.98, 0.49, 0],
    ]
    assert (
        pytest.approx(np.array(printed), abs=0.0051)
        == stages.contribution.to_numpy().reshape(3, 5).T
    )

    matrix = Run(api.load_scenario(scenario)).matrix

    def on_stages(family, *key):
        """A row's coefficients on the three stages, with G and K written out."""
        dense = np.zeros((len(matrix.row_lower), len(matrix.cost)))
        dense[matrix.entry_rows, matrix.indices] = matrix.values
        row = dense[
            matrix.rows[family].positions[matrix.rows[family].keys.tolist().index(list(key))]
        ]
        for rows, columns in (
            ("hydro_inflow", "hydro_gross"),
            ("hydro_stage_sum", "hydro_capacity"),
        ):
            row = row - row[matrix.columns[columns].positions] @ dense[matrix.rows[rows].positions]
        return row[matrix.columns["built"].positions[:3]]

    assert on_stages("stage_order", 1, 0) == pytest.approx([-0.50, 1, 0])
    assert -on_stages("hydro_machines", 0, 0, 0, 1) / 4.368 == pytest.approx(
        [0, 0.40, 0.82], abs=0.005
    )
    assert on_stages("hydro_duty", 0, 0, 1, 0)[:2] / 4.392 == pytest.approx([0.83, 0.42], abs=0.005)


def river_tables(**plant):
    flows = "\n".join(
        f"r,{2001 + n // 12}-{n % 12 + 1:02}-01,{RIVER[n % 12] * (0.7 + 0.1 * (n // 12))}"
        for n in range(84)
    )
    row = {
        "plant": "Dam",
        "node": "A",
        "inflow": "r",
        "existing_mw": 400,
        "tailwater_m": 0,
        "max_level_m": 100,
        "efficiency": EFFICIENCY,
    } | plant
    return {
        "inflows": f"series,date,flow_m3s\n{flows}",
        "hydro_plants": f"{','.join(row)}\n{','.join(map(str, row.values()))}",
        **HALVES,
    }


def test_a_seasons_energy_is_what_the_river_brings_whatever_the_rule(tmp_path):
    plain = api.hydro_stages(tiny(tmp_path, **river_tables()))
    stored = api.hydro_stages(
        tiny(
            tmp_path,
            **river_tables(min_level_m=99.999),
            reservoir_curves="plant,level_m,volume_hm3\nDam,99.999,0\nDam,100,400",
        )
    )
    wet = np.array(RIVER[5:11]) @ [30, 31, 31, 30, 31, 30] * 24 * 0.9 * 0.95 / 1000
    assert cell(plain.tables["hydro_energy"], "energy_gwh", season="wet") == pytest.approx(wet)
    assert stored.tables["hydro_energy"].energy_gwh.tolist() == pytest.approx(
        plain.tables["hydro_energy"].energy_gwh.tolist(), rel=1e-3
    )
    assert stored.tables["hydro_plants"].storage_gwh[0] == pytest.approx(100, rel=1e-4)


def test_a_cascade_passes_its_water_down_and_gives_back_what_is_stored_above(tmp_path):
    tables = river_tables() | {
        "hydro_plants": f"plant,node,inflow,existing_mw,tailwater_m,min_level_m,max_level_m,efficiency,downstream\nUp,A,r,50,0,99.999,100,{EFFICIENCY},Low\nLow,A,r,900,0,,50,{EFFICIENCY},",
        "reservoir_curves": "plant,level_m,volume_hm3\nUp,99.999,0\nUp,100,400",
        "hydrologies": "hydrology,probability,exceedance\nmean,1,\ndry,0,0.9",
    }
    months = api.hydro_monthly(tiny(tmp_path, **tables)).tables["months"].query("chosen")
    up, low = (months[months.plant == name].reset_index() for name in ("Up", "Low"))
    assert low.inflow_hm3.tolist() == pytest.approx(
        (up.turbined_hm3 + up.spilled_hm3 + up.inflow_hm3).tolist()
    )
    assert up.spilled_hm3.any()
    results = api.hydro_stages(tiny(tmp_path, **tables))
    wet = (
        np.array(RIVER[5:11]) @ [30, 31, 31, 30, 31, 30] * 24 * 0.9 * 0.95 / 1000
    )  # twice the flow at half the head
    assert cell(
        results.tables["hydro_energy"], "energy_gwh", plant="Low", hydrology="mean", season="wet"
    ) == pytest.approx(wet)
    assert results.tables["system_dry_year"][["plants", "years"]].iloc[0].tolist() == [2, 6]


def test_breakpoints_find_the_kinks():
    sizes = np.arange(10.0, 101, 10)
    energy = np.interp(sizes, [0, 30, 60, 100], [0, 250, 330, 340])
    assert sizes[best_breakpoints(sizes, energy, 50 + sizes)].tolist() == [30, 60, 100]


def errors_against_observed(results, observed):
    months = results.tables["months"].query("chosen")
    shared = {
        name: months[(months.plant == name) & months.date.isin(record.date)]
        for name, record in observed.items()
    }
    return {
        name: run.energy_mwh.sum() / observed[name].energy_mwh.sum() - 1
        for name, run in shared.items()
    }


def test_tres_marias_is_near_its_record_and_goes_through_to_a_plan(tmp_path):
    tables, observed = brazilian(("tres-marias",))
    errors = errors_against_observed(
        api.hydro_monthly(write_tables(tmp_path / "plant", tables)), observed
    )
    print(errors)
    assert abs(errors["tres-marias"]) < 0.15
    tables["hydro_plants"] = tables["hydro_plants"].replace("396.0", "0")
    scenario = tiny(
        tmp_path,
        "demand_scale: 5",
        **tables,
        **HALVES,
        hydrologies="hydrology,probability,exceedance\nmean,1,\ndry95,0,0.95",
        hydro_sizes="plant,capacity_mw,cost_million\ntres-marias,100,150\ntres-marias,250,190\ntres-marias,396,240",
    )
    results = api.solve(scenario)
    assert results.tables["hydro_plants"].route.tolist() == ["flow_record"]
    assert cell(results.tables["plan"], "total_mw", asset="tres-marias") > 100


def test_a_firm_release_brings_tres_marias_nearer_its_monthly_record(tmp_path):
    tables, observed = brazilian(("tres-marias",))
    header, row = tables["hydro_plants"].strip().splitlines()
    found = []
    for firm in ("0", ""):
        tables["hydro_plants"] = f"{header},firm_release_m3s\n{row},{firm}"
        results = api.hydro_monthly(write_tables(tmp_path, tables))
        both = results.tables["months"].query("chosen").merge(observed["tres-marias"], on="date")
        found.append(
            (
                cell(results.tables["sizes"], "idle_months"),
                both.energy_mwh_x.corr(both.energy_mwh_y),
            )
        )
    print(found)
    (idle_before, before), (idle_after, after) = found
    assert idle_before > idle_after == 0
    assert after > before


def test_the_tocantins_cascade_is_near_its_record(tmp_path):
    tables, observed = brazilian(
        *(
            ("tocantins", name)
            for name in ("1_serra_da_mesa", "2_cana_brava", "3_sao_salvador", "4_peixe_angical")
        )
    )
    errors = errors_against_observed(api.hydro_monthly(write_tables(tmp_path, tables)), observed)
    print(
        errors,
        {
            name: (
                record.date.min(),
                record.date.max(),
                record.energy_mwh.sum() / record.hours.sum(),
            )
            for name, record in observed.items()
        },
    )
    assert max(map(abs, errors.values())) < 0.15
