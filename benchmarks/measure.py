"""Timing and memory, the same way in every benchmark."""

import json
import math
import platform
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import psutil

ROOT = Path(__file__).parent.parent


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    output: str
    was_stopped: bool = False

    @property
    def result(self) -> Any:
        """What a peer printed as JSON after the word RESULT."""
        return json.loads(self.output.rpartition("RESULT")[2].splitlines()[0])


def process(
    module: str,
    *arguments: object,
    python: object = sys.executable,
    folder: Path = ROOT,
    limit: float = math.inf,
) -> Cost:
    """`python -m module` from start to exit, with its peak resident memory; or for `limit` seconds."""
    with TemporaryFile("w+", encoding="utf-8") as output:
        started, peak = time.perf_counter(), 0
        child = psutil.Popen(
            [str(python), "-m", module, *map(str, arguments)],
            cwd=folder,
            stdout=output,
            stderr=subprocess.STDOUT,
        )
        while child.poll() is None and time.perf_counter() - started < limit:
            with suppress(psutil.Error):
                peak = max(peak, child.memory_info().rss)
            time.sleep(0.005)
        seconds = time.perf_counter() - started
        if was_stopped := child.poll() is None:
            child.kill()
            child.wait()
        output.seek(0)
        text = output.read()
    if child.returncode and not was_stopped:
        raise RuntimeError(text[-3000:])
    return Cost(seconds, peak / 1e6, text, was_stopped)


def median(costs: list[Cost]) -> Cost:
    return sorted(costs, key=lambda cost: cost.seconds)[len(costs) // 2]


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median of several runs, after one that warms caches and compiles."""
    times = []
    for _ in range(repeats + 1):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return sorted(times[1:])[repeats // 2]


def describe_machine() -> None:
    print(
        f"{platform.system()} {platform.machine()}, {psutil.cpu_count()} cores, Python "
        f"{platform.python_version()}"
    )


def agree(ours: float, theirs: float, tolerance: float = 1e-7) -> None:
    if not abs(ours - theirs) <= tolerance * abs(theirs):
        raise RuntimeError(f"The results differ: {ours} against {theirs}.")
