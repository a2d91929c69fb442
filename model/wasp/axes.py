"""The axes along which `expand` builds: each candidate's units, and the sets of hydro projects."""

from collections.abc import Iterable, Iterator
from itertools import combinations, product

import numpy as np

from model.schedule.rules import relation_breaches
from model.wasp.pool import Pool
from preprocess.common.units import Array
from preprocess.system.assets import Plant

Projects = frozenset[str]
_UNBOUNDED = 10**6
_FEW_PROJECTS = 4  # with so few, every set is searched from the start


class UnitAxis:
    """A count of one candidate's units."""

    def __init__(self, pool: Pool, plant: Plant) -> None:
        self.pool = pool
        self.name = plant.name
        self.plant = plant
        self.unit_mw = plant.units.unit_mw
        self.yearly_most = (
            _UNBOUNDED if plant.units.max_per_year is None else plant.units.max_per_year
        )

    def built(self, year: int, count: int) -> dict[str, float]:
        return {self.name: count * self.unit_mw} if count else {}

    def count(self, built: dict[str, float]) -> int:
        return round(built.get(self.name, 0.0) / self.unit_mw)

    def ceilings(self) -> list[int]:
        """By year, the most that the study allows to have been built."""
        count = 0
        ceilings = []
        for year in self.pool.years:
            if self.plant.can_grow(year, year):
                room = self.plant.potential_mw(year) / self.unit_mw
                count = int(min(room + 1e-9, count + self.yearly_most, _UNBOUNDED))
            ceilings.append(count)
        return ceilings

    def moves(self, year: int, before: range, after: range) -> Array:
        """The cost of building from each count to each; infinite where that is not allowed."""
        added = np.array(after) - np.array(before)[:, None]
        is_open = np.array([self.plant.may_have(year, count * self.unit_mw) for count in after])
        allowed = (added == 0) | ((added > 0) & (added <= self.yearly_most) & is_open)
        each = self.pool.money.building(year, self.pool.outlay(self.name, year, 0, self.unit_mw))
        return np.where(allowed, added * each, np.inf)


class HydroAxis:
    """A place in the year's list of sets of projects. A list only grows, so places keep their sets."""

    name = "hydro"

    def __init__(self, pool: Pool, sizes_mw: dict[str, float], in_order: bool) -> None:
        """With `in_order`, a project is built only with those before it."""
        self.pool = pool
        self.sizes_mw = sizes_mw
        self.in_order = in_order
        self.sets: dict[int, list[Projects]] = {year: [] for year in pool.years}
        self._first_year = {
            name: next(
                (year for year in pool.years if pool.hydros[name].may_have(year, mw)), np.inf
            )
            for name, mw in self.sizes_mw.items()
        }

    def built(self, year: int, place: int) -> dict[str, float]:
        return {name: mw for name, mw in self.sizes_mw.items() if name in self.sets[year][place]}

    def start(self, year: int, built: dict[str, float]) -> int:
        """Lists the first projects in their order, about as many as are built. Returns the last place."""
        names = list(self.sizes_mw)
        count = sum(name in built for name in names)
        width = self.pool.keys.tunnel_width
        counts = range(max(count - width, 0), min(count + width, len(names)) + 1)
        last = self._extend(year, (Projects(names[:count]) for count in counts))
        return last if self.sets[year] else self._extend(year, [Projects()])

    def spread(self, year: int, built: dict[str, float]) -> int:
        """Lists every set if the projects are few, or else those around the ones built."""
        names = list(self.sizes_mw)
        if len(names) <= _FEW_PROJECTS:
            sets: Iterable[Iterable[str]] = (
                chosen for size in range(len(names) + 1) for chosen in combinations(names, size)
            )
        else:
            centre = Projects(name for name in names if name in built)
            sets = ((), centre, *self._neighbours(centre))
        self._extend(year, map(Projects, sets))
        return len(self.sets[year]) - 1

    def widen(self, year: int, places: Iterable[int]) -> int:
        """Lists the neighbours of the sets at these places, and returns the last place that they take."""
        around = [self.sets[year][place] for place in places]
        return self._extend(
            year, (other for projects in around for other in self._neighbours(projects))
        )

    def _extend(self, year: int, sets: Iterable[Projects]) -> int:
        places = {projects: place for place, projects in enumerate(self.sets[year])}
        allowed = (subset for subset in sets if subset in places or self._is_allowed(year, subset))
        last = max((places.setdefault(projects, len(places)) for projects in allowed), default=0)
        self.sets[year] = list(places)
        return last

    def _neighbours(self, projects: Projects) -> Iterator[Projects]:
        """The sets with one project more, one fewer, or one in place of another."""
        inside = [name for name in self.sizes_mw if name in projects]
        outside = [name for name in self.sizes_mw if name not in projects]
        yield from (projects ^ {name} for name in self.sizes_mw)
        yield from (projects ^ set(pair) for pair in product(inside, outside))

    def _is_allowed(self, year: int, projects: Projects) -> bool:
        if self.in_order and projects != set(list(self.sizes_mw)[: len(projects)]):
            return False
        breaches = relation_breaches(self.pool.structure, dict.fromkeys(projects, 1.0))
        return all(self._first_year[name] <= year for name in projects) and not any(
            breaches.values()
        )

    def moves(self, year: int, before: range, after: range) -> Array:
        """The cost of building from each set to each; infinite where that is not allowed."""
        pool = self.pool
        costs = {
            name: pool.money.building(year, pool.outlay(name, year, 0, mw))
            if pool.hydros[name].may_have(year, mw)
            else np.inf
            for name, mw in self.sizes_mw.items()
        }
        earlier = self.sets.get(year - 1, [Projects()])[: len(before)]

        def move(start: Projects, end: Projects) -> float:
            added = (cost for name, cost in costs.items() if name in end - start)
            return sum(added) if start <= end else np.inf

        ends = self.sets[year][: len(after)]
        return np.array([[move(start, end) for end in ends] for start in earlier], dtype=float)


Axis = UnitAxis | HydroAxis
