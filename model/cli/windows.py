"""What the command line needs on Windows: wildcards in arguments, and old code pages in output."""

import codecs
import glob
import io
import os
import sys
import unicodedata
from collections.abc import Sequence

_PLAIN = {
    "–": "-", "—": "-", "−": "-", "“": '"', "”": '"', "«": '"', "»": '"', "’": "'", "‘": "'", "…": "...",
    "≤": "<=", "≥": ">=", "±": "+/-", "→": "->", "×": "x", "•": "*", "·": "*", "∞": "inf", "€": "EUR",
    "₡": "CRC", "¿": "", "¡": "", "Σ": "sum",
}  # fmt: skip


def with_wildcards(arguments: Sequence[str]) -> list[str]:
    """Windows leaves * and ? to the program. Brackets are letters of a name there, as in caso[1].yaml."""
    expanded = []
    for typed in arguments:
        name = typed if os.path.lexists(typed) else os.path.expandvars(os.path.expanduser(typed))  # noqa: PTH111
        pattern = name.replace("[", "[[]")
        found = glob.glob(pattern, recursive=True) if "*" in name or "?" in name else []  # noqa: PTH207
        expanded += sorted(found) or [name]
    return expanded


def _plain_letters(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    plain = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return _PLAIN.get(letter, plain or "?"), error.start + 1


def write_plain_letters() -> None:
    """Output that goes to a file or a pipe has a code page. What that lacks is written in ASCII."""
    codecs.register_error("plain_letters", _plain_letters)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="plain_letters")
