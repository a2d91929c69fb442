"""modelo-global alternatives"""

from typing import Any

import click

from model.cli.bilingual import option
from model.cli.job import Job, job_command
from model.cli.values import Number


@job_command(
    "alternatives",
    "Explore the plans that cost nearly the least.",
    "Explora los planes que cuestan casi el mínimo.",
)
@option(
    "--percent",
    default="1",
    metavar="X",
    callback=lambda ctx, param, text: Number().convert(text.rstrip("% "), param, ctx),
    en="How far above the optimum, in percent (1).",
    es="Cuánto sobre el óptimo, en por ciento (1).",
)
@option(
    "--plans",
    type=click.IntRange(0),
    default=4,
    en="Distinct plans to offer (4).",
    es="Planes distintos por ofrecer (4).",
)
@option(
    "--every-period",
    is_flag=True,
    en="Ranges for each period, not only the last.",
    es="Rangos de cada período, no solo del último.",
)
def command(job: Job, **keys: Any) -> None:
    from model import api
    from reports.alternatives import describe_alternatives

    job.finish(job.run(api.alternatives, **keys), describe_alternatives)
