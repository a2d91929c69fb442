"""A value in the wrong unit gets a warning wherever it is typed, and `check` speaks for every command."""

import numpy as np
import pytest

from model import api
from tests.preprocess.hourly.years import LOAD, SUN, said, table, with_cell
from tests.support import TWO_NODES, refusal, run_command, tiny

GAS = {
    "fuels": "fuel,price,gcal_per_unit,co2_t_per_unit\ngas,10,0.25,0.05",
    "candidate_plants": "plant,node,technology,investment_per_kw,fuel,heat_rate_kcal_kwh\nGas,A,gas,500,gas,2000",
}
MARKET = "market,node,import_mw,import_price\nAbroad,A,,50"


def target(quantity, most):
    return {"targets": f"target,quantity,at_most\nCap,{quantity},{most}"}


def by_year(name, column, *values):
    rows = "".join(f"\n{name},{column},{2029 + n},{value}" for n, value in enumerate(values))
    return {"by_year": "name,column,year,value" + rows}


# The system has 100 MW and 438 GWh. Each case has the value that is right, and the slip.
CASES = [
    (lambda v: target("co2_mt", v), 0.2, 200000, "targets.csv, cell C2"),
    (lambda v: target("co2_mt", v), 0.2, 200, "Mt (millions of tonnes)"),
    (lambda v: target("investment_million", v), 50, 5e7, "Give it in millions"),
    (lambda v: target("energy_gwh", v), 500, 500000, "Give it in GWh"),
    (lambda v: target("capacity_mw", v), 200, 200000, "Give it in MW"),
    (lambda v: target("fuel_units", v), 4e6, 4e9, "units of the table fuels"),
    (lambda v: {"programme": f"plant,year,added_mw\nGas,2030,{v}"}, 60.5, 60500, "programme.csv, cell C2"),
    (lambda v: {"unit_defaults": f"technology,unit_mw\ngas,{v}"}, 50, 50000, "unit_defaults.csv, cell B2"),
    (lambda v: {"unit_defaults": f"technology,fixed_cost_kw_year\ngas,{v}"}, 20, 20000, "a kW for a year"),
    (lambda v: {"group_limits": f"group,member,quantity,limit\nG,Gas,co2,{v}"}, 200000, 0.2, "not in Mt"),
    (lambda v: {"group_limits": f"group,member,quantity,limit\nG,Gas,energy,{v}"}, 500, 500000, "Give it in GWh"),
    (lambda v: by_year("gas", "price", 10, 11, v), 12, 0, "by_year.csv, cell D4"),
    (lambda v: by_year("gas", "price", v, 11, 12), 10, 0, "by_year.csv, cell D2"),
    (lambda v: by_year("Gas", "variable_cost_mwh", v, v), 4, 0.004, "cost of a MWh"),
    (lambda v: by_year("Abroad", "import_mw", 20, v) | {"markets": MARKET}, 30, 30000, "by_year.csv, cell D3"),
    (lambda v: {"keys": f"yearly: {{unserved_cost: {v}}}"}, 1500, 1.5, "shedding load is cheaper"),
    (lambda v: {"keys": f"yearly: {{unserved_cost: {{2029: 900, 2030: {v}}}}}"}, 1500, 1.5, "shedding load is cheaper"),
    (lambda v: {"keys": f"yearly: {{spinning_reserve_mw: {v}}}"}, 10, 10000, "Give it in MW"),
    (lambda v: target("energy_gwh", v), 400, 0.4, "not in TWh"),
    (lambda v: {"group_limits": f"group,member,quantity,limit\nG,Gas,co2,{v}"}, 200000, 200, "or kt"),
    (lambda v: {"fuels": f"fuel,price,gcal_per_unit,co2_t_per_unit\ngas,10,0.25,{v}"}, 0.05, 0.00005, "next to no CO2"),
    (lambda v: {"unit_defaults": f"technology,repair_hours\ngas,{v}"}, 48, 7200, "unit_defaults.csv, cell B2"),
    (lambda v: {"keys": f"yearly: {{lolp_limit: {v}}}"}, 0.00274, 0.274, "If you meant 0.274%"),
    (lambda v: {"keys": f"yearly: {{max_reserve_margin: {v}}}"}, 0.4, 40, "If you meant 40%"),
    (lambda v: {"keys": f"plan: {{unserved_share: {v}}}"}, 0.001, 0.1, "If you meant 0.1%"),
    (lambda v: {"keys": f"solver: {{gap: {v}}}"}, 0.005, 0.5, "If you meant 0.5%"),
    (lambda v: {"keys": f"plan: {{lole_hours: {v}}}"}, 24, 0.00274, "not a probability"),
    (lambda v: {"keys": f"co2_cap_mt: {v}"}, 0.2, 200, "Give it in Mt"),
    (lambda v: {"keys": f"co2_price: {v}"}, 50, 0.05, "a tonne"),
    (lambda v: {"keys": f"force_in_mw: {{Gas: {v}}}"}, 50, 50000, "Give it in MW"),
    (lambda v: {"keys": f"transmission_limit_mw: {v}", **TWO_NODES}, 20, 0.02, "not in GW"),
]  # fmt: skip


@pytest.mark.parametrize(("tables", "right", "slip", "message"), CASES)
def test_a_slip_of_unit_is_named_and_the_right_value_is_not(tmp_path, tables, right, slip, message):
    assert message not in said(api.check(tiny(tmp_path, **GAS | tables(right))))
    assert message in said(api.check(tiny(tmp_path, **GAS | tables(slip))))


@pytest.mark.parametrize("header", ["Costo (USD/MWh)", "cost"])
def test_another_header_does_not_drop_the_deficit(tmp_path, header):
    assert "deficit.csv" in refusal(
        api.check, tiny(tmp_path, deficit=f"node,depth,{header}\nA,0.05,50\nA,0.95,2000")
    )


@pytest.mark.parametrize("cell", [-0.001, 1.01, None, "NaN", "#N/A"])
def test_one_bad_cell_does_not_drop_the_hours(tmp_path, cell):
    hours = table({"hour": range(1, 8761), "other": with_cell(SUN, 500, cell)})
    assert "hourly_availability.csv, cell B502" in refusal(
        api.check, tiny(tmp_path, hourly_availability=hours)
    )


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"hourly_load": table({"hour": range(1, 8762), "A": np.append(LOAD, 9)})}, "it has 8761. If its last hour is the first of the next year"),
        ({"programme": "plant,year,added_mw\nGas,2050,5"}, "The study covers 2030-2030. It stops `--programme`"),
        ({"unit_defaults": "technology,derated_rate\ngas,0.1"}, "derated_share"),
        ({"keys": "yearly: {hydro_order: [Nowhere]}"}, "It stops `expand`"),
        ({"keys": "operate: {inflows: persistent}"}, "It stops `operate`"),
        ({"keys": "yearly: {grid_mw: 0.00001}"}, "The grid is too fine"),
        ({"keys": "sweep: {reserve_margin: []}"}, "It stops `sweep`"),
    ],
    ids=range(7),
)  # fmt: skip
def test_check_finds_what_only_another_command_refuses(tmp_path, inputs, message):
    scenario = tiny(tmp_path, **inputs)
    assert message in refusal(api.check, scenario)
    assert api.solve(scenario).status == "optimal"


def test_check_says_what_other_commands_still_need(tmp_path):
    outcome = run_command("check", tiny(tmp_path))
    assert outcome.exit_code == 0
    assert (
        "Not ready for `plan`, `adequacy`: Year-by-year work needs unit_mw for Gas."
        in outcome.stdout
    )
