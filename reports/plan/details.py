"""The full tables, for the workbook."""

from preprocess.common.calendar import CAPACITY
from preprocess.common.language import tr
from reports.document import Paragraph, Section, Table
from reports.glossary import Glossary, Tables, condition_name, period_names, worded

terms = Glossary(
    {
        "demand_mw": ("Demand", "Demanda", "MW", 1),
        "supply_mw": ("Own supply", "Oferta propia", "MW", 1),
        "imports_mw": ("Imports", "Importación", "MW", 1),
        "exports_mw": ("Exports", "Exportación", "MW", 1),
        "bought_mw": ("Bought outside", "Compra externa", "MW", 1),
        "sold_mw": ("Sold outside", "Venta externa", "MW", 1),
        "unserved_mw": ("Deficit", "Déficit", "MW", 1),
        "surplus_mw": ("Surplus", "Excedente", "MW", 1),
        "loss_mw": ("Loss", "Pérdida", "MW", 2),
        "end_level_gwh": (
            "Stored at the season's end",
            "Embalsado al final de la estación",
            "GWh",
            1,
        ),
        "release_gwh": ("Released", "Desembalsado", "GWh", 1),
    }
)
_CASE = ("condition", "season", "block")
_OF_A_FLOW = ("from_node", "to_node", "flow_mw", "loss_mw", "capacity_mw")
_DETAIL_ROWS = 10_000  # longer tables would take most of the run's time to write into a workbook


def detail_section(tables: Tables) -> Section:
    place = ("period", "node")
    case = _CASE
    balance = tables["balance"]  # whose last columns are the topics' injections
    others = [name for name in balance.loc[:, "bought_mw":] if balance[name].any()]
    flows = ("demand_mw", "supply_mw", "imports_mw", "exports_mw", *others, "surplus_mw")
    wanted = (
        (
            "plan",
            tr("Plan by period", "Plan por período"),
            (*place, "asset", "technology", "added_mw", "total_mw"),
        ),
        (
            "costs",
            tr("Costs by asset", "Costos por activo"),
            (*place, "asset", "kind", "cost_million"),
        ),
        ("balance", tr("Balances", "Balances"), (*place, *case, *flows)),
        ("flows", tr("Flows", "Flujos"), ("period", "line", *case, *_OF_A_FLOW)),
        ("generation", tr("Generation", "Generación"), (*place, "plant", *case, "mw", "hours")),
        (
            "reservoirs",
            tr("Reservoirs", "Embalses"),
            ("period", "plant", *case[:2], "end_level_gwh", "release_gwh"),
        ),
    )
    blocks = []
    for name, title, columns in wanted:
        frame = tables[name].assign(period=tables[name].period.map(period_names(tables["periods"])))
        if "condition" in columns:
            frame["condition"] = frame.condition.replace(CAPACITY, condition_name(CAPACITY))
        if "kind" in columns:
            frame["kind"] = worded(frame.kind)
        if len(frame) <= _DETAIL_ROWS:
            blocks.append(Table(title, frame, terms.with_rest(balance)(*columns), page=False))
    text = tr(
        "report.xlsx has the detailed tables, and tables/ has all of them, however long, as CSV.",
        "report.xlsx tiene las tablas detalladas, y tables/ las tiene todas, por largas que sean, como CSV.",
    )
    return Section(tr("Further tables", "Más tablas"), [Paragraph(text), *blocks])
