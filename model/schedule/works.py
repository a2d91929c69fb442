"""The LP's MW by period as works that can be built, and the year in which each is taken."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from model.fleet import SOME_MW, Fleet
from model.schedule.build_schedule import BuildSchedule
from model.schedule.rules import total_miss
from preprocess.common.language import Text
from preprocess.problem.problem import Problem
from preprocess.problem.structure import ModelStructure

DATING = Text("Dating the plan", "Fechando el plan")


@dataclass(frozen=True)
class Work:
    """One unit, one whole hydro project, or a period's MW of what has no units."""

    name: str
    mw: float
    period: int  # by whose end the LP wants it; one past the last if it does not
    rank: float  # within the period


def hydro_works(structure: ModelStructure, plan: pd.DataFrame) -> list[Work]:
    """Each project that the LP touches, at the size that it would have with its whole dam.

    It is due in the first period in which the LP has built over half of that dam.
    """
    works = []
    for name, rows in plan[plan.kind == "hydro"].groupby("asset", sort=False):
        shares, hydro = rows.dam_share.to_numpy(), structure.hydros_by_name[name]
        if shares[-1] > 1e-6:
            largest = min(hydro.widths_mw.sum(), hydro.potential_mw(structure.years[-1]))
            size = round(float(min(rows.total_mw.iloc[-1] / shares[-1], largest)), 6)
            works.append(Work(name, size, int((shares <= 0.5 + 1e-6).sum()), -1 - shares.sum()))
    needs = {(rule.plant, rule.other) for rule in structure.relations if rule.kind == "requires"}
    needy = [plant for plant, _ in needs]
    return sorted(
        works, key=lambda work: (work.period, round(work.rank, 6), needy.count(work.name))
    )


def lp_works(problem: Problem, plan: pd.DataFrame) -> list[Work]:
    """Within a period: hydro first, and then the plants that are cheapest to run."""
    structure = problem.structure
    works = [work for work in hydro_works(structure, plan) if work.period < len(structure.years)]
    for name, rows in plan[plan.kind == "plant"].groupby("asset", sort=False):
        plant, count = structure.plants_by_name[name], 0
        if not (size := plant.units.unit_mw):
            works += divisible_works(name, rows.total_mw)
            continue
        for p, (total, year) in enumerate(zip(rows.total_mw, structure.years, strict=True)):
            wanted = int(min(total / size + 0.5, plant.potential_mw(year) / size + 1e-9))
            rank = sum(problem.running_costs(plant, year).values())
            works += [Work(name, size, p, rank)] * (wanted - count)
            count = max(count, wanted)
    return sorted(works, key=lambda work: (work.period, round(work.rank, 6)))


def divisible_works(name: str, totals_mw: pd.Series) -> list[Work]:
    """For a line, or a plant that states no unit_mw."""
    rises = totals_mw.cummax().diff().fillna(totals_mw)
    return [Work(name, mw, p, 0.0) for p, mw in enumerate(rises) if mw > SOME_MW]


def date_works(
    structure: ModelStructure, works: list[Work], falls_short: Callable[[Fleet], bool]
) -> BuildSchedule:
    """Each work comes when a year would otherwise fall short, and at the latest when it is due."""
    queue, built = _Queue(structure, works), {}
    for year in structure.system.years:
        queue.mend(year)
        for work in list(queue.waiting):
            is_last_chance = not structure.assets[work.name].may_have(year + 1, 0)
            if year >= structure.years[work.period] or is_last_chance:
                queue.take(work, year)
        # Of what belongs to later periods, a unit is brought forward sooner than a whole dam.
        now, dams = structure.system.period_of(year), structure.hydros_by_name
        for work in sorted(queue.waiting, key=lambda work: work.period > now and work.name in dams):
            if queue.is_open(work, year):
                if not falls_short(Fleet(year, queue.built)):
                    break
                queue.take(work, year)
        built[year] = dict(queue.built)
    return BuildSchedule(built)


class _Queue:
    """The works still to come, and what is built. No work makes a constraint or a relation worse."""

    def __init__(self, structure: ModelStructure, works: list[Work]) -> None:
        self.structure = structure
        self.waiting = list(works)
        self.built: dict[str, float] = {}

    def _with(self, work: Work) -> dict[str, float]:
        return self.built | {work.name: self.built.get(work.name, 0.0) + work.mw}

    def _miss(self, year: int, built: dict[str, float]) -> float:
        return total_miss(self.structure, Fleet(year, built))

    def is_open(self, work: Work, year: int) -> bool:
        may_have = self.structure.assets[work.name].may_have(year, self._with(work)[work.name])
        return may_have and work in self.waiting

    def take(self, work: Work, year: int) -> None:
        """Builds the work with any others that the rules then ask for; or, failing that, nothing."""
        if self.is_open(work, year):
            built, waiting = self.built, list(self.waiting)
            before = self._miss(year, built)
            self.built = self._with(work)
            self.waiting.remove(work)
            self.mend(year)
            if self._miss(year, self.built) > before or not self._can_last(year, built):
                self.built, self.waiting = built, waiting

    def _can_last(self, year: int, before: dict[str, float]) -> bool:
        """Nothing is taken down, so a work must not break a later year's rule beyond repair."""
        rest = _Queue(self.structure, self.waiting)
        rest.built = self.built
        for later in (last for last in self.structure.years if last > year):
            rest.mend(later)
            if self._miss(later, rest.built) > self._miss(later, before):
                return False
        return True

    def mend(self, year: int) -> None:
        """Builds the first works that bring the year nearer to its rules."""
        while miss := self._miss(year, self.built):
            helpful = (
                work
                for work in self.waiting
                if self.is_open(work, year) and self._miss(year, self._with(work)) < miss
            )
            if (work := next(helpful, None)) is None:
                return
            self.built = self._with(work)
            self.waiting.remove(work)
