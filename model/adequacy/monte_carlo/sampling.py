"""Many samples, on threads or a cluster, until their error is small enough."""

import math
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from numbers import Integral
from typing import Any

import numpy as np

from model.adequacy.monte_carlo import tally
from model.adequacy.monte_carlo.batch import Packed, pack, run_batch
from model.adequacy.monte_carlo.slopes import Slopes
from model.adequacy.monte_carlo.system import SystemYear
from model.adequacy.monte_carlo.tally import Estimate
from model.adequacy.monte_carlo.year import sample_years
from preprocess.common.errors import InputError, Notice
from preprocess.common.interrupts import DISPENSABLE, interruptible_map
from preprocess.common.language import number, tr
from preprocess.common.progress import Progress
from preprocess.common.units import Array

RELATIVE_ERROR = 0.02  # of LOLE and of unserved energy, at which sampling stops
_UNDRAWN = 0.1  # of a year's samples, for each hydrology of probability 0
_WAVE = 64  # batches in hand at one time, so that memory does not grow with the samples

# Calls a function with each set of arguments, and gives the results in that order.
Workers = Callable[[Callable[..., Any], list[tuple[Any, ...]]], Iterable[Any]]


@dataclass(frozen=True)
class Effort:
    """In sample years. It goes by the kind of system and not by the clock, so that runs repeat."""

    first: int  # in all
    most: int  # in all
    batch: int
    of_lines: int
    of_credits: int

    @staticmethod
    def of(years: Iterable[SystemYear]) -> "Effort":
        return Effort.by_kind(any(year.stores and len(year.load_mw) > 1000 for year in years))

    @staticmethod
    def by_kind(has_stores: bool) -> "Effort":
        """Few days can be skipped where there are stores."""
        if has_stores:
            return Effort(400, 20_000, 25, 200, 60)
        return Effort(1000, 200_000, 1000, 4000, 2000)


@dataclass(frozen=True)
class Sampling:
    """What the planner asks for."""

    samples: int | None = None  # of each year
    seed: int = 1
    jobs: int | None = None
    scheduler: str | None = None
    worth: bool = True  # whether to measure the lines' worth and the capacity credits

    def __post_init__(self) -> None:
        for name, least in (("samples", 2), ("seed", 0), ("jobs", 1)):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, Integral) and int(value) >= least):
                why = tr(
                    f"It must be a whole number, {least} or more.",
                    f"Debe ser un número entero, {least} o más.",
                )
                raise InputError.at(name, why)

    def effort(self, years: Iterable[SystemYear]) -> Effort:
        effort = Effort.of(years)
        return effort if self.worth else replace(effort, of_lines=0, of_credits=0)

    @contextmanager
    def workers(self) -> Iterator[Workers]:
        if address := self.scheduler:
            from model.solvers.cluster import connected, each_on_cluster

            with connected(address) as client:
                yield lambda work, arguments: each_on_cluster(client, address, work, arguments)
            return
        threads = ThreadPoolExecutor(self.jobs or os.cpu_count(), DISPENSABLE)
        try:
            yield lambda work, arguments: interruptible_map(threads, work, arguments)
        finally:
            # One of them may be compiling the loop, which takes long and cannot be stopped.
            threads.shutdown(wait=False, cancel_futures=True)

    def notices(self) -> list[Notice]:
        why = tr("It is not used with --scheduler.", "No se usa con --scheduler.")
        return [Notice("--jobs", why)] if self.jobs and self.scheduler else []


class Stratum:
    """One year in one hydrology, and the sums of its samples so far."""

    def __init__(
        self,
        year: SystemYear,
        probability: float = 1.0,
        slope_samples: int = 0,
        hydrology: int = 0,
        share: float = 1.0,
    ) -> None:
        """Slopes are taken in the batches that start within the first `slope_samples`. `share` is of its
        hydrology, which has a stratum for each weather year and each case of opening levels.
        """
        self.year = year
        self.hydrology = hydrology
        self.share = share
        self.slope_samples = slope_samples
        self.slopes: list[tuple[int, Array, Slopes]] = []  # by batch: its samples, tally and slopes
        self.probability = probability
        self.packed: Packed | None = None
        self.count = 0
        self.sums = np.zeros((2, tally.tally_size(len(year.nodes))))

    @property
    def estimate(self) -> Estimate:
        return Estimate.of_sums(self.sums[0], self.sums[1], self.count, self.year.is_random)


def expected(strata: Sequence[Stratum]) -> Estimate:
    """Of one year, over its hydrologies."""
    return Estimate.weighed(
        (stratum.probability, stratum.estimate) for stratum in strata if stratum.probability
    )


def mean_year(years: Sequence[Sequence[Stratum]]) -> Estimate:
    return Estimate.weighed((1 / len(years), expected(year)) for year in years)


def shared_out(samples: int, strata: Sequence[Stratum]) -> list[int]:
    """The hydrologies take a year's samples in proportion, which is steadier than drawing each."""
    ends = np.round(np.cumsum([0, *(stratum.probability for stratum in strata)]) * samples)
    return [
        max(int(count if stratum.probability else samples * _UNDRAWN), 2)
        for stratum, count in zip(strata, np.diff(ends), strict=True)
    ]


class Sampler:
    def __init__(self, workers: Workers, seed: int, effort: Effort, progress: Progress) -> None:
        self.workers = workers
        self.seed = int(seed)
        self.effort = effort
        self.progress = progress

    def _batches(
        self, wanted: Sequence[tuple[Stratum, int]], by_node: bool, task: str
    ) -> Iterator[tuple[Stratum, Any]]:
        """Brings each stratum to its count, always in the same batches and order."""
        new = [stratum for stratum, _ in wanted if stratum.packed is None]
        if not getattr(sample_years, "signatures", True):
            news = tr(
                "Preparing the simulation, which is slow the first time",
                "Preparando la simulación, que tarda la primera vez",
            )
            self.progress(news, 0, None)
        years = [(stratum.year, stratum.slope_samples > 0) for stratum in new]
        for stratum, packed in zip(new, self.workers(pack, years), strict=True):
            stratum.packed = packed
        size, done = self.effort.batch, 0
        spans = [
            (stratum, stratum.count, count) for stratum, count in wanted if count > stratum.count
        ]
        total = sum(stop - start for _, start, stop in spans)
        batches = (
            (stratum, first, min(size, stop - first))
            for stratum, start, stop in spans
            for first in range(start, stop, size)
        )
        while wave := list(islice(batches, _WAVE)):
            calls = [
                (stratum.packed, self.seed, first, count, by_node, first < stratum.slope_samples)
                for stratum, first, count in wave
            ]
            for (stratum, _, count), batch in zip(
                wave, self.workers(run_batch, calls), strict=True
            ):
                stratum.count += count
                stratum.sums += batch.sums
                if batch.slopes:
                    stratum.slopes.append((count, batch.sums[0], batch.slopes))
                done += count
                if task:
                    self.progress(task, done, total)
                yield stratum, batch

    def extend(
        self, years: Sequence[Sequence[Stratum]], samples: int, is_quiet: bool = False
    ) -> None:
        """To so many samples of each year."""
        count = number(samples * len(years))
        task = tr(f"Sampling {count} years", f"Muestreando {count} años")
        self.extend_each([(year, samples) for year in years], "" if is_quiet else task)

    def extend_each(self, years: Sequence[tuple[Sequence[Stratum], int]], task: str) -> None:
        """Each year to its own number of samples."""
        wanted = [
            pair
            for year, count in years
            for pair in zip(year, shared_out(count, year), strict=True)
        ]
        for _ in self._batches(wanted, True, task):
            pass

    def until_steady(self, years: Sequence[Sequence[Stratum]]) -> int:
        """Returns the samples of each year."""
        samples = max(math.ceil(self.effort.first / len(years)), 30)
        most = max(self.effort.most // len(years), samples)
        while True:
            self.extend(years, samples)
            error = relative_error(mean_year(years))
            if error <= RELATIVE_ERROR or samples == most:
                return samples
            growth = np.clip(1.1 * (error / RELATIVE_ERROR) ** 2, 1.25, 8)
            samples = min(math.ceil(samples * growth), most)

    def paired(self, strata: Sequence[Stratum], samples: int) -> list[Array]:
        """For each new stratum, the hours and MWh of every sample. Like years meet like outages."""
        found: dict[Stratum, list[Array]] = {stratum: [] for stratum in strata}
        wanted = list(zip(strata, shared_out(samples, strata), strict=True))
        for stratum_run, batch in self._batches(wanted, False, ""):
            found[stratum_run].append(batch.losses)
        return [np.concatenate(pieces) for pieces in found.values()]


def relative_error(estimate: Estimate) -> float:
    """The larger of those of LOLE and unserved energy."""
    watched = [tally.HOURS, tally.MWH]
    if not estimate.mean[tally.HOURS]:
        return math.inf if estimate.largest_weight else 0.0
    return float((estimate.se[watched] / estimate.mean[watched]).max())
