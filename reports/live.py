"""The live page and its parts, as HTML. Its plan is drawn by the same templates as the report's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from reports.document import Document
from reports.glossary import Summary, Tables
from reports.no_plan import explanation
from reports.page import page_parts, render, shown_block
from reports.plan.changes import Pinned, change_blocks, figure_changes
from reports.plan.pinned_costs import cost_blocks, with_pinned_totals

_MOST_LINES = 40


@dataclass(frozen=True)
class Control:
    key: str
    label: str
    unit: str
    low: float
    high: float
    step: float
    why_idle: str  # blank if it can move something
    options: Mapping[str, str] = field(
        default_factory=dict
    )  # what it may be about, with their labels
    help: str = ""


def live_page(name: str) -> str:
    return render("live.html", name=name)


def controls_html(
    sliders: Sequence[Control],
    cost: Control,
    projects: Sequence[tuple[str, str, str]],
    questions: Mapping[str, Sequence[Control]],
) -> str:
    """`projects` has the kind, name and label of all that can be repriced or forced. `questions` go by
    the heading under which they are folded.
    """
    groups = {
        "technology": tr("Technologies", "Tecnologías"),
        "hydro": tr("Hydro projects", "Proyectos hidroeléctricos"),
        "plant": tr("Other plants", "Otras centrales"),
        "line": tr("Lines", "Líneas"),
    }
    grouped = {
        title: [project[1:] for project in projects if project[0] == kind]
        for kind, title in groups.items()
    }
    return render(
        "live_controls.html",
        sliders=sliders,
        cost=cost,
        groups=grouped,
        projects=projects,
        questions=questions,
    )


def plan_html(overview: Document, summary: Summary, tables: Tables, pinned: Pinned) -> str:
    unlike = pinned.unlike(summary, tables)
    is_compared = pinned.differences and not unlike
    costs = cost_blocks(summary, tables, pinned) if is_compared else []
    return render(
        "live_plan.html",
        **page_parts(with_pinned_totals(overview, pinned.overview) if is_compared else overview),
        changes=figure_changes(overview.figures, pinned, unlike),
        changed=[shown_block(block) for block in change_blocks(summary, tables, pinned)],
        costs=list(filter(None, map(shown_block, costs))),
    )


def faults_html(faults: Sequence[Notice]) -> str:
    lines = list(map(str, faults[:_MOST_LINES]))
    if (more := len(faults) - _MOST_LINES) > 0:
        lines.append(tr(f"... and {more} more.", f"... y {more} más."))
    title = tr("Mend these, and save again:", "Corrija lo siguiente y guarde de nuevo:")
    return render("live_notice.html", title=title, lines=lines)


def no_plan_html(summary: Summary, tables: Tables) -> str:
    title, *lines = explanation(summary, tables, _MOST_LINES)
    return render("live_notice.html", title=title, lines=lines)


def status_text(status: str, about: str, seconds: float, has_plan: bool) -> str:
    """`about` is the task in hand, or the file that is being saved."""
    if status == "ready":
        return tr("The plan is up to date.", "El plan está al día.")
    text = {
        "solving": f"{about or tr('Solving', 'Resolviendo')}… {seconds:.0f} s.",
        "waiting": tr(
            f"Waiting for {about} to be saved whole.",
            f"Esperando a que {about} termine de guardarse.",
        ),
        "cancelled": tr("Cancelled.", "Cancelado."),
        "faults": tr("The input has errors.", "Los datos tienen errores."),
        "no_plan": tr("This case has no plan.", "Este caso no tiene plan."),
    }[status]
    return text + has_plan * tr(
        " The plan shown is the last good one.", " Se muestra el último plan válido."
    )
