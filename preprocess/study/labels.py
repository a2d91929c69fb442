"""The table `labels`, matched with the study's names."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from preprocess.common.calendar import CAPACITY, FLAT_BLOCK
from preprocess.common.errors import Notice
from preprocess.common.language import LANGUAGES, tr
from preprocess.common.names import fold, quoted, suggest, tidy
from preprocess.study.study import Record, Study
from preprocess.study.tables.labels import LABELLED

_ASSETS = ("plant", "line", "market")  # which share the columns of results
_RESERVED = {"hydrology": CAPACITY, "block": FLAT_BLOCK}


@dataclass(frozen=True)
class Label:
    of: str
    name: str
    en: str | None
    es: str | None


def read_labels(study: Study) -> tuple[list[Label], list[Notice]]:
    """The labels that can be used, and a warning for each of the others."""
    if not study.rows("labels"):
        return [], []
    names = _names(study)
    warnings = []
    rows: dict[tuple[str, str], Record] = {}
    for row in sorted(study.rows("labels"), key=lambda row: bool(row.of)):  # the specific one wins
        kinds = [row.of] if row.of else list(names)
        found = [(kind, name) for kind in kinds if (name := names[kind].get(fold(row.name)))]
        rows |= dict.fromkeys(found, row)
        if not found:
            why = tr(
                f"The label is not used: the study has no {quoted(row.name)}.",
                f"La etiqueta no se usa: el estudio no tiene {quoted(row.name)}.",
            )
            known = [name for kind in kinds for name in names[kind].values()]
            warnings.append(study.notice("labels", row, "name", why, suggest(row.name, known)))
    texts = {}
    for code in LANGUAGES:
        given = {key: text for key, row in rows.items() if (text := tidy(getattr(row, code) or ""))}
        while shared := list(_shared(names, given)):
            warnings += [_is_shared(study, rows[key], code, given.pop(key)) for key in shared]
        texts[code] = given
    return [Label(*key, texts["en"].get(key), texts["es"].get(key)) for key in rows], warnings


def _names(study: Study) -> dict[str, dict[str, str]]:
    """By kind, and then by folded name."""
    return {
        kind.en: {
            fold(name): name
            for table, column in (source.split(".") for source in sources)
            for name in study.sheet(table).values(column)
            if name
        }
        for kind, sources in LABELLED.items()
    }


def _shared(
    names: dict[str, dict[str, str]], labels: dict[tuple[str, str], str]
) -> Iterator[tuple[str, str]]:
    """Labels that would make two things read as one. Only technologies may be shown together."""
    shown = defaultdict(list)
    for kind, name in _RESERVED.items():
        shown[kind, name].append(("", ""))
    for kind in (kind for kind in names if kind != "technology"):
        for name in names[kind].values():
            group = "asset" if kind in _ASSETS else kind
            shown[group, labels.get((kind, name), name)].append((kind, name))
    for keys in (keys for keys in shown.values() if len(keys) > 1):
        yield from (key for key in keys if labels.get(key, key[1]) != key[1])


def _is_shared(study: Study, row: Record, column: str, label: str) -> Notice:
    why = tr(
        f"The label is not used: {quoted(label)} would stand for two things.",
        f"La etiqueta no se usa: {quoted(label)} nombraría dos cosas.",
    )
    fix = tr("Give each its own label.", "Dé a cada una su propia etiqueta.")
    return study.notice("labels", row, column, why, fix)
