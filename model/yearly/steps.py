"""The LP's MW by period as steps that can be built, and the year in which each is taken."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from model.lp.investment.capacity import BUILT_MW
from model.yearly.candidates import Built, Candidates
from model.yearly.rules import breaches

BuildSchedule = dict[int, dict[str, float]]  # MW built to date, by year and plant


@dataclass(frozen=True)
class Step:
    """One unit, one whole hydro project, or a period's MW of what has no units."""

    name: str
    mw: float
    period: int  # by whose end the LP wants it; one past the last if it does not
    rank: float  # within the period


def hydro_steps(candidates: Candidates, plan: pd.DataFrame) -> list[Step]:
    """Each project that the LP touches, at the size that it would have with its whole dam.

    It is due in the first period in which the LP has built over half of that dam.
    """
    steps = []
    for name, rows in plan[plan.kind == "hydro"].groupby("asset", sort=False):
        shares = rows.dam_share.to_numpy()
        if shares[-1] > 1e-6:
            size = min(
                rows.total_mw.iloc[-1] / shares[-1],
                candidates.hydros[name].widths_mw.sum(),
                candidates.hydros[name].potential_mw(candidates.years[-1]),
            )
            steps.append(
                Step(
                    name,
                    round(float(size), 6),
                    int((shares <= 0.5 + 1e-6).sum()),
                    -1 - shares.sum(),
                )
            )
    needs = {(own.plant, own.other) for own in candidates.shape.relations if own.kind == "requires"}
    return sorted(
        steps,
        key=lambda step: (
            step.period,
            round(step.rank, 6),
            sum(step.name == plant for plant, _ in needs),
        ),
    )


def lp_steps(candidates: Candidates, plan: pd.DataFrame) -> list[Step]:
    """Within a period: hydro first, and then the plants that are cheapest to run."""
    steps = [
        step
        for step in hydro_steps(candidates, plan)
        if step.period < len(candidates.system.periods)
    ]
    for name, rows in plan[plan.kind == "plant"].groupby("asset", sort=False):
        plant = candidates.plants[name]
        count = 0
        if not (size := plant.units.unit_mw):
            steps += divisible_steps(name, rows.total_mw)
            continue
        for p, (total, year) in enumerate(zip(rows.total_mw, candidates.shape.years, strict=True)):
            wanted = int(min(total / size + 0.5, plant.potential_mw(year) / size + 1e-9))
            rank = sum(candidates.problem.running_costs(plant, year).values())
            steps += [Step(name, size, p, rank)] * (wanted - count)
            count = max(count, wanted)
    return sorted(steps, key=lambda step: (step.period, round(step.rank, 6)))


def divisible_steps(name: str, totals_mw: pd.Series) -> list[Step]:
    """For a line, or a plant that states no unit_mw."""
    rises = totals_mw.cummax().diff().fillna(totals_mw)
    return [Step(name, mw, p, 0.0) for p, mw in enumerate(rises) if mw > BUILT_MW]


def date_steps(
    candidates: Candidates, steps: list[Step], falls_short: Callable[[int, Built], bool]
) -> BuildSchedule:
    """Each step comes when a year would otherwise fall short, and at the latest when it is due."""
    queue = _Queue(candidates, steps)
    schedule = {}
    for year in candidates.years:
        queue.mend(year)
        for step in list(queue.waiting):
            is_last_chance = not candidates.may_have(step.name, year + 1, 0)
            if year >= candidates.system.periods[step.period].last_year or is_last_chance:
                queue.take(step, year)
        # Of what belongs to later periods, a unit is brought forward sooner than a whole dam.
        now = candidates.system.period_of(year)
        for step in sorted(
            queue.waiting, key=lambda own: own.period > now and own.name in candidates.hydros
        ):
            if queue.is_open(step, year):
                if not falls_short(year, queue.built):
                    break
                queue.take(step, year)
        schedule[year] = dict(queue.built)
    return schedule


class _Queue:
    """The steps still to come, and what is built. No step makes a constraint or a relation worse."""

    def __init__(self, candidates: Candidates, steps: list[Step]) -> None:
        self.candidates = candidates
        self.waiting = list(steps)
        self.built: dict[str, float] = {}

    def _with(self, step: Step) -> dict[str, float]:
        return self.built | {step.name: self.built.get(step.name, 0.0) + step.mw}

    def _miss(self, year: int, built: Built) -> float:
        return float(sum(breaches(self.candidates, year, built).values()))

    def is_open(self, step: Step, year: int) -> bool:
        may_have = self.candidates.may_have(step.name, year, self._with(step)[step.name])
        return may_have and step in self.waiting

    def take(self, step: Step, year: int) -> None:
        """Builds the step with any others that the rules then ask for; or, failing that, nothing."""
        if self.is_open(step, year):
            built = self.built
            waiting = list(self.waiting)
            before = self._miss(year, self.built)
            self.built = self._with(step)
            self.waiting.remove(step)
            self.mend(year)
            if self._miss(year, self.built) > before or not self._can_last(year, built):
                self.built = built
                self.waiting = waiting

    def _can_last(self, year: int, before: Built) -> bool:
        """Nothing is taken down, so a step must not break a later year's rule beyond repair."""
        rest = _Queue(self.candidates, self.waiting)
        rest.built = self.built
        for later in (own for own in self.candidates.shape.years if own > year):
            rest.mend(later)
            if self._miss(later, rest.built) > self._miss(later, before):
                return False
        return True

    def mend(self, year: int) -> None:
        """Builds the first steps that bring the year nearer to its rules."""
        while miss := self._miss(year, self.built):
            helpful = (
                step
                for step in self.waiting
                if self.is_open(step, year) and self._miss(year, self._with(step)) < miss
            )
            if (step := next(helpful, None)) is None:
                return
            self.built = self._with(step)
            self.waiting.remove(step)
