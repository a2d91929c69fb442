"""In planners' words, why there is no plan."""

from typing import Any

from preprocess.common.calendar import CAPACITY
from preprocess.common.language import Text, number, tr
from preprocess.common.names import listing, quoted
from reports.answers import NAMED, trust
from reports.document import Answer, Document, Paragraph, Section
from reports.glossary import Summary, Tables, condition_name, period_names, unit, worded
from reports.plan.economics import PLAIN_LIMITS
from reports.plan.sums import at_peak

_OWN_LIMITS = ["group_limit", "co2_cap", "own_limit", "target", "forced_in", "operating_reserve"]
# Where to ease a limit whose words do not say so.
_KEYS = ("transmission_limit_mw", "co2_cap_mt", "force_in_mw", "force_out", "interconnected")
_SET_IN = {
    "build_limits": Text("build_limits", "límites_construcción"),
    "project_size": Text("hydro_sizes", "tamaños_hidro"),
    "max_mw": Text("max_mw", "máximo_mw"),
    "build_years": Text(
        "earliest_year, construction_years, latest_year",
        "año_más_temprano, años_construcción, año_más_tardío",
    ),
    "import_mw": Text("import_mw", "importación_mw"),
    **{key: Text(key, key) for key in _KEYS},
}


def _amount(value: float) -> str:
    return number(value, 1) if value >= 1 else f"{value:.2g}"


def _shortfall(row: Any, years: dict[str, str]) -> str:
    when = tr("period", "período") + f" {row.period} ({years[row.period]})"
    amount = f"{_amount(row.shortfall)} {row.unit}"
    case = condition_name(row.condition, row.season, row.block)
    if row.condition == CAPACITY:
        when = at_peak(when, row.season)
    if row.unit == "GWh":
        amount += tr(
            f" ({_amount(row.shortfall_mw)} MW on average)",
            f" ({_amount(row.shortfall_mw)} MW en promedio)",
        )
    if row.balance == "co2_cap":
        return tr(
            f"In {when}, emissions cannot come under the cap on CO2: they pass it by {amount}.",
            f"En el {when}, las emisiones no pueden bajar hasta el tope de CO2: lo superan en {amount}.",
        )
    if row.balance == "own_limit":
        return tr(
            f"In {when}, your constraint “{row.name}” is missed by {amount}.",
            f"En el {when}, su restricción «{row.name}» se incumple por {amount}.",
        )
    if row.balance == "forced_in":
        asked = _amount(row.required_mw)
        most = number(row.required_mw - row.shortfall, 1)
        return tr(
            f"The scenario asks for {asked} MW of “{row.name}”, and only {most} MW can be built by {when}.",
            f"El escenario exige {asked} MW de «{row.name}», y en el {when} solo puede haber {most} MW.",
        )
    if row.balance == "target":
        amount = f"{_amount(row.shortfall)} {unit(row.unit)}"
        when += f", {case}" if case else ""
        return tr(
            f"In {when}, the target “{row.name}” cannot be met: it is missed by {amount}.",
            f"En el {when}, la meta «{row.name}» no se puede cumplir: se incumple por {amount}.",
        )
    if row.balance == "group_limit":
        amount = f"{_amount(row.shortfall)} {unit(row.unit)}"
        return tr(
            f"In {when} and {case}, the group “{row.name}” must pass its limit by {amount}.",
            f"En el {when} y {case}, el grupo «{row.name}» debe superar su límite en {amount}.",
        )
    if row.balance == "operating_reserve":
        return tr(
            f"In {when} and {case}, the reserve “{row.name}” lacks {amount}. It has no shortage_cost.",
            f"En el {when} y {case}, a la reserva «{row.name}» le faltan {amount}. No tiene costo_faltante.",
        )
    if row.balance.startswith(("ramp_", "min_")):
        return tr(
            f"In {when} and {case}, “{row.name}” cannot follow its availability and its min_factor within its "
            f"ramp and least times: it misses by {amount}.",
            f"En el {when} y {case}, «{row.name}» no puede seguir su disponibilidad y su factor_mínimo "
            "dentro de "
            f"su rampa y sus tiempos mínimos: le faltan {amount}.",
        )
    what = {
        "network_peak_cover": tr(
            "the capacity of all connected nodes for its own peak",
            "la potencia de todos los nodos conectados para su propia punta",
        ),
        "capacity_balance": tr(
            "the capacity for the peak plus reserve", "la potencia para la punta más la reserva"
        ),
        "energy_balance": tr(f"the energy balance in {case}", f"el balance de energía en {case}"),
        "own_peak_cover": tr("the capacity for its own peak", "la potencia para su propia punta"),
        "self_supply_capacity": tr(
            "its own capacity for self-supply", "su potencia propia para el autoabastecimiento"
        ),
        "self_supply_energy": tr(
            f"its own energy for self-supply in {case}",
            f"su energía propia para el autoabastecimiento en {case}",
        ),
    }.get(
        row.balance,
        tr(
            f"the stored energy for its least output in {case}",
            f"la energía almacenada para su generación mínima en {case}",
        ),
    )
    required = _amount(row.required_mw) if row.unit == "MW" else ""
    need = required and tr(f", of {required} MW required", f", de {required} MW exigidos")
    return tr(
        f"{row.name}, {when}: {what} falls short by {amount}{need}.",
        f"{row.name}, {when}: {what} tiene un faltante de {amount}{need}.",
    )


def explanation(summary: Summary, tables: Tables, most: int | None = None) -> list[str]:
    """A headline and then a line for each shortfall and each limit."""
    if "reason" in summary:
        return [summary["reason"]]
    if "conflicts" in tables:
        return _conflicts(summary, tables, most)
    if futures := summary.get("futures_without_plan"):
        headline, *lines = explanation(summary | {"futures_without_plan": []}, tables, most)
        first, others = quoted(futures[0]), listing(map(quoted, futures[1:]), 12)
        lead = tr(
            f"The future {first} has no plan, even alone. ",
            f"El futuro {first} no tiene plan, ni por sí solo. ",
        )
        if summary["status"] == "limit":
            return [tr(f"In the future {first}: ", f"En el futuro {first}: ") + headline, *lines]
        also = tr(f" These have none either: {others}.", f" Tampoco tienen: {others}.")
        return [lead + headline + also * bool(others), *lines]
    if summary["status"] == "limit":
        return [
            tr(
                "The search was stopped before it found any plan.",
                "La búsqueda se detuvo antes de hallar un plan.",
            ),
            tr("Allow more time under solver.time_limit.", "Dé más tiempo en solver.time_limit."),
        ]
    shortfalls = tables["shortfalls"]
    years = period_names(tables["periods"])
    lines = [
        tr(
            "Infeasible: no plan meets every requirement.",
            "Infactible: ningún plan cumple todas las exigencias.",
        )
    ]
    lines += ["  " + _shortfall(row, years) for row in shortfalls.iloc[:most].itertuples()]
    if most and (more := len(shortfalls) - most) > 0:
        lines.append(tr(f"  ... and {more} more shortfalls.", f"  ... y {more} faltantes más."))
    return lines + _causes(summary, tables)


def _conflicts(summary: Summary, tables: Tables, most: int | None) -> list[str]:
    """Of `hedge`: a headline, a line for each work on which the futures cannot agree, and the advice."""
    years, year = period_names(tables["periods"]), summary["scenario"]["futures"]["decide_until"]
    lines = [
        tr(
            f"Infeasible: each future has a plan, but no works up to {year} suit them all.",
            f"Infactible: cada futuro tiene plan, pero ningunas obras hasta {year} sirven a todos.",
        )
    ]
    for row in tables["conflicts"].iloc[:most].itertuples():
        high, low = quoted(row.most_in), quoted(row.least_in)
        mw, least = number(row.most_mw, 1), number(row.least_mw, 1)
        verb = tr("closes", "retira") if row.closes else tr("adds", "agrega")
        lines.append(
            tr(
                f"  {row.asset}, {years[row.period]}: at their nearest, {high} {verb} {mw} MW, "
                f"and {low} {least} MW.",
                f"  {row.asset}, {years[row.period]}: en lo más cercano, {high} {verb} {mw} MW, y "
                f"{low} {least} MW.",
            )
        )
    advice = tr(
        "Ease a limit or a requirement of those futures, or give an earlier futures.decide_until.",
        "Relaje un límite o una exigencia de esos futuros, o indique un futures.decide_until anterior.",
    )
    return [*lines, advice]


def _causes(summary: Summary, tables: Tables) -> list[str]:
    """How far the search for causes went, what to do, and an indented line for each limit."""
    shortfalls, obstacles = tables["shortfalls"], tables["obstacles"]
    lines = []
    if last := summary.get("last_examined_period"):
        lines.append(
            tr(
                f"Periods after {last} were not examined, and may fall short too.",
                f"No se examinaron los períodos posteriores al {last}, que también pueden tener faltantes.",
            )
        )
    if summary.get("diagnosis_cut_short"):
        lines.append(
            tr(
                "The search for causes was stopped early, so there may be others. A larger "
                "solver.time_limit gives it more time.",
                "La búsqueda de causas se detuvo antes de terminar, y puede haber otras. Un "
                "solver.time_limit mayor le da más tiempo.",
            )
        )
        if obstacles.empty:
            return lines
    if obstacles.empty and shortfalls.balance.isin(_OWN_LIMITS).all():
        advice = tr(
            "Ease that limit, or add a candidate plant or a line that can meet it.",
            "Relaje ese límite, o agregue una central candidata o una línea que permita cumplirlo.",
        )
        return [*lines, advice]
    if obstacles.empty:
        advice = tr(
            "No limit of the study is in the way. Add a candidate plant or a line that can supply "
            "this, or ask for less.",
            "Ningún límite del estudio lo impide. Agregue una central candidata o una línea que lo "
            "abastezca, o exija menos.",
        )
        return [*lines, advice]
    if obstacles.alone.all():
        lines.append(
            tr(
                "In the way (easing any one lowers the shortfall):",
                "Lo impiden (relajar cualquiera reduce el faltante):",
            )
        )
    else:
        lines.append(
            tr(
                "In the way (some help only if eased together):",
                "Lo impiden (algunos solo ayudan si se relajan juntos):",
            )
        )
    for kind, row in zip(
        worded(obstacles["limit"], PLAIN_LIMITS), obstacles.itertuples(), strict=True
    ):
        periods = tr(f" (period {row.periods})", f" (período {row.periods})") if row.periods else ""
        kind += f" ({_SET_IN[row.limit]})" if row.limit in _SET_IN else ""
        lines.append(f"  {kind}{': ' * bool(row.name)}{row.name}{periods}")
    return lines


def describe_no_plan(summary: Summary, tables: Tables) -> Document:
    headline, *lines = (line.strip() for line in explanation(summary, tables))
    listed = "conflicts" if "conflicts" in tables else "shortfalls"
    count = len(tables[listed]) if lines and summary["status"] != "limit" else 0
    shortfalls, advice = lines[:count], " ".join(lines[count:])
    if count and listed == "shortfalls":
        causes = _causes(summary, tables)
        limits = "; ".join(line.strip() for line in causes if line.startswith(" "))
        advice = " ".join(line for line in causes if not line.startswith(" "))
        advice += f" {limits}." * bool(limits)
    first, rest = shortfalls[:NAMED], shortfalls[NAMED:]
    if rest:
        first.append(
            tr(f"More shortfalls are below: {len(rest)}.", f"Abajo hay más faltantes: {len(rest)}.")
        )
    answers = [
        Answer(tr("What was found", "Resultado"), headline, warning=True),
        Answer(tr("What falls short", "Qué falta"), " ".join(first)),
        Answer(tr("What to do", "Qué hacer"), advice),
    ]
    return Document(
        tr("No plan", "Sin plan"),
        tr("There are no works or costs to show.", "No hay obras ni costos que mostrar."),
        [],
        [Section(tr("More shortfalls", "Más faltantes"), [Paragraph(line) for line in rest])],
        summary["warnings"],
        [answer for answer in answers if answer.text]
        + (trust(summary, tables) if summary.get("cautions") else []),
    )
