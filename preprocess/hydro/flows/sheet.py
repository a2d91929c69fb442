"""Telling a flow file's series apart: flows from levels and codes, and one station from another."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from preprocess.common.errors import Notice
from preprocess.common.language import tr
from preprocess.common.names import fold, fold_header, listing
from preprocess.hydro.flows.cells import full_year, is_number, whole
from preprocess.hydro.flows.header import Header
from preprocess.hydro.flows.layouts import YEAR, DatedRow
from preprocess.hydro.flows.options import name_the_columns
from preprocess.hydro.flows.raw_series import Entry, RawSeries
from preprocess.hydro.flows.sections import Section
from preprocess.hydro.flows.surroundings import EXTREMES, FLOWS, Units, read_surroundings
from preprocess.hydro.flows.units import FlowUnit, cell_units, title_units, units_in
from preprocess.hydro.flows.words import (
    LEVEL,
    PLACE,
    STATION_LINE,
    Content,
    content,
    role,
    spaced,
    speaks_of_flow,
)
from preprocess.study.cells import as_text
from preprocess.study.files.grid import cell_at
from preprocess.study.numbers import read_number

_MISSING_FLAG = re.compile(r"missing|no ?data|faltante|sin dato|ausente|sem dado")
_CODE_TITLE = re.compile(r"cod(igo|e)?|(gau?ge|site)(id|no|code)|id")


class Splitter:
    """Splits dated rows by column, by station and by the quantity that each row says it holds."""

    def __init__(self, section: Section, sheet: tuple[str, ...], notes: list[list[Any]]) -> None:
        self.layout = layout = section.layout
        self.header: Header = layout.header
        self.rows = rows = section.rows
        self.sheet = sheet
        self.around = read_surroundings(layout.grid, layout.header, rows, notes)
        taken = {*layout.date_columns, *self.header.spread}
        self.free = [
            at
            for at, title in enumerate(self.header.titles)
            if at not in taken and role(title) not in ("skip", "quality", "unit")
        ]
        self.stations: list[list[str]] = []  # each a text for every row
        self.quantities: list[list[str]] = []
        self._find_labels()
        if section.station and not self.stations:
            self.stations.append([section.station] * len(rows))
        self.missing_codes = self.around.missing_codes()
        self.flagged_rows = self._flagged_missing()

    def _flagged_missing(self) -> set[int]:
        """The rows whose one value is marked as missing, whatever number stands for it."""
        flags = [at for at in self.free if content(self._title(at)) == Content.CODE]
        return {
            row.number
            for row in (self.rows if len(flags) == 1 == len(self._columns()) else ())
            if _MISSING_FLAG.fullmatch(fold(as_text(cell_at(row.cells, flags[0]))))
        }

    def _cell(self, row: DatedRow, position: int) -> Any:
        cell = cell_at(row.cells, position)
        is_code = self.missing_codes and read_number(as_text(cell)).point in self.missing_codes
        return None if is_code or row.number in self.flagged_rows else cell

    def _title(self, at: int) -> str:
        return as_text(self.header.titles[at])

    def _texts(self, at: int) -> list[str]:
        """A column's text, where a blank repeats the row above, as under a merged cell."""
        texts, last = [], ""
        spellings: dict[str, str] = {}
        for row in self.rows:
            last = as_text(cell_at(row.cells, at)) or last
            texts.append(spellings.setdefault(fold(last), last))
        return texts

    def _clashes(self, *more: list[str]) -> int:
        """How many rows repeat the date and the labels of another."""
        grade = self.header.roles.get("quality")
        dates = [(row.when, row.time, cell_at(row.cells, grade)) for row in self.rows]
        return len(dates) - len(
            set(zip(dates, *self.stations, *self.quantities, *more, strict=True))
        )

    def _find_labels(self) -> None:
        for at in list(self.free):
            self._take_named_label(at)
        blocks = [self.around.blocks[row.number] for row in self.rows]
        names = {YEAR.sub("", title) for title in blocks}
        is_stations = all(STATION_LINE.search(fold(title)) for title in names)
        if len(names) > 1 and (is_stations or self._clashes(blocks) < self._clashes() / 2):
            self._add_label([" ".join(YEAR.sub("", title).split()) for title in blocks])
        # A column under a title that we do not know is a label if it tells repeated dates apart.
        for at in list(self.free):
            if (clashes := self._clashes()) < len(self.rows) / 10:
                return
            texts = self._texts(at)
            is_few = len(set(texts)) <= len(texts) / 2
            is_value = content(self._title(at)) <= Content.VALUE
            if is_few and not is_value and self._clashes(texts) <= clashes / 10:
                self.free.remove(at)
                self._add_label(texts)

    def _take_named_label(self, at: int) -> None:
        title, texts = self._title(at), self._texts(at)
        distinct = set(texts) - {""}
        is_text = bool(distinct) and not any(map(is_number, distinct))
        is_full = all(cell_at(row.cells, at) is not None for row in self.rows)
        in_runs = len(list(groupby(texts))) == len(distinct) <= max(1, len(texts) / 5)
        is_leading = at < min(self.layout.date_columns | set(self.header.spread))
        if role(title) == "station":
            if not (
                is_text or in_runs or self.header.spread or self._clashes(texts) < self._clashes()
            ):
                return  # "Station A" over that station's flows
            self._add_label(texts)
        elif role(title) == "parameter" or (
            is_text and is_full and any(map(speaks_of_flow, distinct))
        ):
            self.quantities.append(texts)
        elif (is_leading and self.header.source == "none" and (is_text or in_runs)) or (
            in_runs and self._holds_codes(title, distinct, is_leading)
        ):
            self.stations.append(texts)
        elif len(distinct) > 1 and is_text and (
            PLACE.fullmatch(fold_header(title)) or (is_leading and self.header.spread and not title)
        ):  # fmt: skip
            self._add_label(texts)
        else:
            return
        self.free.remove(at)

    def _holds_codes(self, title: str, distinct: set[str], is_leading: bool) -> bool:
        """Whether a column whose values come in runs numbers the stations."""
        is_numbers = all(re.fullmatch(r"[A-Za-z]{0,3}\d{3,}", word) for word in distinct)
        may_be = _CODE_TITLE.fullmatch(fold_header(title)) or (
            is_leading and content(title) in (Content.UNKNOWN, Content.CODE)
        )
        is_years = all(map(full_year, distinct)) and not _CODE_TITLE.fullmatch(fold_header(title))
        return len(distinct) > 1 and is_numbers and bool(may_be) and not is_years

    def _add_label(self, texts: list[str]) -> None:
        """Names of stations, unless some are those of flows and others of levels and the like."""
        kinds = {content(self.around.legend(text)) for text in set(texts)}
        is_mixed = Content.OTHER in kinds and min(kinds) <= Content.VALUE
        (self.quantities if is_mixed else self.stations).append(texts)

    def _columns(self) -> dict[int, Content]:
        """The columns of numbers, with what each holds."""
        found: dict[int, Content] = {}
        for at in self.free:
            title = self._title(at)
            cells = [cell for row in self.rows if (cell := cell_at(row.cells, at)) is not None]
            notes = self.around.column_notes(at)
            if not (title or notes) or not any(map(is_number, cells)):
                continue
            kind = content(title)
            if kind in (Content.VALUE, Content.UNKNOWN) and notes:
                kind = content(f"{title} ({') ('.join(notes)})")
            if kind == Content.UNKNOWN and self._is_row_count(cells):
                kind = Content.CODE
            if kind != Content.CODE:
                found[at] = kind
        return found

    def _is_row_count(self, cells: list[Any]) -> bool:
        numbers = [whole(cell, 0, 9999) for cell in cells[:9000]]
        return len(self.free) > 1 and len(cells) > 9 and numbers in (
            list(range(len(numbers))), list(range(1, len(numbers) + 1))
        )  # fmt: skip

    def _column_names(self, columns: dict[int, Content]) -> dict[int, str]:
        """Titles; where two are the same, with the words above them or the column's number."""
        titles = {at: self._title(at) for at in columns}
        counts = Counter(titles.values())
        names = {
            at: title if title and counts[title] == 1
            else " ".join([*(n for n in self.around.column_notes(at) if not units_in(n)), title]).strip()
            for at, title in titles.items()
        }  # fmt: skip
        counts = Counter(names.values())
        return {
            at: name if counts[name] == 1 else f"{name} {at + 1}".strip()
            for at, name in names.items()
        }

    def series(self) -> Iterator[RawSeries]:
        groups: dict[tuple[tuple[str, ...], str], list[DatedRow]] = {}
        for index, row in enumerate(self.rows):
            station = tuple(filter(None, (texts[index] for texts in self.stations)))
            quantity = " ".join(dict.fromkeys(texts[index] for texts in self.quantities))
            unit = as_text(cell_at(row.cells, self.header.roles.get("unit")))
            if unit and content(f"({unit})") == Content.OTHER:
                quantity = f"{quantity} ({unit})".strip()
            groups.setdefault((station, quantity), []).append(row)
        kinds = {quantity: self._quantity_content(quantity) for _, quantity in groups}
        main_quantities = [name for name, kind in kinds.items() if kind == min(kinds.values())]
        columns: dict[Any, Content] = (
            {None: content(self._spread_title())} if self.header.spread else self._columns()
        )
        names = {None: ""} if self.header.spread else self._column_names(columns)
        main_columns = [at for at, kind in columns.items() if kind == min(columns.values())]
        for (station, quantity), rows in groups.items():
            for at, kind in columns.items():
                is_main = at in main_columns and quantity in main_quantities
                is_sole = len(main_columns) == 1 and at in main_columns
                title = "" if station and is_sole else names[at]
                label = "" if main_quantities == [quantity] else quantity
                worst, best = max(kind, kinds[quantity]), min(kind, kinds[quantity])
                overall = worst if worst > Content.UNKNOWN else best
                entries = list(self._entries(rows, at, self._general_units(at, quantity, station)))
                doubt = self._doubt(overall, entries[0].units)
                yield RawSeries(
                    tuple(filter(None, (label, title, *station, *self.sheet))),
                    names[at],
                    self.around.legend(quantity).strip() or names[at] or self._spread_title(),
                    overall,
                    is_main and overall != Content.OTHER and not doubt,
                    doubt,
                    self._notices(len(main_columns) * len(main_quantities), overall),
                    entries,
                )

    def _quantity_content(self, quantity: str) -> Content:
        kind = content(self.around.legend(quantity)) if quantity else Content.UNKNOWN
        return Content.UNKNOWN if kind == Content.CODE else kind

    def _spread_title(self) -> str:
        """Day columns may say what they hold, as Vazao01 and Cota01 do."""
        return next((re.sub(r"\d", "", self._title(at)) for at in self.header.days), "")

    def _doubt(self, kind: Content, units: Units) -> str | None:
        if kind == Content.FLOW or any(isinstance(unit, FlowUnit) and unit.per for unit in units):
            return None
        if (stated := self.around.quantity()) not in (None, FLOWS, EXTREMES):
            return stated
        if self.sheet and LEVEL.search(spaced(self.sheet[0])) and not speaks_of_flow(self.sheet[0]):
            return self.sheet[0]
        # Beside a column of levels, "Mean" or a volume is more likely the reservoir's than a flow.
        return self.around.speaks_only_of_levels(in_titles=kind == Content.VALUE or bool(units))

    def _notices(self, alike: int, kind: Content) -> list[Notice]:
        where = self.layout.grid.place.at()
        notices = list(self.layout.notices)
        if self.header.source == "none" and "date" not in self.header.roles:
            words = {"year": "año", "month": "mes", "day": "día", "day_of_year": "día del año"}
            parts = listing(tr(name.replace("_", " "), words[name]) for name in self.header.roles)
            why = tr(
                f"The file has no header. Its dates are read as {parts}.",
                f"El archivo no tiene encabezado. Sus fechas se leen como {parts}.",
            )
            notices.append(Notice(where, why, name_the_columns()))
        if self.header.spread and self.around.quantity() == EXTREMES:
            why = tr(
                "By its title, the table holds highest or lowest flows, and not the river's mean flow.",
                "Por su título, la tabla trae caudales máximos o mínimos, y no el caudal medio del río.",
            )
            notices.append(Notice(where, why))
        is_unnamed = self.header.source == "none" or self.quantities
        if alike > 1 and kind == Content.UNKNOWN and is_unnamed:
            why = tr(
                "Nothing says which series are flows: some may be levels or codes.",
                "Nada indica cuáles series son caudales: algunas pueden ser niveles o códigos.",
            )
            notices.append(Notice(where, why, name_the_columns()))
        return notices

    def _entries(
        self, rows: list[DatedRow], at: int | None, general: list[Units]
    ) -> Iterator[Entry]:
        header = self.header
        known: dict[tuple[str, str], Units] = {}
        is_stacked = len(set(self.around.blocks.values())) > 1
        for row in rows:
            unit = as_text(cell_at(row.cells, header.roles.get("unit")))
            block = self.around.blocks[row.number] if is_stacked else ""
            if (unit, block) not in known:
                in_block = units_in(block, is_prose=True)
                known[unit, block] = (
                    _nearest([cell_units(unit), *general[:3], in_block, *general[3:]])
                    + self.around.scales()
                )
            grade = whole(cell_at(row.cells, header.roles.get("quality")), 0, 9) or 0
            for position in header.spread if at is None else (at,):
                yield Entry(
                    row.date_of(header, position),
                    row.time,
                    self._cell(row, position),
                    self.layout.grid.place,
                    row.number,
                    position,
                    grade,
                    known[unit, block],
                )

    def _general_units(
        self, at: int | None, quantity: str, station: tuple[str, ...]
    ) -> list[Units]:
        """What is stated for a whole series, from the nearest words to the farthest."""
        header = self.header
        in_brackets = " ".join(re.findall(r"[(\[].*?[)\]]", " ".join(station)))
        keys = [self._title(key) for key in self.layout.date_columns if key < len(header.titles)]
        beside = [unit for title in header.titles for unit in units_in(as_text(title))]
        return [
            [] if at is None else title_units(self._title(at)),
            self.around.column_units(next(iter(header.spread)) if at is None else at),
            title_units(self.around.legend(quantity)) or units_in(in_brackets),
            [unit for key in keys for unit in units_in(key)],
            *self.around.stated_units(),
            units_in(self.layout.grid.place.sheet or "", is_prose=True),
            *self.around.units_in_notes(),
            [unit for unit in beside if isinstance(unit, FlowUnit) and (unit.per or header.spread)],
        ]


def _nearest(stated: list[Units]) -> Units:
    """The first that states any. "ML" in a title is "ML/day" if the lines above say so."""
    first = next(filter(None, stated), [])
    if len(first) == 1 and isinstance(volume := first[0], FlowUnit) and volume.per is None:
        later = (unit for units in stated for unit in units if isinstance(unit, FlowUnit))
        return [next((u for u in later if u.m3 == volume.m3 and u.per == "day"), volume)]
    return first
