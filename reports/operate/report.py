"""The sections of the report of operate."""

import pandas as pd

from preprocess.common.language import Text, number, tr
from reports.document import Block, Chart, Document, Figure, Heading, Section, Table
from reports.glossary import Glossary, Summary, Tables, node_names, worded
from reports.operate.opening import hardest_sequence, operation_answers
from reports.plan.basis import assumption_section, estimate_section
from reports.programme_table import programme_table
from reports.stamp import subject
from reports.technologies import technology_colours

# fmt: off
terms = Glossary({
    "when": ("Year and season", "Año y estación"),
    "reservoir": ("Reservoir", "Embalse"),
    "iteration": ("Iteration", "Iteración"),
    "lower_bound_million": ("Lower bound", "Cota inferior", "million", 1),
    "expected_cost_million": ("Expected cost", "Costo esperado", "million", 1),
    "running_million": ("Running cost", "Costo de operación", "million", 1),
    "lp_running_million": ("With the rain known", "Con la lluvia conocida", "million", 1),
    "cost_million": ("Present value", "Valor presente", "million", 1),
    "chance": ("Chance of a deficit", "Probabilidad de déficit", "%", 1),
    "chance_se": ("Standard error", "Error estándar", "%", 1),
    "depth": ("Mean depth", "Profundidad media", "%", 2),
    "worst_depth": ("Worst depth", "Peor profundidad", "%", 2),
    "unserved_gwh": ("Unserved", "No servido", "GWh", 1),
    "beyond_tiers_gwh": ("Beyond the last tier", "Más allá del último tramo", "GWh", 1),
    "fill": ("How full", "Llenado", "%", 0),
    "level_gwh": ("Stored", "Almacenado", "GWh", 1),
    "value_mwh": ("Value of water", "Valor del agua", "per MWh", 2),
    "cost_mwh": ("Marginal cost", "Costo marginal", "per MWh", 2),
    "first_record_year": ("Starts with the rain of", "Empieza con la lluvia de"),
    "record_year": ("Rain of", "Lluvia de"),
    "lowest_storage_gwh": ("Lowest storage", "Almacenamiento mínimo", "GWh", 1),
    "lacking_mw": ("Lacking at the peak", "Falta en la punta", "MW", 1),
    "lacking_gwh": ("Lacking in the worst hydrology", "Falta en la peor hidrología", "GWh", 1),
    **{
        f"{name}_gwh": (english, spanish, "GWh", 1)
        for name, english, spanish in (
            ("opening", "Opening level", "Nivel inicial"), ("inflow", "Inflow", "Aporte"),
            ("from_above", "From reservoirs above", "De embalses aguas arriba"),
            ("generated", "Generated", "Generado"), ("lost", "Losses", "Pérdidas"),
            ("spilled", "Spilled", "Vertido"), ("closing", "Closing level", "Nivel final"),
            ("hydro", "Hydro", "Hidro"), ("other_plants", "Other plants", "Otras centrales"),
            ("imports", "Imports", "Importación"), ("bought", "Bought", "Comprado"),
            ("load", "Load", "Carga"), ("charging", "Charging", "Recarga"),
            ("exports", "Exports", "Exportación"), ("sold", "Sold", "Vendido"),
            ("surplus", "Surplus", "Excedente"),
        )
    },
})
_INFLOWS = {
    "by_season": Text("Each season draws one of the study's hydrologies anew.",
                      "Cada estación sortea de nuevo una de las hidrologías del estudio."),
    "by_year": Text("Each year draws one of the study's hydrologies.",
                    "Cada año sortea una de las hidrologías del estudio."),
    "persistent": Text("Inflows are drawn from the flow record, with its runs of dry and wet years.",
                       "Los aportes se sortean del registro de caudales, con sus rachas secas y húmedas."),
}
# fmt: on
_NAMED_STAGES = 8


def describe_operation(summary: Summary, tables: Tables) -> Document:
    storage, prices = storage_chart(tables["storage"]), _prices(tables)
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
                _history(tables),
            ),
            Section(
                tr("The years that you asked for", "Los años que usted pidió"), _replay(tables)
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


def _with_when(frame: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Many stages leave no room for their seasons' names. Those are then numbered, with a key."""
    names = {season: f" {season}" for season in frame.season.unique()}
    key = ""
    if len(names) * frame.year.nunique() > _NAMED_STAGES:
        names = {season: f"/{n}" for n, season in enumerate(names, start=1)}
        key = "; ".join(f"{n} = {season}" for n, season in enumerate(names, start=1))
        key = tr(f" Seasons: {key}.", f" Estaciones: {key}.")
    when = [f"{year}{names[season]}" for year, season in zip(frame.year, frame.season, strict=True)]
    return frame.assign(when=when), key


def _named_nodes(frame: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    names = node_names(tables)
    return frame.assign(
        node=[names.get(node, tr("(all nodes)", "(todos los nodos)")) for node in frame.node]
    )


def _fan(
    title: str, frame: pd.DataFrame, unit: str, value: str, selector: str, caption: str
) -> Chart:
    names = {f"p{percent:02}_{unit}": f"{percent}%" for percent in (5, 25, 50, 75, 95)}
    names[f"mean_{unit}"] = mean = tr("Mean", "Media")
    frame, seasons = _with_when(frame)
    long = frame.rename(columns=names).melt(
        ["when", selector], list(names.values()), "series", value
    )
    shades = ("#9EC5E4", "#4F97CB", "#0072B2", "#4F97CB", "#9EC5E4")
    bands = tr(
        " Half of all sequences lie in the dark band, and nine in ten in the whole fan.",
        " La mitad de las secuencias cae en la banda oscura, y nueve de cada diez en todo el abanico.",
    )
    colours = dict(zip(names.values(), shades, strict=False))
    headings = terms("when", value, "series", selector)
    return Chart(
        title,
        "fan",
        long,
        "when",
        value,
        headings,
        "series",
        [selector],
        [mean],
        colours=colours,
        caption=caption + bands + seasons,
    )


def storage_chart(storage: pd.DataFrame) -> Chart:
    if storage.plant.nunique() == 1:
        storage = storage[storage.plant.notna()]
    named = storage.assign(
        reservoir=storage.plant.astype(object).fillna(
            tr("(all reservoirs)", "(todos los embalses)")
        )
    )
    caption = tr("As each season ends.", "Al final de cada estación.")
    return _fan(
        tr("Water in store", "Agua almacenada"), named, "gwh", "level_gwh", "reservoir", caption
    )


def _prices(tables: Tables) -> Chart:
    caption = tr(
        "The mean over each season's hours, not discounted.",
        "La media de las horas de cada estación, sin descontar.",
    )
    named = _named_nodes(tables["marginal_costs"], tables)
    return _fan(
        tr("Marginal cost", "Costo marginal"), named, "cost_mwh", "cost_mwh", "node", caption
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
    named = _named_nodes(deficit if deficit.node.nunique() > 1 else deficit[~is_whole], tables)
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


def _history(tables: Tables) -> list[Block]:
    if "history" not in tables:
        return []
    history, stages = tables["history"], tables["history_stages"]
    first = int(hardest_sequence(history).first_record_year)
    return [
        terms.chart(
            tr("The cost of each sequence", "El costo de cada secuencia"),
            "bars",
            history,
            "first_record_year cost_million",
            caption=tr(
                "The study's years meet the record's in order. After its last year comes its first.",
                "Los años del estudio reciben los del registro en orden. Tras su último año viene el primero.",
            ),
        ),
        _water_chart(
            tr(f"The hardest sequence, from {first}", f"La secuencia más severa, desde {first}"),
            stages[stages.first_record_year == first],
        ),
        terms.table(tr("Each sequence", "Cada secuencia"), history, folded=True),
        terms.table(
            tr("Each sequence by season", "Cada secuencia por estación"), stages, page=False
        ),
    ]


def _replay(tables: Tables) -> list[Block]:
    if "replay" not in tables:
        return []
    stages = tables["replay"]
    years = ", ".join(map(str, stages.groupby("year").record_year.first()))
    prices, seasons = _with_when(_named_nodes(tables["replay_nodes"], tables))
    made = _with_when(tables["replay_plants"])[0].groupby(
        ["when", "technology"], sort=False, as_index=False
    )
    columns = (
        "year season record_year inflow_gwh generated_gwh spilled_gwh closing_gwh other_plants_gwh "
        "unserved_gwh running_million"
    )
    return [
        _water_chart(tr(f"With the rain of {years}", f"Con la lluvia de {years}"), stages),
        terms.chart(
            tr("Generation in those years", "Generación en esos años"),
            "stack",
            made.energy_gwh.sum(),
            "when energy_gwh technology",
            colours=technology_colours(tables),
            caption=seasons.strip(),
        ),
        terms.chart(
            tr("Marginal cost in those years", "Costo marginal en esos años"),
            "lines",
            prices.assign(cost_mwh=prices.marginal_cost_mwh),
            "when cost_mwh node",
            caption=seasons.strip(),
        ),
        terms.table(
            tr("Those years by season", "Esos años por estación"), stages, columns, folded=True
        ),
    ]


def _water_chart(title: str, stages: pd.DataFrame) -> Chart:
    stages, seasons = _with_when(stages)
    shown = {
        name: terms.heading(name).label for name in ("inflow_gwh", "closing_gwh", "unserved_gwh")
    }
    return terms.chart(
        title,
        "bars",
        stages.rename(columns=shown).melt(["when"], list(shown.values()), "series", "energy_gwh"),
        "when energy_gwh series",
        as_line=[shown["closing_gwh"]],
        colours={shown["inflow_gwh"]: "#56B4E9", shown["unserved_gwh"]: "#D55E00"},
        caption=tr("Of all plants and nodes together.", "De todas las centrales y nodos juntos.")
        + seasons,
    )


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
