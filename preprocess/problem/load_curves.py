"""The load of one node, or of several pooled, in each part of a year."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from preprocess.common.calendar import Season, hour_months
from preprocess.common.errors import Notice, refuse
from preprocess.common.language import number, tr
from preprocess.common.names import fold, listing, quoted
from preprocess.common.units import MONTH_HOURS, MWH_PER_GWH, Array
from preprocess.problem.problem import Problem
from preprocess.system.demand import Demand
from preprocess.time.load_fit import fit_peak_and_energy, fit_together

# Strips of a duration curve, thinnest at the peak, where reliability is decided.
_EDGES = np.linspace(0, 1, 301) ** 2
_DURATIONS = (_EDGES[1:] + _EDGES[:-1]) / 2
# With no shape given, load is Beta(2, 3) between 34% of the peak and the peak, much like the IEEE
# test system's, and is then fitted to the node's own load factor.
_LEVELS = np.linspace(1, 0, 2001)
_USUAL_CURVE = 0.34 + 0.66 * np.interp(
    _DURATIONS, 1 - _LEVELS**2 * (6 - 8 * _LEVELS + 3 * _LEVELS**2), _LEVELS
)
_USUAL_POINTS = (_DURATIONS, _USUAL_CURVE / _USUAL_CURVE[0])
_MISSED_PEAK = 0.005  # of the forecast
_UNEVEN = 0.02  # of the mean load, between the seasons' means


@dataclass(frozen=True)
class Subperiod:
    """A part of the year: a season, or with yearly.parts: months, a month."""

    name: str
    season: int
    months: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Load:
    """From the highest MW to the lowest, each with its hours."""

    mw: Array
    hours: Array
    clock_hour: NDArray[np.intp] | None = None  # which hour of the year each is, if known

    @property
    def energy_mwh(self) -> float:
        return float(self.mw @ self.hours)


def parts_of(seasons: Sequence[Season], by_month: bool) -> list[Subperiod]:
    if by_month:
        return [
            Subperiod(str(m), s, (m,)) for s, season in enumerate(seasons) for m in season.months
        ]
    return [Subperiod(season.name, s, season.months) for s, season in enumerate(seasons)]


class LoadModel:
    def __init__(self, problem: Problem) -> None:
        self.system = problem.system
        self.scales = dict(
            zip(problem.structure.nodes, problem.demand_scales.tolist(), strict=True)
        )
        self.demands = {node: self.system.demands[node] for node in problem.structure.nodes}
        refuse(fault for demand in self.demands.values() for fault in demand.shape_faults)
        self.parts = parts_of(self.system.seasons, problem.scenario.yearly.parts == "months")
        self._part_hours = np.array(
            [MONTH_HOURS[np.array(part.months) - 1].sum() for part in self.parts]
        )
        lengths = {
            0 if demand.hourly_shape is None else len(demand.hourly_shape)
            for demand in self.demands.values()
        }
        # The hours of the year, if every node has a load for each of them; else 0.
        self.clock_hours = lengths.pop() if len(lengths) == 1 else 0
        self.by_blocks = [node for node, demand in self.demands.items() if demand.is_by_blocks]

    def notices(self) -> Iterator[Notice]:
        yield from self._missed_peaks()
        if plain := listing(
            node
            for node, demand in self.demands.items()
            if demand.hourly_shape is None
            and not demand.duration_curves
            and not demand.is_by_blocks
        ):
            why = tr(
                f"There is no hourly_load, load_duration or block_loads for {plain}, so a typical "
                "curve is drawn through the peak and load factor.",
                f"No hay carga_horaria, curva_duración ni cargas_bloque para {plain}; se traza una "
                "curva típica por la punta y el factor de carga.",
            )
            yield Notice(self.system.info.name, why)
        hourly = {
            node: demand for node, demand in self.demands.items() if demand.hourly_shape is not None
        }
        if both := listing(node for node, demand in hourly.items() if demand.duration_curves):
            why = tr(
                f"The rows of {both} are not used, because hourly_load gives the shape.",
                f"Las filas de {both} no se usan, porque carga_horaria da la forma.",
            )
            yield self.system.info.notice("load_duration", why)
        if uneven := listing(
            node for node, demand in hourly.items() if self._splits_unevenly(demand)
        ):
            why = tr(
                f"The hours of {uneven} split the energy between seasons unevenly, and are followed "
                "here. With no demand_shape, `solve` splits it evenly.",
                f"Las horas de {uneven} reparten la energía entre estaciones de forma desigual, y aquí "
                "se siguen. Sin forma_demanda, `solve` la reparte pareja.",
            )
            fix = tr("`blocks` writes a demand_shape.", "`blocks` escribe una forma_demanda.")
            yield self.system.info.notice("hourly_load", why, fix)

    def _missed_peaks(self) -> Iterator[Notice]:
        short = []  # of the nodes that go by blocks
        for node in self.demands:
            misses = ((year, self._highest_mw(node, year)) for year in self.system.years)
            for year, top in misses:
                if abs(top - (peak := self.node_peak_mw(node, year))) <= _MISSED_PEAK * peak:
                    continue
                mw, forecast = number(top, 1), number(peak, 1)
                if node in self.by_blocks and top < peak:
                    short.append(
                        tr(
                            f"{quoted(node)} reaches {mw} of {forecast} MW in {year}",
                            f"{quoted(node)} llega a {mw} de {forecast} MW en {year}",
                        )
                    )
                else:
                    why = tr(
                        f"The shape of {quoted(node)} cannot meet both its peak and its energy. In "
                        f"{year} the energy is kept, and the load that is simulated reaches {mw} MW "
                        f"where the forecast has {forecast}.",
                        f"La forma de {quoted(node)} no permite cumplir su punta y su energía a la "
                        f"vez. En {year} se conserva la energía, y la carga simulada llega a {mw} MW "
                        f"donde la previsión tiene {forecast}.",
                    )
                    yield self.system.info.origin("demand").notice("peak_mw", why)
                break
        if short:
            why = tr(
                f"The blocks serve as the duration curve, and stop short of the forecast peak: "
                f"{listing(short, 3)}. Loss of load is understated.",
                f"Los bloques sirven de curva de duración, y no llegan a la punta prevista: "
                f"{listing(short, 3)}. La pérdida de carga queda subestimada.",
            )
            fix = tr(
                "Add a short block at the peak, a duration curve or hourly loads.",
                "Agregue un bloque corto en la punta, una curva de duración o cargas horarias.",
            )
            yield self.system.info.caution("block_loads", why, fix)

    def _highest_mw(self, node: str, year: int) -> float:
        if self.demands[node].hourly_shape is not None:
            return float(self.hourly_mw(node, year).max())
        return float(max(curve.max() for curve in self._curves(node, year)))

    def _splits_unevenly(self, demand: Demand) -> bool:
        shape = np.asarray(demand.hourly_shape)
        month = hour_months(len(shape))
        means = [shape[np.isin(month, season.months)].mean() for season in self.system.seasons]
        is_even = np.allclose(demand.monthly_shares, MONTH_HOURS / MONTH_HOURS.sum())
        return is_even and not demand.shaped_months and bool(np.ptp(means) > _UNEVEN * shape.mean())

    def node_peak_mw(self, node: str, year: int) -> float:
        return self.demands[node].peak_mw(year) * self.scales[node]

    def _monthly_mwh(self, node: str, year: int) -> Array:
        return self.demands[node].monthly_gwh(year) * MWH_PER_GWH * self.scales[node]

    def hourly_mw(self, node: str, year: int) -> Array:
        return self.demands[node].hourly_mw(year) * self.scales[node]

    def _by_part(self, hourly: Array) -> list[Load]:
        month = hour_months(len(hourly))
        order = np.argsort(-hourly, kind="stable")
        hours = (order[np.isin(month[order], part.months)] for part in self.parts)
        return [Load(hourly[in_part], np.ones(len(in_part)), in_part) for in_part in hours]

    def peak_mw(self, year: int) -> float:
        return float(self.peaks_mw(year).max())

    def peaks_mw(self, year: int) -> Array:
        """The pool's, at each of `System.peaks`."""
        peaks = np.array(
            [
                self.node_peak_mw(node, year) * self.system.peak_shares(node, year)
                for node in self.demands
            ]
        )
        together = np.dot([demand.coincidence for demand in self.demands.values()], peaks)
        if self.clock_hours:
            hourly = np.sum([self.hourly_mw(node, year) for node in self.demands], axis=0)
            month = hour_months(len(hourly))
            together = np.array(
                [hourly[np.isin(month, s.months)].max() for s in self.system.seasons]
            )
            together = together if self.system.has_seasonal_peaks else together.max(keepdims=True)
        return np.asarray(np.maximum(together, peaks.max(axis=0)))  # never below one of its nodes

    def loads(self, year: int) -> list[Load]:
        if self.clock_hours:
            return self._by_part(
                np.sum([self.hourly_mw(node, year) for node in self.demands], axis=0)
            )
        if self._is_all_blocks:  # a block is the same hours at every node
            by_node = [self.block_loads_mw(node, year) for node in self.demands]
            return [
                _sorted_load(np.sum(of_part, axis=0), self._block_shares(part) * hours)
                for part, hours, *of_part in zip(
                    self.parts, self._part_hours, *by_node, strict=True
                )
            ]
        by_part = [np.array(curves) for curves in zip(*self._all_curves(year), strict=True)]
        curves = [of_nodes.sum(axis=0) for of_nodes in by_part]
        widths = list(map(np.diff, self._edges))
        if len(self.demands) > 1 and (highest := max(mw.max() for mw in curves)):
            # The nodes' peaks do not all fall in one hour, but each meets the others' lowest loads.
            lower = min(self.peak_mw(year) / highest, 1.0)
            for p, (mw, of_nodes, width) in enumerate(zip(curves, by_part, widths, strict=True)):
                top = max(mw[0] * lower, (of_nodes[:, 0] - of_nodes[:, -1]).max() + mw[-1])
                curves[p] = fit_peak_and_energy(mw / max(mw[0], 1e-12), width, top, mw @ width)
        return [
            Load(mw, width * hours)
            for mw, width, hours in zip(curves, widths, self._part_hours, strict=True)
        ]

    def _all_curves(self, year: int) -> list[list[Array]]:
        return [self._curves(node, year) for node in self.demands]

    @cached_property
    def _is_all_blocks(self) -> bool:
        loaded = (node for node, demand in self.demands.items() if demand.energies_gwh.any())
        return bool(self.by_blocks) and set(loaded) <= set(self.by_blocks)

    def _steps(self, part: Subperiod) -> list[int]:
        return self.system.timeline.of_season[part.season]

    def _block_shares(self, part: Subperiod) -> Array:
        hours = self.system.timeline.hours[self._steps(part)]
        return hours / hours.sum()

    def _means_mw(self, node: str, year: int) -> Array:
        """By part."""
        monthly = self._monthly_mwh(node, year)
        mwh = [monthly[np.array(part.months) - 1].sum() for part in self.parts]
        return np.asarray(mwh / self._part_hours)

    def step_loads_mw(self, year: int) -> Array:
        """By step of the study: that of all the nodes together."""
        nodes = sorted(self.demands, key=fold)  # so that the order of rows moves no digit
        return np.sum(
            [self.demands[n].block_loads_mw(year) * self.scales[n] for n in nodes], axis=0
        )

    def block_loads_mw(self, node: str, year: int) -> list[Array]:
        """By part, and block of its season. A month has its season's shape at its own energy."""
        loads = self.demands[node].block_loads_mw(year)
        by_part = ((loads[self._steps(part)], self._block_shares(part)) for part in self.parts)
        return [
            mw * (mean / max(mw @ shares, 1e-300))
            for (mw, shares), mean in zip(by_part, self._means_mw(node, year), strict=True)
        ]

    @cached_property
    def _edges(self) -> list[Array]:
        """By part: those of the strips of its duration curves, with one at each step between blocks."""
        edges = [_EDGES] * len(self.parts)
        for node, (p, part) in product(self.by_blocks, enumerate(self.parts)):
            shape = self.demands[node].block_shapes[self._steps(part)].sum(axis=1)
            steps = self._block_shares(part)[np.argsort(-shape, kind="stable")].cumsum()[:-1]
            edges[p] = np.union1d(edges[p], steps.round(12))
        return edges

    def _curves(self, node: str, year: int) -> list[Array]:
        """By part and strip of duration."""
        if self.demands[node].hourly_shape is not None:
            parts = (load.mw for load in self._by_part(self.hourly_mw(node, year)))
            return [
                np.interp(_middles(edges), (np.arange(len(mw)) + 0.5) / len(mw), mw)
                for mw, edges in zip(parts, self._edges, strict=True)
            ]
        if node in self.by_blocks:
            blocks = zip(self.block_loads_mw(node, year), self.parts, self._edges, strict=True)
            return [_stacked(mw, self._block_shares(part), edges) for mw, part, edges in blocks]
        shapes = [self._shape(node, *pair) for pair in zip(self.parts, self._edges, strict=True)]
        widths, means = list(map(np.diff, self._edges)), self._means_mw(node, year).tolist()
        return fit_together(shapes, widths, self.node_peak_mw(node, year), means)

    def sorted_mw(self, node: str, year: int, hours: int) -> dict[Subperiod, Array]:
        """For a year of so many hours: each part's loads from the highest down, an hour each."""
        month = hour_months(hours)
        found = {}
        for part, curve, edges in zip(
            self.parts, self._curves(node, year), self._edges, strict=True
        ):
            # Each hour has the mean of its stretch of the curve, so that the energy is kept.
            count = np.isin(month, part.months).sum()
            below = [0, *(curve * np.diff(edges)).cumsum()]
            found[part] = np.diff(np.interp(np.arange(count + 1) / count, edges, below)) * count
        return found

    def _shape(self, node: str, part: Subperiod, edges: Array) -> Array:
        curves = self.demands[node].duration_curves
        points = curves.get(self.system.seasons[part.season].name, curves.get(None))
        return np.interp(_middles(edges), *(_USUAL_POINTS if points is None else points))


def _sorted_load(mw: Array, hours: Array) -> Load:
    order = np.argsort(-mw, kind="stable")
    return Load(mw[order], hours[order])


def _stacked(mw: Array, shares: Array, edges: Array) -> Array:
    """Blocks, each with its share of the time, as a duration curve on strips that do not straddle them."""
    order = np.argsort(-mw, kind="stable")
    ends = shares[order].cumsum()
    return np.asarray(mw[order][np.searchsorted(ends[:-1], _middles(edges))])


def _middles(edges: Array) -> Array:
    return (edges[1:] + edges[:-1]) / 2
