"""Tables in which a blank key means "all", and the row with more keys filled wins."""

from collections.abc import Iterable, Mapping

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


def most_specific(
    study: Study, table: str, rows: Iterable[Record], case: Mapping[str, str]
) -> Record | None:
    """The row that governs `case`. Two that tie and disagree are refused."""
    best: list[Record] = []
    most = -1
    for row in rows:
        keys = [getattr(row, column) for column in case]
        if all(
            key is None or key == wanted for key, wanted in zip(keys, case.values(), strict=True)
        ):
            filled = len(keys) - keys.count(None)
            if filled > most:
                best = [row]
                most = filled
            elif filled == most:
                best.append(row)
    values = [c.name for c in TABLES[table].columns if c.name not in (*TABLES[table].key, "note")]
    for row in best[1:]:
        if any(getattr(row, column) != getattr(best[0], column) for column in values):
            named = listing(case.values())
            why = tr(
                f"This row and row {best[0].at} both apply to {named}, and disagree.",
                f"Esta fila y la fila {best[0].at} se aplican ambas a {named}, y no concuerdan.",
            )
            fix = tr("Add a row for that very case.", "Agregue una fila para ese caso exacto.")
            raise InputError(study.notice(table, row, None, why, fix))
    return best[0] if best else None
