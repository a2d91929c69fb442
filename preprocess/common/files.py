"""Writing files safely: aside first, and one program at a time."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from preprocess.common.errors import InputError
from preprocess.common.language import tr

SCRATCH = ".writing-"


@contextmanager
def scratch_folder(folder: Path) -> Iterator[Path]:
    """A passing folder inside `folder`, to which a failed write is put down.

    Not mkdtemp: on Windows, files moved out of its private folder stay unreadable to colleagues.
    """
    path = folder / f"{SCRATCH}{uuid.uuid4().hex}"
    try:
        path.mkdir()
        yield path
    except OSError as error:
        if error.filename is None or SCRATCH in str(error.filename):
            error.filename = str(folder)
        if SCRATCH in str(error.filename2):
            error.filename2 = None
        raise
    finally:
        shutil.rmtree(path, ignore_errors=True)


@contextmanager
def locked(path: Path, seconds: float, why_busy: str) -> Iterator[None]:
    """Holds a lock, which the system lets go if this program is killed."""
    from filelock import FileLock, Timeout

    lock = FileLock(path, timeout=seconds)
    try:
        lock.acquire()
    except Timeout:
        fix = tr(
            "Wait for it to end, or choose another folder with --out.",
            "Espere a que termine, o elija otra carpeta con --out.",
        )
        raise InputError.at(str(path.parent), why_busy, fix) from None
    try:
        yield
    finally:
        lock.release()
