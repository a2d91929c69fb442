"""What the plan's report says, on studies solved by hand."""

import numpy as np
import pandas as pd
import pytest

from model import api
from preprocess.common.language import set_language
from reports.document import Place
from reports.formats import chart_views
from reports.glossary import in_readers_words
from reports.map_layout import positions
from reports.plan.report import describe_plan
from reports.technologies import named_technologies
from tests.support import HALVES, ROOT, TWO_NODES, WEIGHT, run_command, running, tiny

# A dam of 40 MW makes 200 GWh, or 100 in a dry year. A unit of oil gives a MWh and 0.5 t, for 20.
OIL = {
    "hydrologies": "hydrology,probability\nmean,0.75\ndry,0.25",
    "fuels": "fuel,price,gcal_per_unit,co2_t_per_unit\noil,20,2,0.5",
    "candidate_plants": "plant,node,technology,investment_per_kw,fuel,heat_rate_kcal_kwh\nPeaker,A,gas,500,oil,2000",
    "hydro_plants": "plant,node,existing_mw\nDam,A,40",
    "hydro_energy": "plant,capacity_mw,hydrology,season,energy_gwh\nDam,40,mean,year,200\nDam,40,dry,year,100",
}


def report(scenario):
    results = api.solve(scenario, break_even=True)
    return describe_plan(results.summary, in_readers_words(results.tables), "case")


def block(document, title):
    blocks = (block for section in document.sections for block in section.blocks)
    return next(block for block in blocks if getattr(block, "title", "") == title)


def shown(chart, *key):
    view = next(view for view in chart_views(chart) if view.key == list(key))
    return dict(zip(view.series, view.values.T.round(6).tolist(), strict=True))


def test_the_four_answers(tmp_path):
    document = report(tiny(tmp_path, "currency: USD", **OIL))
    works, cost, fuel, trust = (answer.text.replace("\xa0", " ") for answer in document.answers)
    total = 30 + running(263_000, 20)  # 438 GWh, less 175 of water on average
    assert works == (
        "First, in 2030: 60 MW of plants (Gas). The one work is Peaker (60 MW). "
        "The investment up to 2030 is 30.0 million USD, not discounted."
    )
    per_mwh = total * 1e6 / (438_000 * WEIGHT)
    assert cost.startswith(
        f"{total:.1f} million USD in present value at 10%, or {per_mwh:.1f} per MWh"
    )
    assert "60.0% in 2030, when it costs 5.3 million a year and emits 0.13 Mt" in fuel
    assert "“dry”, it makes 77.2% in 2030, and all demand is met" in fuel
    assert "No input is marked as an estimate." in trust
    assert [figure.value for figure in document.figures] == pytest.approx(
        [total, per_mwh, 60, 0.1315]
    )
    energy = shown(block(document, "Energy by source"), "A", "dry")
    assert energy == {"Hydro": [100], "Gas": [338], "Demand": [438]}


def test_a_deficit_is_told_on_the_first_screen(tmp_path):
    # The plant makes at most 60 MW x 0.5 x 8760 h = 262.8 GWh, and a dry year needs 338.
    tables = OIL | {
        "deficit": "node,depth,cost_mwh\nA,1,30",
        "availability": "name,max_factor\nPeaker,0.5",
    }
    *_, fuel, trust = report(tiny(tmp_path, **tables)).answers
    assert "up to 75.2 GWh a year (17.2% of the demand, in 2030) goes unserved" in fuel.text
    assert trust.warning and "up to 18.8 GWh a year" in trust.text


def test_a_fuel_with_no_co2_and_a_price_on_co2_are_named(tmp_path):
    fuels = "fuel,price,gcal_per_unit,co2_t_per_unit\noil,20,2,0.5\ncoal,10,2,"
    existing = "plant,node,technology,capacity_mw,fuel,heat_rate_kcal_kwh\nOld,A,other,10,coal,2000"
    document = report(
        tiny(tmp_path, "co2_price: 8", **OIL | {"fuels": fuels}, existing_plants=existing)
    )
    assert (
        f"with {running(263_000 - 87_600, 4):.1f} for the price of CO2" in document.answers[1].text
    )
    assert "That leaves out coal" in document.answers[2].text
    assert document.figures[3].note == "without coal"


def test_the_dry_year_is_that_of_the_plans_own_plants(tmp_path):
    unbuilt = {
        "hydro_plants": OIL["hydro_plants"] + "\nIdea,A,0",
        "hydro_sizes": "plant,capacity_mw,cost_million\nIdea,100,9000",
        "hydro_energy": OIL["hydro_energy"] + "\nIdea,100,mean,year,100\nIdea,100,dry,year,600",
    }
    assert api.solve(tiny(tmp_path, **OIL | unbuilt)).summary["driest_hydrology"] == "dry"
    # With the same water in both, the other plants decide.
    tables = OIL | {
        "hydro_energy": OIL["hydro_energy"].replace(",100", ",200"),
        "availability": "name,hydrology,max_factor\nPeaker,mean,0.25",
        "deficit": "node,depth,cost_mwh\nA,1,30",
    }
    assert api.solve(tiny(tmp_path / "same", **tables)).summary["driest_hydrology"] == "mean"
    wetter = report(tiny(tmp_path / "wetter", **tables | {"hydro_energy": OIL["hydro_energy"]}))
    assert (
        "all demand is met in the years tested. But in “mean”, up to 106.6 GWh"
        in wetter.answers[2].text
    )


def test_what_the_study_has_decided_and_what_the_scenario_imposes(tmp_path):
    document = report(
        tiny(
            tmp_path,
            "force_in_mw: {Gas: 0}\ninvestment_scale: {LINE: 0.5}",
            **TWO_NODES | {"demand": "node,year,peak_mw,energy_gwh\nA,2030,100,438\nA,2031,100,438\nB,2030,0,0\nB,2031,0,0"},
            periods="period,first_year,last_year\n1,2030,2030\n2,2031,2031",
            existing_plants="plant,node,technology,capacity_mw,first_year,last_year\nOld,A,other,100,,2030\nNext,A,other,100,2031,",
            lines="line,from_node,to_node,existing_mw,reverse_mw,last_year,investment_per_kw\nAB,A,B,0,70,2030,90",
        )
    )  # fmt: skip
    assert "takes 100\xa0MW as already decided" in document.answers[0].text
    assert document.answers[3].text.startswith(
        "The scenario imposes Line at 50% of its investment."
    )
    works = block(document, "Works in date order").frame
    assert list(zip(works.period, works.change_mw, works.works, strict=True)) == [
        ("2031", 100, "Already decided: Next (100)"),
        ("2031", -100, "Retired: Old (100)"),
        ("2031", -70, "Retired: AB (70)"),
    ]
    idle = block(document, "Flows between nodes").frame.iloc[0]
    assert (idle.from_node, idle.to_node, idle.capacity_mw) == ("B", "A", 70)


def test_nothing_to_build_and_no_dry_year(tmp_path):
    existing = "plant,node,technology,capacity_mw\nOld,A,gas,100"
    works, _, fuel, _ = report(tiny(tmp_path, existing_plants=existing)).answers
    assert works.text == "Nothing needs to be built."
    assert "gives no plant a fuel" in fuel.text and "No dry year is tested" in fuel.text


def test_works_retirements_and_yearly_investment(tmp_path):
    document = report(
        tiny(
            tmp_path,
            periods="period,first_year,last_year\n1,2030,2031\n2,2032,2035",
            demand="node,year,peak_mw,energy_gwh\nA,2030,100,438\nA,2035,100,438",
            existing_plants="plant,node,technology,capacity_mw,last_year\nOld,A,other,40,2032",
        )
    )
    works = block(document, "Works in date order").frame.fillna(0).to_numpy().tolist()
    assert works == [
        ["2030–2031", "Gas", 60, 30, "Gas (60)"],
        ["2032–2035", "Gas", 40, 20, "Gas (40)"],
        ["2032–2035", "Other", -40, 0, "Retired: Old (40)"],
    ]
    assert shown(block(document, "Investment needed each year")) == {"Gas": [15, 15, 5, 5, 5, 5]}


def test_the_regions_peak_and_the_map(tmp_path):
    # B's plant serves A for the 4392 hours of the wet season, and A's serves B for the other 4368.
    document = report(
        tiny(
            tmp_path,
            **HALVES,
            nodes="node,name,coincidence\nA,Alta,0.9\nB,Baja,0.8",
            demand="node,year,peak_mw,energy_gwh\nA,2030,100,438\nB,2030,50,175.2",
            existing_plants="plant,node,technology,capacity_mw\nSun,A,other,200\nRiver,B,other,200",
            availability="name,season,max_factor\nSun,wet,0\nRiver,dry,0",
            lines="line,from_node,to_node,existing_mw\nAB,A,B,50",
        )
    )
    capacity = block(document, "Capacity against the peak")
    assert shown(capacity, "All nodes", "Installed") == {"Other": [400], "Peak demand": [130]}
    assert shown(capacity, "Baja", "Installed") == {"Other": [200], "Peak demand": [50]}
    row = block(document, "Flows between nodes").frame.iloc[0].tolist()
    assert row[3:5] == ["Baja", "Alta"]
    assert row[5:] == pytest.approx([50 * 4392 / 8760, 20 * 4368 / 8760, 50, 4392 / 8760])


def test_the_terminal_leads_with_the_same_answer(tmp_path):
    scenario = tiny(tmp_path, **OIL)
    printed = run_command("solve", scenario, "--no-report", "--out", tmp_path / "out").stdout
    opening = "\n\n".join(f"{answer.topic}. {answer.text}" for answer in report(scenario).answers)
    assert 0 < printed.index(opening) < printed.index("Total cost") < printed.index("MW added")


def test_a_map_keeps_its_shape_and_needs_every_place(tmp_path):
    (x0, y0), (x1, y1) = positions([Place("A", 59, 179), Place("B", 61, -179)], [(0, 1)])
    assert (x1 - x0, y1 - y0) == pytest.approx((1, 2))  # at 60°, a degree east is half as long
    assert len(set(positions([Place("A", 1, 1), Place("B"), Place("C")], [(0, 1)]))) == 3
    nodes = "node,latitude,longitude\nA,10,"
    assert "laid out automatically" in " ".join(api.check(tiny(tmp_path, nodes=nodes)))


def test_the_planners_names_and_colours_come_first(tmp_path):
    typed = (
        "technology,life_years,fixed_om,nombre,color\ngas,1000,0,Gas natural,#a1b2c3\nhydro,50,0,,"
    )
    set_language("es")
    colours = report(tiny(tmp_path, **OIL, technologies=typed)).chart.colours
    assert (colours["Gas natural"], colours["Hidroeléctrica"]) == ("#A1B2C3", "#1F6FC4")
    set_language("en")
    warnings = api.check(tiny(tmp_path, **OIL, technologies=typed.replace("#a1b2c3", "red")))
    assert "“red” is not a colour's code" in " ".join(warnings)


def test_two_technologies_are_never_merged_by_a_usual_name():
    names = ["gas_turbine", "Turbina de gas", "demand"]
    table = pd.DataFrame({"technology": names, "kind": "dispatchable", "burns_fuel": True})
    named = named_technologies(table.assign(name=None, colour=None))
    assert named["name"].tolist() == ["gas_turbine", "Turbina de gas", "Demand (plants)"]
    assert named.colour.nunique() == 3


# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
SIGHTS = {
    "usual": np.eye(3),
    "protanopia": [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
    "deuteranopia": [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.011820, 0.042940, 0.968881]],
    "tritanopia": [[1.255528, -0.076749, -0.178779], [-0.078411, 0.930809, 0.147602], [0.004733, 0.691367, 0.303900]],
}  # fmt: skip


def cielab(colour, sight):
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(rgb < 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    to_xyz = np.array(
        [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]
    )
    xyz = to_xyz @ np.clip(np.array(sight) @ linear, 0, 1) / to_xyz.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("sight", SIGHTS)
@pytest.mark.parametrize("study", ["istmo-1976", "centroamerica-2025", "invented-2026"])
def test_colour_blind_readers_tell_the_bundled_technologies_apart(study, sight):
    table = pd.read_csv(ROOT / "data" / study / "technologies.csv", encoding="utf-8")
    named = named_technologies(table.assign(name=None, colour=None, burns_fuel=True))
    seen = {row.name: cielab(row.colour, SIGHTS[sight]) for row in named.itertuples()}
    gaps = {(a, b): np.linalg.norm(seen[a] - seen[b]) for a in seen for b in seen if a < b}
    assert {pair: round(gap) for pair, gap in gaps.items() if gap < 12} == {}
