"""Ten times the rows against the time to read and check them, as CSV and as a workbook."""

import shutil
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks import measure
from benchmarks.synthetic import daily_flows
from model import api
from preprocess.study.load import load_study
from preprocess.study.reader import read_sheets
from preprocess.study.writer import write_study


def main() -> None:
    measure.describe_machine()
    flows = daily_flows(1990, 30, 81, seed=1).round(2)[:10_000]
    with TemporaryDirectory() as scratch:
        folder, book = (
            shutil.copytree(measure.ROOT / "data" / "istmo-1976", Path(scratch, "study")),
            Path(scratch, "study.xlsx"),
        )
        for series in (5, 50):
            rows = pd.concat(
                pd.DataFrame({"series": f"river {n}", "date": flows.index, "flow_m3s": flows + n})
                for n in range(series)
            )
            rows.to_csv(folder / "inflows.csv", index=False, encoding="utf-8")
            write_study(read_sheets(folder)[0], book, force=True)
            as_csv, as_book = (
                measure.seconds(partial(load_study, api.load_scenario(path)), 3)
                for path in (folder, book)
            )
            print(f"{len(rows):>7} rows: CSV {as_csv:.2f} s, workbook {as_book:.2f} s")


if __name__ == "__main__":
    main()
