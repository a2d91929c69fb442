"""The load of one node, or of several pooled, in each part of a year."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from preprocess.common.errors import Notice, refuse
from preprocess.common.language import number, tr
from preprocess.common.names import listing, quoted
from preprocess.common.timeline import Season, hour_months
from preprocess.common.units import MONTH_HOURS, MWH_PER_GWH, Array
from preprocess.system.demand import Demand
from preprocess.system.problem import Problem

# Slices of a duration curve, thinnest at the peak, where reliability is decided.
_EDGES = np.linspace(0, 1, 301) ** 2
_DURATIONS = (_EDGES[1:] + _EDGES[:-1]) / 2
_WIDTHS = np.diff(_EDGES)
# With no shape given, load is Beta(2, 3) between 34% of the peak and the peak, much like the IEEE
# test system's, and is then fitted to the node's own load factor.
_LEVELS = np.linspace(1, 0, 2001)
_USUAL_CURVE = 0.34 + 0.66 * np.interp(
    _DURATIONS, 1 - _LEVELS**2 * (6 - 8 * _LEVELS + 3 * _LEVELS**2), _LEVELS
)
_USUAL_CURVE /= _USUAL_CURVE[0]
_MISSED_PEAK = 0.005  # of the forecast
_UNEVEN = 0.02  # of the mean load, between the seasons' means


@dataclass(frozen=True)
class Part:
    name: str
    season: int
    months: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Load:
    """From the highest MW to the lowest, each with its hours."""

    mw: Array
    hours: Array
    clock_hour: NDArray[np.intp] | None = (
        None  # which hour of the year each is, where that is known
    )

    @property
    def energy_mwh(self) -> float:
        return float(self.mw @ self.hours)


def parts_of(seasons: Sequence[Season], by_month: bool) -> list[Part]:
    if by_month:
        return [Part(str(m), s, (m,)) for s, season in enumerate(seasons) for m in season.months]
    return [Part(season.name, s, season.months) for s, season in enumerate(seasons)]


def fit_peak_and_energy(shape: Array, weights: Array, peak: float, mean: float) -> Array:
    """peak x shape^power, with the power that gives the mean. `shape` is at most 1."""
    if mean >= peak * (1 - 1e-9) or np.ptp(shape) < 1e-12:
        return np.full(len(shape), mean)
    shares = weights / weights.sum()
    logs = np.log(np.maximum(shape, 1e-9))
    power = 1.0
    if abs(peak * (shape @ shares) - mean) <= 1e-7 * mean:
        return peak * shape
    for _ in range(60):  # Newton's steps; the mean is convex in the power
        fitted = np.exp(power * logs)
        step = (fitted @ shares - mean / peak) / min((fitted * logs) @ shares, -1e-12)
        power = min(max(power - step, power / 10), 1e3)
        if abs(step) < 1e-12:
            break
    fitted = np.exp(power * logs)
    return fitted * mean / (fitted @ shares)


class LoadModel:
    def __init__(self, problem: Problem) -> None:
        self.system = problem.system
        self.scale = problem.scenario.demand_scale
        self.demands = {node: self.system.demands[node] for node in problem.shape.nodes}
        refuse(fault for own in self.demands.values() for fault in own.shape_faults)
        self.parts = parts_of(self.system.seasons, problem.scenario.yearly.parts == "months")
        self._part_hours = np.array(
            [MONTH_HOURS[np.array(own.months) - 1].sum() for own in self.parts]
        )
        lengths = {
            0 if own.hourly_shape is None else len(own.hourly_shape)
            for own in self.demands.values()
        }
        # The hours of the year, if every node has a load for each of them; else 0.
        self.clock_hours = lengths.pop() if len(lengths) == 1 else 0

    def notices(self) -> Iterator[Notice]:
        yield from self._missed_peaks()
        if plain := listing(
            node
            for node, own in self.demands.items()
            if own.hourly_shape is None and not own.duration_curves
        ):
            why = tr(
                f"There is no hourly_load or load_duration for {plain}, so a typical curve is drawn "
                "through the peak and load factor.",
                f"No hay carga_horaria ni curva_duración para {plain}; se traza una curva típica por "
                "la punta y el factor de carga.",
            )
            yield Notice(self.system.info.name, why)
        hourly = {node: own for node, own in self.demands.items() if own.hourly_shape is not None}
        if both := listing(node for node, own in hourly.items() if own.duration_curves):
            why = tr(
                f"The rows of {both} are not used, because hourly_load gives the shape.",
                f"Las filas de {both} no se usan, porque carga_horaria da la forma.",
            )
            yield self.system.info.origin("load_duration").notice(None, why)
        if uneven := listing(node for node, own in hourly.items() if self._splits_unevenly(own)):
            why = tr(
                f"The hours of {uneven} split the energy between seasons unevenly, and are followed "
                "here. With no demand_shape, `solve` splits it evenly.",
                f"Las horas de {uneven} reparten la energía entre estaciones de forma desigual, y aquí "
                "se siguen. Sin forma_demanda, `solve` la reparte pareja.",
            )
            fix = tr("`blocks` writes a demand_shape.", "`blocks` escribe una forma_demanda.")
            yield self.system.info.origin("hourly_load").notice(None, why, fix)

    def _missed_peaks(self) -> Iterator[Notice]:
        for node, demand in self.demands.items():
            for year in self.system.years:
                is_hourly = demand.hourly_shape is not None
                top = np.max(self.hourly_mw(node, year) if is_hourly else self._curves(node, year))
                if abs(top - (peak := self.node_peak_mw(node, year))) > _MISSED_PEAK * peak:
                    why = tr(
                        f"The shape of {quoted(node)} cannot meet both its peak and its energy. In {year} "
                        f"the energy is kept, and the load that is simulated reaches {number(top, 1)} MW "
                        f"where the forecast has {number(peak, 1)}.",
                        f"La forma de {quoted(node)} no permite cumplir su punta y su energía a la vez. En "
                        f"{year} se conserva la energía, y la carga simulada llega a {number(top, 1)} MW "
                        f"donde la previsión tiene {number(peak, 1)}.",
                    )
                    yield self.system.info.origin("demand").notice("peak_mw", why)
                    break

    def _splits_unevenly(self, demand: Demand) -> bool:
        shape = np.asarray(demand.hourly_shape)
        month = np.asarray(hour_months(len(shape)))
        means = [shape[np.isin(month, season.months)].mean() for season in self.system.seasons]
        is_even = np.allclose(demand.monthly_shares, MONTH_HOURS / MONTH_HOURS.sum())
        return is_even and not demand.shaped_months and bool(np.ptp(means) > _UNEVEN * shape.mean())

    def node_peak_mw(self, node: str, year: int) -> float:
        return self.demands[node].peak_mw(year) * self.scale

    def _monthly_mwh(self, node: str, year: int) -> Array:
        return self.demands[node].monthly_gwh(year) * MWH_PER_GWH * self.scale

    def hourly_mw(self, node: str, year: int) -> Array:
        """The node's hourly shape, fitted to the year's peak and to the energy of each stretch.

        A stretch is what a season and a range of demand_shape share; with no such rows, the year.
        """
        demand = self.demands[node]
        shape = np.asarray(demand.hourly_shape)
        month = np.asarray(hour_months(len(shape)))
        monthly = self._monthly_mwh(node, year)
        stretches = [
            months
            for season, own in product(self.system.seasons, demand.shaped_months)
            if len(months := np.intersect1d(season.months, own))
        ] or [np.arange(1, 13)]
        inside = [np.isin(month, months) for months in stretches]
        means = [
            monthly[months - 1].sum() / at.sum()
            for months, at in zip(stretches, inside, strict=True)
        ]
        shapes = [
            shape[at] / shape[at].max() if shape[at].any() else np.ones(at.sum()) for at in inside
        ]
        weights = [np.ones(len(own)) for own in shapes]
        load = np.zeros(len(shape))
        fitted = _fit_together(shapes, weights, self.node_peak_mw(node, year), means)
        for at, mw in zip(inside, fitted, strict=True):
            load[at] = mw
        return load

    def _by_part(self, hourly: Array) -> list[Load]:
        month = np.asarray(hour_months(len(hourly)))
        order = np.argsort(-hourly, kind="stable")
        hours = (order[np.isin(month[order], part.months)] for part in self.parts)
        return [Load(hourly[own], np.ones(len(own)), own) for own in hours]

    def peak_mw(self, year: int) -> float:
        peaks = [self.node_peak_mw(node, year) for node in self.demands]
        if self.clock_hours:
            together = np.sum([self.hourly_mw(node, year) for node in self.demands], axis=0).max()
        else:
            together = np.dot([own.coincidence for own in self.demands.values()], peaks)
        return float(max(together, *peaks))  # a pool never peaks below one of its own nodes

    def loads(self, year: int) -> list[Load]:
        if self.clock_hours:
            return self._by_part(
                np.sum([self.hourly_mw(node, year) for node in self.demands], axis=0)
            )
        own = np.array([self._curves(node, year) for node in self.demands])
        curves = own.sum(axis=0)
        if len(own) > 1 and curves.any():
            # The nodes' peaks do not all fall in one hour, but each meets the others' lowest loads.
            lower = min(self.peak_mw(year) / curves.max(), 1.0)
            least = (own[..., 0] - own[..., -1]).max(axis=0) + curves[:, -1]
            curves = [
                fit_peak_and_energy(
                    mw / max(mw[0], 1e-12), _WIDTHS, max(mw[0] * lower, top), mw @ _WIDTHS
                )
                for mw, top in zip(curves, least, strict=True)
            ]
        return [
            Load(mw, _WIDTHS * hours) for mw, hours in zip(curves, self._part_hours, strict=True)
        ]

    def _curves(self, node: str, year: int) -> list[Array]:
        """By part and slice of duration."""
        if self.demands[node].hourly_shape is not None:
            parts = (load.mw for load in self._by_part(self.hourly_mw(node, year)))
            return [np.interp(_DURATIONS, (np.arange(len(mw)) + 0.5) / len(mw), mw) for mw in parts]
        monthly = self._monthly_mwh(node, year)
        means = (
            np.array([monthly[np.array(part.months) - 1].sum() for part in self.parts])
            / self._part_hours
        )
        shapes = [self._shape(node, part) for part in self.parts]
        weights = [_WIDTHS] * len(shapes)
        return _fit_together(shapes, weights, self.node_peak_mw(node, year), means.tolist())

    def sorted_mw(self, node: str, year: int, hours: int) -> dict[Part, Array]:
        """For a year of so many hours: each part's loads from the highest down, an hour each."""
        month = np.asarray(hour_months(hours))
        found = {}
        for part, curve in zip(self.parts, self._curves(node, year), strict=True):
            # Each hour has the mean of its stretch of the curve, so that the energy is kept.
            count = np.isin(month, part.months).sum()
            areas = np.interp(
                np.arange(count + 1) / count, _EDGES, [0, *(curve * _WIDTHS).cumsum()]
            )
            found[part] = np.diff(areas) * count
        return found

    def _shape(self, node: str, part: Part) -> Array:
        curves = self.demands[node].duration_curves
        points = curves.get(self.system.seasons[part.season].name, curves.get(None))
        return _USUAL_CURVE if points is None else np.interp(_DURATIONS, *points)


def _fit_together(
    shapes: Sequence[Array], weights: Sequence[Array], peak: float, means: Sequence[float]
) -> list[Array]:
    """Parts of one year. Each one's peak goes by its mean and its shape; the highest is the year's."""
    parts = list(zip(shapes, weights, means, strict=True))
    peaks = np.array([mean / np.average(shape, weights=own) for shape, own, mean in parts])
    peaks *= peak / max(peaks.max(), 1e-12)
    return [
        fit_peak_and_energy(shape, own, highest, mean)
        for (shape, own, mean), highest in zip(parts, peaks, strict=True)
    ]
