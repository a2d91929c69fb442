"""The 1976 study against PyPSA: whole processes, a sweep's further points, and a long sweep's memory."""

import json
from contextlib import suppress
from pathlib import Path
from statistics import mean
from statistics import median as middle
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import psutil

from benchmarks import measure
from benchmarks.pypsa_inputs import save_inputs
from model import api
from model.plan.run import Run

SCENARIO = measure.ROOT / "scenarios" / "integrated.yaml"
REPEATS = 5


def sweep(folder: Path, first: float, last: float, points: int) -> tuple[measure.Cost, float]:
    """The whole process, and the seconds that it spent on its points."""
    axis = f"sweep={{reserve_margin: {{from: {first}, to: {last}, step: {(last - first) / (points - 1)}}}}}"
    cost = measure.process("model.sweep", SCENARIO, "--set", axis, "--out", folder, "--no-report")
    return cost, json.loads((folder / "summary.json").read_text(encoding="utf-8"))["seconds"][
        "solve"
    ]


def main() -> None:
    measure.describe_machine()
    with TemporaryDirectory() as scratch:
        folder, inputs = Path(scratch), Path(scratch, "inputs")
        save_inputs(Run(api.load_scenario(SCENARIO)).problem, inputs)
        commands: dict[str, tuple[Any, ...]] = {
            "PyPSA": ("benchmarks.pypsa_model", inputs),
            "--no-report": ("model.solve", SCENARIO, "--out", folder / "solve", "--no-report"),
            "with reports": ("model.solve", SCENARIO, "--out", folder / "solve"),
        }
        rounds = [
            {name: measure.process(*command) for name, command in commands.items()}
            for _ in range(REPEATS)
        ]
        costs = {name: measure.median([timing[name] for timing in rounds]) for name in commands}
        ours = json.loads((folder / "solve" / "summary.json").read_text(encoding="utf-8"))[
            "total_cost_million"
        ]
        measure.agree(ours, costs["PyPSA"].result["optimum"])
        print(f"Both optima are {ours:.4f}.")
        for name, cost in costs.items():
            speed, memory = (
                costs["PyPSA"].seconds / cost.seconds,
                cost.megabytes / costs["PyPSA"].megabytes,
            )
            print(
                f"{name:>13}: {cost.seconds:5.2f} s ({speed:.2f}x), {cost.megabytes:4.0f} MB "
                f"({memory:.2f} of PyPSA's)"
            )

        with suppress(AttributeError):  # macOS cannot pin a process to one core
            psutil.Process().cpu_affinity(psutil.Process().cpu_affinity()[:1])
        margins = [step / 100 for step in range(101)]
        points = measure.process(
            "benchmarks.pypsa_model", inputs, "{}", *((1 + m) / 1.2 for m in margins)
        ).result["points"]
        # The same points. Our mean also carries the building and the first, cold solve.
        each = middle(sweep(folder / "sweep", 0, 1, 101)[1] for _ in range(3)) / 101
        table = pd.read_csv(folder / "sweep" / "sweep.csv", encoding="utf-8")
        for (theirs, _), our_cost in zip(points, table.total_cost_million, strict=True):
            measure.agree(our_cost, theirs)
        peer = mean(seconds for _, seconds in points[1:])
        print(
            f"A further point, on one core: {each * 1e3:.1f} ms against {peer * 1e3:.0f} ms "
            f"({peer / each:.0f}x)"
        )
        for count in (1_000, 10_000):
            cost, _ = sweep(folder / "sweep", 0, 0.5, count)
            print(f"{count:>6} points: {cost.seconds:5.1f} s, {cost.megabytes:4.0f} MB")


if __name__ == "__main__":
    main()
