"""The inflows that a stage can meet, and the Markov chain by which they are drawn.

A stage's outcomes are the study's hydrologies, and then the years of the plants' common flow record.
One of the two kinds is drawn; the other is only replayed.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from model.operation.record import common_years, no_record, record_key_faults
from model.schedule.build_schedule import BuildSchedule
from model.solvers.matrix import Indices
from preprocess.common.calendar import Hydrology
from preprocess.common.errors import InputError, Notice, refuse
from preprocess.common.language import number, tr
from preprocess.common.names import listing
from preprocess.common.units import MWH_PER_GWH, Array
from preprocess.hydro.curve import PlantCurve
from preprocess.problem.problem import Problem
from preprocess.system.assets import Hydro
from preprocess.system.system import System

_ADVISED_YEARS = 10
_RUNS_FULL = 0.999
_FRESH_MONTHS = 12  # between the end of a record and the study's start
_NOTABLE_LOSS = 1e-3  # of a plant's energy


class Inflows:
    """`candidates` are plants that have their inflows too, although the schedule may not build them."""

    def __init__(
        self, problem: Problem, schedule: BuildSchedule, candidates: Collection[Hydro] = ()
    ) -> None:
        self.problem = problem
        self.system = problem.system
        self._largest_mw = {
            hydro: mw
            for hydro in problem.structure.hydros
            if (mw := max(fleet.installed(hydro) for fleet in schedule)) or hydro in candidates
        }
        self.years = common_years(list(self._largest_mw))
        keys = problem.scenario.operate
        self.method = keys.inflows or ("persistent" if self.years else "by_year")
        if self.method == "persistent" and not self.years:
            raise InputError(no_record(self.problem.scenario, self._largest_mw))
        refuse(record_key_faults(problem, self.years))
        self.drawn_years = [y for y in self.years if y <= (keys.last_drawn_year or y)]
        self.first_recorded = len(self.system.hydrologies)  # the outcome of the record's first year
        self._probability = self.system.probabilities

    def _by_outcome(self, hydro: Hydro, name: str = "energy_gwh") -> Array:
        """Its energy or its flood, by size, outcome and season."""
        typed, record = getattr(hydro.curve, name), hydro.curve.record
        recorded = np.zeros((len(typed), len(self.years), typed.shape[2]))
        if hydro in self._largest_mw and record:
            recorded = getattr(record, name)[:, np.isin(record.years, self.years)]
        return np.concatenate([typed, recorded], axis=1)

    def _curve(self, hydro: Hydro) -> PlantCurve:
        has_flood = hydro.curve.flood_gwh is not None and hydro.curve.storage_gwh
        return replace(
            hydro.curve,
            energy_gwh=np.maximum(self._by_outcome(hydro), 0.0),
            flood_gwh=self._by_outcome(hydro, "flood_gwh") if has_flood else None,
        )

    def _with_river_above(self, hydro: Hydro) -> PlantCurve:
        """A plant that runs full spills the rest of the river, so a reservoir above may keep that much
        and take nothing from it.
        """
        curve, hydros = self._curve(hydro), self.problem.structure.hydros_by_name
        above = [
            gain * self._curve(hydros[name]).river_gwh
            for name, gain in hydro.above.items()
            if name in hydros
        ]
        if not above or curve.storage_gwh or np.count_nonzero(curve.sizes_mw) > 1:
            return curve
        full = np.multiply.outer(curve.sizes_mw, self.system.timeline.season_hours / MWH_PER_GWH)[
            :, None
        ]
        is_full = (curve.energy_gwh >= _RUNS_FULL * full) & (full > 0)
        passing = np.maximum(curve.energy_gwh, np.max(above, axis=0))
        return replace(curve, energy_gwh=np.where(is_full, passing, curve.energy_gwh))

    @cached_property
    def storage_gwh(self) -> float:
        """Usable, of all the programme's reservoirs, with what their water gives at the plants below."""
        built = [hydro for hydro, mw in self._largest_mw.items() if mw]
        return self.problem.scenario.usable_storage * sum(
            hydro.curve.storage_gwh * (1 + sum(below.above.get(hydro.name, 0.0) for below in built))
            for hydro in built
        )

    @cached_property
    def outcomes(self) -> System:
        """The system whose hydrologies are the outcomes, each with its whole cost."""
        system = self.system
        count = len(system.hydrologies)
        net_factor = float(self._probability @ system.net_factors)
        shares = np.vstack([np.eye(count), np.tile(self._probability, (len(self.years), 1))])
        mixed = system.mixed(shares)
        hydros = (
            replace(hydro, curve=self._with_river_above(old))
            for hydro, old in zip(mixed.hydros, system.hydros, strict=True)
        )
        typed = (replace(hydrology, probability=1.0) for hydrology in system.hydrologies)
        recorded = (Hydrology(str(year), 1.0, None, round(net_factor, 12)) for year in self.years)
        return replace(mixed, hydrologies=(*typed, *recorded), hydros=tuple(hydros))

    @cached_property
    def total_gwh(self) -> Array:
        """By outcome and season: of all the programme's plants, each at its largest."""
        total = np.zeros((self.first_recorded + len(self.years), len(self.system.seasons)))
        for hydro, mw in self._largest_mw.items():
            curve = self._curve(hydro)
            total += curve.at_size(curve.energy_gwh, mw) + curve.flood_at(mw)
        return total

    @cached_property
    def shares_of_mean(self) -> dict[str, Array]:
        """By plant, and then by outcome and season: its energy over its mean in the hydrologies."""
        shares = {}
        for hydro, mw in self._largest_mw.items():
            curve = self._curve(hydro)
            gwh = curve.at_size(curve.energy_gwh, mw or curve.sizes_mw[-1])
            shares[hydro.name] = gwh / (self._probability @ gwh[: self.first_recorded]).clip(
                min=1e-9
            )
        return shares

    def chain(self, s: int, is_first: bool) -> tuple[Array, Indices]:
        """A season's chances by the regime before, and the regime that each of its outcomes leaves."""
        if self.method == "persistent":
            return self._persistent(s, is_first)
        chances = np.append(self._probability, np.zeros(len(self.years)))[None]
        regimes = np.zeros(chances.shape[1], dtype=int)
        if self.method == "by_year":
            # The regime is the year's hydrology. A year that is replayed is taken for the nearest.
            drawn, yearly = np.flatnonzero(chances[0]), self.total_gwh.sum(axis=1)
            if s < len(self.system.seasons) - 1:
                regimes = np.abs(yearly[:, None] - yearly[drawn]).argmin(axis=1)
                regimes[drawn] = np.arange(len(drawn))
            chances = np.eye(len(regimes))[drawn] if s else chances
        return chances, regimes

    def severity(self, s: int) -> Array:
        """By outcome, from 0 for the wettest up to 1. A dry class counts for more than a dry season."""
        classes = self._persistent(s, False)[1] if self.method == "persistent" else 0
        gwh = self.total_gwh.sum(axis=1) if self.method == "by_year" else self.total_gwh[:, s]
        return np.lexsort((-gwh, -np.broadcast_to(classes, gwh.shape))).argsort() / len(gwh)

    @cached_property
    def _classes(self) -> Indices:
        """By year of the record and season: from dry to wet, by the twelve months that end with it.

        The drawn years are read as a ring, so that every class has a successor and keeps its share.
        """
        recorded, drawn = self.total_gwh[self.first_recorded :], len(self.drawn_years)

        def trailing(gwh: Array) -> Array:
            return np.reshape(
                sum(np.roll(gwh.ravel(), lag) for lag in range(gwh.shape[1])), gwh.shape
            )

        ring = trailing(recorded[:drawn])
        ranks = ring.argsort(axis=0, kind="stable").argsort(axis=0)
        later = (ring < trailing(recorded)[drawn:, None]).sum(axis=1).clip(max=drawn - 1)
        return np.asarray(np.vstack([ranks, later]) * self.class_count // drawn)

    @property
    def class_count(self) -> int:
        """A class needs two years, or the rain to come would be known."""
        return min(self.problem.scenario.operate.classes, len(self.drawn_years) // 2)

    @cached_property
    def _last_twelve_months(self) -> tuple[np.datetime64, int] | None:
        """Of those before the study that every record has: the last month, and their class."""
        series = [
            pd.Series(hydro.curve.at_size(record.monthly_gwh, mw), record.months.astype(int))
            for hydro, mw in self._largest_mw.items()
            if (record := hydro.curve.record)
        ]
        monthly = pd.concat(series, axis=1, join="inner").sum(axis=1)
        monthly = monthly.reindex(range(monthly.index[0], monthly.index[-1] + 1))
        twelve = sum(monthly.shift(lag) for lag in range(12)).dropna()  # type: ignore[union-attr]
        before = twelve[twelve.index < self._first_month(self.system.years[0])]
        if before.empty:
            return None
        ends = twelve.reindex([self._first_month(year) + 11 for year in self.drawn_years])
        rank = min(int((ends < before.iloc[-1] * (1 - 1e-9)).sum()), len(ends) - 1)
        return np.datetime64(int(before.index[-1]), "M"), rank * self.class_count // len(ends)

    def _first_month(self, year: int) -> int:
        """Of a planning year, counted from 1970."""
        return 12 * (year - 1970) + self.system.seasons[0].months[0] - 1

    @property
    def first_class(self) -> int | None:
        """From 0, for the driest. None where the study starts from any."""
        stated = self.problem.scenario.operate.first_class
        if self.method != "persistent" or stated == "any" or self.class_count < 2:
            return None
        if isinstance(stated, int):
            return min(stated, self.class_count) - 1
        return self._last_twelve_months[1] if self._last_twelve_months else None

    def _persistent(self, s: int, is_first: bool) -> tuple[Array, Indices]:
        drawn = len(self.drawn_years)
        now = self._classes[:drawn, s]
        before = self._classes[:drawn, s - 1] if s else np.roll(self._classes[:drawn, -1], 1)
        passages = np.zeros((before.max() + 1, self.class_count))
        np.add.at(passages, (before, now), 1)
        if is_first:
            start = self.first_class
            passages = passages.sum(axis=0, keepdims=True) if start is None else passages[[start]]
        chances = passages[:, now] / passages.sum(axis=1, keepdims=True) / np.bincount(now)[now]
        return (
            np.pad(chances, ((0, 0), (self.first_recorded, len(self.years) - drawn))),
            np.pad(self._classes[:, s], (self.first_recorded, 0)),
        )

    def _first_class_notices(self) -> Iterator[Notice]:
        scenario = self.problem.scenario
        where, stated = scenario.where("operate.first_class"), scenario.operate.first_class
        if stated != "last" and self.method != "persistent":
            yield Notice(where, tr("It is used only by persistent.", "Solo la usa persistent."))
        elif stated == "last" and self.first_class is not None and self._last_twelve_months:
            month, start = self._last_twelve_months[0], self.first_class + 1
            if self._first_month(self.system.years[0]) - month.astype(int) > _FRESH_MONTHS:
                why = tr(
                    f"The study starts from class {start} of {self.class_count}, where 1 is the driest. "
                    "That is "
                    f"the class of the record's last twelve months, which end long before it, in {month}.",
                    f"El estudio parte de la clase {start} de {self.class_count}, donde 1 es la más "
                    "seca. Es la "
                    f"de los últimos doce meses del registro, que terminan mucho antes, en {month}.",
                )
                fix = tr("Extend the record, or set it to any.", "Amplíe el registro, o ponga any.")
                yield Notice(where, why, fix)

    def notices(self) -> Iterator[Notice]:
        where = self.problem.scenario.where("operate.inflows")
        if self.method == "persistent":
            yield from self._record_notices(where)
        else:
            yield from self._hydrology_notices(where)
        yield from self._first_class_notices()
        if self.years and (names := listing(self._by_hydrology())):
            why = tr(
                "A year of the flow record belongs to no hydrology, so it takes the expected "
                f"value of: {names}.",
                f"Un año del registro no pertenece a ninguna hidrología, y toma el valor esperado de: {names}.",
            )
            yield Notice(where, why)
        for hydro in self._largest_mw:
            largest = self._by_outcome(hydro)[-1]
            if (
                share := -largest[largest < 0].sum() / max(largest[largest > 0].sum(), 1e-9)
            ) > _NOTABLE_LOSS:
                percent = number(100 * share, 1)
                why = tr(
                    "Seasons in which it loses more than flows in count as 0, which adds "
                    f"{percent}% to its energy.",
                    "Las estaciones en que pierde más de lo que recibe cuentan como 0: suma "
                    f"{percent}% de energía.",
                )
                yield hydro.origin.notice("plant", why)

    def _record_notices(self, where: str) -> Iterator[Notice]:
        count, records = len(self.years), [hydro.curve.record for hydro in self._largest_mw]
        if count < _ADVISED_YEARS:
            why = tr(
                f"The plants' common flow record has only {count} years, so it may hold no real drought.",
                f"El registro común de caudales tiene solo {count} años, y puede no tener una sequía real.",
            )
            yield Notice(where, why)
        if (longest := max(len(record.years) for record in records if record)) > count:
            span = f"{self.years[0]}–{self.years[-1]}"
            why = tr(
                f"Only the {count} years that every flow record has are used ({span}); the "
                f"longest has {longest}.",
                f"Solo se usan los {count} años que tienen todos los registros ({span}); el más "
                f"largo tiene {longest}.",
            )
            yield Notice(where, why)
        if self.class_count < self.problem.scenario.operate.classes:
            why = tr(
                f"A class needs two years of record, so the classes are {self.class_count}.",
                f"Una clase necesita dos años de registro, por lo que las clases son {self.class_count}.",
            )
            yield Notice(self.problem.scenario.where("operate.classes"), why)

    def _hydrology_notices(self, where: str) -> Iterator[Notice]:
        table = self.system.info.origin("hydrologies")
        if np.count_nonzero(self._probability) == 1:
            why = tr(
                "Only one hydrology has a probability above 0, so nothing is uncertain: the rain is known, "
                "and no risk of drought is measured.",
                "Solo una hidrología tiene probabilidad mayor que 0, y nada es incierto: la lluvia se "
                "conoce, y no se mide ningún riesgo de sequía.",
            )
            fix = tr(
                "Give dry and wet years their probabilities, or use flow records.",
                "Dé sus probabilidades a los años secos y húmedos, o use registros de caudal.",
            )
            yield table.column_notice("probability", why, fix)
        elif names := listing(
            hydrology.name for hydrology in self.system.hydrologies if not hydrology.probability
        ):
            why = tr(
                f"A hydrology of probability 0 is never drawn, and adds no risk here: {names}.",
                f"Una hidrología de probabilidad 0 nunca se sortea, y aquí no suma riesgo: {names}.",
            )
            yield table.column_notice("probability", why)
        has_records = any(hydro.curve.record for hydro in self._largest_mw)
        if has_records and not self.years and not self.problem.scenario.operate.inflows:
            lack = no_record(self.problem.scenario, self._largest_mw)
            yield Notice(
                where,
                tr("Inflows are drawn by_year: ", "Los aportes se sortean by_year: ") + lack.why,
            )

    def _by_hydrology(self) -> Iterator[str]:
        """What differs between hydrologies, besides the rivers."""
        structure = self.problem.structure
        if len({hydrology.net_factor for hydrology in self.system.hydrologies}) > 1:
            yield tr("net_factor", "factor_neto")
        plants = structure.all_plants
        factors = [(plant.name, [plant.max_factor, plant.min_factor]) for plant in plants]
        for name, arrays in (
            *factors,
            *((market.name, [market.max_factor]) for market in structure.markets),
        ):
            if any(np.ptp(factor, axis=0).any() for factor in arrays):
                yield tr(f"the availability of {name}", f"la disponibilidad de {name}")
