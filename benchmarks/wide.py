"""Decomposition against our direct solve and PyPSA, on studies of 6 nodes, 5 periods and 96 blocks.

`python -m benchmarks.wide 5 21 50 whole auto` runs the named parts; a number is one of hydrologies.
A peer is stopped once it has taken so many times as long as decomposition.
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
from preprocess.problem.problem import load_problem

STOP_AT = 10.5
WHOLE = ("whole_projects=true", "whole_units=true", "solver.gap=0.001")
# The quickest of HiPO, IPX and simplex: no crossover, and no tighter a gap than ours.
PYPSA_OPTIONS = {"solver": "hipo", "run_crossover": "off", "ipm_optimality_tolerance": 1e-4}


def study_of(hydrologies: int, folder: Path) -> Path:
    size = Size(nodes=6, periods=5, blocks=24, hydrologies=hydrologies)
    return write(generate(size), folder / f"{hydrologies} hydrologies")


def solve(
    study: Path, folder: Path, method: str, *settings: str, limit: float = float("inf")
) -> tuple[measure.Cost, Any]:
    """The whole command, with its reports. There is no summary if it was stopped."""
    flags = (
        word for setting in (f"solver.method={method}", *settings) for word in ("--set", setting)
    )
    cost = measure.process("model.solve", study, "--out", folder / "out", *flags, limit=limit)
    text = "null" if cost.was_stopped else (folder / "out" / "summary.json").read_text("utf-8")
    return cost, json.loads(text)


def show(name: str, cost: measure.Cost, ours: measure.Cost) -> None:
    over = "unfinished after " * cost.was_stopped
    print(
        f"  {name}: {over}{cost.seconds:.1f} s ({cost.seconds / ours.seconds:.1f} times), "
        f"{cost.megabytes:.0f} MB ({cost.megabytes / ours.megabytes:.1f} times)",
        flush=True,
    )


def decomposed(study: Path, folder: Path, *settings: str) -> tuple[measure.Cost, Any]:
    cost, summary = solve(study, folder, "decomposition", *settings)
    steps = ", ".join(f"{step} {seconds:.1f}" for step, seconds in summary["seconds"].items())
    print(
        f"{study.name} {' '.join(settings)}: {summary['rows']} rows, {cost.seconds:.1f} s ({steps}), "
        f"{cost.megabytes:.0f} MB; {summary['total_cost_million']:.2f}, gap {summary['gap']:.1e}",
        flush=True,
    )
    return cost, summary


def against_peers(study: Path, folder: Path, *settings: str) -> None:
    ours, summary = decomposed(study, folder, *settings)
    total, limit = summary["total_cost_million"], STOP_AT * ours.seconds
    direct, exact = solve(study, folder, "direct", *settings, limit=limit)
    show("direct", direct, ours)
    if exact:
        measure.agree(total, exact["total_cost_million"], summary["gap"] + (exact["gap"] or 1e-7))
    elif settings:
        print("  " + "".join(direct.output.strip().splitlines()[-1:]))  # its best plan, if any
    if not settings:
        save_inputs(load_problem(api.load_scenario(study)), folder / "inputs")
        arguments = (folder / "inputs", json.dumps(PYPSA_OPTIONS))
        peer = measure.process("benchmarks.pypsa_model", *arguments, limit=limit)
        show("PyPSA", peer, ours)
        if not peer.was_stopped:
            measure.agree(total, peer.result["optimum"], 2e-4)


def auto(folder: Path) -> None:
    """On the bundled studies, and on generated ones near where the choice changes."""
    names = ("integrated", "whole-projects", "invented-2026", "centroamerica-2025")
    studies = [measure.ROOT / "scenarios" / f"{name}.yaml" for name in names]
    for nodes, periods, blocks in ((2, 5, 6), (3, 8, 3), (12, 8, 3)):
        size = Size(nodes=nodes, periods=periods, blocks=blocks)
        studies.append(write(generate(size), folder / f"{nodes} nodes, {blocks} blocks"))
    for study in studies:
        ours, summary = solve(study, folder, "auto")
        other = "direct" if summary["algorithm"] == "decomposition" else "decomposition"
        print(f"{study.stem}: {summary['rows']} rows, {summary['algorithm']}, {ours.seconds:.1f} s")
        show(other, solve(study, folder, other, limit=3 * ours.seconds)[0], ours)


def main() -> None:
    measure.describe_machine()
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for part in sys.argv[1:] or ["5", "21", "50", "whole", "auto"]:
            if part == "auto":
                auto(folder)
            elif part == "whole":
                against_peers(study_of(5, folder), folder, *WHOLE)
            elif int(part) <= 21:
                against_peers(study_of(int(part), folder), folder)
            else:
                few, wide = (decomposed(study_of(n, folder), folder)[0] for n in (5, int(part)))
                show(f"{part} against 5", wide, few)


if __name__ == "__main__":
    main()
