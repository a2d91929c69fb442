"""The two sets of nodes in each row of transfer_limits."""

from collections.abc import Iterator

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import find, joined_names, listing, quoted, suggest
from preprocess.study.study import Record, Study

_SIDES = ("from_nodes", "to_nodes")


def _typed(study: Study, text: str | None) -> list[str]:
    return joined_names(text, lambda name: find(name, study.named("nodes")))


def sides(study: Study, row: Record) -> tuple[frozenset[str], frozenset[str]]:
    """The nodes that send, and those that receive."""
    senders, receivers = (frozenset(_typed(study, getattr(row, side))) for side in _SIDES)
    return senders, receivers or frozenset(study.named("nodes")) - senders


def transfer_faults(study: Study) -> Iterator[Notice]:
    nodes = study.named("nodes")
    for row in study.rows("transfer_limits") if study.sheet("nodes").sound else ():
        for side in _SIDES:
            names = _typed(study, text := getattr(row, side))
            for name in [text] if text and not names else (n for n in names if n not in nodes):
                why = tr(f"{quoted(name)} is not a node.", f"{quoted(name)} no es un nodo.")
                join = tr("Join several with +.", "Una varios con +.")
                fix = join if {",", ";"} & set(name) else suggest(name, nodes)
                yield study.notice("transfer_limits", row, side, why, fix)
        if both := listing(map(quoted, sorted(frozenset.intersection(*sides(study, row))))):
            why = tr(
                f"{both} would be on both sides of the limit.",
                f"{both} quedaría a ambos lados del límite.",
            )
            fix = tr("Take it out of one of them.", "Quítelo de uno de ellos.")
            yield study.notice("transfer_limits", row, "to_nodes", why, fix)
