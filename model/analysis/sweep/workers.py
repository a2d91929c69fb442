"""Solving a sweep's points here, or in local processes."""

import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from itertools import islice
from typing import Any

from model.analysis.sweep.points import Point, Sweeper, SweepJob
from model.results import versions

WORTH_PROCESSES_SECONDS = 5.0  # of work left; a new process needs about 2 to import and build
_BATCH_SECONDS = 0.5
_local = threading.local()


def solve_here(sweeper: Sweeper, todo: Sequence[int]) -> Iterator[list[Point]]:
    return ([sweeper.solve(point)] for point in todo)


def solve_batch(payload: bytes, fingerprint: str, points: Sequence[int]) -> list[Point]:
    """Runs in a worker, which keeps its model from one batch to the next."""
    if getattr(_local, "fingerprint", None) != fingerprint:
        job: SweepJob = pickle.loads(payload)
        if job.version != (installed := versions()["modelo-global"]):
            raise RuntimeError(f"modelo-global {installed} != {job.version}")
        _local.sweeper = Sweeper(job)
        _local.fingerprint = fingerprint
    return [_local.sweeper.solve(point) for point in points]


def gathered(
    todo: Sequence[int], size: int, window: int, submit: Callable[[Sequence[int]], Any], wait: Any
) -> Iterator[list[Point]]:
    """Batches as they finish, with only `window` of them under way at a time."""
    batches = (todo[start : start + size] for start in range(0, len(todo), size))
    running = set(map(submit, islice(batches, window)))
    while running:
        finished, running = wait(running)
        for future in finished:
            yield future.result()
        running |= set(map(submit, islice(batches, len(finished))))


def _start_worker() -> None:
    """The parent handles Ctrl-C; if it is killed, its workers must not stay behind."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()


def solve_in_processes(sweeper: Sweeper, todo: Sequence[int], jobs: int) -> Iterator[list[Point]]:
    """Times a few points here, and starts processes only if enough work is left to pay for them."""
    yield from solve_here(sweeper, todo[:1])  # builds the model
    started = time.perf_counter()
    timed = 0
    while 1 + timed < len(todo) and timed < 3 and time.perf_counter() - started < _BATCH_SECONDS:
        timed += 1
        yield [sweeper.solve(todo[timed])]
    seconds = (time.perf_counter() - started) / max(timed, 1)
    left = dict.fromkeys(todo[1 + timed :])
    jobs = min(jobs, os.cpu_count() or 1, len(left), 61)  # Windows allows 61
    if jobs > 1 and seconds * len(left) >= WORTH_PROCESSES_SECONDS:
        size = max(1, min(int(_BATCH_SECONDS / seconds), len(left) // (2 * jobs)))
        inputs = (sweeper.job.packed(), sweeper.job.fingerprint)
        others = set(multiprocessing.active_children())
        pool = futures.ProcessPoolExecutor(
            jobs, multiprocessing.get_context("spawn"), _start_worker
        )
        try:
            for batch in gathered(
                list(left),
                size,
                2 * jobs,
                lambda points: pool.submit(solve_batch, *inputs, points),
                lambda running: futures.wait(running, return_when="FIRST_COMPLETED"),
            ):
                yield batch
                for point in batch:
                    del left[point.point]
        except futures.BrokenExecutor:
            pass  # a worker died; what is left is solved here
        finally:
            pool.shutdown(wait=not left, cancel_futures=True)
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
    yield from solve_here(sweeper, list(left))
