"""The page's controls: what each may take, and the scenario that they make."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from preprocess.common.errors import InputError
from preprocess.common.language import Text, number, tr
from preprocess.common.names import quoted
from preprocess.problem.structure import ModelStructure
from preprocess.study.members import project_or_technology
from preprocess.study.numbers import read_number
from preprocess.study.scenario import COMMAND_GROUPS, PROJECT_KEYS, WORDING_KEYS, Scenario
from preprocess.study.scenario_file import override
from reports.key_values import by_name_words, key_phrase, value_words

PAGE = "explore"  # where a message says that a control's value was given
FREE, OUT = "free", "out"  # the values of `force` that are not MW
_USUAL_MW = 100.0  # offered for forcing in what has no size of its own

# By control, and the project or technology ("" for the others). Numbers are in the scenario's units.
Inputs = Mapping[tuple[str, str], Any]


@dataclass(frozen=True)
class Slider:
    """Its numbers are in the unit shown. A typed value may lie beyond its ends, within `allowed`."""

    key: str
    label: Text
    unit: str
    ends: tuple[float, float]
    step: float
    allowed: tuple[float, float]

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
        return f"{self.shown(value)}{'' if self.unit == '%' else ' '}{self.unit}"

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
            ends = f"{number(low)} – {number(high)} {self.unit}"
            raise InputError.at(
                "", tr(f"It must lie within {ends}.", f"Debe estar dentro de {ends}.")
            )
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


SLIDERS = {
    slider.key: slider
    for slider in (
        Slider("reserve_margin", Text("Reserve margin", "Margen de reserva"), "%", (0, 60), 1,
               (-100, 1000)),
        Slider("transmission_limit_mw", Text("Transmission limit", "Límite de transmisión"), "MW",
               (0, 0), 0, (0, 1e6)),  # its ends follow the study
        Slider("discount_rate", Text("Discount rate", "Tasa de descuento"), "%", (1, 20), 0.5, (0, 99)),
        Slider("demand_scale", Text("Demand", "Demanda"), "%", (50, 150), 1, (1, 1000)),
        Slider("fuel_price_scale", Text("Fuel prices", "Precios de combustibles"), "%", (25, 300), 5,
               (0, 10_000)),
        Slider("co2_price", Text("CO2 price", "Precio del CO2"), "/t", (0, 200), 5, (0, 1e7)),
    )
}  # fmt: skip
COST = Slider(
    "investment_scale",
    Text("Investment cost", "Costo de inversión"),
    "%",
    (25, 250),
    5,
    (0, 10_000),
)
FORCED_MW = Slider(
    "force_in_mw", Text("Forced in", "Inclusión obligatoria"), "MW", (0, 0), 0, (0, 1e6)
)


def idle_sliders(structure: ModelStructure) -> dict[str, str]:
    """Those that can move nothing in this study, with the reason."""
    reasons = {
        "transmission_limit_mw": (
            structure.lines,
            tr("The case has no lines.", "El caso no tiene líneas."),
        ),
        "fuel_price_scale": (
            any(plant.fuel for plant in structure.plants),
            tr("No plant has a fuel.", "Ninguna central tiene combustible."),
        ),
        "co2_price": (
            any(plant.co2_t_mwh() for plant in structure.plants),
            tr("No fuel gives its CO2.", "Ningún combustible da su CO2."),
        ),
    }
    return {key: why for key, (is_used, why) in reasons.items() if not is_used}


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


def choices(structure: ModelStructure) -> dict[str, tuple[str, float]]:
    """What may be repriced or forced, by name: its kind, and the MW to offer for forcing it in."""
    projects = {}
    for name, (first, *_) in structure.projects.items():
        item, asset = structure.investments[first], structure.assets[name]
        unit_mw = getattr(getattr(asset, "units", None), "unit_mw", None)
        mw = item.width_mw if item.kind == "hydro" else min(unit_mw or _USUAL_MW, item.width_mw)
        projects[name] = (str(item.kind), math.floor(mw * 100) / 100)
    technologies = {
        label: ("technology", _USUAL_MW)
        for label in (item.technology for item in structure.investments)
        if project_or_technology(label, structure.system.candidates)[0]
        not in structure.system.candidates
    }
    return technologies | projects


def read_control(control: str, name: str, text: str, known: Mapping[str, Any]) -> Any:
    """The input for what the page sent. `known` is what `choices` gave."""
    if control in SLIDERS and not name:
        is_lifted = control == "transmission_limit_mw" and not text.strip()
        return None if is_lifted else SLIDERS[control].read(text)
    if control not in (COST.key, "force") or name not in known:
        raise InputError.at(
            "", tr("The page has no such control.", "La página no tiene ese control.")
        )
    if control == COST.key:
        return COST.read(text)
    return text if text in (FREE, OUT) else FORCED_MW.read(text)


def project_inputs(scenario: Scenario, candidates: Mapping[str, str]) -> dict[tuple[str, str], Any]:
    """The scenario's own scales and forcing, as inputs, under the study's spelling of each name."""
    given: list[tuple[str, Mapping[str, Any]]] = [
        (COST.key, scenario.investment_scale or {}),
        ("force", scenario.force_in_mw or {}),
        ("force", dict.fromkeys(scenario.force_out or (), OUT)),
    ]
    return {
        (control, project_or_technology(name, candidates)[0]): value
        for control, values in given
        for name, value in values.items()
    }


def with_inputs(base: Scenario, inputs: Inputs, candidates: Mapping[str, str]) -> Scenario:
    """The scenario with the controls that have been moved. The others follow the scenario."""
    keys = {control: value for (control, name), value in inputs.items() if not name}
    if len(keys) < len(inputs):
        chosen = sorted((project_inputs(base, candidates) | dict(inputs)).items())
        scales = {name: value for (key, name), value in chosen if key == COST.key and value != 1}
        forced = {name: value for (key, name), value in chosen if key == "force" and value != FREE}
        keys |= {
            COST.key: scales or None,
            "force_in_mw": {name: mw for name, mw in forced.items() if mw != OUT} or None,
            "force_out": tuple(name for name, mw in forced.items() if mw == OUT) or None,
        }
    moved = {key: value for key, value in keys.items() if value != getattr(base, key)}
    return override(base, moved, PAGE)


def differences(
    before: Scenario, after: Scenario, candidates: Mapping[str, str], labels: Mapping[str, str]
) -> list[str]:
    """Each key that differs, in words, with its two values."""
    found = []
    for key in Scenario.model_fields:
        old, new = getattr(before, key), getattr(after, key)
        if old != new and key not in (*PROJECT_KEYS, "sweep", *WORDING_KEYS, *COMMAND_GROUPS):
            found.append(_difference(key, old, new))
    olds, news = (project_inputs(scenario, candidates) for scenario in (before, after))
    for control, name in dict.fromkeys([*olds, *news]):
        old, new = (project_words(control, inputs.get((control, name))) for inputs in (olds, news))
        if old != new:
            found.append(f"{labels.get(name, name)}: {old} → {new}")
    return found


def _difference(key: str, *values: Any) -> str:
    if key in ("changes", "solver"):  # too long to spell out
        return key_phrase(key)
    slider = SLIDERS.get(key)
    old, new = (slider.in_words(each) if slider else value_words(key, each) for each in values)
    if old == new:  # they differ beyond the few that are named
        return key_phrase(key)
    return f"{slider.label} {old} → {new}" if slider else f"{key_phrase(key)} ({old} → {new})"


def project_words(control: str, value: Any) -> str:
    if control == COST.key:
        return tr("cost ", "costo ") + COST.in_words(1.0 if value is None else value)
    if value in (None, FREE):
        return tr("the plan decides", "el plan decide")
    if value == OUT:
        return tr("forced out", "excluido")
    return tr("forced in, ", "obligatorio, ") + FORCED_MW.in_words(value)
