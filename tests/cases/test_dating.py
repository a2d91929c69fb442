"""The LP's plan is dated in one way, for every command. Each case has its folder under dating/."""

from pathlib import Path

import pytest

from model import api
from tests.support import cell, tiny

CASES = Path(__file__).parent / "dating"
PROGRAMMES = {
    # A night takes 100 MW for 12 hours, which is 300 MW of 4-hour batteries, as soon as gas has left.
    # Before that, the sun pays only for the day's load.
    "batteries-dated-late": [(2030, "pv", 100), (2031, "b", 300), (2031, "pv", 100)],
    # Only 100 MW in each year give 500 MW by 2030, within the pace.
    "dating-breaks-pace": [(year, "Wind", 100) for year in range(2026, 2031)],
    "first-stage-held-back": [(2030, "dam", 50), (2031, "dam", 70)],
    "forced-dam-dropped": [(2030, "dam", 100)],  # its only size
    "second-stage-comes-early": [(2030, "dam", 50), (2031, "dam", 70)],
}


def case(name):
    return api.load_scenario(CASES / name / "scenario.yaml")


def works(results):
    table = results.tables["programme"]
    return sorted(zip(table.year, table.plant, table.added_mw.round(3), strict=True))


@pytest.mark.parametrize("name", PROGRAMMES)
def test_every_command_runs_the_same_programme(name):
    operated = api.operate(case(name))
    for results in (
        operated,
        api.simulate(case(name)),
        api.adequacy(case(name), samples=2, worth=False),
    ):
        assert works(results) == PROGRAMMES[name]
    assert operated.tables["deficit"].unserved_gwh.max() == pytest.approx(0)


def test_wind_saves_diesel_from_its_first_year():
    years = api.operate(case("dating-breaks-pace")).tables["years"]
    assert years.running_million.tolist() == pytest.approx(
        [1129.9, 1059.8, 989.8, 919.7, 849.6], abs=0.05
    )


def test_a_second_stage_does_not_serve_before_its_year():
    scenario = case("second-stage-comes-early")
    assert cell(
        api.operate(scenario).tables["years"], "running_million", year=2030
    ) == pytest.approx(4.38)
    row = api.adequacy(scenario, samples=300, worth=False).tables["by_year"].iloc[0]
    assert row.lole_hours == pytest.approx(0.04 * 8760, abs=4 * row.lole_hours_se)


def test_what_a_period_adds_to_a_stage_enters_at_once(tmp_path):
    scenario = tiny(
        tmp_path,
        "whole_projects: true\nyearly: {unserved_cost: 1000}",
        periods="period,first_year,last_year\n1,2030,2033",
        demand="node,year,peak_mw,energy_gwh\nA,2030,50,100\nA,2031,50,100\nA,2033,98,100",
        candidate_plants=None,
        hydro_plants="plant,node\nDam,A",
        hydro_sizes="plant,capacity_mw,cost_million\nDam,50,100\nDam,150,150",
        hydro_energy="plant,capacity_mw,hydrology,energy_gwh\nDam,50,mean,400\nDam,150,mean,500",
    )
    assert works(api.operate(scenario)) == [(2030, "Dam", 50), (2032, "Dam", 48)]
    free = api.plan(scenario, {"plan": {"lole_hours": "none", "keep_reserve_margin": True}})
    assert works(free) == [(2030, "Dam", 50), (2032, "Dam", 20), (2033, "Dam", 28)]
    assert "grow in more steps than they have sizes" in " ".join(free.summary["warnings"])
