"""An hourly file, from which series of load or output are taken."""

from collections.abc import Collection
from copy import copy
from dataclasses import replace
from pathlib import Path

import numpy as np

from preprocess.common.errors import InputError
from preprocess.common.language import number, tr
from preprocess.common.names import listing, quoted
from preprocess.common.units import Array
from preprocess.study.hourly import words
from preprocess.study.hourly.areas import Area, find_areas
from preprocess.study.hourly.choice import Chooser, Pick
from preprocess.study.hourly.columns import find_columns
from preprocess.study.hourly.doubts import Hours, load_doubts, output_doubts
from preprocess.study.hourly.gaps import Spares, mended
from preprocess.study.hourly.options import HourlyOptions, Log
from preprocess.study.hourly.readings import Readings, read_rows
from preprocess.study.hourly.series import Series, even_series
from preprocess.study.hourly.sheet import HourlySheet, open_sheet
from preprocess.study.hourly.timing import Timing, find_timing
from preprocess.study.hourly.values import read_values, state_the_code
from preprocess.study.hourly.years import chosen_year, span

_MW_IN = {"kw": 1e-3, "kwh": 1e-3, "gw": 1e3, "gwh": 1e3, "w": 1e-6, "wh": 1e-6, "%": 1e-2}
_OWN_USE = 0.02  # of its capacity: what a plant at rest may draw


class HourlyFile:
    """`spares` says what gaps the caller can live with. One that spares nothing needs a single year."""

    def __init__(
        self, sheet: HourlySheet, options: HourlyOptions, spares: Spares, log: Log
    ) -> None:
        self.options, self.spares, self.log = options, spares, log
        columns = find_columns(sheet, options)
        self.readings = read_rows(sheet, columns, options, log)
        self.areas = find_areas(self.readings, columns.labels)
        self._timed: dict[Area, tuple[Readings, Timing]] = {}
        self._words = [sheet.titles[at] for at in columns.labels]

    @staticmethod
    def at(path: Path, options: HourlyOptions, spares: Spares, log: Log) -> "HourlyFile":
        return HourlyFile(open_sheet(path, options, log), options, spares, log)

    def under(self, options: HourlyOptions) -> "HourlyFile":
        """The same cells under other options, with a log of its own."""
        other = copy(self)
        other.options, other._timed = options, {}
        other.log = Log(self.log.notes.copy(), self.log.warnings.copy())
        return other

    def in_year(self, year: int) -> "HourlyFile":
        """One of its several years, with the same log."""
        other = copy(self)
        other.options = replace(self.options, year=year)
        return other

    @property
    def choose(self) -> Chooser:
        return Chooser(self.readings, self.areas, self.options)

    def load(self, pick: Pick, node: str = "") -> Series:
        """In MW, at the file's own step."""
        parts = self._parts(pick)
        series = _sum(parts)
        if (is_negative := series.values < 0).any():
            at = int(is_negative.argmax())
            why = tr(
                f"It is {series.values[at]:g}, and a load must be at least 0.",
                f"Es {series.values[at]:g}, y una carga debe ser al menos 0.",
            )
            raise InputError.at(series.where(at), why, state_the_code(self.options))
        series = mended(series, self.spares, self.options, self.log)
        if 60 % series.step == 0:
            self.log.warnings += load_doubts(self._hours(series, node))
            for part in parts if len(parts) > 1 else ():
                self.log.warnings += load_doubts(self._hours(part, ""))
        return series

    def output(
        self, pick: Pick, capacity_mw: float | None, name: str, technology: str = ""
    ) -> Series:
        """As a share of capacity."""
        typed = _sum(self._parts(pick))
        shares = typed.values / (capacity_mw or 1)
        if (is_out := (shares > 1 + 1e-9) | (shares < (-_OWN_USE if capacity_mw else 0))).any():
            at = int(np.nanargmax(shares)) if np.nanmax(shares) > 1 + 1e-9 else int(is_out.argmax())
            raise self._not_a_share(typed, at, capacity_mw, name)
        if (shares < 0).any():
            why = tr(
                "Output a little below 0 is taken as 0.",
                "La generación algo menor que 0 se toma como 0.",
            )
            self.log.note(typed.place, why)
        is_share_already = (capacity_mw or 1) >= 2 and np.nanmax(typed.values, initial=0) <= 1
        if 0 < (most := float(np.nanmax(shares, initial=0))) < (1 if is_share_already else 0.02):
            why = tr(
                f"It never passes {most:.2%} of the capacity.",
                f"Nunca supera el {most:.2%} de la capacidad.",
            )
            self.log.warn(
                typed.place,
                why,
                tr(
                    "Check its unit, and that of the capacity. A share needs no capacity.",
                    "Revise su unidad, y la de la capacidad. Una fracción no necesita capacidad.",
                ),
            )
        series = mended(
            replace(typed, values=shares.clip(0, 1)), self.spares, self.options, self.log
        )
        if 60 % series.step == 0:
            self.log.warnings += output_doubts(self._hours(series, name), technology)
        return series

    def is_share(self, title: str) -> bool:
        """Whether a column's values are all between 0 and 1, and not just those two."""
        try:
            values = read_values(self.readings, title, self.options, Log())
        except InputError:
            return False
        return not (np.abs(values - 0.5) > 0.5).any() and bool((values % 1 > 0).any())

    def mention_unused(self, picks: Collection[Pick]) -> None:
        used = {title for pick in picks for title in pick.titles}
        if unused := listing(quoted(title) for title in self.readings.titles if title not in used):
            why = tr(f"Columns not used: {unused}.", f"Columnas que no se usan: {unused}.")
            (self.log.note if self.options.column else self.log.warn)(
                self.readings.sheet.place.at(), why
            )

    def _not_a_share(
        self, typed: Series, at: int, capacity_mw: float | None, name: str
    ) -> InputError:
        value, option = f"{typed.values[at]:g}", self.options.name("capacity_mw")
        why = tr(
            f"It is {value}, and output must be a share of capacity, from 0 to 1.",
            f"Es {value}, y la generación debe ser una fracción de la capacidad, de 0 a 1.",
        )
        option += f" {name}=MW" * (self.options.stated_in == "command")
        fix = tr(f"For a series in MW, add {option}.", f"Para una serie en MW, agregue {option}.")
        if capacity_mw:
            why = tr(
                f"It is {value} MW, and the capacity is {capacity_mw:g} MW.",
                f"Son {value} MW, y la capacidad es de {capacity_mw:g} MW.",
            )
            fix = tr("Check both.", "Revise ambos.")
        return InputError.at(
            typed.where(at), why, state_the_code(self.options) if typed.values[at] < 0 else fix
        )

    def _parts(self, pick: Pick) -> list[Series]:
        return [self._series(area, title) for area in pick.areas for title in pick.titles]

    def _series(self, area: Area, title: str) -> Series:
        options, log = self.options, self.log
        if area not in self._timed:
            readings = self.readings.take(area.at)
            self._timed[area] = readings, find_timing(readings, options, log)
        readings, timing = self._timed[area]
        values = read_values(readings, title, options, log)
        if readings.minute is not None and timing.step < 60 and _is_sparser(values):
            readings, values = readings.take(np.isfinite(values)), values[np.isfinite(values)]
            timing = find_timing(readings, options, log)
        unit = self._unit(title, values)
        if unit.endswith("h"):  # the energy of a long step is shared among its parts
            values = values / np.maximum(np.bincount(timing.at, minlength=len(values)), 1)
        name = ", ".join(filter(None, (area.name, title)))
        series = even_series(readings, timing, values, title, name, options, log)
        series = chosen_year(series, self.spares == "nothing", options, log)
        self._describe(series, timing)
        scale = _MW_IN.get(unit, 1) * (60 / series.step if unit.endswith("h") else 1)
        if scale != 1:
            shown = unit.translate(str.maketrans("wmg", "WMG"))
            why = tr(
                f"By its unit, {shown}, it is multiplied by {scale:g}.",
                f"Por su unidad, {shown}, se multiplica por {scale:g}.",
            )
            if words.unit_of(title):
                log.note(series.place, why)
            else:
                why += tr(
                    " That unit is named above the header.",
                    " Esa unidad aparece sobre el encabezado.",
                )
                fix = tr(
                    "If the column has another, put it in its header.",
                    "Si la columna tiene otra, póngala en su encabezado.",
                )
                log.warn(series.place, why, fix)
        return replace(series, values=series.values * scale)

    def _unit(self, title: str, values: Array) -> str:
        """Cells shown as percentages hold shares, and so does the output of a plant of 1 kW."""
        sheet = self.readings.sheet
        corner = sheet.titles[0] if self.readings.positions is not None else ""
        unit = words.unit_of(title) or words.unit_above(f"{sheet.above} {corner}")
        return "" if unit in ("%", "kw") and np.nanmax(values, initial=0) <= 1 else unit

    def _describe(self, series: Series, timing: Timing) -> None:
        """Plain numbered hours need no word."""
        where, step = series.readings.sheet.place.at(), series.step
        if timing.side is None and self.options.stamps:
            option = self.options.name("stamps")
            self.log.warn(
                where,
                tr(
                    f"It has no times of day, so {option} is not used.",
                    f"No tiene horas del día, y {option} no se usa.",
                ),
            )
        if timing.side is None and timing.is_assumed and any(map(words.time_part, self._words)):
            why = tr(
                "No column shows a time that can be read, so each row is taken to last an hour.",
                "Ninguna columna muestra una hora legible; se supone que cada fila dura una hora.",
            )
            self.log.warn(where, why, tr("Write times as 17:15.", "Escriba las horas como 17:15."))
        if not series.is_dated and step == 60:
            return
        hours, when = number(len(series.values) * step / 60), f" {span(series)}" * series.is_dated
        why = tr(f"It is read as {hours} hours{when}", f"Se lee como {hours} horas{when}")
        why += (
            tr(f", in steps of {step} minutes.", f", en pasos de {step} minutos.")
            if step != 60
            else "."
        )
        if series.readings.minute is not None:
            why += (
                tr(" Each time is the end of its step.", " Cada hora marca el fin de su paso.")
                if timing.side == "end"
                else tr(
                    " Each time is the start of its step.", " Cada hora marca el inicio de su paso."
                )
            )
        self.log.note(where, why)

    def _hours(self, series: Series, name: str) -> Hours:
        hourly = series.hourly()
        name = name or hourly.name or hourly.readings.sheet.place.file
        return Hours(
            name,
            hourly.values,
            hourly.first // 60 % 24,
            hourly.where,
            hourly.when,
            *advice(self.options),
        )


def _sum(parts: list[Series]) -> Series:
    total, *others = parts
    for other in others:
        if other.step != total.step:
            why = tr(
                "Series of different steps cannot be added.",
                "No se pueden sumar series de pasos distintos.",
            )
            raise InputError.at(other.place, why)
        total = total.between(min(total.first, other.first), max(total.end, other.end))
        part = other.between(total.first, total.end).values
        # A negative code must not hide in the sum.
        least = np.minimum(total.values, part)
        values = np.where(
            least < -_OWN_USE * np.nanmax(part, initial=0), least, total.values + part
        )
        total = replace(total, values=values, name=f"{total.name} + {other.name}")
    return total


def _is_sparser(values: Array) -> bool:
    """Whether a column has a value only in every second row, or every third or fourth."""
    gaps = np.diff(np.flatnonzero(np.isfinite(values)))
    return len(gaps) > 48 and np.median(gaps) > 1 and bool(np.mean(gaps == np.median(gaps)) > 0.98)


def advice(options: HourlyOptions) -> tuple[str, str]:
    """How to move a series to local time, and how to have a wrong value filled."""
    zone, code = options.name("time_zone"), options.name("missing_code")
    own = "--file-zone" if options.stated_in == "command" else tr("file_zone", "zona_archivo")
    return (
        tr(
            f"If its times are in UTC, state {own} and {zone}.",
            f"Si sus horas están en UTC, indique {own} y {zone}.",
        ),
        tr(
            f"If it stands for missing data, mend it, or state it as {code}.",
            f"Si representa datos faltantes, corríjalo, o indíquelo como {code}.",
        ),
    )
