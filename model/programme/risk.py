"""Each node's risk in a year, sampled until it can be told from its targets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from model.adequacy.credits import Falls, measured_falls, with_probes
from model.adequacy.monte_carlo import tally
from model.adequacy.monte_carlo.sampling import Effort, Sampler, Stratum, Workers, expected
from model.adequacy.years import StudyYears
from model.fleet import Fleet
from model.programme.journal import Journal
from preprocess.common.progress import Progress
from preprocess.common.units import HOURS_PER_DAY, MWH_PER_GWH, Array
from preprocess.study.scenario import by_name

# To know how far to go; to know whether it passes; to give the figure that is reported.
Purpose = Literal["steer", "decide", "check"]
ERRORS = 2  # standard errors by which a node must be within its targets, for the search
CHECKED_ERROR = 0.05  # of a target: the most standard error of a figure that is reported
_ERROR = {"steer": 0.15, "decide": 0.12, "check": 0.95 * CHECKED_ERROR}
_FEW_STORES = 3  # with more, a sample takes milliseconds, and fewer are drawn
_LOSSES_SEEN = 24  # the samples would hold so many long losses, were the target just met
_LONG_HOURS = 100  # such a loss, unless repairs or the losses seen take longer
_YEARS_AT_ONCE = 9  # so that memory does not grow with the study's length


class Targets:
    """By node, in order of name. Where a node has none, it is infinite."""

    def __init__(self, study: StudyYears) -> None:
        self.problem, self.nodes = study.problem, study.clock.nodes
        scenario = self.problem.scenario
        keys, usual = scenario.plan, scenario.yearly.target_lole_hours
        hours = by_name(keys.lole_hours, self.nodes, keys.lole_hours is not None and usual)
        self.hours = np.array([value or np.inf for value in hours])
        self.shares = np.array(
            [value or np.inf for value in by_name(keys.unserved_share, self.nodes, None)]
        )

    def __bool__(self) -> bool:
        return bool(np.isfinite([self.hours, self.shares]).any())

    def demand_mwh(self, year: int) -> Array:
        return MWH_PER_GWH * np.array([self.problem.demand_gwh(node, year) for node in self.nodes])

    def of_year(self, year: int) -> Array:
        """The most hours, and then the most MWh."""
        return np.array([self.hours, self.shares * self.demand_mwh(year).clip(min=1e-9)])


@dataclass(frozen=True, eq=False)
class Risk:
    """Arrays have a row for LOLE and one for unserved MWh, and a column for each node."""

    losses: Array
    errors: Array
    most: Array
    falls: Falls
    samples: int
    empty_store_share: float  # of the system's short hours

    @property
    def ratio(self) -> Array:
        """By node: its risk over its target, for the target that it is nearer to missing."""
        return np.asarray((self.losses / self.most).max(axis=0))

    @property
    def may_miss(self) -> np.ndarray:
        return np.asarray((self.losses + ERRORS * self.errors > self.most).any(axis=0))


class Question(NamedTuple):
    fleet: Fleet
    most: Array  # as `Targets.of_year`
    perfect_mw: Array | float = 0.0  # by node: added in every hour


class Gauge:
    """All questions of one seed meet the same outages. None is simulated twice."""

    def __init__(
        self, study: StudyYears, workers: Workers, journal: Journal, progress: Progress
    ) -> None:
        self.study, self.workers, self.journal, self.progress = study, workers, journal, progress
        structure = study.structure
        stores = len(structure.hydros) + sum(plant.kind == "storage" for plant in structure.plants)
        is_slow = stores > _FEW_STORES
        self.finest_error = 0.04 if is_slow else 0.02  # of a target, where a node is close to it
        self._most_samples = 20_000 if is_slow else 200_000
        self._effort = Effort(0, 0, 12 if is_slow else 100, 0, 0)

    def risks(
        self, questions: Sequence[Question], purpose: Purpose, seed: int, task: str
    ) -> list[Risk]:
        keys = [self._key(question, purpose, seed) for question in questions]
        new = [
            (key, question)
            for key, question in zip(keys, questions, strict=True)
            if key not in self.journal
        ]
        for done in range(0, len(new), _YEARS_AT_ONCE):
            some = new[done : done + _YEARS_AT_ONCE]

            def tell(news: str, *_: object, done: int = done) -> None:
                self.progress(news, done, len(new) if len(new) > _YEARS_AT_ONCE else None)

            sampler = Sampler(self.workers, seed, self._effort, tell)
            tell(task)
            found = self._sample([question for _, question in some], purpose, sampler, task)
            for (key, _), risk in zip(some, found, strict=True):
                self.journal.add(key, _as_arrays(risk))
        return [_from_arrays(self.journal[key]) for key in keys]

    def _key(self, question: Question, purpose: Purpose, seed: int) -> str:
        fleet, assets = question.fleet, self.study.structure.assets.values()
        sizes = [mw for asset in assets for mw in (fleet.existing(asset), fleet.built(asset))]
        sizes += [fleet.dam_share(hydro) for hydro in self.study.structure.hydros]
        numbers = np.concatenate([sizes, question.most.ravel(), np.ravel(question.perfect_mw)])
        return self.journal.key(
            purpose,
            seed,
            fleet.year,
            (numbers.round(5) + 0.0).tolist(),
            self.study.openings.get(fleet.year),
        )

    def _sample(
        self, questions: Sequence[Question], purpose: Purpose, sampler: Sampler, task: str
    ) -> list[Risk]:
        study = self.study
        fleets = [with_probes(study.structure, question.fleet) for question in questions]
        years, counts = [], []
        for question, fleet in zip(questions, fleets, strict=True):
            strata = [stratum for stratum in study.strata(fleet) if stratum.probability]
            counts.append(count := self._first_samples(strata[0], question, purpose))
            years.append([_with_perfect_mw(s, question.perfect_mw, 4 * count) for s in strata])
        waiting = list(range(len(years)))
        while waiting:
            sampler.extend_each([(years[n], counts[n]) for n in waiting], task)
            wanted = {n: self._wanted(years[n], questions[n], counts[n], purpose) for n in waiting}
            waiting = [n for n in waiting if wanted[n] > counts[n]]
            counts = [wanted[n] if n in waiting else count for n, count in enumerate(counts)]
        risks = []
        for question, fleet, strata, count in zip(questions, fleets, years, counts, strict=True):
            mean = expected(strata).mean
            empty = float(mean[tally.DRY_HOURS] / max(mean[tally.HOURS], 1e-12))
            risks.append(
                Risk(
                    *_losses(strata),
                    question.most,
                    measured_falls(study, fleet, strata),
                    count,
                    empty,
                )
            )
        return risks

    def _first_samples(self, stratum: Stratum, question: Question, purpose: Purpose) -> int:
        year = stratum.year
        if not year.is_random:
            return 2
        outages = [thing.outages for thing in (*year.supplies, *year.ties)]  # type: ignore[attr-defined]
        longest = max([_LONG_HOURS, *(each.mean_repair_hours for each in outages if each.chance)])
        return self._enough_for(longest, question) // (3 if purpose == "steer" else 1)

    def _enough_for(self, hours: float, question: Question) -> int:
        """To see losses that last so long. A target in energy alone is taken as one of a few hours."""
        has_energy_target = np.isfinite(question.most[1]).any()
        target = min(question.most[0].min(), HOURS_PER_DAY / (8 if has_energy_target else 1))
        return int(np.clip(_LOSSES_SEEN * min(hours, 8760) / target, 100, self._most_samples))

    def _wanted(
        self, strata: list[Stratum], question: Question, count: int, purpose: Purpose
    ) -> int:
        """The samples that it should have, going by those that it has."""
        losses, errors = _losses(strata)
        ratios, shares = losses / question.most, errors / question.most
        growth = float((shares / ratios.clip(min=1) / _ERROR[purpose]).max()) ** 2
        is_lost = purpose == "decide" and (ratios - ERRORS * shares > 1).any()
        if purpose != "steer" and not is_lost:
            is_close = np.abs(ratios - 1) < ERRORS * shares
            growth = max(growth, min(float((shares * is_close).max() / self.finest_error) ** 2, 3))
            # A year with a loss has about so many short hours, and the rare long ones must be seen.
            seen = (count * errors[0] ** 2 / losses[0].clip(min=1e-12))[ratios[0] < 1].max(
                initial=0
            )
            growth = max(growth, self._enough_for(seen, question) / count * (seen > 0))
        return (
            count
            if growth <= 1
            else min(int(count * np.clip(1.1 * growth, 1.3, 8)), self._most_samples)
        )


def _with_perfect_mw(stratum: Stratum, mw: Array | float, slope_samples: int) -> Stratum:
    year = replace(stratum.year, load_mw=stratum.year.load_mw - mw)
    return Stratum(year, stratum.probability, slope_samples, stratum.hydrology)


def _losses(strata: list[Stratum]) -> tuple[Array, Array]:
    found, nodes = expected(strata), len(strata[0].year.nodes)
    mean, errors = (
        [tally.node_hours(sums, nodes), tally.node_mwh(sums, nodes)]
        for sums in (found.mean, found.se)
    )
    return np.array(mean), np.array(errors)


def _as_arrays(risk: Risk) -> list[Array]:
    counts = np.array([risk.samples, risk.empty_store_share])
    return [risk.losses, risk.errors, risk.most, counts, *vars(risk.falls).values()]


def _from_arrays(arrays: Sequence[Array]) -> Risk:
    losses, errors, most, (samples, empty), *falls = arrays
    return Risk(losses, errors, most, Falls(*falls), int(samples), float(empty))
