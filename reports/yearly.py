"""The reports of simulate and expand."""

import pandas as pd

from preprocess.common.language import Text, number, tr
from reports.answers import LONG_ROWS
from reports.document import Block, Chart, Document, Heading, Section, Table
from reports.glossary import LOLE, WORDS, Glossary, Summary, Tables, worded
from reports.plan.basis import assumption_section, estimate_section
from reports.stamp import subject
from reports.technologies import technology_colours
from reports.yearly_opening import yearly_answers

terms = Glossary(
    {
        "part": ("Part", "Parte"),
        "group": ("Group", "Grupo"),
        "used": ("Used", "Usado"),
        "limit": ("Limit", "Límite"),
        "axis": ("Candidate", "Candidata"),
        "least": ("Least", "Mínimo"),
        "chosen": ("Chosen", "Elegido"),
        "most": ("Most", "Máximo"),
        "touched": ("Touches a wall", "Toca una pared"),
        "difference": ("Differs from the best in", "Difiere del mejor en"),
        "extra_million": ("Extra cost", "Costo adicional", "million", 3),
        "firm_mw": ("Firm", "Firme", "MW", 0),
        "reserve_margin": ("Reserve", "Reserva", "%", 1),
        "lolp": ("LOLP", "LOLP", "%", 3),
        "worst_lole_hours": (f"{LOLE.en}, worst year", f"{LOLE.es}, peor año", "h/year", 1),
        "eens_mwh": ("Unserved", "No servido", "MWh", 0),
        "unserved_mwh": ("Unserved", "No servido", "MWh", 0),
        "dry_unserved_share": ("Unserved if dry", "No servido en año seco", "%", 3),
        "falls_short": ("Falls short", "Con déficit"),
        "years_short": ("Years that fall short", "Años que no cumplen", "", 0),
        "states": ("States searched", "Estados recorridos", "", 0),
        "unit_days": ("Unit-days", "Días-unidad", "", 1),
    }
)
_KINDS = WORDS | {
    "investment": Text("Investment", "Inversión"),
    "salvage": Text("Salvage", "Valor de salvamento"),
    "fuel_inventory": Text("Fuel inventory", "Inventario de combustible"),
    "fixed": Text("Fixed operation and maintenance", "Operación y mantenimiento fijos"),
    "unserved": Text("Unserved energy", "Energía no servida"),
}


def _against(
    years: pd.DataFrame,
    title: str,
    value: str,
    other: pd.Series | float,
    label: str,
    heading: Heading,
    caption: str,
) -> Chart:
    series = years.assign(series=terms.heading(value).label, value=years[value])
    frame = pd.concat([series, years.assign(series=label, value=other)])
    return terms.chart(
        title,
        "bars",
        frame,
        "year value series",
        headings={"value": heading},
        as_line=[label],
        caption=caption,
    )


def describe_years(summary: Summary, tables: Tables) -> Document:
    years, programme, costs = tables["years"], tables["programme"], tables["costs"]
    generation = (
        tables["generation"]
        .groupby(["hydrology", "year", "technology"], sort=False, as_index=False)
        .energy_gwh.sum()
    )
    colours = technology_colours(tables)
    added = programme.groupby(["year", "technology"], as_index=False).added_mw.sum()
    if len(added):  # years with nothing still take their place on the axis
        idle = years[~years.year.isin(added.year)][["year"]].assign(
            technology=added.technology.iloc[0], added_mw=0.0
        )
        added = pd.concat([added, idle]).sort_values("year", kind="stable")
    dry = ["dry_unserved_share"] if (tables["hydrologies"].probability == 0).any() else []
    costs = costs[costs.groupby("kind").cost_million.transform("any")].assign(
        kind=lambda frame: worded(frame.kind, _KINDS)
    )
    plan = terms.table(
        tr("What to build, and when", "Qué construir y cuándo"),
        programme,
        f"year plant technology units added_mw {'retired_mw' * bool(programme.retired_mw.any())} total_mw",
        terminal=True,
        folded=len(programme) > LONG_ROWS,
        colours=colours,
    )
    additions = terms.chart(
        tr("Capacity added", "Capacidad agregada"),
        "stack",
        added,
        "year added_mw technology",
        colours=colours,
        caption=tr("The MW that enter in each year.", "Los MW que entran cada año."),
    )
    firm = _against(
        years,
        tr("Firm capacity against the peak", "Potencia firme frente a la punta"),
        "firm_mw",
        years.peak_mw,
        terms.heading("peak_mw").label,
        terms.heading("mw"),
        tr("What stands above the line is the reserve.", "Lo que supera la línea es la reserva."),
    )
    reliability: list[Block] = [
        *([firm] if len(added) else []),
        _against(
            years,
            tr("Loss-of-load probability", "Probabilidad de pérdida de carga"),
            "lolp",
            summary["lolp_limit"],
            terms.heading("limit").label,
            terms.heading("lolp"),
            tr(
                "The share of the time in which load is expected to be lost. A bar above the line "
                "misses the limit.",
                "La fracción del tiempo en que se espera perder carga. Una barra sobre la línea "
                "incumple el límite.",
            ),
        ),
        Table(
            tr("Each year", "Cada año"),
            years,
            terms(
                "year peak_mw reserve_margin lole_hours eens_mwh", *dry, "cost_million falls_short"
            ),
            True,
            folded=True,
        ),
        terms.table(
            tr("Reliability by part", "Confiabilidad por parte"),
            tables["reliability"],
            "year hydrology part lolp unserved_mwh",
            page=False,
        ),
        terms.table(tr("Maintenance", "Mantenimiento"), tables["maintenance"], page=False),
    ]
    operation: list[Block] = [
        terms.chart(
            tr("Expected generation", "Generación esperada"),
            "stack",
            generation,
            "year energy_gwh technology",
            selectors=["hydrology"],
            colours=colours,
            caption=tr(
                "What each technology is expected to make in each year, with outages counted.",
                "Lo que se espera que genere cada tecnología cada año, contando las fallas.",
            ),
        ),
        terms.table(tr("Group limits", "Límites de grupo"), tables["groups"], folded=True),
        terms.table(
            tr("Generation by plant", "Generación por central"), tables["generation"], page=False
        ),
    ]
    money: list[Block] = [
        terms.table(
            tr("Costs by kind", "Costos por tipo"),
            costs.groupby("kind", sort=False, as_index=False).cost_million.sum(),
            "kind cost_million",
            terminal=True,
        ),
        terms.chart(
            tr("Costs by year", "Costos por año"),
            "stack",
            costs,
            "year cost_million kind",
            caption=tr(
                "In present value. Bars below zero are credits, such as what is left of the plants "
                "at the end.",
                "En valor presente. Las barras bajo cero son créditos, como lo que queda de las "
                "centrales al final.",
            ),
        ),
    ]
    is_search = summary["command"] == "expand"
    title = (
        tr("Year-by-year expansion", "Expansión año por año")
        if is_search
        else tr("Dated programme", "Programa con fechas")
    )
    return Document(
        f"{title}: {subject(summary, tables)}",
        tr(
            f"{years.year.min()}–{years.year.max()}, in whole units. Costs are present values.",
            f"{years.year.min()}–{years.year.max()}, en unidades enteras. Los costos son valores presentes.",
        ),
        terms.figures(summary, "total_cost_million worst_lole_hours years_short states"),
        [
            Section(tr("The programme", "El programa"), [plan]),
            Section(tr("Reliability", "Confiabilidad"), reliability),
            Section(tr("Costs", "Costos"), money),
            Section(
                tr("The search", "La búsqueda"),
                _search(summary, tables) if is_search else [],
                folded=True,
            ),
            Section(tr("Operation", "Operación"), operation),
            estimate_section(tables),
            assumption_section(summary, tables, "yearly"),
        ],
        summary["warnings"],
        yearly_answers(summary, tables),
        additions if len(added) else firm,
    )


def _search(summary: Summary, tables: Tables) -> list[Block]:
    tunnel, others = tables["tunnel"], tables["next_best"]
    rows = []
    best = others[others.plan == 1].set_index(["year", "plant"]).added_mw
    for rank, plan in others[others.plan > 1].groupby("plan"):
        change = plan.set_index(["year", "plant"]).added_mw.sub(best, fill_value=0).sort_index()
        words = "; ".join(
            f"{year} {plant} {'+' if mw > 0 else ''}{number(mw)} MW"
            for (year, plant), mw in change.items()
            if abs(mw) > 1e-6
        )
        rows.append((rank, plan.total_cost_million.iloc[0] - summary["total_cost_million"], words))
    columns = ["plan", "extra_million", "difference"]
    return [
        Table(
            tr("The next-best plans", "Los siguientes mejores planes"),
            pd.DataFrame(rows, columns=columns),
            terms(*columns),
        ),
        terms.table(tr("The last tunnel", "El último túnel"), tunnel, page=False),
    ]
