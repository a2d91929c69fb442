"""A run's summary, tables and reports as files."""

import json
import shutil
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from preprocess.common.names import guard_formula
from preprocess.common.saved_results import SUMMARY
from reports.document import Document
from reports.publish import StagedFiles, staged


def save_results(
    folder: Path,
    summary: dict[str, Any],
    tables: Mapping[str, pd.DataFrame],
    document: Document | None,
    started: float,
    files: Mapping[str, Path] | None = None,
) -> StagedFiles:
    """Writes everything aside and then moves it in."""
    with staged(folder) as stage:
        for name, frame in tables.items():
            write_csv(frame, stage.path / "tables" / f"{name}.csv")
        for name, source in (files or {}).items():
            (stage.path / name).parent.mkdir(exist_ok=True)
            shutil.copyfile(source, stage.path / name)
        if document:
            from reports.page import write_page
            from reports.workbook import write_workbook

            write_page(document, stage.path / "report.html")
            write_workbook(document, stage.path / "report.xlsx")
        if "seconds" in summary:
            summary["seconds"]["report"] = (
                summary["seconds"].get("report", 0) + time.perf_counter() - started
            )
        text = json.dumps(_plain(summary), indent=2, ensure_ascii=False, allow_nan=False)
        (stage.path / SUMMARY).write_text(text + "\n", encoding="utf-8")
    return stage


def _plain(value: Any) -> Any:
    """JSON has no NaN or infinity, and no NumPy numbers."""
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and value - value != 0 else value


def write_csv(frame: pd.DataFrame, path: Path, append: bool = False) -> None:
    guarded = {}
    for name in frame.columns[[dtype.kind in "OU" for dtype in frame.dtypes]]:
        texts = (text for text in frame[name].unique() if isinstance(text, str))
        if changes := {text: guard_formula(text) for text in texts if guard_formula(text) != text}:
            guarded[name] = frame[name].replace(changes)
    path.parent.mkdir(exist_ok=True)
    frame.assign(**guarded).to_csv(
        path,
        index=False,
        header=False if append else [guard_formula(str(name)) for name in frame.columns],
        mode="a" if append else "w",
        encoding="utf-8" if append else "utf-8-sig",  # without the mark, Excel garbles accents
        lineterminator="\n",
    )
