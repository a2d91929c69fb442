"""The page's controls: what each may take, and the scenario that they make."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import accumulate
from typing import Any

from model.explore.questions import QUESTIONS, answered_keys
from model.explore.slider import PAGE, Slider
from preprocess.common.errors import InputError
from preprocess.common.language import Text, tr
from preprocess.problem.structure import ModelStructure
from preprocess.study.members import project_or_technology
from preprocess.study.scenario import COMMAND_GROUPS, PROJECT_KEYS, WORDING_KEYS, Scenario
from preprocess.study.scenario_file import override
from reports.key_values import key_phrase, value_words

FREE, OUT = "free", "out"  # the values of `force` that are not MW
_USUAL_MW = 100.0  # offered for forcing in what has no size of its own

# By control, and the name of what it is about ("" if that is everything). Numbers are in the scenario's units.
Inputs = Mapping[tuple[str, str], Any]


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
DEADLINE = Slider(
    "force_by_year", Text("By the year", "Para el año"), "", (0, 0), 1, (1900, 2200), True
)
PROJECT_CONTROLS = (COST.key, "force", DEADLINE.key)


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


def choices(structure: ModelStructure) -> dict[str, tuple[str, float]]:
    """What may be repriced or forced, by name: its kind, and the MW to offer for forcing it in."""
    projects = {}
    for name, (first, *_) in structure.projects.items():
        item, asset = structure.investments[first], structure.assets[name]
        unit_mw = getattr(getattr(asset, "units", None), "unit_mw", None)
        mw = math.floor(min(unit_mw or _USUAL_MW, item.width_mw) * 100) / 100
        projects[name] = (str(item.kind), next(iter(dam_sizes(structure, name)), mw))
    technologies = {
        label: ("technology", _USUAL_MW)
        for label in (item.technology for item in structure.investments)
        if project_or_technology(label, structure.system.candidates)[0]
        not in structure.system.candidates
    }
    return technologies | projects


def dam_sizes(structure: ModelStructure, name: str) -> list[float]:
    """The MW that a hydro project adds with each of its stages complete. Any other has none."""
    stages = (structure.investments[i] for i in structure.projects.get(name, ()))
    sizes = accumulate(stage.width_mw for stage in stages if stage.kind == "hydro")
    return [math.floor(mw * 1e6 + 1e-3) / 1e6 for mw in sizes]


def read_control(
    control: str, name: str, text: str, structure: ModelStructure, known: Mapping[str, Any]
) -> Any:
    """The input for what the page sent. `known` is what `choices` gave."""
    if control in SLIDERS and not name:
        is_lifted = control == "transmission_limit_mw" and not text.strip()
        return None if is_lifted else SLIDERS[control].read(text)
    if control in QUESTIONS and name in QUESTIONS[control].options(structure):
        return QUESTIONS[control].slider.read(text)
    if control not in PROJECT_CONTROLS or name not in known:
        raise InputError.at(
            "", tr("The page has no such control.", "La página no tiene ese control.")
        )
    if control == COST.key:
        return COST.read(text)
    if control == DEADLINE.key:
        years = structure.system.years
        return replace(DEADLINE, allowed=(years[0], years[-1])).read(text) if text.strip() else None
    return text if text in (FREE, OUT) else FORCED_MW.read(text)


def project_inputs(scenario: Scenario, candidates: Mapping[str, str]) -> dict[tuple[str, str], Any]:
    """The scenario's own scales and forcing, as inputs, under the study's spelling of each name."""
    given: list[tuple[str, Mapping[str, Any]]] = [
        (COST.key, scenario.investment_scale or {}),
        ("force", scenario.force_in_mw or {}),
        (DEADLINE.key, scenario.force_by_year or {}),
        ("force", dict.fromkeys(scenario.force_out or (), OUT)),
    ]
    return {
        (control, project_or_technology(name, candidates)[0]): value
        for control, values in given
        for name, value in values.items()
    }


def with_inputs(base: Scenario, inputs: Inputs, structure: ModelStructure) -> Scenario:
    """The scenario with the controls that have been moved. The others follow the scenario."""
    keys = {control: value for (control, name), value in inputs.items() if not name}
    if of_projects := {key: value for key, value in inputs.items() if key[0] in PROJECT_CONTROLS}:
        keys |= _project_keys(base, of_projects, structure)
    keys |= answered_keys(base.model_copy(update=keys), structure, inputs)
    moved = {key: value for key, value in keys.items() if value != getattr(base, key)}
    return override(base, moved, PAGE)


def _project_keys(base: Scenario, inputs: Inputs, structure: ModelStructure) -> dict[str, Any]:
    """A dam that the page forces in always has a year, since that is what makes its size whole."""
    chosen = dict(
        sorted((project_inputs(base, structure.system.candidates) | dict(inputs)).items())
    )
    scales = {
        name: value for (key, name), value in chosen.items() if key == COST.key and value != 1
    }
    forced = {
        name: value for (key, name), value in chosen.items() if key == "force" and value != FREE
    }
    sizes = {name: mw for name, mw in forced.items() if mw != OUT}
    years = {}
    for name in sizes:
        is_dam = ("force", name) in inputs and dam_sizes(structure, name)
        if year := chosen.get((DEADLINE.key, name)) or (structure.years[-1] if is_dam else None):
            years[name] = year
    return {
        COST.key: scales or None,
        "force_in_mw": sizes or None,
        DEADLINE.key: years or None,
        "force_out": tuple(name for name in forced if name not in sizes) or None,
    }


def differences(
    before: Scenario, after: Scenario, candidates: Mapping[str, str], labels: Mapping[str, str]
) -> list[str]:
    """Each key that differs, in words, with its two values. `labels` are those of the projects."""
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
    if control == DEADLINE.key:
        return tr(f"by {value}", f"para {value}") if value else tr("no date", "sin fecha")
    if value in (None, FREE):
        return tr("the plan decides", "el plan decide")
    if value == OUT:
        return tr("forced out", "excluido")
    return tr("forced in, ", "obligatorio, ") + FORCED_MW.in_words(value)
