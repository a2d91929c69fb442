"""The warnings of a sweep's points, with each caution given once and not once a point."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from preprocess.common.errors import Caution, Notice
from preprocess.common.language import number, tr

_MOST_WARNINGS = 100
_NUMBER = re.compile(r"\d(?:[\d.,\N{NO-BREAK SPACE}]*\d)?")


@dataclass
class _Family:
    """Cautions that say the same, though perhaps with other figures or names."""

    first: Caution
    first_point: int
    points: int = 0
    varies: bool = False


class PointNotices:
    def __init__(self) -> None:
        self._points = 0
        self._warnings: dict[str, None] = {}
        self._families: dict[tuple[str, str, int], _Family] = {}
        self._wordings: dict[str, None] = {}  # of the cautions so far, without their figures

    def add(self, point: int, warnings: Iterable[str], cautions: Iterable[Sequence[str]]) -> None:
        """Each caution is given as its where, why and fix."""
        self._points += 1
        has_room = len(self._warnings) < _MOST_WARNINGS
        self._warnings |= dict.fromkeys(warnings if has_room else ())
        seen: Counter[tuple[str, str]] = Counter()  # two at one point are never merged
        for caution in (Caution(*parts) for parts in cautions):
            kind = (caution.where, _NUMBER.sub("#", caution.fix or caution.why))
            seen[kind] += 1
            family = self._families.setdefault((*kind, seen[kind]), _Family(caution, point))
            wording = caution.where + _NUMBER.sub("#", caution.why)
            if family.points and wording not in self._wordings and has_room:
                at = tr(f"At point {point}: ", f"En el punto {point}: ")  # it names something else
                self._warnings[str(replace(caution, why=at + caution.why))] = None
            self._wordings[wording] = None
            family.points += 1
            family.varies |= caution != family.first

    def gathered(self) -> list[Notice | str]:
        return [*map(self._caution, self._families.values()), *self._warnings]

    def _caution(self, family: _Family) -> Caution:
        if family.points == self._points and not family.varies:
            return family.first
        count, every = number(family.points), number(self._points)
        where = tr(f"At {count} of the {every} points", f"En {count} de los {every} puntos")
        if family.varies:
            point = family.first_point
            where += tr(f", for example at point {point}", f", por ejemplo en el punto {point}")
        return replace(family.first, why=f"{where}: {family.first.why}")
