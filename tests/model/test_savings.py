"""What a limit is said to cost, against easing the planner's own input and solving again."""

import numpy as np
import pandas as pd
import pytest

from model import api
from model.plan import savings
from tests.model.benders.random_study import random_scenario
from tests.present.studies import CANDIDATES, EXISTING, PLAIN, TARGETS, THREE_YEARS, total
from tests.support import TWO_NODES, cell, least_cost, tiny

STEP = 1e-3


def table(scenario, name):
    path = scenario.study / f"{name}.csv"
    return pd.read_csv(path) if path.exists() else pd.DataFrame()


def change(name, key, column, value):
    return {"changes": [{"table": name, "key": key, "column": column, "set": value}]}


def easings(scenario, results):
    """Each limit of the study, by its kind and name, and the keys that ease it by a step."""
    for plant, rows in table(scenario, "build_limits").groupby("plant"):
        first = rows.iloc[0]
        key = {"plant": plant, "year": int(first.year)}
        yield "build_limits", plant, change("build_limits", key, "added_mw", first.added_mw + STEP)
    for row in table(scenario, "hydro_plants").query("storage_gwh > 0").itertuples():
        more = row.storage_gwh + STEP / scenario.usable_storage
        yield "storage pond", row.plant, change("hydro_plants", row.plant, "storage_gwh", more)
    for row in table(scenario, "markets").itertuples():
        column = "import_mw" if row.import_mw > 0 else "export_mw"
        yield column, row.market, change("markets", row.market, column, getattr(row, column) + STEP)
    for row in table(scenario, "group_limits").itertuples():
        yield "group_limits", row.group, change("group_limits", "*", "limit", row.limit + STEP)
    for name in table(scenario, "constraints").get("constraint", [])[:1]:
        yield "constraint", name, change("constraints", "*", "limit", -STEP)
    for row in (table(scenario, "targets").reindex(columns=TARGETS.split(","))).itertuples():
        if row.quantity != "energy_share":
            bound = ("at_most", row.at_most + STEP) if row.at_most >= 0 else ("at_least", row.at_least - STEP)  # fmt: skip
            yield "target", row.target, change("targets", {"target": row.target}, *bound)
    for line in table(scenario, "lines").line if scenario.transmission_limit_mw else ():
        limits = {"default": 250, line: 250 + STEP}
        yield "transmission_limit_mw", line, {"transmission_limit_mw": limits}
    if scenario.co2_cap_mt:
        yield "co2_cap_mt", "", {"co2_cap_mt": scenario.co2_cap_mt + STEP / 100}
    if scenario.force_in_mw:
        yield "force_in_mw", "Hydro 1.3", {"force_in_mw": {"Hydro 1.3": 20 - STEP}}
    if not (scenario.self_supply or scenario.own_peak_cover):
        for node, rows in results.tables["demand"].groupby("node"):
            margins = dict(zip(rows.period, 0.2 - STEP / rows.coincident_peak_mw, strict=True))
            yield "capacity_balance", node, {"reserve_margin": {"default": 0.2, node: margins}}


def degenerate_scenario(folder, seed):
    """One plant may never be built, and another gets nothing more after its first opening."""
    scenario = random_scenario(folder, seed)
    limits = table(scenario, "build_limits")
    is_later = limits.duplicated("plant")
    is_closed = limits.plant.str.endswith("N1") | (limits.plant.str.endswith("N2") & is_later)
    limits["added_mw"] *= ~is_closed
    limits.to_csv(scenario.study / "build_limits.csv", index=False)
    return scenario


def shown_and_solved(scenario, results):
    binding = results.tables["binding"]
    for kinds, name, keys in easings(scenario, results):
        rows = binding[binding["limit"].isin(kinds.split()) & (binding["name"] == name)]
        step = STEP / 100 if kinds == "co2_cap_mt" else STEP
        saved = (total(results) - least_cost(scenario, keys)) / step
        yield f"{kinds} {name}", rows.saving_million.sum(), saved


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 3, 7])
def test_the_saving_shown_is_that_of_a_new_solve(tmp_path, seed):
    scenario = degenerate_scenario(tmp_path, seed)
    names, shown, saved = zip(*shown_and_solved(scenario, api.solve(scenario)), strict=True)
    assert np.count_nonzero(shown) >= 4
    assert dict(zip(names, shown, strict=True)) == pytest.approx(
        dict(zip(names, saved, strict=True)), rel=2e-3, abs=1e-5
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 3, 7])
def test_with_the_prices_held_a_large_study_gets_the_same_savings(tmp_path, monkeypatch, seed):
    scenario = degenerate_scenario(tmp_path, seed)

    def by_limit(results):
        return results.tables["binding"].groupby(["limit", "name"]).saving_million.sum()

    exact = by_limit(api.solve(scenario))
    monkeypatch.setattr(savings, "EXACT_ROWS", 0)
    split = api.solve(scenario, {"solver.method": "decomposition", "solver.gap": 1e-7})
    assert split.summary["algorithm"] == "decomposition"
    exact, held = exact.align(by_limit(split), fill_value=0.0)
    assert held.to_dict() == pytest.approx(exact.to_dict(), rel=0.01, abs=1e-4)


# A MW of the field costs 0.2 million a year, and saves 8,760 MWh at 100: 0.676 million, net.
FIELD = THREE_YEARS | {
    "existing_plants": f"{EXISTING}\nOld,A,gas,200,100",
    "candidate_plants": f"{CANDIDATES}\nField,A,other,2000,0",
}


@pytest.mark.parametrize("method", ["direct", "decomposition"])
@pytest.mark.parametrize("opened", [0, 10])
def test_a_potential_saves_in_each_period_that_it_would_serve(tmp_path, method, opened):
    limits = f"plant,year,added_mw\nField,2030,{opened}"
    keys = f"{PLAIN}solver: {{method: {method}}}"
    results = api.solve(tiny(tmp_path, keys, **FIELD, build_limits=limits))
    assert (results.summary["algorithm"] == "decomposition") == (method == "decomposition")
    binding = results.tables["binding"]
    assert binding.query("limit == 'build_limits'").saving_million.tolist() == pytest.approx([0.676] * 3)  # fmt: skip


def test_of_two_equal_limits_neither_saves_anything_alone(tmp_path):
    tables = {
        "build_limits": "plant,year,added_mw\nField,2030,10",
        "targets": f"{TARGETS}\nSmall,capacity_mw,Field,,,,,,10",
    }
    results = api.solve(tiny(tmp_path, PLAIN, **FIELD, **tables))
    assert results.tables["binding"].empty
    assert results.tables["targets"].cost_million.tolist() == [0, 0, 0]


def test_a_cap_of_0_is_priced_by_the_first_tonne(tmp_path):
    # A tonne lets gas at 20 make 2 MWh in place of the other plant's at 50.
    tables = THREE_YEARS | {
        "fuels": "fuel,price,gcal_per_unit,co2_t_per_unit\ngas,10,1,0.25",
        "existing_plants": f"{EXISTING},fuel,heat_rate_kcal_kwh\nGas,A,gas,100,0,gas,2000\nClean,A,other,100,50,,",
        "candidate_plants": None,
    }
    results = api.solve(tiny(tmp_path, PLAIN + "co2_cap_mt: 0", **tables))
    assert results.tables["emissions"].shadow_price_per_t.tolist() == pytest.approx([60] * 3)


def test_a_reserve_that_ties_with_the_cover_of_the_nodes_own_peak_still_has_its_cost(tmp_path):
    # The line is full at the peak, so both rows bind. A MW less of peak saves a MW of gas.
    tables = THREE_YEARS | {
        "nodes": TWO_NODES["nodes"],
        "existing_plants": f"{EXISTING}\nFar,B,gas,200,10",
        "lines": "line,from_node,to_node,existing_mw\nAB,A,B,30",
    }
    binding = api.solve(tiny(tmp_path, PLAIN, **tables)).tables["binding"]
    totals = binding.groupby("limit", as_index=False).saving_million.sum()
    assert cell(totals, "saving_million", limit="capacity_balance") == pytest.approx(3 * 0.05)
    assert cell(totals, "saving_million", limit="line_capacity") == pytest.approx(3 * 0.05)
    assert "own_peak_cover" not in set(totals["limit"])
