"""The futures that a scenario lists, each as a scenario of its own."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from preprocess.common.errors import InputError, Notice, refuse
from preprocess.common.language import tr
from preprocess.common.names import fold, listing, quoted
from preprocess.study.checks.system import SUM_TOLERANCE
from preprocess.study.keys import typed_number
from preprocess.study.scenario import COMMAND_GROUPS, Scenario
from preprocess.study.scenario_file import override, top_key

HEDGED = "hedged"  # in the results, the name of the first works that are chosen for all futures
_OF_THE_WHOLE_RUN = ("sweep", "extends", "solver", "note", "language", *COMMAND_GROUPS)


@dataclass(frozen=True, eq=False)
class Future:
    name: str
    probability: float | None
    scenario: Scenario
    settings: dict[str, Any]  # in which it differs, as they were typed
    where: str


def read_futures(base: Scenario) -> list[Future]:
    """Their probabilities sum to 1, or else none has any."""
    refuse(_missing_keys(base))
    futures, faults = list[Future](), list[Notice]()
    for name, given in (base.futures.cases or {}).items():
        try:
            futures.append(_future(base, name, dict(given or {}), futures))
        except InputError as error:
            faults += error.notices
    refuse(faults)
    refuse(_probability_faults(base, futures))
    total = sum(future.probability or 0 for future in futures)
    return [
        replace(future, probability=future.probability / total) if future.probability else future
        for future in futures
    ]


def _missing_keys(base: Scenario) -> Iterator[Notice]:
    if not base.futures.cases:
        why = tr("The scenario lists no futures.", "El escenario no enumera futuros.")
        example = "futures: {decide_until: 2032, cases: {high: {probability: 0.4, demand_scale: 1.2}, base: {probability: 0.6}}}"  # noqa: E501
        fix = tr("For example: ", "Por ejemplo: ") + example
        yield Notice(base.where("futures.cases"), why, fix)
    elif base.futures.decide_until is None:
        why = tr("This key is required.", "Esta clave es obligatoria.")
        fix = tr(
            "Give the last year whose works must be decided before the future is known.",
            "Indique el último año cuyas obras deben decidirse sin conocer el futuro.",
        )
        yield Notice(base.where("futures.decide_until"), why, fix)


def _future(base: Scenario, name: str, given: dict[str, Any], earlier: list[Future]) -> Future:
    where = base.where(f"futures.cases.{name}")
    if fold(name) in (HEDGED, "", *(fold(future.name) for future in earlier)):
        why = tr("A future needs a name of its own.", "Cada futuro necesita un nombre propio.")
        fix = tr(
            f"It cannot be blank, that of another, or {quoted(HEDGED)}.",
            f"No puede quedar en blanco, ser el de otro ni ser {quoted(HEDGED)}.",
        )
        raise InputError.at(where, why, fix)
    probability = None
    if (typed := next((key for key in given if fold(key) == "probability"), None)) is not None:
        probability = _probability(given.pop(typed), where)
    settings = {key if "." in key else top_key(key): value for key, value in given.items()}
    if shared := [key for key in settings if top_key(key.partition(".")[0]) in _OF_THE_WHOLE_RUN]:
        why = tr(
            f"A future cannot set {listing(shared)}.",
            f"Un futuro no puede fijar {listing(shared)}.",
        )
        fix = tr("Give it outside `futures`.", "Indíquelo fuera de `futures`.")
        raise InputError.at(where, why, fix)
    more = settings.get("changes") or []
    changes = [*base.changes, *more] if isinstance(more, list | tuple) else more
    others = {key: value for key, value in settings.items() if key != "changes"}
    scenario = override(base, {"changes": changes, "title": None} | others, where)
    return Future(name, probability, scenario, settings, where)


def _probability(typed: Any, where: str) -> float:
    value = typed_number(typed)
    if isinstance(value, int | float) and 0 <= value <= 1:
        return float(value)
    why = tr(
        f"Its probability is {quoted(typed)}, and must be a number from 0 to 1.",
        f"Su probabilidad es {quoted(typed)}, y debe ser un número de 0 a 1.",
    )
    raise InputError.at(where, why, tr("For example: 0.3, or 30%.", "Por ejemplo: 0.3, o 30%."))


def _probability_faults(base: Scenario, futures: list[Future]) -> Iterator[Notice]:
    lacking = [future for future in futures if future.probability is None]
    if len(lacking) == len(futures) and base.futures.criterion == "regret":
        return
    for future in lacking:
        fix = tr(
            "Give one to every future. With `criterion: regret`, all may be left out.",
            "Dé una a cada futuro. Con `criterion: regret`, se pueden omitir todas.",
        )
        yield Notice(future.where, tr("It has no `probability`.", "No tiene `probability`."), fix)
    total = sum(future.probability or 0 for future in futures)
    if not lacking and abs(total - 1) > SUM_TOLERANCE:
        why = tr(
            f"The probabilities sum to {total:.6g}, and must sum to 1.",
            f"Las probabilidades suman {total:.6g}, y deben sumar 1.",
        )
        yield Notice(base.where("futures.cases"), why)
