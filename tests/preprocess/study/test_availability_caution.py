"""Wind and sun that would run at full power for want of an availability."""

import numpy as np
import pytest

from model import api
from preprocess.common.errors import Caution
from preprocess.problem.problem import load_problem
from tests.support import HALVES, TWO_NODES, load, run_command, tiny

SUNNY = HALVES | {
    "technologies": "technology,life_years,fixed_om,capacity_credit,kind\n"
    "gas,1000,0,1,dispatchable\nsolar,25,0,0,variable",
    "existing_plants": "plant,node,technology,capacity_mw,variable_cost_mwh\n"
    "East,A,solar,10,9\nWest,A,solar,10,9",
    "unit_defaults": "technology,unit_mw,forced_outage_rate,maintenance_days\ngas,50,0.05,0",
    "blocks": "block,duration\nday,0.5\nnight,0.5",
}
HOURS = "\n".join(
    ["hour,solar", *(f"{hour + 1},{0.5 * (6 <= hour % 24 < 18)}" for hour in range(8760))]
)
BOTH = "day and night: “East”, “West”."


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({}, [BOTH]),
        ({"availability": "name,min_factor\nsolar,0.1"}, [BOTH]),
        (TWO_NODES | {"availability": "name,node,max_factor\nsolar,B,0.2"}, [BOTH]),
        ({"availability": "name,max_factor\nsolar,0.2"}, []),
        ({"availability": "name,max_factor,min_factor\nsolar,0.2,\nWest,,0.1"}, ["day and night: “West”."]),
        ({"availability": "name,block,max_factor\nEast,day,0.4"}, ["day and night: “West”.", "then: “East” (night)."]),
        ({"availability": "name,season,max_factor\nsolar,wet,0.2"}, ["then: “East” (dry), “West” (dry)."]),
        ({"availability": "name,season,block,max_factor\nsolar,wet,,0.2\nsolar,dry,day,0.4\nWest,,,0.3"}, ["then: “East” (dry/night)."]),
        ({"hourly_availability": HOURS, "availability": "name,min_factor\nEast,0.1"}, []),
        ({"hourly_availability": HOURS, "availability": "name,season,max_factor\nEast,wet,0.2"}, ["then: “East” (dry)."]),
    ],
)  # fmt: skip
def test_the_caution_names_just_the_plants_that_the_model_leaves_unlimited(
    tmp_path, tables, expected
):
    scenario = tiny(tmp_path, **SUNNY | tables)
    cautions = [notice.why for notice in load(scenario).warnings if isinstance(notice, Caution)]
    assert len(cautions) == len(expected)
    assert all(map(str.endswith, cautions, expected)), cautions
    for plant in load_problem(api.load_scenario(scenario)).structure.plants:
        if plant.technology == "solar":
            assert (plant.name in str(cautions)) == (np.max(plant.max_factor) == 1)


def test_a_plant_outside_the_scenarios_nodes_gets_none(tmp_path):
    far = {"existing_plants": SUNNY["existing_plants"].replace(",A,", ",B,")}
    scenario = tiny(tmp_path, "nodes: [A]", **SUNNY | TWO_NODES | far)
    assert api.solve(scenario).summary["cautions"] == []


@pytest.mark.parametrize(
    "command", ["solve", "simulate", "expand", "operate", "adequacy", "screening", "alternatives"]
)
def test_every_command_opens_with_it(tmp_path, command):
    scenario = tiny(tmp_path, "yearly: {unserved_cost: 1000}", **SUNNY)
    more = ("--samples", 2, "--no-worth") * (command == "adequacy")
    outcome = run_command(command, scenario, *more, "--no-report", "--out", tmp_path / "out")
    assert outcome.exit_code == 0
    assert "These variable plants have no availability" in " ".join(outcome.stdout.split())
