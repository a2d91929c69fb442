"""What each axis of a sweep changes, in sentences and in a table."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from preprocess.common.language import tr
from reports.answers import NAMED, amount, is_same, megawatts, money, size
from reports.document import Answer, Heading, Table
from reports.glossary import Glossary, Summary, Tables, joined, rows
from reports.key_values import key_phrase, value_words
from reports.plan.sums import SHOWN_MW
from reports.sweep.axes import Axes

terms = Glossary(
    {
        "least_change_mw": ("Least change", "Cambio mínimo", "MW", 0),
        "most_change_mw": ("Greatest change", "Cambio máximo", "MW", 0),
    }
)
_NAMED_TECHNOLOGIES = 2  # that grow, and that shrink


def effect_answers(summary: Summary, tables: Tables, axes: Axes) -> list[Answer]:
    sizes, lines, sentences = tables["technology_effects"], [], []
    effects: list[Any] = list(tables["effects"].itertuples())
    for effect in effects[:NAMED]:
        cost = f"{_change(effect, axes)} {_cost(effect, summary)}"
        lines.append(f"{cost} {_works(sizes[sizes.axis == effect.axis])}".strip())
    if not lines:
        return []
    every = len(axes.points)
    if any(
        effect.pairs < every // axes.points[effect.axis].nunique() for effect in effects[:NAMED]
    ):
        sentences.append(
            tr(
                "That is where both values have an optimal plan.",
                "Esto vale donde ambos valores tienen un plan óptimo.",
            )
        )
    has_range = (sizes.most_change_mw - sizes.least_change_mw >= SHOWN_MW).any() or any(
        amount(effect.least_change_million) != amount(effect.most_change_million)
        for effect in effects[:NAMED]
        if effect.comparable
    )
    if has_range:
        sentences.append(
            tr(
                "A range covers the values of the other axes.",
                "Cada rango abarca los valores de los demás ejes.",
            )
        )
    topic = tr("What each change does", "Qué efecto tiene cada cambio")
    return [Answer(topic, "\n".join([*lines, " ".join(sentences)]).strip())]


def _change(effect: Any, axes: Axes) -> str:
    key = key_phrase(effect.axis)
    old, new = (axes.value(effect.axis, point) for point in (effect.from_point, effect.to_point))
    if (old, new) == (value_words(effect.axis, False), value_words(effect.axis, True)):
        return tr(f"Turning on {key}", f"Activar {key}")
    return tr(f"Changing {key} from {old} to {new}", f"Cambiar {key} de {old} a {new}")


def _span(
    least: float, most: float, bare: Callable[[float], str], whole: Callable[[float], str]
) -> str:
    """`whole` gives a figure with its unit."""
    if bare(least) == bare(most):
        return whole(most)
    return tr(f"{bare(least)} to {whole(most)}", f"entre {bare(least)} y {whole(most)}")


def _cost(effect: Any, summary: Summary) -> str:
    if not effect.comparable:
        return tr("gives totals that are not comparable.", "da totales que no son comparables.")
    changes = (effect.least_change_million, effect.most_change_million)
    least, most = (0.0 if is_same(change, 0) else change for change in changes)
    if not (least or most):
        return tr("leaves the cost as it is.", "no altera el costo.")
    if max(-least, most) <= effect.gap_million:
        gap = money(effect.gap_million, summary)
        return tr(
            f"moves the cost by no more than the search's own margin of {gap}.",
            f"no altera el costo más que el margen de la búsqueda, que es de {gap}.",
        )
    if least < 0 < most:
        saved, added = money(-least, summary), money(most, summary)
        return tr(
            f"saves up to {saved} in some cases, and costs up to {added} more in others.",
            f"ahorra hasta {saved} en unos casos, y cuesta hasta {added} más en otros.",
        )
    low, high = sorted((abs(least), abs(most)))
    by = "en " * (amount(low) == amount(high))
    span = _span(low, high, amount, lambda million: money(million, summary))
    return (
        tr(f"adds {span} to the cost.", f"aumenta el costo {by}{span}.")
        if most > 0
        else tr(f"saves {span}.", f"ahorra {span}.")
    )


def _works(sizes: pd.DataFrame) -> str:
    """The technologies that move the same way whatever the other axes are."""
    parts = []
    for sign, word in ((1, tr("rises in", "sube en")), (-1, tr("falls in", "baja en"))):
        moves = [
            (*sorted((sign * least, sign * most)), name)
            for name, least, most in rows(sizes, "technology", "least_change_mw", "most_change_mw")
        ]
        largest = sorted((move for move in moves if move[0] >= SHOWN_MW), reverse=True)
        named = [f"{name} ({_span(low, high, size, megawatts)})" for low, high, name in largest]
        if named:
            parts.append(f"{word} {joined(named[:_NAMED_TECHNOLOGIES])}")
    if not parts:
        return ""
    changes = tr(", and ", ", y ").join(parts)
    return tr(f"New capacity {changes}.", f"La capacidad nueva {changes}.")


def effect_table(tables: Tables, axes: Axes) -> Table:
    changes = {
        axis: f"{axes.label(axis)}: {axes.value(axis, old)} → {axes.value(axis, new)}"
        for axis, old, new in rows(tables["effects"], "axis", "from_point", "to_point")
    }
    sizes = tables["technology_effects"]
    sizes = sizes[
        (sizes.least_change_mw.abs() >= SHOWN_MW) | (sizes.most_change_mw.abs() >= SHOWN_MW)
    ]
    return Table(
        tr("What each change builds", "Qué se construye con cada cambio"),
        sizes.assign(axis=sizes.axis.map(changes)),
        {"axis": Heading(tr("Change", "Cambio"))}
        | terms("technology", "least_change_mw", "most_change_mw"),
        folded=True,
        caption=tr(
            "In new MW at the study's end. The least and the greatest are over the other axes.",
            "En MW nuevos al final del estudio. El mínimo y el máximo dependen de los demás ejes.",
        ),
    )
