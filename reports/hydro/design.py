"""The reports of hydro stages, hydro size and hydro design-head."""

from dataclasses import replace

import pandas as pd

from preprocess.common.language import Text, tr
from reports.answers import LONG_ROWS
from reports.document import Block, Chart, Document, Heading, Paragraph, Section, Table
from reports.glossary import Summary, Tables, worded
from reports.hydro.design_opening import head_answers, size_answers, stage_answers, stage_figures
from reports.hydro.terms import plant_names, stacked, terms
from reports.labels import label
from reports.plan.basis import estimate_section
from reports.plan.hydro import stage_section

_METHODS = {
    "mean": Text("Weighted mean", "Media ponderada"),
    "histogram": Text("Histogram", "Histograma"),
    "duration_curve": Text("Duration curve", "Curva de duración"),
    "exact": Text("Exact optimum", "Óptimo exacto"),
}


def _breakpoint_section(tables: Tables) -> Section:
    rows = tables["breakpoints"]
    headings = {name: Heading(name) for name in rows.columns}  # as hydro_sizes names them
    title = tr("Stages to paste into hydro_sizes", "Etapas para pegar en tamaños_hidro")
    table = Table(title, rows, headings, True, folded=len(rows) > LONG_ROWS)
    return Section(tr("Breakpoints", "Puntos de quiebre"), [table])


def describe_stages(summary: Summary, tables: Tables) -> Document:
    dry_year, energy = tables["system_dry_year"], tables["hydro_energy"]
    system: list[Block] = [
        terms.table(tr("The system's dry year", "El año seco del sistema"), dry_year, terminal=True)
    ]
    seasonal = terms.table(
        tr("Gross energy by season", "Energía bruta por estación"), energy, page=False
    )
    projects = stage_section(tables, terminal=True)
    chart = next((block for block in projects.blocks if isinstance(block, Chart)), None)
    caption = " ".join(block.text for block in projects.blocks if isinstance(block, Paragraph))
    rest = [
        replace(block, folded=len(block.frame) > LONG_ROWS)
        for block in projects.blocks
        if isinstance(block, Table)
    ]
    return Document(
        tr("Hydro stages", "Etapas hidroeléctricas") + f": {plant_names(summary, tables, 3)}",
        tr(
            "Each plant as the investment model sees it.",
            "Cada central tal como la ve el modelo de inversiones.",
        ),
        stage_figures(tables),
        [
            replace(projects, blocks=rest),
            _breakpoint_section(tables),
            Section(tr("Dry year", "Año seco"), system * bool(len(dry_year))),
            Section(tr("Energies", "Energías"), [seasonal]),
            estimate_section(tables),
        ],
        summary["warnings"],
        stage_answers(summary, tables),
        chart and replace(chart, caption=chart.caption or caption),
    )


def describe_size(summary: Summary, tables: Tables) -> Document:
    sizes = tables["sizes"]
    rate = f"{summary['discount_rate'] * 100:g}%"
    basis = tr(
        f"Yearly value at the given tariffs, less the yearly cost at {rate}.",
        f"Valor anual con las tarifas dadas, menos el costo anual al {rate}.",
    )
    if summary["prices_from"] == "plan":
        basis = tr(
            f"Present values at {rate} and at the plan's prices, which the plant's size is taken "
            f"not to move; best entry in period {summary['period']}.",
            f"Valores presentes al {rate} con los precios del plan, que se suponen ajenos al "
            f"tamaño de la central; mejor entrada en el período {summary['period']}.",
        )
    money = stacked(
        sizes, ["capacity_mw"], ["value_million", "charge_million", "net_million"], "amount"
    )
    best = tr("Best size", "Mejor tamaño")
    mark = {"capacity_mw": summary["capacity_mw"], "series": best, "amount": summary["net_million"]}
    money = pd.concat([money, pd.DataFrame([mark])])
    amount = {"amount": Heading(tr("Amount", "Monto"), terms.heading("net_million").unit, 2)}

    def against_size(title: str, column: str, caption: str) -> Chart:
        return terms.chart(title, "lines", sizes, f"capacity_mw {column}", caption=caption)

    chart, *blocks = [
        terms.chart(
            tr("Value and cost against size", "Valor y costo según el tamaño"),
            "lines",
            money,
            "capacity_mw amount series",
            headings=amount,
            as_points=[best],
            caption=tr(
                "The best size is where the value stands highest against the cost.",
                "El mejor tamaño es donde el valor queda más alto frente al costo.",
            ),
        ),
        against_size(
            tr("Energy against size", "Energía según el tamaño"),
            "energy_gwh",
            tr(
                "Where the curve flattens, further MW add little energy.",
                "Donde la curva se aplana, más MW agregan poca energía.",
            ),
        ),
        against_size(
            tr("Investment against size", "Inversión según el tamaño"),
            "cost_million",
            tr(
                "The steeper the curve, the more each further MW costs.",
                "Cuanto más empinada la curva, más cuesta cada MW adicional.",
            ),
        ),
    ]
    table = Table(
        tr("Each size", "Cada tamaño"), sizes, terms(*sizes.dropna(axis=1).columns), folded=True
    )
    return Document(
        f"{best}: {label(tables, 'asset', summary['plant'])}",
        basis,
        terms.figures(summary, "capacity_mw energy_gwh cost_million net_million"),
        [
            _breakpoint_section(tables),
            Section(tr("The curve", "La curva"), [*blocks, table]),
            estimate_section(tables),
        ],
        summary["warnings"],
        size_answers(summary, tables),
        chart,
    )


def describe_design_head(summary: Summary, tables: Tables) -> Document:
    methods = tables["methods"].assign(method=lambda frame: worded(frame.method, _METHODS))
    curve = pd.concat(
        [tables["curve"].assign(method=terms.heading("head_time_sum").label), methods]
    )
    histogram = tables["histogram"].assign(head_m=lambda frame: frame.head_m.round(2))
    duration = tables["duration_curve"]
    duration = duration.iloc[:: 1 + len(duration) // 2000]
    ratios = f"{summary['min_ratio']:g}–{summary['max_ratio']:g}"
    weighted = (
        tr(" Time is weighted by turbined flow.", " El tiempo se pondera por el caudal turbinado.")
        if summary["weighted_by"] == "flow"
        else ""
    )
    chart = terms.chart(
        tr("Usable head against design head", "Aprovechamiento según el diseño"),
        "lines",
        curve,
        "design_head_m head_time_sum method",
        as_points=methods.method.tolist(),
        caption=tr(
            "The top of the curve is the best design. Each mark is one method's choice; some may coincide.",
            "La cima de la curva es el mejor diseño. Cada marca es un método; algunas pueden coincidir.",
        ),
    )
    blocks: list[Block] = [
        terms.table(tr("The four methods", "Los cuatro métodos"), methods, terminal=True),
        terms.chart(
            tr("Histogram of heads", "Histograma de caídas"),
            "bars",
            histogram,
            "head_m weight",
            caption=tr(
                "The tallest bars are the heads at which the plant works most.",
                "Las barras más altas son las caídas con que más trabaja la central.",
            ),
        ),
        terms.chart(
            tr("Head duration", "Duración de caídas"),
            "lines",
            duration,
            "exceeded head_m",
            caption=tr(
                "For what share of the time the head is above each level.",
                "Durante qué fracción del tiempo la caída supera cada nivel.",
            ),
        ),
    ]
    return Document(
        terms.heading("design_head_m").label,
        tr(
            f"For a turbine that uses {ratios} times its design head.",
            f"Para una turbina que aprovecha {ratios} veces su caída de diseño.",
        )
        + weighted,
        terms.figures(summary, "design_head_m head_time_sum usable_share mean_head_m"),
        [Section(tr("Results", "Resultados"), blocks)],
        summary["warnings"],
        head_answers(summary, tables),
        chart,
    )
