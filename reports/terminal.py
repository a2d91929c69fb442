"""Terminal output. Results go to standard output, and messages to standard error."""

import re
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

from preprocess.common.errors import Notice
from preprocess.common.interrupts import raise_lost_ctrl_c
from preprocess.common.language import tr
from preprocess.common.progress import News, Progress

if TYPE_CHECKING:
    from reports.document import Document, Table

_MOST_ROWS = 80
_MOST_WARNINGS, _MOST_ALIKE = 15, 3
_LOG_SECONDS = 5  # between lines of progress, where they cannot be drawn in place
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_NAME_OR_NUMBER = re.compile(r"“.*?”|«.*?»|\d[\d.,]*")


def _console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def _text(text: str, style: str = "") -> Text:
    return Text(_CONTROL.sub(" ", text), style=style)


def say(message: str, style: str = "") -> None:
    _console(stderr=True).print(_text(message, style), soft_wrap=True)


def print_faults(faults: Sequence[Notice]) -> None:
    if len(faults) > 1:
        say(
            tr(f"{len(faults)} problems in the input:", f"{len(faults)} problemas en los datos:"),
            "bold",
        )
    for fault in faults:
        say(f"Error: {fault}", "red")


def print_notes(notes: Iterable[str]) -> None:
    """What a run says of its inputs, short of a warning."""
    for note in notes:
        _console().print("", _text(note, "dim"), sep="\n", soft_wrap=True)


def print_warnings(warnings: Iterable[Notice | str], most: int | None = _MOST_WARNINGS) -> None:
    texts = list(dict.fromkeys(map(str, warnings)))
    shown = _of_each_kind(texts, most) if most and len(texts) > most else texts
    for text in shown:
        say(tr("Warning: ", "Aviso: ") + text, "yellow")
    if more := len(texts) - len(shown):
        say(
            tr(
                f"{more} more warnings are in summary.json.",
                f"Hay {more} avisos más en summary.json.",
            ),
            "yellow",
        )


def _of_each_kind(texts: Sequence[str], most: int) -> list[str]:
    """The first few of each kind, in their order, so that one that is repeated hides no other."""
    seen: Counter[str] = Counter()
    ranks = {}
    for text in texts:
        seen[kind := _NAME_OR_NUMBER.sub("", text)] += 1
        ranks[text] = seen[kind]
    kept = sorted(texts, key=ranks.__getitem__)[:most]
    return [text for text in texts if text in kept and ranks[text] <= _MOST_ALIKE]


def print_document(document: "Document") -> None:
    from reports.document import Paragraph, Table
    from reports.formats import show_figure

    console = _console()
    lines = map(_text, document.heading_lines)
    console.print(_text(document.title, "bold"), *lines, "", sep="\n", soft_wrap=True)
    for answer in document.answers:
        topic = answer.topic if answer.topic.endswith("?") else f"{answer.topic}."
        opening = _text(topic + ("\n" if answer.text.startswith("•") else " "), "bold")
        console.print(
            opening + _text(answer.text, "yellow" * answer.warning), "", sep="\n", soft_wrap=True
        )
    width = max((len(figure.heading.label) for figure in document.figures), default=0)
    for figure in document.figures:
        unit = figure.heading.unit if figure.heading.unit != "%" else ""
        console.print(
            _text(f"  {figure.heading.label:<{width}}  {show_figure(figure):>10} {unit}".rstrip()),
            soft_wrap=True,
        )
    for block in (block for section in document.sections for block in section.blocks):
        if isinstance(block, Paragraph) and block.terminal:
            console.print(
                "", _text(block.text, "yellow" if block.warning else ""), sep="\n", soft_wrap=True
            )
        elif isinstance(block, Table) and block.terminal and len(block.frame):
            _print_table(console, block)
    print_warnings(document.warnings)


def _print_table(console: Console, block: "Table") -> None:
    from rich import box, table

    from reports.formats import shown_columns

    grid = table.Table(box=box.SIMPLE_HEAD, show_edge=False, collapse_padding=True, pad_edge=False)
    columns = shown_columns(block.frame.head(_MOST_ROWS), block.headings)
    widths = [max(map(len, [*str(heading).split(), *cells])) for heading, _, cells in columns]
    for (heading, is_number, _), width in zip(columns, widths, strict=True):
        grid.add_column(
            _text(str(heading)), justify="right" if is_number else "left", max_width=max(width, 14)
        )
    for row in zip(*(cells for _, _, cells in columns), strict=True):
        grid.add_row(*map(_text, row))
    console.print("", _text(block.title, "bold"), sep="\n", soft_wrap=True)
    # A narrow window wraps the lines; squeezing the columns would cut numbers short.
    console.width = max(console.width, sum(max(width, 14) + 2 for width in widths))
    console.print(grid)
    if (more := len(block.frame) - _MOST_ROWS) > 0:
        console.print(
            tr(f"({more} more rows are in the files.)", f"(Hay {more} filas más en los archivos.)")
        )


def print_saved(folder: Path, notes: Iterable[str] = ()) -> None:
    for note in notes:
        say(note, "yellow")
    say("\n" + tr(f"Saved in {folder}", f"Guardado en {folder}"))


@contextmanager
def progress() -> Iterator[Progress]:
    """A bar in a terminal. In a log, a line every few seconds, so quick work prints nothing."""
    console = _console(stderr=True)
    if not console.is_terminal:
        started = logged = time.monotonic()

        def log(task: str, done: float, total: float | None) -> None:
            nonlocal logged
            raise_lost_ctrl_c()
            if isinstance(task, News):
                say(task)
            elif time.monotonic() - logged >= _LOG_SECONDS:
                logged = time.monotonic()
                say(
                    f"{task}: {done:.0f}/{total:.0f}"
                    if total
                    else f"{task}... {logged - started:.0f} s"
                )

        yield log
        return
    from rich import progress as bars

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
    )
    with bars.Progress(*columns, console=console, transient=True, redirect_stdout=False) as display:
        bar = display.add_task("", total=None)

        def draw(task: str, done: float, total: float | None) -> None:
            raise_lost_ctrl_c()
            if isinstance(task, News):
                display.console.print(_text(task), soft_wrap=True)
                return
            display.tasks[0].total = total
            display.update(bar, description=task, completed=done)

        yield draw
