"""On Windows, HiGHS finds HiPO's library only if its own path has no accent in it."""

import ctypes
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path


def import_by_short_path(package: str) -> None:
    """Imports it by its folder's old-style name, such as C:\\Users\\LVAROP~1, where the disk keeps one."""
    spec = find_spec(package)
    if sys.platform != "win32":
        return
    if not (spec and spec.origin) or spec.origin.isascii():
        return
    short = ctypes.create_unicode_buffer(32_768)
    ctypes.windll.kernel32.GetShortPathNameW(str(Path(spec.origin).parents[1]), short, len(short))
    if short.value and short.value.isascii():
        sys.path.insert(0, short.value)
        try:
            import_module(package)
        finally:
            sys.path.remove(short.value)
