import pytest

from model import api
from tests.support import INTEGRATED, cell, tiny

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def results():
    return api.solve(INTEGRATED, {"transmission_limit_mw": 200}, break_even=True)


@pytest.mark.parametrize(
    "asset",
    ["Paso del Oso", "Boruca", "Zapotillo", "Xalalá", "Vapor 50 MW HON", "Geotérmica nueva PAN"],
)
def test_the_decision_turns_at_the_break_even_cost(results, asset):
    row = results.tables["break_even"].set_index("asset").loc[asset]
    address = (
        f"hydro_sizes.{asset}.cost_million.scale"
        if row.kind == "hydro"
        else f"candidate_plants.{asset}.investment_per_kw.scale"
    )
    keys = [
        {"transmission_limit_mw": 200, address: row.cost_factor * side} for side in (0.999, 1.001)
    ]
    cheaper, dearer = (
        cell(api.solve(INTEGRATED, key).tables["plan"], "total_mw", asset=asset, period="4")
        for key in keys
    )
    assert cheaper > 1e-3
    assert dearer == 0
    assert (row.cost_factor > 1) == (row.decision == "chosen")


def test_a_lines_worth_is_the_saving_from_one_more_megawatt(results):
    total, line = (
        results.summary["total_cost_million"],
        results.tables["line_values"].set_index("line").loc["HON-NIC"],
    )
    wider = api.solve(INTEGRATED, {"transmission_limit_mw": 200, "lines.HON-NIC.existing_mw": 1})
    freer = api.solve(INTEGRATED, {"transmission_limit_mw": {"default": 200, "HON-NIC": 201}})
    assert line.capacity_value_million == pytest.approx(
        total - wider.summary["total_cost_million"], rel=1e-6
    )
    assert line.limit_value_million == pytest.approx(
        total - freer.summary["total_cost_million"], rel=1e-6
    )


@pytest.mark.parametrize("keys", ["", "whole_units: true"])
def test_by_hand(tmp_path, keys):
    candidates = "plant,node,technology,investment_per_kw,earliest_year,unit_mw\nGas,A,gas,500,,50\nDear,A,gas,800,,50\nLate,A,gas,100,2099,50"
    table = api.solve(tiny(tmp_path, keys, candidate_plants=candidates), break_even=True).tables[
        "break_even"
    ]
    assert table.decision.tolist() == ["chosen", "rejected", "never"]
    assert table.cost_change[:2].tolist() == pytest.approx([0.6, -0.375])
    assert api.solve(tiny(tmp_path), break_even=True).tables["break_even"].decision.tolist() == [
        "needed"
    ]
