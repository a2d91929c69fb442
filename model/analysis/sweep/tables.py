"""A sweep's finished points as tables, read a batch at a time so that memory stays flat."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import islice
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from model.analysis.sweep.effects import Effects
from model.analysis.sweep.grid import Grid
from model.analysis.sweep.notices import PointNotices
from model.analysis.sweep.points import FIGURES, Point
from model.analysis.sweep.projects import Entry, Projects
from model.fleet import SOME_MW
from model.tidy import table_of
from preprocess.common.dam_share import is_token
from preprocess.study.measure import Measure

PLAN_COLUMNS = "point period node asset technology added_mw total_mw dam_share"
SHOWN_POINTS = 150  # whose plans the reports show; the CSV tables have every point's
_SHOWN_ALONG = 25  # values of the longest axis, where other axes share those points
_BATCH_POINTS = 200
Sink = Callable[[str, pd.DataFrame], None]  # takes the long tables, a piece at a time


class Gathered:
    def __init__(self, grid: Grid, points: Iterator[Point], sink: Sink) -> None:
        self.grid = grid
        self.projects = Projects()
        self.notices = PointNotices()
        self.unserved_gwh: list[float] = []  # of each point that has any
        self.choices: list[dict[str, Any]] | None = None  # those that every plan is held to
        self._measures: dict[str, tuple[int, Measure]] = {}  # the distinct ones, each with a number
        self._measure_at = np.zeros(len(grid), dtype=int)
        self._built_mw: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(grid)))
        self._figures: list[pd.DataFrame] = []
        self._shown: list[pd.DataFrame] = []
        self.shown_points = sorted(_shown_points(grid).tolist())
        context_of = lru_cache(8)(json.loads)
        while batch := list(islice(points, _BATCH_POINTS)):
            read = [self._read(point, context_of(point.context)) for point in batch]
            plans = [row for plan, _ in read for row in plan]
            entries = pd.DataFrame([row for _, rows in read for row in rows], columns=Entry._fields)
            sink("plans", table_of(PLAN_COLUMNS, plans))
            sink("entries", entries)
            self._shown.append(entries[entries.point.isin(self.shown_points)].copy())
            figures = pd.DataFrame([point[: len(FIGURES)] for point in batch], columns=FIGURES)
            self._figures.append(figures.astype(dict.fromkeys(FIGURES[2:], float)))

    @property
    def measures(self) -> list[Measure]:
        return [measure for _, measure in self._measures.values()]

    def _read(
        self, point: Point, context: dict[str, Any]
    ) -> tuple[list[tuple[Any, ...]], list[Entry]]:
        findings = json.loads(point.findings or "{}")
        notices = [*findings.get("notices", ()), *context.get("cautions", ())]
        self.notices.add(point.point, context["warnings"], notices)
        if point.total_cost_million is None:
            return [], []
        dams = findings.get("dams", {})
        plan, entries = _plan_rows(point, context, dams)
        self.projects.add(context["assets"], entries, dams)
        common = context["choices"] if self.choices is None else self.choices
        self.choices = [choice for choice in common if choice in context["choices"]]
        if gwh := findings.get("unserved_gwh"):
            self.unserved_gwh.append(gwh)
        numbered = (len(self._measures), measure := context["measure"])
        self._measure_at[point.point] = self._measures.setdefault(repr(measure), numbered)[0]
        for entry in entries:
            self._built_mw[context["assets"][entry.asset][1]][point.point] += entry.built_mw
        return plan, entries

    def tables(self) -> dict[str, pd.DataFrame]:
        grid, table = self.grid, pd.concat(self._figures, ignore_index=True)
        positions = np.unravel_index(table.point, grid.sizes)
        axes = pd.DataFrame(
            {
                name: np.array(grid.labels(name))[at]
                for name, at in zip(grid.axes, positions, strict=True)
            }
        )
        shown = [piece for piece in self._shown if len(piece)] or self._shown[:1]
        return {
            "sweep": pd.concat([axes, table.drop(columns="point"), table.point], axis=1),
            "projects": self.projects.table(),
            "shown_entries": pd.concat(shown, ignore_index=True),
            "part_built_dams": self.projects.dam_table(),
            **Effects(grid, table, self._measure_at, self._built_mw).tables(),
        }


def _shown_points(grid: Grid) -> np.ndarray:
    """The same values of the longest axis, under some combinations of the others."""
    longest = int(np.argmax(grid.sizes))
    points = np.moveaxis(np.arange(len(grid)).reshape(grid.sizes), longest, -1)
    count = prod(points.shape[:-1])
    along = min(grid.sizes[longest], max(SHOWN_POINTS // count, _SHOWN_ALONG))
    rows, columns = (
        np.unique(np.linspace(0, size - 1, most).round().astype(int))
        for size, most in ((count, SHOWN_POINTS // along), (grid.sizes[longest], along))
    )
    return points.reshape(count, -1)[np.ix_(rows, columns)].ravel()


def _plan_rows(
    point: Point, context: dict[str, Any], dams: dict[str, list[float]]
) -> tuple[list[tuple[Any, ...]], list[Entry]]:
    """The plan has every MW. A dam enters only once enough of it stands to call it built."""
    plan, entries = [], []
    for asset, totals in json.loads(point.plan).items():
        node, technology, kind = context["assets"][asset]
        shares = dams.get(asset) or [np.nan] * len(totals)
        steps = zip(context["periods"], [0.0, *totals], totals, shares, strict=False)
        standing = [step for step in steps if step[2] > SOME_MW]
        for period, before, total, share in standing:
            added = round(total - before, 9)
            plan.append((point.point, period[0], node, asset, technology, added, total, share))
        if built := [period for period, *_, share in standing if not is_token(share)]:
            name, first_year, _ = built[0]
            entries.append(Entry(point.point, node, asset, kind, name, first_year, totals[-1]))
    return plan, entries
