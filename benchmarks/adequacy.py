"""Sample years a second on one core, against gen-adequacy.

python -m benchmarks.adequacy RTS RING_LOAD

RTS is a folder with the IEEE test system's units.csv and hourly_load.csv, and RING_LOAD is a file with the
hourly `mw` of each of five areas in a ring.
"""

import sys
import tempfile
import time
import tracemalloc
from pathlib import Path
from typing import Any

import gen_adequacy
import numpy as np
import pandas as pd

from model import api

_PEER_YEARS = 3000
_RING = "ABCDE"


def write(folder: Path, units: pd.DataFrame, load: pd.Series, nodes: str) -> dict[str, Any]:
    """Each tie of a ring is two lines of 150 MW."""
    folder.mkdir()
    kinds = units[["capacity_mw", "count", "forced_outage_rate"]].assign(repair_hours=units.mttr_h)
    tables = {
        "units": pd.concat([kinds.assign(node=node) for node in nodes]),
        "load": pd.DataFrame({f"load_{node}": load for node in nodes}),
    }
    if len(nodes) > 1:
        ends = {"from_node": list(nodes), "to_node": list(nodes[1:] + nodes[0])}
        tables["lines"] = pd.DataFrame(ends).assign(
            capacity_mw=150, count=2, forced_outage_rate=0.04
        )
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, encoding="utf-8")
    return {name: folder / f"{name}.csv" for name in tables}


def ours(files: dict[str, Any], samples: int) -> tuple[float, float, float]:
    """The whole call, with its reading and its tables."""
    started = time.perf_counter()
    summary = api.adequacy(**files, samples=samples, jobs=1).summary
    rate = samples / (time.perf_counter() - started)
    return rate, summary["lole_hours"], summary["lole_hours_se"]


def peer(units: pd.DataFrame, load: pd.Series, years: int) -> tuple[float, float, float]:
    """With so many years in each trace that it draws."""
    plants = [
        gen_adequacy.Generator(
            row.capacity_mw, 1 - row.forced_outage_rate, row.mttf_h + row.mttr_h, count
        )
        for row, count in zip(units.itertuples(), units["count"], strict=True)
    ]
    system, mw = gen_adequacy.SingleNodeSystem(plants, load.to_numpy()), load.to_numpy()
    rng = np.random.default_rng(1)
    started = time.perf_counter()
    traces = (
        system.generation_trace(years * len(mw), rng=rng) for _ in range(_PEER_YEARS // years)
    )
    hours = np.concatenate([(trace.reshape(years, -1) < mw).sum(axis=1) for trace in traces])
    return (
        _PEER_YEARS / (time.perf_counter() - started),
        hours.mean(),
        hours.std() / _PEER_YEARS**0.5,
    )


def main(rts: Path, ring_load: Path) -> None:
    units, load = pd.read_csv(rts / "units.csv"), pd.read_csv(rts / "hourly_load.csv").load_mw
    with tempfile.TemporaryDirectory() as scratch:
        one = write(Path(scratch, "one"), units, load, "A")
        ring = write(Path(scratch, "ring"), units, pd.read_csv(ring_load).mw, _RING)
        ours(one, 10)
        theirs, lole, error = max(peer(units, load, years) for years in (1, 2, 3, 5, 10))
        print(
            f"gen-adequacy, one area: {theirs:,.0f} years a second; LOLE {lole:.2f} ± {error:.2f}"
        )
        for name, files in (("one area", one), ("ring of five", ring)):
            rate, our_lole, our_error = ours(files, 200_000)
            if files is one and abs(our_lole - lole) > 4 * np.hypot(error, our_error):
                raise SystemExit(f"The answers differ: {our_lole} and {lole}.")
            print(
                f"{name}: {rate:,.0f} a second, {rate / theirs:.1f}x; LOLE {our_lole:.3f} ± {our_error:.3f}"
            )
        for samples in (100_000, 1_000_000):
            tracemalloc.start()
            api.adequacy(**one, samples=samples)
            print(f"{samples:,} samples: {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB at most")
            tracemalloc.stop()


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
