"""Each node's demand in any planning year: its peak, its energy and the shapes of its load."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from preprocess.common.calendar import Season, hour_months, hour_seasons, month_range
from preprocess.common.errors import InputError, Notice, refuse
from preprocess.common.language import number, tr
from preprocess.common.names import listing, quoted
from preprocess.common.units import MONTH_HOURS, MWH_PER_GWH, YEAR_HOURS, Array, Integers
from preprocess.study.origin import Origin
from preprocess.study.specific import Governing
from preprocess.study.study import Record, Study
from preprocess.system.hourly_series import HourlySeries, of_year
from preprocess.time.load_fit import fit_together
from preprocess.time.timeline import Timeline
from preprocess.time.typical_days import TypicalDays


def grow(years: Array, values: Array, year: float) -> float:
    """Geometric between forecast years, and at the nearest rate beyond them; straight from 0."""
    if len(years) < 2:
        return float(values.sum())
    index = int(np.clip(np.searchsorted(years, year), 1, len(years) - 1))
    low, high = values[index - 1], values[index]
    share = (year - years[index - 1]) / (years[index] - years[index - 1])
    return float(
        low * (high / low) ** share if low and high else max(low + (high - low) * share, 0)
    )


@dataclass(frozen=True, eq=False)
class Demand:
    """One node's. The forecast goes by calendar year, and the methods by planning year."""

    coincidence: float
    first_month: int  # of the planning year
    forecast_years: Array
    peaks_mw: Array  # NaN where it is blank
    energies_gwh: Array
    monthly_shares: Array  # of a calendar year's energy
    shaped_months: tuple[tuple[int, ...], ...]  # the ranges of demand_shape, if it has any
    block_shapes: Array  # by step and calendar month: MW in the block per MWh of the month
    hourly_shapes: Array | None  # by weather year: each hour's share of the peak, from 1 January
    weather_chances: Array  # by row of those
    duration_curves: Mapping[str | None, Array]  # by season: durations, and shares of the peak
    shape_faults: tuple[Notice, ...]  # these stop only the commands that need the two above
    has_block_loads: bool  # whether the planner typed the shape of its blocks
    timeline: Timeline  # of `block_shapes`

    @property
    def hourly_shape(self) -> Array | None:
        """That of its first weather year."""
        return None if self.hourly_shapes is None else self.hourly_shapes[0]

    def in_weather(self, w: int) -> "Demand":
        return replace(
            self, hourly_shapes=of_year(self.hourly_shapes, w), weather_chances=np.ones(1)
        )

    def weather_mw(self, year: int) -> Array:
        """By weather year and hour. Each is fitted to the forecast on its own."""
        count = len(self.weather_chances)
        each = [self] if count == 1 else map(self.in_weather, range(count))
        return np.array([demand.hourly_mw(year) for demand in each])

    @property
    def is_by_blocks(self) -> bool:
        """Whether the typed blocks are all that is known of its shape."""
        return self.has_block_loads and self.hourly_shape is None and not self.duration_curves

    def peak_mw(self, year: int) -> float:
        """A blank peak is the highest hourly or block load."""
        peaks = self.peaks_mw
        if (blank := np.isnan(peaks)).any():
            if blank.all():
                return self._highest_mw(self.monthly_gwh(year))
            peaks = np.where(
                blank, self.energies_gwh * self._highest_mw(self.monthly_shares), peaks
            )
        return grow(self.forecast_years, peaks, year + (self.first_month - 1) / 12)

    def _highest_mw(self, monthly_gwh: Array) -> float:
        highest = (self.block_shapes @ monthly_gwh).max()
        for shape in () if self.hourly_shapes is None else self.hourly_shapes:
            month = hour_months(len(shape))
            for months in self.shaped_months or (tuple(range(1, 13)),):
                inside = shape[np.isin(month, months)]
                at = np.array(months) - 1
                mean = monthly_gwh[at].sum() / MONTH_HOURS[at].sum()
                highest = max(highest, mean * inside.max() / max(inside.mean(), 1e-12))
        return float(highest * MWH_PER_GWH)

    def monthly_gwh(self, year: int) -> Array:
        """By calendar month. Months before the planning year's first fall in the next year."""
        energies = [
            grow(self.forecast_years, self.energies_gwh, calendar_year)
            for calendar_year in (year + 1, year)
        ]
        return np.where(np.arange(1, 13) < self.first_month, *energies) * self.monthly_shares

    def block_loads_mw(self, year: int) -> Array:
        """By step. Typed blocks keep their shape, and typical days are drawn from `hourly_mw`."""
        if not isinstance(self.timeline, TypicalDays) or self.hourly_shape is None:
            return self.block_shapes @ self.monthly_gwh(year) * MWH_PER_GWH
        if year not in self._drawn_mw:
            hourly = self.weather_mw(year)
            mean = self.weather_chances @ hourly
            drawn = self._with_energy(self.timeline.sample(hourly), mean, np.inf)
            self._drawn_mw[year] = self._with_energy(drawn, mean, hourly.max())
        return self._drawn_mw[year].copy()

    def _with_energy(self, mw: Array, hourly: Array, ceiling_mw: float) -> Array:
        """The steps' loads scaled to each season's energy. What passes the ceiling is held at it.

        The steps have 8,760 hours, so the energy of a leap year's series would lift them over its peak.
        """
        seasons, hours = self.timeline.season, self.timeline.hours
        is_held = mw > ceiling_mw * (1 + 1e-12)
        is_held &= np.bincount(seasons, mw * ~is_held)[seasons] > 0  # a flat season cannot hold any
        held, free = np.where(is_held, ceiling_mw, 0.0), mw * ~is_held
        left = np.bincount(self._season_of_hours, hourly) - np.bincount(seasons, held * hours)
        return (
            held + free * (left / np.maximum(np.bincount(seasons, free * hours), 1e-300))[seasons]
        )

    @cached_property
    def _drawn_mw(self) -> dict[int, Array]:
        return {}

    @cached_property
    def _season_of_hours(self) -> Integers:
        return hour_seasons(self.timeline.seasons, len(np.asarray(self.hourly_shape)))

    def highest_by_season_mw(self, year: int) -> Array:
        """By the hours, or else the duration curves, or else the blocks."""
        seasons, mw = self.timeline.season, self.block_loads_mw(year)
        curves = self.duration_curves
        by_season = [curves.get(season.name, curves.get(None)) for season in self.timeline.seasons]
        if self.hourly_shape is not None:
            seasons, mw = self._season_of_hours, self.weather_mw(year).max(axis=0)
        elif all(curve is not None for curve in by_season):
            mwh = np.bincount(seasons, mw * self.timeline.hours)
            factors = [np.trapezoid(*np.asarray(curve)[::-1]) for curve in by_season]
            return np.asarray(mwh / self.timeline.season_hours / factors)
        return np.array([mw[seasons == s].max() for s in range(len(self.timeline.seasons))])

    def hourly_mw(self, year: int) -> Array:
        """The hourly shape, fitted to the year's peak and to the energy of each stretch.

        A stretch is what a season and a range of demand_shape share; with no such rows, the year.
        """
        shape = np.asarray(self.hourly_shape)
        month = hour_months(len(shape))
        monthly = self.monthly_gwh(year) * MWH_PER_GWH
        stretches = [
            months
            for season, shaped in product(self.timeline.seasons, self.shaped_months)
            if len(months := np.intersect1d(season.months, shaped))
        ] or [np.arange(1, 13)]
        inside = [np.isin(month, months) for months in stretches]
        means = [
            monthly[months - 1].sum() / at.sum()
            for months, at in zip(stretches, inside, strict=True)
        ]
        shapes = [
            shape[at] / shape[at].max() if shape[at].any() else np.ones(at.sum()) for at in inside
        ]
        weights = [np.ones(len(stretch)) for stretch in shapes]
        load = np.zeros(len(shape))
        for at, mw in zip(
            inside, fit_together(shapes, weights, self.peak_mw(year), means), strict=True
        ):
            load[at] = mw
        return load

    def spans(self, first_year: int, last_year: int) -> bool:
        """Whether the forecast covers these planning years. A node with no demand needs none."""
        years = self.forecast_years
        last_year += self.first_month > 1
        return not len(years) or bool(years[0] <= first_year and last_year <= years[-1])


def extrapolations(
    demands: Mapping[str, Demand], origin: Origin, first_year: int, last_year: int
) -> Iterator[Notice]:
    """A warning for the nodes whose forecast does not span these planning years."""
    if short := [
        node for node, demand in demands.items() if not demand.spans(first_year, last_year)
    ]:
        span = f"{first_year}-{last_year + (demands[short[0]].first_month > 1)}"
        why = tr(
            f"The forecast of {listing(short)} does not span {span}, so it is extrapolated at its "
            "nearest growth rate (or held, if it has one year).",
            f"La previsión de {listing(short)} no abarca {span}; se extrapola con su tasa de "
            "crecimiento más cercana (o se mantiene, si tiene un solo año).",
        )
        yield origin.notice(None, why)


def read_demands(study: Study, timeline: Timeline, by_hours: bool = False) -> dict[str, Demand]:
    """With typical days, or `by_hours` before they are chosen, the typed block_loads are not used."""
    by_hours = by_hours or isinstance(timeline, TypicalDays)
    seasons = timeline.seasons
    forecasts = study.grouped("demand", "node")
    shapes = study.grouped("demand_shape", "node")
    curves = study.grouped("load_duration", "node", "season")
    block_loads = defaultdict(list)
    for row in () if by_hours else study.rows("block_loads"):
        block_loads[row.node].append(row)
    demands, hours = {}, HourlySeries.of(study)
    for node, row in study.named("nodes").items():
        points = sorted(
            (point.year, point.energy_gwh, point.peak_mw) for point in forecasts.get(node, ())
        )
        years, energies, peaks = np.array(points, dtype=float).reshape(-1, 3).T
        faults: list[Notice] = []
        hourly = hours.shapes(study, node, faults)
        chances = np.ones(1) if hourly is None or len(hourly) == 1 else hours.mean_chances
        shares = MONTH_HOURS / YEAR_HOURS
        if by_hours and hourly is not None:
            shares = chances @ [_shares_of_seasons(shape, seasons) for shape in hourly]
        ranges = {month_range(r.first_month, r.last_month): r.share for r in shapes.get(node, ())}
        for months, share in ranges.items():
            at = np.array(months) - 1
            shares[at] = share * MONTH_HOURS[at] / MONTH_HOURS[at].sum()
        if np.isnan(peaks).any():
            refuse(faults)
        blocks = [*block_loads[None], *block_loads[node]]
        demands[node] = Demand(
            coincidence=row.coincidence,
            first_month=seasons[0].months[0],
            forecast_years=years,
            peaks_mw=peaks,
            energies_gwh=energies,
            monthly_shares=shares,
            shaped_months=tuple(ranges),
            block_shapes=_block_shapes(study, node, timeline, blocks),
            hourly_shapes=hourly,
            weather_chances=chances,
            duration_curves={
                season: _duration_curve(study, rows, faults)
                for (place, season), rows in curves.items()
                if place == node
            },
            shape_faults=tuple(faults),
            has_block_loads=bool(blocks) and timeline.has_blocks,
            timeline=timeline,
        )
    return demands


def _shares_of_seasons(hourly: Array, seasons: Sequence[Season]) -> Array:
    """By month: the share of the year's energy that keeps each season's mean load."""
    month = hour_months(len(hourly))
    energies = np.zeros(12)
    for season in seasons:
        at = np.array(season.months) - 1
        energies[at] = hourly[np.isin(month, season.months)].mean() * MONTH_HOURS[at]
    return energies / energies.sum()


def blank_peaks(study: Study, demands: Mapping[str, Demand]) -> Iterator[Notice]:
    """Warnings for blank peaks that no hours stand behind."""
    for node, rows in study.grouped("demand", "node").items():
        blank = [row for row in rows if row.peak_mw is None and row.energy_gwh]
        if blank and demands[node].hourly_shape is None:
            blanked = replace(demands[node], peaks_mw=np.full(len(rows), np.nan))
            peak = number(blanked.peak_mw(blank[0].year), 1)
            why = tr(
                f"It is blank, so the peak of {quoted(node)} is its highest block load: {peak} MW in "
                f"{blank[0].year}. A block is a mean of many hours, so the true peak is higher.",
                f"Está en blanco, y la punta de {quoted(node)} es su mayor carga de bloque: {peak} MW "
                f"en {blank[0].year}. Un bloque es una media de muchas horas; la punta real es mayor.",
            )
            fix = tr("Give the peak, or hourly_load.", "Indique la punta, o carga_horaria.")
            yield study.notice("demand", blank[0], "peak_mw", why, fix)


def _block_shapes(study: Study, node: str, timeline: Timeline, typed: list[Record]) -> Array:
    shapes = np.zeros((len(timeline), 12))
    governing = Governing(study, "block_loads", typed, ("node", "season", "block"))
    for season, steps in zip(timeline.seasons, timeline.of_season, strict=True):
        rows = [governing.row(node, season.name, timeline.block[t]) for t in steps]
        relative = np.array([row.relative_load if row else 1.0 for row in rows])
        if not relative.any():
            why = tr(
                f"The load of {quoted(node)} is 0 in every block of {quoted(season.name)}.",
                f"La carga de {quoted(node)} es 0 en todos los bloques de {quoted(season.name)}.",
            )
            raise InputError(study.notice("block_loads", rows[0], "relative_load", why))
        per_mwh = relative / (relative @ timeline.hours[steps])
        shapes[np.ix_(steps, np.array(season.months) - 1)] = per_mwh[:, None]
    return shapes


def _duration_curve(study: Study, rows: list[Record], faults: list[Notice]) -> Array:
    durations, loads = np.array(sorted((row.duration, row.relative_load) for row in rows)).T
    if (durations[0], durations[-1]) != (0, 1) or (np.diff(loads) > 0).any() or not loads[0]:
        why = tr(
            "A duration curve runs from 0 to 1, and never rises.",
            "Una curva de duración va de 0 a 1 y nunca sube.",
        )
        faults.append(study.notice("load_duration", rows[0], "duration", why))
    return np.array([durations, loads / (loads[0] or 1.0)])
