"""Watching the scenario and the study for a save, and waiting until it is whole."""

import threading
import time
import zipfile
from collections.abc import Iterable
from pathlib import Path

_ZIPPED = (".xlsx", ".xlsm", ".ods")
PATIENCE_SECONDS = 10.0  # after which a file that stays unreadable is taken to be damaged

Stamp = tuple[tuple[str, int, int], ...]


def stamp(paths: Iterable[Path]) -> Stamp:
    """The time and size of each file, and of those in each folder. Excel's lock files do not count."""
    found = []
    for path in paths:
        try:
            files = sorted(path.iterdir()) if path.is_dir() else [path]
            for file in (
                file for file in files if not file.name.startswith((".", "~$")) or file == path
            ):
                if not file.is_dir():
                    status = file.stat()
                    found.append((str(file), status.st_mtime_ns, status.st_size))
        except OSError:
            found.append((str(path), 0, -1))
    return tuple(found)


def is_half_saved(file: Path) -> bool:
    """A save may leave a file missing, locked or empty for a moment, or a workbook without its end."""
    try:
        with file.open("rb") as stream:
            if file.suffix.lower() in _ZIPPED:
                return not zipfile.is_zipfile(stream)
            return not stream.read(1)
    except OSError:
        return True


class SaveWatch:
    """Told to look at short intervals, it says when there is a whole new version to read."""

    def __init__(self) -> None:
        self.paths: tuple[Path, ...] = ()
        self.waiting_for: str | None = None  # the name of a file that is being saved
        self._read: Stamp = ()
        self._seen: Stamp = ()
        self._seen_at = 0.0
        self._lock = threading.Lock()

    def mark_read(self, paths: Iterable[Path], before: Stamp) -> None:
        """`before` was taken as the reading began, so a save during the reading counts as new."""
        earlier = {entry[0]: entry for entry in before}
        with self._lock:
            self.paths = tuple(dict.fromkeys(paths))
            self._read = self._seen = tuple(
                earlier.get(entry[0], entry) for entry in stamp(self.paths)
            )

    def has_new_version(self) -> bool:
        with self._lock:
            return self._look()

    def _look(self) -> bool:
        now = stamp(self.paths)
        if now != self._seen:  # it must stay as it is from one look to the next
            self._seen, self._seen_at = now, time.monotonic()
            return False
        changed = (Path(entry[0]) for entry in now if entry not in self._read)
        unfinished = next((file.name for file in changed if is_half_saved(file)), None)
        is_patient = time.monotonic() - self._seen_at < PATIENCE_SECONDS
        self.waiting_for = unfinished if is_patient else None
        if now == self._read or self.waiting_for:
            return False
        self._read = now
        return True
