"""Each command's report opens with its answer, in sentences whose numbers are solved by hand.

The tiny study builds 100 MW for 50 million, and runs them for 45.9 million in present value.
"""

from functools import partial

import pytest

from model import api
from model.analysis.comparison import compare_runs
from model.results import Results
from preprocess.common.language import set_language
from preprocess.common.saved_results import load_results
from reports.alternatives import describe_alternatives
from reports.answers import amount, percent
from reports.benefits import describe_benefits
from reports.blocks import describe_blocks
from reports.comparison import describe_comparison
from reports.document import Chart
from reports.glossary import in_readers_words
from reports.hydro.design import describe_design_head, describe_size, describe_stages
from reports.hydro.flows import describe_flows
from reports.hydro.simulation import describe_daily, describe_monthly
from reports.no_plan import describe_no_plan
from reports.page import page_parts
from reports.reliability import describe_margins, describe_screening, describe_units
from reports.sweep.report import describe_sweep
from reports.yearly import describe_years
from tests.support import ROOT, TWO_NODES, run_command, tiny, write_tables

PLANTS = "plant,node,technology,investment_per_kw,variable_cost_mwh"
LIMITS = "plant,year,added_mw"
OLD = {"existing_plants": "plant,node,technology,capacity_mw,variable_cost_mwh\nOld,A,other,100,0"}
UNITS = {
    "technologies": "technology,life_years,fixed_om\ngas_turbine,1000,0\nother,1000,0",
    "candidate_plants": f"{PLANTS}\nGas,A,gas_turbine,500,10",
    "unit_defaults": "technology,unit_mw,forced_outage_rate,maintenance_days\ngas_turbine,50,0,0\nother,50,0,0",
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,876",
}
DAM = {
    "hydro_plants": "plant,node\nDam,A",
    "hydro_sizes": "plant,capacity_mw,cost_million\nDam,10,10\nDam,20,20\nDam,30,30",
    "hydro_energy": "plant,capacity_mw,hydrology,season,energy_gwh\n"
    "Dam,10,mean,year,80\nDam,20,mean,year,120\nDam,30,mean,year,125",
}


def opened(describe, results):
    """The report, once it is seen to have the form that all share."""
    document = describe(results.summary, in_readers_words(results.tables))
    assert 1 <= len(document.answers) <= 4
    assert len(document.figures) <= 4
    assert "nan" not in said(document).lower().replace(".", " ").replace("%", " ").split()
    blocks = [document.chart, *(block for section in document.sections for block in section.blocks)]
    for chart in (block for block in blocks if isinstance(block, Chart)):
        assert chart.caption, chart.title
        keys = [*chart.selectors, chart.x, *filter(None, [chart.series])]
        assert chart.kind != "stack" or not chart.frame.duplicated(keys).any(), chart.title
    page_parts(document)
    return document


def said(document):
    return " ".join(answer.text for answer in document.answers).replace("\N{NO-BREAK SPACE}", " ")


def warned(document):
    return " ".join(answer.text for answer in document.answers if answer.warning)


def stopped(results):
    return Results(results.summary | {"status": "limit"}, results.tables)


def test_little_is_not_shown_as_nothing():
    assert [amount(value) for value in (0, 0.0042, 0.27, 12.34)] == [
        "0.0",
        "0.0042",
        "0.27",
        "12.3",
    ]
    assert [percent(share) for share in (1e-5, 0.99999, 1)] == [
        "under 0.1%",
        "over 99.9%",
        "100.0%",
    ]


def test_a_programme_names_its_works_in_the_readers_words(tmp_path):
    years = {
        "periods": "period,first_year,last_year\n1,2030,2030\n2,2031,2031",
        "demand": UNITS["demand"] + "\nA,2031,150,1314",
    }
    results = api.simulate(tiny(tmp_path, **UNITS | years))
    document = opened(describe_years, results)
    assert "First, in 2030: Gas (100 MW). In all, 150 MW by 2031: Gas turbine" in said(document)
    assert not warned(document)
    assert "was stopped" in warned(opened(describe_years, stopped(results)))
    set_language("es")
    chart = opened(describe_years, results).chart
    assert set(chart.frame.technology) == {"Turbina de gas"} <= set(chart.colours)


def test_a_programme_that_falls_short_or_builds_nothing(tmp_path):
    programme = "plant,year,added_mw\nGas,2030,50"
    short = api.simulate(tiny(tmp_path, programme=programme, **UNITS), programme=True)
    text = warned(opened(describe_years, short))
    assert "falls short in 2030" in text
    assert "up to 8,760.0 hours a year, in 2030; the limit is 24.0" in text
    idle = api.simulate(tiny(tmp_path / "idle", **UNITS | OLD))
    document = opened(describe_years, idle)
    assert said(document).startswith("The programme builds nothing. 0.0 million")
    assert len(document.chart.frame)


def swept(scenario, **axes):
    return opened(partial(describe_sweep, name="case"), api.sweep(scenario, axes))


def test_a_sweep_gives_its_range_over_the_points_with_a_plan(tmp_path):
    plants = f"{PLANTS}\nGas,A,gas,500,10\nSpare,A,gas,600,10"
    limits = f"{LIMITS}\nGas,2030,110\nSpare,2030,20"
    scenario = tiny(tmp_path, "currency: USD", candidate_plants=plants, build_limits=limits)
    document = swept(scenario, reserve_margin=[0, 0.2, 0.5])
    assert (
        "from 95.9 million USD, with reserve margin at 0%, to 106.9 million USD, with reserve margin at 20%."
    ) in said(document)
    assert "Every plan builds at least: Gas (100 MW)." in said(document)
    assert "some of the 2 plans, and in how many: Spare (1)." in said(document)
    assert "Points with no plan: 1 of 3." in warned(document)
    assert "(reserve margin at 0%) costs 95.9" in said(swept(scenario, reserve_margin=[0, 0.5]))
    assert "No point has a plan" in warned(swept(scenario, reserve_margin=[0.5, 0.6]))


def test_a_sweep_in_which_nothing_moves(tmp_path):
    text = said(swept(tiny(tmp_path, **OLD), years_after=[1, 2], interconnected=[True, False]))
    assert "Every point with a plan costs 0.0 million" in text
    assert "No plan builds anything." in text
    assert "not comparable between points that differ in the years counted after the study" in text


def test_alternatives_tell_what_is_needed_from_what_is_open(tmp_path):
    # Each MW moved to Spare costs 0.1 million more, and 1% allows 0.959.
    plants = f"{PLANTS}\nGas,A,gas,500,10\nSpare,A,gas,600,10"
    results = api.alternatives(tiny(tmp_path, candidate_plants=plants))
    text = said(opened(describe_alternatives, results))
    assert "costs 95.9 million in present value. 1% more allows up to 96.9 million" in text
    assert "builds at least: Gas (90 MW)." in text
    assert "some MW of each can enter: Spare." in text
    assert "may not be" in warned(opened(describe_alternatives, stopped(results)))
    none = api.alternatives(tiny(tmp_path / "none", candidate_plants=None, **OLD))
    assert "No project is in every plan" in said(opened(describe_alternatives, none))


@pytest.mark.parametrize(
    ("line_per_kw", "sentences"),
    [
        (100, ["save 12.0 million in present value, or 12.5%", "Alta 6.0", "Baja 6.0"]),
        (900, ["The lines save nothing: with them or without, the cost is 95.9 million"]),
    ],
)
def test_benefits(tmp_path, line_per_kw, sentences):
    tables = TWO_NODES | {
        "nodes": "node,name\nA,Alta\nB,Baja",
        "candidate_plants": f"{PLANTS}\nGas,A,gas,500,10\nFar,B,gas,200,10",
        "lines": f"line,from_node,to_node,investment_per_kw,max_mw\nAB,A,B,{line_per_kw},60",
    }
    text = said(opened(describe_benefits, api.benefits(tiny(tmp_path, **tables))))
    assert [sentence for sentence in [*sentences, "this split holds"] if sentence not in text] == []


def test_benefits_warn_of_a_split_that_does_not_hold(tmp_path):
    lines = "line,from_node,to_node,investment_per_kw\nAB,A,B,100"
    results = api.benefits(tiny(tmp_path, lines=lines, **TWO_NODES))
    results.summary.update(
        shapley_holds=False,
        stable_split_exists=False,
        least_excess_million=2,
        shared_limits_million=7,
    )
    groups = results.tables["coalitions"]
    groups.loc[groups.members == "B", "gain_by_leaving_million"] = 3.0
    document = opened(describe_benefits, results)
    assert "B would save 3.0 million on its own" in warned(document)
    assert "no group gains over 2.0 million by leaving" in warned(document)
    assert "together gains 7.0 million" in said(document)


@pytest.mark.slow
def test_a_comparison_ranks_only_what_can_be_ranked(tmp_path):
    scenario = tiny(tmp_path, "currency: USD", build_limits=f"{LIMITS}\nGas,2030,130")
    base = api.solve(scenario)

    def against(**keys):
        runs = {"other": api.solve(scenario, keys), "base": base}
        return opened(describe_comparison, compare_runs(runs))

    text = said(against(reserve_margin=0.2))
    assert "base costs least: 95.9 million USD" in text
    assert "The saving against other is 10.0 million USD, or 9.4% of that run's cost" in text
    assert "Gas, with 120 MW in other and 100 MW in base" in text
    assert "differ in the reserve margin (other: 20%; base: 0%)." in text
    assert "other and base cost the same: 95.9" in said(against())
    assert "None can be called the cheapest" in warned(against(discount_rate=0.2))
    alone = against(reserve_margin=0.5)
    assert "Only base has a plan" in said(alone)
    assert "No plan was found for other." in warned(alone)


def test_results_of_the_first_release_get_the_usual_names_and_colours():
    folder = ROOT / "tests" / "release" / "format-1" / "stored-results"
    stored = Results(*load_results(folder, "plan", "costs", "periods", "technologies"))
    set_language("es")
    chart = (
        opened(describe_comparison, compare_runs({"a": stored, "b": stored})).sections[-1].blocks[0]
    )
    assert {name: chart.colours[name] for name in chart.frame.technology} == {
        "Hidroeléctrica": "#1F6FC4",
        "Vapor": "#74747A",
        "Eólica": "#2BB5A8",
    }


def test_a_comparison_keeps_the_planners_names_and_colours(tmp_path):
    tables = {
        "technologies": "technology,life_years,fixed_om,name,colour\ngas,1000,0,Fuego,#123456\n"
        "other,1000,0,Fuego,",
        "candidate_plants": f"{PLANTS}\nGas,A,gas,500,10\nSpare,A,other,600,10",
        "build_limits": f"{LIMITS}\nGas,2030,60",
    }
    run_command("solve", tiny(tmp_path, **tables), "--no-report", "--out", tmp_path / "a")
    run_command("compare", tmp_path / "a", tmp_path / "a", "--no-report", "--out", tmp_path / "b")
    results = Results(
        *load_results(tmp_path / "b", "runs", "plan", "costs", "settings", "technologies")
    )
    chart = opened(describe_comparison, results).sections[-1].blocks[0]
    assert chart.frame.added_mw.tolist() == pytest.approx([100, 100])
    assert chart.colours["Fuego"] == "#123456"


def test_no_plan(tmp_path):
    results = api.solve(tiny(tmp_path, build_limits=f"{LIMITS}\nGas,2030,70"))
    document = opened(describe_no_plan, results)
    assert warned(document).startswith("Infeasible")
    assert "falls short by 30.0 MW, of 100.0 MW required" in document.answers[1].text
    assert "Gas" in document.answers[2].text
    assert "solver.time_limit" in said(opened(describe_no_plan, stopped(results)))


def test_a_unit_list(tmp_path):
    units = "capacity_mw,count,forced_outage_rate\n100,1,0.1"
    write_tables(tmp_path, {"units": units, "load": "load_mw\n50\n95"})
    text = said(
        opened(describe_units, api.reliability(tmp_path / "units.csv", tmp_path / "load.csv"))
    )
    assert (
        "in 0.20 of the 2 hours (a loss-of-load probability of 10.0000%), which leaves 14.5 MWh"
        in text
    )
    assert "With 10% more load, it would be lost in 1.1 hours." in text


def test_margins(tmp_path):
    text = said(
        opened(
            describe_margins, api.reserve_margins(tiny(tmp_path, "reserve_margin: 0.5", **UNITS))
        )
    )
    assert "24 hours a year in 2030, A needs a reserve margin of" in text
    assert "Its plan has 50.0%." in text


def test_nodes_apart_are_not_set_against_a_pool_of_more_nodes(tmp_path):
    tables = UNITS | {
        "nodes": "node\nA\nB",
        "demand": UNITS["demand"] + "\nB,2030,50,438",
        "lines": "line,from_node,to_node,investment_per_kw\nAB,A,B,1",
        "technologies": UNITS["technologies"] + "\nline,1000,0",
    }
    document = opened(describe_margins, api.reserve_margins(tiny(tmp_path, **tables)))
    assert "the pool needs" in said(document)
    assert "apart" not in said(document)
    assert not [figure for figure in document.figures if "alone" in figure.heading.label]


def test_screening(tmp_path):
    # 50 and 137.6 a kW-year, and 20 a MWh between them: they cross at 4380 hours.
    plants = f"{PLANTS}\nPeak,A,gas,500,30\nBase,A,gas,1376,10"
    document = opened(describe_screening, api.screening(tiny(tmp_path, candidate_plants=plants)))
    assert "the lowest levelised cost is 25.7 per MWh: Base." in said(document)
    assert "Peak from 0.0% to 50.0% and Base from 50.0% to 100.0%" in said(document)
    assert len(set(document.chart.colours.values())) == 2


@pytest.mark.slow
def test_blocks(tmp_path):
    write_tables(tmp_path, {"hourly": "load_A\n" + "50\n150\n" * 4380})
    text = said(opened(describe_blocks, api.blocks(tmp_path / "hourly.csv", count=1)))
    assert "keeps 66.7% of its peak (load A)" in text
    assert "keeps 0.0% of its variance" in text
    text = said(opened(describe_blocks, api.blocks(tmp_path / "hourly.csv", count=2)))
    assert text.startswith("The blocks keep 100.0% of each series' energy.")


def test_stages_and_size(tmp_path):
    scenario = tiny(tmp_path, **DAM)
    assert "add up to 30 MW: Dam (30 MW)" in said(
        opened(describe_stages, api.hydro_stages(scenario))
    )
    # At 50 a MWh, 20 MW earn 6 million a year and cost 2.
    document = opened(describe_size, api.hydro_size(scenario, energy_price=50))
    assert "better than 20.0 MW. It makes 120.0 GWh a year" in said(document)
    assert "worth 4.00 million a year more than it costs" in said(document)
    text = warned(opened(describe_size, api.hydro_size(scenario, energy_price=5)))
    assert "costs 0.60 million a year more than it is worth" in text
    assert "No smaller size was tried" in text


def test_design_head(tmp_path):
    write_tables(tmp_path, {"heads": "head_m,duration\n100,3\n10,1"})
    results = api.hydro_design_head(tmp_path / "heads.csv", min_ratio=0.8, max_ratio=1.25)
    text = said(opened(describe_design_head, results))
    assert "for 100.00 m: the head is then within its range 75.0% of the time" in text
    assert "from 80.00 to 125.00 m" in text


def test_flows_with_a_gap(tmp_path):
    rows = "\n".join(f"2001-{month:02}-01,{10 * month}" for month in range(1, 13) if month != 6)
    write_tables(tmp_path, {"river": f"date,flow_m3s\n{rows}"})
    document = opened(describe_flows, api.hydro_flows(tmp_path / "river.csv"))
    assert "from 2001-01 to 2001-12; its monthly flow runs from 10.00 to 120.00" in said(document)
    assert "Findings: gap (1)." in warned(document)


def test_simulations_quote_the_design_that_their_figures_are_of():
    study = ROOT / "data" / "reservoir-example"
    monthly = api.hydro_monthly(study, sizes_mw=[100, 25])
    energy = monthly.summary["energy_gwh"]
    assert f"With 100 MW, Embalse makes {energy:.1f} GWh" in said(opened(describe_monthly, monthly))
    daily = api.hydro_daily(study, sizes_mw=[25, 100], years=[2003, 2004])
    text = said(opened(describe_daily, daily))
    assert f"With 100 MW, Embalse makes {daily.summary['energy_gwh']:.1f} GWh" in text
    assert "variant 2 (Embalse)" in text
    assert "In the driest year, 2003," in text
