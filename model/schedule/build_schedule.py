"""A build schedule: what has been built and closed by each year."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from model.fleet import SOME_MW, Fleet
from preprocess.problem.structure import ModelStructure

ToDate = dict[int, dict[str, float]]  # MW to date, by year and asset


class Vintage(NamedTuple):
    year: int
    mw: float
    end: int | None  # the first year in which it no longer serves


def life_years(structure: ModelStructure, name: str) -> float:
    """Of what is added to an asset. It is infinite where that is renewed."""
    first = next(iter(structure.investments_of.get(name, ())), -1)
    return structure.investments[first].life_years if first in structure.life_ends else math.inf


@dataclass(frozen=True, eq=False)
class BuildSchedule:
    built_mw: ToDate  # and still standing; it has every year of the study
    closed_mw: ToDate = field(default_factory=dict)  # of the plants that exist

    def fleet(self, year: int) -> Fleet:
        built = {name: mw for name, mw in self.built_mw.get(year, {}).items() if mw > SOME_MW}
        return Fleet(year, built, self.closed_mw.get(year, {}))

    def __iter__(self) -> Iterator[Fleet]:
        return map(self.fleet, self.built_mw)

    def __len__(self) -> int:
        return len(self.built_mw)

    def changes(self, year: int) -> dict[str, float]:
        """By asset: the MW that the year adds, or below 0, those that it takes out of service."""
        changes = {
            name: sign * (to_date[year].get(name, 0.0) - to_date.get(year - 1, {}).get(name, 0.0))
            for sign, to_date in ((1, self.built_mw), (-1, self.closed_mw))
            if year in to_date
            for name in to_date.get(year - 1, {}) | to_date[year]
        }
        return {name: mw for name, mw in changes.items() if abs(mw) > SOME_MW}

    def vintages(self, name: str, life_years: float = math.inf) -> list[Vintage]:
        """What is added to an asset, in order. The oldest MW leave first. Those that pass `life_years` are
        built again, if the schedule still has them.
        """
        gone: list[Vintage] = []
        standing: list[Vintage] = []
        for year, built in self.built_mw.items():
            gone += [v._replace(end=year) for v in standing if year >= v.year + life_years]
            standing = [v for v in standing if year < v.year + life_years]
            more = built.get(name, 0.0) - sum(v.mw for v in standing)
            if more > SOME_MW:
                standing.append(Vintage(year, more, None))
            while more < -SOME_MW:
                oldest = standing.pop(0)
                gone.append(Vintage(oldest.year, min(oldest.mw, -more), year))
                if (more := more + oldest.mw) > SOME_MW:
                    standing.insert(0, oldest._replace(mw=more))
        return sorted([*gone, *standing], key=lambda vintage: vintage.year)

    def added_mw(self, structure: ModelStructure, name: str) -> dict[int, float]:
        """By year, with what takes the place of plants at the end of their life."""
        added, life = dict.fromkeys(self.built_mw, 0.0), life_years(structure, name)
        for vintage in self.vintages(name, life):
            added[vintage.year] += vintage.mw
        return added
