"""`python -m benchmarks.hour_by_hour` times `dispatch` on 2040 of Central America, whole and in parts."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import describe_machine, process

_SCENARIO = Path(__file__).parents[1] / "scenarios" / "centroamerica-2025.yaml"


def main() -> None:
    describe_machine()
    with TemporaryDirectory() as scratch:
        first, out = Path(scratch, "first"), Path(scratch, "out")
        command = ("model", "dispatch", _SCENARIO, "--year", 2040)
        run = process(*command, "--out", first)
        print(
            f"with the LP and its dating: {run.seconds:.1f} s, {run.megabytes:.0f} MB", flush=True
        )
        for days in (91, 182, 365):
            run = process(*command, "--from", first, "--set", f"dispatch.days={days}", "--out", out)
            summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
            print(
                f"{days} days of a saved programme: {run.seconds:.1f} s, of which "
                f"{summary['seconds']['solve']:.1f} solving; {run.megabytes:.0f} MB",
                flush=True,
            )


if __name__ == "__main__":
    main()
