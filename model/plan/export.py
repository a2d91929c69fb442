"""The model as an LP or MPS file, with readable names or with the 1976 paper's."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd

from model.lp.labels import axis_labels
from model.solvers.highs import Solver
from model.solvers.matrix import Family, Matrix
from model.tidy import table_of
from preprocess.problem.problem import Problem

Namer = Callable[[str, tuple[int, ...]], str | None]
_LONGEST_PART = 40  # LP files allow 255 characters a name


def plain(name: str) -> str:
    """ASCII letters, digits and underscores."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")[:_LONGEST_PART] or "x"


def distinct(names: Iterable[str]) -> list[str]:
    """Repeats get a number."""
    used: set[str] = set()
    result = []
    for name in names:
        candidate = name
        count = 1
        while candidate in used:
            count += 1
            candidate = f"{name}_{count}"
        used.add(candidate)
        result.append(candidate)
    return result


def write_model(
    problem: Problem, matrix: Matrix, paths: Iterable[Path], namer: Namer | None = None
) -> pd.DataFrame:
    """Writes each file, and returns the key from the names in them to the study's own."""
    labels = axis_labels(problem)
    axes = set(labels) - (set() if problem.system.has_seasonal_peaks else {"peak"})
    parts = {axis: distinct(map(plain, names)) for axis, names in labels.items()}

    def name_all(kind: str, families: dict[str, Family]) -> pd.DataFrame:
        rows = []
        for name, family in families.items():
            for key in map(tuple, family.keys.tolist()):
                indices = [pair for pair in zip(family.axes, key, strict=True) if pair[0] in axes]
                readable = f"{name}({','.join(parts[axis][i] for axis, i in indices)})"
                meaning = " | ".join(labels[axis][i] for axis, i in indices)
                rows.append(((namer and namer(name, key)) or readable, kind, name, meaning))
        key_table = table_of("name kind family index", rows)
        return key_table.assign(name=distinct(key_table["name"]))

    columns, rows = name_all("column", matrix.columns), name_all("row", matrix.rows)
    for path in paths:
        Solver().write(matrix, path, columns["name"].tolist(), rows["name"].tolist())
    return pd.concat([columns, rows], ignore_index=True)
