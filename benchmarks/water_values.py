"""SDDP on the four-subsystem problem, against Cobre: `python -m benchmarks.water_values DATA PYTHON`.

DATA is the folder of outside data that holds brazil4; see docs/development.md. PYTHON is an interpreter
of version 3.12 or later that has cobre-python and pyarrow. Both are timed from their first iteration,
on every core.
"""

import json
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks import measure
from benchmarks.brazil4 import brazil4
from model.solvers.sddp.chain import Risk
from model.solvers.sddp.policy import Policy
from model.solvers.sddp.training import Training

BOUND = 20.25e6
SEEDS = (1, 2, 3)
CORES = os.cpu_count() or 1
COBRE_PATHS, COBRE_ITERATIONS = 2, 190  # the quickest of 1, 2 and 4 paths


def training(folder: Path, stages: int, seed: int) -> Training:
    chain, start = brazil4(folder, stages)
    policy = Policy(chain, Risk(), ThreadPoolExecutor(CORES))
    return Training(policy, start, np.random.default_rng(seed))


def cobre(python: str, folder: Path, stages: int, iterations: int, seed: int) -> list[list[float]]:
    arguments = (folder.resolve(), stages, iterations, CORES, COBRE_PATHS, seed)
    output = measure.process("benchmarks.cobre_brazil4", *arguments, python=python).output
    return list(json.loads(output.splitlines()[-1])["bounds"])


def to_the_bound(python: str, folder: Path) -> None:
    search = training(folder, 3, 1)
    same = [search.iterate() for _ in range(100)][-1], cobre(python, folder, 3, 100, 1)[-1][1]
    measure.agree(*same, 1e-4)
    ours, theirs = [], []
    for seed in SEEDS:
        search, started = training(folder, 12, seed), time.perf_counter()
        while search.iterate() < BOUND:
            pass
        ours.append(time.perf_counter() - started)
        bounds = cobre(python, folder, 12, COBRE_ITERATIONS, seed)
        theirs.append(next((seconds for seconds, bound in bounds if bound >= BOUND), bounds[-1][0]))
        unreached = "over " * (bounds[-1][1] < BOUND)
        print(
            f"seed {seed}: {ours[-1]:.1f} s and {search.policy.solves} LPs; "
            f"Cobre {unreached}{theirs[-1]:.1f} s",
            flush=True,
        )
    our_seconds, peer = median(ours), median(theirs)
    print(f"medians: {our_seconds:.1f} s and {peer:.1f} s; ratio {peer / our_seconds:.1f}")


def by_stages(folder: Path, iterations: int = 30) -> None:
    for stages in (12, 30, 60, 120):
        search, started = training(folder, stages, 1), time.perf_counter()
        for _ in range(iterations):
            search.iterate()
        each = 1e3 * (time.perf_counter() - started) / iterations
        print(
            f"{stages} stages: {each:.0f} ms an iteration, {each / stages:.1f} ms a stage",
            flush=True,
        )


if __name__ == "__main__":
    measure.describe_machine()
    to_the_bound(sys.argv[2], Path(sys.argv[1], "brazil4"))
    by_stages(Path(sys.argv[1], "brazil4"))
