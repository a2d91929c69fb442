"""The LP's plan is dated in one way, for every command. Each case has its folder under dating/."""

from pathlib import Path

import pytest

from model import api
from tests.support import cell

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
