"""A report as data. One Document becomes a page, a workbook and terminal output.

Every string is plain text in the reader's language; the renderers do all escaping.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import pandas as pd

from preprocess.common.language import tr


@dataclass(frozen=True)
class Heading:
    """How a column of a frame is shown."""

    label: str
    unit: str = ""  # "%" shows a fraction as a percentage
    decimals: int | None = None  # None: as many as the values need; years stay ungrouped

    def __str__(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


@dataclass(frozen=True)
class Paragraph:
    text: str
    warning: bool = False
    terminal: bool = False  # also print it in the terminal


@dataclass(frozen=True, eq=False)
class Table:
    """The columns named in `headings`, in that order. Long tables are cut short on the page."""

    title: str
    frame: pd.DataFrame
    headings: Mapping[str, Heading]
    terminal: bool = False
    page: bool = True  # False: in the workbook only
    folded: bool = False  # the page shows only its title, until that is clicked
    caption: str = ""  # what to see in it
    colours: Mapping[str, str] = field(default_factory=dict)  # of its column `technology`


@dataclass(frozen=True, eq=False)
class Chart:
    """A chart of a tidy frame: column `y` against column `x`, a trace for each value of `series`.

    - `bars` stand side by side and `stack` on top of each other; `x` is a category.
    - `lines` and `points` take numbers, dates or categories along `x`.
    - `fan` shades the space between each series and the next; `x` is a category.
    - `heatmap` colours the cell at (`x`, `series`) by `y`.

    Each column in `selectors` becomes a drop-down list on the page. Series named in `as_line` are
    drawn as lines over the bars, and those in `as_points` as marks over the lines. Series named in
    `colours` come first, in that order.
    """

    title: str
    kind: Literal["bars", "stack", "lines", "points", "fan", "heatmap"]
    frame: pd.DataFrame
    x: str
    y: str
    headings: Mapping[str, Heading]  # for x, y, series and each selector
    series: str | None = None
    selectors: Sequence[str] = ()
    as_line: Sequence[str] = ()
    as_points: Sequence[str] = ()
    colours: Mapping[str, str] = field(default_factory=dict)  # by series, as #rrggbb
    log_y: bool = False
    caption: str = ""  # what to see in it
    # The choice in its first drop-down list as the page opens. Charts that share one move together.
    opens_on: str = ""
    by_row: str = ""  # the title of a heatmap's scale, if each row is shaded against its largest


@dataclass(frozen=True)
class Place:
    """A node on a map. The map is laid out automatically unless each has its own coordinates."""

    name: str
    latitude: float | None = None
    longitude: float | None = None


@dataclass(frozen=True, eq=False)
class Network:
    """A map of nodes joined by arrows, with the rows of `frame` listed beside it.

    `frame` has line, from_node, to_node, flow_mw (never negative), back_mw (the other way),
    capacity_mw, full_share (of the time) and the selectors.
    """

    title: str
    nodes: Sequence[Place]
    frame: pd.DataFrame
    headings: Mapping[str, Heading]
    selectors: Sequence[str] = ()
    caption: str = ""


Block = Paragraph | Table | Chart | Network


@dataclass(frozen=True)
class Section:
    """A heading on the page and in the workbook's list of sheets."""

    title: str
    blocks: Sequence[Block]
    folded: bool = False  # it goes among the details at the page's end, closed until it is clicked


@dataclass(frozen=True)
class Figure:
    """A headline number. A float is shown as its heading says; a string as it stands."""

    heading: Heading
    value: float | str
    note: str = ""  # a few words under it


@dataclass(frozen=True)
class Answer:
    """A few sentences, made from the results, on one thing that the reader came to learn."""

    topic: str
    text: str  # it may have several lines
    warning: bool = False
    aside: bool = False  # the page puts it under the figures, where long answers cannot hide it


@dataclass(frozen=True)
class Link:
    """To another command's page."""

    text: str
    address: str  # relative to this page
    remark: str = ""


@dataclass(frozen=True)
class Document:
    """Its opening is `answers`, `figures` and `chart`. It should fit on the first screen."""

    title: str
    subtitle: str
    figures: Sequence[Figure]
    sections: Sequence[Section]
    warnings: Sequence[str] = ()
    answers: Sequence[Answer] = ()
    chart: Chart | None = None
    origin: str = ""  # what it was made from, and when
    note: str = ""  # the scenario's own
    links: Sequence[Link] = ()
    case: str = ""  # what a link to this page expects to find

    @property
    def heading_lines(self) -> list[str]:
        """What goes under the title."""
        return [line for line in (self.subtitle, self.origin, self.note) if line]

    def in_currency(self, currency: str | None) -> "Document":
        """With the name of the money under its title, if the scenario gives one."""
        if not currency:
            return self
        money = tr(f"Money is in {currency}.", f"Los montos están en {currency}.")
        return replace(self, subtitle=f"{self.subtitle} {money}")
