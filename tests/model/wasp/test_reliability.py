import json

import pandas as pd
import pytest

from model import api
from tests.support import INTEGRATED, refusal, run_command, tiny, validation, write_tables


@pytest.mark.slow
def test_the_ieee_reliability_test_system(tmp_path):
    files = (
        "--units",
        validation("rts79", "units.csv"),
        "--load",
        validation("rts79", "hourly_load.csv"),
    )
    assert run_command("reliability", *files, "--out", tmp_path).exit_code == 0
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    assert (
        round(summary["lole_days"], 5),
        round(summary["lole_hours"], 5),
        round(summary["eens_mwh"]),
    ) == (1.36886, 9.39418, 1176)
    assert summary["lolp"] == pytest.approx(summary["lole_hours"] / 8736)


def test_the_same_with_three_state_units(tmp_path):
    """The file rounds 7/128 and 1/13 to six decimals, which alone moves the result by 4e-6."""
    units = pd.read_csv(validation("rts79", "units.csv")).merge(
        pd.read_csv(validation("rts79", "three_state_units.csv")), how="left"
    )
    units = units.replace({0.054687: 7 / 128, 0.076923: 1 / 13})
    units.assign(forced_outage_rate=units.prob_full_outage.fillna(units.forced_outage_rate)).to_csv(
        tmp_path / "units.csv", index=False
    )
    assert (
        round(
            api.reliability(tmp_path / "units.csv", validation("rts79", "hourly_load.csv")).summary[
                "lole_days"
            ],
            5,
        )
        == 0.88258
    )


@pytest.mark.slow
def test_the_same_as_a_study(tmp_path):
    units, load = (
        pd.read_csv(validation("rts79", "units.csv")),
        pd.read_csv(validation("rts79", "hourly_load.csv")),
    )
    plants = units.assign(
        plant=units.unit_type,
        node="A",
        technology="gas",
        units=units["count"],
        capacity_mw=units.capacity_mw * units["count"],
        maintenance_days=0,
    )
    scenario = tiny(
        tmp_path,
        existing_plants=plants[
            [
                "plant",
                "node",
                "technology",
                "capacity_mw",
                "units",
                "forced_outage_rate",
                "maintenance_days",
            ]
        ].to_csv(index=False),
        candidate_plants=None,
        hourly_load=load[["hour", "load_mw"]].assign(node="A").to_csv(index=False),
        demand=f"node,year,peak_mw,energy_gwh\nA,2030,2850,{load.load_mw.sum() / 1000}",
    )
    year = api.simulate(scenario).tables["years"].iloc[0]
    assert (round(year.lole_hours, 5), round(year.eens_mwh)) == (9.39418, 1176)


def test_by_hand_with_fractional_units(tmp_path):
    # 0.1 + 0.2 is not 0.3 in floating point, but serves it.
    folder = write_tables(
        tmp_path,
        {"units": "capacity_mw,forced_outage_rate\n0.1,0.1\n0.2,0.5", "load": "load_mw\n0.3\n0.15"},
    )
    summary = api.reliability(folder / "units.csv", folder / "load.csv").summary
    assert summary["lole_hours"] == pytest.approx(0.55 + 0.5)
    assert summary["eens_mwh"] == pytest.approx(0.3 - 0.19 + 0.45 * 0.05 + 0.05 * 0.15)
    assert summary["lole_days"] is None


def test_an_outage_rate_in_percent_is_refused(tmp_path):
    folder = write_tables(
        tmp_path, {"units": "capacity_mw,forced_outage_rate\n100,7", "load": "load_mw\n1"}
    )
    assert "If you meant 7%" in refusal(api.reliability, folder / "units.csv", folder / "load.csv")


def test_pooling_lowers_the_margin_needed(tmp_path):
    # Against a flat load and a target of 1%: of 4 units that fail 5% of the time, 2 can be counted
    # on (3 or more are there 98.6% of the time); of 8, 6 (99.4%).
    scenario = tiny(
        tmp_path,
        "yearly: {target_lole_hours: 87.6}",
        nodes="node\nA\nB",
        demand="node,year,peak_mw,energy_gwh\nA,2030,100,876\nB,2030,100,876",
        candidate_plants=None,
        existing_plants="plant,node,technology,capacity_mw,units,forced_outage_rate,maintenance_days\nOne,A,gas,200,4,0.05,0\nTwo,B,gas,200,4,0.05,0",
    )
    assert api.reserve_margins(scenario).tables["margins"].needed_margin.tolist() == pytest.approx(
        [1, 1, 1 / 3], abs=1e-3
    )


@pytest.mark.slow
def test_the_isthmus_as_shipped():
    margins = api.reserve_margins(api.load_scenario(INTEGRATED, {"solver.gap": 0.02})).tables[
        "margins"
    ]
    assert (len(margins), margins.pooled.sum()) == (28, 4)
    assert margins.needed_margin.between(-0.1, 0.5).all()


@pytest.mark.parametrize(
    ("header", "stamp", "hours"),
    [
        ("when", lambda n: f"{n // 2}:{30 * (n % 2):02}", 0.5),
        (
            "Fecha",
            lambda n: f"01/02/2031 {n // 2 % 12 or 12}:{30 * (n % 2):02} {'AP'[n > 23]}M",
            0.5,
        ),
        ("t", lambda n: f"2031-01-{1 + n // 24:02}T{n % 24:02}:00:00-06:00", 1),
        ("day", lambda n: f"2031-01-{1 + n // 8:02}", 3),
        ("newest first", lambda n: f"{23 - n % 24}:00", 1),
        ("one blank", lambda n: f"{n // 2}:{30 * (n % 2):02}" * (n != 9), 0.5),
        ("label", lambda n: "x", 1),
        ("lost its format", lambda n: f"{47849 + n / 48:.6f}", 0.5),
        ("another load", lambda n: 30000.5 + n * n / 7, 1),
    ],
)
def test_the_time_step_is_found_by_content(tmp_path, header, stamp, hours):
    rows = "\n".join(f"{stamp(n)},{110 if n < 4 else 50}" for n in range(48))
    write_tables(
        tmp_path,
        {"units": "capacity_mw,forced_outage_rate\n100,0", "load": f"{header},load_mw\n{rows}"},
    )
    summary = api.reliability(tmp_path / "units.csv", tmp_path / "load.csv").summary
    assert (summary["lole_hours"], summary["eens_mwh"], summary["lole_days"]) == (
        4 * hours,
        40 * hours,
        1,
    )


def test_a_total_under_the_loads_is_no_hour(tmp_path):
    load = "time,load_mw\n0:00,60\n1:00,70\nTotal,130"
    write_tables(tmp_path, {"units": "capacity_mw,forced_outage_rate\n100,0", "load": load})
    result = api.reliability(tmp_path / "units.csv", tmp_path / "load.csv")
    assert result.summary["lole_hours"] == 0
    assert any("Total" in str(warning) for warning in result.summary["warnings"])


def test_a_derated_state_by_hand(tmp_path):
    units = "capacity_mw,forced_outage_rate,derated_rate,derating_mw\n100,0.1,0.3,40"
    write_tables(tmp_path, {"units": units, "load": "load_mw\n50\n80\n120"})
    summary = api.reliability(tmp_path / "units.csv", tmp_path / "load.csv").summary
    assert summary["lole_hours"] == pytest.approx(0.1 + 0.4 + 1)
    assert summary["eens_mwh"] == pytest.approx(5 + (8 + 6) + (12 + 18 + 12))


def test_chances_of_outage_may_not_sum_past_one(tmp_path):
    units = "capacity_mw,forced_outage_rate,derated_rate,derating_mw\n100,0.6,0.5,40"
    write_tables(tmp_path, {"units": units, "load": "load_mw\n50"})
    assert "sum to at most 1" in refusal(
        api.reliability, tmp_path / "units.csv", tmp_path / "load.csv"
    )
    header = "technology,unit_mw,maintenance_days,forced_outage_rate,derated_rate,derated_share"
    assert "sum to more than 1" in refusal(
        api.simulate, tiny(tmp_path, unit_defaults=f"{header}\ngas,50,0,0.6,0.5,0.4")
    )
