"""Reading a table of net heads."""

from pathlib import Path

import pandas as pd

from preprocess.common.errors import InputError, Notice
from preprocess.common.language import tr
from preprocess.study.files.open import WORKBOOK_ENDINGS, read_grids
from preprocess.study.reader import read_table
from preprocess.study.schema import column, table
from preprocess.study.sheet_names import table_named

# fmt: off
HEADS = table(
    "heads", "caídas", "Net heads, and how long each lasts.", "Caídas netas y cuánto dura cada una.",
    column("head_m", "caída_m", "number", "Net head.", "Caída neta.", unit="m", required=True,
           above=0, aliases=("carga_m", "carga_neta_m", "net_head_m")),
    column("duration", "duración", "number", "In any unit of time.",
           "En cualquier unidad de tiempo.", required=False, minimum=0, default=1),
    column("flow_m3s", "caudal_m3s", "number", "Turbined flow, for weighting by it.",
           "Caudal turbinado, para ponderar por él.", unit="m3/s", minimum=0),
)
# fmt: on


def is_study(path: Path) -> bool:
    """A scenario, a CSV folder, or a workbook with a sheet of hydro plants."""
    if path.suffix.lower() in WORKBOOK_ENDINGS:
        tables = (table_named(grid.name) for grid in read_grids(path, bool, lambda _: False))
        return any(found and found.name == "hydro_plants" for found in tables)
    return path.is_dir() or path.suffix.lower() in (".yaml", ".yml")


def heads_from_file(path: Path) -> tuple[pd.DataFrame, str | None, list[Notice]]:
    sheet, warnings = read_table(path, HEADS)
    if "duration" in sheet.cells and sheet.cells.duration.isna().any():
        where = sheet.where(sheet.cells.duration.isna().idxmax(), "duration")
        why = tr(
            "Give a duration in every row, or in none.",
            "Indique la duración en todas las filas, o en ninguna.",
        )
        raise InputError.at(where, why)
    columns = {name: sheet.values(name) for name in ("head_m", "duration", "flow_m3s")}
    return pd.DataFrame(columns, dtype=float), None, warnings
