"""`plan` on two nodes that can help each other, against every programme that could be built."""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
import pytest
from scipy.optimize import linprog

from model import api
from model.schedule import rounding
from tests.support import HALVES, tiny

pytestmark = pytest.mark.slow

KEYS = "discount_rate: 0\nyears_after: 0\noperate: {years_after: 0}\nnetwork: dc\n"
HOURS, WET_YEAR_GWH = (4392, 4368), (880, 860)


class Case(NamedTuple):
    """A has a river and a 50 MW plant, B two such plants that may close, and all units are of 50 MW."""

    dry_year_gwh: tuple[int, int]
    load_b_mw: int
    new_at: str
    new_per_kw: int
    line_per_kw: int
    fixed_per_kw: int


def study(folder, case, keys):
    energies = zip(
        product(("mean", "low"), ("wet", "dry")), (*WET_YEAR_GWH, *case.dry_year_gwh), strict=True
    )
    load = case.load_b_mw
    tables = HALVES | {
        "nodes": "node\nA\nB",
        "periods": "period,first_year,last_year\n1,2030,2031",
        "hydrologies": "hydrology,probability\nmean,0.9\nlow,0.1",
        "demand": f"node,year,peak_mw,energy_gwh\nA,2030,100,876\nB,2030,{load},{8.76 * load}",
        "technologies": "technology,life_years,fixed_om\ngas,25,0\nhydro,50,0\nline,40,0",
        "unit_defaults": "technology,unit_mw,forced_outage_rate,maintenance_days\ngas,50,0,0",
        "existing_plants": "plant,node,technology,capacity_mw,variable_cost_mwh,retire_from,"
        f"fixed_cost_kw_year,units\nOwn,A,gas,50,50,,,1\nOld,B,gas,100,80,2030,{case.fixed_per_kw},2",
        "candidate_plants": "plant,node,technology,investment_per_kw,variable_cost_mwh\n"
        f"New,{case.new_at},gas,{case.new_per_kw},90",
        "hydro_plants": "plant,node,existing_mw,storage_gwh\nRiver,A,200,0",
        "hydro_energy": "plant,capacity_mw,hydrology,season,energy_gwh\n"
        + "\n".join(f"River,200,{h},{s},{gwh}" for (h, s), gwh in energies),
        "lines": "line,from_node,to_node,existing_mw,unit_mw,investment_per_kw,max_mw,reactance,loss\n"
        f"AB,A,B,50,50,{case.line_per_kw},150,0.1,0.02",
        "markets": "market,node,import_mw,import_price,firm_mw\nAbroad,B,10,120,10",
        "deficit": "depth,cost_mwh\n1,300",
    }
    return tiny(folder, KEYS + keys, **tables)


@cache
def a_year(case, circuits, old, new):
    """Its cost, which is infinite if any load is lost. Both years are alike."""
    cost = 0.05 * (circuits * case.line_per_kw / 40 + old * case.fixed_per_kw)
    cost += 0.05 * new * case.new_per_kw / 25
    at_a = case.new_at == "A"
    supply = np.array([[1, 1, 0, at_a, 0, -1, 0.98], [0, 0, 1, not at_a, 1, 0.98, -1]])
    for chance, energies in ((0.9, WET_YEAR_GWH), (0.1, case.dry_year_gwh)):
        for gwh, hours in zip(energies, HOURS, strict=True):
            most = [
                min(1000 * gwh / hours, 200),
                50,
                50 * old,
                50 * new,
                10,
                *[50 + 50 * circuits] * 2,
            ]
            prices, loads = [0, 50, 80, 90, 120, 0, 0], np.array([100, case.load_b_mw])
            found = linprog(prices, -supply, -loads, bounds=[(0, mw) for mw in most])
            cost += chance * hours * found.fun / 1e6 if found.success else np.inf
    return cost


@pytest.mark.parametrize(
    ("case", "keys"),
    [
        # While both are short, Old seems of no use to A.
        (Case((420, 210), 105, "A", 6000, 100, 100), ""),
        # At first nothing that can be built seems of use to A.
        (Case((300, 100), 100, "B", 6000, 2000, 150), ""),
        # The circuits of the line are decisions too, beside the plants that end the rationing.
        (
            Case((500, 400), 120, "B", 1000, 100, 300),
            "plan: {inflows: uncertain, deficit_chance: 0.05, lole_hours: none}",
        ),
    ],
)
def test_the_cheapest_programme_that_loses_no_load(tmp_path, case, keys):
    least = min(a_year(case, *counts) for counts in product(range(3), range(3), range(4)))
    summary = api.plan(study(tmp_path, case, keys), jobs=1).summary
    assert summary["status"] == "optimal"
    assert summary["total_cost_million"] == pytest.approx(2 * least, rel=1e-4)


@pytest.mark.parametrize("is_large", [False, True])
def test_no_plant_is_built_that_the_line_to_a_short_node_cannot_carry(
    tmp_path, monkeypatch, is_large
):
    if is_large:
        monkeypatch.setattr(rounding, "SMALL_INTEGERS", 0)
    tables = {
        "nodes": "node\nA\nB",
        "demand": "node,year,peak_mw,energy_gwh\nA,2030,0,0\nB,2030,420,3679.2",
        "unit_defaults": "technology,unit_mw,forced_outage_rate,maintenance_days\ngas,50,0,0",
        "existing_plants": "plant,node,technology,capacity_mw,variable_cost_mwh,units\nOwn,A,gas,50,10,1",
        "candidate_plants": "plant,node,technology,investment_per_kw,variable_cost_mwh\nNew,A,gas,90000,290",
        "lines": "line,from_node,to_node,existing_mw,unit_mw,investment_per_kw,max_mw\nAB,A,B,50,50,100,100",
        "deficit": "depth,cost_mwh\n1,300",
    }
    results = api.plan(tiny(tmp_path, **tables), jobs=1)
    built = results.tables["programme"].groupby("plant").added_mw.sum()
    assert results.summary["status"] == "limit" and results.summary["rounds"] < 10
    assert built.to_dict() == pytest.approx({"AB": 50, "New": 50})  # the line then carries 100 MW
