"""The first screen of `hedge`: what to start now, what can wait, and what the insurance costs."""

import pandas as pd

from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.study.futures import HEDGED
from reports.answers import NAMED, amount, is_same, megawatts, money, size, some, trust
from reports.document import Answer, Chart
from reports.glossary import Summary, Tables, joined, period_names, rows
from reports.hedge.later import later_mw, most_open_first
from reports.hedge.terms import future_names, start_names, terms
from reports.plan.dams import dam_doubts, part_built_dams, work_name
from reports.plan.sums import SHOWN_MW, summed
from reports.plan.works_in_words import built_works, by_technology
from reports.technologies import technology_colours

_DRAWN = 9  # futures in the opening's chart


def answers(summary: Summary, tables: Tables) -> list[Answer]:
    return [
        Answer(tr("What to start now", "Qué iniciar ahora"), _now(summary, tables)),
        Answer(tr("What can wait", "Qué puede esperar"), _waiting(tables)),
        Answer(
            tr("What the insurance costs", "Cuánto cuesta el seguro"), _insurance(summary, tables)
        ),
        *trust(summary, tables, _doubts(summary, tables), _remarks(summary)),
    ]


def _now(summary: Summary, tables: Tables) -> str:
    first, year = tables["first_works"], summary["decide_until"]
    text = tr(f"No work needs to start by {year}.", f"No hace falta iniciar obras hasta {year}.")
    if works := built_works({"plan": first}):
        sizes = summed((asset for _, asset, *_ in works), [work[-1] for work in works])
        shares = dict(rows(first, "asset", "dam_share"))
        largest = sorted(sizes, key=lambda asset: -sizes[asset])[:NAMED]
        names = joined([f"{work_name(a, shares[a])} ({megawatts(sizes[a])})" for a in largest])
        mix, outlay = by_technology(works), money(first.investment_million.sum(), summary)
        lead = (
            tr("The works", "Las obras")
            if len(sizes) <= NAMED
            else tr("The largest", "Las mayores")
        )
        text = tr(
            f"Start {mix} by {year}, whatever the future. {lead}: {names}. The investment is "
            f"{outlay}, not discounted.",
            f"Inicie {mix} hasta {year}, sea cual sea el futuro. {lead}: {names}. La inversión es "
            f"de {outlay}, sin descontar.",
        )
    closures = tables["first_closures"]
    if names := some(closures.plant.unique()):
        mw = megawatts(closures.retired_mw.sum())
        text += tr(f" Close {mw} early: {names}.", f" Retire anticipadamente {mw}: {names}.")
    return text


def _waiting(tables: Tables) -> str:
    names, mw = future_names(tables), most_open_first(later_mw(tables, "asset"))
    if mw.empty:
        return tr("No future builds anything more.", "Ningún futuro construye nada más.")
    sure = mw.min(axis=1).sort_values(ascending=False, kind="stable")
    sentences = []
    if named := some(
        (f"{asset} ({megawatts(least)})" for asset, least in sure[sure >= SHOWN_MW].items()), 2
    ):
        sentences.append(
            tr(
                f"Every future later builds at least: {named}.",
                f"Todo futuro construye después al menos: {named}.",
            )
        )
    groups: dict[tuple[str, ...], list[str]] = {}  # by the futures that build them
    for asset, sizes in mw[mw.max(axis=1) - mw.min(axis=1) >= SHOWN_MW].iterrows():
        built = sizes[sizes >= SHOWN_MW]
        least = f"{size(built.min())}–" * bool(built.max() - built.min() >= 1)
        groups.setdefault(tuple(built.index), []).append(
            f"{asset} ({least}{megawatts(built.max())})"
        )
    sentences += [
        f"{_condition(built, names)}: {some(works, 2)}." for built, works in groups.items()
    ][:NAMED]
    if len(groups) > NAMED:
        sentences.append(tr("The table below has the rest.", "La tabla de abajo tiene el resto."))
    return " ".join(sentences)


def _condition(built: tuple[str, ...], names: dict[str, str]) -> str:
    if len(built) == len(names):
        return tr("Their size depends on the future", "Su tamaño depende del futuro")
    if len(built) <= len(names) / 2:
        futures = some((quoted(names[name]) for name in built), 2)
        return tr(f"Only in {futures}", f"Solo en {futures}")
    futures = some((quoted(title) for name, title in names.items() if name not in built), 2)
    return tr(f"In all but {futures}", f"En todos salvo {futures}")


def _insurance(summary: Summary, tables: Tables) -> str:
    names, futures = future_names(tables), tables["futures"].set_index("future")
    if all(map(is_same, futures.cost_million, futures.own_cost_million)):
        return tr(
            "Nothing: these first works are the best in every future.",
            "Nada: estas primeras obras son las mejores en todo futuro.",
        )
    worst, likeliest = futures.regret_million.idxmax(), summary["likeliest_future"]
    most, name = money(futures.regret_million[worst], summary), quoted(names[worst])
    regret = tr(
        f"The worst regret, or extra cost over a future's own best plan, is {most}, in {name}.",
        f"El mayor arrepentimiento, o sobrecosto frente al mejor plan de un futuro, es de {most}, en {name}.",
    )
    if likeliest is None:
        others = tables["starts"].set_index("start").worst_regret_million.drop(HEDGED).dropna()
        if others.empty:
            return regret + tr(
                " The first works of any one future leave another with no plan.",
                " Las primeras obras de cualquier futuro dejan sin plan a otro.",
            )
        least = money(others.min(), summary)
        return regret + tr(
            f" Starting on any one future's plan risks {least} or more.",
            f" Empezar con el plan de un solo futuro arriesga {least} o más.",
        )
    premium, name = money(futures.regret_million[likeliest], summary), quoted(names[likeliest])
    is_alone = (futures.probability == futures.probability.max()).sum() == 1
    which = (
        tr("the likeliest future", "el futuro más probable")
        if is_alone
        else tr("one of the likeliest futures", "uno de los futuros más probables")
    )
    costs = tables["regret"].pivot(index="start", columns="future", values="cost_million")
    if all(map(is_same, costs.loc[HEDGED], costs.loc[likeliest])):
        return tr(
            f"Nothing: the first works of {name}, {which}, are already the best over all of them. {regret}",
            f"Nada: las primeras obras de {name}, {which}, ya son las mejores para el conjunto. {regret}",
        )
    lead = tr(
        f"If {name} comes, {which}, these works cost {premium} more than its own plan.",
        f"Si ocurre {name}, {which}, estas obras cuestan {premium} más que su propio plan.",
    )
    return f"{lead} {_against(summary, tables, likeliest)} {regret}"


def _against(summary: Summary, tables: Tables, likeliest: str) -> str:
    """What starting on the likeliest future's plan would risk."""
    names, regret = future_names(tables), tables["regret"]
    row = regret[regret.start == likeliest]
    if stranded := some(
        quoted(names[name]) for name in row.future[row.has_plan.eq(False).fillna(False)]
    ):
        return tr(
            f"Starting on that plan would leave {stranded} with none that meets its requirements.",
            f"Empezar con ese plan dejaría a {stranded} sin ninguno que cumpla sus exigencias.",
        )
    if (saving := summary["value_of_hedging_million"]) is None:
        return ""
    worst = row.loc[row.regret_million.idxmax()]
    risk, name, change = (
        money(worst.regret_million, summary),
        quoted(names[worst.future]),
        amount(abs(saving)),
    )
    more = tr("more", "más") if saving >= 0 else tr("less", "menos")
    return tr(
        f"Starting on that plan would risk a regret of {risk}, in {name}, and cost {change} "
        f"million {more} on average.",
        f"Empezar con ese plan arriesgaría un arrepentimiento de {risk}, en {name}, y costaría "
        f"{change} millones {more} en promedio.",
    )


def _doubts(summary: Summary, tables: Tables) -> list[str]:
    stopped = tr(
        "A search was stopped at solver.time_limit, so better first works may exist, and the "
        "regrets may be wrong.",
        "Una búsqueda se detuvo en solver.time_limit: puede haber mejores primeras obras, y los "
        "arrepentimientos pueden estar errados.",
    )
    dams = part_built_dams(tables["first_works"], period_names(tables["periods"]))
    named = {tr("The hedged start", "El inicio con cobertura"): dams}
    return [stopped] * (summary["status"] == "limit") + dam_doubts(named)


def _remarks(summary: Summary) -> list[str]:
    remarks = [
        tr(
            "These are plans of `solve`, by periods, with no check of outages.",
            "Son planes de `solve`, por períodos, sin comprobar las fallas.",
        )
    ]
    if (doubt := summary["proven_within_million"]) >= 0.05:
        remarks.append(
            tr(
                f"Differences of under {amount(doubt)} million may be chance.",
                f"Las diferencias menores de {amount(doubt)} millones pueden ser casuales.",
            )
        )
    return remarks


def start_chart(tables: Tables) -> Chart:
    """The hedged first works, beside those of the likeliest futures."""
    futures = tables["futures"].sort_values("probability", ascending=False, kind="stable")
    own = tables["own_plans"]
    own = own[own.is_first_work.astype(bool) & own.future.isin(futures.future[:_DRAWN])]
    works = pd.concat([tables["first_works"].assign(future=HEDGED), own])
    works = works.assign(added_mw=works.added_mw * (works.kind != "line"))
    added = works.groupby(["future", "technology"], sort=False, as_index=False).added_mw.sum()
    names = future_names(tables) | {HEDGED: start_names(tables)[HEDGED]}
    return terms.chart(
        tr("Plants among the first works", "Centrales entre las primeras obras"),
        "stack",
        added.assign(start=added.future.map(names))[
            : None if added.added_mw.max() >= SHOWN_MW else 0
        ],
        "start added_mw technology",
        colours=technology_colours(tables),
        caption=tr(
            "The hedged start, beside what each future would start if it were known.",
            "El inicio con cobertura, junto a lo que iniciaría cada futuro si se conociera.",
        ),
    )
