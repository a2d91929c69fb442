"""Ctrl-C that cannot get lost.

Python raises KeyboardInterrupt wherever the main thread happens to be. In a finaliser, in a callback
of numba's compiler or under a library's bare `except` it is dropped, and in an import or an extension
it can become another error. So each press is also remembered, until some code says that it heeds it.
"""

import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, wait
from contextlib import contextmanager
from typing import Any, TypeVar

DISPENSABLE = "dispensable"  # begins the name of a thread that a stopped command does not wait for
POLL_SECONDS = 0.2  # on Windows, Ctrl-C does not end a wait
_Result = TypeVar("_Result")
_is_pressed = False


class _Press(KeyboardInterrupt):
    """After a plain one has passed through `exec`, Python ends by the signal even if it was caught."""


@contextmanager
def remembering_ctrl_c() -> Iterator[None]:
    """Any error that follows a press leaves this block as KeyboardInterrupt."""
    if not _in_main_thread() or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    report_dropped = sys.unraisablehook

    def press(*_: object) -> None:
        global _is_pressed
        _is_pressed = True
        raise _Press

    def on_dropped(dropped: Any) -> None:
        if not issubclass(dropped.exc_type, KeyboardInterrupt):
            report_dropped(dropped)

    sys.unraisablehook = on_dropped
    signal.signal(signal.SIGINT, press)
    try:
        yield
    except Exception:
        raise_lost_ctrl_c()
        raise
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.unraisablehook = report_dropped
        heed_ctrl_c()


def raise_lost_ctrl_c() -> None:
    """Raises again a press that nothing has heeded."""
    if _is_pressed and _in_main_thread():
        raise _Press


def heed_ctrl_c() -> None:
    """For code that catches KeyboardInterrupt and goes on, to save what it has found."""
    global _is_pressed
    if _in_main_thread():
        _is_pressed = False


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def interruptible_map(
    threads: Executor, work: Callable[..., _Result], arguments: Iterable[Iterable[Any]]
) -> Iterator[_Result]:
    """The results in order. Ctrl-C is heard during a long call, on Windows too."""
    for future in [threads.submit(work, *each) for each in arguments]:
        while not future.done():
            wait([future], POLL_SECONDS)
        yield future.result()


def has_dispensable_threads() -> bool:
    """Whether work was left behind, for which Python would wait before it exits."""
    left = [thread for thread in threading.enumerate() if thread.name.startswith(DISPENSABLE)]
    return any(thread.is_alive() for thread in left)
