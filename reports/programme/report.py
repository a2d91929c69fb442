"""The report of `plan`: what to decide now, whether it is safe, and what it costs."""

from dataclasses import replace

from preprocess.common.language import Text, tr
from preprocess.study.scenario import in_language
from reports.answers import the_percent, trust
from reports.document import Document, Figure, Paragraph, Section, Table
from reports.glossary import Summary, Tables, worded
from reports.plan import basis, costs, details, network, operation, outlook, supply
from reports.plan.report import horizon_text
from reports.programme import decisions, droughts, money, safety
from reports.programme.terms import terms

_STOPPED = Text(
    "The search was stopped, so a programme that is cheaper, or safer, may exist.",
    "La búsqueda se detuvo, y podría existir un programa más barato o más seguro.",
)
_PHASES = {"relaxed": Text("in fractions", "en fracciones"), "whole": Text("whole", "enteras")}


def describe_for_terminal(summary: Summary, tables: Tables, name: str) -> Document:
    """The first screen, and the sections that print something."""
    if summary["source"] == "programme":
        title = tr("The study's own programme", "El programa propio del estudio")
    elif summary["source"] == "saved":
        title = tr(
            f"The programme of {summary['source_command']}",
            f"El programa de {summary['source_command']}",
        )
    else:
        title = tr("Expansion programme", "Programa de expansión")
    total = terms.heading("total_cost_million"), summary["total_cost_million"]
    return Document(
        f"{title}: {in_language(summary['scenario']['title']) or name}",
        horizon_text(summary, tables),
        [
            decisions.decision_figure(summary, tables),
            safety.safety_figure(tables),
            Figure(*total, summary["scenario"]["currency"] or ""),
            money.renewable_figure(tables),
        ],
        [decisions.programme_section(tables)],
        summary["warnings"],
        [
            decisions.decision_answer(summary, tables),
            safety.safety_answer(summary, tables),
            money.cost_answer(summary, tables),
            *([droughts.drought_answer(summary, tables)] if "insurance" in tables else []),
            money.supply_answer(tables),
            *trust(summary, tables, [str(_STOPPED)] * summary["is_stopped"]),
        ],
        safety.risk_chart(tables),
    )


def describe_programme(summary: Summary, tables: Tables, name: str) -> Document:
    opening = describe_for_terminal(summary, tables, name)
    is_uncertain = "insurance" in tables
    by_hydrology = [
        supply.supply_section(tables),
        network.network_section(summary, tables),
        operation.operation_section(tables),
    ]
    of_outlook = [
        outlook.target_section(tables),
        outlook.outside_section(tables),
        outlook.fuel_section(tables),
    ]
    details_in_order = (
        costs.cost_section(summary, tables),
        *(map(_with_rain_known, [*by_hydrology, *of_outlook]) if is_uncertain else of_outlook),
        _search_section(summary, tables),
        basis.estimate_section(tables),
        basis.assumption_section(summary, tables, "plan", *["operate"] * is_uncertain),
        details.detail_section(tables),
    )
    sections = [
        *opening.sections,
        safety.safety_section(tables),
        *([droughts.drought_section(tables)] if is_uncertain else []),
        money.money_section(tables),
        money.share_section(summary, tables),
        *([] if is_uncertain else by_hydrology),
        *map(_folded, details_in_order),
    ]
    return replace(opening, sections=sections)


def _with_rain_known(section: Section) -> Section:
    """It shows the programme in each hydrology, as the LP runs it."""
    return replace(
        section, title=section.title + tr(", with the rain known", ", con la lluvia conocida")
    )


def _folded(section: Section) -> Section:
    """A table with a column or a row for each year is too large for the terminal."""
    blocks = [
        replace(block, terminal=False) if isinstance(block, Table) else block
        for block in section.blocks
    ]
    return Section(section.title, blocks, folded=True)


def _search_section(summary: Summary, tables: Tables) -> Section:
    title, rounds = tr("The search", "La búsqueda"), tables["rounds"]
    if summary["gap"] is None:
        return Section(title, [])
    gap = the_percent(summary["gap"])
    text = tr(
        f"With works in fractions, the same reliability would cost {gap} less. That is the gap. "
        "Whole works account for some of it, so the best programme is nearer than that.",
        f"Con obras en fracciones, la misma confiabilidad costaría {gap} menos. Esa es la brecha. "
        "Parte de ella se debe a las obras enteras, así que el mejor programa está más cerca.",
    )
    table = terms.table(
        tr("The rounds", "Las rondas"), rounds.assign(phase=worded(rounds.phase, _PHASES))
    )
    return Section(title, [Paragraph(text), table])
