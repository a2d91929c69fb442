"""`python -m benchmarks.rts_gmlc DATA [PYTHON]` runs RTS-GMLC for a year, beside PyPSA's rolling horizon.

PYTHON is one that has the extra `pypsa`. Both decide a day at a time and look a day ahead.
Each time is of a whole process.
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import agree, describe_machine, process
from benchmarks.rts_gmlc.data import Rts
from benchmarks.rts_gmlc.study import YEAR, write_study

_DAYS = 366


def main() -> None:
    data, python = Path(sys.argv[1]).resolve(), (sys.argv[2:] or [sys.executable])[0]
    describe_machine()
    with TemporaryDirectory() as scratch:
        scenario, out = write_study(Rts(data), Path(scratch)), Path(scratch, "out")
        exported = Path(scratch, "export")
        process(
            "model",
            "export",
            scenario,
            "--pypsa",
            "--year",
            YEAR,
            "--programme",
            "--out",
            exported,
            python=python,
        )
        for commits in (False, True):
            options = (
                "--year",
                YEAR,
                "--programme",
                "--set",
                f"commitment={commits}",
                "--out",
                out,
            )
            ours = process("model", "dispatch", scenario, *options)
            cost = json.loads((out / "summary.json").read_text(encoding="utf-8"))["running_million"]
            theirs = process(
                "benchmarks.rts_gmlc.peer",
                exported / "network.nc",
                _DAYS,
                *[data] * commits,
                python=python,
            )
            print(
                f"commitment {commits}: {cost:.4f} million in {ours.seconds:.1f} s and "
                f"{ours.megabytes:.0f} MB; "
                f"PyPSA {theirs.result:.4f} in {theirs.seconds:.1f} s and {theirs.megabytes:.0f} MB: "
                f"{theirs.seconds / ours.seconds:.1f} times",
                flush=True,
            )
            agree(cost, theirs.result, 1e-6)


if __name__ == "__main__":
    main()
