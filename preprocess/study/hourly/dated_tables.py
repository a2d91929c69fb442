"""Telling an hourly table that is typed with dates from one whose hours are numbered."""

from preprocess.study.cells import as_text
from preprocess.study.files.grid import Grid, cell_at
from preprocess.study.hourly import words
from preprocess.study.hourly.sheet import SAMPLE_ROWS, usual_kind
from preprocess.study.layout import HEADER_SEARCH_ROWS, column_named
from preprocess.study.schema import Table

_MOST_OF_A_DAY = 300  # periods


def has_dates(grid: Grid, table: Table) -> bool:
    """A column of dates beside the hours of the year is the planner's own."""
    if table.wide is None or not table.name.startswith("hourly") or grid.faults or not grid.rows:
        return False
    spread = [cells for _, cells in grid.rows[:: len(grid.rows) // SAMPLE_ROWS + 1]]
    head = [cells for _, cells in grid.rows[:HEADER_SEARCH_ROWS]]
    for cells in head:
        for at in (
            at for at, cell in enumerate(cells) if column_named(table, cell) == table.column("hour")
        ):
            numbers = [words.hour_number(as_text(cell_at(row, at))) or 0 for row in spread]
            if (
                len(set(numbers)) > 1
                and max(numbers) > _MOST_OF_A_DAY
                and (len(set(numbers)) > 100 or max(numbers) > 2400)
            ):
                return False
    parts = {
        words.time_part(cell) for cells in head[:20] for cell in cells if isinstance(cell, str)
    }
    columns = ([cell_at(row, at) for row in spread] for at in range(min(max(map(len, spread)), 12)))
    return bool(parts & {"date", "day", "period"}) or "time" in map(usual_kind, columns)
