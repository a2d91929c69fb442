"""English and Spanish. Every sentence is written in both, side by side, where it is used."""

import locale
import os
import sys
from contextvars import ContextVar
from dataclasses import dataclass

LANGUAGES = ("en", "es")
_WINDOWS_SPANISH = 0x0A  # the primary language in the low ten bits of a Windows language id


def system_language() -> str:
    """Spanish where the operating system is set to it, else English."""
    for variable in ("LC_ALL", "LC_MESSAGES", "LANG"):
        if value := os.environ.get(variable):
            return "es" if value.lower().startswith("es") else "en"
    if sys.platform == "win32":
        import ctypes

        if ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0x3FF == _WINDOWS_SPANISH:
            return "es"
    return "es" if (locale.getlocale()[0] or "").lower().startswith(("es_", "spanish")) else "en"


_current: ContextVar[str | None] = ContextVar("language", default=None)
_SYSTEM = system_language()


def language() -> str:
    return _current.get() or _SYSTEM


def set_language(code: str | None) -> None:
    """Choose "en" or "es" for all later messages; None returns to the system's."""
    _current.set(code)


def tr(english: str, spanish: str) -> str:
    """The sentence in the current language."""
    return spanish if language() == "es" else english


def counted(count: float, one: str, many: str) -> str:
    """A plural for `tr`, as in "1 year" and "3 years". Both languages have the singular for 1 alone."""
    return f"{count:g} {one if count == 1 else many}"


@dataclass(frozen=True)
class Text:
    """A sentence declared before the language is known. `str()` picks the current one."""

    en: str
    es: str

    def __str__(self) -> str:
        return tr(self.en, self.es)


def number(value: float, decimals: int = 0) -> str:
    """A number for a sentence: 5,037.9 in English and 5 037.9 in Spanish.

    Spanish-speaking countries differ on the decimal mark, so Spanish takes the point and groups
    digits with a space, which no reader can mistake.
    """
    text = f"{round(value, decimals) + 0.0:,.{decimals}f}"
    return tr(text, text.replace(",", "\N{NO-BREAK SPACE}"))
