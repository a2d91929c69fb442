"""`python -m benchmarks.scigrid FOLDER` imports scigrid-de, and times `solve` on it beside PyPSA.

Each time is the median of three whole processes, from reading the data to writing the results.
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import agree, describe_machine, median, process

_DAYS = 365  # that its one day stands for
_RUNS = 3


def main() -> None:
    data = Path(sys.argv[1]).resolve()
    describe_machine()
    with TemporaryDirectory() as scratch:
        scenario, out = Path(scratch, "grid.yaml"), Path(scratch, "out")
        print(f"import: {process('model', 'import', data, scenario).seconds:.1f} s")
        commands = {
            "PyPSA": ("benchmarks.scigrid.peer", data, Path(scratch, "peer")),
            "solve": ("model", "solve", scenario, "--out", out),
            "solve --no-report": ("model", "solve", scenario, "--out", out, "--no-report"),
        }
        runs = [
            [process(str(module), *rest) for module, *rest in commands.values()]
            for _ in range(_RUNS)
        ]
        summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    costs = [median(list(repeats)) for repeats in zip(*runs, strict=True)]
    agree(summary["total_cost_million"] * 1e6 / _DAYS, costs[0].result, 1e-6)
    for name, cost in zip(commands, costs, strict=True):
        ratio = costs[0].seconds / cost.seconds
        print(f"{name}: {cost.seconds:.1f} s, {cost.megabytes:.0f} MB, {ratio:.2f} times as fast")
    print({step: round(seconds, 1) for step, seconds in summary["seconds"].items()})


if __name__ == "__main__":
    main()
