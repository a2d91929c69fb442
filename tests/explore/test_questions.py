"""What the page's questions make of a scenario, with no browser."""

import pytest

from model import api
from model.explore.controls import with_inputs
from model.explore.questions import QUESTIONS, values_of
from preprocess.problem.problem import load_problem
from reports.stamp import overrides_text
from tests.support import refusal, tiny

YEARS = range(2030, 2040)
TABLES = {
    "nodes": "node\nA\nB",
    "periods": "\n".join(["period,first_year,last_year", *(f"{y},{y},{y}" for y in YEARS)]),
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,438\nB,2030,0,0",
    "existing_plants": "plant,node,technology,capacity_mw,variable_cost_mwh,first_year,last_year\n"
    "Coming,A,gas,50,20,2031,2033",
    "hydro_plants": "plant,node,technology,existing_mw\nRiver,A,hydro,50",
    "hydro_energy": "plant,capacity_mw,hydrology,energy_gwh\nRiver,50,mean,300",
    "build_limits": "plant,year,added_mw\nGas,2030,0\nGas,2032,100\nGas,2035,50",
    "lines": "line,from_node,to_node,existing_mw,first_year,investment_per_kw\nAB,A,B,50,2032,300",
}


@pytest.fixture
def base(tmp_path):
    return api.load_scenario(tiny(tmp_path, **TABLES))


def asked(scenario, inputs):
    return with_inputs(scenario, inputs, load_problem(scenario).structure)


def assets(scenario, inputs):
    return load_problem(asked(scenario, inputs)).structure.assets


def test_a_delay_moves_the_years_in_which_a_potential_opens(base):
    gas = assets(base, {("years_late", "Gas"): 3})["Gas"]
    assert [gas.potential_mw(year) for year in (2034, 2035, 2037, 2038)] == [0, 100, 100, 150]


def test_a_line_that_is_late_cannot_be_enlarged_before_it_stands(base):
    line = assets(base, {("years_late", "AB"): 4})["AB"]
    assert (line.service.first, line.build_years.first) == (2036, 2036)


def test_a_plant_that_is_late_closes_within_its_new_dates(base):
    late = {("years_late", "Coming"): 4}
    service = assets(base, late | {("closing_year", "Coming"): 2037})["Coming"].service
    assert (service.first, service.last) == (2035, 2036)
    too_soon = late | {("closing_year", "Coming"): 2033}
    assert "can close from 2036 to 2037" in refusal(asked, base, too_soon)


def test_a_target_that_the_page_wrote_into_a_scenario_is_shown_and_can_be_moved(base):
    saved = asked(base, {("renewable_share", "2031"): 0.6})
    shown = values_of(QUESTIONS["renewable_share"], saved, load_problem(saved).structure)
    assert shown[:3] == [None, 0.6, None]
    (change,) = asked(saved, {("renewable_share", "2031"): 0.4}).changes
    assert change.add["at_least"] == 0.4


def test_the_scenarios_own_changes_are_listed_as_they_were_typed(tmp_path):
    own = "changes: [{table: existing_plants, column: capacity_mw, set: 60}]"
    scenario = asked(api.load_scenario(tiny(tmp_path, own, **TABLES)), {("years_late", "AB"): 1})
    assert "{table: existing_plants, column: capacity_mw, set: 60" in overrides_text(
        scenario.overrides
    )
