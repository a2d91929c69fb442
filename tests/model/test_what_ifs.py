"""The keys behind a minister's questions, each on a study that is solved by hand."""

import numpy as np
import pytest

from model import api
from tests.model.hourly.studies import gas, one_year, plants, series
from tests.support import WEIGHT, cell, least_cost, refusal, running, tiny

YEARS = {"periods": "period,first_year,last_year\n1,2030,2030\n2,2031,2031\n3,2032,2034"}
TWO_FUELS = {
    "nodes": "node\nA\nB",
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,438\nB,2030,10,87.6",
    "fuels": "fuel,price,gcal_per_unit\noil,50,1\ncoal,20,1",
    "existing_plants": "plant,node,technology,capacity_mw,fuel,heat_rate_kcal_kwh,units,forced_outage_rate\n"
    "Oil,A,gas,200,oil,1000,1,0.1\nCoal,B,gas,15,coal,1000,1,0",
}
DAM = {
    "hydro_plants": "plant,node,technology,earliest_year\nDam,A,hydro,2031",
    "hydro_sizes": "plant,capacity_mw,cost_million\nDam,20,400\nDam,100,500",
    "hydro_energy": "plant,capacity_mw,hydrology,energy_gwh\nDam,20,mean,100\nDam,100,mean,120",
}


def test_demand_goes_by_node_and_prices_by_fuel(tmp_path):
    path = tiny(
        tmp_path, "demand_scale: {b: 1.2}\nfuel_price_scale: {oil: 2, default: 0.5}", **TWO_FUELS
    )
    results = api.solve(path, {"force_out": "Gas"})
    assert results.summary["total_cost_million"] == pytest.approx(
        running(438_000, 100) + running(1.2 * 87_600, 10)
    )
    assert results.tables["demand"].peak_mw.tolist() == pytest.approx([100, 12])


def test_a_nodes_demand_moves_the_block_whose_transfer_limit_holds_at_the_peak(tmp_path):
    tables = {
        "nodes": "node\nA\nB",
        "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,657\nB,2030,100,700.8",
        "blocks": "block,duration\nday,0.5\nnight,0.5",
        "block_loads": "node,block,relative_load\nA,day,1\nA,night,0.5\nB,day,0.6\nB,night,1",
        "existing_plants": plants(gas("Large", 450, 1), gas("Small", 100, 2, node="B")),
        "candidate_plants": "plant,node,technology,investment_per_kw,variable_cost_mwh\nGas,B,gas,500,10",
        "lines": "line,from_node,to_node,existing_mw\nAB,A,B,200",
        "transfer_limits": "limit,from_nodes,max_mw,block\nT,A,100,day\nT,A,20,night",
    }
    path = tiny(tmp_path, "reserve_margin: 0.1\ndemand_scale: {B: 2}", **tables)
    results = api.solve(path)  # 220 MW by day, and 250 at night
    assert cell(results.tables["transfers"], "max_mw", condition="capacity") == 20
    assert cell(results.tables["plan"], "total_mw", asset="Gas") == pytest.approx(220 - 100 - 20)


def test_a_nodes_demand_moves_the_peak_that_the_typical_days_keep(tmp_path):
    a, b = np.full((2, 8760), 50.0)
    a[1000], b[5000] = 100, 90
    tables = {
        "nodes": "node\nA\nB",
        "demand": f"node,year,peak_mw,energy_gwh\nA,2030,100,{a.sum() / 1000}\nB,2030,90,{b.sum() / 1000}",
        "hourly_load": series(A=a, B=b),
        "existing_plants": plants(gas("One", 200, 1), gas("Other", 200, 1, node="B")),
    }
    path = one_year(tmp_path, a, "typical_days: 1\ndemand_scale: {B: 2}", **tables)
    made = api.solve(path).tables["generation"].query("plant == 'Other' and condition == 'mean'")
    assert made.mw.max() == pytest.approx(180)


@pytest.mark.slow
def test_the_hours_follow_a_nodes_demand(tmp_path):
    defaults = "technology,unit_mw,forced_outage_rate,maintenance_days\ngas,50,0,0"
    tables = {"programme": "plant,year,added_mw\nGas,2030,0", "unit_defaults": defaults}
    path = tiny(tmp_path, "demand_scale: {B: 2}", **tables, **TWO_FUELS)
    table = api.adequacy(path, programme=True, samples=4, worth=False).tables["by_node"]
    assert cell(table, "eens_mwh", node="B") == pytest.approx(5 * 8760)


def test_a_dry_spell_takes_a_share_of_the_rivers_energy_in_its_period(tmp_path):
    tables = {
        "hydro_plants": "plant,node,technology,existing_mw\nRiver,A,hydro,100",
        "hydro_energy": "plant,capacity_mw,hydrology,energy_gwh\nRiver,100,mean,400",
        "existing_plants": "plant,node,technology,capacity_mw,variable_cost_mwh\nOld,A,gas,100,5",
    }
    path = tiny(tmp_path, "hydro_energy_scale: {2: 60%}", **tables, **YEARS)
    made = api.solve(path).tables["generation"].query("plant == 'River' and condition == 'mean'")
    assert (made.mw * made.hours / 1000).tolist() == pytest.approx([400, 240, 400])
    assert "cannot keep a dry spell" in refusal(api.plan, path)


def test_in_a_dry_spell_a_least_output_is_owed_only_as_far_as_there_is_water(tmp_path):
    tables = {
        "seasons": "season,first_month,last_month,min_hydro_hours\nwet,6,11,2200\ndry,12,5,0",
        "hydro_plants": "plant,node,technology,existing_mw,storage_gwh\nDam,A,hydro,40,30",
        "hydro_energy": "plant,capacity_mw,hydrology,season,energy_gwh\nDam,40,mean,wet,120\nDam,40,mean,dry,30",
        "availability": "name,min_factor\nDam,0.2",
    }
    results = api.solve(tiny(tmp_path, "hydro_energy_scale: 0.7", **tables))
    made = results.tables["generation"].query("plant == 'Dam' and condition == 'mean'")
    # The wet season's duty takes all its 84 GWh, which leaves the dry one its own 21.
    assert (made.mw * made.hours / 1000).tolist() == pytest.approx([84, 21])
    assert any("4.8 MW in place of 8.0" in text for text in results.summary["warnings"])


def test_a_dam_stands_whole_by_its_year(tmp_path):
    path = tiny(tmp_path, "force_in_mw: {Dam: 20}", **DAM, **YEARS)

    def shares(**keys):
        return api.solve(path, keys).tables["plan"].query("asset == 'Dam'").dam_share.tolist()

    assert shares() == pytest.approx([0, 0, 0.2])  # a fifth of the larger dam is the cheapest 20 MW
    assert shares(force_by_year={"dam": 2031}) == pytest.approx([0, 1, 1])
    cautions = api.solve(path, {"force_by_year.Dam": 2033}).summary["cautions"]
    assert any("only to the period 2032–2034" in caution for caution in cautions)


@pytest.mark.slow
def test_plan_keeps_the_very_year(tmp_path):
    gas = "plant,node,technology,investment_per_kw,variable_cost_mwh,unit_mw,forced_outage_rate\nGas,A,gas,500,10,50,0"
    path = tiny(
        tmp_path,
        "force_in_mw: {Dam: 20}\nforce_by_year: {Dam: 2033}",
        **DAM,
        **YEARS,
        candidate_plants=gas,
    )
    plan = api.plan(path, {"plan.lole_hours": "none"}, jobs=1).tables["plan"]
    assert plan.query("asset == 'Dam'").total_mw.tolist() == pytest.approx([0, 0, 0, 20, 20])


def test_a_change_adds_a_row(tmp_path):
    row = "{target: Least, quantity: capacity_mw, of: gas, at_least: 150}"
    path = tiny(tmp_path, f"changes: [{{table: targets, add: {row}}}]")
    assert least_cost(path) == pytest.approx(150 * 0.5 + 438_000 * 10 * WEIGHT / 1e6)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("demand_scale: {Z: 1.1}", "(demand_scale.Z): “Z” is not in nodes"),
        ("fuel_price_scale: {gas: 2}", "“gas” is not in fuels"),
        ("hydro_energy_scale: 80", "must be at most 1"),
        ("force_by_year: {Dam: 2031}", "It is not in force_in_mw"),
        (
            "force_in_mw: {Dam: 20}\nforce_by_year: {Dam: 2030}",
            "cannot enter before 2031, by its earliest_year",
        ),
        ("force_in_mw: {Dam: 20}\nforce_by_year: {Dam: 2040}", "2040 is outside the study"),
        ("changes: [{table: nodes, add: {node: a}}]", "The table has that row already"),
        ("changes: [{table: targets, add: {target: T}}]", "The row needs quantity"),
        (
            "changes: [{table: nodes, column: node, add: {node: B}}]",
            "`add` goes with `table` alone",
        ),
        ("changes: [{table: fuels, add: {fuel: oil, price: -1}}]", "(changes.0)"),
        (
            "changes: [{table: demand, add: {node: Z, year: 2031, energy_gwh: 1}}]",
            "as the scenario changes it",
        ),
    ],
)
def test_bad_keys_get_their_cause(tmp_path, keys, words):
    assert words in refusal(api.solve, tiny(tmp_path, keys, **DAM, **YEARS))
