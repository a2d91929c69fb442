"""What a search has simulated, kept on disk as it goes. Run again, it takes the same path without sampling."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from preprocess.common.units import Array


class Journal:
    """A line for each entry. With no `path` it is only in memory.

    Every key has `case` in it, so entries that were made from other inputs are never found.
    """

    def __init__(self, path: Path | None, case: object) -> None:
        self._path, self._case = path, json.dumps(case, default=str, sort_keys=True)
        self._entries: dict[str, list[Array]] = {}
        self._from_disk: set[str] = set()
        self._reused: set[str] = set()
        with suppress(OSError):
            for line in path.read_bytes().splitlines() if path else ():
                self._read(line)

    def _read(self, line: bytes) -> None:
        """A line that a killed run cut short, or that is damaged, is passed over."""
        digest, _, text = line.partition(b" ")
        if hashlib.sha256(text).hexdigest().encode() == digest:
            key, arrays = json.loads(text)
            self._entries[key] = [
                np.reshape(np.array(values, float), shape) for shape, values in arrays
            ]
            self._from_disk.add(key)

    @property
    def resumed(self) -> int:
        """The entries of an earlier run that this one has used."""
        return len(self._reused)

    def key(self, *parts: object) -> str:
        return hashlib.sha256(json.dumps([self._case, parts]).encode()).hexdigest()

    def __contains__(self, key: str) -> bool:
        return key in self._entries

    def __getitem__(self, key: str) -> list[Array]:
        self._reused |= {key} & self._from_disk
        return self._entries[key]

    def add(self, key: str, arrays: Sequence[Array]) -> None:
        self._entries[key] = list(arrays)
        if self._path:
            text = json.dumps([key, [(array.shape, array.ravel().tolist()) for array in arrays]])
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a", encoding="utf-8") as stream:
                stream.write(f"\n{hashlib.sha256(text.encode()).hexdigest()} {text}")
