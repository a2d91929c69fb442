"""Transfer limits: the most net flow from one set of nodes to another, by year and step."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.names import listing, quoted
from preprocess.common.units import Array
from preprocess.study.checks.transfers import sides
from preprocess.study.origin import Origin
from preprocess.study.study import Record, Study
from preprocess.system.assets import Line, Years
from preprocess.time.timeline import Timeline
from preprocess.time.typical_days import TypicalDays

_TABLE = "transfer_limits"


@dataclass(frozen=True, eq=False, kw_only=True)
class TransferLimit:
    name: str
    origin: Origin
    from_nodes: tuple[str, ...]
    to_nodes: tuple[str, ...]
    # By year; and then by hydrology, or once for them all, and by step. Infinite where no row applies.
    max_mw: Mapping[int, Array]

    def sign(self, line: Line) -> int:
        """1 if the line's forward flow counts in it, -1 if its backward flow does, and else 0."""
        forward = line.from_node in self.from_nodes and line.to_node in self.to_nodes
        return forward - (line.to_node in self.from_nodes and line.from_node in self.to_nodes)


def read_transfer_limits(study: Study, timeline: Timeline, years: range) -> Iterator[TransferLimit]:
    """Rows are of one limit if they have the same name and the same nodes."""
    limits = defaultdict(list)
    for row in study.rows(_TABLE):
        if row.block and isinstance(timeline, TypicalDays):
            why = tr(
                "This row goes by block, and typical_days replaces the blocks.",
                "Esta fila va por bloque, y typical_days reemplaza los bloques.",
            )
            fix = tr("Give the limit by season.", "Dé el límite por estación.")
            raise InputError(study.notice(_TABLE, row, "block", why, fix))
        limits[row.limit, *sides(study, row)].append(row)
    for (name, senders, receivers), rows in limits.items():
        yield TransferLimit(
            name=name,
            origin=Origin(study, _TABLE, rows[0]),
            from_nodes=tuple(node for node in study.named("nodes") if node in senders),
            to_nodes=tuple(node for node in study.named("nodes") if node in receivers),
            max_mw={year: _by_step(study, rows, timeline, year)[None] for year in years},
        )


def _by_step(study: Study, rows: Sequence[Record], timeline: Timeline, year: int) -> Array:
    of_year = [row for row in rows if year in Years(row.from_year, row.to_year)]

    @cache
    def governing_mw(season: str, block: str) -> float:
        apply = [r for r in of_year if r.season in (None, season) and r.block in (None, block)]
        most = max(map(_keys_filled, apply), default=0)
        if not (best := [row for row in apply if _keys_filled(row) == most]):
            return np.inf
        first = best[0]
        if clash := next((row for row in best if row.max_mw != first.max_mw), None):
            case = listing([year, *map(quoted, [season] + [block] * timeline.has_blocks)])
            why = tr(
                f"This row and row {first.at} both apply in {case}, and disagree.",
                f"Esta fila y la fila {first.at} rigen ambas en {case}, y no concuerdan.",
            )
            fix = tr(
                "End one with its to_year, or add a row for that very case.",
                "Termine una con su hasta_año, o agregue una fila para ese caso exacto.",
            )
            raise InputError(study.notice(_TABLE, clash, "max_mw", why, fix))
        return float(first.max_mw)

    return np.array(list(map(governing_mw, timeline.season_names, timeline.block)))


def _keys_filled(row: Record) -> int:
    return sum(map(bool, (row.season, row.block, row.from_year or row.to_year)))
