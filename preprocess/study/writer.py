"""Writing a study as a CSV folder or a workbook, losing no value."""

import csv
import re
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from preprocess.common.errors import InputError, Notice, refuse
from preprocess.common.files import scratch_folder
from preprocess.common.language import tr
from preprocess.common.names import fold, guard_formula
from preprocess.study.cells import as_text
from preprocess.study.checks.days import without_own_days
from preprocess.study.files.open import TEXT_ENDINGS, WORKBOOK_ENDINGS
from preprocess.study.reader import read_sheets
from preprocess.study.sheet_names import table_named
from preprocess.study.study import Study
from preprocess.study.template import blank_study, write_workbook

_NOT_IN_FILE_NAMES = dict.fromkeys(map(ord, '<>:"/\\|?*'), "_")
_RESERVED = re.compile(
    r"^(aux|con|nul|prn|(?:com|lpt)[\d¹²³])(?= *(?:\.|$))", re.IGNORECASE
)  # by Windows


def write_study(study: Study, path: Path, spanish_names: bool = False, force: bool = False) -> None:
    """To a workbook if `path` ends in .xlsx, else to a folder. The files that it names are copied along."""
    is_workbook = path.suffix.lower() == ".xlsx"
    if not is_workbook and path.suffix.lower() in (*WORKBOOK_ENDINGS, *TEXT_ENDINGS):
        why = tr(
            "A study is written as .xlsx, or as a folder of CSV files.",
            "Un estudio se escribe como .xlsx, o como una carpeta de archivos CSV.",
        )
        raise InputError.at(str(path), why)
    tables = [file for file in path.glob("*.csv") if table_named(file.stem)]
    if not force and (path.is_file() or (path.is_dir() and any(path.iterdir()))):
        why = tr("It already exists.", "Ya existe.")
        fix = tr("Choose another name, or add --force.", "Elija otro nombre, o agregue --force.")
        raise InputError.at(str(path), why, fix)
    folder = path.parent if is_workbook else path
    folder.mkdir(parents=True, exist_ok=True)
    with scratch_folder(folder) as scratch:
        if is_workbook:
            write_workbook(study, scratch / path.name, spanish_names)
        else:
            _write_folder(study, scratch, spanish_names)
        written = [file.replace(folder / file.name) for file in list(scratch.iterdir())]
    for stale in tables:
        # Where names ignore case or accents' spelling, Nodes.csv is the new nodes.csv.
        if stale.exists() and not any(map(stale.samefile, written)):
            stale.unlink()
    _copy_named_files(study, folder)


def convert_study(
    source: Path, target: Path, spanish_names: bool = False, force: bool = False
) -> tuple[Notice, ...]:
    """Writes a study in another form, with the planner's own sheets. Returns its warnings."""
    study, faults = read_sheets(source, keep_own=True)
    refuse(faults)
    study = without_own_days(study)
    write_study(study, target, spanish_names, force)
    return study.warnings


def write_blank_study(path: Path, spanish_names: bool = False) -> None:
    write_study(blank_study(), path, spanish_names)


def _copy_named_files(study: Study, folder: Path) -> None:
    for name in study.named_files:
        source = study.outside_file(name)
        target = folder / name.replace("\\", "/")
        inside = target.resolve().is_relative_to(folder.resolve())
        if inside and source.is_file() and not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)


def _write_folder(study: Study, folder: Path, spanish: bool) -> None:
    for sheet in study.sheets.values():
        columns = sheet.as_typed(spanish)
        rows = zip(*(cells for _, _, cells in columns), strict=True)
        name = sheet.table.spanish if spanish else sheet.table.name
        _write_csv(folder / f"{name}.csv", [*sheet.remarks, [h for h, _, _ in columns], *rows])
    for grid in study.own_sheets:
        cells = dict(grid.rows)
        lines = (cells.get(number, []) for number in range(1, max(cells, default=0) + 1))
        name = _RESERVED.sub(r"\1_", grid.name.translate(_NOT_IN_FILE_NAMES))
        while any(fold(file.stem) == fold(name) for file in folder.iterdir()):
            name += "_own"
        _write_csv(folder / f"{name}.csv", lines)


def _write_csv(path: Path, rows: Iterable[Iterable[Any]]) -> None:
    with path.open("w", encoding="utf-8-sig", newline="") as stream:  # the mark is for Excel
        csv.writer(stream, lineterminator="\n").writerows(
            [guard_formula(cell) if isinstance(cell, str) else as_text(cell) for cell in row]
            for row in rows
        )
