"""A whole sweep: solving what the journal lacks, and turning the journal into tables."""

import json
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from model.analysis.sweep import cluster, workers
from model.analysis.sweep.grid import Grid, read_grid
from model.analysis.sweep.journal import Journal, open_journal
from model.analysis.sweep.points import Point, Sweeper, make_job
from model.lp.investment.capacity import BUILT_MW
from model.plan.run import problem_notes
from model.results import Results, make_results
from preprocess.common.language import tr
from preprocess.common.progress import Progress, no_progress
from preprocess.study import commands
from preprocess.study.scenario import Scenario

PLAN_COLUMNS = ["point", "period", "node", "asset", "technology", "added_mw", "total_mw"]
ENTRY_COLUMNS = ["point", "node", "asset", "kind", "entry_period", "entry_year", "built_mw"]
SHOWN_POINTS = 150  # whose plans the reports show; the CSV tables have every point's
_BATCH_POINTS = 200
_MOST_WARNINGS = 100
Sink = Callable[[str, pd.DataFrame], None]  # takes the long tables, a piece at a time


@contextmanager
def run_sweep(
    scenario: Scenario,
    journal_path: Path,
    sink: Sink,
    jobs: int = 1,
    scheduler: str | None = None,
    restart: bool = False,
    progress: Progress = no_progress,
) -> Iterator[Results]:
    """The journal is deleted only after the caller has saved the results."""
    started = time.perf_counter()
    grid = read_grid(scenario)
    job = make_job(grid)
    sweeper = Sweeper(job, progress, jobs)
    first, _ = sweeper.problem(grid.scenario(0))  # faults of the study or of an axis show here
    with open_journal(journal_path, job.fingerprint, restart) as journal:
        done = journal.done()
        todo = [point for point in range(len(grid)) if point not in done]
        count = len(done)
        if scheduler and todo:
            batches = cluster.solve_on_cluster(job, todo, scheduler)
        else:
            batches = workers.solve_in_processes(sweeper, todo, jobs)
        for batch in batches:
            journal.add(batch)
            progress(
                tr("Solving the sweep", "Resolviendo el barrido"),
                count := count + len(batch),
                len(grid),
            )
        solved = time.perf_counter()
        tables, warnings = _tables(grid, journal, sink)
        figures = {
            "axes": list(grid.axes),
            "points": len(grid),
            "resumed_points": len(done),
            "statuses": dict(Counter(tables["sweep"].status)),
            "seconds": {"solve": solved - started, "report": time.perf_counter() - solved},
            "scenario": scenario.resolved(),
            "study_hash": first.system.info.fingerprint,
            **problem_notes(first, commands.SOLVE | commands.SWEEP),
        }
        is_cut_short = (tables["sweep"].status == "limit").any()
        yield make_results("sweep", figures, tables, warnings, "limit" if is_cut_short else "done")


def _tables(grid: Grid, journal: Journal, sink: Sink) -> tuple[dict[str, pd.DataFrame], list[str]]:
    shown = np.unique(np.linspace(0, len(grid) - 1, SHOWN_POINTS).round())
    context_of = lru_cache(8)(json.loads)
    warnings: dict[str, None] = {}
    rows = []
    samples = []
    tally = _Tally()
    points = journal.points()
    while batch := list(islice(points, _BATCH_POINTS)):
        plans, entries = [], []
        for point in batch:
            context = context_of(point.context)
            warnings |= dict.fromkeys(context["warnings"] if len(warnings) < _MOST_WARNINGS else ())
            if point.total_cost_million is not None:
                own_plan, own_entries = _plan_rows(point, context)
                plans += own_plan
                entries += own_entries
                tally.add(context["assets"], own_entries)
        entered = pd.DataFrame(entries, columns=ENTRY_COLUMNS)
        sink("plans", pd.DataFrame(plans, columns=PLAN_COLUMNS))
        sink("entries", entered)
        samples.append(entered[entered.point.isin(shown)].copy())
        figures = pd.DataFrame([point[:-2] for point in batch], columns=Point._fields[:-2])
        rows.append(figures.astype(dict.fromkeys(Point._fields[2:-2], float)))
    table = pd.concat(rows, ignore_index=True)
    positions = np.unravel_index(table.point, [len(values) for values in grid.axes.values()])
    axes = pd.DataFrame(
        {
            name: np.array(grid.labels(name))[at]
            for name, at in zip(grid.axes, positions, strict=True)
        }
    )
    tables = {
        "sweep": pd.concat([axes, table.drop(columns="point"), table.point], axis=1),
        "projects": tally.table(),
        "shown_entries": pd.concat(
            [s for s in samples if len(s)] or samples[:1], ignore_index=True
        ),
    }
    return tables, list(warnings)


def _plan_rows(
    point: Point, context: dict[str, Any]
) -> tuple[list[tuple[Any, ...]], list[tuple[Any, ...]]]:
    plan, entries = [], []
    for asset, totals in json.loads(point.plan).items():
        node, technology, kind = context["assets"][asset]
        steps = zip(context["periods"], [0.0, *totals], totals, strict=False)
        built = [(period, before, total) for period, before, total in steps if total > BUILT_MW]
        plan += [
            (point.point, period[0], node, asset, technology, round(total - before, 9), total)
            for period, before, total in built
        ]
        entries.append((point.point, node, asset, kind, *built[0][0][:2], totals[-1]))
    return plan, entries


class _Tally:
    """How often, how early and how large each asset is built, over the points that have a plan."""

    def __init__(self) -> None:
        self.points = 0
        self.assets: dict[str, Any] = {}
        self.seen: dict[str, tuple[int, float, float, int, int]] = {}

    def add(self, assets: dict[str, Any], entries: list[tuple[Any, ...]]) -> None:
        self.points += 1
        self.assets |= assets
        for _, _, asset, _, _, year, mw in entries:
            count, least, most, first, last = self.seen.get(asset, (0, mw, mw, year, year))
            self.seen[asset] = (
                count + 1,
                min(least, mw),
                max(most, mw),
                min(first, year),
                max(last, year),
            )

    def table(self) -> pd.DataFrame:
        rows = []
        for asset, (node, technology, kind) in self.assets.items():
            count, least, most, first, last = self.seen.get(asset, (0, 0.0, 0.0, None, None))
            chosen = "always" if count == self.points else "sometimes" if count else "never"
            rows.append(
                (
                    node,
                    asset,
                    technology,
                    kind,
                    chosen,
                    count / self.points,
                    least * (count == self.points),
                    most,
                    first,
                    last,
                )
            )
        columns = [
            "node",
            "asset",
            "technology",
            "kind",
            "chosen",
            "share",
            "least_mw",
            "most_mw",
            "earliest_entry",
            "latest_entry",
        ]
        return pd.DataFrame(rows, columns=columns).astype(
            {"earliest_entry": "Int64", "latest_entry": "Int64"}
        )
