"""adequacy against published values, and against our own exact convolution."""

import numpy as np
import pandas as pd
import pytest

from model import api
from tests.model.adequacy.lists import (
    LINES,
    UNITS,
    assert_near,
    csv,
    files,
    loads,
    of_node,
    simulate,
)
from tests.support import validation

pytestmark = pytest.mark.slow

ANEW = 1 / 0.9  # repair hours with which an outage rate of 0.1 is drawn anew each hour


def published(case):
    rows = pd.read_csv(validation("adequacy", "published.csv")).query(
        "case == @case and area == 'system'"
    )
    return tuple(rows.set_index("index").value[["lole_h", "eue_mwh"]])


@pytest.mark.parametrize("case", ["threenode", "threenode_copperplate", "test1", "test2", "test3"])
def test_the_cases_of_pras(tmp_path, case):
    units, load, lines, storage = (
        pd.read_csv(validation("adequacy", f"pras_{name}.csv")).query(
            f"case == '{case.split('_')[0]}'"
        )
        for name in ("units", "load", "lines", "storage")
    )
    if "copper" in case:
        lines = lines.assign(mw=1000)
    # A file's units keep one size, so hours with no storage to join them are run one by one.
    spans = [load.hour.unique()] if len(storage) else load.hour.unique()[:, None]
    found = [
        simulate(
            tmp_path / str(hours[0]),
            samples=100_000,
            seed=int(hours[0]),
            units=csv(UNITS, ((u.area, u.mw, 1, u.forced_outage_rate, ANEW) for u in units[units.hour == hours[0]].itertuples())),
            load=loads(**{area: rows.mw for area, rows in load[load.hour.isin(hours)].groupby("area")}),
            lines=csv(LINES, ((*row[1:], ANEW) for row in lines.values)) if len(lines) else None,
            storage=csv(
                "node,capacity_mw,storage_hours,round_trip,forced_outage_rate,repair_hours",
                ((s.area, s.mw, s.mwh / s.mw, s.efficiency, s.forced_outage_rate, ANEW) for s in storage.itertuples()),
            ) if len(storage) else None,
        ).summary
        for hours in spans
    ]  # fmt: skip
    total = {name: sum(figures[name] for figures in found) for name in ("lole_hours", "eens_mwh")}
    total |= {
        f"{name}_se": np.linalg.norm([figures[f"{name}_se"] for figures in found])
        for name in list(total)
    }
    assert_near(total, *published(case))


def rts(nodes, load=None):
    units = pd.read_csv(validation("rts79", "units.csv"))
    load = (
        pd.read_csv(validation("rts79", "hourly_load.csv")).load_mw.round(3)
        if load is None
        else load
    )
    rows = [(n, *value) for n in nodes for value in units[["capacity_mw", "count", "forced_outage_rate", "mttr_h"]].astype(object).values]  # fmt: skip
    return {"units": csv(UNITS, rows), "load": loads(**dict.fromkeys(nodes, load))}


@pytest.mark.parametrize(
    ("mw", "exact"),
    [(300, (2.039230, 248.618)), (600, (0.813678, 123.117)), (9999, (0.784656, 121))],
)
def test_two_areas_of_the_ieee_system(tmp_path, mw, exact):
    results = simulate(tmp_path, samples=30_000, lines=f"{LINES}\nA,B,{mw},0,", **rts("AB"))
    assert_near(results.summary, *exact)
    # With no tie, either area is short about twice as often as one.
    (worth,) = results.tables["line_worth"].to_dict("records")
    assert worth["saved_eens_mwh"] == pytest.approx(
        2 * 1176.3 - exact[1], abs=3 * worth["saved_eens_mwh_se"]
    )


def test_the_ring_of_five(tmp_path):
    load = pd.read_csv(validation("adequacy", "narp_load.csv")).mw
    lines = csv(
        f"{LINES},count", ((a, b, 150, 0.04, 50, 2) for a, b in zip("ABCDE", "BCDEA", strict=True))
    )
    results = simulate(tmp_path, samples=10_000, lines=lines, **rts("ABCDE", load))
    assert_near(results.summary, 1.784, 235.8, errors=(0.010, 1.4))
    for node in "ABCDE":  # the rule of sharing favours none
        row = of_node(results, node)
        assert row["eens_mwh"] == pytest.approx(
            results.summary["eens_mwh"] / 5, abs=3.5 * row["eens_mwh_se"]
        )


def test_no_limit_is_the_pool_and_no_line_is_each_node_alone(tmp_path):
    rng = np.random.default_rng(3)
    header = f"{UNITS},derated_rate,derating_mw"
    units = {n: [(n, 10 * rng.integers(2, 9), rng.integers(2, 5), 0.08, 30, 0.1, 10) for _ in range(2)] for n in "ABC"}  # fmt: skip
    load = {n: (sum(u[1] * u[2] for u in rows) * rng.uniform(0.4, 0.85, 240)).round(1) for n, rows in units.items()}  # fmt: skip

    def convolved(nodes):
        paths = files(
            tmp_path / nodes,
            units=csv(header, (row for n in nodes for row in units[n])),
            load=loads(mw=sum(load[n] for n in nodes).round(1)),
        )
        summary = api.reliability(**paths).summary
        return summary["lole_hours"], summary["eens_mwh"]

    tables = {
        "units": csv(header, (row for rows in units.values() for row in rows)),
        "load": loads(**load),
    }
    pooled = simulate(tmp_path, lines=f"{LINES}\nA,B,1e6,0,\nC,B,1e6,0,", **tables)
    assert_near(pooled.summary, *convolved("ABC"))
    apart = simulate(tmp_path, **tables)
    for node in "ABC":
        assert_near(of_node(apart, node), *convolved(node))
