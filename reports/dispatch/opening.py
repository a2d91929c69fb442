"""The first screen of dispatch: whether the year can be run, and what the typical days missed."""

from preprocess.common.language import counted, number, tr
from preprocess.common.names import quoted
from reports.answers import PLAN_STOPPED, amount, money, percent, some, trust
from reports.dispatch.terms import long_date
from reports.dispatch.weeks import hardest_week
from reports.document import Answer
from reports.glossary import Summary, Tables, node_names


def dispatch_answers(summary: Summary, tables: Tables) -> list[Answer]:
    stopped = tr(
        f"The run was stopped at solver.time_limit, after {number(summary['hours'])} hours of the year.",
        f"La corrida se detuvo en solver.time_limit, tras {number(summary['hours'])} horas del año.",
    )
    doubts = [stopped] * summary["is_stopped"] + [str(PLAN_STOPPED)] * summary["is_plan_stopped"]
    answers = [_can_be_run(summary, tables)]
    answers += [_missed(summary, tables)] if "comparison" in tables else []
    answers += [_hardest(summary, tables)] if len(tables["weeks"]) > 1 else []
    return answers + trust(summary, tables, doubts)


def _can_be_run(summary: Summary, tables: Tables) -> Answer:
    topic, hours = tr("Can it be run?", "¿Se puede operar?"), number(summary["hours"])
    if summary["no_solution"] or summary["is_stopped"]:
        text = tr(
            f"Only the first {hours} hours were run, and every figure here is of those alone.",
            f"Solo se operaron las primeras {hours} horas, y todas las cifras son solo de ellas.",
        )
        return Answer(topic, tr("No. ", "No. ") * bool(summary["no_solution"]) + text, warning=True)
    nodes, reserves = tables["hourly_nodes"], tables["hourly_reserves"]
    text = tr(
        f"All load is served in the {hours} hours.", f"Se sirve toda la carga en las {hours} horas."
    )
    if short := nodes.hour[nodes.unserved_mw > 0].nunique():
        balance, names = (
            tables["balance"].sort_values("unserved_gwh", ascending=False),
            node_names(tables),
        )
        where = some(names[node] for node in balance.node[balance.unserved_gwh > 0])
        gwh, share = (
            amount(summary["unserved_gwh"]),
            percent(summary["unserved_gwh"] / summary["load_gwh"]),
        )
        most = amount(nodes.groupby("hour").unserved_mw.sum().max())
        text = tr(
            f"Load goes unserved in {number(short)} of the {hours} hours, at {where}: {gwh} GWh "
            f"({share}), and up to {most} MW.",
            f"Queda carga sin servir en {number(short)} de las {hours} horas, en {where}: {gwh} GWh "
            f"({share}), y hasta {most} MW.",
        )
    if lacking := reserves.hour[reserves.shortage_mw > 0].nunique():
        span, most = (
            counted(lacking, tr("hour", "hora"), tr("hours", "horas")),
            amount(reserves.shortage_mw.max()),
        )
        text += tr(
            f" Reserve is lacking in {span}, by up to {most} MW.",
            f" Falta reserva en {span}, hasta {most} MW.",
        )
    elif len(reserves):
        text += tr(" The reserve is always held.", " La reserva se mantiene siempre.")
    if summary["surplus_gwh"] > 1e-4 * summary["load_gwh"]:
        gwh = amount(summary["surplus_gwh"])
        text += tr(
            f" Plants that must run give {gwh} GWh that nobody takes.",
            f" Las centrales obligadas a operar dan {gwh} GWh que nadie toma.",
        )
    return Answer(topic, text, warning=bool(short or lacking))


def _missed(summary: Summary, tables: Tables) -> Answer:
    figures = tables["comparison"].set_index("figure")
    planned, found, is_blocks = (
        figures.planned,
        figures.dispatched,
        summary["planned_on"] == "blocks",
    )
    ours, theirs = money(found.running_million, summary), amount(planned.running_million)
    change = (
        found.running_million / planned.running_million - 1 if planned.running_million > 0 else 0.0
    )
    side = tr("more", "más") if change > 0 else tr("less", "menos")
    text = (
        tr(
            f"The hours cost {ours}, {percent(abs(change))} {side} than the {theirs} expected.",
            f"Las horas cuestan {ours}, {percent(abs(change))} {side} que los {theirs} previstos.",
        )
        if abs(change) >= 5e-4
        else tr(
            f"The hours cost {ours}, and {theirs} were expected.",
            f"Las horas cuestan {ours}, y se preveían {theirs}.",
        )
    )
    for name, words in (
        ("curtailed_gwh", tr("Wind and sun curtailed", "Viento y sol recortados")),
        ("unserved_gwh", tr("Load unserved", "Carga no servida")),
    ):
        if found[name] or planned[name]:
            text += tr(
                f" {words}: {amount(found[name])} GWh, against {amount(planned[name])}.",
                f" {words}: {amount(found[name])} GWh, frente a {amount(planned[name])}.",
            )
    topic = (
        tr("What the blocks missed", "Lo que no vieron los bloques")
        if is_blocks
        else tr("What the typical days missed", "Lo que no vieron los días típicos")
    )
    return Answer(
        topic,
        f"{text}{_most_changed(tables)}\n{_verdict(summary)}{_of_short_sight(summary, tables)}",
        warning=bool(summary["days_too_few"]),
    )


def _most_changed(tables: Tables) -> str:
    made = tables["generation"].assign(change=lambda frame: frame.energy_gwh - frame.planned_gwh)
    if made.empty or made.change.max() < 0.002 * made.energy_gwh.abs().sum():
        return ""
    most = made.loc[made.change.idxmax()]
    name, ours, theirs = quoted(most.technology), amount(most.energy_gwh), amount(most.planned_gwh)
    return tr(
        f" {name} gives {ours} GWh, and not {theirs}.", f" {name} da {ours} GWh, y no {theirs}."
    )


def _of_short_sight(summary: Summary, tables: Tables) -> str:
    is_rolled = summary["windows"] > 1 and len(tables["levels"])
    if not (summary["days_too_few"] and is_rolled) or summary["planned_on"] == "every day":
        return ""
    return tr(
        " Part of it may come from running stores with few days in view: see dispatch.look_ahead_days.",
        " Una parte puede deberse a almacenar con pocos días a la vista: vea dispatch.look_ahead_days.",
    )


def _verdict(summary: Summary) -> str:
    if summary["days_too_few"] is None:
        return tr(
            "The plan expected other weather than this year's alone, so the two need not agree. "
            "Dispatch each weather year, and compare their mean.",
            "El plan previó otro tiempo que el de este solo año, y no tienen por qué coincidir. "
            "Despache cada año meteorológico y compare su media.",
        )
    if not summary["days_too_few"]:
        return tr(
            "The plan saw this year well enough.", "El plan vio este año con suficiente detalle."
        )
    if summary["planned_on"] == "blocks":
        return tr(
            "The blocks are too coarse for this year. Plan with typical_days.",
            "Los bloques son muy gruesos para este año. Planifique con typical_days.",
        )
    if summary["planned_on"] == "every day":
        return tr(
            "The plan has every day already. The difference comes from its step_hours, or from seeing "
            "only a few days ahead here.",
            "El plan ya tiene todos los días. La diferencia viene de su step_hours, o de que aquí solo "
            "se ven unos días adelante.",
        )
    return tr(
        "The days were too few for this year. Plan with more typical_days or shorter step_hours, and "
        "see whether the works change.",
        "Los días fueron pocos para este año. Planifique con más typical_days o menos step_hours, y "
        "vea si cambian las obras.",
    )


def _hardest(summary: Summary, tables: Tables) -> Answer:
    week = hardest_week(tables["weeks"])
    start, cost = long_date(int(week.month), int(week.day)), money(week.running_million, summary)
    text = tr(f"It starts on {start}, and costs {cost}.", f"Empieza el {start} y cuesta {cost}.")
    if week.unserved_gwh:
        gwh = amount(week.unserved_gwh)
        text += tr(f" It leaves {gwh} GWh unserved.", f" Deja {gwh} GWh sin servir.")
    return Answer(tr("The hardest week", "La semana más difícil"), text)
