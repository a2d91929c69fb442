"""Where the subproblems are solved: here, in threads. HiGHS lets go of the interpreter while it runs."""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from model.solvers.benders.split import Subproblem
from model.solvers.benders.subproblem import LoadedSubproblem, PricedCut, Prices
from preprocess.common.interrupts import DISPENSABLE
from preprocess.common.units import Array


class Workers(ABC):
    subproblems: Sequence[Subproblem] = ()

    @abstractmethod
    def load(self, subproblems: Sequence[Subproblem]) -> None:
        """These take the place of any earlier ones."""

    @abstractmethod
    def _call(self, method: str, arguments: Mapping[int, tuple[Any, ...]]) -> list[Any]:
        """A method of some subproblems' `LoadedSubproblem`, each with its own arguments."""

    def cuts(self, x: Array, prices: Prices, asked: Sequence[int]) -> list[PricedCut]:
        return self._call("cut", {b: (x[self.subproblems[b].linked], prices) for b in asked})

    def operate(self, x: Array, prices: Prices, aims: Sequence[Array]) -> list[Array]:
        arguments = {
            b: (x[subproblem.linked], prices, [aim[subproblem.columns] for aim in aims])
            for b, subproblem in enumerate(self.subproblems)
        }
        return self._call("operate", arguments)


class Threads(Workers):
    """The answers do not depend on how many there are."""

    def __init__(self, jobs: int | None = None) -> None:
        self._pool = ThreadPoolExecutor(min(jobs or 1 << 30, os.cpu_count() or 1), DISPENSABLE)
        self._loaded: list[LoadedSubproblem] = []

    def load(self, subproblems: Sequence[Subproblem]) -> None:
        earlier, self._loaded = self._loaded[::-1], []
        self.subproblems = subproblems
        for subproblem in subproblems:
            self._loaded.append(loaded := LoadedSubproblem(subproblem))
            if earlier and (old := earlier.pop()).is_warm and old.shape == loaded.shape:
                with old.lock:
                    loaded.start_like(old)

    def _call(self, method: str, arguments: Mapping[int, tuple[Any, ...]]) -> list[Any]:
        every = self._loaded

        def work(b: int) -> Any:
            with every[b].lock:  # after Ctrl-C, the last call may still be running
                return getattr(every[b], method)(*arguments[b])

        # One of each shape is solved from cold. The others start from the basis of the nearest.
        cold = [b for b in arguments if not every[b].is_warm]
        warm_shapes = {lp.shape for lp in every if lp.is_warm}
        firsts = {every[b].shape: b for b in reversed(cold) if every[b].shape not in warm_shapes}
        list(self._pool.map(work, firsts.values()))
        warm = [b for b, lp in enumerate(every) if lp.is_warm] if cold else []
        for b in (b for b in cold if b not in warm):
            alike = (other for other in warm if every[other].shape == every[b].shape)
            every[b].start_like(every[min((abs(other - b), other) for other in alike)[1]])
        return list(self._pool.map(work, arguments))
