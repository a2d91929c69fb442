"""Gathering a flow file's series from all its sheets and tables."""

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.hydro.flows.layouts import YEAR
from preprocess.hydro.flows.options import FileOptions, name_the_columns
from preprocess.hydro.flows.raw_series import RawSeries
from preprocess.hydro.flows.sections import read_sections
from preprocess.hydro.flows.sheet import Splitter
from preprocess.hydro.flows.words import Content
from preprocess.study.files.grid import Grid

_NOTES_ROWS = 50  # read from a sheet that has no values, for what it says of the others


def find_series(grids: list[Grid], options: FileOptions) -> list[RawSeries]:
    sections = {grid: list(read_sections(grid, options)) for grid in grids}
    notes = [cells for grid in grids if not sections[grid] for _, cells in grid.rows[:_NOTES_ROWS]]
    found: dict[object, RawSeries] = {}
    for grid, its_sections in sections.items():
        # Sheets named after years continue one series; other sheets are series of their own.
        sheet = (grid.name,) if len(grids) > 1 and not YEAR.search(grid.name) else ()
        for series in (
            s for section in its_sections for s in Splitter(section, sheet, notes).series()
        ):
            key = (series.names, series.content > Content.UNKNOWN, bool(series.doubt))
            if key in found:
                found[key].entries += series.entries
            else:
                found[key] = series
    if not found:
        why = tr(
            "No flows were found. The file needs plain numbers, and a date column, or year and month "
            "columns, or a column for each month.",
            "No se encontraron caudales. El archivo necesita números sin marcas, y una columna de "
            "fecha, o columnas de año y mes, o una columna por mes.",
        )
        raise InputError.at(grids[0].place.file if grids else "", why, name_the_columns())
    return list(found.values())
