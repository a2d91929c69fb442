"""Numba's copies of compiled loops on disk, made safe against edits and damage.

Numba offers no public way to do either, so tests/test_compiled_cache.py fails if its insides change.
"""

import ast
import hashlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache


class LoopCache(FunctionCache):
    """Numba itself looks only at the loop's own file, though the copy holds all that the loop calls."""

    def _index_key(self, *arguments: Any) -> tuple[Any, ...]:
        loop = self._py_func
        file = Path(loop.__code__.co_filename)
        root = file.parents[loop.__module__.count(".")]
        return (*super()._index_key(*arguments), _digest(file, root))

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):  # the loop runs without its copy
            super().save_overload(*arguments)


@cache
def _digest(file: Path, root: Path) -> str:
    """Of the file and of all that it imports from its own project, directly or not."""
    files = [file]
    for reached in files:
        files += set(_imported_files(reached, root)) - set(files)
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(files))).hexdigest()


@cache
def _imported_files(file: Path, root: Path) -> list[Path]:
    paths = (root.joinpath(*name.split(".")).with_suffix(".py") for name in _imported_names(file))
    return [path for path in paths if path.is_file()]


def _imported_names(file: Path) -> Iterator[str]:
    """A loop can reach only what is imported at the top of its file."""
    for statement in ast.parse(file.read_bytes()).body:
        if isinstance(statement, ast.Import):
            yield from (alias.name for alias in statement.names)
        elif isinstance(statement, ast.ImportFrom) and statement.module:
            yield statement.module
            yield from (f"{statement.module}.{alias.name}" for alias in statement.names)
