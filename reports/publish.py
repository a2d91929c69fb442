"""Putting a run's files in a results folder, which always holds one whole run.

Files are written aside. Then, under a lock, the earlier run's are moved out and the new ones in. If
the system refuses any move, as Windows does for a file open in Excel, all are moved back and the new
run goes whole into a subfolder.
"""

import json
import shutil
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from preprocess.common.errors import InputError
from preprocess.common.files import SCRATCH, locked, scratch_folder
from preprocess.common.interrupts import raise_lost_ctrl_c
from preprocess.common.language import tr
from preprocess.common.saved_results import MANIFEST, NEWER, SUMMARY, digest, manifest

_EDITED = "edited"
_LOCK = ".lock"
_LOCK_SECONDS = 60
_STALE_SECONDS = 3600
_TRIES = 4  # a virus scanner or a reader may hold a file for a moment


def refuse_foreign(folder: Path) -> None:
    """Called before the work starts, so that it is not wasted."""
    if folder.exists() and not folder.is_dir():
        why = tr("It is a file, not a folder.", "Es un archivo, no una carpeta.")
    elif (folder / SUMMARY).exists() and SUMMARY not in manifest(folder):
        why = tr(
            f"It holds a {SUMMARY} that this program has no record of writing.",
            f"Contiene un {SUMMARY} que no consta que haya escrito este programa.",
        )
    else:
        return
    raise InputError.at(str(folder), why, tr("Choose another with --out.", "Elija otra con --out."))


class _Refused(Exception):
    """A file cannot be replaced, for the reason given."""


class StagedFiles:
    """Files on their way to `folder`. Afterwards `saved_in` says where they are."""

    def __init__(self, folder: Path, scratch: Path) -> None:
        self.folder = self.saved_in = folder
        self.path = scratch / "new"
        self.path.mkdir()
        self.notes: list[str] = []
        self._scratch = scratch

    def publish(self, replace_all: bool) -> None:
        files = (file for file in self.path.rglob("*") if file.is_file())
        digests = {file.relative_to(self.path).as_posix(): digest(file) for file in files}
        busy = tr("Another run is saving its results here.", "Otra corrida está guardando aquí.")
        raise_lost_ctrl_c()
        with locked(self.folder / _LOCK, _LOCK_SECONDS, busy), _uninterrupted():
            refuse_foreign(self.folder)
            try:
                self._replace(self.folder, digests, replace_all)
            except _Refused as refusal:
                self._save_beneath(digests, str(refusal))
            else:
                self._drop_runs_beneath()

    def _save_beneath(self, digests: dict[str, str], obstacle: str) -> None:
        for number in count(2):
            self.saved_in = self.folder / f"run-{number}"
            is_new = not self.saved_in.exists()
            try:
                if is_new or manifest(self.saved_in):
                    self._replace(self.saved_in, digests, replace_all=True)
                    break
            except _Refused as refusal:
                if is_new:
                    raise InputError.at(str(self.folder), str(refusal)) from None
        (self.folder / NEWER).write_text(self.saved_in.name, encoding="utf-8")
        self.notes.append(
            tr(
                f"{obstacle} So {self.folder} is left as it was, and this run is saved whole in "
                f"{self.saved_in}. To replace the earlier one, close or move that file and run again.",
                f"{obstacle} Por eso {self.folder} queda como estaba, y esta corrida se guarda completa "
                f"en {self.saved_in}. Para reemplazar la anterior, cierre o mueva ese archivo y repita.",
            )
        )

    def _drop_runs_beneath(self) -> None:
        """They are older than the folder's own now. One that is open or edited stays."""
        if not (self.folder / NEWER).exists():
            return
        (self.folder / NEWER).unlink()
        for run in self.folder.glob("run-*"):
            written = manifest(run)
            files = {f.relative_to(run).as_posix(): f for f in run.rglob("*") if f.is_file()}
            with suppress(OSError):
                are_ours = (
                    name == MANIFEST or written.get(name) == digest(f) for name, f in files.items()
                )
                if written and all(are_ours):
                    run.replace(self._scratch / run.name)

    def _replace(self, folder: Path, digests: dict[str, str], replace_all: bool) -> None:
        written = manifest(folder)
        for name in digests:
            if (folder / name).exists() and not (name in written and (folder / name).is_file()):
                why = tr("was not written by this program.", "no lo escribió este programa.")
                raise _Refused(f"{name} {why}")
        leaving = {
            name: recorded for name, recorded in written.items() if replace_all or name in digests
        }
        moves, notes = self._moves_out(folder, leaving)
        # The summary leaves first and comes last, so that a killed run leaves none to be believed.
        names = sorted(digests, key=lambda name: name == SUMMARY)
        moves += [(self.path / name, folder / name) for name in names]
        folder.mkdir(exist_ok=True)
        self._record(folder, written | {n: f"{written.get(n, '')} {d}" for n, d in digests.items()})
        try:
            _move_all(moves)
        except OSError as error:
            self._record(folder, written)
            if not isinstance(error, PermissionError):
                raise
            why = tr(
                "cannot be replaced: it may be open in Excel or another program.",
                "no se puede reemplazar: puede estar abierto en Excel u otro programa.",
            )
            raise _Refused(f"{Path(error.filename or '').name} {why}") from None
        self._record(
            folder, {n: recorded for n, recorded in written.items() if n not in leaving} | digests
        )
        self.notes += notes

    def _moves_out(
        self, folder: Path, leaving: dict[str, str]
    ) -> tuple[list[tuple[Path, Path]], list[str]]:
        """Where each earlier file goes: out for good, or aside if the planner has edited it."""
        moves, notes = [], []
        for number, name in enumerate(sorted(leaving, key=lambda name: name != SUMMARY)):
            if not (path := folder / name).is_file():
                continue
            target = self._scratch / f"old-{number}"
            with suppress(PermissionError):  # then it cannot be moved either
                if digest(path) not in leaving[name].split():
                    names = (path.with_stem(path.stem + f"-{n}" * (n > 1)).name for n in count(1))
                    target = next(
                        edited for n in names if not (edited := folder / _EDITED / n).exists()
                    )
                    notes.append(
                        tr(
                            f"{name} had been edited. Your version is kept as {target}.",
                            f"{name} había sido modificado. Su versión se conserva como {target}.",
                        )
                    )
            if any(
                path.with_name(lock).exists() for lock in (f"~${path.name}", f".~lock.{path.name}#")
            ):
                notes.append(
                    tr(
                        f"{name} is open in a program that still shows the earlier run. Close it "
                        "without saving.",
                        f"{name} está abierto en un programa que aún muestra la corrida anterior. "
                        "Ciérrelo sin guardar.",
                    )
                )
            moves.append((path, target))
        return moves, notes

    def _record(self, folder: Path, written: dict[str, str]) -> None:
        (self._scratch / MANIFEST).write_text(json.dumps(written, indent=0), encoding="utf-8")
        _move(self._scratch / MANIFEST, folder / MANIFEST)


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(exist_ok=True)
    for left in reversed(range(_TRIES)):
        try:
            source.replace(target)
            return
        except PermissionError:
            if not left:
                raise
            time.sleep(0.1)


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """All of them, or none."""
    for done, move in enumerate(moves):
        try:
            _move(*move)
        except OSError:
            for source, target in reversed(moves[:done]):
                _move(target, source)
            raise


@contextmanager
def staged(folder: Path, replace_all: bool = True) -> Iterator[StagedFiles]:
    """What is written under the stage's path replaces the folder's results if all goes well.

    With `replace_all`, earlier results that have no new version are removed.
    """
    folder.mkdir(parents=True, exist_ok=True)
    for leftover in folder.glob(f"{SCRATCH}*"):  # of a run that was killed
        with suppress(OSError):
            if time.time() - leftover.stat().st_mtime > _STALE_SECONDS:
                shutil.rmtree(leftover)
    with scratch_folder(folder) as scratch:
        stage = StagedFiles(folder, scratch)
        yield stage
        stage.publish(replace_all)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """The renames take milliseconds; a request to stop during them is not heard."""
    numbers = (
        (signal.SIGINT, signal.SIGTERM)
        if threading.current_thread() is threading.main_thread()
        else ()
    )
    before = [signal.signal(number, signal.SIG_IGN) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)
