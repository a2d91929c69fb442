"""The answers that open the report of adequacy."""

import pandas as pd

from preprocess.common.language import number, tr
from preprocess.common.names import quoted
from preprocess.common.units import MWH_PER_GWH
from reports.answers import PLAN_STOPPED, amount, some, the_percent, trust
from reports.document import Answer
from reports.glossary import MONTHS, Summary, Tables
from reports.loss_terms import named_nodes, with_error
from reports.risk import riskiest_year, why_they_differ

_STANDS_OUT = 1.5  # times an even share
_NOTABLE = 0.05  # of the short hours


def adequacy_answers(summary: Summary, tables: Tables) -> list[Answer]:
    is_seen = bool(summary["lole_hours"])
    answers = [
        Answer(
            tr("How much load is lost", "Cuánta carga se pierde"),
            _loss(summary, tables) if is_seen else _no_loss(summary, tables),
        ),
        *([_where(summary, tables), _when(summary, tables)] if is_seen else []),
        _undrawn(tables),
        _lines(tables),
        *[why_they_differ("operate", summary.get("opens_at_policy_levels", False))]
        * ("by_year" in tables),
    ]
    return [*(answer for answer in answers if answer.text), *_trust(summary, tables)]


def _span(summary: Summary, tables: Tables) -> str:
    """What the figures are counted over."""
    if "by_year" not in tables:
        hours = number(summary["hours"])
        return tr(f"Over the load's {hours} hours", f"En las {hours} horas de la carga")
    first, last = tables["by_year"].year.min(), tables["by_year"].year.max()
    if first == last:
        return tr(f"In {first}", f"En {first}")
    return tr(f"In a mean year of {first}–{last}", f"En un año medio de {first}–{last}")


def _loss(summary: Summary, tables: Tables) -> str:
    hours, mwh = (
        with_error(summary[name], summary[f"{name}_se"]) for name in ("lole_hours", "eens_mwh")
    )
    span = _span(summary, tables)
    who = (
        tr("some node", "algún nodo")
        if len(summary["nodes"]) > 1
        else tr("the system", "el sistema")
    )
    text = tr(
        f"{span}, {who} is expected to be short for {hours} hours, and {mwh} MWh go unserved.",
        f"{span} se espera que {who} tenga déficit durante {hours} horas, y que queden {mwh} "
        "MWh sin servir.",
    )
    if "by_year" in tables:
        whole = tables["by_year"][tables["by_year"].node.isna()]
        text += " " + riskiest_year(whole.set_index("year").eens_mwh / MWH_PER_GWH)
    return text


def _no_loss(summary: Summary, tables: Tables) -> str:
    text = _none_seen(summary)
    if "hydrologies" in tables and (tables["hydrologies"].probability == 0).any():
        text += tr(
            " That leaves out the hydrologies of probability 0.",
            " Eso no incluye las hidrologías de probabilidad 0.",
        )
    return text


def _none_seen(summary: Summary) -> str:
    if not summary["loss_chance_upper"]:
        return tr(
            "None. Nothing fails at random here, and all load is served.",
            "Ninguna. Aquí no hay fallas aleatorias, y se abastece toda la carga.",
        )
    count, years = number(summary["sample_years"]), number(1 / summary["loss_chance_upper"])
    hours = amount(summary["lole_hours_upper"])
    return tr(
        f"None was lost in {count} sample years. With 95% confidence, at most one year in {years} has "
        f"a loss. So the loss-of-load expectation (LOLE) is at most {hours} hours, even if such a year "
        "were short throughout.",
        f"No hubo pérdida en {count} años simulados. Con 95% de confianza, a lo sumo la hay en un año de "
        f"cada {years}. Así, la pérdida de carga esperada (LOLE) no supera {hours} horas, aunque ese año "
        "tuviera déficit de principio a fin.",
    )


def _where(summary: Summary, tables: Tables) -> Answer:
    topic = tr("Where", "Dónde")
    rows = tables.get("by_year", tables["by_node"])
    rows = named_nodes(rows[rows.node.notna()], tables)
    worst = rows.loc[rows.lole_hours.idxmax()]
    hours = with_error(worst.lole_hours, worst.lole_hours_se)
    if "year" not in rows:
        text = tr(
            f"{worst.node} is short most often, for {hours} hours.",
            f"{worst.node} es el nodo con más déficit: {hours} horas.",
        )
        return Answer(topic, text if len(rows) > 1 else "")
    target = f"{summary['target_lole_hours']:g}"
    over = rows[rows.lole_hours > summary["target_lole_hours"]]
    places = some(
        f"{node} ({some(years.year)})" for node, years in over.groupby("node", sort=False)
    )
    text = tr(
        f"The worst is {worst.node} in {worst.year}, with {hours} hours. ",
        f"El peor caso es {worst.node} en {worst.year}, con {hours} horas. ",
    ) + (
        tr(
            f"The target of {target} hours is missed at {places}.",
            f"La meta de {target} horas no se cumple en {places}.",
        )
        if places
        else tr(
            f"Every node is within the target of {target} hours in every year.",
            f"Todos los nodos cumplen la meta de {target} horas en todos los años.",
        )
    )
    return Answer(topic, text, bool(places))


def _when(summary: Summary, tables: Tables) -> Answer:
    clock = tables["by_month_and_hour"]
    by_hour, by_month = (
        clock.groupby(column).lole_hours.sum() / summary["lole_hours"]
        for column in ("hour", "month")
    )
    text = ""
    if by_hour.max() > _STANDS_OUT / len(by_hour):
        hour = int(by_hour.idxmax())
        text += tr(
            f"The riskiest hour of the day ends at {hour}:00. ",
            f"La hora de mayor riesgo es la de {hour - 1}:00 a {hour}:00. ",
        )
    if len(by_month) and by_month.max() > _STANDS_OUT / len(by_month):
        month, share = MONTHS[int(by_month.idxmax()) - 1], the_percent(by_month.max())
        text += tr(
            f"{month} has the most short hours, {share} of all. ",
            f"El mes con más horas de déficit es {month}, con {share} del total. ",
        )
    length = amount(summary["lole_hours"] / summary["events"])
    text += tr(
        f"An event lasts {length} hours on average.", f"Un evento dura {length} horas en promedio."
    )
    if (dry := summary["empty_store_hours"] / summary["lole_hours"]) > _NOTABLE:
        text += tr(
            f" In {the_percent(dry)} of the short hours there is power enough, but reservoirs or "
            "storage are empty.",
            f" En {the_percent(dry)} de las horas de déficit hay potencia suficiente, pero los embalses o "
            "el almacenamiento están vacíos.",
        )
    return Answer(tr("When", "Cuándo"), text)


def _undrawn(tables: Tables) -> Answer:
    """Hydrologies of probability 0, which the other figures leave out."""
    rows = tables.get("by_hydrology", pd.DataFrame(columns=["probability", "node", "hydrology"]))
    sentences = []
    for name, of_hydrology in rows[(rows.probability == 0) & rows.node.isna()].groupby("hydrology"):
        worst = of_hydrology.loc[of_hydrology.lole_hours.idxmax()]
        hours, mwh = (with_error(worst[n], worst[f"{n}_se"]) for n in ("lole_hours", "eens_mwh"))
        sentences.append(
            tr(
                f"In {quoted(name)}, the worst year is {worst.year}, with {hours} hours and {mwh} MWh.",
                f"En la hidrología {quoted(name)}, el peor año es {worst.year}, con {hours} horas y {mwh} MWh.",
            )
            if worst.lole_hours
            else tr(
                f"In {quoted(name)}, no sample lost load.",
                f"En la hidrología {quoted(name)}, ninguna muestra perdió carga.",
            )
        )
    topic = tr(
        "Apart, the hydrologies of probability 0", "Hidrologías de probabilidad 0, por separado"
    )
    return Answer(topic, " ".join(sentences))


def _lines(tables: Tables) -> Answer:
    lines, topic = tables["line_worth"], tr("What the lines are worth", "Cuánto valen las líneas")
    if not lines.saved_lole_hours.gt(0).any():
        return Answer(topic, "")
    best = lines.loc[lines.saved_lole_hours.idxmax()]
    hours = with_error(best.saved_lole_hours, best.saved_lole_hours_se)
    year = tr(f" in {best_year}", f" en {best_year}") if (best_year := best.get("year")) else ""
    return Answer(
        topic,
        tr(
            f"{best.line} matters most: without it, load would be lost for {hours} more hours{year}.",
            f"La más importante es {best.line}: sin ella habría {hours} horas más de déficit{year}.",
        ),
    )


def _trust(summary: Summary, tables: Tables) -> list[Answer]:
    remarks = [
        tr(
            "Each ± is one standard error. Outages are independent, and the load is known.",
            "Cada ± es un error estándar. Las fallas son independientes, y la carga se supone conocida.",
        )
    ]
    if summary.get("is_worth_skipped"):
        remarks.append(
            tr(
                "As asked, the lines' worth and the capacity credits were not measured.",
                "Según lo pedido, no se midieron el valor de las líneas ni los créditos de potencia.",
            )
        )
    if summary.get("has_reservoirs") and summary.get("opens_at_policy_levels"):
        remarks.append(
            tr(
                "Each year opens at the levels that operate's policy leaves.",
                "Cada año empieza con los niveles que deja la política de operate.",
            )
        )
    if summary.get("has_reservoirs"):
        remarks.append(
            tr(
                "Water is kept for shortages, whatever fuel that burns.",
                "El agua se reserva para evitar déficits, sin importar cuánto combustible se queme.",
            )
        )
    return trust(
        summary, tables, [str(PLAN_STOPPED)] * summary.get("is_plan_stopped", False), remarks
    )
