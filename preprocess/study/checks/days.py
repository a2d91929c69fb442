"""The column `day` of blocks, which must be filled for all of a season's blocks or for none."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.study.added_names import rename_if_yours, set_aside
from preprocess.study.calendar import season_blocks
from preprocess.study.checks.references import resolve_names
from preprocess.study.fit import is_keystroke_from
from preprocess.study.study import Record, Study


def without_own_days(study: Study) -> Study:
    """Any word fits the column, so it is the planner's own if most blocks that need a day have none."""
    sheet = study.sheet("blocks")
    if not any(sheet.values("day")) or not sheet.sound:
        return study
    named, _ = resolve_names(study)
    rows = [row for _, blocks in _in_days(named) for row in blocks]
    if not rows or 2 * sum(bool(row.day) for row in rows) > len(rows):
        return study
    header = sheet.header("day")
    kept = replace(
        sheet,
        cells=sheet.cells.drop(columns="day"),
        own_columns=(*sheet.own_columns, (header, sheet.values("day"))),
    )
    warning = set_aside(header, sheet.table.column("day"), next(_blanks(named)), is_doubtful=True)
    return replace(study.with_sheet(kept), warnings=(*study.warnings, warning))


def day_faults(study: Study) -> Iterator[Notice]:
    for fault in _blanks(study):
        yield replace(fault, fix=f"{fault.fix} {rename_if_yours()}")
    for _, blocks in _in_days(study):
        yield from _misspelt(study, blocks)


def _in_days(study: Study) -> Iterator[tuple[str, list[Record]]]:
    for season in study.named("seasons"):
        blocks = season_blocks(study, season)
        if any(row.day for row in blocks):
            yield season, blocks


def _blanks(study: Study) -> Iterator[Notice]:
    for season, blocks in _in_days(study):
        why = tr(
            f"This block has no day, and others of {quoted(season)} have one.",
            f"Este bloque no tiene día, y otros de {quoted(season)} sí.",
        )
        fix = tr(
            "For storage to follow the hours, give every block of the season its day.",
            "Para que el almacenamiento siga las horas, dé su día a cada bloque de la estación.",
        )
        yield from (study.notice("blocks", row, "day", why, fix) for row in blocks if not row.day)


def _misspelt(study: Study, blocks: list[Record]) -> Iterator[Notice]:
    """It would be a day of one block. Days that differ in a number are different days."""
    counts = Counter(row.day for row in blocks if row.day)
    for row in (row for row in blocks if counts[row.day] == 1):
        for day in (day for day, count in counts.items() if count > 1):
            if is_keystroke_from(row.day, day) and _digits(row.day) == _digits(day):
                why = tr(
                    f"No other block is in the day {quoted(row.day)}.",
                    f"Ningún otro bloque está en el día {quoted(row.day)}.",
                )
                fix = tr(
                    f"Did you mean “{day}”? If not, give it a less similar name.",
                    f"¿Quiso decir «{day}»? Si no, póngale un nombre menos parecido.",
                )
                yield study.notice("blocks", row, "day", why, fix)
                break


def _digits(name: str) -> list[str]:
    return list(filter(str.isdigit, name))
