"""The words from which the reports' opening answers are made."""

import math
from collections.abc import Iterable, Sequence

from preprocess.common.language import Text, number, tr
from reports.document import Answer
from reports.glossary import Summary, Tables, joined, millions
from reports.labels import with_labels

NAMED = 3  # items in a sentence
LONG_ROWS = 20  # a table with more is folded
PLAN_STOPPED = Text(
    "The search for the plan was stopped, so a cheaper one may exist.",
    "La búsqueda del plan se detuvo, y podría existir uno más barato.",
)
_DUST = 5e-7


def _decimals(value: float) -> int:
    """One, or as many as keep a small amount from reading as nothing."""
    return 1 if not _DUST <= abs(value) < 0.95 else min(1 - math.floor(math.log10(abs(value))), 6)


def amount(value: float) -> str:
    return number(value, _decimals(value))


def money(million: float, summary: Summary) -> str:
    return millions(million, summary, _decimals(million))


def size(mw: float) -> str:
    """MW for a sentence, without their unit."""
    return number(mw, 0 if mw >= 10 else 1)


def megawatts(value: float) -> str:
    return f"{size(value) if value >= 0.05 else amount(value)}\N{NO-BREAK SPACE}MW"


def percent(share: float) -> str:
    """Something is never shown as nothing, nor nearly all as all."""
    if 1e-9 < share < 0.0005:
        return tr("under 0.1%", "menos del 0.1%")
    if 0.9995 <= share < 1 - 1e-9:
        return tr("over 99.9%", "más del 99.9%")
    return number(share * 100, 1) + "%"


def the_percent(share: float) -> str:
    """With the article that Spanish gives it in a sentence: el 12.0%, but más del 99.9%."""
    text = percent(share)
    return tr(text, f"el {text}") if text[0].isdigit() else text


def some(names: Iterable[object], most: int = NAMED) -> str:
    """As in a sentence: a, b, c and 5 more."""
    texts = list(map(str, names))
    if (more := len(texts) - most) > 1:
        texts[most:] = [tr(f"{more} more", f"{more} más")]
    return joined(texts)


def is_same(one: float, other: float) -> bool:
    """Whether two costs differ by no more than a solver's rounding."""
    return math.isclose(one, other, rel_tol=1e-7, abs_tol=_DUST)


def trust(
    summary: Summary, tables: Tables, doubts: Sequence[str] = (), remarks: Sequence[str] = ()
) -> list[Answer]:
    """The last answer, if there is anything to say. A doubt or a caution makes it a warning, and has a
    line of its own.
    """
    doubts = [*doubts, *(with_labels(tables, text) for text in summary.get("cautions", ()))]
    sentences = list(remarks)
    if estimates := len(tables.get("estimates", ())):
        count = number(estimates)
        sentences.append(
            tr(
                f"The input has estimates, in {count} of its rows.",
                f"Hay estimaciones en {count} de las filas de datos.",
            )
        )
    if warnings := len(summary["warnings"]):
        spanish = f"los {warnings} avisos" if warnings > 1 else "el aviso"
        sentences.append(tr(f"Warnings to read below: {warnings}.", f"Lea {spanish} más abajo."))
    lines = [f"• {doubt}" for doubt in doubts] if len(doubts) > 1 else doubts
    text = "\n".join(filter(None, (*lines, " ".join(sentences))))
    topic = tr("Before you trust it", "Antes de confiar en el resultado")
    return [Answer(topic, text, warning=bool(doubts), aside=bool(doubts))] if text else []
