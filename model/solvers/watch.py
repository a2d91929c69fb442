"""A long run of HiGHS in a thread of its own, so that Ctrl-C and time limits are always heeded.

HiGHS asks whether to stop between iterations, but not while it presolves, factorises or crosses
over, which can take minutes. A run that does not stop when asked is left to end by itself.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from preprocess.common.interrupts import DISPENSABLE, POLL_SECONDS, heed_ctrl_c
from preprocess.common.units import Array

_GRACE_SECONDS = 1.0  # that HiGHS gets to stop by itself


@dataclass
class Watch:
    """What is known of a run while it lasts, and of how it ended."""

    best_cost: float = np.inf  # of an integer solve's best plan so far
    best_values: Array | None = None
    gap: float = 1.0
    interrupted: bool = False
    abandoned: bool = False  # HiGHS is still running, and must not be touched again


def run_watched(highs: Any, seconds: float, show: Callable[[Watch], None]) -> Watch:
    watch = Watch()
    ended = threading.Event()
    failures: list[BaseException] = []
    stop_at = time.monotonic() + seconds

    def poll(event: Any) -> None:
        event.interrupt(watch.interrupted or watch.abandoned)

    def poll_search(event: Any) -> None:
        watch.gap = min(event.data_out.mip_gap, 1.0)
        poll(event)

    def keep(event: Any) -> None:
        watch.best_values = np.array(event.data_out.mip_solution)
        watch.best_cost = event.data_out.objective_function_value
        watch.gap = min(event.data_out.mip_gap, 1.0)

    callbacks = (
        (highs.cbIpmInterrupt, poll),
        (highs.cbSimplexInterrupt, poll),
        (highs.cbMipInterrupt, poll_search),
        (highs.cbMipImprovingSolution, keep),
    )

    def work() -> None:
        try:
            highs.run()
        except Exception as error:
            failures.append(error)
        finally:
            highs.resetGlobalScheduler(False)  # this thread's; left running, it can hang Windows
            ended.set()

    for source, callback in callbacks:
        source.subscribe(callback)
    is_started = False
    try:
        while time.monotonic() < stop_at + _GRACE_SECONDS:
            try:
                if not is_started:  # here, because Ctrl-C may come while the thread starts
                    is_started = True
                    threading.Thread(target=work, name=f"{DISPENSABLE} HiGHS").start()
                if ended.wait(POLL_SECONDS):
                    break
                show(watch)
            except KeyboardInterrupt:
                heed_ctrl_c()
                watch.interrupted = True
                stop_at = min(stop_at, time.monotonic())
    finally:
        watch.abandoned = not ended.is_set()
    for source, callback in () if watch.abandoned else callbacks:
        source.unsubscribe(callback)
    if failures:
        raise failures[0]
    return watch
