"""A sweep's finished points on disk, so that memory stays flat and a killed sweep can go on."""

import errno
import sqlite3
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from model.analysis.sweep.points import Point
from preprocess.common.errors import InputError
from preprocess.common.files import locked
from preprocess.common.language import tr
from preprocess.common.system_errors import system_notice

FILE_NAME = ".sweep-journal.sqlite"
_COMMIT_SECONDS = 0.5
_BUSY_SECONDS = 3
_CAUSES = {
    sqlite3.SQLITE_FULL: errno.ENOSPC,
    sqlite3.SQLITE_IOERR: errno.ENOSPC,  # which is how a quota or a limit on file size shows
    sqlite3.SQLITE_READONLY: errno.EACCES,
    sqlite3.SQLITE_CANTOPEN: errno.EACCES,
    sqlite3.SQLITE_PERM: errno.EACCES,
}
_LAYOUT = f"""
    CREATE TABLE IF NOT EXISTS inputs (fingerprint);
    CREATE TABLE IF NOT EXISTS contexts (text TEXT PRIMARY KEY);
    CREATE TABLE IF NOT EXISTS points (point INTEGER PRIMARY KEY, {", ".join(Point._fields[1:])});
"""


@contextmanager
def open_journal(path: Path, fingerprint: str, restart: bool) -> Iterator["Journal"]:
    """One sweep at a time may use it. It is deleted if all goes well, and else kept to resume."""
    path.parent.mkdir(parents=True, exist_ok=True)
    busy = tr("Another sweep is running in this folder.", "Otro barrido corre en esta carpeta.")
    with locked(path.with_suffix(".lock"), 0, busy):
        if restart:
            path.unlink(missing_ok=True)
        try:
            with closing(sqlite3.connect(path, timeout=_BUSY_SECONDS)) as base:
                journal = Journal(base)
                if not journal.begin(fingerprint):
                    raise _cannot_resume(path)
                try:
                    yield journal
                finally:
                    base.commit()
        except sqlite3.DatabaseError as error:
            raise _failure(error, path) from None
        path.unlink()


def _failure(error: sqlite3.DatabaseError, path: Path) -> InputError:
    kind = error.sqlite_errorcode & 0xFF
    if kind in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        why = tr(
            "The sweep's record is locked by another program.",
            "Otro programa tiene bloqueado el registro del barrido.",
        )
        fix = tr(
            "Close that program and run again; finished points are kept.",
            "Cierre ese programa y repita; los puntos terminados se conservan.",
        )
        return InputError.at(str(path), why, fix)
    if kind in _CAUSES:
        return InputError(system_notice(_CAUSES[kind], str(path.parent)))
    return _cannot_resume(path)


def _cannot_resume(path: Path) -> InputError:
    why = tr(
        "It holds an unfinished sweep that cannot be resumed: the study or scenario has changed "
        "since, or its record is damaged.",
        "Contiene un barrido inconcluso que no se puede reanudar: el estudio o el escenario "
        "cambió desde entonces, o su registro está dañado.",
    )
    fix = tr(
        "Undo the change, choose another --out, or discard it with --restart.",
        "Deshaga el cambio, elija otra carpeta con --out, o descártelo con --restart.",
    )
    return InputError.at(str(path.parent), why, fix)


class Journal:
    def __init__(self, base: sqlite3.Connection) -> None:
        self.base = base
        self.committed = 0.0
        self.last_context: tuple[str, int] = ("", 0)

    def begin(self, fingerprint: str) -> bool:
        """False if it holds points of other inputs."""
        self.base.executescript(_LAYOUT)
        begun = self.base.execute("SELECT fingerprint FROM inputs").fetchone()
        if begun not in (None, (fingerprint,)) and self.done():
            return False
        if "findings" not in {
            column[1] for column in self.base.execute("PRAGMA table_info(points)")
        }:
            self.base.execute("ALTER TABLE points ADD COLUMN findings")
        self.base.execute("DELETE FROM inputs")
        self.base.execute("INSERT INTO inputs VALUES (?)", (fingerprint,))
        self.base.commit()
        return True

    def adopt_earlier(self, adopt: Callable[[Point], Point | None]) -> None:
        """Each point that an earlier release saved is replaced, or else dropped."""
        for earlier in list(self.points("findings IS NULL")):
            if point := adopt(earlier):
                self.add([point])
        self.base.execute("DELETE FROM points WHERE findings IS NULL")

    def done(self) -> set[int]:
        return {point for (point,) in self.base.execute("SELECT point FROM points")}

    def add(self, points: Iterable[Point]) -> None:
        marks = ", ".join("?" * len(Point._fields))
        for point in points:
            if point.context != self.last_context[0]:
                self.base.execute("INSERT OR IGNORE INTO contexts VALUES (?)", (point.context,))
                found = self.base.execute(
                    "SELECT rowid FROM contexts WHERE text = ?", (point.context,)
                )
                self.last_context = (point.context, found.fetchone()[0])
            self.base.execute(
                f"INSERT OR REPLACE INTO points ({', '.join(Point._fields)}) VALUES ({marks})",
                (*point[:-1], self.last_context[1]),
            )
        if time.monotonic() - self.committed > _COMMIT_SECONDS:
            self.base.commit()
            self.committed = time.monotonic()

    def points(self, condition: str = "1") -> Iterator[Point]:
        columns = ", ".join(Point._fields[:-1])
        rows = "points JOIN contexts ON contexts.rowid = context"
        query = f"SELECT {columns}, text FROM {rows} WHERE {condition} ORDER BY point"
        return map(Point._make, self.base.execute(query))
