"""Two or more solves side by side."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from preprocess.common.language import tr
from reports.document import Chart, Document, Figure, Heading, Paragraph, Section, Table
from reports.glossary import Glossary, Summary, Tables, shown_costs, unit, worded
from reports.plan.sums import SHOWN_MW

terms = Glossary(
    {
        "run": ("Run", "Corrida"),
        "key": ("Key", "Clave"),
        "difference_million": ("Against the first", "Respecto de la primera", "million", 1),
    }
)


def _side_by_side(
    frame: pd.DataFrame, rows: list[str], value: str, runs: list[str], decimals: int | None
) -> tuple[pd.DataFrame, Mapping[str, Heading]]:
    table = (
        frame.groupby([*rows, "run"], sort=False, dropna=False)[value]
        .first()
        .unstack("run", sort=False)
    )
    table = table.reindex(columns=runs).set_axis([f"run {n}" for n in range(len(runs))], axis=1)
    return table.reset_index(), terms(*rows) | {
        f"run {n}": Heading(run, "", decimals) for n, run in enumerate(runs)
    }


def describe_comparison(summary: Summary, tables: Tables) -> Document:
    runs, plan, costs = tables["runs"], tables["plan"], tables["costs"]
    names = runs.run.tolist()
    built = plan[plan.added_mw >= SHOWN_MW].groupby(
        ["run", "node", "asset"], sort=False, dropna=False, as_index=False
    )
    totals = built.agg(built_mw=("added_mw", "sum"), entry=("years", "first"))
    totals = totals.sort_values("node", kind="stable")
    by_kind = (
        shown_costs(costs).groupby(["run", "kind"], sort=False, as_index=False).cost_million.sum()
    )
    mix = (
        plan[plan.kind != "line"]
        .groupby(["run", "technology"], sort=False, as_index=False)
        .added_mw.sum()
    )
    overview: list[Any] = [
        Table(
            tr("Total costs", "Costos totales"),
            runs.assign(status=worded(runs.status)),
            terms(
                "run",
                "status",
                "total_cost_million",
                "difference_million",
                "investment_million",
                "operation_million",
            ),
            True,
        ),
        Chart(
            tr("Costs by kind", "Costos por tipo"),
            "stack",
            by_kind.assign(kind=worded(by_kind.kind)),
            "run",
            "cost_million",
            terms("run", "cost_million", "kind"),
            "kind",
        ),
    ]
    same = Paragraph(
        tr("The scenarios have the same keys.", "Los escenarios tienen las mismas claves."),
        terminal=True,
    )
    settings = Table(
        tr("Keys that differ", "Claves que difieren"),
        *_side_by_side(tables["settings"], ["key"], "value", names, None),
        True,
    )
    return Document(
        tr("Comparison of plans", "Comparación de planes"),
        ", ".join(names),
        [
            Figure(Heading(row.run, unit("million"), 1), row.total_cost_million)
            for row in runs.dropna(subset="total_cost_million").itertuples()
        ],
        [
            Section(tr("Costs", "Costos"), overview),
            Section(tr("Assumptions", "Supuestos"), [settings if len(settings.frame) else same]),
            Section(
                tr("Plans", "Planes"),
                [
                    Chart(
                        tr("Capacity added", "Capacidad agregada"),
                        "stack",
                        mix,
                        "run",
                        "added_mw",
                        terms("run", "added_mw", "technology"),
                        "technology",
                    ),
                    Table(
                        tr("Built by the end (MW)", "Construido al final (MW)"),
                        *_side_by_side(totals, ["node", "asset"], "built_mw", names, 1),
                        True,
                    ),
                    Table(
                        tr("When each enters", "Cuándo entra cada uno"),
                        *_side_by_side(totals, ["node", "asset"], "entry", names, None),
                    ),
                ],
            ),
        ],
        summary["warnings"],
    )
