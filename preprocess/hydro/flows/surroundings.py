"""What the lines above and between a flow file's values say of them."""

import re
from dataclasses import dataclass, field
from typing import Any

from preprocess.common.names import fold
from preprocess.hydro.flows.cells import is_number
from preprocess.hydro.flows.header import Header
from preprocess.hydro.flows.layouts import YEAR, DatedRow
from preprocess.hydro.flows.units import FlowUnit, Foreign, cell_units, title_units, units_in
from preprocess.hydro.flows.words import (
    LEVEL,
    STATION_LINE,
    SUMMARY,
    Content,
    content,
    role,
    spaced,
    speaks_of_flow,
)
from preprocess.study.cells import as_text
from preprocess.study.files.grid import Grid, cell_at

Units = list[FlowUnit | Foreign]

_UNIT_LINE = re.compile(
    r"(?P<label>.*?)(?<![a-z])(?:units?(?:name|symbol)?|unidade?s?|einheit|unite)"
    r"(?: of measure(?:ment)?| de medida)? *[:;=][:;= ]*(?P<unit>[^;]+)"
)
FLOWS, EXTREMES = "flows", "extremes"
_EXTREME = re.compile(r"\bm(ax|in)im")
_MEAN = re.compile(r"\b(medi[oa]s?|mean|promedios?|average)\b")
_SCALE = re.compile(r"\b(?:en (?:miles|millones)|in (?:thousands|millions))\b(?! (?:de|of)\b)")
_MISSING = re.compile(r"missing|no ?data|sin datos?|faltantes?|ausen|sem dados?|falha|fehl")
_MISSING_CODE = re.compile(r"(?<![\w.,/-])(-\d+(?:[.,]\d+)?|[89]{3,}(?:[.,]\d+)?)(?![\w/-])")
_NO_WATER_LEVEL = re.compile(r"(sea|approval|quality) level|nivel (del? )?(mar|aprob|consist)")


@dataclass
class Surroundings:
    """The words around the values of one sheet."""

    header: Header
    above: list[list[Any]]  # the rows before the header
    below: list[list[Any]]  # between the header and the first value
    blocks: dict[int, str] = field(default_factory=dict)  # row number: the title over its block
    notes: list[list[Any]] = field(default_factory=list)  # under the values, or on another sheet

    @property
    def lines(self) -> list[str]:
        return [line_of(cells) for cells in (*self.above, *self.below)]

    def column_notes(self, at: int) -> list[str]:
        """Text in the same column, in the other rows of a header of several."""
        labelled = [cells for cells in self.above if role(cells[0]) in ("unit", "parameter")]
        last = [cells for cells in self.above[-1:] if len(cells) > 1]
        rows = self.below + [
            cells for cells in labelled + last if len(cells) >= len(self.header.titles)
        ]
        texts = (as_text(cell_at(cells, at)) for cells in rows)
        return list(dict.fromkeys(text for text in texts if re.match(r"[(\[]|\d* ?[^\W\d]", text)))

    def column_units(self, at: int) -> Units:
        """What a row of units says of one column."""
        for cells in self.below + self.above[::-1]:
            text = as_text(cell_at(cells, at))
            is_labelled = role(cells[0]) == "unit" and len(cells) >= len(self.header.titles)
            has_units = any(units_in(as_text(cell)) for cell in cells) or text.startswith(
                ("(", "[")
            )
            if text and (is_labelled or (has_units and cells in self.below)):
                return cell_units(text)
        return next(filter(None, map(title_units, self.column_notes(at))), [])

    def stated_units(self) -> list[Units]:
        """What the lines say: first any such as "Unit: m3/s", then those on flows, then the rest."""
        labelled: Units = []
        for line in self.lines:
            found = _UNIT_LINE.match(fold(line).replace("_", " "))
            if (
                found
                and content(found["label"]) < Content.OTHER
                and not _is_not_measure(found["label"])
            ):
                labelled += cell_units(found["unit"].strip())
        understood: Units = [unit for unit in labelled if isinstance(unit, FlowUnit)]
        on_flows = [line for line in self.lines if speaks_of_flow(line)]
        others = [line for line in self.lines if content(line) != Content.OTHER]
        return [
            understood or labelled,
            _prose_units(on_flows),
            _prose_units(others),
            [unit for line in on_flows for unit in _after_flow_word(line)],
        ]

    def units_in_notes(self) -> list[Units]:
        return Surroundings(self.header, self.notes, []).stated_units() if self.notes else []

    def scales(self) -> Units:
        """A line such as "values in thousands", which makes any unit one that is not understood."""
        found = (_SCALE.search(fold(line)) for line in self.lines if not re.search(r"\d{3}", line))
        return [Foreign(match[0], is_known=False) for match in found if match]

    def missing_codes(self) -> set[float]:
        """The numbers that the lines give for a missing value. A count of such values is not one."""
        lines = (fold(line) for line in (*self.lines, *map(line_of, self.notes)))
        return {
            float(code.replace(",", "."))
            for line in lines
            if _MISSING.search(line)
            for code in _MISSING_CODE.findall(line)
        }

    def quantity(self) -> str | None:
        """What the nearest title says that the values are: FLOWS, EXTREMES, or else that title."""
        titles = (cells for cells in self.above[::-1] if sum(c is not None for c in cells) <= 2)
        for line in (line for line in map(line_of, titles) if not STATION_LINE.search(fold(line))):
            words = _NO_WATER_LEVEL.sub("", spaced(line))
            if speaks_of_flow(line):
                return EXTREMES if _EXTREME.search(words) and not _MEAN.search(words) else FLOWS
            has_other_unit = any(isinstance(u, Foreign) and u.is_known for u in title_units(line))
            if (LEVEL.search(words) or has_other_unit) and not re.search(r"\d", YEAR.sub("", line)):
                return line
        return None

    def speaks_only_of_levels(self, in_titles: bool) -> str | None:
        """The word, if the file names a level or the like, and nowhere a flow."""
        titles = [as_text(title) for title in self.header.titles if not role(title)]
        if any(map(speaks_of_flow, self.lines + titles)):
            return None
        texts = (_NO_WATER_LEVEL.sub("", spaced(text)) for text in self.lines + titles * in_titles)
        return next((found[0] for text in texts if (found := LEVEL.search(text))), None)

    def legend(self, code: str) -> str:
        """What the lines say that a code means: "Flow (PARAM = 1)", or "1 = Flow"."""
        for line in self.lines if code else ():
            pieces = re.split(r"\( *\w+ *= *(\w+) *\)", line)
            if code in pieces[1::2]:
                return pieces[2 * pieces[1::2].index(code)]
            if found := re.search(rf"(?<![\w.]){re.escape(code)} *= *([^,;=]+)", line):
                return found[1]
        return code


def _is_not_measure(label: str) -> bool:
    return bool(re.search(r"h[iy]dro\w+ $|time|business|generat", label))


def _prose_units(lines: list[str]) -> Units:
    found = [unit for line in lines for unit in units_in(line, is_prose=True)]
    return [unit for unit in found if isinstance(unit, FlowUnit) and unit.per] or found


def _after_flow_word(line: str) -> Units:
    """In "Daily flow (mm)" the bracket is a unit, though of no flow. Not so in "Flows (ICE)"."""
    found = title_units(line) if len(line) < 100 else []
    return [u for u in found if isinstance(u, Foreign) and re.search(r"/|^mm|wh$|gal|mgd", u.name)]


def line_of(cells: list[Any]) -> str:
    return "; ".join(as_text(cell) for cell in cells if cell is not None).lstrip("#; ")


def read_surroundings(
    grid: Grid, header: Header, rows: list[DatedRow], notes: list[list[Any]]
) -> Surroundings:
    is_spaced = grid.delimiter == " "

    def whole_line(cells: list[Any]) -> list[Any]:
        is_cut = is_spaced and len(cells) != len(header.titles)
        return [" ".join(map(as_text, cells))] if is_cut else cells

    last_above = header.row - (header.source == "file")
    above = [whole_line(cells) for number, cells in grid.rows[:400] if number <= last_above]
    between = [whole_line(cells) for n, cells in grid.rows[:400] if header.row < n < rows[0].number]
    below = [whole_line(cells) for number, cells in grid.rows[-50:] if number > rows[-1].number]
    found = Surroundings(header, above, between, notes=[*below, *notes])
    dated = {row.number for row in rows}
    title = ""
    waiting: list[str] = []
    for number, cells in grid.rows:
        if number in dated:
            if waiting:
                title = next((line for line in waiting if STATION_LINE.search(fold(line))), "")
                title = title or " ".join(waiting[-2:])
                waiting = []
            found.blocks[number] = title
        elif _is_block_title(whole_line(cells), header):
            waiting.append(line_of(whole_line(cells)))
    return found


def _is_block_title(cells: list[Any], header: Header) -> bool:
    filled = [cell for cell in cells if cell is not None]
    text = YEAR.sub("", line_of(cells))
    is_header = filled == [title for title in header.titles if title is not None]
    has_words = (
        re.search(r"[^\W\d]{2}", text)
        and role(text) in (None, "station")
        and not SUMMARY.match(text)
    )
    return bool(has_words) and not is_header and sum(map(is_number, filled)) < 3
