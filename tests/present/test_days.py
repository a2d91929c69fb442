"""Typical days: storage that follows the hours, and days made from hourly series."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from model import api
from preprocess.common.calendar import Season, hour_months
from preprocess.time.typical_days import DayChoice, choose_days
from tests.present.studies import PLAIN, TEN_YEARS, hours, total, warned
from tests.support import HALVES, cell, run_command, tiny

pytestmark = pytest.mark.slow

STORE = "plant,node,technology,capacity_mw,storage_hours,round_trip\nSun,A,other,200,,\nStore,A,other,50,4,0.8"


def sunny(*blocks):
    """Blocks of equal length, each a day and whether the sun shines in it."""
    rows = [(f"b{n}", day, sun) for n, (day, sun) in enumerate(blocks)]
    return TEN_YEARS | {
        "existing_plants": STORE,
        "blocks": "block,day,duration\n"
        + "\n".join(f"{b},{day},{1 / len(rows)}" for b, day, _ in rows),
        "availability": "name,block,max_factor\n"
        + "\n".join(f"Sun,{b},{sun}" for b, _, sun in rows),
    }


@pytest.mark.parametrize(
    ("blocks", "mwh_a_day"),
    [
        ([("d", 1), ("d", 1), ("d", 0), ("d", 0)], 200),  # it fills once
        ([("d", 1), ("d", 0), ("d", 1), ("d", 0)], 400),  # twice
        ([("d", 0), ("d", 1), ("d", 1), ("d", 0)], 200),  # the evening's charge serves the morning
        ([("d", 1), ("e", 0), ("d", 1), ("e", 0)], 0),  # a sunny day does not serve a dark one
        ([("", 1), ("", 0), ("", 1), ("", 0)], 200),  # with no days, one cycle a day at most
    ],
)
def test_storage_follows_the_order_of_the_blocks(solve, blocks, mwh_a_day):
    results = solve(PLAIN, **sunny(*blocks))
    assert results.summary["operation_million"] == pytest.approx((600 - mwh_a_day) * 365 * 10 / 1e6)


def test_what_is_lost_is_lost_on_charging(solve):
    """Four hours of sun charge 200 MWh, of which 160 come back."""
    results = solve(PLAIN, **sunny(("d", 1), *[("d", 0)] * 5))
    assert results.summary["operation_million"] == pytest.approx((1000 - 160) * 365 * 10 / 1e6)
    assert cell(results.tables["storage"], "level_mwh", block="b0") == pytest.approx(160)


# Weekdays are 10 higher than weekends; day 100 has the peak. The sun shines from 6 to 18.
HOURLY = TEN_YEARS | {
    "demand": "node,year,energy_gwh\nA,2030,438",
    "existing_plants": STORE,
    "hourly_load": hours(
        "hour,A", lambda d, h: 40 + 10 * (d % 7 < 5) + 20 * (h >= 18) + 30 * ((d, h) == (100, 19))
    ),
    "hourly_availability": hours("hour,Sun", lambda _, h: 0.5 * (6 <= h < 18)),
}


def test_days_made_by_one_key_are_exact_where_the_year_has_only_those_days(solve):
    results = solve(PLAIN + "typical_days: 3", **HOURLY)
    days = results.tables["days"].drop_duplicates("day")
    assert sorted(days.days) == pytest.approx([1, 104, 260])
    assert cell(days, "day_of_year", day=days.day[days.days.idxmin()]) == 101
    energy = 8760 * 45 + 261 * 240 + 30
    night = 365 * (12 * 40 + 6 * 20) + 261 * 120 + 30
    scale = 438_000 / energy
    assert results.summary["operation_million"] == pytest.approx(
        (night * scale - 365 * 200) * 10 / 1e6
    )
    loads = results.tables["balance"].groupby("condition").demand_mw.max()
    assert loads.tolist() == pytest.approx([100 * scale] * 2)
    assert results.summary["unused_inputs"] == []


def test_each_season_keeps_its_energy_and_the_studys_blocks_are_said_to_be_unused(solve):
    load = hours("hour,A", lambda d, h: 100 if 151 <= d < 334 else 50 + 0 * h)
    tables = HOURLY | {
        "hourly_load": load,
        "blocks": "block,duration\nflat,1",
        "seasons": "season,first_month,last_month\na,1,5\nb,6,11\nc,12,12",
    }
    results = solve(PLAIN + "typical_days: 1\nstep_hours: 6", **tables)
    loads = results.tables["balance"].groupby("season").demand_mw.mean()
    assert (loads / loads["a"]).tolist() == pytest.approx([1, 2, 1])
    assert results.summary["unused_inputs"] == ["blocks"]


@settings(max_examples=15)
@given(
    st.integers(0, 10**6),
    st.integers(1, 5),
    st.sampled_from([1, 3, 12]),
    st.sampled_from([8736, 8760, 8784]),
)
def test_every_series_keeps_its_energy_and_its_range(seed, count, step, length):
    random = np.random.default_rng(seed)
    load = 1 + random.random(length)
    gusts = random.random(length) ** 3 * np.repeat(random.random(length // 24) > 0.6, 24)
    seasons = [Season("a", (12, 1, 2)), Season("b", tuple(range(3, 12)))]
    days = choose_days(
        seasons,
        load[None],
        np.column_stack([load, gusts])[None],
        np.ones(1),
        DayChoice(count, step, False),
    )
    for series in (load, gusts):
        sampled = days.sample(series)
        assert 0 <= sampled.min() <= sampled.max() <= series.max() * (1 + 1e-12)
        for s, season in enumerate(seasons):
            weights = days.hours * (days.season == s)
            assert sum(weights) == pytest.approx(season.hours)
            mean = series[np.isin(hour_months(length), season.months)].mean()
            assert np.average(sampled, weights=weights) == pytest.approx(mean, rel=1e-9)
    assert step > 1 or days.sample(load).max() == pytest.approx(load.max())


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"hourly_load": None}, "hourly_load has none for A"),
        ({"hourly_load": HOURLY["hourly_load"].replace("\n50,50\n", "\n")}, "hour 50, on day 3 of the year"),
        ({"hourly_load": HOURLY["hourly_load"].partition("\n8737,")[0]}, "has 8760 hours, and the load of “A” has 8736"),
        ({"blocks": "block,duration\nb,1", "availability": "name,block,max_factor\nGas,b,0.5"}, "cell B2 (block): This row goes by block"),
        ({"blocks": "block,day,duration\nb,d,1\nc,e,0"}, "cell C3 (duration)"),
    ],
    ids=["none", "gap", "length", "by block", "no hours"],
)  # fmt: skip
def test_bad_input_gets_its_place(refused, tables, words):
    assert words in refused("typical_days: 2", **HOURLY | tables)


def test_a_day_of_one_block_gets_a_warning(solve):
    assert warned(solve(**sunny(("d", 1), ("e", 0))), "These days have one block")


def test_convert_keeps_a_column_for_each_series(tmp_path):
    scenario = tiny(tmp_path, PLAIN + "typical_days: 2\nstep_hours: 6", **HOURLY, **HALVES)
    assert run_command("convert", tmp_path / "study", tmp_path / "copy").exit_code == 0
    assert (
        (tmp_path / "copy" / "hourly_load.csv")
        .read_text(encoding="utf-8-sig")
        .startswith("hour,A\n1,50\n")
    )
    assert total(api.solve(scenario, {"study": str(tmp_path / "copy")})) == total(
        api.solve(scenario)
    )


def test_the_days_are_those_of_the_scenarios_nodes(solve):
    tables = TEN_YEARS | {
        "nodes": "node\nA\nB",
        "demand": "node,year,energy_gwh\nA,2030,438\nB,2030,4380",
        "candidate_plants": "plant,node,technology,investment_per_kw,variable_cost_mwh\nOne,A,gas,500,10\nTwo,B,gas,500,10",
        "hourly_load": hours(
            "hour,A,B",
            lambda d, h: f"{50 + 50 * ((d, h) == (200, 0))},{50 + 9 * ((d, h) == (10, 0))}",
        ),
    }
    assert warned(solve("typical_days: 1", **tables), "reach only 50% of the peak of “A”")
    assert 201 in set(solve("typical_days: 1\nnodes: [A]", **tables).tables["days"].day_of_year)


def test_typical_days_do_not_go_on_without_hours_that_could_not_be_read(refused):
    tables = HOURLY | {"hourly_availability": HOURLY["hourly_availability"].replace("Sun", "Snu")}
    assert "Did you mean “Sun”?" in refused("typical_days: 2", **tables)


def test_a_seasons_own_row_keeps_its_blocks_place_in_the_day(solve):
    tables = sunny(("d", 1), ("d", 0), ("d", 1), ("d", 0))
    header, *rows = tables["blocks"].splitlines()
    tables["blocks"] = "\n".join(
        [f"{header},season", *(f"{row}," for row in rows), "b1,d,0.25,year"]
    )
    assert solve(PLAIN, **tables).tables["days"].block.tolist() == ["b0", "b1", "b2", "b3"]
