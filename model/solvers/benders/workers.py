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
    def call(self, method: str, arguments: Mapping[int, tuple[Any, ...]]) -> list[Any]:
        """A method of some subproblems' `LoadedSubproblem`, each with its own arguments."""

    def cuts(self, x: Array, prices: Prices, asked: Sequence[int]) -> list[PricedCut]:
        return self.cuts_at({b: (x[self.subproblems[b].linked], prices) for b in asked})

    def cuts_at(self, points: Mapping[int, tuple[Array, Prices]]) -> list[PricedCut]:
        """Each subproblem has its own linked columns, and its own prices."""
        return self.call("cut", points)

    def operate(self, x: Array, prices: Prices, aims: Sequence[Array]) -> list[Array]:
        arguments = {
            b: (x[subproblem.linked], prices, [aim[subproblem.columns] for aim in aims])
            for b, subproblem in enumerate(self.subproblems)
        }
        return self.call("operate", arguments)


class Share(Workers):
    """One model's subproblems, on workers that hold those of several."""

    def __init__(self, workers: Workers) -> None:
        self.workers = workers
        self.first = 0  # its place among theirs

    def load(self, subproblems: Sequence[Subproblem]) -> None:
        self.subproblems = subproblems

    @staticmethod
    def load_all(shares: Sequence["Share"]) -> None:
        every: list[Subproblem] = []
        for share in shares:
            share.first = len(every)
            every += share.subproblems
        shares[0].workers.load(every)

    def call(self, method: str, arguments: Mapping[int, tuple[Any, ...]]) -> list[Any]:
        return self.workers.call(method, {self.first + b: given for b, given in arguments.items()})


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

    def call(self, method: str, arguments: Mapping[int, tuple[Any, ...]]) -> list[Any]:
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
