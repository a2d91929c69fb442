"""Any file of tables, known by its content and not by its ending."""

from collections.abc import Callable
from pathlib import Path

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.names import nearest
from preprocess.study import limits
from preprocess.study.files import workbook
from preprocess.study.files.grid import Grid
from preprocess.study.files.text import read_text

WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")
TEXT_ENDINGS = (".csv", ".tsv", ".txt")


def require_file(path: Path, limit_bytes: int = limits.FILE_BYTES) -> None:
    if path.is_dir():
        why = tr(
            "It is a folder, and a file is needed.", "Es una carpeta, y se necesita un archivo."
        )
        raise InputError.at(str(path), why)
    if not path.is_file():
        others = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
        near = nearest(path.name, [name for name in others[:2000] if name != path.name])
        fix = tr(f"Did you mean “{near}”?", f"¿Quiso decir «{near}»?") if near else ""
        raise InputError.at(str(path), tr("There is no such file.", "No existe ese archivo."), fix)
    limits.enforce_bytes(path.name, path.stat().st_size, limit_bytes)


def read_grids(
    path: Path,
    is_header: Callable[[str], bool],
    wanted: Callable[[str], bool] = lambda _: True,
    holds_data: Callable[[list[str]], bool] | None = None,
) -> list[Grid]:
    """A grid for each sheet of a workbook, or one for a text file."""
    require_file(path)
    return read_workbook(path, wanted) or [read_text(path, is_header, holds_data)]


def read_workbook(path: Path, wanted: Callable[[str], bool]) -> list[Grid]:
    """A grid for each sheet; none if the file is text."""
    with path.open("rb") as stream:
        signature = stream.read(4)
    if signature == workbook.ZIP_SIGNATURE:
        grids = workbook.read_zipped(path, wanted)
    elif signature == workbook.XLS_SIGNATURE:
        grids = workbook.read_xls(path)
    elif path.suffix.lower() not in WORKBOOK_ENDINGS or path.suffix.lower() == ".xls":
        return []  # agencies do name tab-separated text .xls
    else:
        grids = []
    if not grids:
        raise workbook.damaged(path)
    return grids
