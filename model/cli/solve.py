"""modelo-global solve"""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click

from model.cli.bilingual import option
from model.cli.common import EXIT_STATUS, jobs_option, scheduler_option
from model.cli.job import Job, job_command


@job_command("solve", "Find the least-cost plan.", "Busca el plan de mínimo costo.")
@option(
    "--break-even/--no-break-even",
    default=None,
    en="Work out break-even costs. By default: with the reports, where it is quick.",
    es="Calcula los costos de equilibrio. Por omisión: con los informes, si es rápido.",
)
@option(
    "--target-lole",
    type=float,
    metavar="HOURS",
    en="Move the reserve margins until no node loses load for more hours a year.",
    es="Mueve los márgenes de reserva hasta que ningún nodo pierda carga más horas al año.",
)
@jobs_option
@scheduler_option
def command(job: Job, break_even: bool | None, **options: Any) -> None:
    from model import api
    from reports.plan.report import describe_for_terminal, describe_plan
    from reports.plan.target import MARGIN_FILE, margin_key

    job.subfolder = ""
    break_even = bool(break_even) if job.no_report else break_even
    results = job.run(api.solve, break_even=break_even, **options)
    describe = describe_for_terminal if job.no_report else describe_plan
    describe = partial(describe, name=job.path.resolve().stem)
    if "reserve_margins" not in results.tables:
        job.finish(results, describe)
        return
    with TemporaryDirectory() as scratch:
        kept = Path(scratch, MARGIN_FILE)
        kept.write_text(margin_key(results.summary), encoding="utf-8")
        job.finish(results, describe, {MARGIN_FILE: kept})
    if not results.summary["target_met"]:
        click.get_current_context().exit(EXIT_STATUS["limit"])
