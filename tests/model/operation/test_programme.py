"""The dated programme with its lines and retirements."""

import pytest

from model import api
from tests.model.operation.studies import ENERGY, EXISTING, KEYS
from tests.support import cell, refusal, tiny

CANDIDATES = "plant,node,technology,investment_per_kw,variable_cost_mwh,unit_mw"
FOUR_YEARS = {"periods": "period,first_year,last_year\n1,2030,2033"}
UNITS = "technology,unit_mw,forced_outage_rate,maintenance_days\ngas,20,0,0\nother,20,0,0"


def demand(**peaks):
    rows = (f"{node},{2030 + y},{mw},{mw * 4.38}" for node, by_year in peaks.items() for y, mw in enumerate(by_year))  # fmt: skip
    return "\n".join(["node,year,peak_mw,energy_gwh", *rows])


def works(results):
    table = results.tables["programme"]
    return [(row.year, row.plant, round(row.added_mw - row.retired_mw, 4)) for row in table.itertuples()]  # fmt: skip


def test_a_line_comes_when_its_node_needs_it_although_the_pool_has_enough(tmp_path):
    scenario = tiny(
        tmp_path,
        KEYS,
        nodes="node\nA\nB",
        demand=demand(A=[50] * 4, B=[10, 10, 25, 40]),
        existing_plants=f"{EXISTING}\nBig,A,gas,200,10",
        candidate_plants=None,
        lines="line,from_node,to_node,existing_mw,investment_per_kw\nAB,A,B,10,100",
        **FOUR_YEARS,
    )
    results = api.operate(scenario)
    assert works(results) == [(2032, "AB", 15), (2033, "AB", 15)]
    assert not results.tables["deficit"].chance.any()


def test_a_unit_comes_early_at_the_node_that_lacks_it(tmp_path):
    scenario = tiny(
        tmp_path,
        f"{KEYS}\ninterconnected: false",
        nodes="node\nA\nB",
        demand=demand(A=[20, 20, 20, 60], B=[20, 25, 30, 45]),
        existing_plants=f"{EXISTING}\nOld A,A,gas,20,10\nOld B,B,gas,20,10",
        candidate_plants=f"{CANDIDATES}\nCheap,A,gas,100,10,20\nDear,B,gas,900,50,20",
        **FOUR_YEARS,
    )
    # The LP's 25 MW at B round to one unit, which would leave its last year short.
    assert works(api.operate(scenario)) == [(2031, "Dear", 20), (2033, "Cheap", 40), (2033, "Dear", 20)]  # fmt: skip


def test_a_unit_comes_early_for_the_energy_of_a_dry_year(tmp_path):
    scenario = tiny(
        tmp_path,
        KEYS,
        hydrologies="hydrology,probability\nmean,1\ndry,0",
        demand=demand(A=[40, 50, 60, 80]),
        hydro_plants="plant,node,existing_mw\nRiver,A,100",
        hydro_energy=f"{ENERGY}\nRiver,100,mean,year,500\nRiver,100,dry,year,219",
        candidate_plants=f"{CANDIDATES}\nGas,A,gas,500,10,15",
        **FOUR_YEARS,
    )
    assert works(api.operate(scenario)) == [(2032, "Gas", 15)]


def test_what_the_plan_closes_or_lets_die_leaves_service(tmp_path):
    scenario = tiny(
        tmp_path,
        f"{KEYS}\nrenewal: false",
        periods="period,first_year,last_year\n1,2030,2031\n2,2032,2033",
        demand=demand(A=[100, 100, 60, 60]),
        technologies="technology,life_years,fixed_om\ngas,2,0\nother,30,0",
        existing_plants=f"{EXISTING},fixed_cost_kw_year,retire_from\nOld,A,other,80,10,1,2030",
        candidate_plants=f"{CANDIDATES}\nGas,A,gas,500,50,",
    )
    assert works(api.operate(scenario)) == [(2030, "Gas", 20), (2032, "Gas", -20), (2032, "Old", -20)]  # fmt: skip


OWN = FOUR_YEARS | {
    "nodes": "node\nA\nB",
    "demand": demand(A=[0] * 4, B=[40] * 4),
    "existing_plants": f"{EXISTING}\nBig,A,gas,100,10\nOld,B,other,40,100",
    "candidate_plants": f"{CANDIDATES}\nGas,B,gas,500,50,20",
    "lines": "line,from_node,to_node,existing_mw,investment_per_kw\nAB,A,B,0,100",
    "unit_defaults": UNITS,
    "programme": "plant,year,added_mw,retired_mw\nAB,2031,5,\nOld,2032,,40\nGas,2033,20,",
}


def test_the_planners_programme_has_lines_and_retirements(tmp_path):
    scenario = tiny(tmp_path, KEYS, **OWN)
    results = api.operate(scenario, programme=True)
    per_hour = [20 * 100, 50 + 15 * 100, 50 + 15 * 1000, 50 + 15 * 50]
    assert results.tables["years"].running_million.tolist() == pytest.approx([8760e-6 * cost for cost in per_hour])  # fmt: skip
    assert cell(results.tables["lacking_cover"], "lacking_mw", year=2032, node="B") == pytest.approx(35)  # fmt: skip
    assert "B: With its lines, it lacks up to 35.0 MW for its peak and reserve margin, in 2032, 2033." in results.summary["warnings"]  # fmt: skip
    pooled = api.simulate(scenario, programme=True)
    assert "puts all nodes on one bus" in " ".join(pooled.summary["warnings"])
    assert works(pooled) == [(2032, "Old", -40), (2033, "Gas", 20)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Old,2032,,60", "has only 40 MW in service in 2032"),
        ("Old,2032,,30", "units of 20 MW"),
        ("Gas,2032,,20", "has only 0 MW"),
        ("Old,2032,20,", "exists, and cannot grow"),
        ("AB,2032,,5", "retired by its own last_year"),
        ("Gas,2032,,", "Give added_mw or retired_mw"),
        ("AB,2050,5,", "covers 2030-2033"),
    ],
)
def test_a_row_that_cannot_be_is_named(tmp_path, row, message):
    tables = OWN | {"programme": f"plant,year,added_mw,retired_mw\n{row}"}
    found = refusal(api.operate, tiny(tmp_path, KEYS, **tables), programme=True)
    assert "programme.csv, cell" in found
    assert message in found


def test_a_new_reservoir_has_no_water_until_it_opens_at_its_initial_fill(tmp_path):
    scenario = tiny(
        tmp_path,
        KEYS,
        demand=demand(A=[100] * 4),
        hydro_plants="plant,node,storage_gwh,initial_fill\nDam,A,100,0.3",
        hydro_sizes="plant,capacity_mw,cost_million\nDam,50,10",
        hydro_energy=f"{ENERGY}\nDam,50,mean,year,200",
        programme="plant,year,added_mw\nGas,2030,100\nDam,2032,50",
        **FOUR_YEARS,
    )
    water = api.operate(scenario, programme=True).tables["water_balance"]
    assert water.year.tolist() == [2032, 2033]
    assert water.generated_gwh.tolist() == pytest.approx([230, 200])


def test_a_line_with_no_cost_carries_what_the_programme_gives_it(tmp_path):
    tables = OWN | {"lines": "line,from_node,to_node,existing_mw\nAB,A,B,0"}
    years = api.operate(tiny(tmp_path, KEYS, **tables), programme=True).tables["years"]
    assert years.running_million[1] == pytest.approx(8760e-6 * (50 + 15 * 100))


def test_a_slip_in_one_retirement_does_not_drop_the_others(tmp_path):
    tables = OWN | {"programme": "plant,year,added_mw,retired_mw\nAB,2031,5,x\nOld,2032,0,40"}
    found = refusal(api.operate, tiny(tmp_path, KEYS, **tables), programme=True)
    assert "programme.csv, cell D2" in found


def test_a_load_that_ends_within_a_period_needs_its_cost_too(tmp_path):
    tables = OWN | {"demand": demand(A=[9] * 4, B=[40, 40, 0, 0]), "deficit": "node,depth,cost_mwh\nA,1,900"}  # fmt: skip
    assert "not served at B" in refusal(api.operate, tiny(tmp_path, "", **tables), programme=True)


def test_early_years_before_the_forecast_are_warned_of(tmp_path):
    tables = OWN | {"demand": "node,year,peak_mw,energy_gwh\nB,2033,40,175\nB,2034,44,190"}
    warnings = api.operate(tiny(tmp_path, KEYS, **tables), programme=True).summary["warnings"]
    assert any("does not span 2030-2033" in warning for warning in warnings)


def test_a_small_plant_below_a_reservoir_is_warned_of(tmp_path):
    def warnings(gwh):
        return " ".join(api.check(tiny(
            tmp_path / str(gwh),
            hydro_plants="plant,node,existing_mw,storage_gwh,downstream,kwh_per_m3\nUp,A,90,400,Down,1\nDown,A,90,,,1",
            hydro_energy=f"{ENERGY}\nUp,90,mean,year,600\nDown,90,mean,year,{gwh}",
        )))  # fmt: skip

    assert "“Down” turbines less water than “Up” could store" in warnings(40)
    assert "turbines less" not in warnings(600)
