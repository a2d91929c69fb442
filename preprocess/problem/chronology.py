"""Every node's load hour by hour, in the order of the planning year, and what wind and sun offer then."""

import zlib
from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np

from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.names import fold, listing
from preprocess.common.units import HOURS_PER_DAY, YEAR_HOURS, Array, Integers
from preprocess.problem.load_curves import LoadModel
from preprocess.problem.problem import Problem
from preprocess.system.assets import Plant
from preprocess.system.markets import Market
from preprocess.time.hours import run_of_hours

# Where the study gives no hours, these only put them in order: a plateau by day, a peak after dark,
# lighter weekends, and some days heavier than others.
_USUAL_DAY = np.array([60, 57, 55, 54, 56, 62, 68, 76, 83, 87, 89, 91,
                       90, 88, 89, 88, 86, 88, 97, 100, 96, 88, 77, 66]) / 100  # fmt: skip
_USUAL_WEEK = np.array([1, 1, 1, 1, 0.99, 0.92, 0.85])
_DAY_TO_DAY = 0.02
_MOST_APART = 1.0  # the largest spread of a node's own days, in its search


class Chronology:
    def __init__(self, problem: Problem) -> None:
        self.system = problem.system
        self.load = LoadModel(problem)
        self.nodes = tuple(sorted(problem.structure.nodes, key=fold))
        self._shapes = {
            node: shape for node in self.nodes
            if (shape := self.system.demands[node].hourly_shape) is not None
        }  # fmt: skip
        self._variable = [plant for plant in problem.structure.plants if plant.kind == "variable"]
        self.timeline = run_of_hours(self.system.seasons, self._common_hours())
        self.hours, first = len(self.timeline), self.system.seasons[0].months[0]
        self.parts = sorted(self.load.parts, key=lambda part: (part.months[0] - first) % 12)
        lengths = [np.isin(self.timeline.month, part.months).sum() for part in self.parts]
        self.part_starts = np.cumsum([0, *lengths])
        self.loads_mw = lru_cache(None)(self._loads_mw)
        self._steps = lru_cache(4 * len(self.nodes))(self._step_of_hours)

    def _common_hours(self) -> int:
        lengths = {len(shape) for shape in self._shapes.values()}
        if len(lengths) > 1:
            found = listing(f"{node} {len(shape)}" for node, shape in self._shapes.items())
            why = tr(
                f"The nodes' years differ in their hours, and cannot be set side by side: {found}.",
                f"Los años de los nodos difieren en horas, y no se pueden cotejar: {found}.",
            )
            fix = tr("Give them all the same year.", "Dé a todos el mismo año.")
            raise InputError(self.system.info.notice("hourly_load", why, fix))
        factors = (plant.hourly_factor for plant in self._variable)
        return min(
            lengths
            or {len(hourly) for hourly in factors if hourly is not None}
            or {int(YEAR_HOURS)}
        )

    def _loads_mw(self, year: int) -> Array:
        """By hour and node."""
        return self._laid_out(year, self._orders)

    def _laid_out(self, year: int, orders: dict[str, Integers]) -> Array:
        loads = np.zeros((self.hours, len(self.nodes)))
        for n, node in enumerate(self.nodes):
            if node in self._shapes:
                loads[:, n] = self.timeline.sample(self.load.hourly_mw(node, year))
                continue
            if node in self.load.by_blocks:
                loads[:, n] = self._in_blocks_mw(node, year)
                continue
            curves = self.load.sorted_mw(node, year, self.hours)
            loads[orders[node], n] = np.concatenate([curves[part] for part in self.parts])
        return loads

    def _in_blocks_mw(self, node: str, year: int) -> Array:
        """By hour: the load of its block."""
        firsts = np.searchsorted(self.system.timeline.season, self.timeline.season)
        blocks = np.split(self._common_steps - firsts, self.part_starts[1:-1])
        by_part = dict(zip(self.load.parts, self.load.block_loads_mw(node, year), strict=True))
        return np.concatenate(
            [by_part[part][at] for part, at in zip(self.parts, blocks, strict=True)]
        )

    @cached_property
    def _common_steps(self) -> Integers:
        """By hour: its block at every node whose load goes by blocks, as they share them in the LP."""
        year = self.system.years[-1]
        rank = self._block_loads("", year)
        return self.timeline.steps_in(
            self.system.timeline, rank, self._usual_score(""), self.part_starts
        )

    @cached_property
    def _orders(self) -> dict[str, Integers]:
        """For each node with no hourly load: each part's hours, from its heaviest to its lightest.

        The nodes' days differ just enough for the system's peak to be what `coincidence` makes it.
        """
        nodes = [node for node in self.nodes if node not in (*self._shapes, *self.load.by_blocks)]
        year = self.system.years[-1]
        scores = {node: self._usual_score(node) for node in nodes}
        part = np.repeat(np.arange(len(self.parts)), np.diff(self.part_starts))

        def orders(spread: float) -> dict[str, Integers]:
            return {
                node: np.lexsort((-scores[node] * np.exp(spread * self._by_day(node)), part))
                for node in nodes
            }

        def is_too_high(spread: float) -> bool:
            peak = self._laid_out(year, orders(spread)).sum(axis=1).max()
            return bool(peak > self.load.peak_mw(year) * (1 + 1e-9))

        low, high = 0.0, _MOST_APART
        if not nodes or len(self.nodes) == 1 or not is_too_high(low):
            return orders(low)
        for _ in range(12):
            middle = (low + high) / 2
            low, high = (middle, high) if is_too_high(middle) else (low, middle)
        return orders(high)

    def _by_day(self, name: str) -> Array:
        """Always the same normal numbers for a name, one for each day."""
        draws = np.random.RandomState(zlib.crc32(name.encode())).standard_normal(366)
        return draws[np.arange(self.hours) // HOURS_PER_DAY]

    def _usual_score(self, node: str) -> Array:
        """It follows the study's typical days, or else the other nodes' hours, or else a usual week."""
        day, hour = np.divmod(np.arange(self.hours), HOURS_PER_DAY)
        score = _USUAL_DAY[hour] * _USUAL_WEEK[day % 7] * (1 + _DAY_TO_DAY * self._by_day(""))
        if self._shapes:
            year = self.system.years[-1]
            others = np.sum([self.load.hourly_mw(other, year) for other in self._shapes], axis=0)
            score = self.timeline.sample(others) + 1e-9 * score
        score /= score.max()
        steps = self.timeline.steps_by_clock(self.system.timeline)
        blocks = self._block_loads(node, self.system.years[-1])
        return np.where(steps >= 0, blocks[steps] + 1e-3 * score, score)

    def _block_loads(self, node: str, year: int) -> Array:
        """By step, as shares of the highest. No node, or one with no load, has the system's."""
        loads = self.system.demands[node].block_loads_mw(year) if node else np.zeros(0)
        if not loads.any():
            loads = self.load.step_loads_mw(year)
        return np.asarray(loads / max(loads.max(), 1e-12))

    def _step_of_hours(self, node: str, year: int) -> Integers:
        if node in self.load.by_blocks:
            return self._common_steps
        loads = self.loads_mw(year)
        load = at_node if (at_node := loads[:, self.nodes.index(node)]).any() else loads.sum(axis=1)
        if self.load.by_blocks and not at_node.any():
            return self._common_steps
        starts = np.searchsorted(self.timeline.season, np.arange(len(self.system.seasons) + 1))
        return self.timeline.steps_in(
            self.system.timeline, self._block_loads(node, year), load, starts
        )

    def follows_the_clock(self, plant: Plant) -> bool:
        return plant.hourly_factor is not None and len(plant.hourly_factor) == self.hours

    @cached_property
    def hourly_factors(self) -> dict[str, Array]:
        """By name, for the plants and markets whose hours fit the load's."""
        assets: tuple[Plant | Market, ...] = (*self.system.plants, *self.system.markets)
        return {
            asset.name: self.timeline.sample(hourly[0])
            for asset in assets
            if (hourly := asset.hourly_factors) is not None and hourly.shape[1] == self.hours
        }

    def factors(self, plant: Plant | Market, year: int, h: int) -> Array:
        """Its max_factor, by hour."""
        if plant.name in self.hourly_factors:
            return self.hourly_factors[plant.name]
        return self.by_block(plant.max_factor[h], plant.node, year)

    def by_block(self, by_step: Array, node: str, year: int) -> Array:
        """A node's values by step, as values by hour."""
        return np.asarray(by_step[self._steps(node, year)])

    def notices(self) -> Iterator[Notice]:
        yield from self.load.notices()
        if names := listing(node for node in self.nodes if node not in self._shapes):
            why = tr(
                f"There is no hourly_load for {names}, so their hours are put in an assumed order. The "
                "hours of the day, the events' lengths and the help from storage rest on it.",
                f"No hay carga_horaria para {names}, y sus horas se ponen en un orden supuesto. De él "
                "dependen las horas del día, la duración de los eventos y el aporte del almacenamiento.",
            )
            yield Notice(self.system.info.name, why)
        timeless = [plant for plant in self._variable if not self.follows_the_clock(plant)]
        if names := listing(plant.name for plant in timeless if plant.hourly_factor is not None):
            why = tr(
                f"The hours of {names} are not used, because the load's year has {self.hours} hours.",
                f"Las horas de {names} no se usan, porque el año de la carga tiene {self.hours} horas.",
            )
            yield self.system.info.notice("hourly_availability", why)
        if names := listing(plant.name for plant in timeless):
            why = tr(
                f"{names} follow their availability by block, with no calm or cloudy spells. Blocks with "
                "no day go by the order of the load. Loss of load may be understated.",
                f"{names} siguen su disponibilidad por bloque, sin rachas de calma ni de nubes. Los "
                "bloques sin día van por orden de carga. La pérdida de carga puede quedar subestimada.",
            )
            fix = tr("Give hourly_availability.", "Indique disponibilidad_horaria.")
            yield self.system.info.notice("availability", why, fix)
