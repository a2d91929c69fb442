"""Every node's load hour by hour, in the order of the planning year, and what wind and sun offer then."""

import zlib
from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from preprocess.common.calendar import hour_months
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.names import fold, listing
from preprocess.common.units import HOURS_PER_DAY, YEAR_HOURS, Array
from preprocess.problem.load_curves import LoadModel
from preprocess.problem.problem import Problem
from preprocess.system.assets import Plant

Hours = NDArray[np.intp]
# Where the study gives no hours, these only put them in order: a plateau by day, a peak after dark,
# lighter weekends, and some days heavier than others.
_USUAL_DAY = np.array([60, 57, 55, 54, 56, 62, 68, 76, 83, 87, 89, 91,
                       90, 88, 89, 88, 86, 88, 97, 100, 96, 88, 77, 66]) / 100  # fmt: skip
_USUAL_WEEK = np.array([1, 1, 1, 1, 0.99, 0.92, 0.85])
_DAY_TO_DAY = 0.02
_MOST_APART = 1.0  # the largest spread of a node's own days, in its search
_GOLDEN = (5**0.5 - 1) / 2  # its multiples fall evenly between 0 and 1


class Chronology:
    """The year opens with the first season. Hourly series are rolled round to that month."""

    def __init__(self, problem: Problem) -> None:
        self.system = problem.system
        self.load = LoadModel(problem)
        self.nodes = tuple(sorted(problem.shape.nodes, key=fold))
        self._shapes = {
            node: shape for node in self.nodes
            if (shape := self.system.demands[node].hourly_shape) is not None
        }  # fmt: skip
        self._variable = [plant for plant in problem.shape.plants if plant.kind == "variable"]
        self.hours = self._common_hours()
        first = self.system.seasons[0].months[0]
        months = np.asarray(hour_months(self.hours))
        self._clock = np.roll(np.arange(self.hours), -int(np.argmax(months == first)))
        self.months = months[self._clock]
        self.parts = sorted(self.load.parts, key=lambda part: (part.months[0] - first) % 12)
        lengths = [np.isin(self.months, part.months).sum() for part in self.parts]
        self.part_starts = np.cumsum([0, *lengths])
        self.seasons = np.repeat([part.season for part in self.parts], lengths)
        self.loads_mw = lru_cache(None)(self._loads_mw)
        self._slices = lru_cache(4 * len(self.nodes))(self._slice_of_hours)

    def _common_hours(self) -> int:
        lengths = {len(shape) for shape in self._shapes.values()}
        if len(lengths) > 1:
            own = listing(f"{node} {len(shape)}" for node, shape in self._shapes.items())
            why = tr(
                f"The nodes' years differ in their hours, and cannot be set side by side: {own}.",
                f"Los años de los nodos difieren en horas, y no se pueden cotejar: {own}.",
            )
            fix = tr("Give them all the same year.", "Dé a todos el mismo año.")
            raise InputError(self.system.info.origin("hourly_load").notice(None, why, fix))
        factors = (own.hourly_factor for own in self._variable)
        return min(lengths or {len(own) for own in factors if own is not None} or {int(YEAR_HOURS)})

    def _loads_mw(self, year: int) -> Array:
        """By hour and node."""
        return self._laid_out(year, self._orders)

    def _laid_out(self, year: int, orders: dict[str, Hours]) -> Array:
        loads = np.zeros((self.hours, len(self.nodes)))
        for n, node in enumerate(self.nodes):
            if node in self._shapes:
                loads[:, n] = self.load.hourly_mw(node, year)[self._clock]
                continue
            if node in self.load.by_blocks:
                loads[:, n] = self._in_blocks_mw(node, year)
                continue
            curves = self.load.sorted_mw(node, year, self.hours)
            loads[orders[node], n] = np.concatenate([curves[part] for part in self.parts])
        return loads

    def _in_blocks_mw(self, node: str, year: int) -> Array:
        """By hour: the load of its block."""
        firsts = np.searchsorted([part.season for part in self.system.slices], self.seasons)
        blocks = np.split(self._common_slices - firsts, self.part_starts[1:-1])
        by_part = dict(zip(self.load.parts, self.load.block_loads_mw(node, year), strict=True))
        return np.concatenate(
            [by_part[part][at] for part, at in zip(self.parts, blocks, strict=True)]
        )

    @cached_property
    def _common_slices(self) -> Hours:
        """By hour: its block at every node whose load goes by blocks, as they share them in the LP."""
        year = self.system.years[-1]
        rank = self._block_loads("", year)
        return self._ranked_slices(rank, self._usual_score(""), self.part_starts)

    @cached_property
    def _orders(self) -> dict[str, Hours]:
        """For each node with no hourly load: each part's hours, from its heaviest to its lightest.

        The nodes' days differ just enough for the system's peak to be what `coincidence` makes it.
        """
        nodes = [node for node in self.nodes if node not in (*self._shapes, *self.load.by_blocks)]
        year = self.system.years[-1]
        scores = {node: self._usual_score(node) for node in nodes}
        part = np.repeat(np.arange(len(self.parts)), np.diff(self.part_starts))

        def orders(spread: float) -> dict[str, Hours]:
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
            others = np.sum([self.load.hourly_mw(own, year) for own in self._shapes], axis=0)
            score = others[self._clock] + 1e-9 * score
        score /= score.max()
        slices, blocks = self._slices_by_clock, self._block_loads(node, self.system.years[-1])
        return np.where(slices >= 0, blocks[slices] + 1e-3 * score, score)

    def _block_loads(self, node: str, year: int) -> Array:
        """By slice, as shares of the highest. No node, or one with no load, has the system's."""
        loads = self.system.demands[node].block_loads_mw(year) if node else np.zeros(0)
        if not loads.any():
            loads = np.sum(
                [self.system.demands[own].block_loads_mw(year) for own in self.nodes], axis=0
            )
        return np.asarray(loads / max(loads.max(), 1e-12))

    @cached_property
    def _slices_by_clock(self) -> Hours:
        """By hour: its block, where the season has typical days; else -1."""
        found = np.full(self.hours, -1)
        for s in range(len(self.system.seasons)):
            days = [own for (season, _), own in sorted(self.system.days.items()) if season == s]
            if days:
                steps = [np.cumsum([self.system.slices[t].step_hours for t in own]) for own in days]
                middles = np.arange(HOURS_PER_DAY) + 0.5
                pairs = zip(days, steps, strict=True)
                by_hour = np.array(
                    [np.take(own, ends.searchsorted(middles)) for own, ends in pairs]
                )
                hours = [sum(self.system.slices[t].hours for t in own) for own in days]
                count = (self.seasons == s).sum() // HOURS_PER_DAY
                found[self.seasons == s] = by_hour[_dealt(hours, count)].ravel()
        return found

    def _slice_of_hours(self, node: str, year: int) -> Hours:
        if node in self.load.by_blocks:
            return self._common_slices
        loads = self.loads_mw(year)
        load = own if (own := loads[:, self.nodes.index(node)]).any() else loads.sum(axis=1)
        if self.load.by_blocks and not own.any():
            return self._common_slices
        starts = np.searchsorted(self.seasons, np.arange(len(self.system.seasons) + 1))
        return self._ranked_slices(self._block_loads(node, year), load, starts)

    def _ranked_slices(self, block_loads: Array, load: Array, starts: Hours) -> Hours:
        """Between each start and the next, blocks with no clock take the hours in order of `load`,
        the block of highest load first.
        """
        found = self._slices_by_clock.copy()
        rank = np.round(-block_loads, 9)
        for first, end in pairwise(starts.tolist()):
            s = self.seasons[first]
            season = self.system.seasons[s]
            hours = first + np.flatnonzero(found[first:end] < 0)
            hours = hours[np.argsort(-load[hours], kind="stable")]
            slices = [t for t, part in enumerate(self.system.slices) if part.season == s]
            slices.sort(key=lambda t: (rank[t], self.system.slices[t].block))
            # What one part rounds away goes to the season's next, so that a short block keeps its hours.
            before = first - np.searchsorted(self.seasons, s)
            start, share = 0, 0.0
            for _, group in groupby(slices, key=rank.__getitem__):
                equals = list(group)
                widths = [self.system.slices[t].hours for t in equals]
                share += sum(widths) / season.hours
                stop = max(round(share * (before + len(hours))) - round(share * before), start)
                at = hours[start:stop]
                found[at] = np.array(equals)[_dealt(widths, len(at))]
                start = stop
            found[hours[start:]] = slices[-1]
        return found

    def follows_the_clock(self, plant: Plant) -> bool:
        return plant.hourly_factor is not None and len(plant.hourly_factor) == self.hours

    @cached_property
    def _hourly_factors(self) -> dict[str, Array]:
        plants = filter(self.follows_the_clock, self._variable)
        return {own.name: np.asarray(own.hourly_factor)[self._clock] for own in plants}

    def factors(self, plant: Plant, year: int, h: int) -> Array:
        """A variable plant's max_factor, by hour."""
        if plant.name in self._hourly_factors:
            return self._hourly_factors[plant.name]
        return self.by_block(plant.max_factor[h], plant.node, year)

    def by_block(self, by_slice: Array, node: str, year: int) -> Array:
        """A node's values by slice, as values by hour."""
        return np.asarray(by_slice[self._slices(node, year)])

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
        timeless = [own for own in self._variable if not self.follows_the_clock(own)]
        if names := listing(own.name for own in timeless if own.hourly_factor is not None):
            why = tr(
                f"The hours of {names} are not used, because the load's year has {self.hours} hours.",
                f"Las horas de {names} no se usan, porque el año de la carga tiene {self.hours} horas.",
            )
            yield self.system.info.origin("hourly_availability").notice(None, why)
        if names := listing(own.name for own in timeless):
            why = tr(
                f"{names} follow their availability by block, with no calm or cloudy spells. Blocks with "
                "no day go by the order of the load. Loss of load may be understated.",
                f"{names} siguen su disponibilidad por bloque, sin rachas de calma ni de nubes. Los "
                "bloques sin día van por orden de carga. La pérdida de carga puede quedar subestimada.",
            )
            fix = tr("Give hourly_availability.", "Indique disponibilidad_horaria.")
            yield self.system.info.origin("availability").notice(None, why, fix)


def _dealt(shares: list[float], count: int) -> Hours:
    """So many turns, dealt evenly and in proportion to the shares."""
    ends = np.cumsum(shares)
    places = ((np.arange(count) + 0.5) * _GOLDEN % 1).argsort().argsort() + 0.5
    return np.searchsorted(ends, places / max(count, 1) * ends[-1]).astype(np.intp)
