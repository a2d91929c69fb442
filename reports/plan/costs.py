"""The plan's costs, by node, period and kind."""

import pandas as pd

from preprocess.common.language import counted, tr
from reports.document import Heading, Paragraph, Section, Table
from reports.glossary import Glossary, Summary, Tables, period_names, shown_costs, worded

terms = Glossary({"total": ("Total", "Total", "", 1)})


def cost_section(summary: Summary, tables: Tables) -> Section:
    costs = shown_costs(tables["costs"])
    is_shared = (costs.node.isna() & (costs.kind == "reserve_shortage")).any()
    of_no_node = tr("Lines and reserve", "Líneas y reserva") if is_shared else tr("Lines", "Líneas")
    costs = costs.assign(node=costs.node.fillna(of_no_node))
    table = costs.pivot_table("cost_million", "node", "kind", "sum", fill_value=0.0, sort=False)
    nodes = [*tables["balance"].node.unique(), of_no_node]
    table = table.sort_index(key=lambda index: index.map(nodes.index))
    kinds = {
        kind: Heading(label, "", 1)
        for kind, label in zip(table.columns, worded(table.columns.to_series()), strict=True)
    }
    table["total"] = table.sum(axis=1)
    table = pd.concat([table, table.sum().to_frame("Total").T]).rename_axis("node").reset_index()
    periods = period_names(tables["periods"])
    by_kind = costs.groupby(["period", "kind"], sort=False, as_index=False).cost_million.sum()
    by_kind = by_kind.sort_values(
        "period", key=lambda column: column.map(list(periods).index), kind="stable"
    )
    return Section(
        tr("Costs", "Costos"),
        [
            Table(
                tr("Costs by node (million)", "Costos por nodo (millones)"),
                table,
                terms("node") | kinds | terms("total"),
                True,
            ),
            Paragraph(_horizon_text(summary["scenario"])),
            terms.chart(
                tr("Costs by period", "Costos por período"),
                "stack",
                by_kind.assign(period=by_kind.period.map(periods), kind=worded(by_kind.kind)),
                "period cost_million kind",
            ),
        ],
    )


def _horizon_text(scenario: Summary) -> str:
    years = scenario["years_after"]
    renewal = (
        tr(
            "Plants are renewed when their lives end.",
            "Las centrales se reponen al terminar su vida.",
        )
        if scenario["renewal"]
        else tr(
            "A new plant is paid for until its life ends.",
            "Una central nueva se paga hasta que termina su vida.",
        )
    )
    if years is None:
        tail = tr(
            "The last year repeats for ever, so the last period carries all later years.",
            "El último año se repite siempre, y el último período carga los años posteriores.",
        )
    else:
        span = counted(years, tr("year", "año"), tr("years", "años"))
        tail = tr(
            f"Costs are counted until {span} after the study ends; the last period carries those.",
            f"Los costos se cuentan hasta {span} después del estudio; el último período los carga.",
        )
    nodes = tr(
        "A node's costs are those of the plants in it, wherever their power goes.",
        "Los costos de un nodo son los de sus centrales, vaya a donde vaya su energía.",
    )
    return f"{renewal} {tail} {nodes}"
