"""operate against hand solutions, outside optima, the LP, and whole trees stated afresh."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from model import api
from tests.model.operation.studies import ENERGY, EXISTING, KEYS, LAKE, recorded
from tests.present import every_feature
from tests.support import WEIGHT, cell, tiny, validation, write_tables

pytestmark = pytest.mark.slow


def operate(scenario, programme=True, **keys):
    keys = {name.replace("__", "."): value for name, value in keys.items()}
    return api.operate(api.load_scenario(scenario, keys), programme=programme)


@pytest.mark.parametrize(("inflows", "optimum"), [("by_season", 698.5907), ("by_year", 857.2307)])
def test_two_reservoirs(inflows, optimum):
    study = validation("two-reservoirs", "study")
    summary = operate(study, discount_rate=0.1, operate={"years_after": 0, "inflows": inflows}).summary  # fmt: skip
    assert summary["lower_bound_million"] == pytest.approx(optimum, rel=1e-4)
    assert summary["expected_cost_million"] == pytest.approx(optimum, rel=1e-4)


def test_the_manuals_lake(tmp_path):
    # Water kept for a dry season of no rain saves 1,000 a MWh a quarter of the time, so the first
    # season runs its gas and keeps 109.2 GWh: all that gas cannot give. More would save only 25.
    scenario = tiny(tmp_path, KEYS, **LAKE)
    results = operate(scenario, discount_rate=0, years_after=0, operate__inflows="by_season")
    first, second = (219.6 - (100 + 120 - 109.2)) * 0.1, 0.25 * 109.2 * 0.1
    assert results.summary["expected_cost_million"] == pytest.approx(first + second)
    assert results.summary["lower_bound_million"] == pytest.approx(first + second)
    tables = results.tables
    assert cell(tables["storage"], "mean_gwh", plant="Lake", season="wet") == pytest.approx(109.2)
    values = tables["water_values"].query("season == 'dry'")
    assert values.value_mwh.tolist() == [250] * 5 + [25] * 5
    assert cell(tables["marginal_costs"], "p50_cost_mwh", season="wet") == 100
    # With the rain known and no opening water, the low year lacks 438 - 120 - 219 GWh.
    assert results.summary["lp_cost_million"] == pytest.approx(0.25 * (21.9 + 99) + 0.75 * 9.8)


def test_load_beyond_the_last_tier_costs_ten_times_as_much_and_is_reported(tmp_path):
    tables = {"existing_plants": f"{EXISTING}\nOld,A,gas,40,100", "deficit": "depth,cost_mwh\n0.1,500\n0.05,300"}  # fmt: skip
    results = operate(tiny(tmp_path, "operate: {years_after: 2}", **tables))
    year = 8760e-6 * (40 * 100 + 2.5 * 300 + 5 * 500 + 2.5 * 5000)
    assert results.summary["expected_cost_million"] == pytest.approx(year * sum(1.1 ** -(t + 0.5) for t in range(3)))  # fmt: skip
    assert results.tables["years"].running_million.tolist() == pytest.approx([year])
    row = results.tables["deficit"].query("node == 'A'").iloc[0]
    assert (row.chance, row.depth, row.beyond_tiers_gwh) == pytest.approx((1, 0.2, 21.9))
    assert any("priced at 10 times" in text for text in results.summary["warnings"])


def random_study(seed):
    """Two nodes and a lossy line. A lake at A feeds a run-of-river plant at B."""
    rng = np.random.default_rng(seed)
    data = {
        "chances": rng.dirichlet([3, 3]).round(2)[0],
        "net": rng.uniform(0.9, 1, 2).round(2),
        "lake": (rng.uniform(0, 350, (2, 2))).round(),
        "river": (rng.uniform(0, 120, (2, 2))).round(),
        "fill": round(rng.uniform(0, 1), 2),
        "gwh": rng.uniform(350, 520, (2, 2)).round(),  # by node and year
        "prices": rng.uniform(30, 200, 2).round(),
        "wind": rng.uniform(0.1, 0.5, 2).round(2),
    }
    names, seasons = ("low", "high"), ("first", "second")
    tables = {
        "nodes": "node\nA\nB",
        "periods": "period,first_year,last_year\n1,2030,2031",
        "seasons": "season,first_month,last_month,min_hydro_hours\nfirst,1,6,2000\nsecond,7,12,2000",
        "hydrologies": f"hydrology,probability,net_factor\nlow,{data['chances']},{data['net'][0]}\nhigh,{1 - data['chances']:.2f},{data['net'][1]}",
        "demand": "node,year,peak_mw,energy_gwh\n" + "\n".join(f"{'AB'[n]},{2030 + y},90,{data['gwh'][n, y]}" for n, y in np.ndindex(2, 2)),
        "candidate_plants": None,
        "existing_plants": f"{EXISTING}\nGas,A,gas,20,{data['prices'][0]}\nOil,B,gas,25,{data['prices'][1]}\nWind,B,other,30,0",
        "availability": "name,hydrology,max_factor\n" + "\n".join(f"Wind,{name},{factor}" for name, factor in zip(names, data["wind"], strict=True)),
        "lines": "line,from_node,to_node,existing_mw,loss\nAB,A,B,15,0.04",
        "deficit": "depth,cost_mwh\n0.1,400\n0.9,1500",
        "hydro_plants": f"plant,node,existing_mw,storage_gwh,initial_fill,downstream,kwh_per_m3\nLake,A,80,300,{data['fill']},River,1\nRiver,B,30,0,,,0.4",
        "hydro_energy": ENERGY + "".join(f"\nLake,80,{names[h]},{seasons[s]},{data['lake'][h, s]}\nRiver,30,{names[h]},{seasons[s]},{data['river'][h, s]}" for h, s in np.ndindex(2, 2)),
    }  # fmt: skip
    return data, tables


def tree_optimum(data, inflows):
    """In GWh, from the study's raw figures."""
    costs, bounds, below = [], [], []

    def column(upper, price=0.0):
        costs.append(price / 1e3)
        bounds.append((0, upper))
        return len(costs) - 1

    def node(t, level_before, chance, h):
        y, s = divmod(t, 2)
        kh = (4.344, 4.416)[s]
        weight = chance * 1.1 ** -(y + (4344 / 2, 4344 + 4416 / 2)[s] / 8760)
        level, taken, made = column(0.9 * 300), column(data["lake"][h, s]), column(80 * kh)
        run, sent = column(30 * kh), [column(15 * kh), column(15 * kh)]
        net = data["net"][h]
        below.append(({made: 1, taken: -net, level: 1, level_before: -1}, 0))
        below.append(({taken: 1, level: -1, level_before: 1}, 80 * kh))
        below.append(({run: 1, level: 0.4, level_before: -0.4}, data["river"][h, s]))
        hydro_terms = [{made: -1}, {run: -net, column(30 * kh * data["wind"][h]): -1}]
        for n in range(2):
            load = data["gwh"][n, y] * kh / 8.76
            sources = (((20, 25)[n] * kh, data["prices"][n]), (0.1 * load, 400), (0.9 * load, 1500))
            terms = {column(gwh, weight * price): -1 for gwh, price in sources}
            below.append((terms | hydro_terms[n] | {sent[n]: 1, sent[1 - n]: -0.96}, -load))
        branch(t + 1, level, chance, h)

    def branch(t, level, chance, h):
        if inflows == "by_year" and t % 2:
            node(t, level, chance, h)
        elif t < 4:
            for drawn, chances in enumerate((data["chances"], 1 - data["chances"])):
                node(t, level, chance * chances, drawn)

    start = column(0)
    bounds[start] = (0.9 * 300 * data["fill"],) * 2
    branch(0, start, 1.0, None)
    table = np.zeros((len(below), len(costs)))
    for row, (terms, _) in zip(table, below, strict=True):
        row[list(terms)] = list(terms.values())
    return linprog(costs, table, [side for _, side in below], bounds=bounds).fun


@pytest.mark.parametrize(("seed", "inflows"), list(product(range(4), ("by_season", "by_year"))))
def test_a_seeded_study_equals_its_whole_tree(tmp_path, seed, inflows):
    data, tables = random_study(seed)
    scenario = tiny(tmp_path, "usable_storage: 0.9\nsolver: {gap: 0}", **tables)
    results = operate(scenario, operate={"years_after": 0, "inflows": inflows})
    optimum = tree_optimum(data, inflows)
    assert results.summary["lower_bound_million"] == pytest.approx(optimum, rel=1e-6)
    assert results.summary["expected_cost_million"] == pytest.approx(optimum, rel=1e-6)
    assert results.tables["costs"].cost_million.sum() == pytest.approx(optimum, rel=1e-6)


def test_with_one_hydrology_and_no_reservoir_a_year_costs_what_it_does_in_the_lp(tmp_path):
    scenario = tiny(
        tmp_path,
        "co2_price: 20",
        nodes="node\nA\nB",
        demand="node,year,peak_mw,energy_gwh\nA,2030,100,600\nB,2030,60,350",
        blocks="block,duration\npeak,0.25\nbase,0.75",
        block_loads="block,relative_load\npeak,1\nbase,0.6",
        fuels="fuel,price,gcal_per_unit,co2_t_per_unit\noil,60,1.5,0.4",
        existing_plants=f"{EXISTING},fuel,heat_rate_kcal_kwh,storage_hours,round_trip\nOil,B,gas,70,3,oil,2400,,\nCell,B,other,10,1,,,4,0.85",
        candidate_plants="plant,node,technology,investment_per_kw,variable_cost_mwh\nGas,A,gas,900,40",
        lines="line,from_node,to_node,existing_mw,loss,investment_per_kw,max_mw\nAB,A,B,5,0.05,200,22",
        markets="market,node,import_mw,import_price,export_mw,export_price\nNorth,B,8,70,,\nSouth,A,,,9,45",
        deficit="depth,cost_mwh\n0.02,90\n0.98,2000",
        hydro_plants="plant,node,existing_mw\nRiver,A,30",
        hydro_energy=f"{ENERGY}\nRiver,30,mean,year,150",
    )
    results = operate(scenario, programme=False)
    in_lp = api.solve(scenario).summary["operation_million"] / WEIGHT
    (year,) = results.tables["years"].itertuples()
    assert (year.running_million, year.lp_running_million) == pytest.approx(
        (in_lp, in_lp), rel=1e-7
    )
    assert set(results.tables["programme"].plant) == {"Gas", "AB"}
    assert results.tables["water_values"].empty
    assert any("nothing is uncertain" in text for text in results.summary["warnings"])


def assert_balances_close(water, energy):
    has = water.opening_gwh + water.inflow_gwh + water.from_above_gwh
    goes = water.generated_gwh + water.lost_gwh + water.spilled_gwh + water.closing_gwh
    assert has.tolist() == pytest.approx(goes.tolist(), abs=1e-5)
    supply = energy.other_plants_gwh + energy.imports_gwh + energy.bought_gwh + energy.unserved_gwh
    use = energy.load_gwh + energy.charging_gwh + energy.exports_gwh + energy.sold_gwh
    made = energy.hydro_gwh if "hydro_gwh" in energy else energy.generated_gwh
    assert (supply + made).tolist() == pytest.approx(use.tolist(), abs=1e-5)  # with no surplus


def test_a_study_with_every_feature_closes_its_balances(tmp_path):
    write_tables(tmp_path, every_feature.TABLES)
    keys = {"operate": {"years_after": 1}, "force_in_mw": {"Upper": 8}}  # or no dam would run
    tables = operate(tmp_path, programme=False, **keys).tables
    assert tables["water_balance"].generated_gwh.sum() > 0
    assert_balances_close(tables["water_balance"], tables["energy_balance"])
    for _, rows in tables["water_balance"].groupby("plant"):
        assert rows.opening_gwh[1:].tolist() == pytest.approx(
            rows.closing_gwh[:-1].tolist(), abs=1e-5
        )


DROUGHTS = ([55] * 5 + [115] * 5) * 3


@pytest.fixture(scope="module")
def long_droughts(tmp_path_factory):
    scenario = tiny(tmp_path_factory.mktemp("droughts"), "yearly: {unserved_cost: 1500}", **recorded(DROUGHTS))  # fmt: skip
    keys = {"operate__samples": 200, "operate__years_after": 2, "solver__gap": 0.01}
    return operate(scenario, operate__first_class="any", **keys), operate(
        scenario, operate__inflows="by_season", **keys
    )


def test_persistent_inflows_hold_more_water_and_show_more_risk(long_droughts):
    assert [run.summary["inflows"] for run in long_droughts] == ["persistent", "by_season"]
    risks = [run.tables["deficit"].query("node == 'A'").chance.mean() for run in long_droughts]
    assert risks[0] > 2 * risks[1]
    # Through the same rain, that of the record:
    stored, unserved = ([run.tables["history_stages"][name].mean() for run in long_droughts] for name in ("closing_gwh", "unserved_gwh"))  # fmt: skip
    assert stored[0] > 1.03 * stored[1]
    assert unserved[0] < unserved[1]


def test_each_replayed_stage_has_its_years_rain_and_closes_its_balances(long_droughts):
    results = long_droughts[0]
    stages = results.tables["history_stages"]
    assert_balances_close(stages, stages)
    first = stages[stages.first_record_year == 1979]
    assert first.record_year.tolist()[::2] == [1979, 1980, *range(1951, 1957)]
    # A m3/s gives 9.81 x 0.9 x 113.26 kW, which is 1 MW.
    assert first.inflow_gwh.tolist()[2:6] == pytest.approx([69 * 4.344, 161 * 4.416, 33 * 4.344, 77 * 4.416], rel=1e-4)  # fmt: skip
    assert first.opening_gwh.tolist() == pytest.approx([450, *first.closing_gwh[:-1]])
    drought = results.summary["worst_drought"]
    assert (drought["first_year"], drought["last_year"]) == (1951, 1955)
    assert drought["share_of_mean"] == pytest.approx(55 / 85)


def test_a_risk_weight_counts_in_the_bound_and_not_in_the_expected_cost(tmp_path):
    # More water would save 62.5 a MWh, and gas costs 100: the policy is as with no risk weight.
    keys = {"years_after": 0, "inflows": "by_season", "risk_weight": 0.5, "risk_tail": 0.25}
    summary = operate(tiny(tmp_path, KEYS, **LAKE), discount_rate=0, years_after=0, operate=keys).summary  # fmt: skip
    assert summary["lower_bound_million"] == pytest.approx(10.88 + (0.5 * 0.25 + 0.5) * 10.92)
    assert summary["expected_cost_million"] == pytest.approx(10.88 + 0.25 * 10.92)


def test_a_lake_with_room_keeps_the_flood_that_its_simulation_spilled(tmp_path):
    # 1 m3/s gives 1 MW. Three years bring 110 m3/s to 60 MW of machines, and the fourth brings 10.
    flows = (
        f"R,{1951 + y}-{m:02}-01,{(110 if y % 4 < 3 else 10) * (1.1 if m < 7 else 0.9)}"
        for y in range(8)
        for m in range(1, 13)
    )
    scenario = tiny(
        tmp_path,
        KEYS,
        periods="period,first_year,last_year\n1,2030,2031",
        demand="node,year,peak_mw,energy_gwh\nA,2030,100,876\nA,2031,100,876",
        existing_plants=f"{EXISTING}\nOld,A,gas,45,100",
        hydro_plants="plant,node,existing_mw,inflow,tailwater_m,min_level_m,max_level_m,efficiency,curve_a,curve_b,"
        "initial_fill\nLake,A,60,R,0,112.26,113.26,0.9,1,3240,0",
        inflows="\n".join(["series,date,flow_m3s", *flows]),
    )  # fmt: skip
    replay = api.operate(scenario, programme=True).tables["history_stages"].query("first_record_year == 1953")  # fmt: skip
    assert replay.inflow_gwh.tolist() == pytest.approx([110 * 8.76, 10 * 8.76], rel=0.02)
    assert not replay.unserved_gwh.any()
