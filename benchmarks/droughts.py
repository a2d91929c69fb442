"""The time and memory of `plan` with uncertain inflows, beside those of `plan` with known ones.

`python -m benchmarks.droughts [NAME...]` takes names of scenarios. No other open tool solves this problem.
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import measure


def main() -> None:
    measure.describe_machine()
    with TemporaryDirectory() as scratch:
        measure.process(
            "model", "plan", "scenarios/costa-rica.yaml", "--out", Path(scratch, "compiled")
        )
        for name in sys.argv[1:] or ("invented-2026", "centroamerica-2025"):
            command, out = ("model", "plan", f"scenarios/{name}.yaml"), Path(scratch, name)
            known = measure.process(*command, "--out", out / "known")
            cost = measure.process(*command, "--set", "plan.inflows=uncertain", "--out", out)
            summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
            print(
                f"{name}: {cost.seconds:.0f} s, {cost.megabytes:.0f} MB, "
                f"{cost.seconds / known.seconds:.1f} times the "
                f"{known.seconds:.0f} s with known inflows; {summary['total_cost_million']:.1f} "
                "million, against "
                f"{summary['known_rain_programme_cost_million']:.1f} for that programme",
                flush=True,
            )


if __name__ == "__main__":
    main()
