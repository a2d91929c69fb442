"""The year-by-year commands keep the study's limits and relations, or say that they do not."""

from itertools import permutations

import pytest

from model import api
from tests.support import cell, run_command, tiny

UNITS = "plant,node,technology,investment_per_kw,unit_mw,variable_cost_mwh"
BASE = {
    "periods": "period,first_year,last_year\n1,2030,2031\n2,2032,2033",
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,876\nA,2033,100,876",
    "technologies": "technology,life_years,fixed_om\ngas,20,0\nother,20,0\nhydro,50,0",
    "unit_defaults": "technology,unit_mw,forced_outage_rate,maintenance_days\ngas,50,0,0\nother,50,0,0",
    "existing_plants": "plant,node,technology,capacity_mw,variable_cost_mwh\nOld,A,other,100,80",
    "candidate_plants": f"{UNITS}\nCheap,A,gas,300,20,10",
}
DAMS = {
    "candidate_plants": None,
    "hydro_plants": "plant,node\nHigh,A\nLow,A\nPoor,A",
    "hydro_sizes": "plant,capacity_mw,cost_million\nHigh,40,30\nLow,30,20\nPoor,10,100",
    "hydro_energy": "plant,capacity_mw,hydrology,season,energy_gwh\nHigh,40,mean,year,350\nLow,30,mean,year,260\nPoor,10,mean,year,80",
}
COAL = {
    "fuels": "fuel,price,gcal_per_unit,co2_t_per_unit\ncoal,5,1,0.5",
    "existing_plants": "plant,node,technology,capacity_mw,variable_cost_mwh,fuel,heat_rate_kcal_kwh\nCoal,A,gas,100,0,coal,2000\nOld,A,other,100,80,,",
    "candidate_plants": f"{UNITS}\nCheap,A,gas,3000,20,30",
}  # a tonne a MWh
BOTH = pytest.mark.parametrize("command", [api.simulate, api.expand])


def study(folder, keys="", **tables):
    return tiny(folder, f"yearly: {{unserved_cost: 1000}}\n{keys}", **BASE | tables)


def built(results):
    return results.tables["programme"].groupby("plant").added_mw.sum().to_dict()


def constraint(sense, limit, period=""):
    return f"constraint,asset,coefficient,period,sense,limit\nRule,Cheap,1,{period},{sense},{limit}"


@BOTH
def test_rounding_to_units_does_not_pass_a_constraint(tmp_path, command):
    results = command(study(tmp_path, constraints=constraint("<=", 55)))
    assert (built(results), results.summary["years_short"]) == ({"Cheap": 40}, 0)


@BOTH
@pytest.mark.parametrize(("period", "year"), [("", 2030), ("2", 2033)])
def test_a_least_capacity_holds_every_year_or_by_its_periods_end(tmp_path, command, period, year):
    dear = f"{UNITS}\nCheap,A,gas,300,20,99"
    results = command(
        study(tmp_path, candidate_plants=dear, constraints=constraint(">=", 40, period))
    )
    assert results.tables["programme"][["year", "added_mw"]].to_numpy().tolist() == [[year, 40]]


@BOTH
@pytest.mark.parametrize(
    ("relation", "expected"),
    [
        ("High,excludes,Low", {"High"}),
        ("Low,requires,Poor", {"High", "Low", "Poor"}),
        ("Poor,requires,Low", {"High", "Low"}),
    ],
)
def test_relations_hold(tmp_path, command, relation, expected):
    results = command(study(tmp_path, relations=f"plant,relation,other\n{relation}", **DAMS))
    years = results.tables["programme"].set_index("plant").year
    assert (set(years.index), results.summary["years_short"]) == (expected, 0)
    assert "Poor" not in expected or years["Poor"] <= years["Low"]


def test_a_given_order_cannot_undo_a_relation(tmp_path):
    scenario = study(tmp_path, relations="plant,relation,other\nHigh,excludes,Low", **DAMS)
    assert built(
        api.expand(api.load_scenario(scenario, {"yearly.hydro_order": ["Low", "High"]}))
    ) == {"Low": 30}


@pytest.mark.parametrize(
    ("tables", "name"),
    [
        ({"constraints": constraint("<=", 30), "programme": "plant,year,added_mw\nCheap,2032,40"}, "Rule"),
        ({"relations": "plant,relation,other\nLow,requires,High", "programme": "plant,year,added_mw\nLow,2032,30", **DAMS}, "Low requires High"),
    ],
)  # fmt: skip
def test_a_programme_that_breaks_a_rule_falls_short(tmp_path, tables, name):
    results = api.simulate(study(tmp_path, **tables), programme=True)
    assert results.tables["years"].falls_short.tolist() == [False, False, True, True]
    assert f"2032: The year falls short: it breaks “{name}”." in results.summary["warnings"]


@BOTH
def test_the_co2_cap_holds_in_every_year_of_its_period(tmp_path, command):
    results = command(study(tmp_path, "co2_cap_mt: {2: 0.5}", **COAL))
    assert results.tables["years"].emissions_mt.tolist() == pytest.approx([0.876, 0.876, 0.5, 0.5])
    assert results.summary["years_short"] == 0


def test_load_lost_to_keep_a_cap_is_put_down_to_the_cap(tmp_path):
    only_coal = COAL | {"existing_plants": COAL["existing_plants"].rpartition("\n")[0]}
    programme = "plant,year,added_mw\nCheap,2030,0"
    scenario = study(tmp_path, "co2_cap_mt: 0.5", programme=programme, **only_coal)
    results = api.simulate(scenario, programme=True)
    assert results.tables["years"].eens_mwh.tolist() == pytest.approx([376_000] * 4)
    assert "held back to keep “co2_cap_mt”" in str(results.summary["warnings"])


def test_a_cap_that_must_run_plants_pass_is_not_called_met(tmp_path):
    scenario = study(
        tmp_path,
        "co2_cap_mt: 0.3",
        availability="name,min_factor\nCoal,0.5",
        programme="plant,year,added_mw\nCheap,2030,0",
        **COAL,
    )
    years = api.simulate(scenario, programme=True).tables["years"]
    assert years.emissions_mt.tolist() == pytest.approx([0.438] * 4)
    assert years.broken_limits.tolist() == ["co2_cap_mt"] * 4
    assert run_command("expand", scenario, "--out", tmp_path / "out").exit_code == 3


@pytest.mark.slow
@pytest.mark.parametrize("count", [3, 5])
def test_expand_finds_the_best_of_all_orders(tmp_path, count):
    """Load grows, and the large dam is cheapest by the MW, so the LP starts with a slice of it."""
    dams = dict(
        list(
            {
                "Big": (120, 190),
                "Mid": (40, 85),
                "Small": (20, 45),
                "Dear": (15, 150),
                "Worse": (10, 200),
            }.items()
        )[:count]
    )
    scenario = study(
        tmp_path,
        demand="node,year,peak_mw,energy_gwh\nA,2030,20,175.2\nA,2033,170,1489.2",
        existing_plants="plant,node,technology,capacity_mw,variable_cost_mwh\nOld,A,other,200,60",
        candidate_plants=None,
        hydro_plants="plant,node\n" + "\n".join(f"{name},A" for name in dams),
        hydro_sizes="plant,capacity_mw,cost_million\n" + "\n".join(f"{n},{mw},{cost}" for n, (mw, cost) in dams.items()),
        hydro_energy="plant,capacity_mw,hydrology,season,energy_gwh\n" + "\n".join(f"{n},{mw},mean,year,{mw * 8}" for n, (mw, _) in dams.items()),
    )  # fmt: skip
    given = {
        order: api.expand(api.load_scenario(scenario, {"yearly.hydro_order": order})).summary
        for order in permutations(list(dams)[:3])
    }
    best = min(given, key=lambda order: given[order]["total_cost_million"])
    summary = api.expand(scenario).summary
    assert summary["total_cost_million"] == pytest.approx(given[best]["total_cost_million"])
    assert tuple(summary["hydro_order"][:3]) == best
    assert best[0] == "Small"  # and not the LP's first choice
    assert (summary["every_hydro_order"], given[best]["every_hydro_order"]) == (count == 3, False)


def test_expand_says_what_it_has_proven(tmp_path):
    outcome = run_command(
        "expand", study(tmp_path, **DAMS), "--no-report", "--out", tmp_path / "out"
    )
    assert "Not proven: that none farther off does" in outcome.stdout
    assert "tried in every order, each at one size: " in outcome.stdout


def test_fuel_escalates_and_plants_retire(tmp_path):
    results = api.simulate(
        study(
            tmp_path,
            fuels="fuel,price,gcal_per_unit,price_year,escalation\ncoal,5,1,2029,0.2",
            existing_plants="plant,node,technology,capacity_mw,variable_cost_mwh,fuel,heat_rate_kcal_kwh,last_year,fixed_cost_kw_year\nCoal,A,gas,100,0,coal,2000,2031,10\nOld,A,other,100,80,,,,",
            programme="plant,year,added_mw\nCheap,2030,0",
        ),
        programme=True,
    )
    costs = results.tables["costs"].pivot(index="year", columns="kind", values="cost_million")
    assert costs.fuel.tolist() == pytest.approx(
        [8.76 * 1.2 / 1.1**0.5, 8.76 * 1.44 / 1.1**1.5, 0, 0]
    )
    assert costs.fixed.tolist() == pytest.approx([1.1**-0.5, 1.1**-1.5, 0, 0])
    assert results.tables["years"].firm_mw.tolist() == [200, 200, 100, 100]


@pytest.mark.parametrize(
    ("life", "payments"),
    [
        (10, {(2031, "investment"): 6 * 1.05 / 1.1, (2031, "salvage"): -6 * 1.05 * 0.7 / 1.1**4}),
        (3, {(2031, "investment"): 6 * 1.05 / 1.1}),
        (2.5, {(2031, "investment"): 6 * 1.05 / 1.1, (2033, "investment"): 6 * 1.05**3 / 1.1**3.5, (2033, "salvage"): -6 * 1.05**3 * 0.8 / 1.1**4}),
    ],
)  # fmt: skip
def test_renewals_and_salvage_are_at_the_prices_of_their_day(tmp_path, life, payments):
    scenario = study(
        tmp_path,
        technologies=f"technology,life_years,fixed_om\ngas,{life},0\nother,20,0",
        programme="plant,year,added_mw\nCheap,2031,20",
    )
    keys = {"yearly.local_escalation": 0.05, "yearly.salvage": "linear"}
    costs = api.simulate(api.load_scenario(scenario, keys), programme=True).tables["costs"]
    building = costs.query("kind in ('investment', 'salvage') and cost_million != 0")
    assert building.set_index(["year", "kind"]).cost_million.to_dict() == pytest.approx(payments)
    assert cell(costs, "cost_million", year=2030, kind="investment") == 0


@pytest.mark.parametrize(("margins", "cheap_mw"), [("{A: 0.4, B: 0}", 40), ("{A: 0, B: 0.4}", 20)])
def test_a_pools_margin_is_its_nodes_own_weighted_by_their_peaks(tmp_path, margins, cheap_mw):
    # 90 MW and 10 MW of peak ask for 36 MW or 4 MW of reserve, in units of 20 MW.
    scenario = study(
        tmp_path,
        f"reserve_margin: {margins}",
        nodes="node\nA\nB",
        demand="node,year,peak_mw,energy_gwh\nA,2030,90,700\nA,2033,90,700\nB,2030,10,80\nB,2033,10,80",
        lines="line,from_node,to_node,existing_mw\nAB,A,B,100",
        candidate_plants=f"{UNITS}\nCheap,A,gas,300,20,90",
    )
    assert built(api.expand(scenario)) == {"Cheap": cheap_mw}
