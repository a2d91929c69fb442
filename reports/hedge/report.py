"""The report of `hedge`."""

from dataclasses import replace

from preprocess.common.language import counted, tr
from preprocess.common.names import quoted
from reports.answers import LONG_ROWS
from reports.document import Block, Document, Heading, Section, Table
from reports.glossary import Summary, Tables, period_names, shown_costs, worded
from reports.hedge.later import later_mw, most_open_first
from reports.hedge.opening import answers, start_chart
from reports.hedge.terms import future_names, start_names, terms
from reports.plan.basis import assumption_section, estimate_section
from reports.plan.dams import TOKEN_NOTE
from reports.plan.sums import SHOWN_MW
from reports.plan.works import additions
from reports.technologies import technology_colours

_WIDE = 6  # futures, beyond which a table with a column for each stays out of the terminal


def describe_hedge(summary: Summary, tables: Tables) -> Document:
    futures = counted(len(tables["futures"]), tr("future", "futuro"), tr("futures", "futuros"))
    aim = tr("the least expected cost", "el menor costo esperado")
    if summary["criterion"] == "regret":
        aim = tr("the least worst regret", "minimizar el mayor arrepentimiento")
    year = summary["decide_until"]
    figures = "expected_cost_million worst_regret_million value_of_hedging_million value_of_information_million"
    notes = {
        terms.heading("value_of_hedging_million"): tr(
            "against the likeliest plan", "frente al plan más probable"
        ),
        terms.heading("value_of_information_million"): tr(
            "if the future were known", "si se conociera el futuro"
        ),
    }
    return Document(
        tr("What to start now", "Qué iniciar ahora"),
        tr(
            f"The works to decide by {year} for {futures}, chosen for {aim}. Costs are present values.",
            f"Las obras por decidir hasta {year} para {futures}, elegidas para {aim}. Los costos "
            "son valores presentes.",
        ),
        [
            replace(each, note=notes.get(each.heading, ""))
            for each in terms.figures(summary, figures)
        ],
        [
            _first_section(summary, tables),
            _regret_section(tables),
            _later_section(tables),
            _future_section(tables),
            estimate_section(tables),
            assumption_section(summary, tables),
        ],
        summary["warnings"],
        answers(summary, tables),
        start_chart(tables),
    )


def _first_section(summary: Summary, tables: Tables) -> Section:
    periods, year = period_names(tables["periods"]), summary["decide_until"]
    first, closures = tables["first_works"], tables["first_closures"]
    is_late = first.period.isin(tables["periods"].period[tables["periods"].last_year > year])
    caption = tr(
        f"A work of a period that ends after {year} is here because its construction starts by then.",
        f"Una obra de un período que termina después de {year} está aquí porque su construcción empieza antes.",
    )
    first = first.assign(period=first.period.map(periods), outlay_million=first.investment_million)
    apart = "added_mwh" * ("added_mwh" in first)
    blocks: list[Block] = [
        terms.table(
            tr("To build in every future", "Por construir en todo futuro"),
            first[first.filter(like="added_").ge(SHOWN_MW).any(axis=1)].fillna({"node": ""}),
            f"period asset added_mw {apart} outlay_million technology node",
            terminal=True,
            caption=caption * bool(is_late.any()),
            colours=technology_colours(tables),
        ),
        terms.table(
            tr("To close early", "Por retirar anticipadamente"),
            closures.assign(period=closures.period.map(periods)),
            "period plant node retired_mw",
            terminal=True,
        ),
    ]
    return Section(tr("The first works", "Las primeras obras"), blocks)


def _by_future(tables: Tables, decimals: int) -> dict[str, Heading]:
    return {
        f"in {name}": Heading(title, "", decimals) for name, title in future_names(tables).items()
    }


def _regret_section(tables: Tables) -> Section:
    regret, starts = tables["regret"], tables["starts"].set_index("start")
    wide = regret.pivot(index="start", columns="future", values="regret_million")
    wide = starts.join(wide.add_prefix("in ")).reset_index()
    totals = [
        name
        for name in ("worst_regret_million", "expected_cost_million")
        if wide[name].notna().any()
    ]
    caption = tr(
        "Each row starts with other first works, and then builds what is best for the future "
        "that comes. A cell "
        "is the extra cost over that future's own best plan.",
        "Cada fila empieza con otras primeras obras, y luego construye lo mejor para el futuro "
        "que ocurre. Cada "
        "celda es el sobrecosto frente al mejor plan de ese futuro.",
    )
    gaps = regret[regret.regret_million.isna()]
    words = gaps.has_plan.isna().map(
        {True: tr("not found", "no hallado"), False: tr("no plan", "sin plan")}
    )
    shown = wide.set_index("start")
    for future, missing in gaps.groupby("future"):
        cells = shown[f"in {future}"].astype(object)
        cells[missing.start] = words[missing.index].tolist()
        shown[f"in {future}"] = cells
    if gaps.has_plan.notna().any():
        caption += tr(
            " With “no plan”, nothing that is built later can meet that future's margin, demand or limits.",
            " Con «sin plan», nada que se construya después cumple el margen, la demanda o los "
            "límites de ese futuro.",
        )
    table = Table(
        tr("Regret (million)", "Arrepentimiento (millones)"),
        shown.rename(start_names(tables)).reset_index(),
        terms("start") | _by_future(tables, 1) | terms(" ".join(totals)),
        terminal=len(tables["futures"]) <= _WIDE,
        caption=caption,
    )
    return Section(tr("If another future comes", "Si ocurre otro futuro"), [table])


def _later_section(tables: Tables) -> Section:
    mw, plan = most_open_first(later_mw(tables, "asset")), tables["plan"]
    technologies = plan.drop_duplicates("asset").set_index("asset").technology
    frame = mw.add_prefix("in ").assign(technology=technologies.reindex(mw.index)).reset_index()
    caption = tr(
        "All that is added after the first works. Those that some future leaves out come first.",
        "Todo lo que se agrega tras las primeras obras. Van primero las que algún futuro omite.",
    )
    blocks: list[Block] = [
        Table(
            tr("Later works in each future (MW)", "Obras posteriores en cada futuro (MW)"),
            frame,
            terms("asset") | _by_future(tables, 0) | terms("technology"),
            folded=len(frame) > 2 * LONG_ROWS,
            caption=caption + f" {TOKEN_NOTE}" * bool((plan.kind == "hydro").any()),
            colours=technology_colours(tables),
        )
    ]
    periods = period_names(tables["periods"])
    for name, title in future_names(tables).items():
        heading = tr(
            f"The whole plan in {quoted(title)} (MW)", f"El plan completo en {quoted(title)} (MW)"
        )
        table = additions(plan[plan.future == name], periods, heading, terminal=False)
        blocks.append(replace(table, folded=True, colours=technology_colours(tables)))
    return Section(tr("What can wait", "Qué puede esperar"), blocks)


def _future_section(tables: Tables) -> Section:
    names, futures = future_names(tables), tables["futures"]
    costs = (
        shown_costs(tables["costs"])
        .groupby(["future", "kind"], sort=False, as_index=False)
        .cost_million.sum()
    )
    probability = "probability" * bool(futures.probability.notna().any())
    shown = futures.assign(future=futures.future.map(names))
    blocks: list[Block] = [
        terms.table(
            tr("Each future after the hedged start", "Cada futuro tras el inicio con cobertura"),
            shown,
            f"future {probability} cost_million own_cost_million regret_million",
            terminal=True,
        ),
        terms.chart(
            tr("Costs in each future", "Costos en cada futuro"),
            "stack",
            costs.assign(future=costs.future.map(names), kind=worded(costs.kind)),
            "future cost_million kind",
        ),
        terms.table(
            tr("What each future sets", "Qué fija cada futuro"),
            shown.assign(settings=futures.settings.fillna("").replace("", tr("nothing", "nada"))),
            "future settings",
            folded=True,
        ),
    ]
    return Section(tr("The futures", "Los futuros"), blocks)
