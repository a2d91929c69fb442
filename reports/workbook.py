"""A document as an Excel workbook: a sheet for each table and chart, with numbers as numbers."""

import io
import math
import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.utility import quote_sheetname

from preprocess.common.language import number, tr
from reports import formats
from reports.document import Chart, Document, Heading, Network, Paragraph, Table
from reports.workbook_chart import draw_chart

_MOST_ROWS = 100_000  # in a sheet; the CSV tables hold the rest
_MOST_CHARTS = 24  # in a sheet; further views keep their numbers
_CHART_ROWS = 19
_WIDEST = 90  # characters in a column; longer text takes several lines
_TEXT_WIDTH = 120  # characters in a line of a paragraph


def write_workbook(document: Document, path: Path) -> None:
    path.write_bytes(workbook_bytes(document))  # XlsxWriter cannot say clearly that a disk is full


def workbook_bytes(document: Document) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _Writer(book).write(document)
    return content.getvalue()


class _Writer:
    def __init__(self, book: Any) -> None:
        self.book = book
        self._styles: dict[str, Any] = {}
        self.title = self.style(bold=True, font_size=14, font_color=formats.NAVY)
        self.bold = self.style(bold=True, font_color=formats.NAVY)
        self.text = self.style(num_format="@", indent=1)
        self.long_text = self.style(num_format="@", indent=1, text_wrap=True)

    def style(self, **properties: Any) -> Any:
        if (key := repr(properties)) not in self._styles:
            self._styles[key] = self.book.add_format(properties)
        return self._styles[key]

    def number_format(self, heading: Heading, decimals: int | None) -> str:
        if decimals is None:
            return "General"
        return (
            "#,##0" + ("." + "0" * decimals) * bool(decimals) + ("%" if heading.unit == "%" else "")
        )

    def sheet(self, title: str) -> Any:
        words = re.sub(r"[\[\]:*?/\\']", " ", re.split(r"[,(:]", title)[0]).strip() or "-"
        name = words if len(words) <= 31 else words[:32].rsplit(" ", 1)[0][:31]
        taken = [other.lower() for other in self.book.sheetnames]
        sheet = self.book.add_worksheet(
            f"{name[:27]} {len(taken)}" if name.lower() in taken else name
        )
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def write(self, document: Document) -> None:
        front = self.sheet(tr("Summary", "Resumen"))
        front.set_column(0, 0, 46)
        front.set_column(1, 1, 18)
        front.set_column(2, 2, _TEXT_WIDTH - 64)
        front.write_string(0, 0, document.title, self.title)
        self.paragraph(front, 1, Paragraph("\n".join(document.heading_lines)))
        row = 3
        for answer in document.answers:
            front.write_string(row, 0, answer.topic, self.bold)
            self.paragraph(front, row + 1, Paragraph(answer.text, answer.warning))
            row += 2
        row += bool(document.answers)
        for figure in document.figures:
            decimals = formats.decimals_of(pd.Series([figure.value]), figure.heading)
            front.write_string(row, 0, figure.heading.label, self.bold)
            style = self.style(
                num_format=self.number_format(figure.heading, decimals), align="right"
            )
            self.put(front, row, 1, figure.value, style)
            words = filter(None, (figure.heading.unit.strip("%"), figure.note))
            front.write_string(row, 2, ", ".join(words), self.style(indent=1))
            row += 1
        if document.chart and len(document.chart.frame):
            drawing = self.block_sheet(document.chart)[1]
            if drawing:
                front.insert_chart(row + 1, 0, drawing())
                row += _CHART_ROWS
        for warning in document.warnings:
            self.paragraph(front, row := row + 1, Paragraph(warning, warning=True))
        for section in document.sections:
            blocks = [b for b in section.blocks if isinstance(b, Paragraph) or len(b.frame)]
            if blocks:
                front.write_string(row := row + 2, 0, section.title, self.bold)
            for block in blocks:
                row += 1
                if isinstance(block, Paragraph):
                    self.paragraph(front, row, block)
                    continue
                name = quote_sheetname(self.block_sheet(block)[0].name)
                front.write_url(row, 0, f"internal:{name}!A1", string=block.title)
                if block.caption and not isinstance(block, Network):  # only its numbers are here
                    self.paragraph(front, row := row + 1, Paragraph(block.caption))

    def block_sheet(self, block: Table | Chart | Network) -> tuple[Any, Callable[[], Any] | None]:
        """The block's sheet, and what draws its first chart again, if it has one."""
        sheet = self.sheet(block.title)
        sheet.write_string(0, 0, block.title, self.title)
        if isinstance(block, Chart):
            return sheet, self.chart_sheet(sheet, block)
        self.table_sheet(sheet, block)
        return sheet, None

    def paragraph(self, sheet: Any, row: int, paragraph: Paragraph) -> None:
        shade = {"bg_color": "#FFF6DD"} if paragraph.warning else {}
        style = self.style(text_wrap=True, valign="top", **shade)
        sheet.merge_range(row, 0, row, 2, "", style)
        sheet.write_string(row, 0, paragraph.text, style)
        lines = sum(math.ceil(len(line) / _TEXT_WIDTH) for line in paragraph.text.split("\n"))
        sheet.set_row(row, 15 * lines + 2)

    def put(self, sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
        if isinstance(value, str):
            style = self.long_text if len(value) > _WIDEST else self.text
            sheet.write_string(row, column, value, style)
        elif isinstance(value, float | int) and not isinstance(value, bool):
            if math.isfinite(value):
                sheet.write_number(row, column, value, style)
        elif isinstance(value, date) and value is not pd.NaT and value.year > 1900:
            sheet.write_datetime(
                row, column, value, self.style(num_format="yyyy-mm-dd", align="left")
            )
        elif text := formats.show(value, Heading(""), None):
            sheet.write_string(row, column, text, self.text)

    def grid(
        self, sheet: Any, top: int, columns: list[tuple[str, Heading, pd.Series]]
    ) -> list[int]:
        """Writes headers and cells, and gives the width that each column wants."""
        widths = []
        for position, (label, heading, cells) in enumerate(columns):
            decimals = formats.decimals_of(cells, heading)
            side = "left" if decimals is None else "right"
            header = self.style(
                bold=True,
                font_color="white",
                bg_color=formats.NAVY,
                text_wrap=True,
                valign="top",
                align=side,
                indent=1,
            )
            sheet.write_string(top, position, label, header)
            style = self.style(num_format=self.number_format(heading, decimals), align=side)
            values = cells.tolist()
            for row, value in enumerate(values, start=top + 1):
                self.put(sheet, row, position, value, style)
            shown = (
                len(formats.show(value, heading, decimals))
                for value in values[:: 1 + len(values) // 200]
            )
            widths.append(min(max(*shown, min(len(label), 18) + 3, 8) + 3, _WIDEST))
        lines = max(
            math.ceil((len(label) + 3) / width)
            for (label, _, _), width in zip(columns, widths, strict=True)
        )
        sheet.set_row(top, 15 * lines + 2)
        return widths

    def table_sheet(self, sheet: Any, block: Table | Network) -> None:
        frame = block.frame.head(_MOST_ROWS)
        if len(block.frame) > _MOST_ROWS:
            most = number(_MOST_ROWS)
            cut = tr(
                f"The first {most} rows; the folder tables/ has all.",
                f"Las primeras {most} filas; la carpeta tables/ tiene todas.",
            )
            sheet.write_string(1, 0, cut)
        widths = self.grid(
            sheet,
            2,
            [(str(heading), heading, frame[name]) for name, heading in block.headings.items()],
        )
        for position, width in enumerate(widths):
            sheet.set_column(position, position, width)
        if isinstance(block, Table) and block.colours:
            self.colour_technologies(sheet, block, frame)
        sheet.freeze_panes(3, 0)
        sheet.repeat_rows(2)
        sheet.autofilter(2, 0, 2 + len(frame), len(widths) - 1)

    def colour_technologies(self, sheet: Any, block: Table, frame: pd.DataFrame) -> None:
        position = list(block.headings).index("technology")
        for row, name in enumerate(frame.technology, start=3):
            style = self.style(num_format="@", left=5, left_color=block.colours[name], indent=1)
            sheet.write_string(row, position, name, style)

    def chart_sheet(self, sheet: Any, chart: Chart) -> Callable[[], Any] | None:
        views = [
            (view.key, pd.DataFrame(view.values, view.xs, view.series))
            for view in formats.chart_views(_as_it_opens(chart))
        ]
        x = chart.headings[chart.x]
        y = chart.headings[chart.y]
        is_map = chart.kind == "heatmap"
        if y.decimals is None:
            y = Heading(y.label, y.unit, formats.decimals_of(chart.frame[chart.y], y))
        if chart.y.endswith("year") and not y.unit:  # with gaps, years come as floats
            views = [(key, table.astype("Int64")) for key, table in views]
        sheet.write_string(1, 0, str(y))
        top = 3
        widest = 1 + max(table.shape[not is_map] for _, table in views)
        colours = formats.colours(chart)
        page_starts = []
        drawings = []
        for count, (key, table) in enumerate(views):
            table = table.T if is_map else table
            first = chart.headings[chart.series or ""] if is_map else x
            columns = [(str(first), first, table.index.to_series())]
            columns += [
                (formats.show(name, x, None), y, table.iloc[:, n])
                for n, name in enumerate(table.columns)
            ]
            sheet.write_string(top - 1, 0, ", ".join(key), self.bold)
            widths = self.grid(sheet, top, columns)
            if count == 0:
                sheet.set_column(0, 0, widths[0])
                sheet.set_column(1, widest - 1, min(max(widths[1:]), 24))
            is_drawn = not is_map and count < _MOST_CHARTS
            if is_map:
                scale = {"type": "2_color_scale", "min_color": "#EEF3F9", "max_color": "#6F9BD1"}
                rows = range(top + 1, top + len(table) + 1)
                if chart.by_row:
                    scale |= {"min_type": "num", "min_value": "0"}
                for span in [[row] for row in rows] if chart.by_row else [rows]:
                    sheet.conditional_format(span[0], 1, span[-1], len(table.columns), scale)
            elif is_drawn:
                drawings.append(
                    partial(draw_chart, self.book, chart, key, table, colours, sheet.name, top)
                )
                sheet.insert_chart(top - 1, widest + 1, drawings[-1]())
            top += max(len(table) + 3, _CHART_ROWS * is_drawn)
            if is_drawn and count % 2:  # two charts to a printed page, neither cut in half
                page_starts.append(top - 1)
        sheet.set_h_pagebreaks(page_starts)
        return next(iter(drawings), None)


def _as_it_opens(chart: Chart) -> Chart:
    """A chart of every week keeps only the one on which it opens. The CSV tables have every hour."""
    if not chart.opens_on:
        return chart
    return replace(chart, frame=chart.frame[chart.frame[chart.selectors[0]] == chart.opens_on])
