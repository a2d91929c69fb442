"""A number on the page: how it is shown, and how what is typed for it is read."""

import math
import re
from dataclasses import dataclass
from typing import Any

from preprocess.common.errors import InputError
from preprocess.common.language import Text, number, tr
from preprocess.common.names import quoted
from preprocess.problem.structure import ModelStructure
from preprocess.study.numbers import read_number
from reports.key_values import by_name_words, value_words

PAGE = "explore"  # where a message says that a control's value was given


@dataclass(frozen=True)
class Slider:
    """Its numbers are in the unit shown. A typed value may lie beyond its ends, within `allowed`."""

    key: str
    label: Text
    unit: str
    ends: tuple[float, float]
    step: float
    allowed: tuple[float, float]
    is_whole: bool = False

    @property
    def factor(self) -> float:
        return 100 if self.unit == "%" else 1

    @property
    def least_percent(self) -> float:
        """Below this, a bare number looks like a scenario's fraction or multiplier."""
        return 4 if self.key.endswith("scale") else 0.5

    def shown(self, value: Any) -> str:
        """The number for its box; nothing where the scenario has no one number."""
        if not isinstance(value, float | int):
            return ""
        text = f"{value * self.factor:.10g}"
        return text + "0" * bool(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text))  # never thousands

    def in_words(self, value: Any) -> str:
        if isinstance(value, dict):
            return by_name_words(value, self.in_words)
        if value is None:
            return value_words(self.key, None)
        return f"{self.shown(value)}{'' if self.unit in ('%', '') else ' '}{self.unit}"

    def several(self, value: Any) -> str:
        """What stands in place of the slider while the scenario gives values by node, line or period."""
        if not isinstance(value, dict):
            return ""
        return tr(
            f"The scenario gives {self.in_words(value)}. A value typed here replaces them all.",
            f"El escenario indica {self.in_words(value)}. Un valor escrito aquí los reemplaza todos.",
        )

    def read(self, text: str) -> float:
        """The scenario's value for what was typed."""
        typed = read_number(text.strip().removesuffix(self.unit))
        values = sorted({reading for reading in (typed.point, typed.comma) if reading is not None})
        low, high = self.allowed
        if not values or typed.percent:
            why = tr(f"{quoted(text)} is not a number.", f"{quoted(text)} no es un número.")
            raise InputError.at(
                "", why if text.strip() else tr("Type a number.", "Escriba un número.")
            )
        if text.strip().startswith("+") and self.key.endswith("scale"):
            why = tr(
                "100 is no change. For 10% more, type 110.",
                "100 es sin cambio. Para 10% más, escriba 110.",
            )
            raise InputError.at("", why)
        if not (fitting := [value for value in values if low <= value <= high]):
            ends = " – ".join(f"{end:.0f}" if self.is_whole else number(end) for end in (low, high))
            ends = f"{ends} {self.unit}".strip()
            raise InputError.at(
                "", tr(f"It must lie within {ends}.", f"Debe estar dentro de {ends}.")
            )
        if self.is_whole:
            if not fitting[0].is_integer():
                raise InputError.at("", tr("Type a whole number.", "Escriba un número entero."))
            return int(fitting[0])
        if self.unit == "%" and "%" not in text and 0 < fitting[0] < self.least_percent:
            meant, typed_as = f"{100 * fitting[0]:g}", f"{fitting[0]:g}%"
            why = tr(
                f"This box is in percent. Type {meant} for {meant}%, or else {typed_as} with its sign.",
                f"Va en porcentaje. Escriba {meant} para {meant}%, o bien {typed_as} con su signo.",
            )
            raise InputError.at("", why)
        if len(fitting) > 1:
            why = tr(
                f"{quoted(text)} may be {fitting[0]:g} or {fitting[1]:g}. Leave out the thousands separator.",
                f"{quoted(text)} puede ser {fitting[0]:g} o {fitting[1]:g}. Omita el separador de miles.",
            )
            raise InputError.at("", why)
        return round(fitting[0] / self.factor, 12) + 0.0


def slider_range(
    slider: Slider, structure: ModelStructure, value: Any
) -> tuple[float, float, float]:
    """Its ends and step. The ends take in the scenario's own value."""
    (low, high), step = slider.ends, slider.step
    if not step:  # up to half the largest node's peak, in steps of 1, 10, 100... MW
        half = max(float(structure.peak_mw.max()) / 2, 10.0)
        step = 10.0 ** max(math.floor(math.log10(half / 20)), 0)
        high = math.ceil(half / step) * step
    if isinstance(value, float | int):
        steps = value * slider.factor / step
        low, high = min(low, math.floor(steps) * step), max(high, math.ceil(steps) * step)
    return low, high, step
