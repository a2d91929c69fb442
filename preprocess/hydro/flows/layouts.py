"""The rows of a flow file that hold values, each with the dates that its layout gives them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.common.names import fold_header, quoted
from preprocess.hydro.flows.cells import full_year, is_date, is_number, whole
from preprocess.hydro.flows.header import Header, is_comment
from preprocess.hydro.flows.options import FileOptions, name_the_columns, option_name
from preprocess.hydro.flows.short_years import full_years, with_full_years
from preprocess.hydro.flows.words import SUMMARY
from preprocess.study.cells import CellError, as_text, parse_date
from preprocess.study.dates import date_readings, read_month, settle_order
from preprocess.study.files.grid import Grid, Row, cell_at

YEAR = re.compile(r"(?<![\d.,/-])(1[89]\d\d|2[012]\d\d)(?![\d/-])")
_FIELD_WIDTH = re.compile(r"\d+[sdn]")  # the second header row of a USGS file

When = tuple[int, int, int | None]  # year, month, and day unless the layout is one of months


@dataclass(frozen=True)
class DatedRow:
    number: int
    cells: list[Any]
    when: When  # of its first value, where the row is spread over several dates
    time: str = ""  # tells apart the readings of one day

    def date_of(self, header: Header, position: int) -> When:
        year, month, day = self.when
        if header.months:  # columns that run from May to April pass into the next calendar year
            stated = header.months[position]
            return year + (stated < month), stated, day
        return header.years.get(position, year), month, header.days.get(position, day)


class RecordLayout:
    """Dates the rows below a header. What it had to assume is in `notices`."""

    def __init__(self, grid: Grid, header: Header, options: FileOptions) -> None:
        self.grid = grid
        self.header = header
        self.options = options
        self.notices: list[Notice] = []
        self.body = [row for row in grid.rows if row[0] > header.row and not is_comment(row[1])]
        self.date_columns = {
            at
            for name, at in header.roles.items()
            if name in ("date", "time", "year", "month", "day", "day_of_year")
        }

    def rows(self) -> list[DatedRow]:
        if self.header.months:
            return list(self._month_columns())
        rows = list(self._by_date() if "date" in self.header.roles else self._by_parts())
        for row in rows:
            self._check_width(row)
        return rows

    def _fault(self, number: int, position: int | None, why: str, fix: str = "") -> InputError:
        return InputError.at(self.grid.place.at(number, position), why, fix)

    def _check_width(self, row: DatedRow) -> None:
        width = len(self.header.titles)
        if self.grid.delimiter and any(map(as_text, row.cells[width:])):
            why = tr(
                "The row has more cells than the header.",
                "La fila tiene más celdas que el encabezado.",
            )
            raise self._fault(row.number, width, why)
        if self.grid.delimiter == " " and len(self.date_columns) < len(row.cells) < width:
            self._check_short_row(row.number, row.cells)

    def _check_short_row(self, number: int, cells: list[Any]) -> None:
        """Between spaces a blank leaves no trace, so the values after it would change column."""
        later = range(len(cells), len(self.header.titles))
        if any(
            is_number(cell_at(row_cells, at)) for _, row_cells in self.body[:500] for at in later
        ):
            why = tr(
                "The row lacks a value, and with spaces between columns it is not clear which.",
                "A la fila le falta un valor, y con espacios entre columnas no se sabe cuál.",
            )
            fix = tr("Write -999 in its place.", "Escriba -999 en su lugar.")
            raise self._fault(number, None, why, fix)

    def _is_remark(self, cells: list[Any], key: int) -> bool:
        """A footnote, a row of means or a repeated header."""
        cell = cell_at(cells, key)
        text = as_text(cell)
        if not re.search(r"\d", text) or _FIELD_WIDTH.fullmatch(text):
            return True
        is_alone = sum(cell is not None for cell in cells) == 1
        return text[:1].isalpha() and (is_alone or bool(SUMMARY.match(text))) and not is_date(cell)

    def _years(self, rows: list[Row], at: int | None) -> dict[int, int]:
        """The short years of a column in full, if it has no others."""
        cells = [cell_at(row_cells, at) for _, row_cells in rows]
        if any(map(full_year, cells)):
            return {}
        short = (year for cell in cells if (year := whole(cell, 0, 99)) is not None)
        return full_years(short, self.options.century, self.grid.place.at(), self.notices)

    def _year(self, number: int, at: int, cell: Any, short: dict[int, int]) -> int:
        digits = whole(cell, 0, 99)
        if year := full_year(cell) or (digits is not None and short.get(digits)):
            return year
        why = tr("The row has no four-digit year.", "La fila no tiene un año de cuatro cifras.")
        raise self._fault(number, at, why)

    def _keys_of_matrix(self) -> tuple[int | None, int | None]:
        """The columns of the day and of the year, either of which may lack a title."""
        roles = self.header.roles
        if "day" in roles or "year" in roles:
            return roles.get("day"), roles.get("year")
        last = max(min(self.header.months) - 1, 0)
        keys = [whole(cell_at(cells, last), 1, 31) for _, cells in self.body[:40]]
        is_daily = set(range(1, 29)) <= set(keys) or next(filter(None, keys), 0) == 1
        return (last, None) if is_daily else (None, last)

    def _month_columns(self) -> Iterator[DatedRow]:
        """A row for each year; or for each day, with the year in a column or over each block."""
        header = self.header
        day_at, year_at = self._keys_of_matrix()
        self.date_columns |= {at for at in (day_at, year_at) if at is not None}
        short = self._years(self.body, year_at)
        year = int(named[1]) if (named := YEAR.search(self.grid.name)) else None
        for number, cells in self.grid.rows:
            day = whole(cell_at(cells, day_at), 1, 31)
            if day_at is not None and day is None:
                is_title = sum(is_number(cell_at(cells, at)) for at in header.months) < 6
                stated = set(YEAR.findall(" ".join(map(as_text, cells)))) if is_title else set()
                year = int(stated.pop()) if len(stated) == 1 else year
                continue
            key = cell_at(cells, year_at)
            if number <= header.row or is_comment(cells):
                continue
            if day is None and self._is_remark(cells, year_at or 0):
                continue
            if span := re.fullmatch(r"(\d{4}) ?[-/–] ?(\d{2}|\d{4})", as_text(key)):
                if (int(span[2]) - int(span[1])) % 100 != 1:
                    continue  # the means of a run of years
                key = span[1]
            if key is not None or year is None:
                year = self._year(number, year_at or 0, key, short)
                year -= day_at is None and not span and self._is_named_by_its_end(year_at)
            if self.grid.delimiter == " " and len(cells) <= max(header.months):
                self._check_short_row(number, cells)
            yield DatedRow(number, cells, (year, next(iter(header.months.values())), day))

    def _is_named_by_its_end(self, year_at: int | None) -> bool:
        """A US water year has the name of the year in which it ends; others, of that in which they start."""
        if next(iter(self.header.months.values())) == 1:
            return False
        by_end = fold_header(as_text(cell_at(self.header.titles, year_at))) in ("wateryear", "wy")
        side = tr("ends", "termina") if by_end else tr("starts", "empieza")
        why = tr(
            f"A row's months span two years. Its year is taken as the one in which it {side}.",
            f"Los meses de una fila abarcan dos años. Su año se toma como aquel en que {side}.",
        )
        fix = tr(
            "To be sure, write both, as in 2000-01.",
            "Para asegurarse, escriba ambos, como 2000-01.",
        )
        if (notice := Notice(self.grid.place.at(), why, fix)) not in self.notices:
            self.notices.append(notice)
        return by_end

    def _by_date(self) -> Iterator[DatedRow]:
        at = self.header.roles["date"]
        rows = [row for row in self.body if not self._is_remark(row[1], at)]
        written = [cells[at] for _, cells in rows]
        if all(as_text(cell).endswith("-00") and len(as_text(cell)) == 10 for cell in written):
            written = [cell[:-3] for cell in written]  # months, with 00 for the day
        where = self.grid.place.at()
        written = with_full_years(written, self.options.century, where, self.notices)
        order = self.options.date_order or settle_order(written)
        for (number, cells), cell in zip(rows, written, strict=True):
            try:
                day = parse_date(cell, order)
            except CellError as error:
                name = option_name("date_order")
                fix = tr(
                    f" Or give {name}: day_first or month_first.",
                    f" O indique {name}: day_first o month_first.",
                )
                is_open = order is None and any(date_readings(cell))
                raise self._fault(number, at, error.why, error.fix + fix * is_open) from None
            time = as_text(cells[at]) + as_text(cell_at(cells, self.header.roles.get("time")))
            yield DatedRow(number, cells, (day.year, day.month, day.day), time)

    def _by_parts(self) -> Iterator[DatedRow]:
        """Year, month and day have a column each. A blank year or month is that of the row above."""
        roles = dict(self.header.roles)
        if "day" in roles and "day_of_year" not in roles:
            is_long = any(
                whole(cell_at(cells, roles["day"]), 32, 366) for _, cells in self.body[:400]
            )
            if "month" not in roles or (is_long and self._counts_on(roles["day"])):
                roles["day_of_year"] = roles.pop("day")
        if "day" in roles and "month" in roles:
            roles.pop("day_of_year", None)
        finest = next(roles[name] for name in ("day_of_year", "day", "month") if name in roles)
        rows = [row for row in self.body if self._has_date(row[1], roles, finest)]
        short = self._years(rows, roles.get("year"))
        first_day = int(all(whole(cell_at(cells, finest), 0, 0) is None for _, cells in rows))
        year, month = 0, 0
        for number, cells in rows:
            cell = cell_at(cells, roles.get("year"))
            if "year" in roles and (cell is not None or not year):
                year = self._year(number, roles["year"], cell, short)
            cell = cell_at(cells, roles.get("month"))
            if "month" in roles and (cell is not None or not month):
                month = self._part(number, cells, roles["month"], read_month(cell))
            day = None
            if "day_of_year" in roles:
                month, day = self._day_of_year(number, cells, roles, year, first_day)
            elif "day" in roles:
                day = self._part(number, cells, finest, whole(cell_at(cells, finest), 1, 31))
            time = as_text(cell_at(cells, roles.get("time")))
            yield DatedRow(number, cells, (year, month, day), time)

    def _counts_on(self, at: int) -> bool:
        days = [whole(cell_at(cells, at), 1, 366) or 0 for _, cells in self.body[:400]]
        return sum(day > 31 for day in days) > 2  # one alone is a typing error

    def _has_date(self, cells: list[Any], roles: dict[str, int], finest: int) -> bool:
        cell = cell_at(cells, finest)
        if "year" not in roles:
            return read_month(cell_at(cells, roles["month"])) is not None
        if cell_at(cells, roles["year"]) is None:
            return bool(read_month(cell) or whole(cell, 0, 366))
        return not self._is_remark(cells, roles["year"]) and not SUMMARY.match(as_text(cell))

    def _part(self, number: int, cells: list[Any], at: int, value: int | None) -> int:
        if value is None:
            cell = quoted(as_text(cell_at(cells, at)))
            why = tr(f"{cell} is not part of a date.", f"{cell} no es parte de una fecha.")
            raise self._fault(number, at, why)
        return value

    def _day_of_year(
        self, number: int, cells: list[Any], roles: dict[str, int], year: int, first_day: int
    ) -> tuple[int, int]:
        at = roles["day_of_year"]
        count = self._part(number, cells, at, whole(cell_at(cells, at), 0, 366))
        day = date(year, 1, 1) + timedelta(days=count - first_day)
        month = read_month(cell_at(cells, roles.get("month"))) or day.month
        if (day.year, day.month) != (year, month):
            why = tr(
                f"Day {count} of the year is {day}, which is not in the row's year and month.",
                f"El día {count} del año es el {day}, que no cae en el año y el mes de la fila.",
            )
            raise self._fault(number, at, why, name_the_columns())
        return day.month, day.day
