"""adequacy on lists of units: hand solutions, its errors, its seeds and its messages."""

import json
from contextlib import ExitStack

import numpy as np
import pandas as pd
import pytest

from model import api
from model.adequacy.monte_carlo import sampling
from tests.model.adequacy.lists import (
    LINES,
    UNITS,
    assert_near,
    csv,
    enumerated,
    files,
    loads,
    of_node,
    simulate,
)
from tests.support import cell, local_cluster, refusal, run_command

STORAGE = "node,capacity_mw,storage_hours,round_trip"
TWO = {
    "units": f"{UNITS}\nA,50,3,0.1,20\nB,40,2,0.05,30\nB,30,1,0.1,10",
    "load": loads(A=[90, 120, 140, 100] * 12, B=[60, 90, 70, 50] * 12),
    "lines": f"{LINES}\nA,B,20,0.1,5",
}


def sure(**mw):
    return csv(UNITS, ((node, size, 1, 0, "") for node, size in mw.items()))


def shortfalls(results):
    return results.tables["by_node"].dropna(subset="node").eens_mwh.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_mesh_with_failing_lines_equals_every_state_counted(tmp_path, seed):
    rng = np.random.default_rng(seed)
    units = [(node, int(rng.integers(20, 70)), 0.15) for node in "AABCDD"]
    lines = [(*ends, int(rng.integers(5, 30)), 0.2) for ends in ("AB", "CB", "CD", "DA")]
    load = {node: rng.integers(5, 55, 30) for node in "ABCD"}
    results = simulate(
        tmp_path,
        samples=5000,
        units=csv(UNITS, ((n, mw, 1, rate, 6) for n, mw, rate in units)),
        lines=csv(LINES, ((*line, 4) for line in lines)),
        load=loads(**load),
    )
    assert_near(results.summary, *enumerated(units, lines, load))
    assert sum(shortfalls(results)) == pytest.approx(results.summary["eens_mwh"])
    assert results.tables["by_month_and_hour"].lole_hours.sum() == pytest.approx(
        results.summary["lole_hours"]
    )
    assert results.tables["event_lengths"].events.sum() == pytest.approx(results.summary["events"])


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("A,B,99,0,\nB,C,99,0,", [0, 10, 30]),  # 40 MW are spare, half of what each lacks
        (
            "A,B,99,0,\nB,C,12,0,",
            [0, 0, 48],
        ),  # C is behind a narrow line, and B takes what it can use
        ("A,B,99,0,\nB,C,25,0,", [0, 5, 35]),
        ("A,C,8,0,\nB,C,99,0,", [0, 18, 54]),  # B passes through C and takes its share
    ],
)
def test_help_is_shared_in_proportion_to_what_each_lacks(tmp_path, lines, expected):
    results = simulate(
        tmp_path, 2, units=sure(A=100, B=10, C=10), load=loads(A=[60], B=[30], C=[70]), lines=f"{LINES}\n{lines}"
    )  # fmt: skip
    assert shortfalls(results) == pytest.approx(expected)
    assert results.summary["lole_hours"] == 1
    assert results.summary["eens_mwh_se"] == 0


def test_a_load_that_is_just_met_is_not_lost(tmp_path):
    results = simulate(tmp_path, None, units=f"{UNITS}\nA,0.1,3,0,", load=loads(A=[0.3, 0.31]))
    assert (results.summary["lole_hours"], results.summary["eens_mwh"]) == (1, pytest.approx(0.01))


def test_storage_charges_from_surplus_and_the_longest_gives_first(tmp_path):
    # Both fill in the first hours. The long one must give in hour 5, for both to give in hour 6.
    load = loads(A=[0, 0, 0, 0, 110, 120, 125])
    results = simulate(
        tmp_path, 2, units=sure(A=100), load=load, storage=f"{STORAGE}\nA,10,1,1\nA,10,3,0.9"
    )
    assert (results.summary["lole_hours"], results.summary["eens_mwh"]) == (1, pytest.approx(15))
    # One hour of 10 MW leaves 8 MWh, and the line lets only 6 MW be taken.
    results = simulate(
        tmp_path, 2, units=sure(A=100), load=loads(A=[0, 100], B=[0, 9]), storage=f"{STORAGE}\nB,10,4,0.8",
        lines=f"{LINES}\nA,B,6,0,",
    )  # fmt: skip
    assert results.summary["eens_mwh"] == pytest.approx(9 - 6 * 0.8)
    assert results.summary["empty_store_hours"] == 1
    assert cell(results.tables["credits"], "credit") == pytest.approx(0.48, abs=0.005)


def test_outages_last_as_long_as_their_repairs(tmp_path):
    results = simulate(tmp_path, 2000, units=f"{UNITS}\nA,10,1,0.1,8", load=loads(A=[5] * 2000))
    # It starts out one time in ten, and then fails in 0.9 x 1/72 of the hours.
    assert results.summary["events"] == pytest.approx(
        0.1 + 1999 / 80, abs=3 * results.summary["events_se"]
    )
    one_hour = cell(results.tables["event_lengths"], "events", from_hours=1)
    assert one_hour / results.summary["events"] == pytest.approx(1 / 8, rel=0.05)
    assert_near(results.summary, 200, 1000)


@pytest.mark.slow
def test_the_intervals_hold_the_exact_value_nineteen_times_in_twenty(tmp_path):
    from model.adequacy.monte_carlo.from_files import system_of
    from preprocess.lists.node_lists import read_node_lists

    units = [*[("A", 50, 0.1)] * 3, *[("B", 40, 0.05)] * 2, ("B", 30, 0.1)]
    exact = enumerated(
        units, [("A", "B", 20, 0.1)], {"A": [90, 120, 140, 100] * 12, "B": [60, 90, 70, 50] * 12}
    )
    paths = files(tmp_path, **TWO)
    year, held = system_of(read_node_lists(paths["units"], paths["load"], paths["lines"], None)), []
    with sampling.Sampling(jobs=1).workers() as workers:
        for seed in range(400):
            strata = [sampling.Stratum(year)]
            sampling.Sampler(workers, seed, sampling.Effort.of([year]), lambda *_: None).extend(
                [strata], 400
            )
            found = strata[0].estimate
            held.append(np.abs(found.mean[:2] - exact) < 1.96 * found.se[:2])
    assert np.mean(held, axis=0) == pytest.approx([0.95, 0.95], abs=0.03)


def assert_same(one, other):
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name], check_exact=True)


def test_a_seed_gives_one_result_whatever_the_jobs_and_the_order(tmp_path):
    storage = ["A,10,2,0.9", "B,5,4,0.8"]
    first = simulate(tmp_path, 3000, jobs=1, **TWO, storage="\n".join([STORAGE, *storage]))
    turned = {
        "units": f"{UNITS}\nB,30,1,0.1,10\nA,50,1,0.1,20\nb,40,2,0.05,30\nA,50,2,0.1,20",
        "load": loads(B=[60, 90, 70, 50] * 12, A=[90, 120, 140, 100] * 12),
        "lines": f"{LINES}\nB,A,20,0.1,5",
        "storage": "\n".join([STORAGE, *storage[::-1]]),
    }
    assert_same(first, simulate(tmp_path, 3000, jobs=3, **turned))
    assert (
        simulate(tmp_path, 3000, seed=2, **turned).summary["eens_mwh"] != first.summary["eens_mwh"]
    )


@pytest.mark.slow
def test_a_cluster_gives_the_same(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    here = simulate(tmp_path, 3000, **TWO)
    monkeypatch.delattr(sampling, "ThreadPoolExecutor")  # nothing more may be sampled here
    with ExitStack() as stack:
        address, *_ = local_cluster(stack, 1)
        assert_same(here, api.adequacy(**files(tmp_path, **TWO), samples=3000, scheduler=address))


def test_it_stops_at_two_percent_or_says_that_it_did_not(tmp_path):
    summary = simulate(tmp_path, None, **TWO).summary
    assert 0.015 < summary["eens_mwh_se"] / summary["eens_mwh"] <= 0.02
    assert summary["warnings"] == []
    rare = simulate(tmp_path, None, units=f"{UNITS}\nA,10,2,0.03,5", load=loads(A=[5])).summary
    assert "stopped at its cap of 200,000 years" in rare["warnings"][0]


def test_no_loss_seen_gives_a_bound(tmp_path):
    paths = files(tmp_path, units=f"{UNITS}\nA,10,9,0.01,", load=loads(A=[5] * 10))
    outcome = run_command("adequacy", "--units", paths["units"], "--load", paths["load"], "--samples", 300, "--out", tmp_path / "out")  # fmt: skip
    summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    assert summary["lole_hours_upper"] == pytest.approx(10 * (1 - 0.05 ** (1 / 300)))
    assert "at most one year in 101 has a loss" in outcome.stdout
    assert "≤ 0.099" in outcome.stdout
    assert "Repairs take 50 hours on average" in outcome.stdout


def test_files_as_a_spanish_excel_saves_them(tmp_path):
    spanish = {
        "units": "Parque\n\nNodo;Capacidad (MW);Cantidad;Tasa salida forzada;Horas reparación\nA;50;3;10%;20\nB;40;2;0,05;30\nB;30;1;0,1;10",
        "load": "Carga del año\nCarga A (MW);carga_B\n" + "\n".join(["90;60", "120,0;90", "140;70", "100;50"] * 12),
        "lines": "desde;hasta;capacidad_mw;tasa_salida_forzada;horas_reparación\na;b;20;0,1;5",
    }  # fmt: skip
    assert_same(simulate(tmp_path, 500, **TWO), simulate(tmp_path, 500, **spanish))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"units": f"{UNITS}\nA,5,1,0,\nC,5,1,0,"}, "units.csv, cell A3 (node): “C” has no column load_C in load.csv."),
        ({"lines": f"{LINES}\nA,Z,5,0,"}, "lines.csv, cell B2 (to_node): “Z” has no column load_Z"),
        ({"lines": f"{LINES}\nA,a,5,0,"}, "The line ends where it starts."),
        ({"lines": f"{LINES}\nA,B,5,,"}, "lines.csv, cell D2 (forced_outage_rate)"),
        ({"units": "node,capacity_mw\nA,5"}, "forced_outage_rate"),
        ({"units": f"{UNITS}\nA,5,1,0.1,0"}, "units.csv, cell E2 (repair_hours)"),
        ({"units": "capacity_mw,forced_outage_rate\n5,0"}, "The unit has no node."),
        ({"load": "X,Y\n1,2"}, "Nothing shows which column holds the series."),
        ({"load": "load_A,load_B,load_total\n1,2,3"}, "“total” has a load, but no unit and no line."),
        ({"load": "load_A,load_B,carga_a\n1,2,3"}, "Each node needs one column of its own"),
        ({"load": "load_A,load_B\n1,2\n3,"}, "load.csv, cell B3"),
        ({"load": "time,load_A,load_B\n0:00,1,2\n2:00,1,2\n4:00,1,2"}, "Each row lasts 120 minutes."),
    ],
)  # fmt: skip
def test_what_is_wrong_is_named(tmp_path, tables, message):
    assert message in refusal(simulate, tmp_path, **TWO | tables)


def test_one_source_is_asked_for(tmp_path):
    paths = files(tmp_path, **TWO)
    for arguments in (
        (),
        ("--units", paths["units"]),
        ("--units", paths["units"], "--load", paths["load"], "--programme"),
    ):
        outcome = run_command("adequacy", *arguments, "--out", tmp_path / "out")
        assert outcome.exit_code == 2
        assert "Give either a scenario, or --units and --load." in outcome.stderr
    assert "2 or more" in refusal(api.adequacy, **paths, samples=1)


def test_a_plain_load_serves_one_node(tmp_path):
    results = simulate(
        tmp_path, units="capacity_mw,forced_outage_rate\n10,0.2", load="load_mw\n4\n6"
    )
    assert_near(of_node(results, "system"), 0.4, 2)


def test_dates_give_the_month_and_the_hour_in_any_order(tmp_path):
    times = pd.date_range("2030-07-30 07:00", periods=200, freq="h")
    rows = [
        (f"{time:%Y-%m-%d %H:%M}", 130 if (time.day, time.hour) == (4, 18) else 50)
        for time in times
    ]
    results = simulate(tmp_path, 2, units=sure(A=100), load=csv("time,load_A", rows))
    assert cell(results.tables["by_month_and_hour"], "lole_hours", month=8, hour=19) == 1
    assert results.summary["warnings"] == []
    turned = simulate(tmp_path, 2, units=sure(A=100), load=csv("time,load_A", rows[::-1]))
    assert cell(turned.tables["by_month_and_hour"], "lole_hours", month=8, hour=19) == 1
    summed = simulate(tmp_path, 2, units=sure(A=100), load="hour,load_A\n1,5\n2,6\nMax,6")
    assert "load.csv, row 4: The row “Max” is not counted as a time." in " ".join(
        summed.summary["warnings"]
    )
