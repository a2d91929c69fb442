"""Compiling the hot loops with numba, wherever that can be done."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from preprocess.common.errors import Notice
from preprocess.common.language import tr

try:
    from numba import njit
except ImportError:  # it has no build for some machines, and lags behind a new Python
    njit = None


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit`, kept on disk for the next run. Without numba the loop runs as plain Python."""

    def decorate(loop: Callable[..., Any]) -> Any:
        if njit is None:
            return loop
        from preprocess.common.compiled_cache import LoopCache

        dispatcher = njit(**options)(loop)
        with suppress(RuntimeError):  # no folder for its cache can be written
            dispatcher._cache = LoopCache(loop)
        return dispatcher

    return decorate


def compiled_part(loop: Callable[..., Any]) -> Any:
    """For what a `compiled` loop calls. It may make no array, so that none need be counted.

    It is always inlined: a call would copy every field of the tuples of arrays that it is given.
    """
    return loop if njit is None else njit(_nrt=False, forceinline=True)(loop)


def without_numba() -> list[Notice]:
    """A warning for the commands that plain Python makes slow."""
    why = tr(
        "numba is not installed, so this command may take a hundred times as long.",
        "numba no está instalado, y este comando puede tardar cien veces más.",
    )
    fix = tr(
        "Install it, with pip or conda, under a Python that it supports.",
        "Instálelo, con pip o conda, en un Python que lo admita.",
    )
    return [] if njit else [Notice("", why, fix)]
