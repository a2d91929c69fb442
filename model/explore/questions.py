"""The page's questions about one node, fuel, line, period or plant, and what each does to the scenario."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from model.explore.slider import PAGE, Slider
from preprocess.common.errors import InputError
from preprocess.common.language import Text, tr
from preprocess.common.names import find, quoted
from preprocess.problem.structure import ModelStructure
from preprocess.study.scenario import OTHERS, Scenario, by_name
from preprocess.system.assets import Asset

Answers = Mapping[str, Any]  # to one question, by the name of what it is about
Changes = Callable[[ModelStructure, Answers], Iterator[dict[str, Any]]]

ONE_OF = Text("One node, fuel or line", "Un nodo, combustible o línea")
RULES = Text("A dry spell, a target or a cap", "Una sequía, una meta o un tope")
DATES = Text("A delay or a closure", "Un retraso o un cierre")


@dataclass(frozen=True)
class Question:
    """Its answers go into the scenario's `key` under their names, or else become `changes` to the study."""

    slider: Slider
    group: Text
    about: str  # node, fuel, asset or period
    options: Callable[[ModelStructure], Sequence[str]]
    key: str = ""
    changes: Changes | None = None
    holds_on: bool = False  # in the later periods too
    help: Text | None = None


def _fuels(structure: ModelStructure) -> list[str]:
    return list(dict.fromkeys(plant.fuel.name for plant in structure.plants if plant.fuel))


def _periods(
    has_effect: Callable[[ModelStructure], object],
) -> Callable[[ModelStructure], list[str]]:
    """As the study names them, which is how the scenario's keys do."""
    return lambda structure: list(
        dict.fromkeys(
            period.typed_name for period in structure.system.periods if has_effect(structure)
        )
    )


def period_years(structure: ModelStructure, name: str) -> tuple[int, int]:
    periods = [period for period in structure.system.periods if period.typed_name == name]
    return periods[0].first_year, periods[-1].last_year


def _is_coming(structure: ModelStructure, asset: Asset) -> bool:
    """Whether it is decided already, and enters during the study."""
    return bool(asset.existing_mw) and (asset.service.first or 0) >= structure.system.years[0]


def _delayable(structure: ModelStructure) -> list[str]:
    coming = (name for name, asset in structure.assets.items() if _is_coming(structure, asset))
    return list(dict.fromkeys((*coming, *structure.projects)))


def soonest_year(structure: ModelStructure, name: str) -> int:
    asset = structure.assets[name]
    first = asset.service.first if _is_coming(structure, asset) else asset.build_years.first
    return max(first or 0, structure.system.years[0])


def _set(asset: Asset, column: str, value: int) -> dict[str, Any]:
    return {"table": asset.origin.table, "key": [asset.name], "column": column, "set": value}


def _delays(structure: ModelStructure, answers: Answers) -> Iterator[dict[str, Any]]:
    """The later dates of a work move with its first, so that they cannot come before it."""
    for name, years in ((name, years) for name, years in answers.items() if years):
        asset, year = structure.assets[name], soonest_year(structure, name) + years
        if _is_coming(structure, asset):
            yield _set(asset, "first_year", year)
            ends = {"last_year": asset.service.last}
        else:
            yield _set(asset, "earliest_year", year)
            ends = {"latest_year": asset.build_years.last}
        yield from (_set(asset, column, end + years) for column, end in ends.items() if end)


def _closures(structure: ModelStructure, answers: Answers) -> Iterator[dict[str, Any]]:
    for name, year in answers.items():
        plant = structure.assets[name]
        first, last = plant.service.first or 0, min(plant.service.last or 9999, structure.years[-1])
        if not first < year <= last:
            first = max(first + 1, structure.system.years[0])
            why = tr(f"It can close from {first} to {last}.", f"Puede cerrar de {first} a {last}.")
            raise InputError.at("", why)
        yield _set(plant, "last_year", year - 1)


def _targets(structure: ModelStructure, answers: Answers) -> Iterator[dict[str, Any]]:
    for period, share in answers.items():
        year = period_years(structure, period)[0]
        row = {
            "target": tr(f"Renewable energy from {year}", f"Energía renovable desde {year}"),
            "quantity": "energy_share",
            "of": " + ".join(structure.renewable_technologies),
            "from_year": year,
            "at_least": share,
        }
        yield {"table": "targets", "add": row}


# fmt: off
QUESTIONS = {
    question.slider.key: question
    for question in (
        Question(Slider("node_demand_scale", Text("Its demand", "Su demanda"), "%", (50, 150), 1, (1, 1000)),
                 ONE_OF, "node", lambda structure: structure.nodes, "demand_scale"),
        Question(Slider("one_fuel_scale", Text("Its price", "Su precio"), "%", (25, 300), 5, (0, 10_000)),
                 ONE_OF, "fuel", _fuels, "fuel_price_scale"),
        Question(Slider("line_limit_mw", Text("Its limit", "Su límite"), "MW", (0, 0), 0, (0, 1e6)),
                 ONE_OF, "asset", lambda structure: [line.name for line in structure.lines],
                 "transmission_limit_mw"),
        Question(Slider("dry_spell_scale", Text("Hydro energy", "Energía hidroeléctrica"), "%", (50, 100), 5,
                        (0, 100)),
                 RULES, "period", _periods(lambda structure: structure.hydros), "hydro_energy_scale",
                 help=Text("In every hydrology of that period. The plan sees it coming.",
                           "En toda hidrología de ese período. El plan la prevé.")),
        Question(Slider("renewable_share", Text("Renewable, at least", "Renovable, al menos"), "%", (0, 100), 5,
                        (0, 100)),
                 RULES, "period", _periods(lambda structure: structure.renewable_technologies),
                 changes=_targets, holds_on=True),
        Question(Slider("co2_cap", Text("CO2 a year, at most", "CO2 al año, máximo"), "Mt", (0, 0), 1,
                        (0, 1e6)),
                 RULES, "period", _periods(lambda structure: any(p.co2_t_mwh() for p in structure.plants)),
                 "co2_cap_mt", holds_on=True),
        Question(Slider("years_late", Text("Years late", "Años de retraso"), "", (0, 15), 1, (0, 100), True),
                 DATES, "asset", _delayable, changes=_delays,
                 help=Text("Counted from the first year in which it could enter.",
                           "Desde el primer año en que podría entrar.")),
        Question(Slider("closing_year", Text("Closed from the year", "Cerrada desde el año"), "", (0, 0), 1,
                        (1900, 2200), True),
                 DATES, "asset", lambda structure: [p.name for p in structure.all_plants if p.existing_mw],
                 changes=_closures),
    )
}
# fmt: on


def _answers(
    inputs: Mapping[tuple[str, str], Any], control: str, options: Sequence[str]
) -> Answers:
    """In the order of the options. One that the study no longer has is a fault."""
    given = {name: value for (key, name), value in inputs.items() if key == control}
    if gone := next((name for name in given if name not in options), None):
        why = tr(
            f"The study no longer has {quoted(gone)}.", f"El estudio ya no tiene {quoted(gone)}."
        )
        raise InputError.at(f"{PAGE} ({gone})", why)
    return {name: given[name] for name in options if name in given}


def answered_keys(
    scenario: Scenario, structure: ModelStructure, inputs: Mapping[tuple[str, str], Any]
) -> dict[str, Any]:
    """The keys of the scenario that these answers change."""
    keys: dict[str, Any] = {}
    for control in (control for control in QUESTIONS if any(key == control for key, _ in inputs)):
        question = QUESTIONS[control]
        answers = _answers(inputs, control, options := question.options(structure))
        if question.changes:
            earlier = keys.get("changes", scenario.changes)
            keys["changes"] = (*earlier, *question.changes(structure, answers))
            continue
        given = getattr(scenario, question.key)
        usual = Scenario.model_fields[question.key].default
        values = (
            dict(given) if isinstance(given, dict) else {} if given == usual else {OTHERS: given}
        )
        for name, value in answers.items():
            for each in options[options.index(name) :] if question.holds_on else [name]:
                values[find(each, values) or each] = value
        keys[question.key] = values
    return keys


def values_of(question: Question, scenario: Scenario, options: Sequence[str]) -> list[Any]:
    """By option: what a scenario gives it, where that can be told."""
    if not question.key:
        return [0 if question.slider.key == "years_late" else None for _ in options]
    return by_name(
        getattr(scenario, question.key), options, Scenario.model_fields[question.key].default
    )
