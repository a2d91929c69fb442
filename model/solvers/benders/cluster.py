"""Subproblems on a Dask cluster.

A worker keeps the subproblems that it has solved, and Dask sends each subproblem's work to the worker that
holds its data. Everything else is with the master, so a lost worker costs only a cold start elsewhere.
"""

import pickle
import threading
import uuid
from collections.abc import Mapping, Sequence
from importlib import metadata
from typing import Any

from model.solvers.benders.split import Subproblem
from model.solvers.benders.subproblem import LoadedSubproblem
from model.solvers.benders.workers import Workers
from model.solvers.cluster import explained, refuse_other_version, wait

_KEPT_MODELS = 2  # on a worker, so that two planners at once do not undo each other's work
_loaded: dict[str, dict[int, LoadedSubproblem]] = {}
_loading = threading.Lock()


def on_worker(packed: bytes, b: int, arguments: Any, model: str, version: str, method: str) -> Any:
    refuse_other_version(version)
    with _loading:
        loaded = _loaded[model] = _loaded.pop(model, {})
        if len(_loaded) > _KEPT_MODELS:
            del _loaded[next(iter(_loaded))]
        if b not in loaded:
            loaded[b] = LoadedSubproblem(pickle.loads(packed))
    with loaded[b].lock:
        return getattr(loaded[b], method)(*arguments)


class Cluster(Workers):
    def __init__(self, client: Any, address: str) -> None:
        self._address = address
        self._client = client
        self._version = metadata.version("modelo-global")

    def load(self, subproblems: Sequence[Subproblem]) -> None:
        self.subproblems = subproblems
        self._model = uuid.uuid4().hex
        # A task, unlike scattered data, is made again if the worker that held it dies.
        with explained(self._address):
            self._packed = self._client.map(bytes, list(map(pickle.dumps, subproblems)), pure=False)

    def call(self, method: str, arguments: Mapping[int, tuple[Any, ...]]) -> list[Any]:
        common = {"model": self._model, "version": self._version, "method": method}
        with explained(self._address):
            packed = [self._packed[b] for b in arguments]
            given = (packed, list(arguments), list(arguments.values()))
            tasks = self._client.map(on_worker, *given, pure=False, **common)
            wait(self._client, set(tasks), "ALL_COMPLETED")
            return list(self._client.gather(tasks))
