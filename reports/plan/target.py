"""What `solve --target-lole` adds to a plan's report: the margins, and what they cost."""

import json

from preprocess.common.language import Text, number, tr
from reports.answers import is_same, money, percent
from reports.document import Answer, Section
from reports.glossary import Summary, Tables, worded
from reports.loss_terms import named_nodes, terms, with_error
from reports.programme_table import programme_table

MARGIN_FILE = "reserve_margin.yaml"
_BETWEEN = Text("The years in between", "Los años intermedios")
_STATES = {
    "needed": Text("needed for the target", "necesario para la meta"),
    "not_binding": Text("the plan has more anyway", "el plan tiene más de todos modos"),
    "ample": Text("a lower one may do", "uno menor podría bastar"),
    "cannot_build": Text("missed: no more can be built", "incumple: no se puede construir más"),
    "no_help": Text("missed: reserve does not help", "incumple: la reserva no ayuda"),
    "unsettled": Text("missed: not settled", "incumple: sin estabilizar"),
}


def margin_key(summary: Summary) -> str:
    """The scenario key that keeps the result, as YAML."""
    rows = (
        f"  {json.dumps(node, ensure_ascii=False)}: {json.dumps(margins, ensure_ascii=False)}\n"
        for node, margins in summary["scenario"]["reserve_margin"].items()
    )
    return "reserve_margin:\n" + "".join(rows)


def target_answers(summary: Summary, tables: Tables) -> list[Answer]:
    if "reserve_margins" not in tables:
        return []
    rows = named_nodes(tables["reserve_margins"], tables)
    worst, target = rows.loc[rows.lole_hours.idxmax()], f"{summary['target_lole_hours']:g}"
    hours = with_error(worst.lole_hours, worst.lole_hours_se)
    text = (
        tr(
            f"With the plan in whole units, every node is within {target} hours of lost load in each "
            "period's last year.",
            f"Con el plan en unidades enteras, ningún nodo pasa de {target} horas de pérdida de carga "
            "en el último año de cada período.",
        )
        if summary["target_met"]
        else tr(
            f"The target of {target} hours is missed.", f"La meta de {target} horas no se cumple."
        )
    )
    if worst.lole_hours:
        text += tr(
            f" The worst is {worst.node} in {worst.year}, with {hours}.",
            f" El peor caso es {worst.node} en {worst.year}, con {hours}.",
        )
    margins = rows.reserve_margin[(rows.peak_mw > 0) | (rows.peak_mw.max() == 0)]
    low, high = percent(margins.min()), percent(margins.max())
    text += (
        tr(f" The reserve margin is {low}.", f" El margen de reserva es {low}.")
        if low == high
        else tr(
            f" The reserve margins run from {low} to {high}.",
            f" Los márgenes de reserva van de {low} a {high}.",
        )
    )
    cost, typed = summary["total_cost_million"], summary["own_margin_cost_million"]
    gap, before = money(abs(cost - typed), summary), number(summary["own_margin_lole_hours"], 1)
    side = (
        tr(f"{gap} more than", f"{gap} más que")
        if cost > typed
        else tr(f"{gap} less than", f"{gap} menos que")
    )
    side = tr("the same as", "lo mismo que") if is_same(cost, typed) else side
    text += tr(
        f" The plan costs {side} that of the scenario's own margin, whose worst node had {before} hours.",
        f" El plan cuesta {side} el plan con el margen del escenario, cuyo peor nodo tenía {before} horas.",
    )
    title = tr("The reliability target", "La meta de confiabilidad")
    return [Answer(title, text, not summary["target_met"]), *_years_between(summary, tables)]


def _years_between(summary: Summary, tables: Tables) -> list[Answer]:
    rows = named_nodes(tables["years_between"], tables)
    missed = rows[rows.lole_hours > summary["target_lole_hours"]]
    if missed.empty:
        return []
    worst = missed.loc[missed.lole_hours.idxmax()]
    count, years = missed.year.nunique(), rows.year.nunique()
    hours = with_error(worst.lole_hours, worst.lole_hours_se)
    text = tr(
        f"They are not held to the target, and it is missed in {count} of {years}. The worst is "
        f"{worst.node} in {worst.year}, with {hours} hours. For a programme that meets it in every year, "
        "run the command plan.",
        f"La meta no se les exige, y se incumple en {count} de {years}. El peor caso es {worst.node} "
        f"en {worst.year}, con {hours} horas. Para un programa que la cumpla todos los años, "
        "ejecute el comando plan.",
    )
    return [Answer(str(_BETWEEN), text, True)]


def target_sections(tables: Tables) -> list[Section]:
    if "reserve_margins" not in tables:
        return []
    rows = named_nodes(tables["reserve_margins"], tables)
    title = tr("Reserve margins", "Márgenes de reserva")
    blocks = (
        terms.chart(title, "bars", rows, "year reserve_margin node"),
        terms.table(
            tr("The margins found", "Los márgenes hallados"),
            rows.assign(state=worded(rows.state, _STATES)),
            "year node reserve_margin lole_hours lole_hours_se state",
            terminal=True,
            caption=tr(
                "The loss-of-load expectation (LOLE) is that of the plan in whole units, with a fresh seed. "
                f"To keep the margins, copy {MARGIN_FILE} into the scenario.",
                "La pérdida de carga esperada (LOLE) es la del plan en unidades enteras, con una semilla "
                f"nueva. Para conservar los márgenes, copie {MARGIN_FILE} en el escenario.",
            ),
        ),
        terms.table(
            str(_BETWEEN),
            named_nodes(tables["years_between"], tables),
            "year node lole_hours lole_hours_se",
            folded=True,
        ),
        terms.table(
            tr("The rounds", "Las rondas"),
            tables["target_rounds"],
            "round cost_million worst_lole_hours",
            folded=True,
        ),
        programme_table(tables),
    )
    return [Section(tr("The reliability target", "La meta de confiabilidad"), blocks)]
