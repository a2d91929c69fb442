"""Matching names as people type them."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from difflib import SequenceMatcher
from functools import lru_cache

from preprocess.common.language import tr

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\u00ad"))
_FORMULA_START = re.compile(r"'*[=+\-@\t\r]")


def tidy(text: str) -> str:
    """Text with composed accents, single spaces and no invisible characters."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """What two spellings of a name have in common: no case, accents or stray spaces."""
    letters = unicodedata.normalize("NFKD", tidy(name).casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def fold_header(name: str) -> str:
    """As `fold`, and blind to punctuation too: "Peak (MW)" is peak_mw."""
    return re.sub(r"[\W_]+", "", fold(name))


def find(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` spells."""
    return next((other for other in known if fold(other) == fold(name)), None)


def joined_names(text: str | None, spelling: Callable[[str], str | None]) -> list[str]:
    """The names that a cell joins with +, each in its known `spelling`. A name may hold a + itself."""
    pieces = text.split("+") if text else []
    names = []
    while pieces:
        tries = (spelling("+".join(pieces[:n])) for n in range(len(pieces), 0, -1))
        found = next(filter(None, tries), tidy(pieces[0]))
        names += [found] if found else []
        pieces = pieces[found.count("+") + 1 :]
    return names


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    folded = fold_header(name[:100])
    scores = ((SequenceMatcher(None, folded, fold_header(k[:100])).ratio(), k) for k in known)
    score, best = max(scores, default=(0.0, ""))
    return best if score >= cutoff else None


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else the first few."""
    known = list(known)
    if best := nearest(name, known[:2000]):
        return tr(f"Did you mean “{best}”?", f"¿Quiso decir «{best}»?")
    listed = listing(known)
    return listed and tr(f"Use one of: {listed}.", f"Use uno de estos: {listed}.")


def listing(items: Iterable[object], most: int = 12) -> str:
    texts = list(map(str, items))
    return ", ".join(texts[:most]) + (f", … (+{len(texts) - most})" if len(texts) > most else "")


def quoted(value: object) -> str:
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    text = text if len(text) <= 60 else text[:60] + "…"
    return tr(f"“{text}”", f"«{text}»")


def guard_formula(text: str) -> str:
    """Text for a CSV cell. Excel would run `=1+1`, so such text gets a leading apostrophe."""
    return "'" + text if _FORMULA_START.match(text) else text


def unguard_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text) else text
