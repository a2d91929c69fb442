"""modelo-global sweep"""

from contextlib import ExitStack
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click

from model.cli.bilingual import option
from model.cli.common import RUN_AGAIN
from model.cli.job import Job, job_command
from preprocess.common.language import tr


@job_command(
    "sweep",
    "Solve every point of the scenario's sweep.",
    "Resuelve cada punto del barrido del escenario.",
)
@option(
    "--jobs",
    type=click.IntRange(1),
    default=1,
    en="Local processes to use, where that pays.",
    es="Procesos locales por usar, si conviene.",
)
@option(
    "--scheduler",
    metavar="ADDRESS",
    en="Solve on this Dask cluster.",
    es="Resuelve en este clúster de Dask.",
)
@option(
    "--restart",
    is_flag=True,
    en="Discard an unfinished sweep.",
    es="Descarta un barrido inconcluso.",
)
def command(job: Job, **keys: Any) -> None:
    from model.analysis.sweep.journal import FILE_NAME
    from model.analysis.sweep.run import run_sweep
    from reports import terminal
    from reports.folder import write_csv
    from reports.sweep.report import describe_sweep

    scenario, folder = job.scenario, job.folder
    files: dict[str, Path] = {}
    with TemporaryDirectory() as scratch, ExitStack() as saving:

        def sink(name: str, piece: Any) -> None:
            path = files.setdefault(f"tables/{name}.csv", Path(scratch, f"{name}.csv"))
            write_csv(piece, path, append=path.exists())

        try:
            with terminal.progress() as progress:
                results = saving.enter_context(
                    run_sweep(scenario, folder / FILE_NAME, sink, progress=progress, **keys)
                )
        except KeyboardInterrupt:
            terminal.say(str(RUN_AGAIN))
            raise
        if resumed := results.summary["resumed_points"]:
            terminal.say(
                tr(
                    f"Resumed. Points that were already solved: {resumed}.",
                    f"Reanudado. Puntos que ya estaban resueltos: {resumed}.",
                )
            )
        write_csv(
            results.tables["sweep"], files.setdefault("sweep.csv", Path(scratch, "sweep.csv"))
        )
        job.finish(results, partial(describe_sweep, name=job.path.stem), files, saving.close)
