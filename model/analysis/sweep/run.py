"""A whole sweep: solving what the journal lacks, and giving its results."""

import time
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from model.analysis.sweep import cluster, workers
from model.analysis.sweep.grid import read_grid
from model.analysis.sweep.journal import open_journal
from model.analysis.sweep.points import Sweeper, make_job
from model.analysis.sweep.tables import Gathered, Sink
from model.plan.run import problem_notes
from model.plan.tables.inputs import estimate_table, label_tables
from model.results import Results, make_results, notes_of_several, provenance
from preprocess.common.errors import InputError
from preprocess.common.language import tr
from preprocess.common.progress import Progress, no_progress
from preprocess.problem.problem import Problem
from preprocess.study import commands
from preprocess.study.measure import unlike_measures
from preprocess.study.scenario import Scenario
from preprocess.study.scenario_file import override, replaced_overrides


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
        journal.adopt_earlier(sweeper.adopt)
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
        found = Gathered(grid, journal.points(), sink)
        tables = found.tables() | _input_tables(sweeper, first, found.projects.kinds)
        figures = {
            "axes": list(grid.axes),
            "points": len(grid),
            "resumed_points": len(done),
            "statuses": dict(Counter(tables["sweep"].status)),
            "seconds": {"solve": solved - started, "report": time.perf_counter() - solved},
            **provenance(replace(first, scenario=scenario)),
            "choices": found.choices or [],
            "shown_points": found.shown_points,
            "unlike_measures": unlike_measures(found.measures),
            "unserved_points": len(found.unserved_gwh),
            "most_unserved_gwh": max(found.unserved_gwh, default=0.0),
            **_input_notes(sweeper, first),
        }
        is_cut_short = (tables["sweep"].status == "limit").any()
        status = "limit" if is_cut_short else "done"
        notices = (*replaced_overrides(scenario, grid.axes), *found.notices.gathered())
        yield make_results("sweep", figures, tables, notices, status)


def _input_notes(sweeper: Sweeper, first: Problem) -> dict[str, Any]:
    """An axis such as `commitment` decides which inputs are used, so both ends of the grid are asked."""
    grid, used_by = sweeper.job.grid, commands.SOLVE | commands.SWEEP
    of_first = of_last = problem_notes(first, used_by)
    with suppress(InputError):  # that point says why
        of_last = problem_notes(sweeper.problem(grid.scenario(len(grid) - 1))[0], used_by)
    ends = {
        tr("the first point", "el primer punto"): of_first,
        tr("the last point", "el último punto"): of_last,
    }
    return of_first | notes_of_several(ends, tr("At", "En"))


def _input_tables(
    sweeper: Sweeper, first: Problem, kinds: Mapping[str, str]
) -> dict[str, pd.DataFrame]:
    """The estimates of every study swept, and names for every technology that a point may build."""
    grid, infos = sweeper.job.grid, [first.system.info]
    for study in grid.axes.get("study", [])[1:]:
        with suppress(InputError):  # its points say why
            infos.append(
                sweeper.problem(override(grid.scenario(0), {"study": study}, ""))[0].system.info
            )
    estimates = pd.concat(map(estimate_table, infos)).drop_duplicates(ignore_index=True)
    tables = label_tables(first.system)
    known = tables["technologies"]
    more = [
        (name, None, None, kind, False)
        for name, kind in kinds.items()
        if name not in set(known.technology)
    ]
    technologies = pd.DataFrame([*known.to_numpy().tolist(), *more], columns=known.columns)
    return tables | {"technologies": technologies, "estimates": estimates}
