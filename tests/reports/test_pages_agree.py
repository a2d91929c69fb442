"""One study through solve, simulate, operate and adequacy: no opening claims what another's tables deny.

The study has one period, 2030-2032, and a flat load of 100 MW at B. Its old plant of 100 MW burns fuel
at 100 a MWh, and leaves after 2031. The plan replaces it with one at A that runs at 10, behind a line.
That one is too dear to be worth building sooner. So the LP, which tests 2032 alone, sees neither the dear years nor any outage.
"""

import re

import pytest

from model import api
from reports.adequacy.report import describe_adequacy
from reports.glossary import in_readers_words
from reports.operate.report import describe_operation
from reports.plan.report import describe_plan
from reports.yearly import describe_years
from tests.support import tiny

STUDY = {
    "nodes": "node\nA\nB",
    "periods": "period,first_year,last_year\n1,2030,2032",
    "hydrologies": "hydrology,probability\nmean,0.5\ndry,0.5",
    "demand": "node,year,peak_mw,energy_gwh\nA,2030,0,0\nA,2032,0,0\nB,2030,100,876\nB,2032,100,876",
    "existing_plants": "plant,node,technology,capacity_mw,last_year,variable_cost_mwh\n"
    "Old,B,other,100,2031,100",
    "candidate_plants": "plant,node,technology,investment_per_kw,variable_cost_mwh\nGas,A,gas,9000,10",
    "availability": "name,hydrology,max_factor\nGas,mean,1\nGas,dry,0.5",
    "lines": "line,from_node,to_node,existing_mw,forced_outage_rate\nAB,A,B,200,0.1",
    "unit_defaults": "technology,unit_mw,forced_outage_rate,maintenance_days\ngas,100,0,0\nother,100,0,0",
}
KEYS = "years_after: 10\nyearly: {unserved_cost: 1000}"
MIDDLES = [1.1 ** -(year + 0.5) for year in range(13)]  # discount factors, from 2030
# The words with which an opening says that nothing is lost, and those that limit the claim.
ALL_SERVED = (
    "all demand is met|all load is served|no loss of load is expected|sequences has a deficit"
)
LIMITED = {
    "solve": "no random outages",
    "simulate": "no limit on the lines",
    "operate": "no random outages",
}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    scenario = tiny(tmp_path_factory.mktemp("agree"), KEYS, **STUDY)
    return {
        "solve": api.solve(scenario),
        "simulate": api.simulate(scenario),
        "operate": api.operate(scenario),
        "adequacy": api.adequacy(scenario, samples=20, jobs=1),
    }


def page(runs, command):
    describe = {
        "solve": lambda summary, tables: describe_plan(summary, tables, "case"),
        "simulate": describe_years,
        "operate": describe_operation,
        "adequacy": describe_adequacy,
    }[command]
    return describe(runs[command].summary, in_readers_words(runs[command].tables))


def answers(runs, command):
    return [answer.text.replace("\xa0", " ") for answer in page(runs, command).answers]


def frames(document):
    blocks = (block for section in document.sections for block in section.blocks)
    return {block.title: block.frame for block in blocks if hasattr(block, "frame")}


@pytest.mark.parametrize("command", LIMITED)
def test_no_claim_that_all_is_served_is_left_for_adequacy_to_deny(runs, command):
    by_year = runs["adequacy"].tables["by_year"]
    lost = by_year[by_year.node.isna()].set_index("year").lole_hours
    assert lost[2032] == pytest.approx(876, rel=0.25)  # the line is out one hour in ten
    claims = [text for text in answers(runs, command) if re.search(ALL_SERVED, text, re.IGNORECASE)]
    assert claims
    assert all(LIMITED[command] in text for text in claims)


def test_solve_names_the_only_years_that_its_tables_have(runs):
    assert runs["solve"].tables["periods"].last_year.tolist() == [2032]
    assert runs["operate"].tables["years"].year.tolist() == [2030, 2031, 2032]
    assert "Years tested: only 2032," in " ".join(answers(runs, "solve"))


def test_operate_reconciles_its_cost_with_that_of_solve(runs):
    planned, within = 8.76 * sum(MIDDLES), 8.76 * sum(MIDDLES[:3])  # 876 GWh a year at 10 a MWh
    dated = 87.6 * sum(MIDDLES[:2]) + 8.76 * MIDDLES[2]
    assert f"and operation {planned:.1f}." in " ".join(answers(runs, "solve"))
    assert runs["operate"].tables["years"].cost_million.sum() == pytest.approx(dated)
    text = " ".join(answers(runs, "operate"))
    assert (
        f"puts operation at {planned:.1f} million, of which {within:.1f} fall in 2030–2032" in text
    )
    assert f"those years cost {dated:.1f} million" in text


def test_the_figure_of_solve_is_the_same_when_it_is_decomposed(tmp_path):
    scenario = tiny(tmp_path, KEYS + "\nsolver: {method: decomposition}", **STUDY)
    assert api.solve(scenario).summary["algorithm"] == "decomposition"
    planned = api.operate(scenario).summary["plan_operation_million"]
    assert planned == pytest.approx(8.76 * sum(MIDDLES), rel=1e-3)


@pytest.mark.parametrize("command", ["operate", "adequacy"])
def test_what_the_plan_retires_is_listed(runs, command):
    assert runs["solve"].tables["retirements"].retired_mw.tolist() == [100]
    changes = frames(page(runs, command))["What enters and leaves service"]
    assert changes[["year", "asset", "added_mw", "retired_mw"]].to_numpy().tolist() == [
        [2032, "Gas", 200, 0],
        [2032, "Old", 0, 100],
    ]
    # The file can be copied into the study, which must not then retire the plant twice.
    assert runs[command].tables["programme"].plant.tolist() == ["Gas"]


def test_both_give_the_riskiest_year_in_the_same_words(tmp_path):
    # With nothing built, all of 2032's load is lost.
    scenario = tiny(tmp_path, KEYS, **STUDY)
    runs = {
        "operate": api.operate(scenario, programme=True),
        "adequacy": api.adequacy(scenario, programme=True, samples=2, jobs=1),
    }
    for command in runs:
        text = " ".join(answers(runs, command))
        assert "riskiest year is 2032, with 876.0 GWh expected to go unserved, of 876.0 GWh" in text
        assert "operate and adequacy measure different risks" in text


def test_storage_is_net_of_its_charging_as_in_solve(tmp_path):
    # The load is 100 MW for half of the year and 20 MW for the rest. A battery gives the 10 MW that the
    # plant lacks, which is 43.8 GWh, and takes 43.8 / 0.8.
    tables = {
        "blocks": "block,duration\npeak,0.5\nbase,0.5",
        "block_loads": "block,relative_load\npeak,1\nbase,0.2",
        "demand": "node,year,peak_mw,energy_gwh\nA,2030,100,525.6",
        "candidate_plants": None,
        "existing_plants": "plant,node,technology,capacity_mw,variable_cost_mwh,storage_hours,round_trip\n"
        "Old,A,gas,90,10,,\nCell,A,other,20,0,12,0.8",
    }
    scenario = tiny(tmp_path, KEYS, **tables)
    runs = {"solve": api.solve(scenario), "operate": api.operate(scenario)}
    planned = frames(page(runs, "solve"))["Energy by source"].set_index("source").energy_gwh
    run = frames(page(runs, "operate"))["Expected generation"].set_index("technology").energy_gwh
    assert [planned["Other"], run["Other"]] == pytest.approx([43.8 - 43.8 / 0.8] * 2)
    assert run.sum() == pytest.approx(525.6)


def test_the_map_of_months_and_hours_comes_before_long_tables_and_keeps_its_decimals(runs):
    document = page(runs, "adequacy")
    blocks = [block for part in document.sections if not part.folded for block in part.blocks]
    titles = [block.title for block in blocks]
    assert titles[:2] == ["In a mean year", "By month and hour"]
    assert blocks[1].headings["of_hours"].decimals == 2
    assert blocks[1].frame.of_hours.sum() == pytest.approx(1)
    assert document.figures[0].heading.label == "Loss-of-load expectation (LOLE)"
