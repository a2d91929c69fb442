"""The sections of the report of operate."""

import pandas as pd

from preprocess.common.language import Text, number, tr
from reports.document import Block, Chart, Document, Figure, Heading, Section, Table
from reports.glossary import Summary, Tables, worded
from reports.operate.opening import operation_answers
from reports.operate.record import history_blocks, replay_blocks
from reports.operate.stages import named_nodes, price_chart, storage_chart
from reports.operate.terms import terms
from reports.plan.basis import assumption_section, estimate_section
from reports.programme_table import programme_table
from reports.stamp import subject
from reports.technologies import technology_colours

# fmt: off
_INFLOWS = {
    "by_season": Text("Each season draws one of the study's hydrologies anew.",
                      "Cada estación sortea de nuevo una de las hidrologías del estudio."),
    "by_year": Text("Each year draws one of the study's hydrologies.",
                    "Cada año sortea una de las hidrologías del estudio."),
    "persistent": Text("Inflows are drawn from the flow record, with its runs of dry and wet years.",
                       "Los aportes se sortean del registro de caudales, con sus rachas secas y húmedas."),
}
# fmt: on


def describe_operation(summary: Summary, tables: Tables) -> Document:
    storage, prices = storage_chart(tables["storage"]), price_chart(tables)
    has_storage = len(tables["storage"]) > 0
    error = number(summary["expected_cost_million_se"], 1)
    count = number(summary["samples"])
    sample = tr(f"± {error}, from {count} sequences", f"± {error}, con {count} secuencias")
    deficit = tables["deficit"]
    year = deficit.year[deficit.chance.idxmax()]
    return Document(
        tr("Operation under uncertain inflows", "Operación con aportes inciertos")
        + f": {subject(summary, tables)}",
        str(_INFLOWS[summary["inflows"]]),
        [
            Figure(
                terms.heading("expected_cost_million"),
                summary["expected_cost_million"],
                tr("over every sequence", "con todas las secuencias")
                if summary["is_whole_tree"]
                else sample,
            ),
            *terms.figures(summary, "lower_bound_million"),
            Figure(
                terms.heading("chance"),
                float(deficit.chance.max()),
                tr(f"at its highest, in {year}", f"la más alta, en {year}")
                * bool(deficit.chance.any()),
            ),
        ],
        [
            Section(tr("The risk of deficit", "El riesgo de déficit"), _deficit(tables)),
            Section(
                tr("Prices and the value of water", "Precios y valor del agua"),
                [*[prices] * has_storage, *_water_values(tables)],
            ),
            Section(
                tr("The flow record, replayed", "El registro de caudales, repetido"),
                history_blocks(tables),
            ),
            Section(
                tr("The years that you asked for", "Los años que usted pidió"),
                replay_blocks(tables),
            ),
            Section(tr("Costs", "Costos"), _costs(tables)),
            Section(tr("Operation", "Operación"), _operation(tables)),
            Section(tr("The programme", "El programa"), _programme(tables)),
            Section(tr("The search", "La búsqueda"), [_convergence(summary, tables)], folded=True),
            estimate_section(tables),
            assumption_section(summary, tables, "operate"),
        ],
        summary["warnings"],
        operation_answers(summary, tables),
        storage if has_storage else prices,
    )


def _water_values(tables: Tables) -> list[Block]:
    values = tables["water_values"].rename(columns={"plant": "reservoir"})
    largest = values.groupby("reservoir").level_gwh.transform("max")
    return [
        terms.chart(
            tr("The value of water", "El valor del agua"),
            "lines",
            values.loc[largest.sort_values(ascending=False, kind="stable").index],
            "fill value_mwh season",
            selectors=["reservoir", "year"],
            caption=tr(
                "What one more MWh in store saves, as a season opens with every reservoir that full. A plant "
                "that costs less should run before the water does.",
                "Lo que ahorra un MWh más en el embalse, al inicio de la estación y con todos a "
                "ese llenado. Una "
                "central que cueste menos debe operar antes que el agua.",
            ),
        )
    ] * bool(len(values))


def _deficit(tables: Tables) -> list[Block]:
    deficit = tables["deficit"]
    if not deficit.chance.any():
        return []
    is_whole = deficit.node.isna()
    named = named_nodes(deficit if deficit.node.nunique() > 1 else deficit[~is_whole], tables)
    depths = named.rename(
        columns={name: terms.heading(name).label for name in ("depth", "worst_depth")}
    )
    labels = [terms.heading(name).label for name in ("depth", "worst_depth")]
    figures = ["chance", "chance_se", "unserved_gwh", "depth", "worst_depth"]
    return [
        terms.chart(
            terms.heading("chance").label,
            "bars",
            named,
            "year chance",
            selectors=["node"],
            caption=tr(
                "That some load goes unserved in the year.",
                "De que alguna carga quede sin servir en el año.",
            ),
        ),
        terms.chart(
            tr("Depth of a deficit", "Profundidad de un déficit"),
            "bars",
            depths.melt(["year", "node"], labels, "series", "share"),
            "year share series",
            selectors=["node"],
            headings={"share": Heading(tr("Of the year's load", "De la carga anual"), "%", 2)},
            caption=tr("Among the sequences that have one.", "Entre las secuencias que lo tienen."),
        ),
        Table(
            tr("Deficit by year", "Déficit por año"),
            deficit[is_whole & (deficit.chance > 0)],
            terms("year", *figures),
            True,
            folded=True,
        ),
        Table(
            tr("Deficit by node", "Déficit por nodo"),
            named,
            terms("year", "node", *figures, "beyond_tiers_gwh"),
            page=False,
        ),
    ]


def _costs(tables: Tables) -> list[Block]:
    costs, years = tables["costs"], tables["years"]
    costs = costs[costs.groupby("kind").cost_million.transform("any")].assign(
        kind=lambda frame: worded(frame.kind)
    )
    known = terms.heading("lp_running_million").label
    yearly = costs.groupby(["year", "kind"], sort=False, as_index=False).running_million.sum()
    beside = years.assign(kind=known, running_million=years.lp_running_million)
    return [
        terms.chart(
            tr("Expected running cost", "Costo esperado de operación"),
            "stack",
            pd.concat([yearly, beside]),
            "year running_million kind",
            as_line=[known],
            caption=tr(
                "Not discounted. The line is the LP's cost for the same programme.",
                "Sin descontar. La línea es el costo del modelo lineal para el mismo programa.",
            ),
        ),
        terms.table(
            tr("Costs by kind", "Costos por tipo"),
            costs.groupby("kind", sort=False, as_index=False).cost_million.sum(),
            "kind cost_million",
            terminal=True,
        ),
        terms.table(
            tr("Each year", "Cada año"),
            years,
            "year running_million lp_running_million cost_million emissions_mt",
            folded=True,
        ),
    ]


def _operation(tables: Tables) -> list[Block]:
    generation = tables["generation"]
    titles = {
        "water_balance": tr("Expected water balance", "Balance esperado de agua"),
        "energy_balance": tr("Expected energy balance", "Balance esperado de energía"),
        "generation": tr("Generation by plant", "Generación por central"),
    }
    return [
        terms.chart(
            tr("Expected generation", "Generación esperada"),
            "stack",
            generation.groupby(["year", "technology"], sort=False, as_index=False).energy_gwh.sum(),
            "year energy_gwh technology",
            colours=technology_colours(tables),
            caption=tr(
                "The mean over all sequences. Storage is net of its charging, and so below zero.",
                "La media de todas las secuencias. El almacenamiento va neto de su recarga, y por eso "
                "queda bajo cero.",
            ),
        ),
        *(
            terms.with_rest(tables[name]).table(title, tables[name], page=False)
            for name, title in titles.items()
        ),
    ]


def _programme(tables: Tables) -> list[Block]:
    lacking = tables["lacking_cover"]
    return [
        programme_table(tables),
        terms.table(tr("Where cover is lacking", "Dónde falta cobertura"), lacking, folded=True),
    ]


def _convergence(summary: Summary, tables: Tables) -> Chart:
    bounds = tables["convergence"]
    bound, expected = (
        terms.heading(name).label for name in ("lower_bound_million", "expected_cost_million")
    )
    lower = bounds.assign(series=bound, cost_million=bounds.lower_bound_million)
    simulated = bounds.assign(series=expected, cost_million=summary["expected_cost_million"])
    return terms.chart(
        tr("Convergence", "Convergencia"),
        "lines",
        pd.concat([lower, simulated]),
        "iteration cost_million series",
        caption=tr(
            "The bound has the risk weight in it, and the simulated cost does not.",
            "La cota incluye el peso del riesgo, y el costo simulado no.",
        )
        if summary["scenario"]["operate"]["risk_weight"]
        else tr(
            "No policy costs less than the bound. The level line is the simulated cost of the last "
            "policy, which its error can put below the bound.",
            "Ninguna política cuesta menos que la cota. La línea plana es el costo simulado de la "
            "última, que por su error puede quedar bajo la cota.",
        ),
    )
