"""The warnings of a sweep's points, each given once and not once a point."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from preprocess.common.errors import Caution, Notice, notice_kind
from preprocess.common.language import number, tr

_MOST_WARNINGS = 100


def packed(notices: Iterable[Notice]) -> list[list[str]]:
    """For JSON: each one's class, where, why and fix."""
    return [[type(each).__name__, each.where, each.why, each.fix] for each in notices]


@dataclass
class _Family:
    """Notices that have one remedy, or else one text, though perhaps with other figures or names."""

    first: Notice
    first_point: int
    points: int = 0
    varies: bool = False


class PointNotices:
    def __init__(self) -> None:
        self._points = 0
        self._warnings: dict[str, None] = {}
        self._families: dict[tuple[str, str, int], _Family] = {}

    def add(self, point: int, warnings: Iterable[str], notices: Iterable[Sequence[str]]) -> None:
        """`warnings` are listed as they stand. `notices` are `packed`, and are counted by family."""
        self._points += 1
        self._warnings |= dict.fromkeys(warnings if len(self._warnings) < _MOST_WARNINGS else ())
        seen: Counter[tuple[str, str]] = Counter()  # two at one point are never merged
        for name, where, why, fix in notices:
            notice = (Caution if name == Caution.__name__ else Notice)(where, why, fix)
            kind = notice_kind(notice)
            seen[kind] += 1
            family = self._families.setdefault((*kind, seen[kind]), _Family(notice, point))
            family.points += 1
            family.varies |= notice != family.first

    def gathered(self) -> list[Notice | str]:
        return [*map(self._notice, self._families.values()), *self._warnings]

    def _notice(self, family: _Family) -> Notice:
        is_everywhere = family.points == self._points
        if is_everywhere and not family.varies:
            return family.first
        count, every = number(family.points), number(self._points)
        where = tr(f"At {count} of the {every} points", f"En {count} de los {every} puntos")
        if is_everywhere:
            where = tr("At every point", "En todos los puntos")
        if family.varies:
            point = family.first_point
            where += tr(f", for example at point {point}", f", por ejemplo en el punto {point}")
        return replace(family.first, why=f"{where}: {family.first.why}")
