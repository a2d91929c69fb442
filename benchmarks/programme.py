"""The time and memory of `plan`, with its reports, beside those of `solve` on the same scenario.

`python -m benchmarks.programme [FOLDER]` keeps the results there. No other open tool solves this problem,
so the peer is our own LP.
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import measure


def main() -> None:
    measure.describe_machine()
    with TemporaryDirectory() as scratch:
        folder = Path(*sys.argv[1:2] or [scratch]).resolve()
        measure.process(
            "model", "plan", "scenarios/costa-rica.yaml", "--out", Path(scratch, "compiled")
        )
        for name in ("integrated", "centroamerica-2025"):
            scenario, out = f"scenarios/{name}.yaml", folder / name
            lp = measure.process("model", "solve", scenario, "--out", out)
            cost = measure.process("model", "plan", scenario, "--out", out / "plan")
            summary = json.loads((out / "plan" / "summary.json").read_text(encoding="utf-8"))
            print(
                f"{name}: {cost.seconds:.0f} s, {cost.megabytes:.0f} MB, {cost.seconds / lp.seconds:.0f} times "
                f"the {lp.seconds:.1f} s of solve; {summary['total_cost_million']:.1f} million, "
                f"gap {summary['gap']:.2%}",
                flush=True,
            )


if __name__ == "__main__":
    main()
