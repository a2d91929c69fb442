import pytest

from model import api
from tests.support import HALVES, INTEGRATED, refusal, run_command, tiny

CANDIDATE = "plant,node,technology,investment_per_kw,{}\nGas,A,gas,500,{}"
DAM = {"hydro_plants": "plant,node,existing_mw\nDam,A,10"}
ENERGY = "plant,capacity_mw,hydrology,season,energy_gwh\n"


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"periods": "period,first_year,last_year\n1,2030,2031\n2,2033,2034"},
            "cell B3 (first_year): The period before ends in 2031",
        ),
        ({"seasons": "season,first_month,last_month\na,1,6\nb,6,11"}, "left out: 12"),
        ({"seasons": "season,first_month,last_month\na,1,6\nb,6,12"}, "overlap: 6"),
        ({"hydrologies": "hydrology,probability\na,0.5\nb,0.4"}, "sum to 0.9"),
        ({"blocks": "block,duration\na,0.5"}, "sum to 0.5"),
        ({"nodes": "node,coincidence\nA,90"}, "If you meant 90%, write 0.9"),
        ({"availability": "name,max_factor,min_factor\ngas,0.2,0.5"}, "less than min_factor"),
        (
            {"candidate_plants": CANDIDATE.format("storage_hours", 4)},
            "(round_trip): A value is required",
        ),
        ({"existing_plants": "plant,node,technology,capacity_mw\ngas,A,gas,1"}, "also used in"),
        (DAM, "“Dam” has no energy"),
        (
            DAM | HALVES | {"hydro_energy": ENERGY + "Dam,10,mean,wet,5"},
            "no energy for “mean”, “dry”",
        ),
        ({"hydro_plants": "plant,node,downstream\nOne,A,Two\nTwo,A,One"}, "loop: One > Two > One"),
        (
            {
                "hydro_plants": "plant,node,existing_mw,storage_gwh,downstream\nOne,A,1,1,Two\nTwo,A,1,,",
                "hydro_energy": ENERGY + "One,1,mean,year,1\nTwo,1,mean,year,1",
            },
            "needs kwh_per_m3",
        ),
    ],
)
def test_faults_between_cells(tmp_path, tables, message):
    assert message in refusal(api.check, tiny(tmp_path, **tables))


@pytest.mark.parametrize(
    ("keys", "tables", "message"),
    [
        (
            "",
            {"demand": "node,year,peak_mw,energy_gwh\nA,2030,100,1000"},
            "load factor is 1.14, which is above 1",
        ),
        ("reserve_margin: 20", {}, "If you meant 20%, write 0.2"),
        (
            "",
            DAM | {"hydro_energy": ENERGY + "Dam,10,mean,,100"},
            "more energy than 10 MW can make",
        ),
        (
            "",
            DAM
            | {
                "hydro_energy": ENERGY + "Dam,10,mean,,50",
                "hydro_sizes": "plant,capacity_mw,cost_million\nDam,20,9\nDam,30,4",
            },
            "cost falls as the size rises",
        ),
        ("", {"candidate_plants": CANDIDATE.format("earliest_year", 2099)}, "can never be built"),
        ("", {"build_limits": "plant,year,added_mw\nGas,2031,50"}, "can never be built"),
        (
            "",
            {"candidate_plants": CANDIDATE.format("heat_rate_kcal_kwh", 9500)},
            "usual values lie between",
        ),
        ("co2_price: 50", {}, "no effect"),
        ("transmission_limit_mw: 1.500", {}, "1.500 is read as 1.5"),
        ("", {"candidate_plants": CANDIDATE.format("unit_mw", 5)}, "day and night, for nothing"),
        (
            "",
            HALVES | {"availability": "name,season,max_factor\ngas,wet,0.5"},
            "no availability for dry, so it is 1",
        ),
        ("", {"hydro_plants": "plant,node,first_year\nDam,A,2030"}, "applies only to existing_mw"),
        (
            "",
            DAM
            | {
                "hydro_energy": ENERGY + "Dam,10,mean,,50",
                "hydro_sizes": "plant,capacity_mw,cost_million\nDam,20,40000000",
            },
            "Give the cost in millions",
        ),
        ("", {"fuels": "fuel,price,gcal_per_unit,co2_t_per_unit\noil,9,1.5,430"}, "more CO2 than"),
    ],
)
def test_the_implausible_is_a_warning(tmp_path, keys, tables, message):
    assert any(message in warning for warning in api.check(tiny(tmp_path, keys, **tables)))


def test_the_bundled_study_raises_no_doubt():
    assert api.check(INTEGRATED) == []


def test_check_lists_every_problem_at_once_and_no_echoes(tmp_path):
    scenario = tiny(
        tmp_path,
        "nodes: [Q]",
        demand="node,year,peak_mw,energy_gwh\nA,2030,x,438\nZ,2031,100,438\nA,2032,100,4380",
        technologies="technology,life_years,fixed_om\ngas,,0",
        hydrologies="hydrology,probability\nmean,0.5",
    )
    outcome = run_command("check", scenario)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    for part in (
        "5 problems",
        "demand.csv, cell C2",
        "demand.csv, cell A3",
        "technologies.csv, cell B2",
        "sum to 0.5",
        "“Q”",
        "load factor",
    ):
        assert part in outcome.stderr
    assert "«x» no es un número" in run_command("check", scenario, "--lang", "es").stderr


def test_a_faulty_scenario_is_refused_in_its_own_language(tmp_path):
    scenario = tiny(tmp_path, "language: es")
    assert "No existe esa clave" in run_command("solve", scenario, "--set", "reserv=1").stderr
    assert (
        "--set (reserve_margin.Z)"
        in run_command("solve", scenario, "--set", "reserve_margin.Z=1").stderr
    )
