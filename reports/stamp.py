"""What every report says of its origin: its study, its scenario's title and note, and its date."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from preprocess.common.language import tr
from preprocess.common.names import listing
from preprocess.study.scenario import WORDING_KEYS, Scenario, in_language
from reports.document import Document
from reports.glossary import MONTHS, Summary, Tables, joined
from reports.key_values import key_label, typed_words
from reports.labels import label


def stamped(document: Document, scenario: Scenario | None, files: Sequence[str] = ()) -> Document:
    """`files` are the names of those that the command was given."""
    today = date.today()
    month = MONTHS[today.month - 1]
    dated = tr(
        f"Made on {today.day} {month} {today.year}.",
        f"Elaborado el {today.day} de {month} de {today.year}.",
    )
    if scenario is None:
        given = tr(f"From {joined(files)}.", f"A partir de {joined(files)}.") * bool(files)
        return replace(document, origin=" ".join(filter(None, (document.origin or given, dated))))
    study = scenario.study.resolve().name
    origin = tr(f"Study {study}", f"Estudio {study}")
    origin += "".join(tr(f", scenario {n}", f", escenario {n}") for n in files[:1] if n != study)
    title = document.title
    if (given := in_language(scenario.title)) and not title.endswith(given):
        title += f" · {given}" if ": " in title else f": {given}"
    if changes := overrides_text(scenario.overrides):
        title += tr(" (modified)", " (con cambios)")
        origin += tr(f". Changed for this run: {changes}", f". Cambios de esta corrida: {changes}")
    return replace(
        document, title=title, origin=f"{origin}. {dated}", note=in_language(scenario.note)
    )


def overrides_text(overrides: Mapping[str, Any]) -> str:
    """Those that can bear on a figure."""
    return "; ".join(
        f"{key_label(key)} = {typed_words(key, value)}"
        for key, value in overrides.items()
        if key.partition(".")[0] not in WORDING_KEYS
    )


def subject(summary: Summary, tables: Tables) -> str:
    """What a title says that a report is about: the scenario's own title, or else its nodes."""
    nodes = listing((label(tables, "node", node) for node in summary["nodes"]), 6)
    return in_language(summary.get("scenario", {}).get("title")) or nodes
