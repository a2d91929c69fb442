"""The answers that open the reports of simulate and expand."""

import pandas as pd

from preprocess.common.language import number, tr
from preprocess.common.names import listing
from preprocess.common.units import YEAR_HOURS
from reports.answers import PLAN_STOPPED, amount, megawatts, money, some, trust
from reports.document import Answer
from reports.glossary import Summary, Tables
from reports.labels import label


def yearly_answers(summary: Summary, tables: Tables) -> list[Answer]:
    years = tables["years"]
    last = years.year.max()
    total = money(summary["total_cost_million"], summary)
    rate = f"{summary['scenario']['discount_rate'] * 100:g}%"
    cost = tr(
        f"{total} in present value at {rate}. These costs end with {last}, and credit what is left "
        "of each plant. They cannot be compared with those of the command solve.",
        f"{total} en valor presente al {rate}. Estos costos llegan hasta {last} y restan el valor "
        "residual de cada central. No son comparables con los del comando solve.",
    )
    return [
        Answer(tr("What to build", "Qué construir"), _works(tables["programme"], last)),
        Answer(tr("What it costs", "Cuánto cuesta"), cost),
        _reliability(summary, years),
        *(_searched if summary["command"] == "expand" else _simulated)(summary, tables),
    ]


def _largest_first(works: pd.DataFrame, by: str) -> str:
    sums = works.groupby(by, sort=False).added_mw.sum().sort_values(ascending=False, kind="stable")
    return some(f"{name} ({megawatts(mw)})" for name, mw in sums.items())


def _works(programme: pd.DataFrame, last: int) -> str:
    if (programme := programme[programme.added_mw > 0]).empty:
        return tr("The programme builds nothing.", "El programa no construye nada.")
    year = programme.year.min()
    first = _largest_first(programme[programme.year == year], "plant")
    if (programme.year == year).all():
        return tr(f"Everything enters in {year}: {first}.", f"Todo entra en {year}: {first}.")
    total, mix = megawatts(programme.added_mw.sum()), _largest_first(programme, "technology")
    return tr(
        f"First, in {year}: {first}. In all, {total} by {last}: {mix}.",
        f"Primero, en {year}: {first}. En total, {total} hasta {last}: {mix}.",
    )


def _reliability(summary: Summary, years: pd.DataFrame) -> Answer:
    short = years.year[years.falls_short].tolist()
    text = tr(
        "Every year meets its reserve margin and its limits.",
        "Todos los años cumplen su margen de reserva y sus límites.",
    )
    if short:
        count, named = len(short), some(short, 5)
        text = tr(
            f"The programme falls short in {count} of {len(years)} years: {named}. The warnings "
            "say why.",
            f"El programa no cumple en {count} de {len(years)} años: {named}. Los avisos dicen "
            "por qué.",
        )
        if len(years) == 1:
            text = tr(
                f"The programme falls short in {named}. The warnings say why.",
                f"El programa no cumple en {named}. Los avisos dicen por qué.",
            )
    worst = years.lole_hours.idxmax()
    hours, year = amount(years.lole_hours[worst]), years.year[worst]
    allowed = amount(summary["lolp_limit"] * YEAR_HOURS)
    if years.lole_hours[worst] > 0:
        text += tr(
            f" Load is expected to be lost for up to {hours} hours a year, in {year}; the limit is "
            f"{allowed}.",
            f" La pérdida de carga esperada llega a {hours} horas en {year}; el límite es de {allowed} al año.",
        )
    else:
        text += tr(" No loss of load is expected.", " No se espera pérdida de carga.")
    if len(summary["nodes"]) > 1:
        text += tr(
            " That takes all nodes as one, with no limit on the lines; the command adequacy keeps them apart.",
            " Eso toma todos los nodos como uno solo, sin límites de transmisión; el comando adequacy sí los "
            "considera.",
        )
    return Answer(tr("How reliable it is", "Qué tan confiable es"), text, bool(short))


def _simulated(summary: Summary, tables: Tables) -> list[Answer]:
    origin = tr(
        "This is the LP's plan, put in whole units and years; the command expand seeks a cheaper one.",
        "Es el plan del modelo lineal, llevado a unidades y años enteros; el comando expand busca "
        "uno más barato.",
    )
    if summary["source"] == "programme":
        origin = tr(
            "This is the study's own programme: no cheaper one was looked for.",
            "Es el programa del propio estudio: no se buscó uno más barato.",
        )
    elif summary["source"] == "saved":
        origin = tr(
            f"These works come from the saved results of {summary['source_command']}.",
            f"Estas obras vienen de los resultados guardados de {summary['source_command']}.",
        )
    return trust(summary, tables, [str(PLAN_STOPPED)] * (summary["status"] == "limit"), [origin])


def _searched(summary: Summary, tables: Tables) -> list[Answer]:
    if summary["touches_wall"]:
        tunnel = tables["tunnel"]
        walls = listing(tunnel.axis[tunnel.touched].unique())
        stopped = tr(
            f"The search stopped while the plan still touches the tunnel's wall for {walls}, so a "
            "cheaper one may exist. Raise yearly.max_states or solver.time_limit.",
            f"La búsqueda se detuvo cuando el plan aún toca la pared del túnel en {walls}; puede "
            "haber uno más barato. Suba yearly.max_states o solver.time_limit.",
        )
    elif summary["status"] == "limit":
        stopped = tr(
            "The search was stopped, so a cheaper programme may exist. Raise yearly.max_states or "
            "solver.time_limit.",
            "La búsqueda se detuvo, y puede haber un programa más barato. Suba yearly.max_states o "
            "solver.time_limit.",
        )
    else:
        return trust(summary, tables, remarks=[_proven(summary, tables)])
    return trust(summary, tables, [stopped])


def _proven(summary: Summary, tables: Tables) -> str:
    """Exactly what the search shows, and what it does not."""
    states = number(summary["states"])
    sentences = [
        tr(
            f"Proven: no programme within the {states} states searched costs less, and this one touches "
            "no wall of that tunnel. Not proven: that none farther off does.",
            f"Está probado que ningún programa dentro de los {states} estados recorridos cuesta menos, y "
            "este no toca ninguna pared de ese túnel. No está probado que no haya uno mejor más lejos.",
        )
    ]
    if sizes := listing(
        f"{label(tables, 'asset', name)} {number(mw)} MW"
        for name, mw in summary["hydro_sizes_mw"].items()
    ):
        if summary["every_hydro_order"]:
            orders = tr("in every order", "en todos los órdenes")
        elif summary["scenario"]["yearly"]["hydro_order"] is not None:
            orders = tr(
                "only in the order of yearly.hydro_order", "solo en el orden de yearly.hydro_order"
            )
        else:
            orders = tr(
                "in every order that adds, drops or swaps one project in a year",
                "en todo orden que agrega, quita o intercambia un proyecto en un año",
            )
        sentences.append(
            tr(
                f"The hydro projects were tried {orders}, each at one size: {sizes}.",
                f"Los proyectos hidroeléctricos se probaron {orders}, cada uno con un tamaño: {sizes}.",
            )
        )
    return " ".join(sentences)
