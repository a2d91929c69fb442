"""Reading each plant's bounds on output: by block, and hour by hour."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, product

import numpy as np

from preprocess.common.calendar import hour_seasons
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.common.units import Array
from preprocess.study.calendar import read_hydrologies
from preprocess.study.specific import Governing
from preprocess.study.study import Record, Study
from preprocess.system.hourly_series import HourlySeries
from preprocess.time.timeline import Timeline
from preprocess.time.typical_days import TypicalDays, scaled_to_mean

_DISAGREEMENT = 0.02  # of capacity, between a season's mean by blocks and by hours


@dataclass(frozen=True, eq=False)
class Factors:
    most: Array  # by hydrology and step
    least: Array
    has_rows: bool
    is_stated: bool  # whether those rows give a max_factor for every block
    hourly: Array | None  # by weather year and hour
    typed_least: Array | None = None  # where it has hours: `least` before they cap it


class AvailabilityReader:
    def __init__(self, study: Study, timeline: Timeline) -> None:
        self.study = study
        self.rows = study.grouped("availability", "name")
        self.timeline = timeline
        self.has_typical_days = isinstance(timeline, TypicalDays)
        self.hydrologies = read_hydrologies(study)
        self.hours = HourlySeries.of(study)
        self.series = self.hours.factors
        # Typical days take no row by block, so there each season is one case.
        blocks = [""] * len(timeline) if self.has_typical_days else timeline.block
        steps = list(zip(timeline.season_names, blocks, strict=True))
        self._cases = {case: n for n, case in enumerate(dict.fromkeys(steps))}
        self._case_of = [self._cases[case] for case in steps]
        cells = study.sheet("availability").cells
        self._with_max_factor = set(
            cells["max_factor"].dropna().index if "max_factor" in cells else ()
        )
        self.warnings: list[Notice] = []
        self._governing_rows: dict[tuple[str, str | None], list[list[Record | None]]] = {}

    def factors(self, plant: str, technology: str, node: str, by_hours: bool = True) -> Factors:
        """What names the plant beats what names its technology. Hydro does not go `by_hours`."""
        governing = self._governing(plant, node), self._governing(technology, node)
        rows = [
            [specific or general for specific, general in zip(*pair, strict=True)]
            for pair in zip(*governing, strict=True)
        ]
        most = np.array([[r.max_factor if r else 1.0 for r in row] for row in rows], dtype=float)
        least = np.array([[r.min_factor if r else 0.0 for r in row] for row in rows], dtype=float)
        stated = np.array(
            [[bool(r and r.at in self._with_max_factor) for r in row] for row in rows]
        )
        most, least, stated = (by_case[:, self._case_of] for by_case in (most, least, stated))
        typed = [*self._rows_at(plant, node), *self._rows_at(technology, node)]
        name = self._hourly_name(plant, technology, node) if by_hours else None
        if self.has_typical_days:
            self._check_against_days(typed, name is not None, by_hours)
        if name is None:
            self.warnings += self._hidden_factors(technology, *governing)
            return Factors(most, least, bool(typed), bool(stated.all()), None)
        hourly = self.series.get((name, node), self.series.get((name, None), np.zeros(0)))
        sampled = self._sampled(hourly)
        if self.has_typical_days:
            return Factors(sampled, np.minimum(least, sampled), bool(typed), True, hourly, least)
        most = np.where(stated, most, sampled)
        self.warnings += self._disagreements(name, most, sampled)
        return Factors(
            most, np.minimum(least, most), bool(typed), bool(stated.all()), hourly, least
        )

    def _sampled(self, hourly: Array) -> Array:
        """By hydrology and step. One that is tied to a weather year has that year's energy in each season."""
        timeline, chances = self.timeline, self.hours.chances
        sampled = np.tile(timeline.sample(hourly), (len(chances), 1))
        if len(hourly) == 1 or not np.ptp(chances):
            return sampled
        season_of = hour_seasons(timeline.seasons, hourly.shape[1])
        for (h, own), (s, steps) in product(enumerate(chances), enumerate(timeline.of_season)):
            real = hourly[:, season_of == s]
            mean = float(own @ real.mean(axis=1))
            fitted = scaled_to_mean(
                sampled[h, steps], timeline.hours[steps], mean, real[own > 0].max()
            )
            sampled[h, steps] = mean if fitted is None else fitted
        return sampled

    def _rows_at(self, name: str, node: str) -> list[Record]:
        return [row for row in self.rows.get(name, ()) if row.node in (None, node)]

    def _check_against_days(self, typed: list[Record], has_hours: bool, by_hours: bool) -> None:
        """Typical days replace the blocks, so only hours can say how a plant varies within a day."""
        for row in typed:
            if row.block and (row.min_factor or not has_hours):
                why = tr(
                    f"This row goes by block, and typical_days replaces the blocks of {quoted(row.name)}.",
                    f"Esta fila va por bloque, y typical_days reemplaza los bloques de {quoted(row.name)}.",
                )
                fix = tr(
                    "Give its max_factor in hourly_availability, and any min_factor by season.",
                    "Dé su factor_máximo en disponibilidad_horaria, y su factor_mínimo por estación.",
                )
                if not by_hours:
                    fix = tr("Give its factors by season.", "Dé sus factores por estación.")
                raise InputError(self.study.notice("availability", row, "block", why, fix))
        stated = (row for row in typed if row.at in self._with_max_factor)
        if has_hours and (first := next(stated, None)):
            why = tr(
                f"The max_factor of {quoted(first.name)} is not used: typical days follow its hours.",
                f"El factor_máximo de {quoted(first.name)} no se usa: los días típicos siguen sus horas.",
            )
            self.warnings.append(self.study.notice("availability", first, "max_factor", why))

    def _hourly_name(self, plant: str, technology: str, node: str) -> str | None:
        """The name under which hourly_availability has the plant's series, if it does."""
        keys = product((plant, technology), (node, None))
        name = next((key[0] for key in keys if key in self.series), None)
        of_plant = [row for row in self._rows_at(plant, node) if row.at in self._with_max_factor]
        if name in (None, plant) or not of_plant:
            return name
        why = tr(
            f"{quoted(plant)} has its own max_factor, so it does not follow the hours of {quoted(name)}.",
            f"{quoted(plant)} tiene su propio factor_máximo y no sigue las horas de {quoted(name)}.",
        )
        fix = tr("Give it a series of its own.", "Dele una serie propia.")
        self.warnings.append(self.study.notice("availability", of_plant[0], "max_factor", why, fix))
        return None

    def _hidden_factors(
        self, technology: str, *governing: list[list[Record | None]]
    ) -> Iterator[Notice]:
        """A plant's row with no max_factor stands for 1, even where its technology's says less."""
        for specific, general in zip(*(chain(*rows) for rows in governing), strict=True):
            if (
                specific
                and general
                and specific.at not in self._with_max_factor
                and general.max_factor < 1
            ):
                why = tr(
                    f"It is blank, which stands for 1, and this row beats those of {quoted(technology)}.",
                    f"Está en blanco, que equivale a 1, y esta fila gana a las de {quoted(technology)}.",
                )
                fix = tr(
                    "Repeat the technology's max_factor here.",
                    "Repita aquí el factor_máximo de la tecnología.",
                )
                yield self.study.notice("availability", specific, "max_factor", why, fix)
                return

    def _governing(self, name: str, node: str) -> list[list[Record | None]]:
        """By hydrology and case: the row of that name that applies at the node."""
        rows = [
            row for row in self._rows_at(name, node) if not (self.has_typical_days and row.block)
        ]
        place = {"node": node} if any(row.node for row in rows) else {}
        key = (name, place.get("node"))
        if key not in self._governing_rows:
            governing = Governing(
                self.study, "availability", rows, ("season", "block", *place, "hydrology")
            )
            self._governing_rows[key] = [
                [
                    governing.row(*case, *place.values(), h.name) if rows else None
                    for case in self._cases
                ]
                for h in self.hydrologies
            ]
        return self._governing_rows[key]

    def _disagreements(self, name: str, most: Array, sampled: Array) -> Iterator[Notice]:
        for (s, season), h in product(enumerate(self.timeline.seasons), range(len(most))):
            by_blocks, by_hours = (
                np.array([most[h], sampled[h]]) @ self.timeline.shares_by_season[s]
            )
            if abs(by_blocks - by_hours) > _DISAGREEMENT:
                means = f"{by_hours:.3f}", f"{by_blocks:.3f}"
                why = tr(
                    f"In {quoted(season.name)}, the mean of {quoted(name)} is {means[0]} here and "
                    f"{means[1]} in availability. The LP uses the second, and the year-by-year "
                    "commands the first where they have hourly loads.",
                    f"En {quoted(season.name)}, la media de {quoted(name)} es {means[0]} aquí y "
                    f"{means[1]} en disponibilidad. El modelo lineal usa la segunda, y los comandos "
                    "año por año la primera si tienen cargas horarias.",
                )
                fix = tr(
                    "`blocks` writes both from one series.", "`blocks` escribe ambas de una serie."
                )
                yield self.study.notice("hourly_availability", None, "max_factor", why, fix)
                return
