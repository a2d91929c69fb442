"""Connecting to a Dask cluster, waiting on it, and saying what went wrong."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib import metadata
from typing import Any

from model.solvers.loaded import Unsolved
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr

CONNECT_SECONDS = 10


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of a cluster that has a worker."""
    try:
        import distributed
    except ImportError:
        why = tr("Dask is not installed.", "Dask no está instalado.")
        fix = tr("Install the extra `cluster`.", "Instale el extra `cluster`.")
        raise InputError.at(f"--scheduler {address}", why, fix) from None
    with _quiet():
        with explained(address, was_connected=False):
            client = distributed.Client(address, timeout=CONNECT_SECONDS)
        with client:
            with explained(address):
                client.wait_for_workers(1, timeout=3 * CONNECT_SECONDS)
            yield client


@contextmanager
def explained(address: str, was_connected: bool = True, also: str = "") -> Iterator[None]:
    """Dask passes on whatever went wrong, here or on a worker."""
    try:
        yield
    except Unsolved:
        raise
    except Exception as error:
        fix = tr(
            "Check that `dask scheduler` and a `dask worker` run there with this version of the program.",
            "Revise que allí corran `dask scheduler` y algún `dask worker` con esta versión del programa.",
        )
        notice = Notice(
            f"--scheduler {address}", _cause(error, was_connected), f"{fix} {also}".strip()
        )
        raise InputError(notice) from None


def wait(client: Any, running: set[Any], until: str = "FIRST_COMPLETED") -> Any:
    """Dask would wait for ever on a scheduler that is silent, or that has no worker left."""
    import distributed

    staffed = time.monotonic()
    while True:
        try:
            return distributed.wait(running, CONNECT_SECONDS / 2, return_when=until)
        except TimeoutError:
            if client.status != "running":
                raise ConnectionError from None
            try:
                workers = client.sync(client.scheduler.ncores, callback_timeout=3 * CONNECT_SECONDS)
            except TimeoutError:
                raise ConnectionError from None
            staffed = time.monotonic() if workers else staffed
            if time.monotonic() - staffed > 3 * CONNECT_SECONDS:
                raise


def refuse_other_version(version: str) -> None:
    """On a worker."""
    if version != (installed := metadata.version("modelo-global")):
        raise RuntimeError(f"modelo-global {installed} != {version}")


def _on_worker(version: str, work: Callable[..., Any], packed: bytes) -> Any:
    refuse_other_version(version)
    return work(*pickle.loads(packed))


def each_on_cluster(
    client: Any, address: str, work: Callable[..., Any], arguments: Sequence[tuple[Any, ...]]
) -> list[Any]:
    """The results in order. Dask does again the work of a worker that dies."""
    version = metadata.version("modelo-global")
    with explained(address):
        tasks = [
            client.submit(_on_worker, version, work, pickle.dumps(given), pure=False)
            for given in arguments
        ]
        wait(client, set(tasks), "ALL_COMPLETED")
        return list(client.gather(tasks))


def _cause(error: Exception, was_connected: bool) -> str:
    if not was_connected:
        return tr("No scheduler answers there.", "Ningún planificador de Dask responde allí.")
    if isinstance(error, TimeoutError):
        return tr("The cluster has no worker.", "El clúster no tiene ningún trabajador.")
    if isinstance(error, OSError) or type(error).__name__.endswith(
        ("CancelledError", "ClosedClientError")
    ):
        return tr(
            "The connection to the scheduler was lost.",
            "Se perdió la conexión con el planificador de Dask.",
        )
    return tr(f"The cluster failed: {error!r}.", f"El clúster falló: {error!r}.")


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for each failure that it also raises."""
    loggers = [
        logging.getLogger(name)
        for name in ("distributed", "distributed.client", "tornado", "asyncio")
    ]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
