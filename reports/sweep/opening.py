"""The answers on a sweep's first screen."""

import pandas as pd

from preprocess.common.dam_share import is_token
from preprocess.common.language import number, tr
from reports.answers import amount, is_same, megawatts, money, percent, some, trust
from reports.document import Answer
from reports.glossary import Summary, Tables, joined, rows
from reports.key_values import key_phrase
from reports.plan.choices import choice_doubts
from reports.plan.dams import TOKEN_NOTE, dam_doubts
from reports.sweep.axes import Axes
from reports.sweep.effects import effect_answers


def sweep_answers(summary: Summary, tables: Tables, axes: Axes) -> list[Answer]:
    points = tables["sweep"]
    solved = points.dropna(subset="total_cost_million")
    doubts, remarks = [], []
    if missing := len(points) - len(solved):
        count, every = number(missing), number(len(points))
        doubts.append(
            tr(
                f"Points with no plan: {count} of {every}. To learn why a point has no plan, run "
                "solve with that point's values under --set.",
                f"Puntos sin plan: {count} de {every}. Para saber por qué un punto no tiene plan, "
                "ejecute solve con los valores de ese punto en --set.",
            )
        )
    if stopped := int((points.status == "limit").sum()):
        doubts.append(
            tr(
                f"Points where the search was stopped, perhaps short of the best plan: {number(stopped)}.",
                f"Puntos en que la búsqueda se detuvo, quizá sin el mejor plan: {number(stopped)}.",
            )
        )
    topic = tr("What it costs", "Cuánto cuesta")
    if solved.empty:
        text = tr("No point has a plan, or a cost.", "Ningún punto tiene plan ni costo.")
        return [Answer(topic, text, warning=True), *trust(summary, tables, doubts)]
    if keys := joined(list(map(key_phrase, summary["unlike_measures"]))):
        doubts.append(
            tr(
                f"Totals are not comparable between points that differ in {keys}.",
                f"Los totales no son comparables entre puntos que difieren en {keys}.",
            )
        )
    doubts += _dam_doubts(tables["part_built_dams"], len(solved))
    if short := summary["unserved_points"]:
        count, gwh = number(short), amount(summary["most_unserved_gwh"])
        doubts.append(
            tr(
                f"Plans that leave demand unserved: {count}, with up to {gwh} GWh a year on average "
                "over the hydrologies.",
                f"Planes que dejan demanda sin servir: {count}, con hasta {gwh} GWh al año en "
                "promedio de las hidrologías.",
            )
        )
    doubts += choice_doubts(summary, tables)
    if len(solved) > 1:
        remarks.append(
            tr(
                "Each point has its own plan, made as if its values were certain.",
                "Cada punto tiene su propio plan, calculado como si esos valores se conocieran con certeza.",
            )
        )
    return [
        Answer(topic, _cost_range(summary, solved, axes)),
        *effect_answers(summary, tables, axes),
        _choices(tables, len(solved)),
        *trust(summary, tables, doubts, remarks),
    ]


def _dam_doubts(dams: pd.DataFrame, solved: int) -> list[str]:
    named = []
    for asset, points, least, most in rows(dams, "asset", "points", "least_share", "most_share"):
        share = tr(" to ", " a ").join(dict.fromkeys((percent(least), percent(most))))
        plans = tr(
            f", in {number(points)} of the {number(solved)} plans",
            f", en {number(points)} de los {number(solved)} planes",
        )
        named.append(f"{asset} ({share}{plans * (points < solved)})")
    has_token = any(map(is_token, dams.least_share))
    doubts = dam_doubts({tr("In some period, the sweep", "En algún período, el barrido"): named})
    return [f"{doubt} {TOKEN_NOTE}" if has_token else doubt for doubt in doubts]


def _cost_range(summary: Summary, solved: pd.DataFrame, axes: Axes) -> str:
    costs = solved.total_cost_million

    def where(cost: float) -> str:
        points = solved.point[[is_same(cost, other) for other in costs]].tolist()
        return axes.at(points[0]) + tr(" (among others)", " (entre otros)") * (len(points) > 1)

    low, high = money(costs.min(), summary), money(costs.max(), summary)
    if len(solved) == 1:
        at = where(costs.min())
        return tr(
            f"The one point with a plan ({at}) costs {low} in present value.",
            f"El único punto con plan ({at}) cuesta {low} en valor presente.",
        )
    if low == high:
        return tr(
            f"Every point with a plan costs {low} in present value.",
            f"Todos los puntos con plan cuestan {low} en valor presente.",
        )
    least, most = where(costs.min()), where(costs.max())
    return tr(
        f"In present value, the cost runs from {low}, with {least}, to {high}, with {most}.",
        f"En valor presente, el costo va de {low}, con {least}, a {high}, con {most}.",
    )


def _choices(tables: Tables, solved: int) -> Answer:
    projects = tables["projects"]
    always = projects[projects.chosen == "always"].sort_values(
        "least_mw", ascending=False, kind="stable"
    )
    sometimes = projects[projects.chosen == "sometimes"].sort_values(
        "most_mw", ascending=False, kind="stable"
    )
    topic = tr("What is built", "Qué se construye")
    if always.empty and sometimes.empty:
        if len(tables["part_built_dams"]):
            text = tr(
                "No plan builds anything but a small part of a dam.",
                "Ningún plan construye más que una pequeña parte de una presa.",
            )
            return Answer(topic, text)
        return Answer(topic, tr("No plan builds anything.", "Ningún plan construye nada."))
    text = tr("No project is in every plan.", "Ningún proyecto está en todos los planes.")
    if named := some(f"{row.asset} ({megawatts(row.least_mw)})" for row in always.itertuples()):
        text = tr(
            f"Every plan builds at least: {named}.",
            f"Todos los planes construyen al menos: {named}.",
        )
    if named := some(
        f"{row.asset} ({number(row.share * solved)})" for row in sometimes.itertuples()
    ):
        text += tr(
            f" Built in only some of the {number(solved)} plans, and in how many: {named}.",
            f" Proyectos que están solo en algunos de los {number(solved)} planes, y en cuántos: {named}.",
        )
    return Answer(topic, text)
