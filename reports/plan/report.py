"""The solve's report: the answer first, then why, then what it rests on."""

from dataclasses import replace

from preprocess.common.language import tr
from preprocess.study.scenario import in_language
from reports.document import Document
from reports.glossary import Summary, Tables
from reports.plan import (
    basis,
    costs,
    details,
    economics,
    hydro,
    network,
    operation,
    outlook,
    supply,
    works,
)
from reports.plan.opening import Opening
from reports.plan.target import target_answers, target_sections


def horizon_text(summary: Summary, tables: Tables) -> str:
    periods = tables["periods"]
    years = f"{periods.first_year.iloc[0]}–{periods.last_year.iloc[-1]}"
    rate, after = (summary["scenario"][key] for key in ("discount_rate", "years_after"))
    if after is None:
        years += tr(", with costs counted for ever", ", con costos a perpetuidad")
    elif after:
        end = periods.last_year.iloc[-1] + after
        years += tr(f", with costs counted to {end}", f", con costos hasta {end}")
    return tr(
        f"Planning years {years}. Present values at {rate * 100:g}%.",
        f"Horizonte {years}. Valores presentes al {rate * 100:g}%.",
    )


def _first_screen(summary: Summary, tables: Tables, name: str) -> Document:
    opening = Opening(summary, tables)
    return Document(
        (
            tr("Least-cost plan", "Plan de mínimo costo")
            if summary["status"] == "optimal"
            else tr("Best plan found", "Mejor plan hallado")
        )
        + f": {in_language(summary['scenario']['title']) or name}",
        horizon_text(summary, tables),
        opening.figures(),
        [],
        summary["warnings"],
        [*target_answers(summary, tables), *opening.answers()],
        works.added_chart(tables),
    )


def describe_overview(summary: Summary, tables: Tables, name: str) -> Document:
    """The first screen and the first three sections, which the live page shows too."""
    sections = [
        supply.supply_section(tables),
        network.network_section(summary, tables),
        works.works_section(summary, tables),
    ]
    return replace(_first_screen(summary, tables, name), sections=sections)


def describe_for_terminal(summary: Summary, tables: Tables, name: str) -> Document:
    """Only the sections that print something. The others take seconds on a large study."""
    sections = [
        *target_sections(tables),
        works.plan_section(tables),
        costs.cost_section(summary, tables),
        outlook.outside_section(tables),
        outlook.fuel_section(tables),
        basis.estimate_section(tables),
    ]
    return replace(_first_screen(summary, tables, name), sections=sections)


def describe_plan(summary: Summary, tables: Tables, name: str) -> Document:
    overview = describe_overview(summary, tables, name)
    details_in_order = (
        works.plan_section(tables),
        costs.cost_section(summary, tables),
        outlook.target_section(tables),
        outlook.outside_section(tables),
        outlook.fuel_section(tables),
        economics.binding_section(tables),
        economics.break_even_section(tables),
        hydro.stage_section(tables),
        basis.estimate_section(tables),
        basis.assumption_section(summary, tables),
        details.detail_section(tables),
    )
    sections = [
        *target_sections(tables),
        *overview.sections,
        operation.operation_section(tables),
        economics.price_section(summary, tables),
        *(replace(section, folded=True) for section in details_in_order),
    ]
    return replace(overview, sections=sections)
