"""Capacity credits: the share of a plant's MW that counts at the peak, by season and year."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.names import quoted
from preprocess.common.units import Array
from preprocess.study.calendar import read_seasons
from preprocess.study.study import Record, Study


@dataclass(frozen=True, eq=False)
class Credit:
    from_years: tuple[int, ...]  # in which it changes, in rising order
    shares: Array  # by span of years, from the one before the first change, and by season

    def at(self, year: int) -> Array:
        """By season."""
        return np.asarray(self.shares[bisect_right(self.from_years, year)])


def has_seasonal_credits(study: Study) -> bool:
    return any(row.season for row in study.rows("credits"))


class CreditReader:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.rows = study.grouped("credits", "name")
        self.technologies = study.named("technologies")
        self.seasons = [season.name for season in read_seasons(study)]

    def credit(self, plant: Record) -> Credit:
        """What names the plant beats what names its technology, and that beats capacity_credit."""
        by_name = [
            [row for row in self.rows.get(name, ()) if row.node in (None, plant.node)]
            for name in (plant.plant, plant.technology)
        ]
        years = sorted({row.from_year for rows in by_name for row in rows if row.from_year})

        def share(year: int, season: str) -> float:
            for rows in by_name:
                if row := self._governing(rows, plant.node, season, year):
                    return float(row.credit)
            return float(self.technologies[plant.technology].capacity_credit)

        shares = [[share(year, season) for season in self.seasons] for year in (0, *years)]
        return Credit(tuple(years), np.array(shares, dtype=float))

    def _governing(
        self, rows: Sequence[Record], node: str, season: str, year: int
    ) -> Record | None:
        """The row with most keys. Of rows that differ only in from_year, the latest that has come."""
        current = [
            row for row in rows if row.season in (None, season) and (row.from_year or 0) <= year
        ]
        current.sort(key=lambda row: row.from_year or 0)
        latest = {(row.node, row.season): row for row in current}.values()
        most = max(map(_filled_keys, latest), default=0)
        best = [row for row in latest if _filled_keys(row) == most]
        for row in (row for row in best if row.credit != best[0].credit):
            case = f"{node}, {season}" + f", {year}" * bool(year)
            why = tr(
                f"This row and row {best[0].at} both apply to {case}, and disagree.",
                f"Esta fila y la fila {best[0].at} se aplican ambas a {case}, y no concuerdan.",
            )
            fix = tr("Add a row for that very case.", "Agregue una fila para ese caso exacto.")
            raise InputError(self.study.notice("credits", row, "credit", why, fix))
        return next(iter(best), None)


def _filled_keys(row: Record) -> int:
    return sum(key is not None for key in (row.node, row.season, row.from_year))


def idle_credits(study: Study, last_year: int) -> Iterator[Notice]:
    """Warnings for rows that reach no plant, or no year."""
    tables = ("existing_plants", "candidate_plants", "hydro_plants")
    plants = [plant for table in tables for plant in study.rows(table)]
    for row in study.rows("credits"):
        name = quoted(row.name)
        named = [plant for plant in plants if row.name in (plant.plant, plant.technology)]
        if not any(row.node in (None, plant.node) for plant in named):
            place = tr(f" at {row.node}", f" en {row.node}") if row.node else ""
            why = tr(
                f"The row is not used: there is no plant of {name}{place}.",
                f"La fila no se usa: no hay ninguna central de {name}{place}.",
            )
            yield study.notice("credits", row, "node" if named else "name", why)
        elif (row.from_year or 0) > last_year:
            why = tr(
                f"The row is not used: the study ends in {last_year}.",
                f"La fila no se usa: el estudio termina en {last_year}.",
            )
            yield study.notice("credits", row, "from_year", why)
