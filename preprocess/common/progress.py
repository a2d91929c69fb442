"""How long work tells whoever is watching how far it has come."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

# Called with what is being done, the steps done, and the steps in all (None if unknown).
Progress = Callable[[str, float, float | None], None]
Item = TypeVar("Item")


def no_progress(task: str, done: float, total: float | None) -> None:
    """The default: tell no one."""


def counting(progress: Progress, task: str, items: Iterable[Item]) -> Iterator[Item]:
    """The items, with a report of progress before each."""
    items = list(items)
    for done, item in enumerate(items):
        progress(task, done, len(items))
        yield item


class News(str):
    """A task that is a finding, to be told at once and to stay on the screen."""


def within(phase: object, progress: Progress) -> Progress:
    """Each task is shown after the name of the phase that it is part of."""
    return lambda task, done, total: progress(
        f"{phase}. {task}" if task else str(phase), done, total
    )
