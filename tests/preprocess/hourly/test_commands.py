"""Operators' files in every command that reads hours, and the slips in such series."""

import numpy as np
import pandas as pd
import pytest

from model import api
from tests.preprocess.hourly.years import (
    LOAD,
    OPERATORS,
    SUN,
    TIMES,
    periods,
    said,
    saved,
    table,
    timed,
    with_cell,
    written,
)
from tests.support import TWO_NODES, load, refusal, run_command, tiny, validation

HOURS = range(1, 8761)
SOLAR = {
    "technologies": "technology,life_years,fixed_om,kind\ngas,1000,0,dispatchable\nsolar,20,0,variable",
    "existing_plants": "plant,node,technology,capacity_mw\nPanels,A,solar,40",
}


def hours_of(study, name="hourly_load", column="load_mw", **keys):
    cells = study.sheet(name).cells
    for key, value in keys.items():
        cells = cells[cells[key] == value]
    return cells.sort_values("hour")[column].to_numpy()


def assert_in_every_command(folder, path, expected, reading):
    """One unit that never fails is short in the hours above its size."""
    size = float(np.median(expected)) + 0.001
    units = saved(folder, f"node,capacity_mw,forced_outage_rate\nA,{size},0", "units.csv")
    short = (expected > size).sum()
    np.testing.assert_allclose(
        api.blocks(path, count=1, reading=reading).tables["hourly_load"].load_mw, expected
    )
    summary = api.reliability(units, path, reading=reading).summary
    assert (summary["hours"], summary["lole_hours"]) == (
        8760,
        pytest.approx(short, rel=0.005 * (summary["step_hours"] < 1)),
    )
    assert (
        api.adequacy(
            units=units, load=path, samples=2, jobs=1, worth=False, reading=reading
        ).summary["lole_hours"]
        == short
    )
    records = table({"node": ["A"], "file": [str(path)], **reading})
    np.testing.assert_allclose(
        hours_of(load(tiny(folder / "pointed", hourly_records=records))), expected
    )
    if not reading:
        pasted = tiny(folder / "pasted", hourly_load=path.read_text(encoding="utf-8"))
        np.testing.assert_allclose(hours_of(load(pasted)), expected)


@pytest.mark.slow
@pytest.mark.parametrize("layout", OPERATORS)
def test_each_layout_gives_its_hours_everywhere(tmp_path, layout):
    expected, reading = LOAD.copy(), {}
    if layout == "clock_change_blank":
        expected[7000], reading = (LOAD[6999] + LOAD[7001]) / 2, {"gaps": "interpolate"}
    assert_in_every_command(tmp_path, saved(tmp_path, OPERATORS[layout]()), expected, reading)


@pytest.mark.slow
def test_costa_ricas_real_file(tmp_path):
    path = validation("central-america", "costa_rica_load_2019.csv")
    assert_in_every_command(tmp_path, path, pd.read_csv(path).mw.to_numpy()[:8760], {})


def test_half_hours_are_not_counted_as_hours(tmp_path):
    units = saved(tmp_path, "capacity_mw,forced_outage_rate\n1000,0.1", "units.csv")
    outcome = run_command(
        "reliability",
        "--units",
        units,
        "--load",
        saved(tmp_path, periods(2)),
        "--out",
        tmp_path / "out",
        "--no-report",
    )
    assert "876" in outcome.stdout
    assert (
        "read as 8,760 hours from 2023-01-01 00:00 to 2023-12-31 23:30, in steps of 30 minutes"
        in outcome.stdout
    )


@pytest.mark.slow
def test_adequacy_takes_nodes_from_areas_or_from_named_columns(tmp_path):
    units = saved(tmp_path, "node,capacity_mw,forced_outage_rate\nA,150,0\nB,80,0", "units.csv")
    long = table(
        {
            "time": written(TIMES) * 2,
            "zone": np.repeat(["b", "a"], 8760),
            "mw": np.append(LOAD / 2, LOAD),
        }
    )
    wide = table(
        {
            "time": written(TIMES),
            "COAST": LOAD,
            "EAST": LOAD / 4,
            "WEST": LOAD / 4,
            "ALL": 1.5 * LOAD,
        }
    )
    for text, reading in ((long, {}), (wide, {"column": "A=COAST, B=EAST+WEST"})):
        found = api.adequacy(
            units=units, load=saved(tmp_path, text), samples=2, worth=False, reading=reading
        )
        assert found.tables["by_node"].dropna(subset="node").lole_hours.tolist() == [
            (LOAD > 150).sum(),
            (LOAD > 160).sum(),
        ]


def test_options_for_a_file_are_refused_with_a_scenario(tmp_path):
    for command in ("adequacy", "reliability"):
        outcome = run_command(command, tiny(tmp_path), "--year", 2019, "--out", tmp_path / "out")
        assert (outcome.exit_code, "options for reading the load" in outcome.stderr) == (2, True)


def pointed(folder, records, **tables):
    scenario = tiny(folder, hourly_records=records, **SOLAR, **tables)
    saved(folder / "study", table({"time": written(TIMES), "B": LOAD / 2, "A": LOAD}), "loads.csv")
    leap = np.insert(SUN, 1416, np.full(24, 0.123))
    in_utc = {
        "time": written(pd.date_range("2020", periods=8784, freq="h")),
        "Output (kW)": np.roll(leap, 6) * 5000,
    }
    saved(folder / "study", table(in_utc), "sun.csv")
    return scenario


RECORDS = "node,name,file,capacity_mw,file_zone,time_zone\nA,,loads.csv\nB,,loads.csv\n,solar,sun.csv,5,UTC,UTC-6"


@pytest.mark.slow
def test_a_study_that_points_to_files_is_one_that_holds_their_hours(tmp_path):
    scenario = pointed(tmp_path / "pointed", RECORDS, **TWO_NODES)
    study = load(scenario)
    np.testing.assert_allclose(hours_of(study, node="B"), LOAD / 2)
    np.testing.assert_allclose(
        hours_of(study, "hourly_availability", "max_factor"), SUN, atol=1e-12
    )
    hours = {
        "hourly_load": table({"hour": HOURS, "A": LOAD, "B": LOAD / 2}),
        "hourly_availability": table({"hour": HOURS, "solar": SUN}),
    }
    typed = tiny(tmp_path / "typed", **SOLAR, **TWO_NODES, **hours)
    found, expected = (api.solve(path, {"typical_days": 2}).summary for path in (scenario, typed))
    assert found["total_cost_million"] == pytest.approx(expected["total_cost_million"])
    assert "The times are moved by -6 hours, to UTC-6" in said(found["notes"])
    assert "Not read as tables" not in said(found["warnings"])
    saved(
        tmp_path / "pointed" / "study",
        table({"time": written(TIMES), "B": LOAD, "A": LOAD}),
        "loads.csv",
    )
    assert load(scenario).fingerprint != study.fingerprint


@pytest.mark.slow
def test_convert_keeps_files_and_dated_tables(tmp_path):
    records = "name,file,capacity_mw\nsolar,sun.csv,5"
    study = load(pointed(tmp_path, records, hourly_load=OPERATORS["hour_ending"]()))
    for source, target in (("study", "book/study.xlsx"), ("book/study.xlsx", "again")):
        assert run_command("convert", tmp_path / source, tmp_path / target).exit_code == 0
        assert load(tmp_path / target).fingerprint == study.fingerprint


@pytest.mark.parametrize(
    ("records", "tables", "message"),
    [
        ("node,file\nA,lods.csv", {}, "hourly_records.csv, cell B2 (file): "),
        ("node,file\n,loads.csv", {}, "Give the node of a load"),
        ("node,file,capacity_mw\nA,loads.csv,5", {}, "A load has no capacity"),
        ("name,file\nsolar,sun.csv", {}, "For a series in MW, add capacity_mw in hourly_records"),
        ("name,file,capacity_mw\nsolar,sun.csv,2", {}, "and the capacity is 2 MW"),
        ("name,file\nsolar,loads.csv", {}, "Say which with column in hourly_records"),
        ("node,file\nA,loads.csv", {"hourly_load": table({"hour": HOURS, "A": LOAD})}, "“A” also has hours in hourly_load.csv"),
        (None, {"hourly_load": timed(), **TWO_NODES, "nodes": "node\nX\nB"}, "“A” is not in nodes"),
        (None, {"hourly_load": OPERATORS["own_header"](), **TWO_NODES}, "Its load names no node"),
    ],
    ids=range(9),
)  # fmt: skip
def test_what_is_wrong_in_a_record_is_named(tmp_path, records, tables, message):
    assert message in refusal(load, pointed(tmp_path, records, **tables))


def test_a_dated_table_of_availability(tmp_path):
    long = table({"time": written(TIMES), "name": "Panels", "node": "A", "max_factor": SUN})
    for text in (table({"time": written(TIMES), "Solar": SUN}), long):
        study = load(tiny(tmp_path, **SOLAR, hourly_availability=text))
        np.testing.assert_allclose(hours_of(study, "hourly_availability", "max_factor"), SUN)


def changed(values, at, value):
    return with_cell(values, at, value).astype(float)


SLIPS = {
    "spike": (changed(LOAD, 500, 10 * LOAD[500]), SUN, "cell B502"),
    "a lost digit": (changed(LOAD, 500, LOAD[500] / 10), SUN, "cell B502"),
    "one zero": (changed(LOAD, 500, 0), SUN, "cell B502"),
    "a month in kW": (np.where(TIMES.month == 5, 1000, 1) * LOAD, SUN, "744 such hours"),
    "zeros": (changed(LOAD, slice(-744, None), 0), SUN, "is 0 for 744 hours in a row"),
    "one value": (changed(LOAD, slice(100, 148), 150), SUN, "is 150 for 48 hours in a row"),
    "a short run": (changed(LOAD, slice(100, 108), 150), SUN, "is 150 for 8 hours in a row"),
    "a month twice": (np.where(TIMES.month == 5, 2, 1) * LOAD, SUN, "leaps from"),
    "shuffled": (np.random.default_rng(1).permutation(LOAD), SUN, "like the one before it"),
    "one hour of sun at night": (LOAD, changed(SUN, 49, 0.6), "it is 0.6 at"),
    "no sun": (LOAD, 0 * SUN, "is always 0"),
    "sorted": (np.sort(LOAD)[::-1], SUN, "sorted by size"),
    "by columns": (LOAD.reshape(-1, 24).T.ravel(), SUN, "pasted by columns"),
    "load in UTC": (np.roll(LOAD, 6), SUN, "in the middle of the night"),
    "sun in UTC": (LOAD, np.roll(SUN, 6), "is up at night"),
    "sun at midnight": (LOAD, np.roll(SUN, 12), "is up at night"),
    "sun three hours late": (LOAD, np.roll(SUN, 3), "far from noon"),
    "sun by columns": (LOAD, SUN.reshape(-1, 24).T.ravel(), "pasted by columns"),
    "sun sorted": (LOAD, np.sort(SUN), "sorted by size"),
    "a dark week": (LOAD, changed(SUN, slice(240, 408), 0), "is 0 for 180 hours in a row"),
}


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_is_named_in_a_table_and_in_a_file(tmp_path, slip):
    mw, sun, message = SLIPS[slip]
    path = saved(tmp_path, table({"time": written(TIMES), "load_A": mw, "solar": sun}))
    assert message in said(api.blocks(path, count=1).summary["warnings"])
    typed = {
        "hourly_load": table({"hour": HOURS, "A": mw}),
        "hourly_availability": table({"hour": HOURS, "solar": sun}),
    }
    assert message in said(load(tiny(tmp_path, **SOLAR, **typed)).warnings)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("parts", "reading"),
    [
        (("brazil-ons", "load_hourly_2019_2024.csv"), {"column": "SE, S", "year": 2022}),
        (("rts-gmlc", "day_ahead", "regional_load.csv"), {"column": "1,2,3"}),
        (("credits", "rts_gmlc_hourly_pu.csv"), {}),
        (("adequacy", "narp_load.csv"), {}),
        (("central-america", "costa_rica_load_2019.csv"), {}),
    ],
)
def test_real_series_raise_no_doubt(parts, reading):
    results = api.blocks(validation(*parts), count=1, reading=reading)
    assert results.summary["warnings"] == []
    assert results.tables["hourly_load"].hour.max() in (8760, 8784)


@pytest.mark.parametrize("columns", [{"load_B": LOAD}, {"B": LOAD}, {"node": "B", "load": LOAD}])
def test_a_node_does_not_take_the_load_of_another(tmp_path, columns):
    path = saved(tmp_path, table({"time": written(TIMES), **columns}))
    scenario = tiny(tmp_path / "s", **TWO_NODES, hourly_records=f"node,file\nA,{path}")
    assert "is that of “B”, and not of “A”" in refusal(load, scenario)


@pytest.mark.parametrize(
    ("extra", "message"), [({"node": "Z"}, "“Z”"), ({"price": LOAD}, "“price”")]
)
def test_a_pasted_table_with_a_fault_is_not_set_aside(tmp_path, extra, message):
    pasted = table({"time": written(TIMES), **extra, "solar": SUN})
    assert message in refusal(load, tiny(tmp_path, **SOLAR, hourly_availability=pasted))


def test_a_capacity_for_what_is_a_share_already(tmp_path):
    path = saved(tmp_path, table({"time": written(TIMES), "solar": SUN}))
    scenario = tiny(
        tmp_path / "s", **SOLAR, hourly_records=f"name,file,capacity_mw\nsolar,{path},10"
    )
    assert "A share needs no capacity" in said(load(scenario).warnings)


def test_a_slip_does_not_hide_in_a_sum(tmp_path):
    columns = {"time": written(TIMES), "X": 10 * LOAD, "Y": changed(LOAD, slice(100, 200), 0)}
    results = api.blocks(saved(tmp_path, table(columns)), count=1, reading={"column": "X+Y"})
    assert "“Y” is 0 for 100 hours" in said(results.summary["warnings"])
