"""The direct solve of studies of many nodes: its algorithms, and the whole command against peers.

`python -m benchmarks.scale algorithms`, or `... peers` (about 20 minutes).
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks import measure
from benchmarks.generate import Size, generate, write
from benchmarks.pypsa_inputs import save_inputs
from model import api
from model.plan.run import Run


def whole_command(study: Path, folder: Path, *flags: str) -> tuple[measure.Cost, Any]:
    cost = measure.process("model.solve", study, "--out", folder / "out", "--no-break-even", *flags)
    return cost, json.loads((folder / "out" / "summary.json").read_text(encoding="utf-8"))


def study_of(nodes: int, folder: Path) -> Path:
    return write(generate(Size(nodes=nodes)), folder / f"{nodes} nodes")


def algorithms(folder: Path) -> None:
    for nodes in (1, 2, 4, 12, 24):
        for algorithm in ("simplex", "ipx", "hipo")[nodes > 4 :]:
            run = Run(api.load_scenario(study_of(nodes, folder), {"solver.algorithm": algorithm}))
            run.solve()
            print(
                f"{len(run.matrix.row_lower)} rows, {algorithm}: {run.seconds['solve']:.1f} s",
                flush=True,
            )


def peers(folder: Path) -> None:
    study = study_of(12, folder)
    ours, summary = whole_command(study, folder, "--set", "solver.method=direct")
    print(
        f"The whole command ({summary['algorithm']}, {summary['rows']} rows): {ours.seconds:.0f} "
        f"s, {ours.megabytes:.0f} MB",
        flush=True,
    )
    measure.process("model", "export", study, "--out", folder / "export")
    save_inputs(Run(api.load_scenario(study)).problem, folder / "inputs")
    commands: dict[str, tuple[Any, ...]] = {
        "HiGHS alone, at its defaults": ("benchmarks.highs_alone", folder / "export" / "model.mps"),
        "PyPSA, with our options": (
            "benchmarks.pypsa_model",
            folder / "inputs",
            json.dumps({"solver": summary["algorithm"]}),
        ),
        "PyPSA, at its defaults": ("benchmarks.pypsa_model", folder / "inputs"),
    }
    for name, command in commands.items():
        cost = measure.process(*command)
        measure.agree(summary["total_cost_million"], cost.result["optimum"], 1e-6)
        print(
            f"{name}: {cost.seconds:.0f} s ({cost.seconds / ours.seconds:.1f} times ours), "
            f"{cost.megabytes:.0f} MB",
            flush=True,
        )


if __name__ == "__main__":
    measure.describe_machine()
    with TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or ["algorithms", "peers"]:
            {"algorithms": algorithms, "peers": peers}[part](Path(scratch))
