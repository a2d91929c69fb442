"""Solving a sweep's points on a Dask cluster."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from model.analysis.sweep.points import Point, SweepJob
from model.analysis.sweep.workers import gathered, solve_batch
from preprocess.common.language import tr


def solve_on_cluster(job: SweepJob, todo: Sequence[int], address: str) -> Iterator[list[Point]]:
    """The scheduler gives a dead worker's batches to the others."""
    from model.solvers.cluster import connected, explained, wait

    kept = tr("Finished points are kept.", "Los puntos terminados se conservan.")
    with connected(address) as client, explained(address, also=kept):
        threads = sum(client.nthreads().values())
        # A task, unlike scattered data, is made again if the worker that held it dies.
        payload = client.submit(bytes, job.packed(), pure=False)
        size = max(1, min(50, len(todo) // (8 * threads)))

        def submit(points: Sequence[int]) -> Any:
            return client.submit(solve_batch, payload, job.fingerprint, tuple(points), pure=False)

        yield from gathered(todo, size, 3 * threads, submit, partial(wait, client))
