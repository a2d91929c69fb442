"""The answers that open the report of operate."""

import pandas as pd

from preprocess.common.language import number, tr
from preprocess.common.names import quoted
from reports.answers import PLAN_STOPPED, amount, is_same, money, percent, some, the_percent, trust
from reports.document import Answer
from reports.glossary import Summary, Tables, has_long_periods, node_names, year_span
from reports.risk import riskiest_year, why_they_differ

_NOTABLE_STORAGE = 1e-3  # as a share of all hydro output
_NOTABLE_CHANCE = 0.05  # of a deficit in one year
_NOTABLE_COST = 0.1  # between the plan's operation and the programme's, as a share of the larger


def operation_answers(summary: Summary, tables: Tables) -> list[Answer]:
    return [
        Answer(tr("What it costs to run", "Cuánto cuesta operar"), _cost(summary, tables["years"])),
        *([_against_solve(summary, tables)] if summary["source"] == "lp" else []),
        Answer(
            tr("The price of not knowing the rain", "El costo de no conocer la lluvia"),
            _against_lp(summary, tables["water_balance"]),
        ),
        _risk(summary, tables),
        *([_drought(summary, tables)] if "history" in tables else []),
        why_they_differ(
            "adequacy", summary["scenario"].get("plan", {}).get("inflows") == "uncertain"
        ),
        *_trust(summary, tables),
    ]


def _with_error(summary: Summary, name: str) -> str:
    text, error = money(summary[name], summary), summary[f"{name}_se"]
    if is_same(summary[name], summary[name] + error):
        return text
    return tr(
        f"{text} (standard error {amount(error)})", f"{text} (error estándar {amount(error)})"
    )


def _cost(summary: Summary, years: pd.DataFrame) -> str:
    expected, span = (
        _with_error(summary, "study_years_cost_million"),
        year_span(years.year.min(), years.year.max()),
    )
    rate = f"{summary['scenario']['discount_rate'] * 100:g}%"
    text = tr(
        f"{expected} is expected for {span}, in present value at {rate}: fuel, other running costs, CO2, "
        "markets and deficit, with no investment or fixed cost.",
        f"El costo esperado de {span} es de {expected}, en valor presente al {rate}. Incluye combustible, "
        "otros costos variables, CO2, mercados y déficit, pero no inversión ni costos fijos.",
    )
    if after := summary["scenario"]["operate"]["years_after"]:
        whole = money(summary["expected_cost_million"], summary)
        text += tr(
            f" With the years that repeat the last one ({after}), it is {whole}.",
            f" Con los años posteriores ({after}), que repiten el último, son {whole}.",
        )
    return text


def _against_solve(summary: Summary, tables: Tables) -> Answer:
    whole, within = summary["plan_operation_million"], summary["plan_study_years_million"]
    known, years = summary["lp_cost_million"], tables["years"].year
    span, total = year_span(years.min(), years.max()), money(whole, summary)
    text = tr(
        f"The command solve puts operation at {total}, of which {amount(within)} fall in {span}. ",
        f"El comando solve da {total} de operación, de los cuales {amount(within)} corresponden a {span}. ",
    )
    if len(tables["periods"]) < len(years):
        text += tr(
            "It runs only each period's last year, with all of the period's works in service. Here every "
            "year is run, and each work enters in the year in which it pays or is needed. ",
            "Solo opera el último año de cada período, con todas sus obras ya en servicio. Aquí se opera "
            "cada año, y cada obra entra el año en que conviene o hace falta. ",
        )
        if summary["scenario"]["ramp_from_zero"]:
            text += tr(
                "Nor does the first period's cost rise from zero here. ",
                "Aquí tampoco crece desde cero el costo del primer período. ",
            )
    text += tr(
        f"In whole units, and with each year's rain known, those years cost {amount(known)} million.",
        f"Con unidades enteras y la lluvia de cada año conocida, esos años cuestan {amount(known)} millones.",
    )
    topic = tr("Against the plan's cost", "Frente al costo del plan")
    return Answer(topic, text, abs(known - within) > _NOTABLE_COST * max(abs(within), abs(known)))


def _against_lp(summary: Summary, water: pd.DataFrame) -> str:
    expected, known = summary["study_years_cost_million"], summary["lp_cost_million"]
    cost, gap = money(known, summary), money(abs(expected - known), summary)
    text = tr(
        f"The LP, which knows each year's rain in advance, runs the same programme for {cost}. ",
        f"El modelo lineal, que conoce de antemano la lluvia de cada año, opera el mismo programa por {cost}. ",
    )
    if is_same(expected, known):
        return text + tr("That is the same.", "Es lo mismo.")
    if abs(expected - known) <= 2 * summary["study_years_cost_million_se"]:
        text += tr(
            f"The difference, {gap}, is within the error of the sample.",
            f"La diferencia, {gap}, está dentro del error de muestreo.",
        )
    elif expected > known:
        text += tr(f"Here it costs {gap} more.", f"Aquí cuesta {gap} más.")
    else:
        text += tr(
            f"Here it costs {gap} less; the LP's reservoirs end each year as they began it.",
            f"Aquí cuesta {gap} menos; en el modelo lineal los embalses terminan cada año como lo empezaron.",
        )
    if summary["inflows"] == "by_season" and not summary["is_certain"]:
        text += tr(
            " The LP keeps one hydrology for a whole year, and this run draws each season anew.",
            " El modelo lineal mantiene una hidrología todo el año, y esta corrida sortea cada estación.",
        )
    if summary["inflows"] == "persistent":
        text += tr(
            " The LP meets the study's hydrologies, and this run the record's own years.",
            " El modelo lineal usa las hidrologías del estudio, y esta corrida los años del registro.",
        )
    drawn = (water.opening_gwh - water.closing_gwh).sum()
    if abs(drawn) > _NOTABLE_STORAGE * water.generated_gwh.sum():
        gwh = amount(abs(drawn))
        side = tr("lower", "menos") if drawn > 0 else tr("higher", "más")
        text += tr(
            f" The reservoirs here end {gwh} GWh {side} than they began.",
            f" Aquí los embalses terminan con {gwh} GWh {side} que al inicio.",
        )
    return text


def _risk(summary: Summary, tables: Tables) -> Answer:
    deficit = tables["deficit"]
    whole, by_node = deficit[deficit.node.isna()], deficit[deficit.node.notna()]
    topic = tr("The risk of deficit", "El riesgo de déficit")
    if not whole.chance.any():
        if summary["is_whole_tree"]:
            return Answer(
                topic,
                tr(
                    "With no random outages, all load is served, whatever is drawn.",
                    "Sin fallas aleatorias, se abastece toda la carga en cualquier secuencia.",
                ),
            )
        count, bound = number(summary["samples"]), percent(1 - 0.05 ** (1 / summary["samples"]))
        return Answer(
            topic,
            tr(
                f"With no random outages, none of the {count} sequences has a deficit. With 95% "
                f"confidence, its chance is at most {bound}.",
                f"Sin fallas aleatorias, ninguna de las {count} secuencias tiene déficit. Con 95% de "
                f"confianza, su probabilidad máxima es {bound}.",
            ),
        )
    worst = whole.loc[whole.unserved_gwh.idxmax()]
    chance, depth = percent(worst.chance), the_percent(worst.depth)
    text = riskiest_year(whole.set_index("year").unserved_gwh) + tr(
        f" In that year the chance of a deficit is {chance}, and its mean depth is {depth} of the load.",
        f" Ese año la probabilidad de déficit es de {chance} y, cuando ocurre, falta en promedio {depth} "
        "de la energía anual.",
    )
    if len(summary["nodes"]) > 1:
        node = node_names(tables)[by_node.groupby("node").unserved_gwh.sum().idxmax()]
        text += tr(f" The largest part falls on {node}.", f" La mayor parte recae en {node}.")
    return Answer(topic, text, bool(whole.chance.max() > _NOTABLE_CHANCE))


def hardest_sequence(history: pd.DataFrame) -> pd.Series:
    """That with the most unserved energy, and else the dearest."""
    return history.sort_values(
        ["unserved_gwh", "cost_million"], ascending=False, kind="stable"
    ).iloc[0]


def _drought(summary: Summary, tables: Tables) -> Answer:
    years, drought = summary["record_years"], summary["worst_drought"]
    record = year_span(years[0], years[-1])
    text = tr(
        f"All years of the record ({record}) are alike. ",
        f"Todos los años del registro ({record}) son iguales. ",
    )
    if drought:
        span, share = (
            year_span(drought["first_year"], drought["last_year"]),
            the_percent(drought["share_of_mean"]),
        )
        text = tr(
            f"That of {span}, with {share} of the mean inflow of {record}. ",
            f"La de {span}, con {share} del aporte medio de {record}. ",
        )
    worst = hardest_sequence(tables["history"])
    first, cost = int(worst.first_record_year), money(worst.cost_million, summary)
    text += tr(
        f"Of the replays of the record, the hardest starts with the rain of {first}. It costs {cost}",
        f"De las secuencias históricas, la más severa empieza con la lluvia de {first}. Cuesta {cost}",
    )
    gwh = amount(worst.unserved_gwh)
    text += (
        tr(f", and leaves {gwh} GWh unserved.", f" y deja {gwh} GWh sin servir.")
        if worst.unserved_gwh
        else tr(", and serves all load.", " y abastece toda la carga.")
    )
    return Answer(tr("The worst drought", "La peor sequía"), text, bool(worst.unserved_gwh))


def _trust(summary: Summary, tables: Tables) -> list[Answer]:
    doubts = {
        "is_plan_stopped": str(PLAN_STOPPED),
        "is_stopped": tr(
            "The search for the policy was stopped at its time limit.",
            "La búsqueda de la política se detuvo en su límite de tiempo.",
        ),
        "is_certain": tr(
            "Nothing in this study is uncertain, so it measures no risk of drought.",
            "El estudio no tiene incertidumbre, así que no mide ningún riesgo de sequía.",
        ),
    }
    found = [text for name, text in doubts.items() if summary[name]]
    if not summary["agrees"] and not summary.get("is_too_cheap"):
        found.append(
            tr(
                "The simulated cost is still above the bound.",
                "El costo simulado aún supera la cota.",
            )
        )
    remarks = []
    undrawn = tables["hydrologies"].query("probability == 0").hydrology
    if (names := some(map(quoted, undrawn))) and summary["inflows"] != "persistent":
        remarks.append(
            tr(
                f"Hydrologies of probability 0 are never drawn: {names}.",
                f"Las hidrologías de probabilidad 0 nunca se sortean: {names}.",
            )
        )
    if summary["source"] == "lp" and has_long_periods(tables):
        remarks.append(
            tr(
                "The command plan chooses the works year by year, and operate --from runs its programme.",
                "El comando plan elige las obras año por año, y operate --from opera su programa.",
            )
        )
    if summary["scenario"]["operate"]["risk_weight"]:
        remarks.append(
            tr(
                "The water values and the lower bound have the risk weight in them, so the bound is "
                "no bound on the expected cost.",
                "Los valores del agua y la cota inferior incluyen el peso del riesgo, por lo que la "
                "cota no acota el costo esperado.",
            )
        )
    return trust(summary, tables, found, remarks)
