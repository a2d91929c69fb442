"""A document as one HTML file that needs no network."""

from functools import cache
from importlib import resources, util
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader

from preprocess.common.language import language, number, tr
from reports import formats
from reports.chart_data import figure_data
from reports.document import Block, Document, Paragraph, Table

_MOST_ROWS = 400


def write_page(document: Document, path: Path) -> None:
    path.write_text(page_text(document), encoding="utf-8")


def page_text(document: Document) -> str:
    return render("page.html", **page_parts(document))


def render(template: str, **values: Any) -> str:
    """A template of web/. Everything that it is given is escaped."""
    return _templates().get_template(template).render(**values)


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("reports", "web"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    templates.globals.update(tr=tr, language=language, inlined=_inlined)
    return templates


def _inlined(name: str) -> str:
    if name != "plotly":
        return (resources.files("reports") / "web" / name).read_text(encoding="utf-8")
    plotly = util.find_spec("plotly")  # only its script is needed, so it is never imported
    script = Path((plotly and plotly.origin) or "").parent / "package_data" / "plotly.min.js"
    return script.read_text(encoding="utf-8")


def page_parts(document: Document) -> dict[str, Any]:
    """What the templates need of a document."""
    sections = [
        (section, shown)
        for section in document.sections
        if (shown := [visible for block in section.blocks if (visible := shown_block(block))])
    ]
    return {
        "document": document,
        "figures": [(figure, formats.show_figure(figure)) for figure in document.figures],
        "chart": document.chart and shown_block(document.chart),
        "sections": [section for section in sections if not section[0].folded],
        "folded": [section for section in sections if section[0].folded],
    }


def shown_block(block: Block) -> dict[str, Any] | None:
    if isinstance(block, Paragraph):
        return {"kind": "paragraph", "block": block}
    if block.frame.empty or (isinstance(block, Table) and not block.page):
        return None
    if not isinstance(block, Table):
        return {"kind": "chart", "block": block, "data": figure_data(block)}
    columns = formats.shown_columns(block.frame.head(_MOST_ROWS), block.headings)
    more = number(len(block.frame) - _MOST_ROWS)
    names = list(block.headings)
    return {
        "kind": "table",
        "block": block,
        "columns": columns,
        "coloured": names.index("technology") if block.colours and "technology" in names else None,
        # A column of sentences: on a phone it goes under the others.
        "prose": max(map(len, columns[-1][2])) > 40 and len(columns) > 2,
        "rows": list(zip(*(cells for _, _, cells in columns), strict=True)),
        "cut": (
            tr(f"{more} more rows are in report.xlsx.", f"Hay {more} filas más en report.xlsx.")
            if len(block.frame) > _MOST_ROWS
            else ""
        ),
    }
