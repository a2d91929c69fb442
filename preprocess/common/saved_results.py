"""Reading back what a run saved, with a check that it is still as that run wrote it."""

import hashlib
import io
import json
import re
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.names import unguard_formula

SUMMARY = "summary.json"
MANIFEST = ".written.json"  # each file that a run wrote here, with its hash
NEWER = ".newer-run"  # names the subfolder of a later run that could not replace this one
_READ_TRIES = 5  # another run may be replacing the files
_NAMES = ("period", "node", "asset", "plant", "line", "name", "technology", "condition", "season",
          "block", "hydrology", "stage", "from_node", "to_node", "note", "en", "es")  # fmt: skip


def digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def manifest(folder: Path) -> dict[str, str]:
    try:
        listed = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        return {
            name: str(digest)
            for name, digest in listed.items()
            if (folder / name).resolve().is_relative_to(folder.resolve())
        }
    except (OSError, ValueError, AttributeError):
        return {}


def load_results(folder: Path, *names: str) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """The summary and those of the named tables that are there, all from the latest run."""
    if (folder / NEWER).is_file():
        newer = folder / (folder / NEWER).read_text(encoding="utf-8")
        why = tr(
            f"A later run could not replace these results, and is in {newer}.",
            f"Una corrida posterior no pudo reemplazar estos resultados, y está en {newer}.",
        )
        fix = tr("Name that folder, or run again.", "Indique esa carpeta, o repita la corrida.")
        if newer.is_dir():
            raise InputError.at(str(folder), why, fix)
    for _ in range(_READ_TRIES - 1):
        with suppress(InputError):
            return _load(folder, names)
        time.sleep(0.1)
    return _load(folder, names)


def _load(folder: Path, names: Sequence[str]) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    written = manifest(folder)
    try:
        summary = json.loads(_as_written(folder, SUMMARY, written).decode("utf-8-sig"))
        int(summary["format_version"])
        tables = {
            name: _read_csv(_as_written(folder, file, written))
            for name in names
            if (file := _latest(folder, f"tables/{name}", written))
        }
    except (OSError, ValueError, KeyError, TypeError):
        why = tr("It holds no readable results.", "No contiene resultados legibles.")
        fix = tr(
            "Name a folder that a command wrote, such as `solve`.",
            "Indique una carpeta escrita por un comando, como `solve`.",
        )
        raise InputError.at(str(folder), why, fix) from None
    return summary, tables


def _latest(folder: Path, stem: str, written: dict[str, str]) -> str | None:
    """Format 1 wrote plan-2.csv where plan.csv was open, and left the earlier run's in place."""
    numbered = [name for name in written if re.fullmatch(rf"{stem}-\d+\.csv", name)]
    present = [name for name in (*numbered, f"{stem}.csv") if (folder / name).is_file()]
    if len(present) > 1:
        present = [
            name for name in present if digest(folder / name) == written.get(name)
        ] or present
    missing = f"{stem}.csv" if f"{stem}.csv" in written else None
    return max(present, key=lambda name: (folder / name).stat().st_mtime, default=missing)


def _as_written(folder: Path, name: str, written: dict[str, str]) -> bytes:
    content = (folder / name).read_bytes()
    versions = (content, content.replace(b"\r\n", b"\n"))  # git may have changed the line ends
    if written and not any(
        hashlib.sha256(content).hexdigest() == written.get(name) for content in versions
    ):
        why = tr(
            "It has been changed since its run wrote it, so it may not agree with the other results.",
            "Cambió después de que su corrida lo escribió, y puede no concordar con los demás resultados.",
        )
        fix = tr("Run that scenario again.", "Repita la corrida de ese escenario.")
        raise InputError.at(str(folder / name), why, fix)
    return content


def _read_csv(content: bytes) -> pd.DataFrame:
    frame = pd.read_csv(
        io.BytesIO(content),
        dtype=dict.fromkeys(_NAMES, str),
        keep_default_na=False,
        na_values=[""],
        encoding="utf-8-sig",
    )
    texts = [column for column in frame if column in _NAMES]
    return frame.assign(**{c: frame[c].map(unguard_formula, na_action="ignore") for c in texts})


def has_results(folder: Path) -> bool:
    """Whether the folder holds anything but the account of a run that found no plan."""
    with suppress(InputError):
        return not _load(folder, ())[0].get("no_plan")
    return (folder / SUMMARY).exists()
