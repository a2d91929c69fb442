"""What a result rests on: estimates and assumptions."""

from collections.abc import Collection, Iterator
from pathlib import PurePath
from typing import Any

import pandas as pd

from preprocess.common.language import tr
from preprocess.common.names import listing
from preprocess.study.keys import key_help
from preprocess.study.scenario import COMMAND_GROUPS, WORDING_KEYS, Scenario
from preprocess.study.tables import TABLES
from reports.document import Paragraph, Section, Table
from reports.glossary import Glossary, Summary, Tables, rows
from reports.settings import setting_text
from reports.technologies import readable_name

terms = Glossary(
    {
        "table": ("Table", "Tabla"),
        "rows": ("Rows", "Filas"),
        "meaning": ("Meaning", "Significado"),
        "probability": ("Probability", "Probabilidad", "%"),
        "net_factor": ("Net share of hydro energy", "Fracción neta de la energía hidro", "%"),
    }
)
_OF_TECHNOLOGIES = ("technologies", "unit_defaults")
_BY_TECHNOLOGY = (*_OF_TECHNOLOGIES, "availability", "by_year", "hourly_availability")
_NOT_OF_THE_PLAN = ("sweep", "solver", *WORDING_KEYS, *COMMAND_GROUPS)


def estimate_section(tables: Tables) -> Section:
    estimates = tables["estimates"]
    of_technologies = estimates["name"][estimates.table.isin(_OF_TECHNOLOGIES)]
    names = {name: readable_name(name) for name in of_technologies}
    if "technologies" in tables:
        names |= dict(rows(tables["technologies"], "technology", "name"))
    readable = estimates["name"].map(lambda name: names.get(name, name))
    is_named = estimates.table.isin(_BY_TECHNOLOGY)
    estimates = estimates.assign(name=estimates["name"].mask(is_named, readable))
    estimates = estimates.assign(table=[tr(name, TABLES[name].spanish) for name in estimates.table])
    counts = estimates.table.value_counts(sort=False)
    if named := ", ".join(f"{table} ({count})" for table, count in counts.items()):
        text = tr(
            f"Inputs that are estimates, in rows by table: {named}.",
            f"Datos que son estimaciones, en filas por tabla: {named}.",
        )
    else:
        text = tr("No input is marked as an estimate.", "Ningún dato está marcado como estimación.")
    if "hydro_plants" in tables and (
        fitted := int((tables["hydro_plants"].route == "fitted").sum())
    ):
        text += tr(
            f" Hydro plants whose seasonal energies are fitted to yearly figures: {fitted}.",
            f" Centrales hidroeléctricas con energías estacionales ajustadas a cifras anuales: {fitted}.",
        )
    grouped = estimates.groupby(["table", "note"], sort=False, as_index=False).agg(
        rows=("row", "size"), name=("name", lambda names: listing(dict.fromkeys(names), 20))
    )
    table = terms.table(tr("Estimated inputs", "Datos estimados"), grouped, "table rows name note")
    return Section(
        tr("Estimates", "Estimaciones"), [Paragraph(text, terminal=bool(named)), table], folded=True
    )


def _settings(scenario: dict[str, Any], groups: Collection[str]) -> Iterator[tuple[str, str, str]]:
    fields = Scenario.model_fields
    for key, value in scenario.items():
        if key in groups:
            nested = type(fields[key].default).model_fields
            yield from (
                (f"{key}.{k}", setting_text(v), key_help(nested[k])) for k, v in value.items()
            )
        elif key not in _NOT_OF_THE_PLAN:
            shown = (
                PurePath(value).name
                if key == "study"
                else "all"
                if key == "nodes" and not value
                else value
            )
            yield key, setting_text(shown), key_help(fields[key])


def scenario_section(summary: Summary, *more: Table, groups: Collection[str] = ()) -> Section:
    """`groups` are groups of keys to list too."""
    settings = pd.DataFrame(
        _settings(summary["scenario"], groups), columns=["key", "value", "meaning"]
    )
    versions = ", ".join(f"{name} {version}" for name, version in summary["versions"].items())
    study = summary["study_hash"][:12]
    return Section(
        tr("Assumptions", "Supuestos"),
        [
            terms.table(tr("Scenario", "Escenario"), settings, "key value meaning"),
            *more,
            *map(Paragraph, summary["notes"]),
            Paragraph(
                tr(
                    f"Study {study}. Made with {versions}.",
                    f"Estudio {study}. Calculado con {versions}.",
                )
            ),
        ],
        folded=True,
    )


def assumption_section(summary: Summary, tables: Tables, *groups: str) -> Section:
    headings = terms("hydrology", "probability", "net_factor")
    return scenario_section(
        summary,
        Table(tr("Hydrologies", "Hidrologías"), tables["hydrologies"], headings),
        groups=groups,
    )
