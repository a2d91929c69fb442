"""The page's questions about one node, fuel, line, period or plant, and what each does to the scenario."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from model.explore.slider import PAGE, Slider
from preprocess.common.errors import InputError
from preprocess.common.language import Text, tr
from preprocess.common.names import find, quoted
from preprocess.problem.structure import ModelStructure
from preprocess.study.keys import typed_number
from preprocess.study.scenario import OTHERS, Change, Scenario, by_name
from preprocess.system.assets import Asset

Answers = Mapping[str, Any]  # to one question, by the name of what it is about
Changes = Callable[[ModelStructure, Mapping[str, Answers]], Iterator[dict[str, Any]]]  # of them all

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
    return (
        asset.service.first or 0
        if _is_coming(structure, asset)
        else _soonest_growth(structure, asset)
    )


def _soonest_growth(structure: ModelStructure, asset: Asset) -> int:
    opens = min((year for year, mw in asset.build_limits or () if mw), default=0)
    return max(asset.build_years.first or 0, opens, structure.system.years[0])


def _set(asset: Asset, column: str, value: int) -> dict[str, Any]:
    return {"table": asset.origin.table, "key": [asset.name], "column": column, "set": value}


def _delays(structure: ModelStructure, asked: Mapping[str, Answers]) -> Iterator[dict[str, Any]]:
    """The later dates of a work move with its first, so that they cannot come before it."""
    for name, years in ((name, years) for name, years in asked["years_late"].items() if years):
        asset, year = structure.assets[name], soonest_year(structure, name) + years
        if _is_coming(structure, asset):
            yield _set(asset, "first_year", year)
            if asset.service.last:
                yield _set(asset, "last_year", asset.service.last + years)
        if asset.investments:
            year = max(year, _soonest_growth(structure, asset) + years)
            yield _set(asset, "earliest_year", year)
            if asset.build_years.last:
                yield _set(asset, "latest_year", max(asset.build_years.last + years, year))
        # From the last, so that no row takes the year of another.
        for opening, _ in sorted(asset.build_limits or (), reverse=True):
            row = {"table": "build_limits", "key": [name, opening]}
            yield row | {"column": "year", "set": opening + years}


def _closures(structure: ModelStructure, asked: Mapping[str, Answers]) -> Iterator[dict[str, Any]]:
    for name, year in asked["closing_year"].items():
        plant = structure.assets[name]
        late = asked.get("years_late", {}).get(name, 0) * _is_coming(structure, plant)
        first = (plant.service.first or 0) + late
        last = min((plant.service.last or 9999) + late, structure.years[-1])
        if not first < year <= last:
            first = max(first + 1, structure.system.years[0])
            why = tr(
                f"{quoted(name)} can close from {first} to {last}.",
                f"{quoted(name)} puede cerrar de {first} a {last}.",
            )
            if first > last:
                why = tr(
                    f"{quoted(name)} enters too late to close during the study.",
                    f"{quoted(name)} entra demasiado tarde para cerrar durante el estudio.",
                )
            raise InputError.at("", why)
        yield _set(plant, "last_year", year - 1)


def _target_name(year: int) -> Text:
    return Text(f"Renewable energy from {year}", f"Energía renovable desde {year}")


def _targets(structure: ModelStructure, asked: Mapping[str, Answers]) -> Iterator[dict[str, Any]]:
    for period, share in asked["renewable_share"].items():
        year = period_years(structure, period)[0]
        row = {
            "target": str(_target_name(year)),
            "quantity": "energy_share",
            "of": " + ".join(structure.renewable_technologies),
            "from_year": year,
            "at_least": share,
        }
        yield {"table": "targets", "add": row}


def _own_target(scenario: Scenario, structure: ModelStructure, period: str) -> Change | None:
    """The change that the page made for this period, in a scenario that was downloaded from it."""
    name = _target_name(period_years(structure, period)[0])
    added = (change for change in scenario.changes if change.table == "targets" and change.add)
    return next((c for c in added if (c.add or {}).get("target") in (name.en, name.es)), None)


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
                 "co2_cap_mt", holds_on=True,
                 help=Text("It replaces the scenario's caps from then on, even a tighter one.",
                           "Reemplaza desde entonces los topes del escenario, aun uno más estricto.")),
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
    asked = {
        control: _answers(inputs, control, question.options(structure))
        for control, question in QUESTIONS.items()
        if any(key == control for key, _ in inputs)
    }
    replaced = [_own_target(scenario, structure, name) for name in asked.get("renewable_share", ())]
    kept = [change for change in scenario.changes if change not in replaced]
    for control, answers in asked.items():
        question = QUESTIONS[control]
        options = question.options(structure)
        if question.changes:
            keys["changes"] = (*keys.get("changes", kept), *question.changes(structure, asked))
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


def values_of(question: Question, scenario: Scenario, structure: ModelStructure) -> list[Any]:
    """By option: what a scenario gives it, where that can be told."""
    options = question.options(structure)
    if question.slider.key == "renewable_share":
        targets = (_own_target(scenario, structure, period) for period in options)
        return [target and typed_number((target.add or {}).get("at_least")) for target in targets]
    if not question.key:
        return [0 if question.slider.key == "years_late" else None for _ in options]
    return by_name(
        getattr(scenario, question.key), options, Scenario.model_fields[question.key].default
    )
