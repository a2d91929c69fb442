"""Reading years of quarter hours for 20 nodes, beside pandas, which is told the file's layout.

`python -m benchmarks.hourly_files`
"""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks import measure
from preprocess.lists.hourly_files import read_loads
from preprocess.study.hourly.options import HourlyOptions, Log

NODES = [f"N{n}" for n in range(20)]


def write(path: Path, years: int, is_long: bool) -> None:
    times = pd.date_range("2014", str(2014 + years), freq="15min", inclusive="left")
    day = 1000 + 300 * np.sin((np.arange(len(times)) % 96 - 40) * np.pi / 48)
    noise = np.random.default_rng(1).normal(0, 20, (len(times), len(NODES)))
    index = pd.Index(times.strftime("%Y-%m-%d %H:%M"), name="time")
    frame = pd.DataFrame((day[:, None] + noise).round(1), index, pd.Index(NODES, name="area"))
    (frame.stack().rename("mw") if is_long else frame).to_csv(path)


def with_pandas(path: Path, is_long: bool) -> pd.DataFrame:
    frame = pd.read_csv(path, parse_dates=["time"], date_format="%Y-%m-%d %H:%M")
    wide = (
        frame.pivot(index="time", columns="area", values="mw")
        if is_long
        else frame.set_index("time")
    )
    return wide.resample("h").mean()[NODES]


def main() -> None:
    measure.describe_machine()
    with TemporaryDirectory() as scratch:
        path = Path(scratch, "load.csv")
        for is_long, years in ((False, 1), (False, 10), (True, 1), (True, 10)):
            write(path, years, is_long)
            started = time.perf_counter()
            hours = read_loads(path, NODES, HourlyOptions(), Log())
            ours = time.perf_counter() - started
            expected = with_pandas(path, is_long)
            theirs = time.perf_counter() - started - ours
            np.testing.assert_allclose(hours.frame(hours.loads)[NODES], expected)
            print(
                f"{'long' if is_long else 'wide'}, {years} years, {path.stat().st_size / 1e6:.0f} MB: "
                f"{ours:.1f} s, {ours / theirs:.1f} times the {theirs:.2f} s of pandas",
                flush=True,
            )


if __name__ == "__main__":
    main()
