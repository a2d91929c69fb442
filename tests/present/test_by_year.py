"""Values by year, lives, closures and the horizon, each solved by hand."""

import openpyxl
import pytest

from model import api
from tests.present.studies import (
    BY_YEAR,
    CANDIDATES,
    EXISTING,
    GAS_ENERGY,
    PLAIN,
    TEN_YEARS,
    THREE_YEARS,
    total,
    warned,
)
from tests.support import cell, run_command, tiny

GROWING = THREE_YEARS | {
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,438\nA,2031,150,438\nA,2032,180,438",
    "candidate_plants": f"{CANDIDATES}\nGas,A,gas,,10",
}
FALLING = f"{BY_YEAR}\ngas,investment_per_kw,2030,500\ngas,investment_per_kw,2032,300"
BURNING = "plant,node,technology,investment_per_kw,fuel"
UNITS = "technology,unit_mw,forced_outage_rate,maintenance_days\ngas,10,0,0\nother,10,0,0"


def test_each_vintage_pays_the_costs_of_its_own_year(solve):
    fixed = "\ngas,fixed_cost_kw_year,2030,20\ngas,fixed_cost_kw_year,2031,10"
    results = solve(PLAIN, **GROWING, by_year=FALLING + fixed)
    built = 100 * 3 * (0.05 + 0.02) + 50 * 2 * (0.04 + 0.01) + 30 * (0.03 + 0.01)
    assert total(results) == pytest.approx(built + 3 * GAS_ENERGY)


def test_the_price_is_read_in_the_year_of_investment(solve):
    """The period 2030-2034 invests in 2032, and pays for three years."""
    tables = GROWING | {
        "periods": "period,first_year,last_year\n1,2030,2034",
        "demand": THREE_YEARS["demand"],
    }
    results = solve(PLAIN, **tables, by_year=f"{FALLING}\ngas,investment_per_kw,2034,100")
    assert results.summary["investment_million"] == pytest.approx(100 * 3 * 0.03)


def test_own_rows_beat_the_cell_which_beats_the_technology(solve):
    plants = f"{EXISTING}\nRows,A,gas,10,1\nCell,A,gas,10,2\nZero,A,gas,10,0\nBlank,A,gas,70,"
    rows = f"{BY_YEAR}\nRows,variable_cost_mwh,2030,3\ngas,variable_cost_mwh,2030,7"
    results = solve(PLAIN, existing_plants=plants, by_year=rows)
    assert total(results) == pytest.approx((10 * 3 + 10 * 2 + 20 * 7) * 8760 / 1e6)
    assert warned(results, "cell E2 (variable_cost_mwh): It is not used")
    changed = solve(
        f"{PLAIN}changes: [{{table: existing_plants, key: Cell, column: variable_cost_mwh, set: 4}}]",
        existing_plants=plants,
        by_year=rows,
    )
    assert total(changed) - total(results) == pytest.approx(10 * 2 * 8760 / 1e6)


def test_a_fuels_path_is_not_escalated(solve):
    results = solve(
        PLAIN,
        **THREE_YEARS,
        candidate_plants=f"{BURNING},heat_rate_kcal_kwh\nGas,A,gas,500,oil,2000",
        fuels="fuel,price,gcal_per_unit,escalation\noil,99,2,0.1",
        by_year=f"{BY_YEAR}\noil,price,2029,10\noil,price,2031,30",
    )
    assert results.summary["operation_million"] == pytest.approx(0.438 * (20 + 30 + 30))
    assert len(warned(results, "It is not used")) == 2


def test_a_co2_price_by_period_goes_to_the_new_periods_that_end_within_it(solve):
    results = solve(
        f"{PLAIN}period_years: 1\nco2_price: {{early: 10, late: 40}}",
        **THREE_YEARS | {"periods": "period,first_year,last_year\nearly,2030,2031\nlate,2032,2032"},
        candidate_plants=f"{BURNING},heat_rate_kcal_kwh\nGas,A,gas,500,oil,2000",
        fuels="fuel,price,gcal_per_unit,co2_t_per_unit\noil,0,2,0.5",
    )
    assert results.tables["periods"].period.tolist() == ["2030", "2031", "2032"]
    assert results.summary["operation_million"] == pytest.approx(0.219 * (10 + 10 + 40))


def test_a_value_for_a_period_that_no_new_one_ends_in_is_named(solve):
    results = solve("period_years: 2\nco2_cap_mt: {1: 5}", **THREE_YEARS)
    assert results.tables["periods"].period.tolist() == ["2030-2031", "2032"]
    assert warned(results, "No new period ends within 1")


def test_the_last_year_repeats_as_often_as_asked(solve):
    results = solve("years_after: 2", **TEN_YEARS)
    capital = 50 * 0.1 / (1 - 1.1**-10) * (1 / 1.1 + 1 / 1.1**2 + 1 / 1.1**3)
    assert total(results) == pytest.approx(
        capital + GAS_ENERGY * (1.1**-0.5 + 1.1**-1.5 + 1.1**-2.5)
    )


def test_a_rate_of_zero_needs_a_horizon(refused):
    assert "or years_after" in refused("discount_rate: 0")


def test_without_renewal_a_plant_is_built_again_at_the_price_of_that_day(solve):
    tables = THREE_YEARS | {
        "technologies": "technology,life_years,fixed_om\ngas,2,0",
        "candidate_plants": GROWING["candidate_plants"],
        "build_limits": "plant,year,added_mw\nGas,2030,100",
        "by_year": FALLING,
    }
    assert solve(PLAIN, **tables).summary["investment_million"] == pytest.approx(3 * 25)
    results = solve(f"{PLAIN}renewal: false", **tables)
    assert results.summary["investment_million"] == pytest.approx(2 * 25 + 15)
    assert results.tables["plan"].added_mw.tolist() == pytest.approx([100, 0, 100])
    assert results.tables["plan"].total_mw.tolist() == pytest.approx([100, 100, 100])
    (row,) = results.tables["retirements"].itertuples()
    assert (row.period, row.retired_mw, row.reason) == ("3", pytest.approx(100), "end_of_life")


OLD = f"{EXISTING},fixed_cost_kw_year,retire_from,units\nOld,A,other,120,10,30,2031,3"
DIP = THREE_YEARS | {
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,438\nA,2031,60,438\nA,2032,70,438"
}


@pytest.mark.parametrize(("keys", "kept"), [("", 70), ("whole_units: true", 80)])
def test_a_plant_closes_for_good_and_not_before_its_year(solve, keys, kept):
    """A MW kept for 2031 and 2032 costs 0.06, and a new one for 2032 costs 0.09."""
    candidates = f"{CANDIDATES}\nGas,A,gas,900,10"
    results = solve(PLAIN + keys, **DIP, existing_plants=OLD, candidate_plants=candidates)
    assert total(results) == pytest.approx(0.03 * (120 + 2 * kept) + 3 * GAS_ENERGY)
    (row,) = results.tables["retirements"].itertuples()
    assert (row.period, row.remaining_mw, row.reason) == ("2", pytest.approx(kept), "closed")


def test_a_plant_that_costs_nothing_to_keep_is_kept(solve):
    results = solve(PLAIN, **DIP, existing_plants=OLD.replace(",30,", ",,"))
    assert results.tables["retirements"].empty
    assert warned(results, "closing it saves nothing")


def test_a_dam_built_in_part_has_part_of_its_reservoir(solve):
    """A quarter of the dam can move 100 GWh to the dry half. By shares, half of it moves 50."""
    tables = TEN_YEARS | {
        "seasons": "season,first_month,last_month\nwet,6,11\ndry,12,5",
        "hydro_plants": "plant,node,storage_gwh\nDam,A,100",
        "hydro_sizes": "plant,capacity_mw,cost_million\nDam,100,1",
        "hydro_energy": "plant,capacity_mw,hydrology,season,energy_gwh\nDam,100,mean,wet,400\nDam,100,mean,dry,0",
        "build_limits": "plant,year,added_mw\nDam,2030,50",
        "existing_plants": f"{EXISTING}\nFree,A,other,50,0\nOld,A,gas,50,10",
        "availability": "name,season,max_factor\nFree,wet,1\nFree,dry,0",
    }
    saved = total(solve(f"{PLAIN}reservoir_by_share: true", **tables)) - total(
        solve(PLAIN, **tables)
    )
    assert saved == pytest.approx(50 * 10 / 1000 + 25 * 0.001)


@pytest.mark.parametrize(
    ("heat_rate", "fuel"),
    [
        ("heat_rate_btu_kwh\nGas,A,gas,500,gas,8530.354", "price_per_gj\ngas,10"),
        ("Heat rate (kJ/kWh)\nGas,A,gas,500,gas,9000", "Price ($/MMBtu)\ngas,10.55056"),
        ("efficiency\nGas,A,gas,500,gas,40%", "price,gj_per_unit\ngas,60,6"),
        ("eficiencia\nGas,A,gas,500,gas,0.4", "price,mwh_per_unit\ngas,72,2"),
        ("efficiency\nGas,A,gas,500,gas,0.4", "price_per_gj,mmbtu_per_unit\ngas,10,5.8"),
    ],
)
def test_planners_units(solve, heat_rate, fuel):
    """At 40%, a MWh takes 9 GJ, and those cost 10 each."""
    results = solve(PLAIN, candidate_plants=f"{BURNING},{heat_rate}", fuels=f"fuel,{fuel}")
    assert results.summary["operation_million"] == pytest.approx(0.438 * 90, rel=1e-6)
    assert not warned(results, "candidate_plants") + warned(results, "fuels")


def test_two_heat_rates_that_disagree(solve):
    plants = f"{BURNING},heat_rate_kcal_kwh,efficiency\nGas,A,gas,500,gas,2000,0.3"
    results = solve(PLAIN, candidate_plants=plants, fuels="fuel,price,gcal_per_unit\ngas,10,1")
    assert results.summary["operation_million"] == pytest.approx(0.438 * 20)
    assert warned(results, "cell G2 (efficiency): It is not used")


ACROSS = {
    "demand": "node,column,2030,2031,2032\nA,peak_mw,100,150,180\nA,Energía (GWh),438,438,438\nTotal,,1,2,3",
    "by_year": "Costs,,,,\nname,column,2030,2031,2032\ngas,investment_per_kw,500,,300",
}


def test_years_across_give_the_same_study(tmp_path):
    long = api.solve(tiny(tmp_path / "long", PLAIN, **GROWING, by_year=FALLING))
    scenario = tiny(tmp_path, PLAIN, **GROWING | ACROSS)
    assert api.solve(scenario).summary["study_hash"] == long.summary["study_hash"]
    assert run_command("convert", tmp_path / "study", "--lang", "es").exit_code == 0
    converted = api.solve(scenario, {"study": str(tmp_path / "study.xlsx")})
    assert total(converted) == pytest.approx(total(long))
    dearer = api.solve(scenario, {"by_year.gas/investment_per_kw/2032.value": 500})
    assert dearer.summary["investment_million"] == pytest.approx(0.05 * (300 + 100 + 30))


@pytest.mark.parametrize(
    ("table", "text", "words"),
    [
        ("by_year", f"{FALLING}\ngas,investment_per_kw,2031,400", "cell C4 (year): For “gas”, 2031 comes after 2032"),
        ("by_year", f"{FALLING}\ngas,investment_per_kw,2032,400", "cell C4 (year): This is a duplicate of row 3"),
        ("by_year", FALLING.replace("gas", "gsa"), "cell A2 (name): “gsa” is not in"),
        ("by_year", f"{FALLING}\nGas,price,2030,4", "cell B4 (column): “Gas” has no price"),
        ("by_year", f"{BY_YEAR}\ngas,fixed_cost_kw_year,2030,4", "cell D2 (investment_per_kw): A value is required"),
        ("by_year", "name,column,2030,2032\ngas,investment_per_kw,500,cheap", "cell D2 (value): “cheap” is not a number"),
        ("by_year", "name,column,2030,2030\ngas,investment_per_kw,500,400", "cell D1: The year 2030 is here twice"),
        ("by_year", "name,column,2032,2030\ngas,investment_per_kw,500,400", "cell D1 (year): For “gas”, 2030 comes after"),
        ("demand", "node,2030,2031\nA,438,440", "nothing says what each row holds"),
        ("demand", "node,what,2030,2031\nA,MW,100,110\nA,GWh,438,-1", "cell D3 (energy_gwh): It is -1"),
        ("demand", "node,what,2030,2031\nA,MW,100,110\nA,TWh,1,1", "cell B3: “TWh” is not peak_mw or energy_gwh"),
    ],
)  # fmt: skip
def test_bad_input_gets_its_cell(refused, table, text, words):
    assert words in refused(**GROWING | {"by_year": FALLING, table: text})


def test_mark_colours_the_cell_under_its_year(tmp_path):
    scenario = tiny(
        tmp_path, **GROWING, by_year="name,column,2030,2032\ngas,investment_per_kw,500,x"
    )
    run_command("check", scenario, "--mark")
    assert (
        "not a number"
        in openpyxl.load_workbook(tmp_path / "study-checked.xlsx")["by_year"]["D2"].comment.text
    )


def test_a_blank_peak_is_the_highest_block_load(solve):
    results = solve(
        demand="node,year,energy_gwh\nA,2030,438",
        blocks="block,duration\nhigh,0.25\nlow,0.75",
        block_loads="block,relative_load\nhigh,2\nlow,1",
    )
    assert cell(results.tables["plan"], "total_mw") == pytest.approx(80)
    assert warned(results, "highest block load: 80.0 MW")


def test_the_yearly_commands_use_the_same_values(tmp_path):
    """In a straight line, a plant loses a tenth of its price each year, as the LP pays here."""
    rows = FALLING + "\ngas,fixed_cost_kw_year,2030,20\ngas,fixed_cost_kw_year,2031,10"
    rows += "\nGas,variable_cost_mwh,2030,10\nGas,variable_cost_mwh,2032,30"
    keys = PLAIN + "yearly: {unserved_cost: 9000, salvage: linear, target_lole_hours: 8000}"
    scenario = tiny(tmp_path, keys, **GROWING, by_year=rows, unit_defaults=UNITS)
    expected = 100 * 3 * 0.07 + 50 * 2 * 0.05 + 30 * 0.04 + 0.438 * (10 + 20 + 30)
    for command in (api.solve, api.simulate, api.expand):
        assert total(command(scenario)) == pytest.approx(expected)
    (row,) = api.screening(scenario, year=2031).tables["levelised"].itertuples()
    assert (row.fixed_per_kw_year, row.variable_per_mwh) == pytest.approx(
        (40 + 10, (20 + 9 * 30) / 10)
    )


@pytest.mark.slow
def test_a_sweep_of_new_cells_and_keys_equals_cold_solves(tmp_path):
    scenario = tiny(tmp_path, "renewal: false", **GROWING, by_year=FALLING)
    axes = {
        "period_years": [1, 2],
        "technologies.gas.life_years": [1, 10],
        "years_after": [0, 5],
        "by_year.gas.value.scale": [1, 1.5],
    }
    for _, row in api.sweep(scenario, axes).tables["sweep"].iterrows():
        cold = api.solve(scenario, {name: row[name] for name in axes})
        assert row.total_cost_million == pytest.approx(total(cold))


def test_a_scale_that_would_miss_some_rows_is_refused(refused):
    fuels = "fuel,price,gcal_per_unit,price_per_gj\ncoal,80,6,\ngas,,,9"
    assert "The cell of “gas” is blank" in refused(
        "changes: [{table: fuels, column: price, scale: 2}]", fuels=fuels
    )
    plants = f"{CANDIDATES}\nOther,A,other,900,10\nGas,A,gas,,10"
    keys = "changes: [{table: candidate_plants, column: investment_per_kw, scale: 2}]"
    assert "The cell of “Gas” is blank" in refused(keys, candidate_plants=plants, by_year=FALLING)


def test_a_second_price_neither_changes_the_fuels_unit_nor_crashes(solve, refused):
    plants = f"{BURNING},efficiency\nGas,A,gas,500,gas,0.4"
    results = solve(
        candidate_plants=plants,
        fuels="fuel,price_per_gj,price_per_mmbtu,co2_t_per_unit\ngas,5,5.275,0.05",
    )
    assert cell(results.tables["emissions"], "emissions_mt") == pytest.approx(0.438 * 9 * 0.05)
    assert "Give the heat in a unit" in refused(
        candidate_plants=plants, fuels="fuel,price,price_per_gj\ngas,50,5"
    )
