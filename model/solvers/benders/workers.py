"""Where the subproblems are solved: here, in threads. HiGHS lets go of the interpreter while it runs."""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from model.solvers.benders.split import Part
from model.solvers.benders.subproblem import Cut, Prices, Subproblem
from preprocess.common.interrupts import DISPENSABLE
from preprocess.common.units import Array


class Workers(ABC):
    parts: Sequence[Part] = ()

    @abstractmethod
    def load(self, parts: Sequence[Part]) -> None:
        """These take the place of any earlier ones."""

    @abstractmethod
    def _call(self, method: str, arguments: Mapping[int, tuple[Any, ...]]) -> list[Any]:
        """A method of some parts' `Subproblem`, each with its own arguments."""

    def cuts(self, x: Array, prices: Prices, parts: Sequence[int]) -> list[Cut]:
        return self._call("cut", {b: (x[self.parts[b].linked], prices) for b in parts})

    def operate(self, x: Array, prices: Prices, aims: Sequence[Array]) -> list[Array]:
        arguments = {
            b: (x[part.linked], prices, [aim[part.columns] for aim in aims])
            for b, part in enumerate(self.parts)
        }
        return self._call("operate", arguments)


class Threads(Workers):
    """The answers do not depend on how many there are."""

    def __init__(self, jobs: int | None = None) -> None:
        self._pool = ThreadPoolExecutor(min(jobs or 1 << 30, os.cpu_count() or 1), DISPENSABLE)
        self._subproblems: list[Subproblem] = []

    def load(self, parts: Sequence[Part]) -> None:
        earlier, self._subproblems = self._subproblems[::-1], []
        self.parts = parts
        for part in parts:
            self._subproblems.append(own := Subproblem(part))
            if earlier and (old := earlier.pop()).is_warm and old.shape == own.shape:
                with old.lock:
                    own.start_like(old)

    def _call(self, method: str, arguments: Mapping[int, tuple[Any, ...]]) -> list[Any]:
        every = self._subproblems

        def work(b: int) -> Any:
            with every[b].lock:  # after Ctrl-C, the last call may still be running
                return getattr(every[b], method)(*arguments[b])

        # One of each shape is solved from cold. The others start from the basis of the nearest.
        cold = [b for b in arguments if not every[b].is_warm]
        warm_shapes = {own.shape for own in every if own.is_warm}
        firsts = {every[b].shape: b for b in reversed(cold) if every[b].shape not in warm_shapes}
        list(self._pool.map(work, firsts.values()))
        warm = [b for b, own in enumerate(every) if own.is_warm] if cold else []
        for b in (b for b in cold if b not in warm):
            alike = (other for other in warm if every[other].shape == every[b].shape)
            every[b].start_like(every[min((abs(other - b), other) for other in alike)[1]])
        return list(self._pool.map(work, arguments))
