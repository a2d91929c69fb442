"""Tables in which a blank key means "all", and the row with more keys filled wins."""

from collections.abc import Iterable, Sequence
from operator import attrgetter

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.names import listing
from preprocess.study.study import Record, Study
from preprocess.study.tables import TABLES


def availability_homes(study: Study) -> set[tuple[str, str]]:
    """The names and nodes for which a row of availability, or an hourly series, can govern."""
    tables = ("existing_plants", "candidate_plants", "hydro_plants")
    plants = [row for table in tables for row in study.rows(table)]
    homes = {(name, row.node) for row in plants for name in (row.plant, row.technology)}
    return homes | {(row.market, row.node) for row in study.rows("markets")}


class Governing:
    """Some rows of a table, by their cells in these key columns."""

    def __init__(
        self, study: Study, table: str, rows: Iterable[Record], columns: Sequence[str]
    ) -> None:
        self.study, self.table = study, table
        self._rows: dict[tuple[str | None, ...], list[Record]] = {}
        for row in rows:
            self._rows.setdefault(tuple(getattr(row, column) for column in columns), []).append(row)
        patterns = {tuple(key is not None for key in keys) for keys in self._rows}
        self._patterns = sorted(patterns, key=sum, reverse=True)  # of filled keys

    def row(self, *case: str) -> Record | None:
        """The one that governs a case. Two that tie and disagree are refused."""
        best: list[Record] = []
        most = 0
        for pattern in self._patterns:
            if best and sum(pattern) < most:
                break
            keys = tuple(
                [key if is_filled else None for key, is_filled in zip(case, pattern, strict=True)]
            )
            best, most = best + self._rows.get(keys, []), sum(pattern)
        if len(best) > 1:
            best.sort(key=attrgetter("at"))
            self._refuse_disagreement(best, case)
        return best[0] if best else None

    def _refuse_disagreement(self, rows: list[Record], case: Sequence[str]) -> None:
        table, first = TABLES[self.table], rows[0]
        values = [c.name for c in table.columns if c.name not in (*table.key, "note")]
        for row in rows[1:]:
            if any(getattr(row, column) != getattr(first, column) for column in values):
                why = tr(
                    f"This row and row {first.at} both apply to {listing(case)}, and disagree.",
                    f"Esta fila y la fila {first.at} se aplican ambas a {listing(case)}, y no concuerdan.",
                )
                fix = tr("Add a row for that very case.", "Agregue una fila para ese caso exacto.")
                raise InputError(self.study.notice(self.table, row, None, why, fix))
